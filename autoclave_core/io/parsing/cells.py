"""One cell's text to its value, and back."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from autoclave_core.engine.model.clock import stamp
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.parsing.dates import read_clock, read_days, read_moment
from autoclave_core.io.parsing.names import DateCell, read_name, tidy
from autoclave_core.io.parsing.numbers import read_number
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import STEP_KINDS, Words, key

_SHEET_ERRORS = frozenset(
    {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"}
)
UNCOMPUTED = "#FORMULA!"  # stands for a formula that was saved without its result
_LAST_MINUTE = datetime.max.replace(second=0, microsecond=0)


@dataclass(frozen=True)
class ParseContext:
    """What a cell cannot tell alone: its header's unit, and how its neighbours write numbers and dates."""

    factor: float = 1
    decimal_marks: Collection[str] = (".",)
    date_orders: Collection[str] = ("dmy", "mdy", "ymd")


def read_cell(text: str, column: Column, context: ParseContext) -> Any:
    """The value of a cell that is not empty. Lists stay whole, since only the known names can part them."""
    if column.kind == "text":
        return text
    if text in _SHEET_ERRORS or text.startswith("####"):
        raise CellError(f"{quoted(text)} is a spreadsheet error", "Mend the formula, or type the value.")
    if text == UNCOMPUTED:
        raise CellError("a formula was saved without its result", "Open the workbook in Excel and save it again.")
    if column.words:
        return _read_word(text, column.words)
    match column.kind:
        case "whole" | "number":
            return read_number(text.strip(), column, context.factor, context.decimal_marks)
        case "moment":
            return _read_moment(text, column, context)
        case "clock":
            return (read_clock(text) + 59 * column.seconds_up) // 60
        case "days":
            return read_days(text, context.date_orders)
        case "names" if not isinstance(text, DateCell):
            return text
    return read_name(text)


def _read_word(text: str, words: Words) -> Any:
    if (word := key(tidy(text))) in words.meanings:
        return words.meanings[word]
    if words is STEP_KINDS:
        # "Layup 2" is a layup. Any other real name is judged later, with the rest of its row.
        return words.meanings.get(word.rstrip("0123456789"), tidy(text))
    raise CellError(f"{quoted(text)} is not understood", f"Write one of: {', '.join(words.choices())}.")


def _read_moment(text: str, column: Column, context: ParseContext) -> datetime:
    found = read_moment(text)
    moment = found.settled(context.date_orders, text)
    if column.whole_day and not found.timed:
        return moment.replace(hour=23, minute=59)
    minute = moment.replace(second=0, microsecond=0)
    return minute + timedelta(minutes=1) if column.seconds_up and minute < moment < _LAST_MINUTE else minute


def parse_moment(value: str | date) -> datetime:
    """A moment to the minute, from a datetime or from text in any form that a table may hold."""
    return _read_moment(as_text(value), Column("moment"), ParseContext())


def as_text(value: object) -> str:
    """A value as a cell would hold it, with nothing lost."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return _number_text(float(value))
        case datetime():
            return DateCell(value.isoformat(" ", "seconds") if value.second else stamp(value))
        case date() | time():
            return DateCell(value.isoformat())
        case timedelta() if value >= timedelta(0):
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return DateCell(f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}")
        case list() | tuple():
            return "|".join(map(as_text, value))
    return str(value)


def _number_text(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(value)

"""One cell's text to its value, and back."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from autoclave_core.engine.model.clock import stamp
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.parsing.dates import date_orders, read_days, read_moment, read_shift_time
from autoclave_core.io.parsing.names import DateCell, read_name, tidy
from autoclave_core.io.parsing.numbers import NumberCell, NumberContext, read_number
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import NULLS, STEP_KINDS, Words, key
from autoclave_core.messages import Message

# Excel writes its errors in the user's language: #N/A is also #NV and #Н/Д, and #VALUE! is #WERT!.
_SHEET_ERROR = re.compile(r"#[^\d\s]{2,20}(/0)?[!?]|#\w/\w|#(NV|SAKNAS|PUUTTUU|YOK|HIÁNYZIK|ERROR)|####.*|Err:\d{3}")
UNCOMPUTED = "#FORMULA!"  # stands for a formula that was saved without its result
_LAST_MINUTE = datetime.max.replace(second=0, microsecond=0)


@dataclass(frozen=True)
class ParseContext(NumberContext):
    """Also how the cell's neighbours write dates, and the language of their headers."""

    date_orders: Collection[str] = ("dmy", "mdy", "ymd")
    days_only: bool = False
    language: str = "en"


def read_cell(text: str, column: Column, context: ParseContext) -> Any:
    """The value of a cell that is not empty. Lists stay whole, since only the known names can separate them."""
    if column.kind == "text":
        return text
    if text[:1] in "'=#E " or not text.isprintable():
        text = tidy(text) if text.__class__ is str else text
        if text == UNCOMPUTED:
            raise CellError(Message("read.uncomputed"), Message("read.calculate"))
        if _SHEET_ERROR.fullmatch(text):
            raise CellError(Message("read.sheet_error", text=quoted(text)), Message("read.fix_formula"))
    if column.words:
        return _read_word(text, column.words, context.language)
    match column.kind:
        case "whole" | "number":
            return read_number(text, column, context)
        case "moment":
            return _read_moment(text, column, context)
        case "clock":
            return (read_shift_time(text) + 59 * column.seconds_up) // 60
        case "days":
            return read_days(text, context.date_orders)
    if isinstance(text, NumberCell):
        text = text.name
    if column.required and text.lower() in NULLS:
        raise CellError(Message("read.null_name", text=quoted(text)), Message("read.fill_in"))
    return text if column.kind == "names" and not isinstance(text, DateCell) else read_name(text)


def _read_word(text: str, words: Words, language: str) -> Any:
    if (word := key(tidy(text))) in words.meanings:
        return words.meanings[word]
    if words is STEP_KINDS:
        # "Layup 2" is a layup. Any other real name is judged later, with the rest of its row.
        return words.meanings.get(word.strip("0123456789"), tidy(text))
    hint = Message("read.use_one_of", choices=words.choices(language))
    raise CellError(Message("read.not_understood", text=quoted(text)), hint)


def _read_moment(text: str, column: Column, context: ParseContext) -> datetime:
    found = read_moment(text)
    moment = found.settled(context.date_orders, text)
    if column.whole_day and (context.days_only or not found.timed):
        return moment.replace(hour=23, minute=59)
    minute = moment.replace(second=0, microsecond=0)
    rounds_up = column.seconds_up or (column.seconds_nearest and moment.second >= 30)
    return minute + timedelta(minutes=1) if rounds_up and minute < moment < _LAST_MINUTE else minute


def parse_moment(value: str | date) -> datetime:
    """A moment to the minute, from a datetime or from text in any form that a table may hold."""
    return _read_moment(
        as_text(value), Column("moment"), ParseContext(date_orders=date_orders([read_moment(as_text(value))]))
    )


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
    return str(int(value)) if value.is_integer() and abs(value) < 1e16 else NumberCell(repr(value))

"""Cells read a column at a time, since a cell's neighbours tell how it writes numbers and dates."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from autoclave_core.io.diagnostics import CellError, quoted, rows_text, some
from autoclave_core.io.parsing.cells import ParseContext, read_cell
from autoclave_core.io.parsing.dates import date_orders, read_moment
from autoclave_core.io.parsing.names import DateCell
from autoclave_core.io.parsing.numbers import decimal_marks
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import BLANKS, folded, key
from autoclave_core.io.sources.sheet import Line
from autoclave_core.messages import Message

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def likely_marks(texts: Collection[str], separator: str | None) -> set[str]:
    """The decimal marks that a table may use: what its numbers prove, or else what its separator suggests."""
    if separator in (";", "\t"):
        return decimal_marks(texts) or ({".", ","} if separator == ";" else {"."})
    return decimal_marks(texts) | {"."}  # as a spreadsheet's own numbers come, whatever its texts hold


def fill_columns(records: Records, lines: list[Line], date_order: str | None) -> None:
    texts = {name: [cells[index] for _, cells in lines] for index, name in enumerate(records.headings)}
    numeric = [name for name, found in records.headings.items() if found.column.kind in ("whole", "number")]
    marks = likely_marks({text for name in numeric for text in texts[name]}, records.separator)
    if marks == {","}:
        records.diagnostics.note(records.place, "took the comma as the decimal mark")
    for name, found in list(records.headings.items()):
        orders: Collection[str] = ()
        if found.column.kind in ("moment", "days"):
            orders = [date_order] if date_order else date_orders(dict.fromkeys(texts[name]))
            _note_dates(records, found.column, texts[name], orders)
        _fill_column(records, found.column, texts[name], ParseContext(found.factor, marks, orders))


def _fill_column(records: Records, column: Column, texts: list[str], context: ParseContext) -> None:
    name = column.name
    may_be_blank = not column.required and column.kind not in ("name", "names", "text")
    if column.added and _holds_something_else(records, column, texts):
        return records.disown(name, Message("read.other_content", column=name))
    known: dict[tuple[str, bool], Any] = {}
    blanks = set()
    for row, text in zip(records.rows, texts, strict=True):
        if not text:
            if column.required:
                records.fault(row, name, "the cell is empty", "Fill it in, or delete the row.")
            continue
        cell = text, isinstance(text, DateCell)
        if cell not in known:
            if may_be_blank and folded(text) in BLANKS:
                known[cell] = column.default
                blanks.add(text)
            else:
                try:
                    known[cell] = read_cell(text, column, context)
                except CellError as error:
                    row[name] = None
                    records.fault(row, name, error.problem, error.hint)
                    continue
        row[name] = known[cell]
    if blanks:
        records.diagnostics.note(records.place, f"took {some(map(quoted, sorted(blanks)))} in {name} as empty")


def _holds_something_else(records: Records, column: Column, texts: list[str]) -> bool:
    """Whether no cell is of the column's kind. One such value under the column's own name is only a slip."""
    values = {text for text in texts if text and folded(text) not in BLANKS}
    if column.kind == "name" or len(values) < 1 + records.headings[column.name].exact:
        return False
    if column.words:
        return not any(key(text) in column.words.meanings for text in values)
    return not any(text.lstrip(" +-.")[:1].isdigit() for text in values)


def _note_dates(records: Records, column: Column, texts: list[str], orders: Collection[str]) -> None:
    moments = {}
    for text in set(texts):
        with suppress(CellError):
            moments[text] = read_moment(text)
    if len(orders) == 1 and any(None not in moment.readings for moment in moments.values()):
        records.diagnostics.note(records.place, f"read {column.name} with the {_ORDER_NAMES[next(iter(orders))]}")
    untimed = [
        row for row, text in zip(records.rows, texts, strict=True) if text in moments and not moments[text].timed
    ]
    if untimed and column.kind == "moment":
        taken = "the end of that day, 23:59" if column.whole_day else "the start of that day, 00:00"
        rows = rows_text(row.number for row in untimed)
        records.diagnostics.note(records.place, f"{column.name} shows no time in {rows}: took {taken}")
    midnights = {text for text, moment in moments.items() if column.whole_day and moment.shows_midnight}
    if at_midnight := [row.number for row, text in zip(records.rows, texts, strict=True) if text in midnights]:
        taken = "took that moment, not the end of the day"
        records.diagnostics.note(records.place, f"{column.name} shows 00:00 in {rows_text(at_midnight)}: {taken}")
    if column.name == "end":
        for row in untimed:
            records.warn(
                row, "end", "a date alone ends the period as that day begins", "To include the day, add 24:00."
            )

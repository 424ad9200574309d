"""Cells read a column at a time, since a cell's neighbours tell how it writes numbers and dates."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

from autoclave_core.io.diagnostics import CellError, quoted, rows_text, some
from autoclave_core.io.parsing.cells import ParseContext, read_cell
from autoclave_core.io.parsing.dates import Moment, date_orders, date_ranges, is_placeholder, read_moment
from autoclave_core.io.parsing.headers import Heading
from autoclave_core.io.parsing.names import DateCell, MonthCell
from autoclave_core.io.parsing.numbers import decimal_marks
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import BLANKS, DATE_ORDERS, NULLS, PRIORITIES, folded, key
from autoclave_core.messages import Message

_MARKS = {"point": ".", "comma": ","}
_OUR_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\d 00:00")
_OTHER_KIND = ("read.not_a_number", "read.not_understood", "read.not_a_date")


def fill_columns(records: Records, date_order: str | None, years: range) -> None:
    # A closed order may name a part that is long gone. Closed equipment is read, since other tables may name it.
    if records.table.name not in ("tools", "autoclaves"):
        records.lines = [line for line in records.lines if line[0] not in records.closed]
    defaults = {name: column.default for name, column in records.table.by_name.items()}
    records.rows = [Row(number, defaults) for number, _ in records.lines]
    headings = [found for name, found in records.headings.items() if name != "status"]
    marks = {_MARKS[found.form] for found in headings if found.form in _MARKS} or decimal_marks(
        text for found in headings if found.column.numeric for text in records.values(found.position)
    )
    if marks == {","}:
        records.note(Message("read.decimal_comma"))
    table_context = ParseContext(decimal_marks=marks, decimal_point=records.decimal_point, language=records.language)
    for found in headings:
        texts = _in_our_words(records, found)
        context = replace(table_context, factor=found.factor, days_only=found.form == "date")
        if found.column.kind in ("moment", "days"):
            stated = date_order or (found.form if found.form in DATE_ORDERS.spellings else None)
            context = replace(context, date_orders=_settle_dates(records, found, texts, stated, years))
        _fill_column(records, found, texts, context)


def _in_our_words(records: Records, found: Heading) -> list[str]:
    """The column's texts, with the user's own words replaced by their meanings, and priorities by their numbers."""
    texts = records.texts(found.position)
    if found.words:
        texts = [found.words.get(key(text), text) for text in texts]
    if found.column.name == "priority":
        levels = {
            text: PRIORITIES.meanings[key(text)] for text in dict.fromkeys(texts) if key(text) in PRIORITIES.meanings
        }
        shift = {0, 1} <= set(levels.values())  # High comes first, unless there is also Urgent
        if numbers := {text: str(max(1, level + shift)) for text, level in levels.items()}:
            pairs = some(f"{text.strip()} = {number}" for text, number in numbers.items())
            records.note(Message("read.words_taken", column=found.text, words=pairs))
            texts = [numbers.get(text, text) for text in texts]
    return texts


def _is_blank(text: str, column: Column) -> bool:
    """A name that another table defines is looked up first, since it may be any word."""
    if column.required or column.refers or column.kind == "text":
        return False
    plain = folded(text)
    return (
        plain in BLANKS
        or (plain in NULLS and column.kind in ("name", "moment"))
        or (column.kind == "moment" and is_placeholder(text, column.whole_day))
    )


def _fill_column(records: Records, found: Heading, texts: list[str], context: ParseContext) -> None:
    column = found.column
    name = found.column.name
    known: dict[object, Any] = {}
    errors: list[tuple[Row, str, CellError]] = []
    blanks = set()
    for row, text in zip(records.rows, texts, strict=True):
        if not text:
            if column.required:
                records.fault(row, name, Message("read.empty_cell"), Message("read.fill_in"))
            continue
        cell = text if text.__class__ is str else (text, *vars(text).values())
        if cell not in known:
            if _is_blank(text, column):
                known[cell] = column.default
                blanks.add(text)
            else:
                try:
                    known[cell] = read_cell(text, column, context)
                except CellError as error:
                    errors.append((row, text, error))
                    continue
        row[name] = known[cell]
    # One such value under the column's own name is only a slip.
    none_read = len(known) == len(blanks) and all(error.problem.code in _OTHER_KIND for _, _, error in errors)
    if column.added and none_read and len({text for _, text, _ in errors}) > found.exact:
        return records.disown(name, Message("read.other_content", column=column.label(context.language)))
    for row, _, fault in errors:
        row[name] = None
        records.fault(row, name, fault.problem, fault.hint)
    if blanks:
        records.note(Message("read.taken_as_empty", texts=some(map(quoted, sorted(blanks))), column=found.text))


def _settle_dates(
    records: Records, found: Heading, texts: list[str], stated: str | None, years: range
) -> Collection[str]:
    """The orders of day and month that the column allows. Reports whatever could make its dates mean another day."""
    column = found.column
    moments: dict[str, Moment] = {}
    different = list(dict.fromkeys(texts))
    if column.kind == "days":
        different = [end for text in different for ends in date_ranges(text) for end in ends]
    for text in different:
        with suppress(CellError):
            if text and not _is_blank(text, column):
                moments[text] = read_moment(text)
    orders = {stated} if stated else date_orders(moments.values(), years)
    if len(orders) == 1 and any(None not in moment.readings for moment in moments.values()):
        records.note(Message(f"read.dates_{min(orders)}", column=found.text))
    _check_half_converted(records, found, moments)
    for row, text in zip(records.rows, texts, strict=True):
        if isinstance(text, MonthCell):
            records.warn(row, column.name, Message("read.month_only"), Message("read.write_date"))
    if column.kind != "moment":
        return orders
    if untimed := [
        row for row, text in zip(records.rows, texts, strict=True) if text in moments and not moments[text].timed
    ]:
        code = "read.took_end_of_day" if column.whole_day else "read.took_start_of_day"
        records.note(Message(code, column=found.text, rows=rows_text(row.number for row in untimed)))
    for row in untimed if column.name == "end" else ():
        records.warn(row, "end", Message("read.end_without_time"), Message("read.add_24"))
    midnights = {text for text, moment in moments.items() if moment.shows_midnight} if column.whole_day else set()
    if midnights and found.form != "date":
        rows = rows_text(row.number for row, text in zip(records.rows, texts, strict=True) if text in midnights)
        records.note(Message("read.took_midnight", column=found.text, rows=rows))
        typed = all(_OUR_MIDNIGHT.fullmatch(text) and not isinstance(text, DateCell) for text in midnights)
        if len(midnights) == len(moments) and not typed and found.form != "time":
            records.warn(None, column.name, Message("read.all_midnight"), Message("read.choose_date_form"))
    return orders


def _check_half_converted(records: Records, found: Heading, moments: dict[str, Moment]) -> None:
    """Excel, expecting the other order, makes a wrong date of 05/03/2027 and leaves 15/03/2027 as text."""
    left = [text for text, moment in moments.items() if None not in moment.readings]
    made = {text: moment.readings[None] for text, moment in moments.items() if None in moment.readings}
    if left and all(moment.day <= 12 for moment in made.values()):
        swapped = [text for text, moment in made.items() if moment.day != moment.month]
        if swapped and not any({"dmy", "mdy"} <= moments[text].readings.keys() for text in left):
            by_excel = any(isinstance(text, DateCell) or text[:5].isdigit() for text in swapped)
            problem = Message("read.half_converted", converted=quoted(swapped[0]), text=quoted(left[0]))
            (records.fault if by_excel else records.warn)(
                None, found.column.name, problem, Message("read.import_as_text")
            )

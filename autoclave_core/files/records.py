"""A sheet's rows as typed records, with every fault in their cells gathered."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from autoclave_core.files.body import check_widths, data_lines, note_unheaded
from autoclave_core.files.cells import Habits, read_cell
from autoclave_core.files.dates import date_orders, read_moment
from autoclave_core.files.findings import CellError, Findings, Spot, quoted, rows_text, some
from autoclave_core.files.headers import Heading, header_index, read_header, units_below
from autoclave_core.files.names import DateCell
from autoclave_core.files.numbers import decimal_marks
from autoclave_core.files.schema import Column, Table
from autoclave_core.files.sources.sheet import Line, Offer, Sheet
from autoclave_core.files.words import BLANKS, folded

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Row(dict[str, Any]):
    """Values by column. In a row that is not `sound`, a faulty cell holds None."""

    __slots__ = ("number", "sound")

    def __init__(self, number: int, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self.number, self.sound = number, True


@dataclass
class Records:
    """One table's rows. If it is not `readable`, that was reported, and nothing should be checked against it."""

    findings: Findings
    place: str
    rows: list[Row] = field(default_factory=list)
    headings: dict[str, Heading] = field(default_factory=dict)
    separator: str | None = None
    readable: bool = True

    @property
    def sound(self) -> list[Row]:
        return [row for row in self.rows if row.sound]

    def spot(self, row: Row, column: str) -> Spot:
        return Spot(self.place, self.headings[column].text if column in self.headings else column, row.number)

    def fault(self, row: Row, column: str, problem: str, mend: str) -> None:
        row.sound = False
        self.findings.fault(self.spot(row, column), problem, mend)

    def warn(self, row: Row, column: str, problem: str, mend: str) -> None:
        self.findings.warn(self.spot(row, column), problem, mend)

    @contextmanager
    def at(self, row: Row, column: str) -> Iterator[None]:
        """Files any error raised inside under this cell."""
        try:
            yield
        except CellError as error:
            self.fault(row, column, error.problem, error.mend)


def read_records(
    table: Table,
    offers: list[Offer],
    findings: Findings,
    own_headings: Mapping[str, Heading] | None = None,
    date_order: str | None = None,
) -> Records:
    """Read the table from whichever of the offers suits it best."""
    own = own_headings or {}
    unreadable = Records(findings, table.name, readable=False)
    if not (chosen := _choose(table, offers, own, findings)):
        return unreadable
    place, sheet = chosen
    if not sheet.lines and not table.required:
        findings.warn(Spot(place), "it is empty", "If that is not meant, export it again.")
        return Records(findings, place)
    index, named = header_index(sheet.lines, table, own)
    if not named:
        needed = ", ".join(column.name for column in table.columns if column.required)
        problem = "no row names its columns" if sheet.lines else "it is empty"
        mend = f"Begin it with a header row that has {needed}, or map your own headers in a table named columns."
        findings.fault(Spot(place), problem, mend)
        return unreadable
    (number, header), lines = sheet.lines[index], sheet.lines[index + 1 :]
    first_note = len(findings.notes)
    headings = read_header((number, header), table, own, place, findings)
    if lines and (with_units := units_below(lines[0][1], headings)):
        headings, lines = with_units, lines[1:]
    if not _complete(table, headings, Spot(place, None, number), findings):
        return unreadable
    if sheet.separator:
        check_widths(lines, header, sheet.separator, place, findings)
    note_unheaded(lines, header, place, findings)
    lines = data_lines(lines, headings, place, findings)
    columns = ", ".join(map(_described, headings.values()))
    count = f"{len(lines):,} row{'s' * (len(lines) != 1)}"
    summary = f"{place}: {count} of {table.name} ({sheet.form}); header in row {number}: {columns}"
    findings.notes.insert(first_note, summary)
    defaults = {column.name: column.default for column in table.columns}
    records = Records(findings, place, [Row(number, defaults) for number, _ in lines], headings, sheet.separator)
    _fill(records, lines, date_order)
    return records


def _choose(
    table: Table, offers: list[Offer], own: Mapping[str, Heading], findings: Findings
) -> tuple[str, Sheet] | None:
    sheets = {}
    for offer in offers:
        try:
            sheets[offer.place] = offer.load()
        except CellError as error:
            findings.fault(Spot(offer.place), error.problem, error.mend)
            return None
    if not sheets:
        return None
    named = {place: header_index(sheet.lines, table, own)[1] for place, sheet in sheets.items()}
    best = max(named, key=lambda place: named[place])
    for place, count in named.items():
        if place != best and count >= max(2, sum(column.required for column in table.columns)):
            problem = f"it looks like the table {table.name}, and so does {best}"
            findings.fault(Spot(place), problem, f"Name the sheet that is meant {table.name}, or join the two.")
        elif place != best:
            findings.note(place, "ignored")
    for problem, mend in sheets[best].doubts:
        findings.warn(Spot(best), problem, mend)
    return best, sheets[best]


def _complete(table: Table, headings: dict[str, Heading], spot: Spot, findings: Findings) -> bool:
    problems = [
        CellError(f"the column {column.name} is missing", "Add it, or map your own header in a table named columns.")
        for column in table.columns
        if column.name not in headings and (column.required or column.kind in ("text", "clock"))
    ]
    for found in headings.values():
        try:
            _ = found.factor
        except CellError as error:
            problems.append(CellError(f"in {quoted(found.text)}, {error.problem}", error.mend))
    for problem in problems:
        findings.fault(spot, problem.problem, problem.mend)
    return not problems


def _described(found: Heading) -> str:
    text = found.text if found.text == found.column.name else f"{quoted(found.text)} as {found.column.name}"
    return text if found.factor == 1 else f"{text} (converted from {found.unit})"


def likely_marks(texts: Collection[str], separator: str | None) -> set[str]:
    """The decimal marks that a table may use: what its numbers prove, or else what its separator suggests."""
    if separator in (";", "\t"):
        return decimal_marks(texts) or ({".", ","} if separator == ";" else {"."})
    return decimal_marks(texts) | {"."}  # as a spreadsheet's own numbers come, whatever its texts hold


def _fill(records: Records, lines: list[Line], date_order: str | None) -> None:
    texts = {name: [cells[index] for _, cells in lines] for index, name in enumerate(records.headings)}
    numeric = [name for name, found in records.headings.items() if found.column.kind in ("whole", "number")]
    marks = likely_marks({text for name in numeric for text in texts[name]}, records.separator)
    if marks == {","}:
        records.findings.note(records.place, "took the comma as the decimal mark")
    for name, found in records.headings.items():
        orders: Collection[str] = ()
        if found.column.kind in ("moment", "days"):
            orders = [date_order] if date_order else date_orders(dict.fromkeys(texts[name]))
            _note_dates(records, found.column, texts[name], orders)
        _fill_column(records, found.column, texts[name], Habits(found.factor, marks, orders))


def _fill_column(records: Records, column: Column, texts: list[str], habits: Habits) -> None:
    name = column.name
    may_be_blank = not column.required and column.kind not in ("name", "names", "text")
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
                    known[cell] = read_cell(text, column, habits)
                except CellError as error:
                    row[name] = None
                    records.fault(row, name, error.problem, error.mend)
                    continue
        row[name] = known[cell]
    if blanks:
        records.findings.note(records.place, f"took {some(map(quoted, sorted(blanks)))} in {name} as empty")


def _note_dates(records: Records, column: Column, texts: list[str], orders: Collection[str]) -> None:
    moments = {}
    for text in set(texts):
        with suppress(CellError):
            moments[text] = read_moment(text)
    if len(orders) == 1 and any(None not in moment.readings for moment in moments.values()):
        records.findings.note(records.place, f"read {column.name} with the {_ORDER_NAMES[next(iter(orders))]}")
    untimed = [
        row for row, text in zip(records.rows, texts, strict=True) if text in moments and not moments[text].timed
    ]
    if untimed and column.kind == "moment":
        taken = "the end of that day, 23:59" if column.whole_day else "the start of that day, 00:00"
        rows = rows_text(row.number for row in untimed)
        records.findings.note(records.place, f"{column.name} shows no time in {rows}: took {taken}")
    midnights = {text for text, moment in moments.items() if column.whole_day and moment.shows_midnight}
    if at_midnight := [row.number for row, text in zip(records.rows, texts, strict=True) if text in midnights]:
        taken = "took that moment, not the end of the day"
        records.findings.note(records.place, f"{column.name} shows 00:00 in {rows_text(at_midnight)}: {taken}")
    if column.name == "end":
        for row in untimed:
            records.warn(
                row, "end", "a date alone ends the period as that day begins", "To include the day, add 24:00."
            )

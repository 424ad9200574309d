"""One table from its file, sheet or frame, with every fault in its layout and cells gathered."""

from collections.abc import Mapping

from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted
from autoclave_core.io.parsing.column_reader import fill_columns
from autoclave_core.io.parsing.data_rows import check_widths, data_lines, note_unheaded
from autoclave_core.io.parsing.headers import Heading, header_index, read_header, units_below
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.schema.columns import Table
from autoclave_core.io.sources.sheet import Sheet, SheetRef


def read_records(
    table: Table,
    offers: list[SheetRef],
    diagnostics: Diagnostics,
    own_headings: Mapping[str, Heading] | None = None,
    date_order: str | None = None,
) -> Records:
    """Read the table from whichever of the offers suits it best."""
    own = own_headings or {}
    unreadable = Records(diagnostics, table.name, readable=False)
    if not (chosen := _choose(table, offers, own, diagnostics)):
        return unreadable
    place, sheet = chosen
    if not sheet.lines and not table.required:
        diagnostics.warn(Place(place), "it is empty", "If that is not meant, export it again.")
        return Records(diagnostics, place)
    index, named = header_index(sheet.lines, table, own)
    if not named:
        needed = ", ".join(column.name for column in table.columns if column.required)
        problem = "no row names its columns" if sheet.lines else "it is empty"
        hint = f"Begin it with a header row that has {needed}, or map your own headers in a table named columns."
        diagnostics.fault(Place(place), problem, hint)
        return unreadable
    (number, header), lines = sheet.lines[index], sheet.lines[index + 1 :]
    first_note = len(diagnostics.notes)
    headings = read_header((number, header), table, own, place, diagnostics)
    if lines and (with_units := units_below(lines[0][1], headings)):
        headings, lines = with_units, lines[1:]
    if not _complete(table, headings, Place(place, None, number), diagnostics):
        return unreadable
    if sheet.separator:
        check_widths(lines, header, sheet.separator, place, diagnostics)
    note_unheaded(lines, header, place, diagnostics)
    lines = data_lines(lines, headings, place, diagnostics)
    columns = ", ".join(map(_described, headings.values()))
    count = f"{len(lines):,} row{'s' * (len(lines) != 1)}"
    summary = f"{place}: {count} of {table.name} ({sheet.form}); header in row {number}: {columns}"
    diagnostics.notes.insert(first_note, summary)
    defaults = {column.name: column.default for column in table.columns}
    records = Records(diagnostics, place, [Row(number, defaults) for number, _ in lines], headings, sheet.separator)
    fill_columns(records, lines, date_order)
    return records


def _choose(
    table: Table, offers: list[SheetRef], own: Mapping[str, Heading], diagnostics: Diagnostics
) -> tuple[str, Sheet] | None:
    sheets = {}
    for offer in offers:
        try:
            sheets[offer.place] = offer.load()
        except CellError as error:
            diagnostics.fault(Place(offer.place), error.problem, error.hint)
            return None
    if not sheets:
        return None
    named = {place: header_index(sheet.lines, table, own)[1] for place, sheet in sheets.items()}
    best = max(named, key=lambda place: named[place])
    for place, count in named.items():
        if place != best and count >= max(2, sum(column.required for column in table.columns)):
            problem = f"it looks like the table {table.name}, and so does {best}"
            diagnostics.fault(Place(place), problem, f"Name the sheet that is meant {table.name}, or join the two.")
        elif place != best:
            diagnostics.note(place, "ignored")
    for problem, hint in sheets[best].doubts:
        diagnostics.warn(Place(best), problem, hint)
    return best, sheets[best]


def _complete(table: Table, headings: dict[str, Heading], place: Place, diagnostics: Diagnostics) -> bool:
    problems = [
        CellError(f"the column {column.name} is missing", "Add it, or map your own header in a table named columns.")
        for column in table.columns
        if column.name not in headings and (column.required or column.kind in ("text", "clock"))
    ]
    for found in headings.values():
        try:
            _ = found.factor
        except CellError as error:
            problems.append(CellError(f"in {quoted(found.text)}, {error.problem}", error.hint))
    for problem in problems:
        diagnostics.fault(place, problem.problem, problem.hint)
    return not problems


def _described(found: Heading) -> str:
    text = found.text if found.text == found.column.name else f"{quoted(found.text)} as {found.column.name}"
    return text if found.factor == 1 else f"{text} (converted from {found.unit})"

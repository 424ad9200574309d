"""One table from its file, sheet or frame, with every fault in its layout and cells gathered."""

from collections.abc import Mapping

from autoclave_core.files.body import check_widths, data_lines, note_unheaded
from autoclave_core.files.column_reader import fill_columns
from autoclave_core.files.findings import CellError, Findings, Spot, quoted
from autoclave_core.files.headers import Heading, header_index, read_header, units_below
from autoclave_core.files.records import Records, Row
from autoclave_core.files.schema import Table
from autoclave_core.files.sources.sheet import Offer, Sheet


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
    fill_columns(records, lines, date_order)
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

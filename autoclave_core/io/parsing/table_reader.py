"""One table from its file, sheet or frame, with every fault in its layout and cells gathered."""

from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted
from autoclave_core.io.parsing import data_rows, ignored_columns, other_columns
from autoclave_core.io.parsing.column_reader import fill_columns
from autoclave_core.io.parsing.dates import USUAL_YEARS
from autoclave_core.io.parsing.headers import Choices, Heading, find_header, header_at, headings_in
from autoclave_core.io.parsing.order_lines import name_lines
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.statuses import settle_statuses
from autoclave_core.io.schema.columns import Table
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.sheet import Sheet, SheetRef
from autoclave_core.messages import Message

_TITLE_ROWS = 10  # above the header of a sheet that is only glanced at


def read_records(
    table: Table,
    offers: list[SheetRef],
    diagnostics: Diagnostics,
    own: Choices | None = None,
    date_order: str | None = None,
    years: range = USUAL_YEARS,
    *,
    header_line: int | None = None,
) -> Records:
    """Read the table from whichever of the offers suits it best. `years` are those that its dates may well be in.

    `header_line` is the index of the header among the sheet's lines, if the user has chosen it.
    """
    own = own or {}
    if not (chosen := _choose(table, offers, own, diagnostics)):
        return Records(diagnostics, table, table.name, readable=False)
    offer, sheet = chosen
    records = Records(diagnostics, table, offer.place, decimal_point=sheet.decimal_point)
    if not sheet.lines:
        records.readable = not table.required
        (records.fault if table.required else records.warn)(
            None, None, Message("read.empty"), Message("read.export_again")
        )
        return records
    first_note = len(diagnostics.notes)
    if header_line is None:
        header = find_header(sheet.lines, table, own)
    else:
        header = header_at(sheet.lines, header_line, table, own)
    place = Place(offer.place, None, sheet.lines[header.first][0])
    titles = sheet.lines[: header.first]
    records.headers = list(header.cells)
    lines = data_rows.join_blocks(records, sheet.lines[header.end :], own, sheet.separator if header.named else None)
    records.lines = data_rows.cut_to_headers(records, lines)
    _take_headings(records, own, place)
    records.headings.pop("line", None)  # a row with only its number is no data, so `name_lines` finds it again later
    data_rows.drop_merged_rows(records, sheet.merged)
    data_rows.drop_rows_about_columns(records)
    other_columns.take_units_below(records)
    remarks = data_rows.keep_data(records, titles)
    other_columns.reshape(records)
    other_columns.take_units(records, titles, [offer.name, *remarks])
    records.readable = _complete(records, place)
    if records.readable:
        data_rows.unquote_names(records)
        if "line" in table.by_name:
            name_lines(records, own, sheet.merged)
        settle_statuses(records)
        ignored_columns.warn_of_zones(records, [*(cell for _, cells in titles for cell in cells), *remarks])
        data_rows.warn_of_marked_rows(records, sheet)
        data_rows.carry_down(records)
        data_rows.join_alternatives(records)
        columns = [_described(found, records.language) for found in records.headings.values()]
        summary = Message("read.summary", count=len(records.lines), form=sheet.form, row=place.row, columns=columns)
        diagnostics.notes.insert(first_note, Message("read.at", place=offer.place, text=summary))
        fill_columns(records, date_order, years)
    if records.headings:
        ignored_columns.account_for_rest(records)
    return records


def _choose(
    table: Table, offers: list[SheetRef], own: Choices, diagnostics: Diagnostics
) -> tuple[SheetRef, Sheet] | None:
    sheets = {}
    for offer in offers:
        try:
            sheets[offer] = offer.load()
        except CellError as error:
            diagnostics.fault(Place(offer.place), error.problem, error.hint)
            return None
    if not sheets:
        return None
    named = {offer: len(find_header(sheet.lines, table, own).named) for offer, sheet in sheets.items()}
    best = max(named, key=lambda offer: (named[offer], len(sheets[offer].lines) * (not named[offer])))
    for offer, count in named.items():
        if offer is not best and count >= max(2, len(table.needed)):
            problem = Message("read.two_sheets", other=best.place)
            diagnostics.fault(
                Place(offer.place), problem, Message("read.name_sheet", table=table.label(diagnostics.language))
            )
        elif offer is not best:
            account_for_sheet(offer, diagnostics)
    for problem, hint in sheets[best].doubts:
        diagnostics.warn(Place(best.place), problem, hint)
    return best, sheets[best]


def account_for_sheet(offer: SheetRef, diagnostics: Diagnostics) -> None:
    """A sheet or file that is not read draws a warning if it has rows under the columns of some table."""
    try:
        lines = offer.load().lines
    except CellError:
        lines = []
    fits = []
    for table in TABLES.values():
        header = find_header(lines[:_TITLE_ROWS], table, {})
        named = len(header.named)
        width = sum(bool(cell.strip()) for cell in header.cells)
        if named > 1 and header.end < len(lines) and (header.named >= table.needed or 2 * named > width):
            fits.append((named, header.named >= table.needed, table.label(diagnostics.language)))
    if alike := [name for *fit, name in fits if tuple(fit) == max(fits)[:2]]:
        diagnostics.warn(Place(offer.place), Message("read.sheet_alike", tables=alike), Message("read.name_or_join"))
    else:
        diagnostics.note(offer.place, Message("read.ignored"))


def _take_headings(records: Records, own: Choices, place: Place) -> None:
    taken: dict[str, Heading] = {}
    for found in sorted(headings_in(records.headers, records.table, own), key=lambda found: found.rank):
        first = taken.setdefault(found.column.name, found)
        if first is not found and first.rank == found.rank:
            # Of two statuses, each is looked at as an ignored column is.
            if found.column in records.table.extras or found.loose:
                continue
            problem = Message("read.two_headers", first=quoted(first.text), second=quoted(found.text))
            records.diagnostics.fault(place, problem, Message("read.remove_one"))
    records.headings = dict(sorted(taken.items(), key=lambda item: item[1].position))
    records.accounted |= {at for at, text in enumerate(records.headers) if own.get(key(text), True) is None}


def _complete(records: Records, place: Place) -> bool:
    faults = len(records.diagnostics.faults)
    missing = [
        records.header(name) for name in records.table.by_name if name in records.table.needed - records.headings.keys()
    ]
    if missing:
        code = "read.columns_missing" if records.headings else "read.no_header"
        records.diagnostics.fault(place, Message(code, columns=missing, count=len(missing)), Message("read.add_or_map"))
    for name, found in records.headings.items():
        try:
            _ = found.factor
        except CellError as error:
            records.fault(None, name, error.problem, error.hint)
    return len(records.diagnostics.faults) == faults


def _described(found: Heading, language: str) -> str:
    name = found.column.label(language)
    text = found.text if found.text == name else Message("read.taken_as", header=quoted(found.text), column=name)
    return text if found.factor == 1 else Message("read.converted", column=text, unit=found.unit)

"""Orders with several lines, as Kingdee and Yonyou list them. Each line becomes an order with a name of its own."""

from collections import defaultdict
from contextlib import suppress
from itertools import pairwise

from autoclave_core.io.diagnostics import CellError, Place, quoted
from autoclave_core.io.parsing.headers import Choices, Heading, headings_in
from autoclave_core.io.parsing.names import read_name, tidy
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.statuses import status_columns
from autoclave_core.io.schema.words import key
from autoclave_core.messages import Message

_OF_WHOLE_ORDER = ("priority", "release", "due")


def name_lines(records: Records, own: Choices, merged: dict[int, set[int]]) -> None:
    """Name each row `ORDER-LINE` if some order has several. `merged` has each row's cells that are merged upwards."""
    order = records.headings["order"]
    if not records.lines:
        return
    line = _line_column(records, own)
    has_merged = any(order.position in columns for columns in merged.values())
    is_document_number = key(order.text) in order.column.loose_names.split()
    # With none of these signs, a repeated or missing number is more likely a slip.
    if line is None and not is_document_number and not has_merged:
        return
    numbers = [tidy(text) for text in records.texts(order.position)]
    repeats = "" in numbers or len(set(numbers)) < len(numbers)
    if not repeats and not (line and line.mapped):
        # The column may be something else, such as a production line, and then the names must stay.
        if line:
            records.accounted.add(line.position)
            place = Place(records.place, line.text)
            records.diagnostics.warn(place, Message("read.lines_unused"), Message("read.map_or_ignore"))
        _note_numbers(records, line)
        return
    if line:
        records.headings["line"] = line
    _fill_further_lines(records)
    _note_numbers(records, line)
    suffix = line or records.headings["part"]
    namesakes: dict[str, dict[tuple[str, ...], int]] = defaultdict(dict)
    for _, cells in records.lines:
        if cells[order.position] and cells[suffix.position]:
            # A number that Excel has spoilt stays as it is, to be refused with its column.
            with suppress(CellError):
                name = f"{read_name(cells[order.position])}-{tidy(cells[suffix.position])}"
                # An order may list a part twice, as for two dates. A row that is only repeated stays a duplicate.
                turn = namesakes[name].setdefault(tuple(cells), len(namesakes[name]) + 1)
                cells[order.position] = name if line or turn == 1 else f"{name}-{turn}"
    records.note(Message("read.lines_named", order=quoted(order.text), line=quoted(suffix.text)))


def _note_numbers(records: Records, line: Heading | None) -> None:
    """Keep the ERP's own numbers: a line's name depends on what else the export lists, so it may change by the day."""
    order = records.headings["order"]
    for number, cells in records.lines:
        records.order_lines[number] = (tidy(cells[order.position]), tidy(cells[line.position]) if line else None)


def _line_column(records: Records, own: Choices) -> Heading | None:
    """Return the column that numbers each order's lines. One that counts the rows of the file does not."""
    offered = [found for found in headings_in(records.headers, records.table, own) if found.column.name == "line"]
    suited = []
    for found in sorted(offered, key=lambda found: found.rank):
        texts = [tidy(text) for text in records.texts(found.position)]
        counts_rows = texts == [str(number) for number in range(1, len(texts) + 1)]
        of_one_order = len(texts) > 1 and len(records.values(records.headings["order"].position)) == 1
        if found.mapped or (all(map(str.isdigit, texts)) and (of_one_order or not counts_rows)):
            suited.append(found)
        elif counts_rows:
            records.accounted.add(found.position)
    return suited[0] if suited else None


def _fill_further_lines(records: Records) -> None:
    """Hand down the order's number to the lines that have none, and what else only first lines state."""
    order = records.headings["order"].position
    further = [(above, cells) for (_, above), (_, cells) in pairwise(records.lines) if not cells[order]]
    if line := records.headings.get("line"):  # a first line with no number is a slip
        further = [(above, cells) for above, cells in further if tidy(cells[line.position]).lstrip("0") != "1"]
    positions = [found.position for name, found in records.headings.items() if name in _OF_WHOLE_ORDER]
    positions += [found.position for found in status_columns(records)]
    only_on_first = [position for position in positions if not any(cells[position] for _, cells in further)]
    for above, cells in further:
        for position in (order, *only_on_first):
            cells[position] = above[position]

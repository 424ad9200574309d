"""The rows under a header: which of them are data, and what they leave to the rows above."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from itertools import pairwise, takewhile

from autoclave_core.io.diagnostics import Place, quoted, rows_text, some
from autoclave_core.io.parsing.headers import DIGIT, Choices, header_at, heading, headings_in
from autoclave_core.io.parsing.names import tidy
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.statuses import is_closed
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.sheet import Line, Sheet, address
from autoclave_core.messages import Message

_TOTAL_WORD = (
    r"(grand |sub-? ?)?totals?|sum|count|summe|(gesamt)?ergebnis|(overall )?result|[合总總小共累]\s*[计計]|[汇彙][总總]"
)
_BARE_TOTAL = re.compile(rf"\s*({_TOTAL_WORD}|\*+)\s*([:：(（].*|\d+\s*[^\x00-\x7f]+)?", re.IGNORECASE | re.DOTALL)
_TOTAL = re.compile(rf"^\s*\*+(\s|$)|(?<![!-~])({_TOTAL_WORD})(?![a-z0-9_-])|[合小]计\s*$|汇总\s*$", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"\s*((notes?|printed|exported|prepared|generated|created|run|completion|source|applied filters?|units?"
    r"|制表|审核|批准|备注|注|说明|打印|导出|单位)[^:：]{0,12}[:：]|```|[\W_]*end of |page \d|第\s*\d+\s*页|共\s*\d"
    r"|\(?[\d,]+ (rows?|records?|items?|entries)\b)",
    re.IGNORECASE,
)
_RULE = re.compile(r"[\s\-=_+|─]*")
_REMARK = re.compile(rf"{_TOTAL.pattern}|^({_FOOTNOTE.pattern})|^{_RULE.pattern}$", re.IGNORECASE)
_ABOUT_COLUMN = re.compile(
    r"required|optional|mandatory|string|text|integer|float|decimal|number|date(time)?|[dmy]{2,4}([-/.][dmy]{2,4}){2}"
    r"|必[填录]项?|选填|文本|数[字值]|日期|请[填输].*",
    re.IGNORECASE,
)
_QUOTED = re.compile("\"[^\"]+\"|'[^']+'")
_GROUP = re.compile(r"(.+)\s\(\d+\)\s*")


def join_blocks(records: Records, lines: list[Line], own: Choices, separator: str | None) -> list[Line]:
    """The lines without their repeated headers. Under another header, cells move to where the first has that column."""
    table = records.table
    headers = records.headers
    words = {text for text in {cell for _, cells in lines for cell in cells} if not DIGIT.search(text)}
    names = {text for text in words if text and heading(text, table, own)}
    starts = [index for index, (_, cells) in enumerate(lines) if not names.isdisjoint(cells)]
    blocks = [(0, 0, headers.copy())]
    for index in starts:
        found = header_at(lines, index, table, own)
        plain = 2 * sum(cell in words for cell in found.cells) > len(found.cells)
        if index >= blocks[-1][1] and plain and len(found.named) > 1 and found.named & table.needed:
            blocks.append((index, found.end, found.cells))
    joined = []
    for (_, first, header), (end, _, _) in pairwise([*blocks, (len(lines), 0, [])]):
        block = lines[first:end]
        if separator:
            _check_widths(records, block, len(header), separator)
        if [*map(key, header)] != [*map(key, headers[: len(header)])]:
            places = _places(records, header, own)
            block = [(number, _moved(cells, places)) for number, cells in block]
        joined += block
    if repeats := [lines[index][0] for index, _, _ in blocks[1:]]:
        records.note(Message("read.more_headers", rows=rows_text(repeats)))
    return joined


def _places(records: Records, header: list[str], own: Choices) -> list[int]:
    """Where each cell under a further header belongs. A column that the first lacks or has in another unit is new."""

    def meanings(cells: list[str]) -> list[object]:
        known = {h.position: (h.column.name, h.unit or h.column.unit) for h in headings_in(cells, records.table, own)}
        return [known.get(position, key(text) or position) for position, text in enumerate(cells)]

    known = meanings(records.headers)
    places = []
    for text, meaning in zip(header, meanings(header), strict=True):
        if meaning not in known or known.index(meaning) in places:
            records.headers.append(text)
            known.append(meaning)
            places.append(len(known) - 1)
        else:
            places.append(known.index(meaning))
    return places


def _moved(cells: list[str], places: list[int]) -> list[str]:
    moved = [""] * (max(places) + 1)
    for place, cell in zip(places, cells, strict=False):
        moved[place] = cell
    return moved


def _check_widths(records: Records, lines: list[Line], width: int, separator: str) -> None:
    """A row longer than its header has an unquoted separator in some cell, which shifts all that follow."""
    usual = Counter(len(cells) for _, cells in lines).most_common(1)
    for number, cells in lines:
        if "\n" in "".join(cells) and any("\n" in cell and cell.count(separator) >= width for cell in cells):
            problem = Message("read.quote_swallows")
            records.diagnostics.warn(Place(records.place, None, number), problem, Message("read.close_quote"))
        if len(cells) > width and not _FOOTNOTE.match(cells[0]):
            filled = "".join(cells[width:]).strip()
            if filled or len(cells) > usual[0][0]:
                report = records.diagnostics.fault if filled else records.diagnostics.warn
                problem = Message("read.row_too_wide", cells=len(cells), headers=width)
                report(
                    Place(records.place, None, number), problem, Message("read.quote_cell", separator=repr(separator))
                )


def cut_to_headers(records: Records, lines: list[Line]) -> list[Line]:
    """Each line as wide as the headers. What stands under no header is told by its address."""
    headers = records.headers
    while headers and not headers[-1].strip():
        headers.pop()
    width = len(headers)
    bare = [position for position, text in enumerate(headers) if not text.strip()]
    strays: dict[int, int] = {}  # the first row with a cell in each such column
    cut = []
    alone = []
    for number, cells in lines:
        if len(cells) == width and not bare and not any(map(str.isspace, cells)):
            cut.append((number, cells))
            continue
        kept = ["" if cell.isspace() else cell for cell in cells[:width]] + [""] * (width - len(cells))
        outside = [at for at in (*bare, *range(width, len(cells))) if at < len(cells) and cells[at].strip()]
        for position in outside:
            strays.setdefault(position, number)
        if any(kept):
            cut.append((number, kept))
        elif outside:
            alone.append(address(number - 1, outside[0]))
    if alone:
        records.warn(
            None, None, Message("read.stray_cells", cells=some(alone), count=len(alone)), Message("read.move_stray")
        )
    if strays:
        records.note(Message("read.no_header_over", cells=some(address(row - 1, at) for at, row in strays.items())))
    return cut


def drop_merged_rows(records: Records, merged: dict[int, set[int]]) -> None:
    """Leave out each row that has no cell of its own to be read: it is the lower half of the row above."""
    if not merged:
        return
    read = {found.position for found in records.headings.values()}
    records.lines = [
        (number, cells)
        for number, cells in records.lines
        if number not in merged or any(cells[position] for position in read - merged[number])
    ]


def drop_rows_about_columns(records: Records) -> None:
    """Leave out the rows in which a template, just below its header, tells each column's type or rules."""
    about = [number for number, _ in takewhile(lambda line: _is_about_columns(records, line[1]), records.lines)]
    if about:
        del records.lines[: len(about)]
        records.note(Message("read.rows_skipped", rows=rows_text(about)))


def _is_about_columns(records: Records, cells: list[str]) -> bool:
    read = {found.position: cells[found.position].strip() for found in records.headings.values()}
    filled = [text for text in read.values() if text]
    if DIGIT.search("".join(filled)):
        return False
    has_label = 0 not in read and cells[0].strip().endswith((":", "："))
    return has_label or 2 * sum(bool(_ABOUT_COLUMN.fullmatch(text)) for text in filled) > len(filled)


def unquote_names(records: Records) -> None:
    """Take off quotation marks that every name of a column has: some exports add them to keep the names as text."""
    for found in records.headings.values():
        if found.column.kind != "name":
            continue
        if all(_QUOTED.fullmatch(cells[found.position]) for _, cells in records.lines if cells[found.position]):
            for _, cells in records.lines:
                cells[found.position] = cells[found.position][1:-1]


def _shape(text: str) -> str:
    """What names of one kind have in common: `WO-12` and `WO-345` are both `a-9`."""
    return re.sub(r"[\d.]+", "9", re.sub(r"[^\W\d_]+", "a", text.strip()))


class _Rows:
    """Tells a table's odd rows from its plain ones, by which they are then judged."""

    def __init__(self, records: Records) -> None:
        self.columns = {found.position: found.column for found in records.headings.values()}
        self.needed = [at for at, column in self.columns.items() if column.required and not column.carries]
        worded = [at for at, column in self.columns.items() if column.required and column.kind != "number"]
        remarks = {text for at in worded for text in records.values(at) if _REMARK.search(text)}
        self.odd = {number for number, cells in records.lines if not remarks.isdisjoint(cells)}
        for at in self.needed:
            self.odd.update(number for number, cells in records.lines if not cells[at])
        if not self.needed and self.columns:
            self.odd.update(number for number, cells in records.lines if not self.filled(cells))
        self.plain = [cells for number, cells in records.lines if number not in self.odd]
        self._shapes = cache(lambda at: set(map(_shape, {cells[at] for cells in self.plain})))

    def filled(self, cells: list[str]) -> dict[int, Column]:
        return {at: column for at, column in self.columns.items() if at < len(cells) and cells[at].strip()}

    def like_data(self, cells: list[str]) -> list[bool]:
        """For each filled cell that can tell, whether it is shaped like others of its column."""
        telling = (at for at, column in self.filled(cells).items() if column.required or not column.numeric)
        return [_shape(cells[at]) in self._shapes(at) for at in telling]


def keep_data(records: Records, titles: list[Line]) -> list[str]:
    """Leave out totals, footers, page titles and the like, and return their texts."""
    rows = _Rows(records)
    above = [n for n, cells in titles if len(alike := rows.like_data(cells)) >= max(len(rows.needed), 2) and all(alike)]
    if above and records.table.name != "settings":
        records.warn(None, None, Message("read.data_above", rows=rows_text(above)), Message("read.move_below"))
    page_titles = {_digitless(cells) for number, cells in titles if number not in above}
    data: list[Line] = []
    skipped: list[Line] = []
    for index, line in enumerate(records.lines):
        number, cells = line
        repeats = page_titles and _digitless(cells) in page_titles and not all(rows.like_data(cells) or [False])
        (skipped if repeats or (number in rows.odd and _is_remark(records, rows, index, data)) else data).append(line)
    if skipped:
        records.note(Message("read.rows_skipped", rows=rows_text(number for number, _ in skipped)))
    records.lines = data
    return [cell for _, cells in skipped for cell in cells if cell]


def _is_remark(records: Records, rows: _Rows, index: int, above: list[Line]) -> bool:
    """Whether an odd row is no data. One that is not recognised either draws a warning."""
    number, cells = records.lines[index]
    filled = rows.filled(cells)
    label = next(filter(None, cells))
    if filled and all(column.kind == "names" for column in filled.values()):  # it goes on with a list
        return False
    if _RULE.fullmatch("".join(cells[at] for at in filled)) or _is_total(records, cells, above):
        return True
    if len(filled) == 1 and _heads_group(records, index, *filled):
        return True
    if _FOOTNOTE.match(label) and not any(rows.like_data(cells)[:1]):
        return True
    if any(rows.like_data(cells)):
        return False
    if (group := _GROUP.fullmatch(label)) and is_closed(group[1]) is False:
        return True
    numbers_only = all(column.numeric and cells[at][0].isdigit() for at, column in filled.items())
    if numbers_only or not rows.plain or all(cells[at] for at in rows.needed):
        return False
    problem = Message("read.row_ignored", text=quoted(label))
    records.diagnostics.warn(Place(records.place, None, number), problem, Message("read.complete_row"))
    return True


def _digitless(cells: list[str]) -> str:
    return re.sub(r"[\d\s]+", "", "".join(cells))


def _is_total(records: Records, cells: list[str], above: list[Line]) -> bool:
    """Whether the row has only numbers beside a word for a total, or only the sums of some rows above it."""
    cut = ((found, cells[found.position].strip("-– ")) for found in records.headings.values())
    filled = [(found, text) for found, text in cut if text]
    others = [found.position for found, text in filled if not found.column.numeric and not _TOTAL.search(text)]
    labels = [cell for cell in cells if _TOTAL.search(cell)]
    complete = all(cells[found.position] for found in records.headings.values() if found.column.required)
    if labels and not others and not complete:
        return True
    # Under a column of names, a total may count the rows.
    if _BARE_TOTAL.fullmatch(next(filter(None, cells))) and all(cells[at].strip() == str(len(above)) for at in others):
        return True
    # A subtotal may repeat the name of its group.
    if not above or (others and not labels) or any(cells[at] != above[-1][1][at] for at in others):
        return False
    if labels and not complete:
        return True
    sums = [(found.position, text) for found, text in filled if found.column.numeric]
    return bool(sums) and all(
        _sums_up(text, (row[at] for _, row in reversed(above)), 2 - bool(labels)) for at, text in sums
    )


def _sums_up(total: str, texts: Iterable[str], least: int) -> bool:
    """Whether it is the sum of the first of these numbers, and of `least` of them or more."""
    with suppress(ValueError):
        left = float(total)
        for count, text in enumerate(texts, 1):
            if abs(left := left - float(text or 0)) < 1e-6 and count >= least:
                return True
            if left < -1e-6:
                break
    return False


def _heads_group(records: Records, index: int, position: int) -> bool:
    """Whether the row only names the part, package or load of the rows below. If so, it hands the name down."""
    carries = any(found.position == position and found.column.carries for found in records.headings.values())
    if not carries or index + 1 == len(records.lines) or (below := records.lines[index + 1][1])[position]:
        return False
    below[position] = records.lines[index][1][position]
    return True


def warn_of_marked_rows(records: Records, sheet: Sheet) -> None:
    for code, marked in (("read.hidden_rows", sheet.hidden), ("read.struck_rows", sheet.struck)):
        if rows := [number for number, _ in records.lines if number in marked and number not in records.closed]:
            records.warn(None, None, Message(code, count=len(rows), rows=rows_text(rows)), Message("read.delete_rows"))


def carry_down(records: Records) -> None:
    """The group's name is carried down, and within one group so is whatever else belongs to the group as a whole."""
    carrying = [found for found in records.headings.values() if found.column.carries]
    carrying.sort(key=lambda found: found.column.name not in ("package", "load"))
    for found in carrying:
        at = found.position
        group = carrying[0].position
        filled = []
        for (_, above), (number, cells) in pairwise(records.lines):
            if not cells[at] and above[at] and (at == group or tidy(cells[group]) == tidy(above[group])):
                cells[at] = above[at]
                filled.append(number)
        if filled:
            records.note(Message("read.carried", column=found.text, rows=rows_text(filled)))


def join_alternatives(records: Records) -> None:
    """Rows that differ only in their tool or autoclave are one row, with a list."""
    lists = [found.position for found in records.headings.values() if found.column.kind == "names"]
    if not lists:
        return
    rest = [found.position for found in records.headings.values() if found.position not in lists]
    own = [found.position for found in records.headings.values() if found.position in rest and not found.column.carries]
    groups: dict[tuple[str, ...], list[Line]] = {}
    same: tuple[str, ...] = ()
    for line in records.lines:
        if not same or any(line[1][at] for at in own):  # else it only goes on with the list of the row above
            same = tuple([line[1][at].strip() for at in rest])
        groups.setdefault(same, []).append(line)
    joined = set()
    for (_, first), *more in (group for group in groups.values() if len(group) > 1):
        pairs = {tuple(cells[at] or first[at] for at in lists) for cells in (first, *(cells for _, cells in more))}
        # One list of each would also allow pairs of a tool and an autoclave that no row gives.
        if len(pairs) == math.prod(len(set(names)) for names in zip(*pairs, strict=True)):
            for at in lists:
                first[at] = "|".join(filter(None, dict.fromkeys([first[at], *(cells[at] for _, cells in more)])))
            joined |= {number for number, _ in more}
    if joined:
        records.lines = [line for line in records.lines if line[0] not in joined]
        records.note(Message("read.alternatives", rows=rows_text(joined)))

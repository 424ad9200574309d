"""The rows under a header: which of them are data, and what merged cells carry down."""

import re
from collections import Counter
from contextlib import suppress
from itertools import pairwise

from autoclave_core.io.diagnostics import Diagnostics, Place, rows_text, some
from autoclave_core.io.parsing.headers import Heading
from autoclave_core.io.parsing.names import tidy
from autoclave_core.io.schema.words import folded
from autoclave_core.io.sources.sheet import Line

_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum|[合总小共]\s*计|汇总)\s*([:(].*|\d+\s*[^\x00-\x7f]+)?", re.DOTALL)
_FOOTNOTE = re.compile(r"(notes?|printed|exported|prepared|制表|审核|批准|备注|注|说明|打印|导出)[^:]{0,8}:|```$")


def check_widths(lines: list[Line], header: list[str], separator: str, place: str, diagnostics: Diagnostics) -> None:
    """A row longer than its header has an unquoted separator in some cell, which shifts all that follow."""
    hint = f'Put "quotation marks" round any cell that holds {separator!r}, or give the extra column a header.'
    usual = Counter(len(cells) for _, cells in lines).most_common(1)
    for number, cells in lines:
        if "\n" in "".join(cells) and any("\n" in cell and cell.count(separator) >= len(header) for cell in cells):
            problem = "a quotation mark seems to take the following rows into one cell"
            diagnostics.warn(Place(place, None, number), problem, "If so, remove the quotation mark.")
        if len(cells) > len(header):
            problem = f"it has {len(cells)} cells under {len(header)} headers"
            if "".join(cells[len(header) :]).strip():
                diagnostics.fault(Place(place, None, number), problem, hint)
            elif len(cells) > usual[0][0]:
                diagnostics.warn(Place(place, None, number), problem, hint)


def note_unheaded(lines: list[Line], header: list[str], place: str, diagnostics: Diagnostics) -> None:
    width = max((len(cells) for _, cells in lines), default=0)
    bare = [index for index in range(width) if index >= len(header) or not header[index].strip()]
    filled = {
        index for _, cells in lines for index in bare[: len(cells)] if index < len(cells) and cells[index].strip()
    }
    if filled:
        diagnostics.note(place, f"ignored cells with no header, in column {some(str(i + 1) for i in sorted(filled))}")


def data_lines(lines: list[Line], headings: dict[str, Heading], place: str, diagnostics: Diagnostics) -> list[Line]:
    """The data, each row cut down to one cell for each heading."""
    positions = [found.position for found in headings.values()]
    header = [found.text for found in headings.values()]
    # A row of data fills all of these; a row of totals has nothing to put in them.
    worded = [i for i, h in enumerate(headings.values()) if h.column.required and h.column.kind != "number"]
    width = max(positions) + 1
    data, skipped = [], []
    for number, cells in lines:
        padded = cells if len(cells) >= width else cells + [""] * width
        picked = ["" if padded[position].isspace() else padded[position] for position in positions]
        complete = len(worded) > 1 and number != lines[-1][0] and all(picked[i] for i in worded)
        blank_or_rule = not "".join(picked).strip("-= ")
        if picked == header or blank_or_rule or (not complete and _is_remark(cells, picked, headings)):
            skipped.append(number)
        else:
            data.append((number, picked))
    if len(data) > 2 and not any(data[-1][1][index] for index in worded) and _sums_up(data):
        skipped.append(data.pop()[0])
    if skipped:
        diagnostics.note(place, f"ignored {rows_text(skipped)}: totals, remarks, rules or repeated headers")
    _carry_down(data, headings, place, diagnostics)
    return data


def _is_remark(cells: list[str], picked: list[str], headings: dict[str, Heading]) -> bool:
    label = next((cell for cell in cells if cell.strip()), "")
    if _FOOTNOTE.match(folded(label)):
        return all(_FOOTNOTE.match(folded(cell)) for cell in picked if cell)
    return bool(_TOTAL.fullmatch(folded(label))) and all(
        cell in ("", "-", label) or found.column.kind in ("whole", "number")
        for cell, found in zip(picked, headings.values(), strict=True)
    )


def _sums_up(data: list[Line]) -> bool:
    """Whether the last row holds nothing but the sums of the columns above it."""
    *above, (_, last) = data
    with suppress(ValueError):
        return all(
            float(cell) > 0 and abs(sum(float(cells[index] or 0) for _, cells in above) - float(cell)) < 1e-6
            for index, cell in enumerate(last)
            if cell
        )
    return False


def _carry_down(data: list[Line], headings: dict[str, Heading], place: str, diagnostics: Diagnostics) -> None:
    """The group's name is carried down, and within one group so is whatever else belongs to the group as a whole."""
    carrying = [index for index, found in enumerate(headings.values()) if found.column.carries]
    names = list(headings)
    carrying.sort(key=lambda index: names[index] not in ("package", "load"))
    for index in carrying:
        group, filled = carrying[0], []
        for (_, above), (number, cells) in pairwise(data):
            if not cells[index] and above[index] and (index == group or tidy(cells[group]) == tidy(above[group])):
                cells[index] = above[index]
                filled.append(number)
        if filled:
            diagnostics.note(place, f"took {names[index]} from the row above in {rows_text(filled)}")

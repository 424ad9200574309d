"""Which row is a table's header, and which column and unit each of its cells means."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted, some
from autoclave_core.io.schema.columns import Column, Table
from autoclave_core.io.schema.words import BLANKS, UNITS, folded, key, nearest, resembled
from autoclave_core.io.sources.sheet import Line

_BRACKETED = re.compile(r"(.+?)[(\[【](.*)[)\]】]\W*", re.DOTALL)
_SUFFIXED = re.compile(r"(.+?)(?:[\s_]in)?[\s_/,-]+([^\s_/,-]+)|(.*[^\x00-\x7f])([a-z]+|%)", re.DOTALL)
_ALL_UNITS = {unit for units in UNITS.values() for unit in units}
_UNIT_COLUMNS = {"unit", "units", "uom", "timeunit", "单位", "时间单位", "长度单位"}
_OWN_NAME, _OTHER_NAME = 1, 2


@dataclass(frozen=True)
class Heading:
    """A header that is understood. Of two for one column, the lower `rank` is taken."""

    text: str
    column: Column
    unit: str | None = None
    rank: int = 0
    position: int = 0

    @property
    def exact(self) -> bool:
        """Whether it goes by the column's own name, or the user has mapped it."""
        return self.rank < _OTHER_NAME

    @property
    def factor(self) -> float:
        if not self.unit or not self.column.unit:
            return 1
        units = UNITS[self.column.unit]
        if self.unit not in units:
            known = {factor: name for name, factor in reversed(units.items())}
            raise CellError(
                f"the unit {quoted(self.unit)} is not known", f"Use one of: {some(sorted(known.values()))}."
            )
        return units[self.unit]


def heading(text: str, table: Table) -> Heading | None:
    plain = folded(text)[:200]
    if match := _BRACKETED.fullmatch(plain):
        stem, unit = match[1], match[2].strip().removeprefix("单位").strip(" :.")
        # Brackets may hold a remark, or the header in the other language.
        if (found := table.by_key.get(key(stem))) and table.by_key.get(key(unit)) is found:
            unit = unit if unit in _ALL_UNITS else ""
    elif key(plain) in table.by_key:
        stem, unit = plain, "%" * plain.endswith("%")
    elif (match := _SUFFIXED.fullmatch(plain)) and (match[2] or match[4]) in _ALL_UNITS:
        stem, unit = match[1] or match[3], match[2] or match[4]
    else:
        return None
    column = table.by_key.get(key(stem))
    if column is None or (column.unit is None and unit in _ALL_UNITS):  # an order's "weight (kg)" is not its weight
        return None
    rank = _OWN_NAME if key(stem) == key(column.name) else _OTHER_NAME
    return Heading(text.strip(), column, unit or None, rank)


def _headings(cells: list[str], table: Table, own: Mapping[str, Heading]) -> list[Heading]:
    found = []
    for position, text in enumerate(cells):
        if text and (mapped := own.get(key(text))):
            bracketed = _BRACKETED.fullmatch(folded(text)[:200]) or _SUFFIXED.fullmatch(folded(text)[:200])
            unit = bracketed[2] if bracketed and bracketed[2] in _ALL_UNITS else None
            found.append(Heading(text.strip(), mapped.column, mapped.unit or unit, 0, position))
        elif text and (known := heading(text, table)):
            found.append(replace(known, position=position))
    return found


def header_index(lines: list[Line], table: Table, own: Mapping[str, Heading]) -> tuple[int, int]:
    """Which of the first lines names the most columns, and how many."""
    counts = [len({h.column.name for h in _headings(cells, table, own)}) for _, cells in lines[: limits.HEADER_ROWS]]
    return (counts.index(max(counts)), max(counts)) if counts else (0, 0)


def read_header(
    line: Line, table: Table, own: Mapping[str, Heading], place: str, diagnostics: Diagnostics
) -> dict[str, Heading]:
    """The headings by their columns' names. `own` holds those of the table `columns`, by their keys."""
    number, cells = line
    taken: dict[str, Heading] = {}
    for found in sorted(_headings(cells, table, own), key=lambda h: h.rank):
        first = taken.setdefault(found.column.name, found)
        if first is not found and first.rank == found.rank:
            problem = f"both {quoted(first.text)} and {quoted(found.text)} mean {found.column.name}"
            diagnostics.fault(Place(place, None, number), problem, "Remove or rename one of them.")
    positions = {found.position for found in taken.values()}
    ignored = [text.strip() for position, text in enumerate(cells) if text.strip() and position not in positions]
    _report_ignored(ignored, table, taken, Place(place, None, number), diagnostics)
    return dict(sorted(taken.items(), key=lambda item: item[1].position))


def _report_ignored(
    ignored: list[str], table: Table, taken: dict[str, Heading], place: Place, diagnostics: Diagnostics
) -> None:
    absent = {spelling: column.name for spelling, column in table.by_key.items() if column.name not in taken}
    for text in ignored[:1000]:
        if key(text) in _UNIT_COLUMNS and any(h.column.unit or h.column.kind == "text" for h in taken.values()):
            hint = "Units are read from a header, a setting's name or the cell: Time (min), or 90 min."
            diagnostics.warn(place, f"the units in the column {quoted(text)} are ignored", hint)
        stem = match[1] if (match := _BRACKETED.fullmatch(folded(text)[:200])) else text
        if close := resembled(stem, absent) or nearest(stem, table.by_name, cutoff=0.8):
            diagnostics.warn(
                place,
                f"the column {quoted(text)} is ignored, though its name is close to {close}",
                "If it is that column, rename it or map it in a table named columns; if not, name it less alike.",
            )
    if ignored:
        diagnostics.note(place.place, f"ignored the columns {some(map(quoted, ignored))}")


def units_below(cells: list[str], headings: dict[str, Heading]) -> dict[str, Heading] | None:
    """The headings with their units, if these cells are a row of units."""
    below = (
        (name, folded(cells[h.position]).strip("()[] ")) for name, h in headings.items() if h.position < len(cells)
    )
    texts = {name: text for name, text in below if text and text not in BLANKS}
    columns = {name: headings[name].column for name in texts}
    if not texts or any(character.isdigit() for text in texts.values() for character in text):
        return None
    if "weight" in texts and texts["weight"] in UNITS["kg"]:  # a mass, which must not pass for an order's weight
        return None
    measured = any(text in UNITS.get(columns[name].unit or "", ()) for name, text in texts.items())
    if not measured and any(column.kind not in ("whole", "number", "moment") for column in columns.values()):
        return None
    return {name: replace(found, unit=texts.get(name, found.unit)) for name, found in headings.items()}

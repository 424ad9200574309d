"""Columns that are none of the table's own, but hold some of them: sizes, periods, times of day and units."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from autoclave_core.io.diagnostics import CellError, Place, quoted, some
from autoclave_core.io.parsing.dates import is_placeholder, read_clock, read_moment
from autoclave_core.io.parsing.headers import Heading, heading, stem_and_unit
from autoclave_core.io.parsing.numbers import NumberCell
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.schema.words import (
    ALL_UNITS,
    BLANKS,
    COUNTS,
    UNITS,
    folded,
    key,
)
from autoclave_core.io.sources.sheet import Line
from autoclave_core.messages import Message

_UNIT_HEADER = re.compile(r"units?( of measure(ment)?)?\b|\b(uom|u/m|un|um)\b|(计量)?单位|einheit")
_TIME_HEADER = re.compile(r"time|hour|zeit|时|^$")
_NUMBERED = re.compile(r"^(alt(ernat(iv)?e)?|备[选用]|替代)|\d+$")
_WORD = re.compile(r"(?<![\d.])(?<!\d )(?<![a-z])([a-z]+|[毫厘]?米|英[寸尺]|分钟|小时|千克|公[斤分]|[秒天吨])")
_UNIT_IN_TITLE = re.compile(
    r"(?:\bunits?|单位|\b(?:size|dimension|length|time|duration|weight|value|all)s?(?: are)?(?: given)?(?: in\b|:))"
    r"\s*[:为=]?\s*(?:in\b(?= \w))?\s*((?:[a-z一-鿿]+\b[\s,、/;]*){1,3})|[(\[](?:in )?(\w+)[)\]]"
)
_SIDES = re.compile(r"(\d[^x×*]*?)\s*[x×*]\s*(\d[^x×*]*?)(?:\s*[x×*]\s*(\d[^x×*]*?))?")
_PERIOD = re.compile(r"(\d.*?)\s*(?:~|至|到|–|—|\bto\b|\s-\s)\s*(\d.*)|(\d[^-]*?)-(\d[^-]*)")
_ALSO_PLAIN_WORDS = {"in", "day", "days", "second", "m", "h", "s", "d", "g", "t", "天"}
_SAMPLE = 200  # different values by which a column is judged


def sample(records: Records, position: int) -> list[str]:
    """Return the first different texts of a column, without those that mean nothing."""
    return [text for text in records.values(position)[:_SAMPLE] if folded(text) not in BLANKS]


def mostly(read: Callable[[str], object], texts: Iterable[str]) -> bool:
    """Whether there are texts, and most can be read so."""
    votes = []
    for text in texts:
        votes.append(False)
        with suppress(CellError):
            votes[-1] = read(text) is not None
    return 2 * sum(votes) > len(votes)


def _derive(records: Records, found: Heading, texts: Iterable[str], *sources: int) -> None:
    """Give a column these texts, which were made from other columns of the file."""
    for (_, cells), text in zip(records.lines, texts, strict=True):
        cells.append(text)
    records.headings[found.column.name] = replace(found, position=len(records.lines[0][1]) - 1, sources=sources)


def reshape(records: Records) -> None:
    """Split a column that holds several of the table's, and join those that make one."""
    for position in records.ignored if records.lines else ():
        _split(records, position, ("length_mm", "width_mm", "height_mm"), _SIDES)
        _split(records, position, ("start", "end"), _PERIOD)
        _join(records, position)


def _split(records: Records, position: int, names: tuple[str, ...], form: re.Pattern[str]) -> None:
    if any(name in records.headings or name not in records.table.by_name for name in names[:2]):
        return
    if not mostly(lambda text: form.fullmatch(folded(text)[:100]), sample(records, position)):
        return
    split = []
    for text in records.texts(position):
        parts = [*filter(None, match.groups())] if (match := form.fullmatch(folded(text)[:100])) else [text, text]
        unit = parts[-1].lstrip("0123456789., ")  # which 120x80 cm gives only once
        split.append([NumberCell(part, unit=unit, exact=False) if unit in ALL_UNITS else part for part in (*parts, "")])
    header = records.headers[position].strip()
    for index, name in enumerate(names):
        if name not in records.headings and any(parts[index] for parts in split):
            found = Heading(header, records.table.by_name[name], stem_and_unit(header)[1])
            _derive(records, found, (parts[index] for parts in split), position)


def _join(records: Records, position: int) -> None:
    """A date with its time of day beside it; or `Tool 1`, `Tool 2` and so on."""
    listed = heading(_NUMBERED.sub("", key(records.headers[position])), records.table)
    if listed and listed.column.kind == "names":
        first = records.headings.get(
            listed.column.name, replace(listed, text=records.headers[position], position=position)
        )
        pairs = zip(records.texts(first.position), records.texts(position), strict=True)
        return _derive(
            records, first, ("|".join(filter(None, dict.fromkeys(pair))) for pair in pairs), *first.origins, position
        )
    for found in [found for found in records.headings.values() if found.column.kind == "moment" and not found.sources]:
        days, times = sorted((position, found.position))
        if times != days + 1 or not _TIME_HEADER.search(folded(records.headers[times])):
            continue
        clocks = sample(records, times)
        if mostly(read_moment, sample(records, days)) and mostly(
            lambda text: read_clock(text) if len(text) > 2 else None, clocks
        ):
            pairs = zip(records.texts(days), records.texts(times), strict=True)
            return _derive(records, found, (_with_time(*pair) for pair in pairs), days, times)


def _with_time(day: str, clock: str) -> str:
    if not day or not clock or is_placeholder(day):
        return day
    with suppress(CellError):
        seconds = read_clock(clock)
        clock = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return type(day)(f"{day.removesuffix(':00:00').removesuffix(' 00').removesuffix(' 00:00')} {clock}")


def take_units_below(records: Records) -> None:
    """The first row under the header may give the units."""
    cells = records.lines[0][1] if records.lines else []
    below = ((found, folded(cells[found.position]).strip("()[] ")) for found in records.headings.values() if cells)
    texts = [(found, text) for found, text in below if text and text not in BLANKS]
    if not texts or any(character.isdigit() for _, text in texts for character in text):
        return
    measured = any(text in UNITS.get(found.column.unit or "", ()) for found, text in texts)
    if measured or all(found.column.numeric or found.column.kind == "moment" for found, _ in texts):
        del records.lines[0]
        for found, text in texts:
            _give_unit(records, found, text)


def _give_unit(records: Records, found: Heading, unit: str) -> None:
    if found.column.name == "weight" and unit in UNITS["kg"]:
        records.disown("weight", Message("read.weight_is_mass"))
    else:
        records.headings[found.column.name] = replace(found, unit=unit)


def take_units(records: Records, titles: list[Line], remarks: list[str]) -> None:
    """A unit counts wherever it is stated. The nearest wins: a column of units, the header, a group's name, a title."""
    groups = titles[-1][1] if titles else []
    # A line with one cell at its left, or that speaks of a unit, is a title.
    if not any(groups[1:]) or re.search(r"\bunit|单位|s in ", folded(" ".join(groups))):
        groups = []
    text = folded("\0".join([*(" ".join(cells) for _, cells in titles[: len(titles) - bool(groups)]), *remarks]))
    in_titles = {word for phrase in _UNIT_IN_TITLE.findall(text) for word in _WORD.findall("".join(phrase))}
    mentioned = set(_WORD.findall(text)) - _ALSO_PLAIN_WORDS
    for found in [found for found in records.headings.values() if found.column.unit not in (None, "share")]:
        factors = UNITS[found.column.unit or ""]
        group = next(filter(None, groups[found.origins[0] :: -1]), "")
        stated = {stem_and_unit(f"x {group}")[1] or ""} & factors.keys() or in_titles & factors.keys()
        if len({factors[unit] for unit in stated}) > 1 and not found.stated_unit:
            problem = Message("read.two_units", units=sorted(stated))
            records.fault(None, found.column.name, problem, Message("read.unit_in_header"))
        elif stated and not found.stated_unit:
            _give_unit(records, found, min(stated))
        elif (other := stated or mentioned & factors.keys()) and _size(found) not in map(factors.get, other):
            problem = Message("read.unit_overruled", taken=found.unit or found.column.unit, other=min(other))
            records.warn(None, found.column.name, problem, Message("read.unit_in_header"))
    _take_unit_columns(records)


def _size(found: Heading) -> float | None:
    return UNITS[found.column.unit or ""].get(found.unit or found.column.unit or "")


def _take_unit_columns(records: Records) -> None:
    stems = {key(stem_and_unit(text)[0]): position for position, text in enumerate(records.headers) if key(text)}
    offered: dict[int, tuple[set[str], str]] = {}  # the units in each such column, and what its header says they are of
    for position in records.ignored:
        header = folded(records.headers[position])
        units = {folded(text).strip(".") for text in sample(records, position)}
        if units and (_UNIT_HEADER.search(header) or all(len(unit) > 1 and unit in ALL_UNITS for unit in units)):
            offered[position] = units, key(_UNIT_HEADER.sub("", header))
    for found in list(records.headings.values()) if offered else ():
        name = found.column.name
        at = found.origins[0]
        known = {"weight": UNITS["kg"], "value": ALL_UNITS}.get(name) or UNITS.get(found.column.unit or "", {})
        # The column that names this one, else the next that names no other, else the one before.
        suited = [p for p, (units, of) in offered.items() if not units.isdisjoint(known) and stems.get(of, at) == at]
        suited.sort(key=lambda p: (offered[p][1] not in stems, p < at, abs(p - at)))
        if not suited or (
            found.stated_unit
            and suited[0] != at + 1
            and offered[suited[0]][1] not in stems
            and not found.column.required
        ):
            continue
        records.accounted.add(suited[0])
        if name == "weight":
            _give_unit(records, found, "kg")
            continue
        for _, cells in records.lines:
            if (text := cells[found.position]) and (unit := folded(cells[suited[0]]).strip(".")) and unit not in BLANKS:
                cells[found.position] = NumberCell(text, unit=unit, exact=getattr(text, "exact", False))
        problem = Message("read.units_from", column=found.text, units=quoted(records.headers[suited[0]]))
        if (
            found.stated_unit
            and name != "value"
            and {known.get(unit) for unit in offered[suited[0]][0]} != {found.factor}
        ):
            records.warn(None, None, problem, Message("read.unit_in_header"))
        else:
            records.note(problem)
    for position, (units, of) in offered.items():
        harmless = units <= COUNTS or stems.get(of) in records.ignored
        if (
            position in records.ignored
            and not harmless
            and any(h.column.numeric or h.column.kind == "text" for h in records.headings.values())
        ):
            place = Place(records.place, records.headers[position].strip())
            problem = Message("read.units_ignored", units=some(map(quoted, sorted(units))))
            records.diagnostics.warn(place, problem, Message("read.unit_in_header"))
        records.accounted.add(position)

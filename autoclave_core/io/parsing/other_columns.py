"""Columns that are none of the table's own: what they hold of those, and whether the rest can safely be ignored."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from autoclave_core.io.diagnostics import CellError, Place, quoted, some
from autoclave_core.io.parsing.data_rows import is_closed
from autoclave_core.io.parsing.dates import is_placeholder, read_clock, read_moment
from autoclave_core.io.parsing.headers import Heading, heading, stem_and_unit
from autoclave_core.io.parsing.numbers import NumberCell
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import (
    ALL_UNITS,
    BLANKS,
    COUNTS,
    PRIORITIES,
    UNITS,
    YES_NO,
    folded,
    key,
    nearest,
    resembled,
)
from autoclave_core.io.sources.sheet import Line
from autoclave_core.messages import Message

_UNIT_HEADER = re.compile(r"units?( of measure(ment)?)?\b|\b(uom|u/m|un|um)\b|(计量)?单位|einheit")
_AMOUNT = re.compile(r"(0|[1-9]\d{0,3})([.,]\d+)? ?(ea|pcs?|件)?")
_START_HEADER = re.compile(r"start|earliest|begin|not before|available|开[始工]|最早")
_TIME_HEADER = re.compile(r"time|hour|zeit|时|^$")
_FLAG_HEADER = re.compile(r"delet|clos|cancel|scrap|block|activ|hold|删除|关闭|报废|[启停]用|是否完")
_NUMBERED = re.compile(r"^(alt(ernat(iv)?e)?|备[选用]|替代)|\d+$")
_WORD = re.compile(r"(?<![\d.])(?<!\d )(?<![a-z])([a-z]+|[毫厘]?米|英[寸尺]|分钟|小时|千克|公[斤分]|[秒天吨])")
_UNIT_IN_TITLE = re.compile(
    r"(?:\bunits?|单位|\b(?:size|dimension|length|time|duration|weight|value|all)s?(?: are)?(?: given)?(?: in\b|:))"
    r"\s*[:为=]?\s*(?:in\b(?= \w))?\s*((?:[a-z一-鿿]+\b[\s,、/;]*){1,3})|[(\[](?:in )?(\w+)[)\]]"
)
_DATE_LIKE = re.compile(r"\d月|w\d|\d[/.-]\d+[/.-]\d|^\d\d?/\d")
_CLOSED_WORD = re.compile(r"cancel|scrap|closed|取消|作废|报废|关闭")
_STATUS_HEADER = re.compile(r"status|\bstate|condition|zustand|状[态况]")
_SIDES = re.compile(r"(\d[^x×*]*?)\s*[x×*]\s*(\d[^x×*]*?)(?:\s*[x×*]\s*(\d[^x×*]*?))?")
_PERIOD = re.compile(r"(\d.*?)\s*(?:~|至|到|–|—|\bto\b|\s-\s)\s*(\d.*)|(\d[^-]*?)-(\d[^-]*)")
_ALSO_PLAIN_WORDS = {"in", "day", "days", "second", "m", "h", "s", "d", "g", "t", "天"}
_SAMPLE = 200  # different values by which a column is judged


def _filled(records: Records, position: int) -> list[str]:
    return [text for text in records.values(position)[:_SAMPLE] if folded(text) not in BLANKS]


def _holds(read: Callable[[str], object], texts: Iterable[str]) -> bool:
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
    if not _holds(lambda text: form.fullmatch(folded(text)[:100]), _filled(records, position)):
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
        clocks = _filled(records, times)
        if _holds(read_moment, _filled(records, days)) and _holds(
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
        header, units = (
            folded(records.headers[position]),
            {folded(text).strip(".") for text in _filled(records, position)},
        )
        if units and (_UNIT_HEADER.search(header) or all(len(unit) > 1 and unit in ALL_UNITS for unit in units)):
            offered[position] = units, key(_UNIT_HEADER.sub("", header))
    for found in list(records.headings.values()) if offered else ():
        name, at = found.column.name, found.origins[0]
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


def account_for_rest(records: Records) -> None:
    """Warn of each ignored column that looks like one that the table lacks, or holds a status or amounts."""
    table, ignored = records.table, records.ignored[:1000]
    if not ignored:
        return
    present = {name for name, found in records.headings.items() if records.values(found.position)}
    lacking = [column for column in table.columns if column.name not in present]
    spellings = {word: c.name for word, c in table.by_key.items() if c in lacking and c.name not in records.headings}
    numbers = []
    for position in ignored:
        header, texts = records.headers[position].strip(), _filled(records, position)
        stem, unit = stem_and_unit(header)
        close = resembled(stem, spellings) or nearest(stem, [column.name for column in table.columns], cutoff=0.8)
        if close and key(header):
            problem = Message("read.close_name", name=table.by_name[close].label(records.language))
        elif not texts:
            continue
        elif alike := [c.label(records.language) for c in lacking if _looks_like(c, stem, unit, texts)]:
            problem = Message("read.looks_like", names=alike, sample=quoted(texts[0]))
        elif table.required and _is_status(stem, texts):
            problem = Message("read.looks_like_status", words=some(map(quoted, texts)))
        else:
            numbers += [quoted(header)] * (bool(header) and _are_amounts(texts))
            continue
        records.diagnostics.warn(Place(records.place, header or None), problem, Message("read.map_or_ignore"))
    if numbers and table.required:
        problem = Message("read.numbers_ignored", columns=some(numbers), count=len(numbers))
        records.warn(None, None, problem, Message("read.map_or_ignore"))
    if named := [quoted(header) for position in ignored if (header := records.headers[position].strip())]:
        records.note(Message("read.columns_ignored", columns=some(named)))


def _looks_like(column: Column, stem: str, unit: str | None, texts: list[str]) -> bool:
    if column.unit:
        units = {unit} | {
            getattr(text, "unit", "") or folded(text).lstrip("0123456789., ") for text in texts if text[0].isdigit()
        }
        return not units.isdisjoint(UNITS[column.unit])
    if column.name == "due" or (column.name == "release" and _START_HEADER.search(stem)):
        dated = [text for text in texts if not is_placeholder(text)]
        return _holds(read_moment, dated) or _holds(lambda text: _DATE_LIKE.search(folded(text)), dated)
    words = PRIORITIES if column.name == "priority" else column.words
    return bool(words and len(texts) > 1 and all(key(text) in words.meanings for text in texts))


def _are_amounts(texts: list[str]) -> bool:
    """Whether they are numbers, but not codes or the rows' own numbers."""
    if not all(_AMOUNT.fullmatch(folded(text)) for text in texts):
        return False
    return len(texts) < 3 or texts != [str(number) for number in range(1, len(texts) + 1)]


def _is_status(stem: str, texts: list[str]) -> bool:
    """Whether it is named so, holds a word such as `Closed`, or has ticks under such a header."""
    if any(is_closed(text) or _CLOSED_WORD.search(folded(text)) for text in texts):
        return True
    if _STATUS_HEADER.search(stem):
        return None in map(is_closed, texts)
    ticks = all(key(text) in {"x", *YES_NO.meanings} for text in texts)
    return ticks and bool(_FLAG_HEADER.search(stem) or is_closed(stem))

"""Which rows are a table's header, and which column and unit each of its cells means."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.schema.columns import Column, Table
from autoclave_core.io.schema.words import ALL_UNITS, COUNTS, DATE_ORDERS, UNITS, folded, key
from autoclave_core.io.sources.sheet import Line
from autoclave_core.messages import Message

_BRACKETED = re.compile(r"(.+?)[(\[【](.*)[)\]】]\W*", re.DOTALL)
_BRACKETS = re.compile(r"[(\[【][^)\]】]*[)\]】]")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_]in)?[\s_/,-]+([^\s_/,-]+)|(.*[^\x00-\x7f])([a-z]+|%)", re.DOTALL)
_CHINESE = re.compile("[一-鿿]+")
DIGIT = re.compile(r"\d")
_MAPPED, _OWN_NAME, _OTHER_NAME, _HALF_KNOWN, _LOOSE_NAME = range(5)


@dataclass(frozen=True)
class Heading:
    """A header that is understood. Of two for one column, the lower `rank` is taken."""

    text: str
    column: Column
    unit: str | None = None
    rank: int = _MAPPED
    position: int = 0
    form: str | None = None  # one of `words.FORMS`
    words: Mapping[str, str] = field(default_factory=dict)  # what the user's own words mean, by their keys
    sources: tuple[int, ...] = ()  # the file's columns, where its cells were split from one or joined from several

    @property
    def origins(self) -> tuple[int, ...]:
        return self.sources or (self.position,)

    @property
    def mapped(self) -> bool:
        return self.rank == _MAPPED

    @property
    def exact(self) -> bool:
        """Whether it goes by the column's own name, or the user has mapped it."""
        return self.rank < _OTHER_NAME

    @property
    def loose(self) -> bool:
        """Whether it goes by one of the column's `loose_names`."""
        return self.rank == _LOOSE_NAME

    @property
    def stated_unit(self) -> str | None:
        """The unit that the header gives, if only as `length_mm` does."""
        unit = self.column.unit
        return self.unit or (unit if self.column.stem != self.column.name and self.rank == _OWN_NAME else None)

    @property
    def factor(self) -> float:
        if not self.unit or not self.column.unit:
            return 1
        if self.unit not in UNITS[self.column.unit]:
            problem = Message("read.unknown_unit", unit=quoted(self.unit))
            raise CellError(problem, Message("read.use_one_of", choices=self.column.units))
        return UNITS[self.column.unit][self.unit]


# What the user's own headers mean, by their keys. None is for one that is to be ignored.
Choices = Mapping[str, Heading | None]


def language_of(headings: Iterable[Heading]) -> str:
    chinese = [bool(_CHINESE.search(found.text)) for found in headings]
    return "zh" if 2 * sum(chinese) > len(chinese) else "en"


def stem_and_unit(text: str) -> tuple[str, str | None]:
    """A header without the unit or the remark at its end, and the unit if it is a known one."""
    plain = folded(text)[:200]
    if match := _BRACKETED.fullmatch(plain):
        unit = match[2].strip().removeprefix("单位").strip(" :.")
        return match[1], unit if unit in ALL_UNITS else None
    if (match := _SUFFIXED.fullmatch(plain)) and (unit := match[2] or match[4]) in ALL_UNITS:
        return match[1] or match[3], unit
    return plain, None


def heading(text: str, table: Table, own: Choices | None = None) -> Heading | None:
    if own and key(text) in own:
        mapped = own[key(text)]
        return mapped and replace(mapped, text=text.strip(), unit=mapped.unit or stem_and_unit(text)[1], rank=_MAPPED)
    plain = folded(text)[:200]
    rest = _BRACKETS.sub("", plain)
    brackets = "".join(_BRACKETS.findall(plain)[:1])
    halves = "".join(_CHINESE.findall(rest)), _CHINESE.sub("", rest).strip(" \n/|-")
    if not all(halves) or halves[1] in ALL_UNITS or not key(halves[1]):
        return _named(text, plain, table)
    # The header is given in two languages.
    known = [found for half in halves if (found := _named(text, half + brackets, table))]
    known = [found for found in known if not found.loose] or known
    if len({found.column.name for found in known}) != 1:
        return None
    return known[-1] if len(known) == 2 else replace(known[-1], rank=max(known[-1].rank, _HALF_KNOWN))


def _named(text: str, plain: str, table: Table) -> Heading | None:
    stem, unit = stem_and_unit(plain)
    remark = match[2].strip() if (match := _BRACKETED.fullmatch(plain)) else ""
    if not match and key(plain) in table.by_key:
        stem = plain
        unit = "%" * plain.endswith("%")
    column = table.by_key.get(key(stem))
    if column is None and (counted := _SUFFIXED.fullmatch(plain)) and counted[2] in COUNTS:  # as in 数量/件
        column = table.by_key.get(key(counted[1]))
        column = column if column and column.kind == "whole" else None
    if column is None or (column.unit is None and unit):  # an order's "weight (kg)" is not its weight
        return None
    # Brackets may also hold the header in the other language, or show how dates are written.
    if not unit and table.by_key.get(key(remark)) is not column:
        unit = remark
    rank = _OWN_NAME if key(stem) == key(column.name) else _OTHER_NAME
    if key(stem) in map(key, column.loose_names.split()):
        rank = _LOOSE_NAME
    return Heading(text.strip(), column, unit or None, rank, form=DATE_ORDERS.meanings.get(key(remark)))


def headings_in(cells: list[str], table: Table, own: Choices) -> list[Heading]:
    return [
        replace(found, position=at) for at, text in enumerate(cells) if text and (found := heading(text, table, own))
    ]


def named_in(cells: list[str], table: Table, own: Choices) -> set[str]:
    return {found.column.name for found in headings_in(cells, table, own)}


class Header(NamedTuple):
    """The lines from `first` up to `end`, with the text that stands for each column, and the columns that they name."""

    first: int
    end: int
    cells: list[str]
    named: set[str]


def find_header(lines: list[Line], table: Table, own: Choices) -> Header:
    """The first line that names all that is needed; else the one that names the most, or has the most words."""
    best = Header(0, 0, [], set())
    best_rank = (-1, 0)
    for index in range(min(len(lines), limits.HEADER_ROWS)):
        header = header_at(lines, index, table, own)
        if header.named >= table.needed and len(header.named) > 1:
            return header
        words = sum(not DIGIT.search(cell) for cell in header.cells if cell.strip())
        if (rank := (len(header.named) * (words > 1), words)) > best_rank:
            best = header
            best_rank = rank
    return best


def header_at(lines: list[Line], index: int, table: Table, own: Choices) -> Header:
    """The header that this line would be, with the next if that names the columns under a group's name."""
    top = lines[index][1]
    single = Header(index, index + 1, top, named_in(top, table, own))
    below = lines[index + 1][1] if index + 1 < len(lines) else []
    if DIGIT.search(_BRACKETS.sub("", "".join(below))):  # a line of data
        return single

    def is_known(text: str) -> bool:
        return (found := heading(text, table, own)) is not None and found.rank < _HALF_KNOWN

    cells = []
    group = ""
    adds = False
    for upper, lower in zip_longest(map(str.strip, top), map(str.strip, below), fillvalue=""):
        group = upper or group
        joined = f"{group} {lower}".strip()
        known = (
            next(filter(is_known, (joined, f"{lower} {group}", lower)), None) if key(lower) and lower != upper else None
        )
        if (
            known == lower
            and (unit := stem_and_unit(group)[1])
            and is_known(f"{lower} ({unit})")
            and not stem_and_unit(lower)[1]
        ):
            known = f"{lower} ({unit})"
        stays = lower in ("", upper) or (is_known(upper) and not stem_and_unit(joined)[1])
        cells.append(known or (upper if stays else joined))
        adds |= bool(known)
    named = named_in(cells, table, own) if adds else set()
    # A title adds nothing to the header below it.
    joins = len(named) >= len(single.named) and named > named_in(below, table, own)
    return Header(index, index + 2, cells, named) if joins else single

"""Names of orders, parts, tools and autoclaves: kept as typed, but for what a keyboard or spreadsheet slips in."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.parsing.dates import MONTHS
from autoclave_core.io.schema.words import nearest
from autoclave_core.messages import Message

# Barcode scanners add control characters, and the libraries that draw and write a plan cannot hold them.
_CONTROLS = (*range(9), 11, 12, *range(14, 32), *range(0x7F, 0xA0), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF)
_UNSEEN = "".join(map(chr, _CONTROLS)) + "\u200b\u200e\u200f\u2060\ufeff"
_DASHES = "‐‑‒–—―−﹣－"
_NARROW = {code + 0xFEE0: code for code in range(128) if chr(code).isalnum()}
_PLAIN = _NARROW | dict.fromkeys(map(ord, _UNSEEN)) | dict.fromkeys(map(ord, "\u00a0\u3000"), " ")
_JOINERS = str.maketrans(_DASHES + "．／＿", "-" * len(_DASHES) + "./_")
_JOINER = re.compile(rf"(?<=[0-9A-Za-z])[{_DASHES}．／＿](?=[0-9A-Za-z])")
_WHOLE_WITH_POINT = re.compile(r"(0|[1-9][0-9]*)\.0+")
_TEXT_FORMULA = re.compile(r"""="([^"]*)"|'([^']*)""")  # how exports keep Excel from dropping leading zeros
_MONTH = "|".join(month.title() for month in MONTHS if len(month) == 3)
_TURNED_DATE = re.compile(rf"\d{{1,2}}-({_MONTH})(-\d\d)?|({_MONTH})-\d\d|\d{{1,2}}月\d{{1,2}}日")
_TURNED_NUMBER = re.compile(r"\d(\.\d+)?E\+\d\d")
_LIST_MARKS = re.compile(r"[;,、；，｜\n]")
_OTHER_MARKS = re.compile(r"\s*(?:[/／\\]|\bor\b|或)\s*|\s+")
_CODE_IN_BRACKETS = re.compile(r"[\[【]([^\]】]+)[\]】][^\[【|]*")  # as in [RIB] Wing rib
_COMPARISONS = 50_000  # spent on suggestions, each of which costs a pass over all names


class DateCell(str):
    """The text of a cell that its spreadsheet holds as a date or a time."""


class MonthCell(DateCell):
    """The first day of a month, in a cell that shows no day."""


def tidy(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(_PLAIN))
        text = _JOINER.sub(lambda match: match[0].translate(_JOINERS), text)
    text = text.strip()
    if match := _TEXT_FORMULA.fullmatch(text):
        return tidy(match[1] or match[2] or "")
    return match[1] if (match := _WHOLE_WITH_POINT.fullmatch(text)) else text


def read_name(text: str) -> str:
    name = tidy(text)
    if isinstance(text, DateCell) or _TURNED_DATE.fullmatch(name):
        raise CellError(Message("read.turned_date", text=quoted(text)), Message("read.format_as_text"))
    if _TURNED_NUMBER.fullmatch(name):
        raise CellError(Message("read.lost_digits", text=quoted(text)), Message("read.format_as_text"))
    if not 0 < len(name) <= limits.NAME_LENGTH:
        raise CellError(
            Message("read.no_name", text=quoted(text)), Message("read.name_length", most=limits.NAME_LENGTH)
        )
    return name


def copies(name: str, quantity: int) -> list[str]:
    return [name] if quantity == 1 else [f"{name}/{copy}" for copy in range(1, quantity + 1)]


def _loose(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name.translate(_JOINERS)).split()).strip('"')


def split_list(text: str) -> list[str]:
    """Return the names in a list, for where no table defines them."""
    return [name for piece in text.split("|") for name in map(tidy, _LIST_MARKS.split(piece)) if name]


class Register:
    """The names that one table defines, for the others to refer to."""

    def __init__(self, noun: str, place: str, names: Iterable[str]) -> None:
        self.noun = noun
        self.place = place
        self.names = dict.fromkeys(names)
        self._problems: dict[str, Message] = {}

    @cached_property
    def _by_loose(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.names:
            found[_loose(name)] = None if _loose(name) in found else name
        return found

    def find(self, name: str) -> str | None:
        """Return the defined name that this one means, whatever its spaces, dashes, quotes or width of characters."""
        if name in self.names:
            return name
        if found := self._by_loose.get(_loose(name)):
            return found
        coded = _CODE_IN_BRACKETS.fullmatch(name)
        return self._by_loose.get(_loose(coded[1])) if coded else None

    def one(self, name: str) -> str:
        if found := self.find(name):
            return found
        if name not in self._problems:
            self._problems[name] = self._unknown(name)
        raise CellError(self._problems[name], Message("read.correct_name", place=self.place))

    def several(self, text: str) -> tuple[str, ...]:
        """The names in a list. A comma or the like separates them unless it belongs to a defined name."""
        if all(name in self.names for name in text.split("|")):
            return tuple(text.split("|"))
        pieces: list[str] = []
        for piece in map(tidy, text.split("|")):
            pieces += [piece] if self.find(piece) else map(tidy, _LIST_MARKS.split(piece))
        names: list[str] = []
        for piece in filter(None, pieces):
            # A slash or a space is common inside a name, so it separates only names that are all known.
            parts = [piece] if self.find(piece) else _OTHER_MARKS.split(piece)
            names += parts if all(map(self.find, parts)) else [piece]
        return tuple(self.one(read_name(name)) for name in names)

    def _unknown(self, name: str) -> Message:
        values = {"noun": Message(f"common.noun_{self.noun}"), "name": quoted(name)}
        if len(self._problems) * len(self.names) < _COMPARISONS:
            for known in self.names:
                if known.lstrip("0") == name.lstrip("0"):
                    return Message("read.zeros_lost", nearest=quoted(known), **values)
            if close := nearest(name, self.names, cutoff=0.3):
                return Message("read.unknown_nearest", nearest=quoted(close), **values)
        return Message("read.unknown", **values)

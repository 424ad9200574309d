"""Names of orders, parts, tools and autoclaves: kept as typed, but for what a keyboard or spreadsheet slips in."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.parsing.dates import MONTHS
from autoclave_core.io.schema.words import nearest

_UNSEEN = "\x00\u200b\u200e\u200f\u2060\ufeff"
_DASHES = "‐‑‒–—―−﹣－"
_NARROW = {code + 0xFEE0: code for code in range(128) if chr(code).isalnum()}
_PLAIN = _NARROW | dict.fromkeys(map(ord, _UNSEEN)) | dict.fromkeys(map(ord, "\u00a0\u3000"), " ")
_JOINERS = str.maketrans(_DASHES + "．／＿", "-" * len(_DASHES) + "./_")
_JOINER = re.compile(rf"(?<=[0-9A-Za-z])[{_DASHES}．／＿](?=[0-9A-Za-z])")
_WHOLE_WITH_POINT = re.compile(r"(0|[1-9][0-9]*)\.0+")
_TEXT_FORMULA = re.compile(r'="([0-9][0-9-]*)"')  # how exports keep Excel from dropping leading zeros
_MONTH = "|".join(month.title() for month in MONTHS if len(month) == 3)
_TURNED_DATE = re.compile(rf"\d{{1,2}}-({_MONTH})(-\d\d)?|({_MONTH})-\d\d|\d{{1,2}}月\d{{1,2}}日")
_TURNED_NUMBER = re.compile(r"\d(\.\d+)?E\+\d\d")
_LIST_MARKS = re.compile(r"[;,、；，｜\n]")
_AS_TEXT = "Format the column as Text, then type the name again."
_COMPARISONS = 50_000  # spent on suggestions, each of which costs a pass over all names


class DateCell(str):
    """The text of a cell that its spreadsheet holds as a date or a time."""

    __slots__ = ()


def tidy(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(_PLAIN))
        text = _JOINER.sub(lambda match: match[0].translate(_JOINERS), text)
    text = text.strip()
    match = _WHOLE_WITH_POINT.fullmatch(text) or _TEXT_FORMULA.fullmatch(text)
    return match[1] if match else text


def read_name(text: str) -> str:
    name = tidy(text)
    if isinstance(text, DateCell) or _TURNED_DATE.fullmatch(name):
        raise CellError(f"{quoted(text)} is a date: Excel turns a name such as 13-1 into one", _AS_TEXT)
    if _TURNED_NUMBER.fullmatch(name):
        raise CellError(f"{quoted(text)} has lost digits: Excel shortens long numbers", _AS_TEXT)
    if not 0 < len(name) <= limits.NAME_LENGTH:
        raise CellError(f"{quoted(text)} cannot be a name", f"Give it 1 to {limits.NAME_LENGTH:,} characters.")
    return name


def copies(name: str, quantity: int) -> list[str]:
    return [name] if quantity == 1 else [f"{name}/{copy}" for copy in range(1, quantity + 1)]


def _loose(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name.translate(_JOINERS)).split())


class Register:
    """The names that one table defines, for the others to refer to."""

    def __init__(self, noun: str, table: str, names: Iterable[str]) -> None:
        self.noun, self.table = noun, table
        self.names = dict.fromkeys(names)
        self._hints: dict[str, str] = {}

    @cached_property
    def _by_loose(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.names:
            found[_loose(name)] = None if _loose(name) in found else name
        return found

    def find(self, name: str) -> str | None:
        """The defined name, where this one differs from it only in spaces, dashes or the width of characters."""
        return name if name in self.names else self._by_loose.get(_loose(name))

    def one(self, name: str) -> str:
        if found := self.find(name):
            return found
        if name not in self._hints and len(self._hints) * len(self.names) < _COMPARISONS:
            self._hints[name] = self._hint(name)
        raise CellError(
            f"there is no {self.noun} {quoted(name)}{self._hints.get(name, '')}",
            f"Correct the name, or add it to the table {self.table}.",
        )

    def several(self, text: str) -> tuple[str, ...]:
        """The names in a list. A comma or the like parts them unless it belongs to a defined name."""
        pieces: list[str] = []
        for piece in map(tidy, text.split("|")):
            pieces += [piece] if self.find(piece) else map(tidy, _LIST_MARKS.split(piece))
        return tuple(self.one(read_name(piece)) for piece in pieces if piece)

    def _hint(self, name: str) -> str:
        for known in self.names:
            if known.lstrip("0") == name.lstrip("0"):
                return f"; the nearest is {quoted(known)}, so leading zeros may have been lost"
        close = nearest(name, self.names, cutoff=0.3)
        return f"; the nearest is {quoted(close)}" if close else ""

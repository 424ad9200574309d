"""What a spreadsheet's number format says that a number is."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.parsing.names import DateCell, MonthCell
from autoclave_core.io.parsing.numbers import NumberCell
from autoclave_core.io.schema.words import ALL_UNITS, folded

# Formats that workbooks give by number alone; those from 27 up are the East Asian ones.
BUILT_IN = {
    **dict.fromkeys((14, 15, 16, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 58), "yyyy-mm-dd"),
    **dict.fromkeys((17, 57), "yyyy-mm"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47, 55, 56), "hh:mm"),
    **dict.fromkeys((9, 10), "0%"),
    2: "0.00",
    22: "yyyy-mm-dd hh:mm",
}
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]|am/pm|(general|e[-+]|.)', re.IGNORECASE | re.DOTALL)
# Words, the first digits, any thousands, decimals, any fraction or power of ten, and more words.
_DISPLAYED = re.compile(r"(\D*)(\d+)(?:[.,'’\s]\d{3}(?!\d))*(?:[.,](\d+))?(?: \d+/\d+|E[+-]\d+)?(\D*)")
_MONTH_SHOWN = re.compile(r"[^\W\d]+\W+[2-9]\d(\d\d)?|\d\d?\W\d{4}|\d{4}\D\d\d?月?")


class _Format(NamedTuple):
    code: str  # without the words
    pieces: tuple[str | None, ...]  # the words, with None for each digit before the point
    unit: str

    @property
    def has_time(self) -> bool:
        return any(sign in self.code for sign in "hs[")

    @property
    def has_date(self) -> bool:
        return "y" in self.code or "d" in self.code or ("m" in self.code and not self.has_time)


@lru_cache(maxsize=256)
def _parsed(pattern: str) -> _Format:
    code = ""
    pieces: list[str | None] = []
    for in_quotes, escaped, sign in _TOKEN.findall(pattern):
        sign = "#" if sign.lower() == "general" else sign.lower()
        if sign == ";":
            break
        if sign in ("0", "#", "?") and "." not in code:
            pieces.append(None)
        elif word := in_quotes or escaped or sign * (sign in "- " or not sign.isascii()):
            pieces.append(word)
        code += sign
    words = folded("".join(filter(None, pieces)))
    return _Format(code.strip(), tuple(pieces), words if words in ALL_UNITS else "")


@lru_cache(maxsize=4096)
def shown(number: float, pattern: str, from_1904: bool = False) -> str:
    """The number as text: a date, a time or a percentage if its format makes it one."""
    form = _parsed(pattern)
    if (form.has_date or form.has_time) and 0 <= number < 2_900_000 + 58_466 * (not from_1904):
        elapsed = timedelta(seconds=round(number * 86400))
        if number <= 1 or (not form.has_date and number < 10_000):
            return as_text(elapsed)
        moment = datetime(*((1904, 1, 1) if from_1904 else (1899, 12, 30))) + elapsed
        return moment_shown(moment, pattern)
    if "%" in form.code:
        return NumberCell(f"{as_text(round(number * 100, 10))}%")
    text = as_text(float(f"{number:.15g}"))  # the digits that a spreadsheet shows, without a formula's noise
    if form.code in ("#", "0", "", "@") and not any(form.pieces):
        return text
    return NumberCell(text, unit=form.unit, name=_as_name(text, form))


def _as_name(text: str, form: _Format) -> str:
    """As the cell displays it, such as `007`, `3.10` or `WO-12`, but never with fewer digits."""
    if None not in form.pieces or "e" in form.code + text:
        return text
    (whole, _, decimals) = text.partition(".")
    (before, _, after) = form.code.partition(".")
    whole = whole.zfill(before.count("0"))
    decimals = decimals.ljust(after.count("0"), "0")
    digits = [*whole[:-1], whole[-1] + f".{decimals}" * bool(decimals)]
    first = form.pieces.index(None)
    rest = [piece or "".join(digits[-1:] and digits.pop()) for piece in form.pieces[:first:-1]]
    return "".join([*filter(None, form.pieces[:first]), *digits, *rest[::-1]])


def number_pattern(seen: str) -> str | None:
    """Return a number format that would display this, for files that keep the display and not the format."""
    match = _DISPLAYED.fullmatch(seen.lstrip("-"))
    if not match:
        return None
    before, whole, decimals, after = match.groups("")
    if "%" in after:
        return "0%"
    return f'"{before}"{"0" * len(whole)}.{"0" * len(decimals)}' + "".join(f"\\{letter}" for letter in after)


def date_pattern(seen: str) -> str:
    """Return a date format that shows as much as this does."""
    if ":" in seen:
        return "yyyy-mm-dd hh:mm"
    return "yyyy-mm" if _MONTH_SHOWN.fullmatch(seen) else "yyyy-mm-dd"


def moment_shown(moment: datetime, pattern: str) -> DateCell:
    """Return the moment as text. Midnight is a time only where the format shows it; else the cell holds a day."""
    form = _parsed(pattern)
    if form.has_time or moment.time() != time():
        return DateCell(as_text(moment))
    if moment.day == 1 and "y" in form.code and "d" not in form.code:
        return MonthCell(as_text(moment.date()))
    return DateCell(as_text(moment.date()))


def iso_shown(text: str, pattern: str = "") -> str:
    """A date cell that is stored as ISO text. A time alone is stored as one on day 0, the last of 1899."""
    if ":" in text[:3]:
        return DateCell(text)
    moment = datetime.fromisoformat(text).replace(tzinfo=None)
    if datetime(1899, 12, 31) <= moment < datetime(1900, 2, 28):
        return as_text(moment - datetime(1899, 12, 31))
    return moment_shown(moment, pattern)

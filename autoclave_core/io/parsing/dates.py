"""Dates, times of day and weekdays, as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from autoclave_core.engine.model.clock import DAY
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.schema.words import WEEKDAYS, folded, key

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:cut]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for cut in (3, 4, None)}
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
_TIME = (
    r"(?P<before>上午|下午)?\s*(?P<h>\d{1,2})"
    r"(?:[:时点](?:(?P<m>\d{1,2})(?:[:分](?:(?P<s>\d{1,2}(?:\.\d+)?)秒?)?)?)?|(?=\s*[ap]m))\s*(?P<after>[ap]m)?"
)
_CLOCK = re.compile(_TIME)
_WITH_TIME = re.compile(rf"(?P<date>.+?)(?:[\s,]+|(?<=\d)t|(?<=日)){_TIME}")
_ZONED = re.compile(r".*:\d\d(\.\d+)?\s*(z|utc|gmt|[+-]\d\d:?(\d\d)?)")
_YEAR_FIRST = re.compile(r"(\d{4})\s*[-/.年]\s*(\d{1,2})\s*[-/.月]\s*(\d{1,2})\s*[日号]?|(\d{4})(\d\d)(\d\d)")
_YEAR_UNSURE = re.compile(r"(\d{1,2})([-/.])\s?(\d{1,2})\2\s?(\d{4}|\d{1,2})")
_DAY_THEN_MONTH = re.compile(r"(?P<day>\d{1,2})[-./ ]*(?P<month>[a-z]+)[-.,/ ]*(?P<year>\d{4}|\d\d)")
_MONTH_THEN_DAY = re.compile(r"(?P<month>[a-z]+)[. ]*(?P<day>\d{1,2})[, ]+(?P<year>\d{4})")
_SERIAL = re.compile(r"[3-7]\d{4}([.,]\d+)?")  # Excel's day numbers for 1982 to 2119
_SERIAL_ZERO = datetime(1899, 12, 30)
_EVERY_DAY = {"daily", "everyday", "每天", "每日"}
_MOMENT_MEND = "Write it as 2027-03-01 08:00, or as 2027-03-01."


class Moment(NamedTuple):
    """A moment's possible readings: by `dmy`, `mdy` or `ymd`, or under None where its form leaves no doubt."""

    readings: dict[str | None, datetime]
    timed: bool

    @property
    def shows_midnight(self) -> bool:
        return self.timed and all(moment.time() == time() for moment in self.readings.values())

    def settled(self, orders: Iterable[str], text: str) -> datetime:
        """The one reading that these date orders leave."""
        if None in self.readings:
            return self.readings[None]
        left = sorted({self.readings[order] for order in orders if order in self.readings})
        if len(left) == 1:
            return left[0]
        problem = (
            f"could be {' or '.join(f'{moment:%Y-%m-%d}' for moment in left)}"
            if left
            else "does not have day and month in the order of the other dates, or of date_order"
        )
        raise CellError(
            f"{quoted(text)} {problem}",
            "Add the setting date_order, with dmy (day first) or mdy (month first), or write dates as 2027-03-01.",
        )


def read_moment(text: str) -> Moment:
    plain = folded(text).translate(_DASHES)
    if len(plain) <= 50:
        if _ZONED.fullmatch(plain):
            raise CellError(f"{quoted(text)} has a time zone", "Give the time on the plant's own clock, with no zone.")
        with suppress(ValueError, OverflowError):
            moment = _read_moment(plain)
            if moment.readings and min(moment.readings.values()).year >= 1900:
                return moment
    raise CellError(f"{quoted(text)} is not a date", _MOMENT_MEND)


def _read_moment(text: str) -> Moment:
    if _SERIAL.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * DAY * 60)
        return Moment({None: _SERIAL_ZERO + timedelta(seconds=seconds)}, not text.isdigit())
    match = _WITH_TIME.fullmatch(text)
    into_day = timedelta(seconds=_seconds(match) if match else 0)
    readings = {}
    for order, (year, month, day) in _date_parts(match["date"] if match else text).items():
        with suppress(ValueError):
            readings[order] = datetime(year + 2000 * (year < 100), month, day) + into_day
    if not readings and (iso := datetime.fromisoformat(text.upper())).tzinfo is None:
        return Moment({None: iso}, True)
    return Moment(readings, bool(match))


def _date_parts(text: str) -> dict[str | None, tuple[int, int, int]]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return {None: (year, month, day)}
    if match := _YEAR_UNSURE.fullmatch(text):
        first, second, last = int(match[1]), int(match[3]), int(match[4])
        parts: dict[str | None, tuple[int, int, int]] = {}
        if len(match[4]) > 1:
            if match[2] == ".":
                return {None: (last, second, first)}
            parts = {"dmy": (last, second, first), "mdy": (last, first, second)}
        if len(match[1]) == 2 and len(match[4]) < 4:
            parts["ymd"] = (first, second, last)
        return parts
    match = _DAY_THEN_MONTH.fullmatch(text) or _MONTH_THEN_DAY.fullmatch(text)
    if match and match["month"] in MONTHS:
        return {None: (int(match["year"]), MONTHS[match["month"]], int(match["day"]))}
    return {}


def _seconds(match: re.Match[str]) -> int:
    hour, minute, second = int(match["h"]), int(match["m"] or 0), float(match["s"] or 0)
    half = match["before"] or match["after"]
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half in ("下午", "pm"))
    # To the nearest second, since a spreadsheet's 08:00 may be stored as 07:59:59.999.
    seconds = round(hour * 3600 + minute * 60 + second)
    if minute > 59 or second >= 60 or seconds > DAY * 60:
        raise ValueError(match[0])
    return seconds


def date_orders(texts: Iterable[str]) -> set[str]:
    """The orders of day, month and year that suit all these cells; where none does, those that suit the first."""
    orders = {"dmy", "mdy", "ymd"}
    for text in texts:
        with suppress(CellError):
            orders = orders.intersection(read_moment(text).readings) or orders
    return orders


def read_clock(text: str) -> int:
    """Seconds after midnight."""
    plain = folded(text)
    if re.fullmatch(r"0[.,]\d{2,20}", plain):  # a spreadsheet's time, shown as a share of the day
        return round(float(plain.replace(",", ".")) * DAY) * 60
    if re.fullmatch(r"\d{1,4}", plain):
        plain = f"{plain}:00" if len(plain) < 3 else f"{plain[:-2]}:{plain[-2:]}"
    if len(plain) <= 30 and (match := _CLOCK.fullmatch(plain)):
        with suppress(ValueError):
            return _seconds(match)
    raise CellError(f"{quoted(text)} is not a time of day", "Write it as 08:00, from 00:00 to 24:00.")


def read_days(text: str, orders: Iterable[str]) -> tuple[int | date, ...]:
    """A date, or weekdays alone, in a list or as a range."""
    if any(map(str.isdigit, text)):
        return (read_moment(text).settled(orders, text).date(),)
    if key(text) in _EVERY_DAY:
        return tuple(range(7))
    days: list[int] = []
    for piece in re.split(r"[|;,、/]", folded(text).translate(_DASHES)):
        ends = [WEEKDAYS.meanings.get(key(end), -1) for end in re.split(r"-|~|至|到|\bto\b", piece)]
        if -1 in ends or len(ends) > 2:
            raise CellError(f"{quoted(text)} is not a day", "Write a weekday (Mon), a range (Mon-Fri) or a date.")
        days += [(ends[0] + offset) % 7 for offset in range((ends[-1] - ends[0]) % 7 + 1)]
    return tuple(days)

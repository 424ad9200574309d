"""Dates, times of day and weekdays, as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from autoclave_core.engine.model.clock import DAY
from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.schema.words import WEEKDAYS, folded, key
from autoclave_core.messages import Message

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:cut]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for cut in (3, 4, None)}
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))
_AS_CHINESE = {"년": "年", "월": "月", "일": "日", "오전": "上午", "오후": "下午", "午前": "上午", "午後": "下午"}
_KOREAN_OR_JAPANESE = re.compile("|".join(_AS_CHINESE))
_TIME = (
    r"(?P<before>上午|下午)?\s*(?P<h>\d{1,2})"
    r"(?:[:时点](?:(?P<m>\d{1,2})(?:[:分](?:(?P<s>\d{1,2}(?:\.\d+)?)秒?)?)?)?|(?=\s*[ap]m))\s*(?P<after>[ap]m)?"
)
_CLOCK = re.compile(_TIME)
_WITH_TIME = re.compile(rf"(?P<date>.+?)(?:[\s,]+|(?<=\d)t|(?<=日)){_TIME}")
_ZONED = re.compile(r".*:\d\d(\.\d+)?\s*(z|utc|gmt|[+-]\d\d:?(\d\d)?)")
_YEAR_FIRST = re.compile(r"(\d{4})\s*[-/.年]\s*(\d{1,2})\s*[-/.月]\s*(\d{1,2})\s*[日号.]?|(\d{4})(\d\d)(\d\d)")
_YEAR_UNSURE = re.compile(r"(\d{1,2})([-/.])\s?(\d{1,2})\2\s?(\d{4}|\d{1,2})\.?")
_DAY_THEN_MONTH = re.compile(r"(?P<day>\d{1,2})(?:st|nd|rd|th)?[-./ ]*(?P<month>[a-z]+)[-.,/ ]*(?P<year>\d{4}|\d\d)")
_MONTH_THEN_DAY = re.compile(r"(?P<month>[a-z]+)[-. ]*(?P<day>\d{1,2})(?:st|nd|rd|th)?[-, ]+(?P<year>\d{4})")
_YEAR_THEN_MONTH = re.compile(r"(?P<year>\d{4})[-./ ](?P<month>[a-z]+)[-./ ](?P<day>\d{1,2})")
_WEEKDAY = re.compile(
    r"\(?(\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b\.?|(星期|周)[一二三四五六日天])\)?,?"
    r"|\([月火水木金土日월화수목금토]\)"
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[ t_-]?(\d\d)(\d\d)(\d\d)?")
# Zeros, a day 0 or 1 of Excel's, .NET's, SQL Server's, Excel's or Unix's first day, and words.
_NO_DATE = re.compile(
    r"[0\W]*(am)?|24:00:00|(.*\D)?(0001|1753|1899|190[01])(\D.*)?|(0001|1753|1899|1900|1970)(0101|1230)0*"
    r"|(1970\D0?1\D0?1|0?1\D0?1\D1970|1969\D12\D31|12\D31\D1969)(\D.*)?|tb[adc]|nat|待定|未定"
)
_NEVER = re.compile(r"(.*\D)?(9999|4712|2999)(\D.*)?|99991231\d*|2958465")
_SERIAL = re.compile(r"[3-7]\d{4}([.,]\d+)?")  # Excel's day numbers for 1982 to 2119
_SERIAL_ZERO = datetime(1899, 12, 30)
_UNTIL = re.compile(
    r"~|至|到|\.\.|\b(?:to|through|until)\b|\s-\s"
    r"|(?:(?<=[/.]\d)|(?<=[/.]\d\d)|(?<=\d日)|(?<=[/.]\d{4}))-"  # a bare dash, after a date that has none
)
_DECIMAL_HOURS = re.compile(r"([1-9]\d?|0[1-9])[.,](0+|5|25|75|\d{3,20})|0[.,]0")
_DOTTED_CLOCK = re.compile(r"([1-9]\d?|0\d)\.(15|30|45)")
_EVERY_DAY = {"daily", "everyday", "每天", "每日"}
USUAL_YEARS = range(2015, 2060)


class Moment(NamedTuple):
    """A moment's possible readings: by `dmy`, `mdy` or `ymd`, or under None where its form leaves no doubt."""

    readings: dict[str | None, datetime]
    timed: bool
    dotted: bool = False  # which is day first, unless something says otherwise

    @property
    def shows_midnight(self) -> bool:
        return self.timed and all(moment.time() == time() for moment in self.readings.values())

    def settled(self, orders: Iterable[str], text: str) -> datetime:
        """The one reading that these date orders leave."""
        if None in self.readings:
            return self.readings[None]
        possible = self.readings.keys() & orders
        left = sorted(
            {self.readings[order] for order in possible if order != "mdy" or not (self.dotted and "dmy" in possible)}
        )
        if len(left) == 1:
            return left[0]
        days = [f"{moment:%Y-%m-%d}" for moment in left]
        problem = Message("read.either_date" if left else "read.other_date_order", text=quoted(text), days=days)
        raise CellError(problem, Message("read.set_date_order"))


def is_placeholder(text: str, is_limit: bool = True) -> bool:
    """Whether it is what some system writes for "no date". For a limit such as a due date, "never" is one too."""
    plain = folded(text)[:50]
    return bool(_NO_DATE.fullmatch(plain) or (is_limit and _NEVER.fullmatch(plain)))


def read_moment(text: str) -> Moment:
    plain = folded(text).translate(_DASHES)
    if len(plain) <= 50:
        if _ZONED.fullmatch(plain):
            raise CellError(Message("read.time_zone", text=quoted(text)), Message("read.no_zone"))
        with suppress(ValueError, OverflowError):
            moment = _read_moment(plain)
            if moment.readings and min(moment.readings.values()).year >= 1900:
                return moment
    raise CellError(Message("read.not_a_date", text=quoted(text)), Message("read.write_date"))


def _read_moment(text: str) -> Moment:
    if _SERIAL.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * DAY * 60)
        return Moment({None: _SERIAL_ZERO + timedelta(seconds=seconds)}, not text.isdigit())
    if compact := _COMPACT.fullmatch(text):
        text = "{} {}:{}:{}".format(*compact.groups("00"))
    text = _WEEKDAY.sub("", text).strip(" ,")
    text = _KOREAN_OR_JAPANESE.sub(lambda word: _AS_CHINESE[word[0]], text)
    match = _WITH_TIME.fullmatch(text)
    into_day = timedelta(seconds=_seconds(match) if match else 0)
    readings = {}
    for order, (year, month, day) in _date_parts(match["date"] if match else text).items():
        with suppress(ValueError):
            readings[order] = datetime(year + 2000 * (year < 100), month, day) + into_day
    if not readings and (iso := datetime.fromisoformat(text.upper())).tzinfo is None:
        return Moment({None: iso}, True)
    return Moment(readings, bool(match), "." in text[:3])


def _date_parts(text: str) -> dict[str | None, tuple[int, int, int]]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return {None: (year, month, day)}
    if match := _YEAR_UNSURE.fullmatch(text):
        first = int(match[1])
        second = int(match[3])
        last = int(match[4])
        parts: dict[str | None, tuple[int, int, int]] = {}
        if len(match[4]) > 1:
            parts = {"dmy": (last, second, first), "mdy": (last, first, second)}
        if len(match[1]) == 2 and len(match[4]) < 4:
            parts["ymd"] = (first, second, last)
        return parts
    match = _DAY_THEN_MONTH.fullmatch(text) or _MONTH_THEN_DAY.fullmatch(text) or _YEAR_THEN_MONTH.fullmatch(text)
    if match and match["month"] in MONTHS:
        return {None: (int(match["year"]), MONTHS[match["month"]], int(match["day"]))}
    return {}


def _seconds(match: re.Match[str]) -> int:
    hour = int(match["h"])
    minute = int(match["m"] or 0)
    second = float(match["s"] or 0)
    half = match["before"] or match["after"]
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half in ("下午", "pm"))
    # To the nearest second, since a spreadsheet's 08:00 may be stored as 07:59:59.999.
    seconds = round(hour * 3600 + minute * 60 + second)
    if minute > 59 or second >= 60 or seconds > DAY * 60:
        raise ValueError(match[0])
    return seconds


def date_orders(moments: Iterable[Moment], years: range = USUAL_YEARS) -> set[str]:
    """The orders of day, month and year that suit all these cells; where none does, those that suit the first.

    Where some readings of a cell fall in these years and others do not, only the former suit it.
    """
    orders = {"dmy", "mdy", "ymd"}
    for moment in moments:
        likely = [order for order, reading in moment.readings.items() if reading.year in years]
        orders = orders.intersection(likely or moment.readings) or orders
    return orders


def read_clock(text: str) -> int:
    """Seconds after midnight."""
    plain = folded(text)
    if re.fullmatch(r"0[.,]\d{2,20}", plain):  # a spreadsheet's time, shown as a share of the day
        return round(float(plain.replace(",", ".")) * DAY) * 60
    if re.fullmatch(r"\d{6}", plain):
        plain = f"{plain[:2]}:{plain[2:4]}:{plain[4:]}"
    if re.fullmatch(r"\d{1,4}", plain):
        plain = f"{plain}:00" if len(plain) < 3 else f"{plain[:-2]}:{plain[-2:]}"
    if len(plain) <= 30 and (match := _CLOCK.fullmatch(plain.replace("h", ":"))):
        with suppress(ValueError):
            return _seconds(match)
    raise CellError(Message("read.not_a_time", text=quoted(text)), Message("read.write_time"))


def read_shift_time(text: str) -> int:
    """Return seconds after midnight, also for `8.5` and `8.30`. `8.3` and `8.50` could be either, so fail."""
    plain = folded(text)
    if _DECIMAL_HOURS.fullmatch(plain) and (hours := float(plain.replace(",", "."))) <= 24:
        return round(hours * 60) * 60
    return read_clock(plain.replace(".", ":") if _DOTTED_CLOCK.fullmatch(plain) else text)


def date_ranges(text: str) -> list[list[str]]:
    """Return each item of a list of dates: one date, or the two ends of a range."""
    with suppress(CellError):
        read_moment(text)
        return [[text]]
    items = re.split(r"[|;,、\n]", folded(text).translate(_DASHES))
    if len(items) == 1 and not _UNTIL.search(items[0]):
        return [[text]]
    return [[end.strip() for end in _UNTIL.split(item, maxsplit=1)] for item in items]


def _read_dates(text: str, orders: Iterable[str]) -> tuple[date, ...]:
    dates: list[date] = []
    for ends in date_ranges(text):
        first, last = (read_moment(end).settled(orders, end).date() for end in (ends[0], ends[-1]))
        count = (last - first).days + 1
        if not 0 < count <= limits.HORIZON_DAYS - len(dates):
            problem = Message("read.bad_date_range", text=quoted(text), most=limits.HORIZON_DAYS)
            raise CellError(problem, Message("read.write_day"))
        dates += [first + timedelta(days=offset) for offset in range(count)]
    return tuple(dates)


def read_days(text: str, orders: Iterable[str]) -> tuple[int | date, ...]:
    """Return dates or weekdays, given alone, in a list or as a range."""
    if any(map(str.isdigit, text)):
        return _read_dates(text, orders)
    if key(text) in _EVERY_DAY:
        return tuple(range(7))
    days: list[int] = []
    for piece in re.split(r"[|;,、/]", folded(text).translate(_DASHES)):
        ends = [WEEKDAYS.meanings.get(key(end), -1) for end in re.split(r"-|~|至|到|\bto\b", piece)]
        if -1 in ends or len(ends) > 2:
            raise CellError(Message("read.not_a_day", text=quoted(text)), Message("read.write_day"))
        days += [(ends[0] + offset) % 7 for offset in range((ends[-1] - ends[0]) % 7 + 1)]
    return tuple(days)

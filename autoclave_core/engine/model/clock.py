"""The plant's wall clock as whole minutes, which is what all arithmetic uses."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta

DAY = 1440
NEVER = 2**40  # later than any moment, with room to add to it
_EPOCH = datetime(2000, 1, 1)
_MINUTE = timedelta(minutes=1)

Span = tuple[int, int]  # half-open


def to_minute(moment: datetime) -> int:
    return (moment - _EPOCH) // _MINUTE


def to_moment(minute: int) -> datetime:
    return _EPOCH + timedelta(minutes=minute)


def whole_minutes(hours: float) -> int:
    # Rounding first keeps 8.3 h at 498 minutes, though 8.3 * 60 is a hair more in floating point.
    return math.ceil(round(hours * 60, 6))


def minutes_within(hours: float) -> int:
    """For a limit, which is rounded down: a minute too cautious is better than a scrapped part."""
    return math.floor(round(hours * 60, 6))


def stamp(moment: datetime | int) -> str:
    """A moment or minute as files and messages show it."""
    return (moment if isinstance(moment, datetime) else to_moment(moment)).isoformat(" ", "minutes")


def first_overlap(spans: Sequence[Span], start: int, end: int) -> Span | None:
    """`spans` are sorted and do not overlap each other."""
    index = bisect_right(spans, start, key=lambda span: span[1])
    return spans[index] if index < len(spans) and spans[index][0] < end else None


def merged(spans: list[Span]) -> list[Span]:
    """The same stretch of time as sorted spans that neither overlap nor touch."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], end))
        elif start < end:
            result.append((start, end))
    return result

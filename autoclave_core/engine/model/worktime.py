"""Working time: when each crew is on shift, and so when staffed steps can make progress."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from datetime import date, datetime
from itertools import accumulate
from typing import NamedTuple

from autoclave_core.engine.model.clock import DAY, NEVER, Span, merged, to_minute, to_moment
from autoclave_core.engine.model.plant import UNNAMED_CREW, Plant, Shift

DAYS_PAST_HORIZON = 366  # steps after a cure may run on, but not for ever
_LAST_DAY = to_minute(datetime.max) // DAY - 1


class ShiftSpan(NamedTuple):
    start: int
    end: int
    people: int | None


def shifts_on(plant: Plant, crew: str, day: date) -> list[Shift]:
    """The crew's rows for that date, else a holiday that names no crew, else its rows for that weekday."""
    return _rows_of(_by_day(plant, crew), day)


def shift_spans(plant: Plant, crew: str = UNNAMED_CREW) -> list[ShiftSpan]:
    """The crew's shifts by start, from the eve of the horizon until well after it. They may overlap."""
    first = to_minute(plant.settings.horizon_start) // DAY - 1
    last = min(to_minute(plant.settings.horizon_end) // DAY + DAYS_PAST_HORIZON, _LAST_DAY)
    if not plant.shifts:
        return [ShiftSpan(first * DAY, last * DAY, None)]
    by_day = _by_day(plant, crew)
    spans = [
        ShiftSpan(midnight + shift.start, midnight + shift.end + DAY * (shift.end <= shift.start), shift.people)
        for midnight in range(first * DAY, last * DAY, DAY)
        for shift in _rows_of(by_day, to_moment(midnight).date())
        if shift.start is not None and shift.end is not None
    ]
    return sorted(spans, key=lambda span: span[:2])


def _by_day(plant: Plant, crew: str) -> dict[int | date, list[Shift]]:
    by_day: dict[int | date, list[Shift]] = defaultdict(list)
    for shift in plant.shifts:
        if shift.crew == crew or (shift.crew == UNNAMED_CREW and shift.start is None):
            by_day[shift.day].append(shift)
    return by_day


def _rows_of(by_day: dict[int | date, list[Shift]], day: date) -> list[Shift]:
    return by_day.get(day) or by_day.get(day.weekday(), [])


class WorkTime:
    """Adds and subtracts one crew's working minutes. Where the shifts run out, the answer is `NEVER` or `-NEVER`."""

    def __init__(self, plant: Plant, crew: str = UNNAMED_CREW) -> None:
        self.shifts = shift_spans(plant, crew)
        self.spans = merged([(shift.start, shift.end) for shift in self.shifts])
        self._starts = [start for start, _ in self.spans]
        self._worked = [0, *accumulate(end - start for start, end in self.spans)]

    def worked(self, minute: int) -> int:
        """Working minutes that have passed by this minute."""
        index = bisect_right(self._starts, minute) - 1
        if index < 0:
            return 0
        start, end = self.spans[index]
        return self._worked[index] + min(minute, end) - start

    def forward(self, ready: int, minutes: int) -> Span:
        """The earliest span from `ready` on that holds this much work."""
        if not minutes:
            return ready, ready
        done = self.worked(ready)
        return self.span_of(done, done + minutes) if done + minutes <= self._worked[-1] else (NEVER, NEVER)

    def backward(self, deadline: int, minutes: int) -> Span:
        """The latest span up to `deadline` that holds this much work."""
        if not minutes:
            return deadline, deadline
        done = self.worked(deadline)
        return self.span_of(done - minutes, done) if done >= minutes else (-NEVER, -NEVER)

    def within(self, start: int, end: int) -> list[Span]:
        """The working time between two minutes."""
        spans = self.spans[max(bisect_right(self._starts, start) - 1, 0) : bisect_left(self._starts, end)]
        return [(max(a, start), min(b, end)) for a, b in spans if max(a, start) < min(b, end)]

    def span_of(self, first: int, last: int) -> Span:
        """On the clock, the span between two counts of working minutes."""
        opening = bisect_right(self._worked, first) - 1
        closing = bisect_left(self._worked, last) - 1
        return (
            self._starts[opening] + first - self._worked[opening],
            self._starts[closing] + last - self._worked[closing],
        )

"""Working time: when staffed steps can make progress."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from datetime import date
from itertools import accumulate

from autoclave_core.engine.model.clock import DAY, NEVER, Span, merged, to_minute, to_moment
from autoclave_core.engine.model.plant import Plant, Shift

DAYS_PAST_HORIZON = 366  # steps after a cure may run on, but not for ever


def working_spans(plant: Plant) -> list[Span]:
    """The shifts as spans of minutes, from the eve of the horizon until well after it."""
    first = to_minute(plant.settings.horizon_start) // DAY - 1
    last = to_minute(plant.settings.horizon_end) // DAY + DAYS_PAST_HORIZON
    if not plant.shifts:
        return [(first * DAY, last * DAY)]
    by_day: dict[int | date, list[Shift]] = defaultdict(list)
    for shift in plant.shifts:
        by_day[shift.day].append(shift)
    spans = []
    for midnight in range(first * DAY, last * DAY, DAY):
        day = to_moment(midnight).date()
        for shift in by_day.get(day) or by_day.get(day.weekday(), []):
            if shift.start is not None and shift.end is not None:
                spans.append((midnight + shift.start, midnight + shift.end + DAY * (shift.end <= shift.start)))
    return merged(spans)


class WorkTime:
    """Adds and subtracts working minutes. Where the shifts run out, the answer is `NEVER` or `-NEVER`."""

    def __init__(self, plant: Plant) -> None:
        self.spans = working_spans(plant)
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
        return self._span(done, done + minutes) if done + minutes <= self._worked[-1] else (NEVER, NEVER)

    def backward(self, deadline: int, minutes: int) -> Span:
        """The latest span up to `deadline` that holds this much work."""
        if not minutes:
            return deadline, deadline
        done = self.worked(deadline)
        return self._span(done - minutes, done) if done >= minutes else (-NEVER, -NEVER)

    def _span(self, first: int, last: int) -> Span:
        opening = bisect_right(self._worked, first) - 1
        closing = bisect_left(self._worked, last) - 1
        return (
            self._starts[opening] + first - self._worked[opening],
            self._starts[closing] + last - self._worked[closing],
        )

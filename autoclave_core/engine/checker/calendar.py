"""The checker's own reading of shifts, availability and downtime."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from itertools import accumulate

from autoclave_core.engine.checker.wording import between
from autoclave_core.engine.model.clock import DAY, stamp
from autoclave_core.engine.model.plant import Period, Plant, ResourceKind, Shift


class Calendar:
    def __init__(self, plant: Plant) -> None:
        self._roster = _Roster(plant.shifts) if plant.shifts else None
        self._available = _by_resource(plant.availability)
        self._down = _by_resource(plant.downtime)

    def working_time(self, start: datetime, end: datetime) -> timedelta:
        if self._roster is None:
            return end - start
        return timedelta(minutes=self._roster.worked_by(end) - self._roster.worked_by(start))

    def obstacle(self, kind: ResourceKind, name: str, start: datetime, end: datetime) -> str | None:
        """Why a tool or autoclave cannot be used for all of this time, if it cannot."""
        for period in self._down.get((kind, name), ()):
            if period.start < end and start < period.end:
                return f"it is down {between(period.start, period.end)}"
        if (kind, name) not in self._available:
            return None
        reach = start
        for period in self._available[kind, name]:
            if period.start <= reach <= period.end:
                reach = period.end
                if end <= reach:
                    return None
        return f"it is not available at {stamp(reach)}"


def _by_resource(periods: Iterable[Period]) -> dict[tuple[ResourceKind, str], list[Period]]:
    grouped = defaultdict(list)
    for period in sorted(periods, key=lambda period: period.start):
        grouped[period.kind, period.name].append(period)
    return grouped


class _Roster:
    """Counts working minutes as whole ordinary weeks plus what dated rows change, so any year costs the same.

    Days are ordinals, of which 1 is a Monday.
    """

    def __init__(self, shifts: Iterable[Shift]) -> None:
        self._weekly: dict[int, list[Shift]] = defaultdict(list)
        self._dated: dict[int, list[Shift]] = defaultdict(list)
        for shift in shifts:
            if isinstance(shift.day, date):
                self._dated[shift.day.toordinal()].append(shift)
            else:
                self._weekly[(shift.day + 1) % 7].append(shift)
        self._ordinary = [_staffed(self._weekly[(day - 1) % 7], self._weekly[day]) for day in range(7)]
        self._week_so_far = [0, *accumulate(minutes.bit_count() for minutes in self._ordinary)]
        # A night shift runs into the next day, so a dated row changes that day too.
        self._odd_days = sorted({day + offset for day in self._dated for offset in (0, 1)})
        self._odd = {day: _staffed(self._rows(day - 1), self._rows(day)) for day in self._odd_days}
        changes = (self._odd[day].bit_count() - self._ordinary[day % 7].bit_count() for day in self._odd_days)
        self._change_so_far = [0, *accumulate(changes)]

    def _rows(self, day: int) -> list[Shift]:
        return self._dated.get(day) or self._weekly[day % 7]

    def worked_by(self, moment: datetime) -> int:
        day = moment.toordinal()
        weeks, weekday = divmod(day, 7)
        earlier_days = weeks * self._week_so_far[7] + self._week_so_far[weekday]
        earlier_days += self._change_so_far[bisect_left(self._odd_days, day)]
        today = self._odd.get(day, self._ordinary[weekday])
        return earlier_days + (today & _minutes(0, moment.hour * 60 + moment.minute)).bit_count()


def _minutes(start: int, end: int) -> int:
    """A set of minutes, as one bit each."""
    return (1 << end) - (1 << start)


def _staffed(yesterday: Iterable[Shift], today: Iterable[Shift]) -> int:
    """The minutes of one day that any shift covers."""
    covered = 0
    for midnight, shifts in ((0, yesterday), (DAY, today)):
        for shift in shifts:
            if shift.start is not None and shift.end is not None:
                end = shift.end if shift.end > shift.start else shift.end + DAY
                covered |= _minutes(midnight + shift.start, midnight + end)
    return (covered >> DAY) & _minutes(0, DAY)

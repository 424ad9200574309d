"""The checker's own reading of shifts, availability and downtime."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import cache
from itertools import accumulate

from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.model.plant import Period, Plant, ResourceKind, Shift
from autoclave_core.messages import Message


class Calendar:
    def __init__(self, plant: Plant) -> None:
        holidays = [shift for shift in plant.shifts if not shift.crew and shift.start is None]
        self._rosters = {
            crew: _Roster([shift for shift in plant.shifts if shift.crew == crew] + holidays)
            for crew in (plant.crews if plant.shifts else ())
        }
        self._available = _by_resource(plant.availability)
        self._down = _by_resource(plant.downtime)

    def working_time(self, crew: str, start: datetime, end: datetime) -> timedelta:
        if (roster := self._rosters.get(crew)) is None:
            return end - start
        return roster.worked_by(end) - roster.worked_by(start)

    def is_on_shift(self, crew: str, start: datetime, end: datetime) -> bool:
        return self.working_time(crew, start, end) == end - start

    def shifts(self, crew: str, days: Iterable[int]) -> Iterator[tuple[datetime, datetime, int | None]]:
        """The start, end and head count of each shift that starts on one of these ordinal days."""
        for day in days if crew in self._rosters else ():
            for shift in self._rosters[crew].rows(day) if 0 < day < date.max.toordinal() else ():
                if shift.start is not None and shift.end is not None:
                    midnight = datetime.fromordinal(day)
                    end = shift.end + DAY * (shift.end <= shift.start)
                    yield midnight + timedelta(minutes=shift.start), midnight + timedelta(minutes=end), shift.people

    def ends_a_shift(self, crew: str, moment: datetime) -> bool:
        return any(
            end == moment for _, end, _ in self.shifts(crew, range(moment.toordinal() - 2, moment.toordinal() + 1))
        )

    def obstacle(self, kind: ResourceKind, name: str, start: datetime, end: datetime) -> str | None:
        """Why a tool or autoclave cannot be used for all of this time, if it cannot."""
        for period in self._down.get((kind, name), ()):
            if period.start < end and start < period.end:
                return Message("check.down", start=period.start, end=period.end)
        if (kind, name) not in self._available:
            return None
        reach = start
        for period in self._available[kind, name]:
            if period.start <= reach <= period.end:
                reach = period.end
                if end <= reach:
                    return None
        return Message("check.not_available", moment=reach)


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
        self._odd = {day: _staffed(self.rows(day - 1), self.rows(day)) for day in self._odd_days}
        changes = (self._odd[day].bit_count() - self._ordinary[day % 7].bit_count() for day in self._odd_days)
        self._change_so_far = [0, *accumulate(changes)]
        self.worked_by = cache(self._worked_by)  # many steps start or end together

    def rows(self, day: int) -> list[Shift]:
        return self._dated.get(day) or self._weekly[day % 7]

    def _worked_by(self, moment: datetime) -> timedelta:
        day = moment.toordinal()
        weeks, weekday = divmod(day, 7)
        earlier_days = weeks * self._week_so_far[7] + self._week_so_far[weekday]
        earlier_days += self._change_so_far[bisect_left(self._odd_days, day)]
        today = self._odd.get(day, self._ordinary[weekday])
        return timedelta(minutes=earlier_days + (today & _minutes(0, moment.hour * 60 + moment.minute)).bit_count())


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

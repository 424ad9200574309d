"""Changes to when equipment and people can work."""

from dataclasses import replace
from datetime import date, time
from typing import NamedTuple

from autoclave_core.arguments import whole_number
from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.model.plant import UNNAMED_CREW, Period, Plant, Shift, crew_name
from autoclave_core.engine.model.worktime import WorkTime, shifts_on
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import ParseContext, as_text, parse_moment
from autoclave_core.io.parsing.dates import read_clock, read_days
from autoclave_core.io.schema.words import WEEKDAYS
from autoclave_core.messages import Message
from autoclave_core.scenarios.changes import Change, known


def autoclave_down(autoclave: str, start: str | date | None = None, end: str | date | None = None) -> Change:
    """An autoclave out of use; without `start` or `end`, from or to that end of the horizon."""
    since, until = (None if moment is None else parse_moment(moment) for moment in (start, end))
    if since and until and since >= until:
        raise InputError(Message("scenario.ends_before_start", start=since, end=until))

    def apply(plant: Plant) -> Plant:
        first = plant.settings.horizon_start
        last = plant.settings.horizon_end
        down = Period("autoclave", known("autoclave", autoclave, plant.autoclaves), since or first, until or last)
        if down.end <= first or down.start >= last:
            raise InputError(Message("scenario.outside_horizon", start=first, end=last))
        return replace(plant, downtime=(*plant.downtime, down))

    when = "between" if since and until else "from" if since else "until" if until else "throughout"
    return Change(Message(f"scenario.down_{when}", autoclave=autoclave, start=since, end=until), apply)


def more_people(crew: str | None, people: int, shift: str | time | None = None) -> Change:
    """So many more people on each of a crew's shifts, or only on those that start at `shift`, such as `"14:00"`.

    A negative number takes people away, or all that a smaller shift has. `None` is the unnamed crew.
    Shifts with no head count stay as they are.
    """
    if not isinstance(people, int) or not people:
        raise InputError(Message("scenario.bad_people", value=repr(people)))
    name = crew or UNNAMED_CREW
    begins = None if shift is None else _minute_of_day(shift)

    def apply(plant: Plant) -> Plant:
        own = _shifts_by_crew(plant, name)[str(name)]
        if begins is not None and begins not in (starts := {each.start or 0 for each in own}):
            listed = [clock_text(start) for start in sorted(starts)]
            raise InputError(Message("scenario.no_such_shift", start=clock_text(begins), starts=listed))
        counts = {each: each.people for each in own if begins in (None, each.start) and each.people is not None}
        if not counts:
            raise InputError(Message("scenario.no_head_count", crew=crew_name(name)))
        changed = {each: replace(each, people=max(0, count + people)) for each, count in counts.items()}
        return replace(plant, shifts=tuple(changed.get(each, each) for each in plant.shifts))

    code = f"scenario.people_{'more' if people > 0 else 'fewer'}_{'all' if begins is None else 'one'}"
    return Change(Message(code, count=abs(people), crew=crew_name(name), start=clock_text(begins or 0)), apply)


def extra_shift(
    days: str | date, start: str | time, end: str | time, crew: str | None = None, people: int | None = None
) -> Change:
    """A shift on top of the plant's own: each week on `Sat` or `Mon-Fri`, or once on a date.

    It is for one `crew`, or else for all. Without `people`, each crew has as many as on its smallest shift.
    A date that has its own rows in the plant's shifts, such as a holiday, gains a shift only when named.
    """
    listed = read_days(as_text(days), ParseContext().date_orders)
    begins = _minute_of_day(start)
    ends = _minute_of_day(end)
    given = None if people is None else whole_number("people", people, 1)

    def apply(plant: Plant) -> Plant:
        crews = _shifts_by_crew(plant, crew)
        changed = plant
        for day in listed:
            shifts = _with_own_rows(changed, day, list(crews)) if isinstance(day, date) else list(changed.shifts)
            for name, own in crews.items():
                fewest = min((each.people for each in own if each.people), default=None)
                shifts.append(Shift(day, begins, ends, name, given or fewest))
            changed = replace(changed, shifts=tuple(shifts))
        if not given and all(WorkTime(changed, name).spans == WorkTime(plant, name).spans for name in crews):
            raise InputError(Message("scenario.no_more_time"))
        return changed

    when = Weekday(listed[0]) if len(listed) == 1 and isinstance(listed[0], int) else as_text(days)
    description = Message("scenario.extra_shift", days=when, start=clock_text(begins), end=clock_text(ends))
    if crew is not None:
        description = Message("scenario.for_crew", change=description, crew=crew_name(crew))
    return Change(Message("scenario.of_people", change=description, count=given) if given else description, apply)


class Weekday(NamedTuple):
    """As a value of a message."""

    number: int

    def in_language(self, language: str) -> str:
        return WEEKDAYS.spell(self.number, language)


def clock_text(minutes: int) -> str:
    return f"{minutes % DAY // 60:02}:{minutes % 60:02}"


def _minute_of_day(clock: str | time) -> int:
    return read_clock(as_text(clock)) // 60


def _shifts_by_crew(plant: Plant, only: str | None) -> dict[str, list[Shift]]:
    if not plant.shifts:
        raise InputError(Message("scenario.no_shifts"))
    crews = plant.crews if only is None else [known("crew", only, plant.crews)]
    return {crew: [s for s in plant.shifts if s.crew == crew and s.start is not None] for crew in crews}


def _with_own_rows(plant: Plant, day: date, working: list[str]) -> list[Shift]:
    """Rows for a date replace its weekday's, so those must come along. A holiday stays for the crews not `working`."""
    shifts = [shift for shift in plant.shifts if shift.day != day]
    for crew in plant.crews:
        own = [replace(shift, day=day) for shift in shifts_on(plant, crew, day) if shift.start is not None]
        shifts += own or ([] if crew in working else [Shift(day, crew=crew)])
    return shifts

"""Changes to when equipment and people can work."""

from dataclasses import replace
from datetime import date, time

from autoclave_core.engine.model.clock import DAY, stamp
from autoclave_core.engine.model.plant import Period, Plant, Shift
from autoclave_core.engine.model.worktime import WorkTime
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import ParseContext, as_text, parse_moment
from autoclave_core.io.parsing.dates import read_clock, read_days
from autoclave_core.scenarios.changes import Change, known


def autoclave_down(autoclave: str, start: str | date | None = None, end: str | date | None = None) -> Change:
    """An autoclave out of use; without `start` or `end`, from or to that end of the horizon."""
    since, until = (None if moment is None else parse_moment(moment) for moment in (start, end))
    if since and until and since >= until:
        raise InputError(f"The downtime starts at {stamp(since)} and ends at {stamp(until)}; start it before its end.")

    def apply(plant: Plant) -> Plant:
        first, last = plant.settings.horizon_start, plant.settings.horizon_end
        down = Period("autoclave", known("autoclave", autoclave, plant.autoclaves), since or first, until or last)
        if down.end <= first or down.start >= last:
            raise InputError(f"The downtime lies outside the horizon, {stamp(first)} to {stamp(last)}.")
        return replace(plant, downtime=(*plant.downtime, down))

    when = "".join(f" {word} {stamp(moment)}" for word, moment in (("from", since), ("until", until)) if moment)
    return Change(f"{autoclave} down{when or ' throughout'}", apply)


def extra_shift(days: str | date, start: str | time, end: str | time) -> Change:
    """A shift on top of the plant's own: each week on `Sat` or `Mon-Fri`, or once on a date.

    A date that has its own rows in the plant's shifts, such as a holiday, gains a shift only when named.
    """
    listed = read_days(as_text(days), ParseContext().date_orders)
    begins, ends = (read_clock(as_text(clock)) // 60 for clock in (start, end))

    def apply(plant: Plant) -> Plant:
        if not plant.shifts:
            raise InputError("The plant has no shifts, so it already works round the clock.")
        shifts = list(plant.shifts)
        for day in listed:
            if isinstance(day, date):
                # Rows for a date replace its weekday's, so those must come along; a holiday's empty row must go.
                own = [s for s in shifts if s.day == day] or [s for s in shifts if s.day == day.weekday()]
                shifts = [s for s in shifts if s.day != day] + [replace(s, day=day) for s in own if s.start is not None]
            shifts.append(Shift(day, begins, ends))
        changed = replace(plant, shifts=tuple(shifts))
        if WorkTime(changed).spans == WorkTime(plant).spans:
            raise InputError("The shift adds no working time: those hours are worked already, or are past.")
        return changed

    return Change(f"An extra shift, {as_text(days)} {clock_text(begins)} to {clock_text(ends)}", apply)


def clock_text(minutes: int) -> str:
    return f"{minutes % DAY // 60:02}:{minutes % 60:02}"

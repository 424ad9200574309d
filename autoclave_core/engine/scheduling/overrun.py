"""Room for layups and cures that take longer than their hours: the setting `overrun`.

The optimiser plans a stricter plant, with longer layups, longer gaps and earlier limits. Once its layups are cut back
to their true hours, each plan of that plant is a valid plan of the true one.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from statistics import fmean

from autoclave_core.engine.model.clock import DAY, NEVER, to_minute, to_moment, whole_minutes
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Autoclave, Order, Period, Plant, Shift, Step
from autoclave_core.engine.model.shop_state import RunningChangeover
from autoclave_core.engine.model.worktime import WorkTime
from autoclave_core.engine.scheduling.booking import timed_steps
from autoclave_core.engine.scheduling.crews import Spells, step_work
from autoclave_core.engine.scheduling.timing import Timing

# Few steps overrun in full, so a margin of less than the whole overrun may do.
LAYUP_MARGIN = 1.0  # of the layup's own overrun
COUNTED_LAYUP_MARGIN = 0.15  # the same where the crew has head counts, as there the margin also keeps people idle
TRANSFER_MARGIN = 0.75  # of a typical cure's overrun, as are the rest
CHANGEOVER_MARGIN = 0.75
DOWNTIME_MARGIN = 1.0
DUE_MARGIN = 1.0
OUT_TIME_MARGIN = 2.0
ATTENDED_MARGIN = 0.5


def with_room(plant: Plant) -> Plant:
    """Return the stricter plant. Its margins follow from the routes alone, so they are the same every morning."""
    settings = plant.settings
    cure = settings.overrun * _typical_cure_hours(plant)
    changeover = _length(CHANGEOVER_MARGIN * cure)
    out_time = _length(OUT_TIME_MARGIN * cure)
    autoclaves, operators = _with_earlier_shift_ends(plant, _length(ATTENDED_MARGIN * cure))
    counted = {shift.crew for shift in plant.shifts if shift.people is not None}

    def stricter(step: Step) -> Step:
        if step.kind == "layup":
            margin = COUNTED_LAYUP_MARGIN if step.crew in counted else LAYUP_MARGIN
            return replace(step, hours=step.hours * (1 + margin * settings.overrun))
        if step.max_out_time_h is None:
            return step
        return replace(step, max_out_time_h=max(step.max_out_time_h - _hours(out_time), 0))

    return replace(
        plant,
        settings=replace(
            settings,
            overrun=0,
            transfer_h=settings.transfer_h + _hours(_length(TRANSFER_MARGIN * cure)),
            changeover_h=settings.changeover_h + _hours(changeover),
        ),
        autoclaves=autoclaves,
        shifts=(*plant.shifts, *operators),
        routes={part: tuple(map(stricter, route)) for part, route in plant.routes.items()},
        orders={name: _earlier(order, _length(DUE_MARGIN * cure), out_time) for name, order in plant.orders.items()},
        downtime=(*plant.downtime, *_before_downtime(plant, _length(DOWNTIME_MARGIN * cure))),
        changeovers=tuple(replace(row, hours=row.hours + _hours(changeover)) for row in plant.changeovers),
        running_changeovers=tuple(_first_changeovers(plant, changeover)),
    )


def as_plan_of(plant: Plant, plan: Plan) -> Plan:
    """Return a plan of the true plant as one of the stricter, or the reverse. Each layup keeps its start."""
    timing = Timing(plant)
    moved = replace(plan, plant=plant)
    work = [
        (order, step, _lasting(spells, step.minutes, timing.shifts[step.crew].work) if step.kind == "layup" else spells)
        for order, step, spells in step_work(moved, timing.shifts)
    ]
    steps, listed = timed_steps(timing, work)
    return replace(moved, steps=steps, work=listed)


def _lasting(spells: Spells, minutes: int, work: WorkTime) -> Spells:
    """Return the spells cut or extended at their end, so that they hold this much work."""
    kept = []
    for start, end in spells[:-1]:
        worked = work.worked(end) - work.worked(start)
        if worked >= minutes:
            break
        kept.append((start, end))
        minutes -= worked
    last_start, _ = spells[len(kept)]
    _, last_end = work.forward(last_start, minutes)
    return Spells([*kept, (last_start, last_end)]) if last_end < NEVER else spells


def _typical_cure_hours(plant: Plant) -> float:
    """Return the mean length of the cures, weighted by length: the long ones cause the delays."""
    hours = [step.hours for route in plant.routes.values() for step in route if step.kind == "cure"]
    return fmean(hours, hours) if hours else 0


def _length(hours: float) -> timedelta:
    return timedelta(minutes=whole_minutes(hours))


def _hours(length: timedelta) -> float:
    return length / timedelta(hours=1)


def _earlier(order: Order, due_margin: timedelta, out_time_margin: timedelta) -> Order:
    """Return the order with earlier limits. A part that is laid up already keeps all of its out-time."""
    due = order.due and order.due - due_margin
    if order.laid_up:
        return replace(order, due=due, laid_up=order.laid_up + out_time_margin)
    return replace(order, due=due, cure_by=order.cure_by and order.cure_by - out_time_margin)


def _before_downtime(plant: Plant, margin: timedelta) -> Iterator[Period]:
    """Yield the margin before each time at which an autoclave goes out of use."""
    for down in plant.downtime:
        if down.kind == "autoclave":
            yield replace(down, start=down.start - margin, end=down.start)
    windows = [window for window in plant.availability if window.kind == "autoclave"]
    for window in windows:
        goes_on = any(other.name == window.name and other.start <= window.end < other.end for other in windows)
        if not goes_on:
            yield replace(window, start=window.end - margin)


def _first_changeovers(plant: Plant, margin: timedelta) -> Iterator[RunningChangeover]:
    """Let the margin of each autoclave's first listed changeover lie before the horizon, as it is only idle time."""
    begun = {(each.autoclave, each.program): each.start for each in plant.running_changeovers}
    for autoclave in plant.autoclaves:
        for program in dict.fromkeys(row.after for row in plant.changeovers):
            start = begun.get((autoclave, program), plant.settings.horizon_start)
            yield RunningChangeover(autoclave, program, start - margin)


def _with_earlier_shift_ends(plant: Plant, margin: timedelta) -> tuple[dict[str, Autoclave], list[Shift]]:
    """Return the autoclaves with operators of their own, and those operators' shifts, which end earlier."""
    autoclaves = dict(plant.autoclaves)
    shifts: dict[str, list[Shift]] = {}
    for name, autoclave in plant.autoclaves.items():
        if autoclave.attended == "no" or not plant.shifts:
            continue
        crew = f"{autoclave.crew} (operators)"
        if crew not in shifts:
            shifts[crew] = list(_shifts_cut_short(plant, autoclave.crew, crew, margin // timedelta(minutes=1)))
        if shifts[crew]:
            autoclaves[name] = replace(autoclave, crew=crew)
    return autoclaves, [shift for of_crew in shifts.values() for shift in of_crew]


def _shifts_cut_short(plant: Plant, crew: str, new_crew: str, minutes: int) -> Iterator[Shift]:
    """Yield the crew's working time in the horizon, day by day, less the last minutes before each break."""
    first = to_minute(plant.settings.horizon_start)
    last = to_minute(plant.settings.horizon_end) + minutes
    for start, whole_end in WorkTime(plant, crew).within(first, last):
        end = whole_end - minutes
        for midnight in range(start - start % DAY, end, DAY):
            opens = max(start - midnight, 0)
            closes = min(end - midnight, DAY)
            if opens < closes:
                yield Shift(to_moment(midnight).date(), opens, closes % DAY, new_crew)

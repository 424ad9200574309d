"""Room for layups and cures that take longer than their hours: the setting `overrun`.

The optimiser plans a stricter plant, with longer gaps and earlier limits. No step is longer there, so each of its
plans is a valid plan of the true plant, with true times.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from statistics import fmean

from autoclave_core.engine.model.clock import DAY, to_minute, to_moment, whole_minutes
from autoclave_core.engine.model.plant import Autoclave, Order, Period, Plant, Shift, Step, StepKind
from autoclave_core.engine.model.shop_state import RunningChangeover
from autoclave_core.engine.model.worktime import WorkTime

# Each margin is so many times the overrun of a typical step. Few steps overrun in full, so less than 1 may do.
TRANSFER_MARGIN = 1.0  # of a layup
CHANGEOVER_MARGIN = 0.75  # of a cure, as are the next three
DOWNTIME_MARGIN = 1.0
DUE_MARGIN = 1.0
OUT_TIME_MARGIN = 2.0
ATTENDED_MARGIN = 0.5


def with_room(plant: Plant) -> Plant:
    """Return the stricter plant. Its margins follow from the routes alone, so they are the same every morning."""
    settings = plant.settings
    layup = settings.overrun * _typical_hours(plant, "layup")
    cure = settings.overrun * _typical_hours(plant, "cure")
    changeover = _length(CHANGEOVER_MARGIN * cure)
    out_time = _length(OUT_TIME_MARGIN * cure)
    autoclaves, operators = _with_earlier_shift_ends(plant, _length(ATTENDED_MARGIN * cure))
    return replace(
        plant,
        settings=replace(
            settings,
            overrun=0,
            transfer_h=settings.transfer_h + _hours(_length(TRANSFER_MARGIN * layup)),
            changeover_h=settings.changeover_h + _hours(changeover),
        ),
        autoclaves=autoclaves,
        shifts=(*plant.shifts, *operators),
        routes={part: tuple(_less_out_time(step, out_time) for step in route) for part, route in plant.routes.items()},
        orders={name: _earlier(order, _length(DUE_MARGIN * cure), out_time) for name, order in plant.orders.items()},
        downtime=(*plant.downtime, *_before_downtime(plant, _length(DOWNTIME_MARGIN * cure))),
        changeovers=tuple(replace(row, hours=row.hours + _hours(changeover)) for row in plant.changeovers),
        running_changeovers=tuple(_first_changeovers(plant, changeover)),
    )


def _typical_hours(plant: Plant, kind: StepKind) -> float:
    """Return the mean length of such steps, weighted by length: the long ones cause the delays."""
    hours = [step.hours for route in plant.routes.values() for step in route if step.kind == kind and step.hours]
    return fmean(hours, hours) if hours else 0


def _length(hours: float) -> timedelta:
    return timedelta(minutes=whole_minutes(hours))


def _hours(length: timedelta) -> float:
    return length / timedelta(hours=1)


def _less_out_time(step: Step, margin: timedelta) -> Step:
    if step.max_out_time_h is None:
        return step
    return replace(step, max_out_time_h=max(step.max_out_time_h - _hours(margin), 0))


def _earlier(order: Order, due_margin: timedelta, out_time_margin: timedelta) -> Order:
    """Return the order with an earlier due date. A part that is laid up already keeps all of its out-time."""
    return replace(
        order,
        due=order.due and order.due - due_margin,
        laid_up=order.laid_up and order.laid_up + out_time_margin,
    )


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

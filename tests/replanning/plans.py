"""Plans laid down by hand, so that a test decides what yesterday's plan was."""

from dataclasses import replace
from datetime import timedelta

import pytest

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import to_minute
from autoclave_core.engine.model.plant import Shift
from autoclave_core.engine.packing import find_layout
from autoclave_core.engine.scheduling.booking import Assignment, Booking, assemble
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError, InvalidPlanError, Violation
from autoclave_core.messages import Message
from autoclave_core.replanning.past import with_steps
from tests.support.builders import at, job

QUICK = {"iterations": 300, "workers": 1}


def plan_of(plant, **loads):
    """Each load is (hour, "A B:40") or (hour, "A", autoclave): orders on their first tool, with a step if need be."""
    timing, cures, bookings = Timing(plant), cures_of(plant), []
    calendar = ResourceCalendar(timing)
    for name, (hour, orders, *autoclave) in loads.items():
        vessel = plant.autoclaves[autoclave[0] if autoclave else next(iter(plant.autoclaves))]
        chosen = [
            next(cure for cure in cures if word in (cure.order.name, "{}:{}".format(*cure.key)))
            for word in orders.split()
        ]
        spots = find_layout(plant, vessel, [plant.tools[cure.tools[0]] for cure in chosen]).spots
        assignments = tuple(Assignment(cure, cure.tools[0], *spot) for cure, spot in zip(chosen, spots, strict=True))
        booking = Booking(vessel.name, to_minute(at(hour)), assignments, name)
        staffed = (replace(a, work=times.work) for a, times in zip(assignments, calendar.book(booking), strict=True))
        bookings.append(replace(booking, assignments=tuple(staffed)))
    plan = assemble(timing, cures, bookings, lambda _: ("left_out", "The test left it out."))
    assert check(plant, plan) == []
    return plan


def shifted(plan, order, step, hours):
    """The plan with one step earlier or later, as another tool might have timed it."""
    by = timedelta(hours=hours)
    steps = [
        replace(s, start=s.start + by, end=s.end + by) if (s.order, s.step) == (order, step) else s for s in plan.steps
    ]
    moved = replace(plan, steps=tuple(steps))
    assert check(plan.plant, moved) == []
    return moved


def load_of(plan, order):
    name = next(p.load for p in plan.placements if p.order == order)
    return next(load for load in plan.loads if load.name == name)


def contents(plan, *names):
    return {row for row in plan.loads if row.name in names} | {p for p in plan.placements if p.load in names}


def steps_of(plan, order):
    return [step for step in plan.steps if step.order == order]


def with_cure(each, **fields):
    """A job whose cures have these fields."""
    return each._replace(route=tuple(replace(step, **fields) if step.kind == "cure" else step for step in each.route))


def sharing(name, parts=2, **more):
    """A job that takes a share of tool T."""
    return with_cure(job(name, tools=["T"], **more), parts_per_tool=parts)


def crew_of(people):
    """Shifts round the clock."""
    return [Shift(day, 0, 0, people=people) for day in range(7)]


def said(text):
    """The values of each message in this one, or in a list of them, by code. The first of each code counts."""
    if isinstance(text, Violation):
        return said(text.message)
    parts = list(text.values.values()) if isinstance(text, Message) else text if isinstance(text, list | tuple) else ()
    inner = {code: values for part in reversed(parts) for code, values in said(part).items()}
    return inner | {text.code: dict(text.values)} if isinstance(text, Message) else inner


def refusal(call, *arguments, **options):
    """What the InputError says."""
    with pytest.raises(InputError) as raised:
        call(*arguments, **options)
    return said(raised.value.message)


def broken(call, *arguments):
    """The rules that an edit would break, and what is said of them."""
    with pytest.raises(InvalidPlanError) as raised:
        call(*arguments)
    return [violation.rule for violation in raised.value.violations], said(raised.value.violations)


def lived(*days):
    """Each plan up to the start of the next, and the last one whole, as one plan of the first one's plant."""
    loads, placements, steps, work = [], [], [], []
    for number, today in enumerate(days):
        end = days[number + 1].plant.settings.horizon_start if today is not days[-1] else None
        names = {load.name: f"{number} {load.name}" for load in today.loads if not end or load.start < end}
        loads += [replace(load, name=names[load.name]) for load in today.loads if load.name in names]
        placements += [replace(p, load=names[p.load]) for p in today.placements if p.load in names]
        done = with_steps(today, (step for step in today.steps if not end or step.start < end))
        steps, work = [*steps, *done.steps], [*work, *done.work]
    tables = {"loads": loads, "placements": placements, "steps": steps, "work": work}
    return replace(days[-1], plant=days[0].plant, **{name: tuple(rows) for name, rows in tables.items()})

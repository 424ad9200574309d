"""Plans laid down by hand, so that a test decides what yesterday's plan was."""

from dataclasses import replace
from datetime import timedelta

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import to_minute
from autoclave_core.engine.packing import find_layout
from autoclave_core.engine.scheduling.booking import Assignment, Booking, assemble
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.timing import Timing
from tests.support.builders import at

QUICK = {"iterations": 300, "workers": 1}


def plan_of(plant, **loads):
    """Each load is (hour, "A B:40") or (hour, "A", autoclave): orders on their first tool, with a step if need be."""
    cures, bookings = cures_of(plant), []
    for name, (hour, orders, *autoclave) in loads.items():
        vessel = plant.autoclaves[autoclave[0] if autoclave else next(iter(plant.autoclaves))]
        chosen = [
            next(cure for cure in cures if word in (cure.order.name, "{}:{}".format(*cure.key)))
            for word in orders.split()
        ]
        spots = find_layout(plant, vessel, [plant.tools[cure.tools[0]] for cure in chosen]).spots
        assignments = tuple(Assignment(cure, cure.tools[0], *spot) for cure, spot in zip(chosen, spots, strict=True))
        bookings.append(Booking(vessel.name, to_minute(at(hour)), assignments, name))
    plan = assemble(Timing(plant), cures, bookings, lambda _: ("left_out", "The test left it out."))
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

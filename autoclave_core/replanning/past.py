"""The part of a plan that lies before a moment."""

from dataclasses import replace
from datetime import datetime

from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Plant


def as_moment(value: datetime | str) -> datetime:
    from autoclave_core.io.parsing.cells import parse_moment

    return parse_moment(value)


def without_history(plan: Plan, plant: Plant) -> Plan:
    """The plan as it bears on this plant, whose horizon may start later than the one it was made for."""
    start = plant.settings.horizon_start
    history = {load.name for load in plan.loads if load.start < start}
    return replace(
        plan,
        plant=plant,
        loads=tuple(load for load in plan.loads if load.name not in history),
        placements=tuple(placement for placement in plan.placements if placement.load not in history),
        steps=tuple(step for step in plan.steps if step.start >= start),
    )


def begun_steps(plan: Plan, moment: datetime) -> dict[str, list[TimedStep]]:
    """For each order under way, the first of its steps left, as far as they start before the moment."""
    plant = plan.plant
    timed = {(step.order, step.step): step for step in plan.steps}
    placed = {(placement.order, placement.step) for placement in plan.placements}
    begun: dict[str, list[TimedStep]] = {}
    for name, order in plant.orders.items():
        for step in plant.steps_left(order):
            planned = timed.get((name, step.number))
            if planned is None or not plant.settings.horizon_start <= planned.start < moment:
                break
            if step.kind == "cure" and (name, step.number) not in placed:
                break
            begun.setdefault(name, []).append(planned)
    return begun

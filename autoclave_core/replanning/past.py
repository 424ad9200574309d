"""The part of a plan that lies before a moment."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any

from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.holds import waiting_parts


def without_history(plan: Plan, plant: Plant) -> Plan:
    """Return the plan as it applies to this plant, whose horizon may start later than the one it was made for."""
    start = plant.settings.horizon_start
    history = {load.name for load in plan.loads if load.start < start}
    rest = replace(
        with_steps(plan, [step for step in plan.steps if step.start >= start]),
        plant=plant,
        loads=tuple(load for load in plan.loads if load.name not in history),
        placements=tuple(placement for placement in plan.placements if placement.load not in history),
    )
    # A plant that has been rolled past a layup knows of that part by itself.
    tools = {(part.order, part.step): part.tool for part in plan.waiting}
    return replace(rest, waiting=waiting_parts(rest, tools))


def with_steps(plan: Plan, steps: Iterable[TimedStep]) -> Plan:
    """Return the plan with only these of its steps, and their spells."""
    kept = {(step.order, step.step): step for step in steps}
    work = tuple(spell for spell in plan.work if (spell.order, spell.step) in kept)
    return replace(plan, steps=tuple(kept.values()), work=work)


def begun_steps(plan: Plan, moment: datetime) -> dict[str, list[TimedStep]]:
    """Return, for each order under way, the first of its steps left, as far as they start before the moment."""
    plant = plan.plant
    timed = {(step.order, step.step): step for step in plan.steps}
    begun: dict[str, list[TimedStep]] = {}
    for name, order in plant.orders.items():
        for step in plant.steps_left(order):
            planned = timed.get((name, step.number))
            if planned is None or not plant.settings.horizon_start <= planned.start < moment:
                break
            if step.kind == "cure" and (name, step.number) not in plan.placement_of:
                break
            begun.setdefault(name, []).append(planned)
    return begun


def used_load_names(old_plan: Plan, plant: Plant) -> set[str]:
    """Return the names that a new load must not get, as actuals may still tell of them. Run numbers are no such."""
    earlier = {cure.load for cure in plant.past_cures if re.fullmatch(r"L\d+", cure.load)}
    return earlier | old_plan.load_by_name.keys()


def with_order_rows(plan: Plan, change: Callable[[Any], Any]) -> Plan:
    """Return the plan with `change` applied to each row that names an order's step. A row that becomes None goes."""
    tables: dict[str, Any] = {}
    for table in ("placements", "steps", "work", "unplanned", "waiting"):
        changed = map(change, getattr(plan, table))
        tables[table] = tuple(row for row in changed if row is not None)
    return replace(plan, **tables)

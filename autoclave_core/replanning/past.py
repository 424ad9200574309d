"""The part of a plan that lies before a moment, and the parts that are laid up by then and have no load.

Only a placement names a moulding's tool, so a plan's `steps` cannot hold a layup without its cure. The reason of the
unplanned cure keeps the tool and the work instead. Replanning, rolling and edits all start by taking them out again.
"""

from collections.abc import Iterable
from dataclasses import astuple, replace
from datetime import datetime

from autoclave_core.engine.model.plan import Placement, Plan, TimedStep
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.routes import is_under_way, moulding_at
from autoclave_core.messages import Message

NO_LOAD = ""


def without_history(plan: Plan, plant: Plant) -> Plan:
    """The plan as it bears on this plant, whose horizon may start later than the one it was made for."""
    start = plant.settings.horizon_start
    history = {load.name for load in plan.loads if load.start < start}
    return replace(
        with_steps(plan, [step for step in plan.steps if step.start >= start]),
        plant=plant,
        loads=tuple(load for load in plan.loads if load.name not in history),
        placements=tuple(placement for placement in plan.placements if placement.load not in history),
    )


def with_steps(plan: Plan, steps: Iterable[TimedStep]) -> Plan:
    """With only these of its steps, and their spells."""
    kept = {(step.order, step.step): step for step in steps}
    return replace(plan, steps=tuple(kept.values()), work=tuple(w for w in plan.work if (w.order, w.step) in kept))


def begun_steps(plan: Plan, moment: datetime) -> dict[str, list[TimedStep]]:
    """For each order under way, the first of its steps left, as far as they start before the moment."""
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


def waiting_on(order: str, step: int, tool: str) -> Placement:
    return Placement(NO_LOAD, order, step, tool, 1, 0, 0, False)


def with_waiting_work(plan: Plan) -> Plan:
    """Each waiting part gets its steps back, and a placement in `NO_LOAD`. The result is not for the checker."""
    plant, unplanned = plan.plant, []
    placements, steps, work = list(plan.placements), list(plan.steps), list(plan.work)
    for row in plan.unplanned:
        if isinstance(row.detail, Message) and row.detail.code == "replan.laid_up":
            kept = row.detail.values
            row = replace(row, detail=kept["why"])
            # A plant that has been rolled past the layup knows of it by itself.
            if row.order in plant.orders and kept["start"] >= plant.settings.horizon_start:
                placements.append(waiting_on(row.order, row.step, kept["tool"]))
                steps += (TimedStep(row.order, *each) for each in kept["steps"])
                work += (TimedStep(row.order, *each) for each in kept["work"])
        unplanned.append(row)
    if len(placements) == len(plan.placements):
        return plan
    return replace(plan, placements=tuple(placements), steps=tuple(steps), work=tuple(work), unplanned=tuple(unplanned))


def without_waiting_work(plan: Plan) -> Plan:
    """The reverse of `with_waiting_work`."""
    placements, hidden, details = tuple(p for p in plan.placements if p.load != NO_LOAD), set(), {}
    placed = {(p.order, p.step) for p in placements}
    for p in plan.contents.get(NO_LOAD, ()):
        order = plan.plant.orders[p.order]
        moulding = moulding_at(plan.plant, order, p.step)
        if is_under_way(order, moulding) or any((p.order, step.number) in placed for step in moulding):
            continue
        steps, work = (
            [row for row in rows if row.order == p.order and row.step >= moulding[0].number]
            for rows in (plan.steps, plan.work)
        )
        if steps:
            hidden |= {*steps, *work}
            times = {"steps": [astuple(row)[1:] for row in steps], "work": [astuple(row)[1:] for row in work]}
            details[p.order, p.step] = {"tool": p.tool, "start": min(row.start for row in steps), **times}
    if not details:
        return replace(plan, placements=placements)
    return replace(
        plan,
        placements=placements,
        steps=tuple(row for row in plan.steps if row not in hidden),
        work=tuple(row for row in plan.work if row not in hidden),
        unplanned=tuple(
            replace(row, detail=Message("replan.laid_up", order=row.order, why=row.detail, **kept))
            if (kept := details.get((row.order, row.step)))
            else row
            for row in plan.unplanned
        ),
    )

"""What the planner must be told about a replanned plan, the most pressing first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan, Unplanned
from autoclave_core.errors import Violation
from autoclave_core.replanning.frozen import FrozenPart
from autoclave_core.replanning.open_problem import OpenProblem
from autoclave_core.replanning.wording import first_lines, first_names


def with_notes(new: Plan, open_problem: OpenProblem, old_plan: Plan, old_faults: Sequence[Violation]) -> Plan:
    kept = open_problem.kept
    stranded = _stranded(new, open_problem)
    notes = (
        *(f"WARNING: order {cure.order} is left uncured. {cure.detail}" for cure in stranded.values()),
        *_cancelled(kept),
        *first_lines(_overtaken(kept, old_faults)),
        *_history(kept, old_plan),
        *_kept(kept),
        *new.notes,
    )
    reasons = stranded | _without_a_tool(open_problem)
    unplanned = tuple(reasons.get((cure.order, cure.step), cure) for cure in new.unplanned)
    return replace(new, unplanned=unplanned, notes=notes)


def _stranded(new: Plan, open_problem: OpenProblem) -> dict[tuple[str, int], Unplanned]:
    """Parts that are laid up by the freeze, and have lost the cure that the old plan gave them."""
    promised = {(p.order, p.step) for p in open_problem.kept.old.placements}
    laid_up = {cure.key: cure.order for cure in open_problem.laid_up if cure.key in promised}
    stranded = {}
    for cure in new.unplanned:
        if order := laid_up.get((cure.order, cure.step)):
            since = f", laid up from {stamp(order.laid_up)}" if order.laid_up else ""
            detail = (
                f"At the freeze it lies on tool {order.tool}{since}, and no load can now cure it; the tool is kept "
                f"for it, though a plan shows no layup without its cure. {cure.detail}"
            )
            stranded[cure.order, cure.step] = replace(cure, detail=detail)
    return stranded


def _without_a_tool(open_problem: OpenProblem) -> dict[tuple[str, int], Unplanned]:
    """The method sees only that no tool is left on the list, not that the frozen part took them."""
    detail = (
        "It has lain on a tool since before the horizon, but each tool on its list is under another order or out of "
        f"use before the freeze at {stamp(open_problem.kept.freeze)}. Name its tool in the orders table."
    )
    return {cure.key: Unplanned(*cure.key, "no_tool", detail) for cure in open_problem.cures if not cure.step.tools}


def _cancelled(kept: FrozenPart) -> Iterator[str]:
    old = kept.old
    gone = [p for p in old.placements if p.order not in old.plant.orders]
    started = {step.order for step in old.steps if step.start < kept.freeze}
    for p in gone:
        if p.order in started:
            yield (
                f"WARNING: order {p.order} of load {p.load} is no longer in the plant, but was to begin before the "
                f"freeze. Its steps are dropped, and its tool {p.tool} is taken to be free."
            )
    if waiting := [f"{p.order} (load {p.load})" for p in gone if p.order not in started]:
        yield f"No longer in the plant, so taken out: {first_names(waiting)}."


def _overtaken(kept: FrozenPart, old_faults: Sequence[Violation]) -> list[str]:
    """New and cancelled orders show as `accounted`; they are no news here."""
    return [
        f"The old plan no longer held, and was changed: {fault}" for fault in old_faults if fault.rule != "accounted"
    ]


def _history(kept: FrozenPart, old_plan: Plan) -> Iterator[str]:
    plant = kept.old.plant
    history = {load.name for load in old_plan.loads} - {load.name for load in kept.old.loads}
    if not history:
        return
    yield f"Old loads left out, as they start before the horizon: {len(history)}."
    again = [
        f"{p.order} (load {p.load})"
        for p in old_plan.placements
        if p.load in history
        and p.order in plant.orders
        and any(step.number == p.step for step in plant.steps_left(plant.orders[p.order]))
    ]
    if again:
        yield f"WARNING: cures of those loads that the plant still lists as to do: {first_names(again)}."


def _kept(kept: FrozenPart) -> Iterator[str]:
    if kept.freeze > kept.old.plant.settings.horizon_start:
        steps = sum(map(len, kept.begun.values()))
        yield f"Frozen until {stamp(kept.freeze)}. Loads kept: {len(kept.frozen)}; steps begun by then: {steps}."
    if kept.pinned:
        yield f"Pinned: {', '.join(load.name for load in kept.old.loads if load.name in kept.pinned)}."

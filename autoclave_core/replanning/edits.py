"""The planner's own changes to a plan. Each gives a new, checked plan, so undoing one is keeping the plan before."""

from collections.abc import Sequence
from dataclasses import replace

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan, Unplanned
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.errors import InputError, InvalidPlanError, Violation
from autoclave_core.replanning.insertion.candidate import Candidate, cures_left, find_order


def move_order(plan: Plan, order: str, load: str, step: int | None = None) -> Plan:
    """Put the order's cure in this load, or raise an InvalidPlanError with all that keeps it out.

    `step` is needed only where the order has several cures of the load's program. The order may change tools, and the
    load's layout is redone if need be. A load left empty is dropped. Pins give way; a freeze does not.
    """
    target = next((each for each in plan.loads if each.name == load), None)
    if target is None:
        raise InputError(f"The plan has no load {load}.")
    cures = _cures(plan, order, step)
    suited = [cure for cure in cures if cure.program == target.program] or cures[:1]
    if len(suited) > 1:
        raise InputError(f"Order {order} has several cures of program {target.program}; choose {_steps(suited)}.")
    candidate = Candidate(plan, suited[0])
    if candidate.load == target:
        raise InputError(f"Order {order} is already in load {load}.")
    moved = candidate.attempt(target)
    if not isinstance(moved, Plan):
        refusal = f"Order {order} cannot go in load {load}"
        raise InvalidPlanError([Violation(each.rule, f"{refusal}: {each.detail}.", load, order) for each in moved])
    number = suited[0].step.number
    origin = f"load {candidate.load.name}" if candidate.load else "the unplanned cures"
    note = f"Moved by hand: order {order} step {number}, from {origin} to load {load}."
    return _checked(
        plan, _with_reasons(moved, order, f"Its cure of step {number} was placed by hand, and not this."), note
    )


def take_out(plan: Plan, order: str, step: int | None = None) -> Plan:
    """Leave the order unplanned from the cure at `step` on, or altogether. A load left empty is dropped."""
    cure = _cures(plan, order, step)[0]
    first = (*cure.before, cure.step)[0].number
    taken = [p for p in plan.placements if p.order == order and p.step >= first]
    if not taken:
        raise InputError(f"Step {cure.step.number} of order {order} is already unplanned.")
    placements = tuple(p for p in plan.placements if p not in taken)
    used, loads = {p.load for p in placements}, " and ".join(p.load for p in taken)
    lighter = replace(
        plan,
        loads=tuple(load for load in plan.loads if load.name in used),
        placements=placements,
        steps=tuple(timed for timed in plan.steps if timed.order != order or timed.step < first),
    )
    lighter = _with_reasons(lighter, order, f"It was taken out of load {loads} by hand.")
    return _checked(plan, lighter, f"Taken out by hand: order {order}, from load {loads}.")


def _cures(plan: Plan, order: str, step: int | None) -> list[Cure]:
    cures = cures_left(plan.plant, find_order(plan.plant, order))
    if not cures:
        raise InputError(f"Order {order} has no cure left.")
    if chosen := [cure for cure in cures if step is None or cure.step.number == step]:
        return chosen
    raise InputError(f"Step {step} is not a cure that order {order} has left; choose {_steps(cures)}.")


def _steps(cures: Sequence[Cure]) -> str:
    return "step " + " or ".join(str(cure.step.number) for cure in cures)


def _with_reasons(plan: Plan, order: str, detail: str) -> Plan:
    """The order's cures that are now unplanned are so by the planner's choice, whatever the method had said."""
    placed = {p.step for p in plan.placements if p.order == order}
    missing = [cure for cure in _cures(plan, order, None) if cure.step.number not in placed]
    others = (row for row in plan.unplanned if row.order != order)
    return replace(plan, unplanned=(*others, *(Unplanned(*cure.key, "by_hand", detail) for cure in missing)))


def _checked(before: Plan, after: Plan, note: str) -> Plan:
    if violations := check(after.plant, after):
        raise InvalidPlanError(violations)
    names = {load.name for load in after.loads}
    note += "".join(
        f" That left load {load.name} empty, so it is gone." for load in before.loads if load.name not in names
    )
    return replace(
        after,
        notes=(*after.notes, note),
        pinned=tuple(name for name in after.pinned if name in names),
        # A bound found with pins or a freeze in force need not hold once the planner overrules them.
        lower_bound=None if after.pinned or after.frozen_until else after.lower_bound,
    )

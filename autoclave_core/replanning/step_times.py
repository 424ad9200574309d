"""Steps keep their old times where their cures did not move, so that the shop's layup list stays as agreed."""

from collections import defaultdict
from dataclasses import replace

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.replanning.frozen import FrozenPart


def with_old_step_times(kept: FrozenPart, new: Plan) -> Plan:
    """The old plan may hold a tool for longer than it need; those of its times give way that now break a rule."""
    old_steps, new_steps = _steps_by_order(kept.old), _steps_by_order(new)
    old_cures, new_cures = _cures_by_order(kept.old), _cures_by_order(new)
    restored = {
        name
        for name, steps in new_steps.items()
        if old_cures[name] == new_cures[name] and _may_restore(kept, name, old_steps[name], steps)
    }
    users = defaultdict(set)
    for placement in new.placements:
        users[placement.tool].add(placement.order)
    while restored:
        steps = (step for name in new_steps for step in (old_steps if name in restored else new_steps)[name])
        trial = replace(new, steps=tuple(steps))
        violations = check(new.plant, trial)
        if not violations:
            return trial
        named = {violation.order for violation in violations}
        sharing_a_tool = {name for orders in users.values() if orders & named for name in orders}
        restored -= (named & restored) or (sharing_a_tool & restored) or restored
    return new


def _may_restore(kept: FrozenPart, name: str, old: list[TimedStep], new: list[TimedStep]) -> bool:
    if old == new or [step.step for step in old] != [step.step for step in new]:
        return False
    due = kept.old.plant.orders[name].due
    later = due is not None and old[-1].end > max(due, new[-1].end)
    return not later and all(step.start >= kept.freeze for step in old[len(kept.begun.get(name, [])) :])


def _steps_by_order(plan: Plan) -> dict[str, list[TimedStep]]:
    steps = defaultdict(list)
    for step in plan.steps:
        steps[step.order].append(step)
    for of_order in steps.values():
        of_order.sort(key=lambda step: step.step)
    return steps


def _cures_by_order(plan: Plan) -> dict[str, set[object]]:
    starts = {load.name: load.start for load in plan.loads}
    cures: dict[str, set[object]] = defaultdict(set)
    for placement in plan.placements:
        cures[placement.order].add((placement.step, placement.tool, starts.get(placement.load)))
    return cures

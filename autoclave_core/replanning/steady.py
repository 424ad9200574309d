"""Which load of a new plan is which of the old one, and what it can keep: name, tools, layout and step times.

By the time of a replan, sheets are printed and the shop's work list is agreed.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import count

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Load, Plan, TimedStep
from autoclave_core.errors import Violation
from autoclave_core.replanning.frozen import FrozenPart


def match_loads(old: Plan, new: Plan) -> dict[str, str]:
    """Return the old names by new name, for loads that keep their slot, or else more than half of their cures."""
    old_by_slot = {_slot(load): load.name for load in old.loads}
    matches = {load.name: old_by_slot[_slot(load)] for load in new.loads if _slot(load) in old_by_slot}
    taken = set(matches.values())
    was_in = {(p.order, p.step): p.load for p in old.placements}
    shared = Counter((p.load, was_in[p.order, p.step]) for p in new.placements if (p.order, p.step) in was_in)
    old_size = Counter(was_in.values())
    new_size = Counter(p.load for p in new.placements)
    for (name, old_name), cures in shared.items():
        if name not in matches and old_name not in taken and 2 * cures > max(new_size[name], old_size[old_name]):
            matches[name] = old_name
    return matches


def _slot(load: Load) -> tuple[str, datetime, str]:
    return load.autoclave, load.start, load.program


def new_names(used: Collection[str]) -> Iterator[str]:
    """Yield names for new loads, numbered on from the names used."""
    numbers = (int(found[1]) for name in used if (found := re.fullmatch(r"L?([0-9]{1,9})", name)))
    return (name for number in count(max(numbers, default=0) + 1) if (name := f"L{number}") not in used)


def named_after(old: Plan, new: Plan, used_names: set[str]) -> Plan:
    """Return the new plan with its loads under their old names. The others are numbered on from the names used."""
    names = match_loads(old, new)
    fresh_names = new_names(used_names)
    for load in new.loads:
        if load.name not in names:
            names[load.name] = next(fresh_names)
    return replace(
        new,
        loads=tuple(replace(load, name=names[load.name]) for load in new.loads),
        placements=tuple(replace(p, load=names[p.load]) for p in new.placements),
        decisions=tuple(replace(d, load=names.get(d.load)) if d.load else d for d in new.decisions),
    )


def with_old_layouts(old: Plan, new: Plan) -> Plan:
    """Give a load that has the same cures in the same autoclave its old tools and layout, where they are valid."""
    taken = {part.tool for part in new.waiting}
    users: dict[str, set[str]] = defaultdict(set)  # the loads that take or leave each tool
    for load in new.loads:
        was = old.contents.get(load.name, ())
        now = new.contents[load.name]
        same_cures = {(p.order, p.step) for p in was} == {(p.order, p.step) for p in now}
        same_place = same_cures and old.load_by_name[load.name].autoclave == load.autoclave
        if same_place and set(was) != set(now) and taken.isdisjoint(p.tool for p in was):
            for placement in (*was, *now):
                users[placement.tool].add(load.name)

    def restored(loads: set[str]) -> Plan:
        contents = ((old if load.name in loads else new).contents[load.name] for load in new.loads)
        return replace(new, placements=tuple(placement for of_load in contents for placement in of_load))

    return _restored_where_valid(new, users, restored, lambda violation: violation.load)


def with_old_step_times(kept: FrozenPart, new: Plan) -> Plan:
    """Give an order whose cures did not move its old step times. With head counts, the methods do this themselves."""
    if kept.timing.idle_crews.limited:
        return new
    old_steps = _steps_by_order(kept.old)
    new_steps = _steps_by_order(new)
    old_cures = _cures_by_order(kept.old)
    new_cures = _cures_by_order(new)
    users: dict[str, set[str]] = defaultdict(set)
    for name, steps in new_steps.items():
        if old_cures[name] == new_cures[name] and _may_restore(kept, name, old_steps[name], steps):
            for tool in [tool for tool, _, _ in new_cures[name]] or [""]:
                users[tool].add(name)

    def restored(orders: set[str]) -> Plan:
        steps = (step for name in new_steps for step in (old_steps if name in orders else new_steps)[name])
        work = (*(w for w in new.work if w.order not in orders), *(w for w in kept.old.work if w.order in orders))
        return replace(new, steps=tuple(steps), work=work)

    return _restored_where_valid(new, users, restored, lambda violation: violation.order)


def _restored_where_valid(
    new: Plan,
    users: Mapping[str, set[str]],
    restored: Callable[[set[str]], Plan],
    culprit: Callable[[Violation], str | None],
) -> Plan:
    """Restore all the `users` of each tool, then give up those that the checker names, or that use the same tools."""
    names = {name for of_tool in users.values() for name in of_tool}
    while names:
        trial = restored(names)
        violations = check(new.plant, trial)
        if not violations:
            return trial
        orders = {violation.order for violation in violations}
        sharing = {name for p in trial.placements if p.order in orders for name in users.get(p.tool, ())}
        names -= (names & set(map(culprit, violations))) or (names & sharing) or names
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


def _cures_by_order(plan: Plan) -> dict[str, set[tuple[str, int, object]]]:
    cures: dict[str, set[tuple[str, int, object]]] = defaultdict(set)
    for p in plan.placements:
        load = plan.load_by_name.get(p.load)
        cures[p.order].add((p.tool, p.step, load and (load.start, load.end)))
    return cures

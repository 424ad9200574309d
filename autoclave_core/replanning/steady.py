"""Which load of a new plan is which of the old one, and what it can keep: name, tools, layout and step times.

By the time of a replan, sheets are printed and the shop's work list is agreed.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import count

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.errors import Violation
from autoclave_core.replanning.frozen import FrozenPart
from autoclave_core.replanning.past import NO_LOAD, with_waiting_work


def match_loads(old: Plan, new: Plan) -> dict[str, str]:
    """Old names by new name, for loads that keep their slot, or else more than half of their cures."""
    by_slot = {(load.autoclave, load.start, load.program): load.name for load in old.loads}
    matches = {
        load.name: by_slot[slot]
        for load in new.loads
        if (slot := (load.autoclave, load.start, load.program)) in by_slot
    }
    taken = set(matches.values())
    was_in = {(p.order, p.step): p.load for p in old.placements}
    shared = Counter((p.load, was_in[p.order, p.step]) for p in new.placements if (p.order, p.step) in was_in)
    old_size, new_size = Counter(was_in.values()), Counter(p.load for p in new.placements)
    for (name, old_name), cures in shared.items():
        if name not in matches and old_name not in taken and 2 * cures > max(new_size[name], old_size[old_name]):
            matches[name] = old_name
    return matches


def new_names(used: Collection[str]) -> Iterator[str]:
    """For new loads, numbered on from the names used."""
    numbers = (int(found[1]) for name in used if (found := re.fullmatch(r"L?([0-9]{1,9})", name)))
    return (name for number in count(max(numbers, default=0) + 1) if (name := f"L{number}") not in used)


def named_after(old: Plan, new: Plan, used_names: set[str]) -> Plan:
    """The new plan with its loads under their old names. The others are numbered on from the names used."""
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
    """A load that has the same cures in the same autoclave gets its old tools and layout back, where they are valid."""
    taken = {p.tool for p in with_waiting_work(new).contents.get(NO_LOAD, ())}
    users: dict[str, set[str]] = defaultdict(set)  # the loads that take or leave each tool
    for load in new.loads:
        was, now = old.contents.get(load.name, ()), new.contents[load.name]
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
    """Where an order's cures did not move. With head counts the methods do this themselves, as they book the people."""
    if kept.timing.idle_crews.limited:
        return new
    old_steps, new_steps = _steps_by_order(kept.old), _steps_by_order(new)
    old_cures, new_cures = _cures_by_order(kept.old), _cures_by_order(new)
    users: dict[str, set[str]] = defaultdict(set)
    for name, steps in new_steps.items():
        if old_cures[name] == new_cures[name] and _may_restore(kept, name, old_steps[name], steps):
            for tool in [cure[0] for cure in new_cures[name]] or [""]:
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
        if not (violations := check(new.plant, trial := restored(names))):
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

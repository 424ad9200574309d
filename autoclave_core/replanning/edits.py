"""Edits by hand. Each gives a new, checked plan, so undoing one is keeping the plan before.

An edit that would break a rule raises an InvalidPlanError that says why. Pins give way to an edit; a freeze does not.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import product

from autoclave_core.arguments import known_name, whole_number
from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.scheduling.cures import Cure, cures_of_order
from autoclave_core.errors import InputError, InvalidPlanError, Violation
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.messages import Message
from autoclave_core.replanning.insertion.candidate import Candidate
from autoclave_core.replanning.insertion.draft import Draft
from autoclave_core.replanning.insertion.timeline import Obstacle

MOST_REASONS = 6


def move_order(plan: Plan, order: str, load: str, step: int | None = None) -> Plan:
    """Put the order's cure in this load. Its layup and demould move with it.

    `step` is needed only where the order has several cures of the load's program. The order may change tools or share
    one, and the load's layout and length change if they must. A load left empty is dropped.
    """
    target, cures = _load(plan, load), _cures(plan, order, step)
    cure = _only([cure for cure in cures if cure.program == target.program] or cures[:1])
    if (placement := plan.placement_of.get(cure.key)) and placement.load == load:
        raise InputError(Message("replan.already_in_load", order=order, load=load))
    return _move(Candidate(plan, cure), target)


def move_to_new_load(plan: Plan, order: str, autoclave: str, start: datetime | str, step: int | None = None) -> Plan:
    """Give the order's cure a load of its own. `step` is needed only where the order has several cures."""
    candidate = Candidate(plan, _only(_cures(plan, order, step)))
    known_name("autoclave", autoclave, plan.plant.autoclaves)
    return _move(candidate, candidate.new_load(autoclave, _start(plan, start)))


def loads_that_take(plan: Plan, order: str, step: int | None = None) -> list[str]:
    """The loads to which `move_order` can move the order's cure, or any of its cures if no `step` is given.

    It does not search for layouts, so `move_order` may find room in a tight load that is not listed.
    """
    takers = set()
    for cure in _cures(plan, order, step):
        candidate = Candidate(plan, cure)
        candidate.draft.effort = 0
        loads = (load for load in plan.loads if load.program == cure.program and load != candidate.load)
        takers |= {load.name for load in loads if isinstance(candidate.attempt(load), Draft)}
    return [load.name for load in plan.loads if load.name in takers]


def take_out(plan: Plan, order: str, step: int | None = None) -> Plan:
    """Leave the order unplanned from the cure at `step` on, or altogether. A load left empty is dropped."""
    first, draft = _cures(plan, order, step)[0].step.number, Draft.of(plan)
    cures = [cure for cure in _cures(plan, order, None) if cure.step.number >= first and draft.load_of(cure)]
    if not cures:
        raise InputError(Message("replan.already_unplanned", order=order, step=first))
    loads = [plan.placement_of[cure.key].load for cure in cures]
    obstacles = draft.frozen(*map(draft.load_of, cures))
    lifted = [draft.lift(cure) for cure in reversed(cures)]
    obstacles += [*draft.leave(lifted[-1]), *(obstacle for load in loads for obstacle in draft.tidy(load))]
    _refuse(obstacles + draft.timetable_obstacles(), "replan.cannot_take_out", order=order)
    draft.list_unplanned(order, Message("replan.taken_out", loads=loads))
    return _checked(plan, draft.plan(), Message("replan.note_taken_out", order=order, loads=loads))


def swap_orders(plan: Plan, first: str, second: str) -> Plan:
    """Put each order in the other's load. One of them may be unplanned; then the other becomes so."""
    draft = Draft.of(plan)
    pairs = [
        (a, b)
        for a, b in product(_cures(plan, first, None), _cures(plan, second, None))
        if first != second and draft.load_of(a) != draft.load_of(b)
    ]
    if not pairs:
        raise InputError(Message("replan.nothing_to_swap", first=first, second=second))
    cures = min(pairs, key=lambda pair: pair[0].program != pair[1].program)
    targets = [draft.load_of(cure) for cure in reversed(cures)]
    _refuse(draft.frozen(*targets), "replan.cannot_swap", order=first, other=second)
    lifted = [draft.lift(cure) for cure in cures]
    for each, target, (order, other) in zip(lifted, targets, ((first, second), (second, first)), strict=True):
        if target:
            _refuse(draft.put(each, target.name), "replan.cannot_move", order=order, load=target.name)
        else:
            _refuse(draft.leave(each), "replan.cannot_take_out", order=order)
        draft.list_unplanned(order, Message("replan.swapped_out", order=other))
    _refuse(draft.timetable_obstacles(), "replan.cannot_swap", order=first, other=second)
    return _checked(plan, draft.plan(), Message("replan.note_swapped", first=first, second=second))


def move_load(plan: Plan, load: str, start: datetime | str, autoclave: str | None = None) -> Plan:
    """Give the load another start, autoclave or both. Its layups and demoulds move with it, and no other load does.

    It keeps its tools and layout where it can.
    """
    old, draft = _load(plan, load), Draft.of(plan)
    name = old.autoclave if autoclave is None else known_name("autoclave", autoclave, plan.plant.autoclaves)
    shift = to_moment(_start(plan, start)) - old.start
    new = replace(old, autoclave=name, start=old.start + shift, end=old.end + shift)
    if new == old:
        raise InputError(Message("replan.already_there", load=load, autoclave=name, start=old.start))
    obstacles = draft.frozen(old, new) or draft.move_load(new)
    _refuse(draft.timetable_obstacles() or obstacles, "replan.cannot_move_load", load=load)
    slots = {"old_autoclave": old.autoclave, "old_start": old.start, "autoclave": name, "start": new.start}
    return _checked(plan, draft.plan(), Message("replan.note_load_moved", load=load, **slots))


def move_tool(
    plan: Plan, load: str, tool: str, x_mm: float, y_mm: float, rotated: bool | None = None, layer: int | None = None
) -> Plan:
    """Put a tool, with all its parts, at another place in its load. What is not given stays as it is."""
    start, placements = _load(plan, load).start, {p.tool: p for p in plan.contents[load]}
    was = placements[known_name("tool", tool, placements)]
    if not all(isinstance(length, int | float) and math.isfinite(length) for length in (x_mm, y_mm)):
        raise InputError(Message("replan.bad_position", x=repr(x_mm), y=repr(y_mm)))
    if plan.frozen_until and start < plan.frozen_until:
        frozen = Obstacle("frozen", Message("replan.frozen", load=load, freeze=plan.frozen_until))
        _refuse([frozen], "replan.cannot_move_tool", load=load, tool=tool)
    turned = was.rotated if rotated is None else bool(rotated)
    level = was.layer if layer is None else whole_number("layer", layer, 1)
    moved = tuple(
        replace(p, x_mm=x_mm, y_mm=y_mm, rotated=turned, layer=level) if (p.load, p.tool) == (load, tool) else p
        for p in plan.placements
    )
    note = Message("replan.note_tool_moved", tool=tool, load=load, layer=level, x=x_mm, y=y_mm)
    return _checked(plan, replace(plan, placements=moved), note)


def _move(candidate: Candidate, target: Load) -> Plan:
    plan, (order, step) = candidate.plan, candidate.cure.key
    draft = candidate.attempt(target)
    if not isinstance(draft, Draft):
        raise _refusal(draft, "replan.cannot_move", order=order, load=target.name)
    for cure in candidate.cures:
        draft.list_unplanned(cure.order.name, Message("replan.other_cure_placed", step=cure.step.number))
    code = "replan.note_moved" if candidate.load else "replan.note_planned"
    orders, origin = [cure.order.name for cure in candidate.cures], candidate.load and candidate.load.name
    return _checked(plan, draft.plan(), Message(code, order=orders, step=step, origin=origin, load=target.name))


def _load(plan: Plan, name: str) -> Load:
    return plan.load_by_name[known_name("load", name, plan.load_by_name)]


def _start(plan: Plan, start: datetime | str) -> int:
    """Far outside the horizon, the shifts are not known."""
    moment, settings = parse_moment(start), plan.plant.settings
    if not settings.horizon_start <= moment < settings.horizon_end:
        outside = Message("replan.start_outside", start=moment, first=settings.horizon_start, last=settings.horizon_end)
        raise InvalidPlanError([Violation("horizon", outside)])
    return to_minute(moment)


def _cures(plan: Plan, order: str, step: int | None) -> list[Cure]:
    cures = cures_of_order(plan.plant, plan.plant.orders[known_name("order", order, plan.plant.orders)])
    if not cures:
        raise InputError(Message("replan.no_cure_left", order=order))
    if chosen := [cure for cure in cures if step is None or cure.step.number == step]:
        return chosen
    raise InputError(Message("replan.not_a_cure", order=order, step=step, steps=[each.step.number for each in cures]))


def _only(cures: Sequence[Cure]) -> Cure:
    if len(cures) > 1:
        steps = [cure.step.number for cure in cures]
        raise InputError(Message("replan.which_cure", order=cures[0].order.name, steps=steps))
    return cures[0]


def _refusal(obstacles: Sequence[Obstacle], code: str, **names: str) -> InvalidPlanError:
    load, order, told = names.get("load"), names.get("order"), obstacles[:MOST_REASONS]
    return InvalidPlanError(
        [Violation(each.rule, Message(code, why=each.detail, **names), load, order) for each in told]
    )


def _refuse(obstacles: Sequence[Obstacle], code: str, **names: str) -> None:
    if obstacles:
        raise _refusal(obstacles, code, **names)


def _checked(before: Plan, after: Plan, note: Message) -> Plan:
    if violations := check(after.plant, after):
        raise InvalidPlanError(violations)
    if gone := [name for name in before.load_by_name if name not in after.load_by_name]:
        note = Message("replan.note_emptied", edit=note, loads=gone, count=len(gone))
    return replace(
        after,
        notes=(*after.notes, note),
        pinned=tuple(name for name in after.pinned if name in after.load_by_name),
        # A bound found with pins or a freeze in force need not hold once the planner has edited them.
        lower_bound=None if after.pinned or after.frozen_until else after.lower_bound,
    )

"""Edits by hand. Each gives a new, checked plan, so undoing one is keeping the plan before.

An edit that would break a rule raises an InvalidPlanError that says why. Pins give way to an edit; a freeze does not.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import product
from numbers import Real

from autoclave_core.arguments import known_name, whole_number
from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.cures import Cure, cures_of_order
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.errors import InputError, InvalidPlanError, Violation
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.messages import Message
from autoclave_core.replanning.editing.cure_move import CureMove
from autoclave_core.replanning.editing.editor import PlanEditor
from autoclave_core.replanning.editing.keeping_room import keeping_room

MOST_REASONS = 6


@keeping_room
def move_order(plan: Plan, order: str, load: str, step: int | None = None) -> Plan:
    """Put the order's cure in this load. Its layup and demould move with it, and so does its set.

    `step` is needed only where the order has several cures of the load's program. The order may change tools or share
    one, and the load's layout and length change if they must. A load left empty is dropped.
    """
    target = _load(plan, load)
    cures = _cures(plan, order, step)
    cure = _only([cure for cure in cures if cure.program == target.program] or cures[:1])
    if (placement := plan.placement_of.get(cure.key)) and placement.load == load:
        raise InputError(Message("replan.already_in_load", order=order, load=load))
    return _move(CureMove(plan, cure), target)


@keeping_room
def move_to_new_load(plan: Plan, order: str, autoclave: str, start: datetime | str, step: int | None = None) -> Plan:
    """Give the order's cure a load of its own. `step` is needed only where the order has several cures."""
    move = CureMove(plan, _only(_cures(plan, order, step)))
    known_name("autoclave", autoclave, plan.plant.autoclaves)
    return _move(move, move.new_load(autoclave, _start(plan, start)))


def loads_that_take(plan: Plan, order: str, step: int | None = None) -> list[str]:
    """Return the loads to which `move_order` can move the order's cure, or any of its cures if no `step` is given.

    It does not search for layouts, so `move_order` may find room in a tight load that is not listed.
    """
    takers = set()
    for cure in _cures(plan, order, step):
        move = CureMove(plan, cure)
        move.editor.effort = 0
        loads = (load for load in plan.loads if load.program == cure.program and load != move.load)
        takers |= {load.name for load in loads if isinstance(move.attempt(load), PlanEditor)}
    return [load.name for load in plan.loads if load.name in takers]


def take_out(plan: Plan, order: str, step: int | None = None) -> Plan:
    """Leave the order unplanned from the cure at `step` on, or altogether.

    The last cures of its set go too. A load left empty is dropped.
    """
    first = _cures(plan, order, step)[0].step.number
    editor = PlanEditor.of(plan)
    cures = [cure for cure in _cures(plan, order, None) if cure.step.number >= first and editor.load_of(cure)]
    if not cures:
        raise InputError(Message("replan.already_unplanned", order=order, step=first))
    loads = [plan.placement_of[cure.key].load for cure in cures]
    obstacles = editor.freeze_obstacles(*map(editor.load_of, cures))
    lifted = [editor.lift(cure) for cure in reversed(cures)]
    mates = [editor.lift(mate) for mate in editor.index.set_mates(cures[-1]) if mate.together]
    for each in (lifted[-1], *mates):
        obstacles += editor.leave(each)
    for load in loads:
        obstacles += editor.tidy(load)
    _refuse(obstacles + editor.timetable_obstacles(), "replan.cannot_take_out", order=order)
    orders = [order, *(mate.cure.order.name for mate in mates)]
    for name in orders:
        editor.list_unplanned(name, Message("replan.taken_out", loads=loads))
    return _checked(plan, editor.plan(), Message("replan.note_taken_out", order=orders, loads=loads))


@keeping_room
def swap_orders(plan: Plan, first: str, second: str) -> Plan:
    """Put each order in the other's load. One of them may be unplanned; then the other becomes so."""
    editor = PlanEditor.of(plan)
    pairs = [
        (a, b)
        for a, b in product(_cures(plan, first, None), _cures(plan, second, None))
        if first != second and editor.load_of(a) != editor.load_of(b)
    ]
    if not pairs:
        raise InputError(Message("replan.nothing_to_swap", first=first, second=second))
    cures = min(pairs, key=lambda pair: pair[0].program != pair[1].program)
    targets = [editor.load_of(cure) for cure in reversed(cures)]
    _refuse(editor.freeze_obstacles(*targets), "replan.cannot_swap", order=first, other=second)
    lifted = [editor.lift(cure) for cure in cures]
    for each, target, (order, other) in zip(lifted, targets, ((first, second), (second, first)), strict=True):
        if target:
            _refuse(editor.put(each, target.name), "replan.cannot_move", order=order, load=target.name)
        else:
            _refuse(editor.leave(each), "replan.cannot_take_out", order=order)
        editor.list_unplanned(order, Message("replan.swapped_out", order=other))
    _refuse(editor.timetable_obstacles(), "replan.cannot_swap", order=first, other=second)
    return _checked(plan, editor.plan(), Message("replan.note_swapped", first=first, second=second))


@keeping_room
def move_load(plan: Plan, load: str, start: datetime | str, autoclave: str | None = None) -> Plan:
    """Give the load another start, autoclave or both. Its layups and demoulds move with it, and no other load does.

    It keeps its tools and layout where it can.
    """
    old = _load(plan, load)
    editor = PlanEditor.of(plan)
    name = old.autoclave if autoclave is None else known_name("autoclave", autoclave, plan.plant.autoclaves)
    shift = to_moment(_start(plan, start)) - old.start
    new = replace(old, autoclave=name, start=old.start + shift, end=old.end + shift)
    if new == old:
        raise InputError(Message("replan.already_there", load=load, autoclave=name, start=old.start))
    obstacles = editor.freeze_obstacles(old, new) or editor.move_load(new)
    _refuse(editor.timetable_obstacles() or obstacles, "replan.cannot_move_load", load=load)
    slots = {"old_autoclave": old.autoclave, "old_start": old.start, "autoclave": name, "start": new.start}
    return _checked(plan, editor.plan(), Message("replan.note_load_moved", load=load, **slots))


def move_tool(
    plan: Plan, load: str, tool: str, x_mm: float, y_mm: float, rotated: bool | None = None, layer: int | None = None
) -> Plan:
    """Put a tool, with all its parts, at another place in its load. What is not given stays as it is."""
    start = _load(plan, load).start
    placements = {p.tool: p for p in plan.contents[load]}
    was = placements[known_name("tool", tool, placements)]
    if not all(isinstance(length, Real) and math.isfinite(length) for length in (x_mm, y_mm)):
        raise InputError(Message("replan.bad_position", x=repr(x_mm), y=repr(y_mm)))
    if plan.frozen_until and start < plan.frozen_until:
        frozen = Obstacle("frozen", Message("obstacle.frozen", load=load, freeze=plan.frozen_until))
        _refuse([frozen], "replan.cannot_move_tool", load=load, tool=tool)
    turned = was.rotated if rotated is None else bool(rotated)
    level = was.layer if layer is None else whole_number("layer", layer, 1)
    moved = tuple(
        replace(p, x_mm=x_mm, y_mm=y_mm, rotated=turned, layer=level) if (p.load, p.tool) == (load, tool) else p
        for p in plan.placements
    )
    note = Message("replan.note_tool_moved", tool=tool, load=load, layer=level, x=x_mm, y=y_mm)
    return _checked(plan, replace(plan, placements=moved), note)


def _move(move: CureMove, target: Load) -> Plan:
    plan = move.plan
    order, step = move.cure.key
    editor = move.attempt(target)
    if not isinstance(editor, PlanEditor):
        raise _refusal(editor, "replan.cannot_move", order=order, load=target.name)
    for cure in move.cures:
        editor.list_unplanned(cure.order.name, Message("replan.other_cure_placed", step=cure.step.number))
    code = "replan.note_moved" if move.load else "replan.note_planned"
    orders = [cure.order.name for cure in move.cures]
    origin = move.load and move.load.name
    return _checked(plan, editor.plan(), Message(code, order=orders, step=step, origin=origin, load=target.name))


def _load(plan: Plan, name: str) -> Load:
    return plan.load_by_name[known_name("load", name, plan.load_by_name)]


def _start(plan: Plan, start: datetime | str) -> int:
    """Return the start as a minute. One outside the horizon is refused here, as the shifts are not known there."""
    moment = parse_moment(start)
    settings = plan.plant.settings
    if not settings.horizon_start <= moment < settings.horizon_end:
        outside = Message("replan.start_outside", start=moment, first=settings.horizon_start, last=settings.horizon_end)
        raise InvalidPlanError([Violation("horizon", outside)])
    return to_minute(moment)


def _cures(plan: Plan, order: str, step: int | None) -> list[Cure]:
    validate(plan.plant)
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
    load = names.get("load")
    order = names.get("order")
    told = obstacles[:MOST_REASONS]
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

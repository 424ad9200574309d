"""Facts win over the freeze: frozen work that today's plant rules out gives way, and no more of it than must.

The freeze is cut short where the trouble begins. The frozen loads from then on are held as pins are, so that their
layups may shift and displaced work may use the gaps. If that is not enough, a part leaves its load, or a load moves.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from autoclave_core.engine.model.plan import Placement, Plan, WaitingPart
from autoclave_core.engine.model.routes import moulding_at, moulding_under_way
from autoclave_core.errors import InvalidPlanError, Violation
from autoclave_core.messages import Message
from autoclave_core.replanning.conflicts import Contradicted, Contradiction, refusal, why_obsolete
from autoclave_core.replanning.frozen import FrozenPart
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.past import with_steps

OUT_TIME_MARGIN = timedelta(days=1)  # a missed part that spoils this soon after the freeze does not wait for its end


def plan_giving_way(asked: FrozenPart, old_plan: Plan, plan_around: Callable[[FrozenPart], Plan]) -> Plan:
    """Return the plan around as much of the frozen part as can stay. Only a user's pin raises an InputError."""
    reasons: dict[str, object] = {}  # by load
    kept = _without_obsolete_cures(asked, reasons)
    agreed = {step.order for step in old_plan.steps if step.start < asked.freeze}
    kept = replace(kept, agreed=frozenset(agreed))
    if _has_overdue_work(kept, old_plan):
        kept = _cut_short(kept, kept.old.plant.settings.horizon_start)
    while True:
        try:
            new = plan_around(kept)
            break
        except Contradicted as error:
            found = error.contradictions
            eased = _eased(kept, asked, found)
            if eased is None:
                raise refusal(kept, asked.pinned, found) from None
        except InvalidPlanError as error:
            found = [Contradiction(fault, fault.load, fault.order) for fault in error.violations]
            eased = _eased(kept, asked, found)
            if eased is None:
                raise
        kept = eased
        for why, load, _ in found:
            reasons.setdefault(load or "", why.message if isinstance(why, Violation) else why)
    is_frozen = asked.freeze > asked.old.plant.settings.horizon_start
    return replace(
        new,
        frozen_until=asked.freeze if is_frozen else None,
        pinned=tuple(load.name for load in new.loads if load.name in asked.pinned),
        notes=(*_warnings(asked, new, reasons), *new.notes, *_what_was_kept(asked, new)),
    )


def _without_obsolete_cures(kept: FrozenPart, reasons: dict[str, object]) -> FrozenPart:
    """Return the frozen loads less the orders that are cancelled or cured already. The rest stays as it is."""
    obsolete = []
    for placement in kept.old.placements:
        if placement.load in kept.frozen - kept.pinned and (why := why_obsolete(kept.old.plant, placement)):
            obsolete.append(placement)
            reasons.setdefault(placement.load, why)
    return _without_cures(kept, obsolete) if obsolete else kept


def _has_overdue_work(kept: FrozenPart, old_plan: Plan) -> bool:
    """Whether a part on a tool has missed a step that cannot wait for the freeze to end."""
    plant = kept.old.plant
    start = plant.settings.horizon_start
    missed = {(step.order, step.step) for step in old_plan.steps if step.start < start}
    missed |= {(cure.order, cure.step) for cure in plant.past_cures if cure.outcome != "ran"}
    missed |= {(cure.order, cure.step) for cure in old_plan.unplanned}
    for name, order in plant.orders.items():
        rest = moulding_under_way(plant, order)
        if kept.freeze == start or not rest or name in kept.begun or (name, rest[0].number) not in missed:
            continue
        cure = next((step for step in rest if step.kind == "cure"), None)
        if cure is None:
            return True
        if order.laid_up and cure.out_minutes is not None:
            spoils = order.laid_up + timedelta(minutes=cure.out_minutes)
            if start <= spoils and spoils - OUT_TIME_MARGIN < kept.freeze:
                return True
    return False


def _eased(kept: FrozenPart, asked: FrozenPart, found: Sequence[Contradiction]) -> FrozenPart | None:
    """Return the least that can be given up next, or None if only the user's own pins are left."""
    if starts := list(_frozen_starts(kept, found)):
        return _cut_short(kept, min(starts))
    held = kept.pinned - asked.pinned
    cures = {p for each in found for p in _cures_at_fault(kept, each) if p.load in held}
    loads = {load for load in held if kept.old.contents[load] and cures.issuperset(kept.old.contents[load])}
    if cures:
        eased = _without_cures(kept, [placement for placement in cures if placement.load not in loads])
        return replace(eased, pinned=eased.pinned - loads)
    if held:
        return replace(kept, pinned=asked.pinned)
    start = kept.old.plant.settings.horizon_start
    is_only_pins = all(each.load in asked.pinned for each in found)
    return _cut_short(kept, start) if kept.freeze > start and not is_only_pins else None


def _frozen_starts(kept: FrozenPart, found: Iterable[Contradiction]) -> Iterator[datetime]:
    """Yield the latest end of the freeze that would set free what each contradiction concerns."""
    for _, load, order in found:
        if begun := kept.begun.get(order or ""):
            yield begun[-1].start
        if load in kept.frozen:
            yield kept.old.load_by_name[load].start


def _cures_at_fault(kept: FrozenPart, contradiction: Contradiction) -> list[Placement]:
    _, load, order = contradiction
    if load is None:
        return [placement for placement in kept.old.placements if placement.order == order]
    contents = kept.old.contents.get(load, ())
    return [placement for placement in contents if placement.order == order] or list(contents)


def _cut_short(kept: FrozenPart, freeze: datetime) -> FrozenPart:
    """Return a shorter freeze, with the loads held that lose it, or whose layups do."""
    old = kept.old
    losing = {step.order for steps in kept.begun.values() for step in steps if step.start >= freeze}
    held = {load.name for load in old.loads if freeze <= load.start < kept.freeze}
    for name in losing:
        last = kept.begun[name][-1].step
        moulding = moulding_at(old.plant, old.plant.orders[name], last)
        cure = next((step for step in moulding if step.kind == "cure" and step.number > last), None)
        if cure and (name, cure.number) in old.placement_of:
            held.add(old.placement_of[name, cure.number].load)
    held &= old.load_by_name.keys()
    return replace(kept, freeze=freeze, pinned=kept.pinned | held, closed_until=kept.closed_until or kept.freeze)


def _without_cures(kept: FrozenPart, cures: Sequence[Placement]) -> FrozenPart:
    """Return the kept part with these cures out of their loads. A part that is laid up by then keeps its tool."""
    old = kept.old
    placements = tuple(placement for placement in old.placements if placement not in cures)
    loads = tuple(load for load in old.loads if any(placement.load == load.name for placement in placements))
    waiting = list(old.waiting)
    for cure in cures:
        if cure.order in kept.begun and not why_obsolete(old.plant, cure):
            moulding = moulding_at(old.plant, old.plant.orders[cure.order], cure.step)
            if any(step.step == moulding[0].number for step in kept.begun[cure.order]):
                waiting.append(WaitingPart(cure.order, cure.step, cure.tool))
    keys = {(cure.order, cure.step) for cure in cures}
    rest = with_steps(old, (step for step in old.steps if (step.order, step.step) not in keys))
    old = replace(rest, loads=loads, placements=placements, waiting=tuple(waiting))
    return replace(kept, old=old, pinned=kept.pinned & old.load_by_name.keys())


def _warnings(asked: FrozenPart, new: Plan, reasons: dict[str, object]) -> Iterator[Message]:
    """Yield a warning for each frozen load that changed, and one for the steps that did."""
    old = asked.old
    told = set()
    for load in old.loads:
        if load.name not in asked.frozen:
            continue
        cures = {(p.order, p.step) for p in old.contents[load.name]}
        now = new.load_by_name.get(load.name)
        lost = sorted({order for order, _ in cures - {(p.order, p.step) for p in new.contents.get(load.name, ())}})
        why = reasons.get(load.name) or reasons.get("") or Message("replan.made_room")
        if now is None:
            yield Message("replan.frozen_gone", load=load.name, start=load.start, why=why)
        elif now != load:
            yield Message("replan.frozen_moved", load=load.name, autoclave=now.autoclave, start=now.start, why=why)
        elif lost:
            yield Message("replan.frozen_without", load=load.name, orders=lost, why=why)
        told |= {order for order, _ in cures} if now != load else set(lost)
    steps = set(new.steps)
    if moved := [name for name, begun in asked.begun.items() if name not in told and not steps.issuperset(begun)]:
        loads = {name: [p.load for p in old.placements if p.order == name][:1] for name in moved}
        orders = [Message("replan.in_load", order=name, load=loads[name][0]) if loads[name] else name for name in moved]
        yield Message("replan.frozen_steps_moved", orders=shortened(orders, 20))


def _what_was_kept(asked: FrozenPart, new: Plan) -> Iterator[Message]:
    if asked.freeze > asked.old.plant.settings.horizon_start:
        loads = set(new.loads).intersection(load for load in asked.old.loads if load.name in asked.frozen)
        steps = set(new.steps).intersection(step for begun in asked.begun.values() for step in begun)
        yield Message("replan.frozen_until", freeze=asked.freeze, loads=len(loads), steps=len(steps))
    if asked.pinned:
        yield Message("replan.pins", loads=[load.name for load in asked.old.loads if load.name in asked.pinned])

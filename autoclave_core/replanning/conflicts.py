"""Where today's data contradicts what is to be kept. That is the planner's to settle, so it is an input error."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.model.plan import Placement, Plan
from autoclave_core.errors import InputError, Violation
from autoclave_core.messages import Message
from autoclave_core.replanning.frozen import FrozenPart
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.open_problem import OpenProblem, tool_outages
from autoclave_core.replanning.past import NO_LOAD, with_steps, with_waiting_work


class Contradiction(NamedTuple):
    """It concerns a kept load, or else the steps that an order began before the freeze."""

    why: Message | Violation
    load: str | None = None
    order: str | None = None


def refuse(kept: FrozenPart, contradictions: Iterable[Contradiction]) -> None:
    """Raise an InputError if there are any, saying what each concerns and how to fix it."""
    found = list(dict.fromkeys(contradictions))
    if not found:
        return
    lines, pins, starts = [], [], []
    for why, name, order in found:
        begun = [step.start for step in kept.begun.get(order or "", [])[:1]]
        starts += begun
        if name is not None:
            load, code = kept.old.load_by_name[name], "replan.in_frozen" if name in kept.frozen else "replan.in_pinned"
            lines.append(Message(code, load=name, autoclave=load.autoclave, start=load.start, why=why))
            pins += [name] * (name in kept.pinned)
            starts += [load.start] * (name in kept.frozen)
        elif begun:
            lines.append(Message("replan.in_begun", order=order, start=begun[0], why=why))
        else:
            lines.append(Message("replan.in_plan", why=why))
    fixes = [Message("replan.fix_data")]
    if any(order and order not in kept.old.plant.orders for _, _, order in found):
        fixes.append(Message("replan.fix_cancelled"))
    if pins:
        fixes.append(Message("replan.fix_pins", loads=list(dict.fromkeys(pins))))
    if starts:
        fixes += [Message("replan.fix_freeze", freeze=min(starts)), Message("replan.fix_roll")]
    raise InputError(Message("replan.contradicted", faults=shortened(lines, 12, "replan.more_lines"), fixes=fixes))


def missing_from_plant(kept: FrozenPart) -> Iterator[Contradiction]:
    """Orders, steps and equipment that the kept part needs and the plant no longer has."""
    for load in kept.old.loads:
        if load.name in kept.frozen or load.name in kept.pinned:
            if load.autoclave not in kept.old.plant.autoclaves:
                yield Contradiction(Message("replan.no_autoclave", autoclave=load.autoclave), load.name)
            for placement in kept.old.contents[load.name]:
                if why := _why_not_curable(kept, placement):
                    yield Contradiction(why, load.name, placement.order)


def pins_without_shifts(open_problem: OpenProblem) -> Iterator[Contradiction]:
    """Steps that the shifts cannot hold have no times, so the checker cannot be asked about them."""
    for booking in open_problem.pins:
        for assignment in booking.assignments:
            times, order = booking.times(open_problem.timing, assignment), assignment.cure.order.name
            if times.begins <= -NEVER or times.finishes >= NEVER:
                why = Message("replan.pin_without_shifts", order=order)
                if booking.name in open_problem.pinned:
                    yield Contradiction(why, booking.name)
                else:
                    yield from stuck_pins(open_problem, [Violation("duration", why, booking.name, order)])


def rules_broken(open_problem: OpenProblem, pins_alone: Plan) -> Iterator[Contradiction]:
    kept = open_problem.kept
    whole = kept.joined(pins_alone)
    yield from _traced(kept, check(whole.plant, _with_old_endings(open_problem, whole)))
    yield from _tools_lost(open_problem)
    yield from _open_layups(whole)


def stuck_pins(open_problem: OpenProblem, violations: Sequence[Violation]) -> Iterator[Contradiction]:
    """A pinned load can depend on another cure, which only the method finds it has no place for."""
    for violation in violations:
        for load in sorted(loads_behind(open_problem.old, violation, open_problem.pinned)):
            yield Contradiction(Message("replan.pin_stuck", fault=violation), load)


def loads_behind(old: Plan, violation: Violation, pinned: Set[str]) -> set[str]:
    """The pinned loads that hold the cures at fault, or else a later cure of theirs, or else take their tools."""
    if violation.load in pinned:
        return {str(violation.load)}
    at_fault = [p for p in old.placements if p.load == violation.load or p.order == violation.order]
    orders, tools = {p.order for p in at_fault}, {p.tool for p in at_fault}
    held = [p for p in old.placements if p.load in pinned]
    return {p.load for p in held if p.order in orders} or {p.load for p in held if p.tool in tools}


def pins_moved(kept: FrozenPart, new: Plan) -> list[Contradiction]:
    differences = set(kept.old.placements) ^ set(new.placements)
    moved = {p.load for p in differences} | {load.name for load in set(kept.old.loads) - set(new.loads)}
    return [Contradiction(Message("replan.pin_moved"), name) for name in sorted(moved & kept.pinned)]


def _traced(kept: FrozenPart, violations: Sequence[Violation]) -> Iterator[Contradiction]:
    """Each violation under the kept load that it concerns, leaving out those of loads that will be planned anew."""
    keep = kept.frozen | kept.pinned
    kept_load_of = {p.order: p.load for p in kept.old.placements if p.load in keep}
    for violation in violations:
        if violation.load in keep:
            yield Contradiction(violation, violation.load, violation.order)
        elif violation.load is None:
            yield Contradiction(violation, kept_load_of.get(violation.order or ""), violation.order)


def _why_not_curable(kept: FrozenPart, placement: Placement) -> Message | None:
    plant, name, number = kept.old.plant, placement.order, placement.step
    if name not in plant.orders:
        return Message("replan.no_order", order=name)
    if placement.tool not in plant.tools:
        return Message("replan.no_tool", order=name, tool=placement.tool)
    left = plant.steps_left(plant.orders[name])
    if not any(step.number == number and step.kind == "cure" for step in left):
        return Message("replan.no_such_cure", order=name, step=number)
    begun = kept.begun.get(name, [])
    if placement.load in kept.frozen and number not in (step.step for step in begun):
        return Message("replan.step_still_to_do", order=name, step=left[len(begun)].number)
    for step in left:
        if step.kind == "cure" and step.number < number and (name, step.number) not in kept.old.placement_of:
            return Message("replan.no_earlier_load", order=name, step=step.number)
    return None


def _with_old_endings(open_problem: OpenProblem, whole: Plan) -> Plan:
    """Where a cured part can no longer be demoulded, its old steps make the checker say why."""
    kept = open_problem.kept
    busy = {cure.order.name for cure in open_problem.cures} | {s.order for s in whole.steps if s.start >= kept.freeze}
    stuck = (kept.begun.keys() & open_problem.plant.orders.keys()) - busy
    endings = (step for step in kept.old.steps if step.order in stuck and step.step > kept.begun[step.order][-1].step)
    old = with_steps(kept.old, endings)
    return replace(whole, steps=(*whole.steps, *old.steps), work=(*whole.work, *old.work))


def _tools_lost(open_problem: OpenProblem) -> Iterator[Contradiction]:
    """Parts that lie on a tool at the freeze, which the plant says they cannot have had."""
    kept, rolled = open_problem.kept, open_problem.plant
    outages = tool_outages(kept, rolled)
    for name, order in rolled.orders.items():
        if name not in kept.begun or (tool := order.tool) is None:
            continue
        occupants = kept.timing.held_at_start.get(tool, ((), 0))[0]
        others = [other for other in occupants if other not in kept.begun and name not in occupants]
        if tool not in rolled.tools:
            yield Contradiction(Message("replan.tool_gone", tool=tool), order=name)
        elif others and not _share_a_load(kept.worked, tool, name, others[0]):
            yield Contradiction(Message("replan.tool_taken", tool=tool, other=others[0]), order=name)
        elif name in outages and any(s.order == name and s.end > outages[name] for s in kept.old.steps):
            yield Contradiction(Message("replan.tool_was_down", tool=tool, moment=outages[name]), order=name)


def _share_a_load(plan: Plan, tool: str, first: str, second: str) -> bool:
    """Or, with no load, wait together on the tool."""
    loads = [{p.load for p in plan.placements if (p.order, p.tool) == (order, tool)} for order in (first, second)]
    return bool(loads[0] & (loads[1] or {NO_LOAD}))


def _open_layups(whole: Plan) -> Iterator[Contradiction]:
    """Layups whose cure is still to plan are not in `whole`; with them in, only their times can be judged."""
    worked = replace(with_waiting_work(whole), placements=whole.placements)
    orders = {step.order for step in worked.steps[len(whole.steps) :]}
    for violation in check(whole.plant, worked) if orders else ():
        if violation.order in orders and violation.rule in ("sequence", "duration", "crew"):
            yield Contradiction(violation, order=violation.order)

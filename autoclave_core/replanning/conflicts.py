"""Where today's data contradicts what is to be kept.

Frozen work then gives way, but a pin is the planner's to settle.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.model.plan import Placement, Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError, Violation
from autoclave_core.messages import Message
from autoclave_core.replanning.frozen import FrozenPart
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.open_problem import OpenProblem, tool_outages
from autoclave_core.replanning.past import with_steps


class Contradiction(NamedTuple):
    """It concerns a kept load, or else the steps that an order began before the freeze."""

    why: Message | Violation
    load: str | None = None
    order: str | None = None


class Contradicted(Exception):
    """What is kept cannot all stay. This never leaves `replan`."""

    def __init__(self, contradictions: Sequence[Contradiction]) -> None:
        super().__init__()
        self.contradictions = contradictions


def refuse(contradictions: Iterable[Contradiction]) -> None:
    if found := list(dict.fromkeys(contradictions)):
        raise Contradicted(found)


def refusal(kept: FrozenPart, pinned: Set[str], found: Sequence[Contradiction]) -> InputError:
    """Return the error for what no frozen work can settle by giving way: it says what each concerns, and the fixes."""
    lines = []
    for why, name, _ in found:
        if name is not None and name in pinned:
            load = kept.old.load_by_name[name]
            lines.append(Message("replan.in_pinned", load=name, autoclave=load.autoclave, start=load.start, why=why))
        else:
            lines.append(Message("replan.in_plan", why=why))
    fixes = [Message("replan.fix_data")]
    at_fault = [each.load for each in found if each.load in pinned]
    if pinned:
        fixes.append(Message("replan.fix_pins", loads=list(dict.fromkeys(at_fault or sorted(pinned)))))
    return InputError(Message("replan.contradicted", faults=shortened(lines, 12, "replan.more_lines"), fixes=fixes))


def why_obsolete(plant: Plant, placement: Placement) -> Message | None:
    """Return why the plant no longer needs this cure, if it does not."""
    name = placement.order
    if name not in plant.orders:
        return Message("replan.no_order", order=name)
    left = plant.steps_left(plant.orders[name])
    if not any(step.number == placement.step and step.kind == "cure" for step in left):
        return Message("replan.no_such_cure", order=name, step=placement.step)
    return None


def missing_from_plant(kept: FrozenPart) -> Iterator[Contradiction]:
    """Yield the orders, steps and equipment that the kept part needs and the plant no longer has."""
    for load in kept.old.loads:
        if load.name in kept.frozen or load.name in kept.pinned:
            if load.autoclave not in kept.old.plant.autoclaves:
                yield Contradiction(Message("replan.no_autoclave", autoclave=load.autoclave), load.name)
            for placement in kept.old.contents[load.name]:
                if why := _why_not_curable(kept, placement):
                    yield Contradiction(why, load.name, placement.order)


def pins_without_shifts(open_problem: OpenProblem) -> Iterator[Contradiction]:
    """Yield the pins whose steps the shifts cannot hold. Those have no times, so the checker cannot judge them."""
    for booking in open_problem.pins:
        for assignment in booking.assignments:
            times = booking.times(open_problem.timing, assignment)
            order = assignment.cure.order.name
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


def stuck_pins(open_problem: OpenProblem, violations: Sequence[Violation]) -> Iterator[Contradiction]:
    """Yield the pinned loads that depend on a cure for which the method found no place."""
    for violation in violations:
        for load in sorted(loads_behind(open_problem.old, violation, open_problem.pinned)):
            yield Contradiction(Message("replan.pin_stuck", fault=violation), load)


def loads_behind(old: Plan, violation: Violation, pinned: Set[str]) -> set[str]:
    """Return the pinned loads that hold the cures at fault, else a later cure of theirs, else their tools."""
    if violation.load in pinned:
        return {str(violation.load)}
    at_fault = [p for p in old.placements if p.load == violation.load or p.order == violation.order]
    orders = {p.order for p in at_fault}
    tools = {p.tool for p in at_fault}
    held = [p for p in old.placements if p.load in pinned]
    return {p.load for p in held if p.order in orders} or {p.load for p in held if p.tool in tools}


def pins_moved(kept: FrozenPart, new: Plan) -> list[Contradiction]:
    differences = set(kept.old.placements) ^ set(new.placements)
    moved = {p.load for p in differences} | {load.name for load in set(kept.old.loads) - set(new.loads)}
    return [Contradiction(Message("replan.pin_moved"), name) for name in sorted(moved & kept.pinned)]


def _traced(kept: FrozenPart, violations: Sequence[Violation]) -> Iterator[Contradiction]:
    """Yield each violation under its kept load, leaving out those of loads that will be planned anew."""
    keep = kept.frozen | kept.pinned
    kept_load_of = {p.order: p.load for p in kept.old.placements if p.load in keep}
    for violation in violations:
        if violation.load in keep:
            yield Contradiction(violation, violation.load, violation.order)
        elif violation.load is None:
            yield Contradiction(violation, kept_load_of.get(violation.order or ""), violation.order)


def _why_not_curable(kept: FrozenPart, placement: Placement) -> Message | None:
    plant = kept.old.plant
    name = placement.order
    number = placement.step
    if why := why_obsolete(plant, placement):
        return why
    if placement.tool not in plant.tools:
        return Message("replan.no_tool", order=name, tool=placement.tool)
    left = plant.steps_left(plant.orders[name])
    begun = kept.begun.get(name, [])
    if placement.load in kept.frozen and number not in (step.step for step in begun):
        return Message("replan.step_still_to_do", order=name, step=left[len(begun)].number)
    for step in left:
        if step.kind == "cure" and step.number < number and (name, step.number) not in kept.old.placement_of:
            return Message("replan.no_earlier_load", order=name, step=step.number)
    return None


def _with_old_endings(open_problem: OpenProblem, whole: Plan) -> Plan:
    """Return the plan with the old steps of cured parts that cannot be demoulded, so that the checker says why."""
    kept = open_problem.kept
    busy = {cure.order.name for cure in open_problem.cures} | {s.order for s in whole.steps if s.start >= kept.freeze}
    stuck = (kept.begun.keys() & open_problem.plant.orders.keys()) - busy
    endings = (step for step in kept.old.steps if step.order in stuck and step.step > kept.begun[step.order][-1].step)
    old = with_steps(kept.old, endings)
    return replace(whole, steps=(*whole.steps, *old.steps), work=(*whole.work, *old.work))


def _tools_lost(open_problem: OpenProblem) -> Iterator[Contradiction]:
    """Yield the parts on a tool at the freeze that is gone, or that was out of use before their old steps ended."""
    kept = open_problem.kept
    rolled = open_problem.plant
    outages = tool_outages(kept, rolled)
    for name, order in rolled.orders.items():
        if name not in kept.begun or order.tool is None:
            continue
        if order.tool not in rolled.tools:
            yield Contradiction(Message("replan.tool_gone", tool=order.tool), order=name)
        elif name in outages and any(step.order == name and step.end > outages[name] for step in kept.old.steps):
            yield Contradiction(Message("replan.tool_was_down", tool=order.tool, moment=outages[name]), order=name)

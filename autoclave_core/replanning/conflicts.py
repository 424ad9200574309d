"""Where today's data contradicts what is to be kept. That is the planner's to settle, so it is an input error."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import NEVER, stamp
from autoclave_core.engine.model.plan import Load, Placement, Plan
from autoclave_core.engine.scheduling.holds import CureTools, cure_tools, step_spans
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError, Violation
from autoclave_core.replanning.frozen import FrozenPart
from autoclave_core.replanning.open_problem import OpenProblem, tool_outages
from autoclave_core.replanning.wording import first_lines


class Contradiction(NamedTuple):
    """It concerns a kept load, or else the steps that an order began before the freeze."""

    why: str
    load: str | None = None
    order: str | None = None


def refuse(kept: FrozenPart, contradictions: Iterable[Contradiction]) -> None:
    """Raise an InputError if there are any, saying what each concerns and how to mend it."""
    found = list(dict.fromkeys(contradictions))
    if not found:
        return
    loads = {load.name: load for load in kept.old.loads}
    lines, pins, starts = [], [], []
    for why, name, order in found:
        if name is not None:
            state = "frozen" if name in kept.frozen else "pinned"
            lines.append(f"Load {name} ({state}; {loads[name].autoclave}, {stamp(loads[name].start)}): {why}")
            pins += [name] * (name in kept.pinned)
            starts += [loads[name].start] * (name in kept.frozen)
        elif order in kept.begun:
            lines.append(f"Order {order} (begun {stamp(kept.begun[order][0].start)}): {why}")
        else:
            lines.append(why)
        starts += [step.start for step in kept.begun.get(order or "", [])[:1]]
    mends = ["Correct the plant's data, if that is what is wrong."]
    if any(order and order not in kept.old.plant.orders for _, _, order in found):
        mends.append("To cure a load without a cancelled order, delete that order's rows from the old placements.csv.")
    if pins:
        mends.append(f"Leave {', '.join(dict.fromkeys(pins))} unpinned, to be planned anew.")
    if starts:
        mends.append(f"Freeze only until {stamp(min(starts))}, to have this planned anew.")
        mends.append(
            "If the work has already happened, roll the plant forward (autoclave roll), correct the result to what "
            "stands in the shop, and replan that."
        )
    heading = "The plant's data contradicts what was to be kept of the old plan, so nothing was planned."
    listed = [f"  {line}" for line in first_lines(lines)]
    raise InputError("\n".join([heading, *listed, "Ways to mend it:", *(f"  {mend}" for mend in mends)]))


def missing_from_plant(kept: FrozenPart) -> Iterator[Contradiction]:
    """Orders, steps and equipment that the kept part needs and the plant no longer has."""
    loads = {load.name: load for load in kept.old.loads if load.name in kept.frozen | kept.pinned}
    for load in loads.values():
        if load.autoclave not in kept.old.plant.autoclaves:
            yield Contradiction(f"the plant has no autoclave {load.autoclave}.", load.name)
    placed = cure_tools(kept.old)
    for placement in kept.old.placements:
        if placement.load in loads and (why := _why_not_curable(kept, loads[placement.load], placement, placed)):
            yield Contradiction(why, placement.load, placement.order)


def pins_without_shifts(open_problem: OpenProblem) -> Iterator[Contradiction]:
    """Steps that the shifts cannot hold have no times, so the checker cannot be asked about them."""
    for booking in open_problem.pins:
        for assignment in booking.assignments:
            times, order = open_problem.timing.around(assignment.cure, booking.start), assignment.cure.order.name
            if times.begins <= -NEVER or times.finishes >= NEVER:
                why = f"the shifts hold too little working time for the layup or demould of order {order}."
                if booking.name in open_problem.pinned:
                    yield Contradiction(why, booking.name)
                else:
                    yield from stuck_pins(open_problem, [Violation("duration", why, booking.name, order)])


def rules_broken(open_problem: OpenProblem, pins_alone: Plan) -> Iterator[Contradiction]:
    kept = open_problem.kept
    whole = kept.joined(pins_alone)
    yield from _traced(kept, check(whole.plant, _with_old_endings(open_problem, whole)))
    yield from _tools_lost(open_problem)
    yield from _open_layups(kept, whole)


def stuck_pins(open_problem: OpenProblem, violations: Sequence[Violation]) -> Iterator[Contradiction]:
    """A pinned load can depend on another cure, which only the method finds it has no place for."""
    old = open_problem.old
    for violation in violations:
        at_fault = [p for p in old.placements if p.load == violation.load or p.order == violation.order]
        orders, tools = {p.order for p in at_fault}, {p.tool for p in at_fault}
        for p in old.placements:
            if p.load in open_problem.pinned and (p.order in orders or p.tool in tools):
                yield Contradiction(f"it depends on a cure for which no other place was found. {violation}", p.load)


def _traced(kept: FrozenPart, violations: Sequence[Violation]) -> Iterator[Contradiction]:
    """Each violation under the kept load that it concerns, leaving out those of loads that will be planned anew."""
    keep = kept.frozen | kept.pinned
    kept_load_of = {p.order: p.load for p in kept.old.placements if p.load in keep}
    for violation in violations:
        if violation.load in keep:
            yield Contradiction(str(violation), violation.load, violation.order)
        elif violation.load is None:
            yield Contradiction(str(violation), kept_load_of.get(violation.order or ""), violation.order)


def _why_not_curable(kept: FrozenPart, load: Load, placement: Placement, placed: CureTools) -> str | None:
    plant, name, number = kept.old.plant, placement.order, placement.step
    if name not in plant.orders:
        return f"it holds order {name}, which the plant no longer lists."
    if placement.tool not in plant.tools:
        return f"it holds order {name} on tool {placement.tool}, which the plant no longer lists."
    left = plant.steps_left(plant.orders[name])
    if not any(step.number == number and step.kind == "cure" for step in left):
        return f"it cures step {number} of order {name}, which has no such cure left."
    begun = kept.begun.get(name, [])
    if load.name in kept.frozen and number not in (step.step for step in begun):
        return (
            f"order {name} has step {left[len(begun)].number} still to do before its cure, and the old plan has no "
            "time for that between the horizon's start and the freeze."
        )
    for step in left:
        if step.kind == "cure" and step.number < number and (name, step.number) not in placed:
            return f"order {name} has an earlier cure, step {step.number}, that the old plan has no load for."
    return None


def _with_old_endings(open_problem: OpenProblem, whole: Plan) -> Plan:
    """Where a cured part can no longer be demoulded, its old steps make the checker say why."""
    kept = open_problem.kept
    busy = {cure.order.name for cure in open_problem.cures} | {s.order for s in whole.steps if s.start >= kept.freeze}
    stuck = (kept.begun.keys() & open_problem.plant.orders.keys()) - busy
    endings = (step for step in kept.old.steps if step.order in stuck and step.step > kept.begun[step.order][-1].step)
    return replace(whole, steps=(*whole.steps, *endings))


def _tools_lost(open_problem: OpenProblem) -> Iterator[Contradiction]:
    """Parts that lie on a tool at the freeze, which the plant says they cannot have had."""
    kept, rolled = open_problem.kept, open_problem.plant
    outages, spans = tool_outages(kept, rolled), step_spans(kept.old)
    occupants = {tool: orders[0] for tool, (orders, _) in Timing(kept.old.plant).held_at_start.items()}
    for name, order in rolled.orders.items():
        if name not in kept.begun or order.tool is None:
            continue
        if order.tool not in rolled.tools:
            yield Contradiction(f"it lies on tool {order.tool}, which the plant no longer lists.", order=name)
        elif (other := occupants.get(order.tool)) and other not in kept.begun:
            yield Contradiction(f"it lies on tool {order.tool}, which the plant has under order {other}.", order=name)
        elif name in outages and any(end > outages[name] for _, end in spans[name].values()):
            why = f"it lies on tool {order.tool}, which is out of use at {stamp(outages[name])}."
            yield Contradiction(why, order=name)


def _open_layups(kept: FrozenPart, whole: Plan) -> Iterator[Contradiction]:
    """Layups whose cure is still to plan are not in `whole`; with them in, only their times can be judged."""
    shown = set(whole.steps)
    hidden = [step for steps in kept.begun.values() for step in steps if step not in shown]
    orders = {step.order for step in hidden}
    for violation in check(whole.plant, replace(whole, steps=(*whole.steps, *hidden))) if hidden else ():
        if violation.order in orders and violation.rule in ("sequence", "duration"):
            yield Contradiction(str(violation), order=violation.order)

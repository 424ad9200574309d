"""Where today's data contradicts what is to be kept. That is the planner's to settle, so it is an input error."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from autoclave_core.checker import check
from autoclave_core.errors import InputError, Violation
from autoclave_core.methods.diary import first_overlap
from autoclave_core.methods.timing import Timing
from autoclave_core.model.clock import stamp, to_minute
from autoclave_core.model.plan import Load, Placement, Plan
from autoclave_core.model.plant import mouldings
from autoclave_core.replanning.kept import Kept
from autoclave_core.replanning.remainder import Remainder
from autoclave_core.replanning.wording import first_lines


class Contradiction(NamedTuple):
    """It concerns a kept load, or else the steps that an order began before the freeze."""

    why: str
    load: str | None = None
    order: str | None = None


def refuse(kept: Kept, contradictions: Iterable[Contradiction]) -> None:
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


def missing_from_plant(kept: Kept) -> Iterator[Contradiction]:
    """Orders, steps and equipment that the kept part needs and the plant no longer has."""
    loads = {load.name: load for load in kept.old.loads if load.name in kept.frozen | kept.pinned}
    for load in loads.values():
        if load.autoclave not in kept.old.plant.autoclaves:
            yield Contradiction(f"the plant has no autoclave {load.autoclave}.", load.name)
    for placement in kept.old.placements:
        if placement.load in loads and (why := _why_not_curable(kept, loads[placement.load], placement)):
            yield Contradiction(why, placement.load, placement.order)


def rules_broken(remainder: Remainder, pins_alone: Plan) -> Iterator[Contradiction]:
    kept, plant = remainder.kept, remainder.kept.old.plant
    whole = kept.joined(pins_alone)
    yield from traced(kept, check(plant, _with_old_endings(remainder, whole)))
    yield from _open_layups(remainder, whole)


def traced(kept: Kept, violations: Sequence[Violation]) -> Iterator[Contradiction]:
    """Each violation under the kept load that it concerns, leaving out those of loads that will be planned anew."""
    keep = kept.frozen | kept.pinned
    kept_load_of = {p.order: p.load for p in kept.old.placements if p.load in keep}
    for violation in violations:
        if violation.load in keep:
            yield Contradiction(str(violation), violation.load, violation.order)
        elif violation.load is None:
            yield Contradiction(str(violation), kept_load_of.get(violation.order or ""), violation.order)


def _why_not_curable(kept: Kept, load: Load, placement: Placement) -> str | None:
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
    placed = {p.step for p in kept.old.placements if p.order == name} if load.name not in kept.frozen else None
    for step in left:
        if placed is not None and step.kind == "cure" and step.number < number and step.number not in placed:
            return f"order {name} has an earlier cure, step {step.number}, that the old plan has no load for."
    return None


def _with_old_endings(remainder: Remainder, whole: Plan) -> Plan:
    """Where a cured part can no longer be demoulded, its old steps make the checker say why."""
    kept = remainder.kept
    busy = {cure.order.name for cure in remainder.cures} | {s.order for s in whole.steps if s.start >= kept.freeze}
    stuck = (kept.begun.keys() & remainder.plant.orders.keys()) - busy
    endings = (step for step in kept.old.steps if step.order in stuck and step.step > kept.begun[step.order][-1].step)
    return replace(whole, steps=(*whole.steps, *endings))


def _open_layups(remainder: Remainder, whole: Plan) -> Iterator[Contradiction]:
    """Layups whose cure is still to plan are not in `whole`, so they are tried on their own."""
    kept, plant = remainder.kept, remainder.kept.old.plant
    timing, shown = Timing(plant), {(step.order, step.step) for step in whole.steps}
    hidden = {name: steps for name, steps in kept.begun.items() if (name, steps[-1].step) not in shown}
    for name, steps in kept.begun.items():
        order = remainder.plant.orders.get(name)
        if order is None or order.tool is None:
            continue
        moulding = next(m for m in mouldings(plant.routes[order.part]) if m[-1].number > steps[-1].step)
        taken = next((step.start for step in steps if step.step == moulding[0].number), plant.settings.horizon_start)
        if order.tool not in plant.tools:
            yield Contradiction(f"it lies on tool {order.tool}, which the plant no longer lists.", order=name)
        elif down := first_overlap(timing.closed("tool", order.tool), to_minute(taken), to_minute(kept.freeze)):
            since = stamp(max(down[0], to_minute(taken)))
            yield Contradiction(f"it lies on tool {order.tool}, which is out of use at {since}.", order=name)
    if hidden:
        added = (step for steps in hidden.values() for step in steps if (step.order, step.step) not in shown)
        for violation in check(plant, replace(whole, steps=(*whole.steps, *added))):
            if violation.order in hidden and violation.rule in ("sequence", "duration"):
                yield Contradiction(str(violation), order=violation.order)

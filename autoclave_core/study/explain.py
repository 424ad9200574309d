"""An order's story: how it fares, why, and what each earlier load has against it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from autoclave_core.engine.model.clock import stamp, to_minute
from autoclave_core.engine.model.measures import Outcome, outcomes
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Order
from autoclave_core.engine.scheduling.cures import Cure, cures_of, released
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, feasibility_of
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.replanning.insertion.candidate import Candidate, find_order
from autoclave_core.replanning.insertion.draft import Draft
from autoclave_core.replanning.insertion.timeline import Obstacle

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, slots=True)
class Verdict:
    """What keeps one of the order's cures out of one load. With no obstacle, what moving it there does to the cost."""

    step: int
    load: Load
    obstacles: tuple[Obstacle, ...]
    cost_change: float | None = None

    def findings(self) -> list[tuple[str, str]]:
        if self.cost_change is None:
            return [(obstacle.kind, obstacle.detail) for obstacle in self.obstacles]
        return [("none", f"nothing keeps it out; moving it there would {_effect(self.cost_change)}")]


@dataclass(frozen=True, repr=False)
class Explanation:
    """`summary` holds the sentences that come before the verdicts."""

    order: str
    summary: tuple[str, ...]
    verdicts: tuple[Verdict, ...]

    def table(self) -> pl.DataFrame:
        """A row for each obstacle in each load; the obstacle is `none` where the load would take the cure."""
        import polars as pl

        rows = [
            (verdict.step, verdict.load.name, verdict.load.autoclave, verdict.load.start, *finding)
            for verdict in self.verdicts
            for finding in verdict.findings()
        ]
        schema = {
            "step": int,
            "load": str,
            "autoclave": str,
            "start": datetime,
            "obstacle": str,
            "detail": str,
        }
        return pl.DataFrame(rows, schema, orient="row")

    def __repr__(self) -> str:
        lines, step = list(self.summary), None
        for verdict in self.verdicts:
            load = verdict.load
            if verdict.step != step:
                step = verdict.step
                lines += ["", f"What keeps step {step} out of other loads of program {load.program}:"]
            lines.append(f"  Load {load.name} ({load.autoclave}, {stamp(load.start)})")
            lines += [f"    {detail}" for _, detail in verdict.findings()]
        return "\n".join(lines)


def explain(plan: Plan, order: str) -> Explanation:
    """Why the order is late or unplanned, and what keeps it out of each earlier load while other orders stay put."""
    plant = plan.plant
    subject = find_order(plant, order)
    outcome = next(outcome for outcome in outcomes(plant, plan) if outcome.order is subject)
    feasibility = _feasibility(plan, subject)
    summary, verdicts = [_standing(plan, outcome)], []
    if outcome.days_late and not outcome.cures_unplanned:
        summary.append(_why_late(plan, subject, feasibility))
    for cure, feasible in feasibility:
        candidate = Candidate(plan, cure)
        own = candidate.load
        loads = [load for load in plan.loads if load.program == cure.program and (not own or load.start < own.start)]
        found = [_verdict(candidate, load) for load in sorted(loads, key=lambda load: (load.start, load.autoclave))]
        verdicts += found
        summary += [*_place(candidate, feasible), _tally(candidate, found)]
        if (not own or outcome.days_late) and not feasible.never:
            summary.append(_own_load(candidate))
        if not own:
            later = [str(other.step.number) for other, _ in feasibility if other.index > cure.index]
            summary += [f"Its later cures wait for this one: step {', '.join(later)}."] * bool(later)
            break
    return Explanation(order, tuple(summary), tuple(verdicts))


def _feasibility(plan: Plan, order: Order) -> list[tuple[Cure, CureFeasibility]]:
    """Of the other orders, only those that lie on tools bear on what this one could do alone."""
    orders = {name: other for name, other in plan.plant.orders.items() if other.tool}
    orders[order.name] = replace(order, release=_held_back_until(plan, order) or order.release)
    alone = replace(plan.plant, orders=orders)
    cures = cures_of(alone)
    pairs = zip(cures, feasibility_of(Timing(alone), cures), strict=True)
    return [(replace(cure, order=order), feasible) for cure, feasible in pairs if cure.order.name == order.name]


def _held_back_until(plan: Plan, order: Order) -> datetime | None:
    """The end of the plan's freeze, if that is what the order must wait for."""
    freeze = plan.frozen_until
    if freeze is None or (order.release and order.release >= freeze):
        return None
    return None if any(step.order == order.name and step.start < freeze for step in plan.steps) else freeze


def _standing(plan: Plan, outcome: Outcome) -> str:
    order = outcome.order
    label = "; simulated data" if plan.plant.settings.simulated else ""
    who = f"Order {order.name} (part {order.part}, priority {order.priority}{label})"
    due = f"it is due at {stamp(order.due)}" if order.due else "it has no due date"
    if outcome.cures_unplanned:
        return f"{who} is unplanned; {due}."
    if outcome.days_late:
        hours = outcome.days_late * 24
        late = f"{hours:.3g} h" if hours < 48 else f"{outcome.days_late:.1f} days"
        return f"{who} is {late} late: it is finished at {stamp(outcome.finish)}, and {due}."
    return f"{who} is on time: it is finished at {stamp(outcome.finish)}, and {due}."


def _why_late(plan: Plan, order: Order, feasibility: Sequence[tuple[Cure, CureFeasibility]]) -> str:
    timing, release = Timing(plan.plant), stamp(released(plan.plant, order))
    if freeze := _held_back_until(plan, order):
        release = f"the end of the freeze, {stamp(freeze)}"
    if not feasibility:
        return f"It has no cure left, so it waits for no load; its steps can run from {release}."
    cure, feasible = feasibility[-1]
    if feasible.never:
        return f"The plan no longer suits the plant. {feasible.never[1]}"
    finish = timing.around(cure, feasible.earliest).finishes
    best = f"it can begin at {release}, be cured (step {cure.step.number}) from {stamp(feasible.earliest)}"
    if order.due and finish > to_minute(order.due):
        return f"No plan has it on time. Even with the plant to itself, {best}, and be finished at {stamp(finish)}."
    return (
        f"It is late because it waits for a load. With the plant to itself, {best}, and be finished at {stamp(finish)}."
    )


def _place(candidate: Candidate, feasible: CureFeasibility) -> Iterator[str]:
    cure, load, placement = candidate.cure, candidate.load, candidate.plan.placement_of.get(candidate.cure.key)
    step = f"Step {cure.step.number} (program {cure.program})"
    if load and placement:
        yield f"{step} is in load {load.name} ({load.autoclave}, {stamp(load.start)}), on tool {placement.tool}."
        return
    listed = (row.detail or row.reason for row in candidate.plan.unplanned if (row.order, row.step) == cure.key)
    given = next(listed, "")
    yield f"{step} is in no load. {given}".rstrip()
    if feasible.never and feasible.never[1] not in given:
        yield feasible.never[1]


def _verdict(candidate: Candidate, load: Load) -> Verdict:
    plan, step, result = candidate.plan, candidate.cure.step.number, candidate.attempt(load)
    pins = [each.name for each in (load, candidate.load) if each and each.name in plan.pinned]
    obstacles = [Obstacle("pinned", f"load {name} is pinned") for name in pins]
    if not isinstance(result, Draft):
        return Verdict(step, load, (*obstacles, *result))
    return Verdict(step, load, tuple(obstacles), None if obstacles else result.plan().cost - plan.cost)


def _tally(candidate: Candidate, verdicts: Sequence[Verdict]) -> str:
    which = f"{'earlier ' if candidate.load else ''}load of program {candidate.cure.program}"
    if not verdicts:
        return f"The plan has no {which}."
    if free := [verdict.load.name for verdict in verdicts if not verdict.obstacles]:
        return f"It could be moved to load {' or '.join(free)}."
    kinds = Counter(kind for verdict in verdicts for kind in dict.fromkeys(each.kind for each in verdict.obstacles))
    counts = ", ".join(f"{kind.replace('_', ' ')} in {count}" for kind, count in kinds.most_common())
    return f"No {which} can take it as the plan stands. Loads tried: {len(verdicts)}; obstacles: {counts}."


def _own_load(candidate: Candidate) -> str:
    found, present = candidate.own_load(), candidate.load
    if found is None or (present and found[0].start >= present.start):
        since = f" from the freeze at {stamp(candidate.draft.freeze)} on" if candidate.plan.frozen_until else ""
        return (
            f"No {'earlier ' if present else ''}time was found{since} at which it is ready, and both a tool and an "
            "autoclave are free for a load of its own."
        )
    load, moved = found
    firing = candidate.plan.plant.autoclaves[load.autoclave].load_cost
    scope = "all told" if candidate.cure.last else "with its later cures left as they are"
    return (
        f"A load of its own could start in {load.autoclave} at {stamp(load.start)}. That load costs {firing:g}, and "
        f"{scope} it would {_effect(moved.plan().cost - candidate.plan.cost)}."
    )


def _effect(cost_change: float) -> str:
    if round(cost_change, 3) == 0:
        return "leave the cost as it is"
    return f"{'raise' if cost_change > 0 else 'lower'} the cost by {abs(cost_change):.3f}"

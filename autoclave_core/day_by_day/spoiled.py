"""Work that was begun in vain: a breakdown cut it, or its part went stale while it waited for a load.

A plan cannot hold such work and keep the rules. So it is taken out, and its parts are made again.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from autoclave_core.engine.model.clock import Span, first_overlap, to_minute
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Order, Period, Step
from autoclave_core.engine.model.routes import is_under_way, moulding_at, mouldings, out_since
from autoclave_core.engine.scheduling.holds import cure_tools, hold_span, moulding_tool, step_spans
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.replanning.past import with_steps

FOR_GOOD = timedelta(days=730)  # past any step that follows the horizon's last cure


class LostCure(NamedTuple):
    """A cure that had begun, or was over, when its part was spoiled."""

    load: str
    order: str
    step: int


class _Setback(NamedTuple):
    order: str
    step: int  # the first to be done again


def without_spoiled_work(plan: Plan, now: datetime) -> tuple[Plan, list[LostCure]]:
    """Return the plan without the work spoiled by now and those orders' later steps; and the cures lost."""
    plan = _with_stuck_tools_down(plan, now)
    timing = Timing(plan.plant)
    setbacks = [*_in_cut_loads(plan, timing, now), *_on_closed_tools(plan, timing, now), *_stale(plan, now)]
    setbacks += list(_of_sets(plan, {setback.order for setback in setbacks}, now))
    again_from = dict(sorted(setbacks, reverse=True))
    if not again_from:
        return plan, []

    def stands(order: str, step: int) -> bool:
        return order not in again_from or step < again_from[order]

    lost = [
        LostCure(placed.load, placed.order, placed.step)
        for placed in plan.placements
        if not stands(placed.order, placed.step) and plan.load_by_name[placed.load].start < now
    ]
    placements = tuple(placed for placed in plan.placements if stands(placed.order, placed.step))
    used = {placed.load for placed in placements}
    rest = replace(
        with_steps(plan, (step for step in plan.steps if stands(step.order, step.step))),
        loads=tuple(load for load in plan.loads if load.name in used),
        placements=placements,
        waiting=tuple(part for part in plan.waiting if part.order not in again_from),
    )
    return _with_loads_as_long_as_needed(rest, {cure.load for cure in lost}), lost


def _in_cut_loads(plan: Plan, timing: Timing, now: datetime) -> Iterator[_Setback]:
    for load in plan.loads:
        closed = timing.closed("autoclave", load.autoclave)
        if load.start < now and first_overlap(closed, to_minute(load.start), to_minute(load.end)):
            for placed in plan.contents[load.name]:
                order = plan.plant.orders[placed.order]
                yield _Setback(order.name, _layup_of(moulding_at(plan.plant, order, placed.step), placed.step))


def _of_sets(plan: Plan, spoiled: set[str], now: datetime) -> Iterator[_Setback]:
    """Yield the other orders of a spoiled order's set, where their last cure has begun: a set is cured as one."""
    plant = plan.plant
    labels = {plant.orders[name].together for name in spoiled}
    for name, order in plant.orders.items():
        cures = [step.number for step in plant.steps_left(order) if step.kind == "cure"]
        if order.together and order.together in labels and cures:
            placed = plan.placement_of.get((name, cures[-1]))
            if placed and plan.load_by_name[placed.load].start < now:
                yield _Setback(name, _layup_of(moulding_at(plant, order, placed.step), placed.step))


def _layup_of(moulding: tuple[Step, ...], cure: int) -> int:
    """Return the first step that belongs to this cure. What an earlier cure of the moulding made is sound."""
    steps = [step for step in moulding if step.number <= cure]
    earlier_cure = max((step.number for step in steps[:-1] if step.kind == "cure"), default=-1)
    return next(step.number for step in steps if step.number > earlier_cure and step.kind in ("layup", "cure"))


def _on_closed_tools(plan: Plan, timing: Timing, now: datetime) -> Iterator[_Setback]:
    for order, moulding, _ in _interrupted_mouldings(plan, timing, now):
        yield _Setback(order.name, moulding[0].number)


def _interrupted_mouldings(plan: Plan, timing: Timing, now: datetime) -> Iterator[tuple[Order, tuple[Step, ...], str]]:
    """Yield each moulding that has been on its tool while that was out of use, with the order and the tool."""
    plant = plan.plant
    tools = cure_tools(plan)
    spans = step_spans(plan)
    minute = to_minute(now)
    for name, order in plant.orders.items():
        for moulding in mouldings(plant.routes[order.part]):
            is_over = order.next_step is not None and moulding[-1].number < order.next_step
            is_begun = is_under_way(order, moulding) or _has_begun(spans[name], moulding[0], minute)
            tool = moulding_tool(order, moulding, tools)
            if tool and is_begun and not is_over:
                start, end = hold_span(plant, order, moulding, spans[name])
                if first_overlap(timing.closed("tool", tool), start, min(end, minute + 1)):
                    yield order, moulding, tool


def _has_begun(spans: Mapping[int, Span], step: Step, minute: int) -> bool:
    return step.number in spans and spans[step.number][0] < minute


def _with_stuck_tools_down(plan: Plan, now: datetime) -> Plan:
    """Keep a tool out of use where its part lay on it before the horizon, since no plan can make that part again."""
    plant = plan.plant
    settings = plant.settings
    stuck = [
        Period("tool", tool, settings.horizon_start, settings.horizon_end + FOR_GOOD)
        for order, moulding, tool in _interrupted_mouldings(plan, Timing(plant), now)
        if is_under_way(order, moulding)
    ]
    return replace(plan, plant=replace(plant, downtime=(*plant.downtime, *stuck)))


def _stale(plan: Plan, now: datetime) -> Iterator[_Setback]:
    plant = plan.plant
    spans = step_spans(plan)
    for part in plan.waiting:
        route = plant.routes[plant.orders[part.order].part]
        cure = next(step for step in route if step.number == part.step)
        timed = spans[part.order]
        laid_up = out_since(None, ((step, timed[step.number][0]) for step in route if step.number in timed))
        if laid_up is not None and cure.out_minutes is not None and to_minute(now) - laid_up > cure.out_minutes:
            yield _Setback(part.order, moulding_at(plant, plant.orders[part.order], part.step)[0].number)


def _with_loads_as_long_as_needed(plan: Plan, names: set[str]) -> Plan:
    """Shorten those of these loads that have lost their longest cure."""
    plant = plan.plant
    ends = {}
    for name in names & plan.load_by_name.keys():
        cures = [
            step
            for placed in plan.contents[name]
            for step in plant.routes[plant.orders[placed.order].part]
            if step.number == placed.step
        ]
        ends[name] = plan.load_by_name[name].start + timedelta(minutes=max(map(plant.cure_minutes, cures)))
    cure_ends = {(placed.order, placed.step): ends[name] for name in ends for placed in plan.contents[name]}
    return replace(
        plan,
        loads=tuple(replace(load, end=ends.get(load.name, load.end)) for load in plan.loads),
        steps=tuple(replace(step, end=cure_ends.get((step.order, step.step), step.end)) for step in plan.steps),
    )

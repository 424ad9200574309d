"""The state of the shop at a moment of a plan: how far each order has got, and what is running."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from autoclave_core.engine.model.changeovers import gaps_of
from autoclave_core.engine.model.clock import first_overlap, to_minute, to_moment
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Autoclave, Order, Plant
from autoclave_core.engine.model.routes import moulding_at, moulding_under_way, out_since
from autoclave_core.engine.model.shop_state import HeldTool, RunningChangeover, RunningLoad, RunningStep
from autoclave_core.engine.scheduling.crews import step_work
from autoclave_core.engine.scheduling.holds import CureTools, cure_tools, moulding_tool
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.replanning.past import begun_steps, with_steps


def plant_at(
    timing: Timing, plan: Plan, moment: datetime, end: datetime, remade: Mapping[str, int | None] | None = None
) -> Plant:
    """Return the plan's plant with a horizon from `moment` to `end`, and all that the plan begins by then as begun.

    `remade` has the orders that must be made again, each with its next step; None is the first.
    """
    plant = plan.plant
    remade = remade or {}
    begun = begun_steps(plan, moment)
    tools = cure_tools(plan)
    orders = {}
    for name, order in plant.orders.items():
        steps = begun.get(name, [])
        if name in remade:
            was_cured = any((name, step.step) in plan.placement_of for step in steps)
            cure_by = None if was_cured else order.cure_by
            orders[name] = replace(order, next_step=remade[name], tool=None, laid_up=None, cure_by=cure_by)
        elif not steps or len(steps) < len(plant.steps_left(order)):
            orders[name] = _order_at(plant, order, steps, tools, moment)
    last_steps = [steps[-1] for steps in begun.values()]
    last_loads = _last_loads(plan, moment)
    autoclaves = {name: _autoclave_at(each, last_loads.get(name), moment) for name, each in plant.autoclaves.items()}
    rolled = replace(
        plant,
        settings=replace(plant.settings, horizon_start=moment, horizon_end=end),
        autoclaves=autoclaves,
        orders=orders,
        absences=tuple(away for away in plant.absences if away.end > moment),
        manual_plan=tuple(entry for entry in plant.manual_plan if entry.start >= moment and entry.order in orders),
        actuals=(),
        running_loads=tuple(load for load in last_loads.values() if _is_in_the_way(plant, load, moment)),
        running_changeovers=(),
        running_steps=tuple(
            step for step in _running_steps(timing, plan, last_steps, moment) if step.order not in remade
        ),
    )
    return replace(
        rolled,
        running_changeovers=tuple(_running_changeovers(timing, plan, moment, last_loads)),
        held_tools=tuple(_held_tools(timing, rolled, begun, tools, remade)),
    )


def _order_at(plant: Plant, order: Order, begun: Sequence[TimedStep], tools: CureTools, moment: datetime) -> Order:
    left = plant.steps_left(order)
    if not left or moment == plant.settings.horizon_start:
        return order
    next_step = left[len(begun)].number
    moulding = moulding_at(plant, order, next_step)
    is_on_tool = bool(moulding) and moulding[0].number < next_step
    tool = moulding_tool(order, moulding, tools) if is_on_tool else None
    if not begun:
        return replace(order, tool=tool or order.tool)
    laid_up = out_since(order.laid_up, ((step, timed.start) for step, timed in zip(left, begun, strict=False)))
    cure_by = None if any(step.kind == "cure" for step in left[: len(begun)]) else order.cure_by
    return replace(order, next_step=next_step, tool=tool, laid_up=laid_up, cure_by=cure_by)


# Autoclaves


def _last_loads(plan: Plan, moment: datetime) -> dict[str, RunningLoad]:
    """Return each autoclave's last load that starts before this moment, in the plan or before its horizon."""
    plant = plan.plant
    loads = [
        RunningLoad("", name, autoclave.last_program or "", autoclave.last_end, autoclave.last_end)
        for name, autoclave in plant.autoclaves.items()
        if autoclave.last_end
    ]
    loads += plant.running_loads
    loads += (
        RunningLoad(load.name, load.autoclave, load.program, load.start, load.end)
        for load in plan.loads
        if plant.settings.horizon_start <= load.start < moment and load.autoclave in plant.autoclaves
    )
    return {load.autoclave: load for load in sorted(loads, key=lambda load: load.end)}


def _autoclave_at(autoclave: Autoclave, last: RunningLoad | None, moment: datetime) -> Autoclave:
    if last is None:
        return autoclave
    # A `last_end` in the past would let a new changeover lie in the past too.
    last_end = last.end if last.end > moment else None
    return replace(autoclave, last_program=last.program or autoclave.last_program, last_end=last_end)


def _is_in_the_way(plant: Plant, load: RunningLoad, moment: datetime) -> bool:
    return load.end + timedelta(minutes=plant.settings.changeover_minutes) > moment


def _running_changeovers(
    timing: Timing, plan: Plan, moment: datetime, last_loads: Mapping[str, RunningLoad]
) -> Iterator[RunningChangeover]:
    """Yield the listed changeover before each autoclave's next load, where it has begun."""
    plant = plan.plant
    seen = set()
    for each in gaps_of(plant, plan.loads):
        load = each.load
        if load.start < moment or load.autoclave in seen or load.autoclave not in plant.autoclaves:
            continue
        seen.add(load.autoclave)
        if not each.gap.listed or each.start >= moment:
            continue
        # A load that ran late, or a breakdown, may have kept it from beginning.
        last = last_loads.get(load.autoclave)
        was_busy = last is not None and last.end > each.start
        was_down = first_overlap(timing.closed("autoclave", load.autoclave), to_minute(each.start), to_minute(moment))
        too_early = to_minute(each.start) < timing.changeovers_from(load.autoclave, load.program)
        if not (was_busy or was_down or too_early):
            yield RunningChangeover(load.autoclave, load.program, each.start)


# Steps and tools


def _running_steps(
    timing: Timing, plan: Plan, last_steps: Sequence[TimedStep], moment: datetime
) -> Iterator[RunningStep]:
    """Yield the spells that are not over, or whose transfer is not."""
    over_by = moment - timedelta(minutes=timing.transfer)
    yield from (step for step in plan.plant.running_steps if step.end > over_by)
    running = with_steps(plan, (step for step in last_steps if step.end > over_by))
    for order, step, spells in step_work(running, timing.shifts):
        placement = plan.placement_of.get((order, step.number))
        for start, end in spells:
            spell = RunningStep(order, step.number, to_moment(start), to_moment(end))
            if spell.end <= over_by:
                continue
            if step.staffed:
                yield replace(spell, crew=step.crew, people=step.people)
            else:
                yield replace(spell, load=placement.load if placement else None)


def _held_tools(
    timing: Timing,
    rolled: Plant,
    begun: Mapping[str, Sequence[TimedStep]],
    tools: CureTools,
    remade: Mapping[str, int | None],
) -> Iterator[HeldTool]:
    """Yield the tools under parts that no longer name them: those in their moulding's last step, or scrapped.

    A tool counts until its turnaround is over.
    """
    plant = timing.plant
    moment = to_minute(rolled.settings.horizon_start)
    yield from (held for held in plant.held_tools if timing.free_again(held.tool, to_minute(held.until)) > moment)
    # Such a tool is held for longer anyway, and a second hold would keep its parts from their load.
    awaiting_cure = {
        order.tool
        for order in rolled.orders.values()
        if any(step.kind == "cure" for step in moulding_under_way(rolled, order))
    }
    for name, steps in begun.items():
        order = plant.orders[name]
        for step in steps:
            moulding = moulding_at(plant, order, step.step)
            is_leaving = bool(moulding) and (moulding[-1].number == step.step or (name in remade and step is steps[-1]))
            tool = moulding_tool(order, moulding, tools) if is_leaving else None
            if tool is None or tool not in plant.tools or tool in awaiting_cure:
                continue
            if timing.free_again(tool, to_minute(step.end)) > moment:
                yield HeldTool(tool, step.end, name)

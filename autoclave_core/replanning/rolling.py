"""The plant as it will stand at a later moment, if the plan is followed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Order, Period, Plant
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.engine.scheduling.holds import CureTools, cure_tools, moulding_tool
from autoclave_core.errors import InputError
from autoclave_core.replanning.past import as_moment, begun_steps


def roll_forward(plan: Plan, moment: datetime | str, *, horizon_end: datetime | str | None = None) -> Plant:
    """The plan's plant at `moment`, with every step begun by then taken to run as planned.

    The horizon keeps its end unless `horizon_end` gives another; once that end is reached, it keeps its length.
    """
    settings, start = plan.plant.settings, as_moment(moment)
    if start < settings.horizon_start:
        raise InputError(
            f"Cannot roll back to {stamp(start)}: give a time from the horizon's start, "
            f"{stamp(settings.horizon_start)}, on."
        )
    if horizon_end is not None:
        end = as_moment(horizon_end)
    elif start < settings.horizon_end:
        end = settings.horizon_end
    else:
        end = start + (settings.horizon_end - settings.horizon_start)
    if end <= start:
        raise InputError(f"The new horizon would end at {stamp(end)}; give an end after its start, {stamp(start)}.")
    rolled = plant_at(plan, start, end)
    for order in rolled.orders.values():
        if order.tool and order.tool not in rolled.tools:
            raise InputError(
                f"The plan has order {order.name} on tool {order.tool} at {stamp(start)}, but the plant has no such "
                "tool. Put it back in the tools table, or roll the plant that the plan was made for."
            )
    return rolled


def plant_at(plan: Plan, start: datetime, end: datetime) -> Plant:
    plant, begun = plan.plant, begun_steps(plan, start)
    tools = cure_tools(plan)
    orders, downtime = {}, [period for period in plant.downtime if period.end > start]
    for name, order in plant.orders.items():
        steps = begun.get(name, [])
        downtime += _tool_still_in_use(plant, order, steps, tools, start)
        if not steps or len(steps) < len(plant.steps_left(order)):
            orders[name] = _order_at(plant, order, steps, tools, start)
    changeover = timedelta(minutes=plant.settings.changeover_minutes)
    downtime += [
        Period("autoclave", load.autoclave, load.start, load.end + changeover)
        for load in plan.loads
        if plant.settings.horizon_start <= load.start < start < load.end + changeover
        and load.autoclave in plant.autoclaves
    ]
    return replace(
        plant,
        settings=replace(plant.settings, horizon_start=start, horizon_end=end),
        orders=orders,
        downtime=tuple(downtime),
        manual_plan=tuple(entry for entry in plant.manual_plan if entry.start >= start and entry.order in orders),
        notes=(),
    )


def _order_at(plant: Plant, order: Order, begun: Sequence[TimedStep], tools: CureTools, moment: datetime) -> Order:
    left = plant.steps_left(order)
    if not left or moment == plant.settings.horizon_start:
        return order
    next_step = left[len(begun)].number
    lying_in = next((m for m in mouldings(plant.routes[order.part]) if m[0].number < next_step <= m[-1].number), None)
    tool = moulding_tool(order, lying_in, tools) if lying_in else None
    if not begun:
        return replace(order, tool=tool or order.tool)
    laid_up = order.laid_up
    for step, timed in zip(left, begun, strict=False):
        if step.kind == "cure":
            laid_up = None
        elif step.kind == "layup":
            laid_up = laid_up or timed.start
    ready = begun[-1].end + timedelta(minutes=plant.settings.transfer_minutes)
    release = ready if ready > moment else order.release
    return replace(order, release=release, next_step=next_step, tool=tool, laid_up=laid_up)


def _tool_still_in_use(
    plant: Plant, order: Order, begun: Sequence[TimedStep], tools: CureTools, moment: datetime
) -> Iterator[Period]:
    """An order whose moulding is in its last step no longer names its tool, so downtime keeps the tool for it."""
    if not begun or (running := begun[-1]).end <= moment:
        return
    for moulding in mouldings(plant.routes[order.part]):
        if moulding[-1].number == running.step and (tool := moulding_tool(order, moulding, tools)) in plant.tools:
            yield Period("tool", str(tool), running.start, running.end)

"""Which order has each tool when, by a plan's own step times."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, Span, to_minute
from autoclave_core.engine.model.plan import Plan, WaitingPart
from autoclave_core.engine.model.plant import Order, Plant, Step
from autoclave_core.engine.model.routes import is_under_way, moulding_under_way, mouldings
from autoclave_core.engine.model.shop_state import HeldTool

CureTools = Mapping[tuple[str, int], str]  # by order and step


class Hold(NamedTuple):
    start: int
    end: int  # NEVER where the plan leaves the moulding unfinished
    order: str


def cure_tools(plan: Plan) -> CureTools:
    """Return the tool of each cure that has a load, or whose part waits on one."""
    waiting = {(part.order, part.step): part.tool for part in plan.waiting}
    return waiting | {(placement.order, placement.step): placement.tool for placement in plan.placements}


def waiting_parts(plan: Plan, tools: CureTools) -> tuple[WaitingPart, ...]:
    """Return the parts that the plan lays up and gives no load. `tools` has the tools that their cures had."""
    plant = plan.plant
    timed = {(step.order, step.step) for step in plan.steps}
    parts = []
    for name in dict.fromkeys(row.order for row in plan.unplanned if row.order in plant.orders):
        for moulding in mouldings(plant.routes[plant.orders[name].part]):
            cure = next(step for step in moulding if step.kind == "cure")
            key = (name, cure.number)
            if (name, moulding[0].number) in timed and key not in plan.placement_of and key in tools:
                parts.append(WaitingPart(name, cure.number, tools[key]))
    return tuple(parts)


def moulding_tool(order: Order, moulding: tuple[Step, ...], tools: CureTools) -> str | None:
    """Return the tool that the order already lies on, or else the one that a plan gives this moulding."""
    planned = next(filter(None, (tools.get((order.name, step.number)) for step in moulding)), None)
    return (order.tool if is_under_way(order, moulding) else None) or planned


def step_spans(plan: Plan) -> dict[str, dict[int, Span]]:
    """Return each step's start and end, by order and then step."""
    spans: dict[str, dict[int, Span]] = defaultdict(dict)
    for step in plan.steps:
        spans[step.order][step.step] = to_minute(step.start), to_minute(step.end)
    return spans


def hold_span(plant: Plant, order: Order, moulding: tuple[Step, ...], spans: Mapping[int, Span]) -> Span:
    opening = None if is_under_way(order, moulding) else spans.get(moulding[0].number)
    start = opening[0] if opening else to_minute(plant.settings.horizon_start)
    return start, spans.get(moulding[-1].number, (NEVER, NEVER))[1]


def holds_from_before(plant: Plant) -> list[HeldTool]:
    """Return the `held_tools` that still count. One that is over counts for its turnaround, unless a part is on it."""
    start = to_minute(plant.settings.horizon_start)
    taken = {order.tool for order in plant.orders.values() if order.tool and moulding_under_way(plant, order)}
    holds = []
    for held in plant.held_tools:
        turnaround = 0 if held.tool in taken else plant.tools[held.tool].turnaround_minutes
        if to_minute(held.until) + turnaround > start:
            holds.append(held)
    return holds


def tool_holds(plan: Plan) -> dict[str, list[Hold]]:
    """Return each tool's holds, earliest first. Those of parts that share it in a load overlap."""
    plant = plan.plant
    tools = cure_tools(plan)
    spans = step_spans(plan)
    holds = defaultdict(list)
    start = plant.settings.horizon_start
    for held in holds_from_before(plant):
        holds[held.tool].append(Hold(to_minute(min(start, held.until)), to_minute(held.until), held.order))
    for name, order in plant.orders.items():
        for moulding in mouldings(plant.routes[order.part]):
            done = order.next_step is not None and moulding[-1].number < order.next_step
            if not done and (tool := moulding_tool(order, moulding, tools)):
                holds[tool].append(Hold(*hold_span(plant, order, moulding, spans[name]), name))
    return {tool: sorted(of_tool) for tool, of_tool in holds.items()}

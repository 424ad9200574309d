"""The rules of tools over time: one tool for a moulding, and one moulding at a time for a tool."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.checker.records import PlanRows
from autoclave_core.engine.model.plant import Order, Plant, Step
from autoclave_core.errors import Violation
from autoclave_core.messages import Message

FOR_EVER = datetime.max
NO_LOAD = "no load"  # parts share a tool within one load, or while none of them has a load


class _Use(NamedTuple):
    start: datetime
    end: datetime
    order: str
    load: str | None
    sharers: object  # the same for parts that may be on the tool together


def hold_faults(plant: Plant, records: PlanRows, calendar: Calendar) -> Iterator[Violation]:
    holds: dict[str, list[_Use]] = defaultdict(list)
    start = plant.settings.horizon_start
    stretches = {part: _mouldings(route) for part, route in plant.routes.items()}
    taken_already = {
        order.tool
        for order in plant.orders.values()
        if order.tool and any(m[0].number < (order.next_step or 0) <= m[-1].number for m in stretches[order.part])
    }
    for held in plant.held_tools:
        if held.until > start or held.tool not in taken_already:
            holds[held.tool].append(_Use(min(start, held.until), held.until, held.order, None, NO_LOAD))
    for order in plant.orders.values():
        for moulding in stretches[order.part]:
            if moulding[-1].number in records.steps_left[order.name]:
                yield from _moulding_faults(plant, records, calendar, order, moulding, holds)
    for tool, of_tool in holds.items():
        minutes = plant.tools[tool].turnaround_minutes if tool in plant.tools else 0
        yield from _clashes(tool, of_tool, timedelta(minutes=minutes))
    yield from _overfull_waiting_tools(records)


def _mouldings(route: Sequence[Step]) -> list[list[Step]]:
    stretches: list[list[Step]] = [[]]
    for step in route:
        if stretches[-1] or step.kind in ("layup", "cure"):
            stretches[-1].append(step)
            if step.kind == "demould":
                stretches.append([])
    never_demoulded = stretches[-1]
    while never_demoulded and never_demoulded[-1].kind != "cure":
        never_demoulded.pop()
    return [moulding for moulding in stretches if moulding]


def _moulding_faults(
    plant: Plant,
    records: PlanRows,
    calendar: Calendar,
    order: Order,
    moulding: list[Step],
    holds: dict[str, list[_Use]],
) -> Iterator[Violation]:
    """Yield the moulding's own faults, and add it to its tool's `holds`."""
    name = order.name
    cures = records.cures[order.name]
    times = records.times[order.name]
    placed = [cures[step.number] for step in moulding if step.number in cures]
    timed = [times[step.number] for step in moulding if step.number in times]
    under_way = moulding[0].number not in records.steps_left[name]
    waiting = [records.waiting[name, step.number] for step in moulding if (name, step.number) in records.waiting]
    tools = dict.fromkeys([*(placement.tool for placement in placed), *(part.tool for part in waiting)])
    if under_way and order.tool:
        tools = {order.tool: None, **tools}
    load = placed[0].load if placed else None
    if len(tools) > 1:
        message = Message(
            "check.two_tools", order=name, first=moulding[0].number, last=moulding[-1].number, tools=list(tools)
        )
        yield Violation("tool", message, placed[-1].load if placed else None, name)
    elif timed and not tools and not under_way and any(step.kind == "cure" for step in moulding):
        yield Violation("tool", Message("check.on_no_tool", order=name, step=timed[0].step), None, name)

    sharers: object = ("own", name, moulding[0].number)
    if len(placed) == 1:
        sharers = ("load", load)
    elif (under_way or waiting) and not placed and any(step.parts_per_tool > 1 for step in moulding):
        sharers = NO_LOAD
    start = plant.settings.horizon_start if under_way or not timed else min(step.start for step in timed)
    end = max((step.end for step in timed), default=start)
    for tool in tools:
        # A hold with no end is judged on its planned steps: else later downtime would leave no valid plan at all.
        if timed and (obstacle := calendar.obstacle("tool", tool, start, end)):
            message = Message("check.tool_closed", order=name, tool=tool, start=start, end=end, obstacle=obstacle)
            yield Violation("availability", message, load, name)
        holds[tool].append(_Use(start, end if moulding[-1].number in times else FOR_EVER, name, load, sharers))


def _overfull_waiting_tools(records: PlanRows) -> Iterator[Violation]:
    shares: dict[str, dict[str, Fraction]] = defaultdict(dict)
    for part in records.waiting.values():
        shares[part.tool][part.order] = Fraction(1, records.steps_left[part.order][part.step].parts_per_tool)
    for tool, of_orders in shares.items():
        if sum(of_orders.values()) > 1:
            orders = list(of_orders)
            yield Violation("tool_clash", Message("check.too_many_wait", tool=tool, orders=orders), None, orders[-1])


def _clashes(tool: str, holds: list[_Use], turnaround: timedelta) -> Iterator[Violation]:
    holders: list[_Use] = []
    for hold in sorted(holds, key=lambda hold: (hold.start, hold.end)):
        holders = [holder for holder in holders if hold.start - holder.end < turnaround]
        if rivals := [holder for holder in holders if holder.sharers != hold.sharers]:
            holder = max(rivals, key=lambda holder: holder.end)
            code = "check.tool_never_freed" if holder.end == FOR_EVER else "check.tool_taken"
            if hold.start >= holder.end:
                code = "check.tool_not_turned_around"
            held = {"holder": holder.order, "start": holder.start, "end": holder.end, "turnaround": turnaround}
            message = Message(code, order=hold.order, tool=tool, taken=hold.start, **held)
            yield Violation("tool_clash", message, hold.load, hold.order)
        holders.append(hold)

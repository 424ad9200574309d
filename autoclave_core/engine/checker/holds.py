"""The rules of tools over time: one tool for a moulding, and one moulding at a time for a tool."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.checker.records import Records
from autoclave_core.engine.checker.wording import between
from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plant import Order, Plant, Step
from autoclave_core.errors import Violation

FOR_EVER = datetime.max


class Hold(NamedTuple):
    start: datetime
    end: datetime
    order: str
    load: str | None


def hold_faults(plant: Plant, records: Records, calendar: Calendar) -> Iterator[Violation]:
    holds: dict[str, list[Hold]] = defaultdict(list)
    stays = {part: _stays_on_tools(route) for part, route in plant.routes.items()}
    for order in plant.orders.values():
        for stay in stays[order.part]:
            if stay[-1].number in records.steps_left[order.name]:
                yield from _stay_faults(plant, records, calendar, order, stay, holds)
    for tool, of_tool in holds.items():
        yield from _clashes(tool, of_tool)


def _stays_on_tools(route: Sequence[Step]) -> list[list[Step]]:
    """The route's mouldings."""
    stays: list[list[Step]] = [[]]
    for step in route:
        if stays[-1] or step.kind in ("layup", "cure"):
            stays[-1].append(step)
            if step.kind == "demould":
                stays.append([])
    never_demoulded = stays[-1]
    while never_demoulded and never_demoulded[-1].kind != "cure":
        never_demoulded.pop()
    return [stay for stay in stays if stay]


def _stay_faults(
    plant: Plant, records: Records, calendar: Calendar, order: Order, stay: list[Step], holds: dict[str, list[Hold]]
) -> Iterator[Violation]:
    """Also adds the stay to its tool's `holds`."""
    name, cures, times = order.name, records.cures[order.name], records.times[order.name]
    placed = [cures[step.number] for step in stay if step.number in cures]
    timed = [times[step.number] for step in stay if step.number in times]
    under_way = stay[0].number not in records.steps_left[name]
    tools = dict.fromkeys(placement.tool for placement in placed)
    if under_way and order.tool:
        tools = {order.tool: None, **tools}
    load = placed[0].load if placed else None
    if len(tools) > 1:
        steps = f"steps {stay[0].number} to {stay[-1].number}"
        message = f"Order {name} stays on one tool for {steps}, but is on {' and '.join(tools)}."
        yield Violation("tool", message, placed[-1].load, name)
    elif timed and not tools and not under_way and any(step.kind == "cure" for step in stay):
        message = f"Order {name}, step {timed[0].step} is on no tool, as no cure of its moulding is planned."
        yield Violation("tool", message, None, name)

    start = plant.settings.horizon_start if under_way or not timed else min(step.start for step in timed)
    end = max((step.end for step in timed), default=start)
    for tool in tools:
        # A hold with no end is judged on its planned steps: else later downtime would leave no valid plan at all.
        if timed and (obstacle := calendar.obstacle("tool", tool, start, end)):
            message = f"Order {name} needs tool {tool} {between(start, end)}, but {obstacle}."
            yield Violation("availability", message, load, name)
        holds[tool].append(Hold(start, end if stay[-1].number in times else FOR_EVER, name, load))


def _clashes(tool: str, holds: list[Hold]) -> Iterator[Violation]:
    holder, *others = sorted(holds, key=lambda hold: (hold.start, hold.end))
    for hold in others:
        if hold.start < holder.end:
            time = between(holder.start, holder.end)
            if holder.end == FOR_EVER:
                time = f"from {stamp(holder.start)} on, as the plan leaves its moulding unfinished"
            taking = f"Order {hold.order} takes tool {tool} at {stamp(hold.start)}"
            message = f"{taking}, but order {holder.order} holds it {time}."
            yield Violation("tool_clash", message, hold.load, hold.order)
        if hold.end > holder.end:
            holder = hold

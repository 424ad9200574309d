"""The facts behind the drawings: what one load holds and uses of each limit, and how many people each crew needs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.plan import Load, Placement, Plan
from autoclave_core.engine.model.plant import Autoclave, Order, Plant, Settings, Step, Tool
from autoclave_core.engine.model.routes import out_since
from autoclave_core.engine.scheduling.capacity import Usage, layer_usage, percentages, usage
from autoclave_core.engine.scheduling.crews import CrewLevel
from autoclave_core.messages import Message


@dataclass(frozen=True)
class Item:
    """A tool in a load, with the part of each order on it. `number` ties its picture to its rows on the load sheet."""

    number: int
    placement: Placement
    tool: Tool
    parts: dict[str, str]
    program: str

    @property
    def box(self) -> tuple[float, float, float, float]:
        """From x, to x, from y, to y, in mm."""
        along, across = self.tool.footprint(self.placement.rotated)
        x = self.placement.x_mm
        y = self.placement.y_mm
        return x, x + along, y, y + across


class Gauge(NamedTuple):
    usage: Usage
    text: Message


@dataclass(frozen=True)
class Contents:
    load: Load
    autoclave: Autoclave
    items: tuple[Item, ...]
    gauges: tuple[Gauge, ...]
    rules: tuple[Message, ...] = ()  # the plant's own that concern it, and have no gauge


class CrewNeed(NamedTuple):
    """The most people at work, first reached at `peak_at`. `strength` is the most on shift; None with no head count."""

    peak: int
    peak_at: datetime
    mean: float
    strength: int | None


def contents_of(plan: Plan, load_name: str) -> Contents:
    """Works on plans that break rules too; only tools that the plant does not list are left out."""
    plant = plan.plant
    load = plan.load_by_name[known_name("load", str(load_name), plan.load_by_name)]
    autoclave = plant.autoclaves[known_name("autoclave", load.autoclave, plant.autoclaves)]
    places = defaultdict(list)
    for p in plan.contents[load.name]:
        if p.tool in plant.tools:
            places[p.layer, p.x_mm, p.y_mm, p.rotated, p.tool].append(p)
    items = []
    for number, (_, sharing) in enumerate(sorted(places.items()), 1):
        first = sharing[0]
        parts = {p.order: plant.orders[p.order].part if p.order in plant.orders else "" for p in sharing}
        route = plant.routes.get(parts[first.order], ())
        program = next((step.program for step in route if step.number == first.step), None) or load.program
        items.append(Item(number, first, plant.tools[first.tool], parts, program))
    gauges = (*_gauges(items, autoclave, plant.settings), *_class_gauges(plant, autoclave, items))
    return Contents(load, autoclave, tuple(items), gauges, tuple(_own_rules(plant, autoclave, items)))


def _class_gauges(plant: Plant, autoclave: Autoclave, items: list[Item]) -> Iterator[Gauge]:
    for rule in plant.load_rules_of(autoclave.name):
        count = sum(item.tool.is_of(rule.classes) for item in items)
        if count and rule.most is not None:
            name = Message("view.class", classes=rule.classes)
            yield Gauge(Usage("class", count, rule.most), Message("view.used", name=name, used=count, limit=rule.most))


def _own_rules(plant: Plant, autoclave: Autoclave, items: list[Item]) -> Iterator[Message]:
    for rule in plant.load_rules_of(autoclave.name):
        if rule.not_with and any(item.tool.is_of((*rule.classes, *rule.not_with)) for item in items):
            yield Message("view.not_with", classes=rule.classes, not_with=rule.not_with)


def rules_of_order(plant: Plant, order: Order) -> Iterator[Message]:
    """Yield what the plant's own rules ask of an order."""
    if order.together:
        yield Message("view.in_set", label=order.together)
    if order.cure_by:
        yield Message("view.cure_by", moment=order.cure_by)
    if steps := [step.number for step in plant.steps_left(order) if step.unbroken]:
        yield Message("view.unbroken", steps=steps)


def rules_of_tool(tool: Tool) -> Iterator[Message]:
    if tool.classes:
        yield Message("view.tool_classes", classes=tool.classes)
    if tool.turnaround_h:
        yield Message("view.turnaround", length=timedelta(minutes=tool.turnaround_minutes))


def last_starts(plan: Plan) -> dict[tuple[str, int], datetime]:
    """Return, by order and step, when each cure must have started: by its `cure_by` or its out-time, as planned."""
    plant = plan.plant
    starts = {(step.order, step.step): step.start for step in plan.steps}
    last = {}
    for name, order in plant.orders.items():
        begun: list[tuple[Step, datetime]] = []
        cure_by = order.cure_by
        for step in plant.steps_left(order):
            if (name, step.number) not in starts:
                break
            if step.kind == "cure":
                limits = [cure_by] if cure_by else []
                if step.out_minutes is not None and (laid_up := out_since(order.laid_up, begun)):
                    limits.append(laid_up + timedelta(minutes=step.out_minutes))
                if limits:
                    last[name, step.number] = min(limits)
                cure_by = None
            begun.append((step, starts[name, step.number]))
    return last


def _gauges(items: list[Item], autoclave: Autoclave, settings: Settings) -> tuple[Gauge, ...]:
    gauges = []
    for layer in autoclave.layers:
        tools = [item.tool for item in items if item.placement.layer == layer.number]
        count, area = layer_usage(tools, [layer], settings)
        number = layer.number if len(autoclave.layers) > 1 else None
        gauges.append(_gauge(area, *percentages(area.used / layer.area_mm2, settings.max_area_share), number))
        if count.limit is not None:
            gauges.append(_gauge(count, str(count.used), str(count.limit), number))
    for each in usage((item.tool for item in items), autoclave):
        if each.rule != "weight" or each.limit is not None:
            gauges.append(_gauge(each, f"{round(each.used, 1):,g}", f"{round(each.limit or 0, 1):,g}"))
    return tuple(gauges)


def _gauge(of: Usage, used: str, limit: str, layer: int | None = None) -> Gauge:
    code = "view.no_limit" if of.limit is None else "view.used_on_layer" if layer else "view.used"
    return Gauge(of, Message(code, name=Message(f"view.limit_{of.rule}"), used=used, limit=limit, layer=layer))


def crew_needs(levels: Iterable[CrewLevel]) -> dict[str, CrewNeed]:
    """For each crew with work. The mean is over its working time, from its first work to its last."""
    by_crew = defaultdict(list)
    for level in levels:
        by_crew[level.crew].append(level)
    needs = {}
    for crew, own in by_crew.items():
        if busy := [index for index, level in enumerate(own) if level.demand]:
            own = own[busy[0] : busy[-1] + 1]
            seconds = [(level.end - level.start).total_seconds() for level in own]
            mean = sum(level.demand * length for level, length in zip(own, seconds, strict=True)) / sum(seconds)
            peak = max(own, key=lambda level: level.demand)
            strength = None if peak.strength is None else max(level.strength or 0 for level in own)
            needs[crew] = CrewNeed(peak.demand, peak.start, mean, strength)
    return needs

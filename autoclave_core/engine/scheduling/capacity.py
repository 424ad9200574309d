"""A load's limits: what its tools need in sum, against what its autoclave offers. A shared tool counts once."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from autoclave_core.engine.model.plant import Autoclave, Layer, Plant, Settings, Tool
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.messages import Message


class Reason(NamedTuple):
    """Why something cannot be: a short code, which files hold, and a message."""

    code: str
    detail: str


class Capacity(NamedTuple):
    rule: str
    need: str  # a field of Tool
    limit: str  # a field of Autoclave


CAPACITIES = (
    Capacity("vacuum", "vacuum_ports", "vacuum_ports"),
    Capacity("thermocouples", "thermocouples", "thermocouples"),
    Capacity("weight", "weight_kg", "max_weight_kg"),
)
SUM_RULES = tuple(capacity.rule for capacity in CAPACITIES)
_RULE_OF_MISFIT = {"too_large": "layout", "too_tall": "height", "area": "area"}


class Usage(NamedTuple):
    """One limit, named by its rule's code. Areas are in square millimetres; None is no limit."""

    rule: str
    used: float
    limit: float | None

    @property
    def exceeded(self) -> bool:
        return self.limit is not None and self.used > self.limit

    @property
    def label(self) -> Message:
        return Message(f"common.limit_{self.rule}")

    @property
    def unit(self) -> Message:
        """The unit of one of the three sums."""
        return Message(f"common.unit_{self.rule}")


def usage(tools: Iterable[Tool], autoclave: Autoclave) -> list[Usage]:
    """Return the tools' use of vacuum ports, thermocouples and weight."""
    distinct = _distinct(tools)
    # Sums of decimal weights are not exact.
    return [
        Usage(rule, round(sum(getattr(tool, need) for tool in distinct), 7), getattr(autoclave, limit))
        for rule, need, limit in CAPACITIES
    ]


def layer_usage(tools: Iterable[Tool], layers: Sequence[Layer], settings: Settings) -> list[Usage]:
    """Return the tools' use of the part limit and the area threshold, of one layer or of several taken together."""
    distinct = _distinct(tools)
    most = settings.max_parts_per_layer
    return [
        Usage("count", len(distinct), most and most * len(layers)),
        Usage("area", sum(tool.area_mm2 for tool in distinct), sum(usable_area(layer, settings) for layer in layers)),
    ]


def exceeded(usages: Iterable[Usage]) -> list[Usage]:
    return [each for each in usages if each.exceeded]


def turns(tool: Tool) -> tuple[bool, ...]:
    """Return the values of `rotated` that its orientation allows."""
    return {"any": (False, True), "along": (False,), "across": (True,)}[tool.orientation]


def usable_area(layer: Layer, settings: Settings) -> int:
    """Return the most square millimetres that tools may cover."""
    return math.floor(settings.max_area_share * layer.length_mm * layer.width_mm + 1e-4)


def percentages(share: float, limit: float) -> tuple[str, str]:
    """Return two shares as text, with as many decimals as it takes for them to differ."""
    decimals = next((count for count in range(1, 7) if f"{share:.{count}%}" != f"{limit:.{count}%}"), 1)
    return f"{share:.{decimals}%}", f"{limit:.{decimals}%}"


def layer_misfit(tool: Tool, layer: Layer, settings: Settings) -> Reason | None:
    extents = [tool.footprint(rotated) for rotated in turns(tool)]
    excess = min(max(along - layer.length_mm, across - layer.width_mm) for along, across in extents)
    names = {"tool": tool.name, "layer": layer.number}
    if excess > 0:
        sizes = {"size": f"{tool.length_mm} x {tool.width_mm}", "room": f"{layer.length_mm} x {layer.width_mm}"}
        return Reason("too_large", Message(f"plan.too_large_{tool.orientation}", excess=excess, **sizes, **names))
    if layer.height_mm is not None and (excess_mm := tool.height_mm - layer.height_mm) > 0:
        heights = {"height": tool.height_mm, "excess": excess_mm, "room": layer.height_mm}
        return Reason("too_tall", Message("plan.too_tall", **heights, **names))
    if tool.area_mm2 > usable_area(layer, settings):
        share, limit = percentages(tool.area_mm2 / layer.area_mm2, settings.max_area_share)
        return Reason("area", Message("plan.over_area", share=share, limit=limit, **names))
    return None


def misfit(tool: Tool, autoclave: Autoclave, settings: Settings) -> Reason | None:
    """Return the limit that keeps the tool out of this autoclave even when it is empty."""
    on_layers = [layer_misfit(tool, layer, settings) for layer in autoclave.layers]
    if all(on_layers) and (bed := on_layers[0]):
        return Reason(bed.code, Message("plan.misfit_in", misfit=bed.detail, autoclave=autoclave.name))
    for over in exceeded(usage([tool], autoclave)):
        amounts = {"need": over.used, "unit": over.unit, "excess": over.used - (over.limit or 0)}
        return Reason(over.rule, Message("plan.over_limit", tool=tool.name, autoclave=autoclave.name, **amounts))
    return None


def misfit_obstacle(tool: Tool, autoclave: Autoclave, settings: Settings) -> Obstacle | None:
    """Return why the tool suits no layer even of the empty autoclave, as the bed has it."""
    reasons = []
    for layer in autoclave.layers:
        reason = layer_misfit(tool, layer, settings)
        if reason is None:
            return None
        reasons.append(reason)
    return Obstacle(_RULE_OF_MISFIT[reasons[0].code], reasons[0].detail)


def limit_obstacles(plant: Plant, autoclave: Autoclave, tools: Sequence[Tool]) -> Iterator[Obstacle]:
    """Yield the limits that these tools exceed in one load, however they lie."""
    for over in exceeded(usage(tools, autoclave)):
        amounts = {"used": over.used, "limit": over.limit, "excess": over.used - (over.limit or 0), "unit": over.unit}
        yield Obstacle(over.rule, Message("obstacle.over_limit", autoclave=autoclave.name, **amounts))
    yield from class_obstacles(plant, autoclave, tools)
    yield from layer_obstacles(tools, autoclave.layers, plant.settings)


def class_obstacles(plant: Plant, autoclave: Autoclave, tools: Sequence[Tool]) -> Iterator[Obstacle]:
    """Yield the plant's own load rules that these tools break in one load."""
    for rule in plant.load_rules_of(autoclave.name):
        members = [tool.name for tool in _distinct(tools) if tool.is_of(rule.classes)]
        if rule.most is not None and len(members) > rule.most:
            counts = {"count": len(members), "most": rule.most, "autoclave": autoclave.name}
            yield Obstacle("class", Message("obstacle.class_most", classes=rule.classes, **counts))
        opposed = [tool.name for tool in tools if tool.is_of(rule.not_with)]
        if pair := next(((one, other) for one in members for other in opposed if one != other), None):
            classes = {"classes": rule.classes, "not_with": rule.not_with}
            yield Obstacle("class", Message("obstacle.class_mixed", tool=pair[0], other=pair[1], **classes))


def why_never_in(plant: Plant, tool: Tool, autoclave: Autoclave) -> Reason | None:
    """Return the limit or load rule that keeps the tool out of this autoclave even when it is empty."""
    if reason := misfit(tool, autoclave, plant.settings):
        return reason
    obstacle = next(class_obstacles(plant, autoclave, [tool]), None)
    return Reason("class", obstacle.detail) if obstacle else None


def layer_obstacles(tools: Sequence[Tool], layers: Sequence[Layer], settings: Settings) -> Iterator[Obstacle]:
    """Yield the part limit and the area threshold, if the tools exceed them on these layers taken together."""
    for over in exceeded(layer_usage(tools, layers, settings)):
        if over.rule == "count":
            detail = Message("obstacle.over_count", tools=int(over.used), limit=settings.max_parts_per_layer)
        else:
            share, limit = percentages(over.used / sum(layer.area_mm2 for layer in layers), settings.max_area_share)
            detail = Message("obstacle.over_area", share=share, limit=limit)
        yield Obstacle(over.rule, detail)


def no_spot(tool: Tool) -> Obstacle:
    return Obstacle("layout", Message("obstacle.no_spot", tool=tool.name, length=tool.length_mm, width=tool.width_mm))


def _distinct(tools: Iterable[Tool]) -> list[Tool]:
    return list({tool.name: tool for tool in tools}.values())

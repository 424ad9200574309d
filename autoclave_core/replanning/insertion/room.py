"""Whether a load has room for its tools, and where they lie."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from autoclave_core.engine.model.plan import Placement
from autoclave_core.engine.model.plant import Autoclave, Layer, Plant, Tool
from autoclave_core.engine.packing import Spot, find_layout
from autoclave_core.engine.packing.bounds import exceeded_limits, lone_misfits
from autoclave_core.engine.scheduling.capacity import exceeded, layer_misfit, layer_usage, turns, usage
from autoclave_core.messages import Message
from autoclave_core.replanning.insertion.timeline import Obstacle


def shortages(plant: Plant, autoclave: Autoclave, tools: Sequence[Tool]) -> Iterator[Obstacle]:
    """The limits that sums alone show these tools to exceed."""
    for over in exceeded(usage(tools, autoclave)):
        amounts = {"used": over.used, "limit": over.limit, "excess": over.used - (over.limit or 0), "unit": over.unit}
        yield Obstacle(over.rule, Message("replan.over_limit", autoclave=autoclave.name, **amounts))
    misfits = list(lone_misfits(tools, autoclave, plant.settings))
    for rule, why in misfits[:1] or exceeded_limits(tools, autoclave, plant.settings):
        yield Obstacle(rule, why)


def lay_out(
    plant: Plant, autoclave: Autoclave, staying: Sequence[Placement], coming: Sequence[Placement], effort: float
) -> list[Placement] | Obstacle:
    """Free spots are tried first: they disturb nothing, and a search may not find a tight layout again."""
    laid = list(staying)
    for placement in coming:
        if (spot := _spot_for(plant, autoclave, laid, placement)) is None:
            everything = [*staying, *coming]
            layout = find_layout(plant, autoclave, [plant.tools[p.tool] for p in everything], effort=effort)
            if not layout.found:
                return Obstacle(*layout.faults[0])
            return [replace(p, **spot._asdict()) for p, spot in zip(everything, layout.spots, strict=True) if spot]
        laid.append(replace(placement, **spot._asdict()))
    return laid


def _spot_for(plant: Plant, autoclave: Autoclave, laid: Sequence[Placement], placement: Placement) -> Spot | None:
    """That of the tool if it is in the load already, else the placement's own if that is free, else any."""
    if shared := next((p for p in laid if p.tool == placement.tool), None):
        return _spot_of(shared)
    for layer in sorted(autoclave.layers, key=lambda layer: layer.number != placement.layer):
        neighbours = [p for p in laid if p.layer == layer.number]
        if spot := free_spot(plant, layer, neighbours, plant.tools[placement.tool], _spot_of(placement)):
            return spot
    return None


def _spot_of(placement: Placement) -> Spot:
    return Spot(placement.layer, placement.x_mm, placement.y_mm, placement.rotated)  # type: ignore[arg-type]


def free_spot(
    plant: Plant, layer: Layer, neighbours: Sequence[Placement], tool: Tool, preferred: Spot | None = None
) -> Spot | None:
    """A place for the tool on this layer for which no other tool has to move."""
    settings, gap = plant.settings, plant.settings.clearance_mm
    tools = [tool, *(plant.tools[p.tool] for p in neighbours)]
    if layer_misfit(tool, layer, settings) or exceeded(layer_usage(tools, [layer], settings)):
        return None
    boxes = set()
    for p in neighbours:
        along, across = plant.tools[p.tool].footprint(p.rotated)
        boxes.add((p.x_mm, p.y_mm, p.x_mm + along, p.y_mm + across))
    xs, ys = (sorted({0, *(math.ceil(box[side] + gap) for box in boxes)}) for side in (2, 3))
    first = [preferred[1:]] if preferred and preferred.rotated in turns(tool) else []
    for x, y, rotated in (*first, *product(xs, ys, turns(tool))):
        along, across = tool.footprint(rotated)
        right, far = x + along, y + across
        inside = right <= layer.length_mm and far <= layer.width_mm
        if inside and all(max(x - x1, x0 - right, y - y1, y0 - far) >= gap for x0, y0, x1, y1 in boxes):
            return Spot(layer.number, x, y, rotated)
    return None

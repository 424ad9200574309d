"""Where a load's tools lie after an edit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from autoclave_core.engine.model.plan import Placement
from autoclave_core.engine.model.plant import Autoclave, Layer, Plant, Tool
from autoclave_core.engine.packing import Spot, find_layout
from autoclave_core.engine.scheduling.capacity import layer_misfit, layer_obstacles, turns
from autoclave_core.engine.scheduling.obstacle import Obstacle


def lay_out(
    plant: Plant, autoclave: Autoclave, staying: Sequence[Placement], coming: Sequence[Placement], effort: float
) -> list[Placement] | Obstacle:
    """Return all the load's placements, or why there are none.

    Free spots are tried first: they disturb nothing, and a search may not find a tight layout again.
    """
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
    """Return the tool's spot if it is in the load already, else the placement's own if that is free, else any."""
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
    """Return a place for the tool on this layer for which no other tool has to move."""
    settings = plant.settings
    gap = plant.settings.clearance_mm
    tools = [tool, *(plant.tools[p.tool] for p in neighbours)]
    if layer_misfit(tool, layer, settings) or any(layer_obstacles(tools, [layer], settings)):
        return None
    boxes = set()
    for p in neighbours:
        along, across = plant.tools[p.tool].footprint(p.rotated)
        boxes.add((p.x_mm, p.y_mm, p.x_mm + along, p.y_mm + across))
    xs = sorted({0, *(math.ceil(right + gap) for _, _, right, _ in boxes)})
    ys = sorted({0, *(math.ceil(far + gap) for _, _, _, far in boxes)})
    corners = list(product(xs, ys, turns(tool)))
    if preferred and preferred.rotated in turns(tool):
        corners.insert(0, (preferred.x_mm, preferred.y_mm, preferred.rotated))
    for x, y, rotated in corners:
        along, across = tool.footprint(rotated)
        right = x + along
        far = y + across
        inside = right <= layer.length_mm and far <= layer.width_mm
        if inside and all(max(x - x1, x0 - right, y - y1, y0 - far) >= gap for x0, y0, x1, y1 in boxes):
            return Spot(layer.number, x, y, rotated)
    return None

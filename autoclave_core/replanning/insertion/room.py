"""Whether a load has room for one more tool."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from autoclave_core.engine.model.plan import Placement
from autoclave_core.engine.model.plant import Autoclave, Layer, Plant, Tool
from autoclave_core.engine.packing import Spot, find_layout
from autoclave_core.engine.packing.bounds import exceeded_limits, lone_misfits
from autoclave_core.engine.scheduling.capacity import layer_misfit, turns, usable_area
from autoclave_core.replanning.insertion.obstacle import Obstacle

LAYOUT_EFFORT = 0.2  # a planner is waiting for the answer


def shortages(plant: Plant, autoclave: Autoclave, loaded: Sequence[Placement], tool: Tool) -> Iterator[Obstacle]:
    """The limits that sums alone show to be exceeded."""
    others = [plant.tools[placement.tool] for placement in loaded]
    for kind, unit, used, need, limit in (
        ("vacuum", "vacuum ports", sum(t.vacuum_ports for t in others), tool.vacuum_ports, autoclave.vacuum_ports),
        (
            "thermocouples",
            "thermocouples",
            sum(t.thermocouples for t in others),
            tool.thermocouples,
            autoclave.thermocouples,
        ),
        ("weight", "kg", sum(t.weight_kg for t in others), tool.weight_kg, autoclave.max_weight_kg),
    ):
        if limit is not None and (short := round(used + need - limit, 6)) > 0:
            amount = f"{short:g} {unit.removesuffix('s') if short == 1 else unit}"
            yield Obstacle(kind, f"{amount} short (it needs {need:g}, and the load uses {used:g} of {limit:g})")
    if misfits := list(lone_misfits([tool], autoclave, plant.settings)):
        yield Obstacle(*misfits[0])
    else:
        for kind, why in exceeded_limits([*others, tool], autoclave, plant.settings):
            yield Obstacle(kind, f"with it, {why}")


def lay_out(
    plant: Plant, autoclave: Autoclave, loaded: Sequence[Placement], tool: Tool
) -> list[Spot | None] | Obstacle:
    """A spot for each tool in the load, None where it may stay, and last one for the new tool."""
    for layer in autoclave.layers:
        if spot := _free_spot(plant, layer, [p for p in loaded if p.layer == layer.number], tool):
            return [*(None for _ in loaded), spot]
    layout = find_layout(plant, autoclave, [*(plant.tools[p.tool] for p in loaded), tool], effort=LAYOUT_EFFORT)
    return list(layout.spots) if layout.found else Obstacle(*layout.faults[0])


def _free_spot(plant: Plant, layer: Layer, neighbours: Sequence[Placement], tool: Tool) -> Spot | None:
    """Tried first, as it disturbs nothing, and a search from scratch may not find a tight layout again."""
    settings, gap = plant.settings, plant.settings.clearance_mm
    covered = tool.area_mm2 + sum(plant.tools[p.tool].area_mm2 for p in neighbours)
    full = settings.max_parts_per_layer is not None and len(neighbours) >= settings.max_parts_per_layer
    if full or covered > usable_area(layer, settings) or layer_misfit(tool, layer, settings):
        return None
    boxes = []
    for p in neighbours:
        along, across = plant.tools[p.tool].footprint(p.rotated)
        boxes.append((p.x_mm, p.y_mm, p.x_mm + along, p.y_mm + across))
    xs, ys = (sorted({0, *(math.ceil(box[side] + gap) for box in boxes)}) for side in (2, 3))
    for x, y, rotated in product(xs, ys, turns(tool)):
        along, across = tool.footprint(rotated)
        right, far = x + along, y + across
        inside = right <= layer.length_mm and far <= layer.width_mm
        if inside and all(max(x - x1, x0 - right, y - y1, y0 - far) >= gap for x0, y0, x1, y1 in boxes):
            return Spot(layer.number, x, y, rotated)
    return None

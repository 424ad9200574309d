"""The rules of one load's layers: where tools lie, how tall they are, and how much they cover."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from autoclave_core.engine.model.plan import Placement
from autoclave_core.engine.model.plant import Autoclave, Layer, Plant, Settings, Tool
from autoclave_core.errors import Violation
from autoclave_core.messages import Message

ROUNDING_MM2 = 1e-3  # a share of an area is not exact


class Footprint(NamedTuple):
    placement: Placement
    tool: Tool
    left: float
    right: float
    near: float
    far: float


def layer_faults(plant: Plant, autoclave: Autoclave, placements: Sequence[Placement]) -> Iterator[Violation]:
    layers = {layer.number: layer for layer in autoclave.layers}
    boxes = defaultdict(list)
    for placement in placements:
        box = _box(placement, plant.tools[placement.tool])
        if layer := layers.get(placement.layer):
            boxes[layer.number].append(box)
            yield from _tool_faults(box, layer)
        else:
            yield _about(box, "layout", "check.no_layer", autoclave=autoclave.name)
    for number, on_layer in boxes.items():
        yield from _spacing_faults(on_layer, plant.settings.clearance_mm)
        yield from _fill_faults(on_layer, layers[number], plant.settings)


def _box(placement: Placement, tool: Tool) -> Footprint:
    along, across = (tool.width_mm, tool.length_mm) if placement.rotated else (tool.length_mm, tool.width_mm)
    return Footprint(placement, tool, placement.x_mm, placement.x_mm + along, placement.y_mm, placement.y_mm + across)


def _about(box: Footprint, rule: str, code: str, **values: Any) -> Violation:
    p = box.placement
    return Violation(
        rule, Message(code, load=p.load, layer=p.layer, tool=p.tool, order=p.order, **values), p.load, p.order
    )


def _tool_faults(box: Footprint, layer: Layer) -> Iterator[Violation]:
    tool = box.tool
    lies = "across" if box.placement.rotated else "along"
    if tool.orientation not in ("any", lies):
        yield _about(box, "layout", f"check.lies_{lies}")
    # Asking whether it is inside, not whether it is outside, also catches a position that is not a number.
    if not (box.left >= 0 and box.near >= 0 and box.right <= layer.length_mm and box.far <= layer.width_mm):
        extent = {"left": box.left, "right": box.right, "near": box.near, "far": box.far}
        yield _about(box, "layout", "check.off_layer", length=layer.length_mm, width=layer.width_mm, **extent)
    if layer.height_mm is not None and tool.height_mm > layer.height_mm:
        yield _about(box, "height", "check.too_tall", height=tool.height_mm, limit=layer.height_mm)


def _spacing_faults(boxes: Sequence[Footprint], clearance: float) -> Iterator[Violation]:
    within_reach: list[Footprint] = []
    for box in sorted(boxes, key=lambda box: box.left):
        within_reach = [other for other in within_reach if box.left - other.right < clearance]
        for other in within_reach:
            gap = max(box.left - other.right, box.near - other.far, other.near - box.far)
            if gap < clearance:
                code = "check.tools_overlap" if gap < 0 else "check.too_close"
                neighbour = {"other_tool": other.tool.name, "other_order": other.placement.order}
                yield _about(box, "layout", code, gap=abs(gap), clearance=clearance, **neighbour)
        within_reach.append(box)


def _fill_faults(boxes: Sequence[Footprint], layer: Layer, settings: Settings) -> Iterator[Violation]:
    load = boxes[0].placement.load
    where = {"load": load, "layer": layer.number}
    covered = sum(box.tool.area_mm2 for box in boxes)
    if (over := covered - settings.max_area_share * layer.area_mm2) > ROUNDING_MM2:
        shares = {"share": covered / layer.area_mm2, "limit": settings.max_area_share}
        yield Violation("area", Message("check.area", over=over / 100, **shares, **where), load)
    if settings.max_parts_per_layer is not None and len(boxes) > settings.max_parts_per_layer:
        message = Message("check.count", tools=len(boxes), limit=settings.max_parts_per_layer, **where)
        yield Violation("count", message, load)

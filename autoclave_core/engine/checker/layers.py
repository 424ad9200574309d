"""The rules of one load's layers: where tools lie, how tall they are, and how much they cover."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from autoclave_core.engine.model.plan import Placement
from autoclave_core.engine.model.plant import Autoclave, Layer, Plant, Settings, Tool
from autoclave_core.errors import Violation

ROUNDING_MM2 = 1e-3  # a share of an area is not exact


class Box(NamedTuple):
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
            for rule, problem in _tool_faults(box, layer):
                yield _about(box, rule, problem)
        else:
            yield _about(box, "layout", f"lies on a layer that {autoclave.name} does not have")
    for number, on_layer in boxes.items():
        yield from _spacing_faults(on_layer, plant.settings.clearance_mm)
        yield from _fill_faults(on_layer, layers[number], plant.settings)


def _box(placement: Placement, tool: Tool) -> Box:
    along, across = (tool.width_mm, tool.length_mm) if placement.rotated else (tool.length_mm, tool.width_mm)
    return Box(placement, tool, placement.x_mm, placement.x_mm + along, placement.y_mm, placement.y_mm + across)


def _about(box: Box, rule: str, problem: str) -> Violation:
    p = box.placement
    message = f"Load {p.load}, layer {p.layer}: tool {p.tool} (order {p.order}) {problem}."
    return Violation(rule, message, p.load, p.order)


def _tool_faults(box: Box, layer: Layer) -> Iterator[tuple[str, str]]:
    tool, lies = box.tool, "across" if box.placement.rotated else "along"
    if tool.orientation not in ("any", lies):
        yield "layout", f"lies {lies} the bed, but must lie {tool.orientation} it"
    # Asking whether it is inside, not whether it is outside, also catches a position that is not a number.
    if not (box.left >= 0 and box.near >= 0 and box.right <= layer.length_mm and box.far <= layer.width_mm):
        extent = f"x {box.left:.10g} to {box.right:.10g} and y {box.near:.10g} to {box.far:.10g} mm"
        yield "layout", f"covers {extent}, beyond the layer's {layer.length_mm} x {layer.width_mm} mm"
    if layer.height_mm is not None and tool.height_mm > layer.height_mm:
        yield "height", f"is {tool.height_mm:g} mm tall, but the layer allows {layer.height_mm:g} mm"


def _spacing_faults(boxes: Sequence[Box], clearance: float) -> Iterator[Violation]:
    within_reach: list[Box] = []
    for box in sorted(boxes, key=lambda box: box.left):
        within_reach = [other for other in within_reach if box.left - other.right < clearance]
        for other in within_reach:
            gap = max(box.left - other.right, box.near - other.far, other.near - box.far)
            if gap < clearance:
                neighbour = f"tool {other.tool.name} (order {other.placement.order})"
                if gap < 0:
                    yield _about(box, "layout", f"overlaps {neighbour} by {-gap:g} mm")
                else:
                    yield _about(box, "layout", f"is {gap:g} mm from {neighbour}; the clearance is {clearance:g} mm")
        within_reach.append(box)


def _fill_faults(boxes: Sequence[Box], layer: Layer, settings: Settings) -> Iterator[Violation]:
    load = boxes[0].placement.load
    where = f"Load {load}, layer {layer.number}"
    covered = sum(box.tool.area_mm2 for box in boxes)
    if covered > settings.max_area_share * layer.area_mm2 + ROUNDING_MM2:
        shares = f"{covered / layer.area_mm2:.2%} of it, but the threshold is {settings.max_area_share:.2%}"
        yield Violation("area", f"{where}: tools cover {shares}.", load)
    if settings.max_parts_per_layer is not None and len(boxes) > settings.max_parts_per_layer:
        yield Violation("count", f"{where}: {len(boxes)} parts, but the limit is {settings.max_parts_per_layer}.", load)

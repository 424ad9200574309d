"""What is left in a load for one more tool, with the others lying where they do."""

from collections.abc import Iterator, Sequence

from autoclave_core.engine.model.plant import Layer, Plant, Tool
from autoclave_core.engine.scheduling.booking import Assignment, Booking
from autoclave_core.engine.scheduling.capacity import layer_misfit, turns, usable_area

AREA = "area threshold"
LAYOUT = "no gap on the bed"
PARTS = "part limit"
PORTS = "vacuum ports"
THERMOCOUPLES = "thermocouples"
WEIGHT = "weight"
ROOM_LIMITS = (PARTS, PORTS, THERMOCOUPLES, WEIGHT, AREA, LAYOUT)

Box = tuple[float, float, float, float]  # left, bottom, right, top


class SpareCapacity:
    def __init__(self, plant: Plant, booking: Booking) -> None:
        self.plant = plant
        autoclave = plant.autoclaves[booking.autoclave]
        aboard = [plant.tools[assignment.tool] for assignment in booking.assignments]
        self.spare = [
            (limit, field, offer - sum(getattr(tool, field) for tool in aboard))
            for limit, field, offer in (
                (PORTS, "vacuum_ports", autoclave.vacuum_ports),
                (THERMOCOUPLES, "thermocouples", autoclave.thermocouples),
                (WEIGHT, "weight_kg", autoclave.max_weight_kg),
            )
            if offer is not None
        ]
        self.layers = [
            _LayerRoom(
                plant, layer, [assignment for assignment in booking.assignments if assignment.layer == layer.number]
            )
            for layer in autoclave.layers
        ]

    def lacks(self, tool_name: str) -> list[str]:
        """The limits that a tool would break. It must be one that fits the empty autoclave."""
        tool = self.plant.tools[tool_name]
        short = [limit for limit, field, spare in self.spare if getattr(tool, field) > spare + 1e-9]
        suitable = [room for room in self.layers if not layer_misfit(tool, room.layer, self.plant.settings)]
        on_best_layer = min((room.lacks(tool) for room in suitable), key=lambda lack: (len(lack), lack != [LAYOUT]))
        # Laying the load out anew may open a gap, but it never lifts a sum.
        return short + on_best_layer if not short or on_best_layer != [LAYOUT] else short


class _LayerRoom:
    def __init__(self, plant: Plant, layer: Layer, assignments: Sequence[Assignment]) -> None:
        settings = plant.settings
        self.layer = layer
        self.area = usable_area(layer, settings) - sum(
            plant.tools[assignment.tool].area_mm2 for assignment in assignments
        )
        # With no threshold set, the layer itself is what runs out.
        self.has_threshold = settings.max_area_share < 1
        self.full = settings.max_parts_per_layer is not None and len(assignments) >= settings.max_parts_per_layer
        self.gaps: list[Box] = [(0, 0, layer.length_mm, layer.width_mm)]
        margin = settings.clearance_mm
        for assignment in assignments:
            along, across = plant.tools[assignment.tool].footprint(assignment.rotated)
            taken = (
                assignment.x_mm - margin,
                assignment.y_mm - margin,
                assignment.x_mm + along + margin,
                assignment.y_mm + across + margin,
            )
            self.gaps = _largest({piece for gap in self.gaps for piece in _around(gap, taken)})

    def lacks(self, tool: Tool) -> list[str]:
        if sums := [PARTS] * self.full + [AREA] * (self.has_threshold and tool.area_mm2 > self.area):
            return sums
        extents = [tool.footprint(rotated) for rotated in turns(tool)]
        fits = any(
            along <= right - left and across <= top - bottom
            for along, across in extents
            for left, bottom, right, top in self.gaps
        )
        return [] if fits else [LAYOUT]


def _around(gap: Box, taken: Box) -> Iterator[Box]:
    """The largest rectangles of a gap that stay clear of what is taken."""
    left, bottom, right, top = gap
    if taken[0] >= right or taken[2] <= left or taken[1] >= top or taken[3] <= bottom:
        yield gap
        return
    for piece in (
        (left, bottom, taken[0], top),
        (taken[2], bottom, right, top),
        (left, bottom, right, taken[1]),
        (left, taken[3], right, top),
    ):
        if piece[0] < piece[2] and piece[1] < piece[3]:
            yield piece


def _largest(gaps: set[Box]) -> list[Box]:
    return [
        a
        for a in gaps
        if not any(a != b and b[0] <= a[0] and b[1] <= a[1] and a[2] <= b[2] and a[3] <= b[3] for b in gaps)
    ]

"""Loading an autoclave by eye: tools side by side in rows across the bed, row after row from the door."""

from dataclasses import dataclass

from autoclave_core.engine.model.plant import Autoclave, Layer, Settings, Tool
from autoclave_core.engine.scheduling.capacity import layer_misfit, layer_obstacles, no_spot, turns
from autoclave_core.engine.scheduling.obstacle import Obstacle


class RowLoad:
    """A load that takes tools one at a time, and lays all its rows out afresh, longest tool first, for each."""

    def __init__(self, autoclave: Autoclave, settings: Settings) -> None:
        self.autoclave = autoclave
        self.settings = settings
        self.on_layer: dict[Layer, list[Tool]] = {layer: [] for layer in autoclave.layers}
        self.tools: list[Tool] = []

    @property
    def fill(self) -> float:
        return sum(tool.area_mm2 for tool in self.tools) / self.autoclave.area_mm2

    def lay_out(self, tool: Tool) -> Obstacle | None:
        """Put the tool on a layer that has room. Racks are tried first, to keep the bed for what needs it."""
        for layer, tools in reversed(self.on_layer.items()):
            if not layer_misfit(tool, layer, self.settings) and self._holds(layer, [*tools, tool]):
                tools.append(tool)
                self.tools.append(tool)
                return None
        return no_spot(tool)

    def _holds(self, layer: Layer, tools: list[Tool]) -> bool:
        if any(layer_obstacles(tools, [layer], self.settings)):
            return False
        return _length_of_rows(tools, layer, self.settings.clearance_mm) <= layer.length_mm


@dataclass
class _Row:
    depth: int
    width_left: float


def _length_of_rows(tools: list[Tool], layer: Layer, gap: float) -> float:
    """Each tool joins the first row with room, or starts a row, turned so as to take the least of the bed's length."""

    def poses(tool: Tool) -> list[tuple[int, int]]:
        return sorted(pose for pose in map(tool.footprint, turns(tool)) if pose[1] <= layer.width_mm)

    rows: list[_Row] = []
    for choices in sorted(map(poses, tools), reverse=True):
        room = [
            (r, across) for r in rows for along, across in choices[::-1] if along <= r.depth and across <= r.width_left
        ]
        if not room:
            rows.append(_Row(choices[0][0], layer.width_mm))
        row, across = room[0] if room else (rows[-1], choices[0][1])
        row.width_left -= across + gap
    return sum(row.depth + gap for row in rows) - gap

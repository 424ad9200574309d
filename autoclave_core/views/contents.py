"""What one load holds, and how much of each limit it uses: the facts behind its chart and its sheet."""

from dataclasses import dataclass

from autoclave_core.engine.model.plan import Load, Placement, Plan
from autoclave_core.engine.model.plant import Autoclave, Tool
from autoclave_core.errors import InputError


@dataclass(frozen=True)
class Item:
    """A tool in a load. `number` ties its picture to its row on the load sheet."""

    number: int
    placement: Placement
    tool: Tool
    part: str
    program: str

    @property
    def box(self) -> tuple[float, float, float, float]:
        """From x, to x, from y, to y, in mm."""
        along, across = self.tool.footprint(self.placement.rotated)
        x, y = self.placement.x_mm, self.placement.y_mm
        return x, x + along, y, y + across


@dataclass(frozen=True)
class Gauge:
    name: str
    used: float
    limit: float | None
    unit: str = ""

    @property
    def exceeded(self) -> bool:
        return self.limit is not None and self.used > self.limit + 1e-9

    @property
    def reading(self) -> str:
        used = f"{round(self.used, 1):,g}{self.unit}"
        return f"{used}, no limit" if self.limit is None else f"{used} of {round(self.limit, 1):,g}{self.unit}"


@dataclass(frozen=True)
class Contents:
    load: Load
    autoclave: Autoclave
    items: tuple[Item, ...]
    gauges: tuple[Gauge, ...]


def contents_of(plan: Plan, load_name: str) -> Contents:
    """Works on plans that break rules too; only tools that the plant does not list are left out."""
    plant = plan.plant
    load = next((load for load in plan.loads if load.name == str(load_name)), None)
    if load is None:
        names = ", ".join(load.name for load in plan.loads[:5]) or "none"
        raise InputError(f"The plan has no load {load_name!r}. Its first loads are: {names}.")
    if load.autoclave not in plant.autoclaves:
        raise InputError(f"Load {load.name} is in autoclave {load.autoclave}, which the plant does not list.")
    placements = [p for p in plan.placements if p.load == load.name and p.tool in plant.tools]
    placements.sort(key=lambda p: (p.layer, p.x_mm, p.y_mm))
    items = []
    for number, placement in enumerate(placements, 1):
        order = plant.orders.get(placement.order)
        route = plant.routes[order.part] if order else ()
        program = next((step.program for step in route if step.number == placement.step), None) or load.program
        items.append(Item(number, placement, plant.tools[placement.tool], order.part if order else "", program))
    autoclave = plant.autoclaves[load.autoclave]
    return Contents(load, autoclave, tuple(items), _gauges(plan, autoclave, items))


def _gauges(plan: Plan, autoclave: Autoclave, items: list[Item]) -> tuple[Gauge, ...]:
    settings = plan.plant.settings
    gauges = []
    for layer in autoclave.layers:
        tools = [item.tool for item in items if item.placement.layer == layer.number]
        where = f", layer {layer.number}" if len(autoclave.layers) > 1 else ""
        covered = sum(tool.area_mm2 for tool in tools) / layer.area_mm2
        gauges.append(Gauge(f"Area{where}", 100 * covered, 100 * settings.max_area_share, "%"))
        if settings.max_parts_per_layer is not None:
            gauges.append(Gauge(f"Parts{where}", len(tools), settings.max_parts_per_layer))
    tools = [item.tool for item in items]
    gauges.append(Gauge("Vacuum ports", sum(tool.vacuum_ports for tool in tools), autoclave.vacuum_ports))
    gauges.append(Gauge("Thermocouples", sum(tool.thermocouples for tool in tools), autoclave.thermocouples))
    if autoclave.max_weight_kg is not None:
        gauges.append(Gauge("Weight", sum(tool.weight_kg for tool in tools), autoclave.max_weight_kg, " kg"))
    return tuple(gauges)

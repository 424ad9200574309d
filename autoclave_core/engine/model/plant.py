"""A plant: its equipment, routes, orders and calendar. `None` for a limit means no limit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from autoclave_core.engine.model.clock import whole_minutes

if TYPE_CHECKING:
    import polars as pl

Orientation = Literal["any", "along", "across"]
StepKind = Literal["layup", "cure", "demould", "other"]
ResourceKind = Literal["autoclave", "tool"]


@dataclass(frozen=True)
class Settings:
    horizon_start: datetime
    horizon_end: datetime
    changeover_h: float = 0
    transfer_h: float = 0
    max_area_share: float = 1
    max_parts_per_layer: int | None = None
    clearance_mm: float = 0
    keep_packages: bool = False
    late_cost_per_day: float = 0.2
    unplanned_cost: float = 10
    manual_planning_h: float | None = None
    simulated: bool = False  # labels every summary and report of this plant

    @property
    def changeover_minutes(self) -> int:
        return whole_minutes(self.changeover_h)

    @property
    def transfer_minutes(self) -> int:
        return whole_minutes(self.transfer_h)


@dataclass(frozen=True, slots=True)
class Layer:
    """The bed (number 1) or a rack above it."""

    number: int
    length_mm: int
    width_mm: int
    height_mm: float | None = None

    @property
    def area_mm2(self) -> int:
        return self.length_mm * self.width_mm


@dataclass(frozen=True, slots=True)
class Autoclave:
    name: str
    layers: tuple[Layer, ...]  # by ascending number, the bed first
    vacuum_ports: int | None = None
    thermocouples: int | None = None
    max_weight_kg: float | None = None
    load_cost: float = 1

    @property
    def area_mm2(self) -> int:
        return sum(layer.area_mm2 for layer in self.layers)


@dataclass(frozen=True, slots=True)
class Tool:
    name: str
    length_mm: int
    width_mm: int
    vacuum_ports: int = 0
    thermocouples: int = 0
    orientation: Orientation = "any"
    height_mm: float = 0
    weight_kg: float = 0

    @property
    def area_mm2(self) -> int:
        return self.length_mm * self.width_mm

    def footprint(self, rotated: bool) -> tuple[int, int]:
        """Its extent along the bed and across it."""
        return (self.width_mm, self.length_mm) if rotated else (self.length_mm, self.width_mm)


@dataclass(frozen=True, slots=True)
class Step:
    """One row of a route. The fields after `hours` belong to cures; no `autoclaves` means all of them."""

    number: int
    kind: StepKind
    hours: float
    program: str | None = None
    tools: tuple[str, ...] = ()
    autoclaves: tuple[str, ...] = ()
    max_out_time_h: float | None = None

    @property
    def minutes(self) -> int:
        return whole_minutes(self.hours)

    @property
    def staffed(self) -> bool:
        """Whether it pauses outside shifts."""
        return self.kind in ("layup", "demould")


@dataclass(frozen=True, slots=True)
class Order:
    """One part to make; a quantity above 1 is read as that many orders."""

    name: str
    part: str
    priority: int = 3
    release: datetime | None = None
    due: datetime | None = None
    weight: float | None = None
    next_step: int | None = None
    tool: str | None = None
    laid_up: datetime | None = None

    @property
    def cost_weight(self) -> float:
        return {1: 4, 2: 2}.get(self.priority, 1) if self.weight is None else self.weight


@dataclass(frozen=True, slots=True)
class PackagePlace:
    part: str
    tool: str | None = None


@dataclass(frozen=True, slots=True)
class Package:
    """Parts that the plant is used to curing together."""

    name: str
    autoclave: str
    places: tuple[PackagePlace, ...]


@dataclass(frozen=True, slots=True)
class Period:
    """A row of `availability` or `downtime`."""

    kind: ResourceKind
    name: str
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True)
class Shift:
    """`day` is a weekday (Monday is 0) or a date. Times are minutes after midnight; none marks a day off."""

    day: int | date
    start: int | None = None
    end: int | None = None


@dataclass(frozen=True, slots=True)
class ManualEntry:
    """One order in one load of the plan made by hand."""

    load: str
    autoclave: str
    start: datetime
    order: str
    tool: str | None = None
    step: int | None = None


@dataclass(frozen=True, repr=False)
class Plant:
    """Mappings are keyed by name (routes by part) and keep the order of the input."""

    settings: Settings
    autoclaves: Mapping[str, Autoclave]
    tools: Mapping[str, Tool]
    routes: Mapping[str, tuple[Step, ...]]
    orders: Mapping[str, Order]
    packages: tuple[Package, ...] = ()
    availability: tuple[Period, ...] = ()
    downtime: tuple[Period, ...] = ()
    shifts: tuple[Shift, ...] = ()
    manual_plan: tuple[ManualEntry, ...] = ()
    name: str = field(default="plant", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)  # shown on every run
    notes: tuple[str, ...] = field(default=(), compare=False)  # how the files were read

    @cached_property
    def program_minutes(self) -> Mapping[str, int]:
        """How long a load of each program lasts: the longest that any route gives for it."""
        minutes: dict[str, int] = {}
        for route in self.routes.values():
            for step in route:
                if step.kind == "cure" and step.program is not None:
                    minutes[step.program] = max(minutes.get(step.program, 0), step.minutes)
        return minutes

    def steps_left(self, order: Order) -> tuple[Step, ...]:
        route = self.routes[order.part]
        return route if order.next_step is None else tuple(s for s in route if s.number >= order.next_step)

    def table(self, name: str) -> pl.DataFrame:
        """One of the input tables, clean. Add `.to_pandas()` for pandas."""
        from autoclave_core.io.plant.tables import plant_table

        return plant_table(self, name)

    def __repr__(self) -> str:
        label = " (simulated)" if self.settings.simulated else ""
        return f"<Plant {self.name}{label}: {len(self.orders)} orders, {len(self.autoclaves)} autoclaves>"

    def _repr_html_(self) -> str:
        from autoclave_core.views.summaries import plant_html

        return plant_html(self)


def mouldings(route: tuple[Step, ...]) -> list[tuple[Step, ...]]:
    """The stretches of a route that are each spent on one tool."""
    stretches: list[tuple[Step, ...]] = []
    first: int | None = None
    last_cure = -1
    for position, step in enumerate(route):
        if first is None and step.kind in ("layup", "cure"):
            first = position
        if step.kind == "cure":
            last_cure = position
        if first is not None and step.kind == "demould":
            stretches.append(route[first : position + 1])
            first = None
    if first is not None and last_cure >= first:
        stretches.append(route[first : last_cure + 1])
    return stretches

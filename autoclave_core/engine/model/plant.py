"""A plant: its equipment, routes, orders and calendar. `None` for a limit means no limit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, datetime
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from autoclave_core.engine.model.changeovers import ChangeoverTable
from autoclave_core.engine.model.clock import minutes_within, whole_minutes
from autoclave_core.engine.model.production import Finding, LoadOutcome, MadePiece, OrderCount, OrderRow, PastCure
from autoclave_core.engine.model.shop_state import HeldTool, RunningChangeover, RunningLoad, RunningStep
from autoclave_core.messages import Message

if TYPE_CHECKING:
    import polars as pl

Orientation = Literal["any", "along", "across"]
StepKind = Literal["layup", "cure", "demould", "other"]
ResourceKind = Literal["autoclave", "tool"]
Attendance = Literal["no", "start", "ends", "throughout"]

UNNAMED_CREW = ""


def crew_name(crew: str) -> str:
    """Return the crew's name as people read it."""
    return crew or Message("common.unnamed_crew")


@dataclass(frozen=True)
class Settings:
    """The horizon, the plant-wide rules and the prices."""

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
    late_cost_per_order: float = 0
    language: str | None = None  # `en` or `zh`
    change_cost: float | None = None  # what replanning charges for each load that it changes; not part of the cost
    _: KW_ONLY
    overrun: float = 0  # the share by which layups and cures may take longer; the optimiser leaves room for it
    max_wait_days: float | None = None  # how long an order may wait for a fuller load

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
    """`attended` says when its `crew` must be on shift. The last two fields describe its load before the horizon.

    Where `last_end` is given, the first load's changeover counts from then, as it does between two loads.
    """

    name: str
    layers: tuple[Layer, ...]  # by ascending number, the bed first
    vacuum_ports: int | None = None
    thermocouples: int | None = None
    max_weight_kg: float | None = None
    load_cost: float = 1
    attended: Attendance = "no"
    crew: str = UNNAMED_CREW
    cost_per_hour: float = 0
    last_program: str | None = None
    last_end: datetime | None = None

    def cost_of(self, minutes: float) -> float:
        """Return the price of one load of this length."""
        return self.load_cost + self.cost_per_hour * minutes / 60

    @property
    def area_mm2(self) -> int:
        return sum(layer.area_mm2 for layer in self.layers)


@dataclass(frozen=True, slots=True)
class Tool:
    """One physical mould."""

    name: str
    length_mm: int
    width_mm: int
    vacuum_ports: int = 0
    thermocouples: int = 0
    orientation: Orientation = "any"
    height_mm: float = 0
    weight_kg: float = 0
    _: KW_ONLY
    turnaround_h: float = 0  # from the end of one hold to the start of the next
    classes: tuple[str, ...] = ()

    def is_of(self, classes: tuple[str, ...]) -> bool:
        """Return whether it is of any of these classes."""
        return any(name in classes for name in self.classes)

    @property
    def turnaround_minutes(self) -> int:
        return whole_minutes(self.turnaround_h)

    @property
    def area_mm2(self) -> int:
        return self.length_mm * self.width_mm

    def footprint(self, rotated: bool) -> tuple[int, int]:
        """Its extent along the bed and across it."""
        return (self.width_mm, self.length_mm) if rotated else (self.length_mm, self.width_mm)


@dataclass(frozen=True, slots=True)
class Step:
    """One row of a route. No `autoclaves` means all of them.

    `crew` and `people` belong to layups and demoulds, and the other fields after `hours` to cures.
    """

    number: int
    kind: StepKind
    hours: float
    program: str | None = None
    tools: tuple[str, ...] = ()
    autoclaves: tuple[str, ...] = ()
    max_out_time_h: float | None = None
    crew: str = UNNAMED_CREW
    people: int = 1
    parts_per_tool: int = 1
    max_hours: float | None = None
    _: KW_ONLY
    unbroken: bool = False  # a layup or demould that is never put down

    @property
    def minutes(self) -> int:
        return whole_minutes(self.hours)

    @property
    def out_minutes(self) -> int | None:
        return None if self.max_out_time_h is None else minutes_within(self.max_out_time_h)

    @property
    def max_minutes(self) -> int | None:
        """The longest load that a cure allows, which is never less than it needs."""
        return None if self.max_hours is None else max(minutes_within(self.max_hours), self.minutes)

    @property
    def tool_share(self) -> Fraction:
        return Fraction(1, self.parts_per_tool)

    @property
    def staffed(self) -> bool:
        """Whether it pauses outside shifts."""
        return self.kind in ("layup", "demould")


def minutes_needed(cure: Step, program_minutes: Mapping[str, int]) -> int:
    """Return how long a cure needs, given its plant's `program_minutes`."""
    return program_minutes[cure.program or ""] if cure.max_hours is None else cure.minutes


@dataclass(frozen=True, slots=True)
class Order:
    """One part to make."""

    name: str
    part: str
    priority: int = 3
    release: datetime | None = None
    due: datetime | None = None
    weight: float | None = None
    next_step: int | None = None
    tool: str | None = None
    laid_up: datetime | None = None
    _: KW_ONLY
    known_since: datetime | None = field(default=None, compare=False)  # set by rolling; `max_wait_days` counts from it
    cure_by: datetime | None = None  # the last start of the first cure that it has left
    together: str | None = None  # orders with one label have their last cures in one load
    finished_at: datetime | None = None  # in a past period: when it really was finished. Planning ignores it

    @property
    def cost_weight(self) -> float:
        return {1: 4, 2: 2}.get(self.priority, 1) if self.weight is None else self.weight


@dataclass(frozen=True, slots=True)
class PackagePlace:
    """One part of a fixed package, and the tool that it usually lies on."""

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
    crew: str = UNNAMED_CREW
    people: int | None = None


@dataclass(frozen=True, slots=True)
class Absence:
    """So many of a crew are away, or busy with other work. It counts only in shifts that have a head count."""

    crew: str
    start: datetime
    end: datetime
    people: int = 1


@dataclass(frozen=True, slots=True)
class Changeover:
    """What it takes to go from one program to the next, on one autoclave or on all."""

    before: str
    after: str
    hours: float
    cost: float = 0
    autoclave: str | None = None

    @property
    def minutes(self) -> int:
        return whole_minutes(self.hours)


@dataclass(frozen=True, slots=True)
class LoadRule:
    """A load has at `most` so many tools of the `classes`, and none of them with another tool of `not_with`."""

    classes: tuple[str, ...]
    _: KW_ONLY
    most: int | None = None
    not_with: tuple[str, ...] = ()
    autoclave: str | None = None  # None for all


@dataclass(frozen=True, slots=True)
class ManualEntry:
    """One order in one load of the plan made by hand. `end` is when the load really ended."""

    load: str
    autoclave: str
    start: datetime
    order: str
    tool: str | None = None
    step: int | None = None
    _: KW_ONLY
    end: datetime | None = None


@dataclass(frozen=True, slots=True)
class Actual:
    """A row of a run log: a load `ran`, was `not_run` or was `aborted`, or one `order` was `left_out` or `scrapped`.

    `load` is its name in the last plan, or the plant's own run number. What is not given is as planned.
    """

    load: str
    outcome: LoadOutcome
    start: datetime | None = None
    order: str | None = None
    _: KW_ONLY
    autoclave: str | None = None
    program: str | None = None
    end: datetime | None = None
    tool: str | None = None
    part: str | None = None


@dataclass(frozen=True, repr=False)
class Plant:
    """Mappings are keyed by name (routes by part) and keep the order of the input.

    They may be changed in place, so nothing that follows from them is kept.
    """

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
    changeovers: tuple[Changeover, ...] = ()
    absences: tuple[Absence, ...] = ()
    actuals: tuple[Actual, ...] = ()
    header_language: str = field(default="en", compare=False)  # of the files that it was read from
    made_orders: tuple[str, ...] = ()  # that rolling forward saw finished, and that an export may still list
    _: KW_ONLY
    running_loads: tuple[RunningLoad, ...] = ()
    running_changeovers: tuple[RunningChangeover, ...] = ()
    running_steps: tuple[RunningStep, ...] = ()
    held_tools: tuple[HeldTool, ...] = ()
    made_pieces: tuple[MadePiece, ...] = ()
    past_cures: tuple[PastCure, ...] = ()
    order_counts: tuple[OrderCount, ...] = field(default=(), compare=False)
    order_rows: tuple[OrderRow, ...] = field(default=(), compare=False)  # how its export groups the pieces
    next_up: tuple[str, ...] = field(default=(), compare=False)  # a rolled plant's orders, as its plan takes them up
    findings: tuple[Finding, ...] = field(default=(), compare=False)  # of this morning; `warnings` repeats some
    load_rules: tuple[LoadRule, ...] = ()

    @property
    def language(self) -> str:
        """The one in which to answer, unless the user chooses."""
        return self.settings.language or self.header_language

    @property
    def label(self) -> str:
        """Its name wherever it shows, which says so if its data is simulated."""
        return Message("common.simulated", name=self.name) if self.settings.simulated else self.name

    @property
    def program_minutes(self) -> Mapping[str, int]:
        """The longest that any route gives for each program."""
        minutes: dict[str, int] = {}
        for route in self.routes.values():
            for step in route:
                if step.kind == "cure" and step.program is not None:
                    minutes[step.program] = max(minutes.get(step.program, 0), step.minutes)
        return minutes

    def cure_minutes(self, step: Step) -> int:
        """Return how long a cure needs: its own hours if it has `max_hours`, else its program's."""
        return minutes_needed(step, self.program_minutes)

    def changeover(self, autoclave: str, before: str | None, after: str) -> Changeover | None:
        """Return the row for this change of program. Where there is none, `changeover_h` holds."""
        return ChangeoverTable(self).row(autoclave, before, after)

    def load_rules_of(self, autoclave: str) -> list[LoadRule]:
        return [rule for rule in self.load_rules if rule.autoclave in (None, autoclave)]

    @property
    def crews(self) -> tuple[str, ...]:
        """The crews that have shifts, then those that only a step or an autoclave calls for."""
        names = [shift.crew for shift in self.shifts if shift.start is not None]
        names += (step.crew for route in self.routes.values() for step in route if step.staffed)
        names += (autoclave.crew for autoclave in self.autoclaves.values() if autoclave.attended != "no")
        return tuple(dict.fromkeys(names))

    def steps_left(self, order: Order) -> tuple[Step, ...]:
        route = self.routes[order.part]
        return route if order.next_step is None else tuple(s for s in route if s.number >= order.next_step)

    def table(self, name: str) -> pl.DataFrame:
        """One of the input tables, clean. Add `.to_pandas()` for pandas."""
        from autoclave_core.io.plant.tables import plant_table

        return plant_table(self, name)

    def __repr__(self) -> str:
        return f"<Plant {self.label}: {len(self.orders)} orders, {len(self.autoclaves)} autoclaves>"

    def _repr_html_(self) -> str:
        from autoclave_core.views.summaries import plant_html

        return plant_html(self)

"""A plan: which cures go in which load, where each tool lies, and when each step runs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING

from autoclave_core.engine.model.measures import Measures, measure
from autoclave_core.engine.model.plant import Plant

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, slots=True)
class Load:
    """One run of one autoclave."""

    name: str
    autoclave: str
    program: str
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True)
class Placement:
    """`x_mm` runs along the bed. A rotated tool has its length across the bed. Parts on one tool share a place."""

    load: str
    order: str
    step: int
    tool: str
    layer: int
    x_mm: float
    y_mm: float
    rotated: bool


@dataclass(frozen=True, slots=True)
class TimedStep:
    """A step from its start to its end or, in `Plan.work`, one spell of work on it."""

    order: str
    step: int
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True)
class Unplanned:
    """A cure left out, with a short code and a sentence that say why."""

    order: str
    step: int
    reason: str
    detail: str


@dataclass(frozen=True, slots=True)
class WaitingPart:
    """A part that is laid up, and has no load for its cure at `step`. It keeps its tool for good."""

    order: str
    step: int
    tool: str


@dataclass(frozen=True, slots=True)
class Decision:
    """One line of the paper method's log. `paper_step` is its number in the paper, such as `4.2`."""

    round: int
    paper_step: str
    action: str
    detail: str
    order: str | None = None
    package: str | None = None
    autoclave: str | None = None
    load: str | None = None


@dataclass(frozen=True, slots=True)
class Progress:
    """The best cost found by a moment of the search."""

    seconds: float
    iterations: int
    cost: float


@dataclass(frozen=True, repr=False)
class Plan:
    """Two plans are equal when their tables are; the other fields say how the plan came about.

    A layup or demould with no spells in `work` is worked in all of its crew's shifts from its start to its end.
    """

    plant: Plant = field(compare=False)
    loads: tuple[Load, ...]
    placements: tuple[Placement, ...]
    steps: tuple[TimedStep, ...]
    unplanned: tuple[Unplanned, ...]
    method: str = field(default="unknown", compare=False)
    seconds: float = field(default=0.0, compare=False)
    lower_bound: float | None = field(default=None, compare=False)
    history: tuple[Progress, ...] = field(default=(), compare=False)
    decisions: tuple[Decision, ...] = field(default=(), compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)  # things the planner must be told
    frozen_until: datetime | None = field(default=None, compare=False)  # set by replanning, as is `pinned`
    pinned: tuple[str, ...] = field(default=(), compare=False)
    work: tuple[TimedStep, ...] = ()
    _: KW_ONLY
    waiting: tuple[WaitingPart, ...] = ()  # their steps so far are in `steps` and `work`

    @cached_property
    def load_by_name(self) -> Mapping[str, Load]:
        return {load.name: load for load in self.loads}

    @cached_property
    def placement_of(self) -> Mapping[tuple[str, int], Placement]:
        """Each cure's placement, by order and step."""
        return {(placement.order, placement.step): placement for placement in self.placements}

    @cached_property
    def contents(self) -> Mapping[str, tuple[Placement, ...]]:
        """Each load's placements."""
        contents: dict[str, list[Placement]] = {load.name: [] for load in self.loads}
        for placement in self.placements:
            contents.setdefault(placement.load, []).append(placement)
        return {load: tuple(placements) for load, placements in contents.items()}

    @cached_property
    def measures(self) -> Measures:
        return measure(self.plant, self)

    @property
    def cost(self) -> float:
        return self.measures.cost

    @property
    def gap(self) -> float | None:
        """The share of the cost by which this plan may, at worst, exceed the best possible one."""
        if self.lower_bound is None:
            return None
        return round(1 - self.lower_bound / self.cost, 9) + 0.0 if self.cost else 0.0

    def table(self, name: str) -> pl.DataFrame:
        """Return `loads`, `placements`, `steps`, `work`, `crews`, `unplanned`, `waiting`, `orders`, `decisions` or
        `history`.
        """
        from autoclave_core.io.plan.tables import plan_table

        return plan_table(self, name)

    def write(self, folder: str | PathLike[str], force: bool = False) -> None:
        """Check the plan, then write all its files or none. `force` also replaces files that we did not write."""
        from autoclave_core.io.plan.folder import write_plan

        write_plan(self, folder, force)

    def __repr__(self) -> str:
        return f"<Plan for {self.plant.label} by {self.method}: {len(self.loads)} loads, cost {self.cost:.3f}>"

    def _repr_html_(self) -> str:
        from autoclave_core.views.summaries import plan_html

        return plan_html(self)

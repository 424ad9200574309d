"""A plant before any plan is made: what is asked of it, what it offers, and what can never be done."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache

import polars as pl

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.clock import DAY, Span, to_minute, to_moment
from autoclave_core.engine.model.measures import Outcome
from autoclave_core.engine.model.plant import Autoclave, Order, Plant, Tool
from autoclave_core.engine.model.plausibility import warnings_of
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.capacity import Usage, layer_usage, usage
from autoclave_core.engine.scheduling.cures import Cure, cures_of, steps_without_load
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, feasibility_of
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.explaining.labels import LIMIT_OF_RULE
from autoclave_core.exploring.crews import Labour, crew_table, labour_table
from autoclave_core.exploring.tools import open_hours, tool_table

MM2_PER_M2 = 1e6
BED_AREA = "bed area"
_LIMITS = LIMIT_OF_RULE | {"area": BED_AREA}


def explore(plant: Plant) -> "Exploration":
    """Demand, capacity, tools, crews and hopeless orders, worked out from the plant alone."""
    validate(plant)
    return Exploration(plant)


class Exploration:
    """Demand counts only the cures that can be planned, each on the least demanding tool that fits.

    A part that can share a tool counts for its share of it.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._timing = Timing(plant)
        cures = cures_of(plant)
        self._feasibility = list(zip(cures, feasibility_of(self._timing, cures), strict=True))
        self._possible = [(cure, feasible) for cure, feasible in self._feasibility if not feasible.never]
        self._needs = cache(self._needs_of_tool)

    def table(self, name: str) -> pl.DataFrame:
        """`demand`, `capacity`, `limits`, `tools`, `crews`, `labour`, `impossible`, `bound_to_be_late` or `warnings`.

        Add `.to_pandas()` for pandas.
        """
        tables = {
            "demand": self._demand,
            "capacity": self._capacity,
            "limits": self._limits,
            "tools": lambda: tool_table(self._timing, self._possible),
            "crews": lambda: crew_table(self._labour(), self._work()),
            "labour": self._labour,
            "impossible": self._impossible,
            "bound_to_be_late": self._bound_to_be_late,
            "warnings": lambda: pl.DataFrame({"warning": warnings_of(self.plant)}, {"warning": pl.String}),
        }
        return tables[one_of("table", name, tables)]()

    def __repr__(self) -> str:
        return f"<Exploration of {self.plant!r}>"

    def _repr_html_(self) -> str:
        from autoclave_core.views.explore_summary import exploration_html

        return exploration_html(self)

    def _demand(self) -> pl.DataFrame:
        rows = []
        for cure, feasible in self._possible:
            area = self._least(cure, feasible, "area") / MM2_PER_M2
            rows.append((self._due_day(cure.order), cure.program, 1, area, area * self._load_hours(cure)))
        schema = {
            "day": pl.Date,
            "program": pl.String,
            "cures": pl.Int64,
            "area_m2": pl.Float64,
            "m2_hours": pl.Float64,
        }
        return pl.DataFrame(rows, schema, orient="row").group_by("day", "program").sum().sort("day", "program")

    def _capacity(self) -> pl.DataFrame:
        rows = []
        for day, span in self._days():
            for name, autoclave in self.plant.autoclaves.items():
                hours = open_hours(self._timing, "autoclave", name, *span)
                rows.append((day, name, hours, (self._usage([], autoclave)["area"].limit or 0) / MM2_PER_M2 * hours))
        schema = {"day": pl.Date, "autoclave": pl.String, "hours": pl.Float64, "m2_hours": pl.Float64}
        return pl.DataFrame(rows, schema, orient="row")

    def _limits(self) -> pl.DataFrame:
        """The share of each limit, over all autoclaves and hours, that perfectly filled loads would take."""
        timing = self._timing
        rows = []
        hours = {
            name: open_hours(timing, "autoclave", name, timing.start, timing.end) for name in self.plant.autoclaves
        }
        for rule, limit in _LIMITS.items():
            offers = [(self._usage([], a)[rule].limit, hours[name]) for name, a in self.plant.autoclaves.items()]
            if all(each is not None for each, _ in offers) and (offered := sum((e or 0) * h for e, h in offers)):
                needed = sum(self._least(cure, fits, rule) * self._load_hours(cure) for cure, fits in self._possible)
                rows.append((limit, needed / offered))
        table = pl.DataFrame(rows, {"limit": pl.String, "share_needed": pl.Float64}, orient="row")
        return table.sort("share_needed", descending=True, maintain_order=True)

    def _labour(self) -> pl.DataFrame:
        return labour_table(self.plant, dict(self._days()), self._work())

    def _work(self) -> list[Labour]:
        plant = self.plant
        steps = [(cure.order, step) for cure, _ in self._possible for step in cure.other_steps]
        steps += [(order, step) for order in plant.orders.values() for step in steps_without_load(plant, order)]
        work = []
        for order, step in steps:
            if step.staffed:
                due = self._due_day(order)
                released = min(to_moment(max(self._timing.released(order), self._timing.start)).date(), due)
                work.append(Labour(step.crew, released, due, step.minutes * step.people / 60))
        return work

    def _impossible(self) -> pl.DataFrame:
        """Each order's first cure that no plan can hold."""
        rows = [
            (cure.order.name, cure.order.part, cure.step.number, *feasible.never)
            for cure, feasible in self._feasibility
            if feasible.never and feasible.never.code != "earlier_cure"
        ]
        schema = {"order": pl.String, "part": pl.String, "step": pl.Int64, "reason": pl.String, "detail": pl.String}
        return pl.DataFrame(rows, schema, orient="row")

    def _bound_to_be_late(self) -> pl.DataFrame:
        """Orders that would finish late even with the plant to themselves."""
        moments = {"due": pl.Datetime, "earliest_finish": pl.Datetime}
        schema = {"order": pl.String, "part": pl.String, "priority": pl.Int64, **moments, "days_late": pl.Float64}
        table = pl.DataFrame(list(self._late_rows()), schema, orient="row")
        return table.sort("days_late", descending=True, maintain_order=True)

    def _late_rows(self) -> Iterator[tuple[str, str, int, datetime, datetime, float]]:
        for cure, feasible in self._possible:
            order = cure.order
            if cure.last and order.due:
                finish = to_moment(self._timing.around(cure, feasible.earliest).finishes)
                if days := Outcome(order, finish, 0).days_late:
                    yield order.name, order.part, order.priority, order.due, finish, days

    def _days(self) -> Iterator[tuple[date, Span]]:
        timing = self._timing
        for midnight in range(timing.start // DAY * DAY, timing.end, DAY):
            yield to_moment(midnight).date(), (max(midnight, timing.start), min(midnight + DAY, timing.end))

    def _due_day(self, order: Order) -> date:
        """Work due outside the horizon counts on its nearest day, and work with no due date on its last."""
        first = self._timing.start
        last = self._timing.end - 1
        # A minute earlier, so that work due at midnight belongs to the day that ends then.
        return to_moment(min(max(to_minute(order.due) - 1, first), last) if order.due else last).date()

    def _usage(self, tools: Sequence[Tool], autoclave: Autoclave) -> dict[str, Usage]:
        sums = (*usage(tools, autoclave), *layer_usage(tools, autoclave.layers, self.plant.settings))
        return {each.rule: each for each in sums}

    def _needs_of_tool(self, tool: str) -> dict[str, Usage]:
        return self._usage([self.plant.tools[tool]], Autoclave("", ()))

    def _least(self, cure: Cure, feasible: CureFeasibility, rule: str) -> float:
        return min(self._needs(tool)[rule].used for tool, _ in feasible.fits) / cure.step.parts_per_tool

    def _load_hours(self, cure: Cure) -> float:
        """With the shortest changeover that can come before it."""
        listed = (row.minutes for row in self.plant.changeovers if row.after == cure.program)
        return (cure.minutes + min([self._timing.changeovers.usual.minutes, *listed])) / 60

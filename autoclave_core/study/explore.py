"""A plant before any plan is made: what is asked of it, what it offers, and what can never be done."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

import polars as pl

from autoclave_core.engine.model.clock import DAY, to_minute, to_moment
from autoclave_core.engine.model.plant import Autoclave, Plant, Settings, Tool
from autoclave_core.engine.scheduling.capacity import usable_area
from autoclave_core.engine.scheduling.cures import Cure, cures_of
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, feasibility_of
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.study.explore_tools import open_hours, tool_table

MM2_PER_M2 = 1e6


def _usable_mm2(autoclave: Autoclave, settings: Settings) -> int:
    return sum(usable_area(layer, settings) for layer in autoclave.layers)


# For each limit of a load: what a tool takes of it, and what an autoclave offers.
_LIMITS: dict[str, tuple[Callable[[Tool], float], Callable[[Autoclave, Settings], float | None]]] = {
    "bed area": (lambda tool: tool.area_mm2, _usable_mm2),
    "vacuum ports": (lambda tool: tool.vacuum_ports, lambda a, _: a.vacuum_ports),
    "thermocouples": (lambda tool: tool.thermocouples, lambda a, _: a.thermocouples),
    "weight": (lambda tool: tool.weight_kg, lambda a, _: a.max_weight_kg),
    "part limit": (lambda _: 1, lambda a, s: s.max_parts_per_layer and s.max_parts_per_layer * len(a.layers)),
}


def explore(plant: Plant) -> "Exploration":
    """Demand, capacity, tools and hopeless orders, worked out from the plant alone."""
    return Exploration(plant)


class Exploration:
    """Demand counts only the cures that can be planned, each on the least demanding tool that fits."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._timing = Timing(plant)
        cures = cures_of(plant)
        self._feasibility = list(zip(cures, feasibility_of(self._timing, cures), strict=True))
        self._possible = [(cure, feasible) for cure, feasible in self._feasibility if not feasible.never]

    def table(self, name: str) -> pl.DataFrame:
        """`demand`, `capacity`, `limits`, `tools`, `impossible`, `bound_to_be_late` or `warnings`.

        Add `.to_pandas()` for pandas.
        """
        tables = {
            "demand": self._demand,
            "capacity": self._capacity,
            "limits": self._limits,
            "tools": lambda: tool_table(self._timing, self._possible),
            "impossible": self._impossible,
            "bound_to_be_late": self._bound_to_be_late,
            "warnings": lambda: pl.DataFrame({"warning": self.plant.warnings}, {"warning": pl.String}),
        }
        if name not in tables:
            raise InputError(f"There is no table {name!r}; choose one of {', '.join(tables)}.")
        return tables[name]()

    def __repr__(self) -> str:
        return f"<Exploration of {self.plant!r}>"

    def _repr_html_(self) -> str:
        from autoclave_core.views.explore_summary import exploration_html

        return exploration_html(self)

    def _demand(self) -> pl.DataFrame:
        """Work due outside the horizon counts on its nearest day, and work with no due date on its last."""
        first, last = self._timing.start, self._timing.end - 1
        rows = []
        for cure, feasible in self._possible:
            # A minute earlier, so that work due at midnight belongs to the day that ends then.
            due = min(max(to_minute(cure.order.due) - 1, first), last) if cure.order.due else last
            area = self._least(feasible, "bed area") / MM2_PER_M2
            rows.append((to_moment(due).date(), cure.program, 1, area, area * self._load_hours(cure)))
        schema = {
            "day": pl.Date,
            "program": pl.String,
            "cures": pl.Int64,
            "area_m2": pl.Float64,
            "m2_hours": pl.Float64,
        }
        return pl.DataFrame(rows, schema, orient="row").group_by("day", "program").sum().sort("day", "program")

    def _capacity(self) -> pl.DataFrame:
        timing, rows = self._timing, []
        for midnight in range(timing.start // DAY * DAY, timing.end, DAY):
            day = max(midnight, timing.start), min(midnight + DAY, timing.end)
            for name, autoclave in self.plant.autoclaves.items():
                hours = open_hours(timing, "autoclave", name, *day)
                area = _usable_mm2(autoclave, self.plant.settings) / MM2_PER_M2
                rows.append((to_moment(midnight).date(), name, hours, area * hours))
        schema = {"day": pl.Date, "autoclave": pl.String, "hours": pl.Float64, "m2_hours": pl.Float64}
        return pl.DataFrame(rows, schema, orient="row")

    def _limits(self) -> pl.DataFrame:
        """The share of each limit, over all autoclaves and hours, that perfectly filled loads would take."""
        timing, rows = self._timing, []
        hours = {
            name: open_hours(timing, "autoclave", name, timing.start, timing.end) for name in self.plant.autoclaves
        }
        for limit, (_, offer) in _LIMITS.items():
            offers = [(offer(a, self.plant.settings), hours[name]) for name, a in self.plant.autoclaves.items()]
            if all(each is not None for each, _ in offers) and (offered := sum((e or 0) * h for e, h in offers)):
                needed = sum(self._least(feasible, limit) * self._load_hours(cure) for cure, feasible in self._possible)
                rows.append((limit, needed / offered))
        table = pl.DataFrame(rows, {"limit": pl.String, "share_needed": pl.Float64}, orient="row")
        return table.sort("share_needed", descending=True, maintain_order=True)

    def _impossible(self) -> pl.DataFrame:
        """Each order's first cure that no plan can hold."""
        rows = [
            (cure.order.name, cure.order.part, cure.step.number, *feasible.never)
            for cure, feasible in self._feasibility
            if feasible.never and feasible.never[0] != "earlier_cure"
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
                if finish > order.due:
                    days = (finish - order.due) / timedelta(days=1)
                    yield order.name, order.part, order.priority, order.due, finish, days

    def _least(self, feasible: CureFeasibility, limit: str) -> float:
        return min(_LIMITS[limit][0](self.plant.tools[tool]) for tool, _ in feasible.fits)

    def _load_hours(self, cure: Cure) -> float:
        return (cure.minutes + self._timing.changeover) / 60

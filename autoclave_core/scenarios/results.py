"""What a set of scenarios gave, and what each saves against the plant as it is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

import polars as pl

from autoclave_core.engine.model.measures import measure
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.scenarios.changes import Change
from autoclave_core.scenarios.noise import noise, verdict

BASELINE = "As it is"
_MEASURES = {
    "loads": pl.Int64,
    "utilisation": pl.Float64,
    "late_orders": pl.Int64,
    "days_late": pl.Float64,
    "cures_unplanned": pl.Int64,
    "autoclave_hours": pl.Float64,
}


@dataclass(frozen=True)
class Run:
    scenario: str
    seed: int
    plan: Plan
    resumed: bool  # read from the folder, not planned anew


@dataclass(frozen=True)
class FailedRun:
    scenario: str
    seed: int | None  # None where the changes did not suit the plant, so that nothing was run
    reason: str

    def __str__(self) -> str:
        what = "was not run" if self.seed is None else f"failed with seed {self.seed}"
        return f"“{self.scenario}” {what}: {self.reason}"


@dataclass(frozen=True, repr=False)
class ScenarioResults:
    """Every `cost` is at the unchanged plant's prices for late and unplanned work, so that all compare."""

    plant: Plant
    changes: Mapping[str, Change]
    runs: tuple[Run, ...]
    failures: tuple[FailedRun, ...]
    method: str
    iterations: int
    seeds: int

    def table(self, name: str = "summary") -> pl.DataFrame:
        """`summary` (means over the seeds), `runs` or `failures`. Add `.to_pandas()` for pandas."""
        if name == "summary":
            return self._summary()
        if name == "runs":
            return self._runs.clone()
        if name == "failures":
            rows = [(failure.scenario, failure.seed, failure.reason) for failure in self.failures]
            return pl.DataFrame(rows, {"scenario": pl.String, "seed": pl.Int64, "reason": pl.String}, orient="row")
        raise InputError(f"There is no table {name!r}; choose summary, runs or failures.")

    def plan(self, scenario: str = BASELINE, seed: int | None = None) -> Plan:
        """The plan of one run; without a seed, the scenario's cheapest."""
        if plans := [run.plan for run in self.runs if run.scenario == scenario and seed in (None, run.seed)]:
            return min(plans, key=lambda plan: plan.cost)
        for failure in self.failures:
            if failure.scenario == scenario and (seed is None or failure.seed in (None, seed)):
                raise InputError(str(failure))
        names = ", ".join(map(repr, [BASELINE, *self.changes]))
        raise InputError(f"There is no such run. The scenarios are {names}; the seeds are 0 to {self.seeds - 1}.")

    @property
    def effort(self) -> str:
        if self.method == "paper":
            return "the paper's method"
        return f"{self.seeds} seed{'s' * (self.seeds > 1)} of {self.iterations:,} iterations"

    @cached_property
    def _runs(self) -> pl.DataFrame:
        rows = [
            (run.scenario, run.seed, self._own_cost(run.plan), *(getattr(run.plan.measures, m) for m in _MEASURES))
            for run in self.runs
        ]
        schema = {"scenario": pl.String, "seed": pl.Int64, "cost": pl.Float64, **_MEASURES}
        return pl.DataFrame(rows, schema, orient="row")

    def _own_cost(self, plan: Plan) -> float:
        own = self.plant.settings
        prices = replace(
            plan.plant.settings, late_cost_per_day=own.late_cost_per_day, unplanned_cost=own.unplanned_cost
        )
        return measure(replace(plan.plant, settings=prices), plan).cost

    def _summary(self) -> pl.DataFrame:
        by_scenario = self._runs.group_by("scenario", maintain_order=True)
        costs = dict(by_scenario.agg("cost").iter_rows())
        rows = [(name, *self._against(costs.get(BASELINE), costs[name], name)) for name in costs]
        schema = {"scenario": pl.String, "saving": pl.Float64, "noise": pl.Float64, "verdict": pl.String}
        means = by_scenario.agg(pl.col("cost", *_MEASURES).mean(), seeds=pl.len())
        return pl.DataFrame(rows, schema, orient="row").hstack(means.drop("scenario"))

    def _against(
        self, baseline: list[float] | None, costs: list[float], name: str
    ) -> tuple[float | None, float | None, str | None]:
        if baseline is None or name == BASELINE:
            return None, None, None
        saving = fmean(baseline) - fmean(costs)
        luck = 0.0 if self.method == "paper" else noise(baseline, costs)
        return saving, luck, verdict(saving, luck)

    def __repr__(self) -> str:
        label = " (simulated)" if self.plant.settings.simulated else ""
        return f"<What if for {self.plant.name}{label}: {len(self.runs)} runs, {len(self.failures)} failures>"

    def _repr_html_(self) -> str:
        from autoclave_core.views.scenario_summary import results_html

        return results_html(self)

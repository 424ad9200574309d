"""What a set of scenarios gave, and what each saves against the plant as it is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean, variance

import polars as pl

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.measures import measure
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.explaining.labels import label
from autoclave_core.messages import Message, words
from autoclave_core.scenarios.changes import Change

BASELINE = "As it is"
# Student's t for a two-sided 95% interval, by degrees of freedom. Between rows the more cautious one serves.
_STUDENT_T = {1: 12.71, 2: 4.30, 3: 3.18, 4: 2.78, 6: 2.45, 8: 2.31, 12: 2.18, 18: 2.10, 30: 2.04}
_ROUNDING = 1e-9
_PRICES = ("late_cost_per_day", "late_cost_per_order", "unplanned_cost")
_MEASURES = {
    "loads": pl.Int64,
    "utilisation": pl.Float64,
    "late_orders": pl.Int64,
    "days_late": pl.Float64,
    "cures_unplanned": pl.Int64,
    "autoclave_hours": pl.Float64,
}


@dataclass(frozen=True)
class ScenarioRun:
    scenario: str
    seed: int
    plan: Plan
    resumed: bool  # read from the folder, not planned anew


@dataclass(frozen=True)
class FailedRun:
    scenario: str
    seed: int | None  # None where the changes did not suit the plant, so that nothing was run
    reason: str

    @property
    def message(self) -> Message:
        code = "scenario.not_run" if self.seed is None else "scenario.run_failed"
        return Message(code, scenario=label(self.scenario), seed=self.seed, reason=self.reason)

    def __str__(self) -> str:
        return str(self.message)

    def in_language(self, language: str) -> str:
        return words(self.message, language)


@dataclass(frozen=True, repr=False)
class ScenarioResults:
    """Every `cost` has its change's price in it, and is at the unchanged plant's prices for late and unplanned work."""

    plant: Plant
    changes: Mapping[str, Change]
    runs: tuple[ScenarioRun, ...]
    failures: tuple[FailedRun, ...]
    method: str
    iterations: int
    seeds: int

    def table(self, name: str = "summary") -> pl.DataFrame:
        """`summary` (means over the seeds), `runs` or `failures`. Add `.to_pandas()` for pandas."""
        if one_of("table", name, ("summary", "runs", "failures")) == "summary":
            return self._summary()
        if name == "runs":
            return self._runs.clone()
        rows = [(failure.scenario, failure.seed, str(failure.reason)) for failure in self.failures]
        return pl.DataFrame(rows, {"scenario": pl.String, "seed": pl.Int64, "reason": pl.String}, orient="row")

    def plan(self, scenario: str = BASELINE, seed: int | None = None) -> Plan:
        """The plan of one run; without a seed, the scenario's cheapest."""
        if plans := [run.plan for run in self.runs if run.scenario == scenario and seed in (None, run.seed)]:
            return min(plans, key=lambda plan: plan.cost)
        for failure in self.failures:
            if failure.scenario == scenario and (seed is None or failure.seed in (None, seed)):
                raise InputError(failure.message)
        names = [repr(name) for name in (BASELINE, *self.changes)]
        raise InputError(Message("scenario.no_such_run", scenarios=names, last=self.seeds - 1))

    @property
    def effort(self) -> Message:
        if self.method == "paper":
            return Message("scenario.effort_paper")
        return Message("scenario.effort", count=self.seeds, iterations=self.iterations)

    @cached_property
    def _runs(self) -> pl.DataFrame:
        rows = []
        for run in self.runs:
            price = self.changes[run.scenario].price if run.scenario in self.changes else None
            cost = self._own_cost(run.plan) + (price or 0)
            measures = [getattr(run.plan.measures, name) for name in _MEASURES]
            rows.append((run.scenario, run.seed, cost, *measures, price))
        schema = {"scenario": pl.String, "seed": pl.Int64, "cost": pl.Float64, **_MEASURES, "price": pl.Float64}
        return pl.DataFrame(rows, schema, orient="row")

    def _own_cost(self, plan: Plan) -> float:
        own = self.plant.settings
        prices = replace(plan.plant.settings, **{name: getattr(own, name) for name in _PRICES})
        return measure(replace(plan.plant, settings=prices), plan).cost

    def _summary(self) -> pl.DataFrame:
        by_scenario = self._runs.group_by("scenario", maintain_order=True)
        costs = dict(by_scenario.agg("cost").iter_rows())
        rows = [(name, *self._against(costs.get(BASELINE), costs[name], name)) for name in costs]
        schema = {"scenario": pl.String, "saving": pl.Float64, "noise": pl.Float64, "verdict": pl.String}
        means = by_scenario.agg(pl.col("cost", *_MEASURES).mean(), seeds=pl.len(), price=pl.col("price").first())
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
        return f"<What if for {self.plant.label}: {len(self.runs)} runs, {len(self.failures)} failures>"

    def _repr_html_(self) -> str:
        from autoclave_core.views.scenario_summary import results_html

        return results_html(self)


def noise(costs: Sequence[float], other_costs: Sequence[float]) -> float | None:
    """Half the 95% interval of the difference between the two means; None without two seeds of each."""
    if min(len(costs), len(other_costs)) < 2:
        return None
    freedom = len(costs) + len(other_costs) - 2
    student_t = _STUDENT_T[max(row for row in _STUDENT_T if row <= freedom)]
    return student_t * math.sqrt(variance(costs) / len(costs) + variance(other_costs) / len(other_costs))


def verdict(saving: float, noise: float | None) -> str:
    if abs(saving) < _ROUNDING and not noise:
        return "no change"
    if noise is None:
        return "noise unknown"
    if abs(saving) <= noise + _ROUNDING:
        return "within the noise"
    return "saves" if saving > 0 else "costs more"

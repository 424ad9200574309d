"""A comparison's figures as tables."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Any

import polars as pl

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Settings

if TYPE_CHECKING:
    from autoclave_core.comparison.scoreboard import Comparison, Run

PERIODS = ("day", "week", "month")
MOST_DAYS_BY_WEEK = 70
WITH_SPREAD = ("loads", "utilisation", "late_orders", "cost", "running_cost")

Row = dict[str, Any]


def comparison_table(comparison: Comparison, name: str, period: str | None) -> pl.DataFrame:
    runs = comparison.runs
    if one_of("table", name, ("totals", "runs", "same_orders", "periods")) == "runs":
        return _runs(comparison)
    if name == "totals":
        return _totals(_runs(comparison))
    if name == "same_orders":
        rows = [{"plan": run.name, **_on_cures(run.scored, comparison.common_cures)} for run in runs]
        return pl.DataFrame(rows).group_by("plan", maintain_order=True).mean()
    period = period_for(comparison.plant.settings, period)
    return _periods([row for run in runs for row in _by_period(run, period)])


def period_for(settings: Settings, period: str | None) -> str:
    """The period asked for, or else one that suits the horizon."""
    days = (settings.horizon_end - settings.horizon_start).days
    return one_of("period", period or ("week" if days <= MOST_DAYS_BY_WEEK else "month"), PERIODS)


def _runs(comparison: Comparison) -> pl.DataFrame:
    rows = []
    for run in comparison.runs:
        plan = run.scored
        measures = plan.measures
        rows.append(
            {
                "plan": run.name,
                **_of_loads(plan),
                "cures_unplanned": measures.cures_unplanned,
                "late_orders": measures.late_orders,
                "days_late": measures.days_late,
                "cost": measures.cost,
                "lower_bound": plan.lower_bound,
                "planning_seconds": plan.seconds or None,
                "broken_rules": len(run.violations),
                "no_layout_found": len(run.doubts),
                "running_cost": float(measures.load_cost + measures.changeover_cost),
            }
        )
    decimals = ("utilisation", "autoclave_hours", "days_late", "cost", "lower_bound", "planning_seconds")
    return pl.DataFrame(rows, schema_overrides=dict.fromkeys(decimals, pl.Float64))


def _totals(runs: pl.DataFrame) -> pl.DataFrame:
    return runs.group_by("plan", maintain_order=True).agg(
        pl.len().alias("runs"),
        pl.all().mean(),
        pl.col(*WITH_SPREAD).min().name.suffix("_min"),
        pl.col(*WITH_SPREAD).max().name.suffix("_max"),
    )


def _of_loads(plan: Plan) -> Row:
    measures = plan.measures
    return {
        "loads": measures.loads,
        "utilisation": measures.utilisation,
        "autoclave_hours": float(measures.autoclave_hours),
        "cures_planned": measures.cures_planned,
    }


def _on_cures(plan: Plan, cures: frozenset[tuple[str, int]]) -> Row:
    """The plan with all other cures taken out of their loads, and the loads that this empties cancelled."""
    placements = tuple(p for p in plan.placements if (p.order, p.step) in cures)
    used = {placement.load for placement in placements}
    loads = tuple(load for load in plan.loads if load.name in used)
    cut = {order for order, _ in plan.placement_of.keys() - cures}
    whole = (o for o in outcomes(plan.plant, plan) if not o.cures_unplanned and o.order.name not in cut)
    late = sum(outcome.days_late > 0 for outcome in whole)
    return {**_of_loads(replace(plan, loads=loads, placements=placements)), "late_orders": late}


def _first_day(moment: datetime, period: str, settings: Settings) -> date:
    """Weeks are counted from the horizon's start. What lies outside the horizon joins its first or last period."""
    day = min(max(moment, settings.horizon_start), settings.horizon_end - timedelta(minutes=1)).date()
    if period == "week":
        return day - timedelta(days=(day - settings.horizon_start.date()).days % 7)
    return day.replace(day=1) if period == "month" else day


def _by_period(run: Run, period: str) -> Iterator[Row]:
    """A load counts where it starts, and a late order where it was due."""
    plan = run.scored
    settings = plan.plant.settings
    loads: dict[date, list[Load]] = defaultdict(list)
    for load in plan.loads:
        loads[_first_day(load.start, period, settings)].append(load)
    dues = (outcome.order.due for outcome in outcomes(plan.plant, plan) if outcome.days_late > 0)
    late = Counter(_first_day(due, period, settings) for due in dues if due)
    days = range((settings.horizon_end - settings.horizon_start).days + 2)
    for first in sorted({_first_day(settings.horizon_start + timedelta(days=d), period, settings) for d in days}):
        names = {load.name for load in loads[first]}
        part = replace(plan, loads=tuple(loads[first]), placements=tuple(p for p in plan.placements if p.load in names))
        yield {"plan": run.name, "period": first, **_of_loads(part), "late_orders": late[first]}


def _periods(rows: list[Row]) -> pl.DataFrame:
    frame = pl.DataFrame(rows).with_columns(utilisation=pl.when(pl.col("loads") > 0).then("utilisation"))
    return frame.group_by("period", "plan", maintain_order=True).mean().sort("period", maintain_order=True)

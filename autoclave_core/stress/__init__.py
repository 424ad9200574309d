"""How much delay a plan can take: which loads slip, which orders turn late, and which parts pass their out-time."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from autoclave_core import planning
from autoclave_core.arguments import one_of, whole_number
from autoclave_core.engine.model.clock import DAY, to_minute
from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.routes import out_since
from autoclave_core.engine.model.validate import validate
from autoclave_core.errors import InputError
from autoclave_core.messages import Message, default_language, words
from autoclave_core.stress.replay import OVERTIME_H, RUNS, SPREAD, Minutes, Replay, replay_of

__all__ = ["StressTest", "stress_test", "transfer_trials"]

SLIP_MINUTES = 30  # a load that starts later than planned by more than this has slipped
MOST_RUNS = 10_000
MOST_SPREAD = 3


@dataclass(frozen=True, repr=False)
class StressTest:
    """The result of `stress_test`. A `share_` column is the share of the runs in which something happens."""

    plan: Plan
    spread: float
    overtime_h: float
    _tables: dict[str, pl.DataFrame]

    def table(self, name: str = "loads") -> pl.DataFrame:
        """`loads`, `orders` or `out_time`, the most at risk first; or `runs`, with the counts of each run."""
        return self._tables[one_of("table", name, self._tables)].clone()

    @property
    def summary(self) -> Message:
        """The means over the runs, in one sentence."""
        runs = self._tables["runs"]
        terms = {"spread": self.spread, "overtime": self.overtime_h, "slip": timedelta(minutes=SLIP_MINUTES)}
        return Message("study.stress", runs=runs.height, loads=len(self.plan.loads), **terms, **_means(runs))

    def __repr__(self) -> str:
        with default_language(self.plan.plant.language):
            return f"{words(self.plan.plant.label)}\n{words(self.summary)}"


def stress_test(
    plan: Plan,
    *,
    spread: float = SPREAD,
    runs: int = RUNS,
    seed: int = 0,
    overtime_h: float = OVERTIME_H,
    transfer_h: float | None = None,
) -> StressTest:
    """Work through the plan `runs` times, with each layup and load longer by a random share from 0 to `spread`.

    Loads keep their contents and their order, and nothing starts early. People stay up to `overtime_h` after their
    shift to finish a step or start a load. `transfer_h` is the time that a transfer really takes: by default the
    plant's setting. If the plan was made with more, the rest is a buffer.
    """
    if not isinstance(spread, Real) or not 0 <= spread <= MOST_SPREAD:
        raise InputError(Message("study.bad_spread", spread=repr(spread), most=MOST_SPREAD))
    runs = whole_number("runs", runs, 1, MOST_RUNS)
    validate(plan.plant)
    transfer_h = _hours(plan.plant.settings.transfer_h if transfer_h is None else transfer_h)
    replay = replay_of(plan, spread, runs, whole_number("seed", seed, 0), _hours(overtime_h), transfer_h)
    loads, slips = _loads(replay)
    orders, turned = _orders(replay)
    out_time, stale = _out_time(replay)
    by_run = {
        "run": np.arange(1, runs + 1),
        "loads_slipped": (slips > SLIP_MINUTES).sum(axis=0),
        "mean_slip_h": slips.sum(axis=0) / max(len(slips), 1) / 60,
        "orders_turned_late": turned.sum(axis=0),
        "parts_past_out_time": stale.sum(axis=0),
    }
    tables = {"loads": loads, "orders": orders, "out_time": out_time, "runs": pl.DataFrame(by_run)}
    return StressTest(plan, spread, overtime_h, tables)


def transfer_trials(
    plant: Plant,
    extra_h: Iterable[float] = (0, 1, 2, 4),
    *,
    spread: float = SPREAD,
    runs: int = RUNS,
    overtime_h: float = OVERTIME_H,
    **options: Any,
) -> pl.DataFrame:
    """What more `transfer_h` buys: a row for a plan with each of these extra hours, with its cost and its stress test.

    Transfers still take the plant's own time, so the extra hours are a buffer. `options` are those of `plan`.
    """
    needed = plant.settings.transfer_h
    rows = []
    for hours in [needed + _hours(extra) for extra in extra_h]:
        made = planning.plan(replace(plant, settings=replace(plant.settings, transfer_h=hours)), **options)
        tested = stress_test(
            made, spread=spread, runs=runs, seed=options.get("seed", 0), overtime_h=overtime_h, transfer_h=needed
        )
        planned = {name: getattr(made.measures, name) for name in ("loads", "late_orders", "cures_unplanned")}
        rows.append({"transfer_h": float(hours), "cost": float(made.cost), **planned, **_means(tested.table("runs"))})
    return pl.DataFrame(rows)


def _means(runs: pl.DataFrame) -> dict[str, float]:
    return runs.drop("run").mean().row(0, named=True)


def _hours(value: float) -> float:
    if not isinstance(value, Real) or not 0 <= value < math.inf:
        raise InputError(Message("study.bad_hours", value=repr(value)))
    return value


def _loads(replay: Replay) -> tuple[pl.DataFrame, Minutes]:
    loads = replay.plan.loads
    slips = _stacked(replay, [replay.load_starts[load.name] - to_minute(load.start) for load in loads])
    schema = {"load": pl.String, "autoclave": pl.String, "program": pl.String, "start": pl.Datetime}
    table = pl.DataFrame(
        [(each.name, each.autoclave, each.program, each.start) for each in loads], schema, orient="row"
    )
    return _worst_first(
        table,
        share_slipped=(slips > SLIP_MINUTES).mean(axis=1),
        mean_slip_h=slips.mean(axis=1) / 60,
        worst_slip_h=slips.max(axis=1) / 60,
    ), slips


def _orders(replay: Replay) -> tuple[pl.DataFrame, Minutes]:
    """Those that have a due date and are planned to their end."""
    rows = []
    lateness = []
    for outcome in outcomes(replay.plan.plant, replay.plan):
        order = outcome.order
        if order.due and not outcome.cures_unplanned and order.name in replay.order_ends:
            rows.append((order.name, order.part, order.priority, order.due, outcome.days_late))
            lateness.append(np.maximum(replay.order_ends[order.name] - to_minute(order.due), 0))
    schema = {"order": pl.String, "part": pl.String, "priority": pl.Int64, "due": pl.Datetime}
    table = pl.DataFrame(rows, {**schema, "planned_days_late": pl.Float64}, orient="row")
    late = _stacked(replay, lateness)
    turned = (late > 0) & (table["planned_days_late"].to_numpy() == 0)[:, None]
    return _worst_first(table, share_turned_late=turned.mean(axis=1), mean_days_late=late.mean(axis=1) / DAY), turned


def _out_time(replay: Replay) -> tuple[pl.DataFrame, Minutes]:
    """Each planned cure that has a limit."""
    plan = replay.plan
    rows = []
    times_out = []
    limits = []
    for name, started in replay.step_starts.items():
        order = plan.plant.orders[name]
        laid_up = np.full(replay.runs, to_minute(order.laid_up)) if order.laid_up else None
        for position, (step, start) in enumerate(started):
            if step.out_minutes is not None and (since := out_since(laid_up, started[:position])) is not None:
                load = plan.placement_of[name, step.number].load
                rows.append((name, order.part, step.number, load, step.max_out_time_h))
                times_out.append(start - since)
                limits.append([step.out_minutes])
    schema = {"order": pl.String, "part": pl.String, "step": pl.Int64, "load": pl.String, "limit_h": pl.Float64}
    out = _stacked(replay, times_out)
    stale = out > np.array(limits).reshape(-1, 1)
    return _worst_first(
        pl.DataFrame(rows, schema, orient="row"),
        share_past_limit=stale.mean(axis=1),
        mean_out_h=out.mean(axis=1) / 60,
        worst_out_h=out.max(axis=1) / 60,
    ), stale


def _stacked(replay: Replay, rows: list[Minutes]) -> Minutes:
    return np.array(rows, dtype=np.int64).reshape(-1, replay.runs)


def _worst_first(table: pl.DataFrame, **columns: Any) -> pl.DataFrame:
    return table.hstack(pl.DataFrame(columns)).sort(list(columns), descending=True, maintain_order=True)

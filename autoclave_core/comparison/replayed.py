"""The study with no hindsight: each method lives through the period one morning at a time, as the planner did."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from threading import Event

from autoclave_core import planning
from autoclave_core.arguments import whole_number
from autoclave_core.comparison.experiment import (
    AS_SET,
    MANUAL,
    OPTIMISED,
    PAPER,
    Replays,
    Study,
    optimise,
    raised_limits,
)
from autoclave_core.comparison.same_terms import with_orders_cured_by, within_days_of
from autoclave_core.comparison.scoreboard import Comparison, Entry, compare
from autoclave_core.comparison.tables import period_for
from autoclave_core.day_by_day import Replay, replay
from autoclave_core.engine.model.plant import Plant
from autoclave_core.explaining.labels import label
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.messages import Message

STUDY_MORNING_ITERATIONS = 10_000
HINDSIGHT_MORNINGS = 20  # a plan of the whole period gets the budget of so many mornings
MORE_NOTICE_DAYS = (3, 7, 14)


def replay_study(
    plant: Plant,
    *,
    notice_days: float = 0,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    seeds: int = 3,
    workers: int | None = None,
    period: str | None = None,
    on_run: Callable[[str], None] = lambda _: None,
) -> Study:
    """As `run_study`, but each plan is a replay, on just the orders and days of the manual plan.

    The methods know an order `notice_days` before its release. `seconds` or `iterations` bound each morning.
    """
    seeds = whole_number("seeds", seeds, 1)
    period = period_for(plant.settings, period)
    if seconds is None and iterations is None:
        iterations = STUDY_MORNING_ITERATIONS
    limits = planning.budget(seconds, iterations, seed, workers, on_progress=lambda _: None)
    given = plant
    plans: dict[str, list[Entry]] = {}
    if plant.manual_plan:
        on_run(label(MANUAL))
        manual = complete_manual_plan(given)
        plant = within_days_of(manual.plan, with_orders_cured_by(manual.plan, given))
        plans[MANUAL] = [manual if plant == given else complete_manual_plan(plant)]

    def replayed(name: str, days: float, seed: int) -> Replay:
        def on_day(_: float, now: datetime) -> None:
            on_run(Message("study.replaying", plan=label(name), days=days, seed=seed, day=now.date().isoformat()))

        method = "paper" if name == PAPER else "optimise"
        return replay(
            plant, days, method, seconds=seconds, iterations=iterations, seed=seed, workers=workers, on_day=on_day
        )

    def with_hindsight(case: Plant, purpose: str) -> Comparison:
        on_run(Message("study.making", purpose=purpose, plan=label(OPTIMISED)))
        longer = replace(
            limits,
            seconds=limits.seconds and HINDSIGHT_MORNINGS * limits.seconds,
            iterations=limits.iterations and HINDSIGHT_MORNINGS * limits.iterations,
            stop=Event(),
        )
        return compare(case, {PAPER: planning.plan(case, "paper"), OPTIMISED: optimise(case, longer)})

    plans[PAPER] = [replayed(PAPER, notice_days, limits.seed).plan]
    optimised = [replayed(OPTIMISED, notice_days, limits.seed + offset) for offset in range(seeds)]
    plans[OPTIMISED] = [each.plan for each in optimised]
    totals = compare(plant, plans)
    by_notice = {notice_days: compare(plant, {OPTIMISED: plans[OPTIMISED]})}
    for days in _more_notice(plant, notice_days):
        by_notice[days] = compare(plant, {OPTIMISED: replayed(OPTIMISED, days, limits.seed).plan})
    raised = {AS_SET: with_hindsight(plant, Message("study.with_hindsight"))}
    for trial, settings in raised_limits(plant.settings):
        raised[trial] = with_hindsight(replace(plant, settings=settings), label(trial))
    replays = Replays(given, optimised[0], by_notice, raised[AS_SET])
    return Study(plant, totals, totals, raised, period, replays=replays)


def _more_notice(plant: Plant, notice_days: float) -> list[float]:
    """Return the longer notices to try, up to the first that knows every order from the start."""
    start = plant.settings.horizon_start
    last_release = max((order.release or start for order in plant.orders.values()), default=start)
    enough = (last_release - start).total_seconds() / 86400
    notices = [notice_days]
    for more in MORE_NOTICE_DAYS:
        if notices[-1] < enough:
            notices.append(notice_days + more)
    return notices[1:]

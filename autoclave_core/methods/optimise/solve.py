"""Wires the optimiser together: a first plan, the search, the polish, and the reasons."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np

from autoclave_core.methods.booking import assemble
from autoclave_core.methods.cures import cures_of
from autoclave_core.methods.optimise.annealing import Annealing
from autoclave_core.methods.optimise.bound import lower_bound
from autoclave_core.methods.optimise.precedent import Inheritance
from autoclave_core.methods.optimise.problem import Problem
from autoclave_core.methods.optimise.reasons import Reasons
from autoclave_core.methods.optimise.schedule import AFRESH, GENTLY, ByClock, ByIterations, Pace
from autoclave_core.methods.optimise.startup import machine_code
from autoclave_core.methods.optimise.worker import Worker
from autoclave_core.methods.paper import run_paper
from autoclave_core.methods.prospects import prospects
from autoclave_core.methods.request import Budget, Precedent
from autoclave_core.methods.timing import Timing
from autoclave_core.model.clock import DAY, to_minute
from autoclave_core.model.plan import Plan, Progress
from autoclave_core.model.plant import Plant, Settings

_PAPER_SHARE = 0.6  # of the seconds, at most
_REPORT_SECONDS = 0.2
_AT_BOUND = 1e-7


@cache
def get_ready() -> None:
    """Compile or load the kernel now, so that it is not counted as planning time."""
    moment = datetime(2000, 1, 1)
    problem = Problem(Timing(Plant(Settings(moment, moment), {}, {}, {}, {})), [], [])
    machine_code(Worker(problem.arrays, np.random.SeedSequence(0)).space)


def plan_by_optimiser(plant: Plant, budget: Budget, precedent: Precedent | None = None) -> Plan:
    started = time.perf_counter()
    timing, cures = Timing(plant), cures_of(plant)
    outlook = prospects(timing, cures)
    problem = Problem(timing, cures, outlook)
    bound = lower_bound(problem, outlook)
    # Writing up and checking the plan will take about as long as reading the plant did.
    winding_up = time.perf_counter() - started
    inheritance = Inheritance(problem, precedent) if precedent else None
    notes = []

    def paper_must_stop() -> bool:
        late = budget.seconds is not None and time.perf_counter() - started > _PAPER_SHARE * budget.seconds
        if (late or budget.stop.is_set()) and not plant.settings.keep_packages:
            notes.append("The paper's method had no time to finish, so this plan was not compared with its plan.")
        return bool(notes)

    if plant.settings.keep_packages or not inheritance:
        paper = run_paper(timing, cures, outlook, keep_log=False, give_up=paper_must_stop)
        if plant.settings.keep_packages:
            problem.keep_together([p for p in paper.packaged if not inheritance or inheritance.keeps_together(p)])

    with ThreadPoolExecutor(budget.workers) as threads:
        annealing = Annealing(
            problem, inheritance.freedom if inheritance else np.zeros(len(cures), np.int8), budget, threads
        )
        if inheritance:
            annealing.complete(inheritance.spots)
        else:
            annealing.accept(problem.spots(paper.bookings))
            # A quick plan of our own is often the cheaper start, but it could leave a package split.
            annealing.complete(annealing.best if plant.settings.keep_packages else problem.spots([]))
        first = annealing.current
        history = _History(problem, annealing, budget, started)
        history.record()
        pace: Pace = ByIterations(budget.iterations or 0, len(cures))
        polished_by = None
        if budget.seconds is not None:
            polished_by = started + budget.seconds - 1.5 * winding_up
            pace = ByClock(time.perf_counter(), polished_by - 0.01 - 0.7 * winding_up, len(cures))
        annealing.search(pace, GENTLY if precedent else AFRESH, bound + _AT_BOUND, history.record)
        annealing.polish(None if polished_by is None else max(polished_by, time.perf_counter()) + 0.03 * budget.seconds)  # type: ignore[operator]

    bookings = problem.bookings(annealing.best)
    if inheritance:
        bookings = inheritance.restore(bookings, first)
    plan = assemble(timing, cures, bookings, Reasons(timing, cures, outlook, bookings))
    if budget.stop.is_set():
        notes.append("The search was stopped early; this is the best plan that it had found.")
    cost = plan.cost
    return replace(
        plan, lower_bound=history.settled + bound * problem.unit, history=history.closed(cost), notes=tuple(notes)
    )


class _History:
    """Notes each fall of the best cost, and keeps the caller informed."""

    def __init__(self, problem: Problem, annealing: Annealing, budget: Budget, started: float) -> None:
        self._problem, self._annealing, self._budget, self._started = problem, annealing, budget, started
        self.settled = _cost_of_cured_orders(problem)
        self._points: list[Progress] = []
        self._reported = -_REPORT_SECONDS

    def record(self) -> None:
        annealing = self._annealing
        point = self._now(self.settled + self._problem.true_cost(annealing.best, annealing.best_score.cost))
        if not self._points or abs(point.cost - self._points[-1].cost) > 1e-9:
            self._points.append(point)
        if self._budget.on_progress and point.seconds >= self._reported + _REPORT_SECONDS:
            self._reported = point.seconds
            self._budget.on_progress(point)

    def closed(self, cost: float) -> tuple[Progress, ...]:
        return (*self._points, self._now(cost))

    def _now(self, cost: float) -> Progress:
        return Progress(time.perf_counter() - self._started, self._annealing.iterations, cost)


def _cost_of_cured_orders(problem: Problem) -> float:
    """The lateness of orders with no cure left, which no plan can change."""
    plant, timing, searched = problem.plant, problem.timing, {cure.order.name for cure in problem.cures}
    minutes = 0.0
    for name, order in plant.orders.items():
        if order.due and name not in searched:
            spans = timing.lead_in_spans(order)
            minutes += order.cost_weight * max(0, (spans[-1][1] if spans else timing.start) - to_minute(order.due))
    return plant.settings.late_cost_per_day * minutes / DAY

"""Wires the optimiser together: a first plan, the search, the polish, and the reasons."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np

from autoclave_core.engine.model.clock import to_moment
from autoclave_core.engine.model.measures import late_cost
from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.engine.model.plant import Plant, Settings
from autoclave_core.engine.optimiser.annealing import Annealing
from autoclave_core.engine.optimiser.cooling import Cooling
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.lower_bound import Bound, lower_bound
from autoclave_core.engine.optimiser.parameters import Parameters
from autoclave_core.engine.optimiser.problem import Problem
from autoclave_core.engine.optimiser.reasons import Reasons
from autoclave_core.engine.optimiser.startup import machine_code
from autoclave_core.engine.optimiser.stopping import ByClock, ByIterations, StoppingCriterion
from autoclave_core.engine.optimiser.warm_start import WarmStartState
from autoclave_core.engine.optimiser.worker import Worker
from autoclave_core.engine.paper import PaperResult, run_paper, with_crew_room
from autoclave_core.engine.scheduling.booking import assemble
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, feasibility_of
from autoclave_core.engine.scheduling.request import Budget, WarmStart
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message

_PAPER_SHARE = 0.4  # of the seconds, at most
_FIRST_PLAN_SHARE = 0.25
_LEAST_SECONDS = 0.5  # but each of the two gets at least this
_REPORT_SECONDS = 0.2
_AT_BOUND = 1e-7


@cache
def get_ready() -> None:
    """Compile or load the kernel now, so that it is not counted as planning time."""
    moment = datetime(2000, 1, 1)
    problem = Problem(Timing(Plant(Settings(moment, moment), {}, {}, {}, {})), [], [], Parameters())
    machine_code(Worker(problem.arrays, 0, np.random.SeedSequence(0)).state)


def plan_by_optimiser(
    plant: Plant, budget: Budget, warm_start: WarmStart | None = None, parameters: Parameters | None = None
) -> Plan:
    started = time.perf_counter()
    parameters = parameters or Parameters()
    timing = Timing(plant, warm_start)
    cures = timing.cures()
    feasibility = feasibility_of(timing, cures)
    problem = Problem(timing, cures, feasibility, parameters)
    bound = lower_bound(problem, feasibility)
    reading_seconds = time.perf_counter() - started

    warm = WarmStartState(problem, warm_start) if warm_start else None
    keep_packages = plant.settings.keep_packages
    paper_finished = True
    if keep_packages or not warm:
        paper, paper_finished = _paper_in_time(timing, cures, feasibility, budget, started)
    if keep_packages:
        problem.keep_together([package for package in paper.packaged if not warm or warm.keeps_together(package)])

    with ThreadPoolExecutor(budget.workers) as threads:
        start = warm.solution if warm else problem.solution(paper.bookings)
        annealing = Annealing(
            problem, start, warm.lock_level if warm else np.zeros(len(cures), np.int8), budget, threads
        )
        if not warm:
            annealing.accept(start)
        if not warm and not keep_packages:
            # A quick plan of our own is sometimes the cheaper start, but it could leave a package split.
            start = start.copy()
            start.rows["autoclave"] = NONE
        annealing.complete(start, budget.seconds and max(_FIRST_PLAN_SHARE * budget.seconds, _LEAST_SECONDS))
        history = _History(problem, annealing, warm, budget, started)
        history.record()
        stopping, polish_seconds = _stopping(budget, len(cures), started, reading_seconds)
        cooling = Cooling(problem, bound.by_program, stopping.iterations, warm.renewal if warm else None)
        annealing.search(
            stopping,
            cooling,
            bound.total + _AT_BOUND - (warm.most_bonus if warm else 0),
            history.record,
            warm.near_cures(annealing.best) if warm else np.zeros(len(cures), bool),
        )
        annealing.polish(polish_seconds)
        if problem.allow_waiting():
            annealing.let_thin_loads_wait(polish_seconds)
            if problem.end_waiting_on_tools():
                annealing.tidy_at_new_prices(polish_seconds)
            annealing.follow_layups(polish_seconds)

    bookings = problem.bookings(annealing.best)
    bookings = warm.restore(bookings) if warm else bookings
    bookings = with_crew_room(timing, cures, feasibility, bookings, warm_start.pinned if warm_start else frozenset())
    plan = assemble(timing, cures, bookings, Reasons(timing, cures, feasibility, bookings))
    notes = []
    if not paper_finished:
        notes.append(Message("plan.paper_cut_short"))
    if budget.stop.is_set():
        notes.append(Message("plan.stopped_early"))
    return replace(plan, lower_bound=_in_money(problem, bound), history=history.closed(plan.cost), notes=tuple(notes))


def least_cost(plant: Plant, warm_start: WarmStart | None = None) -> float:
    """Return a cost that no plan of the plant can beat."""
    timing = Timing(plant, warm_start)
    cures = timing.cures()
    feasibility = feasibility_of(timing, cures)
    problem = Problem(timing, cures, feasibility, Parameters())
    return _in_money(problem, lower_bound(problem, feasibility))


def _in_money(problem: Problem, bound: Bound) -> float:
    # An order with no cure left may, by the rules, be left with no steps, and then counts as finished at the start.
    return bound.total * problem.unit + _late_cost_of_cured(problem, lambda _: problem.timing.start)


def _late_cost_of_cured(problem: Problem, finish: Callable[[str], int]) -> float:
    """Return the cost of lateness of the orders with no cure left, which the search does not see."""
    plant = problem.plant
    searched = {cure.order.name for cure in problem.cures}
    cured = (order for name, order in plant.orders.items() if name not in searched)
    return sum(late_cost(plant.settings, order, to_moment(finish(order.name))) for order in cured)


class _History:
    """Notes each fall of the best cost, in the plant's own units, and keeps the caller informed."""

    def __init__(
        self, problem: Problem, annealing: Annealing, warm: WarmStartState | None, budget: Budget, started: float
    ) -> None:
        self._unit = problem.unit
        self._annealing = annealing
        self._warm = warm
        self._budget = budget
        self._started = started
        timing = problem.timing
        self._settled = _late_cost_of_cured(
            problem, lambda order: work[-1].end if (work := timing.work_without_load.get(order)) else timing.start
        )
        self._points: list[Progress] = []
        self._reported = -_REPORT_SECONDS

    def record(self) -> None:
        annealing = self._annealing
        cost = annealing.best_score.cost - annealing.best_score.charges
        point = self._now(self._settled + self._unit * cost)
        if not self._points or abs(point.cost - self._points[-1].cost) > 1e-9:
            self._points.append(point)
        if self._budget.on_progress and point.seconds >= self._reported + _REPORT_SECONDS:
            self._reported = point.seconds
            self._budget.on_progress(point)

    def closed(self, cost: float) -> tuple[Progress, ...]:
        return (*self._points, self._now(cost))

    def _now(self, cost: float) -> Progress:
        return Progress(time.perf_counter() - self._started, self._annealing.iterations, cost)


def _paper_in_time(
    timing: Timing, cures: Sequence[Cure], feasibility: Sequence[CureFeasibility], budget: Budget, started: float
) -> tuple[PaperResult, bool]:
    """The paper's loads, and whether they are all of them. Packages can only be kept if they are all known."""
    deadline = started + max(_PAPER_SHARE * (budget.seconds or math.inf), _LEAST_SECONDS)
    finished = True

    def give_up() -> bool:
        nonlocal finished
        finished = time.perf_counter() < deadline and not budget.stop.is_set()
        return not finished

    patient = timing.plant.settings.keep_packages
    return run_paper(timing, cures, feasibility, keep_log=False, give_up=None if patient else give_up), finished


def _stopping(
    budget: Budget, cures: int, started: float, reading_seconds: float
) -> tuple[StoppingCriterion, float | None]:
    """When the search stops, and the seconds for each stage of the polish.

    Writing up and checking a plan take time in proportion to reading the plant, on a fast machine or a slow one.
    """
    if budget.seconds is None:
        return ByIterations(budget.iterations or 0, cures), None
    polish_seconds = 0.01 + 0.01 * budget.seconds + 0.2 * reading_seconds
    end = started + budget.seconds - 2 * polish_seconds - 1.3 * reading_seconds
    return ByClock(time.perf_counter(), end, cures), polish_seconds

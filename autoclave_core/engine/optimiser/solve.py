"""Wires the optimiser together: a first plan, the search, the polish, and the reasons."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant, Settings
from autoclave_core.engine.optimiser.annealing import Annealing
from autoclave_core.engine.optimiser.cooling import ColdStartCooling, warm_start_cooling
from autoclave_core.engine.optimiser.history import History
from autoclave_core.engine.optimiser.lower_bound import lower_bound
from autoclave_core.engine.optimiser.problem import Problem
from autoclave_core.engine.optimiser.reasons import Reasons
from autoclave_core.engine.optimiser.startup import machine_code
from autoclave_core.engine.optimiser.stopping import ByClock, ByIterations, StoppingCriterion
from autoclave_core.engine.optimiser.warm_start import WarmStartState
from autoclave_core.engine.optimiser.worker import Worker
from autoclave_core.engine.paper import PaperResult, run_paper
from autoclave_core.engine.scheduling.booking import assemble
from autoclave_core.engine.scheduling.cures import Cure, cures_of
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, feasibility_of
from autoclave_core.engine.scheduling.request import Budget, WarmStart
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message

_PAPER_SHARE = 0.4  # of the seconds, at most
_PAPER_SECONDS = 0.5  # but never less than this
_AT_BOUND = 1e-7


@cache
def get_ready() -> None:
    """Compile or load the kernel now, so that it is not counted as planning time."""
    moment = datetime(2000, 1, 1)
    problem = Problem(Timing(Plant(Settings(moment, moment), {}, {}, {}, {})), [], [])
    machine_code(Worker(problem.arrays, np.random.SeedSequence(0)).space)


def plan_by_optimiser(plant: Plant, budget: Budget, warm_start: WarmStart | None = None) -> Plan:
    started = time.perf_counter()
    timing, cures = Timing(plant), cures_of(plant)
    feasibility = feasibility_of(timing, cures)
    problem = Problem(timing, cures, feasibility)
    bound = lower_bound(problem, feasibility)
    reading_seconds = time.perf_counter() - started

    warm = WarmStartState(problem, warm_start) if warm_start else None
    keep_packages, paper_finished = plant.settings.keep_packages, True
    if keep_packages or not warm:
        paper, paper_finished = _paper_in_time(timing, cures, feasibility, budget, started)
    if keep_packages:
        problem.keep_together([p for p in paper.packaged if not warm or warm.keeps_together(p)])

    with ThreadPoolExecutor(budget.workers) as threads:
        lock_level = warm.lock_level if warm else np.zeros(len(cures), np.int8)
        annealing = Annealing(problem, lock_level, budget, threads)
        if warm:
            annealing.complete(warm.rows)
        else:
            annealing.accept(problem.rows(paper.bookings))
            # A quick plan of our own is sometimes the cheaper start, but it could leave a package split.
            annealing.complete(annealing.best if keep_packages else problem.rows([]))
        first = annealing.current
        history = History(problem, annealing, budget, started)
        history.record()
        stopping, polish_seconds = _stopping(budget, len(cures), started, reading_seconds)
        cooling = warm_start_cooling if warm_start else ColdStartCooling(len(cures), stopping.iterations)
        annealing.search(stopping, cooling, bound + _AT_BOUND, history.record)
        annealing.polish(polish_seconds)

    bookings = problem.bookings(annealing.best)
    if warm:
        bookings = warm.restore(bookings, first)
    plan = assemble(timing, cures, bookings, Reasons(timing, feasibility, bookings))
    notes = []
    if not paper_finished:
        notes.append(Message("plan.paper_cut_short"))
    if budget.stop.is_set():
        notes.append(Message("plan.stopped_early"))
    least = history.settled + bound * problem.unit
    return replace(plan, lower_bound=least, history=history.closed(plan.cost), notes=tuple(notes))


def _paper_in_time(
    timing: Timing, cures: Sequence[Cure], feasibility: Sequence[CureFeasibility], budget: Budget, started: float
) -> tuple[PaperResult, bool]:
    """The paper's loads, and whether they are all of them. Packages can only be kept if they are all known."""
    deadline = started + max(_PAPER_SHARE * (budget.seconds or math.inf), _PAPER_SECONDS)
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
    """The pace of the search, and the seconds for each stage of the polish.

    Writing up and checking a plan take time in proportion to reading the plant, on a fast machine or a slow one.
    """
    if budget.seconds is None:
        return ByIterations(budget.iterations or 0, cures), None
    polish_seconds = 0.01 + 0.01 * budget.seconds + 0.2 * reading_seconds
    end = started + budget.seconds - polish_seconds - 1.3 * reading_seconds
    return ByClock(time.perf_counter(), end, cures), polish_seconds

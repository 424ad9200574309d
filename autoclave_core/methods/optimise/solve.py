"""Wires the optimiser together: a first plan, the search, the polish, and the reasons."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np

from autoclave_core.methods.booking import assemble
from autoclave_core.methods.cures import Cure, cures_of
from autoclave_core.methods.optimise.annealing import Annealing
from autoclave_core.methods.optimise.bound import lower_bound
from autoclave_core.methods.optimise.cooling import Afresh, gently
from autoclave_core.methods.optimise.history import History
from autoclave_core.methods.optimise.pace import ByClock, ByIterations, Pace
from autoclave_core.methods.optimise.precedent import Inheritance
from autoclave_core.methods.optimise.problem import Problem
from autoclave_core.methods.optimise.reasons import Reasons
from autoclave_core.methods.optimise.startup import machine_code
from autoclave_core.methods.optimise.worker import Worker
from autoclave_core.methods.paper import PaperResult, run_paper
from autoclave_core.methods.prospects import Prospect, prospects
from autoclave_core.methods.request import Budget, Precedent
from autoclave_core.methods.timing import Timing
from autoclave_core.model.plan import Plan
from autoclave_core.model.plant import Plant, Settings

_PAPER_SHARE = 0.4  # of the seconds, at most
_PAPER_SECONDS = 0.5  # but never less than this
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
    reading_seconds = time.perf_counter() - started

    inheritance = Inheritance(problem, precedent) if precedent else None
    keep_packages, paper_finished = plant.settings.keep_packages, True
    if keep_packages or not inheritance:
        paper, paper_finished = _paper_in_time(timing, cures, outlook, budget, started)
    if keep_packages:
        problem.keep_together([p for p in paper.packaged if not inheritance or inheritance.keeps_together(p)])

    with ThreadPoolExecutor(budget.workers) as threads:
        freedom = inheritance.freedom if inheritance else np.zeros(len(cures), np.int8)
        annealing = Annealing(problem, freedom, budget, threads)
        if inheritance:
            annealing.complete(inheritance.spots)
        else:
            annealing.accept(problem.spots(paper.bookings))
            # A quick plan of our own is sometimes the cheaper start, but it could leave a package split.
            annealing.complete(annealing.best if keep_packages else problem.spots([]))
        first = annealing.current
        history = History(problem, annealing, budget, started)
        history.record()
        pace, polish_seconds = _pace(budget, len(cures), started, reading_seconds)
        cooling = gently if precedent else Afresh(len(cures), pace.iterations)
        annealing.search(pace, cooling, bound + _AT_BOUND, history.record)
        annealing.polish(polish_seconds)

    bookings = problem.bookings(annealing.best)
    if inheritance:
        bookings = inheritance.restore(bookings, first)
    plan = assemble(timing, cures, bookings, Reasons(timing, cures, outlook, bookings))
    notes = []
    if not paper_finished:
        notes.append("The paper's method had no time to finish, so this plan was not compared with its plan.")
    if budget.stop.is_set():
        notes.append("The search was stopped early; this is the best plan that it had found.")
    least = history.settled + bound * problem.unit
    return replace(plan, lower_bound=least, history=history.closed(plan.cost), notes=tuple(notes))


def _paper_in_time(
    timing: Timing, cures: Sequence[Cure], outlook: Sequence[Prospect], budget: Budget, started: float
) -> tuple[PaperResult, bool]:
    """The paper's loads, and whether they are all of them. Packages can only be kept if they are all known."""
    deadline = started + max(_PAPER_SHARE * (budget.seconds or math.inf), _PAPER_SECONDS)
    finished = True

    def give_up() -> bool:
        nonlocal finished
        finished = time.perf_counter() < deadline and not budget.stop.is_set()
        return not finished

    patient = timing.plant.settings.keep_packages
    return run_paper(timing, cures, outlook, keep_log=False, give_up=None if patient else give_up), finished


def _pace(budget: Budget, cures: int, started: float, reading_seconds: float) -> tuple[Pace, float | None]:
    """The pace of the search, and the seconds for each stage of the polish.

    Writing up and checking a plan take time in proportion to reading the plant, on a fast machine or a slow one.
    """
    if budget.seconds is None:
        return ByIterations(budget.iterations or 0, cures), None
    polish_seconds = 0.01 + 0.01 * budget.seconds + 0.2 * reading_seconds
    end = started + budget.seconds - polish_seconds - 1.3 * reading_seconds
    return ByClock(time.perf_counter(), end, cures), polish_seconds

"""The search as a whole: short stints on all workers at a falling temperature, merged after each."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from itertools import count

import numpy as np

from autoclave_core.methods.optimise.cooling import EXACTING, LAST_STRETCH, Climate
from autoclave_core.methods.optimise.kernel.records import NONE, Array
from autoclave_core.methods.optimise.kernel.search import EQUAL
from autoclave_core.methods.optimise.kernel.settle import tidying_rounds
from autoclave_core.methods.optimise.pace import Pace
from autoclave_core.methods.optimise.problem import Problem
from autoclave_core.methods.optimise.windows import Window, cut_windows
from autoclave_core.methods.optimise.worker import Score, Stint, Worker
from autoclave_core.methods.request import Budget

CURES_PER_WINDOW = 500  # with fewer, workers race on the whole plan, as fences would hem them in
_POLL_SECONDS = 0.05


class Annealing:
    """Holds the current plan and the best so far, both as spots."""

    def __init__(self, problem: Problem, freedom: Array, budget: Budget, threads: Executor) -> None:
        self._problem, self._freedom, self._budget, self._threads = problem, freedom, budget, threads
        own_seed, *seeds = np.random.SeedSequence(budget.seed).spawn(budget.workers + 1)
        self._random = np.random.default_rng(own_seed)
        self._workers = [Worker(problem.arrays, seed) for seed in seeds]
        self.current = self.best = problem.spots([])
        self._whole = self._windows(1)[0]
        self.best_score = Score(np.inf, np.inf, np.inf)
        self.iterations = 0

    def accept(self, spots: Array) -> None:
        """Start from a plan that is known to be valid."""
        self._alone(spots, 0)

    def complete(self, spots: Array) -> None:
        """Seat anew the cures that this plan leaves out or misplaces, and start from it if it is the best so far."""
        self._alone(spots, 0, verify=True)
        self.current = self.best

    def search(
        self, pace: Pace, climate_at: Callable[[float, float], Climate], target: float, report: Callable[[], None]
    ) -> None:
        """Until the budget is spent, the caller says stop, or the best cost is down to the target."""
        progress = 0.0
        for stint_number in count():
            before, progress = progress, pace.progress(self.iterations)
            if before < LAST_STRETCH <= progress:
                self.current = self.best
            if progress >= 1 or self.best_score.cost <= target or self._budget.stop.is_set():
                break
            # A cure can get to a distant window only while the plan is whole, and early on many need to.
            whole = progress < 0.04 or stint_number % 8 == 0
            planned = int(np.sum(self.current["autoclave"] != NONE))
            windows = self._windows(1 if whole else max(1, min(len(self._workers), planned // CURES_PER_WINDOW)))
            iterations, until = pace.next_stint(self.iterations)
            climate = climate_at(progress, self._stakes())
            for index, worker in enumerate(self._workers):
                worker.brief(self.current, windows[index % len(windows)], climate, iterations, target=target)
            stints = self._run_all(until)
            self.iterations += iterations if until is None else max(1, *(stint.iterations for stint in stints))
            self._merge(windows, stints)
            report()

    def polish(self, seconds: float | None) -> None:
        """Among plans no costlier than the best, find one with smaller, more preferred autoclaves and less waiting."""
        cures, autoclaves = len(self.best), len(self._problem.autoclave_names)
        self._alone(self.best, min(500 + 10 * cures, 3000), seconds)
        self.best = self._alone(self.best, cures * tidying_rounds(autoclaves), seconds, settle=True).last

    def _stakes(self) -> float:
        """The typical penalty of the cures that the best plan has no room for."""
        cures = self._problem.arrays["cures"]
        penalties = cures["penalty"][(self.best["autoclave"] == NONE) & ~cures["hopeless"]]
        return float(np.median(penalties)) if len(penalties) else 0.0

    def _windows(self, number: int) -> list[Window]:
        return cut_windows(self._problem.arrays, self.current, self._freedom, number, self._random)

    def _alone(self, spots: Array, iterations: int, seconds: float | None = None, **how: bool) -> Stint:
        worker = self._workers[0]
        worker.brief(spots, self._whole, EXACTING, iterations, **how)
        running = self._threads.submit(worker.run)
        if not wait([running], seconds).done:
            worker.halt()
        stint = running.result()
        self._merge([self._whole], [stint])
        return stint

    def _run_all(self, until: float | None) -> list[Stint]:
        running = [self._threads.submit(worker.run) for worker in self._workers]
        try:
            while not self._budget.stop.is_set():
                left = _POLL_SECONDS if until is None else min(until - time.perf_counter(), _POLL_SECONDS)
                if left <= 0 or not wait(running, left).not_done:
                    break
        finally:
            for worker in self._workers:
                worker.halt()
        return [future.result() for future in running]

    def _merge(self, windows: Sequence[Window], stints: Sequence[Stint]) -> None:
        """Windows do not interact, so their plans can be joined and their gains added."""
        current, best = stints[0].last.copy(), stints[0].best.copy()
        score = np.array(stints[0].initial)
        for index, window in enumerate(windows):
            rivals = stints[index :: len(windows)]
            leader = min(rivals, key=lambda stint: stint.last_score.guide)
            record = min(rivals, key=lambda stint: (round(stint.best_score.cost, 8), stint.best_score.ties))
            current[window.owned], best[window.owned] = leader.last[window.owned], record.best[window.owned]
            score += np.subtract(record.best_score, record.initial)
        self.current = current
        found, known = Score(*score.tolist()), self.best_score
        if found.cost < known.cost - EQUAL or (found.cost < known.cost + EQUAL and found.ties < known.ties - EQUAL):
            self.best, self.best_score = best, found

"""The search as a whole: short epochs on all workers at a falling temperature, merged after each."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from itertools import count

import numpy as np

from autoclave_core.engine.optimiser.cooling import GREEDY, Cooling, CostSplit
from autoclave_core.engine.optimiser.kernel.left_shift import left_shift_rounds
from autoclave_core.engine.optimiser.kernel.records.fields import EQUAL, NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plan import LOCKED
from autoclave_core.engine.optimiser.problem import Problem, Solution
from autoclave_core.engine.optimiser.stopping import StoppingCriterion
from autoclave_core.engine.optimiser.windows import Window, cut_windows
from autoclave_core.engine.optimiser.worker import Epoch, Score, Worker
from autoclave_core.engine.scheduling.request import Budget

CURES_PER_WINDOW = 500  # with fewer, workers race on the whole plan, as windows would hem them in
_POLL_SECONDS = 0.05


class Annealing:
    """Holds the current plan and the best so far."""

    def __init__(self, problem: Problem, start: Solution, lock_level: Array, budget: Budget, threads: Executor) -> None:
        self._problem = problem
        self._lock_level = lock_level
        self._budget = budget
        self._threads = threads
        own_seed, *seeds = np.random.SeedSequence(budget.seed).spawn(budget.workers + 1)
        self._random = np.random.default_rng(own_seed)
        self._workers = [Worker(problem.arrays, start.work.shape[1], seed) for seed in seeds]
        self.current = self.best = start
        self._whole = self._windows(1, lock_level)[0]
        self.best_score = Score(np.inf, 0, np.inf, np.inf, 0)
        self._room_share = 0.0
        self.iterations = 0

    def accept(self, solution: Solution) -> None:
        """Start from a plan that is known to be valid."""
        self._alone(solution, 0)

    def complete(self, solution: Solution, seconds: float | None) -> None:
        """Assign the cures that this plan leaves out or misplaces, and start from it if it is the best so far."""
        self._alone(solution, 0, seconds, verify=True)
        self.current = self.best

    def search(
        self,
        stopping: StoppingCriterion,
        cooling: Cooling,
        target: float,
        report: Callable[[], None],
        near: Array,
    ) -> None:
        """Search until the budget is spent, the caller says stop, or the best cost is down to the target.

        `near` marks the cures that the cooling may lock in their loads.
        """
        with_near_locked = np.maximum(self._lock_level, LOCKED * near)
        progress = 0.0
        state = GREEDY
        for epoch_number in count():
            before = progress
            progress = stopping.progress(self.iterations)
            if progress >= 1 or self.best_score.cost <= target or self._budget.stop.is_set():
                break
            capped = state.capped_program
            state = cooling.state_at(progress, self._cost_split())
            if state.capped_program != capped or before < self._problem.parameters.last_stretch <= progress:
                self.current = self.best
            # A cure can get to a distant window only while the plan is whole, and early on many need to.
            # A cap, too, is on the whole plan.
            whole = progress < 0.04 or epoch_number % 8 == 0 or state.capped_program != NONE
            planned = int(self.current.planned.sum())
            window_count = 1 if whole else max(1, min(len(self._workers), planned // CURES_PER_WINDOW))
            lock_level = with_near_locked if cooling.locks_near_loads(progress) else self._lock_level
            windows = self._windows(window_count, lock_level)
            iterations, until = stopping.next_epoch(self.iterations)
            for index, worker in enumerate(self._workers):
                worker.configure(self.current, windows[index % len(windows)], state, iterations, target=target)
            epochs = self._run_all(until)
            self.iterations += iterations if until is None else max(1, *(epoch.iterations for epoch in epochs))
            self._merge(windows, epochs)
            report()

    def polish(self, seconds: float | None) -> None:
        """Among plans no costlier than the best, find one with smaller, more preferred autoclaves and less waiting."""
        self._alone(self.best, min(500 + 10 * len(self.best.rows), 3000), seconds)
        self._tidy(seconds)

    def let_thin_loads_wait(self, seconds: float | None) -> None:
        """Credit each load's spare room from now on, and search a little for the plan that this makes best."""
        tuning = self._problem.parameters
        self._room_share = tuning.room_share
        self.tidy_at_new_prices(seconds)
        iterations = tuning.waiting_iterations * len(self.best.rows)
        self._alone(self.best, iterations, seconds, tuning.waiting_temperature)
        self._tidy(seconds)

    def tidy_at_new_prices(self, seconds: float | None) -> None:
        self.best_score = self.best_score._replace(cost=np.inf)  # so that the best plan is scored again
        self._tidy(seconds)

    def follow_layups(self, seconds: float | None) -> None:
        """End each wait when the layup crews go home. This comes last, as it gives up credit that steers the search."""
        self._left_shift(1, seconds, follow_layups=True)

    def _tidy(self, seconds: float | None) -> None:
        problem = self._problem
        rounds = left_shift_rounds(len(problem.autoclave_names), problem.timing.idle_crews.limited)
        self._left_shift(rounds, seconds)

    def _left_shift(self, rounds: int, seconds: float | None, follow_layups: bool = False) -> None:
        """Go round all cures so many times. The last plan becomes the best, as the score does not see its gains."""
        iterations = len(self.best.rows) * rounds
        epoch = self._alone(self.best, iterations, seconds, left_shift=True, follow_layups=follow_layups)
        self.best = epoch.last
        self.best_score = epoch.last_score

    def _cost_split(self) -> CostSplit:
        cures = self._problem.arrays["cures"]
        planned = self.best.planned
        score = self.best_score
        penalties = cures["penalty"][~planned & ~cures["hopeless"]]
        unplanned_cost = (cures["penalty"] - cures["unplanned_charge"])[~planned].sum()
        avoidable = score.cost - score.charges - unplanned_cost - cures["least_late"][planned].sum()
        timing_share = max(1 - score.load_cost / avoidable, 0) if avoidable > EQUAL else 0.0
        return CostSplit(
            float(np.median(penalties)) if len(penalties) else 0.0,
            float(timing_share),
            self._problem.load_costs(self.best),
        )

    def _windows(self, number: int, lock_level: Array) -> list[Window]:
        return cut_windows(self._problem.arrays, self.current.rows, lock_level, number, self._random)

    def _alone(
        self, solution: Solution, iterations: int, seconds: float | None = None, temperature: float = 0, **how: bool
    ) -> Epoch:
        worker = self._workers[0]
        state = GREEDY._replace(temperature=temperature, room_share=self._room_share)
        worker.configure(solution, self._whole, state, iterations, **how)
        running = self._threads.submit(worker.run)
        if not wait([running], seconds).done:
            worker.halt()
        epoch = running.result()
        self._merge([self._whole], [epoch])
        return epoch

    def _run_all(self, until: float | None) -> list[Epoch]:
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

    def _merge(self, windows: Sequence[Window], epochs: Sequence[Epoch]) -> None:
        """Windows do not interact, so their plans can be joined and their gains added."""
        current = epochs[0].last.copy()
        best = epochs[0].best.copy()
        score = np.array(epochs[0].initial)
        for index, window in enumerate(windows):
            rivals = epochs[index :: len(windows)]
            leader = min(rivals, key=lambda epoch: epoch.last_score.surrogate)
            record = min(rivals, key=lambda epoch: (round(epoch.best_score.cost, 8), epoch.best_score.tie_break))
            for whole, part in zip((*current, *best), (*leader.last, *record.best), strict=True):
                whole[window.owned] = part[window.owned]
            score += np.subtract(record.best_score, record.initial)
        self.current = current
        found = Score(*score.tolist())
        known = self.best_score
        if found.cost < known.cost - EQUAL or (
            found.cost < known.cost + EQUAL and found.tie_break < known.tie_break - EQUAL
        ):
            self.best = best
            self.best_score = found

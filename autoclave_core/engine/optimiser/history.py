"""The best cost against time, in the plant's own units."""

import time

from autoclave_core.engine.model.clock import DAY, to_minute
from autoclave_core.engine.model.plan import Progress
from autoclave_core.engine.optimiser.annealing import Annealing
from autoclave_core.engine.optimiser.problem import Problem
from autoclave_core.engine.scheduling.request import Budget

_REPORT_SECONDS = 0.2


class History:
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
            spans = timing.lead_ins.get(name)
            minutes += order.cost_weight * max(0, (spans[-1][-1][1] if spans else timing.start) - to_minute(order.due))
    return plant.settings.late_cost_per_day * minutes / DAY

"""How the search spends its budget: it cools, tries to make each program's loads cheaper, and then freezes."""

from typing import NamedTuple

import numpy as np

from autoclave_core.engine.optimiser.kernel.records.fields import NONE, Array
from autoclave_core.engine.optimiser.problem import Problem

_CHEAPER = 1e-6


class AnnealingState(NamedTuple):
    """How freely the search accepts worse plans, its prices (see `kernel/prices.py`), and its mix of moves."""

    temperature: float
    flat_share: float
    curved_share: float
    sequence_share: float = 0.0
    capped_program: int = NONE
    cap: float = 0.0  # on the cost of that program's loads
    waiting_price: float = 0.0
    waiting_fee: float = 0.0
    room_share: float = 0.0  # of a load's spare room that is credited; 0 where loads do not wait


class CostSplit(NamedTuple):
    """What the best plan so far is paying for."""

    penalty: float  # the typical one of the cures that it has no room for
    timing_share: float  # of its avoidable cost: lateness and changeovers, against loads
    load_costs: Array  # by program


GREEDY = AnnealingState(0.0, 1.0, 0.0)  # true costs, and no step uphill


def _geometric(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress


def _between(first: AnnealingState, last: AnnealingState, progress: float, sequence_share: float) -> AnnealingState:
    return AnnealingState(
        _geometric(first.temperature, last.temperature, progress),
        first.flat_share + (last.flat_share - first.flat_share) * progress,
        first.curved_share + (last.curved_share - first.curved_share) * progress,
        sequence_share,
    )


class Cooling:
    """`least_costs` are the lower bounds of each program's loads. Only a warm start has a `renewal`."""

    def __init__(self, problem: Problem, least_costs: Array, iterations: int, renewal: float | None) -> None:
        self._tuning = problem.parameters
        self._lateness = problem.lateness
        self._cures = problem.arrays["cures"]
        self._least_costs = least_costs
        self._effort = max(iterations, 1) / max(len(self._cures), 1)
        self._heat = renewal and renewal * min(self._effort / self._tuning.renewing_iterations, 1)

    def state_at(self, progress: float, costs: CostSplit) -> AnnealingState:
        tuning = self._tuning
        frozen = AnnealingState(tuning.frozen, 1.0, 0.0)
        share = min(tuning.sequence_gain * costs.timing_share, tuning.most_sequence_share)
        if self._heat is not None:
            return self._replanning(self._heat, progress, share / 2)
        # Steps uphill must be as large as what is traded: a load among a handful of cures, a delay, or a penalty.
        for_loads = tuning.hot * max(1, tuning.few_cures / max(len(self._cures), 1))
        hottest = max(for_loads, tuning.hot_per_lateness * self._lateness, tuning.hot_per_penalty * costs.penalty)
        hot = AnnealingState(hottest, tuning.hot_flat_share, 1.0)
        cold = AnnealingState(max(tuning.cold, tuning.cold_per_penalty * costs.penalty), tuning.cold_flat_share, 1.0)
        if progress >= tuning.last_stretch:
            return _between(cold, frozen, (progress - tuning.last_stretch) / (1 - tuning.last_stretch), share)
        progress /= tuning.last_stretch
        above_bound = costs.load_costs > self._least_costs + _CHEAPER
        loads_decide = not costs.penalty and costs.timing_share <= tuning.most_timing_share
        if not (loads_decide and above_bound.any() and len(self._cures) <= tuning.most_capped_cures):
            return _between(hot, cold, self._phase(progress, tuning.round_iterations), share)
        cooling = min(max(tuning.cooling_iterations / self._effort, tuning.least_cooling), tuning.most_cooling)
        if progress < cooling:
            return _between(hot, cold, progress / cooling, share)
        phase = self._phase((progress - cooling) / (1 - cooling), tuning.cap_iterations / (1 - cooling))
        return self._capped(phase, above_bound, costs.load_costs)

    def locks_near_loads(self, progress: float) -> bool:
        """Return whether a warm start is still so hot that it would break up the loads whose work is under way."""
        return progress < self._tuning.renewing_stretch * (self._heat or 0)

    def _replanning(self, heat: float, progress: float, sequence_share: float) -> AnnealingState:
        """Return the state of a warm start. With no `heat` it only mends the plan."""
        tuning = self._tuning
        cool = AnnealingState(
            tuning.replanning_temperature, tuning.replanning_flat_share, tuning.replanning_curved_share
        )
        hot = AnnealingState(tuning.renewing_hot, tuning.hot_flat_share, 1.0)
        first = _between(cool, hot, heat, sequence_share)
        last = AnnealingState(_geometric(tuning.frozen, tuning.cold, heat), 1.0, 0.0)
        return _between(first, last, progress, sequence_share)

    def _phase(self, progress: float, iterations: float) -> float:
        """From 0 to 1 in each of as many rounds as the budget allows, with so many iterations for each cure."""
        return progress * min(max(self._effort // iterations, 1), self._tuning.most_rounds) % 1

    def _capped(self, phase: float, above_bound: Array, load_costs: Array) -> AnnealingState:
        """The programs take turns, each for a time in proportion to its cures."""
        tuning = self._tuning
        programs = self._cures["program"]
        sizes = np.bincount(programs) * above_bound
        ends = np.cumsum(sizes)
        program = int(np.searchsorted(ends, phase * ends[-1], "right"))
        phase = 1 - (ends[program] - phase * ends[-1]) / sizes[program]
        scale = min(self._cures["share"][programs == program].mean() / tuning.usual_cure, 1)
        return AnnealingState(
            scale * _geometric(tuning.cap_hot, tuning.cap_cold, phase),
            tuning.cap_flat_share,
            1.0,
            capped_program=program,
            cap=load_costs[program] - _CHEAPER,
            waiting_price=_geometric(tuning.first_waiting_price, tuning.last_waiting_price, phase),
            waiting_fee=scale * tuning.waiting_fee,
        )

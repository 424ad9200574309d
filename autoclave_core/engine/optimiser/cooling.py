"""How the search cools as its budget is spent."""

from dataclasses import dataclass
from typing import NamedTuple

from autoclave_core.engine.optimiser.parameters import Parameters

_WAITING_SHARE = 0.85  # of each half of a later round


class AnnealingState(NamedTuple):
    """How freely the search accepts worse plans, its prices (see `kernel/prices.py`), and its mix of moves."""

    temperature: float
    flat_share: float
    curved_share: float
    waiting_price: float = 1e30
    sequence_share: float = 0.0
    mix_price: float = 0.0


class Stakes(NamedTuple):
    """What the best plan so far is paying for."""

    penalty: float  # the typical one of the cures that it has no room for
    timing_share: float  # of its avoidable cost: lateness and changeovers, against loads


GREEDY = AnnealingState(0.0, 1.0, 0.0)  # true costs, and no step uphill


def _between(first: AnnealingState, last: AnnealingState, progress: float) -> AnnealingState:
    return AnnealingState(
        first.temperature * (last.temperature / first.temperature) ** progress,
        first.flat_share + (last.flat_share - first.flat_share) * progress,
        first.curved_share + (last.curved_share - first.curved_share) * progress,
    )


@dataclass(frozen=True)
class Cooling:
    """`lateness` is the price of a typical order missing one load. A `warm` start stays cool."""

    parameters: Parameters
    cures: int
    iterations: int
    lateness: float
    warm: bool

    def state_at(self, progress: float, stakes: Stakes) -> AnnealingState:
        tuning = self.parameters
        frozen = AnnealingState(tuning.frozen, 1.0, 0.0)
        share = min(tuning.sequence_gain * stakes.timing_share, tuning.most_sequence_share)
        if self.warm:
            state = _between(AnnealingState(tuning.replanning_temperature, 0.8, 0.3), frozen, progress)
            return state._replace(sequence_share=share / 2)
        # Steps uphill must be as large as what is traded: a load among a handful of cures, a delay, or a penalty.
        cures = max(self.cures, 1)
        hottest = max(tuning.hot * max(1, tuning.few_cures / cures), tuning.hot_per_lateness * self.lateness)
        hot = AnnealingState(max(hottest, tuning.hot_per_penalty * stakes.penalty), tuning.hot_flat_share, 1.0)
        cold = AnnealingState(max(tuning.cold, tuning.cold_per_penalty * stakes.penalty), tuning.cold_flat_share, 1.0)
        if progress >= tuning.last_stretch:
            state = _between(cold, frozen, (progress - tuning.last_stretch) / (1 - tuning.last_stretch))
            return state._replace(sequence_share=share)
        rounds = min(max(self.iterations // (cures * tuning.round_iterations), 1), tuning.most_rounds)
        rounds_done, phase = divmod(progress / tuning.last_stretch * rounds, 1)
        state, wave = _between(hot, cold, phase)._replace(sequence_share=share), 2 * phase % 1
        if rounds_done and not stakes.penalty and share < tuning.most_sequence_share and wave < _WAITING_SHARE:
            # A load can now go before all its cures have new places; the rising price then squeezes them in.
            # In every other round, the loads that go are those beyond the lower bound's cheapest mix.
            waiting_price = tuning.first_waiting_price * tuning.waiting_price_rise**wave
            return state._replace(waiting_price=waiting_price, mix_price=tuning.mix_price * (rounds_done % 2))
        return state

"""How the search cools as its budget is spent."""

from dataclasses import dataclass
from typing import NamedTuple


class AnnealingState(NamedTuple):
    """How freely the search accepts worse plans, and its prices (see `load_surrogate` and `unplanned_surrogate`)."""

    temperature: float
    flat_share: float
    curved_share: float
    waiting_price: float = 1e30


GREEDY = AnnealingState(0.0, 1.0, 0.0)  # true costs, and no step uphill
LAST_STRETCH = 0.85  # from here on, the search goes back to its best plan and lets go of the guide

_HOT = AnnealingState(0.14, 0.15, 1.0)
_COLD = AnnealingState(0.018, 0.9, 1.0)
_FROZEN = AnnealingState(0.0005, 1.0, 0.0)
_ROUND_ITERATIONS = 2500  # for each cure; a longer cooling gains less than a second one
_MOST_ROUNDS = 8


def _between(first: AnnealingState, last: AnnealingState, progress: float) -> AnnealingState:
    return AnnealingState(
        first.temperature * (last.temperature / first.temperature) ** progress,
        first.flat_share + (last.flat_share - first.flat_share) * progress,
        first.curved_share + (last.curved_share - first.curved_share) * progress,
    )


@dataclass(frozen=True)
class ColdStartCooling:
    cures: int
    iterations: int

    def __call__(self, progress: float, stakes: float) -> AnnealingState:
        """`stakes` is the penalty of a cure that there is no room for, if there is one."""
        cures = max(self.cures, 1)
        # Steps uphill must be as large as what is traded: a whole load among a handful of cures, or a whole penalty.
        hot = _HOT._replace(temperature=max(_HOT.temperature * max(1, 50 / cures), 0.35 * stakes))
        cold = _COLD._replace(temperature=max(_COLD.temperature, 0.02 * stakes))
        if progress >= LAST_STRETCH:
            return _between(cold, _FROZEN, (progress - LAST_STRETCH) / (1 - LAST_STRETCH))
        rounds = min(max(self.iterations // (cures * _ROUND_ITERATIONS), 1), _MOST_ROUNDS)
        rounds_done, phase = divmod(progress / LAST_STRETCH * rounds, 1)
        state, wave = _between(hot, cold, phase), 2 * phase % 1
        if rounds_done and not stakes and wave < 0.85:
            # A load can now go before all its cures have new places; the rising price then squeezes them in.
            return state._replace(waiting_price=2.5 * 25**wave)
        return state


def warm_start_cooling(progress: float, stakes: float) -> AnnealingState:
    """Too cool to wander from a precedent, whose cures would never all find their way back."""
    return _between(AnnealingState(0.008, 0.8, 0.3), _FROZEN, progress)

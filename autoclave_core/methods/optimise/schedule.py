"""How the budget is cut into stints, and how the search cools as it is spent."""

import time
from dataclasses import dataclass
from typing import NamedTuple, Protocol

_STINTS = 120
_UNLIMITED = 2**62


class Climate(NamedTuple):
    """How freely the search accepts worse plans, and how it prices a load (see `load_guide`)."""

    temperature: float
    flat_share: float
    curved_share: float


EXACTING = Climate(0.0, 1.0, 0.0)  # true costs, and no step uphill


def _between(first: Climate, last: Climate, progress: float) -> Climate:
    return Climate(
        first.temperature * (last.temperature / first.temperature) ** progress,
        first.flat_share + (last.flat_share - first.flat_share) * progress,
        first.curved_share + (last.curved_share - first.curved_share) * progress,
    )


_HOT = Climate(0.14, 0.15, 1.0)
_COLD = Climate(0.018, 0.9, 1.0)
_FROZEN = Climate(0.0005, 1.0, 0.0)
_COOLING_SHARE = 0.85


def afresh(cures: int, progress: float, stakes: float) -> Climate:
    """`stakes` is the penalty of a cure that there is no room for, if there is one."""
    # Steps uphill must be as large as what is traded: a whole load among a handful of cures, or a whole penalty.
    hot = _HOT._replace(temperature=max(_HOT.temperature * max(1, 50 / max(cures, 1)), 0.35 * stakes))
    cold = _COLD._replace(temperature=max(_COLD.temperature, 0.02 * stakes))
    if progress < _COOLING_SHARE:
        return _between(hot, cold, progress / _COOLING_SHARE)
    # The last stretch lets go of the guide, to mend lateness that was taken on for the sake of full loads.
    return _between(cold, _FROZEN, (progress - _COOLING_SHARE) / (1 - _COOLING_SHARE))


def gently(progress: float, stakes: float) -> Climate:
    """Too cool to wander from a precedent, whose cures would never all find their way back."""
    return _between(Climate(0.008, 0.8, 0.3), _FROZEN, progress)


class Pace(Protocol):
    def progress(self, iterations_done: int) -> float:
        """The share of the budget that is spent."""

    def next_stint(self, iterations_done: int) -> tuple[int, float | None]:
        """Its iterations, and the `perf_counter` time at which to halt it."""


@dataclass(frozen=True)
class ByIterations:
    """Depends on nothing but its numbers, so the search repeats exactly."""

    iterations: int
    cures: int

    def progress(self, iterations_done: int) -> float:
        return iterations_done / self.iterations if self.iterations else 1.0

    def next_stint(self, iterations_done: int) -> tuple[int, None]:
        # Taking over and merging a plan costs time in proportion to its cures.
        length = min(max(self.iterations // _STINTS, 100 + self.cures), 15_000 + 3 * self.cures)
        return min(length, self.iterations - iterations_done), None


@dataclass(frozen=True)
class ByClock:
    start: float
    end: float
    cures: int

    def progress(self, iterations_done: int) -> float:
        return (time.perf_counter() - self.start) / (self.end - self.start) if self.end > self.start else 1.0

    def next_stint(self, iterations_done: int) -> tuple[int, float]:
        seconds = min(max((self.end - self.start) / _STINTS, 0.02 + 1e-5 * self.cures), 0.1 + 2e-5 * self.cures)
        return _UNLIMITED, min(time.perf_counter() + seconds, self.end)

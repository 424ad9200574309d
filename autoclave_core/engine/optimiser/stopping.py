"""How the budget is cut into epochs."""

import time
from dataclasses import dataclass
from typing import Protocol

_EPOCHS = 120
_UNLIMITED = 2**62
_USUAL_RATE = 120_000  # iterations a second


class StoppingCriterion(Protocol):
    @property
    def iterations(self) -> int:
        """For each worker, exactly or roughly."""

    def progress(self, iterations_done: int) -> float:
        """The share of the budget that is spent."""

    def next_epoch(self, iterations_done: int) -> tuple[int, float | None]:
        """Its iterations, and the `perf_counter` time at which to halt it."""


@dataclass(frozen=True)
class ByIterations:
    """Depends on nothing but its numbers, so the search repeats exactly."""

    iterations: int
    cures: int

    def progress(self, iterations_done: int) -> float:
        return iterations_done / self.iterations if self.iterations else 1.0

    def next_epoch(self, iterations_done: int) -> tuple[int, None]:
        # Taking over and merging a plan costs time in proportion to its cures.
        length = min(max(self.iterations // _EPOCHS, 100 + self.cures), 15_000 + 3 * self.cures)
        return min(length, self.iterations - iterations_done), None


@dataclass(frozen=True)
class ByClock:
    start: float
    end: float
    cures: int

    @property
    def iterations(self) -> int:
        return int((self.end - self.start) * _USUAL_RATE)

    def progress(self, iterations_done: int) -> float:
        return (time.perf_counter() - self.start) / (self.end - self.start) if self.end > self.start else 1.0

    def next_epoch(self, iterations_done: int) -> tuple[int, float]:
        seconds = min(max((self.end - self.start) / _EPOCHS, 0.02 + 1e-5 * self.cures), 0.1 + 2e-5 * self.cures)
        return _UNLIMITED, min(time.perf_counter() + seconds, self.end)

"""Random numbers from a worker's own xorshift generator, the same on every machine."""

import math

import numpy as np

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records import EQUAL, SearchState


@compiled
def uniform(w: SearchState) -> float:
    bits = w.rng_state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    w.rng_state[0] = bits
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@compiled
def below(w: SearchState, limit: int) -> int:
    return int(uniform(w) * limit)


@compiled
def chance(w: SearchState, probability: float) -> bool:
    return uniform(w) < probability


@compiled
def uphill(w: SearchState) -> float:
    """The largest rise that the annealing accepts this time. Drawn first, it lets a lost iteration stop early."""
    return EQUAL - w.task.temperature * math.log(1 - uniform(w))


@compiled
def nudge(w: SearchState, reach: int) -> int:
    """Up to `reach` either way, more often small."""
    return int((2 * uniform(w) - 1) * uniform(w) * reach)

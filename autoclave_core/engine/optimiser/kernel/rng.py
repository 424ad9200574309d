"""Random numbers from a worker's own xorshift generator, the same on every machine."""

import math

import numpy as np

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records.fields import EQUAL
from autoclave_core.engine.optimiser.kernel.records.state import SearchState


@compiled
def uniform(state: SearchState) -> float:
    bits = state.rng_state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state.rng_state[0] = bits
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@compiled
def below(state: SearchState, limit: int) -> int:
    return int(uniform(state) * limit)


@compiled
def chance(state: SearchState, probability: float) -> bool:
    return uniform(state) < probability


@compiled
def uphill(state: SearchState) -> float:
    """The largest rise that the annealing accepts this time. Drawn first, it lets a lost iteration stop early."""
    return EQUAL - state.task.temperature * math.log(1 - uniform(state))


@compiled
def nudge(state: SearchState, reach: int) -> int:
    """Up to `reach` either way, more often small."""
    return int((2 * uniform(state) - 1) * uniform(state) * reach)

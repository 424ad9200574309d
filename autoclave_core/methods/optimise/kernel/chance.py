"""Random numbers from a worker's own xorshift generator, the same on every machine."""

import numpy as np

from autoclave_core.methods.optimise.kernel.jit import compiled
from autoclave_core.methods.optimise.kernel.records import Workspace


@compiled
def uniform(w: Workspace) -> float:
    bits = w.dice[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    w.dice[0] = bits
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@compiled
def below(w: Workspace, limit: int) -> int:
    return int(uniform(w) * limit)


@compiled
def chance(w: Workspace, probability: float) -> bool:
    return uniform(w) < probability


@compiled
def nudge(w: Workspace, reach: int) -> int:
    """Up to `reach` either way, more often small."""
    return int((2 * uniform(w) - 1) * uniform(w) * reach)

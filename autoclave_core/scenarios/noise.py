"""Whether a difference in cost is more than the luck of the seeds."""

import math
from collections.abc import Sequence
from statistics import variance

# Student's t for a two-sided 95% interval, by degrees of freedom. Between rows the more cautious one serves.
_STUDENT_T = {1: 12.71, 2: 4.30, 3: 3.18, 4: 2.78, 6: 2.45, 8: 2.31, 12: 2.18, 18: 2.10, 30: 2.04}
_ROUNDING = 1e-9


def noise(costs: Sequence[float], other_costs: Sequence[float]) -> float | None:
    """Half the 95% interval of the difference between the two means; None without two seeds of each."""
    if min(len(costs), len(other_costs)) < 2:
        return None
    freedom = len(costs) + len(other_costs) - 2
    student_t = _STUDENT_T[max(row for row in _STUDENT_T if row <= freedom)]
    return student_t * math.sqrt(variance(costs) / len(costs) + variance(other_costs) / len(other_costs))


def verdict(saving: float, noise: float | None) -> str:
    if abs(saving) < _ROUNDING and not noise:
        return "no change"
    if noise is None:
        return "noise unknown"
    if abs(saving) <= noise + _ROUNDING:
        return "within the noise"
    return "saves" if saving > 0 else "costs more"

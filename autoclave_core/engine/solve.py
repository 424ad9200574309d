"""The one way to a plan: run a method, then have the checker pass its work."""

import time
from dataclasses import replace

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.paper import plan_by_paper
from autoclave_core.engine.room_for_delay import optimise_with_room
from autoclave_core.engine.scheduling.request import Budget, WarmStart
from autoclave_core.errors import InvalidPlanError

METHODS = ("optimise", "paper")


def solve(plant: Plant, method: str, budget: Budget, warm_start: WarmStart | None = None) -> Plan:
    """Return the method's checked plan. The optimiser is imported late, since numba takes a second to load."""
    started = time.perf_counter()
    validate(plant)
    if method == "paper":
        result = plan_by_paper(plant, warm_start)
    elif plant.settings.overrun:
        result = optimise_with_room(plant, budget, warm_start)
    else:
        from autoclave_core.engine.optimiser import plan_by_optimiser

        result = plan_by_optimiser(plant, budget, warm_start)
    if violations := check(plant, result):
        raise InvalidPlanError(violations)
    return replace(result, method=method, seconds=time.perf_counter() - started)

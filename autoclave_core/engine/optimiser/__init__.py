"""Our own method: simulated annealing over grouping, tools, layout, autoclaves and times together."""

from autoclave_core.engine.optimiser.solve import get_ready, least_cost, plan_by_optimiser
from autoclave_core.engine.optimiser.startup import is_compiled

__all__ = ["get_ready", "is_compiled", "least_cost", "plan_by_optimiser"]

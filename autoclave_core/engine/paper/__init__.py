"""The method of Sun and Zheng: one greedy pass in eight steps. `method.py` holds the steps, in order."""

from autoclave_core.engine.paper.crew_room import with_crew_room
from autoclave_core.engine.paper.method import PaperResult, plan_by_paper, run_paper

__all__ = ["PaperResult", "plan_by_paper", "run_paper", "with_crew_room"]

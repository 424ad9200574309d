"""From yesterday's plan to today's: replan, roll forward, overrule, and see what changed."""

from autoclave_core.replanning.differences import Changes, changes
from autoclave_core.replanning.edits import move_order, take_out
from autoclave_core.replanning.replanner import replan
from autoclave_core.replanning.rolling import roll_forward

__all__ = ["Changes", "changes", "move_order", "replan", "roll_forward", "take_out"]

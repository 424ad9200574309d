"""From yesterday's plan to today's: replan, roll forward, edit by hand, and see what changed."""

from autoclave_core.replanning.differences import Changes, changes
from autoclave_core.replanning.edits import (
    loads_that_take,
    move_load,
    move_order,
    move_to_new_load,
    move_tool,
    swap_orders,
    take_out,
)
from autoclave_core.replanning.exports.carrying import carry_over
from autoclave_core.replanning.replanner import replan
from autoclave_core.replanning.rolling import roll_forward

__all__ = [
    "Changes",
    "carry_over",
    "changes",
    "loads_that_take",
    "move_load",
    "move_order",
    "move_to_new_load",
    "move_tool",
    "replan",
    "roll_forward",
    "swap_orders",
    "take_out",
]

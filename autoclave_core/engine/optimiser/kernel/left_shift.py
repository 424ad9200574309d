"""Tidying a finished plan at no cost: thin loads wait as long as they may, and nothing else waits without need."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.prices import load_cost, room_credit
from autoclave_core.engine.optimiser.kernel.records.fields import EQUAL, NONE
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import bring_forward, put_off
from autoclave_core.engine.optimiser.kernel.ruin import eject

# How long before its last start a waiting load is tried, in minutes. Nights and weekends may rule out the later ones.
_MARGINS = (0, 120, 360, 720, 1440, 2880, 4320)
# With head counts, a start that suits each cure alone may not suit them all. So loads also go earlier by these steps.
_STEPS = (2880, 1440, 1440, 512, 256, 128, 64, 32, 16, 8, 4, 2, 1)


def left_shift_rounds(autoclaves: int, has_head_counts: bool) -> int:
    """Return the laps: loads, cures, each other autoclave, cures and loads again, each margin, then each step."""
    return autoclaves + 6 + len(_MARGINS) + (len(_STEPS) if has_head_counts else 0)


@compiled
def propose_left_shift(state: SearchState, turn: int) -> bool:
    """Offer the next cure in `state.sequence`, or its load, a better time or place. It goes round and round them."""
    cure = state.sequence[turn % len(state.cures)]
    lap = turn // len(state.cures)
    autoclaves = len(state.autoclaves)
    load = state.assigned[cure].load
    if state.lock_level[cure] or state.cures[cure].hopeless:
        return False
    if lap == 1 or lap == autoclaves + 2:
        eject(state, cure)
        return True
    if load < 0 or state.loads[load].locked_cures or state.loads[load].first != cure:
        return False
    if 2 <= lap < autoclaves + 2:
        return _move_to_autoclave(state, cure, load, lap - 2)
    record = state.loads[load]
    start = record.start
    margin = lap - autoclaves - 6
    if 0 <= margin < len(_MARGINS):
        state.counters.ceiling -= 2 * EQUAL  # waiting must gain something
        return state.task.room_share > 0 and put_off(state, load, _MARGINS[margin])
    earliest = 0 if margin < 0 else max(start - _STEPS[margin - len(_MARGINS)], 0)
    return bring_forward(state, load, record.autoclave, earliest) and record.start < start


@compiled
def _move_to_autoclave(state: SearchState, cure: int, load: int, other: int) -> bool:
    """Move the load to an autoclave that is no dearer, and is smaller, more preferred or free sooner."""
    record = state.loads[load]
    home = record.autoclave
    start = record.start
    is_dearer = load_cost(state.autoclaves[other], record.minutes) > load_cost(state.autoclaves[home], record.minutes)
    if other == home or state.preference[cure, other] == NONE or is_dearer:
        return False
    state.counters.favourite = load
    is_smaller = state.autoclaves[other].bulk < state.autoclaves[home].bulk
    is_preferred = state.preference[cure, other] < state.preference[cure, home]
    return bring_forward(state, load, other, 0) and (is_smaller or is_preferred or record.start < start)


@compiled
def propose_following_layups(state: SearchState, turn: int) -> bool:
    """Move the next cure's load back to when its layup crews go home, if it starts after that.

    No order can join it in those hours, and its parts would use up their out-time. So the credit for them is waived.
    """
    first = state.sequence[turn]
    load = state.assigned[first].load
    if load < 0 or state.loads[load].locked_cures or state.loads[load].first != first:
        return False
    record = state.loads[load]
    start = record.start
    transfer = state.rules.transfer
    laid_up = 0
    index = first
    while index != NONE:
        cure = state.cures[index]
        if cure.after_step == cure.first_step or not state.steps[cure.after_step - 1].staffed:
            return False
        crew = state.steps[cure.after_step - 1].crew
        worked = max(state.worked[crew, max(start - transfer, 0)], 1)
        laid_up = max(laid_up, state.work_minutes[crew, worked - 1] + 1)
        index = state.assigned[index].next_in_load
    credit = room_credit(state, load, NONE, NONE)
    if laid_up + transfer >= start or not bring_forward(state, load, record.autoclave, laid_up + transfer):
        return False
    state.counters.ceiling += max(credit - room_credit(state, load, NONE, NONE), 0.0)
    return record.start < start

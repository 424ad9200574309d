"""Tidying a finished plan at no cost: thin loads wait as long as they may, and nothing else waits without need."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.prices import load_cost
from autoclave_core.engine.optimiser.kernel.records.fields import EQUAL, NONE
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import bring_forward, put_off
from autoclave_core.engine.optimiser.kernel.ruin import eject

# How long before its last start a waiting load is tried, in minutes. Nights and weekends may rule out the later ones.
_MARGINS = (0, 120, 360, 720, 1440, 2880, 4320)


def left_shift_rounds(autoclaves: int) -> int:
    """Return the laps: loads, cures, each other autoclave, cures and loads again, then each margin."""
    return autoclaves + 6 + len(_MARGINS)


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
    if lap < autoclaves + 6:
        return bring_forward(state, load, record.autoclave, 0) and record.start < start
    state.counters.ceiling -= 2 * EQUAL  # waiting must gain something
    return state.task.room_share > 0 and put_off(state, load, _MARGINS[lap - autoclaves - 6])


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

"""Tidying a finished plan at no cost, so that nothing waits without need."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import bring_forward
from autoclave_core.engine.optimiser.kernel.ruin import eject


def left_shift_rounds(autoclaves: int) -> int:
    """Loads, cures, each other autoclave in turn, then cures and loads again for the room that this has made."""
    return autoclaves + 6


@compiled
def propose_left_shift(state: SearchState, turn: int) -> bool:
    """Goes round and round the cures in `state.sequence`, offering each, or its load, an earlier or better place."""
    cure = state.sequence[turn % len(state.cures)]
    lap = turn // len(state.cures)
    load = state.assigned[cure].load
    if state.lock_level[cure] or state.cures[cure].hopeless:
        return False
    if lap == 1 or lap == len(state.autoclaves) + 2:
        eject(state, cure)
        return True
    if load < 0 or state.loads[load].locked_cures or state.loads[load].first != cure:
        return False
    home = state.loads[load].autoclave
    start = state.loads[load].start
    if not 2 <= lap < len(state.autoclaves) + 2:
        return bring_forward(state, load, home, 0) and state.loads[load].start < start
    other = lap - 2
    if (
        other == home
        or state.preference[cure, other] == NONE
        or state.autoclaves[other].cost > state.autoclaves[home].cost
    ):
        return False
    state.counters.favourite = load
    is_better = (
        state.autoclaves[other].bulk < state.autoclaves[home].bulk
        or state.preference[cure, other] < state.preference[cure, home]
    )
    return bring_forward(state, load, other, 0) and (is_better or state.loads[load].start < start)

"""Tidying a finished plan at no cost, so that nothing waits without need."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records import NONE, SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import bring_forward
from autoclave_core.engine.optimiser.kernel.ruin import eject


def left_shift_rounds(autoclaves: int) -> int:
    """Loads, cures, each other autoclave in turn, then cures and loads again for the room that this has made."""
    return autoclaves + 6


@compiled
def propose_left_shift(w: SearchState, turn: int) -> bool:
    """Goes round and round the cures in `w.sequence`, offering each, or its load, an earlier or better place."""
    cure, lap = w.sequence[turn % len(w.cures)], turn // len(w.cures)
    load = w.assigned[cure].load
    if w.lock_level[cure] or w.cures[cure].hopeless:
        return False
    if lap == 1 or lap == len(w.autoclaves) + 2:
        eject(w, cure)
        return True
    if load < 0 or w.loads[load].anchors or w.loads[load].first != cure:
        return False
    home, start = w.loads[load].autoclave, w.loads[load].start
    if not 2 <= lap < len(w.autoclaves) + 2:
        return bring_forward(w, load, home, 0) and w.loads[load].start < start
    other = lap - 2
    if other == home or w.preference[cure, other] == NONE or w.autoclaves[other].cost > w.autoclaves[home].cost:
        return False
    w.tally.favourite = load
    is_better = (
        w.autoclaves[other].bulk < w.autoclaves[home].bulk or w.preference[cure, other] < w.preference[cure, home]
    )
    return bring_forward(w, load, other, 0) and (is_better or w.loads[load].start < start)

"""The rules that tie cures together, which an iteration may bend on its way but must keep at its end."""

from autoclave_core.engine.optimiser.kernel.calendar import is_assigned
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records import NEVER, NONE, SearchState
from autoclave_core.engine.optimiser.kernel.state import leave_unplanned, unassign

_SOUND = -1
_BEYOND_REPAIR = -2


@compiled
def _culprit(w: SearchState, index: int) -> int:
    """A seated cure that cannot stay, given whether this one and its order's next are seated."""
    cure, own = w.cures[index], w.assigned[index]
    if own.load >= 0:
        if cure.previous != NONE and not is_assigned(w, cure.previous):
            return index
        if cure.closes or is_assigned(w, cure.following):
            return _SOUND
        # The moulding is left unfinished, so its tool is never freed.
        tool, follower = own.tool, own.next_on_tool
        if follower != NONE and not w.lock_level[index]:
            return index
    else:
        if is_assigned(w, cure.following):
            return cure.following
        if not cure.opens and is_assigned(w, cure.previous):
            tool, follower = w.assigned[cure.previous].tool, w.assigned[cure.previous].next_on_tool
            if follower != NONE and not w.lock_level[cure.previous]:
                return cure.previous
        elif cure.lies_on != NONE:
            tool, follower = cure.lies_on, w.first_on_tool[cure.lies_on]
        else:
            return _SOUND
    return _BEYOND_REPAIR if w.tool_fences[tool].end < NEVER else follower


@compiled
def repair(w: SearchState) -> bool:
    """Unplan whatever depends on an unplanned cure. False if that is not allowed, or a package is split."""
    index = 0
    while index < w.tally.touched_cures:
        cure = w.touched_cures[index]
        culprit = _culprit(w, cure) if w.assigned[cure].moved else _SOUND
        if culprit == _SOUND:
            index += 1
            continue
        if culprit == _BEYOND_REPAIR or w.lock_level[culprit]:
            return False
        unassign(w, culprit)
        leave_unplanned(w, culprit)
        index = 0
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        mate = w.cures[cure].package_mate
        if mate != cure and (w.assigned[cure].load < 0 or w.assigned[cure].load != w.assigned[mate].load):
            return False
    return True

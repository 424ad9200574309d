"""The rules that tie cures together, which an iteration may bend on its way but must keep at its end."""

from autoclave_core.methods.optimise.kernel.calendar import is_seated
from autoclave_core.methods.optimise.kernel.jit import compiled
from autoclave_core.methods.optimise.kernel.records import NEVER, NONE, Workspace
from autoclave_core.methods.optimise.kernel.state import leave_seat, leave_unplanned

_SOUND = -1
_BEYOND_MENDING = -2


@compiled
def _culprit(w: Workspace, index: int) -> int:
    """A seated cure that cannot stay, given whether this one and its order's next are seated."""
    cure, seat = w.cures[index], w.seats[index]
    if seat.load >= 0:
        if cure.previous != NONE and not is_seated(w, cure.previous):
            return index
        if cure.closes or is_seated(w, cure.following):
            return _SOUND
        # The moulding is left unfinished, so its tool is never freed.
        tool, follower = seat.tool, seat.next_on_tool
        if follower != NONE and not w.freedom[index]:
            return index
    else:
        if is_seated(w, cure.following):
            return cure.following
        if not cure.opens and is_seated(w, cure.previous):
            tool, follower = w.seats[cure.previous].tool, w.seats[cure.previous].next_on_tool
            if follower != NONE and not w.freedom[cure.previous]:
                return cure.previous
        elif cure.lies_on != NONE:
            tool, follower = cure.lies_on, w.first_on_tool[cure.lies_on]
        else:
            return _SOUND
    return _BEYOND_MENDING if w.tool_fences[tool].end < NEVER else follower


@compiled
def mend(w: Workspace) -> bool:
    """Unplan whatever depends on an unplanned cure. False if that is not allowed, or a package is split."""
    index = 0
    while index < w.tally.touched_cures:
        cure = w.touched_cures[index]
        culprit = _culprit(w, cure) if w.seats[cure].moved else _SOUND
        if culprit == _SOUND:
            index += 1
            continue
        if culprit == _BEYOND_MENDING or w.freedom[culprit]:
            return False
        leave_seat(w, culprit)
        leave_unplanned(w, culprit)
        index = 0
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        mate = w.cures[cure].package_mate
        if mate != cure and (w.seats[cure].load < 0 or w.seats[cure].load != w.seats[mate].load):
            return False
    return True

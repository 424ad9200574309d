"""The rules that tie cures and loads together, which an iteration may bend on its way but must keep at its end."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import can_follow, delist, load_before
from autoclave_core.engine.optimiser.kernel.prices import measured
from autoclave_core.engine.optimiser.kernel.records import FAR, NONE, SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import give_up, resize
from autoclave_core.engine.optimiser.kernel.state import leave_unplanned, unassign, unassign_all
from autoclave_core.engine.optimiser.kernel.tool_holds import is_assigned, neighbours_on_tool

_SOUND = -1
_BEYOND_REPAIR = -2


@compiled
def _culprit(w: SearchState, index: int) -> int:
    """An assigned cure that cannot stay, given whether this one and its order's next are assigned."""
    cure, own = w.cures[index], w.assigned[index]
    if own.load >= 0:
        if (cure.previous != NONE and not is_assigned(w, cure.previous)) or w.tool_use[own.tool].waiting:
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
            tool, follower = cure.lies_on, neighbours_on_tool(w, cure.lies_on, -FAR)[1]
        else:
            return _SOUND
    return _BEYOND_REPAIR if w.tool_fences[tool].end < FAR else follower


@compiled
def _unplan_dependants(w: SearchState) -> bool:
    """Unplan whatever depends on an unplanned cure. False if that is not allowed."""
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
    return True


@compiled
def _trim_loads(w: SearchState) -> bool:
    """Close the empty loads, and cut the others to the length that they need. True if a cure was timed anew."""
    retimed = False
    for index in range(w.tally.touched_loads):
        load = w.touched_loads[index]
        record = w.loads[load]
        if record.open and record.count == 0:
            delist(w, load)
        elif record.open and w.rules.has_lengths and measured(w, load).needs < record.minutes:
            resize(w, load, record.needs)
            retimed = True
    return retimed


@compiled
def _unplan_a_broken_changeover(w: SearchState) -> bool:
    """A first plan cannot be rejected, so one of two loads that cannot follow each other must go."""
    for autoclave in range(len(w.autoclaves)):
        for position in range(w.lane_sizes[autoclave]):
            before = load_before(w, autoclave, position)
            if can_follow(w, autoclave, before.family, before.start + before.minutes, position):
                continue
            for place in range(position, max(position - 2, -1), -1):
                if not w.loads[w.lanes[autoclave, place]].anchors:
                    for index in range(unassign_all(w, w.lanes[autoclave, place])):
                        give_up(w, w.members[index])
                    return True
    return False


@compiled
def _packages_are_whole(w: SearchState) -> bool:
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        mate = w.cures[cure].package_mate
        if mate != cure and (w.assigned[cure].load < 0 or w.assigned[cure].load != w.assigned[mate].load):
            return False
    return True


@compiled
def repair(w: SearchState) -> bool:
    """False if the iteration cannot be made valid."""
    while True:
        if not _unplan_dependants(w) and not w.task.verify:
            return False
        if not _trim_loads(w) and not (w.totals.broken and w.task.verify and _unplan_a_broken_changeover(w)):
            return w.totals.broken <= w.saved_totals.broken and _packages_are_whole(w)

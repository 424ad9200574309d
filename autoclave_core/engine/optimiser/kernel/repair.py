"""The rules that tie cures and loads together, which an iteration may bend on its way but must keep at its end."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import can_follow, load_before, remove_from_lists
from autoclave_core.engine.optimiser.kernel.prices import with_limits
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import give_up, resize
from autoclave_core.engine.optimiser.kernel.state import leave_unplanned, unassign, unassign_all
from autoclave_core.engine.optimiser.kernel.tool_holds import is_assigned, neighbours_on_tool

_SOUND = -1
_BEYOND_REPAIR = -2


@compiled
def _stray_of_set(state: SearchState, index: int) -> int:
    """Return an assigned cure of this one's set if the set is not in one load, and else _SOUND."""
    other = state.cures[index].next_in_package
    while other != index:
        if state.assigned[other].load != state.assigned[index].load:
            return index if is_assigned(state, index) else other
        other = state.cures[other].next_in_package
    return _SOUND


@compiled
def _cure_that_must_go(state: SearchState, index: int) -> int:
    """An assigned cure that cannot stay, given whether this one and its order's next are assigned."""
    cure = state.cures[index]
    own = state.assigned[index]
    if cure.in_set and _stray_of_set(state, index) != _SOUND:
        return _stray_of_set(state, index)
    if own.load >= 0:
        if (cure.previous != NONE and not is_assigned(state, cure.previous)) or state.tool_use[own.tool].waiting:
            return index
        if cure.closes or is_assigned(state, cure.following):
            return _SOUND
        # The moulding is left unfinished, so its tool is never freed.
        tool = own.tool
        follower = own.next_on_tool
        if follower != NONE and not state.lock_level[index]:
            return index
    else:
        if is_assigned(state, cure.following):
            return cure.following
        if not cure.opens and is_assigned(state, cure.previous):
            tool = state.assigned[cure.previous].tool
            follower = state.assigned[cure.previous].next_on_tool
            if follower != NONE and not state.lock_level[cure.previous]:
                return cure.previous
        elif cure.lies_on != NONE:
            tool = cure.lies_on
            follower = neighbours_on_tool(state, cure.lies_on, -FAR)[1]
        else:
            return _SOUND
    return _BEYOND_REPAIR if state.tool_windows[tool].end < FAR else follower


@compiled
def _unplan_dependants(state: SearchState) -> bool:
    """Unplan whatever depends on an unplanned cure. False if that is not allowed."""
    index = 0
    while index < state.counters.touched_cures:
        cure = state.touched_cures[index]
        must_go = _cure_that_must_go(state, cure) if state.assigned[cure].moved else _SOUND
        if must_go == _SOUND:
            index += 1
            continue
        if must_go == _BEYOND_REPAIR or state.lock_level[must_go]:
            return False
        unassign(state, must_go)
        leave_unplanned(state, must_go)
        index = 0
    return True


@compiled
def _trim_loads(state: SearchState) -> bool:
    """Close the empty loads, and cut the others to the length that they need. True if a cure was timed anew."""
    retimed = False
    for index in range(state.counters.touched_loads):
        load = state.touched_loads[index]
        record = state.loads[load]
        if record.open and record.count == 0:
            remove_from_lists(state, load)
        elif record.open and state.rules.has_lengths and with_limits(state, load).least_minutes < record.minutes:
            resize(state, load, record.least_minutes)
            retimed = True
    return retimed


@compiled
def _unplan_a_broken_changeover(state: SearchState) -> bool:
    """Unplan one of two loads that cannot follow each other, as a first plan cannot be rejected."""
    for autoclave in range(len(state.autoclaves)):
        for position in range(state.list_sizes[autoclave]):
            before = load_before(state, autoclave, position)
            if can_follow(state, autoclave, before.family, before.start + before.minutes, position):
                continue
            for place in range(position, max(position - 2, -1), -1):
                if not state.loads[state.load_lists[autoclave, place]].locked_cures:
                    for index in range(unassign_all(state, state.load_lists[autoclave, place])):
                        give_up(state, state.members[index])
                    return True
    return False


@compiled
def _packages_are_whole(state: SearchState) -> bool:
    for index in range(state.counters.touched_cures):
        cure = state.touched_cures[index]
        other = state.cures[cure].next_in_package
        load = state.assigned[cure].load
        if other != cure and state.cures[cure].in_kept_package and (load < 0 or load != state.assigned[other].load):
            return False
    return True


@compiled
def repair(state: SearchState) -> bool:
    """False if the iteration cannot be made valid."""
    while True:
        if not _unplan_dependants(state) and not state.task.verify:
            return False
        if not _trim_loads(state) and not (
            state.totals.broken and state.task.verify and _unplan_a_broken_changeover(state)
        ):
            return state.totals.broken <= state.saved_totals.broken and _packages_are_whole(state)

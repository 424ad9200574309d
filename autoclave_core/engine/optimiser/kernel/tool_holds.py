"""The cures on each tool, as a list in order of start. Parts that share the tool in a load are neighbours in it."""

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.timetable import closed_span

_WHOLE = 1 + 1e-12  # a sum of shares is not exact


@compiled
def is_assigned(state: SearchState, cure: int) -> bool:
    return cure != NONE and state.assigned[cure].load >= 0


@compiled
def is_in(state: SearchState, cure: int, load: int) -> bool:
    return cure != NONE and state.assigned[cure].load == load


@inlined
def neighbours_on_tool(state: SearchState, tool: int, start: int) -> tuple[int, int]:
    """The last cure that starts before this minute, and the next. The walk goes on from where the last one ended."""
    assigned = state.assigned
    use = state.tool_use[tool]
    later = use.cursor
    earlier = NONE if later == NONE else assigned[later].previous_on_tool
    while later != NONE and assigned[later].start < start:
        earlier = later
        later = assigned[later].next_on_tool
    while earlier != NONE and assigned[earlier].start >= start:
        later = earlier
        earlier = assigned[later].previous_on_tool
    use.cursor = earlier if later == NONE else later
    return earlier, later


@inlined
def sharer_in(state: SearchState, tool: int, load: int) -> int:
    """A cure that lies on the tool in this load."""
    later = neighbours_on_tool(state, tool, state.loads[load].start)[1] if state.rules.has_sharing else NONE
    return later if is_in(state, later, load) else NONE


@compiled
def put_on_tool(state: SearchState, cure: int) -> None:
    own = state.assigned[cure]
    own.previous_on_tool, own.next_on_tool = neighbours_on_tool(state, own.tool, own.start)
    if own.previous_on_tool != NONE:
        state.assigned[own.previous_on_tool].next_on_tool = cure
    if own.next_on_tool != NONE:
        state.assigned[own.next_on_tool].previous_on_tool = cure
    state.tool_use[own.tool].cursor = cure
    state.tool_use[own.tool].waiting -= state.cures[cure].lies_on != NONE


@compiled
def take_off_tool(state: SearchState, cure: int) -> None:
    own = state.assigned[cure]
    if own.previous_on_tool != NONE:
        state.assigned[own.previous_on_tool].next_on_tool = own.next_on_tool
    if own.next_on_tool != NONE:
        state.assigned[own.next_on_tool].previous_on_tool = own.previous_on_tool
    state.tool_use[own.tool].cursor = own.previous_on_tool if own.next_on_tool == NONE else own.next_on_tool
    state.tool_use[own.tool].waiting += state.cures[cure].lies_on != NONE


@inlined
def _shared_hold(state: SearchState, cure: int, forwards: bool) -> tuple[int, int]:
    """From the first step to the last of this cure and, in this direction, those on its tool in its load."""
    own = state.assigned[cure]
    load = own.load
    takes = own.takes
    frees = own.frees
    while state.rules.has_sharing and is_in(state, cure, load):
        own = state.assigned[cure]
        takes = min(takes, own.takes)
        frees = max(frees, own.frees)
        cure = own.next_on_tool if forwards else own.previous_on_tool
    return takes, frees


@compiled
def tool_busy_until(state: SearchState, index: int, tool: int, load: int, start: int) -> int:
    """NONE if the tool is free for `state.times`. The cures of one moulding must be neighbours on their tool."""
    cure = state.cures[index]
    assigned = state.assigned
    takes = state.times.takes
    frees = state.times.frees
    turnaround = state.tools[tool].turnaround
    if frees + turnaround > state.tool_windows[tool].end or (state.tool_use[tool].waiting and cure.lies_on != tool):
        return FAR
    if takes < state.tool_windows[tool].start:
        return state.tool_windows[tool].start
    earlier, later = neighbours_on_tool(state, tool, start)
    share = cure.tool_share
    while is_in(state, later, load):
        share += state.cures[later].tool_share
        if share > _WHOLE:
            return assigned[later].frees
        later = assigned[later].next_on_tool
    if not cure.opens and is_assigned(state, cure.previous):
        if earlier != cure.previous:
            return FAR
        takes = assigned[earlier].frees
    elif earlier != NONE:
        if not state.cures[earlier].closes and state.cures[earlier].moulding != cure.moulding:
            return FAR if later == NONE else assigned[later].frees
        freed = _shared_hold(state, earlier, False)[1]
        if turnaround and state.cures[earlier].moulding != cure.moulding:
            freed += turnaround
        if freed > takes:
            return freed
    if later != NONE:
        cuts_in = not state.cures[later].opens and state.cures[later].moulding != cure.moulding
        # Pinned cures are taken over first, ahead of the earlier cures that they share a tool with.
        cuts_in &= not state.task.verify or is_assigned(state, state.cures[later].previous)
        taken, freed = _shared_hold(state, later, True)
        gap = turnaround if turnaround and state.cures[later].moulding != cure.moulding else 0
        if cuts_in or taken < frees + gap:
            return freed + gap
    if not cure.closes and is_assigned(state, cure.following):
        if later != cure.following:
            return FAR if later == NONE else assigned[later].frees
        frees = assigned[later].takes
    span = closed_span(state, state.tools[tool], takes, frees)
    if span == NONE:
        return NONE
    return FAR if takes < state.times.takes else state.closed[span].end

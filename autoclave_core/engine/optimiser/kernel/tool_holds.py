"""The cures on each tool, as a list in order of start. Parts that share the tool in a load are neighbours in it."""

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records import FAR, NONE, SearchState
from autoclave_core.engine.optimiser.kernel.timetable import closed_span

_WHOLE = 1 + 1e-12  # a sum of shares is not exact


@compiled
def is_assigned(w: SearchState, cure: int) -> bool:
    return cure != NONE and w.assigned[cure].load >= 0


@compiled
def is_in(w: SearchState, cure: int, load: int) -> bool:
    return cure != NONE and w.assigned[cure].load == load


@inlined
def neighbours_on_tool(w: SearchState, tool: int, start: int) -> tuple[int, int]:
    """The last cure that starts before this minute, and the next. The walk goes on from where the last one ended."""
    assigned, use = w.assigned, w.tool_use[tool]
    later = use.cursor
    earlier = NONE if later == NONE else assigned[later].previous_on_tool
    while later != NONE and assigned[later].start < start:
        earlier, later = later, assigned[later].next_on_tool
    while earlier != NONE and assigned[earlier].start >= start:
        earlier, later = assigned[earlier].previous_on_tool, earlier
    use.cursor = earlier if later == NONE else later
    return earlier, later


@inlined
def sharer_in(w: SearchState, tool: int, load: int) -> int:
    """A cure that lies on the tool in this load."""
    later = neighbours_on_tool(w, tool, w.loads[load].start)[1] if w.rules.has_sharing else NONE
    return later if is_in(w, later, load) else NONE


@compiled
def put_on_tool(w: SearchState, cure: int) -> None:
    own = w.assigned[cure]
    own.previous_on_tool, own.next_on_tool = neighbours_on_tool(w, own.tool, own.start)
    if own.previous_on_tool != NONE:
        w.assigned[own.previous_on_tool].next_on_tool = cure
    if own.next_on_tool != NONE:
        w.assigned[own.next_on_tool].previous_on_tool = cure
    w.tool_use[own.tool].cursor = cure
    w.tool_use[own.tool].waiting -= w.cures[cure].lies_on != NONE


@compiled
def take_off_tool(w: SearchState, cure: int) -> None:
    own = w.assigned[cure]
    if own.previous_on_tool != NONE:
        w.assigned[own.previous_on_tool].next_on_tool = own.next_on_tool
    if own.next_on_tool != NONE:
        w.assigned[own.next_on_tool].previous_on_tool = own.previous_on_tool
    w.tool_use[own.tool].cursor = own.previous_on_tool if own.next_on_tool == NONE else own.next_on_tool
    w.tool_use[own.tool].waiting += w.cures[cure].lies_on != NONE


@inlined
def _shared_hold(w: SearchState, cure: int, forwards: bool) -> tuple[int, int]:
    """From the first step to the last of this cure and, in this direction, those on its tool in its load."""
    own = w.assigned[cure]
    load, takes, frees = own.load, own.takes, own.frees
    while w.rules.has_sharing and is_in(w, cure, load):
        own = w.assigned[cure]
        takes, frees = min(takes, own.takes), max(frees, own.frees)
        cure = own.next_on_tool if forwards else own.previous_on_tool
    return takes, frees


@compiled
def tool_busy_until(w: SearchState, index: int, tool: int, load: int, start: int) -> int:
    """NONE if the tool is free for `w.times`. The cures of one moulding must be neighbours on their tool."""
    cure, assigned, takes, frees = w.cures[index], w.assigned, w.times.takes, w.times.frees
    if frees > w.tool_fences[tool].end or (w.tool_use[tool].waiting and cure.lies_on != tool):
        return FAR
    if takes < w.tool_fences[tool].start:
        return w.tool_fences[tool].start
    earlier, later = neighbours_on_tool(w, tool, start)
    share = cure.tool_share
    while is_in(w, later, load):
        share += w.cures[later].tool_share
        if share > _WHOLE:
            return assigned[later].frees
        later = assigned[later].next_on_tool
    if not cure.opens and is_assigned(w, cure.previous):
        if earlier != cure.previous:
            return FAR
        takes = assigned[earlier].frees
    elif earlier != NONE:
        if not w.cures[earlier].closes and w.cures[earlier].moulding != cure.moulding:
            return FAR if later == NONE else assigned[later].frees
        freed = _shared_hold(w, earlier, False)[1]
        if freed > takes:
            return freed
    if later != NONE:
        cuts_in = not w.cures[later].opens and w.cures[later].moulding != cure.moulding
        # Pinned cures are taken over first, ahead of the earlier cures that they share a tool with.
        cuts_in &= not w.task.verify or is_assigned(w, w.cures[later].previous)
        taken, freed = _shared_hold(w, later, True)
        if cuts_in or taken < frees:
            return freed
    if not cure.closes and is_assigned(w, cure.following):
        if later != cure.following:
            return FAR if later == NONE else assigned[later].frees
        frees = assigned[later].takes
    span = closed_span(w, w.tools[tool], takes, frees)
    if span == NONE:
        return NONE
    return FAR if takes < w.times.takes else w.closed[span].end

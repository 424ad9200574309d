"""The rules of time. Each test answers with the start it was given, or else the next start worth trying."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import lane_position
from autoclave_core.engine.optimiser.kernel.records import NEVER, NONE, Record, SearchState


@compiled
def _step_end(w: SearchState, step: Record, ready: int) -> int:
    if not step.staffed:
        return min(ready + step.minutes, NEVER)
    done = w.worked[min(ready, len(w.worked) - 1)] + step.minutes
    return w.work_minutes[done - 1] + 1 if done <= len(w.work_minutes) else NEVER


@compiled
def _step_start(w: SearchState, step: Record, deadline: int) -> int:
    if not step.staffed:
        return max(deadline - step.minutes, -NEVER)
    done = w.worked[max(deadline, 0)] - step.minutes
    return w.work_minutes[done] if done >= 0 else -NEVER


@compiled
def _start_after(w: SearchState, cure: Record, first_step: int, ready: int) -> int:
    for index in range(first_step, cure.after_step):
        ready = _step_end(w, w.steps[index], ready) + w.rules.transfer
    return min(ready, NEVER)


@compiled
def is_assigned(w: SearchState, cure: int) -> bool:
    return cure != NONE and w.assigned[cure].load >= 0


@compiled
def route_allows(w: SearchState, cure: Record, start: int) -> int:
    """Release, out-time, shifts and the order's other cures. Where they allow the start, it fills `w.times`."""
    times, transfer = w.times, w.rules.transfer
    if start < cure.earliest:
        return cure.earliest
    begins, takes, laid_up = start, start, cure.laid_up
    for index in range(cure.after_step - 1, cure.first_step - 1, -1):
        begins = _step_start(w, w.steps[index], begins - transfer)
        takes = begins if index == cure.hold_step else takes
        laid_up = begins if index == cure.clock_step else laid_up
    finishes = frees = start + cure.minutes
    for index in range(cure.after_step, cure.end_step):
        finishes = _step_end(w, w.steps[index], finishes + transfer)
        frees = finishes if index == cure.free_step else frees
    times.begins, times.takes, times.frees, times.finishes = begins, 0 if cure.under_way else takes, frees, finishes
    if finishes >= NEVER or (
        is_assigned(w, cure.following) and finishes + transfer > w.assigned[cure.following].begins
    ):
        return NEVER
    ready = w.assigned[cure.previous].finishes + transfer if is_assigned(w, cure.previous) else cure.ready
    if begins < ready:
        return _start_after(w, cure, cure.first_step, ready)
    if start - laid_up > cure.out_minutes:
        return NEVER if cure.clock_step == NONE else _start_after(w, cure, cure.clock_step, start - cure.out_minutes)
    return start


@compiled
def closed_span(w: SearchState, resource: Record, start: int, end: int) -> int:
    """The first of a tool's or autoclave's closed spans that meets this one."""
    low, high = resource.first_closed, resource.end_closed
    while low < high:
        middle = (low + high) >> 1
        if w.closed[middle].end <= start:
            low = middle + 1
        else:
            high = middle
    return low if low < resource.end_closed and w.closed[low].start < end else NONE


@compiled
def _tool_busy_until(w: SearchState, index: int, tool: int) -> int:
    """NONE if the tool is free for `w.times`. The cures of one moulding must be neighbours on their tool."""
    cure, assigned, takes, frees = w.cures[index], w.assigned, w.times.takes, w.times.frees
    occupant = w.tools[tool].occupant
    if frees > w.tool_fences[tool].end or (occupant != NONE and occupant != index and assigned[occupant].load < 0):
        return NEVER
    if takes < w.tool_fences[tool].start:
        return w.tool_fences[tool].start
    earlier, later = NONE, w.first_on_tool[tool]
    while later != NONE and assigned[later].frees <= takes:
        earlier, later = later, assigned[later].next_on_tool
    if not cure.opens and is_assigned(w, cure.previous):
        if earlier != cure.previous:
            return NEVER
        takes = assigned[earlier].frees
    elif earlier != NONE and not w.cures[earlier].closes and w.cures[earlier].moulding != cure.moulding:
        return NEVER if later == NONE else assigned[later].frees
    if later != NONE:
        cuts_in = not w.cures[later].opens and w.cures[later].moulding != cure.moulding
        # Pinned cures are taken over first, ahead of the earlier cures that they share a tool with.
        cuts_in &= not w.task.verify or is_assigned(w, w.cures[later].previous)
        if cuts_in or assigned[later].takes < frees:
            return assigned[later].frees
    if not cure.closes and is_assigned(w, cure.following):
        if later != cure.following:
            return NEVER if later == NONE else assigned[later].frees
        frees = assigned[later].takes
    span = closed_span(w, w.tools[tool], takes, frees)
    if span == NONE:
        return NONE
    return NEVER if takes < w.times.takes else w.closed[span].end


@compiled
def tool_is_free(w: SearchState, cure: int, tool: int) -> bool:
    return _tool_busy_until(w, cure, tool) == NONE


@compiled
def cure_allows(w: SearchState, index: int, tool: int, start: int) -> int:
    cure = w.cures[index]
    later = route_allows(w, cure, start)
    if later != start:
        return later
    until = _tool_busy_until(w, index, tool)
    if until == NONE:
        return start
    return NEVER if cure.under_way else _start_after(w, cure, cure.hold_step, until)


@compiled
def autoclave_allows(w: SearchState, autoclave: int, start: int, minutes: int) -> int:
    fence, changeover = w.autoclave_fences[autoclave], w.rules.changeover
    start = max(start, fence.start)
    position = max(lane_position(w, autoclave, start) - 1, 0)
    while start + minutes <= fence.end:
        span = closed_span(w, w.autoclaves[autoclave], start, start + minutes)
        if span != NONE:
            start = w.closed[span].end
            continue
        if position == w.lane_sizes[autoclave]:
            return start
        load = w.loads[w.lanes[autoclave, position]]
        if start + minutes + changeover <= load.start:
            return start
        start = max(start, load.start + load.minutes + changeover)
        position += 1
    return NEVER


@compiled
def first_start(w: SearchState, cure: int, tool: int, autoclave: int, start: int) -> int:
    """The first start from this one on for a new load with this cure in it."""
    while start < NEVER:
        free = autoclave_allows(w, autoclave, start, w.cures[cure].minutes)
        start = cure_allows(w, cure, tool, free) if free < NEVER else NEVER
        if start == free:
            break
    return start

"""Moving a load in time or to another autoclave, pushing its neighbours aside."""

from autoclave_core.engine.optimiser.kernel.calendar import autoclave_allows, closed_span, cure_allows
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import delist, enlist, lane_position
from autoclave_core.engine.optimiser.kernel.records import NEVER, NONE, SearchState
from autoclave_core.engine.optimiser.kernel.ruin import list_members, queue
from autoclave_core.engine.optimiser.kernel.state import assign, touch_load, unassign

_LONGEST_PUSH = 6


@compiled
def lift(w: SearchState, load: int) -> None:
    """Take the load off its autoclave's timetable, cures and all."""
    touch_load(w, load)
    delist(w, load)


@compiled
def unassign_all(w: SearchState, load: int) -> int:
    count = list_members(w, load)
    for index in range(count):
        unassign(w, w.members[index])
    return count


@compiled
def set_down(w: SearchState, load: int, count: int, autoclave: int, start: int) -> None:
    """Put a lifted load back. On the same autoclave, the unseated cures in `w.members` stay where time allows."""
    record = w.loads[load]
    stays = record.autoclave == autoclave
    record.autoclave, record.start = autoclave, start
    enlist(w, load)
    for index in range(count):
        cure = w.members[index]
        own = w.assigned[cure]
        if stays and cure_allows(w, cure, own.tool, start) == start:
            assign(w, cure, load, own.tool, own.layer)
        else:
            queue(w, cure)


@compiled
def clear_of_downtime(w: SearchState, autoclave: int, start: int, minutes: int, forwards: bool) -> int:
    """The nearest start, in this direction, at which the autoclave is in use throughout; or NEVER."""
    fence = w.autoclave_fences[autoclave]
    while fence.start <= start <= fence.end - minutes:
        span = closed_span(w, w.autoclaves[autoclave], start, start + minutes)
        if span == NONE:
            return start
        start = w.closed[span].end if forwards else w.closed[span].start - minutes
    return NEVER


@compiled
def _push(w: SearchState, autoclave: int, position: int, edge: int, forwards: bool) -> bool:
    """Move the loads from this position on, in this direction, until they are clear of the edge."""
    changeover, step = w.rules.changeover, 1 if forwards else -1
    count = 0
    while 0 <= position < w.lane_sizes[autoclave]:
        load = w.loads[w.lanes[autoclave, position]]
        start = edge + changeover if forwards else edge - changeover - load.minutes
        if (start - load.start) * step <= 0:
            break
        start = clear_of_downtime(w, autoclave, start, load.minutes, forwards)
        if start == NEVER or load.anchors or count == _LONGEST_PUSH:
            return False
        w.pushes[count].load, w.pushes[count].start = w.lanes[autoclave, position], start
        edge = start + load.minutes if forwards else start
        position, count = position + step, count + 1
    # The farthest goes first, so that the lane stays in order.
    for index in range(count - 1, -1, -1):
        push = w.pushes[index]
        lift(w, push.load)
        set_down(w, push.load, unassign_all(w, push.load), autoclave, push.start)
    return True


@compiled
def make_room(w: SearchState, autoclave: int, start: int, minutes: int) -> int:
    """Free the autoclave for a load at about this start, and return the start; NEVER if it cannot be done."""
    fence = w.autoclave_fences[autoclave]
    wanted = max(fence.start, min(start, fence.end - minutes))
    start = clear_of_downtime(w, autoclave, wanted, minutes, True)
    if start == NEVER:
        start = clear_of_downtime(w, autoclave, wanted, minutes, False)
    if start == NEVER:
        return NEVER
    position = lane_position(w, autoclave, start)
    if _push(w, autoclave, position, start + minutes, True) and _push(w, autoclave, position - 1, start, False):
        return start
    return NEVER


@compiled
def move_load(w: SearchState, load: int, autoclave: int, start: int) -> bool:
    """For a lifted load. Cures that cannot follow it become pending."""
    start = make_room(w, autoclave, start, w.loads[load].minutes)
    if start < NEVER:
        set_down(w, load, unassign_all(w, load), autoclave, start)
    return start < NEVER


@compiled
def bring_forward(w: SearchState, load: int, autoclave: int, start: int) -> bool:
    """Move a load to the first start from this one on that suits all its cures and disturbs nothing else."""
    lift(w, load)
    count = unassign_all(w, load)
    while start < NEVER:
        tried = start = autoclave_allows(w, autoclave, start, w.loads[load].minutes)
        for index in range(count):
            if start == tried and start < NEVER:
                start = cure_allows(w, w.members[index], w.assigned[w.members[index]].tool, start)
        if start == tried and start < NEVER:
            set_down(w, load, count, autoclave, start)
            return True
    return False

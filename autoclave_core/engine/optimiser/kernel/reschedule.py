"""Changing a load's start, length or autoclave, and pushing its neighbours aside."""

import math

from autoclave_core.engine.optimiser.kernel.calendar import cure_allows, load_suits
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import (
    autoclave_allows,
    can_follow,
    lane_position,
    load_before,
    position_of,
)
from autoclave_core.engine.optimiser.kernel.records import FAR, Record, SearchState
from autoclave_core.engine.optimiser.kernel.state import assign, leave_unplanned, lift, open_load, queue, unassign_all
from autoclave_core.engine.optimiser.kernel.timetable import open_start, start_behind


@compiled
def return_to(w: SearchState, cure: int, load: int) -> bool:
    """Put a cure back on its tool and in its position, if the load's new times allow."""
    own = w.assigned[cure]
    suits = load_suits(w, cure, own.tool, load)
    if suits:
        assign(w, cure, load, own.tool, own.layer)
    return suits


@compiled
def give_up(w: SearchState, cure: int) -> None:
    """Leave a pending cure unplanned. If it had to stay, the iteration will be rejected."""
    leave_unplanned(w, cure)
    if w.lock_level[cure] and not w.task.verify:
        w.tally.ceiling = -math.inf


@compiled
def _set_down(w: SearchState, load: int, count: int, autoclave: int, start: int) -> None:
    """Put a lifted load back. On the same autoclave, the unassigned cures in `w.members` stay where time allows."""
    stays = w.loads[load].autoclave == autoclave
    open_load(w, load, autoclave, start)
    for index in range(count):
        if not (stays and return_to(w, w.members[index], load)):
            queue(w, w.members[index])


@compiled
def can_last(w: SearchState, load: int, minutes: int) -> bool:
    """Whether the autoclave allows the load this length, with nothing moved."""
    record = w.loads[load]
    autoclave, start = record.autoclave, record.start
    following = position_of(w, autoclave, load) + 1
    fits = can_follow(w, autoclave, record.family, start + minutes, following)
    return fits and open_start(w, autoclave, start, minutes, 0, True) == start


@compiled
def resize(w: SearchState, load: int, minutes: int) -> None:
    """Cures whose other steps find no new times are left unplanned, and so are all if the length is not allowed."""
    record, allowed = w.loads[load], can_last(w, load, minutes)
    count = unassign_all(w, load)
    if allowed:
        lift(w, load)
        record.minutes = minutes
        open_load(w, load, record.autoclave, record.start)
    for index in range(count):
        if not (allowed and return_to(w, w.members[index], load)):
            give_up(w, w.members[index])


@compiled
def _push(w: SearchState, autoclave: int, position: int, pusher: Record, start: int, forwards: bool) -> bool:
    """Move the loads from this position on, in this direction, until they are clear of `pusher` at this start."""
    pushes, count = w.entries[0], 0
    while 0 <= position < w.lane_sizes[autoclave]:
        load = w.loads[w.lanes[autoclave, position]]
        if forwards:
            if can_follow(w, autoclave, pusher.family, start + pusher.minutes, position):
                break
            changeover = w.changeovers[autoclave, pusher.family, load.family]
            start = start_behind(w, autoclave, changeover, start + pusher.minutes, load.start, load.minutes)
        else:
            start -= w.changeovers[autoclave, load.family, pusher.family].minutes + load.minutes
            if start >= load.start:
                break
            lead = w.changeovers[autoclave, load_before(w, autoclave, position).family, load.family].lead
            start = open_start(w, autoclave, start, load.minutes, lead, False)
        if start == FAR or load.anchors or count == w.tuning.longest_push:
            return False
        pushes[count].load, pushes[count].start = w.lanes[autoclave, position], start
        pusher, position, count = load, position + (1 if forwards else -1), count + 1
    # The farthest goes first, so that the lane stays in order.
    for index in range(count - 1, -1, -1):
        push = pushes[index]
        lift(w, push.load)
        _set_down(w, push.load, unassign_all(w, push.load), autoclave, push.start)
    return True


@compiled
def move_load(w: SearchState, load: int, autoclave: int, wanted: int) -> bool:
    """Make room for a lifted load at about this start, and put it there. Cures that cannot follow become pending."""
    record = w.loads[load]
    before = load_before(w, autoclave, lane_position(w, autoclave, wanted))
    lead = w.changeovers[autoclave, before.family, record.family].lead
    start = open_start(w, autoclave, wanted, record.minutes, lead, True)
    if start == FAR:
        start = open_start(w, autoclave, wanted, record.minutes, lead, False)
    if start == FAR:
        return False
    position = lane_position(w, autoclave, start)
    if not (
        _push(w, autoclave, position, record, start, True) and _push(w, autoclave, position - 1, record, start, False)
    ):
        return False
    _set_down(w, load, unassign_all(w, load), autoclave, start)
    return True


@compiled
def bring_forward(w: SearchState, load: int, autoclave: int, start: int) -> bool:
    """Move a load to the first start from this one on that suits each of its cures and disturbs nothing else."""
    lift(w, load)
    record, count = w.loads[load], unassign_all(w, load)
    while start < FAR:
        tried = start = autoclave_allows(w, autoclave, start, record.family, record.minutes)
        for index in range(count):
            if start == tried and start < FAR:
                cure = w.members[index]
                start = cure_allows(w, cure, w.assigned[cure].tool, start, record.minutes)
        if start == tried and start < FAR:
            _set_down(w, load, count, autoclave, start)
            return True
    return False

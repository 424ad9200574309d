"""Changing a load's start, length or autoclave, and pushing its neighbours aside."""

import math

from autoclave_core.engine.optimiser.kernel.calendar import load_suits, next_start_for_cure
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import (
    can_follow,
    load_before,
    next_start_on_autoclave,
    position_at,
    position_of,
)
from autoclave_core.engine.optimiser.kernel.prices import with_limits
from autoclave_core.engine.optimiser.kernel.records.fields import FAR
from autoclave_core.engine.optimiser.kernel.records.plan import LoadRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.state import assign, leave_unplanned, lift, open_load, queue, unassign_all
from autoclave_core.engine.optimiser.kernel.timetable import nearest_open_start, start_behind


@compiled
def return_to(state: SearchState, cure: int, load: int) -> bool:
    """Put a cure back on its tool and in its position, if the load's new times allow."""
    own = state.assigned[cure]
    suits = load_suits(state, cure, own.tool, load)
    if suits:
        assign(state, cure, load, own.tool, own.layer)
    return suits


@compiled
def give_up(state: SearchState, cure: int) -> None:
    """Leave a pending cure unplanned. If it had to stay, the iteration will be rejected."""
    leave_unplanned(state, cure)
    if state.lock_level[cure] and not state.task.verify:
        state.counters.ceiling = -math.inf


@compiled
def _set_down(state: SearchState, load: int, count: int, autoclave: int, start: int) -> None:
    """Put a lifted load back. On the same autoclave, the unassigned cures in `state.members` stay where time allows."""
    stays = state.loads[load].autoclave == autoclave
    open_load(state, load, autoclave, start)
    for index in range(count):
        if not (stays and return_to(state, state.members[index], load)):
            queue(state, state.members[index])


@compiled
def can_last(state: SearchState, load: int, minutes: int) -> bool:
    """Whether the autoclave allows the load this length, with nothing moved."""
    record = state.loads[load]
    autoclave = record.autoclave
    start = record.start
    following = position_of(state, autoclave, load) + 1
    fits = can_follow(state, autoclave, record.family, start + minutes, following)
    return fits and nearest_open_start(state, autoclave, start, minutes, 0, True) == start


@compiled
def resize(state: SearchState, load: int, minutes: int) -> None:
    """Give the load this length. Cures that find no new times are unplanned, and all if the length is refused."""
    record = state.loads[load]
    allowed = can_last(state, load, minutes)
    count = unassign_all(state, load)
    if allowed:
        lift(state, load)
        record.minutes = minutes
        open_load(state, load, record.autoclave, record.start)
    for index in range(count):
        if not (allowed and return_to(state, state.members[index], load)):
            give_up(state, state.members[index])


@compiled
def _push(state: SearchState, autoclave: int, position: int, pusher: LoadRecord, start: int, forwards: bool) -> bool:
    """Move the loads from this position on, in this direction, until they are clear of `pusher` at this start."""
    pushes = state.pushes
    count = 0
    while 0 <= position < state.list_sizes[autoclave]:
        load = state.loads[state.load_lists[autoclave, position]]
        if forwards:
            if can_follow(state, autoclave, pusher.family, start + pusher.minutes, position):
                break
            changeover = state.changeovers[autoclave, pusher.family, load.family]
            start = start_behind(state, autoclave, changeover, start + pusher.minutes, load.start, load.minutes)
        else:
            start -= state.changeovers[autoclave, load.family, pusher.family].minutes + load.minutes
            if start >= load.start:
                break
            lead = state.changeovers[autoclave, load_before(state, autoclave, position).family, load.family].lead
            start = nearest_open_start(state, autoclave, start, load.minutes, lead, False)
        if start == FAR or load.locked_cures or count == state.tuning.longest_push:
            return False
        pushes[count].load = state.load_lists[autoclave, position]
        pushes[count].start = start
        pusher = load
        position = position + (1 if forwards else -1)
        count = count + 1
    # The farthest goes first, so that the list stays in order.
    for index in range(count - 1, -1, -1):
        push = pushes[index]
        lift(state, push.load)
        _set_down(state, push.load, unassign_all(state, push.load), autoclave, push.start)
    return True


@compiled
def move_load(state: SearchState, load: int, autoclave: int, wanted: int) -> bool:
    """Make room for a lifted load at about this start, and put it there. Cures that cannot follow become pending."""
    record = state.loads[load]
    before = load_before(state, autoclave, position_at(state, autoclave, wanted))
    lead = state.changeovers[autoclave, before.family, record.family].lead
    start = nearest_open_start(state, autoclave, wanted, record.minutes, lead, True)
    if start == FAR:
        start = nearest_open_start(state, autoclave, wanted, record.minutes, lead, False)
    if start == FAR:
        return False
    position = position_at(state, autoclave, start)
    if not (
        _push(state, autoclave, position, record, start, True)
        and _push(state, autoclave, position - 1, record, start, False)
    ):
        return False
    _set_down(state, load, unassign_all(state, load), autoclave, start)
    return True


@compiled
def put_off(state: SearchState, load: int, margin: int) -> bool:
    """Move a load to the first start that suits it, from `margin` before the last one that its orders may wait for."""
    record = with_limits(state, load)
    return bring_forward(state, load, record.autoclave, max(record.wait_until - margin, 0))


@compiled
def bring_forward(state: SearchState, load: int, autoclave: int, start: int) -> bool:
    """Move a load to the first start from this one on that suits each of its cures and disturbs nothing else."""
    lift(state, load)
    record = state.loads[load]
    count = unassign_all(state, load)
    while start < FAR:
        tried = start = next_start_on_autoclave(state, autoclave, start, record.family, record.minutes)
        for index in range(count):
            if start == tried and start < FAR:
                cure = state.members[index]
                start = next_start_for_cure(state, cure, state.assigned[cure].tool, start, record.minutes)
        if start == tried and start < FAR:
            _set_down(state, load, count, autoclave, start)
            return True
    return False

"""The open loads in order of start: one lane for each autoclave, and one for each program."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records import FAR, Record, SearchState
from autoclave_core.engine.optimiser.kernel.timetable import changeover_fits, start_behind


@compiled
def program_lane(w: SearchState, program: int) -> int:
    return len(w.autoclaves) + program


@compiled
def lane_position(w: SearchState, lane: int, start: int) -> int:
    """How many of the lane's loads start before this minute."""
    low, high = 0, w.lane_sizes[lane]
    while low < high:
        middle = (low + high) >> 1
        if w.loads[w.lanes[lane, middle]].start < start:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def position_of(w: SearchState, lane: int, load: int) -> int:
    position = lane_position(w, lane, w.loads[load].start)
    while w.lanes[lane, position] != load:
        position += 1
    return position


@compiled
def load_before(w: SearchState, autoclave: int, position: int) -> Record:
    """Before the first comes the load that ran before the horizon."""
    return w.loads[w.lanes[autoclave, position - 1] if position else autoclave]


@compiled
def can_follow(w: SearchState, autoclave: int, family: int, end: int, position: int) -> bool:
    """Whether the load at this position, if there is one, can come next after a load that ends then."""
    if position == w.lane_sizes[autoclave]:
        return True
    load = w.loads[w.lanes[autoclave, position]]
    return changeover_fits(w, autoclave, w.changeovers[autoclave, family, load.family], end, load.start)


@compiled
def autoclave_allows(w: SearchState, autoclave: int, start: int, family: int, minutes: int) -> int:
    """The first start from this one on at which a load fits between the others."""
    fence, size = w.autoclave_fences[autoclave], w.lane_sizes[autoclave]
    for position in range(lane_position(w, autoclave, max(start, fence.start)), size + 1):
        before = load_before(w, autoclave, position)
        end, changeover = before.start + before.minutes, w.changeovers[autoclave, before.family, family]
        if end > fence.end:
            break
        if (
            position == size
            or max(start, end + changeover.minutes) + minutes <= w.loads[w.lanes[autoclave, position]].start
        ):
            first = start_behind(w, autoclave, changeover, end, start, minutes)
            if first < FAR and can_follow(w, autoclave, family, first + minutes, position):
                return first
    return FAR


@compiled
def _count_changeovers(w: SearchState, autoclave: int, first: int, end: int, sign: int) -> None:
    """Add to the totals (1), or take from them (-1), the changeovers before the loads at these positions."""
    for position in range(first, min(end, w.lane_sizes[autoclave])):
        before, load = load_before(w, autoclave, position), w.loads[w.lanes[autoclave, position]]
        load.changeover_cost = w.changeovers[autoclave, before.family, load.family].cost
        w.totals.cost += sign * load.changeover_cost
        w.totals.surrogate += sign * load.changeover_cost
        w.totals.broken += sign * (not can_follow(w, autoclave, before.family, before.start + before.minutes, position))


@compiled
def _lanes_of(w: SearchState, autoclave: int, program: int) -> tuple[int, int]:
    return autoclave, program_lane(w, program)


@compiled
def enlist(w: SearchState, load: int) -> None:
    record = w.loads[load]
    for lane in _lanes_of(w, record.autoclave, record.program):
        position, counts = lane_position(w, lane, record.start), w.rules.has_changeovers and lane == record.autoclave
        if counts:
            _count_changeovers(w, lane, position, position + 1, -1)
        for later in range(w.lane_sizes[lane], position, -1):
            w.lanes[lane, later] = w.lanes[lane, later - 1]
        w.lanes[lane, position] = load
        w.lane_sizes[lane] += 1
        if counts:
            _count_changeovers(w, lane, position, position + 2, 1)
    record.open = True


@compiled
def delist(w: SearchState, load: int) -> None:
    """Its neighbours get a new changeover, which may not fit: that shows in `totals.broken`."""
    record = w.loads[load]
    for lane in _lanes_of(w, record.autoclave, record.program):
        position, counts = position_of(w, lane, load), w.rules.has_changeovers and lane == record.autoclave
        if counts:
            _count_changeovers(w, lane, position, position + 2, -1)
        w.lane_sizes[lane] -= 1
        for later in range(position, w.lane_sizes[lane]):
            w.lanes[lane, later] = w.lanes[lane, later + 1]
        if counts:
            _count_changeovers(w, lane, position, position + 1, 1)
    record.open = False

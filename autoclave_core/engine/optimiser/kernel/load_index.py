"""The open loads in order of start: one lane for each autoclave, and one for each program."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records import SearchState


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
def _lanes_of(w: SearchState, autoclave: int, program: int) -> tuple[int, int]:
    return autoclave, program_lane(w, program)


@compiled
def enlist(w: SearchState, load: int) -> None:
    record = w.loads[load]
    for lane in _lanes_of(w, record.autoclave, record.program):
        position = lane_position(w, lane, record.start)
        for later in range(w.lane_sizes[lane], position, -1):
            w.lanes[lane, later] = w.lanes[lane, later - 1]
        w.lanes[lane, position] = load
        w.lane_sizes[lane] += 1
    record.open = True


@compiled
def delist(w: SearchState, load: int) -> None:
    record = w.loads[load]
    for lane in _lanes_of(w, record.autoclave, record.program):
        position = lane_position(w, lane, record.start)
        while w.lanes[lane, position] != load:
            position += 1
        w.lane_sizes[lane] -= 1
        for later in range(position, w.lane_sizes[lane]):
            w.lanes[lane, later] = w.lanes[lane, later + 1]
    record.open = False

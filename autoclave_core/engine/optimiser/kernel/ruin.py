"""Choosing which cures to take out of their loads."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import lane_position, program_lane
from autoclave_core.engine.optimiser.kernel.records import NONE, PENDING, SearchState
from autoclave_core.engine.optimiser.kernel.rng import below, chance
from autoclave_core.engine.optimiser.kernel.state import unassign


@compiled
def queue(w: SearchState, cure: int) -> None:
    w.pending[w.tally.pending] = cure
    w.tally.pending += 1


@compiled
def _eject_package(w: SearchState, cure: int) -> None:
    mate = cure
    while True:
        if w.assigned[mate].load != PENDING and not w.lock_level[mate] and not w.cures[mate].hopeless:
            unassign(w, mate)
            queue(w, mate)
        mate = w.cures[mate].package_mate
        if mate == cure:
            return


@compiled
def eject(w: SearchState, cure: int) -> None:
    """Its package goes with it and, half the time, its order's other cures, which hem it in."""
    _eject_package(w, cure)
    if (w.cures[cure].previous != NONE or w.cures[cure].following != NONE) and chance(w, 0.5):
        while w.cures[cure].previous != NONE:
            cure = w.cures[cure].previous
        while cure != NONE:
            _eject_package(w, cure)
            cure = w.cures[cure].following


@compiled
def list_members(w: SearchState, load: int) -> int:
    count, cure = 0, w.loads[load].first
    while cure != NONE:
        w.members[count] = cure
        count, cure = count + 1, w.assigned[cure].next_in_load
    return count


@compiled
def thin(w: SearchState, load: int, wanted: int) -> None:
    """Eject this many of the load's cures, at random."""
    count = list_members(w, load)
    for left in range(count, max(count - wanted, 0), -1):
        pick = below(w, left)
        eject(w, w.members[pick])
        w.members[pick] = w.members[left - 1]


@compiled
def empty(w: SearchState, load: int) -> None:
    thin(w, load, w.loads[load].count)


@compiled
def neighbour(w: SearchState, cure: int, start: int) -> int:
    """A load of the cure's program: one near this start, or any that the cure could be in on time."""
    record = w.cures[cure]
    lane = program_lane(w, record.program)
    here = lane_position(w, lane, start)
    first, end = here - 2, here + 3
    if chance(w, 0.55):
        first = min(here - 1, lane_position(w, lane, max(record.earliest, w.task.window_start)))
        end = max(here + 2, lane_position(w, lane, min(record.due, w.task.window_end)))
    first, end = max(first, 0), min(end, w.lane_sizes[lane])
    return w.lanes[lane, first + below(w, end - first)] if first < end else NONE


@compiled
def weak_neighbour(w: SearchState, cure: int, start: int, draws: int) -> int:
    """The emptiest of a few neighbours."""
    weakest, least = NONE, 2.0
    for _ in range(draws):
        load = neighbour(w, cure, start)
        if load != NONE and w.loads[load].count and not w.loads[load].sealed:
            fill = w.loads[load].area * w.autoclaves[w.loads[load].autoclave].per_area
            if fill < least:
                weakest, least = load, fill
    return weakest


@compiled
def thin_neighbours(w: SearchState, cure: int, start: int, loads: int) -> None:
    most = 1 + below(w, 3)
    for _ in range(loads):
        load = weak_neighbour(w, cure, start, 1 + chance(w, 0.2))
        if load != NONE:
            thin(w, load, 1 + below(w, most))


@compiled
def clear_space(w: SearchState, cure: int, start: int) -> None:
    """Thin a neighbouring load until it has the area for this cure."""
    for _ in range(4):
        load = neighbour(w, cure, start)
        if load == NONE or load == w.saved[cure].load:
            continue
        record = w.loads[load]
        if record.anchors or w.preference[cure, record.autoclave] == NONE or record.start < w.cures[cure].earliest:
            continue
        thin(w, load, 1 + below(w, 2))
        while record.count and record.area + w.cures[cure].package_area > w.autoclaves[record.autoclave].usable_area:
            thin(w, load, 1)
        return


@compiled
def eject_rivals(w: SearchState, cure: int, start: int) -> None:
    """Eject the cures just before and after this start on one of the cure's tools."""
    record = w.cures[cure]
    tool = w.tool_choices[record.first_tool + below(w, record.end_tool - record.first_tool)]
    earlier, later = NONE, w.first_on_tool[tool]
    while later != NONE and w.assigned[later].takes < start:
        earlier, later = later, w.assigned[later].next_on_tool
    if earlier != NONE and chance(w, 0.7):
        eject(w, earlier)
    if later != NONE and chance(w, 0.7):
        eject(w, later)


@compiled
def recall_unplanned(w: SearchState, program: int, start: int, wanted: int) -> None:
    """Give some unplanned cures of this program another chance."""
    for _ in range(min(4 * w.tally.unplanned, 8 * wanted)):
        cure = w.unplanned[below(w, w.tally.unplanned)]
        if wanted and w.cures[cure].program == program and w.cures[cure].earliest <= start:
            eject(w, cure)
            wanted -= 1

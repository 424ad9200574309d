"""Choosing which cures to take out of their loads."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import lane_position, program_lane
from autoclave_core.engine.optimiser.kernel.records import NONE, PENDING, Record, SearchState
from autoclave_core.engine.optimiser.kernel.rng import below, chance
from autoclave_core.engine.optimiser.kernel.state import list_members, queue, unassign
from autoclave_core.engine.optimiser.kernel.tool_holds import is_assigned, is_in, neighbours_on_tool, sharer_in

_RIVAL_LOADS = 8  # looked at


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
def _eject_sharers(w: SearchState, cure: int) -> None:
    """Parts that already lie on one tool always go together. Others that share one sometimes do, which frees it."""
    own, mate = w.assigned[cure], w.cures[cure].tool_mate
    if own.load >= 0 and chance(w, w.tuning.eject_sharers):
        load, sharer = own.load, sharer_in(w, own.tool, own.load)
        while is_in(w, sharer, load):
            following = w.assigned[sharer].next_on_tool
            _eject_package(w, sharer)
            sharer = following
    while mate != cure:
        _eject_package(w, mate)
        mate = w.cures[mate].tool_mate


@compiled
def eject(w: SearchState, cure: int) -> None:
    """Its package goes with it and, sometimes, its order's other cures, which hem it in."""
    if w.cures[cure].tool_share < 1:
        _eject_sharers(w, cure)
    _eject_package(w, cure)
    if (w.cures[cure].previous != NONE or w.cures[cure].following != NONE) and chance(w, w.tuning.eject_order):
        while w.cures[cure].previous != NONE:
            cure = w.cures[cure].previous
        while cure != NONE:
            _eject_package(w, cure)
            cure = w.cures[cure].following


@compiled
def random_autoclave(w: SearchState, cure: int) -> int:
    while True:
        autoclave = below(w, len(w.autoclaves))
        if w.preference[cure, autoclave] != NONE:
            return autoclave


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
    if chance(w, w.tuning.any_timely_neighbour):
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
        load = weak_neighbour(w, cure, start, 1 + chance(w, w.tuning.weaker_neighbour))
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
def eject_tool_rivals(w: SearchState, cure: int, start: int) -> None:
    """Eject the cures just before and after this start on one of the cure's tools."""
    record = w.cures[cure]
    tool = w.tool_choices[record.first_tool + below(w, record.end_tool - record.first_tool)]
    earlier, later = neighbours_on_tool(w, tool, start)
    if earlier != NONE and chance(w, w.tuning.eject_each_rival):
        eject(w, earlier)
    if later != NONE and chance(w, w.tuning.eject_each_rival):
        eject(w, later)


@compiled
def _uses_crew(w: SearchState, cure: int, step: Record, first: int, end: int) -> bool:
    for index in range(w.assigned[cure].spells):
        spell = w.work[cure, index]
        if w.steps[spell.step].crew == step.crew and spell.first < end and first < spell.end:
            return True
    return False


@compiled
def eject_crew_rivals(w: SearchState, index: int, start: int) -> None:
    """Eject a few cures, of any program, that have the people whom one of this cure's steps would need then."""
    cure = w.cures[index]
    rank = cure.first_step + below(w, cure.end_step - cure.first_step)
    if rank == cure.end_step or not w.steps[rank].counted or start >= w.rules.horizon:
        return
    step, before = w.steps[rank], rank < cure.after_step
    edge = w.worked[step.crew, max(start, 0) if before else min(max(start, 0) + cure.minutes, w.rules.horizon)]
    first, wanted = edge - 2 * step.minutes * before, 1 + below(w, 4)
    w.tally.leader = index
    for _ in range(_RIVAL_LOADS):
        autoclave = below(w, len(w.autoclaves))
        position = lane_position(w, autoclave, start) + below(w, 4) - 1
        if 0 <= position < w.lane_sizes[autoclave]:
            count = list_members(w, w.lanes[autoclave, position])
            offset = below(w, count)
            for turn in range(count):
                rival = w.members[(turn + offset) % count]
                if wanted and is_assigned(w, rival) and _uses_crew(w, rival, step, first, first + 2 * step.minutes):
                    eject(w, rival)
                    wanted -= 1
                    break


@compiled
def recall_unplanned(w: SearchState, program: int, start: int, wanted: int) -> None:
    """Give some unplanned cures of this program another chance."""
    for _ in range(min(4 * w.tally.unplanned, 8 * wanted)):
        cure = w.unplanned[below(w, w.tally.unplanned)]
        if wanted and w.cures[cure].program == program and w.cures[cure].earliest <= start:
            eject(w, cure)
            wanted -= 1

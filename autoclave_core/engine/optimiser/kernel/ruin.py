"""Choosing which cures to take out of their loads."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import position_at, program_list
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.plan import PENDING
from autoclave_core.engine.optimiser.kernel.records.plant import StepRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.rng import below, chance
from autoclave_core.engine.optimiser.kernel.state import list_members, queue, unassign
from autoclave_core.engine.optimiser.kernel.tool_holds import is_assigned, is_in, neighbours_on_tool, sharer_in

_RIVAL_LOADS = 8  # looked at


@compiled
def _eject_package(state: SearchState, cure: int) -> None:
    other = cure
    while True:
        if state.assigned[other].load != PENDING and not state.lock_level[other] and not state.cures[other].hopeless:
            unassign(state, other)
            queue(state, other)
        other = state.cures[other].next_in_package
        if other == cure:
            return


@compiled
def _eject_sharers(state: SearchState, cure: int) -> None:
    """Eject the parts that already lie on the cure's tool, and sometimes those that only share it."""
    own = state.assigned[cure]
    other = state.cures[cure].next_lying_with
    if own.load >= 0 and chance(state, state.tuning.eject_sharers):
        load = own.load
        sharer = sharer_in(state, own.tool, own.load)
        while is_in(state, sharer, load):
            following = state.assigned[sharer].next_on_tool
            _eject_package(state, sharer)
            sharer = following
    while other != cure:
        _eject_package(state, other)
        other = state.cures[other].next_lying_with


@compiled
def eject(state: SearchState, cure: int) -> None:
    """Make the cure pending. Its package goes with it and, sometimes, its order's other cures, which hem it in."""
    if state.cures[cure].tool_share < 1:
        _eject_sharers(state, cure)
    _eject_package(state, cure)
    if (state.cures[cure].previous != NONE or state.cures[cure].following != NONE) and chance(
        state, state.tuning.eject_order
    ):
        while state.cures[cure].previous != NONE:
            cure = state.cures[cure].previous
        while cure != NONE:
            _eject_package(state, cure)
            cure = state.cures[cure].following


@compiled
def random_autoclave(state: SearchState, cure: int) -> int:
    while True:
        autoclave = below(state, len(state.autoclaves))
        if state.preference[cure, autoclave] != NONE:
            return autoclave


@compiled
def thin(state: SearchState, load: int, wanted: int) -> None:
    """Eject this many of the load's cures, at random."""
    count = list_members(state, load)
    for left in range(count, max(count - wanted, 0), -1):
        pick = below(state, left)
        eject(state, state.members[pick])
        state.members[pick] = state.members[left - 1]


@compiled
def empty(state: SearchState, load: int) -> None:
    thin(state, load, state.loads[load].count)


@compiled
def neighbour(state: SearchState, cure: int, start: int) -> int:
    """A load of the cure's program: one near this start, or any that the cure could be in on time."""
    record = state.cures[cure]
    load_list = program_list(state, record.program)
    here = position_at(state, load_list, start)
    first = here - 2
    end = here + 3
    if chance(state, state.tuning.any_timely_neighbour):
        first = min(here - 1, position_at(state, load_list, max(record.earliest, state.task.window_start)))
        end = max(here + 2, position_at(state, load_list, min(record.due, state.task.window_end)))
    first = max(first, 0)
    end = min(end, state.list_sizes[load_list])
    return state.load_lists[load_list, first + below(state, end - first)] if first < end else NONE


@compiled
def weak_neighbour(state: SearchState, cure: int, start: int, draws: int) -> int:
    """The emptiest of a few neighbours."""
    weakest = NONE
    least = 2.0
    for _ in range(draws):
        load = neighbour(state, cure, start)
        if load != NONE and state.loads[load].count and not state.loads[load].sealed:
            fill = state.loads[load].area * state.autoclaves[state.loads[load].autoclave].per_area
            if fill < least:
                weakest = load
                least = fill
    return weakest


@compiled
def thin_neighbours(state: SearchState, cure: int, start: int, loads: int) -> None:
    most = 1 + below(state, 3)
    for _ in range(loads):
        load = weak_neighbour(state, cure, start, 1 + chance(state, state.tuning.weaker_neighbour))
        if load != NONE:
            thin(state, load, 1 + below(state, most))


@compiled
def clear_space(state: SearchState, cure: int, start: int) -> None:
    """Thin a neighbouring load until it has the area for this cure."""
    for _ in range(4):
        load = neighbour(state, cure, start)
        if load == NONE or load == state.saved[cure].load:
            continue
        record = state.loads[load]
        if (
            record.locked_cures
            or state.preference[cure, record.autoclave] == NONE
            or record.start < state.cures[cure].earliest
        ):
            continue
        thin(state, load, 1 + below(state, 2))
        while (
            record.count
            and record.area + state.cures[cure].package_area > state.autoclaves[record.autoclave].usable_area
        ):
            thin(state, load, 1)
        return


@compiled
def eject_tool_rivals(state: SearchState, cure: int, start: int) -> None:
    """Eject the cures just before and after this start on one of the cure's tools."""
    record = state.cures[cure]
    tool = state.tool_choices[record.first_tool + below(state, record.end_tool - record.first_tool)]
    earlier, later = neighbours_on_tool(state, tool, start)
    if earlier != NONE and chance(state, state.tuning.eject_each_rival):
        eject(state, earlier)
    if later != NONE and chance(state, state.tuning.eject_each_rival):
        eject(state, later)


@compiled
def _uses_crew(state: SearchState, cure: int, step: StepRecord, first: int, end: int) -> bool:
    for index in range(state.assigned[cure].spells):
        spell = state.work[cure, index]
        if state.steps[spell.step].crew == step.crew and spell.first < end and first < spell.end:
            return True
    return False


@compiled
def eject_crew_rivals(state: SearchState, index: int, start: int) -> None:
    """Eject a few cures, of any program, that have the people whom one of this cure's steps would need then."""
    cure = state.cures[index]
    rank = cure.first_step + below(state, cure.end_step - cure.first_step)
    if rank == cure.end_step or not state.steps[rank].counted or start >= state.rules.horizon:
        return
    step = state.steps[rank]
    before = rank < cure.after_step
    edge = state.worked[step.crew, max(start, 0) if before else min(max(start, 0) + cure.minutes, state.rules.horizon)]
    first = edge - 2 * step.minutes * before
    wanted = 1 + below(state, 4)
    state.counters.leader = index
    for _ in range(_RIVAL_LOADS):
        autoclave = below(state, len(state.autoclaves))
        position = position_at(state, autoclave, start) + below(state, 4) - 1
        if 0 <= position < state.list_sizes[autoclave]:
            count = list_members(state, state.load_lists[autoclave, position])
            offset = below(state, count)
            for turn in range(count):
                rival = state.members[(turn + offset) % count]
                if (
                    wanted
                    and is_assigned(state, rival)
                    and _uses_crew(state, rival, step, first, first + 2 * step.minutes)
                ):
                    eject(state, rival)
                    wanted -= 1
                    break


@compiled
def recall_unplanned(state: SearchState, program: int, start: int, wanted: int) -> None:
    """Give some unplanned cures of this program another chance."""
    for _ in range(min(4 * state.counters.unplanned, 8 * wanted)):
        cure = state.unplanned[below(state, state.counters.unplanned)]
        if wanted and state.cures[cure].program == program and state.cures[cure].earliest <= start:
            eject(state, cure)
            wanted -= 1

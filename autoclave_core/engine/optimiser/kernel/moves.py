"""The kinds of change that the search tries. Each leaves some cures pending, or says that it cannot be made."""

from autoclave_core.engine.optimiser.kernel.calendar import next_start_for_route
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import position_at
from autoclave_core.engine.optimiser.kernel.opening import random_start
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.search import ROUGH
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import bring_forward, move_load, put_off
from autoclave_core.engine.optimiser.kernel.rng import below, chance, nudge, uniform
from autoclave_core.engine.optimiser.kernel.ruin import (
    clear_space,
    eject,
    eject_crew_rivals,
    eject_tool_rivals,
    empty,
    random_autoclave,
    recall_unplanned,
    thin,
    thin_neighbours,
    weak_neighbour,
)
from autoclave_core.engine.optimiser.kernel.state import lift, new_load


@compiled
def _cycle(state: SearchState, cure: int) -> int:
    return state.cures[cure].minutes + state.rules.changeover


@compiled
def _slot_near(state: SearchState, cure: int, autoclave: int, start: int) -> int:
    """Return a start near this one: often right beside another load, which leaves no gap too short to use."""
    position = position_at(state, autoclave, start) - below(state, 2)
    if not 0 <= position < state.list_sizes[autoclave] or chance(state, state.tuning.start_between_loads):
        return start
    load = state.loads[state.load_lists[autoclave, position]]
    record = state.cures[cure]
    if load.start < start:
        return load.start + load.minutes + state.changeovers[autoclave, load.family, record.family].minutes
    return load.start - record.minutes - state.changeovers[autoclave, record.family, load.family].minutes


@compiled
def _regroup(state: SearchState, cure: int, start: int) -> bool:
    load = state.assigned[cure].load
    eject(state, cure)
    if load >= 0:
        thin(state, load, below(state, 2))
    if state.rules.has_crews and chance(state, state.tuning.eject_crew_rivals):
        eject_crew_rivals(state, cure, start)
    if chance(state, state.tuning.eject_tool_rivals):
        eject_tool_rivals(state, cure, start + nudge(state, 8 * _cycle(state, cure)))
    if chance(state, state.tuning.clear_space):
        state.counters.avoid_own_load = cure
        clear_space(state, cure, start)
        thin_neighbours(state, cure, start, below(state, 3))
    else:
        thin_neighbours(state, cure, start, 1 + below(state, 3))
    return True


@compiled
def _dissolve(state: SearchState, cure: int, start: int) -> bool:
    load = weak_neighbour(state, cure, start, 1 + below(state, 4))
    if load == NONE or state.loads[load].locked_cures:
        return False
    empty(state, load)
    if chance(state, state.tuning.close_dissolved):
        lift(state, load)
    thin_neighbours(state, cure, start, below(state, 4))
    return True


@compiled
def _evict(state: SearchState, autoclave: int, start: int) -> int:
    """Break up the autoclave's next load from this start on, and return when it began."""
    position = position_at(state, autoclave, start)
    if position == state.list_sizes[autoclave] or state.loads[state.load_lists[autoclave, position]].locked_cures:
        return start
    load = state.load_lists[autoclave, position]
    empty(state, load)
    lift(state, load)
    return state.loads[load].start


@compiled
def _nearest_timely(state: SearchState, cure: int, start: int) -> int:
    """A start from this one on that suits the cure's own steps, or else its earliest."""
    for _ in range(4):
        later = (
            next_start_for_route(state, state.cures[cure], start, state.cures[cure].minutes, ROUGH)
            if start < state.rules.horizon
            else FAR
        )
        if later == start:
            return start
        start = later
    return state.cures[cure].earliest


@compiled
def _open_new_load(state: SearchState, cure: int, start: int) -> bool:
    """Open a load for the cure, perhaps in the place of others."""
    autoclave = random_autoclave(state, cure)
    for _ in range(below(state, 3)):
        load = weak_neighbour(state, cure, start, 1 + below(state, 3))
        if load != NONE and not state.loads[load].locked_cures:
            empty(state, load)
            lift(state, load)
    eject(state, cure)
    start = (
        random_start(state, state.cures[cure])
        if chance(state, state.tuning.open_anywhen)
        else start + nudge(state, 6 * _cycle(state, cure))
    )
    start = _slot_near(state, cure, autoclave, start)
    if chance(state, state.tuning.open_in_place_of):
        start = _evict(state, autoclave, start)
    start = _nearest_timely(state, cure, start)
    if state.saved[cure].load < 0 and chance(state, state.tuning.clear_for_unplanned):
        eject_tool_rivals(state, cure, start)
        if chance(state, state.tuning.clear_for_unplanned):
            _evict(state, autoclave, start - _cycle(state, cure))
    load = state.counters.favourite = new_load(state, cure)
    if load == NONE or not move_load(state, load, autoclave, start):
        return False
    thin_neighbours(state, cure, state.loads[load].start, below(state, 4))
    recall_unplanned(state, state.cures[cure].program, state.loads[load].start, 1 + below(state, 16))
    return True


@compiled
def _shift(state: SearchState, cure: int, load: int) -> bool:
    record = state.loads[load]
    home = state.cures[cure].home_start
    if state.task.room_share and chance(state, state.tuning.put_off_or_go):
        if chance(state, 0.5):
            return put_off(state, load, abs(nudge(state, 6 * _cycle(state, cure))))
        return bring_forward(state, load, record.autoclave, 0)
    if chance(state, state.tuning.bring_forward):
        return bring_forward(state, load, record.autoclave, record.start - abs(nudge(state, 4 * _cycle(state, cure))))
    start = record.start + nudge(state, 2 * _cycle(state, cure))
    if state.cures[cure].home_autoclave == record.autoclave and home != record.start:
        start = home
    lift(state, load)
    return move_load(state, load, record.autoclave, start)


@compiled
def _relocate(state: SearchState, cure: int, load: int) -> bool:
    record = state.loads[load]
    autoclave = record.autoclave if chance(state, state.tuning.relocate_in_time_only) else random_autoclave(state, cure)
    changes = autoclave != record.autoclave
    lift(state, load)
    start = _slot_near(state, cure, autoclave, record.start + nudge(state, 6 * _cycle(state, cure)))
    if not move_load(state, load, autoclave, start):
        return False
    if changes:
        state.counters.favourite = load
    thin_neighbours(state, cure, start, below(state, 3))
    return True


@compiled
def _swap(state: SearchState, cure: int, load: int) -> bool:
    """Make two loads trade places."""
    record = state.loads[load]
    home = record.autoclave
    start = record.start
    autoclave = home if chance(state, state.tuning.swap_in_time_only) else random_autoclave(state, cure)
    position = position_at(state, autoclave, start) + below(state, 5) - 2
    if not 0 <= position < state.list_sizes[autoclave]:
        return False
    other = state.load_lists[autoclave, position]
    if other == load or state.loads[other].locked_cures:
        return False
    other_start = state.loads[other].start
    longer_by = state.loads[other].minutes - record.minutes
    lift(state, load)
    lift(state, other)
    # On one autoclave the pair keeps its outer edges.
    if autoclave == home and other_start > start:
        other_start += longer_by
    elif autoclave == home:
        start -= longer_by
    return move_load(state, load, autoclave, other_start) and move_load(state, other, home, start)


@compiled
def _avoidable_cost(state: SearchState, cure: int) -> float:
    return state.assigned[cure].cost - state.cures[cure].least_late


@compiled
def _pick_cure(state: SearchState) -> int:
    """Any cure, with some favour for the unplanned and the late."""
    if state.counters.unplanned and chance(state, state.tuning.pick_unplanned):
        return state.unplanned[below(state, state.counters.unplanned)]
    cure = state.movable[below(state, state.counters.movable)]
    for _ in range(state.tuning.costly_draws if chance(state, state.tuning.pick_costly) else 0):
        rival = state.movable[below(state, state.counters.movable)]
        cure = rival if _avoidable_cost(state, rival) > _avoidable_cost(state, cure) else cure
    return cure


@compiled
def perturb(state: SearchState) -> bool:
    """Make one random change around a cure: where it is, or if it is late or unplanned, where it should be."""
    cure = _pick_cure(state)
    load = state.assigned[cure].load
    tuning = state.tuning
    settled = load >= 0 and (_avoidable_cost(state, cure) <= 0 or chance(state, tuning.stay_though_late))
    start = state.counters.focus = state.loads[load].start if settled else random_start(state, state.cures[cure])
    regrouping = tuning.regroup + tuning.dissolve + tuning.open_load
    draw = uniform(state) * (regrouping + tuning.shift + tuning.relocate + tuning.swap)
    if draw < tuning.regroup:
        made = _regroup(state, cure, start)
    elif draw < tuning.regroup + tuning.dissolve:
        made = _dissolve(state, cure, start)
    elif draw < regrouping or load < 0:
        made = _open_new_load(state, cure, start)
    elif state.loads[load].locked_cures:
        made = False
    elif draw < regrouping + tuning.shift:
        made = _shift(state, cure, load)
    elif draw < regrouping + tuning.shift + tuning.relocate:
        made = _relocate(state, cure, load)
    else:
        made = _swap(state, cure, load)
    if made and state.counters.unplanned:
        recall_unplanned(state, state.cures[cure].program, start + _cycle(state, cure), below(state, 5))
    return made

"""The kinds of change that the search tries. Each leaves some cures pending, or says that it cannot be made."""

from autoclave_core.engine.optimiser.kernel.calendar import route_allows
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import lane_position
from autoclave_core.engine.optimiser.kernel.opening import random_start
from autoclave_core.engine.optimiser.kernel.records import FAR, NONE, ROUGH, SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import bring_forward, move_load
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
def _cycle(w: SearchState, cure: int) -> int:
    return w.cures[cure].minutes + w.rules.changeover


@compiled
def _slot_near(w: SearchState, cure: int, autoclave: int, start: int) -> int:
    """Often right beside another load, which leaves no gap too short to use."""
    position = lane_position(w, autoclave, start) - below(w, 2)
    if not 0 <= position < w.lane_sizes[autoclave] or chance(w, w.tuning.start_between_loads):
        return start
    load, record = w.loads[w.lanes[autoclave, position]], w.cures[cure]
    if load.start < start:
        return load.start + load.minutes + w.changeovers[autoclave, load.family, record.family].minutes
    return load.start - record.minutes - w.changeovers[autoclave, record.family, load.family].minutes


@compiled
def _regroup(w: SearchState, cure: int, start: int) -> bool:
    load = w.assigned[cure].load
    eject(w, cure)
    if load >= 0:
        thin(w, load, below(w, 2))
    if w.rules.has_crews and chance(w, w.tuning.eject_crew_rivals):
        eject_crew_rivals(w, cure, start)
    if chance(w, w.tuning.eject_tool_rivals):
        eject_tool_rivals(w, cure, start + nudge(w, 8 * _cycle(w, cure)))
    if chance(w, w.tuning.clear_space):
        w.tally.avoid_own_load = cure
        clear_space(w, cure, start)
        thin_neighbours(w, cure, start, below(w, 3))
    else:
        thin_neighbours(w, cure, start, 1 + below(w, 3))
    return True


@compiled
def _dissolve(w: SearchState, cure: int, start: int) -> bool:
    load = weak_neighbour(w, cure, start, 1 + below(w, 4))
    if load == NONE or w.loads[load].anchors:
        return False
    empty(w, load)
    if chance(w, w.tuning.close_dissolved):
        lift(w, load)
    thin_neighbours(w, cure, start, below(w, 4))
    return True


@compiled
def _evict(w: SearchState, autoclave: int, start: int) -> int:
    """Break up the autoclave's next load from this start on, and return when it began."""
    position = lane_position(w, autoclave, start)
    if position == w.lane_sizes[autoclave] or w.loads[w.lanes[autoclave, position]].anchors:
        return start
    load = w.lanes[autoclave, position]
    empty(w, load)
    lift(w, load)
    return w.loads[load].start


@compiled
def _nearest_timely(w: SearchState, cure: int, start: int) -> int:
    """A start from this one on that suits the cure's own steps, or else its earliest."""
    for _ in range(4):
        later = route_allows(w, w.cures[cure], start, w.cures[cure].minutes, ROUGH) if start < w.rules.horizon else FAR
        if later == start:
            return start
        start = later
    return w.cures[cure].earliest


@compiled
def _open_new_load(w: SearchState, cure: int, start: int) -> bool:
    """Open a load for the cure, perhaps in the place of others."""
    autoclave = random_autoclave(w, cure)
    for _ in range(below(w, 3)):
        load = weak_neighbour(w, cure, start, 1 + below(w, 3))
        if load != NONE and not w.loads[load].anchors:
            empty(w, load)
            lift(w, load)
    eject(w, cure)
    start = (
        random_start(w, w.cures[cure]) if chance(w, w.tuning.open_anywhen) else start + nudge(w, 6 * _cycle(w, cure))
    )
    start = _slot_near(w, cure, autoclave, start)
    if chance(w, w.tuning.open_in_place_of):
        start = _evict(w, autoclave, start)
    start = _nearest_timely(w, cure, start)
    if w.saved[cure].load < 0 and chance(w, w.tuning.clear_for_unplanned):
        eject_tool_rivals(w, cure, start)
        if chance(w, w.tuning.clear_for_unplanned):
            _evict(w, autoclave, start - _cycle(w, cure))
    load = w.tally.favourite = new_load(w, cure)
    if load == NONE or not move_load(w, load, autoclave, start):
        return False
    thin_neighbours(w, cure, w.loads[load].start, below(w, 4))
    recall_unplanned(w, w.cures[cure].program, w.loads[load].start, 1 + below(w, 16))
    return True


@compiled
def _shift(w: SearchState, cure: int, load: int) -> bool:
    record, home = w.loads[load], w.cures[cure].home_start
    if chance(w, w.tuning.bring_forward):
        return bring_forward(w, load, record.autoclave, record.start - abs(nudge(w, 4 * _cycle(w, cure))))
    start = record.start + nudge(w, 2 * _cycle(w, cure))
    if w.cures[cure].home_autoclave == record.autoclave and home != record.start:
        start = home
    lift(w, load)
    return move_load(w, load, record.autoclave, start)


@compiled
def _relocate(w: SearchState, cure: int, load: int) -> bool:
    record = w.loads[load]
    autoclave = record.autoclave if chance(w, w.tuning.relocate_in_time_only) else random_autoclave(w, cure)
    changes = autoclave != record.autoclave
    lift(w, load)
    start = _slot_near(w, cure, autoclave, record.start + nudge(w, 6 * _cycle(w, cure)))
    if not move_load(w, load, autoclave, start):
        return False
    if changes:
        w.tally.favourite = load
    thin_neighbours(w, cure, start, below(w, 3))
    return True


@compiled
def _swap(w: SearchState, cure: int, load: int) -> bool:
    """Two loads trade places."""
    record = w.loads[load]
    home, start = record.autoclave, record.start
    autoclave = home if chance(w, w.tuning.swap_in_time_only) else random_autoclave(w, cure)
    position = lane_position(w, autoclave, start) + below(w, 5) - 2
    if not 0 <= position < w.lane_sizes[autoclave]:
        return False
    other = w.lanes[autoclave, position]
    if other == load or w.loads[other].anchors:
        return False
    other_start, longer_by = w.loads[other].start, w.loads[other].minutes - record.minutes
    lift(w, load)
    lift(w, other)
    # On one autoclave the pair keeps its outer edges.
    if autoclave == home and other_start > start:
        other_start += longer_by
    elif autoclave == home:
        start -= longer_by
    return move_load(w, load, autoclave, other_start) and move_load(w, other, home, start)


@compiled
def _avoidable_cost(w: SearchState, cure: int) -> float:
    return w.assigned[cure].cost - w.cures[cure].least_late


@compiled
def _pick_cure(w: SearchState) -> int:
    """Any cure, with some favour for the unplanned and the late."""
    if w.tally.unplanned and chance(w, w.tuning.pick_unplanned):
        return w.unplanned[below(w, w.tally.unplanned)]
    cure = w.movable[below(w, w.tally.movable)]
    for _ in range(w.tuning.costly_draws if chance(w, w.tuning.pick_costly) else 0):
        rival = w.movable[below(w, w.tally.movable)]
        cure = rival if _avoidable_cost(w, rival) > _avoidable_cost(w, cure) else cure
    return cure


@compiled
def perturb(w: SearchState) -> bool:
    """Make one random change around a cure: where it is, or if it is late or unplanned, where it should be."""
    cure = _pick_cure(w)
    load, tuning = w.assigned[cure].load, w.tuning
    settled = load >= 0 and (_avoidable_cost(w, cure) <= 0 or chance(w, tuning.stay_though_late))
    start = w.tally.focus = w.loads[load].start if settled else random_start(w, w.cures[cure])
    regrouping = tuning.regroup + tuning.dissolve + tuning.open_load
    draw = uniform(w) * (regrouping + tuning.shift + tuning.relocate + tuning.swap)
    if draw < tuning.regroup:
        made = _regroup(w, cure, start)
    elif draw < tuning.regroup + tuning.dissolve:
        made = _dissolve(w, cure, start)
    elif draw < regrouping or load < 0:
        made = _open_new_load(w, cure, start)
    elif w.loads[load].anchors:
        made = False
    elif draw < regrouping + tuning.shift:
        made = _shift(w, cure, load)
    elif draw < regrouping + tuning.shift + tuning.relocate:
        made = _relocate(w, cure, load)
    else:
        made = _swap(w, cure, load)
    if made and w.tally.unplanned:
        recall_unplanned(w, w.cures[cure].program, start + _cycle(w, cure), below(w, 5))
    return made

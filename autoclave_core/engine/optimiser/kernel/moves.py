"""The kinds of change that the search tries. Each leaves some cures pending, or says that it cannot be made."""

from autoclave_core.engine.optimiser.kernel.calendar import route_allows
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import lane_position
from autoclave_core.engine.optimiser.kernel.opening import random_start
from autoclave_core.engine.optimiser.kernel.records import NEVER, NONE, SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import bring_forward, lift, make_room, move_load
from autoclave_core.engine.optimiser.kernel.rng import below, chance, nudge, uniform
from autoclave_core.engine.optimiser.kernel.ruin import (
    clear_space,
    eject,
    eject_rivals,
    empty,
    recall_unplanned,
    thin,
    thin_neighbours,
    weak_neighbour,
)
from autoclave_core.engine.optimiser.kernel.state import open_load


@compiled
def _cycle(w: SearchState, cure: int) -> int:
    return w.cures[cure].minutes + w.rules.changeover


@compiled
def _random_autoclave(w: SearchState, cure: int) -> int:
    while True:
        autoclave = below(w, len(w.autoclaves))
        if w.preference[cure, autoclave] != NONE:
            return autoclave


@compiled
def _slot_near(w: SearchState, cure: int, autoclave: int, start: int) -> int:
    """Often right beside another load, which leaves no gap too short to use."""
    position = lane_position(w, autoclave, start) - below(w, 2)
    if not 0 <= position < w.lane_sizes[autoclave] or chance(w, 0.35):
        return start
    load = w.loads[w.lanes[autoclave, position]]
    return load.start + load.minutes + w.rules.changeover if load.start < start else load.start - _cycle(w, cure)


@compiled
def _regroup(w: SearchState, cure: int, start: int) -> bool:
    load = w.assigned[cure].load
    eject(w, cure)
    if load >= 0:
        thin(w, load, below(w, 2))
    if chance(w, 0.2):
        eject_rivals(w, cure, start + nudge(w, 8 * _cycle(w, cure)))
    if chance(w, 0.8):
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
    if chance(w, 0.5):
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
        later = route_allows(w, w.cures[cure], start) if start < w.rules.horizon else NEVER
        if later == start:
            return start
        start = later
    return w.cures[cure].earliest


@compiled
def _open_new_load(w: SearchState, cure: int, start: int) -> bool:
    """Open a load for the cure, perhaps in the place of others."""
    autoclave = _random_autoclave(w, cure)
    for _ in range(below(w, 3)):
        load = weak_neighbour(w, cure, start, 1 + below(w, 3))
        if load != NONE and not w.loads[load].anchors:
            empty(w, load)
            lift(w, load)
    eject(w, cure)
    start = random_start(w, w.cures[cure]) if chance(w, 0.3) else start + nudge(w, 6 * _cycle(w, cure))
    start = _slot_near(w, cure, autoclave, start)
    if chance(w, 0.25):
        start = _evict(w, autoclave, start)
    start = _nearest_timely(w, cure, start)
    if w.saved[cure].load < 0 and chance(w, 0.5):
        eject_rivals(w, cure, start)
        if chance(w, 0.5):
            _evict(w, autoclave, start - _cycle(w, cure))
    start = make_room(w, autoclave, start, w.cures[cure].minutes)
    if start == NEVER:
        return False
    thin_neighbours(w, cure, start, below(w, 4))
    recall_unplanned(w, w.cures[cure].program, start, 1 + below(w, 16))
    w.tally.favourite = open_load(w, autoclave, start, cure)
    return True


@compiled
def _shift(w: SearchState, cure: int, load: int) -> bool:
    record, home = w.loads[load], w.cures[cure].home_start
    if chance(w, 0.2):
        return bring_forward(w, load, record.autoclave, record.start - abs(nudge(w, 4 * _cycle(w, cure))))
    start = record.start + nudge(w, 2 * _cycle(w, cure))
    if w.cures[cure].home_autoclave == record.autoclave and home != record.start:
        start = home
    lift(w, load)
    return move_load(w, load, record.autoclave, start)


@compiled
def _relocate(w: SearchState, cure: int, load: int) -> bool:
    record = w.loads[load]
    autoclave = record.autoclave if chance(w, 0.4) else _random_autoclave(w, cure)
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
    autoclave = home if chance(w, 0.6) else _random_autoclave(w, cure)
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
def _pick_cure(w: SearchState) -> int:
    """Any cure, with some favour for the unplanned and the late."""
    if w.tally.unplanned and chance(w, 0.1):
        return w.unplanned[below(w, w.tally.unplanned)]
    cure = w.movable[below(w, w.tally.movable)]
    for _ in range(16 if chance(w, 0.07) else 0):
        rival = w.movable[below(w, w.tally.movable)]
        cure = rival if w.assigned[rival].cost > w.assigned[cure].cost else cure
    return cure


@compiled
def perturb(w: SearchState) -> bool:
    """Make one random change around a cure: where it is, or if it is late or unplanned, where it should be."""
    cure = _pick_cure(w)
    load, draw = w.assigned[cure].load, uniform(w)
    settled = load >= 0 and (w.assigned[cure].cost == 0 or chance(w, 0.3))
    start = w.loads[load].start if settled else random_start(w, w.cures[cure])
    if draw < 0.6:
        made = _regroup(w, cure, start)
    elif draw < 0.64:
        made = _dissolve(w, cure, start)
    elif draw < 0.76 or load < 0:
        made = _open_new_load(w, cure, start)
    elif w.loads[load].anchors:
        made = False
    elif draw < 0.87:
        made = _shift(w, cure, load)
    elif draw < 0.935:
        made = _relocate(w, cure, load)
    else:
        made = _swap(w, cure, load)
    if made and w.tally.unplanned:
        recall_unplanned(w, w.cures[cure].program, start + _cycle(w, cure), below(w, 5))
    return made

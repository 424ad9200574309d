"""Changes to a worker's plan, each journalled so that an iteration is undone at the cost of making it."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import delist, enlist
from autoclave_core.engine.optimiser.kernel.prices import (
    TIE_WEIGHT,
    cure_cost,
    cure_tie_break,
    load_surrogate,
    unplanned_surrogate,
)
from autoclave_core.engine.optimiser.kernel.records import NONE, PENDING, UNPLANNED, Record, SearchState


@compiled
def shelf_of(w: SearchState, load: int, layer: int) -> Record:
    return w.shelves[load * w.rules.most_layers + layer]


@compiled
def touch_load(w: SearchState, load: int) -> None:
    if w.loads[load].stamp != w.tally.stamp:
        w.saved_loads[load] = w.loads[load]
        w.loads[load].stamp = w.tally.stamp
        w.touched_loads[w.tally.touched_loads] = load
        w.tally.touched_loads += 1


@compiled
def touch_cure(w: SearchState, cure: int) -> None:
    own = w.assigned[cure]
    if own.stamp != w.tally.stamp:
        w.saved[cure] = own
        own.stamp, own.moved = w.tally.stamp, False
        w.touched_cures[w.tally.touched_cures] = cure
        w.tally.touched_cures += 1


@compiled
def open_load(w: SearchState, autoclave: int, start: int, cure: int) -> int:
    """An empty load of the cure's program, which costs nothing until it is used; NONE if no record is spare."""
    for _ in range(len(w.loads)):
        load = w.tally.load_cursor = (w.tally.load_cursor + 1) % len(w.loads)
        record = w.loads[load]
        if not record.open and record.stamp != w.tally.stamp:
            touch_load(w, load)
            record.autoclave, record.start = autoclave, start
            record.program, record.minutes = w.cures[cure].program, w.cures[cure].minutes
            enlist(w, load)
            return load
    return NONE


@compiled
def _count_in(w: SearchState, own: Record, sign: int) -> None:
    tool, load, shelf = w.tools[own.tool], w.loads[own.load], shelf_of(w, own.load, own.layer)
    shelf.area += sign * tool.area
    shelf.padded_area += sign * tool.padded_area
    shelf.key += sign * tool.key
    shelf.count += sign
    load.area += sign * tool.area
    load.ports += sign * tool.ports
    load.thermocouples += sign * tool.thermocouples
    load.weight += sign * tool.weight
    load.count += sign


@compiled
def _link(w: SearchState, cure: int) -> None:
    assigned, own = w.assigned, w.assigned[cure]
    own.next_in_load, w.loads[own.load].first = w.loads[own.load].first, cure
    earlier, later = NONE, w.first_on_tool[own.tool]
    while later != NONE and assigned[later].takes < own.takes:
        earlier, later = later, assigned[later].next_on_tool
    own.next_on_tool = later
    if earlier == NONE:
        w.first_on_tool[own.tool] = cure
    else:
        assigned[earlier].next_on_tool = cure
    _count_in(w, own, 1)


@compiled
def _unlink(w: SearchState, cure: int) -> None:
    assigned, own = w.assigned, w.assigned[cure]
    other = w.loads[own.load].first
    if other == cure:
        w.loads[own.load].first = own.next_in_load
    else:
        while assigned[other].next_in_load != cure:
            other = assigned[other].next_in_load
        assigned[other].next_in_load = own.next_in_load
    other = w.first_on_tool[own.tool]
    if other == cure:
        w.first_on_tool[own.tool] = own.next_on_tool
    else:
        while assigned[other].next_on_tool != cure:
            other = assigned[other].next_on_tool
        assigned[other].next_on_tool = own.next_on_tool
    _count_in(w, own, -1)


@compiled
def _charge(w: SearchState, own: Record, sign: int) -> None:
    """Bring the totals up to date after a seat has been taken (1) or given up (-1)."""
    totals = w.totals
    totals.cost += sign * own.cost
    totals.tie_break += sign * own.tie_break
    totals.surrogate += sign * own.surrogate
    if own.load >= 0:
        load = w.loads[own.load]
        surrogate = load_surrogate(w, load, load.area, load.ports, load.thermocouples, load.weight, load.count)
        surrogate *= load.count > 0
        totals.surrogate += surrogate - load.surrogate
        load.surrogate = surrogate
        if load.count == (sign > 0):
            totals.cost += sign * w.autoclaves[load.autoclave].cost
            totals.tie_break += sign * w.autoclaves[load.autoclave].bulk


@compiled
def assign(w: SearchState, cure: int, load: int, tool: int, layer: int) -> None:
    """Seat a pending cure at the times in `w.times`."""
    touch_load(w, load)
    own, times = w.assigned[cure], w.times
    own.load, own.tool, own.layer = load, tool, layer
    own.begins, own.takes, own.frees, own.finishes = times.begins, times.takes, times.frees, times.finishes
    own.cost = cure_cost(w, w.cures[cure], w.loads[load], tool)
    own.tie_break = cure_tie_break(w, cure, w.loads[load].autoclave)
    own.surrogate = own.cost + TIE_WEIGHT * own.tie_break
    _link(w, cure)
    _charge(w, own, 1)


@compiled
def unassign(w: SearchState, cure: int) -> None:
    """Make a seated or unplanned cure pending. Its seat still remembers the tool and position."""
    touch_cure(w, cure)
    own = w.assigned[cure]
    if own.load >= 0:
        touch_load(w, own.load)
        _unlink(w, cure)
    _charge(w, own, -1)
    own.load, own.moved = PENDING, True


@compiled
def leave_unplanned(w: SearchState, cure: int) -> None:
    own = w.assigned[cure]
    own.load, own.cost, own.tie_break = UNPLANNED, w.cures[cure].penalty, 0.0
    own.surrogate = unplanned_surrogate(w, w.cures[cure])
    _charge(w, own, 1)


@compiled
def copy_totals(source: Record, target: Record) -> None:
    target.cost, target.tie_break, target.surrogate = source.cost, source.tie_break, source.surrogate


@compiled
def begin(w: SearchState) -> None:
    tally = w.tally
    tally.stamp += 1
    tally.touched_cures = tally.touched_loads = tally.pending = 0
    tally.favourite = tally.avoid_own_load = NONE
    copy_totals(w.totals, w.saved_totals)


@compiled
def commit(w: SearchState) -> None:
    tally = w.tally
    for index in range(tally.touched_loads):
        load = w.touched_loads[index]
        if w.loads[load].open and w.loads[load].count == 0:
            delist(w, load)
    for index in range(tally.touched_cures):
        cure = w.touched_cures[index]
        position = w.unplanned_at[cure]
        if w.assigned[cure].load >= 0 and position != NONE:
            tally.unplanned -= 1
            w.unplanned[position] = w.unplanned[tally.unplanned]
            w.unplanned_at[w.unplanned[position]] = position
            w.unplanned_at[cure] = NONE
        elif w.assigned[cure].load < 0 and position == NONE and not w.cures[cure].hopeless and not w.lock_level[cure]:
            w.unplanned[tally.unplanned], w.unplanned_at[cure] = cure, tally.unplanned
            tally.unplanned += 1


@compiled
def undo(w: SearchState) -> None:
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        if w.assigned[cure].moved and w.assigned[cure].load >= 0:
            _unlink(w, cure)
    for index in range(w.tally.touched_loads):
        load = w.touched_loads[index]
        record, saved = w.loads[load], w.saved_loads[load]
        record.surrogate = saved.surrogate
        if record.open != saved.open or record.start != saved.start or record.autoclave != saved.autoclave:
            if record.open:
                delist(w, load)
            record.autoclave, record.start = saved.autoclave, saved.start
            if saved.open:
                enlist(w, load)
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        own, saved = w.assigned[cure], w.saved[cure]
        if own.moved:
            w.assigned[cure] = saved
            if saved.load >= 0:
                _link(w, cure)
        else:
            own.x, own.y, own.rotated = saved.x, saved.y, saved.rotated
    copy_totals(w.saved_totals, w.totals)

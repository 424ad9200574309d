"""Changes to a worker's plan, each journalled so that an iteration is undone at the cost of making it."""

from autoclave_core.methods.optimise.kernel.jit import compiled
from autoclave_core.methods.optimise.kernel.lanes import delist, enlist
from autoclave_core.methods.optimise.kernel.prices import TIE_WEIGHT, load_guide, seat_cost, seat_ties, unplanned_guide
from autoclave_core.methods.optimise.kernel.records import NONE, PENDING, UNPLANNED, Record, Workspace


@compiled
def shelf_of(w: Workspace, load: int, layer: int) -> Record:
    return w.shelves[load * w.rules.most_layers + layer]


@compiled
def touch_load(w: Workspace, load: int) -> None:
    if w.loads[load].stamp != w.tally.stamp:
        w.saved_loads[load] = w.loads[load]
        w.loads[load].stamp = w.tally.stamp
        w.touched_loads[w.tally.touched_loads] = load
        w.tally.touched_loads += 1


@compiled
def touch_cure(w: Workspace, cure: int) -> None:
    seat = w.seats[cure]
    if seat.stamp != w.tally.stamp:
        w.saved_seats[cure] = seat
        seat.stamp, seat.moved = w.tally.stamp, False
        w.touched_cures[w.tally.touched_cures] = cure
        w.tally.touched_cures += 1


@compiled
def open_load(w: Workspace, autoclave: int, start: int, cure: int) -> int:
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
def _count_in(w: Workspace, seat: Record, sign: int) -> None:
    tool, load, shelf = w.tools[seat.tool], w.loads[seat.load], shelf_of(w, seat.load, seat.layer)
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
def _link(w: Workspace, cure: int) -> None:
    seats, seat = w.seats, w.seats[cure]
    seat.next_in_load, w.loads[seat.load].first = w.loads[seat.load].first, cure
    earlier, later = NONE, w.first_on_tool[seat.tool]
    while later != NONE and seats[later].takes < seat.takes:
        earlier, later = later, seats[later].next_on_tool
    seat.next_on_tool = later
    if earlier == NONE:
        w.first_on_tool[seat.tool] = cure
    else:
        seats[earlier].next_on_tool = cure
    _count_in(w, seat, 1)


@compiled
def _unlink(w: Workspace, cure: int) -> None:
    seats, seat = w.seats, w.seats[cure]
    other = w.loads[seat.load].first
    if other == cure:
        w.loads[seat.load].first = seat.next_in_load
    else:
        while seats[other].next_in_load != cure:
            other = seats[other].next_in_load
        seats[other].next_in_load = seat.next_in_load
    other = w.first_on_tool[seat.tool]
    if other == cure:
        w.first_on_tool[seat.tool] = seat.next_on_tool
    else:
        while seats[other].next_on_tool != cure:
            other = seats[other].next_on_tool
        seats[other].next_on_tool = seat.next_on_tool
    _count_in(w, seat, -1)


@compiled
def _charge(w: Workspace, seat: Record, sign: int) -> None:
    """Bring the totals up to date after a seat has been taken (1) or given up (-1)."""
    totals = w.totals
    totals.cost += sign * seat.cost
    totals.ties += sign * seat.ties
    totals.guide += sign * seat.guide
    if seat.load >= 0:
        load = w.loads[seat.load]
        guide = load_guide(w, load, load.area, load.ports, load.thermocouples, load.weight, load.count)
        guide *= load.count > 0
        totals.guide += guide - load.guide
        load.guide = guide
        if load.count == (sign > 0):
            totals.cost += sign * w.autoclaves[load.autoclave].cost
            totals.ties += sign * w.autoclaves[load.autoclave].bulk


@compiled
def take_seat(w: Workspace, cure: int, load: int, tool: int, layer: int) -> None:
    """Seat a pending cure at the times in `w.times`."""
    touch_load(w, load)
    seat, times = w.seats[cure], w.times
    seat.load, seat.tool, seat.layer = load, tool, layer
    seat.begins, seat.takes, seat.frees, seat.finishes = times.begins, times.takes, times.frees, times.finishes
    seat.cost = seat_cost(w, w.cures[cure], w.loads[load], tool)
    seat.ties = seat_ties(w, cure, w.loads[load].autoclave)
    seat.guide = seat.cost + TIE_WEIGHT * seat.ties
    _link(w, cure)
    _charge(w, seat, 1)


@compiled
def leave_seat(w: Workspace, cure: int) -> None:
    """Make a seated or unplanned cure pending. Its seat still remembers the tool and position."""
    touch_cure(w, cure)
    seat = w.seats[cure]
    if seat.load >= 0:
        touch_load(w, seat.load)
        _unlink(w, cure)
    _charge(w, seat, -1)
    seat.load, seat.moved = PENDING, True


@compiled
def leave_unplanned(w: Workspace, cure: int) -> None:
    seat = w.seats[cure]
    seat.load, seat.cost, seat.ties = UNPLANNED, w.cures[cure].penalty, 0.0
    seat.guide = unplanned_guide(w, w.cures[cure])
    _charge(w, seat, 1)


@compiled
def copy_totals(source: Record, target: Record) -> None:
    target.cost, target.ties, target.guide = source.cost, source.ties, source.guide


@compiled
def begin(w: Workspace) -> None:
    tally = w.tally
    tally.stamp += 1
    tally.touched_cures = tally.touched_loads = tally.pending = 0
    tally.favourite = tally.restless = NONE
    copy_totals(w.totals, w.saved_totals)


@compiled
def commit(w: Workspace) -> None:
    tally = w.tally
    for index in range(tally.touched_loads):
        load = w.touched_loads[index]
        if w.loads[load].open and w.loads[load].count == 0:
            delist(w, load)
    for index in range(tally.touched_cures):
        cure = w.touched_cures[index]
        position = w.unplanned_at[cure]
        if w.seats[cure].load >= 0 and position != NONE:
            tally.unplanned -= 1
            w.unplanned[position] = w.unplanned[tally.unplanned]
            w.unplanned_at[w.unplanned[position]] = position
            w.unplanned_at[cure] = NONE
        elif w.seats[cure].load < 0 and position == NONE and not w.cures[cure].hopeless and not w.freedom[cure]:
            w.unplanned[tally.unplanned], w.unplanned_at[cure] = cure, tally.unplanned
            tally.unplanned += 1


@compiled
def undo(w: Workspace) -> None:
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        if w.seats[cure].moved and w.seats[cure].load >= 0:
            _unlink(w, cure)
    for index in range(w.tally.touched_loads):
        load = w.touched_loads[index]
        record, saved = w.loads[load], w.saved_loads[load]
        record.guide = saved.guide
        if record.open != saved.open or record.start != saved.start or record.autoclave != saved.autoclave:
            if record.open:
                delist(w, load)
            record.autoclave, record.start = saved.autoclave, saved.start
            if saved.open:
                enlist(w, load)
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        seat, saved = w.seats[cure], w.saved_seats[cure]
        if seat.moved:
            w.seats[cure] = saved
            if saved.load >= 0:
                _link(w, cure)
        else:
            seat.x, seat.y, seat.rotated = saved.x, saved.y, saved.rotated
    copy_totals(w.saved_totals, w.totals)

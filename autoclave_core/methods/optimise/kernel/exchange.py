"""Between the plan that workers exchange, one spot for each cure, and a worker's linked state."""

from autoclave_core.methods.optimise.kernel.calendar import autoclave_allows, cure_allows, route_allows
from autoclave_core.methods.optimise.kernel.jit import compiled
from autoclave_core.methods.optimise.kernel.lanes import lane_position
from autoclave_core.methods.optimise.kernel.layout import position_is_free
from autoclave_core.methods.optimise.kernel.records import NONE, PENDING, SEALED, Array, Record, Workspace
from autoclave_core.methods.optimise.kernel.recreate import shelf_allows, sums_allow
from autoclave_core.methods.optimise.kernel.ruin import queue
from autoclave_core.methods.optimise.kernel.state import leave_unplanned, open_load, take_seat, touch_cure


@compiled
def _load_at(w: Workspace, cure: int, spot: Record, trusted: bool) -> int:
    position = lane_position(w, spot.autoclave, spot.start)
    if position < w.lane_sizes[spot.autoclave]:
        load = w.lanes[spot.autoclave, position]
        if w.loads[load].start == spot.start:
            return load if w.loads[load].program == w.cures[cure].program else NONE
    if trusted or autoclave_allows(w, spot.autoclave, spot.start, w.cures[cure].minutes) == spot.start:
        return open_load(w, spot.autoclave, spot.start, cure)
    return NONE


@compiled
def _seat_at(w: Workspace, cure: int, spot: Record) -> bool:
    trusted = not w.task.verify or w.freedom[cure] == SEALED
    load = _load_at(w, cure, spot, trusted)
    if load == NONE:
        return False
    if trusted:
        route_allows(w, w.cures[cure], spot.start)
    elif not (
        cure_allows(w, cure, spot.tool, spot.start) == spot.start
        and sums_allow(w, w.loads[load], w.tools[spot.tool])
        and shelf_allows(w, load, spot.layer, spot.tool)
        and position_is_free(w, load, spot.layer, spot.tool, spot)
    ):
        return False
    seat = w.seats[cure]
    seat.x, seat.y, seat.rotated, seat.laid = spot.x, spot.y, spot.rotated, True
    take_seat(w, cure, load, spot.tool, spot.layer)
    w.loads[load].anchors += w.freedom[cure] != 0
    w.loads[load].sealed |= w.freedom[cure] == SEALED
    return True


@compiled
def adopt(w: Workspace) -> None:
    """Fill a blank state from `w.current`. When verifying, cures with no valid spot are left pending."""
    for cure in range(len(w.cures)):
        w.seats[cure].load = PENDING
        touch_cure(w, cure)
        w.seats[cure].moved = True
        if not w.freedom[cure] and not w.cures[cure].hopeless:
            w.movable[w.tally.movable] = cure
            w.tally.movable += 1
    for index in range(len(w.cures)):
        cure = w.sequence[index]
        if w.current[cure].autoclave != NONE and _seat_at(w, cure, w.current[cure]):
            continue
        if w.task.verify:
            queue(w, cure)
        else:
            leave_unplanned(w, cure)


@compiled
def export(w: Workspace, spots: Array) -> None:
    for cure in range(len(w.cures)):
        seat, spot = w.seats[cure], spots[cure]
        spot.autoclave = NONE
        if seat.load >= 0:
            spot.autoclave, spot.start = w.loads[seat.load].autoclave, w.loads[seat.load].start
            spot.tool, spot.layer, spot.x, spot.y, spot.rotated = seat.tool, seat.layer, seat.x, seat.y, seat.rotated
            spot.takes, spot.frees = seat.takes, seat.frees

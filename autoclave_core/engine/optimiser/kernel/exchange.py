"""Between the plan that workers exchange, one spot for each cure, and a worker's linked state."""

from autoclave_core.engine.optimiser.kernel.calendar import autoclave_allows, cure_allows, route_allows
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.layout import position_is_free
from autoclave_core.engine.optimiser.kernel.load_index import lane_position
from autoclave_core.engine.optimiser.kernel.records import NONE, PENDING, SEALED, Array, Record, SearchState
from autoclave_core.engine.optimiser.kernel.recreate import shelf_allows, sums_allow
from autoclave_core.engine.optimiser.kernel.ruin import queue
from autoclave_core.engine.optimiser.kernel.state import assign, leave_unplanned, open_load, touch_cure


@compiled
def _load_at(w: SearchState, cure: int, row: Record, trusted: bool) -> int:
    position = lane_position(w, row.autoclave, row.start)
    if position < w.lane_sizes[row.autoclave]:
        load = w.lanes[row.autoclave, position]
        if w.loads[load].start == row.start:
            return load if w.loads[load].program == w.cures[cure].program else NONE
    if trusted or autoclave_allows(w, row.autoclave, row.start, w.cures[cure].minutes) == row.start:
        return open_load(w, row.autoclave, row.start, cure)
    return NONE


@compiled
def _assign_as(w: SearchState, cure: int, row: Record) -> bool:
    trusted = not w.task.verify or w.lock_level[cure] == SEALED
    load = _load_at(w, cure, row, trusted)
    if load == NONE:
        return False
    if trusted:
        route_allows(w, w.cures[cure], row.start)
    elif not (
        cure_allows(w, cure, row.tool, row.start) == row.start
        and sums_allow(w, w.loads[load], w.tools[row.tool])
        and shelf_allows(w, load, row.layer, row.tool)
        and position_is_free(w, load, row.layer, row.tool, row)
    ):
        return False
    own = w.assigned[cure]
    own.x, own.y, own.rotated, own.laid = row.x, row.y, row.rotated, True
    assign(w, cure, load, row.tool, row.layer)
    w.loads[load].anchors += w.lock_level[cure] != 0
    w.loads[load].sealed |= w.lock_level[cure] == SEALED
    return True


@compiled
def adopt(w: SearchState) -> None:
    """Fill a blank state from `w.current`. When verifying, cures with no valid spot are left pending."""
    for cure in range(len(w.cures)):
        w.assigned[cure].load = PENDING
        touch_cure(w, cure)
        w.assigned[cure].moved = True
        if not w.lock_level[cure] and not w.cures[cure].hopeless:
            w.movable[w.tally.movable] = cure
            w.tally.movable += 1
    for index in range(len(w.cures)):
        cure = w.sequence[index]
        if w.current[cure].autoclave != NONE and _assign_as(w, cure, w.current[cure]):
            continue
        if w.task.verify:
            queue(w, cure)
        else:
            leave_unplanned(w, cure)


@compiled
def export(w: SearchState, rows: Array) -> None:
    for cure in range(len(w.cures)):
        own, row = w.assigned[cure], rows[cure]
        row.autoclave = NONE
        if own.load >= 0:
            row.autoclave, row.start = w.loads[own.load].autoclave, w.loads[own.load].start
            row.tool, row.layer, row.x, row.y, row.rotated = own.tool, own.layer, own.x, own.y, own.rotated
            row.takes, row.frees = own.takes, own.frees

"""Between the plan that workers exchange, one row for each cure, and a worker's linked state."""

from autoclave_core.engine.optimiser.kernel.calendar import load_suits, times_allow
from autoclave_core.engine.optimiser.kernel.crews import copy_spells, trial_work_fits
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.layout import position_is_free
from autoclave_core.engine.optimiser.kernel.load_index import autoclave_allows, lane_position
from autoclave_core.engine.optimiser.kernel.records import NONE, PENDING, SEALED, Array, Record, SearchState
from autoclave_core.engine.optimiser.kernel.recreate import shelf_allows, sums_allow
from autoclave_core.engine.optimiser.kernel.state import assign, leave_unplanned, new_load, open_load, queue, touch_cure
from autoclave_core.engine.optimiser.kernel.tool_holds import sharer_in, tool_busy_until


@compiled
def _load_at(w: SearchState, index: int, row: Record, trusted: bool) -> int:
    cure, position = w.cures[index], lane_position(w, row.autoclave, row.start)
    if not trusted and not cure.minutes <= row.minutes <= cure.most_minutes:
        return NONE
    if position < w.lane_sizes[row.autoclave]:
        load = w.lanes[row.autoclave, position]
        if w.loads[load].start == row.start:
            return load if w.loads[load].program == cure.program and w.loads[load].minutes == row.minutes else NONE
    if not trusted and autoclave_allows(w, row.autoclave, row.start, cure.family, row.minutes) != row.start:
        return NONE
    load = new_load(w, index)
    w.loads[load].minutes = row.minutes
    return open_load(w, load, row.autoclave, row.start)


@compiled
def _times_hold(w: SearchState, cure: int, row: Record, load: int, trusted: bool) -> bool:
    """Leaves in `w.times` the row's own times if they hold, and else new ones."""
    times = w.times
    times.begins, times.takes, times.laid_up = row.begins, row.takes, row.laid_up
    times.frees, times.finishes, times.spells = row.frees, row.finishes, row.spells
    copy_spells(w.current_work[cure], w.trial_work, row.spells)
    if trusted:
        return True
    kept = row.timed and trial_work_fits(w) and times_allow(w, w.cures[cure], row.start, False) == row.start
    return (kept and tool_busy_until(w, cure, row.tool, load, row.start) == NONE) or load_suits(w, cure, row.tool, load)


@compiled
def _has_room(w: SearchState, load: int, row: Record) -> bool:
    record, tool = w.loads[load], w.tools[row.tool]
    return sharer_in(w, row.tool, load) != NONE or (
        sums_allow(w.autoclaves[record.autoclave], record, tool.ports, tool.thermocouples, tool.weight)
        and shelf_allows(w, load, row.layer, row.tool)
        and position_is_free(w, load, row.layer, row.tool, row.x, row.y, row.rotated)
    )


@compiled
def _assign_as(w: SearchState, cure: int, row: Record) -> bool:
    trusted = not w.task.verify or w.lock_level[cure] == SEALED
    load = _load_at(w, cure, row, trusted)
    if load == NONE or not _times_hold(w, cure, row, load, trusted) or not (trusted or _has_room(w, load, row)):
        return False
    own = w.assigned[cure]
    own.x, own.y, own.rotated, own.laid = row.x, row.y, row.rotated, True
    assign(w, cure, load, row.tool, row.layer)
    w.loads[load].anchors += w.lock_level[cure] != 0
    w.loads[load].sealed |= w.lock_level[cure] == SEALED
    return True


@compiled
def adopt(w: SearchState) -> None:
    """Fill a blank state from `w.current`. When verifying, cures with no valid row are left pending."""
    for cure in range(len(w.cures)):
        w.assigned[cure].load = PENDING
        touch_cure(w, cure)
        w.assigned[cure].moved = True
        in_play = w.task.capped_program == NONE or w.task.capped_program == w.cures[cure].program
        if in_play and not w.lock_level[cure] and not w.cures[cure].hopeless:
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
def export(w: SearchState, cure: int, rows: Array, work: Array) -> None:
    own, row = w.assigned[cure], rows[cure]
    row.autoclave, row.timed = NONE, False
    if own.load >= 0:
        load = w.loads[own.load]
        row.autoclave, row.start, row.minutes, row.spells = load.autoclave, load.start, load.minutes, own.spells
        row.tool, row.layer, row.x, row.y, row.rotated = own.tool, own.layer, own.x, own.y, own.rotated
        row.begins, row.takes, row.frees, row.finishes = own.begins, own.takes, own.frees, own.finishes
        copy_spells(w.work[cure], work[cure], own.spells)

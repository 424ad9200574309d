"""Between the plan that workers exchange, one row for each cure, and a worker's linked state."""

from autoclave_core.engine.optimiser.kernel.calendar import load_suits, next_start_for_times
from autoclave_core.engine.optimiser.kernel.classes import classes_allow
from autoclave_core.engine.optimiser.kernel.crews import copy_spells, trial_work_fits
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.layout import position_is_free
from autoclave_core.engine.optimiser.kernel.load_index import next_start_on_autoclave, position_at
from autoclave_core.engine.optimiser.kernel.records.fields import NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plan import PENDING, SEALED, PlanRow
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.recreate import layer_has_room, sums_fit
from autoclave_core.engine.optimiser.kernel.state import assign, leave_unplanned, new_load, open_load, queue, touch_cure
from autoclave_core.engine.optimiser.kernel.tool_holds import sharer_in, tool_busy_until


@compiled
def _load_at(state: SearchState, index: int, row: PlanRow, trusted: bool) -> int:
    cure = state.cures[index]
    position = position_at(state, row.autoclave, row.start)
    if not trusted and not cure.minutes <= row.minutes <= cure.most_minutes:
        return NONE
    if position < state.list_sizes[row.autoclave]:
        load = state.load_lists[row.autoclave, position]
        if state.loads[load].start == row.start:
            return (
                load if state.loads[load].program == cure.program and state.loads[load].minutes == row.minutes else NONE
            )
    if not trusted and next_start_on_autoclave(state, row.autoclave, row.start, cure.family, row.minutes) != row.start:
        return NONE
    load = new_load(state, index)
    state.loads[load].minutes = row.minutes
    return open_load(state, load, row.autoclave, row.start)


@compiled
def _times_hold(state: SearchState, cure: int, row: PlanRow, load: int, trusted: bool) -> bool:
    """Leaves in `state.times` the row's own times if they hold, and else new ones."""
    times = state.times
    times.begins = row.begins
    times.takes = row.takes
    times.laid_up = row.laid_up
    times.frees = row.frees
    times.finishes = row.finishes
    times.spells = row.spells
    copy_spells(state.current_work[cure], state.trial_work, row.spells)
    if trusted:
        return True
    kept = (
        row.timed
        and trial_work_fits(state)
        and next_start_for_times(state, state.cures[cure], row.start, False) == row.start
    )
    return (kept and tool_busy_until(state, cure, row.tool, load, row.start) == NONE) or load_suits(
        state, cure, row.tool, load
    )


@compiled
def _has_room(state: SearchState, load: int, row: PlanRow) -> bool:
    record = state.loads[load]
    tool = state.tools[row.tool]
    return sharer_in(state, row.tool, load) != NONE or (
        sums_fit(state.autoclaves[record.autoclave], record, tool.ports, tool.thermocouples, tool.weight)
        and classes_allow(state, record.autoclave, record.first, row.tool)
        and layer_has_room(state, load, row.layer, row.tool)
        and position_is_free(state, load, row.layer, row.tool, row.x, row.y, row.rotated)
    )


@compiled
def _assign_as(state: SearchState, cure: int, row: PlanRow) -> bool:
    trusted = not state.task.verify or state.lock_level[cure] == SEALED
    load = _load_at(state, cure, row, trusted)
    if load == NONE or not _times_hold(state, cure, row, load, trusted) or not (trusted or _has_room(state, load, row)):
        return False
    own = state.assigned[cure]
    own.x = row.x
    own.y = row.y
    own.rotated = row.rotated
    own.laid = True
    assign(state, cure, load, row.tool, row.layer)
    state.loads[load].locked_cures += state.lock_level[cure] != 0
    state.loads[load].sealed |= state.lock_level[cure] == SEALED
    return True


@compiled
def adopt(state: SearchState) -> None:
    """Fill a blank state from `state.current`. When verifying, cures with no valid row are left pending."""
    for cure in range(len(state.cures)):
        state.assigned[cure].load = PENDING
        touch_cure(state, cure)
        state.assigned[cure].moved = True
        in_play = state.task.capped_program == NONE or state.task.capped_program == state.cures[cure].program
        if in_play and not state.lock_level[cure] and not state.cures[cure].hopeless:
            state.movable[state.counters.movable] = cure
            state.counters.movable += 1
    for index in range(len(state.cures)):
        cure = state.sequence[index]
        if state.current[cure].autoclave != NONE and _assign_as(state, cure, state.current[cure]):
            continue
        if state.task.verify:
            queue(state, cure)
        else:
            leave_unplanned(state, cure)


@compiled
def export(state: SearchState, cure: int, rows: Array, work: Array) -> None:
    own = state.assigned[cure]
    row = rows[cure]
    row.autoclave = NONE
    row.timed = False
    if own.load >= 0:
        load = state.loads[own.load]
        row.autoclave = load.autoclave
        row.start = load.start
        row.minutes = load.minutes
        row.spells = own.spells
        row.tool = own.tool
        row.layer = own.layer
        row.x = own.x
        row.y = own.y
        row.rotated = own.rotated
        row.begins = own.begins
        row.takes = own.takes
        row.frees = own.frees
        row.finishes = own.finishes
        copy_spells(state.work[cure], work[cure], own.spells)

"""A cure's own rules of time. Each test answers with the start it was given, or else the next start worth trying.

A ROUGH test takes the crews to have people enough, which is far quicker and never too strict. An EXACT one counts
them. A SEARCHING one also counts them for the next start.
"""

from autoclave_core.engine.optimiser.kernel.crews import (
    unbroken_backward,
    unbroken_forward,
    work_backward,
    work_forward,
)
from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.load_index import next_start_on_autoclave
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.plant import CureRecord
from autoclave_core.engine.optimiser.kernel.records.search import EXACT, ROUGH, SEARCHING
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.tool_holds import is_assigned, tool_busy_until


@inlined
def _step_end(state: SearchState, index: int, ready: int, counted: bool) -> int:
    step = state.steps[index]
    last = state.worked.shape[1] - 1
    if not step.staffed:
        return min(ready + step.minutes, FAR)
    done = state.worked[step.crew, min(max(ready, 0), last)]
    counted &= step.counted
    if step.unbroken:
        done = unbroken_forward(state, index, done, counted)
    else:
        done = work_forward(state, index, done) if counted else done + step.minutes
    return state.work_minutes[step.crew, done - 1] + 1 if done <= state.worked[step.crew, last] else FAR


@inlined
def _step_start(state: SearchState, index: int, floor: int, deadline: int, counted: bool) -> int:
    step = state.steps[index]
    if not step.staffed:
        return max(deadline - step.minutes, -FAR)
    done = state.worked[step.crew, max(deadline, 0)]
    counted &= step.counted
    if step.unbroken:
        done = unbroken_backward(state, index, state.worked[step.crew, floor] if counted else 0, done, counted)
    else:
        done = work_backward(state, index, state.worked[step.crew, floor], done) if counted else done - step.minutes
    return state.work_minutes[step.crew, done] if done >= 0 else -FAR


@compiled
def _start_after(state: SearchState, cure: CureRecord, first_step: int, ready: int, tried: int, counted: bool) -> int:
    for index in range(first_step, cure.after_step):
        state.times.spells = 0
        ready = _step_end(state, index, ready, counted) + state.rules.transfer
    return min(max(ready, tried + 1), FAR)


@compiled
def next_start_for_times(state: SearchState, cure: CureRecord, start: int, counted: bool) -> int:
    """Return `start` if `state.times` suit the release, the out-time and the order's other cures; else a later one."""
    times = state.times
    transfer = state.rules.transfer
    following = cure.following
    if (
        start > cure.cure_by
        or times.finishes >= FAR
        or (is_assigned(state, following) and times.finishes + transfer > state.assigned[following].begins)
    ):
        return FAR
    ready = state.assigned[cure.previous].finishes + transfer if is_assigned(state, cure.previous) else cure.ready
    if times.begins < ready:
        return _start_after(state, cure, cure.first_step, ready, start, counted)
    if start - times.laid_up <= cure.out_minutes:
        return start
    if cure.clock_step == NONE:
        return FAR
    return _start_after(state, cure, cure.clock_step, start - cure.out_minutes, start, counted)


@compiled
def next_start_for_route(state: SearchState, cure: CureRecord, start: int, minutes: int, test: int) -> int:
    """Return `start` if the cure's other steps fit around such a load, as `state.times`; else a later one."""
    times = state.times
    transfer = state.rules.transfer
    if start < cure.earliest:
        return cure.earliest
    floor = min(cure.ready, start)
    counted = test != ROUGH
    if test == EXACT and cure.clock_step == cure.first_step:
        floor = max(floor, start - cure.out_minutes)
    begins = start
    takes = start
    laid_up = cure.laid_up
    times.spells = 0
    for index in range(cure.after_step - 1, cure.first_step - 1, -1):
        begins = _step_start(state, index, floor, begins - transfer, counted)
        takes = begins if index == cure.hold_step else takes
        laid_up = begins if index == cure.clock_step else laid_up
    counted &= begins >= floor
    finishes = frees = start + minutes
    for index in range(cure.after_step, cure.end_step):
        finishes = _step_end(state, index, finishes + transfer, counted)
        frees = finishes if index == cure.free_step else frees
    times.begins = begins
    times.takes = 0 if cure.under_way else takes
    times.laid_up = laid_up
    times.frees = frees
    times.finishes = finishes
    return next_start_for_times(state, cure, start, test == SEARCHING)


@compiled
def next_start_for_cure(state: SearchState, index: int, tool: int, start: int, minutes: int) -> int:
    """Return `start` if the cure's steps, crews and tool allow a new load then; else a later one."""
    cure = state.cures[index]
    later = next_start_for_route(state, cure, start, minutes, SEARCHING)
    if later != start:
        return later
    until = tool_busy_until(state, index, tool, NONE, start)
    if until == NONE:
        return start
    return FAR if cure.under_way else _start_after(state, cure, cure.hold_step, until, start, True)


@compiled
def load_suits(state: SearchState, cure: int, tool: int, load: int) -> bool:
    start = state.loads[load].start
    timely = next_start_for_route(state, state.cures[cure], start, state.loads[load].minutes, EXACT) == start
    return timely and tool_busy_until(state, cure, tool, load, start) == NONE


@compiled
def first_start(state: SearchState, index: int, tool: int, autoclave: int, start: int) -> int:
    """Return the first start from this one on for a new load with this cure in it."""
    cure = state.cures[index]
    while start < FAR:
        free = next_start_on_autoclave(state, autoclave, start, cure.family, cure.minutes)
        start = next_start_for_cure(state, index, tool, free, cure.minutes) if free < FAR else FAR
        if start == free:
            break
    return start

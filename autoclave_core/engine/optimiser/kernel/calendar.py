"""A cure's own rules of time. Each test answers with the start it was given, or else the next start worth trying.

A ROUGH test takes the crews to have people enough, which is far quicker and never too strict. An EXACT one counts
them. A SEARCHING one also counts them for the next start.
"""

from autoclave_core.engine.optimiser.kernel.crews import work_backward, work_forward
from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.load_index import autoclave_allows
from autoclave_core.engine.optimiser.kernel.records import EXACT, FAR, NONE, ROUGH, SEARCHING, Record, SearchState
from autoclave_core.engine.optimiser.kernel.tool_holds import is_assigned, tool_busy_until


@inlined
def _step_end(w: SearchState, index: int, ready: int, counted: bool) -> int:
    step, last = w.steps[index], w.worked.shape[1] - 1
    if not step.staffed:
        return min(ready + step.minutes, FAR)
    done = w.worked[step.crew, min(max(ready, 0), last)]
    done = work_forward(w, index, done) if counted and step.counted else done + step.minutes
    return w.work_minutes[step.crew, done - 1] + 1 if done <= w.worked[step.crew, last] else FAR


@inlined
def _step_start(w: SearchState, index: int, floor: int, deadline: int, counted: bool) -> int:
    step = w.steps[index]
    if not step.staffed:
        return max(deadline - step.minutes, -FAR)
    done = w.worked[step.crew, max(deadline, 0)]
    counted &= step.counted
    done = work_backward(w, index, w.worked[step.crew, floor], done) if counted else done - step.minutes
    return w.work_minutes[step.crew, done] if done >= 0 else -FAR


@compiled
def _start_after(w: SearchState, cure: Record, first_step: int, ready: int, tried: int, counted: bool) -> int:
    for index in range(first_step, cure.after_step):
        w.times.spells = 0
        ready = _step_end(w, index, ready, counted) + w.rules.transfer
    return min(max(ready, tried + 1), FAR)


@compiled
def times_allow(w: SearchState, cure: Record, start: int, counted: bool) -> int:
    """Whether `w.times` suit the release, the out-time and the order's other cures."""
    times, transfer, following = w.times, w.rules.transfer, cure.following
    if times.finishes >= FAR or (
        is_assigned(w, following) and times.finishes + transfer > w.assigned[following].begins
    ):
        return FAR
    ready = w.assigned[cure.previous].finishes + transfer if is_assigned(w, cure.previous) else cure.ready
    if times.begins < ready:
        return _start_after(w, cure, cure.first_step, ready, start, counted)
    if start - times.laid_up <= cure.out_minutes:
        return start
    if cure.clock_step == NONE:
        return FAR
    return _start_after(w, cure, cure.clock_step, start - cure.out_minutes, start, counted)


@compiled
def route_allows(w: SearchState, cure: Record, start: int, minutes: int, test: int) -> int:
    """Times the cure's other steps around a load of this length. Where they allow it, `w.times` holds them."""
    times, transfer = w.times, w.rules.transfer
    if start < cure.earliest:
        return cure.earliest
    floor, counted = min(cure.ready, start), test != ROUGH
    if test == EXACT and cure.clock_step == cure.first_step:
        floor = max(floor, start - cure.out_minutes)
    begins, takes, laid_up, times.spells = start, start, cure.laid_up, 0
    for index in range(cure.after_step - 1, cure.first_step - 1, -1):
        begins = _step_start(w, index, floor, begins - transfer, counted)
        takes = begins if index == cure.hold_step else takes
        laid_up = begins if index == cure.clock_step else laid_up
    counted &= begins >= floor
    finishes = frees = start + minutes
    for index in range(cure.after_step, cure.end_step):
        finishes = _step_end(w, index, finishes + transfer, counted)
        frees = finishes if index == cure.free_step else frees
    times.begins, times.takes, times.laid_up = begins, 0 if cure.under_way else takes, laid_up
    times.frees, times.finishes = frees, finishes
    return times_allow(w, cure, start, test == SEARCHING)


@compiled
def cure_allows(w: SearchState, index: int, tool: int, start: int, minutes: int) -> int:
    """With its crews and its tool, in a new load."""
    cure = w.cures[index]
    later = route_allows(w, cure, start, minutes, SEARCHING)
    if later != start:
        return later
    until = tool_busy_until(w, index, tool, NONE, start)
    if until == NONE:
        return start
    return FAR if cure.under_way else _start_after(w, cure, cure.hold_step, until, start, True)


@compiled
def load_suits(w: SearchState, cure: int, tool: int, load: int) -> bool:
    start = w.loads[load].start
    timely = route_allows(w, w.cures[cure], start, w.loads[load].minutes, EXACT) == start
    return timely and tool_busy_until(w, cure, tool, load, start) == NONE


@compiled
def first_start(w: SearchState, index: int, tool: int, autoclave: int, start: int) -> int:
    """The first start from this one on for a new load with this cure in it."""
    cure = w.cures[index]
    while start < FAR:
        free = autoclave_allows(w, autoclave, start, cure.family, cure.minutes)
        start = cure_allows(w, index, tool, free, cure.minutes) if free < FAR else FAR
        if start == free:
            break
    return start

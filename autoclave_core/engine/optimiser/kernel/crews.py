"""Finding and booking people, in each crew's working minutes. `scheduling/crews.py` does the same in Python."""

import numpy as np

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, Array
from autoclave_core.engine.optimiser.kernel.records.plant import StepRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState

_BLOCK = 32  # minutes that the processor compares at once


@inlined
def _staffed_in_block(spare: Array, first: int, people: int) -> int:
    count = np.int16(0)
    needed = np.int16(people)
    for offset in range(_BLOCK):
        count = np.int16(count + (spare[np.uint64(first + offset)] >= needed))
    return int(count)


@compiled
def _run_end(state: SearchState, step: StepRecord, minute: int, limit: int, staffed: bool) -> int:
    """The end of the stretch, from this minute on, that has the step's people throughout, or lacks them."""
    spare = state.spare[step.crew]
    while minute + _BLOCK <= limit and _staffed_in_block(spare, minute, step.people) == _BLOCK * staffed:
        minute += _BLOCK
    while minute < limit and (spare[minute] >= step.people) == staffed:
        minute += 1
    return minute


@compiled
def _run_start(state: SearchState, step: StepRecord, minute: int, limit: int, staffed: bool) -> int:
    spare = state.spare[step.crew]
    while minute - _BLOCK >= limit and _staffed_in_block(spare, minute - _BLOCK, step.people) == _BLOCK * staffed:
        minute -= _BLOCK
    while minute > limit and (spare[minute - 1] >= step.people) == staffed:
        minute -= 1
    return minute


@inlined
def _add_spell(state: SearchState, step: int, first: int, end: int) -> None:
    spell = state.trial_work[state.times.spells]
    spell.step = step
    spell.first = first
    spell.end = end
    state.times.spells += 1


@compiled
def work_forward(state: SearchState, index: int, start: int) -> int:
    """The soonest end of a step that may start here, or FAR. Its spells are added to `state.trial_work`."""
    step = state.steps[index]
    left = step.minutes
    limit = state.worked[step.crew, state.task.work_until]
    last_spell = state.times.spells + step.most_spells - 1
    while True:
        start = _run_end(state, step, start, limit, False)
        if start + left > limit:
            return FAR
        end = _run_end(state, step, start, start + left, True)
        if end == start + left:
            _add_spell(state, index, start, end)
            return end
        pause = state.shift_ends[step.crew, end]
        if pause > start and state.times.spells < last_spell:
            _add_spell(state, index, start, pause)
            left -= pause - start
        start = end


@compiled
def work_backward(state: SearchState, index: int, floor: int, end: int) -> int:
    """The latest start of a step that must lie between these two, or -FAR."""
    step = state.steps[index]
    left = step.minutes
    first_spell = state.times.spells
    while True:
        end = _run_start(state, step, end, floor, False)
        if end - left < floor:
            return -FAR
        start = _run_start(state, step, end, max(end - step.minutes, floor), True)
        pause = max(state.shift_ends[step.crew, end], start)
        # Only a step's last spell may end in mid-shift, so it can pay to give up the later ones.
        if end - pause >= step.minutes - left:
            state.times.spells = first_spell
            left = step.minutes
            pause = end
        if pause - start >= left:
            _add_spell(state, index, pause - left, pause)
            return pause - left
        if pause > start and state.times.spells < first_spell + step.most_spells - 1:
            _add_spell(state, index, start, pause)
            left -= pause - start
        end = start


@compiled
def _next_break(state: SearchState, crew: int, first: int, end: int) -> int:
    """Return the first working minute after `first` that follows time off, or else `end`."""
    clock = state.work_minutes[crew]
    if clock[end - 1] - clock[first] == end - 1 - first:
        return end
    unbroken = first
    broken = end - 1
    while broken - unbroken > 1:
        middle = (unbroken + broken) >> 1
        if clock[middle] - clock[first] == middle - first:
            unbroken = middle
        else:
            broken = middle
    return broken


@compiled
def unbroken_forward(state: SearchState, index: int, start: int, counted: bool) -> int:
    """Do what `work_forward` does, for a step that is never put down. People count only if they are `counted`."""
    step = state.steps[index]
    limit = state.worked[step.crew, state.task.work_until if counted else state.worked.shape[1] - 1]
    while start + step.minutes <= limit:
        end = start + step.minutes
        stop = _next_break(state, step.crew, start, end)
        if counted:
            stop = _run_end(state, step, start, stop, True)
        if stop == end:
            if counted:
                _add_spell(state, index, start, end)
            return end
        start = _run_end(state, step, stop, limit, False) if counted else stop
    return FAR


@compiled
def unbroken_backward(state: SearchState, index: int, floor: int, end: int, counted: bool) -> int:
    """Do what `work_backward` does, for a step that is never put down."""
    step = state.steps[index]
    while end - step.minutes >= floor:
        start = end - step.minutes
        stop = _next_break(state, step.crew, start, end)
        if counted:
            stop = _run_end(state, step, start, stop, True)
        if stop == end:
            if counted:
                _add_spell(state, index, start, end)
            return start
        end = _run_start(state, step, stop, floor, False) if counted else stop
    return -FAR


@compiled
def has_people(state: SearchState, step: StepRecord, first: int, end: int) -> bool:
    """Return whether the step's people are free in each working minute from `first` to `end`."""
    return _run_end(state, step, first, end, True) >= end


@compiled
def trial_work_fits(state: SearchState) -> bool:
    for index in range(state.times.spells):
        spell = state.trial_work[index]
        if not has_people(state, state.steps[spell.step], spell.first, spell.end):
            return False
    return True


@compiled
def copy_spells(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@compiled
def book_people(state: SearchState, cure: int, sign: int) -> None:
    """Take (1) or give back (-1) the people of the cure's spells."""
    for index in range(state.assigned[cure].spells):
        spell = state.work[cure, index]
        step = state.steps[spell.step]
        spare = state.spare[step.crew]
        people = np.int16(sign * step.people)
        for minute in range(np.uint64(spell.first), np.uint64(spell.end)):
            spare[minute] -= people
        state.spare_reach[step.crew] = max(state.spare_reach[step.crew], spell.end)


@compiled
def free_all_people(state: SearchState) -> None:
    for crew in range(len(state.spare)):
        for minute in range(state.spare_reach[crew]):
            state.spare[crew, minute] = state.people[crew, minute]
        state.spare_reach[crew] = 0


@compiled
def keep_people_to_window(state: SearchState) -> None:
    """Take away the people who are idle outside this worker's window, as they are another worker's."""
    task = state.task
    for crew in range(len(state.spare)):
        before = state.worked[crew, task.window_start]
        until = state.worked[crew, task.work_until]
        after = state.worked[crew, task.window_end] if task.window_end < state.rules.horizon else until
        for minute in range(before):
            state.spare[crew, minute] = 0
        for minute in range(after, until):
            state.spare[crew, minute] = 0
        state.spare_reach[crew] = max(state.spare_reach[crew], before, until if after < until else 0)

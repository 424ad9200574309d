"""Finding and booking people, in each crew's working minutes. `scheduling/crews.py` does the same in Python."""

import numpy as np

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records import FAR, Array, Record, SearchState

_BLOCK = 32  # minutes that the processor compares at once


@inlined
def _staffed_in_block(spare: Array, first: int, people: int) -> int:
    count, needed = np.int16(0), np.int16(people)
    for offset in range(_BLOCK):
        count = np.int16(count + (spare[np.uint64(first + offset)] >= needed))
    return int(count)


@compiled
def _run_end(w: SearchState, step: Record, minute: int, limit: int, staffed: bool) -> int:
    """The end of the stretch, from this minute on, that has the step's people throughout, or lacks them."""
    spare = w.spare[step.crew]
    while minute + _BLOCK <= limit and _staffed_in_block(spare, minute, step.people) == _BLOCK * staffed:
        minute += _BLOCK
    while minute < limit and (spare[minute] >= step.people) == staffed:
        minute += 1
    return minute


@compiled
def _run_start(w: SearchState, step: Record, minute: int, limit: int, staffed: bool) -> int:
    spare = w.spare[step.crew]
    while minute - _BLOCK >= limit and _staffed_in_block(spare, minute - _BLOCK, step.people) == _BLOCK * staffed:
        minute -= _BLOCK
    while minute > limit and (spare[minute - 1] >= step.people) == staffed:
        minute -= 1
    return minute


@inlined
def _add_spell(w: SearchState, step: int, first: int, end: int) -> None:
    spell = w.trial_work[w.times.spells]
    spell.step, spell.first, spell.end = step, first, end
    w.times.spells += 1


@compiled
def work_forward(w: SearchState, index: int, start: int) -> int:
    """The soonest end of a step that may start here, or FAR. Its spells are added to `w.trial_work`."""
    step = w.steps[index]
    left, limit, last_spell = (
        step.minutes,
        w.worked[step.crew, w.task.work_until],
        w.times.spells + step.most_spells - 1,
    )
    while True:
        start = _run_end(w, step, start, limit, False)
        if start + left > limit:
            return FAR
        end = _run_end(w, step, start, start + left, True)
        if end == start + left:
            _add_spell(w, index, start, end)
            return end
        pause = w.shift_ends[step.crew, end]
        if pause > start and w.times.spells < last_spell:
            _add_spell(w, index, start, pause)
            left -= pause - start
        start = end


@compiled
def work_backward(w: SearchState, index: int, floor: int, end: int) -> int:
    """The latest start of a step that must lie between these two, or -FAR."""
    step = w.steps[index]
    left, first_spell = step.minutes, w.times.spells
    while True:
        end = _run_start(w, step, end, floor, False)
        if end - left < floor:
            return -FAR
        start = _run_start(w, step, end, max(end - step.minutes, floor), True)
        pause = max(w.shift_ends[step.crew, end], start)
        # Only a step's last spell may end in mid-shift, so it can pay to give up the later ones.
        if end - pause >= step.minutes - left:
            w.times.spells, left, pause = first_spell, step.minutes, end
        if pause - start >= left:
            _add_spell(w, index, pause - left, pause)
            return pause - left
        if pause > start and w.times.spells < first_spell + step.most_spells - 1:
            _add_spell(w, index, start, pause)
            left -= pause - start
        end = start


@compiled
def trial_work_fits(w: SearchState) -> bool:
    for index in range(w.times.spells):
        spell = w.trial_work[index]
        if _run_end(w, w.steps[spell.step], spell.first, spell.end, True) < spell.end:
            return False
    return True


@compiled
def copy_spells(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@compiled
def book_people(w: SearchState, cure: int, sign: int) -> None:
    """Take (1) or give back (-1) the people of the cure's spells."""
    for index in range(w.assigned[cure].spells):
        spell = w.work[cure, index]
        step = w.steps[spell.step]
        spare, people = w.spare[step.crew], np.int16(sign * step.people)
        for minute in range(np.uint64(spell.first), np.uint64(spell.end)):
            spare[minute] -= people
        w.spare_reach[step.crew] = max(w.spare_reach[step.crew], spell.end)


@compiled
def free_all_people(w: SearchState) -> None:
    for crew in range(len(w.spare)):
        for minute in range(w.spare_reach[crew]):
            w.spare[crew, minute] = w.people[crew, minute]
        w.spare_reach[crew] = 0


@compiled
def keep_people_to_window(w: SearchState) -> None:
    """Those who are idle outside the window are another worker's. Those whom its own cures give up stay its own."""
    task = w.task
    for crew in range(len(w.spare)):
        before, until = w.worked[crew, task.window_start], w.worked[crew, task.work_until]
        after = w.worked[crew, task.window_end] if task.window_end < w.rules.horizon else until
        for minute in range(before):
            w.spare[crew, minute] = 0
        for minute in range(after, until):
            w.spare[crew, minute] = 0
        w.spare_reach[crew] = max(w.spare_reach[crew], before, until if after < until else 0)

"""Freeing people for a layup, by giving other layups new times. Their cures keep their loads and positions.

Each layup is booked as late as it can be. So the hours before a load fill up with work that could have been done
days before, and shut out a layup that is long, or was only just released.
"""

from autoclave_core.engine.optimiser.kernel.calendar import load_suits
from autoclave_core.engine.optimiser.kernel.crews import book_people, copy_spells, has_people
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import position_at
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.plant import StepRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import give_up, return_to
from autoclave_core.engine.optimiser.kernel.state import unassign


@compiled
def _could_begin_earlier(state: SearchState, index: int, crew: int) -> bool:
    cure = state.cures[index]
    own = state.assigned[index]
    floor = max(cure.ready, own.start - cure.out_minutes, 0)
    return state.worked[crew, max(own.begins, 0)] - state.worked[crew, floor] >= state.tuning.least_rival_slack


@compiled
def _is_in_the_way(state: SearchState, cure: int, step: StepRecord, first: int, end: int) -> bool:
    """Return whether the cure has people at a time when `step`, worked from `first` to `end`, would lack them."""
    for index in range(state.assigned[cure].spells):
        spell = state.work[cure, index]
        is_same_crew = state.steps[spell.step].crew == step.crew
        if is_same_crew and not has_people(state, step, max(first, spell.first), min(end, spell.end)):
            return True
    return False


@compiled
def _add_member(state: SearchState, cure: int, count: int) -> None:
    """Add the cure to the `count` in `state.members`. The most work comes first, as it is the hardest to book."""
    work = state.cures[cure].work_before
    while count and state.cures[state.members[count - 1]].work_before < work:
        state.members[count] = state.members[count - 1]
        count -= 1
    state.members[count] = cure


@compiled
def _release_rivals(state: SearchState, step: StepRecord, start: int) -> int:
    """Give back the people of the cures that keep `step` from ending just before a load at `start`.

    Return how many those cures are, and list them in `state.members`.
    """
    end = state.worked[step.crew, max(start - state.rules.transfer, 0)]
    first = max(end - step.minutes, 0)
    begins = state.work_minutes[step.crew, first]
    count = 0
    for autoclave in range(len(state.autoclaves)):
        until = position_at(state, autoclave, start + state.tuning.rival_reach)
        for position in range(position_at(state, autoclave, begins), until):
            rival = state.loads[state.load_lists[autoclave, position]].first
            while rival != NONE:
                may_move = not state.lock_level[rival] and _could_begin_earlier(state, rival, step.crew)
                if may_move and _is_in_the_way(state, rival, step, first, end):
                    book_people(state, rival, -1)
                    _add_member(state, rival, count)
                    count += 1
                rival = state.assigned[rival].next_in_load
    return count


@compiled
def _hold_people(state: SearchState, cure: int) -> None:
    """Take the people of `state.trial_work` for a pending cure, so that no other is booked on them."""
    state.assigned[cure].spells = state.times.spells
    copy_spells(state.trial_work, state.work[cure], state.times.spells)
    book_people(state, cure, 1)


@compiled
def _end_hold(state: SearchState, cure: int) -> None:
    """Give back the people held for a pending cure, if there still are any."""
    book_people(state, cure, -1)
    state.assigned[cure].spells = 0


@compiled
def _rebook_around(state: SearchState, cure: int, count: int) -> None:
    """Book the released cures again, around the pending cure's `state.trial_work`.

    If one of them finds no room, the pending cure yields. A cure that even then finds none is left unplanned.
    """
    _hold_people(state, cure)
    for index in range(count):
        rival = state.members[index]
        load = state.assigned[rival].load
        book_people(state, rival, 1)  # as `unassign` gives them back
        unassign(state, rival)
        if not return_to(state, rival, load):
            _end_hold(state, cure)
            if not return_to(state, rival, load):
                give_up(state, rival)
    _end_hold(state, cure)


@compiled
def make_crew_room(state: SearchState, index: int, tool: int, load: int) -> bool:
    """Return whether the load suits the pending cure, as in `load_suits`, once other layups have made way."""
    cure = state.cures[index]
    if cure.after_step == cure.first_step or not state.steps[cure.after_step - 1].counted:
        return False
    count = _release_rivals(state, state.steps[cure.after_step - 1], state.loads[load].start)
    if count and load_suits(state, index, tool, load):
        _rebook_around(state, index, count)
        return load_suits(state, index, tool, load)
    for member in range(count):
        book_people(state, state.members[member], 1)
    return False

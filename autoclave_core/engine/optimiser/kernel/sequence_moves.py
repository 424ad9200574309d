"""The search over sequences: a run of annealing on the drafts, which is then made real as one iteration."""

import math

from autoclave_core.engine.optimiser.kernel.drafts import (
    add_cure,
    add_entry,
    apply_edit,
    begin_drafts,
    begin_edit,
    clear,
    discard,
    draft_of,
    edit_cost_change,
    fits,
    make_real,
)
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.plant import CureRecord
from autoclave_core.engine.optimiser.kernel.records.search import DraftRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.rng import below, chance, uniform, uphill
from autoclave_core.engine.optimiser.kernel.ruin import random_autoclave

_ALL = 2**20


@compiled
def draft_success(state: SearchState) -> float:
    """From 0 to 1, how well the real plan has lately confirmed the drafts."""
    return min(state.counters.run_length / state.tuning.full_share_run, 1.0)


@compiled
def _draft_position_at(state: SearchState, autoclave: int, start: int) -> int:
    """How many of the autoclave's drafts start before this minute."""
    low = 0
    high = state.sequence_sizes[autoclave]
    while low < high:
        middle = (low + high) >> 1
        if draft_of(state, state.sequences[autoclave, middle]).start < start:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _position_near(state: SearchState, autoclave: int, start: int) -> int:
    size = state.sequence_sizes[autoclave]
    if chance(state, state.tuning.far_in_sequence):
        return below(state, size + 1)
    reach = 1 + below(state, state.tuning.sequence_reach)
    return min(max(_draft_position_at(state, autoclave, start) + below(state, 2 * reach + 1) - reach, 0), size)


@compiled
def _copy_sequence(state: SearchState, side: int, autoclave: int, first: int, end: int) -> bool:
    for position in range(first, end):
        load = state.sequences[autoclave, position]
        if not add_entry(state, side, load, NONE, draft_of(state, load).start):
            return False
    return True


@compiled
def _make_edits_if_accepted(state: SearchState, sides: int, saved: float, emptied: int) -> bool:
    """Estimate the edits, and make them if the annealing accepts that."""
    # Where drafts are confirmed, all later loads move up. Elsewhere most wait for reasons that drafts cannot see.
    pulls = _ALL if chance(state, draft_success(state)) else below(state, 4)
    change = edit_cost_change(state, 0, pulls) - saved
    if sides == 2 and change < math.inf:
        change += edit_cost_change(state, 1, pulls)
    if change > 0 and change > uphill(state):
        return False
    for side in range(sides):
        apply_edit(state, side)
    if emptied != NONE:
        discard(state, emptied)
    state.counters.ceiling += change
    return True


@compiled
def _set_change(
    state: SearchState, number: int, autoclave: int, position: int, removes: bool, load: int, trial: int
) -> None:
    change = state.changes[number]
    change.autoclave = autoclave
    change.position = position
    change.removes = removes
    change.load = load
    change.trial = trial


@compiled
def _try_changes(state: SearchState, saved: float, emptied: int) -> bool:
    """Each of the two changes takes the load at a position away, or puts one there, or both."""
    one = state.changes[0]
    other = state.changes[1]
    if 2 * other.position + other.removes < 2 * one.position + one.removes:
        one, other = other, one
    apart = one.autoclave != other.autoclave
    for number in range(2):
        change = other if number else one
        side = number * apart
        if apart or not number:
            begin_edit(state, side, change.autoclave, change.position, change.position)
        edit = state.edits[side]
        if not _copy_sequence(state, side, change.autoclave, edit.rest, change.position):
            return False
        edit.rest = change.position + change.removes
        start = draft_of(state, state.sequences[change.autoclave, change.position]).start if change.removes else 0
        if (change.load != NONE or change.trial != NONE) and not add_entry(
            state, side, change.load, change.trial, start
        ):
            return False
    return _make_edits_if_accepted(state, 1 + apart, saved, emptied)


@compiled
def _replace_by_trial(state: SearchState, trial: int, load: int) -> float:
    """Returns what the load costs now."""
    draft = state.drafts[load]
    kept = state.trials[trial].count > 0
    position = _draft_position_at(state, draft.autoclave, draft.start)
    _set_change(state, trial, draft.autoclave, position, True, load if kept else NONE, trial if kept else NONE)
    return draft.cost + draft.surrogate


@compiled
def _add_all_but(state: SearchState, trial: DraftRecord, draft: DraftRecord, left_out: int) -> None:
    cure = draft.first
    while cure != NONE:
        if cure != left_out:
            add_cure(state, trial, cure, state.next_in_trial)
        cure = state.next_in_draft[cure]


@compiled
def _other_of_program(state: SearchState, load: int, autoclave: int, position: int) -> int:
    """The next load of the same program from this position on, one way or the other."""
    step = 2 * below(state, 2) - 1
    position -= step < 0
    while 0 <= position < state.sequence_sizes[autoclave]:
        other = state.sequences[autoclave, position]
        if other != load and draft_of(state, other).program == state.drafts[load].program:
            return NONE if state.drafts[other].locked_cures else other
        position += step
    return NONE


@compiled
def _regroup(state: SearchState, cure: int, load: int, other: int, merges: bool) -> bool:
    """The cure, or its whole load, joins another load. One of that load's cures may come back."""
    draft = state.drafts[load]
    target = state.drafts[other]
    left = state.trials[0]
    joined = state.trials[1]
    returner = NONE
    mover = state.cures[cure]
    differs = max(mover.minutes, target.minutes) > min(mover.most_minutes, target.most_minutes)
    if (differs or mover.earliest > target.start + target.minutes) and not chance(state, state.tuning.try_unpromising):
        return False
    limits = state.autoclaves[target.autoclave]
    tool = state.tools[state.assigned[cure].tool]
    is_full = (
        target.tools >= state.rules.parts_per_layer * limits.layers or target.area + tool.area > limits.usable_area
    )
    if not merges and (
        is_full or target.weight + tool.weight > limits.weight or chance(state, state.tuning.exchange_cures)
    ):
        returner = target.first
        for _ in range(below(state, target.count)):
            returner = state.next_in_draft[returner]
    clear(left)
    clear(joined)
    _add_all_but(state, joined, target, returner)
    add_cure(state, joined, cure, state.next_in_trial)
    if not fits(state, joined, target.autoclave):
        return False
    _add_all_but(state, joined if merges else left, draft, cure)
    if returner != NONE:
        add_cure(state, left, returner, state.next_in_trial)
    saved = _replace_by_trial(state, 0, load) + _replace_by_trial(state, 1, other)
    return _try_changes(state, saved, NONE if left.count else load)


@compiled
def _goes_along(cure: CureRecord, leader: CureRecord, way: int) -> bool:
    """A load is split where its cures differ: in when they are ready, when they are due, or how long they need."""
    if way < 2:
        return cure.earliest <= leader.earliest if way else cure.earliest >= leader.earliest
    return cure.last_end <= leader.last_end if way == 2 else way == 3 and cure.minutes >= leader.minutes


@compiled
def _split(state: SearchState, cure: int, load: int, autoclave: int, position: int) -> bool:
    left = state.trials[0]
    gone = state.trials[1]
    member = state.drafts[load].first
    way = below(state, 7)
    clear(left)
    clear(gone)
    while member != NONE:
        goes = member == cure or _goes_along(state.cures[member], state.cures[cure], way)
        add_cure(state, gone if goes else left, member, state.next_in_trial)
        member = state.next_in_draft[member]
    _set_change(state, 1, autoclave, position, False, NONE, 1)
    return left.count > 0 and _try_changes(state, _replace_by_trial(state, 0, load), NONE)


@compiled
def _move_load(state: SearchState, load: int, autoclave: int, position: int, exchanges: bool) -> bool:
    home = state.drafts[load].autoclave
    own_position = _draft_position_at(state, home, state.drafts[load].start)
    other = NONE
    if autoclave == home and 0 <= position - own_position <= (not exchanges):
        return False
    if exchanges:
        if (
            position == state.sequence_sizes[autoclave]
            or draft_of(state, state.sequences[autoclave, position]).locked_cures
        ):
            return False
        other = state.sequences[autoclave, position]
    _set_change(state, 0, home, own_position, True, other, NONE)
    _set_change(state, 1, autoclave, position, exchanges, load, NONE)
    return _try_changes(state, 0.0, NONE)


@compiled
def _exchange_tails(state: SearchState, load: int, autoclave: int) -> bool:
    home = state.drafts[load].autoclave
    start = state.drafts[load].start
    first = _draft_position_at(state, home, start)
    end = state.sequence_sizes[home]
    other_first = max(_draft_position_at(state, autoclave, start) - below(state, 2), 0)
    other_end = state.sequence_sizes[autoclave]
    begin_edit(state, 0, home, first, end)
    begin_edit(state, 1, autoclave, other_first, other_end)
    copied = _copy_sequence(state, 0, autoclave, other_first, other_end) and _copy_sequence(state, 1, home, first, end)
    return autoclave != home and copied and _make_edits_if_accepted(state, 2, 0.0, NONE)


@compiled
def _try_a_move(state: SearchState) -> bool:
    tuning = state.tuning
    cure = state.movable[below(state, state.counters.movable)]
    if state.assigned[cure].load < 0:
        return False
    draft_of(state, state.assigned[cure].load)
    load = state.drafted_in[cure]
    autoclave = random_autoclave(state, cure)
    if state.drafts[load].locked_cures:
        return False
    state.counters.focus = state.drafts[load].start
    position = _position_near(state, autoclave, state.counters.focus)
    regrouping = tuning.transfer_cure + tuning.merge
    moving = regrouping + tuning.split + tuning.insert_load + tuning.exchange_loads
    draw = uniform(state) * (moving + tuning.exchange_tails)
    if draw < regrouping:
        other = _other_of_program(state, load, autoclave, position)
        return other != NONE and _regroup(state, cure, load, other, draw < tuning.merge)
    if draw < regrouping + tuning.split:
        return _split(state, cure, load, autoclave, position)
    if draw < moving:
        return _move_load(state, load, autoclave, position, draw > moving - tuning.exchange_loads)
    return _exchange_tails(state, load, autoclave)


@compiled
def resequence(state: SearchState, most_changes: int) -> int:
    """Returns the number of moves tried. The ceiling moves with the estimates: the real plan must confirm them."""
    begin_drafts(state)
    changes = tries = 0
    while changes < most_changes and tries < most_changes * state.tuning.sequence_tries:
        changes += _try_a_move(state)
        tries += 1
    make_real(state)
    return tries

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
    estimate,
    fits,
    make_real,
)
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records import NONE, Record, SearchState
from autoclave_core.engine.optimiser.kernel.rng import below, chance, uniform, uphill
from autoclave_core.engine.optimiser.kernel.ruin import random_autoclave

_ALL = 2**20


@compiled
def trust(w: SearchState) -> float:
    """From 0 to 1, how well the real plan has lately borne the drafts out."""
    return min(w.tally.run_length / w.tuning.trusted_run, 1.0)


@compiled
def _position_at(w: SearchState, autoclave: int, start: int) -> int:
    """How many of the autoclave's drafts start before this minute."""
    low, high = 0, w.sequence_sizes[autoclave]
    while low < high:
        middle = (low + high) >> 1
        if draft_of(w, w.sequences[autoclave, middle]).start < start:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _position_near(w: SearchState, autoclave: int, start: int) -> int:
    size = w.sequence_sizes[autoclave]
    if chance(w, w.tuning.far_in_sequence):
        return below(w, size + 1)
    reach = 1 + below(w, w.tuning.sequence_reach)
    return min(max(_position_at(w, autoclave, start) + below(w, 2 * reach + 1) - reach, 0), size)


@compiled
def _copy_sequence(w: SearchState, side: int, autoclave: int, first: int, end: int) -> bool:
    for position in range(first, end):
        load = w.sequences[autoclave, position]
        if not add_entry(w, side, load, NONE, draft_of(w, load).start):
            return False
    return True


@compiled
def _passes(w: SearchState, sides: int, saved: float, emptied: int) -> bool:
    """Estimate the edits, and make them if the annealing accepts that."""
    # Where drafts are borne out, all later loads move up. Elsewhere most wait for reasons that drafts cannot see.
    pulls = _ALL if chance(w, trust(w)) else below(w, 4)
    change = estimate(w, 0, pulls) - saved
    if sides == 2 and change < math.inf:
        change += estimate(w, 1, pulls)
    if change > 0 and change > uphill(w):
        return False
    for side in range(sides):
        apply_edit(w, side)
    if emptied != NONE:
        discard(w, emptied)
    w.tally.ceiling += change
    return True


@compiled
def _set_change(
    w: SearchState, number: int, autoclave: int, position: int, removes: bool, load: int, trial: int
) -> None:
    change = w.changes[number]
    change.autoclave, change.position, change.removes, change.load, change.trial = (
        autoclave,
        position,
        removes,
        load,
        trial,
    )


@compiled
def _try_changes(w: SearchState, saved: float, emptied: int) -> bool:
    """Each of the two changes takes the load at a position away, or puts one there, or both."""
    one, other = w.changes[0], w.changes[1]
    if 2 * other.position + other.removes < 2 * one.position + one.removes:
        one, other = other, one
    apart = one.autoclave != other.autoclave
    for number in range(2):
        change, side = other if number else one, number * apart
        if apart or not number:
            begin_edit(w, side, change.autoclave, change.position, change.position)
        edit = w.edits[side]
        if not _copy_sequence(w, side, change.autoclave, edit.rest, change.position):
            return False
        edit.rest = change.position + change.removes
        start = draft_of(w, w.sequences[change.autoclave, change.position]).start if change.removes else 0
        if (change.load != NONE or change.trial != NONE) and not add_entry(w, side, change.load, change.trial, start):
            return False
    return _passes(w, 1 + apart, saved, emptied)


@compiled
def _replace_by_trial(w: SearchState, trial: int, load: int) -> float:
    """Returns what the load costs now."""
    draft, kept = w.drafts[load], w.trials[trial].count > 0
    position = _position_at(w, draft.autoclave, draft.start)
    _set_change(w, trial, draft.autoclave, position, True, load if kept else NONE, trial if kept else NONE)
    return draft.cost + draft.surrogate


@compiled
def _add_all_but(w: SearchState, trial: Record, draft: Record, left_out: int) -> None:
    cure = draft.first
    while cure != NONE:
        if cure != left_out:
            add_cure(w, trial, cure, w.next_in_trial)
        cure = w.next_in_draft[cure]


@compiled
def _other_of_program(w: SearchState, load: int, autoclave: int, position: int) -> int:
    """The next load of the same program from this position on, one way or the other."""
    step = 2 * below(w, 2) - 1
    position -= step < 0
    while 0 <= position < w.sequence_sizes[autoclave]:
        other = w.sequences[autoclave, position]
        if other != load and draft_of(w, other).program == w.drafts[load].program:
            return NONE if w.drafts[other].anchors else other
        position += step
    return NONE


@compiled
def _regroup(w: SearchState, cure: int, load: int, other: int, merges: bool) -> bool:
    """The cure, or its whole load, joins another load. One of that load's cures may come back."""
    draft, target, left, joined, returner = w.drafts[load], w.drafts[other], w.trials[0], w.trials[1], NONE
    mover = w.cures[cure]
    differs = max(mover.minutes, target.minutes) > min(mover.most_minutes, target.bears)
    if (differs or mover.earliest > target.start + target.minutes) and not chance(w, w.tuning.try_unpromising):
        return False
    limits, tool = w.autoclaves[target.autoclave], w.tools[w.assigned[cure].tool]
    is_full = target.tools >= w.rules.parts_per_layer * limits.layers or target.area + tool.area > limits.usable_area
    if not merges and (is_full or target.weight + tool.weight > limits.weight or chance(w, w.tuning.exchange_cures)):
        returner = target.first
        for _ in range(below(w, target.count)):
            returner = w.next_in_draft[returner]
    clear(left)
    clear(joined)
    _add_all_but(w, joined, target, returner)
    add_cure(w, joined, cure, w.next_in_trial)
    if not fits(w, joined, target.autoclave):
        return False
    _add_all_but(w, joined if merges else left, draft, cure)
    if returner != NONE:
        add_cure(w, left, returner, w.next_in_trial)
    saved = _replace_by_trial(w, 0, load) + _replace_by_trial(w, 1, other)
    return _try_changes(w, saved, NONE if left.count else load)


@compiled
def _goes_along(cure: Record, leader: Record, way: int) -> bool:
    """A load is split where its cures differ: in when they are ready, when they are due, or how long they need."""
    if way < 2:
        return cure.earliest <= leader.earliest if way else cure.earliest >= leader.earliest
    return cure.last_end <= leader.last_end if way == 2 else way == 3 and cure.minutes >= leader.minutes


@compiled
def _split(w: SearchState, cure: int, load: int, autoclave: int, position: int) -> bool:
    left, gone, member, way = w.trials[0], w.trials[1], w.drafts[load].first, below(w, 7)
    clear(left)
    clear(gone)
    while member != NONE:
        goes = member == cure or _goes_along(w.cures[member], w.cures[cure], way)
        add_cure(w, gone if goes else left, member, w.next_in_trial)
        member = w.next_in_draft[member]
    _set_change(w, 1, autoclave, position, False, NONE, 1)
    return left.count > 0 and _try_changes(w, _replace_by_trial(w, 0, load), NONE)


@compiled
def _move_load(w: SearchState, load: int, autoclave: int, position: int, exchanges: bool) -> bool:
    home = w.drafts[load].autoclave
    own_position, other = _position_at(w, home, w.drafts[load].start), NONE
    if autoclave == home and 0 <= position - own_position <= (not exchanges):
        return False
    if exchanges:
        if position == w.sequence_sizes[autoclave] or draft_of(w, w.sequences[autoclave, position]).anchors:
            return False
        other = w.sequences[autoclave, position]
    _set_change(w, 0, home, own_position, True, other, NONE)
    _set_change(w, 1, autoclave, position, exchanges, load, NONE)
    return _try_changes(w, 0.0, NONE)


@compiled
def _exchange_tails(w: SearchState, load: int, autoclave: int) -> bool:
    home, start = w.drafts[load].autoclave, w.drafts[load].start
    first, end = _position_at(w, home, start), w.sequence_sizes[home]
    other_first, other_end = max(_position_at(w, autoclave, start) - below(w, 2), 0), w.sequence_sizes[autoclave]
    begin_edit(w, 0, home, first, end)
    begin_edit(w, 1, autoclave, other_first, other_end)
    copied = _copy_sequence(w, 0, autoclave, other_first, other_end) and _copy_sequence(w, 1, home, first, end)
    return autoclave != home and copied and _passes(w, 2, 0.0, NONE)


@compiled
def _try_a_move(w: SearchState) -> bool:
    tuning, cure = w.tuning, w.movable[below(w, w.tally.movable)]
    if w.assigned[cure].load < 0:
        return False
    draft_of(w, w.assigned[cure].load)
    load, autoclave = w.drafted_in[cure], random_autoclave(w, cure)
    if w.drafts[load].anchors:
        return False
    w.tally.focus = w.drafts[load].start
    position, regrouping = _position_near(w, autoclave, w.tally.focus), tuning.transfer_cure + tuning.merge
    moving = regrouping + tuning.split + tuning.insert_load + tuning.exchange_loads
    draw = uniform(w) * (moving + tuning.exchange_tails)
    if draw < regrouping:
        other = _other_of_program(w, load, autoclave, position)
        return other != NONE and _regroup(w, cure, load, other, draw < tuning.merge)
    if draw < regrouping + tuning.split:
        return _split(w, cure, load, autoclave, position)
    if draw < moving:
        return _move_load(w, load, autoclave, position, draw > moving - tuning.exchange_loads)
    return _exchange_tails(w, load, autoclave)


@compiled
def resequence(w: SearchState, most_changes: int) -> int:
    """Returns the number of moves tried. The ceiling moves with the estimates: the real plan must bear them out."""
    begin_drafts(w)
    changes = tries = 0
    while changes < most_changes and tries < most_changes * w.tuning.sequence_tries:
        changes += _try_a_move(w)
        tries += 1
    make_real(w)
    return tries

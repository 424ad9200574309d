"""The moves of the search over sequences. Each drafts a change, which is made only if its estimate passes."""

import math

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import lane_position, position_of, program_lane
from autoclave_core.engine.optimiser.kernel.prices import summary_of
from autoclave_core.engine.optimiser.kernel.records import NONE, Record, SearchState
from autoclave_core.engine.optimiser.kernel.resequence import (
    add_entry,
    add_to_draft,
    apply_edits,
    begin_edit,
    estimate,
    fits,
    new_draft,
    present_cost,
)
from autoclave_core.engine.optimiser.kernel.rng import below, chance, draw_ceiling, uniform
from autoclave_core.engine.optimiser.kernel.ruin import random_autoclave

_ALL = 2**20


@compiled
def _near(w: SearchState, position: int, size: int) -> int:
    if chance(w, w.tuning.far_in_sequence):
        return below(w, size)
    reach = 1 + below(w, w.tuning.sequence_reach)
    return position + below(w, 2 * reach + 1) - reach


@compiled
def _copy_lane(w: SearchState, side: int, autoclave: int, first: int, end: int) -> bool:
    for position in range(first, end):
        load = w.lanes[autoclave, position]
        if not add_entry(w, side, load, load, w.loads[load].start):
            return False
    return True


@compiled
def _passes(w: SearchState, sides: int, saved: float, emptied: int) -> bool:
    """Estimate the edits, and make them if they would be accepted."""
    # Where timing decides, all later loads move up. Elsewhere most have reasons to wait that the estimate cannot see.
    pulls = _ALL if chance(w, w.task.sequence_share / w.tuning.most_sequence_share) else below(w, 4)
    change = estimate(w, 0, pulls) - saved
    if sides == 2 and change < math.inf:
        change += estimate(w, 1, pulls)
    draw_ceiling(w)
    if w.totals.surrogate + change > w.tally.ceiling:
        return False
    apply_edits(w, sides, emptied)
    return True


@compiled
def _set_change(
    w: SearchState, number: int, autoclave: int, position: int, removes: bool, load: int, source: int
) -> None:
    change = w.changes[number]
    change.autoclave, change.position, change.removes, change.load, change.source = (
        autoclave,
        position,
        removes,
        load,
        source,
    )


@compiled
def _try_changes(w: SearchState, saved: float, emptied: int) -> bool:
    """Each of the two changes takes the load at a position away, or puts one there, or both."""
    one, other = w.changes[0], w.changes[1]
    if (other.position, other.removes) < (one.position, one.removes):
        one, other = other, one
    apart = one.autoclave != other.autoclave
    for number in range(2):
        change, side = other if number else one, number * apart
        if apart or not number:
            begin_edit(w, side, change.autoclave, change.position, change.position)
        edit = w.edits[side]
        if not _copy_lane(w, side, change.autoclave, edit.rest, change.position):
            return False
        edit.rest = change.position + change.removes
        start = w.loads[w.lanes[change.autoclave, change.position]].start if change.removes else 0
        if change.source != NONE and not add_entry(w, side, change.load, change.source, start):
            return False
    return _passes(w, 1 + apart, saved, emptied)


@compiled
def _replace_by_draft(w: SearchState, number: int, load: int, draft: int) -> None:
    autoclave = w.loads[load].autoclave
    _set_change(
        w, number, autoclave, position_of(w, autoclave, load), True, load, draft if w.loads[draft].count else NONE
    )


@compiled
def _draft_all_but(w: SearchState, draft: int, load: int, left_out: int) -> None:
    cure = w.loads[load].first
    while cure != NONE:
        if cure != left_out:
            add_to_draft(w, draft, cure)
        cure = w.assigned[cure].next_in_load


@compiled
def _regroup(w: SearchState, cure: int, load: int, exchanges: bool, merges: bool) -> bool:
    """The cure, or its whole load, joins another load of its program. One of that load's cures may come back."""
    record, lane = w.loads[load], program_lane(w, w.loads[load].program)
    position = _near(w, position_of(w, lane, load), w.lane_sizes[lane])
    if not 0 <= position < w.lane_sizes[lane]:
        return False
    other, returner = w.lanes[lane, position], NONE
    target = summary_of(w, other)
    if other == load or target.anchors or w.preference[cure, target.autoclave] == NONE:
        return False
    if exchanges:
        returner = target.first
        for _ in range(below(w, target.count)):
            returner = w.assigned[returner].next_in_load
    joined, left = new_draft(w, 0, record), new_draft(w, 1, record)
    _draft_all_but(w, joined, other, returner)
    add_to_draft(w, joined, cure)
    if not fits(w, w.loads[joined], target.autoclave):
        return False
    _draft_all_but(w, joined if merges else left, load, cure)
    if exchanges:
        add_to_draft(w, left, returner)
    _replace_by_draft(w, 0, load, left)
    _replace_by_draft(w, 1, other, joined)
    return _try_changes(w, present_cost(w, load) + present_cost(w, other), NONE if w.loads[left].count else load)


@compiled
def _goes_along(cure: Record, leader: Record, way: int) -> bool:
    """A load is split where its cures differ: in when they are ready, when they are due, or how long they need."""
    if way < 2:
        return cure.earliest <= leader.earliest if way else cure.earliest >= leader.earliest
    return cure.last_end <= leader.last_end if way == 2 else way == 3 and cure.minutes >= leader.minutes


@compiled
def _split(w: SearchState, cure: int, load: int, autoclave: int, position: int) -> bool:
    record, way = w.loads[load], below(w, 7)
    gone, left, member = new_draft(w, 0, record), new_draft(w, 1, record), record.first
    while member != NONE:
        add_to_draft(w, gone if member == cure or _goes_along(w.cures[member], w.cures[cure], way) else left, member)
        member = w.assigned[member].next_in_load
    _replace_by_draft(w, 0, load, left)
    _set_change(w, 1, autoclave, position, False, NONE, gone)
    return w.loads[left].count > 0 and _try_changes(w, present_cost(w, load), NONE)


@compiled
def _move_load(w: SearchState, load: int, autoclave: int, position: int, exchanges: bool) -> bool:
    home = w.loads[load].autoclave
    own_position, other = position_of(w, home, load), NONE
    if autoclave == home and 0 <= position - own_position <= (not exchanges):
        return False
    if exchanges:
        if position == w.lane_sizes[autoclave] or w.loads[w.lanes[autoclave, position]].anchors:
            return False
        other = w.lanes[autoclave, position]
    _set_change(w, 0, home, own_position, True, other, other)
    _set_change(w, 1, autoclave, position, exchanges, load, load)
    return _try_changes(w, 0.0, NONE)


@compiled
def _exchange_tails(w: SearchState, load: int, autoclave: int) -> bool:
    home, start = w.loads[load].autoclave, w.loads[load].start
    first, end = position_of(w, home, load), w.lane_sizes[home]
    other_first, other_end = max(lane_position(w, autoclave, start) - below(w, 2), 0), w.lane_sizes[autoclave]
    begin_edit(w, 0, home, first, end)
    begin_edit(w, 1, autoclave, other_first, other_end)
    copied = (
        autoclave != home and _copy_lane(w, 0, autoclave, other_first, other_end) and _copy_lane(w, 1, home, first, end)
    )
    return copied and _passes(w, 2, 0.0, NONE)


@compiled
def _try_a_move(w: SearchState) -> bool:
    tuning, cure = w.tuning, w.movable[below(w, w.tally.movable)]
    load = w.assigned[cure].load
    if load < 0 or w.loads[load].anchors:
        return False
    w.tally.focus = w.loads[load].start
    regrouping = tuning.transfer_cure + tuning.exchange_cures + tuning.merge
    moving = tuning.split + tuning.insert_load + tuning.exchange_loads
    draw = uniform(w) * (regrouping + moving + tuning.exchange_tails)
    if draw < regrouping:
        return _regroup(w, cure, load, draw < tuning.exchange_cures, draw > regrouping - tuning.merge)
    autoclave, draw = random_autoclave(w, cure), draw - regrouping
    if draw > moving:
        return _exchange_tails(w, load, autoclave)
    position = _near(w, lane_position(w, autoclave, w.loads[load].start), w.lane_sizes[autoclave] + 1)
    if not 0 <= position <= w.lane_sizes[autoclave]:
        return False
    if draw < tuning.split:
        return _split(w, cure, load, autoclave, position)
    return _move_load(w, load, autoclave, position, draw > moving - tuning.exchange_loads)


@compiled
def resequence(w: SearchState) -> bool:
    """Make the first of a few random changes whose estimate passes."""
    for _ in range(w.tuning.sequence_tries):  # noqa: SIM110, numba has no `any` of a generator
        if _try_a_move(w):
            return True
    return False

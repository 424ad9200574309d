"""A light copy of the plan, in which each autoclave is a sequence of drafted loads and every start is derived.

It knows the autoclaves' own rules and each cure's earliest start and due date, but not tools, crews or layouts. So a
change costs a small share of a real one, and a run of changes is put to the full test only at its end.
"""

import math

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.prices import late_cost, load_surrogate
from autoclave_core.engine.optimiser.kernel.records import FAR, NONE, Array, Record, SearchState
from autoclave_core.engine.optimiser.kernel.recreate import join_a_load, sums_allow
from autoclave_core.engine.optimiser.kernel.reschedule import return_to
from autoclave_core.engine.optimiser.kernel.state import lift, new_load, open_load, queue, unassign_all
from autoclave_core.engine.optimiser.kernel.timetable import start_behind


@inlined
def clear(draft: Record) -> None:
    draft.area = draft.weight = draft.ports = draft.thermocouples = draft.count = draft.tools = draft.anchors = 0
    draft.first, draft.minutes, draft.bears, draft.ready, draft.allowed = NONE, 0, FAR, 0, -1
    draft.on_time_end, draft.all_late_end, draft.late_rate, draft.late_base = FAR, -FAR, 0.0, 0.0


@inlined
def add_cure(w: SearchState, draft: Record, index: int, links: Array) -> None:
    """A shared tool counts by its share."""
    cure, tool = w.cures[index], w.tools[w.assigned[index].tool]
    links[index], draft.first, draft.count = draft.first, index, draft.count + 1
    draft.program, draft.family = cure.program, cure.family
    draft.area += tool.area * cure.tool_share
    draft.weight += tool.weight * cure.tool_share
    draft.ports += tool.ports * cure.tool_share
    draft.thermocouples += tool.thermocouples * cure.tool_share
    draft.tools += cure.tool_share
    draft.minutes, draft.bears = max(draft.minutes, cure.minutes), min(draft.bears, cure.most_minutes)
    draft.ready, draft.allowed = max(draft.ready, cure.earliest), draft.allowed & cure.allowed
    if cure.last_end < FAR:
        draft.on_time_end, draft.all_late_end = (
            min(draft.on_time_end, cure.last_end),
            max(draft.all_late_end, cure.last_end),
        )
        draft.late_rate += cure.late_rate
        draft.late_base += cure.late_fee - cure.late_rate * cure.last_end


@inlined
def fits(w: SearchState, draft: Record, autoclave: int) -> bool:
    limits = w.autoclaves[autoclave]
    return (
        sums_allow(limits, draft, 0, 0, 0)
        & (draft.area <= limits.usable_area)
        & (draft.tools <= w.rules.parts_per_layer * limits.layers)
        & (draft.minutes <= draft.bears)
        & (draft.allowed >> autoclave % 63 & 1 == 1)
    )


@inlined
def _lateness(w: SearchState, draft: Record, end: int, links: Array) -> float:
    if end <= draft.on_time_end:
        return 0.0
    if end > draft.all_late_end:
        return draft.late_base + draft.late_rate * end
    cost, cure = 0.0, draft.first
    while cure != NONE:
        cost += late_cost(w.cures[cure], end - w.cures[cure].last_end)
        cure = links[cure]
    return cost


@compiled
def _copy_load(w: SearchState, load: int) -> None:
    draft, record = w.drafts[load], w.loads[load]
    clear(draft)
    cure = record.first
    while cure != NONE:
        add_cure(w, draft, cure, w.next_in_draft)
        w.drafted_in[cure], cure = load, w.assigned[cure].next_in_load
    draft.stamp, draft.changed, draft.family, draft.minutes = w.tally.stamp, False, record.family, record.minutes
    draft.autoclave, draft.start, draft.anchors = record.autoclave, record.start, record.anchors
    draft.surrogate = load_surrogate(w, w.autoclaves[record.autoclave], draft, NONE, draft.minutes)
    draft.cost = record.changeover_cost + _lateness(w, draft, draft.start + draft.minutes, w.next_in_draft)


@inlined
def draft_of(w: SearchState, load: int) -> Record:
    """Copied from the load when this run first looks at it. Its `cost` is its lateness and its changeover."""
    if w.drafts[load].stamp != w.tally.stamp:
        _copy_load(w, load)
    return w.drafts[load]


@compiled
def begin_drafts(w: SearchState) -> None:
    w.tally.changed_drafts = w.tally.spare_drafts = 0
    for autoclave in range(len(w.autoclaves)):
        w.sequence_sizes[autoclave] = w.lane_sizes[autoclave]
        for position in range(w.lane_sizes[autoclave]):
            w.sequences[autoclave, position] = w.lanes[autoclave, position]


@compiled
def begin_edit(w: SearchState, side: int, autoclave: int, first: int, rest: int) -> None:
    edit = w.edits[side]
    edit.autoclave, edit.first, edit.rest, edit.size = autoclave, first, rest, 0


@inlined
def add_entry(w: SearchState, side: int, load: int, trial: int, start: int) -> bool:
    """`start` is where it stays unless it is pushed or pulled. False if the edit is too long."""
    edit = w.edits[side]
    if edit.size == w.entries.shape[1]:
        return False
    entry = w.entries[side, edit.size]
    entry.load, entry.trial, entry.start = load, trial, start
    edit.size += 1
    return True


@inlined
def _derive(w: SearchState, entry: Record, autoclave: int, family: int, end: int, pulled: bool) -> float:
    """Set the entry's start and prices, after a load that ends then, and return what they add."""
    is_trial = entry.trial != NONE
    draft = w.trials[entry.trial] if is_trial else draft_of(w, entry.load)
    changeover, entry.surrogate = w.changeovers[autoclave, family, draft.family], draft.surrogate
    if is_trial or draft.autoclave != autoclave:
        if draft.anchors or not fits(w, draft, autoclave):
            return math.inf
        entry.surrogate = load_surrogate(w, w.autoclaves[autoclave], draft, NONE, draft.minutes)
    if not draft.anchors:
        wanted = draft.ready if pulled else max(draft.ready, entry.start)
        entry.start = start_behind(w, autoclave, changeover, end, wanted, draft.minutes)
    if entry.start == FAR or entry.start < end + changeover.minutes:
        return math.inf
    entry.family, entry.end = draft.family, entry.start + draft.minutes
    entry.cost = changeover.cost + _lateness(w, draft, entry.end, w.next_in_trial if is_trial else w.next_in_draft)
    return entry.cost + entry.surrogate - (0.0 if is_trial else draft.cost + draft.surrogate)


@compiled
def estimate(w: SearchState, side: int, pulls: int) -> float:
    """Derive the edit's starts, going on into the rest of the sequence until one stays. Infinite if they do not fit.

    The first `pulls` loads start as early as they can, and the others move only if they are pushed.
    """
    edit, change, index = w.edits[side], 0.0, 0
    autoclave, edited = edit.autoclave, edit.size
    before = draft_of(w, w.sequences[autoclave, edit.first - 1] if edit.first else autoclave)
    family, end = before.family, before.start + before.minutes
    while index < edited or edit.rest < w.sequence_sizes[autoclave]:
        stays = NONE
        if index >= edited:
            load = w.sequences[autoclave, edit.rest]
            stays, edit.rest = draft_of(w, load).start, edit.rest + 1
            if not add_entry(w, side, load, NONE, stays):
                return math.inf
        entry = w.entries[side, index]
        change += _derive(w, entry, autoclave, family, end, index < pulls)
        if entry.start == stays or change == math.inf:
            break
        family, end, index = entry.family, entry.end, index + 1
    return change


@compiled
def _mark_changed(w: SearchState, load: int) -> Record:
    draft = draft_of(w, load)
    if not draft.changed:
        draft.changed, w.changed_drafts[w.tally.changed_drafts] = True, load
        w.tally.changed_drafts += 1
    return draft


@compiled
def discard(w: SearchState, load: int) -> None:
    clear(_mark_changed(w, load))
    w.spare_drafts[w.tally.spare_drafts] = load
    w.tally.spare_drafts += 1


@compiled
def _take_over(w: SearchState, entry: Record) -> None:
    """The entry's trial becomes the draft of its load, or of a new one."""
    trial = w.trials[entry.trial]
    if entry.load == NONE and w.tally.spare_drafts:
        w.tally.spare_drafts -= 1
        entry.load = w.spare_drafts[w.tally.spare_drafts]
    elif entry.load == NONE:
        entry.load = new_load(w, trial.first)
    trial.stamp, trial.changed = w.tally.stamp, _mark_changed(w, entry.load).changed
    w.drafts[entry.load] = trial
    cure = trial.first
    while cure != NONE:
        w.drafted_in[cure], w.next_in_draft[cure], cure = entry.load, w.next_in_trial[cure], w.next_in_trial[cure]


@compiled
def apply_edit(w: SearchState, side: int) -> None:
    edit = w.edits[side]
    autoclave, growth = edit.autoclave, edit.first + edit.size - edit.rest
    sequence, size = w.sequences[autoclave], w.sequence_sizes[autoclave]
    for step in range((size - edit.rest) * (growth != 0)):
        position = size - 1 - step if growth > 0 else edit.rest + step
        sequence[position + growth] = sequence[position]
    w.sequence_sizes[autoclave] += growth
    for index in range(edit.size):
        entry = w.entries[side, index]
        if entry.trial != NONE:
            _take_over(w, entry)
        draft, sequence[edit.first + index] = w.drafts[entry.load], entry.load
        if draft.start != entry.start or draft.autoclave != autoclave:
            _mark_changed(w, entry.load)
        draft.autoclave, draft.start, draft.cost, draft.surrogate = autoclave, entry.start, entry.cost, entry.surrogate


@compiled
def make_real(w: SearchState) -> None:
    """Change the plan to what is drafted. Cures that cannot follow become pending."""
    for index in range(w.tally.changed_drafts):
        load = w.changed_drafts[index]
        if w.loads[load].open:
            unassign_all(w, load)
            lift(w, load)
    for index in range(w.tally.changed_drafts):
        load = w.changed_drafts[index]
        draft, record = w.drafts[load], w.loads[load]
        if draft.count:
            record.program, record.family, record.minutes = draft.program, draft.family, draft.minutes
            open_load(w, load, draft.autoclave, draft.start)
    # Those that stay in their load go first, as they keep their positions.
    for turn in range(2 * w.tally.changed_drafts):
        load = w.changed_drafts[turn % w.tally.changed_drafts]
        cure, same_bed = w.drafts[load].first, w.drafts[load].autoclave == w.saved_loads[load].autoclave
        while cure != NONE:
            if turn < w.tally.changed_drafts:
                if same_bed and w.saved[cure].load == load and return_to(w, cure, load):
                    w.drafted_in[cure] = NONE
            elif w.drafted_in[cure] != NONE and not join_a_load(w, cure, math.inf, load):
                queue(w, cure)
            cure = w.next_in_draft[cure]

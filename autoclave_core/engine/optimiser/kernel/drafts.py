"""A light copy of the plan, in which each autoclave is a sequence of drafted loads and every start is derived.

It knows the autoclaves' own rules and each cure's earliest start and due date, but not tools, crews or layouts. So a
change costs a small share of a real one, and a run of changes is put to the full test only at its end.
"""

import math

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.prices import late_cost, load_surrogate
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE, Array
from autoclave_core.engine.optimiser.kernel.records.search import DraftRecord, EntryRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.recreate import join_a_load, sums_fit
from autoclave_core.engine.optimiser.kernel.reschedule import return_to
from autoclave_core.engine.optimiser.kernel.state import lift, new_load, open_load, queue, unassign_all
from autoclave_core.engine.optimiser.kernel.timetable import start_behind


@inlined
def clear(draft: DraftRecord) -> None:
    draft.area = draft.weight = draft.ports = draft.thermocouples = draft.count = draft.tools = draft.locked_cures = 0
    draft.first = NONE
    draft.minutes = 0
    draft.most_minutes = FAR
    draft.ready = 0
    draft.allowed = -1
    draft.on_time_end = FAR
    draft.all_late_end = -FAR
    draft.late_rate = 0.0
    draft.late_base = 0.0


@inlined
def add_cure(state: SearchState, draft: DraftRecord, index: int, links: Array) -> None:
    """Add the cure to the draft's sums and to its list in `links`."""
    cure = state.cures[index]
    tool = state.tools[state.assigned[index].tool]
    links[index] = draft.first
    draft.first = index
    draft.count = draft.count + 1
    draft.program = cure.program
    draft.family = cure.family
    draft.area += tool.area * cure.tool_share
    draft.weight += tool.weight * cure.tool_share
    draft.ports += tool.ports * cure.tool_share
    draft.thermocouples += tool.thermocouples * cure.tool_share
    draft.tools += cure.tool_share
    draft.minutes = max(draft.minutes, cure.minutes)
    draft.most_minutes = min(draft.most_minutes, cure.most_minutes)
    draft.ready = max(draft.ready, cure.earliest)
    draft.allowed = draft.allowed & cure.allowed
    if cure.last_end < FAR:
        draft.on_time_end = min(draft.on_time_end, cure.last_end)
        draft.all_late_end = max(draft.all_late_end, cure.last_end)
        draft.late_rate += cure.late_rate
        draft.late_base += cure.late_fee - cure.late_rate * cure.last_end


@inlined
def fits(state: SearchState, draft: DraftRecord, autoclave: int) -> bool:
    limits = state.autoclaves[autoclave]
    return (
        sums_fit(limits, draft, 0, 0, 0)
        & (draft.area <= limits.usable_area)
        & (draft.tools <= state.rules.parts_per_layer * limits.layers)
        & (draft.minutes <= draft.most_minutes)
        & (draft.allowed >> autoclave % 63 & 1 == 1)
    )


@inlined
def _lateness(state: SearchState, draft: DraftRecord, end: int, links: Array) -> float:
    if end <= draft.on_time_end:
        return 0.0
    if end > draft.all_late_end:
        return draft.late_base + draft.late_rate * end
    cost = 0.0
    cure = draft.first
    while cure != NONE:
        cost += late_cost(state.cures[cure], end - state.cures[cure].last_end)
        cure = links[cure]
    return cost


@compiled
def _copy_load(state: SearchState, load: int) -> None:
    draft = state.drafts[load]
    record = state.loads[load]
    clear(draft)
    cure = record.first
    while cure != NONE:
        add_cure(state, draft, cure, state.next_in_draft)
        state.drafted_in[cure] = load
        cure = state.assigned[cure].next_in_load
    draft.stamp = state.counters.stamp
    draft.changed = False
    draft.family = record.family
    draft.minutes = record.minutes
    draft.autoclave = record.autoclave
    draft.start = record.start
    draft.locked_cures = record.locked_cures
    draft.surrogate = load_surrogate(state, state.autoclaves[record.autoclave], draft, NONE, draft.minutes)
    draft.cost = record.changeover_cost + _lateness(state, draft, draft.start + draft.minutes, state.next_in_draft)


@inlined
def draft_of(state: SearchState, load: int) -> DraftRecord:
    """Return the load's draft, copied when this run first looks at it. Its `cost` is lateness and changeover."""
    if state.drafts[load].stamp != state.counters.stamp:
        _copy_load(state, load)
    return state.drafts[load]


@compiled
def begin_drafts(state: SearchState) -> None:
    state.counters.changed_drafts = state.counters.spare_drafts = 0
    for autoclave in range(len(state.autoclaves)):
        state.sequence_sizes[autoclave] = state.list_sizes[autoclave]
        for position in range(state.list_sizes[autoclave]):
            state.sequences[autoclave, position] = state.load_lists[autoclave, position]


@compiled
def begin_edit(state: SearchState, side: int, autoclave: int, first: int, rest: int) -> None:
    edit = state.edits[side]
    edit.autoclave = autoclave
    edit.first = first
    edit.rest = rest
    edit.size = 0


@inlined
def add_entry(state: SearchState, side: int, load: int, trial: int, start: int) -> bool:
    """Add a load to the edit, at `start` unless it is pushed or pulled. False if the edit is too long."""
    edit = state.edits[side]
    if edit.size == state.entries.shape[1]:
        return False
    entry = state.entries[side, edit.size]
    entry.load = load
    entry.trial = trial
    entry.start = start
    edit.size += 1
    return True


@inlined
def _entry_cost_change(
    state: SearchState, entry: EntryRecord, autoclave: int, family: int, end: int, pulled: bool
) -> float:
    """Set the entry's start and prices, after a load that ends then, and return what they add."""
    is_trial = entry.trial != NONE
    draft = state.trials[entry.trial] if is_trial else draft_of(state, entry.load)
    changeover = state.changeovers[autoclave, family, draft.family]
    entry.surrogate = draft.surrogate
    if is_trial or draft.autoclave != autoclave:
        if draft.locked_cures or not fits(state, draft, autoclave):
            return math.inf
        entry.surrogate = load_surrogate(state, state.autoclaves[autoclave], draft, NONE, draft.minutes)
    if not draft.locked_cures:
        wanted = draft.ready if pulled else max(draft.ready, entry.start)
        entry.start = start_behind(state, autoclave, changeover, end, wanted, draft.minutes)
    if entry.start == FAR or entry.start < end + changeover.minutes:
        return math.inf
    entry.family = draft.family
    entry.end = entry.start + draft.minutes
    entry.cost = changeover.cost + _lateness(
        state, draft, entry.end, state.next_in_trial if is_trial else state.next_in_draft
    )
    return entry.cost + entry.surrogate - (0.0 if is_trial else draft.cost + draft.surrogate)


@compiled
def edit_cost_change(state: SearchState, side: int, pulls: int) -> float:
    """Derive the edit's starts, going on into the rest of the sequence until one stays. Infinite if they do not fit.

    The first `pulls` loads start as early as they can, and the others move only if they are pushed.
    """
    edit = state.edits[side]
    change = 0.0
    index = 0
    autoclave = edit.autoclave
    edited = edit.size
    before = draft_of(state, state.sequences[autoclave, edit.first - 1] if edit.first else autoclave)
    family = before.family
    end = before.start + before.minutes
    while index < edited or edit.rest < state.sequence_sizes[autoclave]:
        stays = NONE
        if index >= edited:
            load = state.sequences[autoclave, edit.rest]
            stays = draft_of(state, load).start
            edit.rest = edit.rest + 1
            if not add_entry(state, side, load, NONE, stays):
                return math.inf
        entry = state.entries[side, index]
        change += _entry_cost_change(state, entry, autoclave, family, end, index < pulls)
        if entry.start == stays or change == math.inf:
            break
        family = entry.family
        end = entry.end
        index = index + 1
    return change


@compiled
def _mark_changed(state: SearchState, load: int) -> DraftRecord:
    draft = draft_of(state, load)
    if not draft.changed:
        draft.changed = True
        state.changed_drafts[state.counters.changed_drafts] = load
        state.counters.changed_drafts += 1
    return draft


@compiled
def discard(state: SearchState, load: int) -> None:
    clear(_mark_changed(state, load))
    state.spare_drafts[state.counters.spare_drafts] = load
    state.counters.spare_drafts += 1


@compiled
def _take_over(state: SearchState, entry: EntryRecord) -> None:
    """The entry's trial becomes the draft of its load, or of a new one."""
    trial = state.trials[entry.trial]
    if entry.load == NONE and state.counters.spare_drafts:
        state.counters.spare_drafts -= 1
        entry.load = state.spare_drafts[state.counters.spare_drafts]
    elif entry.load == NONE:
        entry.load = new_load(state, trial.first)
    trial.stamp = state.counters.stamp
    trial.changed = _mark_changed(state, entry.load).changed
    state.drafts[entry.load] = trial
    cure = trial.first
    while cure != NONE:
        state.drafted_in[cure] = entry.load
        state.next_in_draft[cure] = state.next_in_trial[cure]
        cure = state.next_in_trial[cure]


@compiled
def apply_edit(state: SearchState, side: int) -> None:
    edit = state.edits[side]
    autoclave = edit.autoclave
    growth = edit.first + edit.size - edit.rest
    sequence = state.sequences[autoclave]
    size = state.sequence_sizes[autoclave]
    for step in range((size - edit.rest) * (growth != 0)):
        position = size - 1 - step if growth > 0 else edit.rest + step
        sequence[position + growth] = sequence[position]
    state.sequence_sizes[autoclave] += growth
    for index in range(edit.size):
        entry = state.entries[side, index]
        if entry.trial != NONE:
            _take_over(state, entry)
        draft = state.drafts[entry.load]
        sequence[edit.first + index] = entry.load
        if draft.start != entry.start or draft.autoclave != autoclave:
            _mark_changed(state, entry.load)
        draft.autoclave = autoclave
        draft.start = entry.start
        draft.cost = entry.cost
        draft.surrogate = entry.surrogate


@compiled
def make_real(state: SearchState) -> None:
    """Change the plan to what is drafted. Cures that cannot follow become pending."""
    for index in range(state.counters.changed_drafts):
        load = state.changed_drafts[index]
        if state.loads[load].open:
            unassign_all(state, load)
            lift(state, load)
    for index in range(state.counters.changed_drafts):
        load = state.changed_drafts[index]
        draft = state.drafts[load]
        record = state.loads[load]
        if draft.count:
            record.program = draft.program
            record.family = draft.family
            record.minutes = draft.minutes
            open_load(state, load, draft.autoclave, draft.start)
    # Those that stay in their load go first, as they keep their positions.
    for turn in range(2 * state.counters.changed_drafts):
        load = state.changed_drafts[turn % state.counters.changed_drafts]
        cure = state.drafts[load].first
        same_bed = state.drafts[load].autoclave == state.saved_loads[load].autoclave
        while cure != NONE:
            if turn < state.counters.changed_drafts:
                if same_bed and state.saved[cure].load == load and return_to(state, cure, load):
                    state.drafted_in[cure] = NONE
            elif state.drafted_in[cure] != NONE and not join_a_load(state, cure, math.inf, load):
                queue(state, cure)
            cure = state.next_in_draft[cure]

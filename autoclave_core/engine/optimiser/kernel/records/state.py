"""All that the kernel's functions share."""

from typing import TYPE_CHECKING, NamedTuple

from autoclave_core.engine.optimiser.kernel.records import plan, plant, search
from autoclave_core.engine.optimiser.kernel.records.fields import Array, Table

if TYPE_CHECKING:
    from autoclave_core.engine.optimiser.parameters import Parameters


class SearchState(NamedTuple):
    # The plant, which the workers share
    tuning: "Parameters"
    rules: plant.RulesRecord
    cures: Table[plant.CureRecord]
    steps: Table[plant.StepRecord]
    tools: Table[plant.ToolRecord]
    tool_choices: Array
    autoclaves: Table[plant.AutoclaveRecord]
    layers: Table[plant.LayerRecord]
    closed: Table[plant.SpanRecord]
    changeovers: Table[plant.ChangeoverRecord]  # [autoclave, family before, family after]
    preference: Array  # [cure, autoclave]: 0 for the most preferred, NONE if not allowed
    suits: Array  # [tool, layer]
    class_roles: Array  # [tool, load rule]
    class_limits: Array  # [autoclave, load rule]: the most tools of its class; NONE where the rule does not hold
    worked: Array  # [crew, minute]: the working minutes before it
    work_minutes: Array  # [crew, working minute]: when it starts
    shift_ends: Array  # [crew, working minute]: the last at or before it at which a shift ends
    people: Array  # [crew, working minute]: free for the cures

    # What an epoch is given, and hands back
    task: search.TaskRecord
    lock_level: Array  # by cure
    sequence: Array  # the order in which cures are first assigned
    tool_windows: Table[plant.SpanRecord]  # when this worker may use each
    autoclave_windows: Table[plant.SpanRecord]
    current: Table[plan.PlanRow]
    current_work: Array  # SpellRecord by [cure, spell], as are the other `work` arrays
    best: Table[plan.PlanRow]
    best_work: Array
    initial_totals: plan.TotalsRecord
    best_totals: plan.TotalsRecord
    totals: plan.TotalsRecord

    # The plan as it changes
    rng_state: Array
    counters: search.CountersRecord
    assigned: Table[plan.AssignmentRecord]
    work: Array
    spare: Array  # as `people`, less what the assigned cures take
    spare_reach: Array  # by crew: from this working minute on, the two are the same
    loads: Table[plan.LoadRecord]  # first each autoclave's load before the horizon, then those of the plan
    layer_use: Table[plan.LayerUseRecord]
    tool_use: Table[plan.ToolUseRecord]
    load_lists: Array  # open loads by start: a list for each autoclave, then one for each program
    list_sizes: Array
    movable: Array
    unplanned: Array
    unplanned_at: Array  # by cure: its place in `unplanned`
    waiting_fees: Array  # by cure
    unexported: Array  # the cures that differ from `best`
    is_unexported: Array
    pending: Array
    pending_ranks: Array

    # What an iteration has changed, for undoing it
    saved_totals: plan.TotalsRecord
    saved: Table[plan.AssignmentRecord]
    saved_work: Array
    saved_loads: Table[plan.LoadRecord]
    touched_cures: Array
    touched_loads: Array

    # Results too large to return, as the kernel may not allocate
    times: plan.TimesRecord  # of the cure that `calendar.py` last timed
    trial_work: Table[plan.SpellRecord]  # the spells that go with `times`
    options: Table[search.OptionRecord]
    members: Array  # the cures that `list_members` last found
    pushes: Table[search.PushRecord]

    # Sequences
    changes: Table[search.ChangeRecord]
    edits: Table[search.EditRecord]
    entries: Table[search.EntryRecord]  # [edit, position]
    sequences: Array  # as the autoclaves' load lists, but of drafts
    sequence_sizes: Array
    drafts: Table[search.DraftRecord]  # by load
    trials: Table[search.DraftRecord]  # two drafts that a move proposes
    changed_drafts: Array
    spare_drafts: Array
    drafted_in: Array  # by cure, as are the next two
    next_in_draft: Array
    next_in_trial: Array

    # Layout
    pieces: Table[search.PieceRecord]
    order: Array  # of the pieces
    holes: Table[search.RectangleRecord]
    offcuts: Table[search.RectangleRecord]
    skyline: Table[search.LedgeRecord]
    odds: Table[search.OddsRecord]  # [layer, tools, density]
    failures: Table[search.FailureRecord]

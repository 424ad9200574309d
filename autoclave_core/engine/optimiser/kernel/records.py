"""The kernel's data: arrays of named records.

Times are minutes from the horizon's start. Costs are in units of a typical load. Lengths and widths include the
clearance, on tools and layers alike, so that touching rectangles are a valid layout. NONE stands for no index.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

FAR = 2**30  # later than any minute, as the model's NEVER is, but within 32 bits
NONE = -1
EQUAL = 1e-9  # costs that differ by less are the same
UNPLANNED, PENDING = -1, -2  # in place of a load; a cure is pending only within an iteration
ANCHORED, SEALED = 1, 2  # 0 is free; an anchored cure stays in its load; a sealed one's load takes no others
STRAIGHT, TURNED = 1, 2  # bits of `turns`
UNATTENDED, AT_START, AT_ENDS, THROUGHOUT = range(4)
ROUGH, EXACT, SEARCHING = range(3)  # see `calendar.py`

Record = Any
Array = Any


def _record(**fields: str) -> np.dtype[Any]:
    """Takes `i4="a b"` for two 32-bit fields. The widest go first, so that all are aligned."""
    columns = [(name, "?" if kind == "flag" else kind) for kind, names in fields.items() for name in names.split()]
    return np.dtype(sorted(columns, key=lambda column: -np.dtype(column[1]).itemsize), align=True)


def table(dtype: np.dtype[Any], rows: Sequence[dict[str, Any]]) -> Array:
    """Fields that the rows leave out are zero."""
    array = np.zeros(len(rows), dtype)
    for name in rows[0] if rows else ():
        array[name] = [row[name] for row in rows]
    return array


# The plant, which never changes.
STEP = _record(i4="minutes crew people most_spells", flag="staffed counted")  # counted: its crew has head counts
SPAN = _record(i4="start end")
CURE = _record(
    f8="late_rate late_fee least_late penalty"  # per minute; once; whatever the plan; if unplanned
    " size share tool_share",  # for sorting; of a large load; of its tool
    i8="least_area package_area least_weight allowed",  # a bit for each autoclave
    i4="program family minutes most_minutes"  # programs of one family have the same changeovers
    " previous following moulding package_mate tool_mate"  # mates form rings
    " ready earliest due last_end laid_up out_minutes"  # `last_end`: of a load that has it on time
    " first_step hold_step clock_step after_step free_step end_step"  # into `steps`, in route order
    " first_tool end_tool lies_on least_ports least_thermocouples"  # into `tool_choices`; its tool at the start
    " home_autoclave home_start home_tool home_size",  # where the warm start had it, and among how many
    flag="opens closes under_way hopeless promised",
)
TOOL = _record(
    i8="area padded_area weight key",  # tools of one shape share a key
    i4="length width turns ports thermocouples first_closed end_closed occupants",
)
LAYER = _record(i8="usable_area padded_area key", i4="length width")
AUTOCLAVE = _record(
    f8="cost minute_cost bulk per_area per_port per_thermocouple per_weight per_part",  # `per_`: one over the limit
    i8="usable_area weight",
    i4="ports thermocouples first_layer layers first_closed end_closed attended crew"
    " last_family last_end changeovers_from",
)
CHANGEOVER = _record(f8="cost", i4="minutes lead")  # `lead`: the minutes for which it needs the autoclave itself
RULES = _record(
    f8="change_cost move_cost cheapest_load",
    i4="horizon transfer changeover parts_per_layer most_layers",
    flag="has_crews has_changeovers has_sharing has_lengths",
)

# A whole plan is a row for each cure, and its spells. This is what workers exchange.
ASSIGNMENT_ROW = _record(
    i4="autoclave start minutes tool layer x y begins takes laid_up frees finishes spells", flag="rotated timed"
)
SPELL = _record(i4="step first end")  # in its crew's working minutes

# One worker's plan, as it changes.
ASSIGNMENT = _record(
    f8="cost tie_break surrogate",
    i8="stamp",
    i4="load start tool layer x y begins takes frees finishes spells next_in_load previous_on_tool next_on_tool",
    flag="rotated laid moved at_home",  # a cure is laid once it has a position
)
LOAD = _record(
    f8="cost surrogate changeover_cost",
    i8="stamp area weight",
    i4="autoclave program family start minutes first count tools ports thermocouples anchors at_home home_size"
    " needs bears",  # the least and most minutes that its cures allow, once it is `measured`
    flag="open sealed measured",
)
SHELF = _record(i8="area padded_area key", i4="count")  # one layer of one load
TOOL_USE = _record(i4="cursor waiting")  # any cure on the tool; parts that lie on it and have no load
TIMES = _record(i4="begins takes laid_up frees finishes spells")
TOTALS = _record(
    f8="cost tie_break surrogate load_cost"  # `tie_break` ranks equal costs; the annealing lowers `surrogate`
    " capped_cost",  # of the capped program's loads
    i8="broken",  # changeovers that do not fit
)
TALLY = _record(
    f8="ceiling run_length",  # the surrogate above which this iteration is rejected; changes to the drafts in a run
    i8="stamp",
    i4="touched_cures touched_loads pending unplanned movable unexported load_cursor focus changed_drafts spare_drafts"
    " favourite avoid_own_load leader",  # a load that pending cures try first; two cures that are treated apart
)
TASK = _record(
    f8="temperature flat_share curved_share waiting_price sequence_share cap surcharge target",
    i8="iterations",
    i4="window_start window_end work_until capped_program",
    flag="verify left_shift halt",
)

# Scratch space.
PIECE = _record(f8="rank", i8="area", i4="cure length width turns prefer narrow_side x y", flag="rotated")
RECTANGLE = _record(i4="left bottom right top")
LEDGE = _record(i4="x y")
OPTION = _record(f8="score late", i4="load tool layer", flag="shares")
DRAFT = _record(
    f8="cost surrogate area weight ports thermocouples tools late_rate late_base",  # the last two, once all are late
    i8="stamp allowed",
    i4="autoclave program family start minutes bears ready on_time_end all_late_end first count anchors",
    flag="changed",
)
CHANGE = _record(i4="autoclave position load trial", flag="removes")
ENTRY = _record(f8="cost surrogate", i4="load trial start end family")  # with a `trial`, the load gets its cures
EDIT = _record(i4="autoclave first rest size")  # its entries replace the loads from `first` up to `rest`
ODDS = _record(i4="asked fitted repacks repacked")
FAILURE = _record(i8="key", i4="count")


class SearchState(NamedTuple):
    tuning: Record
    rules: Record
    cures: Array
    steps: Array
    tools: Array
    tool_choices: Array
    autoclaves: Array
    layers: Array
    closed: Array
    changeovers: Array  # [autoclave, family before, family after]
    preference: Array  # [cure, autoclave]: 0 for the most preferred, NONE if not allowed
    suits: Array  # [tool, layer]
    worked: Array  # [crew, minute]: the working minutes before it
    work_minutes: Array  # [crew, working minute]: when it starts
    shift_ends: Array  # [crew, working minute]: the last at or before it at which a shift ends
    people: Array  # [crew, working minute]: free for the cures

    task: Record
    lock_level: Array  # by cure
    sequence: Array  # the order in which cures are first assigned
    tool_fences: Array
    autoclave_fences: Array
    current: Array
    current_work: Array  # [cure, spell], as are the other `_work` arrays
    best: Array
    best_work: Array
    initial_totals: Record
    best_totals: Record
    totals: Record

    rng_state: Array
    tally: Record
    assigned: Array
    work: Array
    spare: Array  # as `people`, less what the assigned cures take
    spare_reach: Array  # by crew: from this working minute on, the two are the same
    loads: Array  # first each autoclave's load before the horizon, then those of the plan
    shelves: Array
    tool_use: Array
    lanes: Array  # open loads by start: a row for each autoclave, then one for each program
    lane_sizes: Array
    movable: Array
    unplanned: Array
    unplanned_at: Array
    surcharges: Array  # by cure, for having waited
    unexported: Array  # the cures that differ from `best`
    is_unexported: Array
    pending: Array
    pending_ranks: Array

    saved_totals: Record
    saved: Array
    saved_work: Array
    saved_loads: Array
    touched_cures: Array
    touched_loads: Array

    times: Record
    trial_work: Array  # the spells that go with `times`
    options: Array
    members: Array
    changes: Array
    edits: Array
    entries: Array  # [edit, position]
    sequences: Array  # as the autoclaves' lanes, but of drafts
    sequence_sizes: Array
    drafts: Array  # by load
    trials: Array  # two drafts that a move proposes
    changed_drafts: Array
    spare_drafts: Array
    drafted_in: Array  # by cure, as are the next two
    next_in_draft: Array
    next_in_trial: Array
    pieces: Array
    order: Array
    holes: Array
    offcuts: Array
    skyline: Array
    odds: Array  # [layer, tools, density]: how often such a layout was found
    failures: Array

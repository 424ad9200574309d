"""The kernel's data: arrays of named records.

Times are minutes from the horizon's start. Costs are in units of a typical load. Lengths and widths include the
clearance, on tools and layers alike, so that touching rectangles are a valid layout. NONE stands for no index.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

NEVER = 2**30
NONE = -1
UNPLANNED, PENDING = -1, -2  # in place of a load; a cure is pending only within an iteration
ANCHORED, SEALED = 1, 2  # 0 is free; an anchored cure stays in its load; a sealed one's load takes no others
STRAIGHT, TURNED = 1, 2  # bits of `turns`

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
STEP = _record(i4="minutes", flag="staffed")
SPAN = _record(i4="start end")
CURE = _record(
    f8="late_rate penalty size share",  # per minute; if unplanned; for sorting; of the largest autoclave
    i8="least_area package_area",
    i4="program minutes previous following moulding package_mate"  # package mates form a ring
    " ready earliest due laid_up out_minutes"
    " first_step hold_step clock_step after_step free_step end_step"  # into `steps`, in route order
    " first_tool end_tool lies_on"  # into `tool_choices`; the tool that it waits on at the start
    " home_autoclave home_start home_tool",  # where the precedent had it
    flag="opens closes under_way hopeless promised",
)
TOOL = _record(
    i8="area padded_area weight key",  # tools of one shape share a key
    i4="length width turns ports thermocouples first_closed end_closed occupant",
)
LAYER = _record(i8="usable_area padded_area key", i4="length width")
AUTOCLAVE = _record(
    f8="cost bulk per_area per_port per_thermocouple per_weight per_part",  # `per_`: one over the limit
    i8="usable_area weight",
    i4="ports thermocouples first_layer layers first_closed end_closed",
)
RULES = _record(f8="move_cost", i4="horizon transfer changeover parts_per_layer most_layers")

# A whole plan, one record for each cure. This is what workers exchange.
ASSIGNMENT_ROW = _record(i4="autoclave start tool layer x y takes frees", flag="rotated")

# One worker's plan, as it changes.
ASSIGNMENT = _record(
    f8="cost tie_break surrogate",
    i8="stamp",
    i4="load tool layer x y begins takes frees finishes next_in_load next_on_tool",
    flag="rotated laid moved",  # a cure is laid once it has a position
)
LOAD = _record(
    f8="surrogate",
    i8="stamp area weight",
    i4="autoclave program start minutes first count ports thermocouples anchors",
    flag="open sealed",
)
SHELF = _record(i8="area padded_area key", i4="count")  # one layer of one load
FENCE = _record(i4="start end")
TIMES = _record(i4="begins takes frees finishes")
TOTALS = _record(
    f8="cost tie_break surrogate"
)  # `tie_break` ranks plans of equal cost; `surrogate` is what the annealing lowers
TALLY = _record(
    f8="ceiling",  # the guide above which this iteration will be rejected
    i8="stamp",
    i4="touched_cures touched_loads pending unplanned movable load_cursor"
    " favourite avoid_own_load",  # a load that pending cures try first; a cure that would rather not go back
)
TASK = _record(
    f8="temperature flat_share curved_share waiting_price target",
    i8="iterations",
    i4="window_start window_end",
    flag="verify left_shift halt",
)

# Scratch space.
PIECE = _record(f8="rank", i8="area", i4="cure length width turns prefer narrow_side x y", flag="rotated")
RECTANGLE = _record(i4="left bottom right top")
LEDGE = _record(i4="x y")
OPTION = _record(f8="score", i4="load tool layer")
PUSH = _record(i4="load start")
ODDS = _record(i4="asked fitted repacks repacked")
FAILURE = _record(i8="key", i4="count")


class SearchState(NamedTuple):
    rules: Record
    cures: Array
    steps: Array
    tools: Array
    tool_choices: Array
    autoclaves: Array
    layers: Array
    closed: Array
    preference: Array  # [cure, autoclave]: 0 for the most preferred, NONE if not allowed
    suits: Array  # [tool, layer]
    worked: Array  # working minutes before each minute
    work_minutes: Array  # the minute at which each working minute starts

    task: Record
    lock_level: Array  # by cure
    sequence: Array  # the order in which cures are first seated
    tool_fences: Array
    autoclave_fences: Array
    current: Array
    best: Array
    initial_totals: Record
    best_totals: Record
    totals: Record

    rng_state: Array
    tally: Record
    assigned: Array
    loads: Array
    shelves: Array
    first_on_tool: Array
    lanes: Array  # open loads by start: a row for each autoclave, then one for each program
    lane_sizes: Array
    movable: Array
    unplanned: Array
    unplanned_at: Array
    pending: Array
    pending_ranks: Array

    saved_totals: Record
    saved: Array
    saved_loads: Array
    touched_cures: Array
    touched_loads: Array

    times: Record
    options: Array
    members: Array
    pushes: Array
    pieces: Array
    order: Array
    holes: Array
    offcuts: Array
    skyline: Array
    odds: Array  # [layer, tools, density]: how often such a layout was found
    failures: Array

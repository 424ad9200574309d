"""Every number that tunes the search. The kernel reads them as data, so a change needs no compile."""

from dataclasses import astuple, dataclass, fields
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Parameters:
    """Costs and temperatures are in typical loads. Fields with no comment are chances, from 0 to 1."""

    # Cooling. The flat and curved shares are those of a load's surrogate price.
    hot: float = 0.1
    cold: float = 0.012
    frozen: float = 0.0005
    hot_flat_share: float = 0.15
    cold_flat_share: float = 0.9
    few_cures: int = 50  # with fewer, it starts hotter, as a whole load hangs on a handful of them
    hot_per_penalty: float = 0.35  # of a cure that has no room
    cold_per_penalty: float = 0.02
    hot_per_lateness: float = 0.3  # of a typical order that misses one load
    lateness_per_unit: float = 25.0  # where loads cost nothing, so many such misses make the unit of cost
    last_stretch: float = 0.85  # from this share of the budget on, it returns to its best plan and to true costs
    round_iterations: int = 2500  # for each cure; a longer cooling gains less than a second one
    most_rounds: int = 8
    replanning_temperature: float = 0.008  # too cool to wander, as the cures would never all find their way back
    replanning_flat_share: float = 0.8
    replanning_curved_share: float = 0.3
    renewing_hot: float = 0.15  # instead, where many orders are new, so that the distant loads are formed anew
    renewing_iterations: int = 50  # for each cure; with fewer it starts cooler, as there is no time to settle again
    renewing_stretch: float = 0.7  # the share of the budget for which the near loads are locked against that heat
    move_share: float = 0.02  # of the price of a change, for each cure that changes its slot, and again for its tool

    # Waiting for a fuller load
    room_share: float = 1.0  # of what a load's spare room is worth; it only steers between plans of equal cost
    half_filled_minutes: int = 42 * 1440  # when the credit is half; so long that a far day counts almost as a near one
    waiting_iterations: int = 30  # for each cure
    waiting_temperature: float = 0.002  # far below any load's cost
    put_off_or_go: float = 0.5

    # Capping one program's load cost. Temperatures and the waiting_fee shrink for cures under `usual_cure` of a load.
    cooling_iterations: int = 1000  # for each cure, before the caps, but within the next two shares of the time
    least_cooling: float = 0.25
    most_cooling: float = 0.65
    most_timing_share: float = 0.3  # of the cost; with more, the search cools in rounds instead
    most_capped_cures: int = 1000  # and so does a larger plant, which gains more from its windows
    cap_iterations: int = 500  # for each of the program's cures, in one try
    cap_hot: float = 0.07
    cap_cold: float = 0.015
    cap_flat_share: float = 0.15
    usual_cure: float = 0.08
    over_cap_price: float = 30.0
    first_waiting_price: float = 3.5  # of a load's worth of cures that wait outside all loads
    last_waiting_price: float = 20.0
    waiting_fee: float = 0.0004  # on one waiting cure, in each iteration

    # How often each move is drawn, as weights.
    regroup: float = 0.6
    dissolve: float = 0.04
    open_load: float = 0.12
    shift: float = 0.11
    relocate: float = 0.065
    swap: float = 0.065

    # Which cure a move starts from, and where.
    pick_unplanned: float = 0.1
    pick_costly: float = 0.07
    costly_draws: int = 16
    stay_though_late: float = 0.3

    # Ruin.
    eject_order: float = 0.5
    eject_sharers: float = 0.5
    eject_tool_rivals: float = 0.2
    eject_each_rival: float = 0.7
    eject_crew_rivals: float = 0.05
    clear_space: float = 0.8
    any_timely_neighbour: float = 0.55
    weaker_neighbour: float = 0.2
    close_dissolved: float = 0.5
    open_anywhen: float = 0.3
    open_in_place_of: float = 0.25
    clear_for_unplanned: float = 0.5
    start_between_loads: float = 0.35
    bring_forward: float = 0.2
    relocate_in_time_only: float = 0.4
    swap_in_time_only: float = 0.6
    longest_push: int = 6  # loads

    # Recreate.
    blink: float = 0.05  # pass over the best place
    overlook_penalty: float = 0.3
    open_at_random: float = 0.7
    own_load_handicap: float = 0.5
    tolerable_lateness: float = 0.3  # in a first plan, before a load is opened instead
    loads_scanned: int = 256
    least_rival_slack: int = 120  # working minutes by which a layup could begin earlier, if it is to make way
    rival_reach: int = 2 * 1440  # minutes after a load, within which the layups of other loads are looked at

    # Layout.
    early_attempts: int = 8  # at repacking for one more tool; another load may well take it
    late_attempts: int = 50  # for a layout that was put off; a whole accepted iteration hangs on it
    likely_layout: float = 0.88
    worth_trying: float = 0.015
    sparse_layer: float = 0.15  # the share covered, up to which a tool just goes behind the others

    # Sequences. They get this many times the share of the iterations that timing has of the cost.
    sequence_gain: float = 3.0
    most_sequence_share: float = 0.95
    sequence_tries: int = 8  # in a run on the drafts, for each change that it may make
    longest_run: int = 400  # changes
    full_share_run: float = 30.0  # where runs stay shorter, sequences get that much less of their share
    least_draft_success: float = 0.05
    tries_per_iteration: int = 12  # that take about as long as one
    exchange_cures: float = 0.3  # where the other load has room
    try_unpromising: float = 0.1  # a cure that a load would have to wait long for, or would overcure
    transfer_cure: float = 0.5  # this and the next five are weights
    merge: float = 0.07
    split: float = 0.1
    insert_load: float = 0.14
    exchange_loads: float = 0.14
    exchange_tails: float = 0.02
    sequence_reach: int = 2  # loads either way
    far_in_sequence: float = 0.05

    def record(self) -> Any:
        """Return the parameters as the kernel reads them."""
        columns = [(field.name, "i8" if field.type is int else "f8") for field in fields(self)]
        return np.array([astuple(self)], np.dtype(columns, align=True))[0]

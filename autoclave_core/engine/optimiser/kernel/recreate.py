"""Assigning the pending cures one by one, each where it raises the surrogate least."""

from autoclave_core.engine.optimiser.kernel.calendar import load_suits, next_start_for_route
from autoclave_core.engine.optimiser.kernel.classes import classes_allow
from autoclave_core.engine.optimiser.kernel.crew_room import make_crew_room
from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.layout import find_position, layer_of
from autoclave_core.engine.optimiser.kernel.load_index import position_at, program_list
from autoclave_core.engine.optimiser.kernel.opening import open_for
from autoclave_core.engine.optimiser.kernel.prices import (
    TIE_WEIGHT,
    cure_tie_break,
    delay_cost,
    flat_share,
    late_cost,
    load_surrogate,
    moves_from_home,
    room_credit,
    unchanged_bonus,
    unplanned_surrogate,
    with_limits,
)
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.plan import PENDING, LoadRecord
from autoclave_core.engine.optimiser.kernel.records.plant import AutoclaveRecord
from autoclave_core.engine.optimiser.kernel.records.search import ROUGH, DraftRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import can_last, resize
from autoclave_core.engine.optimiser.kernel.rng import below, chance, uniform
from autoclave_core.engine.optimiser.kernel.state import assign, layer_use_of, leave_unplanned
from autoclave_core.engine.optimiser.kernel.tool_holds import is_assigned, sharer_in, tool_busy_until


@inlined
def sums_fit(
    autoclave: AutoclaveRecord, load: LoadRecord | DraftRecord, ports: int, thermocouples: int, weight: int
) -> bool:
    """Whether the load can take so much more."""
    return (
        (load.ports + ports <= autoclave.ports)
        & (load.thermocouples + thermocouples <= autoclave.thermocouples)
        & (load.weight + weight <= autoclave.weight)
    )


@inlined
def layer_has_room(state: SearchState, load: int, layer: int, tool: int) -> bool:
    use = layer_use_of(state, load, layer)
    index = layer_of(state, load, layer)
    return (
        use.area + state.tools[tool].area <= state.layers[index].usable_area
        and use.padded_area + state.tools[tool].padded_area <= state.layers[index].padded_area
        and use.count < state.rules.parts_per_layer
        and state.suits[tool, index]
    )


@compiled
def _package_load(state: SearchState, cure: int) -> int:
    other = state.cures[cure].next_in_package
    while other != cure and state.assigned[other].load < 0:
        other = state.cures[other].next_in_package
    return NONE if other == cure else state.assigned[other].load


@compiled
def _added_surrogate(state: SearchState, index: int, load: int, tool: int, shares: bool) -> float:
    """What the cure would add to the surrogate in this load, but for its lateness."""
    cure = state.cures[index]
    record = state.loads[load]
    minutes = max(record.least_minutes, cure.minutes) if state.rules.has_lengths else cure.minutes
    score = 0.0
    if load != state.counters.favourite:
        score = load_surrogate(state, state.autoclaves[record.autoclave], record, NONE if shares else tool, minutes)
        score -= record.surrogate
        if state.task.room_share:
            score -= room_credit(state, load, NONE if shares else tool, index)
    if state.rules.has_old_plan:
        moves = moves_from_home(cure, record, tool)
        is_home = cure.home_autoclave != NONE and not moves
        bonus = unchanged_bonus(state, record.count + 1, record.at_home + is_home, index if is_home else record.home)
        score += cure.move_price * moves - bonus
    if minutes > record.minutes:
        score += delay_cost(state, record, minutes - record.minutes)
    if state.task.left_shift or state.task.verify:
        score += 1e-11 * (record.start - state.rules.horizon)
    if index == state.counters.avoid_own_load and load == state.saved[index].load:
        score += state.tuning.own_load_handicap
    return score + TIE_WEIGHT * cure_tie_break(state, index, record.autoclave)


@compiled
def _options_in(state: SearchState, index: int, load: int, count: int) -> int:
    """Add the cure's ways into this load, but for layout and crews, to `state.options`. Like tools count once."""
    cure = state.cures[index]
    record = state.loads[load]
    autoclave = state.autoclaves[record.autoclave]
    choices = cure.end_tool - cure.first_tool
    offset = below(state, choices) if choices > 1 else 0
    offered_key = 0
    for choice in range(choices):
        tool = state.tool_choices[cure.first_tool + (choice + offset) % choices]
        shape = state.tools[tool]
        shares = cure.tool_share < 1 and sharer_in(state, tool, load) != NONE
        repeats = shape.key == offered_key and tool != cure.home_tool
        if not shares and (repeats or not sums_fit(autoclave, record, shape.ports, shape.thermocouples, shape.weight)):
            continue
        if tool_busy_until(state, index, tool, load, record.start) != NONE:
            continue
        if not shares and not classes_allow(state, record.autoclave, record.first, tool):
            continue
        late = late_cost(cure, state.times.finishes - cure.due)
        score = late + _added_surrogate(state, index, load, tool, shares)
        for layer in range(1 if shares else autoclave.layers):
            if count < len(state.options) and (shares or layer_has_room(state, load, layer, tool)):
                option = state.options[count]
                # Racks come first, as the bed takes tools that they cannot.
                option.score = score - 1e-12 * (layer + 9 * shares + 2 * uniform(state))
                option.late = late
                option.load = load
                option.tool = tool
                option.layer = layer
                option.shares = shares
                count = count + 1
                offered_key = shape.key
    return count


@inlined
def _may_join(state: SearchState, index: int, load: int, area: int) -> bool:
    """Return whether the cure passes the tests that need no tool. Its times are left in `state.times`."""
    cure = state.cures[index]
    record = state.loads[load]
    autoclave = state.autoclaves[record.autoclave]
    minutes = max(record.minutes, cure.minutes)
    has_room = (record.area + area <= autoclave.usable_area) & sums_fit(
        autoclave, record, cure.least_ports, cure.least_thermocouples, cure.least_weight
    )
    if not (has_room or cure.tool_share < 1) or record.sealed or state.preference[index, record.autoclave] == NONE:
        return False
    if state.rules.has_lengths:
        with_limits(state, load)
        if max(record.least_minutes, cure.minutes) > min(record.most_minutes, cure.most_minutes):
            return False
        if minutes > record.minutes and (state.task.verify or not can_last(state, load, minutes)):
            return False
    return next_start_for_route(state, cure, record.start, minutes, ROUGH) == record.start


@compiled
def _set_may_join(state: SearchState, index: int, load: int) -> bool:
    """Return whether each other cure of the set, taken alone, is in time for the load and has a tool for it."""
    record = state.loads[load]
    mate = state.cures[index].next_in_package
    while mate != index:
        cure = state.cures[mate]
        if not _may_join(state, mate, load, cure.least_area):
            return False
        has_tool = False
        for choice in range(cure.first_tool, cure.end_tool):
            tool = state.tool_choices[choice]
            if tool_busy_until(state, mate, tool, load, record.start) == NONE:
                has_tool |= cure.tool_share < 1 or classes_allow(state, record.autoclave, record.first, tool)
        if not has_tool:
            return False
        mate = cure.next_in_package
    return True


@compiled
def _list_options(state: SearchState, index: int, allowance: float, only: int) -> int:
    cure = state.cures[index]
    count = 0
    if only != NONE:
        return _options_in(state, index, only, 0) if _may_join(state, index, only, cure.least_area) else 0
    load_list = program_list(state, cure.program)
    most = state.tuning.loads_scanned
    first = position_at(state, load_list, cure.earliest)
    end = state.list_sizes[load_list]
    if end - first > most and not state.task.verify:
        first = max(first, min(position_at(state, load_list, state.counters.focus) - most // 2, end - most))
        end = first + most
    for position in range(first, end):
        load = state.load_lists[load_list, position]
        if late_cost(cure, state.loads[load].start + cure.minutes - cure.due) > allowance:
            break
        if cure.in_set and not _set_may_join(state, index, load):
            continue
        if _may_join(state, index, load, cure.package_area):
            count = _options_in(state, index, load, count)
    return count


@compiled
def join_a_load(state: SearchState, index: int, allowance: float, only: int) -> bool:
    """Assign the cure to the best load that adds at most `allowance`, or to `only` if that is not NONE."""
    cure = state.cures[index]
    options = state.options
    count = _list_options(state, index, allowance, only)
    careful = state.task.left_shift or state.task.verify or only != NONE
    may_make_room = state.rules.has_crews and not state.task.left_shift and not state.task.verify
    too_early = -1
    while count:
        best = 0
        for other in range(1, count):
            if options[other].score < options[best].score:
                best = other
        option = options[best]
        if option.score > allowance:
            break
        start = state.loads[option.load].start
        if start > too_early and (count == 1 or careful or not chance(state, state.tuning.blink)):
            grows = cure.minutes > state.loads[option.load].minutes
            if grows:
                resize(state, option.load, cure.minutes)
            suits = load_suits(state, index, option.tool, option.load)
            if not suits and may_make_room:
                may_make_room = False  # it takes too long to try for every load
                suits = make_crew_room(state, index, option.tool, option.load)
                if state.totals.surrogate > state.counters.ceiling:
                    return False
            if suits:
                # Waiting for people may make it later than it seemed.
                late = late_cost(cure, state.times.finishes - cure.due)
                if late > option.late and not grows:
                    option.score = option.score + late - option.late
                    option.late = late
                    continue
                if sharer_in(state, option.tool, option.load) != NONE or (
                    not option.shares and find_position(state, index, option)
                ):
                    assign(state, index, option.load, option.tool, option.layer)
                    return True
            elif state.times.begins < cure.ready and start - cure.out_minutes <= cure.ready:
                too_early = start  # the crew has no room from the release to here, so no earlier load will do
        count -= 1
        options[best] = options[count]
    return False


@compiled
def _insert(state: SearchState, index: int) -> None:
    cure = state.cures[index]
    task = state.task
    headroom = state.counters.ceiling - state.totals.surrogate
    if (
        not cure.hopeless
        and not (task.verify and task.halt)
        and (cure.previous == NONE or is_assigned(state, cure.previous))
    ):
        # A load that is not worth opening for one cure may be for several, so the penalty is sometimes overlooked.
        overlook = not task.verify and chance(state, state.tuning.overlook_penalty)
        allowance = headroom if overlook else min(unplanned_surrogate(state, index), headroom)
        for attempt in range(2):
            # A first plan that took any late place before opening a load would leave the early days idle.
            choosy = task.verify and not attempt
            tolerable = min(allowance, cure.least_late + state.tuning.tolerable_lateness) if choosy else allowance
            if join_a_load(state, index, tolerable, _package_load(state, index)):
                return
            affordable = allowance >= 0.75 * state.rules.cheapest_load * flat_share(state, cure.program)
            opened = not attempt and affordable and open_for(state, index)
            if not opened and not task.verify:
                break
    leave_unplanned(state, index)


@compiled
def _sort_pending(state: SearchState) -> None:
    """Sort the pending cures: the leader, then the largest, with noise that differs between iterations."""
    noise = 2 * uniform(state) ** 2
    for index in range(state.counters.pending):
        cure = state.pending[index]
        rank = state.cures[cure].size * (1 + noise * uniform(state) ** 2) + 1e9 * (cure == state.counters.leader)
        while index and state.pending_ranks[index - 1] < rank:
            state.pending[index] = state.pending[index - 1]
            state.pending_ranks[index] = state.pending_ranks[index - 1]
            index -= 1
        state.pending[index] = cure
        state.pending_ranks[index] = rank


@compiled
def _insert_with_earlier(state: SearchState, index: int) -> bool:
    """Assign the cure if it is pending, and first its order's earlier ones. Return False at the ceiling."""
    while state.assigned[index].load == PENDING:
        cure = index
        while state.cures[cure].previous != NONE and state.assigned[state.cures[cure].previous].load == PENDING:
            cure = state.cures[cure].previous
        _insert(state, cure)
        if state.totals.surrogate > state.counters.ceiling:
            return False
    return True


@compiled
def _insert_set(state: SearchState, index: int) -> bool:
    """Assign the set's earlier cures, which decide when it can run, and then the set with nothing in between."""
    for lap in range(2):
        member = index
        while True:
            cure = member if lap else state.cures[member].previous
            if cure != NONE and not _insert_with_earlier(state, cure):
                return False
            member = state.cures[member].next_in_package
            if member == index:
                break
    return True


@compiled
def recreate(state: SearchState) -> bool:
    """Assign the pending cures. Return False once the surrogate passes the ceiling, as more seldom lower it."""
    if not state.task.verify:
        _sort_pending(state)
    for index in range(state.counters.pending):
        cure = state.pending[index]
        if not (_insert_set(state, cure) if state.cures[cure].in_set else _insert_with_earlier(state, cure)):
            return False
    return True

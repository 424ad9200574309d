"""Assigning the pending cures one by one, each where it raises the surrogate least."""

from autoclave_core.engine.optimiser.kernel.calendar import load_suits, route_allows
from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.layout import find_position, layer_of
from autoclave_core.engine.optimiser.kernel.load_index import lane_position, program_lane
from autoclave_core.engine.optimiser.kernel.opening import open_for
from autoclave_core.engine.optimiser.kernel.prices import (
    TIE_WEIGHT,
    cure_tie_break,
    delay_cost,
    flat_share,
    late_cost,
    load_surrogate,
    measured,
    strays,
    unchanged_bonus,
    unplanned_surrogate,
)
from autoclave_core.engine.optimiser.kernel.records import NONE, PENDING, ROUGH, Record, SearchState
from autoclave_core.engine.optimiser.kernel.reschedule import can_last, resize
from autoclave_core.engine.optimiser.kernel.rng import below, chance, uniform
from autoclave_core.engine.optimiser.kernel.state import assign, leave_unplanned, shelf_of
from autoclave_core.engine.optimiser.kernel.tool_holds import is_assigned, sharer_in, tool_busy_until


@inlined
def sums_allow(autoclave: Record, load: Record, ports: int, thermocouples: int, weight: int) -> bool:
    """Whether the load can take so much more."""
    return (
        (load.ports + ports <= autoclave.ports)
        & (load.thermocouples + thermocouples <= autoclave.thermocouples)
        & (load.weight + weight <= autoclave.weight)
    )


@inlined
def shelf_allows(w: SearchState, load: int, layer: int, tool: int) -> bool:
    shelf, index = shelf_of(w, load, layer), layer_of(w, load, layer)
    return (
        shelf.area + w.tools[tool].area <= w.layers[index].usable_area
        and shelf.padded_area + w.tools[tool].padded_area <= w.layers[index].padded_area
        and shelf.count < w.rules.parts_per_layer
        and w.suits[tool, index]
    )


@compiled
def _package_load(w: SearchState, cure: int) -> int:
    mate = w.cures[cure].package_mate
    while mate != cure and w.assigned[mate].load < 0:
        mate = w.cures[mate].package_mate
    return NONE if mate == cure else w.assigned[mate].load


@compiled
def _score(w: SearchState, index: int, load: int, tool: int, shares: bool) -> float:
    """What the cure would add to the surrogate in this load, but for its lateness."""
    cure, record = w.cures[index], w.loads[load]
    minutes = max(record.needs, cure.minutes) if w.rules.has_lengths else cure.minutes
    score = 0.0
    if load != w.tally.favourite:
        score = load_surrogate(w, w.autoclaves[record.autoclave], record, NONE if shares else tool, minutes)
        score -= record.surrogate
    if w.rules.change_cost:
        astray = strays(cure, record, tool)
        at_home = record.at_home + (cure.home_autoclave != NONE and not astray)
        score += w.rules.move_cost * astray - unchanged_bonus(w, record.count + 1, at_home, cure.home_size)
    if minutes > record.minutes:
        score += delay_cost(w, record, minutes - record.minutes)
    if w.task.left_shift or w.task.verify:
        score += 1e-11 * (record.start - w.rules.horizon)
    if index == w.tally.avoid_own_load and load == w.saved[index].load:
        score += w.tuning.own_load_handicap
    return score + TIE_WEIGHT * cure_tie_break(w, index, record.autoclave)


@compiled
def _options_in(w: SearchState, index: int, load: int, count: int) -> int:
    """Add the cure's ways into this load, but for layout and crews, to `w.options`. Tools of one shape count once."""
    cure, record = w.cures[index], w.loads[load]
    autoclave, choices = w.autoclaves[record.autoclave], cure.end_tool - cure.first_tool
    offset, offered_key = below(w, choices) if choices > 1 else 0, 0
    for choice in range(choices):
        tool = w.tool_choices[cure.first_tool + (choice + offset) % choices]
        shape, shares = w.tools[tool], cure.tool_share < 1 and sharer_in(w, tool, load) != NONE
        repeats = shape.key == offered_key and tool != cure.home_tool
        if not shares and (
            repeats or not sums_allow(autoclave, record, shape.ports, shape.thermocouples, shape.weight)
        ):
            continue
        if tool_busy_until(w, index, tool, load, record.start) != NONE:
            continue
        late = late_cost(cure, w.times.finishes - cure.due)
        score = late + _score(w, index, load, tool, shares)
        for layer in range(1 if shares else autoclave.layers):
            if count < len(w.options) and (shares or shelf_allows(w, load, layer, tool)):
                option = w.options[count]
                # Racks come first, as the bed takes tools that they cannot.
                option.score, option.late = score - 1e-12 * (layer + 9 * shares + 2 * uniform(w)), late
                option.load, option.tool, option.layer, option.shares = load, tool, layer, shares
                count, offered_key = count + 1, shape.key
    return count


@inlined
def _may_join(w: SearchState, index: int, load: int, area: int) -> bool:
    """The tests that need no tool, the quickest first. They leave the cure's times in `w.times`."""
    cure, record = w.cures[index], w.loads[load]
    autoclave, minutes = w.autoclaves[record.autoclave], max(record.minutes, cure.minutes)
    has_room = (record.area + area <= autoclave.usable_area) & sums_allow(
        autoclave, record, cure.least_ports, cure.least_thermocouples, cure.least_weight
    )
    if not (has_room or cure.tool_share < 1) or record.sealed or w.preference[index, record.autoclave] == NONE:
        return False
    if w.rules.has_lengths:
        measured(w, load)
        if max(record.needs, cure.minutes) > min(record.bears, cure.most_minutes):
            return False
        if minutes > record.minutes and (w.task.verify or not can_last(w, load, minutes)):
            return False
    return route_allows(w, cure, record.start, minutes, ROUGH) == record.start


@compiled
def _list_options(w: SearchState, index: int, allowance: float, only: int) -> int:
    cure, count = w.cures[index], 0
    if only != NONE:
        return _options_in(w, index, only, 0) if _may_join(w, index, only, cure.least_area) else 0
    lane, most = program_lane(w, cure.program), w.tuning.loads_scanned
    first, end = lane_position(w, lane, cure.earliest), w.lane_sizes[lane]
    if end - first > most and not w.task.verify:
        first = max(first, min(lane_position(w, lane, w.tally.focus) - most // 2, end - most))
        end = first + most
    for position in range(first, end):
        load = w.lanes[lane, position]
        if late_cost(cure, w.loads[load].start + cure.minutes - cure.due) > allowance:
            break
        if _may_join(w, index, load, cure.package_area):
            count = _options_in(w, index, load, count)
    return count


@compiled
def join_a_load(w: SearchState, index: int, allowance: float, only: int) -> bool:
    """Assign the cure to the best load that adds at most `allowance`, or to `only` if that is not NONE."""
    cure, options, count = w.cures[index], w.options, _list_options(w, index, allowance, only)
    careful, too_early = w.task.left_shift or w.task.verify or only != NONE, -1
    while count:
        best = 0
        for other in range(1, count):
            if options[other].score < options[best].score:
                best = other
        option = options[best]
        if option.score > allowance:
            break
        start = w.loads[option.load].start
        if start > too_early and (count == 1 or careful or not chance(w, w.tuning.blink)):
            grows = cure.minutes > w.loads[option.load].minutes
            if grows:
                resize(w, option.load, cure.minutes)
            if load_suits(w, index, option.tool, option.load):
                # Waiting for people may make it later than it seemed.
                late = late_cost(cure, w.times.finishes - cure.due)
                if late > option.late and not grows:
                    option.score, option.late = option.score + late - option.late, late
                    continue
                if sharer_in(w, option.tool, option.load) != NONE or (
                    not option.shares and find_position(w, index, option)
                ):
                    assign(w, index, option.load, option.tool, option.layer)
                    return True
            elif w.times.begins < cure.ready and start - cure.out_minutes <= cure.ready:
                too_early = start  # the crew has no room from the release to here, so no earlier load will do
        count -= 1
        options[best] = options[count]
    return False


@compiled
def _insert(w: SearchState, index: int) -> None:
    cure, task, headroom = w.cures[index], w.task, w.tally.ceiling - w.totals.surrogate
    if (
        not cure.hopeless
        and not (task.verify and task.halt)
        and (cure.previous == NONE or is_assigned(w, cure.previous))
    ):
        # A load that is not worth opening for one cure may be for several, so the penalty is sometimes overlooked.
        overlook = not task.verify and chance(w, w.tuning.overlook_penalty)
        allowance = headroom if overlook else min(unplanned_surrogate(w, index), headroom)
        for attempt in range(2):
            # A first plan that took any late place before opening a load would leave the early days idle.
            choosy = task.verify and not attempt
            tolerable = min(allowance, cure.least_late + w.tuning.tolerable_lateness) if choosy else allowance
            if join_a_load(w, index, tolerable, _package_load(w, index)):
                return
            affordable = allowance >= 0.75 * w.rules.cheapest_load * flat_share(w, cure.program)
            opened = not attempt and affordable and open_for(w, index)
            if not opened and not task.verify:
                break
    leave_unplanned(w, index)


@compiled
def _sort_pending(w: SearchState) -> None:
    """The leader, then the largest first, with an amount of noise that differs from one iteration to the next."""
    noise = 2 * uniform(w) ** 2
    for index in range(w.tally.pending):
        cure = w.pending[index]
        rank = w.cures[cure].size * (1 + noise * uniform(w) ** 2) + 1e9 * (cure == w.tally.leader)
        while index and w.pending_ranks[index - 1] < rank:
            w.pending[index], w.pending_ranks[index] = w.pending[index - 1], w.pending_ranks[index - 1]
            index -= 1
        w.pending[index], w.pending_ranks[index] = cure, rank


@compiled
def recreate(w: SearchState) -> bool:
    """False as soon as the surrogate passes the ceiling, as assigning more cures seldom lowers it."""
    if not w.task.verify:
        _sort_pending(w)
    for index in range(w.tally.pending):
        while w.assigned[w.pending[index]].load == PENDING:
            cure = w.pending[index]
            while w.cures[cure].previous != NONE and w.assigned[w.cures[cure].previous].load == PENDING:
                cure = w.cures[cure].previous
            _insert(w, cure)
            if w.totals.surrogate > w.tally.ceiling:
                return False
    return True

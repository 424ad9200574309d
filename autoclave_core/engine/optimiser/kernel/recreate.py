"""Seating the pending cures one by one, each where it raises the guide least."""

from autoclave_core.engine.optimiser.kernel.calendar import is_assigned, route_allows, tool_is_free
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.layout import EARLY_ATTEMPTS, is_likely, lay_out, layer_of, position_is_free
from autoclave_core.engine.optimiser.kernel.load_index import lane_position, program_lane
from autoclave_core.engine.optimiser.kernel.opening import open_for
from autoclave_core.engine.optimiser.kernel.prices import (
    TIE_WEIGHT,
    cure_cost,
    cure_tie_break,
    load_surrogate,
    unplanned_surrogate,
)
from autoclave_core.engine.optimiser.kernel.records import NONE, PENDING, Record, SearchState
from autoclave_core.engine.optimiser.kernel.rng import below, chance, uniform
from autoclave_core.engine.optimiser.kernel.state import assign, leave_unplanned, shelf_of

_BLINK = 0.05  # the chance of passing over the best place
_RELUCTANCE = 0.5
_TOLERABLE_LATENESS = 0.3


@compiled
def sums_allow(w: SearchState, load: Record, tool: Record) -> bool:
    autoclave = w.autoclaves[load.autoclave]
    return (
        load.ports + tool.ports <= autoclave.ports
        and load.thermocouples + tool.thermocouples <= autoclave.thermocouples
        and load.weight + tool.weight <= autoclave.weight
    )


@compiled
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
def _options_in(w: SearchState, index: int, load: int, count: int) -> int:
    """Add the cure's ways into this load, but for layout, to `w.options`. Tools of one shape count once."""
    cure, record = w.cures[index], w.loads[load]
    choices = cure.end_tool - cure.first_tool
    offset, offered_key = below(w, choices) if choices > 1 and cure.home_tool == NONE else 0, 0
    for choice in range(choices):
        tool = w.tool_choices[cure.first_tool + (choice + offset) % choices]
        shape = w.tools[tool]
        if shape.key == offered_key or not sums_allow(w, record, shape) or not tool_is_free(w, index, tool):
            continue
        surrogate = load_surrogate(
            w,
            record,
            record.area + shape.area,
            record.ports + shape.ports,
            record.thermocouples + shape.thermocouples,
            record.weight + shape.weight,
            record.count + 1,
        )
        score = surrogate - record.surrogate + cure_cost(w, cure, record, tool)
        score += TIE_WEIGHT * cure_tie_break(w, index, record.autoclave)
        if w.task.left_shift or w.task.verify:
            score += 1e-11 * (record.start - w.rules.horizon)
        if index == w.tally.avoid_own_load and load == w.saved[index].load:
            score += _RELUCTANCE
        if load == w.tally.favourite:
            score -= surrogate - record.surrogate
        for layer in range(w.autoclaves[record.autoclave].layers):
            if count < len(w.options) and shelf_allows(w, load, layer, tool):
                option = w.options[count]
                # Racks come first, as the bed takes tools that they cannot.
                option.score = score - 1e-12 * (layer + 2 * uniform(w))
                option.load, option.tool, option.layer = load, tool, layer
                count, offered_key = count + 1, shape.key
    return count


@compiled
def _list_options(w: SearchState, index: int, allowance: float) -> int:
    cure, count, only = w.cures[index], 0, _package_load(w, index)
    lane, area = program_lane(w, cure.program), cure.package_area if only == NONE else cure.least_area
    for position in range(lane_position(w, lane, cure.earliest), w.lane_sizes[lane]):
        load = w.lanes[lane, position]
        record = w.loads[load]
        if cure.late_rate * (record.start - cure.due) > allowance:
            break
        if record.area + area > w.autoclaves[record.autoclave].usable_area or record.sealed:
            continue
        if w.preference[index, record.autoclave] == NONE or (only != NONE and load != only):
            continue
        if route_allows(w, cure, record.start) == record.start:
            count = _options_in(w, index, load, count)
    return count


@compiled
def _find_position(w: SearchState, cure: int, option: Record) -> bool:
    own, saved = w.assigned[cure], w.saved[cure]
    returns = saved.load == option.load and saved.layer == option.layer
    if returns and position_is_free(w, option.load, option.layer, option.tool, saved):
        own.x, own.y, own.rotated, own.laid = saved.x, saved.y, saved.rotated, True
        return True
    own.laid = False
    if not w.task.verify and is_likely(w, option.load, option.layer, option.tool):
        return True
    return lay_out(w, option.load, option.layer, cure, option.tool, EARLY_ATTEMPTS)


@compiled
def _join_a_load(w: SearchState, cure: int, allowance: float) -> bool:
    options, count = w.options, _list_options(w, cure, allowance)
    while count:
        best = 0
        for index in range(1, count):
            if options[index].score < options[best].score:
                best = index
        option = options[best]
        if option.score > allowance:
            break
        if (count == 1 or w.task.left_shift or w.task.verify or not chance(w, _BLINK)) and _find_position(
            w, cure, option
        ):
            route_allows(w, w.cures[cure], w.loads[option.load].start)
            assign(w, cure, option.load, option.tool, option.layer)
            return True
        count -= 1
        options[best] = options[count]
    return False


@compiled
def _insert(w: SearchState, index: int) -> None:
    cure, headroom = w.cures[index], w.tally.ceiling - w.totals.surrogate
    if not cure.hopeless and (cure.previous == NONE or is_assigned(w, cure.previous)):
        # A load that is not worth opening for one cure may be for several, so the penalty is sometimes overlooked.
        allowance = headroom if not w.task.verify and chance(w, 0.3) else min(unplanned_surrogate(w, cure), headroom)
        for attempt in range(2):
            # A first plan that took any late place before opening a load would leave the early days idle.
            choosy = w.task.verify and not attempt
            if _join_a_load(w, index, min(allowance, _TOLERABLE_LATENESS) if choosy else allowance):
                return
            opened = not attempt and allowance >= w.task.flat_share / 2 and open_for(w, index)
            if not opened and not w.task.verify:
                break
    leave_unplanned(w, index)


@compiled
def _sort_pending(w: SearchState) -> None:
    """Largest first, with an amount of noise that differs from one iteration to the next."""
    noise = 2 * uniform(w) ** 2
    for index in range(w.tally.pending):
        cure = w.pending[index]
        rank = w.cures[cure].size * (1 + noise * uniform(w) ** 2)
        while index and w.pending_ranks[index - 1] < rank:
            w.pending[index], w.pending_ranks[index] = w.pending[index - 1], w.pending_ranks[index - 1]
            index -= 1
        w.pending[index], w.pending_ranks[index] = cure, rank


@compiled
def recreate(w: SearchState) -> bool:
    """False as soon as the guide passes the ceiling, as seating more cures can only raise it."""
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
    return w.totals.surrogate <= w.tally.ceiling

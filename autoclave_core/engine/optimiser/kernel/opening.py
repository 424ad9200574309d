"""Opening a load for a cure that no other load will take."""

from autoclave_core.engine.optimiser.kernel.calendar import first_start
from autoclave_core.engine.optimiser.kernel.classes import classes_allow
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.prices import late_cost, load_cost
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.plant import CureRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.rng import below, chance
from autoclave_core.engine.optimiser.kernel.state import new_load, open_load


@compiled
def random_start(state: SearchState, cure: CureRecord) -> int:
    """A start at which the cure is released and, roughly, not yet late."""
    first = max(cure.earliest, state.task.window_start)
    last = min(cure.due - cure.minutes, cure.laid_up + cure.out_minutes, cure.cure_by, state.task.window_end)
    return first + below(state, max(last - first, 1))


@compiled
def _can_hold(state: SearchState, autoclave: int, cure: int, tool: int) -> bool:
    record = state.autoclaves[autoclave]
    suits = False
    for layer in range(record.first_layer, record.first_layer + record.layers):
        suits |= state.suits[tool, layer]
    return (
        suits
        and state.preference[cure, autoclave] != NONE
        and (
            state.cures[cure].program != state.task.capped_program
            or state.totals.capped_cost + load_cost(record, state.cures[cure].minutes) <= state.task.cap
        )
        and state.cures[cure].package_area <= record.usable_area
        and state.tools[tool].ports <= record.ports
        and state.tools[tool].thermocouples <= record.thermocouples
        and state.tools[tool].weight <= record.weight
        and classes_allow(state, autoclave, NONE, tool)
    )


@compiled
def _first_start_of_set(state: SearchState, index: int, tool: int, autoclave: int, start: int) -> int:
    """Return the first start from this one on that suits the cure on this tool, and each other of its set on any."""
    while start < FAR:
        tried = start
        mate = state.cures[index].next_in_package
        while mate != index:
            soonest = FAR
            for choice in range(state.cures[mate].first_tool, state.cures[mate].end_tool):
                soonest = min(soonest, first_start(state, mate, state.tool_choices[choice], autoclave, start))
            start = soonest
            mate = state.cures[mate].next_in_package
        start = first_start(state, index, tool, autoclave, start)
        if start == tried:
            break
    return start


@compiled
def _open_from(state: SearchState, index: int, wanted: int, tries: int) -> int:
    """A new empty load that the cure could join: the best of a few, if each were to end up full."""
    cure = state.cures[index]
    autoclaves = len(state.autoclaves)
    choices = cure.end_tool - cure.first_tool
    offset = below(state, autoclaves * choices)
    best = NONE
    best_start = FAR
    best_score = 0.0
    for pair in range(offset, offset + autoclaves * choices):
        autoclave = pair % autoclaves
        tool = state.tool_choices[cure.first_tool + pair // autoclaves % choices]
        start = first_start(state, index, tool, autoclave, wanted) if _can_hold(state, autoclave, index, tool) else FAR
        if cure.in_set:
            start = _first_start_of_set(state, index, tool, autoclave, start)
        if start < FAR:
            score = (
                load_cost(state.autoclaves[autoclave], cure.minutes)
                * state.autoclaves[autoclave].per_area
                * cure.least_area
            )
            score += late_cost(cure, state.times.finishes - cure.due) + 1e-5 * start
            if best == NONE or score < best_score:
                best = autoclave
                best_start = start
                best_score = score
            tries -= 1
            if not tries:
                break
    return NONE if best == NONE else open_load(state, new_load(state, index), best, best_start)


@compiled
def open_for(state: SearchState, cure: int) -> bool:
    """Open a load for the cure, at a random time if one suits, else as early as can be. False if none fits."""
    if state.task.verify:
        return _open_from(state, cure, state.cures[cure].earliest, 32) != NONE
    if (
        chance(state, state.tuning.open_at_random)
        and _open_from(state, cure, random_start(state, state.cures[cure]), 1) != NONE
    ):
        return True
    return _open_from(state, cure, state.cures[cure].earliest, 1 + below(state, 3)) != NONE

"""Opening a load for a cure that no other load will take."""

from autoclave_core.engine.optimiser.kernel.calendar import first_start
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.prices import late_cost, load_cost
from autoclave_core.engine.optimiser.kernel.records import FAR, NONE, Record, SearchState
from autoclave_core.engine.optimiser.kernel.rng import below, chance
from autoclave_core.engine.optimiser.kernel.state import new_load, open_load


@compiled
def random_start(w: SearchState, cure: Record) -> int:
    """A start at which the cure is released and, roughly, not yet late."""
    first = max(cure.earliest, w.task.window_start)
    last = min(cure.due - cure.minutes, cure.laid_up + cure.out_minutes, w.task.window_end)
    return first + below(w, max(last - first, 1))


@compiled
def _can_hold(w: SearchState, autoclave: int, cure: int, tool: int) -> bool:
    record, suits = w.autoclaves[autoclave], False
    for layer in range(record.first_layer, record.first_layer + record.layers):
        suits |= w.suits[tool, layer]
    return (
        suits
        and w.preference[cure, autoclave] != NONE
        and (w.cures[cure].program != w.task.capped_program or w.totals.capped_cost + record.cost <= w.task.cap)
        and w.cures[cure].package_area <= record.usable_area
        and w.tools[tool].ports <= record.ports
        and w.tools[tool].thermocouples <= record.thermocouples
        and w.tools[tool].weight <= record.weight
    )


@compiled
def _open_from(w: SearchState, index: int, wanted: int, tries: int) -> int:
    """A new empty load that the cure could join: the best of a few, if each were to end up full."""
    cure, autoclaves = w.cures[index], len(w.autoclaves)
    choices = cure.end_tool - cure.first_tool
    offset = below(w, autoclaves * choices)
    best, best_start, best_score = NONE, FAR, 0.0
    for pair in range(offset, offset + autoclaves * choices):
        autoclave, tool = pair % autoclaves, w.tool_choices[cure.first_tool + pair // autoclaves % choices]
        start = first_start(w, index, tool, autoclave, wanted) if _can_hold(w, autoclave, index, tool) else FAR
        if start < FAR:
            score = (
                load_cost(w.autoclaves[autoclave], cure.minutes) * w.autoclaves[autoclave].per_area * cure.least_area
            )
            score += late_cost(cure, w.times.finishes - cure.due) + 1e-5 * start
            if best == NONE or score < best_score:
                best, best_start, best_score = autoclave, start, score
            tries -= 1
            if not tries:
                break
    return NONE if best == NONE else open_load(w, new_load(w, index), best, best_start)


@compiled
def open_for(w: SearchState, cure: int) -> bool:
    """At a random time if one suits, else as early as can be."""
    if w.task.verify:
        return _open_from(w, cure, w.cures[cure].earliest, 32) != NONE
    if chance(w, w.tuning.open_at_random) and _open_from(w, cure, random_start(w, w.cures[cure]), 1) != NONE:
        return True
    return _open_from(w, cure, w.cures[cure].earliest, 1 + below(w, 3)) != NONE

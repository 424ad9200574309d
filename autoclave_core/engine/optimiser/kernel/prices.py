"""What the search charges for a load and for a seat in it."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records import NONE, Record, SearchState

TIE_WEIGHT = 1e-5


@compiled
def load_surrogate(
    w: SearchState, load: Record, area: int, ports: int, thermocouples: int, weight: int, count: int
) -> float:
    """What the search charges for a load with these contents.

    Part of the price is flat. The rest rises ever more slowly with the fill, so that moving a tool from an emptier
    load to a fuller one pays, and weak loads drain away.
    """
    autoclave = w.autoclaves[load.autoclave]
    fill = max(
        area * autoclave.per_area,
        ports * autoclave.per_port,
        thermocouples * autoclave.per_thermocouple,
        weight * autoclave.per_weight,
        count * autoclave.per_part,
    )
    return autoclave.cost * (w.task.flat_share + w.task.curved_share * fill * (2 - fill)) + TIE_WEIGHT * autoclave.bulk


@compiled
def cure_cost(w: SearchState, cure: Record, load: Record, tool: int) -> float:
    """Lateness, for the times in `w.times`, and the price of leaving the precedent."""
    strays = cure.home_autoclave != NONE and (
        cure.home_autoclave != load.autoclave or cure.home_start != load.start or cure.home_tool != tool
    )
    return cure.late_rate * max(0, w.times.finishes - cure.due) + w.rules.move_cost * strays


@compiled
def cure_tie_break(w: SearchState, cure: int, autoclave: int) -> float:
    """So small that no preference outweighs a smaller autoclave."""
    return w.preference[cure, autoclave] * 1e-4


@compiled
def unplanned_surrogate(w: SearchState, cure: Record) -> float:
    """While the search is lenient, a cure may wait outside all loads at a price in proportion to its size."""
    return min(cure.penalty, w.task.waiting_price * cure.share)

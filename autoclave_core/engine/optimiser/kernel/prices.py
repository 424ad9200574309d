"""What the search charges for a load and for a cure in it."""

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records import FAR, NONE, Record, SearchState

TIE_WEIGHT = 1e-5
UNPLANNED_TIE = 2.0  # more than any autoclave's bulk, so that a cure is planned wherever that costs nothing


@compiled
def load_cost(autoclave: Record, minutes: int) -> float:
    return autoclave.cost + autoclave.minute_cost * minutes


@inlined
def flat_share(w: SearchState, program: int) -> float:
    """While one program is capped, nobody tidies the others, so they must not open loads lightly."""
    return w.task.flat_share if w.task.capped_program == NONE or w.task.capped_program == program else 1.0


@compiled
def load_surrogate(w: SearchState, autoclave: Record, load: Record, tool: int, minutes: int) -> float:
    """What the search charges for a load with its contents, and one more tool if that is not NONE.

    Part of the price is flat. The rest rises ever more slowly with the fill, so that moving a tool from an emptier
    load to a fuller one pays, and weak loads drain away.
    """
    more, shape = tool != NONE, w.tools[max(tool, 0)]
    fill = max(
        (load.area + more * shape.area) * autoclave.per_area,
        (load.ports + more * shape.ports) * autoclave.per_port,
        (load.thermocouples + more * shape.thermocouples) * autoclave.per_thermocouple,
        (load.weight + more * shape.weight) * autoclave.per_weight,
        (load.tools + more) * autoclave.per_part,
    )
    share = flat_share(w, load.program) + w.task.curved_share * fill * (2 - fill)
    return load_cost(autoclave, minutes) * share + TIE_WEIGHT * autoclave.bulk


@compiled
def cap_price(w: SearchState, capped_cost: float) -> float:
    """Of the capped program's loads costing so much."""
    return w.tuning.over_cap_price * (1 + capped_cost - w.task.cap) if capped_cost > w.task.cap else 0.0


@compiled
def unchanged_bonus(w: SearchState, count: int, at_home: int, home_size: int) -> float:
    """Replanning charges for each old load that changes, which is to give back for each that is just as it was."""
    return w.rules.change_cost * (0 < count == at_home == home_size)


@compiled
def late_cost(cure: Record, minutes_late: int) -> float:
    return cure.late_rate * minutes_late + cure.late_fee if minutes_late > 0 else 0.0


@compiled
def strays(cure: Record, load: Record, tool: int) -> int:
    """In how many ways, of slot and tool, this is not the cure's place in the warm start."""
    moved = cure.home_autoclave != load.autoclave or cure.home_start != load.start
    return (cure.home_autoclave != NONE) * (int(moved) + int(cure.home_tool != tool))


@compiled
def cure_tie_break(w: SearchState, cure: int, autoclave: int) -> float:
    """So small that no preference outweighs a smaller autoclave."""
    return w.preference[cure, autoclave] * 1e-4


@compiled
def unplanned_surrogate(w: SearchState, index: int) -> float:
    """A cure of the capped program may wait outside all loads, at a price that grows with its size."""
    cure = w.cures[index]
    waiting = cure.least_late + w.task.waiting_price * cure.share + w.surcharges[index]
    price = min(cure.penalty, waiting) if cure.program == w.task.capped_program else cure.penalty
    return price + TIE_WEIGHT * UNPLANNED_TIE


@inlined
def measured(w: SearchState, load: int) -> Record:
    """The load's record, with `needs` and `bears` up to date."""
    record = w.loads[load]
    if not record.measured:
        record.needs, record.bears, record.measured, cure = 0, FAR, True, record.first
        while cure != NONE:
            record.needs = max(record.needs, w.cures[cure].minutes)
            record.bears = min(record.bears, w.cures[cure].most_minutes)
            cure = w.assigned[cure].next_in_load
    return record


@compiled
def delay_cost(w: SearchState, load: Record, minutes: int) -> float:
    """Roughly what it adds to its orders' lateness if the load ends so much later."""
    cost, index, end = 0.0, load.first, load.start + load.minutes
    while index != NONE:
        cure = w.cures[index]
        cost += late_cost(cure, end + minutes - cure.last_end) - late_cost(cure, end - cure.last_end)
        index = w.assigned[index].next_in_load
    return cost

"""What the search charges for a load and for a cure in it."""

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.plan import LoadRecord
from autoclave_core.engine.optimiser.kernel.records.plant import AutoclaveRecord, CureRecord
from autoclave_core.engine.optimiser.kernel.records.search import DraftRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState

TIE_WEIGHT = 1e-5
UNPLANNED_TIE = 2.0  # more than any autoclave's bulk, so that a cure is planned wherever that costs nothing


@compiled
def load_cost(autoclave: AutoclaveRecord, minutes: int) -> float:
    return autoclave.cost + autoclave.minute_cost * minutes


@inlined
def flat_share(state: SearchState, program: int) -> float:
    """Return the share of a load's price that is flat. While one program is capped, the others pay in full."""
    return state.task.flat_share if state.task.capped_program == NONE or state.task.capped_program == program else 1.0


@compiled
def load_surrogate(
    state: SearchState, autoclave: AutoclaveRecord, load: LoadRecord | DraftRecord, tool: int, minutes: int
) -> float:
    """Return what the search charges for a load with its contents, and one more tool if that is not NONE.

    Part of the price is flat. The rest rises ever more slowly with the fill, so that moving a tool from an emptier
    load to a fuller one pays, and weak loads drain away.
    """
    more = tool != NONE
    shape = state.tools[max(tool, 0)]
    fill = max(
        (load.area + more * shape.area) * autoclave.per_area,
        (load.ports + more * shape.ports) * autoclave.per_port,
        (load.thermocouples + more * shape.thermocouples) * autoclave.per_thermocouple,
        (load.weight + more * shape.weight) * autoclave.per_weight,
        (load.tools + more) * autoclave.per_part,
    )
    share = flat_share(state, load.program) + state.task.curved_share * fill * (2 - fill)
    return load_cost(autoclave, minutes) * share + TIE_WEIGHT * autoclave.bulk


@compiled
def cap_price(state: SearchState, capped_cost: float) -> float:
    """Return the penalty if the capped program's loads cost so much."""
    return state.tuning.over_cap_price * (1 + capped_cost - state.task.cap) if capped_cost > state.task.cap else 0.0


@compiled
def unchanged_bonus(state: SearchState, count: int, at_home: int, home_size: int) -> float:
    """Return the reward for a load that is just as the old plan had it. Losing it is the price of a change."""
    return state.rules.change_cost * (0 < count == at_home == home_size)


@compiled
def late_cost(cure: CureRecord, minutes_late: int) -> float:
    return cure.late_rate * minutes_late + cure.late_fee if minutes_late > 0 else 0.0


@compiled
def moves_from_home(cure: CureRecord, load: LoadRecord, tool: int) -> int:
    """Return how many of the two, its slot and its tool, differ from the cure's place in the old plan."""
    moved = cure.home_autoclave != load.autoclave or cure.home_start != load.start
    return (cure.home_autoclave != NONE) * (int(moved) + int(cure.home_tool != tool))


@compiled
def cure_tie_break(state: SearchState, cure: int, autoclave: int) -> float:
    """Return the price of a less preferred autoclave. It is so small that a smaller autoclave always wins."""
    return state.preference[cure, autoclave] * 1e-4


@compiled
def unplanned_surrogate(state: SearchState, index: int) -> float:
    """Return the price of leaving the cure out. One of the capped program may wait, at a price by its size."""
    cure = state.cures[index]
    waiting = cure.least_late + state.task.waiting_price * cure.share + state.waiting_fees[index]
    price = min(cure.penalty, waiting) if cure.program == state.task.capped_program else cure.penalty
    return price + TIE_WEIGHT * UNPLANNED_TIE


@inlined
def with_lengths(state: SearchState, load: int) -> LoadRecord:
    """Return the load's record, with `least_minutes` and `most_minutes` up to date."""
    record = state.loads[load]
    if not record.lengths_known:
        record.least_minutes = 0
        record.most_minutes = FAR
        record.lengths_known = True
        cure = record.first
        while cure != NONE:
            record.least_minutes = max(record.least_minutes, state.cures[cure].minutes)
            record.most_minutes = min(record.most_minutes, state.cures[cure].most_minutes)
            cure = state.assigned[cure].next_in_load
    return record


@compiled
def delay_cost(state: SearchState, load: LoadRecord, minutes: int) -> float:
    """Return roughly what it adds to its orders' lateness if the load ends so much later."""
    cost = 0.0
    index = load.first
    end = load.start + load.minutes
    while index != NONE:
        cure = state.cures[index]
        cost += late_cost(cure, end + minutes - cure.last_end) - late_cost(cure, end - cure.last_end)
        index = state.assigned[index].next_in_load
    return cost

"""What the search charges for a load and for a cure in it."""

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.plan import LoadRecord
from autoclave_core.engine.optimiser.kernel.records.plant import AutoclaveRecord, CureRecord
from autoclave_core.engine.optimiser.kernel.records.search import DraftRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState

TIE_WEIGHT = 1e-5
PREFERENCE_TIES = 0.01  # a change in the tie-break below this comes from preferences, not from a larger autoclave
UNPLANNED_TIE = 2.0  # more than any autoclave's bulk, so that a cure is planned wherever that costs nothing


@compiled
def load_cost(autoclave: AutoclaveRecord, minutes: int) -> float:
    return autoclave.cost + autoclave.minute_cost * minutes


@inlined
def flat_share(state: SearchState, program: int) -> float:
    """Return the share of a load's price that is flat. While one program is capped, the others pay in full."""
    return state.task.flat_share if state.task.capped_program == NONE or state.task.capped_program == program else 1.0


@inlined
def fill_of(state: SearchState, autoclave: AutoclaveRecord, load: LoadRecord | DraftRecord, tool: int) -> float:
    """Return the largest share that the load uses of any limit, with one more tool if that is not NONE."""
    more = tool != NONE
    shape = state.tools[max(tool, 0)]
    return max(
        (load.area + more * shape.area) * autoclave.per_area,
        (load.ports + more * shape.ports) * autoclave.per_port,
        (load.thermocouples + more * shape.thermocouples) * autoclave.per_thermocouple,
        (load.weight + more * shape.weight) * autoclave.per_weight,
        (load.tools + more) * autoclave.per_part,
    )


@compiled
def load_surrogate(
    state: SearchState, autoclave: AutoclaveRecord, load: LoadRecord | DraftRecord, tool: int, minutes: int
) -> float:
    """Return what the search charges for a load with its contents, and one more tool if that is not NONE.

    Part of the price is flat. The rest rises ever more slowly with the fill, so that moving a tool from an emptier
    load to a fuller one pays, and weak loads drain away.
    """
    fill = fill_of(state, autoclave, load, tool)
    share = flat_share(state, load.program) + state.task.curved_share * fill * (2 - fill)
    return load_cost(autoclave, minutes) * share + TIE_WEIGHT * autoclave.bulk


@compiled
def cap_price(state: SearchState, capped_cost: float) -> float:
    """Return the penalty if the capped program's loads cost so much."""
    return state.tuning.over_cap_price * (1 + capped_cost - state.task.cap) if capped_cost > state.task.cap else 0.0


@compiled
def unchanged_bonus(state: SearchState, count: int, at_home: int, home: int) -> float:
    """Return the reward for a load that still has all that the old plan gave it. Losing it is the price of a change.

    Of its `count` cures, `at_home` are where they were, and `home` is one of those.
    """
    if at_home == 0 or at_home < state.cures[home].home_size:
        return 0.0
    cure = state.cures[home]
    return cure.change_price - cure.addition_price if count > at_home else cure.change_price


@compiled
def room_credit(state: SearchState, index: int, tool: int, cure: int) -> float:
    """Return what a load's spare room is worth, with one more cure and its tool if those are not NONE.

    Orders that are not known yet will use it, and more of them the later the load starts. So a thin load gains by
    waiting, as long as its orders may. A full one has less than no room, and gains by going at once.
    """
    load = with_limits(state, index)
    autoclave = state.autoclaves[load.autoclave]
    wait_until = load.wait_until
    area_price = load.area_price
    if cure != NONE:
        wait_until = min(wait_until, state.cures[cure].wait_until)
        area_price += (state.cures[cure].area_price - area_price) / (load.count + 1)
    worth = fill_of(state, autoclave, load, tool) * autoclave.usable_area * area_price
    room = load_cost(autoclave, load.minutes) - worth
    minutes = load.start
    if room > 0 and minutes > wait_until:
        minutes = max(2 * wait_until - minutes, 0)
    return state.task.room_share * room * minutes / (minutes + state.tuning.half_filled_minutes)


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
def with_limits(state: SearchState, load: int) -> LoadRecord:
    """Return the load's record, with what its cures allow up to date."""
    record = state.loads[load]
    if not record.limits_known:
        record.least_minutes = 0
        record.most_minutes = FAR
        record.wait_until = FAR
        record.area_price = 0.0
        record.limits_known = True
        cure = record.first
        while cure != NONE:
            record.least_minutes = max(record.least_minutes, state.cures[cure].minutes)
            record.most_minutes = min(record.most_minutes, state.cures[cure].most_minutes)
            record.wait_until = min(record.wait_until, state.cures[cure].wait_until)
            record.area_price += state.cures[cure].area_price / record.count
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

"""Changes to a worker's plan, each journalled so that an iteration is undone at the cost of making it."""

from autoclave_core.engine.optimiser.kernel.crews import book_people, copy_spells
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import add_to_lists, remove_from_lists
from autoclave_core.engine.optimiser.kernel.prices import (
    TIE_WEIGHT,
    UNPLANNED_TIE,
    cap_price,
    cure_tie_break,
    late_cost,
    load_cost,
    load_surrogate,
    moves_from_home,
    room_credit,
    unchanged_bonus,
    unplanned_surrogate,
    with_limits,
)
from autoclave_core.engine.optimiser.kernel.records.fields import NONE
from autoclave_core.engine.optimiser.kernel.records.plan import (
    PENDING,
    UNPLANNED,
    AssignmentRecord,
    LayerUseRecord,
    TotalsRecord,
)
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.tool_holds import is_in, put_on_tool, take_off_tool


@compiled
def layer_use_of(state: SearchState, load: int, layer: int) -> LayerUseRecord:
    return state.layer_use[load * state.rules.most_layers + layer]


@compiled
def touch_load(state: SearchState, load: int) -> None:
    if state.loads[load].stamp != state.counters.stamp:
        state.saved_loads[load] = state.loads[load]
        state.loads[load].stamp = state.counters.stamp
        state.touched_loads[state.counters.touched_loads] = load
        state.counters.touched_loads += 1


@compiled
def touch_cure(state: SearchState, cure: int) -> None:
    own = state.assigned[cure]
    if own.stamp != state.counters.stamp:
        state.saved[cure] = own
        if own.spells:
            copy_spells(state.work[cure], state.saved_work[cure], own.spells)
        own.stamp = state.counters.stamp
        own.moved = False
        state.touched_cures[state.counters.touched_cures] = cure
        state.counters.touched_cures += 1


@compiled
def new_load(state: SearchState, cure: int) -> int:
    """An empty load for the cure's program, not yet on any autoclave; NONE if no record is spare."""
    first = len(state.autoclaves)
    for _ in range(first, len(state.loads)):
        load = state.counters.load_cursor = max((state.counters.load_cursor + 1) % len(state.loads), first)
        record = state.loads[load]
        if not record.open and record.stamp != state.counters.stamp:
            touch_load(state, load)
            record.program = state.cures[cure].program
            record.family = state.cures[cure].family
            record.minutes = state.cures[cure].minutes
            return load
    return NONE


@compiled
def open_load(state: SearchState, load: int, autoclave: int, start: int) -> int:
    """Put a load that is on no timetable on this autoclave's. It costs nothing but changeovers until it is used."""
    if load != NONE:
        state.loads[load].autoclave = autoclave
        state.loads[load].start = start
        add_to_lists(state, load)
    return load


@compiled
def lift(state: SearchState, load: int) -> None:
    """Take the load off its autoclave's timetable, cures and all."""
    touch_load(state, load)
    remove_from_lists(state, load)


@compiled
def _count_in(state: SearchState, cure: int, sign: int) -> None:
    """Add (1) or subtract (-1) a cure in its load's sums. A shared tool is counted with the first of its parts."""
    own = state.assigned[cure]
    load = state.loads[own.load]
    load.count += sign
    load.limits_known = False
    if own.at_home:
        load.at_home = load.at_home + sign
        load.home = cure
    if own.spells:
        book_people(state, cure, sign)
    if state.rules.has_sharing and (
        is_in(state, own.previous_on_tool, own.load) or is_in(state, own.next_on_tool, own.load)
    ):
        return
    tool = state.tools[own.tool]
    use = layer_use_of(state, own.load, own.layer)
    use.area += sign * tool.area
    use.padded_area += sign * tool.padded_area
    use.key += sign * tool.key
    use.count += sign
    load.area += sign * tool.area
    load.ports += sign * tool.ports
    load.thermocouples += sign * tool.thermocouples
    load.weight += sign * tool.weight
    load.tools += sign


@compiled
def _link(state: SearchState, cure: int) -> None:
    own = state.assigned[cure]
    own.next_in_load = state.loads[own.load].first
    state.loads[own.load].first = cure
    put_on_tool(state, cure)
    _count_in(state, cure, 1)


@compiled
def _unlink(state: SearchState, cure: int) -> None:
    assigned = state.assigned
    own = state.assigned[cure]
    other = state.loads[own.load].first
    if other == cure:
        state.loads[own.load].first = own.next_in_load
    else:
        while assigned[other].next_in_load != cure:
            other = assigned[other].next_in_load
        assigned[other].next_in_load = own.next_in_load
    _count_in(state, cure, -1)
    take_off_tool(state, cure)


@compiled
def _charge(state: SearchState, own: AssignmentRecord, sign: int) -> None:
    """Bring the totals up to date after a cure has been assigned (1) or unassigned (-1)."""
    totals = state.totals
    totals.cost += sign * own.cost
    totals.charges += sign * own.charges
    totals.tie_break += sign * own.tie_break
    totals.surrogate += sign * own.surrogate
    if own.load < 0:
        return
    load = state.loads[own.load]
    autoclave = state.autoclaves[load.autoclave]
    cost = 0.0
    charges = 0.0
    surrogate = 0.0
    if load.count:
        # While it is being changed, a load may keep more time than its cures need. It pays for what they need.
        minutes = with_limits(state, own.load).least_minutes if state.rules.has_lengths else load.minutes
        charges = -unchanged_bonus(state, load.count, load.at_home, load.home)
        if state.task.room_share:
            charges -= room_credit(state, own.load, NONE, NONE)
        cost = load_cost(autoclave, minutes)
        surrogate = load_surrogate(state, autoclave, load, NONE, minutes) + charges
    totals.cost += cost - load.cost + charges - load.charges
    totals.charges += charges - load.charges
    totals.load_cost += cost - load.cost
    totals.surrogate += surrogate - load.surrogate
    if load.program == state.task.capped_program:
        totals.surrogate += cap_price(state, totals.capped_cost + cost - load.cost) - cap_price(
            state, totals.capped_cost
        )
        totals.capped_cost += cost - load.cost
    load.cost = cost
    load.charges = charges
    load.surrogate = surrogate
    if load.count == (sign > 0):
        totals.tie_break += sign * autoclave.bulk


@compiled
def assign(state: SearchState, index: int, load: int, tool: int, layer: int) -> None:
    """Put a pending cure in the load, at `state.times`. If its tool is there already, it takes that place."""
    touch_load(state, load)
    own = state.assigned[index]
    times = state.times
    cure = state.cures[index]
    record = state.loads[load]
    own.load = load
    own.start = record.start
    own.tool = tool
    own.layer = layer
    own.spells = times.spells
    own.begins = times.begins
    own.takes = times.takes
    own.frees = times.frees
    own.finishes = times.finishes
    if times.spells:
        copy_spells(state.trial_work, state.work[index], times.spells)
    moves = moves_from_home(cure, record, tool)
    own.at_home = cure.home_autoclave != NONE and not moves
    own.charges = cure.move_price * moves
    own.cost = late_cost(cure, times.finishes - cure.due) + own.charges
    own.tie_break = cure_tie_break(state, index, record.autoclave)
    own.surrogate = own.cost + TIE_WEIGHT * own.tie_break
    _link(state, index)
    if state.rules.has_sharing and is_in(state, own.next_on_tool, load):
        other = state.assigned[own.next_on_tool]
        own.layer = other.layer
        own.x = other.x
        own.y = other.y
        own.rotated = other.rotated
        own.laid = other.laid
    _charge(state, own, 1)


@compiled
def unassign(state: SearchState, cure: int) -> None:
    """Make an assigned or unplanned cure pending. It still remembers its tool and position."""
    touch_cure(state, cure)
    own = state.assigned[cure]
    if own.load >= 0:
        touch_load(state, own.load)
        _unlink(state, cure)
    _charge(state, own, -1)
    own.load = PENDING
    own.moved = True


@compiled
def queue(state: SearchState, cure: int) -> None:
    state.pending[state.counters.pending] = cure
    state.counters.pending += 1


@compiled
def leave_unplanned(state: SearchState, cure: int) -> None:
    own = state.assigned[cure]
    own.load = UNPLANNED
    own.cost = state.cures[cure].penalty
    own.charges = state.cures[cure].unplanned_charge
    own.tie_break = UNPLANNED_TIE
    own.surrogate = unplanned_surrogate(state, cure)
    _charge(state, own, 1)


@compiled
def list_members(state: SearchState, load: int) -> int:
    count = 0
    cure = state.loads[load].first
    while cure != NONE:
        state.members[count] = cure
        count = count + 1
        cure = state.assigned[cure].next_in_load
    return count


@compiled
def unassign_all(state: SearchState, load: int) -> int:
    """Make the load's cures pending, list them in `state.members`, and return their number."""
    count = list_members(state, load)
    for index in range(count):
        unassign(state, state.members[index])
    return count


@compiled
def copy_totals(source: TotalsRecord, target: TotalsRecord) -> None:
    target.cost = source.cost
    target.charges = source.charges
    target.tie_break = source.tie_break
    target.surrogate = source.surrogate
    target.load_cost = source.load_cost
    target.capped_cost = source.capped_cost
    target.broken = source.broken


@compiled
def begin(state: SearchState) -> None:
    counters = state.counters
    counters.stamp += 1
    counters.touched_cures = counters.touched_loads = counters.pending = 0
    counters.favourite = counters.avoid_own_load = counters.leader = NONE
    copy_totals(state.totals, state.saved_totals)


@compiled
def commit(state: SearchState) -> None:
    counters = state.counters
    for index in range(counters.touched_cures):
        cure = state.touched_cures[index]
        if not state.is_unexported[cure]:
            state.is_unexported[cure] = True
            state.unexported[counters.unexported] = cure
            counters.unexported += 1
        position = state.unplanned_at[cure]
        if state.assigned[cure].load >= 0 and position != NONE:
            counters.unplanned -= 1
            state.unplanned[position] = state.unplanned[counters.unplanned]
            state.unplanned_at[state.unplanned[position]] = position
            state.unplanned_at[cure] = NONE
        elif (
            state.assigned[cure].load < 0
            and position == NONE
            and not state.cures[cure].hopeless
            and not state.lock_level[cure]
        ):
            state.unplanned[counters.unplanned] = cure
            state.unplanned_at[cure] = counters.unplanned
            counters.unplanned += 1


@compiled
def undo(state: SearchState) -> None:
    for index in range(state.counters.touched_cures):
        cure = state.touched_cures[index]
        if state.assigned[cure].moved and state.assigned[cure].load >= 0:
            _unlink(state, cure)
    for index in range(state.counters.touched_loads):
        load = state.touched_loads[index]
        record = state.loads[load]
        saved = state.saved_loads[load]
        record.cost = saved.cost
        record.charges = saved.charges
        record.surrogate = saved.surrogate
        same_slot = (
            record.autoclave == saved.autoclave and record.start == saved.start and record.minutes == saved.minutes
        )
        if record.open != saved.open or record.program != saved.program or not same_slot:
            if record.open:
                remove_from_lists(state, load)
            record.autoclave = saved.autoclave
            record.start = saved.start
            record.minutes = saved.minutes
            record.program = saved.program
            record.family = saved.family
            if saved.open:
                add_to_lists(state, load)
    for index in range(state.counters.touched_cures):
        cure = state.touched_cures[index]
        own = state.assigned[cure]
        saved = state.saved[cure]
        if own.moved:
            state.assigned[cure] = saved
            if saved.spells:
                copy_spells(state.saved_work[cure], state.work[cure], saved.spells)
            if saved.load >= 0:
                _link(state, cure)
        else:
            own.x = saved.x
            own.y = saved.y
            own.rotated = saved.rotated
    copy_totals(state.saved_totals, state.totals)

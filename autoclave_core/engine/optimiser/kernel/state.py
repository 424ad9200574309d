"""Changes to a worker's plan, each journalled so that an iteration is undone at the cost of making it."""

from autoclave_core.engine.optimiser.kernel.crews import book_people, copy_spells
from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import delist, enlist
from autoclave_core.engine.optimiser.kernel.prices import (
    TIE_WEIGHT,
    UNPLANNED_TIE,
    cap_price,
    cure_tie_break,
    late_cost,
    load_cost,
    load_surrogate,
    measured,
    strays,
    unchanged_bonus,
    unplanned_surrogate,
)
from autoclave_core.engine.optimiser.kernel.records import NONE, PENDING, UNPLANNED, Record, SearchState
from autoclave_core.engine.optimiser.kernel.tool_holds import is_in, put_on_tool, take_off_tool


@compiled
def shelf_of(w: SearchState, load: int, layer: int) -> Record:
    return w.shelves[load * w.rules.most_layers + layer]


@compiled
def touch_load(w: SearchState, load: int) -> None:
    if w.loads[load].stamp != w.tally.stamp:
        w.saved_loads[load] = w.loads[load]
        w.loads[load].stamp = w.tally.stamp
        w.touched_loads[w.tally.touched_loads] = load
        w.tally.touched_loads += 1


@compiled
def touch_cure(w: SearchState, cure: int) -> None:
    own = w.assigned[cure]
    if own.stamp != w.tally.stamp:
        w.saved[cure] = own
        if own.spells:
            copy_spells(w.work[cure], w.saved_work[cure], own.spells)
        own.stamp, own.moved = w.tally.stamp, False
        w.touched_cures[w.tally.touched_cures] = cure
        w.tally.touched_cures += 1


@compiled
def new_load(w: SearchState, cure: int) -> int:
    """An empty load for the cure's program, not yet on any autoclave; NONE if no record is spare."""
    first = len(w.autoclaves)
    for _ in range(first, len(w.loads)):
        load = w.tally.load_cursor = max((w.tally.load_cursor + 1) % len(w.loads), first)
        record = w.loads[load]
        if not record.open and record.stamp != w.tally.stamp:
            touch_load(w, load)
            record.program, record.family, record.minutes = (
                w.cures[cure].program,
                w.cures[cure].family,
                w.cures[cure].minutes,
            )
            return load
    return NONE


@compiled
def open_load(w: SearchState, load: int, autoclave: int, start: int) -> int:
    """Put a load that is on no timetable on this autoclave's. It costs nothing but changeovers until it is used."""
    if load != NONE:
        w.loads[load].autoclave, w.loads[load].start = autoclave, start
        enlist(w, load)
    return load


@compiled
def lift(w: SearchState, load: int) -> None:
    """Take the load off its autoclave's timetable, cures and all."""
    touch_load(w, load)
    delist(w, load)


@compiled
def _count_in(w: SearchState, cure: int, sign: int) -> None:
    """For a cure that is on its tool's list. A shared tool is counted with the first of its parts."""
    own = w.assigned[cure]
    load = w.loads[own.load]
    load.count += sign
    load.measured = False
    if own.at_home:
        load.at_home, load.home_size = load.at_home + sign, w.cures[cure].home_size
    if own.spells:
        book_people(w, cure, sign)
    if w.rules.has_sharing and (is_in(w, own.previous_on_tool, own.load) or is_in(w, own.next_on_tool, own.load)):
        return
    tool, shelf = w.tools[own.tool], shelf_of(w, own.load, own.layer)
    shelf.area += sign * tool.area
    shelf.padded_area += sign * tool.padded_area
    shelf.key += sign * tool.key
    shelf.count += sign
    load.area += sign * tool.area
    load.ports += sign * tool.ports
    load.thermocouples += sign * tool.thermocouples
    load.weight += sign * tool.weight
    load.tools += sign


@compiled
def _link(w: SearchState, cure: int) -> None:
    own = w.assigned[cure]
    own.next_in_load, w.loads[own.load].first = w.loads[own.load].first, cure
    put_on_tool(w, cure)
    _count_in(w, cure, 1)


@compiled
def _unlink(w: SearchState, cure: int) -> None:
    assigned, own = w.assigned, w.assigned[cure]
    other = w.loads[own.load].first
    if other == cure:
        w.loads[own.load].first = own.next_in_load
    else:
        while assigned[other].next_in_load != cure:
            other = assigned[other].next_in_load
        assigned[other].next_in_load = own.next_in_load
    _count_in(w, cure, -1)
    take_off_tool(w, cure)


@compiled
def _charge(w: SearchState, own: Record, sign: int) -> None:
    """Bring the totals up to date after a cure has been assigned (1) or unassigned (-1)."""
    totals = w.totals
    totals.cost += sign * own.cost
    totals.tie_break += sign * own.tie_break
    totals.surrogate += sign * own.surrogate
    if own.load < 0:
        return
    load = w.loads[own.load]
    autoclave, cost, surrogate = w.autoclaves[load.autoclave], 0.0, 0.0
    if load.count:
        # While it is being changed, a load may keep more time than its cures need. It pays for what they need.
        minutes = measured(w, own.load).needs if w.rules.has_lengths else load.minutes
        bonus = unchanged_bonus(w, load.count, load.at_home, load.home_size)
        cost, surrogate = (
            load_cost(autoclave, minutes) - bonus,
            load_surrogate(w, autoclave, load, NONE, minutes) - bonus,
        )
    totals.cost += cost - load.cost
    totals.load_cost += cost - load.cost
    totals.surrogate += surrogate - load.surrogate
    if load.program == w.task.capped_program:
        totals.surrogate += cap_price(w, totals.capped_cost + cost - load.cost) - cap_price(w, totals.capped_cost)
        totals.capped_cost += cost - load.cost
    load.cost, load.surrogate = cost, surrogate
    if load.count == (sign > 0):
        totals.tie_break += sign * autoclave.bulk


@compiled
def assign(w: SearchState, index: int, load: int, tool: int, layer: int) -> None:
    """Put a pending cure in the load, at the times in `w.times`. If its tool is there already, it takes that place."""
    touch_load(w, load)
    own, times, cure, record = w.assigned[index], w.times, w.cures[index], w.loads[load]
    own.load, own.start, own.tool, own.layer, own.spells = load, record.start, tool, layer, times.spells
    own.begins, own.takes, own.frees, own.finishes = times.begins, times.takes, times.frees, times.finishes
    if times.spells:
        copy_spells(w.trial_work, w.work[index], times.spells)
    astray = strays(cure, record, tool)
    own.at_home = cure.home_autoclave != NONE and not astray
    own.cost = late_cost(cure, times.finishes - cure.due) + w.rules.move_cost * astray
    own.tie_break = cure_tie_break(w, index, record.autoclave)
    own.surrogate = own.cost + TIE_WEIGHT * own.tie_break
    _link(w, index)
    if w.rules.has_sharing and is_in(w, own.next_on_tool, load):
        mate = w.assigned[own.next_on_tool]
        own.layer, own.x, own.y, own.rotated, own.laid = mate.layer, mate.x, mate.y, mate.rotated, mate.laid
    _charge(w, own, 1)


@compiled
def unassign(w: SearchState, cure: int) -> None:
    """Make an assigned or unplanned cure pending. It still remembers its tool and position."""
    touch_cure(w, cure)
    own = w.assigned[cure]
    if own.load >= 0:
        touch_load(w, own.load)
        _unlink(w, cure)
    _charge(w, own, -1)
    own.load, own.moved = PENDING, True


@compiled
def queue(w: SearchState, cure: int) -> None:
    w.pending[w.tally.pending] = cure
    w.tally.pending += 1


@compiled
def leave_unplanned(w: SearchState, cure: int) -> None:
    own = w.assigned[cure]
    own.load, own.cost, own.tie_break = UNPLANNED, w.cures[cure].penalty, UNPLANNED_TIE
    own.surrogate = unplanned_surrogate(w, cure)
    _charge(w, own, 1)


@compiled
def list_members(w: SearchState, load: int) -> int:
    count, cure = 0, w.loads[load].first
    while cure != NONE:
        w.members[count] = cure
        count, cure = count + 1, w.assigned[cure].next_in_load
    return count


@compiled
def unassign_all(w: SearchState, load: int) -> int:
    """Leaves them in `w.members`."""
    count = list_members(w, load)
    for index in range(count):
        unassign(w, w.members[index])
    return count


@compiled
def copy_totals(source: Record, target: Record) -> None:
    target.cost, target.tie_break, target.surrogate = source.cost, source.tie_break, source.surrogate
    target.load_cost, target.capped_cost, target.broken = source.load_cost, source.capped_cost, source.broken


@compiled
def begin(w: SearchState) -> None:
    tally = w.tally
    tally.stamp += 1
    tally.touched_cures = tally.touched_loads = tally.pending = 0
    tally.favourite = tally.avoid_own_load = tally.leader = NONE
    copy_totals(w.totals, w.saved_totals)


@compiled
def commit(w: SearchState) -> None:
    tally = w.tally
    for index in range(tally.touched_cures):
        cure = w.touched_cures[index]
        if not w.is_unexported[cure]:
            w.is_unexported[cure], w.unexported[tally.unexported] = True, cure
            tally.unexported += 1
        position = w.unplanned_at[cure]
        if w.assigned[cure].load >= 0 and position != NONE:
            tally.unplanned -= 1
            w.unplanned[position] = w.unplanned[tally.unplanned]
            w.unplanned_at[w.unplanned[position]] = position
            w.unplanned_at[cure] = NONE
        elif w.assigned[cure].load < 0 and position == NONE and not w.cures[cure].hopeless and not w.lock_level[cure]:
            w.unplanned[tally.unplanned], w.unplanned_at[cure] = cure, tally.unplanned
            tally.unplanned += 1


@compiled
def undo(w: SearchState) -> None:
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        if w.assigned[cure].moved and w.assigned[cure].load >= 0:
            _unlink(w, cure)
    for index in range(w.tally.touched_loads):
        load = w.touched_loads[index]
        record, saved = w.loads[load], w.saved_loads[load]
        record.cost, record.surrogate = saved.cost, saved.surrogate
        same_slot = (
            record.autoclave == saved.autoclave and record.start == saved.start and record.minutes == saved.minutes
        )
        if record.open != saved.open or record.program != saved.program or not same_slot:
            if record.open:
                delist(w, load)
            record.autoclave, record.start, record.minutes = saved.autoclave, saved.start, saved.minutes
            record.program, record.family = saved.program, saved.family
            if saved.open:
                enlist(w, load)
    for index in range(w.tally.touched_cures):
        cure = w.touched_cures[index]
        own, saved = w.assigned[cure], w.saved[cure]
        if own.moved:
            w.assigned[cure] = saved
            if saved.spells:
                copy_spells(w.saved_work[cure], w.work[cure], saved.spells)
            if saved.load >= 0:
                _link(w, cure)
        else:
            own.x, own.y, own.rotated = saved.x, saved.y, saved.rotated
    copy_totals(w.saved_totals, w.totals)

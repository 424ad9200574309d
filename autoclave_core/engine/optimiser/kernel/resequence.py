"""New sequences of loads for one or two autoclaves: every start is derived, and the gain estimated, before any change.

An estimate takes a small share of the time of a change, so that many can be tried for each one that is made. It knows
the autoclaves' own rules and each cure's earliest start and due date, but not tools, crews or layouts: those are
tested when the change is made.
"""

import math

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.load_index import load_before
from autoclave_core.engine.optimiser.kernel.prices import (
    add_to_summary,
    clear_summary,
    delay_cost,
    late_cost,
    load_surrogate,
    summary_of,
)
from autoclave_core.engine.optimiser.kernel.records import DRAFTS, FAR, NONE, Record, SearchState
from autoclave_core.engine.optimiser.kernel.recreate import join_a_load, sums_allow
from autoclave_core.engine.optimiser.kernel.reschedule import return_to
from autoclave_core.engine.optimiser.kernel.state import lift, new_load, open_load, queue, unassign
from autoclave_core.engine.optimiser.kernel.timetable import start_behind


@compiled
def new_draft(w: SearchState, number: int, like: Record) -> int:
    """A load that exists only to be estimated."""
    draft = len(w.autoclaves) + number
    record = w.loads[draft]
    record.first, record.family = NONE, like.family
    record.area = record.weight = record.ports = record.thermocouples = record.count = record.tools = 0
    clear_summary(record)
    return draft


@compiled
def add_to_draft(w: SearchState, draft: int, cure: int) -> None:
    record, own = w.loads[draft], w.assigned[cure]
    w.next_in_draft[cure], record.first = record.first, cure
    record.count += 1
    add_to_summary(record, w.cures[cure])
    if own.previous_on_tool == NONE or w.assigned[own.previous_on_tool].load != own.load:
        tool = w.tools[own.tool]
        record.area, record.weight, record.tools = (
            record.area + tool.area,
            record.weight + tool.weight,
            record.tools + 1,
        )
        record.ports, record.thermocouples = record.ports + tool.ports, record.thermocouples + tool.thermocouples


@compiled
def fits(w: SearchState, record: Record, autoclave: int) -> bool:
    limits = w.autoclaves[autoclave]
    return (
        sums_allow(limits, record, 0, 0, 0)
        & (record.area <= limits.usable_area)
        & (record.tools <= w.rules.parts_per_layer * limits.layers)
        & (record.needs <= record.bears)
        & (record.allowed >> autoclave % 63 & 1 == 1)
    )


@compiled
def begin_edit(w: SearchState, side: int, autoclave: int, first: int, rest: int) -> None:
    edit = w.edits[side]
    edit.autoclave, edit.first, edit.rest, edit.size = autoclave, first, rest, 0


@compiled
def add_entry(w: SearchState, side: int, load: int, source: int, start: int) -> bool:
    """`start` is where it stays unless it is pushed or pulled. False if the edit is too long."""
    edit = w.edits[side]
    if edit.size == w.entries.shape[1]:
        return False
    entry = w.entries[side, edit.size]
    entry.load, entry.source, entry.start = load, source, start
    edit.size += 1
    return True


@compiled
def _is_draft(w: SearchState, load: int) -> bool:
    return load < len(w.autoclaves) + DRAFTS


@compiled
def present_cost(w: SearchState, load: int) -> float:
    """What is saved, by the estimate's measure, if a load of the plan is gone."""
    record = w.loads[load]
    return record.surrogate + record.changeover_cost + delay_cost(w, load, -FAR, record.start + record.minutes)


@compiled
def _cost_change(w: SearchState, source: int, autoclave: int, start: int) -> float:
    record = w.loads[source]
    end, price = start + record.needs, 0.0
    if _is_draft(w, source) or record.autoclave != autoclave:
        price = load_surrogate(w, w.autoclaves[autoclave], record, NONE, record.needs)
    if not _is_draft(w, source):
        price -= record.changeover_cost + record.surrogate * (record.autoclave != autoclave)
        return price + delay_cost(w, source, record.start + record.minutes, end)
    cure = record.first if end > record.on_time_end else NONE
    while cure != NONE:
        price += late_cost(w.cures[cure], end - w.cures[cure].last_end)
        cure = w.next_in_draft[cure]
    return price


@compiled
def estimate(w: SearchState, side: int, pulls: int) -> float:
    """Derive the edit's starts, going on into the rest of the lane until one stays as it is. Infinite if none fit.

    The first `pulls` loads start as early as they can, and the others move only if they are pushed.
    """
    edit, change, index = w.edits[side], 0.0, 0
    autoclave, edited = edit.autoclave, edit.size
    before = load_before(w, autoclave, edit.first)
    family, end = before.family, before.start + before.minutes
    while index < edited or edit.rest + index - edited < w.lane_sizes[autoclave]:
        if index >= edited:
            load = w.lanes[autoclave, edit.rest + index - edited]
            if not add_entry(w, side, load, load, w.loads[load].start):
                return math.inf
        entry = w.entries[side, index]
        record = summary_of(w, entry.source)
        changeover, stays = w.changeovers[autoclave, family, record.family], entry.start
        if (_is_draft(w, entry.source) or record.autoclave != autoclave) and not fits(w, record, autoclave):
            return math.inf
        if record.anchors:
            if record.autoclave != autoclave or end + changeover.minutes > stays:
                return math.inf
        else:
            wanted = record.ready if index < pulls else max(record.ready, stays)
            entry.start = start_behind(w, autoclave, changeover, end, wanted, record.needs)
            if entry.start == FAR:
                return math.inf
        change += changeover.cost + _cost_change(w, entry.source, autoclave, entry.start)
        if index >= edited and entry.start == stays:
            break
        family, end, index = record.family, entry.start + record.needs, index + 1
    return change


@compiled
def _changes(w: SearchState, entry: Record, autoclave: int) -> bool:
    record = w.loads[entry.source]
    return _is_draft(w, entry.source) or record.start != entry.start or record.autoclave != autoclave


@compiled
def _list_movers(w: SearchState, entry: Record, autoclave: int, count: int) -> int:
    cure = w.loads[entry.source].first
    if entry.load == NONE:
        entry.load = new_load(w, cure)
    while cure != NONE:
        mover, own = w.movers[count], w.assigned[cure]
        mover.cure, mover.load = cure, entry.load
        mover.stays = own.load == entry.load and w.loads[own.load].autoclave == autoclave
        count, cure = count + 1, w.next_in_draft[cure] if _is_draft(w, entry.source) else own.next_in_load
    return count


@compiled
def apply_edits(w: SearchState, sides: int, emptied: int) -> None:
    """Make the estimated change. Cures that cannot follow it become pending."""
    count = 0
    for side in range(sides):
        for index in range(w.edits[side].size):
            entry = w.entries[side, index]
            if _changes(w, entry, w.edits[side].autoclave):
                count = _list_movers(w, entry, w.edits[side].autoclave, count)
                if w.loads[entry.load].open:
                    lift(w, entry.load)
                entry.minutes = w.loads[entry.source].needs
            else:
                entry.load = NONE
    if emptied != NONE:
        lift(w, emptied)
    for index in range(count):
        unassign(w, w.movers[index].cure)
    for side in range(sides):
        for index in range(w.edits[side].size):
            entry = w.entries[side, index]
            if entry.load != NONE:
                w.loads[entry.load].minutes = entry.minutes
                open_load(w, entry.load, w.edits[side].autoclave, entry.start)
    # Those that stay in their load go first, as they keep their positions.
    for index in range(count):
        mover = w.movers[index]
        mover.stays = mover.stays and return_to(w, mover.cure, mover.load)
    for index in range(count):
        mover = w.movers[index]
        if not mover.stays and not join_a_load(w, mover.cure, math.inf, mover.load):
            queue(w, mover.cure)

"""The open loads in order of start: one list for each autoclave, and one for each program."""

from autoclave_core.engine.optimiser.kernel.jit import compiled
from autoclave_core.engine.optimiser.kernel.records.fields import FAR
from autoclave_core.engine.optimiser.kernel.records.plan import LoadRecord
from autoclave_core.engine.optimiser.kernel.records.state import SearchState
from autoclave_core.engine.optimiser.kernel.timetable import changeover_fits, start_behind


@compiled
def program_list(state: SearchState, program: int) -> int:
    return len(state.autoclaves) + program


@compiled
def position_at(state: SearchState, load_list: int, start: int) -> int:
    """How many of the list's loads start before this minute."""
    low = 0
    high = state.list_sizes[load_list]
    while low < high:
        middle = (low + high) >> 1
        if state.loads[state.load_lists[load_list, middle]].start < start:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def position_of(state: SearchState, load_list: int, load: int) -> int:
    position = position_at(state, load_list, state.loads[load].start)
    while state.load_lists[load_list, position] != load:
        position += 1
    return position


@compiled
def load_before(state: SearchState, autoclave: int, position: int) -> LoadRecord:
    """Return the load before this position. Before the first comes the one that ran before the horizon."""
    return state.loads[state.load_lists[autoclave, position - 1] if position else autoclave]


@compiled
def can_follow(state: SearchState, autoclave: int, family: int, end: int, position: int) -> bool:
    """Whether the load at this position, if there is one, can come next after a load that ends then."""
    if position == state.list_sizes[autoclave]:
        return True
    load = state.loads[state.load_lists[autoclave, position]]
    return changeover_fits(state, autoclave, state.changeovers[autoclave, family, load.family], end, load.start)


@compiled
def next_start_on_autoclave(state: SearchState, autoclave: int, start: int, family: int, minutes: int) -> int:
    """The first start from this one on at which a load fits between the others."""
    window = state.autoclave_windows[autoclave]
    size = state.list_sizes[autoclave]
    for position in range(position_at(state, autoclave, max(start, window.start)), size + 1):
        before = load_before(state, autoclave, position)
        end = before.start + before.minutes
        changeover = state.changeovers[autoclave, before.family, family]
        if end > window.end:
            break
        if (
            position == size
            or max(start, end + changeover.minutes) + minutes
            <= state.loads[state.load_lists[autoclave, position]].start
        ):
            first = start_behind(state, autoclave, changeover, end, start, minutes)
            if first < FAR and can_follow(state, autoclave, family, first + minutes, position):
                return first
    return FAR


@compiled
def _count_changeovers(state: SearchState, autoclave: int, first: int, end: int, sign: int) -> None:
    """Add to the totals (1), or take from them (-1), the changeovers before the loads at these positions."""
    for position in range(first, min(end, state.list_sizes[autoclave])):
        before = load_before(state, autoclave, position)
        load = state.loads[state.load_lists[autoclave, position]]
        load.changeover_cost = state.changeovers[autoclave, before.family, load.family].cost
        state.totals.cost += sign * load.changeover_cost
        state.totals.surrogate += sign * load.changeover_cost
        state.totals.broken += sign * (
            not can_follow(state, autoclave, before.family, before.start + before.minutes, position)
        )


@compiled
def _lists_of(state: SearchState, autoclave: int, program: int) -> tuple[int, int]:
    return autoclave, program_list(state, program)


@compiled
def add_to_lists(state: SearchState, load: int) -> None:
    record = state.loads[load]
    for load_list in _lists_of(state, record.autoclave, record.program):
        position = position_at(state, load_list, record.start)
        counts = state.rules.has_changeovers and load_list == record.autoclave
        if counts:
            _count_changeovers(state, load_list, position, position + 1, -1)
        for later in range(state.list_sizes[load_list], position, -1):
            state.load_lists[load_list, later] = state.load_lists[load_list, later - 1]
        state.load_lists[load_list, position] = load
        state.list_sizes[load_list] += 1
        if counts:
            _count_changeovers(state, load_list, position, position + 2, 1)
    record.open = True


@compiled
def remove_from_lists(state: SearchState, load: int) -> None:
    """Take the load off its lists. Its neighbours get a new changeover; one that fails counts as `broken`."""
    record = state.loads[load]
    for load_list in _lists_of(state, record.autoclave, record.program):
        position = position_of(state, load_list, load)
        counts = state.rules.has_changeovers and load_list == record.autoclave
        if counts:
            _count_changeovers(state, load_list, position, position + 2, -1)
        state.list_sizes[load_list] -= 1
        for later in range(position, state.list_sizes[load_list]):
            state.load_lists[load_list, later] = state.load_lists[load_list, later + 1]
        if counts:
            _count_changeovers(state, load_list, position, position + 1, 1)
    record.open = False

"""When an autoclave can run a load: its downtime, its operators, and the changeover from the load before."""

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE
from autoclave_core.engine.optimiser.kernel.records.plant import (
    AT_ENDS,
    AT_START,
    UNATTENDED,
    AutoclaveRecord,
    ChangeoverRecord,
    ToolRecord,
)
from autoclave_core.engine.optimiser.kernel.records.state import SearchState


@inlined
def closed_span(state: SearchState, resource: ToolRecord | AutoclaveRecord, start: int, end: int) -> int:
    """The first of a tool's or autoclave's closed spans that meets this one."""
    low = resource.first_closed
    high = resource.end_closed
    while low < high:
        middle = (low + high) >> 1
        if state.closed[middle].end <= start:
            low = middle + 1
        else:
            high = middle
    return low if low < resource.end_closed and state.closed[low].start < end else NONE


@compiled
def _on_shift(state: SearchState, crew: int, minute: int, forwards: bool) -> int:
    """The nearest working minute in this direction."""
    if forwards:
        return state.work_minutes[crew, state.worked[crew, minute]]
    worked = state.worked[crew, minute + 1]
    return state.work_minutes[crew, worked - 1] if worked else -FAR


@inlined
def attended_start(state: SearchState, autoclave: AutoclaveRecord, start: int, minutes: int, forwards: bool) -> int:
    """This start if the operators are on shift as the autoclave needs, else the next worth trying that way."""
    if autoclave.attended == UNATTENDED:
        return start
    crew = autoclave.crew
    last = start + minutes - 1
    first = _on_shift(state, crew, start, forwards)
    if first != start or autoclave.attended == AT_START:
        return first
    if autoclave.attended == AT_ENDS:
        return _on_shift(state, crew, last, forwards) - minutes + 1
    missed = minutes - (state.worked[crew, last + 1] - state.worked[crew, start])
    return start + missed if forwards else start - missed


@compiled
def nearest_open_start(state: SearchState, autoclave: int, start: int, minutes: int, lead: int, forwards: bool) -> int:
    """The nearest start, in this direction, for a load whose changeover needs `lead` minutes before it; or FAR."""
    record = state.autoclaves[autoclave]
    window = state.autoclave_windows[autoclave]
    first = max(window.start, record.changeovers_from + lead)
    start = max(start, first) if forwards else min(start, window.end - minutes)
    while first <= start <= window.end - minutes:
        span = closed_span(state, record, start - lead, start + minutes)
        if span != NONE:
            start = state.closed[span].end + lead if forwards else state.closed[span].start - minutes
            continue
        attended = attended_start(state, record, start, minutes, forwards)
        if attended == start:
            return start
        start = attended
    return FAR


@inlined
def start_behind(
    state: SearchState, autoclave: int, changeover: ChangeoverRecord, end: int, start: int, minutes: int
) -> int:
    """The first start from this one on, after a load that ends at `end` and this changeover."""
    return nearest_open_start(state, autoclave, max(start, end + changeover.minutes), minutes, changeover.lead, True)


@compiled
def changeover_fits(state: SearchState, autoclave: int, changeover: ChangeoverRecord, end: int, start: int) -> bool:
    if start - end < changeover.minutes:
        return False
    record = state.autoclaves[autoclave]
    begins = start - changeover.lead
    return begins == start or (begins >= record.changeovers_from and closed_span(state, record, begins, start) == NONE)

"""When an autoclave can run a load: its downtime, its operators, and the changeover from the load before."""

from autoclave_core.engine.optimiser.kernel.jit import compiled, inlined
from autoclave_core.engine.optimiser.kernel.records import AT_ENDS, AT_START, FAR, NONE, UNATTENDED, Record, SearchState


@inlined
def closed_span(w: SearchState, resource: Record, start: int, end: int) -> int:
    """The first of a tool's or autoclave's closed spans that meets this one."""
    low, high = resource.first_closed, resource.end_closed
    while low < high:
        middle = (low + high) >> 1
        if w.closed[middle].end <= start:
            low = middle + 1
        else:
            high = middle
    return low if low < resource.end_closed and w.closed[low].start < end else NONE


@compiled
def _on_shift(w: SearchState, crew: int, minute: int, forwards: bool) -> int:
    """The nearest working minute in this direction."""
    if forwards:
        return w.work_minutes[crew, w.worked[crew, minute]]
    worked = w.worked[crew, minute + 1]
    return w.work_minutes[crew, worked - 1] if worked else -FAR


@inlined
def attended_start(w: SearchState, autoclave: Record, start: int, minutes: int, forwards: bool) -> int:
    """This start if the operators are on shift as the autoclave needs, else the next worth trying that way."""
    if autoclave.attended == UNATTENDED:
        return start
    crew, last = autoclave.crew, start + minutes - 1
    first = _on_shift(w, crew, start, forwards)
    if first != start or autoclave.attended == AT_START:
        return first
    if autoclave.attended == AT_ENDS:
        return _on_shift(w, crew, last, forwards) - minutes + 1
    missed = minutes - (w.worked[crew, last + 1] - w.worked[crew, start])
    return start + missed if forwards else start - missed


@compiled
def open_start(w: SearchState, autoclave: int, start: int, minutes: int, lead: int, forwards: bool) -> int:
    """The nearest start, in this direction, for a load whose changeover needs `lead` minutes before it; or FAR."""
    record, fence = w.autoclaves[autoclave], w.autoclave_fences[autoclave]
    first = max(fence.start, record.changeovers_from + lead)
    start = max(start, first) if forwards else min(start, fence.end - minutes)
    while first <= start <= fence.end - minutes:
        span = closed_span(w, record, start - lead, start + minutes)
        if span != NONE:
            start = w.closed[span].end + lead if forwards else w.closed[span].start - minutes
            continue
        attended = attended_start(w, record, start, minutes, forwards)
        if attended == start:
            return start
        start = attended
    return FAR


@inlined
def start_behind(w: SearchState, autoclave: int, changeover: Record, end: int, start: int, minutes: int) -> int:
    """The first start from this one on, after a load that ends at `end` and this changeover."""
    return open_start(w, autoclave, max(start, end + changeover.minutes), minutes, changeover.lead, True)


@compiled
def changeover_fits(w: SearchState, autoclave: int, changeover: Record, end: int, start: int) -> bool:
    if start - end < changeover.minutes:
        return False
    record, begins = w.autoclaves[autoclave], start - changeover.lead
    return begins == start or (begins >= record.changeovers_from and closed_span(w, record, begins, start) == NONE)

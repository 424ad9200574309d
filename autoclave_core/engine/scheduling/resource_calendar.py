"""Who has each tool and autoclave when, and the first start that leaves them all undisturbed."""

from bisect import bisect_right, insort
from collections.abc import Sequence

from autoclave_core.engine.model.clock import NEVER, Span
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.timing import Timing


def first_overlap(spans: Sequence[Span], start: int, end: int) -> Span | None:
    """`spans` are sorted and do not overlap each other."""
    index = bisect_right(spans, start, key=lambda span: span[1])
    return spans[index] if index < len(spans) and spans[index][0] < end else None


class ResourceCalendar:
    """Starts out with the tools that work in progress lies on; a method books the rest."""

    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.loads: dict[str, list[Span]] = {}  # by autoclave
        self.holds: dict[str, list[Span]] = {}  # by tool; one that ends at NEVER waits for a later cure
        self.holders: dict[tuple[str, int], str] = {}  # the order, by tool and start of hold
        for tool, (order, until) in timing.held_at_start().items():
            self._hold(tool, (timing.start, until), order.name)

    def book_load(self, autoclave: str, start: int, end: int) -> None:
        insort(self.loads.setdefault(autoclave, []), (start, end))

    def book_tool(self, cure: Cure, tool: str, start: int) -> None:
        """An order's cures must be booked in the order of its route."""
        times = self.timing.around(cure, start)
        taken = times.takes_tool
        if open_hold := self.open_hold(cure, tool):
            self.holds[tool].remove(open_hold)
            taken = open_hold[0]
        self._hold(tool, (taken, times.frees_tool if cure.closes else NEVER), cure.order.name)

    def open_hold(self, cure: Cure, tool: str) -> Span | None:
        """The hold by which this cure's order already lies on the tool, waiting for it."""
        holds = self.holds.get(tool)
        if holds and holds[-1][1] >= NEVER and self.holders[tool, holds[-1][0]] == cure.order.name:
            return holds[-1]
        return None

    def autoclave_free_from(self, autoclave: str, earliest: int, minutes: int) -> int:
        """The first start from `earliest` on at which a load of this length fits; NEVER if none does."""
        timing, start = self.timing, max(earliest, self.timing.start)
        closed, loads = timing.closed("autoclave", autoclave), self.loads.get(autoclave, [])
        while start + minutes <= timing.end:
            if span := first_overlap(closed, start, start + minutes):
                start = span[1]
            elif span := first_overlap(loads, start - timing.changeover, start + minutes + timing.changeover):
                start = span[1] + timing.changeover
            else:
                return start
        return NEVER

    def tool_obstacle(self, cure: Cure, tool: str, start: int) -> Span | None:
        """The downtime, or other order's hold, that keeps the tool from this cure."""
        times, own = self.timing.around(cure, start), self.open_hold(cure, tool)
        taken = own[0] if own else times.takes_tool
        if span := first_overlap(self.timing.closed("tool", tool), taken, times.frees_tool):
            return span
        # A moulding with a cure still to plan may never end, so nothing may follow it on the tool.
        until = times.frees_tool if cure.closes else NEVER
        return None if own else first_overlap(self.holds.get(tool, []), taken, until)

    def cure_free_from(self, cure: Cure, tool: str | None, earliest: int) -> int:
        """The first start from `earliest` on that suits the out-time, the shifts and the tool, if one is given."""
        timing, start = self.timing, earliest
        layup = next((i for i, step in enumerate(cure.before) if step.kind == "layup"), 0)
        fresh_for = NEVER if cure.out_minutes is None else cure.out_minutes
        while start + cure.minutes <= timing.end:
            times = timing.around(cure, start)
            if times.finishes >= NEVER:
                break
            if times.laid_up is not None and start - times.laid_up > fresh_for:
                least = sum(step.minutes + timing.transfer for step in cure.before[layup:])
                if cure.laid_up is not None or least > fresh_for:
                    break
                start = timing.start_after(cure.before[layup:], start - fresh_for)
            elif tool is not None and (span := self.tool_obstacle(cure, tool, start)):
                if cure.under_way or self.open_hold(cure, tool):
                    break
                start = timing.start_after(cure.before[cure.off_tool_before :], span[1])
            else:
                return start
        return NEVER

    def first_start(self, cure: Cure, tool: str | None, autoclave: str, ready: int) -> int:
        """The first start of a new load for this cure, whose earlier steps may run from `ready`; or NEVER."""
        start = self.timing.start_after(cure.before, ready)
        while start < NEVER:
            free = self.autoclave_free_from(autoclave, start, cure.minutes)
            start = self.cure_free_from(cure, tool, free)
            if start == free:
                break
        return min(start, NEVER)

    def _hold(self, tool: str, span: Span, order: str) -> None:
        if span[0] < span[1]:
            insort(self.holds.setdefault(tool, []), span)
            self.holders[tool, span[0]] = order

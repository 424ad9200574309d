"""Who has each tool, autoclave and crew when, and the first start that leaves them all undisturbed."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterable
from copy import copy

from autoclave_core.engine.model.clock import NEVER, Span, first_overlap
from autoclave_core.engine.scheduling.booking import Booking
from autoclave_core.engine.scheduling.crews import CrewCalendar
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.holds import Hold
from autoclave_core.engine.scheduling.timing import CureTimes, Slot, Timing


class ResourceCalendar:
    """Starts out with the tools and people that work in progress takes; a method books the rest.

    A cure that goes in a longer load than it needs is passed as `cure.lasting(minutes)`.
    """

    def __init__(self, timing: Timing, bookings: Iterable[Booking] = ()) -> None:
        self.timing = timing
        self.crews = timing.free_crews()
        self.loads: dict[str, list[Slot]] = {}  # by autoclave
        self.holds: dict[str, list[Span]] = {}  # by tool, with its turnaround; to NEVER while a cure is awaited
        self.holders: dict[tuple[str, int], tuple[str, ...]] = {}  # the orders, by tool and start of hold
        self.counts_changeovers = True
        for tool, (orders, until) in timing.held_at_start.items():
            self._hold(tool, (timing.start, until), orders)
        for booking in sorted(bookings, key=lambda booking: booking.start):
            self.book(booking)

    @classmethod
    def empty(cls, timing: Timing) -> ResourceCalendar:
        """Return a calendar without the work in progress, for a caller that books it by a plan's own times."""
        calendar = cls(timing)
        calendar.holds = {}
        calendar.holders = {}
        calendar.crews = timing.idle_crews.copy()
        return calendar

    def copy(self) -> ResourceCalendar:
        twin = copy(self)
        twin.crews = self.crews.copy()
        twin.holders = self.holders.copy()
        twin.loads = {autoclave: slots.copy() for autoclave, slots in self.loads.items()}
        twin.holds = self.holds.copy()  # a tool's list is replaced before it is changed
        return twin

    def set_holds(self, tool: str, holds: Iterable[Hold]) -> None:
        self.holds[tool] = []
        for hold in holds:
            self._hold(tool, (hold.start, hold.end), (hold.order,))

    def with_crews(self, crews: CrewCalendar) -> ResourceCalendar:
        """Return a view of the same loads and holds, with other people."""
        twin = copy(self)
        twin.crews = crews
        return twin

    def without_head_counts(self) -> ResourceCalendar:
        return self.with_crews(self.timing.shifts)

    def holders_at(self, tool: str, minute: int) -> tuple[str, ...]:
        """Return the orders that have the tool at this minute."""
        hold = first_overlap(self.holds.get(tool, []), minute, minute + 1)
        return self.holders[tool, hold[0]] if hold else ()

    def around(self, cure: Cure, start: int) -> CureTimes:
        """Time the cure's other steps, each as near to it as its crew has room."""
        return self.timing.around(cure, start, self.crews)

    def book(self, booking: Booking) -> list[CureTimes]:
        """Book a load with its cures, and return each one's times."""
        self.book_load(booking.autoclave, Slot(booking.start, booking.end, booking.program))
        return [
            self.book_cure(each.cure, each.tool, booking.start, booking.times(self.timing, each, self.crews))
            for each in booking.assignments
        ]

    def book_load(self, autoclave: str, slot: Slot) -> None:
        insort(self.loads.setdefault(autoclave, []), slot, key=lambda each: each.start)

    def book_cure(self, cure: Cure, tool: str, start: int, times: CureTimes | None = None) -> CureTimes:
        """Take the cure's tool and people. An order's cures must be booked in the order of its route."""
        times = times or self.around(cure, start)
        taken = times.takes_tool
        orders: tuple[str, ...] = (cure.order.name,)
        self.holds[tool] = self.holds.get(tool, []).copy()
        if open_hold := self.open_hold(cure, tool):
            self.holds[tool].remove(open_hold)
            taken = open_hold[0]
            orders = self.holders[tool, open_hold[0]]
        self._hold(tool, (taken, times.frees_tool if cure.closes else NEVER), orders)
        self.crews.book(cure.other_steps, times.work)
        return times

    def open_hold(self, cure: Cure, tool: str) -> Span | None:
        """Return the hold by which this cure's order already lies on the tool, waiting for it."""
        holds = self.holds.get(tool)
        if holds and holds[-1][1] >= NEVER and (cure.under_way or not cure.opens):
            return holds[-1] if cure.order.name in self.holders[tool, holds[-1][0]] else None
        return None

    def autoclave_free_from(self, autoclave: str, earliest: int, cure: Cure) -> int:
        """Return the first start from `earliest` on at which a load of this cure fits; NEVER if none does."""
        timing = self.timing
        loads = self.loads.get(autoclave, [])
        start = earliest
        for position in range(bisect_left(loads, start, key=lambda slot: slot.start), len(loads) + 1):
            before = loads[position - 1] if position else timing.last_load(autoclave)
            after = loads[position] if position < len(loads) else None
            if after and after.start - max(start, before.end) < cure.minutes:
                continue
            wanted = Slot(start, start + cure.minutes, cure.program)
            first = timing.start_behind(autoclave, before if self.counts_changeovers else None, wanted)
            slot = Slot(first, first + cure.minutes, cure.program)
            # The next load gets a new changeover, which must fit too.
            if after is None or (
                slot.end <= after.start and timing.start_behind(autoclave, slot, after) == after.start
            ):
                return first
        return NEVER

    def tool_obstacle(self, cure: Cure, tool: str, times: CureTimes, shared_at: int | None = None) -> Span | None:
        """Return the downtime, or other orders' hold, that keeps the tool from this cure.

        `shared_at` is the start of a load in which the cure would join other parts on the tool.
        """
        own = self.open_hold(cure, tool)
        taken = own[0] if own else times.takes_tool
        if span := first_overlap(self.timing.closed("tool", tool), taken, times.frees_tool):
            return span
        # A moulding with a cure still to plan may never end, so nothing may follow it on the tool.
        holds = self.holds.get(tool, [])
        until = self.timing.free_again(tool, times.frees_tool) if cure.closes else NEVER
        span = None if own else first_overlap(holds, taken, until)
        if span and shared_at is not None and span[0] <= shared_at < span[1]:
            return first_overlap(holds, span[1], until) if span[1] < until else None
        return span

    def cure_free_from(self, cure: Cure, tool: str | None, earliest: int) -> int:
        """Return the first start from `earliest` on that suits the out-time, the crews and the tool, if one is given.

        The steps before the cure must have room by `earliest`, as they have from `crews.start_after` on.
        """
        timing = self.timing
        start = earliest
        layup = next((i for i, step in enumerate(cure.before) if step.kind == "layup"), 0)
        while start + cure.minutes <= timing.end and start <= cure.cure_by:
            times = self.around(cure, start)
            if times.finishes >= NEVER:
                break
            if cure.is_stale(start, times.laid_up):
                fresh_for = cure.step.out_minutes or 0
                least = sum(step.minutes + timing.transfer for step in cure.before[layup:])
                if cure.laid_up is not None or least > fresh_for:
                    break
                start = max(start + 1, self.crews.start_after(cure.before[layup:], start - fresh_for))
            elif tool is not None and (span := self.tool_obstacle(cure, tool, times)):
                if cure.under_way or self.open_hold(cure, tool):
                    break
                start = max(start + 1, self.crews.start_after(cure.before[cure.off_tool_before :], span[1]))
            else:
                return start
        return NEVER

    def first_start(self, cure: Cure, tool: str | None, autoclave: str, ready: int, earliest: int = -NEVER) -> int:
        """Return the first start of a new load for this cure, whose earlier steps may run from `ready`; or NEVER."""
        start = max(earliest, self.crews.start_after(cure.before, ready))
        while start < NEVER:
            free = self.autoclave_free_from(autoclave, start, cure)
            start = self.cure_free_from(cure, tool, free)
            if start == free:
                break
        return min(start, NEVER)

    def _hold(self, tool: str, span: Span, orders: tuple[str, ...]) -> None:
        """Add a hold, and the turnaround after it. Parts that share a tool share one."""
        span = span[0], self.timing.free_again(tool, span[1])
        holds = self.holds.setdefault(tool, [])
        while span[0] < span[1] and (shared := first_overlap(holds, *span)):
            holds.remove(shared)
            orders = tuple(dict.fromkeys((*self.holders[tool, shared[0]], *orders)))
            span = min(span[0], shared[0]), max(span[1], shared[1])
        if span[0] < span[1]:
            insort(holds, span)
            self.holders[tool, span[0]] = orders

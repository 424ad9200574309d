"""Which limit closes each load of a plan.

A cure is waiting for a load when it has the load's program, suits its autoclave and could have been laid up in
time, but is cured later or not at all. The limit that keeps out the most waiting cures closes the load.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from autoclave_core.engine.model.clock import NEVER, first_overlap
from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.scheduling.booking import Booking, bookings_of
from autoclave_core.engine.scheduling.cures import Cure, cures_of
from autoclave_core.engine.scheduling.feasibility import feasibility_of
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.study.spare_capacity import ROOM_LIMITS, SpareCapacity

TOOLS_BUSY = "tools in use"
NO_LIMIT = "room for more"
NOTHING_WAITING = "nothing waiting"
LIMITS = (*ROOM_LIMITS, TOOLS_BUSY, NO_LIMIT, NOTHING_WAITING)


@dataclass(frozen=True)
class BindingLimit:
    load: str
    autoclave: str
    program: str
    limit: str  # one of LIMITS
    waiting: int
    kept_out: int  # by that limit
    tool_waits: tuple[tuple[str, str], ...]  # (tool, order) where there was room, but the tool was in use


@dataclass(frozen=True, repr=False)
class LoadLimits:
    plan: Plan
    closings: tuple[BindingLimit, ...]

    def table(self, name: str = "loads") -> pl.DataFrame:
        """`loads`, or `tools`: those that kept orders out of loads by being in use, the most harmful first."""
        if name == "loads":
            rows = [(c.load, c.autoclave, c.program, c.limit, c.waiting, c.kept_out) for c in self.closings]
            text = dict.fromkeys(("load", "autoclave", "program", "limit"), pl.String)
            return pl.DataFrame(rows, {**text, "waiting": pl.Int64, "kept_out": pl.Int64}, orient="row")
        if name == "tools":
            return self._tools()
        raise InputError(f"There is no table {name!r}; choose loads or tools.")

    def _tools(self) -> pl.DataFrame:
        failed = [o.order.name for o in outcomes(self.plan.plant, self.plan) if o.days_late or o.cures_unplanned]
        rows = [(tool, order, closing.load) for closing in self.closings for tool, order in closing.tool_waits]
        waits = pl.DataFrame(rows, dict.fromkeys(("tool", "order", "load"), pl.String), orient="row")
        order = pl.col("order")
        counts = waits.group_by("tool").agg(
            loads_missed=pl.col("load").n_unique(),
            orders_late_or_unplanned=order.filter(order.is_in(failed)).n_unique(),
        )
        return counts.sort("orders_late_or_unplanned", "loads_missed", "tool", descending=[True, True, False])

    def __repr__(self) -> str:
        counts = Counter(closing.limit for closing in self.closings).most_common()
        return f"<Loads closed by {', '.join(f'{limit}: {count}' for limit, count in counts) or 'nothing'}>"


def load_limits(plan: Plan) -> LoadLimits:
    """What closes each of the plan's loads."""
    queue = _Queue(plan)
    return LoadLimits(plan, tuple(_closing(queue, booking) for booking in queue.bookings))


def _closing(queue: "_Queue", booking: Booking) -> BindingLimit:
    room = SpareCapacity(queue.timing.plant, booking)
    kept_out: Counter[str] = Counter()
    tool_waits = []
    waiting = list(queue.waiting_for(booking))
    for cure, tools in waiting:
        lacking = {tool: room.lacks(tool) for tool in tools}
        if not (fitting := [tool for tool in tools if not lacking[tool]]):
            fewest = min(lacking.values(), key=len)
            kept_out.update(fewest)
        elif all(queue.in_use(tool, cure, booking.start) for tool in fitting):
            kept_out[TOOLS_BUSY] += 1
            tool_waits.append((fitting[0], cure.order.name))
        else:
            kept_out[NO_LIMIT] += 1
    limit = max(LIMITS, key=lambda name: kept_out[name]) if waiting else NOTHING_WAITING
    program = booking.assignments[0].cure.program
    return BindingLimit(
        booking.name or "", booking.autoclave, program, limit, len(waiting), kept_out[limit], tuple(tool_waits)
    )


class _Queue:
    """When each cure is ready and when it is cured, and who holds each tool, in one plan."""

    def __init__(self, plan: Plan) -> None:
        self.timing = Timing(plan.plant)
        cures = cures_of(plan.plant)
        self.bookings = sorted(bookings_of(plan, cures), key=lambda booking: booking.start)
        self.calendar = ResourceCalendar(self.timing)
        self.starts: dict[int, int] = {}
        self.tools: dict[int, str] = {}
        for booking in self.bookings:
            for assignment in booking.assignments:
                self.calendar.book_cure(assignment.cure, assignment.tool, booking.start)
                self.starts[assignment.cure.index], self.tools[assignment.cure.index] = booking.start, assignment.tool
        # By program and autoclave: each cure, the tools on which it fits there, and when it is ready.
        self.queues: dict[tuple[str, str], list[tuple[Cure, list[str], int]]] = defaultdict(list)
        for cure, feasible in zip(cures, feasibility_of(self.timing, cures), strict=True):
            ready = max(feasible.earliest, self._after_previous(cures, cure))
            lies_on = None if cure.opens else self.tools.get(cure.index - 1)
            for autoclave in cure.autoclaves:
                if tools := [tool for tool, there in feasible.fits if there == autoclave and lies_on in (None, tool)]:
                    self.queues[cure.program, autoclave].append((cure, tools, ready))

    def waiting_for(self, booking: Booking) -> Iterator[tuple[Cure, list[str]]]:
        start = booking.start
        for cure, tools, ready in self.queues[booking.assignments[0].cure.program, booking.autoclave]:
            if ready <= start < self.starts.get(cure.index, NEVER) and self._fresh(cure, start):
                yield cure, tools

    def in_use(self, tool: str, cure: Cure, start: int) -> bool:
        if cure.under_way or not cure.opens:
            return False
        times = self.timing.around(cure, start)
        return bool(first_overlap(self.timing.closed("tool", tool), times.takes_tool, times.frees_tool)) or any(
            taken < times.frees_tool
            and times.takes_tool < freed
            and cure.order.name not in self.calendar.holders[tool, taken]
            for taken, freed in self.calendar.holds.get(tool, [])
        )

    def _fresh(self, cure: Cure, start: int) -> bool:
        return not cure.is_stale(start, self.timing.around(cure, start).laid_up)

    def _after_previous(self, cures: Sequence[Cure], cure: Cure) -> int:
        if cure.first:
            return self.timing.start
        if (previous := self.starts.get(cure.index - 1)) is None:
            return NEVER
        finishes = self.timing.around(cures[cure.index - 1], previous).finishes
        return self.timing.start_after(cure.before, finishes + self.timing.transfer)

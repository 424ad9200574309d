"""Why the optimiser left a cure out: it can never run, other work has what it needs, or it is not worth a load."""

from collections.abc import Sequence
from functools import cached_property

from autoclave_core.engine.model.clock import DAY, NEVER, stamp, to_minute
from autoclave_core.engine.scheduling.booking import Booking, Reason
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing


class Reasons:
    def __init__(
        self, timing: Timing, cures: Sequence[Cure], feasibility: Sequence[CureFeasibility], bookings: Sequence[Booking]
    ) -> None:
        self._timing, self._cures, self._feasibility, self._bookings = timing, cures, feasibility, bookings
        self._assigned = {
            assignment.cure.index: (booking.start, assignment.tool)
            for booking in bookings
            for assignment in booking.assignments
        }
        self._gaps: dict[tuple[str, int, int], int] = {}
        self._starts: dict[tuple[object, ...], int] = {}

    def __call__(self, cure: Cure) -> Reason:
        feasible, timing = self._feasibility[cure.index], self._timing
        if feasible.never:
            return feasible.never
        ready, fits = timing.ready(cure.order), feasible.fits
        if not cure.first:
            start, tool = self._assigned[cure.index - 1]
            ready = timing.around(self._cures[cure.index - 1], start).finishes + timing.transfer
            fits = tuple(fit for fit in fits if cure.opens or fit[0] == tool)
            if not fits:
                return "lost_to_other_work", f"Its earlier cure got tool {tool}, on which this one cannot run."
        soonest = max(feasible.earliest, timing.start_after(cure.before, ready))
        gaps = {autoclave: self._gap(autoclave, soonest, cure.minutes) for _, autoclave in fits}
        free = [(tool, autoclave) for tool, autoclave in fits if gaps[autoclave] < NEVER]
        if not free:
            return "lost_to_other_work", (
                f"Work that is more urgent or fills a load better takes the time: from {stamp(soonest)} on, "
                f"{' or '.join(gaps)} has no gap for the {cure.minutes / 60:.3g} h of program {cure.program}."
            )
        openings = [(start, name) for tool, name in free if (start := self._start(cure, tool, name, ready)) < NEVER]
        if openings:
            return self._weigh(cure, openings)
        return "lost_to_other_work", self._blocker(cure, *min((gaps[name], tool, name) for tool, name in free))

    @cached_property
    def _calendar(self) -> ResourceCalendar:
        calendar = ResourceCalendar(self._timing)
        for booking in sorted(self._bookings, key=lambda booking: booking.start):
            calendar.book_load(booking.autoclave, booking.start, booking.end)
            for assignment in booking.assignments:
                calendar.book_tool(assignment.cure, assignment.tool, booking.start)
        return calendar

    def _gap(self, autoclave: str, start: int, minutes: int) -> int:
        if (key := (autoclave, start, minutes)) not in self._gaps:
            self._gaps[key] = self._calendar.autoclave_free_from(*key)
        return self._gaps[key]

    def _start(self, cure: Cure, tool: str, autoclave: str, ready: int) -> int:
        alike = (cure.order.part, cure.step.number) if cure.order.next_step is None and cure.opens else cure.index
        if (key := (alike, cure.laid_up, tool, autoclave, ready)) not in self._starts:
            self._starts[key] = self._calendar.first_start(cure, tool, autoclave, ready)
        return self._starts[key]

    def _blocker(self, cure: Cure, gap: int, tool: str, autoclave: str) -> str:
        slot = f"Other work takes the times that suit it. At the first gap, {stamp(gap)} on {autoclave},"
        span = self._calendar.tool_obstacle(cure, tool, gap)
        if span is None:
            limit = "" if cure.out_minutes is None else f" and its out-time of {cure.step.max_out_time_h:g} h"
            return f"{slot} its steps do not fit the shifts{limit}."
        until = "for good" if span[1] >= NEVER else f"until {stamp(span[1])}"
        holder = self._calendar.holders.get((tool, span[0]))
        return f"{slot} tool {tool} is {f'held by order {holder}' if holder else 'out of use'} {until}."

    def _weigh(self, cure: Cure, openings: Sequence[tuple[int, str]]) -> Reason:
        plant, order = self._timing.plant, cure.order

        def lateness(finish: int) -> float:
            late = max(0, finish - to_minute(order.due)) if order.due and cure.last else 0
            return plant.settings.late_cost_per_day * order.cost_weight * late / DAY

        cost, start, autoclave = min(
            (plant.autoclaves[name].load_cost + lateness(self._timing.around(cure, start).finishes), start, name)
            for start, name in openings
        )
        penalty = plant.settings.unplanned_cost * order.cost_weight + lateness(self._timing.end)
        offer = f"a load of its own on {autoclave} at {stamp(start)} would cost {cost:.4g}"
        if cost >= penalty:
            return "not_worth_a_load", f"It is not worth a load: {offer}, and leaving it out costs {penalty:.4g}."
        return "search_ended", f"The search ended too soon: {offer}, less than the {penalty:.4g} of leaving it out."

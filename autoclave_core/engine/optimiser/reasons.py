"""Why the optimiser left a cure out: it can never run, other work has what it needs, or it is not worth a load."""

from collections.abc import Sequence
from functools import cached_property

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.measures import late_cost
from autoclave_core.engine.scheduling.booking import Booking
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility
from autoclave_core.engine.scheduling.no_start import Fit, why_no_start, why_not_first
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message

Opening = tuple[int, str]  # a start, and the autoclave


class Reasons:
    def __init__(self, timing: Timing, feasibility: Sequence[CureFeasibility], bookings: Sequence[Booking]) -> None:
        self._timing = timing
        self._feasibility = feasibility
        self._bookings = bookings
        self._assigned = {each.cure.index: (booking, each) for booking in bookings for each in booking.assignments}
        self._found: dict[object, list[Opening] | Reason] = {}

    def __call__(self, cure: Cure) -> Reason:
        feasible = self._feasibility[cure.index]
        timing = self._timing
        if feasible.never:
            return feasible.never
        ready = timing.ready(cure.order)
        fits = feasible.fits
        if not cure.first:
            booking, earlier = self._assigned[cure.index - 1]
            ready = booking.times(timing, earlier).finishes + timing.transfer
            fits = tuple(fit for fit in fits if cure.opens or fit[0] == earlier.tool)
        alike = (cure.kind if cure.opens and not cure.under_way else cure.index, ready)
        if alike not in self._found:
            self._found[alike] = self._openings(cure, fits, ready)
        found = self._found[alike]
        return found if isinstance(found, Reason) else self._weigh(cure, found)

    @cached_property
    def _calendar(self) -> ResourceCalendar:
        return ResourceCalendar(self._timing, self._bookings)

    def _openings(self, cure: Cure, fits: Sequence[Fit], ready: int) -> list[Opening] | Reason:
        calendar = self._calendar
        shares = len(self._timing.occupants(cure.order.tool)) > 1 and cure.under_way
        starts = [(calendar.first_start(cure, tool, autoclave, ready), autoclave) for tool, autoclave in fits]
        if not shares and (openings := [opening for opening in starts if opening[0] < NEVER]):
            return openings
        if own_reason := why_not_first(self._timing, cure, fits, ready):
            return own_reason
        cause = why_no_start(calendar, cure, fits, ready).detail
        return Reason("lost_to_other_work", Message("plan.lost_to_other_work", cause=cause))

    def _weigh(self, cure: Cure, openings: Sequence[Opening]) -> Reason:
        plant = self._timing.plant
        order = cure.order

        def lateness(finish: int) -> float:
            return late_cost(plant.settings, order, to_moment(finish)) if cure.last and order.due else 0

        cost, start, autoclave = min(
            (
                plant.autoclaves[name].cost_of(cure.minutes) + lateness(self._calendar.around(cure, start).finishes),
                start,
                name,
            )
            for start, name in openings
        )
        penalty = plant.settings.unplanned_cost * order.cost_weight + lateness(self._timing.end)
        code = "not_worth_a_load" if cost >= penalty else "search_ended"
        offer = {"autoclave": autoclave, "start": to_moment(start), "cost": cost, "penalty": penalty}
        return Reason(code, Message("plan.not_worth_a_load" if cost >= penalty else "plan.search_ended", **offer))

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
from autoclave_core.engine.scheduling.sets import Member, common_start, set_reason, sets_of, why_no_common_start
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message

Opening = tuple[int, str]  # a start, and the autoclave


class Reasons:
    def __init__(
        self, timing: Timing, cures: Sequence[Cure], feasibility: Sequence[CureFeasibility], bookings: Sequence[Booking]
    ) -> None:
        self._set_of = {cure: of_set for of_set in sets_of(cures) for cure in of_set}
        self._timing = timing
        self._feasibility = feasibility
        self._bookings = bookings
        self._assigned = {each.cure.index: (booking, each) for booking in bookings for each in booking.assignments}
        self._found: dict[object, list[Opening] | Reason] = {}

    def __call__(self, cure: Cure) -> Reason:
        if never := self._feasibility[cure.index].never:
            return never
        if cure in self._set_of:
            return self._of_set(cure, self._set_of[cure])
        _, fits, ready = self._member(cure)
        alike = (cure.kind if cure.opens and not cure.under_way else cure.index, ready)
        if alike not in self._found:
            self._found[alike] = self._openings(cure, fits, ready)
        found = self._found[alike]
        return found if isinstance(found, Reason) else self._weigh([cure], found)

    def _member(self, cure: Cure) -> Member:
        """Return the cure with what its order's earlier cure leaves open to it."""
        timing = self._timing
        fits = self._feasibility[cure.index].fits
        if cure.first:
            return Member(cure, fits, timing.ready(cure.order))
        if cure.index - 1 not in self._assigned:
            return Member(cure, fits, NEVER)
        booking, earlier = self._assigned[cure.index - 1]
        ready = booking.times(timing, earlier).finishes + timing.transfer
        return Member(cure, [fit for fit in fits if cure.opens or fit[0] == earlier.tool], ready)

    def _of_set(self, cure: Cure, of_set: Sequence[Cure]) -> Reason:
        members = [self._member(each) for each in of_set]
        if cause := why_no_common_start(self._calendar, members):
            return set_reason(cure, of_set, cause)
        starts = [(common_start(self._calendar, members, name), name) for name in self._timing.plant.autoclaves]
        reason = self._weigh(of_set, [opening for opening in starts if opening[0] < NEVER])
        if reason.code == "not_worth_a_load":
            return reason._replace(detail=set_reason(cure, of_set, reason.detail).detail)
        return set_reason(cure, of_set, Message("plan.set_not_placed"))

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

    def _weigh(self, cures: Sequence[Cure], openings: Sequence[Opening]) -> Reason:
        """Return whether a load for these cures alone would cost more than leaving them out."""
        plant = self._timing.plant
        minutes = max(cure.minutes for cure in cures)

        def lateness(cure: Cure, finish: int) -> float:
            return late_cost(plant.settings, cure.order, to_moment(finish)) if cure.last and cure.order.due else 0

        def cost_at(start: int, autoclave: str) -> float:
            late = sum(lateness(cure, self._calendar.around(cure.lasting(minutes), start).finishes) for cure in cures)
            return plant.autoclaves[autoclave].cost_of(minutes) + late

        cost, start, autoclave = min((cost_at(*opening), *opening) for opening in openings)
        penalty = sum(
            plant.settings.unplanned_cost * cure.order.cost_weight + lateness(cure, self._timing.end) for cure in cures
        )
        code = "not_worth_a_load" if cost >= penalty else "search_ended"
        offer = {"autoclave": autoclave, "start": to_moment(start), "cost": cost, "penalty": penalty}
        return Reason(code, Message("plan.not_worth_a_load" if cost >= penalty else "plan.search_ended", **offer))

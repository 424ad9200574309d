"""A last try for a cure that only a full crew keeps out: one other layup moves to make room for its own.

Layups are otherwise as late as they can be, which may leave the next one only hours in which it cannot be finished.
Both methods end with this. It moves no load, and adds a cure only where that lowers the cost.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, first_overlap, to_moment
from autoclave_core.engine.model.measures import late_cost
from autoclave_core.engine.paper.layout import LaidTool, LayerLayout
from autoclave_core.engine.scheduling.admission import Admission, Candidate, LoadedPart, OpenLoad
from autoclave_core.engine.scheduling.booking import Assignment, Booking
from autoclave_core.engine.scheduling.capacity import layer_misfit, layer_obstacles
from autoclave_core.engine.scheduling.crews import CrewCalendar
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import CureTimes, Timing

# How many are tried. These keep the time small in a plant that is far too full.
MOST_CURES = 20
MOST_LOADS = 4  # for each cure
MOST_RIVALS = 4  # for each load
EARLIER_SHIFTS = 3  # at whose starts a layup is tried


class _Part(NamedTuple):
    """A cure in a load, with its other steps."""

    cure: Cure
    tool: str
    booking: Booking
    times: CureTimes


def with_crew_room(
    timing: Timing,
    cures: Sequence[Cure],
    feasibility: Sequence[CureFeasibility],
    bookings: list[Booking],
    pinned: Set[str],
) -> list[Booking]:
    """Return the loads with the cures for which room was made. The `pinned` ones stay as they are."""
    if not timing.idle_crews.limited:
        return bookings
    booked = {each.cure.index for booking in bookings for each in booking.assignments}
    left_out = [cure for cure in cures if cure.index not in booked and not feasibility[cure.index].never]
    untied = [cure for cure in left_out if cure.first and cure.last and not cure.under_way and not cure.together]
    shop = None
    for cure in sorted(untied, key=lambda cure: -cure.order.cost_weight)[:MOST_CURES]:
        shop = shop or _Shop(timing, bookings, pinned)
        if with_cure := shop.with_cure(cure, feasibility[cure.index]):
            bookings = with_cure
            shop = None
    return bookings


class _Shop:
    def __init__(self, timing: Timing, bookings: list[Booking], pinned: Set[str]) -> None:
        self._timing = timing
        self._bookings = bookings
        self._open = [booking for booking in bookings if booking.name not in pinned]
        self._calendar = ResourceCalendar(timing, bookings)
        self._movable = [
            _Part(each.cure, each.tool, booking, booking.times(timing, each))
            for booking in self._open
            for each in booking.assignments
            if each.cure.first and each.cure.before and not each.cure.under_way
        ]

    def with_cure(self, cure: Cure, feasible: CureFeasibility) -> list[Booking] | None:
        """Return the loads with this cure in one of them, if room can be made for it."""
        for own in islice(self._places(cure, feasible), MOST_LOADS):
            for rival in islice(self._rivals(own), MOST_RIVALS):
                for retimed, moved in self._arrangements(own, rival):
                    if self._pays(retimed) and (joined := self._laid_out(retimed)):
                        kept = [booking for booking in self._bookings if booking is not own.booking]
                        return [_with_work(booking, moved) for booking in (*kept, joined)]
        return None

    def _places(self, cure: Cure, feasible: CureFeasibility) -> Iterator[_Part]:
        """Yield the cure in each load that would take it if there were people enough: old loads, then new ones."""
        timing = self._timing
        staffed = self._calendar.without_head_counts()
        candidate = Candidate(timing, cure, timing.ready(cure.order))
        for booking in self._open:
            if booking.program == cure.program and booking.start >= feasible.earliest:
                admission = Admission(staffed, self._open_load(booking, cure), candidate)
                tools = (tool for tool, autoclave in feasible.fits if autoclave == booking.autoclave)
                if tool := next((tool for tool in tools if not any(admission.obstacles(tool))), None):
                    yield _Part(cure, tool, booking, admission.times)
        for tool, autoclave in feasible.fits:
            start = staffed.first_start(cure, tool, autoclave, candidate.ready)
            # What a new load does to the cost of its neighbours' changeovers is not weighed here.
            if start < NEVER and not any(row.cost for row in timing.plant.changeovers):
                yield _Part(cure, tool, Booking(autoclave, start, ()), timing.around(cure, start))

    def _open_load(self, booking: Booking, cure: Cure) -> OpenLoad:
        parts = [LoadedPart(each.cure, each.tool) for each in booking.assignments]
        autoclave = self._timing.plant.autoclaves[booking.autoclave]
        minutes = booking.end - booking.start if parts else cure.minutes
        return OpenLoad(autoclave, cure.program, booking.start, minutes, parts)

    def _rivals(self, own: _Part) -> Iterator[_Part]:
        """Yield the parts that have the cure's crew just when it is wanted."""
        crews = {step.crew for step in own.cure.before if step.staffed}
        for other in self._movable:
            is_then = other.times.begins < own.booking.start and own.times.begins < other.booking.start
            if is_then and other.tool != own.tool and any(s.staffed and s.crew in crews for s in other.cure.before):
                yield other

    def _arrangements(self, own: _Part, rival: _Part) -> Iterator[tuple[_Part, _Part]]:
        """Yield both with new times that keep the rules. Either may choose first; the other is as late as it can be."""
        crews = self._calendar.crews.copy()
        crews.release(rival.cure.before, rival.times.work[: len(rival.cure.before)])
        load = self._open_load(own.booking, own.cure)
        own = own._replace(times=self._timing.around(own.cure.lasting(load.minutes), load.start, crews))
        if own.times.finishes >= NEVER:
            return
        crews.book(own.cure.after, own.times.work[len(own.cure.before) :])
        for first, second in ((rival, own), (own, rival)):
            for chosen in self._retimed(first, crews, EARLIER_SHIFTS):
                rest = crews.copy()
                rest.book(chosen.cure.before, chosen.times.work[: len(chosen.cure.before)])
                for other in self._retimed(second, rest, 0):
                    retimed, moved = (chosen, other) if first is own else (other, chosen)
                    if self._is_admitted(retimed, load) and self._has_its_tool(moved, rival.times.takes_tool):
                        yield retimed, moved

    def _retimed(self, part: _Part, crews: CrewCalendar, earlier_shifts: int) -> Iterator[_Part]:
        """Yield the part with its steps before the cure as late as they can be, then from the starts of shifts."""
        timing = self._timing
        start = part.booking.start
        cure = part.cure.lasting(part.booking.end - start) if part.booking.assignments else part.cure
        ready = timing.ready(cure.order)
        latest = crews.backward(cure.before, start)
        if latest[0].start < ready:
            return
        shifts = [shift for step in cure.before if step.staffed for shift in crews[step.crew].work.shifts]
        openings = {max(shift.start, ready) for shift in shifts if shift.start < latest[0].start}
        early = [crews.forward(cure.before, opening) for opening in sorted(openings, reverse=True)[:earlier_shifts]]
        for before in (latest, *early):
            times = timing.times_of(cure, start, [*before, *part.times.work[len(before) :]])
            if before[-1].end + timing.transfer <= start and not cure.is_stale(start, times.laid_up):
                yield part._replace(times=times)

    def _is_admitted(self, part: _Part, load: OpenLoad) -> bool:
        candidate = Candidate(self._timing, part.cure, self._timing.ready(part.cure.order))
        return not any(Admission(self._calendar, load, candidate, part.times).obstacles(part.tool))

    def _has_its_tool(self, part: _Part, held_from: int) -> bool:
        """Return whether the tool is free for as much longer as the part now needs it."""
        taken = part.times.takes_tool
        in_the_way = (self._calendar.holds[part.tool], self._timing.closed("tool", part.tool))
        return taken >= held_from or not any(first_overlap(spans, taken, held_from) for spans in in_the_way)

    def _pays(self, part: _Part) -> bool:
        plant = self._timing.plant
        settings = plant.settings
        order = part.cure.order
        cost = 0 if part.booking.assignments else plant.autoclaves[part.booking.autoclave].cost_of(part.cure.minutes)
        cost += late_cost(settings, order, to_moment(part.times.finishes))
        return cost < settings.unplanned_cost * order.cost_weight + late_cost(settings, order, settings.horizon_end)

    def _laid_out(self, part: _Part) -> Booking | None:
        """Return the part's load with it in, on a layer that is laid out anew."""
        plant = self._timing.plant
        booking = part.booking
        tool = plant.tools[part.tool]
        added = Assignment(part.cure, part.tool, 0, 0, 0, False, part.times.work)
        for each in booking.assignments:
            if each.tool == part.tool:
                return replace(
                    booking, assignments=(*booking.assignments, replace(each, cure=part.cure, work=added.work))
                )
        for layer in plant.autoclaves[booking.autoclave].layers:
            there = dict.fromkeys(plant.tools[each.tool] for each in booking.assignments if each.layer == layer.number)
            if layer_misfit(tool, layer, plant.settings) or any(
                layer_obstacles([*there, tool], [layer], plant.settings)
            ):
                continue
            unplaced = tuple(LaidTool(each, 0, 0, False) for each in there)
            layout = LayerLayout.empty(layer, plant.settings.clearance_mm)._replace(spots=unplaced).repacked_with(tool)
            if layout is None:
                continue
            spots = {spot.tool.name: spot for spot in layout.spots}
            assignments = []
            for each in (*booking.assignments, added):
                if spot := spots.get(each.tool):
                    each = replace(each, layer=layer.number, x_mm=spot.x_mm, y_mm=spot.y_mm, rotated=spot.rotated)
                assignments.append(each)
            return replace(booking, assignments=tuple(assignments))
        return None


def _with_work(booking: Booking, part: _Part) -> Booking:
    """Return the load with the part's new times, if the part is in it."""
    assignments = (
        replace(each, work=part.times.work) if each.cure is part.cure else each for each in booking.assignments
    )
    return replace(booking, assignments=tuple(assignments))

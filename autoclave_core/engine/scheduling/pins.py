"""What must be booked as it was in an earlier plan, before anything new."""

from collections.abc import Sequence
from dataclasses import replace

from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.scheduling.booking import Assignment, Booking, bookings_of
from autoclave_core.engine.scheduling.crews import CrewCalendar
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.request import WarmStart
from autoclave_core.engine.scheduling.sets import sets_of
from autoclave_core.engine.scheduling.timing import Timing


def kept_bookings(timing: Timing, warm_start: WarmStart, cures: Sequence[Cure]) -> list[Booking]:
    """Return the pinned loads, and the cures of other loads that they depend on, earliest first."""
    old = sorted(bookings_of(warm_start.plan, cures), key=lambda booking: booking.start)
    kept = {
        assignment.cure.index
        for booking in old
        if booking.name in warm_start.pinned
        for assignment in booking.assignments
    }
    while needed := _needed_by(kept, old):
        kept |= needed
    trimmed = (
        replace(b, assignments=tuple(assignment for assignment in b.assignments if assignment.cure.index in kept))
        for b in old
    )
    bookings = [booking for booking in trimmed if booking.assignments]
    return _staffed(timing, bookings) if timing.idle_crews.limited or warm_start.keeps_step_times else bookings


def with_earlier_work(timing: Timing, bookings: Sequence[Booking], crews: CrewCalendar) -> list[Booking]:
    """Give each cure the warm start's times for its other steps where they still hold, and book those in `crews`."""

    def kept(booking: Booking, assignment: Assignment) -> Assignment:
        cure = assignment.cure
        start = booking.start
        work = timing.earlier(cure.order, cure.other_steps)
        before = len(cure.before)
        if (
            work is None
            or not crews.allows(cure.before, work[:before], timing.ready(cure.order), start)
            or not crews.allows(cure.after, work[before:], booking.end + timing.transfer)
        ):
            return assignment
        crews.book(cure.other_steps, work)
        return replace(assignment, work=work)

    return [replace(b, assignments=tuple(kept(b, assignment) for assignment in b.assignments)) for b in bookings]


def _staffed(timing: Timing, bookings: Sequence[Booking]) -> list[Booking]:
    crews = timing.free_crews()

    def staffed(booking: Booking, assignment: Assignment) -> Assignment:
        if assignment.work is not None:
            return assignment
        times = booking.times(timing, assignment, crews)
        if times.begins < timing.start or times.finishes >= NEVER:
            return assignment  # the checker will name the crew
        crews.book(assignment.cure.other_steps, times.work)
        return replace(assignment, work=times.work)

    kept = with_earlier_work(timing, bookings, crews)
    return [replace(b, assignments=tuple(staffed(b, assignment) for assignment in b.assignments)) for b in kept]


def _needed_by(kept: set[int], old: Sequence[Booking]) -> set[int]:
    """Return the cures that come before a kept one in its order, are in its set, or free the tool for it."""
    needed = set()
    cures = [assignment.cure for booking in old for assignment in booking.assignments]
    for of_set in sets_of(cures):
        indices = {cure.index for cure in of_set}
        if indices & kept:
            needed |= indices - kept
    tools_used_later = set()
    for booking in reversed(old):
        for assignment in booking.assignments:
            cure = assignment.cure
            on_tool = cure.under_way or (not cure.opens and cure.index - 1 in kept)
            if cure.index in kept:
                tools_used_later.add(assignment.tool)
            elif (not cure.last and cure.index + 1 in kept) or (on_tool and assignment.tool in tools_used_later):
                needed.add(cure.index)
    return needed

"""What must be booked as it was in an earlier plan, before anything new."""

from collections.abc import Sequence
from dataclasses import replace

from autoclave_core.engine.scheduling.booking import Booking, bookings_of
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.request import WarmStart


def kept_bookings(warm_start: WarmStart, cures: Sequence[Cure]) -> list[Booking]:
    """The pinned loads, and the cures of other loads that they depend on, earliest first."""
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
    return [booking for booking in trimmed if booking.assignments]


def _needed_by(kept: set[int], old: Sequence[Booking]) -> set[int]:
    """The cures that come before a kept one in its order, or that free the tool for it."""
    needed, tools_used_later = set(), set()
    for booking in reversed(old):
        for assignment in booking.assignments:
            cure = assignment.cure
            on_tool = cure.under_way or (not cure.opens and cure.index - 1 in kept)
            if cure.index in kept:
                tools_used_later.add(assignment.tool)
            elif (not cure.last and cure.index + 1 in kept) or (on_tool and assignment.tool in tools_used_later):
                needed.add(cure.index)
    return needed

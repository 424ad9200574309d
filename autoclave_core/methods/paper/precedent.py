"""What must be booked as it was in an earlier plan, before anything new."""

from collections.abc import Sequence
from dataclasses import replace

from autoclave_core.methods.booking import Booking, bookings_of
from autoclave_core.methods.cures import Cure
from autoclave_core.methods.request import Precedent


def kept_bookings(precedent: Precedent, cures: Sequence[Cure]) -> list[Booking]:
    """The pinned loads, and the cures of other loads that they depend on, earliest first."""
    old = sorted(bookings_of(precedent.plan, cures), key=lambda booking: booking.start)
    kept = {seat.cure.index for booking in old if booking.name in precedent.pinned for seat in booking.seats}
    while needed := _needed_by(kept, old):
        kept |= needed
    trimmed = (replace(b, seats=tuple(seat for seat in b.seats if seat.cure.index in kept)) for b in old)
    return [booking for booking in trimmed if booking.seats]


def _needed_by(kept: set[int], old: Sequence[Booking]) -> set[int]:
    """The cures that come before a kept one in its order, or that free the tool for it."""
    needed, tools_used_later = set(), set()
    for booking in reversed(old):
        for seat in booking.seats:
            cure = seat.cure
            on_tool = cure.under_way or (not cure.opens and cure.index - 1 in kept)
            if cure.index in kept:
                tools_used_later.add(seat.tool)
            elif (not cure.last and cure.index + 1 in kept) or (on_tool and seat.tool in tools_used_later):
                needed.add(cure.index)
    return needed

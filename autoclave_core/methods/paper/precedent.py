"""What must be booked as it was in an earlier plan, before anything new."""

from collections.abc import Sequence
from dataclasses import replace

from autoclave_core.methods.booking import Booking, bookings_of
from autoclave_core.methods.cures import Cure
from autoclave_core.methods.request import Precedent


def kept_bookings(precedent: Precedent, cures: Sequence[Cure]) -> list[Booking]:
    """The pinned loads, and the cures of other loads that they depend on, earliest first."""
    old = sorted(bookings_of(precedent.plan, cures), key=lambda booking: booking.start)
    planned = {seat.cure.index for booking in old for seat in booking.seats}
    needed: set[int] = set()  # by a later cure of the same order
    tools_needed: set[str] = set()
    kept = []
    for booking in reversed(old):
        seats = tuple(
            seat
            for seat in booking.seats
            if booking.name in precedent.pinned
            or seat.cure.index in needed
            # A part that stays on its tool must be cured, or the tool would not come back for the later load.
            or (seat.tool in tools_needed and (seat.cure.under_way or not seat.cure.opens))
        )
        needed.update(seat.cure.index - 1 for seat in seats if not seat.cure.first and seat.cure.index - 1 in planned)
        tools_needed.update(seat.tool for seat in seats)
        if seats:
            kept.append(replace(booking, seats=seats))
    return kept[::-1]

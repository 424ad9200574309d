"""Planning from an earlier plan: what is pinned, and which loads keep their old names and layouts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from autoclave_core.methods.booking import Booking, bookings_of
from autoclave_core.methods.optimise.kernel.records import NONE, SEALED, Array
from autoclave_core.methods.optimise.problem import Problem
from autoclave_core.methods.request import Precedent


class Inheritance:
    def __init__(self, problem: Problem, precedent: Precedent) -> None:
        self._problem = problem
        self._old = bookings_of(precedent.plan, problem.cures)
        self._programs = {load.name: load.program for load in precedent.plan.loads}
        self.spots = problem.spots(self._old)
        self.freedom = np.zeros(len(problem.cures), np.int8)
        promised = {cure.index for cure in problem.cures if cure.key in precedent.promised}
        for booking in self._old:
            for seat in booking.seats if booking.name in precedent.pinned else ():
                self.freedom[seat.cure.index] = SEALED
                earlier = seat.cure
                while not earlier.first:
                    earlier = problem.cures[earlier.index - 1]
                    promised.add(earlier.index)
        problem.stay_close_to(self.spots, promised)

    def keeps_together(self, package: Sequence[int]) -> bool:
        loads = {(spot["autoclave"], spot["start"]) for spot in self.spots[list(package)]}
        return len(loads) == 1 and loads.pop()[0] != NONE

    def restore(self, bookings: Sequence[Booking], verified: Array) -> list[Booking]:
        """`verified` is the precedent as the kernel took it over, which shows the old layouts that still hold."""
        fields = ["autoclave", "start", "tool", "layer", "x", "y", "rotated"]
        holds = verified[fields] == self.spots[fields]
        by_slot = {(old.autoclave, old.start, self._programs[old.name or ""]): old for old in self._old}
        result = []
        for booking in bookings:
            if old := by_slot.get((booking.autoclave, booking.start, booking.seats[0].cure.program)):
                old_seats = {(seat.cure.index, seat.tool): seat for seat in old.seats if holds[seat.cure.index]}
                seats = [old_seats.get((seat.cure.index, seat.tool)) for seat in booking.seats]
                kept = tuple(seat for seat in seats if seat)
                booking = replace(booking, name=old.name, seats=kept if len(kept) == len(seats) else booking.seats)
            result.append(booking)
        return result

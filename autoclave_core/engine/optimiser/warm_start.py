"""Planning from an earlier plan: what is pinned, and which loads keep their old names and layouts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from autoclave_core.engine.optimiser.kernel.records import NONE, SEALED, Array
from autoclave_core.engine.optimiser.problem import Problem
from autoclave_core.engine.scheduling.booking import Booking, bookings_of
from autoclave_core.engine.scheduling.request import WarmStart


class WarmStartState:
    def __init__(self, problem: Problem, warm_start: WarmStart) -> None:
        self._problem = problem
        self._old = bookings_of(warm_start.plan, problem.cures)
        self._programs = {load.name: load.program for load in warm_start.plan.loads}
        self.rows = problem.rows(self._old)
        self.lock_level = np.zeros(len(problem.cures), np.int8)
        promised = {cure.index for cure in problem.cures if cure.key in warm_start.promised}
        for booking in self._old:
            for assignment in booking.assignments if booking.name in warm_start.pinned else ():
                self.lock_level[assignment.cure.index] = SEALED
                earlier = assignment.cure
                while not earlier.first:
                    earlier = problem.cures[earlier.index - 1]
                    promised.add(earlier.index)
        problem.stay_close_to(self.rows, promised)

    def keeps_together(self, package: Sequence[int]) -> bool:
        loads = {(row["autoclave"], row["start"]) for row in self.rows[list(package)]}
        return len(loads) == 1 and loads.pop()[0] != NONE

    def restore(self, bookings: Sequence[Booking], verified: Array) -> list[Booking]:
        """`verified` is the precedent as the kernel took it over, which shows the old layouts that still hold."""
        fields = ["autoclave", "start", "tool", "layer", "x", "y", "rotated"]
        holds = verified[fields] == self.rows[fields]
        by_slot = {(old.autoclave, old.start, self._programs[old.name or ""]): old for old in self._old}
        result = []
        for booking in bookings:
            if old := by_slot.get((booking.autoclave, booking.start, booking.assignments[0].cure.program)):
                old_assignments = {
                    (assignment.cure.index, assignment.tool): assignment
                    for assignment in old.assignments
                    if holds[assignment.cure.index]
                }
                assignments = [
                    old_assignments.get((assignment.cure.index, assignment.tool)) for assignment in booking.assignments
                ]
                kept = tuple(assignment for assignment in assignments if assignment)
                booking = replace(
                    booking, name=old.name, assignments=kept if len(kept) == len(assignments) else booking.assignments
                )
            result.append(booking)
        return result

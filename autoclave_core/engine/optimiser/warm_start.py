"""Planning from an earlier plan: what is pinned, what a change costs, and which loads keep their names and layouts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from autoclave_core.engine.checker.layers import layer_faults
from autoclave_core.engine.model.plan import Placement, Plan
from autoclave_core.engine.optimiser.kernel.records.fields import NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plan import SEALED
from autoclave_core.engine.optimiser.problem import Problem, Solution
from autoclave_core.engine.scheduling.booking import Assignment, Booking, bookings_of
from autoclave_core.engine.scheduling.pins import kept_bookings, with_earlier_work
from autoclave_core.engine.scheduling.prices import change_prices, renewal
from autoclave_core.engine.scheduling.request import WarmStart

PROMISE_COST = 1e4  # on top of the penalty for leaving a promised cure unplanned
_HOME = ("autoclave", "start", "tool")


class WarmStartState:
    def __init__(self, problem: Problem, warm_start: WarmStart) -> None:
        self._problem = problem
        timing = problem.timing
        self._old = bookings_of(warm_start.plan, problem.cures)
        self._programs = {load.name: load.program for load in warm_start.plan.loads}
        pins = [b for b in kept_bookings(timing, warm_start, problem.cures) if b.name in warm_start.pinned]
        crews = timing.free_crews()
        for assignment in (each for booking in pins for each in booking.assignments if each.work is not None):
            crews.book(assignment.cure.other_steps, assignment.work or [])
        others = with_earlier_work(timing, [b for b in self._old if b.name not in warm_start.pinned], crews)
        self.solution = problem.solution(pins + others)
        self.lock_level = np.zeros(len(problem.cures), np.int8)
        promised = {cure.index for cure in problem.cures if cure.key in warm_start.promised}
        for assignment in (each for booking in pins for each in booking.assignments):
            self.lock_level[assignment.cure.index] = SEALED
            earlier = assignment.cure
            while not earlier.first:
                earlier = problem.cures[earlier.index - 1]
                promised.add(earlier.index)
        self.renewal = renewal(problem.cures, warm_start.plan)
        self._set_prices(warm_start.plan, promised)

    def _set_prices(self, old_plan: Plan, promised: set[int]) -> None:
        """Charge for each old load that changes, a little for each cure that moves, and much for a broken promise."""
        problem = self._problem
        rows = self.solution.rows
        placed = self.solution.planned
        cures = problem.arrays["cures"]
        for field in _HOME:
            cures[f"home_{field}"] = np.where(placed, rows[field], NONE)
        prices = change_prices(problem.timing, problem.cures, old_plan)
        self._is_near = np.zeros(len(cures), bool)
        for booking in self._old:
            members = [each.cure.index for each in booking.assignments]
            price = prices[booking.name or ""]
            self._is_near[members] = price.is_near
            cures["home_size"][members] = len(members)
            cures["change_price"][members] = price.change / problem.unit
            cures["addition_price"][members] = price.addition / problem.unit
        cures["move_price"] = problem.parameters.move_share * cures["change_price"] * placed
        cures["promised"][list(promised)] = True
        cures["unplanned_charge"] = 2 * cures["move_price"] + PROMISE_COST * cures["promised"]
        cures["penalty"] += cures["unplanned_charge"]
        problem.arrays["rules"]["has_old_plan"] = True
        self.most_bonus = sum(prices[booking.name or ""].change for booking in self._old) / problem.unit

    def near_cures(self, solution: Solution) -> Array:
        """Return, for each cure, whether it is still in an old load whose work has begun or is about to."""
        cures = self._problem.arrays["cures"]
        rows = solution.rows
        is_home = (rows["autoclave"] == cures["home_autoclave"]) & (rows["start"] == cures["home_start"])
        return self._is_near & is_home & solution.planned

    def keeps_together(self, package: Sequence[int]) -> bool:
        loads = {(row["autoclave"], row["start"]) for row in self.solution.rows[list(package)]}
        return len(loads) == 1 and loads.pop()[0] != NONE

    def restore(self, bookings: Sequence[Booking]) -> list[Booking]:
        """A load in an old slot keeps its name. One whose tools all come from one old load keeps its layout."""
        names = {(old.autoclave, old.start, self._programs[old.name or ""]): old.name for old in self._old}
        homes = {each.cure.index: old for old in self._old for each in old.assignments}
        return [
            replace(
                booking,
                name=names.get((booking.autoclave, booking.start, booking.program)),
                assignments=self._laid_as(booking, homes.get(booking.assignments[0].cure.index)),
            )
            for booking in bookings
        ]

    def _laid_as(self, booking: Booking, old: Booking | None) -> tuple[Assignment, ...]:
        plant = self._problem.plant
        places = (
            {each.tool: (each.layer, each.x_mm, each.y_mm, each.rotated) for each in old.assignments} if old else {}
        )
        tools = dict.fromkeys(each.tool for each in booking.assignments)
        if not tools.keys() <= places.keys():
            return booking.assignments
        # The plant may have changed since.
        if any(
            layer_faults(
                plant, plant.autoclaves[booking.autoclave], [Placement("", "", 0, t, *places[t]) for t in tools]
            )
        ):
            return booking.assignments
        return tuple(Assignment(each.cure, each.tool, *places[each.tool], each.work) for each in booking.assignments)

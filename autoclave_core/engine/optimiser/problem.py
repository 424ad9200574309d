"""The plant as the kernel sees it, and the translation of plans to and from the kernel's spots."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.optimiser.cure_arrays import cure_arrays
from autoclave_core.engine.optimiser.equipment_arrays import equipment_arrays, kernel_minute
from autoclave_core.engine.optimiser.kernel import records
from autoclave_core.engine.optimiser.kernel.records import NEVER, NONE, Array, table
from autoclave_core.engine.scheduling.booking import Assignment, Booking
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility
from autoclave_core.engine.scheduling.timing import Timing

MOVE_COST = 0.02  # of a typical load, for each cure that leaves its place in the precedent
PROMISE_COST = 1e4  # on top of the penalty for leaving a promised cure unplanned


def typical_load_cost(plant: Plant) -> float:
    """The kernel's unit of cost, which makes its temperatures mean the same in any currency."""
    costs = [autoclave.load_cost for autoclave in plant.autoclaves.values()]
    return max(costs, default=0) or plant.settings.late_cost_per_day or plant.settings.unplanned_cost or 1.0


class Problem:
    """`arrays` holds the fields of a `SearchState` that describe the plant. Workers share them."""

    def __init__(self, timing: Timing, cures: Sequence[Cure], feasibility: Sequence[CureFeasibility]) -> None:
        self.timing, self.plant, self.cures = timing, timing.plant, cures
        self.unit = typical_load_cost(self.plant)
        self.autoclave_names = list(self.plant.autoclaves)
        self.tool_names = list(dict.fromkeys(tool for cure in cures for tool in cure.tools))
        self.autoclave_index = {name: index for index, name in enumerate(self.autoclave_names)}
        self.tool_index = {name: index for index, name in enumerate(self.tool_names)}
        self.arrays = equipment_arrays(timing, cures, self.tool_names, self.unit)
        self.arrays |= cure_arrays(timing, cures, feasibility, self.tool_index, self.unit)
        per_largest_area = self.arrays["autoclaves"]["per_area"].min(initial=1)
        self.arrays["cures"]["share"] = self.arrays["cures"]["least_area"] * per_largest_area

    def rows(self, bookings: Sequence[Booking]) -> Array:
        """Seats on equipment that their cure may not use are left out."""
        rows = np.zeros(len(self.cures), records.ASSIGNMENT_ROW)
        rows["autoclave"] = NONE
        by_cure: dict[int, dict[str, Any]] = {}
        for booking in bookings:
            if booking.autoclave not in self.autoclave_index:
                continue
            layers = {layer.number: i for i, layer in enumerate(self.plant.autoclaves[booking.autoclave].layers)}
            for assignment in booking.assignments:
                if (
                    assignment.tool in assignment.cure.tools
                    and booking.autoclave in assignment.cure.autoclaves
                    and assignment.layer in layers
                ):
                    by_cure[assignment.cure.index] = {
                        "autoclave": self.autoclave_index[booking.autoclave],
                        "start": kernel_minute(self.timing, booking.start),
                        "tool": self.tool_index[assignment.tool],
                        "layer": layers[assignment.layer],
                        "x": max(-1, min(math.floor(assignment.x_mm), NEVER)),
                        "y": max(-1, min(math.floor(assignment.y_mm), NEVER)),
                        "rotated": assignment.rotated,
                    }
        rows[list(by_cure)] = table(records.ASSIGNMENT_ROW, list(by_cure.values()))
        return rows

    def bookings(self, rows: Array) -> list[Booking]:
        assignments: dict[tuple[str, int], list[Assignment]] = {}
        fields = (rows[name].tolist() for name in ("autoclave", "start", "tool", "layer", "x", "y", "rotated"))
        for cure, autoclave, start, tool, layer, x, y, rotated in zip(self.cures, *fields, strict=True):
            if autoclave != NONE:
                name = self.autoclave_names[autoclave]
                assignment = Assignment(
                    cure, self.tool_names[tool], self.plant.autoclaves[name].layers[layer].number, x, y, rotated
                )
                assignments.setdefault((name, self.timing.start + start), []).append(assignment)
        return [Booking(name, start, tuple(group)) for (name, start), group in assignments.items()]

    def keep_together(self, packages: Sequence[Sequence[int]]) -> None:
        cures, preference = self.arrays["cures"], self.arrays["preference"]
        for members in map(list, packages):
            cures["package_mate"][members] = np.roll(members, 1)
            cures["package_area"][members] = cures["least_area"][members].sum()
            cures["size"][members] = cures["size"][members].sum()
            cures["earliest"][members] = cures["earliest"][members].max()
            preference[np.ix_(members, (preference[members] == NONE).any(axis=0))] = NONE

    def stay_close_to(self, home: Array, promised: Collection[int]) -> None:
        """Charge for each cure that leaves its spot in `home`, and dearly for a promised one left unplanned."""
        cures = self.arrays["cures"]
        for field in ("autoclave", "start", "tool"):
            cures[f"home_{field}"] = np.where(home["autoclave"] == NONE, NONE, home[field])
        self.arrays["rules"]["move_cost"] = MOVE_COST
        cures["promised"][list(promised)] = True
        cures["penalty"] += MOVE_COST * (home["autoclave"] != NONE) + PROMISE_COST * cures["promised"]

    def true_cost(self, rows: Array, kernel_cost: float) -> float:
        """The cost of the cures' plan in the plant's own units, less what `stay_close_to` charges."""
        cures, unplanned = self.arrays["cures"], rows["autoclave"] == NONE
        strayed = np.any([cures[f"home_{field}"] != rows[field] for field in ("autoclave", "start", "tool")], axis=0)
        charges = MOVE_COST * np.sum(strayed & (cures["home_autoclave"] != NONE))
        return self.unit * float(kernel_cost - charges - PROMISE_COST * np.sum(cures["promised"] & unplanned))

"""The plant as the kernel sees it, and the translation of plans to and from the kernel's rows."""

import math
from collections.abc import Sequence
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np

from autoclave_core.engine.model.clock import DAY, Span
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.optimiser.cure_arrays import cure_arrays
from autoclave_core.engine.optimiser.equipment_arrays import equipment_arrays, load_costs
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plan import PlanRow, SpellRecord
from autoclave_core.engine.optimiser.parameters import Parameters
from autoclave_core.engine.optimiser.time_arrays import crew_arrays, kernel_minute
from autoclave_core.engine.scheduling import waiting
from autoclave_core.engine.scheduling.booking import Assignment, Booking
from autoclave_core.engine.scheduling.crews import Spells
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility
from autoclave_core.engine.scheduling.prices import typical_load_cost
from autoclave_core.engine.scheduling.sets import sets_of
from autoclave_core.engine.scheduling.timing import Timing

_LEAST_UNIT = 0.01  # of the price of missing a load, so that the cooling need not span many powers of ten


class Solution(NamedTuple):
    """A whole plan: a row for each cure, and the spells of those of its steps whose crews have head counts."""

    rows: Array
    work: Array

    @property
    def planned(self) -> Array:
        return self.rows["autoclave"] != NONE

    def copy(self) -> "Solution":
        return Solution(self.rows.copy(), self.work.copy())


class Problem:
    """`arrays` holds the fields of a `SearchState` that describe the plant. Workers share them.

    `unit` is the kernel's unit of cost, a typical load, which makes its temperatures mean the same in any currency.
    `lateness` is the price, in that unit, of a typical order missing one load.
    """

    def __init__(
        self, timing: Timing, cures: Sequence[Cure], feasibility: Sequence[CureFeasibility], parameters: Parameters
    ) -> None:
        self.timing = timing
        self.plant = timing.plant
        self.cures = cures
        self.parameters = parameters
        load = typical_load_cost(self.plant, cures)
        lateness = _typical_lateness(self.plant, cures)
        self.unit = max(load, _LEAST_UNIT * lateness) if load else parameters.lateness_per_unit * lateness
        self.unit = self.unit or self.plant.settings.unplanned_cost or 1.0
        self.lateness = lateness / self.unit
        self.autoclave_names = list(self.plant.autoclaves)
        occupied = (cure.order.tool for cure in cures if cure.under_way and cure.order.tool)
        self.tool_names = list(dict.fromkeys([*(tool for cure in cures for tool in cure.tools), *occupied]))
        self.autoclave_index = {name: index for index, name in enumerate(self.autoclave_names)}
        self.tool_index = {name: index for index, name in enumerate(self.tool_names)}
        arrays = self.arrays = equipment_arrays(timing, cures, self.tool_names, self.unit) | crew_arrays(timing)
        arrays |= cure_arrays(timing, cures, feasibility, self.tool_index, arrays["tools"], self.unit)
        arrays["tuning"] = parameters.record()
        _measure_cures(arrays["cures"], arrays["autoclaves"])
        for of_set in sets_of(cures):
            members = [cure.index for cure in of_set]
            self._tie(members)
            arrays["cures"]["in_set"][members] = True
            arrays["cures"]["minutes"][members] = arrays["cures"]["minutes"][members].max()

    def allow_waiting(self) -> bool:
        """Give the cures their limits and prices for waiting, and return whether any may wait."""
        cures = self.arrays["cures"]
        autoclaves = self.arrays["autoclaves"]
        if self.plant.settings.max_wait_days == 0 or not len(cures):
            return False
        starts = waiting.last_waiting_starts(self.timing, self.cures, waiting.reserve_minutes(self.timing, self.cures))
        cures["wait_until"] = [max(kernel_minute(self.timing, start), 0) for start in starts]
        prices = load_costs(autoclaves, cures["minutes"][:, None]) * autoclaves["per_area"] / waiting.FULL_SHARE
        cures["area_price"] = np.min(prices, axis=1, where=self.arrays["preference"] != NONE, initial=FAR)
        return bool((cures["wait_until"] > cures["earliest"]).any())

    def end_waiting_on_tools(self) -> bool:
        """Take back the wait of each moulding's later cures, and return whether any had one.

        They had it only so that the first cure could move. Now they are to follow it as soon as they can.
        """
        cures = self.arrays["cures"]
        on_tool = ~cures["opens"].astype(bool) & (cures["wait_until"] > 0)
        cures["wait_until"][on_tool] = 0
        return bool(on_tool.any())

    def load_costs(self, solution: Solution) -> Array:
        """Return what the loads of each program cost."""
        rows = solution.rows
        programs = self.arrays["cures"]["program"]
        slots = np.where(solution.planned, rows["autoclave"].astype(np.int64) * FAR + rows["start"], NONE)
        loads, firsts = np.unique(slots, return_index=True)
        firsts = firsts[loads != NONE]
        autoclaves = self.arrays["autoclaves"][rows["autoclave"][firsts]]
        costs = load_costs(autoclaves, rows["minutes"][firsts])
        return np.bincount(programs[firsts], costs, programs.max(initial=0) + 1)

    def solution(self, bookings: Sequence[Booking]) -> Solution:
        """Return the loads as the kernel's rows, but for cures on equipment that they may not use."""
        fields: dict[int, dict[str, Any]] = {}
        spells: dict[int, list[tuple[int, int, int]]] = {}
        for booking in bookings:
            if booking.autoclave not in self.autoclave_index:
                continue
            layers = {layer.number: i for i, layer in enumerate(self.plant.autoclaves[booking.autoclave].layers)}
            for each in booking.assignments:
                if each.tool in each.cure.tools and booking.autoclave in each.cure.autoclaves and each.layer in layers:
                    spells[each.cure.index] = self._spells(each)
                    fields[each.cure.index] = self._row(booking, each) | {"layer": layers[each.layer]}
        rows = PlanRow.zeros(len(self.cures))
        rows["autoclave"] = NONE
        rows[list(fields)] = PlanRow.table(list(fields.values()))
        rows["spells"][list(spells)] = list(map(len, spells.values()))
        cures = self.arrays["cures"]
        so_far = np.cumsum([0, *self.arrays["steps"]["most_spells"]])
        most = max(
            (so_far[cures["end_step"]] - so_far[cures["first_step"]]).max(initial=0), rows["spells"].max(initial=0)
        )
        work = SpellRecord.zeros(len(rows), most)
        for index in np.flatnonzero(rows["spells"]).tolist():
            work[index, : len(spells[index])] = spells[index]
        return Solution(rows, work)

    def _row(self, booking: Booking, assignment: Assignment) -> dict[str, Any]:
        timing = self.timing
        times = booking.times(self.timing, assignment)
        moments = {"start": booking.start, "begins": times.begins, "takes": times.takes_tool, "frees": times.frees_tool}
        if assignment.cure.under_way and not assignment.cure.opens:
            moments["takes"] = times.begins  # the moulding's first cure holds the tool from the start
        return {name: kernel_minute(timing, minute) for name, minute in moments.items()} | {
            "autoclave": self.autoclave_index[booking.autoclave],
            "minutes": min(booking.end - booking.start, FAR),
            "finishes": kernel_minute(timing, times.finishes),
            "laid_up": FAR if times.laid_up is None else kernel_minute(timing, times.laid_up),
            "tool": self.tool_index[assignment.tool],
            "x": max(-1, min(math.floor(assignment.x_mm), FAR)),
            "y": max(-1, min(math.floor(assignment.y_mm), FAR)),
            "rotated": assignment.rotated,
            "timed": assignment.work is not None,
        }

    def _spells(self, assignment: Assignment) -> list[tuple[int, int, int]]:
        if assignment.work is None or not self.timing.idle_crews.limited:
            return []
        cure = assignment.cure
        start = self.timing.start
        spells = []
        first_step = int(self.arrays["cures"]["first_step"][cure.index])
        for index, (step, work) in enumerate(zip(cure.other_steps, assignment.work, strict=True), first_step):
            if self.arrays["steps"]["counted"][index]:
                worked = self.timing.shifts[step.crew].work.worked
                spells += [
                    (index, max(worked(a) - worked(start), 0), max(worked(b) - worked(start), 0)) for a, b in work
                ]
        return spells

    def bookings(self, solution: Solution) -> list[Booking]:
        loads: dict[tuple[str, int], list[Assignment]] = {}
        names = ("autoclave", "start", "minutes", "tool", "layer", "x", "y", "rotated", "spells")
        columns = (solution.rows[name].tolist() for name in names)
        for cure, autoclave, start, minutes, tool, layer, x, y, rotated, spells in zip(
            self.cures, *columns, strict=True
        ):
            if autoclave != NONE:
                name = self.autoclave_names[autoclave]
                start = self.timing.start + start
                work = self._work(cure, start, minutes, solution.work[cure.index, :spells]) if spells else None
                number = self.plant.autoclaves[name].layers[layer].number
                loads.setdefault((name, start), []).append(
                    Assignment(cure, self.tool_names[tool], number, x, y, rotated, work)
                )
        return [Booking(name, start, tuple(assignments)) for (name, start), assignments in loads.items()]

    def _work(self, cure: Cure, start: int, minutes: int, spells: Array) -> list[Spells]:
        """Return the work of the cure's other steps. One with no spells runs right beside its neighbour."""
        timing = self.timing
        steps = cure.other_steps
        first_step = self.arrays["cures"]["first_step"][cure.index]
        listed: list[list[Span]] = [[] for _ in steps]
        for index, first, end in sorted(spells.tolist()):
            clock = timing.shifts[steps[index - first_step].crew].work
            zero = clock.worked(timing.start)
            listed[index - first_step].append(clock.span_of(zero + first, zero + end))
        work = list(map(Spells, listed))
        next_start = start
        ready = start + minutes + timing.transfer
        for rank in reversed(range(len(cure.before))):
            work[rank] = work[rank] or timing.shifts.backward([steps[rank]], next_start)[0]
            next_start = work[rank].start
        for rank in range(len(cure.before), len(steps)):
            work[rank] = work[rank] or timing.shifts.forward([steps[rank]], ready)[0]
            ready = work[rank].end + timing.transfer
        return work

    def keep_together(self, packages: Sequence[Sequence[int]]) -> None:
        """Have each of these packages planned, in one load with the sets that its cures belong to."""
        cures = self.arrays["cures"]
        for package in packages:
            members = list(package)
            for member in members:
                if (tied := int(cures["next_in_package"][member])) not in members:
                    members.append(tied)
            self._tie(members)
            cures["in_kept_package"][members] = True
            cures["in_set"][members] = cures["in_set"][members].any()

    def _tie(self, members: list[int]) -> None:
        """Make these cures move as one."""
        cures = self.arrays["cures"]
        preference = self.arrays["preference"]
        cures["next_in_package"][members] = np.roll(members, 1)
        cures["package_area"][members] = (cures["least_area"] * cures["tool_share"])[members].sum()
        cures["size"][members] = cures["size"][members].sum()
        cures["earliest"][members] = cures["earliest"][members].max()
        preference[np.ix_(members, (preference[members] == NONE).any(axis=0))] = NONE


def _typical_lateness(plant: Plant, cures: Sequence[Cure]) -> float:
    """Return what it costs that a typical order misses one load."""
    if not cures or not plant.autoclaves:
        return 0
    settings = plant.settings
    weight = fmean([cure.order.cost_weight for cure in cures if cure.order.due] or [0])
    days = (median(cure.minutes for cure in cures) + settings.changeover_minutes) / DAY
    return weight * (settings.late_cost_per_day * days + settings.late_cost_per_order)


def _measure_cures(cures: Array, autoclaves: Array) -> None:
    """A cure's size is its share of a large load, by those limits that the orders as a whole press hardest."""
    needs = np.array(
        [
            cures["least_area"] * autoclaves["per_area"].min(initial=1),
            cures["least_ports"] * autoclaves["per_port"].min(initial=1),
            cures["least_thermocouples"] * autoclaves["per_thermocouple"].min(initial=1),
            cures["least_weight"] * autoclaves["per_weight"].min(initial=1),
            np.full(len(cures), autoclaves["per_part"].min(initial=1)),
        ]
    )
    tightness = (needs @ cures["tool_share"]) ** 8
    cures["size"] = tightness @ needs / (tightness.sum() or 1)
    cures["share"] = np.maximum(cures["size"] * cures["tool_share"], 1e-9)

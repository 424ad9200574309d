"""Steps 4.2 to 4.4, and 6: which of a proposal's orders stay in a load whose autoclave and start are given.

Orders go through these tests one at a time, the most urgent first, so one that is dropped leaves no hole behind.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, stamp
from autoclave_core.engine.model.plant import Autoclave, Tool
from autoclave_core.engine.paper.jobs import Job
from autoclave_core.engine.paper.layout import Layout
from autoclave_core.engine.paper.reasons import tool_trouble
from autoclave_core.engine.scheduling.booking import Assignment, Booking
from autoclave_core.engine.scheduling.capacity import usable_area
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar

FAILED_REPACKS = 6  # a load is laid out afresh for a tool that finds no spot, until this many tries have failed


class Refusal(NamedTuple):
    paper_step: str
    detail: str


class Trial:
    def __init__(self, calendar: ResourceCalendar, autoclave: Autoclave, start: int) -> None:
        self.calendar, self.autoclave, self.start = calendar, autoclave, start
        self.settings = calendar.timing.plant.settings
        # Low layers come first, which keeps the tall ones for the tools that need them.
        layers = sorted(autoclave.layers, key=lambda layer: NEVER if layer.height_mm is None else layer.height_mm)
        self.layouts = [Layout.empty(layer, self.settings.clearance_mm) for layer in layers]
        self.assigned: dict[str, Job] = {}  # by tool
        self.dropped: dict[Job, Refusal] = {}
        self.dropped_unlisted = 0
        self._refused: dict[tuple[str, int], Refusal] = {}
        self._ports = self._thermocouples = 0
        self._weight = 0.0
        self._repacks_left = FAILED_REPACKS
        self._room = self._most_room()

    def fill(self, jobs: Iterable[Job], most_listed: int) -> None:
        """Past `most_listed` drops of each kind, orders that plainly cannot stay are only counted."""
        listed: Counter[bool] = Counter()
        for job in jobs:
            early = self.start < job.earliest
            if listed[early] >= most_listed and (early or job.area > self._room):
                self.dropped_unlisted += 1
            elif refusal := self._offer(job):
                listed[early] += 1
                if listed[early] <= most_listed:
                    self.dropped[job] = refusal
                else:
                    self.dropped_unlisted += 1

    def booking(self) -> Booking:
        assignments = (
            Assignment(self.assigned[tool.name].cure, tool.name, layout.layer.number, x_mm, y_mm, rotated)
            for layout in self.layouts
            for tool, x_mm, y_mm, rotated in layout.spots
        )
        return Booking(self.autoclave.name, self.start, tuple(assignments))

    def _offer(self, job: Job) -> Refusal | None:
        if self.start < job.earliest:
            return Refusal("4.2", f"It cannot start before {stamp(job.earliest)}.")
        if job.pressing or not job.cure.opens:
            return self._test(job)
        # Orders for one part that are not yet on a tool are alike, so what dropped one drops the rest.
        kind = job.cure.order.part, job.cure.step.number
        if refusal := self._refused.get(kind) or self._test(job):
            self._refused[kind] = refusal
        return refusal

    def _test(self, job: Job) -> Refusal | None:
        """Seat the job on the first of its tools that passes every test, or say how far the best one got."""
        if refusal := self._untimely(job):
            return refusal
        refusals = []
        for tool in job.tools[self.autoclave.name]:
            if not (refusal := self._tool_taken(job, tool) or self._seat(job, tool)):
                return None
            refusals.append(refusal)
        return max(refusals, key=lambda refusal: refusal.paper_step)

    def _untimely(self, job: Job) -> Refusal | None:
        cure = job.cure
        times = self.calendar.timing.around(cure, self.start)
        if times.finishes >= NEVER:
            return Refusal("4.2", "Too few shifts follow for the steps after its cure.")
        out = 0 if times.laid_up is None else self.start - times.laid_up
        if cure.out_minutes is not None and out > cure.out_minutes:
            return Refusal("4.2", f"It would be out for {out / 60:.1f} h; the limit is {cure.step.max_out_time_h:g} h.")
        return None

    def _tool_taken(self, job: Job, tool: Tool) -> Refusal | None:
        if other := self.assigned.get(tool.name):
            return Refusal("4.2", f"Its tool {tool.name} is in this load already, with order {other.cure.order.name}.")
        if obstacle := self.calendar.tool_obstacle(job.cure, tool.name, self.start):
            return Refusal("4.2", f"Its {tool_trouble(self.calendar, tool.name, obstacle)}.")
        return None

    def _seat(self, job: Job, tool: Tool) -> Refusal | None:
        shortage, excess = self._shortage(tool), None
        for position, layout in enumerate(self.layouts):
            if layout.layer.height_mm is not None and tool.height_mm > layout.layer.height_mm:
                continue
            over = self._excess(layout, tool)
            grown = layout.adding(tool) or (None if shortage or over else self._repack(layout, tool))
            if grown and shortage:
                return shortage
            if grown and over:
                excess = over
            elif grown:
                self.layouts[position] = grown
                self._count_in(job, tool)
                return None
        size = f"{tool.length_mm} x {tool.width_mm} mm"
        return excess or Refusal("4.3", f"The packing finds no spot for tool {tool.name}, of {size}.")

    def _repack(self, layout: Layout, tool: Tool) -> Layout | None:
        if not self._repacks_left or not layout.spots:
            return None
        if (grown := layout.repacked_with(tool)) is None:
            self._repacks_left -= 1
        return grown

    def _shortage(self, tool: Tool) -> Refusal | None:
        for unit, total, limit in (
            ("vacuum ports", self._ports + tool.vacuum_ports, self.autoclave.vacuum_ports),
            ("thermocouples", self._thermocouples + tool.thermocouples, self.autoclave.thermocouples),
            ("kg", round(self._weight + tool.weight_kg, 7), self.autoclave.max_weight_kg),
        ):
            if limit is not None and total > limit:
                return Refusal("4.4", f"Tool {tool.name} would bring the load to {total:g} {unit}, of {limit:g}.")
        return None

    def _excess(self, layout: Layout, tool: Tool) -> Refusal | None:
        layer, covered = layout.layer, layout.covered + tool.area_mm2
        if len(layout.spots) == self.settings.max_parts_per_layer:
            return Refusal("6", f"Layer {layer.number} is at its part limit of {len(layout.spots)}.")
        if covered > usable_area(layer, self.settings):
            shares = f"{covered / layer.area_mm2:.1%} covered; the threshold is {self.settings.max_area_share:.1%}"
            return Refusal("6", f"Tool {tool.name} would leave layer {layer.number} {shares}.")
        return None

    def _count_in(self, job: Job, tool: Tool) -> None:
        self.assigned[tool.name] = job
        self._ports += tool.vacuum_ports
        self._thermocouples += tool.thermocouples
        self._weight += tool.weight_kg
        self._room = self._most_room()

    def _most_room(self) -> int:
        """No tool of a larger area can join."""
        open_layouts = (layout for layout in self.layouts if len(layout.spots) != self.settings.max_parts_per_layer)
        return max((usable_area(each.layer, self.settings) - each.covered for each in open_layouts), default=0)

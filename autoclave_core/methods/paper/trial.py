"""Steps 4.2 to 4.4, and 6: which of a proposal's orders stay in a load whose autoclave and start are given.

Orders go through the tests one at a time, the most urgent first, so one that is dropped leaves no hole behind.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from autoclave_core.methods.booking import Booking, Seat
from autoclave_core.methods.diary import Diary
from autoclave_core.methods.fit import usable_area
from autoclave_core.methods.paper.jobs import Job
from autoclave_core.methods.paper.layout import Layout
from autoclave_core.model.clock import NEVER
from autoclave_core.model.plant import Autoclave, Tool

REPACKS = 4


class Drop(NamedTuple):
    job: Job
    paper_step: str
    detail: Callable[[], str]


class Trial:
    def __init__(self, diary: Diary, autoclave: Autoclave, start: int) -> None:
        self.diary, self.autoclave, self.start = diary, autoclave, start
        self.settings = diary.timing.plant.settings
        self.layouts = [Layout.empty(layer, self.settings.clearance_mm) for layer in autoclave.layers]
        self.jobs: dict[str, Job] = {}
        self.repacks = REPACKS
        self.room = max(usable_area(layer, self.settings) for layer in autoclave.layers)

    def fill(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            if job.area <= self.room:
                self.offer(job)

    def free_tools(self, job: Job) -> list[Tool]:
        cure, start = job.cure, self.start
        tools = [tool for tool in job.tools.get(self.autoclave.name, ()) if tool.name not in self.jobs]
        if start < job.earliest or not tools:
            return []
        times = self.diary.timing.around(cure, start)
        if times.finishes >= NEVER:
            return []
        if times.laid_up is not None and cure.out_minutes is not None and start - times.laid_up > cure.out_minutes:
            return []
        return [tool for tool in tools if not self.diary.tool_obstacle(cure, tool.name, start)]

    def offer(self, job: Job) -> None:
        a, s = self.autoclave, self.settings
        for tool in self.free_tools(job):
            tools = [tool] + [spot.tool for layout in self.layouts for spot in layout.spots]
            if any(
                limit is not None and need > limit
                for need, limit in (
                    (sum(t.vacuum_ports for t in tools), a.vacuum_ports),
                    (sum(t.thermocouples for t in tools), a.thermocouples),
                    (sum(t.weight_kg for t in tools), a.max_weight_kg),
                )
            ):
                continue
            for i, layout in enumerate(self.layouts):
                layer = layout.layer
                if layer.height_mm is not None and tool.height_mm > layer.height_mm:
                    continue
                if layout.covered + tool.area_mm2 > usable_area(layer, s) or len(layout.spots) == s.max_parts_per_layer:
                    continue
                grown = layout.adding(tool)
                if not grown and self.repacks:
                    grown = layout.repacked_with(tool)
                    self.repacks -= not grown
                if grown:
                    self.layouts[i] = grown
                    self.jobs[tool.name] = job
                    self.room = max(usable_area(each.layer, s) - each.covered for each in self.layouts)
                    return

    @property
    def covered(self) -> int:
        return sum(layout.covered for layout in self.layouts)

    def booking(self) -> Booking:
        seats = (
            Seat(self.jobs[spot.tool.name].cure, spot.tool.name, layout.layer.number, *spot[1:])
            for layout in self.layouts
            for spot in layout.spots
        )
        return Booking(self.autoclave.name, self.start, tuple(seats))

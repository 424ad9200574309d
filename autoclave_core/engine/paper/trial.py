"""Steps 4.2 to 4.4, and 6: which of a proposal's orders stay in a load whose autoclave and times are given.

Orders go through these tests one at a time, the most urgent first, so one that is dropped leaves no hole behind.
"""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.plant import Autoclave, Tool
from autoclave_core.engine.paper.jobs import Job
from autoclave_core.engine.paper.layout import LayerLayout
from autoclave_core.engine.scheduling.booking import Assignment, Booking
from autoclave_core.engine.scheduling.capacity import exceeded, layer_usage, percentages, usable_area, usage
from autoclave_core.engine.scheduling.no_start import crew_trouble, tool_trouble
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import CureTimes
from autoclave_core.messages import Message

FAILED_REPACKS = 6  # a load is laid out from scratch for a tool that finds no spot, until this many tries have failed


class Refusal:
    """Most are never shown, so the message is made only when asked for."""

    def __init__(self, paper_step: str, code: str, **values: object) -> None:
        self.paper_step, self._code, self._values = paper_step, code, values

    @property
    def detail(self) -> Message:
        return Message(self._code, **self._values)


class Rider(NamedTuple):
    job: Job
    times: CureTimes


class Trial:
    def __init__(self, calendar: ResourceCalendar, autoclave: Autoclave, start: int, minutes: int) -> None:
        self.calendar, self.autoclave, self.start, self.minutes = calendar, autoclave, start, minutes
        self.timing, self.settings = calendar.timing, calendar.timing.plant.settings
        self.crews = calendar.crews.copy()
        # Low layers come first, which keeps the tall ones for the tools that need them.
        layers = sorted(autoclave.layers, key=lambda layer: NEVER if layer.height_mm is None else layer.height_mm)
        self.layouts = [LayerLayout.empty(layer, self.settings.clearance_mm) for layer in layers]
        self.on_tool: dict[str, list[Rider]] = {}
        self.assigned: dict[Job, None] = {}  # an ordered set
        self.dropped: dict[Job, Refusal] = {}
        self.dropped_unlisted = 0
        self._refused: dict[object, Refusal] = {}
        self._repacks_left = FAILED_REPACKS
        self._room = self._most_room()

    @property
    def is_sound(self) -> bool:
        """A load lasts as long as the longest of its cures needs, and no longer."""
        return any(job.cure.minutes == self.minutes for job in self.assigned)

    def fill(self, jobs: Iterable[Job], most_listed: int) -> None:
        """Past `most_listed` drops of each kind, orders that plainly cannot stay are only counted."""
        listed: Counter[bool] = Counter()
        for job in jobs:
            early = self.start < job.earliest
            too_large = job.area > self._room and job.cure.step.parts_per_tool == 1
            if listed[early] >= most_listed and (early or too_large):
                self.dropped_unlisted += 1
            elif job not in self.assigned and (refusal := self._offer(job)):
                listed[early] += 1
                if listed[early] <= most_listed:
                    self.dropped[job] = refusal
                else:
                    self.dropped_unlisted += 1

    def booking(self) -> Booking:
        assignments = (
            Assignment(job.cure, tool.name, layout.layer.number, x_mm, y_mm, rotated, times.work)
            for layout in self.layouts
            for tool, x_mm, y_mm, rotated in layout.spots
            for job, times in self.on_tool[tool.name]
        )
        return Booking(self.autoclave.name, self.start, tuple(assignments))

    def _offer(self, job: Job) -> Refusal | None:
        if self.start < job.earliest:
            return Refusal("4.2", "paper.not_ready", earliest=to_moment(job.earliest))
        if job.pressing or not job.cure.opens:
            return self._test(job)
        # Orders for one part that are not yet on a tool are alike, so what dropped one drops the rest.
        kind = job.cure.order.part, job.cure.step.number, self.crews.limited and job.ready
        if refusal := self._refused.get(kind) or self._test(job):
            self._refused[kind] = refusal
        return refusal

    def _test(self, job: Job) -> Refusal | None:
        """Put the job, and those that lie on a tool with it, on the first tool that passes every test.

        Else say how far the best tool got.
        """
        riders, refusal = [], None
        for each in (job, *job.mates):
            times = self.timing.around(each.cure.lasting(self.minutes), self.start, self.crews)
            if refusal := self._untimely(each, times):
                break
            riders.append(Rider(each, times))
            self.crews.book(each.cure.other_steps, times.work)
        if not refusal:
            refusals = []
            for tool in sorted(job.tools[self.autoclave.name], key=lambda tool: tool.name not in self.on_tool):
                if not (refusal := self._tool_taken(riders, tool) or self._find_room(tool)):
                    self._count_in(riders, tool)
                    return None
                refusals.append(refusal)
            refusal = max(refusals, key=lambda refusal: refusal.paper_step)
        for rider in riders:
            self.crews.book(rider.job.cure.other_steps, rider.times.work, -1)
        return refusal

    def _untimely(self, job: Job, times: CureTimes) -> Refusal | None:
        cure = job.cure
        if not cure.bears(self.minutes):
            needs, bears, lasts = (timedelta(minutes=m) for m in (cure.minutes, cure.most_minutes, self.minutes))
            return Refusal("4.2", "paper.wrong_length", needs=needs, bears=bears, lasts=lasts)
        if job.ready <= times.begins and times.finishes < NEVER and not cure.is_stale(self.start, times.laid_up):
            return None
        if trouble := crew_trouble(self.timing, self.crews, cure.lasting(self.minutes), self.start):
            return Refusal("4.2", "paper.trouble", trouble=trouble)
        if times.laid_up is not None and cure.is_stale(self.start, times.laid_up):
            return Refusal("4.2", "paper.stale", out=(self.start - times.laid_up) / 60, limit=cure.step.max_out_time_h)
        return Refusal("4.2", "paper.no_shifts")

    def _tool_taken(self, riders: list[Rider], tool: Tool) -> Refusal | None:
        others = self.on_tool.get(tool.name, [])
        if others and sum(rider.job.cure.step.tool_share for rider in (*others, *riders)) > 1:
            orders = [rider.job.cure.order.name for rider in others]
            return Refusal("4.2", "paper.tool_in_load", tool=tool.name, orders=orders)
        for job, times in riders:
            if obstacle := self.calendar.tool_obstacle(job.cure, tool.name, times, self.start if others else None):
                return Refusal("4.2", "paper.trouble", trouble=tool_trouble(self.calendar, tool.name, obstacle))
        return None

    def _find_room(self, tool: Tool) -> Refusal | None:
        if tool.name in self.on_tool:
            return None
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
                return None
        return excess or Refusal("4.3", "paper.no_spot", tool=tool.name, length=tool.length_mm, width=tool.width_mm)

    def _repack(self, layout: LayerLayout, tool: Tool) -> LayerLayout | None:
        if not self._repacks_left or not layout.spots:
            return None
        if (grown := layout.repacked_with(tool)) is None:
            self._repacks_left -= 1
        return grown

    def _shortage(self, tool: Tool) -> Refusal | None:
        tools = [tool, *(spot.tool for layout in self.layouts for spot in layout.spots)]
        for over in exceeded(usage(tools, self.autoclave)):
            return Refusal("4.4", "paper.over_sum", tool=tool.name, total=over.used, unit=over.unit, limit=over.limit)
        return None

    def _excess(self, layout: LayerLayout, tool: Tool) -> Refusal | None:
        layer = layout.layer
        for over in exceeded(layer_usage([tool, *(spot.tool for spot in layout.spots)], [layer], self.settings)):
            if over.rule == "count":
                return Refusal("6", "paper.over_count", layer=layer.number, limit=over.limit)
            share, limit = percentages(over.used / layer.area_mm2, self.settings.max_area_share)
            return Refusal("6", "paper.over_area", tool=tool.name, layer=layer.number, share=share, limit=limit)
        return None

    def _count_in(self, riders: list[Rider], tool: Tool) -> None:
        if tool.name not in self.on_tool and riders[0].job.cure.step.parts_per_tool > 1:
            self._refused.clear()  # a part that found no room may now share this tool
        self.on_tool.setdefault(tool.name, []).extend(riders)
        self.assigned.update((rider.job, None) for rider in riders)
        self._room = self._most_room()

    def _most_room(self) -> int:
        """No further tool of a larger area can join."""
        open_layouts = (layout for layout in self.layouts if len(layout.spots) != self.settings.max_parts_per_layer)
        return max((usable_area(each.layer, self.settings) - each.covered for each in open_layouts), default=0)

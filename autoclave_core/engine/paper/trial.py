"""Steps 4.2 to 4.4, and 6: which of a proposal's orders stay in a load whose autoclave and times are given.

Orders go through the admission test one at a time, the most urgent first, so one that is dropped leaves no hole.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.plant import Autoclave, Tool
from autoclave_core.engine.paper.jobs import Job
from autoclave_core.engine.paper.layout import LayerLayout
from autoclave_core.engine.scheduling.admission import Admission, Candidate, LoadedPart, OpenLoad, first_obstacle
from autoclave_core.engine.scheduling.booking import Assignment, Booking
from autoclave_core.engine.scheduling.capacity import SUM_RULES, layer_obstacles, no_spot, usable_area
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.sets import of_set_mate
from autoclave_core.engine.scheduling.timing import CureTimes
from autoclave_core.messages import Message

FAILED_REPACKS = 6  # a load is laid out from scratch for a tool that finds no spot, until this many tries have failed

# The paper's step that tests for each kind of obstacle. All other kinds are about times, which step 4.2 tests.
_PAPER_STEP = {
    "layout": "4.3",
    "height": "4.3",
    **dict.fromkeys((*SUM_RULES, "class"), "4.4"),
    "area": "6",
    "count": "6",
}


def paper_step(obstacle: Obstacle) -> str:
    """Return the number of the paper's step that drops an order for this obstacle."""
    return _PAPER_STEP.get(obstacle.kind, "4.2")


class Trial:
    """One load as it is filled. The calendar that it is given does not change."""

    def __init__(
        self, calendar: ResourceCalendar, autoclave: Autoclave, program: str, start: int, minutes: int
    ) -> None:
        self.load = OpenLoad(autoclave, program, start, minutes)
        self.calendar = calendar.with_crews(calendar.crews.copy())
        self.settings = calendar.timing.plant.settings
        # Low layers come first, which keeps the tall ones for the tools that need them.
        layers = sorted(autoclave.layers, key=lambda layer: NEVER if layer.height_mm is None else layer.height_mm)
        self.layouts = [LayerLayout.empty(layer, self.settings.clearance_mm) for layer in layers]
        self.assigned: dict[Job, _Place] = {}
        self.dropped: dict[Job, Obstacle] = {}
        self.dropped_unlisted = 0
        self._obstacle_of_alike: dict[object, Obstacle] = {}
        self._repacks_left = FAILED_REPACKS
        self._room = self._most_room()

    @property
    def has_its_length(self) -> bool:
        """Whether one of its cures needs all its time, as a load lasts no longer than that."""
        return any(job.cure.minutes == self.load.minutes for job in self.assigned)

    def fill(self, jobs: Iterable[Job], most_listed: int) -> None:
        """Offer each job a place. Past `most_listed` drops of each kind, those that plainly fail are only counted."""
        listed: Counter[bool] = Counter()
        for job in jobs:
            early = self.load.start < job.earliest
            too_large = job.area > self._room and job.cure.step.parts_per_tool == 1
            if listed[early] >= most_listed and (early or too_large):
                self.dropped_unlisted += 1
            elif job not in self.assigned and (obstacle := self._offer(job)):
                listed[early] += 1
                if listed[early] <= most_listed:
                    self.dropped[job] = obstacle
                else:
                    self.dropped_unlisted += 1

    def booking(self) -> Booking:
        assignments: list[Assignment] = []
        for layout in self.layouts:
            for tool, x_mm, y_mm, rotated in layout.spots:
                assignments += (
                    Assignment(job.cure, tool.name, layout.layer.number, x_mm, y_mm, rotated, place.times.work)
                    for job, place in self.assigned.items()
                    if place.tool == tool.name
                )
        return Booking(self.load.autoclave.name, self.load.start, tuple(assignments))

    def _offer(self, job: Job) -> Obstacle | None:
        if self.load.start < job.earliest:
            return Obstacle("lead_time", Message("obstacle.not_ready", soonest=to_moment(job.earliest)))
        if job.of_set:
            return self._admit_set(job)
        if job.pressing or not job.cure.opens or job.cure.cure_by < self.load.start:
            return self._admit(job)
        # Orders for one part that are not yet on a tool are alike, so what dropped one drops the rest.
        alike = (job.cure.order.part, job.cure.step.number, self.calendar.crews.limited and job.ready)
        obstacle = self._obstacle_of_alike.get(alike) or self._admit(job)
        if obstacle:
            self._obstacle_of_alike[alike] = obstacle
        return obstacle

    def _admit_set(self, lead: Job) -> Obstacle | None:
        """Put the job's whole set in the load; or leave the load as it was, and return what keeps one of them out."""
        autoclave = self.load.autoclave.name
        layouts = self.layouts
        count = len(self.assigned)
        # Those with few tools to choose from choose first.
        for job in sorted(lead.of_set, key=lambda job: (len(job.tools.get(autoclave, ())), -job.area)):
            if job in self.assigned:
                continue
            if autoclave in job.tools:
                obstacle = self._admit(job)
            else:
                obstacle = Obstacle(
                    "autoclave", Message("obstacle.unlisted_autoclave", autoclave=autoclave, allowed=list(job.tools))
                )
            if obstacle:
                self._keep_first(count, layouts)
                return obstacle if job is lead else of_set_mate(obstacle, job.cure)
        return None

    def _keep_first(self, count: int, layouts: list[LayerLayout]) -> None:
        """Go back to when the load had so many parts, and these layouts."""
        while len(self.assigned) > count:
            job, place = self.assigned.popitem()
            self.load.parts.pop()
            self.calendar.crews.release(job.cure.other_steps, place.times.work)
        self.layouts = layouts
        self._room = self._most_room()

    def _admit(self, job: Job) -> Obstacle | None:
        """Put the job in the load, with those that lie on a tool with it; or return what keeps them out."""
        crews = self.calendar.crews
        admissions: dict[Job, Admission] = {}
        obstacle = None
        for each in (job, *job.lying_with):
            admission = Admission(self.calendar, self.load, Candidate(self.calendar.timing, each.cure, each.ready))
            if obstacle := first_obstacle(admission.of_cure):
                break
            admissions[each] = admission
            crews.book(each.cure.other_steps, admission.times.work)
        obstacle = obstacle or self._put_on_a_tool(job, admissions)
        if obstacle:
            for each, admission in admissions.items():
                crews.release(each.cure.other_steps, admission.times.work)
        return obstacle

    def _put_on_a_tool(self, job: Job, admissions: dict[Job, Admission]) -> Obstacle | None:
        """Take the first tool that passes every test, one in the load first; or return how far the best one got."""
        loaded = {part.tool for part in self.load.parts}
        obstacles = []
        for tool in sorted(job.tools[self.load.autoclave.name], key=lambda tool: tool.name not in loaded):
            of_others = filter(None, (admissions[other].of_tool_hold(tool.name) for other in job.lying_with))
            obstacle = first_obstacle(of_others) or first_obstacle(admissions[job].obstacles(tool.name, self._lay_out))
            if obstacle is None:
                self._count_in(admissions, tool, is_new=tool.name not in loaded)
                return None
            # The paper packs before it counts ports and area, so a tool that fails both is dropped for its spot.
            if paper_step(obstacle) > "4.3" and not any(layout.adding(tool) for layout in self._tall_enough(tool)):
                obstacle = no_spot(tool)
            obstacles.append(obstacle)
        return max(obstacles, key=paper_step)

    def _tall_enough(self, tool: Tool) -> list[LayerLayout]:
        return [each for each in self.layouts if each.layer.height_mm is None or tool.height_mm <= each.layer.height_mm]

    def _lay_out(self, tool: Tool) -> Obstacle | None:
        """Give the tool a spot on the first layer that takes it."""
        obstacle = no_spot(tool)
        for layout in self._tall_enough(tool):
            tools = [tool, *(spot.tool for spot in layout.spots)]
            over_limit = first_obstacle(layer_obstacles(tools, [layout.layer], self.settings))
            grown = layout.adding(tool)
            if over_limit:
                obstacle = over_limit if grown else obstacle
            elif grown := grown or self._repack(layout, tool):
                self.layouts = [grown if each is layout else each for each in self.layouts]
                return None
        return obstacle

    def _repack(self, layout: LayerLayout, tool: Tool) -> LayerLayout | None:
        if not self._repacks_left or not layout.spots:
            return None
        grown = layout.repacked_with(tool)
        if grown is None:
            self._repacks_left -= 1
        return grown

    def _count_in(self, admissions: dict[Job, Admission], tool: Tool, is_new: bool) -> None:
        for job, admission in admissions.items():
            self.assigned[job] = _Place(tool.name, admission.times)
            self.load.parts.append(LoadedPart(job.cure, tool.name))
            if is_new and job.cure.step.parts_per_tool > 1:
                self._obstacle_of_alike.clear()  # a part that found no room may now share this tool
        self._room = self._most_room()

    def _most_room(self) -> int:
        """Return the area of the largest tool that could still join."""
        open_layouts = (layout for layout in self.layouts if len(layout.spots) != self.settings.max_parts_per_layer)
        return max((usable_area(each.layer, self.settings) - each.covered for each in open_layouts), default=0)


class _Place(NamedTuple):
    tool: str
    times: CureTimes

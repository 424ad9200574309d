"""May this cure go in this load? The one answer for the paper's method, edits, explanations and manual plans.

The checker and the kernel have their own. How a load is laid out differs between callers, so each brings its own way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.plant import Autoclave, Tool
from autoclave_core.engine.scheduling.capacity import limit_obstacles, misfit_obstacle
from autoclave_core.engine.scheduling.crews import CrewCalendar
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.no_start import crew_shortage, tool_trouble
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import CureTimes, Timing
from autoclave_core.messages import Message

# Lays one more tool out in the load and keeps that layout, or returns why it cannot.
LayOut = Callable[[Tool], Obstacle | None]


class LoadedPart(NamedTuple):
    cure: Cure
    tool: str


@dataclass
class OpenLoad:
    """A load that cures may join, with those that it has."""

    autoclave: Autoclave
    program: str
    start: int
    minutes: int
    parts: list[LoadedPart] = field(default_factory=list)

    def parts_on(self, tool: str) -> list[LoadedPart]:
        return [part for part in self.parts if part.tool == tool]


class NextStep(NamedTuple):
    """A later step of the order, which stays where it is."""

    number: int
    start: int


@dataclass
class Candidate:
    """A cure that needs a load. The steps before it may run from `ready`."""

    timing: Timing
    cure: Cure
    ready: int
    next_step: NextStep | None = None

    def times(self, load: OpenLoad, crews: CrewCalendar) -> CureTimes:
        """Return the times of its other steps, as near to the load as these crews allow."""
        return self.timing.around(self.cure.lasting(load.minutes), load.start, crews)

    @property
    def soonest(self) -> int:
        """Its earliest start, with people enough."""
        return self.timing.start_after(self.cure.before, self.ready)

    def why_not_ready(self) -> Obstacle:
        """Return what keeps it from any load before `soonest`."""
        if self.soonest >= NEVER:
            return Obstacle("shifts", Message("obstacle.no_shifts_before"))
        return Obstacle("lead_time", Message("obstacle.not_ready", soonest=to_moment(self.soonest)))


class Admission:
    """One cure, tested for one load. The calendar has all other work, and is not changed.

    `times` are those that the cure's other steps would get. A caller that has chosen them can pass them in.
    """

    def __init__(
        self, calendar: ResourceCalendar, load: OpenLoad, candidate: Candidate, times: CureTimes | None = None
    ) -> None:
        self.calendar = calendar
        self.load = load
        self.candidate = candidate
        self.cure = candidate.cure
        self._chosen = times is not None
        self.times = times or candidate.times(load, calendar.crews)

    def obstacles(self, tool: str, lay_out: LayOut | None = None) -> Iterator[Obstacle]:
        """Yield all that keeps the cure out on this tool, by the cheapest test first.

        `lay_out` is called only if nothing else is in the way, and the tool is not in the load already.
        """
        is_clear = True
        for test in (self.of_cure, self.of_tool(tool)):
            for obstacle in test:
                is_clear = False
                yield obstacle
        needs_place = is_clear and not self.load.parts_on(tool)
        if lay_out and needs_place and (no_place := lay_out(self.calendar.timing.plant.tools[tool])):
            yield no_place

    @cached_property
    def of_cure(self) -> list[Obstacle]:
        """The obstacles that hold on any tool."""
        found = []
        if wrong_program := program_obstacle(self.cure, self.load):
            found.append(wrong_program)
        autoclave = self.load.autoclave.name
        if autoclave not in self.cure.autoclaves:
            unlisted = Message("obstacle.unlisted_autoclave", autoclave=autoclave, allowed=self.cure.autoclaves)
            found.append(Obstacle("autoclave", unlisted))
        if self.load.start > self.cure.cure_by:
            found.append(Obstacle("out_time", Message("obstacle.cure_by", cure_by=to_moment(self.cure.cure_by))))
        return found + self.of_times

    @cached_property
    def of_times(self) -> list[Obstacle]:
        """The obstacles of its order's steps. Those that people enough would lift are put down to the crew."""
        if not any(self._route_obstacles(self.times)):
            return []
        return list(self._route_obstacles(self._nearest_times)) or [self._crew_obstacle()]

    def of_tool(self, tool: str) -> Iterator[Obstacle]:
        """Yield the obstacles that depend on the tool, but for its layout."""
        plant = self.calendar.timing.plant
        if tool not in self.cure.step.tools:
            yield Obstacle("tool", Message("obstacle.unlisted_tool", tool=tool, allowed=self.cure.step.tools))
        if taken := self.of_tool_hold(tool):
            yield taken
        if self.load.parts_on(tool):
            return
        if misfit := misfit_obstacle(plant.tools[tool], self.load.autoclave, plant.settings):
            yield misfit
            return
        tools = [plant.tools[part.tool] for part in self.load.parts]
        yield from limit_obstacles(plant, self.load.autoclave, [*tools, plant.tools[tool]])

    def of_tool_hold(self, tool: str) -> Obstacle | None:
        """Return the part or downtime that has the tool when the cure needs it."""
        sharers = self.load.parts_on(tool)
        orders = [part.cure.order.name for part in sharers]
        if sharers and self.cure.step.tool_share + sum(part.cure.step.tool_share for part in sharers) > 1:
            return Obstacle("tool_held", Message("obstacle.tool_full", tool=tool, orders=orders), tool=tool)
        is_shared = bool(sharers) and not set(orders).isdisjoint(self.calendar.holders_at(tool, self.load.start))
        shared_at = self.load.start if is_shared else None
        is_timed = self.times.finishes < NEVER
        if is_timed and not self.calendar.tool_obstacle(self.cure, tool, self.times, shared_at):
            return None
        nearest = self._nearest_times
        if nearest.finishes < NEVER and (span := self.calendar.tool_obstacle(self.cure, tool, nearest, shared_at)):
            timing = self.calendar.timing
            kind = "tool_down" if span in timing.closed("tool", tool) else "tool_held"
            detail = Message(
                "obstacle.tool_needed" if self.cure.closes else "obstacle.tool_needed_for_good",
                trouble=tool_trouble(self.calendar, tool, span),
                start=to_moment(max(nearest.takes_tool, timing.start)),
                end=to_moment(nearest.frees_tool),
            )
            return Obstacle(kind, detail, tool=tool)
        # Only its wait for people makes it need the tool for so long.
        return None if self.of_times else self._crew_obstacle()

    @cached_property
    def _nearest_times(self) -> CureTimes:
        """The times that its other steps would have with people enough."""
        if self._chosen or not self.calendar.crews.limited:
            return self.times
        return self.candidate.times(self.load, self.calendar.timing.shifts)

    def _route_obstacles(self, times: CureTimes) -> Iterator[Obstacle]:
        start = self.load.start
        if times.begins < self.candidate.ready:
            yield self.candidate.why_not_ready()
        if times.laid_up is not None and times.laid_up > -NEVER // 2 and self.cure.is_stale(start, times.laid_up):
            out = timedelta(minutes=start - times.laid_up)
            limit = timedelta(minutes=self.cure.step.out_minutes or 0)
            detail = Message("obstacle.out_time", laid_up=to_moment(times.laid_up), out=out, limit=limit)
            yield Obstacle("out_time", detail)
        following = self.candidate.next_step
        ready = times.finishes + self.calendar.timing.transfer
        if times.finishes >= NEVER:
            yield Obstacle("shifts", Message("obstacle.no_shifts_after"))
        elif following and ready > following.start:
            begins = to_moment(following.start)
            detail = Message("obstacle.later_step", step=following.number, begins=begins, ready=to_moment(ready))
            yield Obstacle("later_step", detail)

    def _crew_obstacle(self) -> Obstacle:
        cure = self.cure.lasting(self.load.minutes)
        shortage = crew_shortage(self.calendar.timing, self.calendar.crews, cure, self.load.start)
        if shortage is None:
            return Obstacle("crew", Message("obstacle.no_people"))
        return Obstacle("crew", Message("obstacle.crew_full", trouble=shortage.detail), crew=shortage.crew)


def program_obstacle(cure: Cure, load: OpenLoad) -> Obstacle | None:
    """Return why the load's program or length does not suit the cure."""
    if cure.program != load.program:
        return Obstacle("program", Message("obstacle.other_program", needs=cure.program, runs=load.program))
    if cure.allows(load.minutes):
        return None
    lasts = timedelta(minutes=load.minutes)
    if load.minutes < cure.minutes:
        needs = timedelta(minutes=cure.minutes)
        return Obstacle("program", Message("obstacle.too_short", order=cure.order.name, lasts=lasts, needs=needs))
    most = timedelta(minutes=cure.most_minutes)
    return Obstacle("program", Message("obstacle.too_long", order=cure.order.name, lasts=lasts, most=most))


def first_obstacle(obstacles: Iterator[Obstacle] | Sequence[Obstacle]) -> Obstacle | None:
    """Return the first, which spares the costlier tests."""
    return next(iter(obstacles), None)

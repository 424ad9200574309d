"""Sets: cures that go in one load or in none. Which they are, where they fit together, and when, or why not."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.plant import Autoclave, Plant, Tool
from autoclave_core.engine.scheduling.admission import OpenLoad, program_obstacle
from autoclave_core.engine.scheduling.capacity import CAPACITIES, Reason, limit_obstacles, turns
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.no_start import Fit, why_no_start
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.messages import Message

MOST_NAMED = 10  # of a set's orders, in a reason
MOST_TOOL_TRIES = 5000  # for one set in one autoclave; past this, its tools are taken to fit


class Member(NamedTuple):
    """One cure of a set, with where it may go. The steps before it may run from `ready`."""

    cure: Cure
    fits: Sequence[Fit]
    ready: int

    def tools_in(self, autoclave: str) -> list[str]:
        return [tool for tool, name in self.fits if name == autoclave]


def sets_of(cures: Sequence[Cure]) -> list[list[Cure]]:
    """Return the cures that a label ties together, with the parts that already lie on a tool with one of them."""
    labelled: dict[str | None, list[Cure]] = defaultdict(list)
    on_tool: dict[str | None, list[Cure]] = defaultdict(list)
    for cure in cures:
        if cure.together:
            labelled[cure.together].append(cure)
        if cure.lies_on:
            on_tool[cure.lies_on].append(cure)
    sets = []
    while labelled:
        members = labelled.pop(next(iter(labelled)))
        if len(members) == 1:
            continue
        for cure in members:
            for tied in (*on_tool.pop(cure.lies_on, ()), *labelled.pop(cure.together, ())):
                if tied not in members:
                    members.append(tied)
        sets.append(sorted(members, key=lambda cure: cure.index))
    return sets


def common_start(calendar: ResourceCalendar, members: Sequence[Member], autoclave: str, earliest: int = -NEVER) -> int:
    """Return the first start of a new load that suits each of the cures, taken alone; or NEVER."""
    if not all(member.ready < NEVER and member.tools_in(autoclave) for member in members):
        return NEVER
    minutes = max(member.cure.minutes for member in members)
    start = earliest
    while True:
        tried = start
        for member in members:
            cure = member.cure.lasting(minutes)
            tools = member.tools_in(autoclave)
            start = min(calendar.first_start(cure, tool, autoclave, member.ready, start) for tool in tools)
        if start in (tried, NEVER):
            return start


def set_reason(cure: Cure, cures: Sequence[Cure], cause: str) -> Reason:
    """Return the reason for one cure of a set that this cause keeps out."""
    labels = list(dict.fromkeys(each.together for each in cures if each.together))
    others = [each.order.name for each in cures[: MOST_NAMED + 1] if each is not cure]
    if len(cures) > MOST_NAMED + 1:
        others[MOST_NAMED:] = ["…"]
    return Reason("together", Message("plan.set_stuck", labels=labels, orders=others, cause=cause))


def of_set_mate(obstacle: Obstacle, mate: Cure) -> Obstacle:
    """Return an obstacle of one cure of a set, as it is told of another."""
    return replace(obstacle, detail=Message("obstacle.for_set_mate", order=mate.order.name, why=obstacle.detail))


def why_no_common_start(calendar: ResourceCalendar, members: Sequence[Member]) -> Message | None:
    """Return what keeps the set from any new load: one of its cures, or their differing times."""
    for cure, fits, ready in members:
        order = cure.order.name
        if ready >= NEVER and not cure.first:
            return Message("plan.set_member", order=order, why=Message("plan.earlier_never_loaded"))
        if all(calendar.first_start(cure, tool, autoclave, ready) >= NEVER for tool, autoclave in fits):
            return Message("plan.set_member", order=order, why=why_no_start(calendar, cure, fits, ready).detail)
    autoclaves = calendar.timing.plant.autoclaves
    if any(common_start(calendar, members, autoclave) < NEVER for autoclave in autoclaves):
        return None
    unhurried = [member._replace(cure=replace(member.cure, cure_by=NEVER)) for member in members]
    start = min(common_start(calendar, unhurried, autoclave) for autoclave in autoclaves)
    if start >= NEVER:
        return Message("plan.set_no_time")
    first = min((member.cure for member in members), key=lambda cure: cure.cure_by)
    times = {"cure_by": to_moment(first.cure_by), "start": to_moment(start)}
    return Message("plan.set_member", order=first.order.name, why=Message("plan.past_cure_by", **times))


def fitting_together(plant: Plant, members: Sequence[Member]) -> list[Member] | Message:
    """Return the members with only the tools and autoclaves on which they can share a load; or why there are none."""
    cures = [member.cure for member in members]
    autoclaves = [each for name, each in plant.autoclaves.items() if all(m.tools_in(name) for m in members)]
    if len({cure.order.name for cure in cures}) < len(cures):
        return Message("plan.set_two_cures")
    if len({cure.program for cure in cures}) > 1:
        return Message("plan.set_programs", programs=list(dict.fromkeys(cure.program for cure in cures)))
    if not autoclaves:
        return Message("plan.set_no_autoclave")
    load = OpenLoad(autoclaves[0], cures[0].program, 0, max(cure.minutes for cure in cures))
    for cure in cures:
        if obstacle := program_obstacle(cure, load):
            return Message("plan.set_never_fits", why=obstacle.detail)
    choices = {autoclave.name: _ToolChoice(plant, autoclave, members) for autoclave in autoclaves}
    usable = {name: choice.usable() for name, choice in choices.items()}
    if not any(usable.values()):
        largest = max(autoclaves, key=lambda autoclave: autoclave.area_mm2)
        return Message("plan.set_never_fits", why=choices[largest.name].trouble)
    return [
        member._replace(fits=tuple((tool, name) for tool, name in member.fits if (rank, tool) in usable.get(name, ())))
        for rank, member in enumerate(members)
    ]


class _ToolChoice:
    """Searches for a tool for each cure of a set, such that one load of this autoclave takes them all."""

    def __init__(self, plant: Plant, autoclave: Autoclave, members: Sequence[Member]) -> None:
        self._plant = plant
        self._autoclave = autoclave
        self._cures = [member.cure for member in members]
        self._choices = [member.tools_in(autoclave.name) for member in members]
        self._tries = 0
        self.trouble: str = ""  # the last that was met

    def usable(self) -> set[tuple[int, str]]:
        """Return each member's rank with each tool that it has in some choice for the whole set."""
        found: set[tuple[int, str]] = set()
        if obstacle := next(limit_obstacles(self._plant, self._autoclave, self._least_tools()), None):
            self.trouble = obstacle.detail
            return found
        for rank, tools in enumerate(self._choices):
            for tool in tools:
                if (rank, tool) not in found:
                    choices = [[tool] if other == rank else each for other, each in enumerate(self._choices)]
                    found.update(enumerate(self._completed([], choices)))
        if self._tries > MOST_TOOL_TRIES:
            return {(rank, tool) for rank, tools in enumerate(self._choices) for tool in tools}
        return found

    def _least_tools(self) -> list[Tool]:
        """Return, for each cure that shares no tool, a tool that needs no more than any of its own."""
        least = []
        for cure, names in zip(self._cures, self._choices, strict=True):
            if cure.step.parts_per_tool == 1:
                tools = [self._plant.tools[name] for name in names]
                needs = {each.need: min(getattr(tool, each.need) for tool in tools) for each in CAPACITIES}
                smallest = min(tools, key=lambda tool: tool.area_mm2)
                least.append(replace(smallest, name=cure.order.name, classes=(), **needs))
        return least

    def _completed(self, chosen: list[str], choices: Sequence[Sequence[str]]) -> list[str]:
        """Return tools for all the cures that begin with those chosen; nothing if there are none."""
        if len(chosen) == len(choices):
            return chosen
        tried = set()
        for tool in choices[len(chosen)]:
            # Spare copies of one tool are all alike.
            shape = replace(self._plant.tools[tool], name=tool if tool in chosen else "")
            kind = (shape, tuple(tool in tools for tools in choices))
            if kind in tried or self._tries > MOST_TOOL_TRIES:
                continue
            tried.add(kind)
            self._tries += 1
            if trouble := self._trouble_with([*chosen, tool]):
                self.trouble = trouble
            elif completed := self._completed([*chosen, tool], choices):
                return completed
        return []

    def _trouble_with(self, chosen: Sequence[str]) -> str | None:
        """Return what keeps the last of these tools from joining the others."""
        *others, last = (self._plant.tools[name] for name in chosen)
        sharers = [cure for cure, tool in zip(self._cures, chosen, strict=False) if tool == last.name]
        if sum(cure.step.tool_share for cure in sharers) > 1:
            return Message("obstacle.tool_full", tool=last.name, orders=[cure.order.name for cure in sharers[:-1]])
        for obstacle in limit_obstacles(self._plant, self._autoclave, [*others, last]):
            return obstacle.detail
        for other in others:
            if other is not last and not self._lie_together(other, last):
                return Message("obstacle.not_side_by_side", tool=last.name, other=other.name)
        return None

    def _lie_together(self, one: Tool, other: Tool) -> bool:
        """Return whether the two fit on the bed at once. With racks, they are taken to."""
        bed, *racks = self._autoclave.layers
        gap = self._plant.settings.clearance_mm
        for turned, other_turned in product(turns(one), turns(other)):
            along, across = zip(one.footprint(turned), other.footprint(other_turned), strict=True)
            each_fits = max(along) <= bed.length_mm and max(across) <= bed.width_mm
            if each_fits and (sum(along) + gap <= bed.length_mm or sum(across) + gap <= bed.width_mm):
                return True
        return bool(racks)

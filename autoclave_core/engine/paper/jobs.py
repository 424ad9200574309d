"""Each cure as the method queues it: how urgent it is, when it may start, and on what."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from autoclave_core.engine.model.clock import DAY, NEVER, to_minute
from autoclave_core.engine.model.plant import Tool
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, cures_lying_on_tools
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.sets import Member, common_start, sets_of
from autoclave_core.engine.scheduling.timing import Timing

# An order that is late whatever is done may wait one shift for company, which costs far less than a load of its own.
LATE_ORDER_WAITS_MINUTES = 8 * 60


@dataclass(slots=True, eq=False)
class Job:
    cure: Cure
    tools: dict[str, list[Tool]]  # by autoclave, the most preferred first; in each, the best tool first
    area: int  # of its smallest tool
    ready: int  # from when the steps before it may run; NEVER until its order's earlier cure is booked
    earliest: int  # it cannot start before this
    latest: int  # the last start that keeps it on time, fresh and within the horizon
    promised: bool
    strands_tool: bool  # a later cure on its tool can never run, so others would never get the tool back
    lying_with: Sequence[Job] = ()  # the other parts that already lie on its tool
    of_set: Sequence[Job] = ()  # all the cures of its set, itself too
    rank: int = 0  # 0 is the most urgent

    @property
    def pressing(self) -> bool:
        """Whether it goes ahead of all priorities: it is promised, on its tool, or out of the freezer."""
        return self.promised or self.cure.under_way or self.cure.laid_up is not None

    @property
    def member(self) -> Member:
        fits = [(tool.name, autoclave) for autoclave, tools in self.tools.items() for tool in tools]
        return Member(self.cure, fits, self.ready)

    def first_start(self, calendar: ResourceCalendar, autoclave: str, not_before: int = 0) -> int:
        """Of a new load with this job in it; NEVER if there is none."""
        start = max(self.earliest, not_before)
        if self.of_set:
            return common_start(calendar, [job.member for job in self.of_set], autoclave, start)
        return min(
            calendar.first_start(self.cure, tool.name, autoclave, self.ready, start) for tool in self.tools[autoclave]
        )

    def late_at(self, start: int) -> bool:
        """Whether this start would make it later than it need be."""
        return start > self.latest and start > self.earliest

    def prefer(self, name: str) -> None:
        self.tools = {key: sorted(tools, key=lambda tool: tool.name != name) for key, tools in self.tools.items()}

    def keep_to(self, name: str) -> None:
        self.tools = {key: [tool] for key, tools in self.tools.items() for tool in tools if tool.name == name}


def jobs_of(
    timing: Timing,
    cures: Sequence[Cure],
    feasibility: Sequence[CureFeasibility],
    promised: Collection[tuple[str, int]],
) -> dict[int, Job]:
    """The cures that could be planned, by index, ranked by urgency."""
    demand = Counter(tool for cure in cures if cure.opens for tool in cure.tools)
    jobs: dict[int, Job] = {}
    for cure in reversed(cures):
        feasible = feasibility[cure.index]
        following = None if cure.last else jobs.get(cure.index + 1)
        if feasible.never:
            continue
        never_closed = not cure.closes and (following is None or following.strands_tool)
        jobs[cure.index] = Job(
            cure,
            _tools_by_autoclave(timing, feasible, None if cure.closes else following, demand),
            area=min(timing.plant.tools[tool].area_mm2 for tool, _ in feasible.fits),
            ready=timing.ready(cure.order) if cure.first else NEVER,
            earliest=feasible.earliest,
            latest=_latest_start(timing, cure, feasible.earliest, following),
            promised=cure.key in promised or (following is not None and following.promised),
            strands_tool=never_closed and not cure.under_way and any(demand[tool] > 1 for tool in cure.tools),
        )
    for on_tool in cures_lying_on_tools(cures).values():
        together = [jobs[cure.index] for cure in on_tool if cure.index in jobs]
        for job in together:
            job.lying_with = [other for other in together if other is not job]
    for of_set in sets_of(cures):
        together = [jobs[cure.index] for cure in of_set if cure.index in jobs]
        for job in together:
            job.of_set = together
            job.latest = min(other.latest for other in together)
    for rank, job in enumerate(sorted(jobs.values(), key=_urgency)):
        job.rank = rank
    return jobs


def _urgency(job: Job) -> tuple[int, ...]:
    # Among orders due the same day the largest go first, which packs better.
    # A kit that expires is lost if it misses its loads, where another order is only late.
    ahead = (not job.promised, not job.pressing, job.strands_tool, job.cure.cure_by >= NEVER)
    return *ahead, job.cure.order.priority, job.latest // DAY, -job.area, job.cure.index


def _tools_by_autoclave(
    timing: Timing, feasible: CureFeasibility, next_on_tool: Job | None, demand: Counter[str]
) -> dict[str, list[Tool]]:
    fits = feasible.fits
    if next_on_tool:
        lasting = {tool.name for tools in next_on_tool.tools.values() for tool in tools}
        fits = tuple(fit for fit in fits if fit[0] in lasting) or fits
    choices: dict[str, list[Tool]] = {}
    for tool, autoclave in fits:
        choices.setdefault(autoclave, []).append(timing.plant.tools[tool])
    for tools in choices.values():
        tools.sort(key=lambda tool: (tool.area_mm2, demand[tool.name]))
    return choices


def _latest_start(timing: Timing, cure: Cure, earliest: int, following: Job | None) -> int:
    limit = min(timing.end - cure.minutes, cure.cure_by)
    if cure.laid_up is not None and cure.step.out_minutes is not None:
        limit = min(limit, cure.laid_up + cure.step.out_minutes)
    if following:
        next_start = timing.around(following.cure, following.latest).begins
    elif cure.order.due:
        next_start = to_minute(cure.order.due) + timing.transfer
    else:
        return limit
    next_start = timing.shifts.start_before(cure.after, next_start)
    on_time = next_start - timing.transfer - cure.minutes
    return min(limit, on_time if on_time >= earliest else earliest + LATE_ORDER_WAITS_MINUTES)

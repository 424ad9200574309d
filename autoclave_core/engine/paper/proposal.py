"""Steps 3 and 4.1: the orders put forward for one load, and when it would start."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.model.plant import Autoclave
from autoclave_core.engine.paper.jobs import Job
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar

# A load waits until this many beds' worth of tools is ready, as some will be busy and some will not fit.
ENOUGH_BEDS = 1.5
LENGTHS_TRIED = 3


@dataclass(frozen=True)
class Proposal:
    core: Sequence[Job]  # a fixed package's orders, the most urgent first; or the first loose order
    loose: Sequence[Job]  # of the same program, the most urgent first
    autoclaves: Sequence[str]  # the most preferred first
    package: str | None = None

    def preference(self, autoclave: str) -> int:
        """A route that names no autoclaves prefers none."""
        return self.autoclaves.index(autoclave) if self.core[0].cure.step.autoclaves else 0

    def top_up(self, autoclave: str, start: int) -> list[Job]:
        """Packages are booked ahead of loose orders, so they must not take one that could still be on time."""
        lead = self.core[0]
        return [
            job
            for job in self.loose
            if autoclave in job.tools
            and job is not lead
            and (self.package is None or not job.late_at(start))
            and (lead.strands_tool or not job.strands_tool)
        ]

    def lengths(self, calendar: ResourceCalendar, autoclave: str, start: int) -> list[int]:
        """How long the load might last: as its core needs, or longer where that admits the most loose orders."""
        lengths = dict.fromkeys(each.cure.minutes for job in self.core for each in (job, *job.lying_with, *job.of_set))
        lead = self.core[0].cure
        if flexible := [job.cure for job in self.core if job.cure.flexible]:
            ready = Counter((job.cure.minutes, job.cure.most_minutes) for job in self.loose if job.earliest <= start)
            longer = sorted({needs for needs, _ in ready if any(cure.allows(needs) for cure in flexible)})
            longer.sort(key=lambda minutes: -sum(count for (a, b), count in ready.items() if a <= minutes <= b))
            lengths |= dict.fromkeys(longer[:LENGTHS_TRIED])
        return [each for each in lengths if calendar.autoclave_free_from(autoclave, start, lead.lasting(each)) == start]

    def start_in(self, calendar: ResourceCalendar, autoclave: Autoclave) -> int:
        """The first start with enough ready to fill the load, unless waiting for that would make the core late."""
        name = autoclave.name
        firsts = {job: start for job in self.core if (start := job.first_start(calendar, name)) < NEVER}
        if not firsts:
            return NEVER
        lead, soonest = next(iter(firsts.items()))
        deadline = min(job.latest for job, start in firsts.items() if job is lead or start <= job.latest)
        moments = sorted({start for start in firsts.values() if soonest < start <= deadline})
        if all(job.cure.laid_up is None or job.cure.step.out_minutes is None for job in firsts):
            enough = ENOUGH_BEDS * autoclave.area_mm2 * calendar.timing.plant.settings.max_area_share
            moments += self._arrivals(name, max([soonest, *moments]), deadline, enough)
        for moment in reversed(moments):
            if (start := lead.first_start(calendar, name, moment)) <= deadline:
                return start
        return soonest

    def _arrivals(self, autoclave: str, after: int, deadline: int, enough: float) -> list[int]:
        """The moments at which more orders become ready, up to the one that brings their area to `enough`."""
        if deadline <= after:
            return []
        moments = [after]
        area = sum(job.area / job.cure.step.parts_per_tool for job in self.core)
        for job in sorted(self.top_up(autoclave, after), key=lambda job: job.earliest):
            if area >= enough or job.earliest > deadline:
                break
            area += job.area / job.cure.step.parts_per_tool
            if job.earliest > moments[-1]:
                moments.append(job.earliest)
        return moments[1:]

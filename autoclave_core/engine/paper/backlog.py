"""What is booked so far, and the loose orders still to plan."""

from bisect import bisect_left, insort
from collections import defaultdict
from operator import attrgetter, itemgetter

from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.paper.jobs import Job
from autoclave_core.engine.scheduling.booking import Booking
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing

# Orders whose turns are this close are equally pressed for time, so priority decides which leads the next load.
SAME_TURN_MINUTES = 12 * 60

_rank = attrgetter("rank")


class Backlog:
    """An order has one cure in play at a time: booking it brings up the next."""

    def __init__(self, timing: Timing, jobs: dict[int, Job]) -> None:
        self.timing = timing
        self.jobs = jobs
        self.calendar = ResourceCalendar(timing)
        self.bookings: list[Booking] = []
        self.booked: set[int] = set()  # cures, by index
        self.loose: dict[str, list[Job]] = defaultdict(list)  # by program, the most urgent first
        self._turns: dict[Job, int] = {}
        self._queue: list[tuple[int, int, Job]] = []  # the loose jobs by turn, then rank
        self._waiting: dict[str, list[Job]] = defaultdict(list)  # by the tool that they wait for

    def first_loose(self) -> Job | None:
        """The most urgent of those whose turn has come."""
        if not self._queue:
            return None
        in_turn = bisect_left(self._queue, (self._queue[0][0] + SAME_TURN_MINUTES,))
        return min(self._queue[:in_turn], key=itemgetter(1))[2]

    def loosen(self, job: Job) -> None:
        if job.cure.index not in self.booked and job not in self._turns:
            self._turns[job] = _turn(job)
            insort(self._queue, (self._turns[job], job.rank, job))
            insort(self.loose[job.cure.program], job, key=_rank)

    def postpone(self, job: Job, earliest: int) -> bool:
        """Note that the job cannot start before this, and say whether that has lost it its turn."""
        self.set_aside(job)
        job.earliest = earliest
        self.loosen(job)
        return self.first_loose() is not job

    def set_aside(self, job: Job) -> list[str]:
        """Take a job out of play. It is looked at again if one of the tools returned is released."""
        self._take(job)
        awaited: list[str] = []
        for each in job.of_set or [job]:
            names = dict.fromkeys(tool.name for tools in each.tools.values() for tool in tools)
            awaited += (
                name for name in names if self._held_open(name) and not self.calendar.open_hold(each.cure, name)
            )
        for name in awaited:
            self._waiting[name].append(job)
        return awaited

    def book(self, booking: Booking) -> None:
        self.bookings.append(booking)
        for assignment, times in zip(booking.assignments, self.calendar.book(booking), strict=True):
            cure = assignment.cure
            self.booked.add(cure.index)
            if job := self.jobs.get(cure.index):
                self._take(job)
            if cure.closes and (cure.under_way or not cure.opens):
                self._release(assignment.tool)
            if not cure.last and (following := self.jobs.get(cure.index + 1)):
                following.ready = times.finishes + self.timing.transfer
                if not cure.closes:
                    following.keep_to(assignment.tool)
                self._bring_up(following)

    def _release(self, tool: str) -> None:
        for job in self._waiting.pop(tool, []):
            self._bring_up(job)

    def _bring_up(self, job: Job) -> None:
        self._take(job)
        job.earliest = self.timing.start_after(job.cure.before, job.ready)
        self.loosen(job)

    def _held_open(self, tool: str) -> bool:
        return any(end >= NEVER for _, end in self.calendar.holds.get(tool, [])[-1:])

    def _take(self, job: Job) -> None:
        if (turn := self._turns.pop(job, None)) is not None:
            del self._queue[bisect_left(self._queue, (turn, job.rank))]
            jobs = self.loose[job.cure.program]
            del jobs[bisect_left(jobs, job.rank, key=_rank)]


def _turn(job: Job) -> int:
    """When the job needs a load of its own, if none has taken it by then."""
    if job.pressing:
        return -NEVER
    if job.strands_tool:
        return NEVER
    # A part between two cures keeps its tool from everyone else, so it does not wait.
    return max(job.earliest, job.latest) if job.cure.opens else job.earliest

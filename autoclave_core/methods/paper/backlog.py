"""What is booked so far, and the loose orders still to plan."""

from bisect import bisect_left, insort
from collections import defaultdict
from operator import attrgetter

from autoclave_core.methods.booking import Booking
from autoclave_core.methods.diary import Diary
from autoclave_core.methods.paper.jobs import Job
from autoclave_core.methods.timing import Timing
from autoclave_core.model.clock import NEVER

_rank = attrgetter("rank")


class Backlog:
    """An order has one cure in play at a time: booking it brings up the next."""

    def __init__(self, timing: Timing, jobs: dict[int, Job]) -> None:
        self.timing, self.jobs = timing, jobs
        self.diary = Diary(timing)
        self.bookings: list[Booking] = []
        self.starts: dict[int, int] = {}  # of booked cures, by index
        self.loose: dict[str, list[Job]] = defaultdict(list)  # by program, the most urgent first
        self._waiting: dict[str, list[Job]] = defaultdict(list)  # by the tool that they wait for
        for job in jobs.values():
            if job.cure.first:
                job.ready = timing.ready(job.cure.order)

    def most_urgent(self) -> Job | None:
        return min((jobs[0] for jobs in self.loose.values() if jobs), key=_rank, default=None)

    def loosen(self, job: Job) -> None:
        if job.cure.index not in self.starts:
            self._take(job)
            insort(self.loose[job.cure.program], job, key=_rank)

    def set_aside(self, job: Job) -> list[str]:
        """Take a job that has no start out of play, until one of the tools returned, if any, is released."""
        self._take(job)
        names = dict.fromkeys(tool.name for tools in job.tools.values() for tool in tools)
        awaited = [name for name in names if self._held_open(name) and not self.diary.open_hold(job.cure, name)]
        for name in awaited:
            self._waiting[name].append(job)
        return awaited

    def book(self, booking: Booking) -> None:
        self.bookings.append(booking)
        self.diary.book_load(booking.autoclave, booking.start, booking.end)
        for seat in booking.seats:
            cure = seat.cure
            self.diary.book_tool(cure, seat.tool, booking.start)
            self.starts[cure.index] = booking.start
            if job := self.jobs.get(cure.index):
                self._take(job)
            if cure.closes:
                for waiting in self._waiting.pop(seat.tool, []):
                    self.loosen(waiting)
            if not cure.last and (following := self.jobs.get(cure.index + 1)):
                following.ready = self.timing.around(cure, booking.start).finishes + self.timing.transfer
                following.earliest = self.timing.start_after(following.cure.before, following.ready)
                if not cure.closes:
                    following.keep_to(seat.tool)
                self.loosen(following)

    def _held_open(self, tool: str) -> bool:
        holds = self.diary.holds.get(tool)
        return bool(holds) and holds[-1][1] >= NEVER if holds else False

    def _take(self, job: Job) -> None:
        jobs = self.loose[job.cure.program]
        position = bisect_left(jobs, job.rank, key=_rank)
        if jobs[position : position + 1] == [job]:
            del jobs[position]

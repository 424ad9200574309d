"""The decision log: each thing the method does, as a row that an engineer can read."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_minute, to_moment
from autoclave_core.engine.model.plan import Decision, Plan
from autoclave_core.engine.paper.backlog import Backlog
from autoclave_core.engine.paper.jobs import Job
from autoclave_core.engine.paper.matching import Match
from autoclave_core.engine.paper.proposal import Proposal
from autoclave_core.engine.paper.trial import Trial, paper_step
from autoclave_core.engine.scheduling.booking import Booking
from autoclave_core.messages import Message

# A proposal may hold thousands of loose orders. Of those not ready, and of the rest, this many drops get a row each.
MOST_LISTED = 25


class _LogRow(NamedTuple):
    round: int
    paper_step: str
    action: str
    detail: str
    order: str | None
    package: str | None
    autoclave: str | None


class Log:
    """Round 0 is the matching; each later round takes up one package or loose order."""

    def __init__(self, keep: bool) -> None:
        self.keep = keep
        self.most_listed = MOST_LISTED if keep else 0
        self._rows: list[_LogRow] = []
        self._round = 0
        self._package: str | None = None
        self._loads: dict[int, tuple[str, int]] = {}  # autoclave and start, by round

    def matched(self, matches: Sequence[Match], loose: Sequence[Job]) -> None:
        if not self.keep:
            return
        for match in matches:
            self._package = match.package.name
            autoclave = match.package.autoclave
            for job, place in match.places.items():
                self._add("1", "matched", Message("paper.matched", part=place.part), job, autoclave)
            if match.missing:
                self._add("1", "incomplete", Message("paper.incomplete", parts=match.missing), None, autoclave)
        self._package = None
        for job in loose:
            self._add("1", "loose", Message("paper.loose", part=job.cure.order.part), job)
        for position, job in enumerate(loose, 1):
            urgency = {"priority": job.cure.order.priority, "latest": to_moment(job.latest)}
            self._add("2", "sorted", Message("paper.sorted", position=position, total=len(loose), **urgency), job)

    def waits(self, job: Job) -> None:
        self._round = self._round + 1
        self._package = None
        self._add("5", "waits", Message("paper.waits", earliest=to_moment(job.earliest)), job)

    def proposed(self, proposal: Proposal, starts: Mapping[str, int]) -> None:
        self._round += 1
        self._package = proposal.package
        lead = proposal.core[0]
        code = "paper.package_proposed" if proposal.package else "paper.loose_proposed"
        others = len(proposal.loose) - (proposal.package is None)
        detail = Message(code, package=proposal.package, program=lead.cure.program, others=others)
        self._add("3", "proposed", detail, lead)
        for autoclave, start in starts.items():
            if start < NEVER:
                self._add(
                    "4.1",
                    "timed",
                    Message("paper.timed", start=to_moment(start), end=to_moment(start + lead.cure.minutes)),
                    None,
                    autoclave,
                )
            else:
                self._add("4.1", "no start", Message("paper.no_start"), None, autoclave)

    def unworkable(self, job: Job, awaited: Sequence[str]) -> None:
        if awaited:
            self._add("5", "waits", Message("paper.waits_for_tool", tools=awaited), job)
        else:
            self._add("5", "given up", Message("paper.given_up"), job)

    def booked(self, proposal: Proposal, trial: Trial, booking: Booking, rivals: int) -> None:
        if not self.keep:
            return
        autoclave = booking.autoclave
        self._loads[self._round] = (autoclave, booking.start)
        for job in trial.assigned:
            if proposal.package and job not in proposal.core:
                self._add("3", "topped up", Message("paper.topped_up"), job, autoclave)
        for job, obstacle in trial.dropped.items():
            detail = Message("paper.trouble", trouble=obstacle.detail)
            self._add(paper_step(obstacle), "dropped", detail, job, autoclave)
        if trial.dropped_unlisted:
            self._add("4.4", "more", Message("paper.more", orders=trial.dropped_unlisted), None)
        self._add("5", "chosen", _ground_for_choice(proposal, rivals), None, autoclave)
        jobs = {job.cure: job for job in trial.assigned}
        for each in booking.assignments:
            detail = Message("paper.booked", step=each.cure.step.number, tool=each.tool, layer=each.layer)
            self._add("7", "booked", detail, jobs[each.cure], autoclave)

    def made_room(self, bookings: Sequence[Booking], backlog: Backlog) -> None:
        """Add a round for each cure that these loads have and the method's own steps left out."""
        self._package = None
        for booking in bookings:
            for each in booking.assignments:
                if each.cure.index not in backlog.booked:
                    self._round += 1
                    self._loads[self._round] = (booking.autoclave, booking.start)
                    detail = Message("paper.made_room", tool=each.tool, layer=each.layer)
                    self._add("7", "booked", detail, backlog.jobs[each.cure.index], booking.autoclave)

    def loosened(self, job: Job, step_number: str) -> None:
        self._add(step_number, "loose", Message("paper.loosened"), job)

    def decisions(self, plan: Plan) -> Iterator[Decision]:
        """The rows with their loads' final names, and what was left at the end."""
        names = {(load.autoclave, to_minute(load.start)): load.name for load in plan.loads}
        loads = {number: (slot[0], names[slot]) for number, slot in self._loads.items()}
        for row in sorted(self._rows, key=lambda row: (row.round, row.paper_step)):
            autoclave, load = loads.get(row.round, (None, None))
            yield Decision(*row, load if row.autoclave in (None, autoclave) else None)
        last = self._round + 1
        for cure in plan.unplanned:
            yield Decision(last, "8", "unplanned", cure.detail, cure.order)
        counts = {"loads": len(plan.loads), "planned": len(plan.placements), "unplanned": len(plan.unplanned)}
        yield Decision(last, "8", "finished", Message("paper.finished", **counts))

    def _add(self, step_number: str, action: str, detail: str, job: Job | None, autoclave: str | None = None) -> None:
        if self.keep:
            order = job.cure.order.name if job else None
            self._rows.append(_LogRow(self._round, step_number, action, detail, order, self._package, autoclave))


def _ground_for_choice(proposal: Proposal, rivals: int) -> str:
    if proposal.package:
        return Message("paper.own_autoclave")
    if len(proposal.autoclaves) == 1:
        return Message("paper.only_candidate")
    if proposal.core[0].cure.step.autoclaves:
        return Message("paper.most_preferred", autoclaves=proposal.autoclaves)
    return Message("paper.most_parts" if rivals else "paper.earliest")

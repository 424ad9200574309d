"""The decision log: each thing the method does, as a row that an engineer can read."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, stamp, to_minute
from autoclave_core.engine.model.plan import Decision, Plan
from autoclave_core.engine.paper.jobs import Job
from autoclave_core.engine.paper.matching import Match
from autoclave_core.engine.paper.proposal import Proposal
from autoclave_core.engine.paper.trial import Trial
from autoclave_core.engine.scheduling.booking import Booking

# A proposal may hold thousands of loose orders. Of those not ready, and of the rest, this many drops get a row each.
MOST_LISTED = 25


class _Row(NamedTuple):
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
        self._rows: list[_Row] = []
        self._round = 0
        self._package: str | None = None
        self._loads: dict[int, tuple[str, int]] = {}  # autoclave and start, by round

    def matched(self, matches: Sequence[Match], loose: Sequence[Job]) -> None:
        if not self.keep:
            return
        for match in matches:
            self._package, autoclave = match.package.name, match.package.autoclave
            for job, place in match.places.items():
                self._add("1", "matched", f"It fills the place of part {place.part}.", job, autoclave)
            if match.missing:
                self._add(
                    "1", "incomplete", f"No order fills the place of {', '.join(match.missing)}.", None, autoclave
                )
        self._package = None
        for job in loose:
            self._add("1", "loose", f"No fixed package takes this order for part {job.cure.order.part}.", job)
        for position, job in enumerate(loose, 1):
            urgency = f"priority {job.cure.order.priority}, to start by {stamp(job.latest)}"
            self._add("2", "sorted", f"Number {position} of {len(loose)}: {urgency}.", job)

    def waits(self, job: Job) -> None:
        self._round, self._package = self._round + 1, None
        self._add("5", "waits", f"No autoclave and tool are both free for it before {stamp(job.earliest)}.", job)

    def proposed(self, proposal: Proposal, starts: Mapping[str, int]) -> None:
        self._round += 1
        self._package, lead = proposal.package, proposal.core[0]
        core = f"Package {proposal.package}, led by this order," if proposal.package else "This first loose order"
        others = len(proposal.loose) - (proposal.package is None)
        detail = f"{core} is put forward. Loose orders of program {lead.cure.program} that might join: {others}."
        self._add("3", "proposed", detail, lead)
        for autoclave, start in starts.items():
            if start < NEVER:
                self._add(
                    "4.1", "timed", f"From {stamp(start)} to {stamp(start + lead.cure.minutes)}.", None, autoclave
                )
            else:
                self._add("4.1", "no start", "No gap suits it and its tools.", None, autoclave)

    def unworkable(self, job: Job, awaited: Sequence[str]) -> None:
        if awaited:
            self._add("5", "waits", f"It is tried again when tool {' or '.join(awaited)} is released.", job)
        else:
            self._add("5", "given up", "No autoclave has a start for it.", job)

    def booked(self, proposal: Proposal, trial: Trial, booking: Booking, rivals: int) -> None:
        if not self.keep:
            return
        autoclave = booking.autoclave
        self._loads[self._round] = (autoclave, booking.start)
        for job in trial.assigned.values():
            if proposal.package and job not in proposal.core:
                self._add("3", "topped up", "This loose order joins the package.", job, autoclave)
        for job, refusal in trial.dropped.items():
            self._add(refusal.paper_step, "dropped", refusal.detail, job, autoclave)
        if trial.dropped_unlisted:
            self._add("4.4", "more", f"Orders dropped at any step but not listed: {trial.dropped_unlisted}.", None)
        self._add("5", "chosen", _ground_for_choice(proposal, rivals), None, autoclave)
        for assignment in booking.assignments:
            detail = f"Step {assignment.cure.step.number}, on tool {assignment.tool}, on layer {assignment.layer}."
            self._add("7", "booked", detail, trial.assigned[assignment.tool], autoclave)

    def loosened(self, job: Job, paper_step: str) -> None:
        self._add(paper_step, "loose", "It leaves its package and joins the loose orders.", job)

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
        counts = f"Loads: {len(plan.loads)}; cures planned: {len(plan.placements)}; unplanned: {len(plan.unplanned)}"
        yield Decision(last, "8", "finished", f"Nothing is left to propose. {counts}.")

    def _add(self, paper_step: str, action: str, detail: str, job: Job | None, autoclave: str | None = None) -> None:
        if self.keep:
            order = job.cure.order.name if job else None
            self._rows.append(_Row(self._round, paper_step, action, detail, order, self._package, autoclave))


def _ground_for_choice(proposal: Proposal, rivals: int) -> str:
    if proposal.package:
        return "It is the package's own autoclave."
    if len(proposal.autoclaves) == 1:
        return "It is the only candidate."
    if proposal.core[0].cure.step.autoclaves:
        return f"It is the most preferred of {', '.join(proposal.autoclaves)}."
    return "No candidate that starts as early takes more parts." if rivals else "It has the earliest start."

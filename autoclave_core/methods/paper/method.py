"""The paper's eight steps."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from autoclave_core.methods.booking import Booking, Reason, assemble
from autoclave_core.methods.cures import Cure, cures_of
from autoclave_core.methods.paper.backlog import Backlog
from autoclave_core.methods.paper.jobs import Job, jobs_of
from autoclave_core.methods.paper.matching import match_packages
from autoclave_core.methods.paper.precedent import kept_bookings
from autoclave_core.methods.paper.reasons import why_no_start
from autoclave_core.methods.paper.trial import Trial
from autoclave_core.methods.prospects import Prospect, prospects
from autoclave_core.methods.request import Precedent
from autoclave_core.methods.timing import Timing
from autoclave_core.model.clock import NEVER
from autoclave_core.model.plan import Plan
from autoclave_core.model.plant import Plant


@dataclass(frozen=True)
class PaperResult:
    bookings: list[Booking]
    packaged: list[tuple[int, ...]]  # the cures of each fixed package that went into one load, by index
    why: Callable[[Cure], Reason]


def plan_by_paper(plant: Plant, precedent: Precedent | None = None) -> Plan:
    timing, cures = Timing(plant), cures_of(plant)
    result = run_paper(timing, cures, prospects(timing, cures), precedent)
    return assemble(timing, cures, result.bookings, result.why)


def run_paper(
    timing: Timing,
    cures: Sequence[Cure],
    prospects: Sequence[Prospect],
    precedent: Precedent | None = None,
    keep_log: bool = True,
    give_up: Callable[[], bool] | None = None,
) -> PaperResult:
    plant = timing.plant
    jobs = jobs_of(timing, cures, prospects, precedent.promised if precedent else ())
    backlog = Backlog(timing, jobs)
    for booking in kept_bookings(precedent, cures) if precedent else ():
        backlog.book(booking)
    firsts = [job for job in jobs.values() if job.cure.first and job.cure.index not in backlog.starts]
    matched, loose = match_packages(plant.packages, firsts)
    matches = deque(matched)
    for job in loose:
        backlog.loosen(job)
    packaged = []
    while not (give_up and give_up()):
        lead = backlog.most_urgent()
        if matches and not (lead and lead.pressing and lead.rank < matches[0].jobs[0].rank):
            match = matches.popleft()
            trial = _test(backlog, match.jobs, match.package.autoclave)
            if trial:
                backlog.book(trial.booking())
                packaged.append(tuple(job.cure.index for job in match.jobs if job.cure.index in backlog.starts))
            for job in match.jobs:
                backlog.loosen(job)
        elif lead:
            if trial := next(filter(None, (_test(backlog, [lead], name) for name in lead.tools)), None):
                backlog.book(trial.booking())
            else:
                backlog.set_aside(lead)
        else:
            break
    return PaperResult(
        backlog.bookings,
        packaged,
        lambda cure: prospects[cure.index].never or why_no_start(backlog.diary, jobs[cure.index]),
    )


def _test(backlog: Backlog, core: list[Job], name: str) -> Trial | None:
    diary = backlog.diary
    starts = [min(diary.first_start(job.cure, tool.name, name, job.ready) for tool in job.tools[name]) for job in core]
    start = max((start for start in starts if start < NEVER), default=None)
    if start is None:
        return None
    trial = Trial(diary, backlog.timing.plant.autoclaves[name], start)
    trial.fill(core)
    trial.fill([job for job in backlog.loose[core[0].cure.program] if job.earliest <= start and job not in core])
    return trial

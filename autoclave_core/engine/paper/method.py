"""The paper's eight steps. docs/paper-method.md gives each reading of its text, and why."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.paper.backlog import Backlog
from autoclave_core.engine.paper.crew_room import with_crew_room
from autoclave_core.engine.paper.jobs import Job, jobs_of
from autoclave_core.engine.paper.log import Log
from autoclave_core.engine.paper.matching import Match, match_packages
from autoclave_core.engine.paper.proposal import Proposal
from autoclave_core.engine.paper.trial import Trial
from autoclave_core.engine.scheduling.booking import Booking, assemble
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, feasibility_of
from autoclave_core.engine.scheduling.no_start import why_no_start, why_not_first
from autoclave_core.engine.scheduling.pins import kept_bookings
from autoclave_core.engine.scheduling.request import WarmStart
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.sets import set_reason, why_no_common_start
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message

RETRY_MINUTES = 60  # for a set or parts on one tool, where a start suits one of them but not all
# A cure that could run alone, and now finds these in use
_BUSY = {"autoclave_unavailable": "autoclave_busy", "tool_unavailable": "tool_busy"}


@dataclass(frozen=True)
class PaperResult:
    bookings: list[Booking]
    packaged: list[tuple[int, ...]]  # the cures of each fixed package that went into its load, by index
    why: Callable[[Cure], Reason]  # for an order's first unplanned cure
    log: Log


def plan_by_paper(plant: Plant, warm_start: WarmStart | None = None) -> Plan:
    timing = Timing(plant, warm_start)
    cures = timing.cures()
    result = run_paper(timing, cures, feasibility_of(timing, cures), warm_start)
    plan = assemble(timing, cures, result.bookings, result.why)
    return replace(plan, method="paper", decisions=tuple(result.log.decisions(plan)))


def run_paper(
    timing: Timing,
    cures: Sequence[Cure],
    feasibility: Sequence[CureFeasibility],
    warm_start: WarmStart | None = None,
    keep_log: bool = True,
    give_up: Callable[[], bool] | None = None,
) -> PaperResult:
    """`give_up` is asked before each round; once it says yes, what is booked by then is the result."""
    jobs = jobs_of(timing, cures, feasibility, warm_start.promised if warm_start else ())
    backlog = Backlog(timing, jobs)
    log = Log(keep_log)
    for booking in kept_bookings(timing, warm_start, cures) if warm_start else ():
        backlog.book(booking)

    matches = _match_and_sort(backlog, log)
    packaged = []
    # Step 8: go round until nothing is left to propose.
    while ((lead := backlog.first_loose()) or matches) and not (give_up and give_up()):
        if lead is None or (matches and not (lead.pressing and lead.rank < matches[0].lead.rank)):
            if together := _plan_package(backlog, log, matches.popleft()):
                packaged.append(together)
        else:
            _plan_loose(backlog, log, lead)

    bookings = backlog.bookings
    if not (matches or backlog.first_loose()):  # it was not cut short
        bookings = with_crew_room(
            timing, cures, feasibility, bookings, warm_start.pinned if warm_start else frozenset()
        )
    if bookings is not backlog.bookings:
        backlog.calendar = ResourceCalendar(timing, bookings)
        log.made_room(bookings, backlog)

    def why(cure: Cure) -> Reason:
        return feasibility[cure.index].never or _why_left_over(backlog, jobs[cure.index])

    return PaperResult(bookings, packaged, why, log)


def _why_left_over(backlog: Backlog, job: Job) -> Reason:
    timing = backlog.timing
    if job.of_set:
        cause = why_no_common_start(backlog.calendar, [each.member for each in job.of_set])
        return set_reason(job.cure, [each.cure for each in job.of_set], cause or Message("plan.set_not_placed"))
    fits = job.member.fits
    if own_reason := why_not_first(timing, job.cure, fits, job.ready):
        return own_reason
    code, detail = why_no_start(backlog.calendar, job.cure, fits, job.ready)
    if code == "horizon":
        finish = to_moment(job.ready - timing.transfer)
        end = to_moment(timing.end)
        return Reason("earlier_cure_late", Message("plan.earlier_cure_late", finish=finish, end=end))
    return Reason(_BUSY.get(code, code), detail)


def _match_and_sort(backlog: Backlog, log: Log) -> deque[Match]:
    """Steps 1 and 2."""
    firsts = [job for job in backlog.jobs.values() if job.cure.first and job.cure.index not in backlog.booked]
    matches, loose = match_packages(backlog.timing.plant.packages, firsts)
    for job in loose:
        backlog.loosen(job)
    log.matched(matches, loose)
    return deque(matches)


def _plan_package(backlog: Backlog, log: Log, match: Match) -> tuple[int, ...]:
    """Step 3 for a fixed package, on its own autoclave. Returns its cures that were loaded; the rest go loose."""
    # An order may have been booked already, with another of its set.
    places = {
        job: place for job, place in match.places.items() if not job.of_set or job.cure.index not in backlog.booked
    }
    if not places:
        return ()
    match = replace(match, places=places)
    for job, place in match.places.items():
        if place.tool:
            job.prefer(place.tool)
    package = match.package
    loose = backlog.loose[match.lead.cure.program]
    workable = _test_choose_and_book(backlog, log, Proposal([*match.places], loose, [package.autoclave], package.name))
    for job in match.places:
        if job.cure.index not in backlog.booked:
            backlog.loosen(job)
            log.loosened(job, "7" if workable else "5")
    return tuple(job.cure.index for job in match.places if job.cure.index in backlog.booked)


def _plan_loose(backlog: Backlog, log: Log, lead: Job) -> None:
    """Step 3 for the first loose order, with all others of its program."""
    firsts = {autoclave: lead.first_start(backlog.calendar, autoclave) for autoclave in lead.tools}
    soonest = min(firsts.values(), default=NEVER)
    if lead.earliest < soonest < NEVER and backlog.postpone(lead, soonest):
        log.waits(lead)
        return
    # The candidates are the autoclaves that keep it on time; failing that, those that take it soonest.
    candidates = [autoclave for autoclave, start in firsts.items() if start <= max(lead.latest, soonest) < NEVER]
    _test_choose_and_book(backlog, log, Proposal([lead], backlog.loose[lead.cure.program], candidates))
    if lead.cure.index not in backlog.booked:
        if (lead.lying_with or lead.of_set) and soonest < NEVER:
            backlog.postpone(lead, soonest + RETRY_MINUTES)
        else:
            log.unworkable(lead, backlog.set_aside(lead))


def _test_choose_and_book(backlog: Backlog, log: Log, proposal: Proposal) -> bool:
    """Steps 4 to 7. False if no candidate autoclave has a start for the proposal."""
    calendar = backlog.calendar
    autoclaves = backlog.timing.plant.autoclaves

    # Step 4.1. Preference and start come first in step 5, so only the autoclaves that win on both get a trial.
    starts: dict[str, int] = {}
    for name in proposal.autoclaves:
        if proposal.preference(name) and min(starts.values()) < NEVER:
            break
        starts[name] = proposal.start_in(calendar, autoclaves[name])
    log.proposed(proposal, starts)
    start = min(starts.values(), default=NEVER)
    if start >= NEVER:
        return False

    # Steps 4.2 to 4.4, and 6: crews and tools, packing, ports and thermocouples, then part limit and area threshold.
    trials = [
        Trial(calendar, autoclaves[name], proposal.core[0].cure.program, start, minutes)
        for name in starts
        if starts[name] == start
        for minutes in proposal.lengths(calendar, name, start)
    ]
    for trial in trials:
        trial.fill(proposal.core, most_listed=len(proposal.core))
        if trial.assigned:
            trial.fill(proposal.top_up(trial.load.autoclave.name, start), log.most_listed)
    trials = [trial for trial in trials if trial.has_its_length and any(job in trial.assigned for job in proposal.core)]
    if not trials:
        return False

    # Step 5: the most parts. The paper stops there; the cheaper and smaller autoclave settles what is still tied.
    chosen = min(trials, key=_rank_of_trial)

    # Step 7.
    booking = chosen.booking()
    log.booked(proposal, chosen, booking, rivals=len(trials) - 1)
    backlog.book(booking)
    return True


def _rank_of_trial(trial: Trial) -> tuple[float, ...]:
    autoclave = trial.load.autoclave
    return -len(trial.assigned), autoclave.cost_of(trial.load.minutes), autoclave.area_mm2

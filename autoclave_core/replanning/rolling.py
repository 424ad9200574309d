"""The plant as it stands at a later moment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Actual, Order, Plant
from autoclave_core.engine.model.production import Finding, MadePiece, PastCure
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.io.plant.reader import with_settings
from autoclave_core.messages import Message
from autoclave_core.replanning.actuals.contents import Attempt, Contents
from autoclave_core.replanning.actuals.late_news import NO_LOAD, restarted, with_late_news, with_loose_scraps
from autoclave_core.replanning.actuals.replay import Replay
from autoclave_core.replanning.actuals.reports import PieceNames, Report, reports_of
from autoclave_core.replanning.actuals.timetable import Run, runs_of
from autoclave_core.replanning.findings import with_findings, without_tool_clashes
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.past import with_steps
from autoclave_core.replanning.shop_at import plant_at

REMEMBERED = timedelta(days=14)  # for how long news of a cure may still come


@dataclass(frozen=True)
class Roll:
    """The rolled plant, and the loads and steps that began on the way there, as they really ran."""

    plant: Plant
    ran: Plan


def roll_forward(
    plan: Plan,
    moment: datetime | str,
    *,
    horizon_end: datetime | str | None = None,
    actuals: Iterable[Actual] | None = None,
) -> Plant:
    """The plan's plant at `moment`. Every step begun by then runs as planned, but for what the `actuals` say.

    They default to the plant's own. The result's `warnings` name work that cannot have been done as planned.
    The horizon keeps its end unless `horizon_end` gives another; once that end is reached, it keeps its length.
    """
    return roll(plan, parse_moment(moment), horizon_end, plan.plant.actuals if actuals is None else actuals).plant


def roll(plan: Plan, moment: datetime, horizon_end: datetime | str | None, actuals: Iterable[Actual] | None) -> Roll:
    """Roll as `roll_forward` does. Here `actuals=None` means that nobody has said what ran, which is a warning."""
    end = _new_end(plan.plant, moment, horizon_end)
    validate(plan.plant)
    names = PieceNames(plan.plant)
    rows = tuple(actuals or ())
    plan, scraps = with_loose_scraps(plan, [row for row in rows if row.load in NO_LOAD], names)
    reports = reports_of(plan, moment, [row for row in rows if row.load not in NO_LOAD], names)
    is_whole_log = _is_whole_log(reports)
    plan, late_news = with_late_news(plan, reports, names, is_whole_log)
    is_stale = bool(rows) and not (scraps or late_news) and all(map(_is_known, reports))
    runs, doubts = runs_of(plan, moment, _of_today(reports, plan, moment), names, is_whole_log)
    contents = Contents(plan, runs, names)
    plan, attempts = _after_scraps(plan, contents.attempts)
    timing = Timing(plan.plant)
    replay = Replay(timing, plan, moment, attempts)
    as_run = replay.plan(runs)
    rolled = plant_at(timing, as_run, moment, end, replay.remade)
    for order in rolled.orders.values():
        if order.tool and order.tool not in rolled.tools:
            raise InputError(Message("replan.roll_lacks_tool", order=order.name, tool=order.tool, moment=moment))
    rolled, clashes = without_tool_clashes(rolled)
    cures = [_past_cure(each, replay) for each in contents.attempts if replay.has_happened(each)]
    findings = [
        *scraps,
        *late_news,
        *doubts,
        *contents.findings,
        *replay.findings,
        *clashes,
        *_setbacks(contents.attempts),
    ]
    findings += _silence(runs, reports, has_feed=actuals is not None, is_stale=is_stale)
    rolled = replace(
        _remembering(rolled, plan.plant, cures, reports),
        orders={name: _known_since(order, plan.plant) for name, order in rolled.orders.items()},
        downtime=tuple(period for period in rolled.downtime if period.end > moment),
        next_up=tuple(dict.fromkeys(step.order for step in sorted(plan.steps, key=lambda step: step.start))),
        notes=(),
    )
    return Roll(with_findings(rolled, findings), _before(as_run, moment))


def _new_end(plant: Plant, start: datetime, horizon_end: datetime | str | None) -> datetime:
    settings = plant.settings
    if start < settings.horizon_start:
        raise InputError(Message("replan.roll_back", moment=start, start=settings.horizon_start))
    if horizon_end is not None:
        end = parse_moment(horizon_end)
    elif start < settings.horizon_end:
        end = settings.horizon_end
    else:
        end = start + (settings.horizon_end - settings.horizon_start)
    if end <= start:
        raise InputError(Message("replan.ends_first", start=start, end=end))
    # This refuses a horizon that could not be read back from files.
    return with_settings(plant, {"horizon_start": start, "horizon_end": end}).settings.horizon_end


def _is_whole_log(reports: Sequence[Report]) -> bool:
    """Whether the actuals are the run log of our autoclaves, so that a load which they lack did not run."""
    if not all(report.has_own_number for report in reports if not report.is_history):
        return False
    return any(report.has_own_number and (report.planned or report.is_history) for report in reports)


def _is_known(report: Report) -> bool:
    """Whether the report is of a run before the horizon, and does not confirm it for the first time."""
    confirms = bool(report.past) and report.past[0].run is None and report.outcome is not None
    return report.is_history and not confirms


def _of_today(reports: Sequence[Report], plan: Plan, moment: datetime) -> list[Report]:
    """Return the reports of runs since the horizon's start. An earlier plan's load that began only since is one."""
    today = [report for report in reports if not report.is_history]
    for report in reports:
        if report.past and report.start and plan.plant.settings.horizon_start <= report.start < moment:
            first = report.past[0]
            rows = [Actual(report.name, "ran", order=cure.order) for cure in report.past if cure.outcome != "scrapped"]
            today.append(replace(report, rows=(*report.rows, *rows), autoclave=report.autoclave or first.autoclave))
    return today


def _after_scraps(plan: Plan, attempts: Sequence[Attempt]) -> tuple[Plan, list[Attempt]]:
    """Return the plan and attempts to replay. For a piece that was scrapped and cured anew, only the new one counts."""
    kept: list[Attempt] = []
    for attempt in attempts:
        is_remake = any(each.order == attempt.order and each.outcome == "scrapped" for each in kept)
        if is_remake and attempt.is_named:
            plan = restarted(plan, attempt.order)
            kept = [each for each in kept if each.order != attempt.order]
        kept.append(attempt)
    return plan, kept


def _past_cure(attempt: Attempt, replay: Replay) -> PastCure:
    load = attempt.run.load
    report = attempt.run.report
    return PastCure(
        attempt.order,
        attempt.step,
        attempt.outcome,
        load.name,
        load.autoclave,
        load.start,
        load.end,
        run=report.name if report and report.outcome else None,
        tool=attempt.tool,
        laid_up=replay.laid_up(attempt),
    )


def _remembering(rolled: Plant, before: Plant, cures: Sequence[PastCure], reports: Sequence[Report]) -> Plant:
    """Return the rolled plant with the pieces that were finished and the cures that there were."""
    finished = [order for name, order in before.orders.items() if name not in rolled.orders]
    pieces = {piece.name: piece for piece in before.made_pieces if piece.name not in before.orders}
    pieces |= {each.name: MadePiece(each.name, each.part, each.priority, each.due, each.weight) for each in finished}
    made = [name for name in dict.fromkeys((*before.made_orders, *before.orders)) if name not in rolled.orders]
    since = rolled.settings.horizon_start - REMEMBERED
    in_the_news = {cure.load for report in reports for cure in report.past}
    ours = {*rolled.orders, *made}
    past = [
        cure
        for cure in before.past_cures
        if cure.end >= since or cure.load in in_the_news or (cure.outcome != "ran" and cure.order in ours)
    ]
    remembered = ours | {cure.order for cure in past}
    return replace(
        rolled,
        made_orders=tuple(made),
        made_pieces=tuple(piece for name, piece in pieces.items() if name in remembered),
        past_cures=(*past, *cures),
    )


def _known_since(order: Order, before: Plant) -> Order:
    return order if order.known_since else replace(order, known_since=before.settings.horizon_start)


def _setbacks(attempts: Sequence[Attempt]) -> Iterator[Finding]:
    """Yield a finding for each load and mishap."""
    orders: dict[tuple[str, str], list[str]] = {}
    for attempt in attempts:
        if attempt.outcome != "ran":
            orders.setdefault((attempt.run.load.name, attempt.outcome), []).append(attempt.order)
    for (load, outcome), names in orders.items():
        yield Finding("reset", Message(f"morning.was_{outcome}", load=load, orders=names), tuple(names), load)


def _silence(runs: Sequence[Run], reports: Sequence[Report], has_feed: bool, is_stale: bool) -> Iterator[Finding]:
    """Yield what was taken as run with no word of it, and how runs with numbers of their own were read."""
    for run in runs:
        if run.report and run.report.has_own_number:
            code = "morning.run_is_load" if run.planned else "morning.run_not_planned"
            load = (run.planned or run.load).name
            yield Finding("ran", Message(code, run=run.report.name, load=load), load=load)
    unreported = [run for run in runs if run.report is None]
    if is_stale and unreported:
        yield Finding("doubted", Message("morning.stale_actuals"))
    if loads := shortened([run.load.name for run in unreported if run.outcome == "ran"]):
        if has_feed:
            is_log = any(report.has_own_number for report in reports)
            yield Finding("doubted" if is_log else "ran", Message("morning.as_planned", loads=loads))
        else:
            yield Finding("doubted", Message("morning.no_actuals", loads=loads))


def _before(plan: Plan, moment: datetime) -> Plan:
    """Return the loads and steps that began from the horizon's start until this moment."""
    begun = with_steps(plan, (step for step in plan.steps if step.start < moment))
    timed = {(step.order, step.step) for step in begun.steps}
    return replace(
        begun,
        loads=tuple(load for load in plan.loads if plan.plant.settings.horizon_start <= load.start < moment),
        placements=tuple(p for p in plan.placements if (p.order, p.step) in timed),
        unplanned=(),
        waiting=(),
        notes=(),
    )

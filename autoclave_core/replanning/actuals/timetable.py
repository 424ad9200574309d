"""When each load really ran. An autoclave runs one load at a time, so a late one delays those that follow it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.changeovers import ChangeoverTable
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.production import Finding, LoadOutcome
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.actuals.reports import PieceNames, Report

SHORTEST_CURE = 0.9  # of the planned length; a run that is shorter may not have cured its parts


@dataclass(frozen=True)
class Run:
    """A load at its real time. With no `report`, it is only taken to have run, or not to have."""

    load: Load
    outcome: LoadOutcome  # `ran`, `aborted` or `not_run`
    planned: Load | None = None
    report: Report | None = None

    @property
    def is_confirmed(self) -> bool:
        return self.report is not None and self.report.outcome is not None

    @property
    def is_timed(self) -> bool:
        """Whether its time is a fact. So is that of a load from before the horizon, which has no `planned`."""
        return self.planned is None or bool(self.report and (self.report.start or self.report.end))


def runs_of(
    plan: Plan, moment: datetime, reports: Sequence[Report], names: PieceNames, is_whole_log: bool
) -> tuple[list[Run], list[Finding]]:
    """Return the loads that were due or are reported, earliest first, and what is doubted of them."""
    plant = plan.plant
    runs = []
    findings: list[Finding] = []
    for report in reports:
        if run := _reported_run(plant, moment, report, names):
            runs.append(run)
            findings += _doubts(run)
    reported = {run.planned.name for run in runs if run.planned}
    for load in plan.loads:
        if load.name not in reported and plant.settings.horizon_start <= load.start < moment:
            # A log gets its row when a run ends.
            is_missing = is_whole_log and load.end <= moment
            runs.append(Run(load, "not_run" if is_missing else "ran", load))
            if is_missing:
                findings.append(Finding("doubted", Message("morning.not_in_log", load=load.name), load=load.name))
    settled = [run for run in runs if run.outcome == "not_run"]
    for autoclave in dict.fromkeys(run.load.autoclave for run in runs):
        queue = [run for run in runs if run.load.autoclave == autoclave and run.outcome != "not_run"]
        settled += _one_at_a_time(plant, moment, autoclave, queue, findings)
    return sorted(settled, key=lambda run: run.load.start), findings


def _reported_run(plant: Plant, moment: datetime, report: Report, names: PieceNames) -> Run | None:
    """Return None for a run that does not concern us."""
    planned = report.planned
    ours = [plant.orders[name] for row in report.rows for name in names.of(row) if name in plant.orders]
    if not planned and not ours and report.autoclave not in plant.autoclaves:
        return None
    cures = [step for order in ours for step in plant.steps_left(order) if step.kind == "cure"]
    if planned:
        usual = planned
    elif report.start and report.autoclave:
        program = report.program or (cures[0].program if cures else None) or ""
        minutes = plant.program_minutes.get(program, 1)
        usual = Load(report.name, report.autoclave, program, report.start, report.start + timedelta(minutes=minutes))
    else:
        raise InputError(Message("morning.run_not_placed", run=report.name))
    start = report.start or usual.start
    end = report.end or start + (usual.end - usual.start)
    if report.outcome == "aborted" and not report.end:
        end = min(end, moment)
    if end < start:
        raise InputError(Message("morning.run_ends_first", run=report.name, start=start, end=end))
    autoclave = known_name("autoclave", report.autoclave, plant.autoclaves) if report.autoclave else usual.autoclave
    name = usual.name
    if report.outcome == "aborted" and report.has_own_number:
        name = report.name  # the planned load may still have run afterwards
    outcome = report.outcome or ("ran" if start < moment else "not_run")
    return Run(Load(name, autoclave, report.program or usual.program, start, end), outcome, planned, report)


def _doubts(run: Run) -> Iterator[Finding]:
    if run.outcome != "ran" or run.planned is None:
        return
    load = run.load
    lasted = load.end - load.start
    needed = run.planned.end - run.planned.start
    if lasted < SHORTEST_CURE * needed:
        yield Finding(
            "doubted", Message("morning.short_run", load=load.name, lasted=lasted, needed=needed), (), load.name
        )


def _one_at_a_time(
    plant: Plant, moment: datetime, autoclave: str, queue: Sequence[Run], findings: list[Finding]
) -> list[Run]:
    """Return one autoclave's runs with no overlap, and add what had to give way to `findings`."""
    earlier = [load for load in plant.running_loads if load.autoclave == autoclave]
    ran = [Run(Load(load.name, autoclave, load.program, load.start, load.end), "ran") for load in earlier]
    not_run = []
    changeovers = ChangeoverTable(plant)
    for run in sorted(queue, key=lambda run: (run.load.start, run.is_timed)):
        while run.is_timed and ran and run.load.start < ran[-1].load.end:
            before = ran.pop()
            if before.outcome == "aborted" and not (before.report and before.report.end):
                ran.append(replace(before, load=replace(before.load, end=run.load.start)))
            elif _gives_way(before, run):
                not_run.append(replace(before, outcome="not_run"))
                findings.append(_displaced("morning.displaced", before, run))
            else:
                raise _two_at_once(before, run)
        if ran and run.load.start < ran[-1].load.end:
            before = ran[-1]
            gap = changeovers.gap(autoclave, before.load.program, run.load.program)
            delay = before.load.end + timedelta(minutes=gap.minutes) - run.load.start
            if run.load.start + delay >= moment:
                if run.is_confirmed:
                    raise _two_at_once(before, run)
                not_run.append(replace(run, outcome="not_run"))
                findings.append(_displaced("morning.displaced", run, before))
                continue
            run = replace(run, load=replace(run.load, start=run.load.start + delay, end=run.load.end + delay))
            findings.append(_displaced("morning.delayed", run, before))
        ran.append(run)
    return [*ran[len(earlier) :], *not_run]


def _gives_way(before: Run, run: Run) -> bool:
    """Whether the earlier load is only our guess, and nobody can have meant that it ran then."""
    if before.is_confirmed or before.planned is None:
        return False
    return before.load != before.planned or bool(run.report and run.report.has_own_number)


def _displaced(code: str, run: Run, by: Run) -> Finding:
    detail = Message(code, load=run.load.name, start=run.load.start, other=by.load.name, end=by.load.end)
    return Finding("doubted", detail, load=run.load.name)


def _two_at_once(first: Run, second: Run) -> InputError:
    names = [run.report.name if run.report else run.load.name for run in (first, second)]
    times = {"end": first.load.end, "start": second.load.start}
    autoclave = first.load.autoclave
    return InputError(Message("morning.two_at_once", first=names[0], second=names[1], autoclave=autoclave, **times))

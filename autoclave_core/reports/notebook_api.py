"""What a notebook calls. Each function also works in JupyterLab and under plain papermill."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.output import csv_bytes
from autoclave_core.io.plan.folder import read_plan, require_valid
from autoclave_core.io.plan.workbook import write_plan_workbook
from autoclave_core.io.plant.reader import read_export, read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.messages import Message, assume_language, default_language
from autoclave_core.mornings import Reconciliation, plan_morning
from autoclave_core.planning import REPEATABLE_ITERATIONS
from autoclave_core.replanning.requests import pin_names, plan_or_replan
from autoclave_core.reports.inputs import PLANNED_PLANT
from autoclave_core.reports.kernel import ReportJob, current_job, hand_back
from autoclave_core.reports.parameters import refuse_unknown_injected
from autoclave_core.reports.relative import absolute_settings, absolute_time
from autoclave_core.resources import chosen_plant

RECONCILIATION = "reconciliation.csv"


def open_plant(plant_path: str | PathLike[str] | None = "", settings: Mapping[str, object] | None = None) -> Plant:
    """The plant that a notebook's parameters name, by default the one chosen for the working folder.

    It also makes altair's charts draw offline, makes the plant's language the default for the cells that follow, and
    stops a papermill run that was given an unknown parameter.
    """
    from autoclave_core.views.charts.render import colour_programs_of
    from autoclave_core.views.notebook_tables import display_tables_tidily
    from autoclave_core.views.theme import offline_charts

    refuse_unknown_injected()
    offline_charts()
    if (job := current_job()) and job.plan:
        plant = job.plan.plant
    else:
        read = read_export if job and job.is_morning else read_plant
        plant = read(plant_path or chosen_plant(), absolute_settings(settings or {}, datetime.now()))
    assume_language(plant.language)
    colour_programs_of(plant)
    display_tables_tidily(named=job is None)
    return plant


def obtain_plan(
    plant: Plant,
    *,
    plan_path: str | PathLike[str] = "",
    method: str = "optimise",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    from_plan: str | PathLike[str] = "",
    freeze_until: str = "",
    pin: Sequence[str] = (),
    roll: bool = False,
    actuals: str | PathLike[str] = "",
) -> Plan:
    """The checked plan at `plan_path`, or a new one as `autoclave plan` makes it, but by default a repeatable one.

    With `roll`, the report in `from_plan` is the old plan of `plan_morning`, and the plant is today's export.
    `actuals`, a file of what really ran, implies `roll`.
    """
    job = current_job()
    if job and job.plan:
        return job.plan
    actuals = actuals or (job.actuals if job else "")
    if not from_plan and (freeze_until or pin or roll or actuals):
        raise InputError(Message("report.needs_earlier_plan"))
    stop = Event()
    search: dict[str, Any] = {
        "freeze_until": str(absolute_time(freeze_until, datetime.now())) if freeze_until else None,
        "pin": pin_names(pin),
        "method": method,
        "seconds": seconds,
        "iterations": REPEATABLE_ITERATIONS if seconds is None and iterations is None else iterations,
        "seed": seed,
        "workers": workers,
        "stop": stop,
    }
    if plan_path:
        if from_plan:
            unused = Message("morning.plan_path_wins", path=str(plan_path))
            plant = replace(plant, warnings=(*plant.warnings, unused))
        plan = read_plan(plan_path, plant)
        require_valid(plan)
    elif roll or actuals:
        plan = plan_morning(
            _plan_of_report(Path(from_plan).expanduser()), plant, actuals=actuals or None, **search
        ).plan
    else:
        plan, _ = plan_or_replan(plant, from_plan=from_plan, **search)
    if stop.is_set():  # a search that was cut short would not repeat
        raise KeyboardInterrupt
    if job:
        hand_back(plan)
    return plan


def attach(plan: Plan, *, sheets: bool = True) -> None:
    """Under `autoclave report`, add the plan's files, workbook, load sheets and work list to the report's folder.

    With `sheets=False`, the last two are left out.
    """
    if job := current_job():
        if plan is not job.plan:
            write_plan_files(plan, job)
            hand_back(plan)
        if sheets:
            write_printed_pages(plan, job)


def write_printed_pages(plan: Plan, job: ReportJob) -> None:
    from autoclave_core.reports.printing import printed_pages

    for name, page in printed_pages(plan, job.issued).items():
        (job.folder / name).write_text(page, encoding="utf-8")


def write_plan_files(plan: Plan, job: ReportJob) -> None:
    plan.write(job.folder)
    write_plant(plan.plant, job.folder / PLANNED_PLANT)
    translated = replace(plan.plant, settings=replace(plan.plant.settings, language=job.language))
    write_plan_workbook(replace(plan, plant=translated), job.folder / "plan.xlsx")
    if plan.plant.findings:
        with default_language(job.language):
            findings = Reconciliation.of(plan.plant).table()
        (job.folder / RECONCILIATION).write_bytes(csv_bytes(findings.columns, findings.rows()))


def _plan_of_report(report: Path) -> Plan:
    if not (report / PLANNED_PLANT).is_dir():
        raise InputError(Message("report.cannot_roll", folder=str(report), name=PLANNED_PLANT))
    return read_plan(report, read_plant(report / PLANNED_PLANT))

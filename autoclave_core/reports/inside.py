"""What a notebook calls. Each function also works in JupyterLab and under plain papermill."""

import os
import pickle
from collections.abc import Mapping, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path

from autoclave_core.model.plan import Plan
from autoclave_core.model.plant import Plant
from autoclave_core.reports.parameters import refuse_unknown_injected
from autoclave_core.reports.relative import absolute_settings, absolute_time
from autoclave_core.resources import EXAMPLES

# Set for the kernel of a report run.
FOLDER_VARIABLE = "AUTOCLAVE_REPORT_FOLDER"
PLAN_VARIABLE = "AUTOCLAVE_REPORT_PLAN"


def open_plant(plant_path: str | PathLike[str] = "", settings: Mapping[str, object] | None = None) -> Plant:
    """The plant that a notebook's parameters name, by default the two-week example.

    It also stops a papermill run that was given a parameter that the notebook lacks.
    """
    from autoclave_core.files.reader import read_plant

    refuse_unknown_injected()
    if plan := _plan_in_hand():
        return plan.plant
    return read_plant(plant_path or EXAMPLES / "two_weeks", absolute_settings(settings or {}, datetime.now()))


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
) -> Plan:
    """The checked plan at `plan_path`, or a new one as `autoclave plan` makes it, but by default a repeatable one."""
    from autoclave_core.checker import check
    from autoclave_core.cli.options import plan_from_flags
    from autoclave_core.errors import InvalidPlanError
    from autoclave_core.files.plan_folder import read_plan
    from autoclave_core.planning import REPEATABLE_ITERATIONS

    if plan := _plan_in_hand():
        return plan
    if plan_path:
        plan = read_plan(plan_path, plant)
        if violations := check(plant, plan):
            raise InvalidPlanError(violations)
        return plan
    return plan_from_flags(
        plant,
        method=method,
        seconds=seconds,
        iterations=REPEATABLE_ITERATIONS if seconds is None and iterations is None else iterations,
        seed=seed,
        workers=workers,
        from_plan=Path(from_plan) if from_plan else None,
        freeze_until=str(absolute_time(freeze_until, datetime.now())) if freeze_until else None,
        pin=[pin] if isinstance(pin, str) else [str(load) for load in pin],
    )[0]


def attach(plan: Plan) -> None:
    """Under `autoclave report`, add the plan's files, workbook, load sheets and layup list to the report's folder."""
    if folder := os.environ.get(FOLDER_VARIABLE):
        from autoclave_core.reports.papers import write_papers

        write_papers(plan, Path(folder))


def _plan_in_hand() -> Plan | None:
    """The plan that the process running this notebook has made already. The file is its own, in a private folder."""
    path = os.environ.get(PLAN_VARIABLE)
    return pickle.loads(Path(path).read_bytes()) if path else None

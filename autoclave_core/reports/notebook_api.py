"""What a notebook calls. Each function also works in JupyterLab and under plain papermill."""

import os
import pickle
from collections.abc import Mapping, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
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
    from autoclave_core.io.plant.reader import read_plant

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
    from autoclave_core import planning
    from autoclave_core.io.parsing.cells import parse_moment
    from autoclave_core.io.plan.folder import read_plan, require_valid
    from autoclave_core.replanning import replan

    if plan := _plan_in_hand():
        return plan
    if not from_plan and (freeze_until or pin):
        raise InputError("To freeze or pin loads, name the earlier plan with --from-plan, or from_plan in a notebook.")
    if plan_path:
        plan = read_plan(plan_path, plant)
        require_valid(plan)
        return plan
    if seconds is None and iterations is None:
        iterations = planning.REPEATABLE_ITERATIONS
    stop = Event()
    search: dict[str, Any] = {"seconds": seconds, "iterations": iterations, "seed": seed, "workers": workers}
    if from_plan:
        plan = replan(
            plant,
            read_plan(from_plan, plant),
            freeze_until=parse_moment(str(absolute_time(freeze_until, datetime.now()))) if freeze_until else None,
            pin=[str(load) for load in ([pin] if isinstance(pin, str | int) else pin)],
            method=method,
            stop=stop,
            **search,
        )
    else:
        plan = planning.plan(plant, method, stop=stop, **search)
    if stop.is_set():  # a search that was cut short would not repeat
        raise KeyboardInterrupt
    return plan


def attach(plan: Plan) -> None:
    """Under `autoclave report`, add the plan's files, workbook, load sheets and layup list to the report's folder."""
    if folder := os.environ.get(FOLDER_VARIABLE):
        from autoclave_core.reports.attachments import write_papers

        write_papers(plan, Path(folder))


def _plan_in_hand() -> Plan | None:
    """The plan that the process running this notebook has made already. The file is its own, in a private folder."""
    path = os.environ.get(PLAN_VARIABLE)
    return pickle.loads(Path(path).read_bytes()) if path else None

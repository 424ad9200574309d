"""What passes between a report run and the kernel that runs its notebook. The files are in the run's private folder."""

import os
import pickle
import sys
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.messages import choose_language

SCRATCH_VARIABLE = "AUTOCLAVE_REPORT_SCRATCH"
JOB_FILE = "job.pickle"
ERROR_FILE = "error.pickle"
PLAN_FILE = "plan.pickle"


@dataclass(frozen=True)
class ReportJob:
    """`plan` is one that has been made already, and whose files the run writes itself."""

    folder: Path
    language: str
    issued: datetime
    plan: Plan | None
    is_morning: bool = False  # the plant is an export, to which an earlier plan is rolled
    actuals: str = ""  # for a notebook that has no such parameter

    def save(self, scratch: Path) -> None:
        # Copies, since another thread may add a cached property to the plan or its plant while they are pickled.
        plan = self.plan and replace(self.plan, plant=replace(self.plan.plant))
        (scratch / JOB_FILE).write_bytes(pickle.dumps(replace(self, plan=plan)))


@cache
def current_job() -> ReportJob | None:
    """None, unless this is the kernel of a report run."""
    scratch = os.environ.get(SCRATCH_VARIABLE)
    return pickle.loads((Path(scratch) / JOB_FILE).read_bytes()) if scratch else None


def hand_back(plan: Plan) -> None:
    """Leave the plan that a notebook made for the run, which shows its warnings and sees that it is saved."""
    (Path(os.environ[SCRATCH_VARIABLE]) / PLAN_FILE).write_bytes(pickle.dumps(plan))


def handed_back(scratch: Path) -> Plan | None:
    path = scratch / PLAN_FILE
    return pickle.loads(path.read_bytes()) if path.exists() else None


def skip_iri_grammar() -> None:
    """In a process of our own: jsonschema, which nbformat and altair import, spends 2 s on this unused grammar."""
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def start(shell: Any) -> None:
    """Runs in the kernel before the notebook's first cell."""
    from autoclave_core.views.theme import offline_charts

    def keep_error(result: Any) -> None:
        if type(result.error_in_exec) in (InputError, InvalidPlanError):
            (Path(os.environ[SCRATCH_VARIABLE]) / ERROR_FILE).write_bytes(pickle.dumps(result.error_in_exec))

    shell.events.register("post_run_cell", keep_error)
    if job := current_job():
        choose_language(job.language)
    skip_iri_grammar()
    offline_charts()

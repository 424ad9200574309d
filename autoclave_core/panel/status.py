"""What the panel has to tell its user: a notice, and the work under way."""

import logging
from dataclasses import dataclass, field
from threading import Event

from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.reports import ReportError

_METHOD_NAMES = {"optimise": "the optimiser", "paper": "the paper's method"}


@dataclass(frozen=True)
class Notice:
    text: str = ""
    is_error: bool = False


@dataclass
class Job:
    """Work in a thread of its own. `seconds` is the length of its search, if it has one."""

    title: str
    seconds: float | None = None
    compiling: bool = False
    progress: Progress | None = None
    stop: Event = field(default_factory=Event)
    done: Event = field(default_factory=Event)

    def outcome(self, plan: Plan) -> str:
        stopped = ", stopped early" if self.stop.is_set() else ""
        figures = f"{len(plan.loads):,} loads, cost {plan.cost:,.2f}"
        return f"by {_METHOD_NAMES[plan.method]} in {plan.seconds:.1f} s{stopped}: {figures}"


def in_words(error: Exception) -> Notice:
    if isinstance(error, InvalidPlanError):
        text = "\n".join(f"Refused by the rule '{each.rule}'. {each.message}" for each in error.violations)
    elif isinstance(error, InputError | ReportError):
        text = str(error)
    elif isinstance(error, OSError):
        text = f"{error.filename or 'A file'}: {error.strerror or error}."
    else:
        logging.getLogger(__name__).error("A fault in the planning panel", exc_info=error)
        text = f"That failed through a fault in the workbench. {type(error).__name__}: {error}"
    return Notice(text, is_error=True)

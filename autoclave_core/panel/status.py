"""What the panel has to tell its user: what went wrong, and the work under way."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, Thread

from autoclave_core.engine.model.plan import Progress
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.messages import Message
from autoclave_core.reports import ReportError

_WAKE_S = 0.1  # on Windows, Interrupt does not end a wait that has no timeout


@dataclass
class BackgroundJob:
    """Work in a thread of its own. `seconds` is the length of its search, if it has one."""

    title: str
    seconds: float | None = None
    compiling: bool = False
    progress: Progress | None = None
    error: Exception | None = None
    stop: Event = field(default_factory=Event)
    done: Event = field(default_factory=Event)

    def start(self, work: Callable[[], object], finish: Callable[[], object]) -> None:
        """`finish` is called whether or not `work` fails."""

        def run() -> None:
            try:
                work()
            except Exception as error:
                self.error = error
            try:
                finish()
            finally:
                self.done.set()

        Thread(target=run, name=self.title, daemon=True).start()

    def wait(self) -> None:
        """Return when the work is done, or raise what it raised."""
        while not self.done.wait(_WAKE_S):
            pass
        if self.error:
            raise self.error


def in_words(error: Exception) -> str:
    if isinstance(error, InvalidPlanError):
        return Message("panel.refused", reasons=[violation.message for violation in error.violations])
    if isinstance(error, InputError | ReportError):
        return error.args[0]
    if isinstance(error, OSError):
        return Message("panel.file_error", name=str(error.filename or ""), cause=error.strerror or str(error))
    logging.getLogger(__name__).error("A fault in the planning panel", exc_info=error)
    return Message("panel.fault", kind=type(error).__name__, cause=str(error))

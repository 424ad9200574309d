"""Watching a search: its progress in a terminal or a notebook, and the interrupt that ends it early."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from autoclave_core.engine.model.plan import Progress
from autoclave_core.engine.scheduling.request import Budget

Watcher = Callable[[Progress], None]


@contextmanager
def interrupt_sets(stop: threading.Event) -> Iterator[None]:
    """The first interrupt asks the search to stop; a second one interrupts as usual."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return

    def ask_to_stop(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        stop.set()

    signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def watcher(budget: Budget) -> Iterator[Watcher | None]:
    """The caller's own watcher, else a bar wherever someone can see one."""
    if budget.on_progress:
        yield budget.on_progress
    elif in_notebook():
        yield from _notebook_bar(budget)
    elif sys.stderr is not None and sys.stderr.isatty():
        yield from _terminal_bar(budget)
    else:
        yield None


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _share_done(budget: Budget, progress: Progress) -> float:
    return progress.seconds / budget.seconds if budget.seconds else progress.iterations / (budget.iterations or 1)


def _notebook_bar(budget: Budget) -> Iterator[Watcher]:
    from IPython.display import display

    handle = display({"text/plain": "Planning"}, raw=True, display_id=True)

    def show(progress: Progress) -> None:
        text = f"Best cost so far {progress.cost:.3f} after {progress.seconds:.0f} s. Interrupt to keep it."
        bar = f'<progress value="{_share_done(budget, progress):.3f}"></progress> {text}'
        handle.update({"text/html": bar, "text/plain": text}, raw=True)

    try:
        yield show
    finally:
        handle.update({"text/plain": ""}, raw=True)


def _terminal_bar(budget: Budget) -> Iterator[Watcher]:
    from rich import progress as bars
    from rich.console import Console

    columns = ("Planning", bars.BarColumn(), bars.TimeElapsedColumn(), "{task.description}")
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)

        def show(progress: Progress) -> None:
            text = f"best cost so far {progress.cost:.3f} (Ctrl-C keeps it)"
            bar.update(task, completed=_share_done(budget, progress), description=text)

        yield show

"""Watching long work: its progress in a terminal or a notebook, and the interrupt that ends it early."""

import html
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from autoclave_core.engine.model.plan import Progress
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.request import Budget
from autoclave_core.messages import default_language, say, words

Watcher = Callable[[Progress], None]
Draw = Callable[[float, str], None]  # the share done, and the words beside the bar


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


def announce_compiling(plant: Plant) -> None:
    with default_language(plant.language):
        print(say("cli.compiling"), file=sys.stderr)


@contextmanager
def watcher(budget: Budget, plant: Plant) -> Iterator[Watcher | None]:
    """The caller's own watcher, else a bar wherever someone can see one."""
    if budget.on_progress or not (in_notebook() or (sys.stderr is not None and sys.stderr.isatty())):
        yield budget.on_progress
        return
    code = "cli.progress_in_notebook" if in_notebook() else "cli.progress"

    def show(progress: Progress) -> None:
        share = progress.seconds / budget.seconds if budget.seconds else progress.iterations / (budget.iterations or 1)
        with default_language(plant.language):
            draw(share, say(code, cost=progress.cost))

    with progress_bar() as draw:
        yield show


@contextmanager
def progress_bar(shown: bool = True, keep: bool = False) -> Iterator[Draw]:
    """A bar in a notebook or a terminal, which is removed at the end unless `keep` is set."""
    if not shown:
        yield lambda share, text: None
    else:
        yield from (_notebook_bar if in_notebook() else _terminal_bar)(keep)


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _notebook_bar(keep: bool) -> Iterator[Draw]:
    """Plain HTML: rich would draw in a widget, which is blank in a saved or exported notebook."""
    from IPython.display import display

    handle = display({"text/plain": ""}, raw=True, display_id=True)

    def draw(share: float, text: str) -> None:
        bar = f'<progress value="{share:.3f}" style="width:260px;vertical-align:middle"></progress>'
        handle.update({"text/html": f"{bar} {html.escape(words(text))}", "text/plain": words(text)}, raw=True)

    try:
        yield draw
    finally:
        if not keep:
            handle.update({"text/plain": ""}, raw=True)


def _terminal_bar(keep: bool) -> Iterator[Draw]:
    from rich import progress as bars
    from rich.console import Console

    columns = (bars.BarColumn(20), bars.TimeElapsedColumn(), bars.TextColumn("{task.description}", markup=False))
    with bars.Progress(*columns, console=Console(stderr=True), transient=not keep) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, text: bar.update(task, completed=share, description=words(text))

"""A study's progress bar, in a notebook or a terminal."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from rich.console import Console
from rich.progress import Progress

from autoclave_core.progress import in_notebook

Draw = Callable[[int, str], None]


@contextmanager
def progress_bar(total: int, shown: bool) -> Iterator[Callable[[str], None]]:
    """Gives a function to call once for each run, with a word for how it ended."""
    endings: Counter[str] = Counter()
    bar = _notebook_bar if shown and in_notebook() else partial(_terminal_bar, shown=shown)
    with bar(total) as draw:

        def advance(ending: str) -> None:
            endings[ending] += 1
            tally = ", ".join(f"{count} {word}" for word, count in endings.items())
            draw(endings.total(), f"{endings.total()} of {total} runs ({tally})")

        draw(0, f"0 of {total} runs")
        yield advance


@contextmanager
def _notebook_bar(total: int) -> Iterator[Draw]:
    """Plain HTML: rich would draw in a widget, which is blank in a saved or exported notebook."""
    from IPython.display import display

    handle = display({"text/plain": ""}, raw=True, display_id=True)

    def draw(done: int, text: str) -> None:
        bar = f'<progress value="{done}" max="{total}" style="width:260px;vertical-align:middle"></progress> {text}'
        handle.update({"text/html": bar, "text/plain": text}, raw=True)

    yield draw


@contextmanager
def _terminal_bar(total: int, shown: bool) -> Iterator[Draw]:
    with Progress(console=Console(stderr=True, quiet=not shown), disable=not shown) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, text: bar.update(task, completed=done, description=text)

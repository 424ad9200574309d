"""`autoclave report` and `autoclave repeat`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from autoclave_core.cli import options
from autoclave_core.cli.app import app
from autoclave_core.errors import InputError

FAILED = 3
_STOPPED = "Stopped before the report was finished."


@app.command()
def report(
    source: options.PlantArgument,
    out: options.OutOption,
    method: Annotated[
        str | None, typer.Option("--method", metavar="paper|optimise", help="How to plan; optimise by default.")
    ] = None,
    seconds: options.SecondsOption = None,
    iterations: options.IterationsOption = None,
    seed: Annotated[int | None, typer.Option("--seed", metavar="N", help="Another seed gives another search.")] = None,
    workers: options.WorkersOption = None,
    assignments: options.SetOption = None,
    from_plan: options.FromPlanOption = None,
    freeze_until: options.FreezeUntilOption = None,
    pin: options.PinOption = None,
    notebook_name: Annotated[
        str, typer.Option("--notebook", metavar="plan|study|PATH", help="Which notebook to run.")
    ] = "plan",
    parameters: Annotated[
        list[str] | None,
        typer.Option("--parameter", "-p", metavar="NAME=VALUE", help="Set a notebook's parameter. May be repeated."),
    ] = None,
) -> None:
    """Plan the plant, and write DIR/report.html with load sheets, a layup list and the plan's files.

    DIR may hold {date} and {time}. A time in --set or --freeze-until may be today, now or today+14d.
    With no --seconds the search counts iterations, so that `autoclave repeat` gives the same plan.
    """
    from autoclave_core.reports import relative
    from autoclave_core.reports.notebook import FLAGS, load_notebook
    from autoclave_core.reports.parameters import typed_like
    from autoclave_core.reports.runs import run_report

    now, notebook = datetime.now(), load_notebook(notebook_name)
    flags: dict[str, Any] = {
        "plant_path": str(source),
        "settings": relative.absolute_settings(options.parse_assignments(assignments), now) or None,
        "method": method,
        "seconds": seconds,
        "iterations": iterations,
        "seed": seed,
        "workers": workers,
        "from_plan": from_plan and str(from_plan),
        "freeze_until": relative.absolute_time(freeze_until, now),
        "pin": pin or None,
    }
    given = {name: value for name, value in flags.items() if value is not None}
    for name, text in options.parse_assignments(parameters, "-p").items():
        if name in FLAGS:
            raise InputError(f"-p {name}: give this as {FLAGS[name]}.")
        given[name] = typed_like(notebook.defaults.get(name), name, text)
    folder = relative.dated_folder(out, now)
    with _unattended():
        plan = run_report(notebook, given, folder, _warn)
    if plan is not None:
        options.print_lines([*options.summary_lines(plan), *plan.notes])
    print(f"Report: {folder / 'report.html'}")


@app.command()
def repeat(
    original: Annotated[Path, typer.Argument(metavar="REPORT", help="A folder written by `autoclave report`.")],
    out: options.OutOption,
) -> None:
    """Make a report again from the inputs in its folder, and check that the plan is the same to the byte."""
    from autoclave_core.reports.relative import dated_folder
    from autoclave_core.reports.repeat import repeat_report

    folder = dated_folder(out, datetime.now())
    with _unattended():
        compared = repeat_report(original, folder, _warn)
    print("The plan is the same, byte for byte." if compared else "The report holds no plan to compare.")
    print(f"Report: {folder / 'report.html'}")


@contextmanager
def _unattended() -> Iterator[None]:
    """Gives a failed notebook its exit status, and lets a run that a scheduler stops clear up after itself."""
    from autoclave_core.reports import ReportError

    def stop(number: int, _frame: object) -> None:
        print(_STOPPED, file=sys.stderr)
        sys.exit(128 + number)

    previous = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    except ReportError as error:
        print(error, file=sys.stderr)
        raise typer.Exit(FAILED) from None
    except KeyboardInterrupt:
        print(_STOPPED, file=sys.stderr)
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)


def _warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)

"""`autoclave report` and `autoclave repeat`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from autoclave_core.cli import options
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_export
from autoclave_core.messages import Message, chosen_language
from autoclave_core.reports import relative
from autoclave_core.reports.manifest import read_manifest
from autoclave_core.reports.notebook import FLAGS, load_notebook
from autoclave_core.reports.parameters import typed_like
from autoclave_core.reports.publish import PAGE
from autoclave_core.reports.repeat import repeat_report
from autoclave_core.reports.runs import run_report


def report(
    source: options.PlantArgument,
    out: options.OutOption,
    method: options.MethodOption = None,
    seconds: options.SecondsOption = None,
    iterations: options.IterationsOption = None,
    seed: options.SeedOption = None,
    workers: options.WorkersOption = None,
    assignments: options.SetOption = None,
    from_plan: options.FromPlanOption = None,
    freeze_until: options.FreezeUntilOption = None,
    pin: options.PinOption = None,
    roll: Annotated[bool, Option("--roll", help="cli.help_roll")] = False,
    actuals: options.ActualsOption = None,
    notebook_name: Annotated[str, Option("--notebook", metavar="plan|study|PATH", help="cli.help_notebook")] = "plan",
    parameters: Annotated[
        list[str] | None, Option("--parameter", "-p", metavar="NAME=VALUE", help="cli.help_parameter")
    ] = None,
    force: options.ForceOption = False,
) -> None:
    now = datetime.now()
    settings = relative.absolute_settings(options.parse_assignments(assignments), now)
    if not chosen_language():
        options.answer_in(read_export(source, settings).language)
    notebook = load_notebook(notebook_name)
    flags: dict[str, Any] = {
        "plant_path": str(source),
        "settings": settings or None,
        "method": method,
        "seconds": seconds,
        "iterations": iterations,
        "seed": seed,
        "workers": workers,
        "from_plan": from_plan and str(from_plan),
        "freeze_until": relative.absolute_time(freeze_until, now),
        "pin": pin or None,
        "roll": roll or None,
        "actuals": actuals and str(actuals),
    }
    given = {name: value for name, value in flags.items() if value is not None}
    for name, text in options.parse_assignments(parameters, "-p").items():
        if name in FLAGS:
            raise InputError(Message("cli.parameter_is_flag", name=name, flag=FLAGS[name]))
        given[name] = typed_like(notebook.defaults.get(name), name, text)
    folder = relative.dated_folder(out, now)
    with _unattended():
        plan = run_report(notebook, given, folder, options.warn, force)
    if plan is not None:
        options.show(*options.summary_lines(plan), *plan.notes)
    options.show(Message("cli.report", path=folder / PAGE))


def repeat(
    original: Annotated[Path, Argument(metavar="REPORT", help="cli.help_report")],
    out: options.OutOption,
    force: options.ForceOption = False,
) -> None:
    options.answer_in(read_manifest(original).language or "en")
    folder = relative.dated_folder(out, datetime.now())
    with _unattended():
        compared = repeat_report(original, folder, options.warn, force)
    verdict = Message("cli.same_plan" if compared else "cli.no_plan_to_compare")
    options.show(verdict, Message("cli.report", path=folder / PAGE))


@contextmanager
def _unattended() -> Iterator[None]:
    """Lets a run that a scheduler stops clear up after itself."""
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        options.show_error(Message("cli.stopped"))
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)

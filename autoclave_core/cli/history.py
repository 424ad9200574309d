"""`autoclave history`: a past period's records in, a plant with a manual plan out."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from autoclave_core.cli import options
from autoclave_core.errors import InputError
from autoclave_core.history import read_history
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.messages import Message


def history(
    source: Annotated[Path, Argument(metavar="RECORDS", help="history.help_records")],
    out: Annotated[Path, Option(metavar="PLANT", help="cli.help_new_plant")],
    assignments: options.SetOption = None,
    force: options.ForceOption = False,
) -> None:
    if out.expanduser().resolve() == source.expanduser().resolve():
        raise InputError(Message("cli.out_is_source", path=str(out)))
    result = read_history(source, options.parse_assignments(assignments))
    options.answer_in(result.plant.language)
    for warning in result.plant.warnings:
        options.warn(warning)
    review = result.write(out, force)
    options.show(repr(result), "", *complete_manual_plan(result.plant).lines())
    options.show(Message("history.written", plant=str(out), review=str(review)))

"""What the commands share: arguments, flags, exit statuses and output."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.schema.measures import MEASURES, measure_text
from autoclave_core.messages import Message, choose_language, chosen_language, words

BROKEN_RULE = 1
BAD_INPUT = 2
REPORT_FAILED = 3

PlantArgument = Annotated[Path, Argument(metavar="PLANT", help="cli.help_plant")]
PlanArgument = Annotated[Path, Argument(metavar="PLAN", help="cli.help_plan")]
OutOption = Annotated[Path, Option("--out", metavar="DIR", help="cli.help_out")]
ForceOption = Annotated[bool, Option("--force", help="cli.help_force")]
MethodOption = Annotated[str | None, Option("--method", metavar="paper|optimise", help="cli.help_method")]
SecondsOption = Annotated[float | None, Option("--seconds", metavar="S", help="cli.help_seconds")]
IterationsOption = Annotated[int | None, Option("--iterations", metavar="N", help="cli.help_iterations")]
SeedOption = Annotated[int | None, Option("--seed", metavar="N", help="cli.help_seed")]
WorkersOption = Annotated[int | None, Option("--workers", metavar="N", help="cli.help_workers")]
SetOption = Annotated[list[str] | None, Option("--set", metavar="SETTING=VALUE", help="cli.help_set")]
FromPlanOption = Annotated[Path | None, Option("--from-plan", metavar="DIR", help="cli.help_from_plan")]
FreezeUntilOption = Annotated[str | None, Option("--freeze-until", metavar="TIME", help="cli.help_freeze_until")]
PinOption = Annotated[list[str] | None, Option("--pin", metavar="LOAD", help="cli.help_pin")]
ActualsOption = Annotated[Path | None, Option("--actuals", metavar="FILE", help="cli.help_actuals")]


def parse_assignments(assignments: Sequence[str] | None, flag: str = "--set") -> dict[str, str]:
    values = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals or not name.strip():
            raise InputError(Message("cli.bad_assignment", flag=flag, text=assignment))
        values[name.strip()] = value.strip()
    return values


def open_plant(source: Path, assignments: Sequence[str] | None = None) -> Plant:
    """Read the plant with its `--set` overrides, and show the reader's warnings."""
    plant = read_plant(source, parse_assignments(assignments))
    answer_in(plant.language)
    for warning in plant.warnings:
        warn(warning)
    return plant


def answer_in(language: str) -> None:
    """For the rest of the command, its errors included, unless the user has chosen a language."""
    choose_language(chosen_language() or language)


def show(*lines: object) -> None:
    for line in lines:
        print(words(line))


def show_error(text: object) -> None:
    print(words(text), file=sys.stderr)


def warn(text: str) -> None:
    show_error(Message("cli.warning", text=text))


def summary_lines(plan: Plan) -> list[Message]:
    figures = {name: measure_text(name, getattr(plan.measures, name)) for name in MEASURES}
    costs = Message("cli.costs_with_changeovers" if plan.measures.changeover_cost else "cli.costs", **figures)
    bound = [] if plan.lower_bound is None else [Message("cli.bound", cost=measure_text("cost", plan.lower_bound))]
    return [Message("cli.figures", plant=plan.plant.label, count=plan.measures.loads, **figures), costs, *bound]

"""The arguments and flags that several commands share, and what they come to."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError

PlantArgument = Annotated[Path, typer.Argument(metavar="PLANT", help="A folder of tables, or one workbook.")]
PlanArgument = Annotated[Path, typer.Argument(metavar="PLAN", help="A folder written by `autoclave plan`.")]
OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="Where to write the result.")]
MethodOption = Annotated[str, typer.Option("--method", metavar="paper|optimise", help="How to plan.")]
SecondsOption = Annotated[float | None, typer.Option("--seconds", metavar="S", help="How long the optimiser searches.")]
IterationsOption = Annotated[
    int | None, typer.Option("--iterations", metavar="N", help="Search this many steps instead, repeatably.")
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", help="Another seed gives another search.")]
WorkersOption = Annotated[int | None, typer.Option("--workers", metavar="N", help="Cores to use; all by default.")]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="SETTING=VALUE", help="Override a setting. May be repeated.")
]
FromPlanOption = Annotated[
    Path | None, typer.Option("--from-plan", metavar="DIR", help="Improve on this earlier plan.")
]
FreezeUntilOption = Annotated[
    str | None, typer.Option("--freeze-until", metavar="TIME", help="Keep all that it starts before this time.")
]
PinOption = Annotated[
    list[str] | None, typer.Option("--pin", metavar="LOAD", help="Keep this load of it. May be repeated.")
]


def parse_assignments(assignments: Sequence[str] | None, flag: str = "--set") -> dict[str, str]:
    values = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag} {assignment}: write the name, =, then the value, with no space between them.")
        values[name.strip()] = value.strip()
    return values


def open_plant(source: Path, assignments: Sequence[str] | None = None) -> Plant:
    """Read the plant with its `--set` overrides, and show the reader's warnings."""
    from autoclave_core.io.plant.reader import read_plant

    plant = read_plant(source, parse_assignments(assignments))
    for warning in plant.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return plant


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        print(line)


def summary_lines(plan: Plan) -> list[str]:
    """A plan's measures in three lines."""
    measures = plan.measures
    label = " (simulated data)" if plan.plant.settings.simulated else ""
    bound = "" if plan.lower_bound is None else f" No plan can cost less than {plan.lower_bound:.3f}."
    return [
        f"{plan.plant.name}{label}: {measures.loads} loads, {measures.utilisation:.1%} of their area used.",
        f"Cures: {measures.cures_planned} planned, {measures.cures_unplanned} unplanned. "
        f"Late orders: {measures.late_orders}.",
        f"Cost {measures.cost:.3f}: loads {measures.load_cost:.3f}, lateness {measures.late_cost:.3f}, "
        f"unplanned {measures.unplanned_cost:.3f}.{bound}",
    ]

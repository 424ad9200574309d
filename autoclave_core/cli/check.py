"""`autoclave check`: does a plan keep the rules, and how was the plant read?"""

from pathlib import Path
from typing import Annotated

import typer

from autoclave_core.cli import options
from autoclave_core.engine import checker
from autoclave_core.engine.model.plant import Plant
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.messages import Message


def check(
    source: options.PlantArgument,
    folder: Annotated[Path | None, typer.Argument(metavar="PLAN", help="cli.help_plan")] = None,
    assignments: options.SetOption = None,
) -> None:
    plant = options.open_plant(source, assignments)
    if not (_check_plant(plant) if folder is None else _check_plan(plant, folder)):
        raise typer.Exit(options.BROKEN_RULE)


def _check_plan(plant: Plant, folder: Path) -> bool:
    plan = read_plan(folder, plant)
    violations = checker.check(plant, plan)
    verdict = Message("cli.not_valid", count=len(violations)) if violations else Message("cli.valid")
    options.show(*violations, *options.summary_lines(plan), verdict)
    return not violations


def _check_plant(plant: Plant) -> bool:
    counts = {name: len(getattr(plant, name)) for name in ("orders", "routes", "tools", "autoclaves", "packages")}
    options.show(*plant.notes, Message("cli.was_read", plant=plant.label, **counts))
    if not plant.manual_plan:
        return True

    from autoclave_core.manual_plans import complete_manual_plan

    result = complete_manual_plan(plant)
    options.show(*result.lines())
    return result.ok

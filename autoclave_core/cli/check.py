"""`autoclave check`: does a plan keep the rules, and how was the plant read?"""

from pathlib import Path
from typing import Annotated

import typer

from autoclave_core.cli import options
from autoclave_core.cli.app import BROKEN_RULE, app
from autoclave_core.engine.model.plant import Plant


@app.command()
def check(
    source: options.PlantArgument,
    folder: Annotated[Path | None, typer.Argument(metavar="PLAN", help="A plan's folder.")] = None,
    assignments: options.SetOption = None,
) -> None:
    """Check a plan against every rule; with no PLAN, the plant and its manual plan."""
    plant = options.open_plant(source, assignments)
    if not (_check_plant(plant) if folder is None else _check_plan(plant, folder)):
        raise typer.Exit(BROKEN_RULE)


def _check_plan(plant: Plant, folder: Path) -> bool:
    from autoclave_core.engine import checker
    from autoclave_core.io.plan.folder import read_plan

    plan = read_plan(folder, plant)
    violations = checker.check(plant, plan)
    options.print_lines(map(str, violations))
    options.print_lines(options.summary_lines(plan))
    print(f"The plan is not valid. Faults: {len(violations)}." if violations else "The plan keeps every rule.")
    return not violations


def _check_plant(plant: Plant) -> bool:
    options.print_lines(plant.notes)
    label = " (simulated data)" if plant.settings.simulated else ""
    print(
        f"{plant.name}{label} was read. Orders: {len(plant.orders)}, parts: {len(plant.routes)}, "
        f"tools: {len(plant.tools)}, autoclaves: {len(plant.autoclaves)}, fixed packages: {len(plant.packages)}."
    )
    if not plant.manual_plan:
        return True

    from autoclave_core.study.manual import complete_manual_plan

    result = complete_manual_plan(plant)
    options.print_lines(result.lines())
    return result.ok

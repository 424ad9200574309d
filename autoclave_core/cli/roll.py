"""`autoclave roll`: write the plant as it will stand at a later moment."""

import sys
from typing import Annotated

import typer

from autoclave_core.cli import options
from autoclave_core.cli.app import app
from autoclave_core.engine.model.clock import stamp
from autoclave_core.errors import InputError


@app.command()
def roll(
    source: options.PlantArgument,
    folder: options.PlanArgument,
    to: Annotated[str, typer.Option("--to", metavar="TIME", help="The new start of the horizon.")],
    out: options.OutOption,
    horizon_end: Annotated[
        str | None, typer.Option("--horizon-end", metavar="TIME", help="A new end for the horizon.")
    ] = None,
    assignments: options.SetOption = None,
) -> None:
    """Write the plant as it will stand if the plan is followed: a folder, or a workbook if DIR ends in .xlsx."""
    from autoclave_core.engine.checker import check
    from autoclave_core.io.plan.folder import read_plan
    from autoclave_core.io.plant.writer import write_plant
    from autoclave_core.replanning import roll_forward

    plant = options.open_plant(source, assignments)
    if out.resolve() == source.resolve():
        raise InputError(f"{out} is the plant being read, which is never changed; give --out another place.")
    plan = read_plan(folder, plant)
    rolled = roll_forward(plan, to, horizon_end=horizon_end)
    if violations := check(plant, plan):
        print(
            f"Warning: the plan does not suit this plant (faults: {len(violations)}; `autoclave check` lists them), "
            f"but was taken as followed. The first is {violations[0]}",
            file=sys.stderr,
        )
    write_plant(rolled, out)
    settings, on_tools = rolled.settings, sum(bool(order.tool) for order in rolled.orders.values())
    label = " (simulated data)" if settings.simulated else ""
    print(f"{plant.name}{label} now runs from {stamp(settings.horizon_start)} to {stamp(settings.horizon_end)}.")
    print(
        f"Orders finished or in their last step: {len(plant.orders) - len(rolled.orders)}. "
        f"Left: {len(rolled.orders)}, of which on a tool: {on_tools}."
    )
    print(f"Written to {out}. Correct its orders and downtime to what really happened, then plan it.")

"""`autoclave simulate`: a made-up plant of any size, for trials and benchmarks."""

from pathlib import Path
from typing import Annotated

import typer

from autoclave_core.cli.app import app
from autoclave_core.errors import InputError


@app.command()
def simulate(
    out: Annotated[Path, typer.Option(metavar="PATH", help="A new folder for CSV files, or a new .xlsx workbook.")],
    orders: Annotated[int, typer.Option(metavar="N", help="How many orders.")] = 500,
    days: Annotated[
        int | None, typer.Option(metavar="N", help="The horizon; grows with the orders by default.")
    ] = None,
    autoclaves: Annotated[int | None, typer.Option(metavar="N", help="Grows with the orders by default.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives another plant.")] = 0,
    manual_plan: Annotated[bool, typer.Option(help="Add a simulated planner's manual plan.")] = True,
) -> None:
    """Write a simulated plant. The defaults give the two_weeks example."""
    from autoclave_core.io.plant.writer import write_plant
    from autoclave_core.simulate import simulate_plant

    if out.is_file() or (out.is_dir() and any(out.iterdir())):
        raise InputError(f"{out} already holds data, which simulated data must not replace; give --out a new name.")
    plant = simulate_plant(orders=orders, days=days, autoclaves=autoclaves, seed=seed, manual_plan=manual_plan)
    write_plant(plant, out)
    horizon = plant.settings.horizon_end - plant.settings.horizon_start
    print(
        f"Wrote a simulated plant to {out}. Orders: {len(plant.orders)}, days: {horizon.days}, "
        f"autoclaves: {len(plant.autoclaves)}, tools: {len(plant.tools)}."
    )

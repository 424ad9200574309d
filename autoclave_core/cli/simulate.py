"""`autoclave simulate`: a made-up plant of any size, for trials and benchmarks."""

from pathlib import Path
from typing import Annotated

from typer import Option

from autoclave_core.cli import options
from autoclave_core.errors import InputError
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.messages import Message, current_language


def simulate(
    out: Annotated[Path, Option(metavar="PATH", help="cli.help_new_plant")],
    orders: Annotated[int, Option(metavar="N", help="cli.help_orders")] = 500,
    days: Annotated[int | None, Option(metavar="N", help="cli.help_days")] = None,
    autoclaves: Annotated[int | None, Option(metavar="N", help="cli.help_autoclaves")] = None,
    seed: Annotated[int, Option(metavar="N", help="cli.help_plant_seed")] = 0,
    manual_plan: Annotated[bool, Option(help="cli.help_manual_plan")] = True,
    crews: Annotated[bool, Option("--crews", help="cli.help_crews")] = False,
    force: options.ForceOption = False,
) -> None:
    from autoclave_core.simulate import simulate_plant

    # Even a plant that we wrote may be a real one, rolled forward.
    if not force and (out.is_file() or (out.is_dir() and any(out.iterdir()))):
        raise InputError(Message("cli.holds_data", path=str(out)))
    plant = simulate_plant(
        orders=orders, days=days, autoclaves=autoclaves, seed=seed, manual_plan=manual_plan, crews=crews
    )
    write_plant(plant, out, current_language(), force=force)
    counts = {name: len(getattr(plant, name)) for name in ("orders", "autoclaves", "tools")}
    horizon = plant.settings.horizon_end - plant.settings.horizon_start
    options.show(Message("cli.simulated", path=str(out), days=horizon.days, **counts))

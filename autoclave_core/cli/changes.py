"""`autoclave changes`: what differs between two plans of a plant?"""

from pathlib import Path
from typing import Annotated

import typer

from autoclave_core.cli import options
from autoclave_core.cli.app import app


@app.command()
def changes(
    source: options.PlantArgument,
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier plan's folder.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later plan's folder.")],
    assignments: options.SetOption = None,
) -> None:
    """List every load, order and measure that differs between two plans."""
    from autoclave_core.io.plan.folder import read_plan
    from autoclave_core.replanning import changes

    plant = options.open_plant(source, assignments)
    options.print_lines(changes(read_plan(old, plant), read_plan(new, plant)).lines(most=None))

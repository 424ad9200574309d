"""`autoclave lab`: set up a working folder and open JupyterLab in it."""

from pathlib import Path
from typing import Annotated

import typer

from autoclave_core.cli.app import app

DEFAULT_FOLDER = "workbench"


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def lab(
    context: typer.Context,
    folder: Annotated[
        str | None,
        typer.Argument(help=f"The working folder: by default this one if it is set up, else ./{DEFAULT_FOLDER}."),
    ] = None,
    setup_only: Annotated[bool, typer.Option("--setup-only", help="Set up the folder, and do not open it.")] = False,
) -> None:
    """Set up a working folder and open JupyterLab there. Your own files are never overwritten.

    Other options go to JupyterLab: autoclave lab FOLDER --port 8890 --no-browser
    """
    from autoclave_core.lab import workspace

    options = context.args
    if folder and folder.startswith("-"):  # no folder was named, so JupyterLab's first option took its place
        options, folder = [folder, *options], None
    home = Path(folder or ("." if workspace.is_workspace(Path.cwd()) else DEFAULT_FOLDER)).expanduser().resolve()
    added = workspace.set_up(home)
    typer.echo(f"Working folder: {home}")
    for path in added:
        typer.echo(f"  added {path.relative_to(home)}")
    if not added:
        typer.echo("  nothing to add; your files are as you left them")
    if not setup_only:
        from autoclave_core.lab.server import run_lab

        run_lab(home, options)

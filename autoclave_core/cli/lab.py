"""`autoclave lab`: set up a working folder and open JupyterLab in it."""

from pathlib import Path
from typing import Annotated

import typer

from autoclave_core.cli import options
from autoclave_core.lab import workspace
from autoclave_core.messages import Message, choose_language, chosen_language

DEFAULT_FOLDER = "workbench"


def lab(
    context: typer.Context,
    folder: Annotated[str | None, typer.Argument(metavar="FOLDER", help="cli.help_folder")] = None,
    setup_only: Annotated[bool, typer.Option("--setup-only", help="cli.help_setup_only")] = False,
) -> None:
    passed_on = context.args
    if folder and folder.startswith("-"):  # no folder was named, so JupyterLab's first option took its place
        passed_on = [folder, *passed_on]
        folder = None
    home = Path(folder or ("." if workspace.is_workspace(Path.cwd()) else DEFAULT_FOLDER)).expanduser().resolve()
    language = chosen_language() or workspace.language_of(home)
    choose_language(language)
    added = [Message("cli.added", name=path.relative_to(home)) for path in workspace.set_up(home, language)]
    options.show(Message("cli.working_folder", folder=str(home)), *(added or [Message("cli.nothing_added")]))
    if not setup_only:
        from autoclave_core.lab.server import run_lab

        run_lab(home, passed_on, language)

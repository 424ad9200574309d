"""The application that commands register with, and the exit status of each kind of failure."""

import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from autoclave_core.errors import InputError, InvalidPlanError

BROKEN_RULE = 1
BAD_INPUT = 2

# Without rich markup, an order named [red] is printed as it is.
app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"autoclave {version('autoclave-workbench')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Plan the autoclave loads of a composites plant.

    Exit status: 0 done, 1 a plan breaks a rule, 2 bad input.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command; always ends in `SystemExit`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the console's code page lacks must not stop the run.
            stream.reconfigure(errors="backslashreplace")
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")
    try:
        # On Windows the arguments would otherwise be expanded as wildcards and variables.
        app(args=arguments, prog_name="autoclave", windows_expand_args=False)
    except InputError as error:
        _fail(str(error), BAD_INPUT)
    except InvalidPlanError as error:
        _fail(str(error), BROKEN_RULE)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}", BAD_INPUT)


def _fail(message: str, status: int) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)

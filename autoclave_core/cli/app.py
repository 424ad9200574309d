"""The list of commands, the choice of language, and the exit status of each kind of failure."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from autoclave_core.arguments import one_of
from autoclave_core.cli import check, history, lab, options, plan, replan, report, simulate, usage
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.messages import LANGUAGES, Message, choose_language
from autoclave_core.reports import ReportError
from autoclave_core.version import __version__

# Without rich markup, an order named [red] is printed as it is.
app = typer.Typer(cls=usage.Group, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

for command in (
    *(plan.plan, check.check, report.report, report.repeat, lab.lab),
    *(replan.explain, replan.changes, replan.roll, history.history, simulate.simulate),
):
    passes_on = {"allow_extra_args": True, "ignore_unknown_options": True} if command is lab.lab else None
    app.command(cls=usage.Command, help=f"cli.about_{command.__name__}", context_settings=passes_on)(command)


@app.callback(help="cli.about_autoclave", invoke_without_command=True)
def _root(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="cli.help_version")] = False
) -> None:
    if version:
        print("autoclave", __version__)
        raise typer.Exit
    if context.invoked_subcommand is None:
        options.show_error(context.get_help())
        raise typer.Exit(options.BAD_INPUT)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command; always ends in `SystemExit`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            _allow_any_text(stream)
    try:
        sys.exit(_run(list(sys.argv[1:] if arguments is None else arguments)))
    finally:
        choose_language(None)


def _allow_any_text(stream: io.TextIOWrapper) -> None:
    """Write UTF-8 to a pipe or log whose code page has no Chinese. A character that is still lacking is escaped."""
    has_chinese = "?" not in "热压罐".encode(stream.encoding, "replace").decode(stream.encoding)
    encoding = stream.encoding if has_chinese or stream.isatty() else "utf-8"
    stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _run(arguments: list[str]) -> int:
    try:
        return app(args=_without_language(arguments), prog_name="autoclave", standalone_mode=False) or 0
    except InputError as error:
        options.answer_in(getattr(error, "language", "en"))  # of tables that could not be read
        options.show_error(error)
    except InvalidPlanError as error:
        options.show_error(error)
        return options.BROKEN_RULE
    except ReportError as error:
        options.show_error(error)
        return options.REPORT_FAILED
    except typer.TyperException as error:
        options.show_error(usage.complaint(error))
    except OSError as error:
        cause = error.strerror or str(error)
        options.show_error(Message("cli.file_error", path=error.filename, cause=cause) if error.filename else cause)
    return options.BAD_INPUT


def _without_language(arguments: list[str]) -> list[str]:
    """`--language` is read before all else, wherever it stands, so that help and complaints follow it too."""
    rest = []
    remaining = iter(arguments)
    for argument in remaining:
        flag, equals, value = argument.partition("=")
        if flag == "--language":
            choose_language(one_of("language", value if equals else next(remaining, ""), LANGUAGES))
        else:
            rest += [argument, *remaining] if argument == "--" else [argument]
    return rest

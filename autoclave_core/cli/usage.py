"""Help, and complaints about a command line, in the user's language. Each `help` of a flag is a message's code."""

from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from autoclave_core.arguments import one_of
from autoclave_core.messages import Message, say


class Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return _help(self, ctx.command_path, [])


class Group(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        rows = [(name, say(command.help or "").partition("\n")[0]) for name, command in self.commands.items()]
        return _help(self, f"{ctx.command_path} COMMAND", rows)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        one_of("command", args[0], self.commands)
        return super().resolve_command(ctx, args)


def complaint(error: typer.TyperException) -> Message:
    context = getattr(error, "ctx", None)
    command = context.command_path if context else "autoclave"
    if isinstance(error, typer.BadParameter) and error.param:
        return Message("cli.bad_value" if error.message else "cli.missing", name=_shown(error.param), command=command)
    if flag := getattr(error, "option_name", None):
        if nearest := getattr(error, "possibilities", None):
            return Message("cli.bad_flag_nearest", flag=flag, nearest=nearest)
        return Message("cli.bad_flag", flag=flag, command=command)
    return Message("cli.bad_usage", detail=str(error), command=command)


def _help(command: Any, call: str, commands: list[tuple[str, str]]) -> str:
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    needed = [*arguments, *(each for each in command.params if each.required and each not in arguments)]
    line = " ".join([call, *(_shown(each) if each.required else f"[{_shown(each)}]" for each in needed)])
    rows = [(_shown(each), say(each.help)) for each in command.params]
    rows += [("--language en|zh", say("cli.help_language")), ("--help", say("cli.help_help"))]
    width = max(len(name) for name, _ in rows)
    tables = ("\n".join(f"  {name:{width}}  {text}" for name, text in table) for table in (commands, rows) if table)
    return "\n\n".join([say("cli.usage", line=line), say(command.help), *tables])


def _shown(parameter: Any) -> str:
    flags = [flag for flag in (*parameter.opts, *parameter.secondary_opts) if flag.startswith("-")]
    return f"{', '.join(flags)} {parameter.metavar or ''}".strip()

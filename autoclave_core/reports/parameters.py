"""A notebook's parameters: which it declares, and refusing the rest, which papermill would let pass."""

import ast
import json
import sys
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from autoclave_core.errors import InputError
from autoclave_core.messages import Message

_INJECTED_HEADING = "# Parameters\n"  # how papermill begins the cell that it adds
_KINDS = {bool: "truth", int: "number", float: "number", list: "list", dict: "mapping"}


def assignments_in(source: str) -> dict[str, Any]:
    """The names that a cell assigns, with their values where these are plain; None where they are computed."""
    code = "\n".join(line for line in source.splitlines() if not line.startswith(("%", "!")))
    try:
        statements = ast.parse(code).body
    except SyntaxError as error:
        raise InputError(Message("report.not_python", line=error.lineno, cause=error.msg)) from None
    values: dict[str, Any] = {}
    for statement in statements:
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value is not None:
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            values |= {target.id: _literal(statement.value) for target in targets if isinstance(target, ast.Name)}
    return values


def refuse_unknown(given: Iterable[str], declared: Collection[str]) -> None:
    for name in given:
        if name not in declared:
            nearest = get_close_matches(name, declared, n=1)
            code = "report.misspelt_parameter" if nearest else "report.unknown_parameter"
            raise InputError(Message(code, name=name, nearest=nearest, declared=list(declared)))


def refuse_unknown_injected() -> None:
    """In a kernel under papermill, compare the cell that it added with the `parameters` cell just before."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    cells = shell.history_manager.input_hist_raw if shell else []
    for before, cell in pairwise(cells[1:]):
        if cell.startswith(_INJECTED_HEADING):
            refuse_unknown(assignments_in(cell), assignments_in(before))
            return


def typed_like(default: object, name: str, text: str) -> object:
    """A value from the command line, of the same kind as the parameter's default. So an ID such as 007 stays text."""
    if isinstance(default, str):
        return text
    words = {"true": True, "yes": True, "false": False, "no": False, "none": None}
    try:
        value = words[text.lower()] if text.lower() in words else json.loads(text)
    except ValueError:
        value = text
    kind = _KINDS.get(type(default))
    if kind is not None and value is not None and _KINDS.get(type(value)) != kind:
        raise InputError(Message(f"report.give_{kind}", name=name, value=text))
    return value


def _literal(node: ast.expr) -> object:
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        return None

"""Writes docs/python.md from the docstrings of the public names.

python docs/python_reference.py
"""

import ast
import inspect
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from textwrap import dedent
from typing import Any

PAGE = Path(__file__).with_name("python.md")
# Paths below autoclave_core. With no names, the module's `__all__` is public, or else the functions that it defines.
PUBLIC = {
    "": "",
    ".replanning": "",
    ".scenarios": "",
    ".comparison": "",
    ".exploring": "explore",
    ".stress": "",
    ".manual_plans": "complete_manual_plan",
    ".reports": "",
    ".reports.sections": "",
    ".panel": "",
    ".simulate": "simulate_plant",
    ".resources": "EXAMPLES chosen_plant choose_plant",
    ".messages": "Message choose_language words",
    ".views.charts": "",
    ".views.summaries": "table_html",
    ".views.explore_charts": "",
    ".views.scenario_charts": "",
    ".views.paper_steps": "",
    ".views.study": "",
    ".cli": "main",
}
INTRODUCTION = """# Python reference

The public names of `autoclave_core`, by the module to import them from. Names that are not on this page may change.
The notebooks show them in use; start with `your_own_questions.ipynb`.

Every `.table()` gives a polars frame; add `.to_pandas()` for pandas. Records such as `Order` cannot be changed;
`dataclasses.replace(order, priority=1)` gives a changed copy. Arguments after `*` must be given by name.

This page is made from the docstrings. To change it, edit them and run `make reference`."""


def reference() -> str:
    seen: set[int] = set()
    links = (f"- [`autoclave_core{path}`](#autoclave_core{path.replace('.', '')})" for path in PUBLIC)
    parts = [INTRODUCTION, "\n".join(links)]
    for path in PUBLIC:
        module = import_module(f"autoclave_core{path}")
        parts += [f"## {module.__name__}", summary(module)]
        things = {name: getattr(module, name) for name in public_names(path)}
        if again := [f"`{name}`" for name, thing in things.items() if id(thing) in seen]:
            parts.append(f"Also here, and described above: {', '.join(again)}.")
        for name, thing in things.items():
            if not callable(thing):
                parts += [f"### {name}", f"A `{'Path' if isinstance(thing, Path) else type(thing).__name__}`."]
        results = [result for thing in filter(callable, things.values()) for result in results_of(thing)]
        for thing in sorted(filter(callable, [*things.values(), *results]), key=inspect.isclass):
            if id(thing) not in seen:
                seen.add(id(thing))
                parts += entry(thing)
    return "\n\n".join(filter(None, parts)) + "\n"


def public_names(path: str) -> list[str]:
    module = import_module(f"autoclave_core{path}")
    own = [name for name, thing in vars(module).items() if inspect.isfunction(thing) and name[0] != "_"]
    defined = [name for name in own if getattr(module, name).__module__ == module.__name__]
    return PUBLIC[path].split() or getattr(module, "__all__", defined)


def summary(module: Any) -> str:
    return (inspect.getdoc(module) or "").partition("\n\n")[0]


def definition(thing: Any) -> tuple[Any, list[str]]:
    source = dedent(inspect.getsource(thing))
    return ast.parse(source).body[0], source.splitlines()


def results_of(thing: Any) -> Iterator[type]:
    """Our own classes that a function or method returns, which the caller uses though it never imports them."""
    node = definition(thing)[0]
    for each in node.body if isinstance(node, ast.ClassDef) else [node]:
        public = isinstance(each, ast.FunctionDef) and each.name[0] != "_"
        for name in re.findall(r"\w+", ast.unparse(each.returns)) if public and each.returns else ():
            found = getattr(sys.modules[thing.__module__], name, None)
            if inspect.isclass(found) and found.__module__.startswith("autoclave_core"):
                yield found


def entry(thing: Any) -> list[str]:
    node, lines = definition(thing)
    parts = [f"### {node.name}"]
    if isinstance(node, ast.FunctionDef):
        return [*parts, f"`{signature(node, thing)}`", ast.get_docstring(node) or ""]
    parts.append(ast.get_docstring(node) or "")
    fields = [each for each in node.body if isinstance(each, ast.AnnAssign) and ast.unparse(each.target)[0] != "_"]
    if fields:
        rows = (field_row(each, lines, thing) for each in fields)
        parts.append("\n".join(["| field | type | default | note |", "| --- | --- | --- | --- |", *rows]))
    methods = [each for each in node.body if isinstance(each, ast.FunctionDef)]
    shown = [each for each in methods if each.name[0] != "_" or (each.name == "__init__" and is_built_by_users(thing))]
    return [*parts, "\n".join(method_line(each, thing) for each in shown)]


def is_built_by_users(thing: type) -> bool:
    return any(thing.__name__ in public_names(path) for path in PUBLIC)


def signature(node: ast.FunctionDef, owner: Any) -> str:
    """Without the arguments' types, which would bury their names."""
    arguments = node.args
    arguments.args = [each for each in arguments.args if each.arg not in ("self", "cls")]
    for each in ast.walk(arguments):
        if isinstance(each, ast.arg):
            each.annotation = None
    arguments.defaults = [value_of(each, owner) for each in arguments.defaults]
    arguments.kw_defaults = [each and value_of(each, owner) for each in arguments.kw_defaults]
    returns = ast.unparse(node.returns).strip("'") if node.returns else "None"
    name = owner.__name__ if node.name == "__init__" else node.name
    return f"{name}({ast.unparse(arguments)})" + f" -> {returns}" * (returns != "None")


def value_of(default: ast.expr, owner: Any) -> ast.expr:
    """A named constant as its value, which the reader could not otherwise see."""
    if isinstance(default, ast.Name | ast.Attribute):
        value = eval(ast.unparse(default), vars(sys.modules[owner.__module__]))
        if isinstance(value, int | float | str):
            return ast.Constant(str(value) if isinstance(value, str) else value)
    return default


def field_row(node: ast.AnnAssign, lines: list[str], owner: type) -> str:
    default = node.value
    if isinstance(default, ast.Call) and ast.unparse(default.func) == "field":
        default = next((each.value for each in default.keywords if each.arg == "default"), None)
    kind = ast.unparse(node.annotation)
    alias = getattr(sys.modules[owner.__module__], kind, None)
    if getattr(alias, "__name__", "") == "Literal":
        kind = " | ".join(map(repr, alias.__args__))
    code = (ast.unparse(node.target), kind, ast.unparse(value_of(default, owner)) if default else "")
    cells = [*(text and f"`{text}`" for text in code), lines[node.lineno - 1].partition("  # ")[2]]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def method_line(node: ast.FunctionDef, owner: type) -> str:
    is_property = any(ast.unparse(each).endswith("property") for each in node.decorator_list)
    call = signature(node, owner).replace("() ->", ":") if is_property else signature(node, owner)
    return f"- `{'.' * (node.name != '__init__')}{call}` {' '.join((ast.get_docstring(node) or '').split())}".rstrip()


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")

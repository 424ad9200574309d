"""The manual's Python examples run, and its Python reference is what the docstrings say."""

import ast
import inspect
import re
import runpy
import shutil
from pathlib import Path

import pytest

import autoclave_core
from autoclave_core import plan, read_plant, write_plant
from autoclave_core.lab.workspace import set_up
from autoclave_core.resources import EXAMPLES

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"^( *)```python\n(.*?)^\1```", re.DOTALL | re.MULTILINE)
PAGES = [
    path
    for path in sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")])
    if EXAMPLE.search(path.read_text(encoding="utf-8"))
]
SMALL = {"iterations": 200, "seconds": None, "seeds": 2, "workers": 1}


def on_a_small_budget(function):
    """A function of ours that searches gets a short search, once the example's own arguments are seen to suit it."""
    ours = inspect.isfunction(function) and function.__module__.startswith("autoclave_core")
    if not ours or "iterations" not in (signature := inspect.signature(function)).parameters:
        return function

    def call(*arguments, **named):
        signature.bind(*arguments, **named)
        return function(*arguments, **named | {name: SMALL[name] for name in SMALL.keys() & signature.parameters})

    return call


def run_examples(page):
    """In one namespace. A traceback gives the line of the page."""
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__", "_small": on_a_small_budget}
    for example in EXAMPLE.finditer(text):
        code = re.sub(f"(?m)^{example[1]}", "", example[2])
        tree = ast.parse("\n" * text.count("\n", 0, example.start(2)) + code, page.name)
        for call in [node for node in ast.walk(tree) if isinstance(node, ast.Call)]:
            call.func = ast.Call(ast.Name("_small", ast.Load()), [call.func], [])
        exec(compile(ast.fix_missing_locations(tree), page, "exec"), namespace)
    return namespace


@pytest.fixture(scope="module")
def readers_files(tmp_path_factory):
    """A working folder, with a checkout's `data`, and the files that the pages suppose the reader to have."""
    folder = tmp_path_factory.mktemp("manual") / "work"
    set_up(folder)
    shutil.copytree(EXAMPLES, folder / "data")
    plant = read_plant(EXAMPLES / "two_weeks")
    for name in ("plant", "north.xlsx"):
        write_plant(plant, folder / name)
    plan(plant, "paper").write(folder / "monday")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, readers_files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(readers_files, tmp_path / "work"))
    if "from distributed import" in page.read_text(encoding="utf-8"):
        # The page names a scheduler that only the reader has. With no client, its runs use this machine's cores.
        monkeypatch.setattr(pytest.importorskip("distributed"), "Client", lambda address: None)
    run_examples(page)


def test_an_example_with_a_wrong_argument_fails_though_its_budget_is_replaced(tmp_path):
    page = tmp_path / "page.md"
    first = (
        f"```python\nimport autoclave_core as ac\nplant = ac.read_plant({str(EXAMPLES / 'worked_example')!r})\n```\n"
    )
    page.write_text(first + "```python\nac.plan(plant, 'paper', minutes=1)\n```\n", encoding="utf-8")
    with pytest.raises(TypeError, match="minutes"):
        run_examples(page)


@pytest.fixture(scope="module")
def generator():
    return runpy.run_path(str(ROOT / "docs" / "python_reference.py"))


def test_the_python_reference_is_up_to_date(generator):
    assert generator["PAGE"].read_text(encoding="utf-8") == generator["reference"](), "run `make reference`"


def test_the_package_offers_just_the_names_that_the_reference_gives_it(generator):
    paths = [line.partition(":")[0] for lines in generator["PUBLIC"].values() for line in lines]
    assert sorted(path for path in paths if "." not in path) == sorted(autoclave_core.__all__)

"""Every notebook is stored clean, in both languages, and runs unattended under plain papermill."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import nbformat
import papermill
import pytest

from autoclave_core import read_plan, read_plant
from autoclave_core.cli import main
from autoclave_core.io.notebooks import translated
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.lab.workspace import PANEL_NOTEBOOK, set_up
from autoclave_core.resources import EXAMPLES, NOTEBOOKS
from autoclave_core.simulate import simulate_plant
from autoclave_core.views.text import column_label
from tests.support.pages import visible

SMALL = {"iterations": 500, "seeds": 2, "workers": 1, "runs": 20}

SHIPPED = sorted(NOTEBOOKS.glob("*.ipynb"))
# Users' copies, in a folder for each released commit. Never edit these.
RELEASED = sorted((Path(__file__).parent / "released_notebooks").glob("*/*.ipynb"))


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_has_parameters_and_no_outputs(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in cells) == 1
    assert not any(cell.outputs or cell.execution_count for cell in cells)


def test_an_edit_to_a_translated_copy_is_kept_in_either_language(tmp_path):
    path = tmp_path / "mine.ipynb"
    cells = [nbformat.v4.new_markdown_cell("Loads", metadata={"zh": "罐次"}), nbformat.v4.new_markdown_cell("Mine")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    assert [cell.source for cell in translated(path, "zh").cells] == ["罐次", "Mine"]
    copy = translated(path, "en")
    copy.cells[0].source += " by week"
    nbformat.write(copy, path)
    assert [cell.source for cell in translated(path, "zh").cells] == ["Loads by week", "Mine"]


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_all_prose_is_also_in_chinese_and_the_code_is_the_same(path):
    for english, chinese in zip(translated(path, "en").cells, translated(path, "zh").cells, strict=True):
        if english.cell_type == "markdown":
            assert re.search("[\u4e00-\u9fff]", chinese.source), english.id
            assert chinese.source != english.source, english.id
        else:
            assert chinese == english


@pytest.fixture(scope="module")
def small_plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plants") / "small"
    write_plant(simulate_plant(orders=40, crews=True), folder)
    return str(folder)


@pytest.mark.slow
@pytest.mark.parametrize("path", SHIPPED + RELEASED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_runs_under_papermill(path, small_plant, tmp_path, monkeypatch):
    set_up(tmp_path)
    known = papermill.inspect_notebook(path)
    parameters = {name: value for name, value in SMALL.items() if name in known}
    # However short the search, each plan of the example takes a second, and a what-if makes thirty.
    if path in RELEASED or path.stem in ("what_if", "study"):
        parameters["plant_path"] = small_plant
    # The stock kernel starts whichever `python` is first on the path.
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    ran = papermill.execute_notebook(
        path, None, parameters, cwd=tmp_path, progress_bar=False, request_save_on_cell_execute=False
    )
    outputs = [output for cell in ran.cells for output in cell.get("outputs", [])]
    assert any(output.output_type in ("display_data", "execute_result") for output in outputs)
    assert not any(output.output_type == "error" for output in outputs)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_each_notebook_leads_to_the_next_and_the_last_back_to_the_panel(language):
    name, read = "explore.ipynb", []
    while name != PANEL_NOTEBOOK and name not in read:
        read.append(name)
        last = translated(NOTEBOOKS / name, language).cells[-1].source
        name = re.findall(r"]\((\w+\.ipynb)\)", last)[-1]
    assert {*read, name, "plan_report.ipynb"} == {path.name for path in SHIPPED}


@pytest.mark.slow
def test_the_commands_in_your_own_questions_make_a_report_and_then_roll_it_forward(tmp_path, monkeypatch):
    set_up(tmp_path)
    monkeypatch.chdir(tmp_path)
    shutil.copy("your_own_questions.ipynb", "my_report.ipynb")
    english, chinese = (
        re.findall(
            r"(?m)^    autoclave (.*)", translated(NOTEBOOKS / "your_own_questions.ipynb", each).cells[-1].source
        )
        for each in ("en", "zh")
    )
    assert english == chinese
    # The example's dates stand in for today's.
    words = {
        "plants/my_plant": "plants/crewed_shop",
        "today+1d+6h": "2027-03-31 06:00",
        "horizon_start=today+6h": "horizon_start=2027-03-30 06:00",
        "horizon_end=today+14d": "horizon_end=2027-04-14 00:00",
    }
    for day, command in zip(("29", "30"), english, strict=True):
        words["reports/{date}"] = f"reports/{day}"
        with pytest.raises(SystemExit) as ended:
            main([*(words.get(word, word) for word in shlex.split(command)), "--iterations", "200"])
        assert ended.value.code == 0
    plant = read_plant(EXAMPLES / "crewed_shop")
    first, second = (read_plan(f"reports/{day}", plant) for day in ("29", "30"))
    agreed = {load for load in first.loads if "2027-03-30 06:00" <= str(load.start) < "2027-03-31 06:00"}
    assert agreed and agreed <= set(second.loads)
    shown = visible(Path("reports/29/report.html").read_text(encoding="utf-8"))
    table = shown[-shown[::-1].index(column_label("parts")) :]  # the last on the page, after its last heading
    soon = {load.name for load in first.loads if str(load.start) < "2027-04-01"}
    assert first.load_by_name.keys() & table == soon

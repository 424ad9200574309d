"""Every notebook is stored clean and runs unattended under plain papermill."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import papermill
import pytest

from autoclave_core.io.notebooks import translated
from autoclave_core.resources import NOTEBOOKS

SMALL = {"iterations": 500, "seeds": 2, "workers": 1}

SHIPPED = sorted(NOTEBOOKS.glob("*.ipynb"))
RELEASED = sorted((Path(__file__).parent / "released_notebooks").glob("*.ipynb"))  # users' copies; never edit these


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


@pytest.mark.parametrize("path", SHIPPED + RELEASED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_runs_under_papermill(path, tmp_path):
    known = papermill.inspect_notebook(path)
    parameters = [word for name, value in SMALL.items() if name in known for word in ("-p", name, str(value))]
    # The stock kernel starts whichever `python` is first on the path.
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = [sys.executable, "-m", "papermill", path, "ran.ipynb", *parameters]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr[-3000:]
    outputs = [output for cell in nbformat.read(tmp_path / "ran.ipynb", 4).cells for output in cell.get("outputs", [])]
    assert any(output.output_type in ("display_data", "execute_result") for output in outputs)
    assert not any(output.output_type == "error" for output in outputs)

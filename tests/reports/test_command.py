import hashlib
import json
import re
import shutil
from dataclasses import replace

import nbformat
import openpyxl
import papermill
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from autoclave_core.errors import InvalidPlanError
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.planning import plan
from autoclave_core.reports import runs, write_report
from autoclave_core.resources import NOTEBOOKS
from tests.reports.running import NAMES, autoclave
from tests.support.builders import job, plant_of


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def own_notebook(path, *cells):
    parameters = new_code_cell('plant_path = ""\nlabel = ""', metadata={"tags": ["parameters"]})
    nbformat.write(new_notebook(cells=[parameters, *map(new_code_cell, cells)]), path)
    return path


def test_the_folder_is_dated_and_its_manifest_accounts_for_every_file(report, plant_folder):
    assert re.fullmatch(r"\d{4}-\d\d-\d\d", report.name)
    manifest = json.loads((report / "manifest.json").read_text(encoding="utf-8"))
    files = {path.relative_to(report).as_posix(): content for path, content in snapshot(report).items()}
    del files["manifest.json"]
    assert {name: hashlib.sha256(data).hexdigest() for name, data in files.items()} == manifest["inputs"] | manifest[
        "outputs"
    ]
    assert {"report.html", "report.ipynb", "load_sheets.html", "layup_list.html", "plan.xlsx"} < set(files)
    assert files[f"inputs/plant/{plant_folder.name}/orders.csv"] == (plant_folder / "orders.csv").read_bytes()
    assert {"seed": 0, "workers": 1, "settings": {"changeover_h": "2"}}.items() <= manifest["parameters"].items()


def test_the_plan_in_the_folder_passes_the_check_and_keeps_its_names(report, plant_folder):
    assert autoclave("check", plant_folder, report) == 0
    assert set(NAMES) < {placement.order for placement in read_plan(report, read_plant(plant_folder)).placements}
    cells = [cell for sheet in openpyxl.load_workbook(report / "plan.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_a_report_repeats_from_its_folder_wherever_that_has_gone(report, tmp_path, capsys):
    moved = shutil.copytree(report, tmp_path / "moved")
    assert autoclave("repeat", moved, "--out", tmp_path / "again") == 0
    assert "byte for byte" in capsys.readouterr().out
    assert (tmp_path / "again" / "steps.csv").read_bytes() == (report / "steps.csv").read_bytes()


def test_a_repeat_notices_changed_inputs_and_a_different_plan(report, tmp_path, capsys, monkeypatch):
    moved = shutil.copytree(report, tmp_path / "moved")
    monkeypatch.setattr("autoclave_core.reports.repeat.run_report", lambda *_: shutil.copytree(report, tmp_path / "b"))
    (moved / "manifest.json").write_text(
        re.sub(r'("steps.csv": ")', r"\g<1>0", (report / "manifest.json").read_text(encoding="utf-8")), encoding="utf-8"
    )
    assert autoclave("repeat", moved, "--out", tmp_path / "b") == 3
    assert "differs in steps.csv" in capsys.readouterr().err
    next(moved.rglob("orders.csv")).write_text("changed")
    assert autoclave("repeat", moved, "--out", tmp_path / "c") == 2
    assert "orders.csv has changed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-p", "out_time_shar=1"], "Did you mean out_time_share"),
        (["-p", "out_time_share=most"], "give a number"),
        (["-p", "seed=1"], "--seed"),
        (["--set", "max_area_shar=1"], "max_area_share"),
        (["--set", "horizon_end=today+3"], "today+14d"),
        (["--method", "magic"], "no method 'magic'"),
        (["--seconds", "1", "--iterations", "5"], "not both"),
        (["--pin", "L1"], "--from-plan"),
        (["--from-plan", "nowhere"], "nowhere"),
        (["--notebook", "nowhere.ipynb"], "no notebook"),
        (["--notebook", __file__], "not a Jupyter notebook"),
        (["--notebook", "study", "--pin", "L1"], "--pin does not apply"),
    ],
)
def test_bad_input_exits_2_before_any_kernel_starts(plant_folder, tmp_path, capsys, monkeypatch, flags, message):
    monkeypatch.setattr(runs, "execute", lambda *_: pytest.fail("a kernel was started"))
    assert autoclave("report", plant_folder, "--out", tmp_path / "out", *flags) == 2
    assert message in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("{}['gone']", "KeyError: 'gone'"),
        ("raise SystemExit(0)", "before its end"),
        ("import os; os._exit(1)", "kernel"),
    ],
)
def test_a_notebook_that_fails_says_why_and_leaves_the_earlier_report(
    report, plant_folder, tmp_path, capsys, cell, cause
):
    out = shutil.copytree(report, tmp_path / "out")
    before = snapshot(out)
    notebook = own_notebook(tmp_path / "mine.ipynb", cell, "1 + 1")
    assert autoclave("report", plant_folder, "--out", out, "--notebook", notebook) == 3
    assert cause in capsys.readouterr().err
    assert snapshot(out) == before


def test_a_users_notebook_gets_its_parameters_and_its_charts_are_drawn_offline(plant_folder, tmp_path):
    chart = "import altair as alt\nalt.Chart(alt.Data(values=[{'a': label}])).mark_text().encode(text='a:N')"
    notebook = own_notebook(tmp_path / "mine.ipynb", "print('<b>', label)", chart)
    assert autoclave("report", plant_folder, "--out", tmp_path / "out", "--notebook", notebook, "-p", "label=007") == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt; 007" in page
    assert ">007</text>" in page
    assert "<script" not in page
    assert (tmp_path / "out" / "inputs" / "mine.ipynb").read_bytes() == notebook.read_bytes()


def test_plain_papermill_refuses_a_misspelt_parameter():
    with pytest.raises(papermill.PapermillExecutionError, match="Did you mean seed"):
        papermill.execute_notebook(NOTEBOOKS / "plan_report.ipynb", None, {"sead": 1}, progress_bar=False)


def test_a_plan_in_hand_is_reported_as_it_stands_even_an_empty_one(tmp_path):
    empty = replace(plan(plant_of(job("huge", 9000, 9000)), "paper"), notes=("Took <it> out.",), method="by hand")
    page = write_report(empty, tmp_path / "out").read_text(encoding="utf-8")
    assert all(text in page for text in ("Took &lt;it&gt; out.", "Method: by hand", "The plan has no loads."))
    assert "simulated" not in page.partition("<body>")[2]
    assert read_plan(tmp_path / "out", read_plant(tmp_path / "out" / "inputs" / "plant" / "plant")) == empty


def test_a_plan_that_breaks_a_rule_gets_no_report(tmp_path):
    with pytest.raises(InvalidPlanError):
        write_report(replace(plan(plant_of(job("A")), "paper"), steps=()), tmp_path / "out")
    assert not any(tmp_path.iterdir())


def test_an_interrupted_search_gets_no_report(plant_folder, tmp_path, monkeypatch, capsys):
    def interrupted(plant, method, *, stop, **_):
        stop.set()
        return plan(plant, "paper")

    monkeypatch.setattr("autoclave_core.planning.plan", interrupted)
    assert autoclave("report", plant_folder, "--out", tmp_path / "out") == 130
    assert "Stopped" in capsys.readouterr().err
    assert not any(tmp_path.iterdir())

import hashlib
import json
import re
import shutil
from dataclasses import replace

import nbformat
import openpyxl
import papermill
import pytest
from markupsafe import escape
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from autoclave_core import __version__
from autoclave_core.errors import InvalidPlanError
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.messages import Message, say
from autoclave_core.planning import plan
from autoclave_core.reports import obtain_plan, runs, write_report
from autoclave_core.reports.notebook import load_notebook
from autoclave_core.resources import NOTEBOOKS
from tests.reports.running import NAMES, autoclave
from tests.support.builders import at, job, plant_of
from tests.support.pages import visible

pytestmark = pytest.mark.slow


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def errors(monkeypatch):
    """The messages with which a command ended."""
    shown = []
    monkeypatch.setattr("autoclave_core.cli.options.show_error", lambda e: shown.append(getattr(e, "args", [e])[0]))
    return shown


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


def test_the_manifest_and_the_page_give_the_version(report):
    assert json.loads((report / "manifest.json").read_bytes())["versions"]["autoclave-workbench"] == __version__
    assert any(__version__ in text for text in visible((report / "report.html").read_text(encoding="utf-8")))


def test_the_plan_in_the_folder_passes_the_check_and_keeps_its_names(report, plant_folder):
    assert autoclave("check", plant_folder, report) == 0
    assert set(NAMES) < {placement.order for placement in read_plan(report, read_plant(plant_folder)).placements}
    cells = [cell for sheet in openpyxl.load_workbook(report / "plan.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_a_report_repeats_from_its_folder_wherever_that_has_gone(report, tmp_path):
    moved = shutil.copytree(report, tmp_path / "moved")
    manifest = json.loads((moved / "manifest.json").read_bytes())
    (moved / "manifest.json").write_text(json.dumps(manifest | {"issued": "2001-02-03 04:05"}))
    issues = manifest["issued"].encode(), b"2001-02-03 04:05"
    assert autoclave("repeat", moved, "--out", tmp_path / "again") == 0
    for name in ("steps.csv", "load_sheets.html", "layup_list.html"):
        assert (tmp_path / "again" / name).read_bytes() == (report / name).read_bytes().replace(*issues)


def test_a_repeat_notices_changed_inputs_and_a_different_plan(report, tmp_path, errors, monkeypatch):
    moved = shutil.copytree(report, tmp_path / "moved")
    monkeypatch.setattr("autoclave_core.reports.repeat.run_report", lambda *_: shutil.copytree(report, tmp_path / "b"))
    (moved / "manifest.json").write_text(
        re.sub(r'("steps.csv": ")', r"\g<1>0", (report / "manifest.json").read_text(encoding="utf-8")), encoding="utf-8"
    )
    assert autoclave("repeat", moved, "--out", tmp_path / "b") == 3
    assert (errors[-1].code, errors[-1].values["files"]) == ("report.repeat_differs", ["steps.csv"])
    next(moved.rglob("orders.csv")).write_text("changed")
    assert autoclave("repeat", moved, "--out", tmp_path / "c") == 2
    assert errors[-1].code == "report.input_changed"


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        (["-p", "out_time_shar=1"], "report.misspelt_parameter"),
        (["-p", "out_time_share=most"], "report.give_number"),
        (["-p", "seed=1"], "cli.parameter_is_flag"),
        (["--set", "max_area_shar=1"], "read."),
        (["--set", "horizon_end=today+3"], "report.bad_time"),
        (["--method", "magic"], "common.no_choice"),
        (["--seconds", "1", "--iterations", "5"], "common.seconds_and_iterations"),
        (["--pin", "L1"], "report.needs_earlier_plan"),
        (["--roll"], "report.needs_earlier_plan"),
        (["--from-plan", "nowhere"], "report.not_a_plan"),
        (["--notebook", "nowhere.ipynb"], "report.no_notebook"),
        (["--notebook", __file__], "report.not_a_notebook"),
        (["--notebook", "study", "--pin", "L1"], "report.flag_unused"),
    ],
)
def test_bad_input_exits_2_before_any_kernel_starts(plant_folder, tmp_path, errors, monkeypatch, flags, code):
    monkeypatch.setattr(runs, "execute", lambda *_: pytest.fail("a kernel was started"))
    assert autoclave("report", plant_folder, "--out", tmp_path / "out", *flags) == 2
    assert errors[-1].code.startswith(code)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("cell", "status", "code"),
    [
        ("{}['gone']", 3, "report.failed"),
        ("raise SystemExit(0)", 3, "report.stopped_early"),
        ("import os; os._exit(1)", 3, "report.kernel_stopped"),
        ("from autoclave_core import arguments\narguments.whole_number('n', -1, 0)", 2, "common.not_whole"),
    ],
)
def test_a_notebook_that_fails_says_why_and_leaves_the_earlier_report(
    report, plant_folder, tmp_path, errors, cell, status, code
):
    out = shutil.copytree(report, tmp_path / "out")
    before = snapshot(out)
    notebook = own_notebook(tmp_path / "mine.ipynb", cell, "1 + 1")
    assert autoclave("report", plant_folder, "--out", out, "--notebook", notebook) == status
    assert errors[-1].code == code
    assert snapshot(out) == before


def test_a_users_notebook_gets_its_parameters_and_its_charts_are_drawn_offline(plant_folder, tmp_path):
    chart = "import altair as alt\nalt.Chart(alt.Data(values=[{'a': label}])).mark_text().encode(text='a:N')"
    notebook = own_notebook(tmp_path / "mine.ipynb", "print('<b>', label)", chart)
    content = nbformat.read(notebook, 4)
    prose = new_markdown_cell("## Mine\n![a](attachment:a.png) ![b](my%20logo.png) ![c](none.png)")
    content.cells.append(prose | {"attachments": {"a.png": {"image/png": "QUFB"}}})
    notebook.write_text(json.dumps(content), encoding="utf-8-sig")
    (tmp_path / "my logo.png").write_bytes(b"BBB")
    plant = shutil.copytree(plant_folder, tmp_path / "plant")
    (plant / "ordres.csv").write_text("order,part\nX,Y\n")
    assert autoclave("report", plant, "--out", tmp_path / "out", "--notebook", notebook, "-p", "label=007") == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt; 007" in page
    assert ">007</text>" in page
    assert "<script" not in page
    assert re.findall('<img src="data:image/png;base64,(.*?)"', page) == ["QUFB", "QkJC"]
    warnings = read_plant(plant).warnings
    assert warnings
    assert all(escape(warning) in page.partition('<h2 id="section-1">Mine</h2>')[0] for warning in warnings)
    assert (tmp_path / "out" / "inputs" / "mine.ipynb").read_bytes() == notebook.read_bytes()


def test_plain_papermill_refuses_a_misspelt_parameter():
    with pytest.raises(papermill.PapermillExecutionError) as refused:
        papermill.execute_notebook(NOTEBOOKS / "plan_report.ipynb", None, {"sead": 1}, progress_bar=False)
    declared = list(load_notebook("plan").defaults)
    assert refused.value.evalue == Message("report.misspelt_parameter", name="sead", nearest="seed", declared=declared)


def test_a_plan_in_hand_is_reported_as_it_stands_even_an_empty_one(tmp_path):
    empty = replace(plan(plant_of(job("huge", 9000, 9000)), "paper"), notes=("Took <it> out.",), method="by hand")
    page = write_report(empty, tmp_path / "out").read_text(encoding="utf-8")
    assert all(text in page for text in ("Took &lt;it&gt; out.", "by hand", say("report.no_loads")))
    assert say("view.simulated") not in page.partition("<body>")[2]
    assert read_plan(tmp_path / "out", read_plant(tmp_path / "out" / "inputs" / "plant" / "plant")) == empty


def test_a_plant_built_in_code_may_have_control_characters_in_its_names(tmp_path):
    result = plan(plant_of(job("A\x1d1", program="P\x1d", due=at(1))), "paper")
    page = write_report(result, tmp_path / "out").read_text(encoding="utf-8")
    assert "A␝1" in page
    assert "\x1d" not in page


def test_a_scheduled_run_starts_from_the_last_report_and_what_really_ran(tmp_path):
    # A and B are cured on the first day and C on the third, but B's load does not run.
    export = plant_of(job("A"), job("B", program="P2"), job("C", program="P3", release=at(50)))
    write_plant(export, tmp_path / "plant")
    yesterday, today = plan(export, "paper"), tmp_path / "reports" / "2027-03-02"
    write_report(yesterday, tmp_path / "reports" / "2027-03-01")
    (tmp_path / "actuals.csv").write_text(f"load,outcome\n{yesterday.placement_of['B', 20].load},not_run\n")
    flags = ["--method", "paper", "--set", "horizon_start=2027-03-02 00:00", "--actuals", tmp_path / "actuals.csv"]
    assert (
        autoclave("report", tmp_path / "plant", "--out", today, "--from-plan", today.parent / "{latest}", *flags) == 0
    )
    result = read_plan(today, read_plant(today / "planned_plant"))
    assert {placement.order for placement in result.placements} == {"B", "C"}
    assert (result.plant.orders["B"].next_step, result.plant.orders["B"].tool) == (20, "TB")
    assert say("report.changes") in (today / "report.html").read_text(encoding="utf-8")
    assert autoclave("repeat", today, "--out", tmp_path / "again") == 0
    # The export still lists A on the day after, and B too.
    export = read_plant(tmp_path / "plant", {"horizon_start": "2027-03-03 00:00"})
    assert list(obtain_plan(export, method="paper", from_plan=today, roll=True).plant.orders) == ["C"]


def test_a_plan_that_breaks_a_rule_gets_no_report(tmp_path):
    with pytest.raises(InvalidPlanError):
        write_report(replace(plan(plant_of(job("A")), "paper"), steps=()), tmp_path / "out")
    assert not any(tmp_path.iterdir())


def test_an_interrupted_search_gets_no_report(plant_folder, tmp_path, monkeypatch, errors):
    def interrupted(plant, method, *, stop, **_):
        stop.set()
        return plan(plant, "paper")

    monkeypatch.setattr("autoclave_core.replanning.requests.plan", interrupted)
    assert autoclave("report", plant_folder, "--out", tmp_path / "out") == 130
    assert errors[-1].code == "cli.stopped"
    assert not any(tmp_path.iterdir())

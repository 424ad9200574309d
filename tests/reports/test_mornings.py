"""The morning's report, from the bundled notebook and from a user's own."""

import json

import nbformat
import polars as pl
import pytest

from autoclave_core import plan, read_plant, write_plant, write_report
from autoclave_core.messages import say
from autoclave_core.reports import obtain_plan
from tests.reports.running import autoclave
from tests.support.builders import at, job, plant_of

PARAMETERS = 'plant_path = ""\nsettings = {"max_area_share": 0.5}\nfrom_plan = ""\nroll = False'
BODY = """from autoclave_core import reports
plant = reports.open_plant(plant_path, settings)
plan = reports.obtain_plan(plant, method="paper", from_plan=from_plan, roll=roll)"""
PLANT = plant_of(job("A"), job("B", program="P2"), job("C", program="P3", release=at(50)))


@pytest.mark.slow
@pytest.mark.parametrize("own", [False, True])
def test_a_morning_report_has_its_reconciliation_its_settings_and_its_plans_files(tmp_path, own):
    yesterday = plan(PLANT, "paper")
    write_report(yesterday, tmp_path / "monday")
    write_plant(PLANT, tmp_path / "plant")
    with (tmp_path / "plant" / "orders.csv").open("a") as orders:
        orders.write("N,no such part\n")
    (tmp_path / "ran.csv").write_text(f"load,outcome\n{yesterday.placement_of['B', 20].load},aborted\n")
    cells = [nbformat.v4.new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}), nbformat.v4.new_code_cell(BODY)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "own.ipynb")
    flags = ["--notebook", tmp_path / "own.ipynb"] if own else ["--method", "paper"]
    flags += ["--from-plan", tmp_path / "monday", "--actuals", tmp_path / "ran.csv", "--set", f"horizon_start={at(24)}"]
    today = tmp_path / "tuesday"
    assert autoclave("report", tmp_path / "plant", "--out", today, *flags) == 0
    findings = pl.read_csv(today / "reconciliation.csv").select("kind", "order").rows()
    assert {("set_aside", "N"), ("reset", "B"), ("made", "A")} <= set(findings)
    assert say("morning.title") in (today / "report.html").read_text(encoding="utf-8")
    plant = read_plant(today / "planned_plant")
    assert (list(plant.orders), plant.settings.max_area_share) == (["B", "C"], 0.5 if own else 1)
    assert (today / "load_sheets.html").exists()
    assert "actuals" in json.loads((today / "manifest.json").read_text())["parameters"]
    assert autoclave("repeat", today, "--out", tmp_path / "again") == 0


def test_a_finished_plan_says_that_it_was_not_rolled(tmp_path):
    plan(PLANT, "paper").write(tmp_path / "plan")
    shown = obtain_plan(PLANT, plan_path=tmp_path / "plan", from_plan=tmp_path / "plan", roll=True)
    assert [warning.code for warning in shown.plant.warnings] == ["morning.plan_path_wins"]

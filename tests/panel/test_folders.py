from datetime import datetime
from threading import Event

import pytest

from autoclave_core.errors import InputError
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.panel import folders
from autoclave_core.replanning import take_out
from autoclave_core.reports import ReportError


def test_plants_and_plans_are_found_and_nothing_else(plant, controller, tmp_path):
    write_plant(plant, tmp_path / "plants" / "一厂", language="zh")
    write_plant(plant, tmp_path / "today.xlsx")
    (tmp_path / "~$today.xlsx").write_text("Excel's lock")
    (tmp_path / "plants" / "empty").mkdir()
    controller.state.plan.write(tmp_path / "plans" / "monday")
    assert folders.plants_in(tmp_path) == ["plants/一厂", "today.xlsx"]
    assert folders.plans_in(tmp_path) == ["plans/monday"]


@pytest.mark.parametrize("name", ["", "..", "../out", "a\\b", "C:x", "nul", "CON", "com1.txt", "Aux .x", "taken"])
def test_a_plan_is_saved_only_in_a_new_folder_under_plans(tmp_path, name):
    (tmp_path / "plans" / "taken").mkdir(parents=True)
    with pytest.raises(InputError) as refusal:
        folders.new_plan_folder(tmp_path, name)
    assert refusal.value.message.code == ("panel.folder_exists" if name == "taken" else "panel.bad_folder_name")


def test_the_suggested_name_is_free(tmp_path):
    (tmp_path / "plans" / "a_b_2027-03-01_1").mkdir(parents=True)
    assert folders.suggested_name(tmp_path, "a:b", datetime(2027, 3, 1)) == "a_b_2027-03-01_2"


def test_the_plan_is_saved_before_its_report_and_stays_if_that_fails(controller, tmp_path, monkeypatch):
    looked = Event()

    def fail(*_, **__):
        looked.wait(300)
        raise ReportError("The kernel died.")

    monkeypatch.setattr("autoclave_core.panel.controller.write_report", fail)
    controller.change_settings({"max_area_share": "50%"})
    controller.plan().wait()
    controller.edit(take_out, "A")
    state, report, saved = controller.state, controller.save("周一"), tmp_path / "plans" / "周一"
    (source,) = folders.plants_in(tmp_path)
    plant = read_plant(tmp_path / source)
    assert (plant, read_plan(saved, plant)) == (state.plant, state.plan)
    assert (saved / "changes.txt").read_text(encoding="utf-8-sig").splitlines()[1:] == list(state.record)

    controller.undo()  # the board does not wait for the report
    looked.set()
    with pytest.raises(ReportError):
        report.wait()
    assert controller.error.code == "panel.no_report"
    assert read_plan(saved, plant) == state.plan

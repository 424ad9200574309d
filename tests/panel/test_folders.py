from datetime import datetime

import pytest

from autoclave_core.errors import InputError
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.panel import folders
from autoclave_core.reports import ReportError


def test_plants_and_plans_are_found_and_nothing_else(plant, controller, tmp_path):
    write_plant(plant, tmp_path / "plants" / "一厂", language="zh")
    write_plant(plant, tmp_path / "today.xlsx")
    (tmp_path / "~$today.xlsx").write_text("Excel's lock")
    (tmp_path / "plants" / "empty").mkdir()
    assert controller.plan("paper", 1).done.wait(300)
    controller.state.plan.write(tmp_path / "plans" / "monday")
    assert folders.plants_in(tmp_path) == ["plants/一厂", "today.xlsx"]
    assert folders.plans_in(tmp_path) == ["plans/monday"]


@pytest.mark.parametrize("name", ["tables", "book.xlsx"])
def test_an_upload_is_a_workbook_or_all_the_tables(plant, tmp_path, name):
    write_plant(plant, tmp_path / name)
    files = {f"..\\..\\{path.name}": path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert folders.read_upload(files) == plant


def test_one_table_alone_is_told_what_it_lacks():
    with pytest.raises(InputError, match=r"tools .* is missing"):
        folders.read_upload({"orders.csv": b"order,part\nA,A\n"})


def test_a_file_that_is_no_workbook_is_called_by_its_own_name():
    with pytest.raises(InputError, match=r"^photo\.xlsx"):
        folders.read_upload({"photo.xlsx": b"\xff\xd8\xff\x00"})


@pytest.mark.parametrize("name", ["", "..", "../out", "a\\b", "C:x", "taken"])
def test_a_plan_is_saved_only_in_a_new_folder_under_plans(tmp_path, name):
    (tmp_path / "plans" / "taken").mkdir(parents=True)
    with pytest.raises(InputError):
        folders.new_plan_folder(tmp_path, name)


def test_the_suggested_name_is_free(tmp_path):
    (tmp_path / "plans" / "a_b_2027-03-01_1").mkdir(parents=True)
    assert folders.suggested_name(tmp_path, "a:b", datetime(2027, 3, 1)) == "a_b_2027-03-01_2"


@pytest.mark.parametrize("report_works", [True, False])
def test_saving_keeps_the_overruled_plan_its_changed_plant_and_the_record(
    controller, tmp_path, monkeypatch, report_works
):
    def fail(*_):
        raise ReportError("The kernel died.")

    if not report_works:
        monkeypatch.setattr(folders, "write_report", fail)
    controller.change_settings({"max_area_share": "50%"})
    controller.change_order("B", 1, "2027-03-02")
    assert controller.plan("paper", 1).done.wait(300)
    controller.take_out("A")
    assert controller.save("周一").done.wait(300)

    saved = tmp_path / "plans" / "周一"
    (source,) = folders.plants_in(tmp_path)
    plant = read_plant(tmp_path / source)
    assert plant == controller.state.plant
    assert read_plan(saved, plant) == controller.state.plan
    assert (saved / "plan.xlsx").is_file()
    assert (saved / "report.html").is_file() == report_works
    assert controller.notice.is_error != report_works
    record = (saved / "changes.txt").read_text(encoding="utf-8-sig")
    for words in ("simulated", "max_area_share from 1 to 0.5", "priority from 3 to 1", "Taken out by hand: order A"):
        assert words in record

"""An export with unknown headers, mapped once."""

import csv
import json
import shutil
import subprocess
import sys

import pytest

from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant, source_files
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.messages import choose_language
from autoclave_core.panel.draft import Draft
from autoclave_core.panel.mapping import reading_data
from autoclave_core.panel.uploads import Upload
from autoclave_core.reports.inputs import read_inputs, write_inputs
from tests.io.foreign_export import CHOICES, EXPORT, ORDERS, ROUTES
from tests.io.sample import CLEAN, SMALL, STORED, refusal, said, save_workbook

OTHER_TOOLS = "tool,length_mm,width_mm\nM1,900,700\nM2,800,500\nM3,700,250\n"


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The working folder, which is also the current one."""
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")
    return tmp_path / "home"


@pytest.fixture
def clean(small):
    return small.read()


def workbook(path, tables=EXPORT):
    path.parent.mkdir(exist_ok=True)
    return save_workbook(path, {name: csv.reader(text.splitlines()) for name, text in tables.items()})


def folder(path, tables=EXPORT):
    path.mkdir(parents=True)
    for name, text in tables.items():
        (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def mapped(source, home, choices=CHOICES):
    draft = Draft(source, home, CLEAN, as_export=False)
    for choice in choices:
        draft.choose(*choice)
    return draft


def test_choices_are_saved_only_when_kept_and_can_be_taken_back(clean, home, tmp_path):
    source = folder(tmp_path / "north")
    draft = mapped(source, home)
    assert draft.plant() == clean
    refusal(source, "no_header")
    draft.keep()
    assert (read_plant(source), read_plant(source).warnings) == (clean, ())
    assert "column_choices.csv" in source_files(source)

    draft = mapped(source, home, [("column", "", "orders", 3)])
    assert (list(draft.plant().orders), len(draft.plant().warnings)) == (["J1", "J2", "J3"], 1)
    draft.choose("column", "-", "orders", 3)
    draft.keep()
    assert (read_plant(source).routes, read_plant(source).warnings) == (clean.routes, ())
    assert len(list((home / "mappings").glob("*.csv"))) == 1


NEXT_DAY = ["export (1)", "export_2027-3-2", "export_0302", "export_2027年3月2日", "20270302_export", "whatever"]


@pytest.mark.parametrize("name", NEXT_DAY)
def test_a_mapping_is_found_by_the_headers(clean, home, tmp_path, name):
    mapped(Upload({"export.xlsx": workbook(tmp_path / "export.xlsx").read_bytes()}), home).keep()
    assert read_plant(workbook(tmp_path / "downloads" / f"{name}.xlsx")) == clean
    assert read_plant(folder(tmp_path / "tables" / name)) == clean


@pytest.mark.parametrize("make", [workbook, folder])
def test_a_reports_copy_of_the_plant_takes_a_found_mapping_along(clean, home, tmp_path, make):
    mapped(workbook(tmp_path / "export.xlsx"), home).keep()
    files, places = read_inputs({"plant_path": make(tmp_path / "downloads" / "export (1).xlsx")})
    write_inputs(files, tmp_path / "report")
    shutil.rmtree(home / "mappings")
    assert read_plant(tmp_path / "report" / places["plant_path"]) == clean


def test_it_is_found_beside_the_last_export_from_any_folder(clean, home, tmp_path, monkeypatch):
    mapped(workbook(tmp_path / "erp" / "export.xlsx"), home).keep()
    monkeypatch.chdir(tmp_path)
    moved = EXPORT | {"orders": "Neu,Los,Termin,Sachnr,Auftrag\nx,4,20/05/2031,FIN,J3\n"}
    assert list(read_plant(workbook(tmp_path / "erp" / "new.xlsx", moved)).orders) == [f"J3/{n}" for n in "1234"]


@pytest.mark.parametrize("name", ["export.xlsx", "south.xlsx"])
def test_another_plant_is_only_offered_the_mapping(clean, home, tmp_path, name):
    mapped(workbook(tmp_path / "export.xlsx"), home).keep()
    other = workbook(tmp_path / name, EXPORT | {"tools": OTHER_TOOLS})
    refusal(other, "no_header", "mapping_not_used")
    draft = mapped(other, home, [])
    assert (reading_data(draft)["verdict"], reading_data(draft)["offer"]["ticked"]) == ("refused", False)
    draft.choose("saved", "yes")
    draft.keep()
    assert read_plant(other).routes == clean.routes
    assert read_plant(workbook(tmp_path / "elsewhere" / "north.xlsx")) == clean


def test_what_we_write_is_not_converted_again(clean, home, tmp_path):
    in_minutes = SMALL | {"routes": ROUTES.replace("Dauer", "hours").replace("Legen", "layup")}
    mapped(folder(tmp_path / "north", in_minutes), home, [("unit", "min", "routes", 3)]).keep()
    write_plant(read_plant(tmp_path / "north"), home / "copy")
    assert (read_plant(home / "copy"), read_plant(home / "copy").warnings) == (clean, ())


def test_choices_of_an_earlier_release_still_apply_and_are_found_for_other_names(clean, home, tmp_path):
    stored = STORED / "column_choices.csv"
    shutil.copy(stored, folder(home / "plants" / "uploads" / "upload"))
    assert read_plant(home / "plants" / "uploads" / "upload") == clean
    assert read_plant(workbook(tmp_path / "export (1).xlsx")) == clean
    shutil.rmtree(home / "plants")
    dated = workbook(tmp_path / "erp" / "north_2031-05-04.xlsx")
    shutil.copy(stored, dated.with_name("north.column_choices.csv"))
    assert read_plant(dated) == read_plant(workbook(dated.with_name("north (1).xlsx"))) == clean


def test_passing_through_a_list_changes_no_other_choice(clean, home, tmp_path):
    draft = mapped(folder(tmp_path / "north"), home)
    for value in ("due", "part", "order", "", "quantity"):
        draft.choose("column", value, "orders", 3)
    for value in ("step", "-", "hours"):
        draft.choose("column", value, "routes", 3)
    assert draft.plant() == clean


def test_a_sheet_and_its_header_row_are_chosen_and_found_again(clean, home, tmp_path):
    def export(name, sheet, top):
        tables = {table: text for table, text in EXPORT.items() if table != "orders"}
        return workbook(tmp_path / name, tables | {sheet: top + ORDERS})

    filters = "order,part,due,Werk Nord,offen\n"
    first = [("sheet", "a.xlsx/Liste 0301", "orders"), ("header", "1", "orders")]
    draft = mapped(export("a.xlsx", "Liste 0301", filters), home, [*first, *CHOICES])
    assert draft.plant() == clean
    draft.keep()
    assert read_plant(export("b.xlsx", "Liste 0302", f"Printed today\n{filters}")) == clean


def test_a_named_table_that_a_chosen_sheet_hides_draws_a_warning(clean, home, tmp_path):
    source = folder(tmp_path / "north", SMALL | {"orders": "order,part\nOLD,FIN\n", "list": SMALL["orders"]})
    mapped(source, home, [("sheet", "list.csv/list", "orders")]).keep()
    assert (read_plant(source), "held_elsewhere" in said(read_plant(source).warnings)) == (clean, True)


def test_two_columns_of_one_name_are_told_apart(home, tmp_path):
    orders = "order,part,Date,Date\nJ1,FIN,2031-05-06,2031-05-20\norder,part,Date,Date\nJ2,FIN,2031-05-07,2031-05-21\n"
    source = folder(tmp_path / "north", SMALL | {"orders": orders})
    mapped(source, home, [("column", "release", "orders", 2), ("column", "due", "orders", 3)]).keep()
    assert [(order.release.day, order.due.day) for order in read_plant(source).orders.values()] == [(6, 20), (7, 21)]


def test_a_typed_horizon_is_kept_with_a_warning_and_gives_way(clean, home, tmp_path):
    source = folder(tmp_path / "north", {name: text for name, text in SMALL.items() if name != "settings"})
    draft = mapped(source, home, [("horizon_start", "2031-05-05 00:00"), ("horizon_end", "2031-05-26 00:00")])
    assert (draft.plant(), draft.plant().warnings) == (clean, ())
    draft.keep()
    assert (read_plant(source), "saved_horizon" in said(read_plant(source).warnings)) == (clean, True)
    given = read_plant(source, {"horizon_start": "2031-05-06 00:00", "horizon_end": "2031-05-27 00:00"})
    assert (given.settings.horizon_start.day, given.warnings) == (6, ())


def word_lists(draft, table):
    (read,) = (each for each in reading_data(draft)["tables"] if each["table"] == table)
    return {word["word"]: word["list"]["value"] for column in read["columns"] for word in column["words"]}


def test_every_word_can_be_mapped_and_a_closed_one_changed_back(home, tmp_path):
    orders = "order,part,status\n" + "".join(f"J{n},FIN,State {n}x\n" for n in range(150))
    draft = mapped(folder(tmp_path / "north", SMALL | {"orders": orders}), home, [])
    draft.choose("word", "closed", "orders", 2, "State 149x")
    assert (len(draft.plant().orders), len(word_lists(draft, "orders"))) == (149, 150)
    assert word_lists(draft, "orders")["State 149x"] == "closed"
    draft.choose("word", "", "orders", 2, "State 149x")
    assert len(draft.plant().orders) == 150


def test_a_step_word_that_is_new_since_the_mapping_draws_a_warning(home, tmp_path):
    routes = ROUTES + "FIN,30,Trim,60,,\n"
    mapped(workbook(tmp_path / "a.xlsx", EXPORT | {"routes": routes}), home).keep()
    assert read_plant(tmp_path / "a.xlsx").warnings == ()
    later = workbook(tmp_path / "b.xlsx", EXPORT | {"routes": routes.replace("FIN,10,Legen", "FIN,10,Wickeln")})
    assert said(read_plant(later).warnings)["new_steps"] == {"words": ['"Wickeln"']}
    mapped(later, home, []).keep()
    assert read_plant(later).warnings == ()


@pytest.mark.parametrize("name", ["orders_20270302", "orders (1)", "订单2027年3月2日", "orders - Copy"])
def test_a_tables_file_may_have_a_date_in_its_name(clean, small, name):
    (small.path / "orders.csv").rename(small.path / f"{name}.csv")
    assert (small.read(), small.read().warnings) == (clean, ())
    small.put("orders", "order,part\nJ9,FIN\n")
    assert (list(small.read().orders), len(small.read().warnings)) == (["J9"], 1)


def test_a_damaged_layout_file_is_named(home, tmp_path):
    source = mapped(folder(tmp_path / "north"), home).keep()
    (source / "column_choices.json").write_text("[")
    assert refusal(source, "delete_layout").faults[0].place.place == "column_choices.json"


def test_the_hint_about_missing_tables_names_them_in_chinese(home, tmp_path):
    choose_language("zh")
    draft = mapped(workbook(tmp_path / "a.xlsx", {"one": "x\n", "two": "y\n"}), home, [])
    assert isinstance(draft.outcome, InputError)
    assert "工艺路线" in reading_data(draft)["text"]


@pytest.mark.slow
def test_the_command_line_plans_a_renamed_export(home, tmp_path):
    mapped(Upload({"export.xlsx": workbook(tmp_path / "export.xlsx").read_bytes()}), home).keep()
    source = workbook(tmp_path / "downloads" / "export (1).xlsx")
    command = [sys.executable, "-m", "autoclave_core", "plan", source, "--method", "paper", "--out", "plan"]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    assert json.loads((home / "plan" / "summary.json").read_text())["cures_planned"] == 7

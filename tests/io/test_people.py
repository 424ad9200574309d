"""Crews, shared tools, cure times, changeovers and actuals, read and written."""

from datetime import datetime

import polars as pl
import pytest

from autoclave_core.engine.model import plant as model
from autoclave_core.engine.model.validate import validate
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_actuals, read_plant
from autoclave_core.io.plant.tables import PLANT_TABLES
from autoclave_core.io.plant.writer import write_plant
from tests.io.sample import SMALL, said

CREWED = {
    "settings": SMALL["settings"] + "late_cost_per_order,2\nchange_cost,0.5\n",
    "autoclaves": "autoclave,length_mm,width_mm,attended,crew,cost_per_hour,last_program,last_end\n"
    "K1,5000,2000,ends,ovens,0.25,C2,2031-05-04 22:00\n",
    "tools": "tool,length_mm,width_mm,quantity\nM1,1270,762,2\nM2,2540,508,\nM3,1016,254,3\n",
    "routes": "part,step,kind,hours,program,tools,crew,people,parts_per_tool,max_hours\n"
    "SPAR,10,layup,1.5,,,hands,2,,\nSPAR,20,cure,4,C1,M1|M2,,,2,6\nSPAR,30,demould,0.5,,,hands,,,\n"
    "FIN,10,layup,3,,,hands,1,,\nFIN,20,cure,4,C2,M3,,,,\n",
    "orders": "order,part,quantity,next_step,tool\nJ1,SPAR,3,20,M1\nJ2,SPAR,1,20,M1/1\nJ3,FIN,1,,\n",
    "shifts": "day,start,end,crew,people\nMon,06:00,14:00,hands,4\nMon,00:00,00:00,ovens,\n2031-05-12,,,,\n",
    "absences": "crew,start,end,people\nhands,2031-05-19 06:00,2031-05-19 10:00,2\n",
    "changeovers": "from,to,hours,cost,autoclave\nC1,C2,3,0.5,\nC1,C2,1,,K1\n",
    "downtime": "kind,name,start,end\ntool,M1,2031-05-06 00:00,2031-05-07 00:00\n",
    "packages": "package,autoclave,part,tool\nF,K1,FIN,M3\nF,K1,SPAR,M1\nF,K1,SPAR,M1\n",
    "actuals": "load,outcome,start,order\nL1,ran,2031-05-04 18:00,\nL1,scrapped,,J9\n",
}


@pytest.fixture
def crewed(small):
    for table, text in CREWED.items():
        small.put(table, text)
    return small


def may(day, hour=0):
    return datetime(2031, 5, day, hour)


def test_every_column_reaches_the_model(crewed):
    plant = crewed.read()
    validate(plant)
    assert (plant.settings.late_cost_per_order, plant.settings.change_cost, plant.warnings) == (2, 0.5, ())
    bed = (model.Layer(1, 5000, 2000),)
    assert plant.autoclaves["K1"] == model.Autoclave(
        "K1", bed, None, None, None, 1, "ends", "ovens", 0.25, "C2", may(4, 22)
    )
    assert plant.routes["SPAR"][:2] == (
        model.Step(10, "layup", 1.5, crew="hands", people=2),
        model.Step(20, "cure", 4, "C1", ("M1/1", "M1/2", "M2"), parts_per_tool=2, max_hours=6),
    )
    assert plant.shifts[0] == model.Shift(0, 360, 840, "hands", 4)
    assert plant.absences == (model.Absence("hands", may(19, 6), may(19, 10), 2),)
    assert plant.changeovers == (model.Changeover("C1", "C2", 3, 0.5), model.Changeover("C1", "C2", 1, 0, "K1"))
    assert plant.actuals == (model.Actual("L1", "ran", may(4, 18)), model.Actual("L1", "scrapped", order="J9"))


def test_a_tools_name_stands_for_any_or_all_of_its_copies(crewed):
    plant = crewed.read()
    assert [period.name for period in plant.downtime] == ["M1/1", "M1/2"]
    assert [place.tool for place in plant.packages[0].places] == [None, "M1/1", "M1/2"]
    assert [order.tool for order in plant.orders.values()] == ["M1/1", "M1/2", "M1/2", "M1/1", None]


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
@pytest.mark.parametrize("language", ["en", "zh"])
def test_it_is_written_back_whole_and_keeps_its_language(crewed, tmp_path, name, language):
    plant = crewed.read()
    assert read_plant({table: plant.table(table) for table in PLANT_TABLES}) == plant
    write_plant(plant, tmp_path / name, language)
    write_plant(read_plant(tmp_path / name), tmp_path / f"again_{name}")
    again = read_plant(tmp_path / f"again_{name}")
    assert (again, again.warnings, again.language) == (plant, (), language)


def test_only_our_own_plant_is_replaced_and_nothing_of_it_stays(crewed, tmp_path):
    plant = crewed.read()
    with pytest.raises(InputError):
        write_plant(plant, crewed.path, "zh")
    write_plant(plant, tmp_path / "ours")
    write_plant(plant, tmp_path / "ours", "zh")
    assert read_plant(tmp_path / "ours") == plant


@pytest.mark.parametrize(
    ("table", "old", "new", "fault"),
    [
        ("routes", "hands,2", "hnds,2", ("crew", 2, "no_shifts")),
        ("routes", "hands,2", ",2", ("crew", 2, "no_crew")),
        ("routes", "hands,2", "hands,0", ("people", 2, "nobody")),
        ("routes", ",2,6", ",0,6", ("parts_per_tool", 3, "no_parts_on_tool")),
        ("routes", ",2,6", ",2,3", ("max_hours", 3, "bears_less")),
        ("routes", "M3,,,,\n", "M3,,,2,\nFIN,30,cure,4,C2,M3,,,,\n", ("parts_per_tool", 6, "shared_co_bond")),
        ("autoclaves", "ovens", "night", ("crew", 2, "no_shifts")),
        ("autoclaves", "ends", "often", ("attended", 2, "not_understood")),
        ("tools", "762,2", "762,0", ("quantity", 2, "too_small")),
        ("tools", "M3,", "M1/2,900,900,\nM3,", ("tool", 4, "copy_clash")),
        ("orders", "SPAR,3", "SPAR,4", ("tool", 2, "tool_full")),
        ("changeovers", ",K1", ",", ("autoclave", 3, "duplicate")),
        ("changeovers", ",K1", ",K9", ("autoclave", 3, "unknown_nearest")),
        ("absences", "hands", "feet", ("crew", 2, "no_shifts")),
        ("actuals", "J9", "", ("order", 3, "empty_cell")),
    ],
)
def test_a_fault(crewed, table, old, new, fault):
    assert crewed.change(table, old, new).fault() == fault


@pytest.mark.parametrize(
    ("table", "text", "code"),
    [
        ("shifts", "day,start,end,班组,人数\nMon,06:00,14:00,甲班,5\n", "lone_crews"),
        ("shifts", "day,start,end,people\nMon,06:00,14:00,Li\nTotal,,,\nTue,06:00,14:00,Wang\n", "other_content"),
        ("routes", SMALL["routes"].replace("tools\n", "tools,班组\n").replace(",,\n", ",,,一组\n"), "lone_crews"),
    ],
)
def test_an_older_plant_may_use_a_new_name_for_something_else(small, table, text, code):
    plant = small.put("shifts", "day,start,end\nMon,06:00,14:00\n").put(table, text).read()
    assert (plant.crews, plant.shifts[0]) == (("",), model.Shift(0, 360, 840))
    assert code in said(plant.warnings)


def test_actuals_are_read_alone(crewed, tmp_path):
    (path := tmp_path / "Tuesday.csv").write_text("罐次,结果\nL7,未进罐\n", encoding="utf-8")
    frames = {"actuals": pl.DataFrame({"load": ["L7"], "outcome": ["not run"]})}
    assert read_actuals(path) == read_actuals(frames) == (model.Actual("L7", "not_run"),)
    assert read_actuals(crewed.path) == crewed.read().actuals

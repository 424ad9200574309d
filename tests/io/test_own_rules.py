"""Reading and writing the plant's own load rules."""

from dataclasses import replace
from datetime import datetime

import pytest

from autoclave_core import InputError, read_plant, write_plant
from autoclave_core.engine.model.plant import LoadRule
from autoclave_core.engine.model.plausibility import doubts
from autoclave_core.engine.model.validate import validate
from tests.support.builders import job, plant_of

FILES = {
    "settings": "setting,value\nhorizon_start,2027-03-01 00:00\nhorizon_end,2027-03-08 00:00",
    "autoclaves": "autoclave,length_mm,width_mm\nAC,4000,2000",
    "tools": "tool,length_mm,width_mm,quantity,classes,turnaround_h\nT,1000,900,2,Invar|large,1.5",
    "routes": "part,step,kind,hours,program,tools,unbroken\nP,10,layup,2,,,yes\nP,20,cure,4,P1,T,",
    "orders": "order,part,quantity,together,cure_by\nL,P,2,S,2027-03-02\nR,P,3,S,\nX,P,1,S,\nY,P,1,S/2,",
    "load_rules": "class,most,not_with,autoclave\nInvar,2,,\nlarge,,large|Invar,AC",
}


def read(folder, **files):
    folder.mkdir(exist_ok=True)
    for name, text in (FILES | files).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return read_plant(folder)


def test_each_rule_is_read(tmp_path):
    plant = read(tmp_path)
    assert (plant.tools["T/2"].classes, plant.tools["T/2"].turnaround_minutes) == (("Invar", "large"), 90)
    assert [step.unbroken for step in plant.routes["P"]] == [True, False]
    assert plant.orders["L/2"].cure_by == datetime(2027, 3, 2, 23, 59)
    only_here = LoadRule(("large",), not_with=("large", "Invar"), autoclave="AC")
    assert plant.load_rules == (LoadRule(("Invar",), most=2), only_here)
    assert plant.warnings == ()


def test_the_first_pieces_are_one_set_and_the_second_another(tmp_path):
    sets = {}
    for name, order in read(tmp_path).orders.items():
        sets.setdefault(order.together, []).append(name)
    assert list(sets.values()) == [["L/1", "R/1", "X"], ["L/2", "R/2"], ["R/3"], ["Y"]]


@pytest.mark.parametrize(("name", "language"), [("copy", "en"), ("copy.xlsx", "zh")])
def test_they_are_written_and_read_again(tmp_path, name, language):
    plant = read(tmp_path / "plant")
    write_plant(plant, tmp_path / name, language)
    assert read_plant(tmp_path / name) == plant


def test_a_tool_lists_own_column_can_be_its_classes(tmp_path):
    tools = "tool,length_mm,width_mm,Material\nT,1000,900,Invar"
    plant = read(tmp_path, tools=tools, columns="table,header,column\ntools,Material,classes")
    assert plant.tools["T"].classes == ("Invar",)


@pytest.mark.parametrize("row", ["Invr,2,", "Invar,,thin", "Invar,,"])
def test_a_rule_that_can_have_no_effect_draws_a_warning(tmp_path, row):
    (warning,) = read(tmp_path, load_rules=f"class,most,not_with\n{row}").warnings
    assert "load_rules.csv" in warning


@pytest.mark.parametrize("row", ["Invar,-1,", "Invar,1.5,", "Invar,1,AD", ",1,", "|,1,"])
def test_a_bad_rule_is_refused_with_its_place(tmp_path, row):
    with pytest.raises(InputError, match=r"load_rules\.csv"):
        read(tmp_path, load_rules=f"class,most,autoclave\n{row}")


def test_classes_given_as_text_in_python_are_refused():
    with pytest.raises(InputError, match="classes"):
        validate(plant_of(job("A", classes="Invar")))


@pytest.mark.parametrize(("width", "codes"), [(301, []), (300, ["read.doubt_caul"])])
def test_a_much_smaller_alternative_tool_may_be_a_caul(width, codes):
    plant = plant_of(job("A", 1000, 900, tools=["T", "caul"]))
    plant = replace(plant, tools=plant.tools | {"caul": replace(plant.tools["caul"], width_mm=width)})
    assert [doubt.code for doubt in doubts(plant)] == codes

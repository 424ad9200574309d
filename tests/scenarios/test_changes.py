from datetime import date

import pytest

from autoclave_core.engine.model.plant import Shift
from autoclave_core.errors import InputError
from autoclave_core.planning import plan
from autoclave_core.scenarios import (
    add_autoclave,
    autoclave_down,
    change_settings,
    copy_tool,
    extra_shift,
    lateness_prices,
    more_ports,
    more_thermocouples,
    more_weight,
)
from autoclave_core.scenarios.changes import combined
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of


def planned(plant, change=None):
    return plan(change.apply(plant) if change else plant, "paper")


@pytest.mark.parametrize(
    ("change", "need", "offer"),
    [
        (more_ports, "vacuum_ports", "vacuum_ports"),
        (more_thermocouples, "thermocouples", "thermocouples"),
        (more_weight, "weight_kg", "max_weight_kg"),
    ],
)
def test_a_raised_limit_lets_two_tools_share_a_load(change, need, offer):
    plant = plant_of(job("A", **{need: 3}), job("B", **{need: 3}), autoclaves=[autoclave(**{offer: 4})])
    assert [len(planned(plant, change("AC", extra)).loads) for extra in (1, 2)] == [2, 1]
    assert len(planned(plant).loads) == 2


def test_settings_take_values_or_text():
    changed = change_settings(max_area_share="90%", changeover_h=2).apply(plant_of(job("A")))
    assert (changed.settings.max_area_share, changed.settings.changeover_h) == (0.9, 2)


def test_an_autoclave_is_down_between_the_times_or_for_good():
    plant = plant_of(job("A"))
    assert planned(plant, autoclave_down("AC", end="2027-03-03 08:00")).loads[0].start == at(56)
    assert not planned(plant, autoclave_down("AC")).loads


def test_an_added_autoclave_takes_the_work_and_availability_of_its_model_but_not_its_downtime():
    plant = plant_of(
        job("A", autoclaves=["AC"]),
        availability=[period("autoclave", "AC", 24, 168)],
        downtime=[period("autoclave", "AC", 0, 168)],
    )
    (load,) = planned(plant, add_autoclave(like="AC", name="新罐")).loads
    assert (load.autoclave, load.start) == ("新罐", at(24))


def test_an_added_autoclave_may_differ_from_its_model():
    plant = plant_of(job("A"), autoclaves=[autoclave(racks=[(3000, 1500)], vacuum_ports=9)])
    added = add_autoclave("AC", length_mm=2500, thermocouples=4, load_cost=0.5).apply(plant).autoclaves["AC (2)"]
    assert [(layer.length_mm, layer.width_mm) for layer in added.layers] == [(2500, 2000), (2500, 1500)]
    assert (added.vacuum_ports, added.thermocouples, added.load_cost) == (9, 4, 0.5)


def test_each_copy_of_a_tool_lets_one_more_of_its_orders_into_a_load():
    plant = plant_of(*(job(name, tools=["T"]) for name in "ABC"))
    changes = (None, copy_tool("T"), combined([copy_tool("T"), copy_tool("T")]))
    assert [len(planned(plant, change).loads) for change in changes] == [3, 2, 1]


@pytest.mark.parametrize("days", ["Sat", "周六", "Sat-Sun", "2027-03-06", date(2027, 3, 6)])
def test_an_extra_shift_lets_weekend_layup_start(days):
    plant = plant_of(job("A", release=at(120)), shifts=day_shifts(), horizon_h=400)
    assert planned(plant).loads[0].start == at(168 + 10)
    assert planned(plant, extra_shift(days, "06:00", "14:00")).loads[0].start == at(120 + 8)


def test_a_shift_on_a_date_adds_to_that_days_usual_ones():
    plant = plant_of(job("A", hours=(10, 4, 1)), shifts=day_shifts())
    assert planned(plant, extra_shift("2027-03-01", "16:00", "20:00")).loads[0].start == at(18)


def test_a_holiday_is_worked_only_when_named_by_its_date():
    plant = plant_of(job("A"), shifts=[*day_shifts(), Shift(date(2027, 3, 1))], horizon_h=400)
    assert planned(plant, extra_shift("Mon", "04:00", "08:00")).loads[0].start == at(24 + 10)
    assert planned(plant, extra_shift("2027-03-01", "04:00", "08:00")).loads[0].start == at(6)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: change_settings(), "Name a setting"),
        (lambda: change_settings(max_area_shar=0.9), "max_area_share"),
        (lambda: change_settings(max_area_share=85), "85%"),
        (lambda: more_ports("13-2", 4), "no autoclave '13-2'. It has 13-1"),
        (lambda: more_ports(13 - 1, 4), "in quotes"),
        (lambda: more_ports("13-1", -4), "whole number from 1"),
        (lambda: more_ports("13-1", float("inf")), "whole number from 1"),
        (lambda: more_ports("13-1", "four"), "whole number from 1"),
        (lambda: more_thermocouples("13-1", 4), "no limit to raise"),
        (lambda: add_autoclave("13-1", "13-1"), "already has"),
        (lambda: add_autoclave("13-1", length_mm=6), "millimetres"),
        (lambda: add_autoclave("13-1", load_cost=-1), "from 0 up"),
        (lambda: copy_tool("Tspar9"), "Did you mean Tspar"),
        (lambda: copy_tool(["Tspar1"]), "one by one"),
        (lambda: autoclave_down("13-1", "2027-03-04", "2027-03-03"), "before"),
        (lambda: autoclave_down("13-1", "2026-03-03", "2026-03-04"), "outside the horizon"),
        (lambda: autoclave_down("13-1", "soon"), "soon"),
        (lambda: extra_shift("Someday", "06:00", "14:00"), "Someday"),
        (lambda: extra_shift("Sat", "25:00", "14:00"), "25:00"),
        (lambda: extra_shift("Mon", "09:00", "12:00"), "adds no working time"),
        (lambda: lateness_prices([-1]), "from 0 up"),
        (lambda: combined({"max_area_share": 0.9}), "change_settings"),
    ],
)
def test_a_bad_name_or_value_is_refused_in_words(make, words):
    jobs = (job(f"spar{number}") for number in range(8))
    plant = plant_of(*jobs, autoclaves=[autoclave("13-1", vacuum_ports=9)], shifts=day_shifts())
    with pytest.raises(InputError, match=words):
        make().apply(plant)


def test_a_plant_with_no_shifts_has_no_use_for_another():
    with pytest.raises(InputError, match="round the clock"):
        extra_shift("Sun", "06:00", "14:00").apply(plant_of(job("A")))

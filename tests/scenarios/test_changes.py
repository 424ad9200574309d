from collections import Counter
from dataclasses import replace
from datetime import date

import pytest

from autoclave_core.engine.model.plant import Changeover, Shift
from autoclave_core.engine.model.worktime import shifts_on
from autoclave_core.errors import InputError
from autoclave_core.planning import plan
from autoclave_core.scenarios import (
    add_autoclave,
    autoclave_down,
    change_settings,
    copy_tool,
    extra_shift,
    lateness_prices,
    more_orders,
    more_people,
    more_ports,
    more_thermocouples,
    more_weight,
)
from autoclave_core.scenarios.changes import combined
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of

SHOP = plant_of(
    job("A"),
    shifts=[
        Shift(0, 360, 840, "", 4),
        Shift(0, 840, 1320, "", 2),
        Shift(0, 360, 840, "operators"),
        Shift(date(2027, 3, 1)),
    ],
    horizon_h=400,
)


def refusal(make, shifts=None):
    jobs, vessel = (job(f"spar{number}") for number in range(8)), autoclave("13-1", vacuum_ports=9)
    with pytest.raises(InputError) as error:
        make().apply(plant_of(*jobs, autoclaves=[vessel], shifts=day_shifts() if shifts is None else shifts))
    return error.value.message


def on_shift(change, day):
    """Each crew's (starting hour, people) on this day of March."""
    plant = change.apply(SHOP)
    rows = (shifts_on(plant, crew, date(2027, 3, day)) for crew in ("", "operators"))
    return [[(shift.start / 60, shift.people) for shift in own if shift.start] for own in rows]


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


def test_people_are_added_to_all_of_a_crews_shifts_or_to_one_and_can_be_taken_away():
    assert on_shift(more_people(None, 1), 8) == [[(6, 5), (14, 3)], [(6, None)]]
    assert on_shift(more_people("", -1, "14:00"), 8) == [[(6, 4), (14, 1)], [(6, None)]]
    assert on_shift(more_people(None, -3), 8) == [[(6, 1), (14, 0)], [(6, None)]]
    assert plan(more_people(None, -3).apply(SHOP), "paper").measures.cures_planned == 1


@pytest.mark.parametrize(("share", "first", "second"), [(0.3, 26, 13), (-0.2, 16, 8), (2, 60, 30)])
def test_demand_changes_by_its_share_in_each_program(share, first, second):
    plant = plant_of(*(job(f"J{n}", program="P1" if n % 3 else "P2", due=at(24 + n)) for n in range(30)))
    changed = more_orders(share).apply(plant)
    programs = Counter(changed.routes[order.part][1].program for order in changed.orders.values())
    assert programs == {"P1": first, "P2": second}
    assert plan(changed, "paper").measures.cures_planned == first + second
    assert len(plant.orders) == 30


def test_orders_under_way_are_neither_copied_nor_taken_away():
    plant = plant_of(job("A", next_step=20, tool="TA"), job("B"))
    assert list(more_orders(1).apply(plant).orders) == ["A", "B", "B (2)", "B (3)"]
    assert list(more_orders(-0.9).apply(plant).orders) == ["A"]


def test_a_copy_of_an_order_does_not_join_its_set():
    changed = more_orders(1).apply(plant_of(job("A", together="S"), job("B", together="S")))
    assert [order.together for order in changed.orders.values()] == ["S", "S", None, None]


def test_the_price_of_several_changes_is_their_sum():
    ports = more_ports("AC", 1)
    assert combined([ports.costing(5), ports, ports.costing(-2)]).price == 3
    assert combined([ports, ports]).price is None


def test_an_extra_shift_is_for_all_crews_or_one_and_has_a_head_count_where_they_have():
    assert on_shift(extra_shift("Sat", "06:00", "14:00"), 6) == [[(6, 2)], [(6, None)]]
    assert on_shift(extra_shift("Sat", "06:00", "14:00", "", 7), 6) == [[(6, 7)], []]
    assert on_shift(extra_shift("2027-03-08", "22:00", "02:00", "operators"), 8) == [
        [(6, 4), (14, 2)],
        [(6, None), (22, None)],
    ]


@pytest.mark.parametrize(("crew", "shifts"), [("", [[(6, 2)], []]), ("operators", [[], [(6, None)]])])
def test_one_crew_may_work_on_a_holiday_while_the_others_rest(crew, shifts):
    assert on_shift(extra_shift("2027-03-01", "06:00", "14:00", crew), 1) == shifts


def test_an_added_autoclave_has_its_models_operators_and_changeovers_but_no_last_load():
    model = autoclave(attended="start", cost_per_hour=2, last_program="P1", last_end=at(0))
    row = Changeover("P1", "P2", 3, autoclave="AC")
    changed = add_autoclave("AC", "N").apply(plant_of(job("A"), autoclaves=[model], changeovers=[row]))
    assert changed.autoclaves["N"] == autoclave("N", attended="start", cost_per_hour=2)
    assert changed.changeovers == (row, replace(row, autoclave="N"))


def test_a_tool_with_a_quantity_is_copied_by_its_own_name():
    plant = plant_of(*(job(name, tools=["T/1", "T/2"]) for name in "ABC"))
    assert [len(planned(plant, change).loads) for change in (None, copy_tool("T"))] == [2, 1]


def test_a_holiday_is_worked_only_when_named_by_its_date():
    plant = plant_of(job("A"), shifts=[*day_shifts(), Shift(date(2027, 3, 1))], horizon_h=400)
    assert planned(plant, extra_shift("Mon", "04:00", "08:00")).loads[0].start == at(24 + 10)
    assert planned(plant, extra_shift("2027-03-01", "04:00", "08:00")).loads[0].start == at(6)


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda: change_settings(), "scenario.name_a_setting"),
        (lambda: more_ports("13-2", 4), "common.no_name_nearest"),
        (lambda: more_ports(13 - 1, 4), "scenario.name_in_quotes"),
        (lambda: more_ports("13-1", -4), "common.not_whole"),
        (lambda: more_ports("13-1", float("inf")), "common.not_whole"),
        (lambda: more_ports("13-1", "four"), "common.not_whole"),
        (lambda: more_thermocouples("13-1", 4), "scenario.no_limit"),
        (lambda: add_autoclave("13-1", "13-1"), "scenario.name_taken"),
        (lambda: add_autoclave("13-1", length_mm=6), "scenario.metres"),
        (lambda: add_autoclave("13-1", load_cost=-1), "scenario.bad_load_cost"),
        (lambda: copy_tool("Tspar9"), "common.no_name_nearest"),
        (lambda: copy_tool(["Tspar1"]), "scenario.tools_one_by_one"),
        (lambda: autoclave_down("13-1", "2027-03-04", "2027-03-03"), "scenario.ends_before_start"),
        (lambda: autoclave_down("13-1", "2026-03-03", "2026-03-04"), "scenario.outside_horizon"),
        (lambda: extra_shift("Mon", "09:00", "12:00"), "scenario.no_more_time"),
        (lambda: extra_shift("Sat", "06:00", "14:00", crew="paint"), "common.no_name_nearest"),
        (lambda: more_orders(30), "scenario.bad_share"),
        (lambda: more_orders("30%"), "scenario.bad_share"),
        (lambda: more_orders(0.3).costing("58,000"), "scenario.bad_price"),
        (lambda: more_orders(0.3).costing(float("nan")), "scenario.bad_price"),
        (lambda: more_people(None, 1), "scenario.no_head_count"),
        (lambda: more_people(None, 0.5), "scenario.bad_people"),
        (lambda: more_people(None, 1, "14:00"), "scenario.no_such_shift"),
        (lambda: lateness_prices([-1]), "scenario.bad_prices"),
        (lambda: combined({"max_area_share": 0.9}), "scenario.not_a_scenario"),
    ],
)
def test_a_bad_name_or_value_is_refused(make, code):
    assert refusal(make).code == code


@pytest.mark.parametrize(
    ("make", "value"),
    [
        (lambda: change_settings(max_area_shar=0.9), "max_area_share"),
        (lambda: change_settings(max_area_share=85), "85%"),
        (lambda: autoclave_down("13-1", "soon"), "soon"),
        (lambda: extra_shift("Someday", "06:00", "14:00"), "Someday"),
        (lambda: extra_shift("Sat", "25:00", "14:00"), "25:00"),
    ],
)
def test_text_that_cannot_be_read_is_quoted_in_the_refusal(make, value):
    assert value in refusal(make)


def test_a_plant_with_no_shifts_has_no_use_for_another():
    assert refusal(lambda: extra_shift("Sun", "06:00", "14:00"), shifts=()).code == "scenario.no_shifts"

from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings

from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plant import Absence
from autoclave_core.errors import InputError
from autoclave_core.exploring import explore
from autoclave_core.planning import plan
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of
from tests.support.shop import with_cure
from tests.support.strategies import plants, shops


def test_demand_falls_on_the_due_day_within_the_horizon():
    dues = {"overdue": at(-50), "midnight": at(24), "second": at(30), "later": at(900), "undated": None}
    plant = plant_of(*(job(name, 2000, 1000, due=due) for name, due in dues.items()), changeover_h=1)
    # Each tool is 2 m², and takes its share of the bed for a 4 h cure and a 1 h changeover.
    assert explore(plant).table("demand").rows() == [
        (date(2027, 3, 1), "P1", 2, 4, 20),
        (date(2027, 3, 2), "P1", 1, 2, 10),
        (date(2027, 3, 7), "P1", 2, 4, 20),
    ]


def test_capacity_leaves_out_downtime_and_area_above_the_threshold():
    plant = plant_of(job("A"), horizon_h=36, max_area_share=0.5, downtime=[period("autoclave", "AC", 20, 26)])
    assert explore(plant).table("capacity")["hours", "m2_hours"].rows() == [(20, 80), (10, 40)]


def test_the_tightest_limit_comes_first_and_absent_ones_are_left_out():
    plant = plant_of(job("A", vacuum_ports=5), autoclaves=[autoclave(vacuum_ports=10)], horizon_h=20)
    assert explore(plant).table("limits").rows() == [("vacuum ports", 0.1), ("bed area", 0.025)]


def test_work_is_shared_among_alternative_tools():
    jobs = job("A", tools=["T1", "T2"]), job("B", tools=["T2"])
    plant = plant_of(*jobs, horizon_h=100, transfer_h=0.5, downtime=[period("tool", "T2", 60, 100)])
    tools = explore(plant).table("tools")["tool", "cures", "hours_needed", "share_needed"]
    assert tools.rows() == [("T2", 1.5, 12, 0.2), ("T1", 0.5, 4, 0.04)]


def test_a_tool_is_scarce_where_its_orders_crowd_together_but_not_for_one_rush_order():
    crowded = (job(name, tools=["T"], release=at(50), due=at(60)) for name in "AB")
    tools = explore(plant_of(job("rush", due=at(7)), *crowded, horizon_h=100)).table("tools")
    assert tools["tool", "share_needed", "peak_share"].rows() == [("T", 0.14, 1.4), ("Trush", 0.07, 0.07)]


def test_labour_is_set_against_the_people_on_shift():
    # Each order needs 3 labour hours. Two people work 8 h on each of two days, but one is away for 4 h.
    jobs, shifts = (job("A", due=at(20)), job("B"), job("C")), [replace(s, people=2) for s in day_shifts()]
    found = explore(plant_of(*jobs, shifts=shifts, absences=[Absence("", at(0), at(12))], horizon_h=48))
    assert found.table("labour").rows() == [(date(2027, 3, 1), "", 3, 12), (date(2027, 3, 2), "", 6, 16)]
    assert found.table("crews").row(0)[:4] == ("", 9, 28, pytest.approx(9 / 28))
    assert explore(plant_of(*jobs)).table("crews").row(0)[:5] == ("", 9, None, None, None)


def test_weeks_with_no_orders_do_not_hide_a_crew_that_is_short():
    # One person works 40 h a week for three weeks. All 45 labour hours fall in the second.
    jobs = [job(f"J{number}", release=at(168), due=at(330)) for number in range(15)]
    shifts = [replace(shift, people=1) for shift in day_shifts()]
    (crew,) = explore(plant_of(*jobs, shifts=shifts, horizon_h=3 * 168)).table("crews").to_dicts()
    assert (crew["share_needed"], crew["peak_share"]) == pytest.approx((45 / 120, 45 / 40))
    assert (crew["peak_from"], crew["peak_to"]) == (date(2027, 3, 8), date(2027, 3, 14))


def test_parts_that_share_a_tool_count_for_their_share_and_their_own_cure_time():
    jobs = [with_cure(job(name, tools="T"), parts_per_tool=2, max_hours=9) for name in "AB"]
    found = explore(plant_of(*jobs, job("C", hours=(2, 9, 1))))
    assert found.table("demand")["cures", "area_m2", "m2_hours"].rows() == [(3, 2, 4 + 9)]
    assert found.table("tools").filter(tool="T")["hours_needed"].to_list() == [7]


def test_hopeless_orders_are_listed_and_are_no_demand():
    found = explore(plant_of(job("huge", 5000, 1000), job("rush", due=at(1)), job("fine", due=at(7))))
    assert found.table("impossible")["order", "reason"].rows() == [("huge", "too_large")]
    assert found.table("bound_to_be_late")["order", "earliest_finish", "days_late"].rows() == [("rush", at(7), 0.25)]
    assert found.table("demand")["cures"].sum() == 2


def test_an_unknown_table_is_refused():
    with pytest.raises(InputError) as error:
        explore(plant_of()).table("orders")
    assert "demand" in error.value.message.values["choices"]


@settings(max_examples=60)
@given(plants() | shops())
def test_no_plan_does_what_was_called_impossible(plant):
    found, planned = explore(plant), plan(plant, "paper")
    assert set(found.table("impossible")["order", "step"].rows()) <= {(u.order, u.step) for u in planned.unplanned}
    on_time = {o.order.name for o in outcomes(plant, planned) if not o.days_late and not o.cures_unplanned}
    assert not on_time & set(found.table("bound_to_be_late")["order"])

from dataclasses import replace

from autoclave_core.engine.model.plant import Actual
from autoclave_core.replanning import changes, replan, roll_forward
from tests.replanning.plans import plan_of, refusal, said
from tests.support.builders import at, job, plant_of

JOBS = {name: job(name) for name in "ABCDEFGR"}
OLD = plan_of(
    plant_of(*(JOBS[name] for name in "ABCDEFG")), L1=(10, "A"), L2=(20, "B C"), L3=(30, "D"), L4=(40, "E F G")
)
NEW = plan_of(plant_of(*(JOBS[name] for name in "ABCDEFR")), L1=(10, "A"), L2=(25, "B C"), L4=(40, "D E"), L5=(60, "R"))


def test_loads_are_added_gone_retimed_or_refilled():
    table = changes(OLD, NEW).table("loads")
    assert table.select("load", "change", "cures_in", "cures_out").rows() == [
        ("L2", "retimed", 0, 0),
        ("L3", "gone", 0, 1),
        ("L4", "refilled", 1, 2),
        ("L5", "added", 1, 0),
    ]


def test_orders_are_moved_added_unplanned_or_gone():
    assert changes(OLD, NEW).table("orders").select("order", "change", "old_load", "new_load").rows() == [
        ("D", "moved", "L3", "L4"),
        ("F", "unplanned", "L4", None),
        ("G", "gone", "L4", None),
        ("R", "added", None, "L5"),
    ]


def test_the_lines_give_counts_measures_and_details():
    found = changes(OLD, NEW)
    # G is gone and R is new, so neither counts, nor does R's load. F is now unplanned, at 10.
    assert found.table("measures").row(0) == ("cost", 4, 13, 9)
    lines = said(found.lines())
    assert [lines[f"replan.count_{change}"]["count"] for change in ("retimed", "refilled", "unchanged")] == [1, 1, 1]
    assert lines["replan.changed_measure"]["change"] == "+9.00"
    assert lines["replan.not_compared"]["orders"] == ["R"]
    assert [lines["replan.cure_moved"][name] for name in ("order", "old_start", "new_start")] == ["D", at(30), at(40)]
    assert said(found.lines(most=1)[-1]) == {"replan.more_lines": {"count": 3}}


def test_a_new_order_is_no_gain_over_a_plan_that_never_knew_it():
    plant = plant_of(JOBS["A"], job("R", priority=1, due=at(7)))
    opened = replace(plan_of(plant_of(JOBS["A"]), L1=(10, "A")), plant=plant)
    found = changes(opened, plan_of(plant, L1=(10, "A R")))
    assert opened.cost > 40
    assert found.old == found.new


def test_loads_that_have_run_are_no_saving_and_one_that_has_not_is_no_gain():
    new = replan(roll_forward(OLD, at(26), actuals=[Actual("L2", "not_run")]), OLD, pin=["L3", "L4"], method="paper")
    found = changes(OLD, new)
    assert (found.old.cost, found.new.cost, found.not_compared) == (2, 2, ("B", "C"))
    assert {(row.order, row.change, row.old_load) for row in found.orders} == {
        ("B", "moved", "L2"),
        ("C", "moved", "L2"),
    }


def test_both_plans_are_measured_by_todays_due_dates():
    old = plan_of(plant_of(job("A", due=at(1))), L1=(10, "A"))
    found = changes(old, replace(old, plant=plant_of(JOBS["A"])))
    assert found.old == found.new


def test_names_alone_change_nothing():
    plant = plant_of(JOBS["A"], JOBS["B"])
    found = changes(plan_of(plant, L1=(10, "A"), L2=(20, "B")), plan_of(plant, L2=(10, "A"), L1=(20, "B")))
    assert not found
    assert found.table("loads").columns[:2] == ["load", "change"]


def test_an_unknown_table_is_refused():
    assert refusal(changes(OLD, NEW).table, "steps")["common.no_choice"]["name"] == "steps"

from dataclasses import replace

import pytest

from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.replanning import move_order, take_out
from tests.replanning.plans import contents, load_of, plan_of, shifted, steps_of
from tests.support.builders import at, autoclave, job, plant_of, route

A, B, C = job("A"), job("B"), job("C")
BONDED = job("X", steps=route(("layup", 2), ("cure", 4, "P1", ("TX",)), ("layup", 2), ("cure", 4, "P1", ("TX",))))


def test_a_move_retimes_the_order_and_touches_nothing_else():
    plan = shifted(plan_of(plant_of(A, B, C), L1=(10, "A"), L2=(50, "B C")), "A", 10, -3)
    moved = move_order(plan, "B", "L1")
    assert [step.start for step in steps_of(moved, "B")] == [at(8), at(10), at(14)]
    assert {p for p in plan.placements if p.order != "B"} < set(moved.placements)
    assert steps_of(moved, "A") == steps_of(plan, "A")
    assert moved.notes == ("Moved by hand: order B step 20, from load L2 to load L1.",)


def test_a_load_left_empty_is_dropped():
    moved = move_order(plan_of(plant_of(A, B), L1=(10, "A"), L2=(50, "B")), "B", "L1")
    assert [load.name for load in moved.loads] == ["L1"]
    assert "load L2 empty" in moved.notes[-1]


def test_the_layout_is_redone_where_the_tool_finds_no_free_spot():
    plan = plan_of(plant_of(A, job("B", 3000, 2000)), L1=(10, "A"))
    plan = replace(plan, placements=(replace(plan.placements[0], x_mm=1500),))
    moved = move_order(plan, "B", "L1")
    assert moved.unplanned == ()
    assert moved.placements[0].x_mm in (0, 3000)


def test_the_order_changes_to_a_tool_that_is_free():
    plan = plan_of(plant_of(A, job("B", tools=["TA", "T2"])), L1=(10, "A"), L2=(50, "B"))
    assert [p.tool for p in move_order(plan, "B", "L1").placements] == ["TA", "T2"]


def test_a_move_that_cannot_work_names_each_rule_and_its_numbers():
    plant = plant_of(
        job("A", thermocouples=3), job("B", thermocouples=3, release=at(20)), autoclaves=[autoclave(thermocouples=4)]
    )
    with pytest.raises(InvalidPlanError) as refusal:
        move_order(plan_of(plant, L1=(10, "A"), L2=(50, "B")), "B", "L1")
    assert [violation.rule for violation in refusal.value.violations] == ["sequence", "thermocouples"]
    assert "2 thermocouples short (it needs 3, and the load uses 3 of 4)" in str(refusal.value)


def test_a_layup_begun_before_the_freeze_stays_and_its_out_time_counts():
    plant = plant_of(job("A", max_out_time_h=20), B, C)
    plan = replace(plan_of(plant, L1=(10, "A"), L2=(20, "B"), L3=(30, "C")), frozen_until=at(9))
    assert steps_of(move_order(plan, "A", "L2"), "A")[0] == steps_of(plan, "A")[0]
    with pytest.raises(InvalidPlanError, match=r"out_time: .* out for 22 h, against a limit of 20 h"):
        move_order(plan, "A", "L3")


def test_the_planner_may_overrule_a_pin():
    plan = replace(plan_of(plant_of(A, B), L1=(10, "A"), L2=(50, "B")), pinned=("L1", "L2"))
    assert move_order(plan, "B", "L1").pinned == ("L1",)


def test_an_order_taken_out_is_listed_and_can_be_put_back():
    plan = plan_of(plant_of(A, B), L1=(10, "A B"))
    lighter = take_out(plan, "B")
    assert [(row.order, row.reason) for row in lighter.unplanned] == [("B", "by_hand")]
    assert steps_of(lighter, "B") == []
    back = move_order(lighter, "B", "L1")
    assert (back.unplanned, back.steps, len(back.notes)) == ((), plan.steps, 2)


def test_taking_out_a_cure_takes_the_later_ones_too():
    plan = plan_of(plant_of(BONDED), L1=(10, "X:20"), L2=(50, "X:40"))
    assert [row.step for row in take_out(plan, "X").unplanned] == [20, 40]
    assert contents(take_out(plan, "X", 40), "L1", "L2") == contents(plan, "L1")


def test_a_half_cured_part_cannot_be_left_on_a_tool_that_another_order_needs():
    plan = plan_of(plant_of(BONDED, job("B", tools=["TX"])), L1=(10, "X:20"), L2=(50, "X:40"), L3=(90, "B"))
    with pytest.raises(InvalidPlanError, match="tool_clash: Order B takes tool TX"):
        take_out(plan, "X", 40)


def test_an_order_with_two_cures_of_a_program_needs_its_step():
    plan = plan_of(plant_of(BONDED, A), L1=(10, "X:20"), L2=(50, "X:40"), L3=(90, "A"))
    with pytest.raises(InputError, match="step 20 or 40"):
        move_order(plan, "X", "L3")
    assert load_of(move_order(plan, "X", "L3", 40), "X").name == "L1"
    with pytest.raises(InvalidPlanError, match="its step 30 begins at"):
        move_order(plan, "X", "L3", 20)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (lambda plan: move_order(plan, "A", "L9"), "no load L9"),
        (lambda plan: move_order(plan, "Z", "L1"), "no order Z"),
        (lambda plan: move_order(plan, "A", "L1"), "already in load L1"),
        (lambda plan: move_order(plan, "B", "L1", 10), "Step 10 is not a cure"),
        (lambda plan: take_out(plan, "B"), "already unplanned"),
    ],
)
def test_requests_that_make_no_sense_are_refused(request_, message):
    with pytest.raises(InputError, match=message):
        request_(plan_of(plant_of(A, B), L1=(10, "A")))

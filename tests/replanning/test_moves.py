from dataclasses import replace
from datetime import timedelta

import pytest

from autoclave_core.engine.model.plant import Changeover
from autoclave_core.replanning import (
    loads_that_take,
    move_load,
    move_order,
    move_to_new_load,
    move_tool,
    roll_forward,
    swap_orders,
    take_out,
)
from tests.replanning.plans import (
    broken,
    contents,
    crew_of,
    load_of,
    plan_of,
    refusal,
    said,
    sharing,
    shifted,
    steps_of,
    with_cure,
)
from tests.support.builders import at, autoclave, day_shifts, job, orders_by_load, period, plant_of, route

A, B, C = job("A"), job("B"), job("C")
BONDED = job("X", steps=route(("layup", 2), ("cure", 4, "P1", ("TX",)), ("layup", 2), ("cure", 4, "P1", ("TX",))))


def test_a_move_retimes_the_order_and_touches_nothing_else():
    plan = shifted(plan_of(plant_of(A, B, C), L1=(10, "A"), L2=(50, "B C")), "A", 10, -3)
    moved = move_order(plan, "B", "L1")
    assert [step.start for step in steps_of(moved, "B")] == [at(8), at(10), at(14)]
    assert {p for p in plan.placements if p.order != "B"} < set(moved.placements)
    assert steps_of(moved, "A") == steps_of(plan, "A")
    assert said(moved.notes) == {"replan.note_moved": {"order": ["B"], "step": 20, "origin": "L2", "load": "L1"}}


def test_a_load_left_empty_is_dropped():
    moved = move_order(plan_of(plant_of(A, B), L1=(10, "A"), L2=(50, "B")), "B", "L1")
    assert [load.name for load in moved.loads] == ["L1"]
    assert said(moved.notes)["replan.note_emptied"]["loads"] == ["L2"]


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
    rules, values = broken(move_order, plan_of(plant, L1=(10, "A"), L2=(50, "B")), "B", "L1")
    assert rules == ["sequence", "thermocouples"]
    assert [values["obstacle.over_limit"][name] for name in ("used", "limit", "excess")] == [6, 4, 2]


def test_a_refusal_gives_figures_that_differ():
    plant = plant_of(job("A", 3200, 1000), job("B", 3201, 1000), max_area_share=0.8)
    _, values = broken(move_order, plan_of(plant, L1=(10, "A"), L2=(50, "B")), "B", "L1")
    assert [values["obstacle.over_area"][name] for name in ("share", "limit")] == ["80.01%", "80.00%"]


def test_a_layup_begun_before_the_freeze_stays_and_its_out_time_counts():
    plant = plant_of(job("A", max_out_time_h=20), B, C)
    plan = replace(plan_of(plant, L1=(10, "A"), L2=(20, "B"), L3=(30, "C")), frozen_until=at(9))
    assert steps_of(move_order(plan, "A", "L2"), "A")[0] == steps_of(plan, "A")[0]
    assert broken(move_order, plan, "A", "L3")[1]["obstacle.out_time"]["out"] == timedelta(hours=22)


def test_the_planner_may_edit_a_pinned_load():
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
    rules, values = broken(take_out, plan, "X", 40)
    assert (rules, values["plan.tool_held"]["orders"]) == (["tool_clash"], ("B",))


def test_an_order_with_two_cures_of_a_program_needs_its_step():
    plan = plan_of(plant_of(BONDED, A), L1=(10, "X:20"), L2=(50, "X:40"), L3=(90, "A"))
    assert refusal(move_order, plan, "X", "L3")["replan.which_cure"]["steps"] == [20, 40]
    assert load_of(move_order(plan, "X", "L3", 40), "X").name == "L1"
    assert broken(move_order, plan, "X", "L3", 20)[1]["obstacle.later_step"]["step"] == 30


def test_a_layup_begun_before_the_freeze_outlives_taking_its_order_out():
    plan = replace(plan_of(plant_of(A, B), L1=(10, "A"), L2=(20, "B")), frozen_until=at(9))
    lighter = take_out(plan, "A")
    waiting = roll_forward(lighter, at(12)).orders["A"]
    assert (waiting.next_step, waiting.tool, waiting.laid_up) == (20, "TA", at(8))
    assert steps_of(move_order(lighter, "A", "L2"), "A")[0] == steps_of(plan, "A")[0]


def test_a_layup_moves_earlier_until_its_crew_has_room():
    plan = plan_of(plant_of(A, B, shifts=crew_of(1)), L1=(10, "A"), L2=(50, "B"))
    assert [step.start for step in steps_of(move_order(plan, "B", "L1"), "B")] == [at(6), at(10), at(15)]


def test_a_full_crew_is_named_with_its_times():
    plan = plan_of(plant_of(A, job("B", max_out_time_h=3), shifts=crew_of(1)), L1=(10, "A"), L2=(50, "B"))
    rules, values = broken(move_order, plan, "B", "L1")
    assert (rules, values["plan.crew_full"]["start"], values["plan.crew_full"]["end"]) == (["crew"], at(8), at(10))


def test_parts_share_a_tool_until_it_is_full():
    plant = plant_of(*map(sharing, "ABC"), max_parts_per_layer=1)
    shared = move_order(plan_of(plant, L1=(10, "A"), L2=(50, "B"), L3=(90, "C")), "B", "L1")
    assert len({(p.tool, p.x_mm, p.y_mm) for p in shared.contents["L1"]}) == 1
    assert broken(move_order, shared, "C", "L1")[0] == ["tool_clash"]


def test_parts_that_lie_on_one_tool_move_together():
    plant = plant_of(*(sharing(name, next_step=20, tool="T") for name in "AB"), C)
    assert orders_by_load(move_order(plan_of(plant, L1=(10, "A B"), L2=(50, "C")), "A", "L2")) == [{"A", "B", "C"}]


def test_a_load_grows_and_shrinks_with_its_longest_cure():
    short, long = with_cure(A, max_hours=6), with_cure(job("B", hours=(2, 6, 1)), max_hours=6)
    plan = plan_of(plant_of(short, long, with_cure(C, max_hours=5)), L1=(10, "A"), L2=(50, "B"), L3=(90, "C"))
    longer = move_order(plan, "B", "L1")
    assert (longer.load_by_name["L1"].end, steps_of(longer, "A")[-1].start) == (at(16), at(16))
    assert take_out(longer, "B").load_by_name["L1"].end == at(14)
    assert broken(move_order, plan, "B", "L3")[1]["obstacle.too_long"]["order"] == "C"
    assert loads_that_take(plan, "B") == ["L1"]


def test_a_load_is_not_dropped_where_its_neighbours_then_lack_their_changeover():
    plant = plant_of(A, job("B", program="P2"), job("C", program="P3"), changeovers=[Changeover("P1", "P3", 9)])
    rules, values = broken(take_out, plan_of(plant, L1=(10, "A"), L2=(14, "B"), L3=(18, "C")), "B")
    assert (rules, values["obstacle.changeover_until"]["first"]) == (["changeover"], at(23))


def test_the_loads_that_take_an_order_may_be_later_ones():
    plant = plant_of(A, job("B", release=at(20)), C, job("D", program="P2"))
    assert loads_that_take(plan_of(plant, L1=(10, "A"), L2=(30, "B"), L3=(50, "C"), L4=(70, "D")), "B") == ["L3"]


def test_a_load_moves_with_its_steps_and_keeps_its_layout():
    plan = plan_of(plant_of(A, B, autoclaves=[autoclave(), autoclave("Z")]), L1=(10, "A B"))
    moved = move_load(plan, "L1", "2027-03-02 06:00", "Z")
    assert (moved.loads[0].autoclave, moved.placements) == ("Z", plan.placements)
    assert [step.start for step in steps_of(moved, "B")] == [at(28), at(30), at(34)]


def test_a_load_is_laid_out_again_in_a_narrower_autoclave():
    plan = plan_of(plant_of(A, B, autoclaves=[autoclave(), autoclave("Z", 2000, 1000)]), L1=(10, "A B"))
    plan = replace(plan, placements=tuple(replace(p, x_mm=2500, y_mm=1000 * i) for i, p in enumerate(plan.placements)))
    assert sorted(p.x_mm for p in move_load(plan, "L1", at(10), "Z").placements) == [0, 1000]


@pytest.mark.parametrize(
    ("hour", "rule", "code"),
    [
        (33, "changeover", "obstacle.overlap"),
        (37, "changeover", "obstacle.changeover_until"),
        (57, "availability", "obstacle.autoclave_down"),
        (20, "attended", "obstacle.unattended"),
        (166, "horizon", "obstacle.outside_horizon"),
        (-5, "horizon", "replan.start_outside"),
        (8, "sequence", "obstacle.lead_time"),
    ],
)
def test_a_load_is_refused_a_time_that_breaks_a_rule(hour, rule, code):
    calendar = {"downtime": [period("autoclave", "AC", 56, 58)], "shifts": day_shifts(days=range(7))}
    plant = plant_of(A, B, autoclaves=[autoclave(attended="start")], changeover_h=2, **calendar)
    rules, values = broken(move_load, plan_of(plant, L1=(10, "A"), L2=(32, "B")), "L1", at(hour))
    assert (rules, code in values) == ([rule], True)


def test_an_order_gets_a_load_of_its_own_under_a_new_name():
    moved = move_to_new_load(plan_of(plant_of(A, B), L7=(50, "A B")), "B", "AC", at(10))
    assert [(load.name, load.start) for load in moved.loads] == [("L8", at(10)), ("L7", at(50))]


def test_two_orders_swap_where_neither_could_move_alone():
    plan = plan_of(plant_of(A, B, C, max_parts_per_layer=1), L1=(10, "A"), L2=(50, "B"))
    assert loads_that_take(plan, "B") == []
    assert orders_by_load(swap_orders(plan, "A", "B")) == [{"B"}, {"A"}]
    assert [(row.order, row.reason) for row in swap_orders(plan, "A", "C").unplanned] == [("A", "by_hand")]


def test_a_tool_moves_and_turns_with_all_its_parts():
    plan = move_tool(plan_of(plant_of(sharing("A"), sharing("B"), C), L1=(10, "A B C")), "L1", "T", 3000, 500, True)
    assert {(p.x_mm, p.y_mm, p.rotated) for p in plan.placements if p.tool == "T"} == {(3000, 500, True)}
    assert broken(move_tool, plan, "L1", "TC", 2500, 0)[0] == ["layout"]


@pytest.mark.parametrize(
    ("edit", "arguments"),
    [
        (move_order, ("A", "L2")),
        (move_order, ("B", "L1")),
        (move_to_new_load, ("A", "AC", at(90))),
        (take_out, ("A",)),
        (swap_orders, ("B", "A")),
        (move_load, ("L1", at(90))),
        (move_load, ("L2", at(3))),
        (move_tool, ("L1", "TA", 100, 100)),
    ],
)
def test_no_edit_reaches_before_the_freeze(edit, arguments):
    plan = replace(plan_of(plant_of(A, B), L1=(10, "A"), L2=(50, "B")), frozen_until=at(11))
    assert broken(edit, plan, *arguments)[0][0] == "frozen"


@pytest.mark.parametrize(
    ("edit", "arguments", "code"),
    [
        (move_order, ("A", "L9"), "common.noun_load"),
        (move_order, ("Z", "L1"), "common.noun_order"),
        (move_order, ("A", "L1"), "replan.already_in_load"),
        (move_order, ("B", "L1", 10), "replan.not_a_cure"),
        (take_out, ("B",), "replan.already_unplanned"),
        (swap_orders, ("A", "A"), "replan.nothing_to_swap"),
        (move_load, ("L1", at(10)), "replan.already_there"),
        (move_load, ("L1", at(20), "Z"), "common.noun_autoclave"),
        (move_tool, ("L1", "TB", 0, 0), "common.noun_tool"),
        (move_tool, ("L1", "TA", float("nan"), 0), "replan.bad_position"),
    ],
)
def test_requests_that_make_no_sense_are_refused(edit, arguments, code):
    assert code in refusal(edit, plan_of(plant_of(A, B), L1=(10, "A")), *arguments)


def test_edits_list_each_cure_that_they_leave_unplanned():
    cure = (("layup", 2), ("cure", 4, "P1", ("TX",)), ("demould", 1))
    plan = plan_of(
        plant_of(job("X", steps=route(*cure * 3)), job("N")), L1=(2, "X:20"), L2=(20, "X:50"), L3=(40, "X:80")
    )
    out = take_out(plan, "X")
    for edited, steps in (
        (out, [20, 50, 80]),
        (take_out(plan, "X", 50), [50, 80]),
        (move_to_new_load(out, "X", "AC", at(10), 20), [50, 80]),
    ):
        assert [row.step for row in edited.unplanned if row.order == "X"] == steps

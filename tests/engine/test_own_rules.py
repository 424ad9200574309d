"""The plant's own load rules in both methods, and through rolls, freezes, edits and explanations."""

from dataclasses import replace

import pytest

from autoclave_core import (
    InputError,
    InvalidPlanError,
    check,
    explain,
    move_order,
    plan,
    replan,
    roll_forward,
    take_out,
)
from autoclave_core.engine.model.plant import LoadRule, ManualEntry, Shift
from autoclave_core.explaining.bottlenecks import CLASS
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.replanning.edits import swap_orders
from autoclave_core.reports.sheets import sheets_of
from autoclave_core.scenarios import add_autoclave, lift_rule, load_limits
from tests.support.builders import at, autoclave, day_shifts, job, orders_by_load, period, plant_of, route

INVAR = ("Invar",)


@pytest.fixture(params=["paper", "optimise"])
def how(request):
    return {"method": request.param, "iterations": 500, "workers": 1}


def with_step(each, position, **fields):
    steps = list(each.route)
    steps[position] = replace(steps[position], **fields)
    return each._replace(route=tuple(steps))


def co_bond(name, **more):
    cures = [("cure", 4, program, (f"T{name}",)) for program in ("P0", "P1")]
    return job(name, steps=route(("layup", 2), cures[0], ("layup", 1), cures[1], ("demould", 1)), **more)


def times(made, order, step):
    return next((row.start, row.end) for row in made.steps if (row.order, row.step) == (order, step))


def reasons(made):
    return {row.order: row.reason for row in made.unplanned}


# Classes


@pytest.mark.parametrize(
    ("rule", "loads"),
    [(LoadRule(INVAR, most=2), 2), (LoadRule(INVAR, not_with=INVAR), 3), (LoadRule(INVAR, not_with=("thin",)), 2)],
)
def test_classes_set_the_number_of_loads(how, rule, loads):
    plant = plant_of(*(job(name, classes=INVAR) for name in "ABC"), job("D", classes=("thin",)), load_rules=[rule])
    made = plan(plant, **how)
    assert (len(made.loads), made.unplanned) == (loads, ())
    assert len(plan(lift_rule("class").apply(plant), **how).loads) == 1


def test_a_class_that_one_autoclave_bars_goes_in_the_other_or_has_that_reason(how):
    vessels = [autoclave("AC"), autoclave("AD", load_cost=2)]
    jobs = job("A", classes=INVAR), job("B", classes=INVAR, autoclaves=["AC"])
    plant = plant_of(*jobs, autoclaves=vessels, load_rules=[LoadRule(INVAR, most=0, autoclave="AC")])
    made = plan(plant, **how)
    assert ([load.autoclave for load in made.loads], reasons(made)) == (["AD"], {"B": "class"})
    assert len(add_autoclave("AC", "AE").apply(plant).load_rules_of("AE")) == 1


def test_a_class_limit_refuses_an_edit_closes_the_load_and_raises_the_bound():
    plant = plant_of(*(job(name, classes=INVAR) for name in "AB"), load_rules=[LoadRule(INVAR, most=1)])
    made = plan(plant, iterations=100, workers=1)
    assert made.lower_bound == pytest.approx(2)
    assert load_limits(made).closings[0].limit == CLASS
    with pytest.raises(InvalidPlanError) as refusal:
        move_order(made, made.contents["L2"][0].order, "L1")
    assert [violation.rule for violation in refusal.value.violations] == ["class"]


# Sets


def test_a_set_waits_for_its_last_order_and_for_earlier_cures(how):
    plant = plant_of(
        job("A", together="S", due=at(8)), job("B", together="S", release=at(30)), co_bond("C", together="S")
    )
    assert orders_by_load(plan(plant, **how)) == [{"C"}, {"A", "B", "C"}]


def test_a_set_finds_the_one_choice_of_tools_that_suits_it(how):
    lists = {"A": ["T1", "T2"], "B": ["T2", "T3"], "C": ["T1", "T2"]}
    plant = plant_of(*(job(name, tools=tools, together="S") for name, tools in lists.items()))
    assert orders_by_load(plan(plant, **how)) == [{"A", "B", "C"}]


def test_a_set_takes_along_the_part_that_lies_on_a_tool_with_one_of_it(how):
    lying = {"tools": ["T"], "next_step": 20, "tool": "T"}
    shared = [with_step(each, 1, parts_per_tool=2) for each in (job("A", together="S", **lying), job("B", **lying))]
    assert orders_by_load(plan(plant_of(*shared, job("C", together="S", release=at(20))), **how)) == [{"A", "B", "C"}]


@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [
        ({}, {"program": "P2"}, "plan.set_programs"),
        ({"autoclaves": ["AC"]}, {"autoclaves": ["AD"]}, "plan.set_no_autoclave"),
        ({}, {"tools": ["TA"]}, "plan.set_never_fits"),
        ({"classes": INVAR}, {"classes": INVAR}, "plan.set_never_fits"),
        ({"length": 2100, "width": 1100, "orientation": "along"},) * 2 + ("plan.set_never_fits",),
        ({"cure_by": at(10)}, {"release": at(9)}, "plan.set_member"),
    ],
)
def test_a_set_that_can_never_share_a_load_is_unplanned_with_the_reason(how, a, b, cause):
    jobs = job("A", together="S", **a), job("B", together="S", **b), job("C")
    plant = plant_of(*jobs, autoclaves=[autoclave("AC"), autoclave("AD")], load_rules=[LoadRule(INVAR, most=1)])
    made = plan(plant, **how)
    assert reasons(made) == {"A": "together", "B": "together"}
    assert {row.detail.values["cause"].code for row in made.unplanned} == {cause}
    assert explain(made, "A").cause == made.unplanned[0].detail


def test_a_late_order_names_the_one_of_its_set_that_it_waits_for():
    made = plan(plant_of(job("A", together="S", due=at(7)), job("B", together="S", release=at(40))), "paper")
    assert explain(made, "A").cause.values["cause"].values == {"order": "B", "soonest": at(42)}


def test_a_set_with_far_too_many_orders_is_ruled_out_at_once():
    made = plan(plant_of(*(job(f"W{n}", tools=[f"T{n}", f"T{n + 1}"], together="S") for n in range(60))), "paper")
    assert {row.detail.values["cause"].code for row in made.unplanned} == {"plan.set_never_fits"}


def test_edits_move_a_set_as_one_or_are_refused():
    made = plan(plant_of(job("A", together="S", due=at(7)), job("B", together="S"), job("C", release=at(50))), "paper")
    assert orders_by_load(move_order(made, "A", "L2")) == [{"A", "B", "C"}]
    assert reasons(take_out(made, "B")) == {"A": "by_hand", "B": "by_hand"}
    with pytest.raises(InvalidPlanError):
        swap_orders(made, "A", "C")


def test_a_new_set_is_joined_by_a_replan_unless_a_pin_splits_it(how):
    apart = plant_of(job("A", due=at(7)), job("B", release=at(50)))
    old = plan(apart, "paper")
    tied = replace(apart, orders={name: replace(order, together="S") for name, order in apart.orders.items()})
    assert orders_by_load(replan(tied, old, **how)) == [{"A", "B"}]
    assert orders_by_load(replan(tied, old, freeze_until=at(3), **how)) == [{"A", "B"}]
    with pytest.raises(InputError):
        replan(tied, old, pin=["L1"], **how)
    assert orders_by_load(plan(roll_forward(replace(old, plant=tied), at(3)), **how)) == [{"B"}]


# Cure by


@pytest.mark.parametrize(("hour", "unplanned"), [(2, {}), (1.99, {"A": "out_time"})])
def test_a_cure_starts_by_its_time_or_not_at_all(how, hour, unplanned):
    made = plan(plant_of(job("A", cure_by=at(hour)), job("B", release=at(20), priority=1)), **how)
    assert reasons(made) == unplanned


def test_cure_by_holds_for_the_first_cure_left_and_is_then_used_up(how):
    made = plan(plant_of(co_bond("A", cure_by=at(2))), **how)
    assert roll_forward(made, at(1)).orders["A"].cure_by == at(2)
    assert roll_forward(made, at(3)).orders["A"].cure_by is None
    assert replan(made.plant, made, freeze_until=at(3), **how).unplanned == ()


def test_a_sheet_has_the_sooner_of_cure_by_and_the_end_of_the_out_time():
    jobs = job("A", cure_by=at(5), max_out_time_h=9), job("B", cure_by=at(30), max_out_time_h=9), job("C")
    ((rows,),) = (sheet.table.parts for sheet in sheets_of(plan(plant_of(*jobs), "paper")))
    assert {row["order"]: row.get("cure_by") for row in rows} == {"A": "03-01 05:00", "B": "03-01 09:00", "C": None}


# Turnaround


def one_tool(**more):
    return plant_of(*(job(name, tools=["T"], turnaround_h=10, due=at(0)) for name in "AB"), **more)


def test_a_turnaround_may_lie_in_downtime(how):
    made = plan(one_tool(downtime=[period("tool", "T", 8, 16)]), **how)
    assert [load.start for load in made.loads] == [at(2), at(19)]


@pytest.mark.parametrize("hour", [3, 6.5, 7, 12])
def test_a_turnaround_outlasts_rolls_and_a_freeze(how, hour):
    made = plan(one_tool(), **how)
    rolled = plan(roll_forward(made, at(hour)), **how)
    assert [load.start for load in rolled.loads] == [at(19)]
    assert [load.start for load in plan(roll_forward(rolled, at(16)), **how).loads] == [at(19)]
    assert replan(made.plant, made, freeze_until=at(hour), **how).loads == made.loads


def test_a_co_bond_needs_no_turnaround_between_its_cures(how):
    made = plan(plant_of(co_bond("A", turnaround_h=10, due=at(0))), **how)
    assert times(made, "A", 50) == (at(11), at(12))


def test_a_manual_plan_gets_the_tools_that_keep_turnaround_and_classes():
    jobs = [job(name, tools=["T1", "T2", "T3"], turnaround_h=10) for name in "ABC"]
    entries = [
        ManualEntry("M1", "AC", at(2), "A"),
        ManualEntry("M1", "AC", at(2), "B"),
        ManualEntry("M2", "AC", at(12), "C"),
    ]
    plant = plant_of(*jobs, manual_plan=entries, load_rules=[LoadRule(INVAR, most=1)])
    plant = replace(plant, tools=plant.tools | {n: replace(plant.tools[n], classes=INVAR) for n in ("T1", "T2")})
    assert complete_manual_plan(plant).ok


# Unbroken steps


@pytest.mark.parametrize("people", [None, 1])
def test_an_unbroken_layup_runs_across_touching_shifts_and_never_across_the_night(how, people):
    shifts = [Shift(day, start, start + 480, people=people) for day in range(5) for start in (360, 840)]
    layup = with_step(job("A", hours=(12, 4, 0), release=at(11), due=at(0)), 0, unbroken=True)
    made = plan(plant_of(layup, shifts=shifts), **how)
    assert times(made, "A", 10) == (at(30), at(42))
    assert check(made.plant, made) == []


def test_an_unbroken_step_that_is_longer_than_any_shift_has_that_reason(how):
    plant = plant_of(with_step(job("A", hours=(8.01, 4, 1)), 0, unbroken=True), shifts=day_shifts())
    (row,) = plan(plant, **how).unplanned
    assert (row.reason, row.detail.code) == ("no_shifts", "plan.never_unbroken")
    assert plan(lift_rule("unbroken").apply(plant), **how).unplanned == ()


# What-if


def test_a_rule_is_lifted_for_the_names_given_and_a_name_that_has_none_is_refused():
    plant = plant_of(*(job(name, together=name, cure_by=at(9), turnaround_h=1) for name in "AB"))
    for rule, name in (("together", "A"), ("cure_by", "A"), ("turnaround", "TA")):
        plant = lift_rule(rule, name).apply(plant)
        with pytest.raises(InputError):
            lift_rule(rule, name).apply(plant)
    assert plant == plant_of(job("A"), job("B", together="B", cure_by=at(9), turnaround_h=1))


def test_a_rule_lifted_for_an_order_is_lifted_for_its_pieces_but_not_for_a_longer_name():
    plant = plant_of(*(job(name, cure_by=at(9)) for name in ("A/1", "A/2", "A/B")))
    lifted = lift_rule("cure_by", "A").apply(plant)
    assert [name for name, order in lifted.orders.items() if order.cure_by] == ["A/B"]

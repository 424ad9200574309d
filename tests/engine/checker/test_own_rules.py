"""Each of the plant's own load rules is met exactly, and then broken by the least amount."""

from dataclasses import replace

import pytest

from autoclave_core import check
from autoclave_core.engine.model.plan import TimedStep, Unplanned
from autoclave_core.engine.model.plant import LoadRule, Shift
from autoclave_core.engine.model.shop_state import HeldTool
from tests.engine.checker.test_rules import MINUTE, PLAN, edited, without
from tests.support.builders import at, autoclave, job, plant_of


def broken(plant, plan=PLAN):
    return [(violation.rule, violation.load) for violation in check(plant, plan)]


def plant(a=None, b=None, c=None, **more):
    """A and B are in L1, from hour 10, and C is in L2. Each argument holds more fields of that job."""
    return plant_of(job("A", **a or {}), job("B", **b or {}), job("C", **c or {}), **more)


INVAR = {"classes": ("Invar", "large")}


@pytest.mark.parametrize(
    ("b", "rule", "is_broken"),
    [
        (INVAR, LoadRule(("Invar",), most=2), False),
        (INVAR, LoadRule(("Invar",), most=1), True),
        (INVAR, LoadRule(("Invar",), most=1, autoclave="AC"), True),
        (INVAR, LoadRule(("Invar",), most=1, autoclave="AD"), False),
        (INVAR, LoadRule(("Invar",), not_with=("Invar",)), True),
        ({}, LoadRule(("Invar",), not_with=("Invar", "large")), False),
        ({}, LoadRule(("Invar",), most=0), True),
        ({"classes": ("thin",)}, LoadRule(("thin",), not_with=("large",)), True),
    ],
)
def test_classes(b, rule, is_broken):
    ruled = plant(INVAR, b, autoclaves=[autoclave("AC"), autoclave("AD")], load_rules=[rule])
    assert broken(ruled) == ([("class", "L1")] if is_broken else [])


def test_a_shared_tool_counts_once_for_its_class():
    shared = plant(INVAR, {"tools": ["TA"], **INVAR}, load_rules=[LoadRule(("Invar",), most=1, not_with=("Invar",))])
    routes = {part: tuple(replace(step, parts_per_tool=2) for step in steps) for part, steps in shared.routes.items()}
    assert broken(replace(shared, routes=routes), edited("placements", 1, tool="TA", x_mm=0)) == []


def test_a_set_is_in_one_load_or_in_none():
    label = {"together": "S"}
    assert broken(plant(label, label)) == []
    assert broken(plant(label, c=label)) == [("together", "L1"), ("together", "L2")]
    no_b = replace(without("B", 10, 20, 30), unplanned=(Unplanned("B", 20, "by_hand", ""),))
    assert broken(plant(label, label), no_b) == [("together", "L1")]
    neither = replace(without("A", 10, 20, 30, plan=no_b), unplanned=(*no_b.unplanned, Unplanned("A", 20, "x", "")))
    assert broken(plant(label, label), neither) == []


def test_an_order_with_no_cure_left_is_not_of_its_set():
    assert broken(plant({"together": "S"}, c={"together": "S", "next_step": 30}), without("C", 10, 20)) == []


@pytest.mark.parametrize(("hour", "faults"), [(10, []), (10 - MINUTE, [("out_time", "L1")])])
def test_cure_by(hour, faults):
    assert broken(plant({"cure_by": at(hour)})) == faults


@pytest.mark.parametrize(("hours", "faults"), [(0, []), (MINUTE, [("tool_clash", "L2")])])
def test_turnaround(hours, faults):
    same_tool = plant(c={"tools": ["TA"], "turnaround_h": hours})
    assert broken(same_tool, edited("placements", 2, tool="TA")) == faults


@pytest.mark.parametrize(("hours", "faults"), [(9, []), (9 + MINUTE, [("tool_clash", "L1")])])
def test_turnaround_after_a_hold_that_ended_before_the_horizon(hours, faults):
    assert broken(plant({"turnaround_h": hours}, held_tools=[HeldTool("TA", at(-1), "Z")])) == faults


def with_unbroken_layups(plant):
    routes = {part: (replace(steps[0], unbroken=True), *steps[1:]) for part, steps in plant.routes.items()}
    return replace(plant, routes=routes)


@pytest.mark.parametrize("people", [None, 2])
def test_an_unbroken_step_runs_across_shifts_only_if_they_touch(people):
    touching = plant(shifts=[Shift(0, 0, 540, people=people), Shift(0, 540, 1440, people=people)])
    assert broken(with_unbroken_layups(touching)) == []
    apart = plant(shifts=[Shift(0, 0, 539, people=people), Shift(0, 540, 1440, people=people)])
    earlier = edited("steps", 3, edited("steps", 0, start=at(8 - MINUTE)), start=at(8 - MINUTE))
    assert broken(apart, earlier) == []
    assert broken(with_unbroken_layups(apart), earlier) == [("crew", "L1")] * 2


def test_an_unbroken_step_may_not_pause_as_a_shift_ends():
    touching = plant(shifts=[Shift(0, 0, 539), Shift(0, 539, 1440)])
    spells = TimedStep("A", 10, at(8 - MINUTE), at(9 - MINUTE)), TimedStep("A", 10, at(9), at(10))
    paused = replace(edited("steps", 0, start=at(8 - MINUTE)), work=spells)
    assert broken(touching, paused) == []
    assert broken(with_unbroken_layups(touching), paused) == [("crew", "L1")]

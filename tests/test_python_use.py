"""Plants that programs build, change in place, and fill with numbers from numpy."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from autoclave_core import InputError, explain, explore, move_order, plan, roll_forward
from autoclave_core.engine.model.plant import Changeover, ManualEntry
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.messages import choose_language, current_language
from autoclave_core.replanning import move_tool
from autoclave_core.scenarios import load_limits
from autoclave_core.stress import stress_test
from tests.replanning.plans import QUICK, plan_of, refusal, with_cure
from tests.support.builders import at, autoclave, job, plant_of, route

METHODS = pytest.mark.parametrize("method", ["paper", "optimise"])


@METHODS
@pytest.mark.parametrize(("hours", "program"), [(2, "P1"), (6, "P1"), (4, "NEW")])
def test_a_route_changed_in_place_counts_in_the_next_plan(method, hours, program):
    plant = plant_of(job("A"))
    plan(plant, method, **QUICK)
    plant.routes["A"] = job("A", hours=(2, hours, 1), program=program).route
    [load] = plan(plant, method, **QUICK).loads
    assert (load.end - load.start, load.program) == (timedelta(hours=hours), program)


def test_an_order_changed_in_place_counts_in_the_next_edit():
    made = plan_of(plant_of(job("A"), job("B")), L1=(10, "A"), L2=(30, "B"))
    move_order(made, "B", "L1")
    made.plant.routes["B"] = job("B", hours=(5, 4, 1)).route
    assert [step.start for step in move_order(made, "B", "L1").steps if step.order == "B"][:1] == [at(5)]


@METHODS
@pytest.mark.parametrize("longer", [{}, {"max_hours": 4}])
def test_two_fixed_lengths_of_one_program_get_a_load_each(method, longer):
    plant = plant_of(with_cure(job("A", hours=(1, 2, 1)), max_hours=2), with_cure(job("B"), **longer))
    made = plan(plant, method, **QUICK)
    assert sorted(load.end - load.start for load in made.loads) == [timedelta(hours=2), timedelta(hours=4)]


@METHODS
def test_a_cure_that_the_first_changeover_rules_out_does_not_blame_other_work(method):
    plant = plant_of(
        job("A"), autoclaves=[autoclave(last_program="P0")], changeovers=[Changeover("P0", "P1", 5)], horizon_h=8
    )
    assert [row.reason for row in plan(plant, method, **QUICK).unplanned] == ["autoclave_unavailable"]


def test_numbers_from_numpy_are_numbers():
    made = plan(plant_of(job("A")), iterations=np.int64(10), seed=np.int32(1), workers=np.int64(1))
    moved = move_tool(made, "L1", "TA", np.int64(100), np.float32(50), layer=np.int64(1))
    assert (moved.placements[0].x_mm, moved.placements[0].y_mm) == (100, 50)
    assert stress_test(made, spread=np.float32(0.5), runs=np.int64(3)).table("runs").height == 3


@pytest.mark.parametrize(
    "use",
    [
        lambda made: plan(made.plant, "paper"),
        lambda made: roll_forward(made, at(5)),
        lambda made: explore(made.plant),
        lambda made: complete_manual_plan(made.plant),
        lambda made: explain(made, "A"),
        lambda made: move_order(made, "A", "L1"),
        load_limits,
        stress_test,
    ],
)
def test_every_use_of_a_plant_names_an_unknown_part(use):
    made = plan_of(plant_of(job("A"), manual_plan=[ManualEntry("M1", "AC", at(10), "A")]), L1=(10, "A"))
    order = replace(made.plant.orders["A"], part="typo", next_step=20, tool="TA")
    with pytest.raises(InputError, match="typo"):
        use(replace(made, plant=replace(made.plant, orders={"A": order})))


def test_a_cure_needs_a_tool():
    assert "model.no_tools" in refusal(plan, plant_of(job("A", steps=route(("cure", 4, "P1")))), "paper")


def test_a_language_is_known_in_capitals_and_an_unknown_one_is_refused():
    choose_language("ZH")
    assert current_language() == "zh"
    with pytest.raises(ValueError, match="fr"):
        choose_language("fr")

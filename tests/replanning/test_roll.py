from dataclasses import replace

import pytest

from autoclave_core import read_plant, write_plant
from autoclave_core.engine.model.plant import Actual, Changeover
from autoclave_core.engine.model.shop_state import HeldTool, RunningChangeover, RunningLoad, RunningStep
from autoclave_core.replanning import carry_over, replan, roll_forward
from tests.replanning.plans import crew_of, load_of, plan_of, refusal, said, sharing, steps_of
from tests.support.builders import at, job, period, plant_of, route

# Layup 7 to 9, cure 10 to 14, demould 15 to 17, trim 18 to 21.
TRIMMED = job("A", steps=route(("layup", 2), ("cure", 4, "P1", ("TA",)), ("demould", 2), ("other", 3)))
PLAN = plan_of(plant_of(TRIMMED, transfer_h=1, changeover_h=2), L1=(10, "A"))


LAYING_UP = RunningStep("A", 10, at(7), at(9), people=1)
CURING = RunningStep("A", 20, at(10), at(14), load="L1")
DEMOULDING = RunningStep("A", 30, at(15), at(17), people=1)
LOAD = RunningLoad("L1", "AC", "P1", at(10), at(14))


@pytest.mark.parametrize(
    ("hour", "next_step", "tool", "laid_up", "running"),
    [
        (7, None, None, None, []),
        (8, 20, "TA", at(7), [LAYING_UP]),
        (10, 20, "TA", at(7), []),
        (11, 30, "TA", None, [LOAD, CURING]),
        (15, 30, "TA", None, [LOAD]),
        (16, 40, None, None, [DEMOULDING, HeldTool("TA", at(17), "A")]),
        (17, 40, None, None, [DEMOULDING]),
    ],
)
def test_an_order_is_rolled_to_where_the_plan_has_it(hour, next_step, tool, laid_up, running):
    rolled = roll_forward(PLAN, at(hour))
    order = rolled.orders["A"]
    assert (order.next_step, order.tool, order.laid_up) == (next_step, tool, laid_up)
    assert [*rolled.running_loads, *rolled.running_steps, *rolled.held_tools] == running
    assert (order.release, rolled.downtime, rolled.absences) == (None, (), ())
    assert (rolled.settings.horizon_start, rolled.settings.horizon_end) == (at(hour), at(168))


def test_an_order_in_its_last_step_is_gone():
    assert roll_forward(PLAN, "2027-03-01 19:00").orders == {}


def test_the_out_time_clock_starts_again_after_a_cure():
    bonded = job("X", steps=route(("layup", 2), ("cure", 4, "P1", ("TX",)), ("layup", 2), ("cure", 4, "P1", ("TX",))))
    order = roll_forward(plan_of(plant_of(bonded), L1=(2, "X:20"), L2=(30, "X:40")), at(29)).orders["X"]
    assert (order.next_step, order.tool, order.laid_up) == (40, "TX", at(28))


def test_past_downtime_goes_but_past_availability_stays():
    # With its last row of availability gone, the tool would be available for ever.
    calendar = {"downtime": [period("autoclave", "AC", 0, 5)], "availability": [period("tool", "TA", 0, 20)]}
    rolled = roll_forward(plan_of(plant_of(job("A"), **calendar), L1=(10, "A")), at(48))
    assert (rolled.downtime, list(rolled.availability)) == ((), calendar["availability"])


def test_the_horizon_can_be_given_a_new_end_and_gets_one_when_it_is_reached():
    assert roll_forward(PLAN, at(24), horizon_end=at(200)).settings.horizon_end == at(200)
    assert roll_forward(PLAN, at(168)).settings.horizon_end == at(336)


def test_times_out_of_order_are_refused():
    assert "replan.roll_back" in refusal(roll_forward, PLAN, at(-1))
    assert "replan.ends_first" in refusal(roll_forward, PLAN, at(24), horizon_end=at(24))


def test_a_running_layup_keeps_its_people():
    plan = plan_of(plant_of(job("A"), shifts=crew_of(1)), L1=(10, "A"))
    assert roll_forward(plan, at(9)).running_steps == (RunningStep("A", 10, at(8), at(10), people=1),)
    assert roll_forward(plan, at(10)).running_steps == ()


@pytest.mark.parametrize(("hour", "last_end", "running"), [(12, at(14), (LOAD,)), (15, None, (LOAD,)), (16, None, ())])
def test_the_last_program_is_carried_and_the_last_load_until_its_gap_is_over(hour, last_end, running):
    plant = plant_of(job("A"), job("B", program="P2"), changeovers=[Changeover("P1", "P2", 1)], changeover_h=2)
    rolled = roll_forward(plan_of(plant, L1=(10, "A")), at(hour))
    assert (rolled.autoclaves["AC"].last_program, rolled.autoclaves["AC"].last_end) == ("P1", last_end)
    assert rolled.running_loads == running


def test_a_shared_tool_is_not_free_before_its_slowest_demould_ends():
    plant = plant_of(sharing("A", hours=(2, 4, 10)), sharing("B"), job("C", tools=["T"], program="P2", due=at(1)))
    plan = plan_of(plant, L1=(10, "A B"))
    late = replace(plan.steps[5], start=at(16), end=at(17))
    rolled = roll_forward(replace(plan, steps=(*plan.steps[:5], late)), at(15))
    assert (list(rolled.orders), rolled.orders["B"].tool) == (["B", "C"], "T")
    assert steps_of(replan(rolled, plan, method="paper"), "C")[0].start >= at(24)


# A and B are laid up from 8 and cured from 10 to 14. C is laid up on A's tool from 18, and cured from 20 to 24.
DAY = plan_of(plant_of(job("A", max_out_time_h=40), job("B"), job("C", tools=["TA"])), L1=(10, "A B"), L2=(20, "C"))


def progress(*actuals, hour=30, plan=DAY):
    rolled = roll_forward(plan, at(hour), actuals=actuals)
    return {name: (order.next_step, order.tool, order.laid_up) for name, order in rolled.orders.items()}


def test_loads_run_as_planned_unless_the_actuals_say_otherwise():
    assert progress() == progress(Actual("L1", "ran"), Actual("L2", "ran")) == {}


def test_the_parts_of_a_load_that_did_not_run_keep_their_tools_and_clocks():
    not_run = Actual("L1", "not_run")
    assert progress(not_run) == {"A": (20, "TA", at(8)), "B": (20, "TB", at(8)), "C": (None, None, None)}
    rolled = roll_forward(replace(DAY, plant=replace(DAY.plant, actuals=(not_run,))), at(30))
    assert said(rolled.warnings)["replan.cannot_have_run"]["orders"] == ["C"]
    assert rolled.actuals == ()
    new = replan(rolled, DAY, method="paper")
    assert ([step.step for step in steps_of(new, "A")], new.unplanned) == ([20, 30], ())


def test_a_late_load_holds_its_autoclave_and_delays_the_next_part_on_its_tool():
    late = Actual("L1", "ran", at(14))
    assert roll_forward(DAY, at(17), actuals=[late]).running_loads == (RunningLoad("L1", "AC", "P1", at(14), at(18)),)
    assert progress(late, hour=17)["A"] == (30, "TA", None)
    assert progress(late, hour=19.5) == {"C": (20, "TA", at(19))}


def test_a_load_that_ran_early_had_its_layups_done():
    assert progress(Actual("L1", "ran", at(5)), hour=6)["B"] == (30, "TB", None)


def test_a_part_left_out_waits_and_a_scrapped_one_is_made_again():
    assert progress(Actual("L1", "left_out", order="B")) == {"B": (20, "TB", at(8))}
    assert progress(Actual("L1", "scrapped", order="A")) == {"A": (None, None, None)}


def test_a_scrapped_part_keeps_its_tool_while_its_load_runs():
    rolled = roll_forward(DAY, at(12), actuals=[Actual("L1", "scrapped", order="B")])
    assert load_of(replan(rolled, DAY, method="paper"), "B").start >= at(16)


def test_a_part_left_out_of_a_shared_tool_that_was_cured_is_laid_up_again():
    plan = plan_of(plant_of(sharing("A"), sharing("B")), L1=(10, "A B"))
    assert progress(Actual("L1", "left_out", order="B"), plan=plan) == {"B": (10, None, None)}


@pytest.mark.parametrize(
    ("actuals", "code"),
    [
        ([Actual("L9", "ran")], "common.noun_load"),
        ([Actual("L1", "done")], "replan.bad_outcome"),
        ([Actual("L1", "scrapped", order="C")], "replan.not_in_load"),
        ([Actual("L1", "left_out")], "replan.not_in_load"),
        ([Actual("L1", "ran", at(16))], "replan.bad_start"),
        ([Actual("L1", "ran"), Actual("L1", "not_run")], "replan.actuals_disagree"),
        ([Actual("L2", "ran")], "replan.not_due_yet"),
    ],
)
def test_actuals_that_cannot_be_are_refused(actuals, code):
    assert code in refusal(roll_forward, DAY, at(15), actuals=actuals)


def test_an_export_gains_the_work_in_progress_and_loses_what_is_finished():
    export = plant_of(job("A"), job("C", tools=["TA"], priority=1), job("N"), horizon_h=200)
    plant = carry_over(roll_forward(DAY, at(22)), export)
    assert list(plant.orders) == ["C", "N"]
    assert plant.orders["C"] == replace(export.orders["C"], next_step=30, tool="TA")
    assert (plant.settings.horizon_start, plant.settings.horizon_end) == (at(22), at(200))
    assert plant.running_loads == (RunningLoad("L2", "AC", "P1", at(20), at(24)),)
    assert said(plant.warnings) == {"replan.made_already": {"names": ["A"]}}
    assert list(carry_over(plant, export).orders) == ["C", "N"]


def test_an_export_that_knows_better_is_believed():
    plant = carry_over(roll_forward(DAY, at(9)), plant_of(job("A", next_step=30, tool="TA")))
    assert (plant.orders["A"].next_step, plant.orders["A"].laid_up) == (30, None)
    assert said(plant.warnings)["replan.dropped_on_tools"] == {"names": ["B"]}


def changing(*rows, **settings):
    """A is cured from 2 to 6. The changeover to B's program ends at 12."""
    plant = plant_of(job("A"), job("B", program="P2"), changeovers=[Changeover("P1", "P2", 4), *rows], **settings)
    return plan_of(plant, L1=(2, "A"), L2=(12, "B"))


@pytest.mark.parametrize("hour", [5, 7, 8, 9, 12])
@pytest.mark.parametrize("changeover_h", [0, 3, 8])
@pytest.mark.parametrize("rows", [(), (Changeover("P2", "P2", 1),)])
def test_a_roll_during_a_changeover_keeps_the_load_after_it(hour, changeover_h, rows):
    old = changing(*rows, changeover_h=changeover_h)
    rolled = roll_forward(old, at(hour))
    stale = replace(old.plant, autoclaves={"AC": replace(old.plant.autoclaves["AC"], last_program="P1")})
    for plant in (rolled, carry_over(rolled, stale)):
        assert replan(plant, old, freeze_until=at(24), method="paper").loads == old.loads[1:]


def test_a_begun_changeover_is_recorded():
    rolled = roll_forward(changing(), at(9))
    assert rolled.running_changeovers == (RunningChangeover("AC", "P2", at(8)),)


@pytest.mark.parametrize("actual", [Actual("L1", "not_run"), Actual("L1", "ran", at(4.5))])
def test_a_changeover_that_the_actuals_overtook_has_not_begun(actual):
    assert roll_forward(changing(), at(9), actuals=[actual]).running_changeovers == ()


@pytest.mark.parametrize(("name", "language"), [("plant", "en"), ("plant.xlsx", "zh")])
def test_the_orders_made_survive_writing_and_reading(tmp_path, name, language):
    write_plant(roll_forward(DAY, at(22)), tmp_path / name, language)
    rolled = read_plant(tmp_path / name)
    assert (rolled.made_orders, list(carry_over(rolled, DAY.plant).orders)) == (("A", "B"), ["C"])


@pytest.mark.parametrize(("name", "language"), [("plant", "en"), ("plant.xlsx", "zh")])
@pytest.mark.parametrize("hour", [1, 3, 6.5, 9])
def test_the_work_under_way_survives_writing_and_reading(tmp_path, name, language, hour):
    rolled = roll_forward(changing(changeover_h=1), at(hour))
    assert rolled.running_steps or rolled.running_changeovers
    write_plant(rolled, tmp_path / name, language)
    assert read_plant(tmp_path / name) == rolled

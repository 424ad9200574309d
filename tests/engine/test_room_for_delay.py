"""The setting `overrun`: the optimiser leaves room, and a plan that has lost it says so."""

from dataclasses import replace
from datetime import timedelta
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core import check, plan, replan, roll_forward
from autoclave_core.engine.model.plant import Changeover
from autoclave_core.engine.room_for_delay import loads_without_room, room_note
from autoclave_core.replanning import move_load
from autoclave_core.stress import stress_test
from tests.replanning.plans import QUICK, plan_of, said, steps_of
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of
from tests.support.strategies import random_shop

RUSH = [job(name, program=name, hours=(5, 5, 1), due=at(0)) for name in "ABC"]


def with_overrun(plant, share=0.2):
    return replace(plant, settings=replace(plant.settings, overrun=share))


def slip(made):
    return stress_test(made).table("runs")["mean_slip_h"].mean()


def test_loads_slip_far_less_and_all_times_are_true():
    tight = plan(plant_of(*RUSH), **QUICK)
    roomy = plan(plant_of(*RUSH, overrun=0.2), **QUICK)
    assert slip(roomy) < slip(tight) / 10
    assert {step.end - step.start for step in roomy.steps} == {timedelta(hours=5), timedelta(hours=1)}
    assert roomy.cost == replace(roomy, plant=tight.plant).cost
    assert roomy.lower_bound <= tight.cost
    assert [room_note(each).code for each in (tight, roomy)] == ["plan.no_room_asked", "plan.has_room"]


def test_there_is_room_before_downtime_and_the_last_attended_minute():
    def start(overrun, **more):
        return plan(plant_of(job("A", hours=(0, 5, 1), due=at(0), **more.pop("job")), overrun=overrun, **more), **QUICK)

    down = {"job": {}, "downtime": [period("autoclave", "AC", 5.5, 20)]}
    assert [start(share, **down).loads[0].start for share in (0, 0.2)] == [at(0), at(20)]
    evening = {"job": {"release": at(15.9)}, "autoclaves": [autoclave(attended="start")], "shifts": day_shifts()}
    assert [start(share, **evening).loads[0].start for share in (0, 0.2)] == [at(15.9), at(32)]


def test_a_cure_that_has_no_room_is_planned_all_the_same_and_named():
    made = plan(plant_of(job("TIGHT", max_out_time_h=2), job("B", program="P2"), overrun=0.2), **QUICK)
    assert made.unplanned == ()
    assert loads_without_room(made) == [made.placement_of["TIGHT", 20].load]
    layup, cure, _ = steps_of(made, "B")
    assert layup.end < cure.start


def test_a_part_that_is_laid_up_keeps_all_of_its_out_time():
    part = job("A", max_out_time_h=10, next_step=20, tool="TA", laid_up=at(-10))
    assert plan(plant_of(part, overrun=0.2), **QUICK).loads[0].start == at(0)


def test_a_replan_makes_room_and_names_a_pinned_load_that_has_none():
    old = plan_of(plant_of(*RUSH), L1=(5, "A"), L2=(10, "B"), L3=(15, "C"))
    plant = with_overrun(old.plant)
    assert loads_without_room(replan(plant, old, **QUICK)) == []
    assert "L1" in said(replan(plant, old, pin=["L1"], **QUICK).notes)["plan.room_gone"]["loads"]


def test_the_room_before_a_changeover_does_not_move_a_load_the_next_morning():
    plant = plant_of(*RUSH[:2], changeovers=[Changeover("A", "B", 2), Changeover("B", "A", 2)], overrun=0.2)
    old = plan(plant, **QUICK)
    for minutes in (150, 60):
        rolled = roll_forward(old, old.loads[1].start - timedelta(minutes=minutes))
        assert replan(rolled, old, **QUICK).loads == old.loads[1:]


@settings(max_examples=80)
@given(st.integers(0, 2**32))
def test_any_plant_gets_a_valid_plan_and_replan(seed):
    rng = Random(seed)
    plant = random_shop(rng, max_orders=15)
    roomy = with_overrun(plant, rng.choice((0.1, 0.5)))
    made = plan(roomy, **QUICK)
    assert check(plant, made) == []
    assert made.lower_bound <= made.cost + 1e-6
    old = plan(plant, "paper")
    kept = rng.sample(old.loads, min(2, len(old.loads)))
    new = replan(roomy, old, pin=[load.name for load in kept], **QUICK)
    assert check(plant, new) == []
    assert set(kept) <= set(new.loads)


def test_an_edit_keeps_the_room_or_says_that_it_is_gone():
    made = plan(plant_of(*RUSH[:2], overrun=0.2), **QUICK)
    first, second = made.loads
    far = move_load(made, second.name, at(50))
    assert (loads_without_room(far), far.notes[-1].code) == ([], "replan.note_load_moved")
    assert {step.end - step.start for step in far.steps} == {timedelta(hours=5), timedelta(hours=1)}
    near = move_load(made, second.name, first.end)
    assert said(near.notes[-1])["replan.note_room_gone"]["loads"] == [second.name]

from dataclasses import replace

import pytest

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plant import Absence, Actual, Changeover
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.replanning import changes, replan, roll_forward
from tests.replanning.plans import QUICK, contents, crew_of, load_of, plan_of, refusal, said, sharing, shifted, steps_of
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of, route

A, B, C = job("A"), job("B"), job("C", program="P2")
BONDED = job("X", steps=route(("layup", 2), ("cure", 4, "P1", ("TX",)), ("layup", 2), ("cure", 4, "P2", ("TX",))))


@pytest.fixture(params=["paper", "optimise"])
def how(request):
    return {"method": request.param, **QUICK}


def test_a_rush_order_leaves_the_frozen_part_alone(how):
    old = plan_of(plant_of(A, C), early=(10, "A"), late=(50, "C"))
    new = replan(plant_of(A, C, job("R", priority=1, due=at(1))), old, freeze_until=at(12), **how)
    assert contents(new, "early") == contents(old, "early")
    assert steps_of(new, "A") == steps_of(old, "A")
    assert steps_of(new, "R")[0].start >= at(12)
    assert new.unplanned == ()
    assert new.frozen_until == at(12)


def test_a_running_load_keeps_its_autoclave_and_changeover(how):
    old = plan_of(plant_of(A, changeover_h=3), early=(10, "A"))
    new = replan(plant_of(A, job("R", due=at(1)), changeover_h=3), old, freeze_until=at(11), **how)
    assert load_of(new, "R").start == at(17)


def test_a_running_demould_keeps_its_tool(how):
    slow = job("A", hours=(2, 4, 10))
    old = plan_of(plant_of(slow), early=(10, "A"))
    new = replan(plant_of(slow, job("R", tools=["TA"], due=at(1))), old, freeze_until=at(15), **how)
    assert steps_of(new, "R")[0].start == at(24)


def test_a_pinned_load_takes_no_more_orders_and_stays_where_it_is(how):
    plant = plant_of(job("A", due=at(8)), B)
    old = plan_of(plant, mine=(100, "A"), other=(50, "B"))
    new = replan(plant, old, pin=["mine"], **how)
    assert contents(new, "mine") == contents(old, "mine")
    assert new.pinned == ("mine",)


def test_a_pinned_second_cure_keeps_a_first_cure_before_it():
    old = plan_of(plant_of(BONDED), first=(10, "X:20"), second=(60, "X:40"))
    new = replan(plant_of(BONDED, downtime=[period("autoclave", "AC", 5, 20)]), old, pin=["second"], **QUICK)
    assert contents(new, "second") == contents(old, "second")
    assert new.unplanned == ()


def test_a_part_being_laid_up_keeps_its_tool_and_out_time_clock(how):
    part = job("A", tools=["T1", "T2"], max_out_time_h=10)
    old = plan_of(plant_of(part), L1=(10, "A"))
    new = replan(plant_of(part, downtime=[period("autoclave", "AC", 9, 18)]), old, freeze_until=at(9), **how)
    assert steps_of(new, "A")[0] == steps_of(old, "A")[0]
    assert [(p.tool, load_of(new, "A").start) for p in new.placements] == [("T1", at(18))]


def test_a_part_that_would_outlast_its_out_time_is_told_of_first_and_keeps_its_tool(how):
    part, follower = job("A", max_out_time_h=10), job("B", tools=["TA"])
    old = plan_of(plant_of(part, follower), L1=(10, "A"), L2=(50, "B"))
    plant = plant_of(part, follower, downtime=[period("autoclave", "AC", 9, 19)])
    new = replan(plant, old, freeze_until=at(9), **how)
    assert new.placements == ()
    told = said(new.notes[0])
    assert (told["replan.stranded"]["order"], new.waiting[0].tool) == ("A", "TA")
    assert new.unplanned[0].reason == "out_time"


def test_a_layup_is_not_lost_while_its_cure_is_unplanned(how, tmp_path):
    old = plan_of(plant_of(A), L1=(10, "A"))
    down = plant_of(A, downtime=[period("autoclave", "AC", 9, 168)])
    replan(down, old, freeze_until=at(9), **how).write(tmp_path / "plan")
    waiting = read_plan(tmp_path / "plan", down)
    order = roll_forward(waiting, at(24)).orders["A"]
    assert (waiting.placements, order.next_step, order.tool, order.laid_up) == ((), 20, "TA", at(8))
    repaired = replan(plant_of(A), waiting, freeze_until=at(24), **how)
    assert (steps_of(repaired, "A")[0], repaired.unplanned) == (steps_of(old, "A")[0], ())


def test_frozen_work_keeps_its_people(how):
    slow = job("A", hours=(8, 4, 1))
    old = plan_of(plant_of(slow, shifts=crew_of(1)), L1=(10, "A"))
    new = replan(plant_of(slow, job("R", due=at(1)), shifts=crew_of(1)), old, freeze_until=at(3), **how)
    assert steps_of(new, "R")[0].start >= at(10)


def test_frozen_work_gives_way_to_an_absence(how):
    old = plan_of(plant_of(A, shifts=crew_of(1)), L1=(10, "A"))
    plant = replace(old.plant, absences=(Absence("", at(9), at(20)),))
    new = replan(plant, old, freeze_until=at(8.5), **how)
    assert (new.unplanned, load_of(new, "A").start >= at(20)) == ((), True)
    assert "replan.frozen_steps_moved" in said(new.notes)


def test_a_changeover_that_has_begun_goes_on_and_no_other_is_dated_back(how):
    def plant(due):
        return plant_of(A, job("C", program="P2", hours=(0, 4, 1), due=due), changeovers=[Changeover("P1", "P2", 6)])

    old = plan_of(plant(None), L1=(10, "A"), L2=(20, "C"))
    assert replan(plant(at(1)), old, freeze_until=at(18), pin=["L2"], **how) == old
    old = plan_of(plant(None), L1=(10, "A"), L2=(160, "C"))
    assert load_of(replan(plant(at(1)), old, freeze_until=at(18), **how), "C").start == at(24)


def test_a_part_may_still_join_one_that_is_laid_up_on_a_shared_tool(how):
    old = plan_of(plant_of(sharing("A", hours=(8, 4, 1)), sharing("B")), L1=(10, "A B"))
    assert replan(old.plant, old, freeze_until=at(5), pin=["L1"], **how) == old


def test_a_load_that_has_to_move_keeps_its_tools_and_layout(how):
    jobs = [job(name, tools=[f"{name}1", f"{name}2"]) for name in "AB"]
    old = plan_of(plant_of(*jobs), L1=(10, "A B"))
    odd = (replace(p, tool=f"{p.order}2", x_mm=700 + 1500 * i, y_mm=300) for i, p in enumerate(old.placements))
    old = replace(old, placements=tuple(odd))
    new = replan(plant_of(*jobs, downtime=[period("autoclave", "AC", 0, 20)]), old, **how)
    assert (new.placements, new.loads[0].start >= at(20)) == (old.placements, True)


def test_a_gain_below_the_price_of_the_change_is_not_taken(how):
    def loads(price):
        plant = plant_of(A, B, change_cost=price)
        return len(replan(plant, plan_of(plant, x=(10, "A"), y=(20, "B")), **how).loads)

    assert (loads(0.1), loads(2)) == (1, 2)


def test_a_later_breakdown_moves_its_load_and_says_so(how):
    old = plan_of(plant_of(A, C), L1=(10, "A"), L2=(50, "C"))
    new = replan(plant_of(A, C, downtime=[period("autoclave", "AC", 48, 72)]), old, freeze_until=at(24), **how)
    assert new.unplanned == ()
    assert said(new.notes)["check.autoclave_closed"]["load"] == "L2"
    assert [(row.load, row.change) for row in changes(old, new).loads] == [("L2", "retimed")]


def test_a_cancelled_order_is_taken_out_and_told_of(how):
    old = plan_of(plant_of(A, B), L1=(50, "A B"))
    assert said(replan(plant_of(A), old, freeze_until=at(24), **how).notes[0])["replan.in_load"]["order"] == "B"
    assert replan(plant_of(A), old, freeze_until=at(49), **how).notes[0].code == "replan.cancelled_begun"


def test_new_loads_reuse_no_name_of_the_old_plan(how):
    old = plan_of(plant_of(A, B), L1=(10, "A"), L2=(50, "B"))
    new = replan(plant_of(A, C), old, freeze_until=at(24), **how)
    assert [load.name for load in new.loads] == ["L1", "L3"]


def test_a_plan_that_cannot_be_bettered_is_returned_as_it_is(how):
    plant = plant_of(A, B, C)
    old = shifted(plan_of(plant, x=(70, "A B"), y=(30, "C")), "A", 10, -5)
    assert replan(plant, old, **how) == old


def test_a_missed_cure_is_listed_though_its_order_had_a_reason_already(how):
    old = plan_of(plant_of(BONDED), L1=(10, "X:20"))
    new = replan(plant_of(BONDED, horizon_start=at(166)), old, **how)
    assert sorted(row.step for row in new.unplanned) == [20, 40]


def test_a_real_gain_is_taken():
    plant = plant_of(A, B)
    new = replan(plant, plan_of(plant, x=(10, "A"), y=(50, "B")), **QUICK)
    assert len(new.loads) == 1


def test_other_tools_step_times_stay_unless_they_are_in_the_way():
    old = plan_of(plant_of(A, B, horizon_h=54), L1=(50, "A B"))
    old = shifted(shifted(old, "A", 10, -46), "B", 10, -46)
    rush = job("R", program="P2", tools=["TB"], priority=1, due=at(7))
    new = replan(plant_of(A, B, rush, horizon_h=54), old, pin=["L1"], **QUICK)
    assert new.unplanned == ()
    assert steps_of(new, "A") == steps_of(old, "A")
    assert steps_of(new, "B")[0].start == at(48)


def test_a_freeze_before_the_horizon_keeps_nothing(how):
    old = plan_of(plant_of(A), L1=(10, "A"))
    new = replan(plant_of(A, downtime=[period("autoclave", "AC", 0, 20)]), old, freeze_until=at(-50), **how)
    assert load_of(new, "A").start >= at(20)
    assert new.frozen_until is None


@pytest.mark.parametrize("freeze", ["2027-03-08 00:00", "2030-01-01 00:00", "9999-12-31 00:00"])
def test_a_freeze_past_the_horizon_keeps_everything(how, freeze):
    old = plan_of(plant_of(A), L1=(164, "A"))
    new = replan(plant_of(A, B), old, freeze_until=freeze, **how)
    assert (new.loads, new.steps) == (old.loads, old.steps)
    assert [(row.order, row.reason) for row in new.unplanned] == [("B", "frozen")]


def test_loads_before_a_rolled_plant_are_history(how):
    old = plan_of(plant_of(A, C), L1=(10, "A"), L2=(50, "C"))
    new = replan(roll_forward(old, at(49)), old, freeze_until=at(60), **how)
    assert contents(new, "L1", "L2") == contents(old, "L2")
    assert [note.code for note in new.notes] == ["replan.history", "replan.frozen_until"]
    assert not changes(old, new)


def test_a_past_cure_that_did_not_happen_is_planned_again_with_a_note(how):
    old = plan_of(plant_of(A), L1=(10, "A"))
    new = replan(plant_of(A, horizon_start=at(24)), old, **how)
    assert [load.name for load in new.loads] == ["L2"]
    assert said(said(new.notes)["replan.still_to_do"]["orders"]) == {"replan.in_load": {"order": "A", "load": "L1"}}


def test_work_in_progress_on_no_named_tool_takes_none_that_the_frozen_part_used(how):
    waiting, first = job("W", tools=["T1", "T2"], next_step=20), job("A", tools=["T1"])
    old = plan_of(plant_of(first), L1=(10, "A"))
    new = replan(plant_of(first, waiting), old, freeze_until=at(24), **how)
    assert {p.order: p.tool for p in new.placements} == {"A": "T1", "W": "T2"}
    new = replan(plant_of(first, job("W", tools=["T1"], next_step=20)), old, freeze_until=at(24), **how)
    assert new.unplanned[0].detail.code == "plan.no_tool_left"


def test_progress_history_and_bound_are_for_the_whole_plan():
    vessels, seen = [autoclave(load_cost=5)], []
    old = plan_of(plant_of(A, autoclaves=vessels), L1=(10, "A"))
    new = replan(plant_of(A, C, autoclaves=vessels), old, freeze_until=at(24), on_progress=seen.append, **QUICK)
    assert new.cost == new.lower_bound == new.history[-1].cost == seen[-1].cost == 10


CONTRADICTIONS = {
    "breakdown": (plant_of(A, B, downtime=[period("autoclave", "AC", 12, 13)]), "check.autoclave_closed"),
    "cancelled": (plant_of(A), "replan.no_order"),
    "autoclave gone": (plant_of(A, B, autoclaves=[autoclave("new")]), "replan.no_autoclave"),
    "tool gone": (plant_of(A, job("B", tools=["T9"])), "replan.no_tool"),
    "tool grown": (plant_of(A, job("B", 4001)), "check.off_layer"),
    "tool down for the demould": (plant_of(A, B, downtime=[period("tool", "TB", 14, 15)]), "check.tool_closed"),
    "program": (plant_of(A, job("B", program="P2")), "check.wrong_program"),
    "released later": (plant_of(A, job("B", release=at(9))), "check.before_release"),
    "already cured": (plant_of(A, job("B", next_step=30, tool="TB")), "replan.no_such_cure"),
    "threshold": (plant_of(A, B, max_area_share=0.2), "check.area"),
}


@pytest.mark.parametrize("freeze", [None, at(11)])
@pytest.mark.parametrize("case", CONTRADICTIONS)
def test_new_data_that_contradicts_a_pin_is_refused_with_the_cause_and_a_fix(case, freeze):
    plant, cause = CONTRADICTIONS[case]
    old = plan_of(plant_of(A, B), L1=(10, "A B"))
    told = refusal(replan, plant, old, method="paper", pin=["L1"], freeze_until=freeze)
    assert cause in told
    assert (told["replan.in_pinned"]["load"], told["replan.fix_pins"]["loads"]) == ("L1", ["L1"])


@pytest.mark.parametrize("case", CONTRADICTIONS)
def test_a_frozen_load_gives_way_to_new_data_with_a_warning(case, how):
    plant, cause = CONTRADICTIONS[case]
    new = replan(plant, plan_of(plant_of(A, B), L1=(10, "A B")), freeze_until=at(11), **how)
    assert (check(plant, new), new.frozen_until, new.pinned) == ([], at(11), ())
    assert new.notes[0].values["load"] == "L1"
    assert cause in said(new.notes[0])
    assert ("A", 20) in new.placement_of


@pytest.mark.parametrize(
    "plant",
    [
        plant_of(A, downtime=[period("tool", "TA", 8.25, 8.5)]),
        plant_of(job("A", hours=(3, 4, 1))),
        plant_of(A, job("W", tools=["TA"], next_step=20, tool="TA")),
        plant_of(job("A", tools=["T9"])),
    ],
)
def test_a_begun_layup_gives_way_to_new_data(plant, how):
    new = replan(plant, plan_of(plant_of(A), L1=(10, "A")), freeze_until=at(9), **how)
    assert (check(plant, new), new.unplanned) == ([], ())


def test_a_cancelled_order_leaves_its_frozen_load_and_no_more(how):
    old = plan_of(plant_of(A, B), L1=(10, "A B"))
    new = replan(plant_of(A), old, freeze_until=at(11), **how)
    assert (new.loads, new.placements) == (old.loads, old.placements[:1])
    assert said(new.notes)["replan.frozen_without"]["orders"] == ["B"]


def test_only_the_load_in_a_breakdown_gives_way_and_new_orders_still_wait_for_the_freeze(how):
    jobs = [job("A", due=at(8)), B, C]
    old = plan_of(plant_of(*jobs), L1=(4, "A"), L2=(14, "C"), L3=(20, "B"))
    plant = plant_of(*jobs, job("R", due=at(1), program="P3"), downtime=[period("autoclave", "AC", 3, 6)])
    new = replan(plant, old, freeze_until=at(24), **how)
    assert contents(new, "L2", "L3") == contents(old, "L2", "L3")
    assert [steps_of(new, name) for name in "BC"] == [steps_of(old, name) for name in "BC"]
    assert (load_of(new, "A").start, steps_of(new, "R")[0].start) == (at(6), at(24))


def test_a_missed_part_does_not_spoil_for_the_sake_of_the_freeze(how):
    old = plan_of(plant_of(job("A", max_out_time_h=30)), L1=(10, "A"))
    rolled = roll_forward(old, at(24), actuals=[Actual("L1", "not_run")])
    assert load_of(replan(rolled, old, freeze_until=at(48), **how), "A").start <= at(38)


def test_a_missed_part_that_will_spoil_is_told_of_first(how):
    old = plan_of(plant_of(job("A", max_out_time_h=30)), L1=(10, "A"))
    rolled = roll_forward(old, at(24), actuals=[Actual("L1", "not_run")])
    new = replan(replace(rolled, downtime=(period("autoclave", "AC", 24, 160),)), old, **how)
    assert [note.code for note in new.notes[:2]] == ["replan.stranded", "replan.spoils"]
    assert new.notes[1].values["moment"] == at(38)
    assert "replan.still_to_do" not in said(new.notes)


def test_a_pin_whose_first_cure_has_nowhere_to_go_is_refused(how):
    old = plan_of(plant_of(BONDED), first=(10, "X:20"), second=(60, "X:40"))
    plant = plant_of(BONDED, downtime=[period("autoclave", "AC", 0, 59)])
    assert refusal(replan, plant, old, pin=["second"], **how)["replan.in_pinned"]["load"] == "second"


def test_a_pin_that_the_shifts_no_longer_serve_is_refused():
    plant, old = plant_of(A, shifts=day_shifts(days=[3])), plan_of(plant_of(A), L1=(10, "A"))
    assert "replan.pin_without_shifts" in refusal(replan, plant, old, pin=["L1"])


def test_bad_pins_and_old_plans_are_refused():
    plant = plant_of(A)
    old = plan_of(plant, L12=(10, "A"))
    assert refusal(replan, plant, old, pin=["L21"])["common.no_name_nearest"]["nearest"] == ["L12"]
    assert "replan.pin_in_history" in refusal(replan, plant_of(A, horizon_start=at(24)), old, pin="L12")
    assert "replan.loads_share_name" in refusal(replan, plant, replace(old, loads=old.loads * 2))

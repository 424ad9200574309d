"""The cause that leads an explanation is the one that binds, and its remedies help."""

import re
from dataclasses import replace

import pytest

from autoclave_core.engine.model.plant import Absence
from autoclave_core.explaining.explain import Remedy, explain
from autoclave_core.explaining.remedies import try_remedy
from autoclave_core.messages import Message
from autoclave_core.planning import plan
from tests.replanning.plans import crew_of, plan_of, refusal, said
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of, route


def remedy(explanation, code):
    return next(each for each in explanation.remedies if each.label.code == code)


def three_tools():
    """A is released at 20. Two of its tools are under slow demoulds, and the third is down."""
    slow = [job(name, tools=[f"T{name}"], hours=(2, 4, 60)) for name in "12"]
    late, downtime = job("A", tools=["T1", "T2", "T3"], release=at(20), due=at(40)), [period("tool", "T3", 0, 100)]
    plant = plant_of(late, *slow, job("B"), downtime=downtime)
    return plan_of(plant, L1=(2, "1"), L2=(10, "2"), L3=(30, "B"), L4=(70, "A"))


def test_tools_that_are_held_or_down_come_first_and_loads_before_the_release_last():
    explanation = explain(three_tools(), "A")
    cause = explanation.cause
    assert (cause.code, cause.values["until"], explanation.summary[1]) == ("explain.tools_until", at(68), cause)
    troubles = [(each.code, each.values["tool"]) for each in cause.values["troubles"]]
    assert troubles == [("plan.tool_held", "T1"), ("plan.tool_held", "T2"), ("plan.tool_down", "T3")]
    assert [verdict.load.name for verdict in explanation.verdicts] == ["L3", "L1", "L2"]
    assert plan(remedy(explanation, "explain.tool_back").apply(), "paper").measures.late_orders == 0


def test_a_chinese_plant_is_explained_in_chinese():
    old = three_tools()
    chinese = replace(old, plant=replace(old.plant, header_language="zh"))
    assert not re.search("[a-z]{3}", repr(explain(chinese, "A")))
    assert explain(chinese, "A").table().equals(explain(old, "A").table())


def test_a_full_crew_is_named_with_its_times_and_one_more_person_helps():
    plant = plant_of(job("A", due=at(10)), shifts=crew_of(1), absences=[Absence("", at(0), at(30))])
    explanation = explain(plan_of(plant, L1=(32, "A")), "A")
    full = said(explanation.cause)["plan.crew_full"]
    assert (explanation.cause.code, full["start"], full["end"]) == ("explain.crew_until", at(0), at(30))
    assert plan(remedy(explanation, "explain.more_people").apply(), "paper").measures.late_orders == 0


def test_an_order_cured_in_time_can_wait_for_its_demould_crew():
    plant = plant_of(job("A", due=at(10)), shifts=crew_of(1), absences=[Absence("", at(5), at(30))])
    assert explain(plan_of(plant, L1=(2, "A")), "A").cause.code == "explain.crew_after"


def test_an_autoclave_that_is_down_is_the_cause_and_no_load_of_its_own_is_offered():
    plant = plant_of(job("A", due=at(7)), downtime=[period("autoclave", "AC", 0, 26)])
    explanation = explain(plan_of(plant, L1=(26, "A")), "A")
    assert (explanation.cause.code, explanation.cause.values["until"]) == ("explain.autoclaves_until", at(26))
    assert [each.kind for each in explanation.remedies] == ["plant"]


def test_out_time_can_be_the_cause():
    # Layups end at 16:00 and the autoclave is down until 20:00, so the part would be out for 6 h.
    calendar = {"shifts": day_shifts(), "downtime": [period("autoclave", "AC", 0, 20)]}
    plant = plant_of(job("A", release=at(14), due=at(26), hours=(2, 4, 0), max_out_time_h=3), **calendar)
    assert explain(plan_of(plant, L1=(34, "A")), "A").cause.code == "explain.not_together"
    slow = job("A", release=at(15), due=at(38), hours=(2, 4, 1), max_out_time_h=3)
    assert explain(plan_of(plant_of(slow, shifts=day_shifts()), L1=(34, "A")), "A").cause.code == "explain.out_time"


def test_an_order_that_cannot_be_on_time_is_told_from_one_that_waits():
    def cause(due):
        return explain(plan_of(plant_of(job("A", release=at(10), due=at(due))), L1=(36, "A")), "A").cause

    assert said(cause(16)) == {"explain.hopeless_release": {"begins": at(10), "finish": at(17)}}
    assert cause(17).code == "explain.waits_for_load"


def test_a_freeze_counts_in_how_early_an_order_could_be():
    frozen = replace(plan_of(plant_of(job("A", due=at(20))), L1=(26, "A")), frozen_until=at(24))
    assert said(explain(frozen, "A").cause) == {"explain.hopeless_freeze": {"begins": at(24), "finish": at(31)}}
    assert explain(replace(frozen, frozen_until=at(27)), "A").cause.code == "explain.frozen"


def test_edits_are_offered_with_their_true_prices_the_cheapest_first():
    old = plan_of(plant_of(job("A", due=at(7)), job("B"), job("C")), L1=(14, "C"), L2=(26, "A B"))
    move, own = (each for each in explain(old, "A").remedies if each.kind == "edit")
    assert (move.label.values["load"], own.label.values["start"]) == ("L1", at(2))
    assert [each.label.values["change"] for each in (move, own)] == [-0.1, 0.8]
    assert [each.apply().cost - old.cost for each in (move, own)] == pytest.approx([-0.1, 0.8])


def test_an_order_on_time_needs_no_remedy():
    explanation = explain(plan_of(plant_of(job("A", due=at(50))), L1=(26, "A")), "A")
    assert (explanation.cause.code, explanation.remedies) == ("explain.on_time", ())


def test_a_layup_past_its_out_time_can_be_made_again():
    stale = job("A", next_step=20, tool="TA", laid_up=at(-30), max_out_time_h=10)
    explanation = explain(plan(plant_of(stale), "paper"), "A")
    assert explanation.cause.code == "plan.out_too_long"
    assert plan(remedy(explanation, "explain.make_again").apply(), "paper").unplanned == ()


def test_an_order_that_other_loads_leave_no_time_gets_a_longer_horizon():
    plant = plant_of(job("A"), job("B", program="P2"), autoclaves=[autoclave()], horizon_h=7)
    explanation = explain(plan_of(plant, L1=(2, "A")), "B")
    assert explanation.cause.code == "explain.autoclaves_never"
    assert plan(remedy(explanation, "explain.longer_horizon").apply(), "paper").unplanned == ()


def test_a_plan_with_equipment_that_the_plant_lacks_is_refused():
    old = plan_of(plant_of(job("A"), job("B")), L1=(10, "A"))
    assert refusal(explain, replace(old, plant=plant_of(job("B"))), "B")["replan.out_of_date"]["name"] == "TA"


def test_an_unplanned_order_is_tried_in_every_load_of_its_program():
    plant = plant_of(job("A"), job("B"), job("C", program="P2"), job("U", 5000))
    explanation = explain(plan_of(plant, L1=(10, "A"), L2=(20, "C"), L3=(30, "B")), "U")
    assert said(explanation.cause)["plan.too_large_any"]["excess"] == 1000
    assert explanation.table().select("load", "obstacle").rows() == [("L1", "layout"), ("L3", "layout")]


def test_later_cures_wait_for_an_unplanned_one():
    steps = route(("layup", 2), ("cure", 4, "P1", ("TX",)), ("cure", 4, "P2", ("TX",)))
    summary = explain(plan_of(plant_of(job("X", steps=steps))), "X").summary
    assert said(summary)["explain.later_cures"] == {"steps": [30]}


def test_an_order_with_no_cure_left_has_no_loads_to_try():
    explanation = explain(plan_of(plant_of(job("A", next_step=30, tool="TA", due=at(0.5)))), "A")
    assert (explanation.cause.code, explanation.table().is_empty()) == ("explain.no_cure_left", True)


def test_an_unknown_order_is_refused_with_the_nearest_names():
    told = refusal(explain, plan_of(plant_of(job("WO1/1"), job("WO1/2"))), "WO1")
    assert told["common.no_name_nearest"]["nearest"] == ["WO1/1", "WO1/2"]


def test_a_move_that_finishes_the_order_no_sooner_is_no_remedy():
    steps = route(("layup", 2), ("cure", 4, "P1", ("TA",)), ("demould", 1))
    plant = plant_of(job("A", steps=steps, release=at(8), due=at(20)), shifts=day_shifts())
    old = plan_of(plant, L1=(20, "A"))
    assert [each for each in explain(old, "A").remedies if each.kind == "edit"]
    # From 12:00 the cure ends after the shift, wherever it goes, and the demould waits for the morning.
    plant = plant_of(job("A", steps=steps, release=at(12), due=at(20)), shifts=day_shifts())
    assert not [each for each in explain(plan_of(plant, L1=(20, "A")), "A").remedies if each.kind == "edit"]


def test_a_release_that_alone_makes_an_order_late_comes_before_a_scarce_crew():
    away = [Absence("", at(0), at(60))]
    plant = plant_of(job("A", release=at(10), due=at(16)), shifts=crew_of(1), absences=away)
    explanation = explain(plan_of(plant, L1=(62, "A")), "A")
    assert [each.code for each in explanation.summary[1:3]] == ["explain.hopeless_release", "explain.crew_until"]


def test_a_tried_remedy_names_the_orders_that_it_delays():
    plant = plant_of(job("A", due=at(7)), job("B", program="P2", due=at(7)))
    old = plan_of(plant, L1=(2, "B"), L2=(6, "A"))
    swap = Remedy(Message("explain.more_urgent"), "edit", lambda: plan_of(plant, L1=(2, "A"), L2=(6, "B")))
    gain, loss = try_remedy(old, "A", swap).effect
    assert (gain.code, list(loss.values["orders"])) == ("explain.then_on_time", ["B"])
    assert try_remedy(old, "B", swap) is None

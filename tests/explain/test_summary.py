from dataclasses import replace

import pytest

from autoclave_core.errors import InputError
from autoclave_core.study.explain import explain
from tests.replanning.plans import plan_of
from tests.support.builders import at, job, period, plant_of, route


def test_an_order_that_cannot_be_on_time_is_told_from_one_that_waits():
    def story(due):
        return str(explain(plan_of(plant_of(job("A", release=at(10), due=at(due))), L1=(36, "A")), "A"))

    assert "is 25 h late: it is finished at 2027-03-02 17:00" in story(16)
    assert "No plan has it on time" in story(16)
    assert "be finished at 2027-03-01 17:00" in story(16)
    assert "It is late because it waits for a load" in story(17)


def test_a_freeze_counts_in_how_early_an_order_could_be():
    plan = replace(plan_of(plant_of(job("A", due=at(20))), L1=(26, "A")), frozen_until=at(24))
    assert "No plan has it on time" in str(explain(plan, "A"))
    assert "begin at the end of the freeze, 2027-03-02 00:00" in str(explain(plan, "A"))


def test_a_plan_with_equipment_that_the_plant_lacks_is_refused():
    plan = plan_of(plant_of(job("A"), job("B")), L1=(10, "A"))
    with pytest.raises(InputError, match="uses tool TA"):
        explain(replace(plan, plant=plant_of(job("B"))), "B")


def test_a_load_of_its_own_is_offered_with_its_true_price():
    plant = plant_of(job("A", due=at(7)), job("B"))
    plan = plan_of(plant, L1=(26, "A B"))
    assert plan_of(plant, own=(2, "A"), L1=(26, "B")).cost - plan.cost == pytest.approx(0.8)
    assert (
        "could start in AC at 2027-03-01 02:00. That load costs 1, and all told it would raise the cost by 0.800"
        in str(explain(plan, "A"))
    )


def test_no_load_of_its_own_is_offered_while_the_autoclave_is_down():
    plant = plant_of(job("A", due=at(7)), downtime=[period("autoclave", "AC", 0, 26)])
    assert "No earlier time was found" in str(explain(plan_of(plant, L1=(26, "A")), "A"))


def test_an_unplanned_order_is_tried_in_every_load_of_its_program():
    plant = plant_of(job("A"), job("B"), job("C", program="P2"), job("U", 5000))
    explanation = explain(plan_of(plant, L1=(10, "A"), L2=(20, "C"), L3=(30, "B")), "U")
    assert "It can never fit: tool TU (5000 x 1000 mm) is 1000 mm too large" in str(explanation)
    assert explanation.table().select("load", "obstacle").rows() == [("L1", "layout"), ("L3", "layout")]


def test_later_cures_wait_for_an_unplanned_one():
    steps = route(("layup", 2), ("cure", 4, "P1", ("TX",)), ("cure", 4, "P2", ("TX",)))
    assert "later cures wait for this one: step 30" in str(explain(plan_of(plant_of(job("X", steps=steps))), "X"))


def test_an_order_with_no_cure_left_has_no_loads_to_try():
    explanation = explain(plan_of(plant_of(job("A", next_step=30, tool="TA", due=at(0.5)))), "A")
    assert "no cure left" in str(explanation)
    assert explanation.table().is_empty()


def test_an_unknown_order_is_refused_with_the_nearest_names():
    with pytest.raises(InputError, match=r"no order WO1\. The nearest: WO1/1, WO1/2"):
        explain(plan_of(plant_of(job("WO1/1"), job("WO1/2"))), "WO1")

"""The board offers only remedies that were tried and help, and they keep to the freeze and the pins."""

from threading import Event

import pytest

from autoclave_core import Absence, InputError, explain
from autoclave_core.panel import clock
from autoclave_core.panel.advice import Advice
from autoclave_core.panel.controller import PanelController
from tests.replanning.plans import crew_of, plan_of
from tests.support.builders import at, job, period, plant_of


def board_with(plan, folder):
    plan.write(folder / "known")
    controller = PanelController(plan.plant, folder, workers=1)
    controller.choose_method("paper", 1)
    controller.open_plan("known")
    return controller


def helping(advice, order):
    count = advice.explain(order)["untried"]
    return count, [index for index in range(count) if advice.try_remedy(order, index, Event())]


@pytest.fixture
def late(tmp_path):
    plant = plant_of(job("A", due=at(7)), job("B"), job("C"))
    return board_with(plan_of(plant, L1=(14, "C"), L2=(26, "A B")), tmp_path)


@pytest.mark.parametrize("since", ["freeze", "pin", "time"])
def test_a_remedy_is_refused_once_what_it_changes_is_kept(late, monkeypatch, since):
    advice = Advice(late)
    assert helping(advice, "A") == (3, [0, 1, 2])
    from_python = explain(late.state.plan, "A").remedies[0]
    if since == "time":
        monkeypatch.setattr(clock, "now", lambda: at(20))
    elif since == "pin":
        late.pin(["L1"])
    else:
        late.freeze(at(20))
    before = late.state
    for press in (lambda: advice.apply_remedy("A", 0), lambda: late.apply_remedy(from_python)):
        with pytest.raises(InputError) as raised:
            press()
        assert (raised.value.message.code, late.state) == ("panel.old_remedy", before)


def test_a_remedy_that_gains_nothing_is_not_offered(tmp_path):
    plant = plant_of(job("A", due=at(7)), downtime=[period("autoclave", "AC", 0, 26)])
    controller = board_with(plan_of(plant, L1=(26, "A")), tmp_path)
    assert helping(Advice(controller), "A") == (1, [])


def test_a_change_to_the_plant_is_tried_under_the_freeze_and_taken_in_one_step(tmp_path):
    plant = plant_of(job("A", due=at(10)), shifts=crew_of(1), absences=[Absence("", at(0), at(300))], horizon_h=400)
    controller = board_with(plan_of(plant, L1=(302, "A")), tmp_path)
    controller.freeze(at(5))
    before = controller.state
    advice = Advice(controller)
    assert helping(advice, "A") == (2, [0])
    assert controller.state is before
    advice.apply_remedy("A", 0)
    state = controller.state
    assert (min(step.start for step in state.plan.steps), state.plant.shifts[0].people) == (at(5), 2)
    assert not state.stale
    controller.undo()
    assert controller.state is before

"""The panel knows the time, and plans nothing new before it."""

import pytest

from autoclave_core import InvalidPlanError, check
from autoclave_core.engine.model.clock import to_minute
from autoclave_core.panel import clock, display
from autoclave_core.panel.controller import PanelController
from autoclave_core.replanning import move_load
from tests.support.builders import at

NOW = at(14).replace(minute=55)


@pytest.fixture
def afternoon(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: NOW)


def before_now(plan):
    return {each for each in (*plan.loads, *plan.steps) if each.start < NOW}


@pytest.mark.parametrize("search", ["replan", "plan"])
def test_a_search_keeps_the_past_and_adds_nothing_to_it(controller, afternoon, search):
    old = controller.state.plan
    controller.add_order("RUSH", "A", due=at(5))
    getattr(controller, search)().wait()
    new = controller.state.plan
    assert before_now(new) == before_now(old) != set()
    assert ("RUSH", 20) in new.placement_of
    assert not controller.state.stale
    assert not check(new.plant, new)


@pytest.mark.parametrize("method", [{"method": "paper"}, pytest.param({"iterations": 2000}, marks=pytest.mark.slow)])
def test_the_first_plan_starts_now(plant, tmp_path, afternoon, method):
    controller = PanelController(plant, tmp_path, workers=1)
    controller.plan(**method).wait()
    assert (before_now(controller.state.plan), controller.state.plan.unplanned) == (set(), ())


def test_a_load_cannot_be_dragged_into_the_past(controller, monkeypatch):
    load = controller.state.plan.loads[-1].name
    controller.edit(move_load, load, at(100))
    monkeypatch.setattr(clock, "now", lambda: at(60))
    with pytest.raises(InvalidPlanError):
        controller.edit(move_load, load, at(50))
    assert display.clock_data(controller) == {"now": to_minute(at(60)), "today": to_minute(at(48)), "due": 1}


def test_a_time_outside_the_horizon_plays_no_part(controller, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: at(-1))
    assert controller.kept_until is None

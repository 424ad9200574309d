from dataclasses import replace
from datetime import datetime
from threading import Event

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from autoclave_core import planning
from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import stamp
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.panel.controller import PanelController
from tests.support.builders import at, job, orders_by_load, period, plant_of


def finish(work):
    assert work.done.wait(300)


def plan(controller):
    finish(controller.plan("paper", 1))
    return controller.state.plan


def load_of(controller, order):
    return next(placement.load for placement in controller.state.plan.placements if placement.order == order)


def test_a_changed_threshold_is_planned_with_and_compared_with_the_run_before(controller):
    first = plan(controller)
    controller.change_settings({"max_area_share": "50%"})
    assert controller.state.stale
    second = plan(controller)
    assert (len(first.loads), len(second.loads)) == (2, 3)
    assert controller.state.previous is first
    assert not controller.state.stale
    assert "Changed max_area_share from 1 to 0.5." in controller.state.record


def test_a_refused_change_alters_nothing(controller):
    before = controller.state
    controller.attempt(lambda: controller.change_settings({"changeover_h": "2", "transfer_h": "-1"}))
    assert controller.notice.is_error
    assert "transfer_h" in controller.notice.text
    assert controller.state is before
    assert controller.undoable is None


def test_a_due_date_alone_is_the_end_of_that_day_and_none_is_empty(controller):
    controller.change_order("A", 1, "2027年3月2日")
    order = controller.state.plant.orders["A"]
    assert (order.priority, order.due) == (1, datetime(2027, 3, 2, 23, 59))
    controller.change_order("A", 1, " ")
    assert controller.state.record[-1] == "Changed order A: due from 2027-03-02 23:59 to none."


@pytest.mark.parametrize(("priority", "due", "words"), [(0, "", "priority is 0"), (1, "soon", "soon")])
def test_a_bad_priority_or_date_is_refused(controller, priority, due, words):
    with pytest.raises(InputError, match=words):
        controller.change_order("A", priority, due)


def test_the_planner_is_told_when_a_weight_outranks_the_priority(tmp_path):
    controller = PanelController(plant_of(job("A", weight=7)), tmp_path)
    controller.change_order("A", 1, "")
    assert "its own weight, 7" in controller.notice.text


def test_choosing_an_order_chooses_its_load(controller):
    plan(controller)
    for order in "DA":
        controller.choose_order(order)
        assert controller.load == load_of(controller, order)


def test_a_refused_move_names_the_rule_and_its_numbers(controller):
    controller.change_settings({"max_area_share": "50%"})
    before = plan(controller)
    (alone,) = next(orders for orders in orders_by_load(before) if len(orders) == 1 and orders != {"D"})
    full = load_of(controller, min({"A", "B", "C"} - {alone}))
    controller.attempt(lambda: controller.move(alone, full))
    assert "'area'" in controller.notice.text
    assert "50" in controller.notice.text
    assert controller.state.plan is before


def test_taking_out_and_moving_back_are_undone_one_at_a_time(controller):
    first = plan(controller)
    controller.take_out("A")
    without = controller.state.plan
    assert [cure.order for cure in without.unplanned] == ["A"]
    controller.move("A", load_of(controller, "B"))
    assert not controller.state.plan.unplanned
    controller.undo()
    assert controller.state.plan is without
    controller.undo()
    assert controller.state.plan is first
    assert not any("by hand" in line for line in controller.state.record)


def test_a_plan_for_other_settings_is_neither_overruled_nor_saved(controller):
    plan(controller)
    controller.change_settings({"changeover_h": "5"})
    for action in (lambda: controller.take_out("A"), lambda: controller.save("monday")):
        with pytest.raises(InputError, match="changed after this plan"):
            action()


def test_a_run_reports_progress_refuses_changes_and_keeps_its_plan_when_stopped(controller):
    searching = Event()
    controller.on_progress = searching.set
    work = controller.plan("optimise", 3600)
    assert searching.wait(300)
    with pytest.raises(InputError, match="still under way"):
        controller.change_settings({"changeover_h": "5"})
    controller.stop()
    finish(work)
    assert controller.state.plan.cost <= work.progress.cost + 1e-9


def test_a_fault_in_a_run_becomes_words_and_frees_the_desk(controller, monkeypatch):
    monkeypatch.setattr(planning, "plan", lambda *_, **__: 1 / 0)
    finish(controller.plan("paper", 1))
    assert controller.notice.is_error
    assert "ZeroDivisionError" in controller.notice.text
    assert controller.job is None


def test_todays_plant_is_replanned_from_the_last_plan_with_its_freeze(controller, plant, tmp_path):
    old = plan(controller)
    rush = job("E", program="P3", priority=1)
    today = replace(
        plant,
        orders={**plant.orders, "E": rush.order},
        routes={**plant.routes, "E": rush.route},
        tools={**plant.tools, "TE": rush.tools[0]},
    )
    write_plant(today, tmp_path / "today")
    controller.open_plant("today")
    assert controller.state.plan is None
    finish(controller.replan("paper", 1, stamp(at(24))))
    new = controller.state.plan
    assert set(old.placements) < set(new.placements)
    assert next(load for load in new.loads if load.program == "P3").start >= at(24)
    assert controller.state.previous is old


def test_a_saved_plan_that_the_plant_contradicts_is_not_shown_and_its_pin_is_refused(controller, plant, tmp_path):
    plan(controller).write(tmp_path / "monday")
    broken = PanelController(replace(plant, downtime=(period("autoclave", "AC", 0, 48),)), tmp_path)
    broken.open_plan("monday")
    assert broken.state.plan is None
    assert "needs replanning" in broken.notice.text

    broken.pin([load_of(controller, "A")])
    finish(broken.replan("paper", 1))
    assert broken.notice.is_error
    assert load_of(controller, "A") in broken.notice.text

    broken.pin([])
    finish(broken.replan("paper", 1))
    assert min(load.start for load in broken.state.plan.loads) >= at(48)


def test_an_unrelated_plant_is_not_replanned_from_the_last_plan(controller, tmp_path):
    plan(controller)
    write_plant(plant_of(job("Z")), tmp_path / "other")
    controller.open_plant("other")
    with pytest.raises(InputError, match="no plan to start from"):
        controller.replan("paper", 1)


_ORDERS = st.sampled_from("ABCD")
_ACTIONS = st.one_of(
    st.just(plan),
    st.just(lambda controller: finish(controller.replan("paper", 1))),
    st.just(PanelController.undo),
    st.sampled_from(["30%", "50%", "oops"]).map(
        lambda to: lambda controller: controller.change_settings({"max_area_share": to})
    ),
    _ORDERS.map(lambda order: lambda controller: controller.take_out(order)),
    _ORDERS.map(lambda order: lambda controller: controller.choose_order(order)),
    _ORDERS.map(lambda order: lambda controller: controller.move(order, controller.load)),
    _ORDERS.map(lambda order: lambda controller: controller.change_order(order, 1, "2027-03-01 09:00")),
)


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.lists(_ACTIONS, max_size=12))
def test_whatever_is_done_the_plan_is_valid_and_undo_leads_back(plant, tmp_path, actions):
    controller = PanelController(plant, tmp_path)
    start = controller.state
    for action in [plan, *actions]:
        try:
            action(controller)
        except (InputError, InvalidPlanError):
            continue
        if shown := controller.state.plan:
            assert not check(shown.plant, shown)
            assert controller.load in {load.name for load in shown.loads} or not shown.loads
    while controller.undoable:
        controller.undo()
    assert controller.state is start

from dataclasses import replace
from datetime import datetime
from threading import Event

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from autoclave_core import planning
from autoclave_core.checker import check
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.files.plant_writer import write_plant
from autoclave_core.model.clock import stamp
from autoclave_core.panel.desk import Desk
from tests.support.builders import at, job, orders_by_load, period, plant_of


def finish(work):
    assert work.done.wait(300)


def plan(desk):
    finish(desk.plan("paper", 1))
    return desk.state.plan


def load_of(desk, order):
    return next(placement.load for placement in desk.state.plan.placements if placement.order == order)


def test_a_changed_threshold_is_planned_with_and_compared_with_the_run_before(desk):
    first = plan(desk)
    desk.change_settings({"max_area_share": "50%"})
    assert desk.state.stale
    second = plan(desk)
    assert (len(first.loads), len(second.loads)) == (2, 3)
    assert desk.state.previous is first
    assert not desk.state.stale
    assert "Changed max_area_share from 1 to 0.5." in desk.state.record


def test_a_refused_change_alters_nothing(desk):
    before = desk.state
    desk.attempt(lambda: desk.change_settings({"changeover_h": "2", "transfer_h": "-1"}))
    assert desk.notice.is_error
    assert "transfer_h" in desk.notice.text
    assert desk.state is before
    assert desk.undoable is None


def test_a_due_date_alone_is_the_end_of_that_day_and_none_is_empty(desk):
    desk.change_order("A", 1, "2027年3月2日")
    order = desk.state.plant.orders["A"]
    assert (order.priority, order.due) == (1, datetime(2027, 3, 2, 23, 59))
    desk.change_order("A", 1, " ")
    assert desk.state.record[-1] == "Changed order A: due from 2027-03-02 23:59 to none."


@pytest.mark.parametrize(("priority", "due", "words"), [(0, "", "priority is 0"), (1, "soon", "soon")])
def test_a_bad_priority_or_date_is_refused(desk, priority, due, words):
    with pytest.raises(InputError, match=words):
        desk.change_order("A", priority, due)


def test_the_planner_is_told_when_a_weight_outranks_the_priority(tmp_path):
    desk = Desk(plant_of(job("A", weight=7)), tmp_path)
    desk.change_order("A", 1, "")
    assert "its own weight, 7" in desk.notice.text


def test_choosing_an_order_chooses_its_load(desk):
    plan(desk)
    for order in "DA":
        desk.choose_order(order)
        assert desk.load == load_of(desk, order)


def test_a_refused_move_names_the_rule_and_its_numbers(desk):
    desk.change_settings({"max_area_share": "50%"})
    before = plan(desk)
    (alone,) = next(orders for orders in orders_by_load(before) if len(orders) == 1 and orders != {"D"})
    full = load_of(desk, min({"A", "B", "C"} - {alone}))
    desk.attempt(lambda: desk.move(alone, full))
    assert "'area'" in desk.notice.text
    assert "50" in desk.notice.text
    assert desk.state.plan is before


def test_taking_out_and_moving_back_are_undone_one_at_a_time(desk):
    first = plan(desk)
    desk.take_out("A")
    without = desk.state.plan
    assert [cure.order for cure in without.unplanned] == ["A"]
    desk.move("A", load_of(desk, "B"))
    assert not desk.state.plan.unplanned
    desk.undo()
    assert desk.state.plan is without
    desk.undo()
    assert desk.state.plan is first
    assert not any("by hand" in line for line in desk.state.record)


def test_a_plan_for_other_settings_is_neither_overruled_nor_saved(desk):
    plan(desk)
    desk.change_settings({"changeover_h": "5"})
    for action in (lambda: desk.take_out("A"), lambda: desk.save("monday")):
        with pytest.raises(InputError, match="changed after this plan"):
            action()


def test_a_run_reports_progress_refuses_changes_and_keeps_its_plan_when_stopped(desk):
    searching = Event()
    desk.on_progress = searching.set
    work = desk.plan("optimise", 3600)
    assert searching.wait(300)
    with pytest.raises(InputError, match="still under way"):
        desk.change_settings({"changeover_h": "5"})
    desk.stop()
    finish(work)
    assert desk.state.plan.cost <= work.progress.cost + 1e-9


def test_a_fault_in_a_run_becomes_words_and_frees_the_desk(desk, monkeypatch):
    monkeypatch.setattr(planning, "plan", lambda *_, **__: 1 / 0)
    finish(desk.plan("paper", 1))
    assert desk.notice.is_error
    assert "ZeroDivisionError" in desk.notice.text
    assert desk.job is None


def test_todays_plant_is_replanned_from_the_last_plan_with_its_freeze(desk, plant, tmp_path):
    old = plan(desk)
    rush = job("E", program="P3", priority=1)
    today = replace(
        plant,
        orders={**plant.orders, "E": rush.order},
        routes={**plant.routes, "E": rush.route},
        tools={**plant.tools, "TE": rush.tools[0]},
    )
    write_plant(today, tmp_path / "today")
    desk.open_plant("today")
    assert desk.state.plan is None
    finish(desk.replan("paper", 1, stamp(at(24))))
    new = desk.state.plan
    assert set(old.placements) < set(new.placements)
    assert next(load for load in new.loads if load.program == "P3").start >= at(24)
    assert desk.state.previous is old


def test_a_saved_plan_that_the_plant_contradicts_is_not_shown_and_its_pin_is_refused(desk, plant, tmp_path):
    plan(desk).write(tmp_path / "monday")
    broken = Desk(replace(plant, downtime=(period("autoclave", "AC", 0, 48),)), tmp_path)
    broken.open_plan("monday")
    assert broken.state.plan is None
    assert "needs replanning" in broken.notice.text

    broken.pin([load_of(desk, "A")])
    finish(broken.replan("paper", 1))
    assert broken.notice.is_error
    assert load_of(desk, "A") in broken.notice.text

    broken.pin([])
    finish(broken.replan("paper", 1))
    assert min(load.start for load in broken.state.plan.loads) >= at(48)


def test_an_unrelated_plant_is_not_replanned_from_the_last_plan(desk, tmp_path):
    plan(desk)
    write_plant(plant_of(job("Z")), tmp_path / "other")
    desk.open_plant("other")
    with pytest.raises(InputError, match="no plan to start from"):
        desk.replan("paper", 1)


_ORDERS = st.sampled_from("ABCD")
_ACTIONS = st.one_of(
    st.just(plan),
    st.just(lambda desk: finish(desk.replan("paper", 1))),
    st.just(Desk.undo),
    st.sampled_from(["30%", "50%", "oops"]).map(lambda to: lambda desk: desk.change_settings({"max_area_share": to})),
    _ORDERS.map(lambda order: lambda desk: desk.take_out(order)),
    _ORDERS.map(lambda order: lambda desk: desk.choose_order(order)),
    _ORDERS.map(lambda order: lambda desk: desk.move(order, desk.load)),
    _ORDERS.map(lambda order: lambda desk: desk.change_order(order, 1, "2027-03-01 09:00")),
)


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.lists(_ACTIONS, max_size=12))
def test_whatever_is_done_the_plan_is_valid_and_undo_leads_back(plant, tmp_path, actions):
    desk = Desk(plant, tmp_path)
    start = desk.state
    for action in [plan, *actions]:
        try:
            action(desk)
        except (InputError, InvalidPlanError):
            continue
        if shown := desk.state.plan:
            assert not check(shown.plant, shown)
            assert desk.load in {load.name for load in shown.loads} or not shown.loads
    while desk.undoable:
        desk.undo()
    assert desk.state is start

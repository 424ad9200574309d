from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import mkdtemp
from threading import Event

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from autoclave_core import Actual, InputError, InvalidPlanError, check, planning, read_plan, write_plant
from autoclave_core.panel import PlanningPanel, autosave, display
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.display import status_data
from autoclave_core.replanning import move_load, move_order, take_out
from autoclave_core.reports.printing import plan_version
from autoclave_core.resources import chosen_plant
from tests.support.builders import at, job, period, plant_of


def load_of(controller, order):
    plan = controller.state.plan
    return plan.load_by_name[plan.placement_of[order, 20].load]


def refusal(action, *arguments):
    with pytest.raises(InputError) as raised:
        action(*arguments)
    return raised.value.message.code


def essence(state):
    plans = [plan and (plan, plan.plant) for plan in (state.plan, state.previous)]
    return state.plant, state.record, plans, state.version, state.stale, state.pins, state.freeze, state.actuals


def test_a_changed_threshold_is_planned_with_and_compared_with_the_run_before(controller):
    first = controller.state.plan
    controller.change_settings({"max_area_share": "50%"})
    (change,) = controller.notice.values["changes"]
    assert (change.values["old"], change.values["new"]) == ("100%", "50%")
    for action in (lambda: controller.edit(take_out, "A"), lambda: controller.save("x"), controller.print_today):
        assert refusal(action) == "panel.stale"
    controller.plan().wait()
    assert (len(first.loads), len(controller.state.plan.loads)) == (2, 3)
    assert controller.state.previous is first
    assert not controller.state.stale


@pytest.mark.parametrize(
    ("action", "arguments", "code"),
    [
        ("change_order", ("A", 0, ""), "common.not_whole"),
        ("add_order", ("A", "A"), "panel.order_exists"),
        ("add_order", (" ", "A"), "panel.order_exists"),
        ("add_order", ("E", "X"), "common.no_name_nearest"),
        ("add_breakdown", ("AC", at(5), at(5)), "panel.ends_first"),
        ("add_breakdown", ("AC", at(-9), at(0)), "panel.outside_horizon"),
        ("add_absence", ("", at(0), at(9)), "panel.no_head_count"),
        ("pin", (["L9"],), "common.no_name_nearest"),
        ("open_plant", ("",), "panel.no_source"),
    ],
)
def test_a_refused_change_alters_nothing(controller, action, arguments, code):
    before = controller.state
    assert refusal(getattr(controller, action), *arguments) == code
    assert controller.state is before


def test_a_due_date_alone_is_the_end_of_that_day(controller):
    controller.change_order("A", 1, "2027年3月2日")
    order = controller.state.plant.orders["A"]
    assert (order.priority, order.due) == (1, datetime(2027, 3, 2, 23, 59))


def test_the_planner_is_told_when_a_weight_outranks_the_priority(tmp_path):
    controller = PanelController(plant_of(job("A", weight=7)), tmp_path)
    controller.change_order("A", 1, None)
    assert (controller.notice.code, controller.notice.values["weight"]) == ("panel.changed_weighted_order", 7)


def test_edits_keep_to_the_boards_freeze(controller):
    load = load_of(controller, "D")
    controller.freeze(at(50))
    with pytest.raises((InputError, InvalidPlanError)):
        controller.edit(move_load, load.name, at(100))
    controller.freeze(None)
    controller.edit(move_load, load.name, at(100))
    assert load_of(controller, "D").start == at(100)


def test_a_plan_has_one_version_on_the_board_in_print_and_once_saved(controller):
    versions = []
    for order in "AB":
        controller.edit(take_out, order)
        plan = controller.state.plan
        plan.write(controller.folder / order)
        version = plan_version(read_plan(controller.folder / order, plan.plant))
        assert status_data(controller)["version"] == version
        assert version in controller.print_today().read_text(encoding="utf-8")
        versions.append(version)
        controller.undo()
    assert versions[0] != versions[1]


def test_a_warning_about_prices_comes_and_goes_with_the_settings(controller):
    controller.change_settings({"unplanned_cost": "0.01"})
    assert [warning.code for warning in controller.state.plant.warnings] == ["read.doubt_unplanned_cost"]
    controller.change_settings({"unplanned_cost": "10"})
    assert not controller.state.plant.warnings


def test_a_search_reports_progress_refuses_changes_and_keeps_its_plan_when_stopped(controller):
    searching = Event()
    controller.on_progress = lambda: controller.job.progress and searching.set()
    work = controller.plan(method="optimise", seconds=3600)
    assert searching.wait(500)
    assert refusal(controller.change_settings, {"changeover_h": "5"}) == "panel.busy"
    controller.stop()
    work.wait()
    assert controller.state.plan.cost <= work.progress.cost + 1e-9


def test_a_fault_in_a_search_is_displayed_and_frees_the_panel(controller, monkeypatch):
    monkeypatch.setattr(planning, "plan", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        controller.plan().wait()
    assert (controller.error.code, controller.job) == ("panel.fault", None)


def test_a_breakdown_and_an_order_added_before_the_ticks_are_kept(controller):
    missed = load_of(controller, "D").name
    controller.add_breakdown("AC", at(24), at(40))
    controller.add_order("E", "A", quantity=2)
    controller.record_actuals(at(24), [Actual(missed, "not_run")])
    controller.replan().wait()
    plan = controller.state.plan
    assert {p.order for p in plan.placements} == {"D", "E/1", "E/2"}
    assert min(load.start for load in plan.loads) >= at(40)


def test_a_later_export_takes_in_the_ticks_and_becomes_the_chosen_plant(controller, plant, tmp_path):
    orders = {"D": plant.orders["D"], "E": replace(plant.orders["A"], name="E")}
    write_plant(
        replace(plant, orders=orders, settings=replace(plant.settings, horizon_start=at(24))), tmp_path / "today"
    )
    controller.tick(at(24), [Actual(load_of(controller, "D").name, "not_run")])
    controller.open_export("today")
    now = controller.state.plant.orders
    assert (set(now), now["D"].next_step, now["D"].tool) == ({"D", "E"}, 20, "TD")
    assert chosen_plant(tmp_path) == tmp_path / "today"


def test_after_a_restart_an_old_export_does_not_bring_back_finished_orders(controller, plant, tmp_path):
    controller.change_settings({"change_cost": 2})
    controller.record_actuals(at(24))
    again = PanelController(plant, tmp_path)
    again.open_export(plant)
    assert (again.state.plant.orders, again.state.plant.settings.change_cost) == ({}, 2)


def test_the_headline_compares_like_with_like(controller):
    controller.record_actuals(at(24))
    controller.replan().wait()
    state = controller.state
    assert state.plan.cost < state.previous.cost
    assert not any("change" in figure for figure in display.plan_data(state.plan, state.previous, False)["figures"])


def test_a_shared_tool_is_drawn_once_with_all_its_orders(tmp_path):
    one = job("A")
    route = tuple(replace(step, parts_per_tool=2) if step.kind == "cure" else step for step in one.route)
    plant = plant_of(one._replace(route=route), job("B", part="A", steps=route))
    (load,) = display.LoadsData()(planning.plan(plant, "paper"))
    (tool,) = load["tools"]
    assert (tool["name"], {cure["order"]: cure["step"] for cure in tool["cures"]}) == ("TA", {"A": 20, "B": 20})


def test_a_saved_plan_that_breaks_a_rule_can_only_be_replanned_even_after_a_restart(controller, plant, tmp_path):
    down, folder = replace(plant, downtime=(period("autoclave", "AC", 0, 48),)), tmp_path / "other"
    controller.state.plan.write(folder / "monday")
    PanelController(down, folder).open_plan("monday")
    again = PanelController(down, folder)
    assert refusal(again.print_today) == "panel.stale"
    again.replan(method="paper").wait()
    assert min(load.start for load in again.state.plan.loads) >= at(48)


def test_the_notebooks_plant_decides_what_is_resumed(controller, plant, tmp_path):
    old = controller.state.plan
    later = replace(plant, settings=replace(plant.settings, horizon_start=at(24)))
    waiting = PanelController(later, tmp_path)
    assert (waiting.state.plant, waiting.state.plan, waiting.new_export) == (plant, old, later)

    edited = replace(plant, settings=replace(plant.settings, changeover_h=1))
    state = PanelController(edited, tmp_path).state
    assert (state.plant, state.plan, state.stale) == (edited, old, True)

    other = PanelController(plant_of(job("Z")), tmp_path)
    assert other.state.plan is None
    other.undo()
    assert other.state.plan == old


def test_a_plant_that_cannot_be_read_leaves_the_work_in_reach(controller, tmp_path):
    again = PanelController("gone.xlsx", tmp_path)
    assert (again.unread, again.state.plan) == (tmp_path / "gone.xlsx", controller.state.plan)


def test_running_the_cell_again_keeps_the_work_and_an_unused_panel_writes_nothing(plant, tmp_path):
    panel = PlanningPanel(plant, tmp_path, workers=1)
    assert not list(tmp_path.iterdir())
    panel.controller.plan(method="paper").wait()
    assert PlanningPanel(plant, tmp_path).plan is panel.plan is not None


@pytest.mark.parametrize("damaged", ["work.json", "plan-*/loads.csv", "plant-*/about.json"])
def test_unreadable_work_is_set_aside(controller, plant, tmp_path, damaged):
    next((tmp_path / autosave.FOLDER).glob(damaged)).write_text("[")
    again = PanelController(plant, tmp_path)
    assert (again.error.code, again.state.plan) == ("panel.unreadable", None)
    assert next((tmp_path / again.error.values["folder"]).glob(damaged)).read_text() == "["


def test_a_change_that_cannot_be_saved_stands_and_says_so(plant, tmp_path):
    (tmp_path / autosave.FOLDER).write_text("a file in the way")
    controller = PanelController(plant, tmp_path)
    controller.add_order("E", "A")
    assert (controller.error.code, "E" in controller.state.plant.orders) == ("panel.not_kept", True)


_ORDERS, _LOADS = st.sampled_from("ABCD"), st.sampled_from(["L1", "L2"])
_ACTIONS = st.one_of(
    st.tuples(st.sampled_from(["plan", "replan", "undo", "redo"])),
    st.tuples(st.just("change_settings"), st.sampled_from([{"max_area_share": to} for to in ("30%", "50%", "oops")])),
    st.tuples(st.just("edit"), st.just(take_out), _ORDERS),
    st.tuples(st.just("edit"), st.just(move_order), _ORDERS, _LOADS),
    st.tuples(st.just("pin"), st.lists(_LOADS, max_size=1)),
    st.tuples(st.just("freeze"), st.sampled_from([None, at(3)])),
    st.tuples(st.just("add_order"), st.just("E"), _ORDERS),
    st.tuples(st.just("add_breakdown"), st.just("AC"), st.just(at(5)), st.just(at(30))),
    st.tuples(
        st.just("record_actuals"), st.sampled_from([at(3), at(9)]), st.sampled_from([[], [Actual("L1", "not_run")]])
    ),
)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.lists(_ACTIONS, max_size=8))
def test_whatever_is_done_the_plan_is_valid_a_restart_finds_it_and_undo_leads_back(plant, tmp_path, actions):
    folder = Path(mkdtemp(dir=tmp_path))
    controller = PanelController(plant, folder)
    controller.choose_method("paper", 1)
    start = controller.state
    for name, *arguments in [("plan",), *actions]:
        try:
            if work := getattr(controller, name)(*arguments):
                work.wait()
        except (InputError, InvalidPlanError):
            continue
        assert not controller.error
        if plan := controller.state.plan:
            assert not check(plan.plant, plan)
            assert (
                display.plan_data(plan, controller.state.previous, False)["orders"].keys() == plan.plant.orders.keys()
            )
    again = PanelController(plant, folder)
    assert essence(again.state) == essence(controller.state)
    while again.undoable:
        again.undo()
    assert essence(again.state) == essence(start)
    again = PanelController(plant, folder)
    while again.redoable and essence(again.state) != essence(controller.state):
        again.redo()
    assert essence(again.state) == essence(controller.state)
    while again.undoable:
        again.undo()
    again.freeze(None)  # after which nothing can be redone
    assert len(list((folder / autosave.FOLDER).glob("plan*"))) == 1

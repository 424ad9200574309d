"""The panel's morning is that of `reconcile`, and an export keeps the planner's own changes."""

import csv
from dataclasses import replace
from threading import Event

import pytest

from autoclave_core import Actual, InputError, check, explain, write_plant
from autoclave_core.engine.model.clock import to_moment
from autoclave_core.mornings import reconcile
from autoclave_core.panel import answers, saved_plans
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.promising import Promising
from tests.support.builders import at, autoclave, job, period, plant_of


def export_of(plant, hour=0, **settings):
    return replace(plant, settings=replace(plant.settings, horizon_start=at(hour), **settings))


def found(controller):
    return {each.detail.code: each for each in controller.state.plant.findings}


@pytest.mark.parametrize("ticked_first", [True, False])
def test_the_panel_and_the_function_give_one_plant(controller, plant, ticked_first):
    old = controller.state.plan
    missed = [Actual(old.placement_of["D", 20].load, "not_run")]
    today = reconcile(old, export_of(plant, 24), actuals=missed)
    if ticked_first:
        controller.record_actuals(at(24), missed)
    controller.open_export(replace(export_of(plant, 24), actuals=() if ticked_first else tuple(missed)))
    assert controller.state.plant == today.plant
    assert set(controller.state.plant.findings) == set(today.reconciliation.findings)


def test_the_planners_changes_outlast_two_exports_and_a_restart(controller, plant, tmp_path):
    controller.change_settings({"changeover_h": 3, "horizon_end": at(900)})
    controller.change_order("D", 1, at(80))
    controller.add_breakdown("AC", at(0), at(60))
    controller.add_breakdown("AC", at(100), at(110))
    controller.add_order("RUSH", "A", quantity=2)
    controller.replan().wait()
    for day in (1, 2):
        controller = PanelController(plant if day == 1 else export_of(plant, 24, horizon_end=at(501)), tmp_path)
        controller.open_export(export_of(plant, 24 * day, horizon_end=at(500 + day)))
        now = controller.state.plant
        assert (now.settings.changeover_h, now.settings.horizon_end) == (3, at(900))
        assert (now.orders["D"].priority, now.orders["D"].due) == (1, at(80))
        assert period("autoclave", "AC", 100, 110) in now.downtime
        assert {"RUSH/1", "RUSH/2"} <= now.orders.keys()
        assert {"panel.changes_kept", "panel.rush_kept"} <= found(controller).keys()
        controller.replan().wait()


def test_an_export_that_changes_the_same_thing_wins_and_says_so(controller, plant):
    controller.change_settings({"changeover_h": 3, "transfer_h": 1})
    controller.open_export(controller.state.plant)  # as an upload of one table gives it
    controller.open_export(export_of(plant, changeover_h=5))
    settings = controller.state.plant.settings
    assert (settings.changeover_h, settings.transfer_h) == (5, 1)
    assert found(controller)["panel.changes_lost"].kind == "reset"


def test_downtime_that_the_planner_ended_stays_ended(plant, tmp_path):
    down = replace(plant, downtime=(period("autoclave", "AC", 0, 90),))
    controller = PanelController(down, tmp_path)
    controller.end_outage(down.downtime[0], at(30))
    controller.plan(method="paper").wait()
    for hour in (10, 20):
        controller.open_export(export_of(down, hour))
        assert controller.state.plant.downtime == (period("autoclave", "AC", 0, 30),)


def test_a_rush_order_keeps_its_tool_and_is_made_once(controller, plant):
    controller.add_order("RUSH", "D")
    controller.replan().wait()
    load = controller.state.plan.load_by_name[controller.state.plan.placement_of["RUSH", 20].load]
    controller.record_actuals(at(48), [Actual(load.name, "not_run")])
    controller.open_export(export_of(plant, 48))
    assert controller.state.plant.orders["RUSH"].tool == "TD"
    controller.replan().wait()
    for hour in (96, 120):
        controller.open_export(export_of(plant, hour))
        assert "RUSH" not in controller.state.plant.orders


def test_a_rush_order_can_be_removed_and_is_the_exports_once_that_lists_it(controller, plant):
    controller.add_order("R1", "A", quantity=2)
    controller.add_order("R2", "A")
    controller.remove_order("R1/2")
    controller.open_export(replace(plant, orders={**plant.orders, "R2": replace(plant.orders["A"], name="R2")}))
    assert (controller.state.plant.orders["R2"].priority, controller.state.rush_orders) == (1, ())
    controller.open_export(plant)
    assert controller.state.plant.orders.keys() == plant.orders.keys()


def test_another_plants_file_is_no_export(controller):
    other = plant_of(job("Z"), autoclaves=[autoclave("OVEN")])
    before = controller.state
    with pytest.raises(InputError) as raised:
        controller.open_export(export_of(other, 100))
    assert (raised.value.message.code, controller.state) == ("morning.another_plant", before)


def test_an_order_with_no_route_does_not_stop_the_export(controller, plant, tmp_path):
    write_plant(plant, tmp_path / "today")
    (tmp_path / "today" / "orders.csv").write_text("order,part\nA,A\nB,B\nC,C\nD,D\nNEW,UNKNOWN\n")
    controller.open_export("today")
    assert controller.state.plant.orders.keys() == plant.orders.keys()
    assert found(controller)["morning.no_route"].orders == ("NEW",)
    again = PanelController("", tmp_path)
    assert (again.unread, again.state.record) == (None, controller.state.record)
    with pytest.raises(InputError):  # with no plan there is no reconciliation to list it in
        PanelController(plant, tmp_path / "new").open_export(tmp_path / "today")


def test_a_layup_that_the_planner_scrapped_does_not_come_back_with_the_export(tmp_path):
    plant = plant_of(job("A", next_step=20, tool="TA", laid_up=at(-30), max_out_time_h=10))
    controller = PanelController(plant, tmp_path)
    controller.choose_method("paper", 1)
    controller.plan().wait()
    controller.apply_remedy(explain(controller.state.plan, "A").remedies[0]).wait()
    controller.open_export(export_of(plant, 1))
    assert controller.state.plant.orders["A"].laid_up == at(0)


def test_two_loads_in_one_autoclave_at_once_are_refused(controller):
    first, second = controller.state.plan.loads
    with pytest.raises(InputError):
        controller.record_actuals(at(24), [Actual(first.name, "ran"), Actual(second.name, "ran", first.start)])


def test_the_reconciliation_survives_a_restart_and_is_saved_with_the_plan(controller, plant, tmp_path):
    controller.add_order("RUSH", "A")
    controller.open_export(plant)
    controller.replan().wait()
    again = PanelController(plant, tmp_path)
    assert again.state.plant.findings == controller.state.plant.findings
    assert answers.counts_data(again.state.plant) == answers.counts_data(controller.state.plant)
    saved_plans.save(again.state.plan, [], tmp_path / "copy", "en")
    with (tmp_path / "copy" / saved_plans.RECONCILIATION).open(encoding="utf-8-sig") as file:
        assert ("added", "RUSH") in [(row["kind"], row["order"]) for row in csv.DictReader(file)]


@pytest.mark.slow
def test_a_promise_changes_nothing_until_its_order_is_added(controller):
    controller.freeze(at(30))
    before = controller.state
    promising = Promising(controller)
    dates = promising.ask("A", 2, 1, Event())
    assert controller.state is before
    promising.accept("WO9", to_moment(dates["reliable"]))
    plan = controller.state.plan
    steps = [step for step in plan.steps if step.order in ("WO9/1", "WO9/2")]
    assert at(30) <= min(step.start for step in steps)
    assert max(step.end for step in steps) == to_moment(dates["earliest"])
    assert (controller.state.stale, check(plan.plant, plan), len(controller.state.rush_orders)) == (False, [], 2)
    with pytest.raises(InputError):
        promising.accept("WO10", None)


def test_tools_of_the_same_names_and_other_sizes_are_another_plants(tmp_path):
    controller = PanelController(plant_of(*(job(name, 900) for name in "ABCDE")), tmp_path)
    controller.plan(method="paper").wait()
    with pytest.raises(InputError):
        controller.open_export(plant_of(*(job(name, 700) for name in "ABCDE")))


@pytest.mark.parametrize(("hour", "doubted"), [(24, False), (23, True)])
def test_only_an_export_of_an_earlier_day_is_doubted_as_old(controller, plant, hour, doubted):
    controller.record_actuals(at(30), [])
    controller.open_export(export_of(plant, hour))
    assert ("morning.old_export" in found(controller)) == doubted

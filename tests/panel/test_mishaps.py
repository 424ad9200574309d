"""Breakdowns, absences, ticks and parts that spoil."""

from dataclasses import replace

import pytest

from autoclave_core import Absence, Actual, InputError, plan, replan
from autoclave_core.engine.model.clock import to_minute
from autoclave_core.panel import display
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.spoiling import spoiling_parts
from autoclave_core.replanning import take_out
from tests.replanning.plans import crew_of, plan_of
from tests.support.builders import at, job, period, plant_of


def test_a_breakdown_that_has_begun_can_be_ended_or_removed(controller):
    controller.add_breakdown("AC", at(20), at(90))
    controller.record_actuals(at(24), [])
    controller.end_outage(controller.state.plant.downtime[0], at(30))
    assert controller.state.plant.downtime == (period("autoclave", "AC", 20, 30),)
    controller.end_outage(controller.state.plant.downtime[0])
    assert controller.state.plant.downtime == ()


def test_an_absence_is_no_larger_than_its_crew_and_can_be_ended(tmp_path):
    controller = PanelController(plant_of(job("A"), shifts=crew_of(18)), tmp_path)
    with pytest.raises(InputError) as raised:
        controller.add_absence("", at(0), at(48), 19)
    assert raised.value.message.values["most"] == 18
    controller.add_absence("", at(0), at(48), 18)
    controller.end_outage(controller.state.plant.absences[0], at(9))
    assert controller.state.plant.absences == (Absence("", at(0), at(9), 18),)


def test_ticks_do_not_outlive_their_plan(controller):
    controller.tick(at(24), [Actual("L1", "not_run")])
    controller.plan().wait()
    assert (controller.state.now, controller.state.actuals) == (None, ())


def test_a_running_load_is_not_downtime(controller):
    load = controller.state.plan.loads[0]
    controller.record_actuals(load.start + (load.end - load.start) / 2, [])
    (lane,) = display.plant_data(controller.state.plant)["autoclaves"]
    assert [(each["name"], each["end"]) for each in lane["running"]] == [(load.name, to_minute(load.end))]
    assert lane["closed"] == []


def test_only_parts_with_a_running_limit_and_no_load_spoil():
    def laid_up(name, **more):
        return job(name, next_step=20, tool=f"T{name}", **more)

    jobs = (
        laid_up("A", laid_up=at(-2), max_out_time_h=24),
        laid_up("B", laid_up=at(-2)),
        laid_up("C", laid_up=at(-2), max_out_time_h=200),
        laid_up("D", width=9000, max_out_time_h=24),
        job("E", max_out_time_h=24),
        job("F", cure_by=at(50)),
    )
    made = plan(plant_of(*jobs, downtime=[period("autoclave", "AC", 0, 100)]), "paper")
    made = take_out(take_out(made, "B"), "E")
    assert spoiling_parts(made) == [("D", None), ("A", at(22)), ("F", at(50))]


def test_a_part_that_is_laid_up_in_the_freeze_and_loses_its_load_spoils():
    plant = plant_of(job("A", max_out_time_h=24))
    down = replace(plant, downtime=(period("autoclave", "AC", 10, 100),))
    new = replan(down, plan_of(plant, L1=(10, "A")), freeze_until=at(9), method="paper")
    assert spoiling_parts(new) == [("A", at(32))]

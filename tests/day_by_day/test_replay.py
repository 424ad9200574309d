"""The replay. Unless said, a job is laid up for 2 h, cured for 4 h and demoulded for 1 h."""

from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core import InputError, check, read_plan, write_plant
from autoclave_core.day_by_day import replay
from autoclave_core.simulate import simulate_plant
from tests.support.builders import at, job, orders_by_load, period, plant_of
from tests.support.command import run
from tests.support.strategies import shops

SMALL = {"iterations": 300, "workers": 1}
METHODS = pytest.mark.parametrize("method", ["paper", "optimise"])


def loads_before(plan, moment):
    return {(load, plan.contents[load.name]) for load in plan.loads if load.start < moment}


@METHODS
@pytest.mark.parametrize("notice", [0, 2])
def test_changing_later_orders_and_breakdowns_changes_no_earlier_load(method, notice):
    plant = simulate_plant(orders=40, days=14, autoclaves=1, manual_plan=False)
    start = plant.settings.horizon_start
    spread = [replace(order, release=start + timedelta(hours=6 * n)) for n, order in enumerate(plant.orders.values())]
    spread = [replace(order, due=order.release + timedelta(days=4)) for order in spread if not order.tool]
    plant = replace(plant, orders={order.name: order for order in spread})
    moment = start + timedelta(days=4, hours=6)
    later = [order for order in spread if order.release > moment + timedelta(days=notice - 1)]
    orders = plant.orders | {order.name: replace(order, part=later[0].part, priority=1) for order in later}
    del orders[later[-1].name]
    breakdown = replace(period("autoclave", *plant.autoclaves, 0, 1), start=moment + timedelta(days=1))
    breakdown = replace(breakdown, end=breakdown.start + timedelta(days=1))
    changed = replace(plant, orders=orders, downtime=(*plant.downtime, breakdown))
    one, other = (replay(each, notice, method, **SMALL).plan for each in (plant, changed))
    assert loads_before(one, moment) == loads_before(other, moment) != set()
    assert one.loads != other.loads


def test_notice_lets_a_load_wait_for_an_order():
    plant = plant_of(job("A", due=at(40)), job("B", release=at(31), due=at(80)))
    assert orders_by_load(replay(plant, 0, **SMALL).plan) == [{"A"}, {"B"}]
    assert orders_by_load(replay(plant, 2, **SMALL).plan) == [{"A", "B"}]


@METHODS
@pytest.mark.parametrize("resource", [("autoclave", "AC"), ("tool", "TA")])
def test_a_cure_that_a_breakdown_cuts_is_lost_and_made_again(method, resource):
    plant = plant_of(job("A", hours=(2, 8, 1), due=at(1)), downtime=[period(*resource, 7, 20)])
    result = replay(plant, 0, method, **SMALL)
    assert [cure.order for cure in result.lost] == ["A"]
    (load,) = result.plan.loads
    assert load.start >= at(20)
    assert check(plant, result.plan) == []


@METHODS
def test_maintenance_in_the_availability_is_known_ahead(method):
    windows = [period("autoclave", "AC", 0, 7), period("autoclave", "AC", 20, 168)]
    result = replay(plant_of(job("A", hours=(2, 8, 1), due=at(1)), availability=windows), 0, method, **SMALL)
    assert result.lost == ()
    assert [load.start for load in result.plan.loads] == [at(20)]


@METHODS
def test_a_part_that_goes_stale_in_a_breakdown_is_laid_up_again(method):
    plant = plant_of(job("A", max_out_time_h=10, due=at(1)), downtime=[period("autoclave", "AC", 1, 50)])
    plan = replay(plant, 0, method, **SMALL).plan
    assert (orders_by_load(plan), plan.waiting) == ([{"A"}], ())


def test_an_order_that_no_morning_knows_of_is_unplanned():
    plan = replay(plant_of(job("A", release=at(31)), horizon_h=48), 0, "paper").plan
    assert [(cure.order, cure.reason) for cure in plan.unplanned] == [("A", "horizon")]


@pytest.mark.parametrize("days", [-1, float("nan"), float("inf"), "3"])
def test_the_notice_is_a_number_of_days(days):
    with pytest.raises(InputError):
        replay(plant_of(job("A")), days, "paper")


def test_the_command_writes_what_ran(tmp_path):
    plant = plant_of(job("A", release=at(31)))
    write_plant(plant, tmp_path / "plant")
    command = ("plan", tmp_path / "plant", "--out", tmp_path / "plan", "--method", "paper", "--replay", 0)
    assert run(*command).status == 0
    assert [load.start for load in read_plan(tmp_path / "plan", plant).loads] == [at(56)]
    assert run(*command, "--from-plan", tmp_path / "plan").status == 2


@METHODS
@settings(max_examples=25)
@given(plant=shops(), notice=st.sampled_from([0, 1]))
def test_what_ran_keeps_every_rule(method, plant, notice):
    assert check(plant, replay(plant, notice, method, **SMALL).plan) == []

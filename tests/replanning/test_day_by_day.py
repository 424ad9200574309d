"""Plan, follow the plan for a day, roll forward and replan, to the end. The days together must be one valid plan."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

from autoclave_core.engine.checker import check
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.planning import plan
from autoclave_core.replanning import carry_over, replan, roll_forward
from autoclave_core.simulate import simulate_plant
from tests.replanning.plans import QUICK, lived

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("keep_old_plan", [True, False], ids=["replanned", "planned from scratch"])
@pytest.mark.parametrize("method", ["paper", "optimise"])
def test_every_order_is_cured_as_often_as_its_route_says_and_no_tool_is_in_two_places(tmp_path, method, keep_old_plan):
    plant = simulate_plant(orders=60, days=7, autoclaves=2, manual_plan=False)
    start = plant.settings.horizon_start
    plant = replace(plant, settings=replace(plant.settings, horizon_end=start + timedelta(days=28)))
    days = [today := plan(plant, method, **QUICK)]
    for day in range(1, 28):
        # Mid-shift, so that layups, cures and demoulds are all caught running.
        moment = start + timedelta(days=day, hours=11)
        rolled = roll_forward(today, moment)
        if not rolled.orders:
            break
        write_plant(rolled, tmp_path / str(day))
        rolled = read_plant(tmp_path / str(day))
        how = {"method": method, "seed": day, **QUICK}
        today = replan(rolled, today, **how) if keep_old_plan else plan(rolled, **how)
        days.append(today)

    assert day > 3
    routed = [(name, s.number) for name, order in plant.orders.items() for s in plant.steps_left(order) if s.program]
    assert len(routed) > len(plant.orders)
    whole = lived(*days)
    assert Counter((p.order, p.step) for p in whole.placements) == Counter(routed)
    assert check(plant, whole) == []


def quiet_shop():
    """Return a simulated plant whose orders arrive evenly over four weeks, each due in two."""
    plant = simulate_plant(orders=140, days=28, autoclaves=2, manual_plan=False)
    start = plant.settings.horizon_start
    orders = {}
    for number, (name, order) in enumerate(plant.orders.items()):
        if order.next_step is None:
            release = start + timedelta(days=number % 28)
            orders[name] = replace(order, release=release, due=release + timedelta(days=14))
    settings = replace(plant.settings, horizon_end=start + timedelta(days=49))
    plant = replace(plant, settings=settings, orders=orders, downtime=(), availability=())
    hopeless = {row.order for row in plan(plant, "paper").unplanned}
    return replace(plant, orders={name: order for name, order in orders.items() if name not in hopeless})


def planned_each_morning(plant):
    """Return what ran, in a shop that learns of each order on the day of its release."""
    budget = {"iterations": 3000, "workers": 1}

    def export(now):
        known = {name: order for name, order in plant.orders.items() if order.release <= now}
        return replace(plant, orders=known, settings=replace(plant.settings, horizon_start=now))

    start = plant.settings.horizon_start
    days = [plan(export(start), **budget)]
    for day in range(1, 29):
        now = start + timedelta(days=day, hours=6)
        days.append(replan(carry_over(roll_forward(days[-1], now), export(now)), days[-1], **budget))
    return replace(lived(*days), plant=plant)


def test_a_quiet_shop_that_plans_each_morning_comes_near_to_hindsight():
    plant = quiet_shop()
    hindsight = plan(plant, iterations=60_000, workers=1)
    ran = planned_each_morning(plant)
    at_once = planned_each_morning(replace(plant, settings=replace(plant.settings, max_wait_days=0)))
    assert check(plant, ran) == []
    assert ran.measures.late_orders <= 0.03 * len(plant.orders)
    assert ran.cost <= 1.4 * hindsight.cost
    assert ran.cost <= 0.6 * at_once.cost

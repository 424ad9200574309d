"""Plan, follow the plan for a day, roll forward and replan, to the end. The days together must be one valid plan."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

from autoclave_core.engine.checker import check
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.planning import plan
from autoclave_core.replanning import replan, roll_forward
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

"""A layup that could have been done earlier makes way for one that could not."""

import pytest

from autoclave_core import check, replan
from tests.replanning.plans import crew_of, load_of, plan_of, steps_of
from tests.support.builders import at, autoclave, job, plant_of


@pytest.mark.parametrize("seed", range(4))
def test_a_new_order_joins_a_load_once_another_loads_layups_have_moved_earlier(seed):
    shop = {"autoclaves": [autoclave("AC"), autoclave("AC2")], "shifts": crew_of(1), "change_cost": 20}
    short = [job(f"J{number}", 500, 500, program="P2", hours=(1, 4, 0)) for number in range(12)]
    known = [job("A", hours=(1, 4, 0)), *short]
    old = plan_of(plant_of(*known, **shop), L2=(30, " ".join(each.order.name for each in short), "AC2"), L1=(30, "A"))
    today = plant_of(*known, job("NEW", hours=(10, 4, 0), release=at(20), due=at(34)), **shop)

    new = replan(today, old, iterations=100, seed=seed, workers=1)

    assert check(today, new) == []
    assert set(new.loads) == set(old.loads)
    assert load_of(new, "NEW").name == "L1"
    assert steps_of(new, "NEW")[0].start == at(20)

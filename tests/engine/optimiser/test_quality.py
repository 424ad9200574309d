"""With fixed iterations the search is repeatable, so a change that makes it worse shows here.

Each limit is 1% above the mean that the search reaches. Lower it when the search improves.
"""

from dataclasses import replace
from random import Random
from statistics import mean

import pytest

from autoclave_core import Period, plan, read_plant, replan
from autoclave_core.resources import EXAMPLES
from tests.replanning.plans import contents
from tests.support.builders import at, autoclave, job, plant_of, route

pytestmark = pytest.mark.slow


def behind_with_orders():
    """Loads cost nothing, so only their sequence and grouping count."""
    rng, hours = Random(0), {"P1": 2, "P2": 4, "P3": 10, "P4": 16}
    jobs = [
        job(
            f"J{number}", 100, 100, steps=route(("cure", hours[program], program, (f"T{number}",))), weight=rng.random()
        )
        for number, program in enumerate(rng.choices(list(hours), k=120))
    ]
    for number, each in enumerate(jobs):
        release = rng.randrange(40)
        jobs[number] = each._replace(
            order=replace(each.order, release=at(release), due=at(release + rng.randrange(5, 30)))
        )
    free = [autoclave(name, load_cost=0) for name in "AB"]
    return plant_of(
        *jobs, autoclaves=free, horizon_h=1000, max_parts_per_layer=4, late_cost_per_day=24, unplanned_cost=1e4
    )


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: read_plant(EXAMPLES / "two_weeks"), 64.0),
        (lambda: read_plant(EXAMPLES / "crewed_shop"), 62.6),
        (behind_with_orders, 1145),
    ],
    ids=["two_weeks", "crewed_shop", "behind_with_orders"],
)
def test_a_plan_does_not_get_costlier(make, limit):
    plant = make()
    assert mean(plan(plant, iterations=25_000, seed=seed, workers=1).cost for seed in range(3)) <= limit


def test_a_breakdown_leaves_most_other_loads_as_they_were():
    plant = read_plant(EXAMPLES / "two_weeks")
    budget = {"iterations": 20_000, "workers": 1}
    old = plan(plant, **budget)
    hit = [load for load in old.loads if load.autoclave == "AC1"][5]
    down = Period("autoclave", "AC1", hit.start, hit.end)
    new = replan(replace(plant, downtime=(*plant.downtime, down)), old, **budget)
    kept = [load for load in old.loads if contents(old, load.name) == contents(new, load.name)]
    assert hit not in kept
    assert len(kept) >= 0.75 * len(old.loads)

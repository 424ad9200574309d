"""With fixed iterations the search is repeatable, so a change that makes it worse shows here.

Each limit is 1% above the mean that the search reaches. Lower it when the search improves.
"""

from dataclasses import replace
from random import Random
from statistics import mean

import pytest

from autoclave_core import plan, read_plant
from autoclave_core.resources import EXAMPLES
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
        (lambda: read_plant(EXAMPLES / "two_weeks"), 64.5),
        (lambda: read_plant(EXAMPLES / "crewed_shop"), 63.6),
        (behind_with_orders, 1145),
    ],
    ids=["two_weeks", "crewed_shop", "behind_with_orders"],
)
def test_a_plan_does_not_get_costlier(make, limit):
    plant = make()
    assert mean(plan(plant, iterations=25_000, seed=seed, workers=1).cost for seed in range(3)) <= limit

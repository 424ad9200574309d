"""One layup moves where that lets another order be planned."""

from dataclasses import replace
from random import Random
from unittest.mock import patch

import pytest

from autoclave_core import plan
from autoclave_core.engine.model.plant import Shift
from autoclave_core.engine.paper import crew_room
from tests.support.builders import at, autoclave, job, period, plant_of

# Two people until 14:00, then one until 22:00. Each cure must start at 22:00.
SHIFTS = [Shift(0, 360, 840, people=2), Shift(0, 840, 1320, people=1)]


def two_layups(hours, second_program="P1"):
    jobs = job("A", hours=(hours, 4, 0)), job("B", hours=(hours, 4, 0), program=second_program)
    windows = [period("autoclave", name, 22, 26) for name in ("AC", "AD")]
    return plant_of(*jobs, autoclaves=[autoclave("AC"), autoclave("AD")], shifts=SHIFTS, availability=windows)


@pytest.mark.parametrize("method", ["paper", "optimise"])
@pytest.mark.parametrize(("program", "loads"), [("P1", 1), ("P2", 2)])
def test_two_long_layups_fit_where_one_pauses_as_the_large_shift_ends(method, program, loads):
    made = plan(two_layups(10, program), method, iterations=200, workers=1)
    assert (len(made.loads), made.unplanned) == (loads, ())


@pytest.mark.parametrize(("hours", "unplanned"), [(12, 0), (12 + 1 / 60, 1)])
def test_room_is_made_up_to_the_crews_last_minute(hours, unplanned):
    assert len(plan(two_layups(hours), "paper").unplanned) == unplanned


def short_of_people(rng):
    """Two evenings with a load each, and more long layups than the crew can do as late as possible."""
    jobs = []
    for number in range(rng.randint(2, 7)):
        each = job(
            f"W{number}",
            hours=(rng.choice((3, 6, 9, 10, 10)), 4, rng.choice((0, 1))),
            program=rng.choice(("P1", "P1", "P2")),
            tools=[f"T{rng.randrange(6)}"],
            max_out_time_h=rng.choice((None, 14, 16)),
            release=at(rng.choice((0, 0, 8))),
            turnaround_h=rng.choice((0, 5)),
        )
        layup, cure, demould = each.route
        route = replace(layup, unbroken=rng.random() < 0.2), replace(cure, parts_per_tool=rng.randint(1, 2)), demould
        jobs.append(each._replace(route=route))
    windows = [period("autoclave", name, hour, hour + 4) for name in ("AC", "AD") for hour in (22, 46)]
    shifts = [replace(shift, day=day) for day in range(5) for shift in SHIFTS]
    return plant_of(*jobs, autoclaves=[autoclave("AC"), autoclave("AD")], shifts=shifts, availability=windows)


def test_a_plan_changes_only_where_it_gets_cheaper():
    helped = 0
    for seed in range(60):
        plant = short_of_people(Random(seed))
        made = plan(plant, "paper")
        with patch.object(crew_room, "MOST_CURES", 0):
            without = plan(plant, "paper")
        assert made == without or made.cost < without.cost
        helped += made != without
    assert helped

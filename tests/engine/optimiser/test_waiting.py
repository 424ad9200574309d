"""A thin load waits for company, and a full one goes at once."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from autoclave_core import plan, read_plant, replan, roll_forward, write_plant
from autoclave_core.engine.scheduling.prices import change_prices
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.engine.scheduling.waiting import waiting_loads
from tests.replanning.plans import QUICK, crew_of, load_of, plan_of, steps_of
from tests.support.builders import at, autoclave, day_shifts, job, orders_by_load, plant_of, route
from tests.support.strategies import shops

DAY = 24


def optimise(*jobs, **more):
    return plan(plant_of(*jobs, horizon_h=30 * DAY, **more), **QUICK)


def test_a_thin_load_waits_before_its_layup_and_keeps_half_a_day_in_hand():
    made = optimise(job("A", due=at(20 * DAY)))
    layup, cure, demould = steps_of(made, "A")
    assert at(19 * DAY) < demould.end <= at(20 * DAY - 12)
    assert layup.end == cure.start
    assert waiting_loads(made) == {"L1": at(20 * DAY - 5)}


@pytest.mark.parametrize("due_hour", [14, 24, 40, 24 * 3])
@pytest.mark.parametrize("people", [None, 2])
def test_a_thin_load_does_not_wait_on_after_its_crew_has_gone_home(due_hour, people):
    shifts = [replace(shift, people=people) for shift in day_shifts()]
    made = optimise(job("A", due=at(18 * DAY + due_hour)), shifts=shifts, transfer_h=0.5)
    layup, cure, _ = steps_of(made, "A")
    assert layup.start > at(16 * DAY)
    assert cure.start - layup.end == at(0.5) - at(0)


def bonded(name, **order):
    """Return a job with two cures on one tool."""
    steps = route(("layup", 2), ("cure", 4, "P1", ("T",)), ("layup", 1), ("cure", 4, "P2", ("T",)), ("demould", 1))
    return job(name, steps=steps, **order)


def test_a_part_with_two_cures_on_one_tool_waits_before_the_first():
    made = optimise(bonded("A", due=at(20 * DAY)))
    steps = steps_of(made, "A")
    assert at(19 * DAY) < steps[-1].end <= at(20 * DAY - 12)
    assert steps[-1].end - steps[0].start == at(12) - at(0)
    assert list(waiting_loads(made)) == ["L1"]


def test_a_part_whose_first_cure_cannot_wait_does_not_wait_on_its_tool_for_the_second():
    made = optimise(bonded("A", due=at(20 * DAY)), job("URGENT", priority=1))
    assert [load.start for load in made.loads] == [at(2), at(7)]


def test_a_full_load_goes_at_once():
    made = optimise(job("A", 4000, 1900, due=at(20 * DAY)))
    assert (made.loads[0].start, waiting_loads(made)) == (at(2), {})


def test_a_full_load_of_a_small_dear_autoclave_is_thin():
    autoclaves = [autoclave("BIG"), autoclave("SMALL", 1000, 1000, load_cost=0.7)]
    made = optimise(job("A", due=at(20 * DAY)), autoclaves=autoclaves)
    assert list(waiting_loads(made)) == ["L1"]


def test_the_load_that_must_go_takes_the_urgent_orders_and_the_rest_wait():
    urgent = [job(name, 2000, 1000, due=at(3 * DAY)) for name in "ABC"]
    later = [job("D", 2000, 1000, due=at(9 * DAY)), job("E", 2000, 1000, due=at(20 * DAY))]
    made = optimise(*urgent, *later)
    assert orders_by_load(made) == [{"A", "B", "C", "D"}, {"E"}]
    assert load_of(made, "E").start > at(18 * DAY)


@pytest.mark.parametrize(
    ("order", "more", "latest"),
    [
        ({"due": at(20 * DAY)}, {"max_wait_days": 0}, 2),
        ({"due": at(20 * DAY)}, {"max_wait_days": 3}, 3 * DAY),
        ({"due": at(20 * DAY), "release": at(DAY)}, {"max_wait_days": 3}, 4 * DAY),
        ({}, {}, 7 * DAY),
        ({"known_since": at(-5 * DAY)}, {}, 2 * DAY),
        ({"priority": 1}, {}, 2),
        ({"due": at(20 * DAY), "next_step": 20, "tool": "TA"}, {}, 0),
    ],
)
def test_what_bounds_the_wait(order, more, latest):
    assert optimise(job("A", **order), **more).loads[0].start == at(latest)


def test_the_papers_method_is_not_said_to_wait():
    assert waiting_loads(plan(plant_of(job("A", release=at(50), due=at(160))), "paper")) == {}


def test_a_busy_crew_shortens_the_wait():
    def start_of_thin_load(people):
        backlog = [job(f"B{number}", 4000, 1900, program="P2", hours=(20, 4, 1)) for number in range(6)]
        return load_of(optimise(job("A", due=at(20 * DAY)), *backlog, shifts=crew_of(people)), "A").start

    assert start_of_thin_load(1) < start_of_thin_load(20) - (at(DAY) - at(0))


def test_a_waiting_load_goes_as_soon_as_new_orders_fill_it():
    old = optimise(job("A", 2000, 1000, due=at(20 * DAY)))
    today = plant_of(*(job(name, 2000, 1000, due=at(20 * DAY)) for name in "ABCD"), horizon_h=30 * DAY)
    assert [load.start for load in replan(today, old, **QUICK).loads] == [at(2)]


@settings(max_examples=60)
@given(shops(max_orders=20, max_days=20))
def test_waiting_never_raises_a_plans_cost(plant):
    at_once = replace(plant, settings=replace(plant.settings, max_wait_days=0))
    assert plan(plant, **QUICK).cost <= plan(at_once, **QUICK).cost + 1e-6


def test_the_price_of_a_change_fades_with_distance_and_an_addition_is_nearly_free():
    jobs = [job("ON", next_step=20, tool="TON"), job("A"), job("B"), job("C")]
    old = plan_of(plant_of(*jobs, change_cost=1), near=(10, "A"), later=(50, "B"), far=(150, "C"), laid=(100, "ON"))
    timing = Timing(plant_of(*jobs, job("NEW"), change_cost=1))
    prices = change_prices(timing, timing.cures(), old)
    assert prices["near"].change == prices["laid"].change == 1
    assert 0 < prices["far"].change < 0.06 < prices["later"].change < 0.5
    assert prices["near"].addition < 0.02 < prices["laid"].addition
    assert [name for name, price in prices.items() if price.is_near] == ["near", "laid"]


def test_the_price_fades_less_if_no_order_is_new():
    old = plan_of(plant_of(job("A"), job("LEFT_OUT"), change_cost=1), far=(150, "A"))
    timing = Timing(old.plant)
    assert change_prices(timing, timing.cures(), old)["far"].change == 0.5


def test_a_new_order_joins_a_load_whatever_the_price_of_a_change():
    old = plan_of(plant_of(job("A", due=at(30))), L1=(10, "A"))
    new = replan(plant_of(job("A", due=at(30)), job("B", due=at(30)), change_cost=20), old, **QUICK)
    assert (new.loads, orders_by_load(new)) == (old.loads, [{"A", "B"}])


def test_the_wait_of_an_undated_order_goes_on_through_saved_mornings(tmp_path):
    made = optimise(job("A"))
    for day in (1, 2, 3):
        write_plant(roll_forward(made, at(day * DAY)), tmp_path / str(day))
        made = replan(read_plant(tmp_path / str(day)), made, **QUICK)
    assert made.plant.orders["A"].known_since == at(0)
    assert made.loads[0].start == at(7 * DAY)


@pytest.mark.parametrize("seed", range(4))
def test_a_full_load_goes_as_soon_as_one_person_has_laid_it_up(seed):
    jobs = [job(name, 2000, 1000, due=at(20 * DAY)) for name in "ABCD"]
    made = plan(plant_of(*jobs, shifts=crew_of(1), horizon_h=30 * DAY), iterations=2000, seed=seed, workers=1)
    assert [load.start for load in made.loads] == [at(8)]

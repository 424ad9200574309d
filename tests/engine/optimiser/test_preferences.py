"""Which of several equally cheap plans comes back, and what is said of cures left out."""

import pytest

from autoclave_core import plan
from tests.support.builders import at, autoclave, job, orders_by_load, package, plant_of


def optimise(plant):
    return plan(plant, iterations=3000, workers=1)


def test_loads_follow_each_other_without_a_wait():
    result = optimise(plant_of(*(job(name, program=name) for name in "ABC"), changeover_h=1, max_wait_days=0))
    assert [load.start for load in result.loads] == [at(2), at(7), at(12)]


def test_a_part_takes_the_earlier_load_if_it_has_room():
    jobs = [job("A", 3000, 2000), job("B", 3000, 2000, release=at(50)), job("SMALL")]
    assert orders_by_load(optimise(plant_of(*jobs, max_wait_days=0))) == [{"A", "SMALL"}, {"B"}]


def test_twin_autoclaves_work_side_by_side():
    result = optimise(
        plant_of(job("A"), job("B", program="P2"), autoclaves=[autoclave("X"), autoclave("Y")], max_wait_days=0)
    )
    assert [load.start for load in result.loads] == [at(2), at(2)]


def test_higher_utilisation_beats_preference():
    plant = plant_of(job("A", autoclaves=["BIG", "SMALL"]), autoclaves=[autoclave("BIG"), autoclave("SMALL", 2000)])
    assert optimise(plant).loads[0].autoclave == "SMALL"


def test_preference_decides_between_equal_autoclaves():
    plant = plant_of(job("A", autoclaves=["Y", "X"]), autoclaves=[autoclave("X"), autoclave("Y")])
    assert optimise(plant).loads[0].autoclave == "Y"


@pytest.mark.parametrize(("keep", "loads"), [(False, 2), (True, 3)])
def test_keeps_packages_only_when_asked(keep, loads):
    # Each large tool leaves room for one small one, so the package of two small ones costs a load.
    jobs = [job("A", 1000, 2000), job("B", 1000, 2000), job("C", 3000, 2000), job("D", 3000, 2000)]
    result = optimise(plant_of(*jobs, packages=[package("F", "A", "B")], keep_packages=keep))
    assert len(result.loads) == loads
    assert ({"A", "B"} in orders_by_load(result)) == keep


def test_says_by_how_much_a_tool_can_never_fit():
    (left_out,) = optimise(plant_of(job("A", 4300, 1000))).unplanned
    assert left_out.reason == "too_large"
    assert left_out.detail.values["misfit"].values["misfit"].values["excess"] == 300


def test_says_that_more_urgent_work_took_the_time():
    (left_out,) = optimise(plant_of(job("A"), job("B", program="P2", priority=1), horizon_h=7)).unplanned
    assert (left_out.order, left_out.reason) == ("A", "lost_to_other_work")
    cause = left_out.detail.values["cause"]
    assert (cause.code, cause.values["autoclaves"], cause.values["hours"]) == ("plan.no_gap", ["AC"], 4)


def test_names_the_order_that_holds_the_tool():
    jobs = [job("A", tools=["T"]), job("B", tools=["T"], priority=1)]
    (left_out,) = optimise(plant_of(*jobs, horizon_h=11)).unplanned
    [held] = left_out.detail.values["cause"].values["troubles"]
    assert (held.values["tool"], held.values["orders"], held.values["end"]) == ("T", ("B",), at(7))


def test_says_when_a_cure_is_not_worth_a_load():
    (left_out,) = optimise(plant_of(job("A"), unplanned_cost=0.5)).unplanned
    assert left_out.reason == "not_worth_a_load"
    assert (left_out.detail.values["cost"], left_out.detail.values["penalty"]) == (1, 0.5)

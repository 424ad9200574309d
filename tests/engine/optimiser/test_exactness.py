"""On tiny plants the optimiser finds the true optimum, and its bound never exceeds it."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

from autoclave_core import Changeover, Plan, Shift, check, plan
from tests.engine.optimiser.enumeration import least_cost
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of, route

pytestmark = pytest.mark.slow


def tiny_plant(seed):
    """Sides are multiples of 500 mm, so exact fits are common; times are odd minutes, and often too short."""
    rng = Random(seed)

    def hours(least, most):
        return rng.randint(least, most) / 60

    lengths = {"P1": hours(60, 300), "P2": hours(60, 300)}
    jobs, cures = [], 0
    while cures < 4:
        name = f"J{len(jobs)}"
        tools = tuple(rng.sample([f"T{name}", "SHARED"], rng.randint(1, 2)))
        steps = []
        twice = [["demould", "demould"], [None, "demould"]] if cures < 3 else []
        for ending in rng.choice([["demould"]] * 4 + twice):
            program, out_time = rng.choice(["P1", "P1", "P2"]), rng.choice([None, None, rng.randint(2, 12)])
            steps += [("layup", hours(10, 150)), ("cure", lengths[program], program, tools, (), out_time)]
            steps += [(ending, hours(5, 90))] if ending else []
            cures += 1
        jobs.append(
            job(
                name,
                500 * rng.randint(1, 5),
                500 * rng.randint(1, 3),
                steps=route(*steps),
                orientation=rng.choice(["any", "any", "along", "across"]),
                vacuum_ports=rng.randint(1, 3),
                priority=rng.randint(1, 3),
                release=at(hours(0, 400)),
                due=rng.choice([None, at(hours(200, 1400))]),
            )
        )
    vessels = [
        autoclave(f"A{n}", 500 * rng.randint(4, 7), 1500, vacuum_ports=rng.randint(3, 9), load_cost=rng.uniform(0.5, 2))
        for n in range(rng.randint(1, 2))
    ]
    co_bonds = any(a.kind == "cure" and b.kind == "layup" for each in jobs for a, b in pairwise(each.route))
    stoppages = [
        period(kind, name, start := hours(0, 900), start + hours(10, 300))
        for kind, name in (("autoclave", "A0"), ("tool", jobs[0].tools[0].name))
        if rng.random() < 0.5 and not (co_bonds and kind == "tool")
    ]
    return plant_of(
        *jobs,
        autoclaves=vessels,
        horizon_h=hours(600, 2000),
        changeover_h=rng.choice([0, 0.75]),
        transfer_h=rng.choice([0, 0.25]),
        clearance_mm=rng.choice([0, 0, 50]),
        max_area_share=rng.choice([1, 1, 0.75]),
        late_cost_per_day=rng.choice([0.2, 5]),
        unplanned_cost=rng.choice([10, 10, 0.4]),
        shifts=rng.choice([(), day_shifts(2, 15, range(7))]),
        downtime=stoppages,
    )


def assert_optimal(plant, cost):
    result = plan(plant, iterations=20_000, workers=1)
    assert result.cost == pytest.approx(cost)
    assert result.lower_bound <= cost + 1e-9
    return result


@pytest.mark.parametrize("seed", range(60))
def test_matches_enumeration(seed):
    plant = tiny_plant(seed)
    assert_optimal(plant, least_cost(plant))


def test_fills_a_bed_exactly_with_a_pinwheel():
    # Four 3 x 2 tools round a 1 x 1 cover a 5 x 5 bed, in a layout that no straight cut divides.
    jobs = [job(name, 3000, 2000) for name in "ABCD"] + [job("E", 1000, 1000)]
    result = assert_optimal(plant_of(*jobs, autoclaves=[autoclave("AC", 5000, 5000)]), 1)
    assert result.measures.utilisation == 1


@pytest.mark.parametrize(("bed", "loads"), [(4050, 1), (4049, 2)])
def test_counts_clearance_between_tools_but_not_at_the_edge(bed, loads):
    jobs = [job(name, 2000, 2000) for name in "AB"]
    assert_optimal(plant_of(*jobs, autoclaves=[autoclave("AC", bed, 2000)], clearance_mm=50), loads)


@pytest.mark.parametrize(("spare_minutes", "cost"), [(0, 3), (-1, 12)])
def test_uses_a_window_that_fits_to_the_minute(spare_minutes, cost):
    # Three programs of 67, 131 and 89 minutes and two changeovers of 15 need 317 minutes.
    jobs = [job(f"J{m}", program=f"P{m}", hours=(1, m / 60, 1)) for m in (67, 131, 89)]
    window = period("autoclave", "AC", 607 / 60, (607 + 317 + spare_minutes) / 60)
    assert_optimal(plant_of(*jobs, availability=[window], changeover_h=0.25), cost)


def test_gives_the_only_load_to_the_heaviest_work():
    # There is time for one load. Three routine orders (30) weigh more than one of priority 2 (20).
    jobs = [job("URGENT", program="P2", priority=2), *(job(name) for name in "ABC")]
    assert_optimal(plant_of(*jobs, horizon_h=7), 1 + 20)


def test_opens_a_load_that_only_several_cures_together_are_worth():
    assert_optimal(plant_of(*(job(name) for name in "ABCD"), unplanned_cost=0.3), 1)


def with_steps(each, kind, **fields):
    return each._replace(route=tuple(replace(step, **fields) if step.kind == kind else step for step in each.route))


def test_lays_up_one_after_another_to_fill_one_load():
    # One person needs 6 h for the three layups, so the load waits for the last.
    one_person = [replace(shift, people=1) for shift in day_shifts()]
    result = assert_optimal(plant_of(*(job(name) for name in "ABC"), shifts=one_person, max_wait_days=0), 1)
    assert result.loads[0].start == at(14)


def test_puts_a_step_down_while_the_evening_shift_is_too_small():
    shifts = [
        Shift(day, 60 * a, 60 * b, people=people) for day in range(5) for a, b, people in ((6, 14, 2), (14, 22, 1))
    ]
    long_layup = with_steps(job("A", hours=(10, 4, 1)), "layup", people=2)
    result = assert_optimal(plant_of(long_layup, shifts=shifts, max_wait_days=0), 1)
    assert [(spell.start, spell.end) for spell in result.work] == [(at(6), at(14)), (at(30), at(32))]


def test_shares_a_tool_up_to_the_whole_of_it():
    # Seven parts, three to the one tool.
    jobs = [with_steps(job(f"J{n}", tools=["T"], part="P"), "cure", parts_per_tool=3) for n in range(7)]
    assert assert_optimal(plant_of(*jobs), 3).lower_bound == pytest.approx(3)


def test_groups_cures_by_the_lengths_that_they_allow():
    # B could go with either. With A, the loads last 3 and 6 h; with C, 2 and 6 h, at 1 an hour.
    ranges = {"A": (2, 3), "B": (3, 6), "C": (6, 6)}
    jobs = [with_steps(job(name, hours=(1, a, 1)), "cure", max_hours=b) for name, (a, b) in ranges.items()]
    assert_optimal(plant_of(*jobs, autoclaves=[autoclave(load_cost=0, cost_per_hour=1)]), 8)


def test_runs_programs_in_the_order_of_the_cheapest_changeovers():
    # Only P0, P3, P1, P2 has all its changeovers free.
    free = {("P0", "P3"), ("P3", "P1"), ("P1", "P2")}
    rows = [Changeover(f"P{a}", f"P{b}", 1, 0 if (f"P{a}", f"P{b}") in free else 2) for a in range(4) for b in range(4)]
    jobs = [job(name, program=name) for name in ("P1", "P2", "P3")]
    result = assert_optimal(plant_of(*jobs, autoclaves=[autoclave(last_program="P0")], changeovers=rows), 3)
    assert [load.program for load in result.loads] == ["P3", "P1", "P2"]


def test_the_bound_allows_for_a_clearance_between_whole_millimetres():
    # The three fit at 0, 1012.5 and 2025 mm, which the search, on whole millimetres, cannot find.
    plant = plant_of(*(job(name) for name in "ABC"), autoclaves=[autoclave("AC", 3025, 1000)], clearance_mm=12.5)
    assert plan(plant, iterations=100, workers=1).lower_bound <= 1


def test_the_bound_allows_for_a_cured_order_that_is_left_with_no_steps():
    plant = plant_of(job("A", hours=(1, 1, 48), next_step=30, due=at(0)))
    idle = Plan(plant, (), (), (), ())
    assert check(plant, idle) == []
    assert plan(plant, iterations=10, workers=1).lower_bound <= idle.cost


@pytest.mark.parametrize("others", [[], [job("B")]])
def test_plans_an_order_of_no_weight_where_that_costs_nothing(others):
    plant = plant_of(job("A", weight=0), *others, autoclaves=[autoclave(load_cost=len(others))])
    assert not assert_optimal(plant, len(others)).unplanned


def test_an_out_time_limit_is_not_rounded_below_its_minutes():
    assert_optimal(plant_of(job("A", hours=(8.2, 4, 1), max_out_time_h=8.2)), 1)


def test_an_order_released_after_the_horizon_is_told_so():
    [left] = plan(plant_of(job("A", release=at(0).replace(year=9999))), iterations=10, workers=1).unplanned
    assert (left.reason, left.detail.code) == ("horizon", "plan.released_too_late")

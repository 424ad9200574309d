from dataclasses import replace

import pytest
from hypothesis import given, settings

from autoclave_core.engine.model.plant import Shift
from autoclave_core.planning import plan
from autoclave_core.scenarios import candidate_changes, load_limits, run_scenarios
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of
from tests.support.shop import crew_of, with_cure
from tests.support.strategies import plants, shops


def pair(*size, vessel=None, rules=None, **tool):
    return plant_of(
        job("A", *size, **tool), job("B", *size, **tool), autoclaves=[autoclave(**vessel or {})], **rules or {}
    )


@pytest.mark.parametrize(
    ("limit", "plant"),
    [
        ("vacuum ports", pair(vacuum_ports=4, vessel={"vacuum_ports": 7})),
        ("thermocouples", pair(thermocouples=4, vessel={"thermocouples": 7})),
        ("weight", pair(weight_kg=400, vessel={"max_weight_kg": 700})),
        ("part limit", pair(rules={"max_parts_per_layer": 1})),
        ("area threshold", pair(rules={"max_area_share": 0.22})),
        ("no gap on the bed", pair(1970, 1990, rules={"clearance_mm": 100})),
        ("tools in use", pair(tools=["T"])),
        (
            "crew full",
            pair(
                rules={"shifts": crew_of(1), "availability": [period("autoclave", "AC", h, h + 4) for h in (2, 20)]},
                due=at(7),
            ),
        ),
    ],
)
def test_the_limit_that_closes_a_load_is_named_and_the_first_candidate_lifts_it(limit, plant):
    limits = load_limits(plan(plant, "paper"))
    assert limits.table()["limit", "waiting", "kept_out"].rows() == [(limit, 1, 1), ("nothing waiting", 0, 0)]
    lifted = candidate_changes(limits)[0].apply(plant)
    assert len(plan(lifted, "paper").loads) == 1


def test_work_of_another_program_or_not_yet_released_is_not_waiting():
    jobs = job("A", priority=1), job("B", program="P2"), job("C", release=at(100))
    plant = plant_of(*jobs, max_parts_per_layer=1, availability=[period("tool", "TA", 0, 7)])  # so A goes first
    limits = load_limits(plan(plant, "paper"))
    assert set(limits.table()["limit"]) == {"nothing waiting"}


def test_a_load_that_could_take_waiting_work_is_closed_by_no_limit():
    apart = plan(pair(rules={"max_parts_per_layer": 1}), "paper")
    assert load_limits(replace(apart, plant=pair())).closings[0].limit == "room for more"


def test_a_cure_that_does_not_bear_the_load_is_kept_out_by_its_length():
    plant = plant_of(with_cure(job("A"), max_hours=5), with_cure(job("B"), hours=6, max_hours=6))
    assert load_limits(plan(plant, "paper")).closings[0].limit == "load length"


@pytest.mark.parametrize(("holds", "limit"), [(2, "part limit"), (3, "room for more")])
def test_a_part_needs_no_room_where_it_can_share_a_tool_in_the_load(holds, limit):
    def shop(parts):
        return plant_of(*(with_cure(job(n, tools="T"), parts_per_tool=parts) for n in "ABC"), max_parts_per_layer=1)

    assert load_limits(replace(plan(shop(2), "paper"), plant=shop(holds))).closings[0].limit == limit


def test_one_more_person_is_suggested_for_the_full_shift_and_its_saving_measured():
    shifts = [Shift(day, *shift) for day in range(5) for shift in ((360, 840, "", 5), (840, 1320, "", 1))]
    jobs = (job(name, hours=(4, 2, 1), release=at(14), due=at(22)) for name in "AB")
    plant = plant_of(*jobs, shifts=shifts, late_cost_per_day=5)
    change = candidate_changes(load_limits(plan(plant, "paper")))[0]
    assert (change.description.code, change.description.values["start"]) == ("scenario.people_more_one", "14:00")
    results = run_scenarios(plant, [change], method="paper", processes=1, progress=False)
    assert results.table()["verdict", "late_orders"].row(1) == ("saves", 0)


def test_tools_that_make_orders_late_come_first():
    shared = [job(name, tools=["S"]) for name in "ABC"]
    late = [job(name, tools=["L"], program="P2", due=at(7), priority=1) for name in "DE"]
    tools = load_limits(plan(plant_of(*shared, *late), "paper")).table("tools")
    assert tools.rows() == [("L", 1, 1), ("S", 2, 0)]


@pytest.mark.parametrize(("days", "added"), [(range(5), Shift(5, 480, 960)), (range(7), Shift(0, 960, 0))])
def test_the_suggested_shift_goes_where_least_is_worked(days, added):
    limits = load_limits(plan(plant_of(job("A"), shifts=day_shifts(days=days)), "paper"))
    assert candidate_changes(limits)[0].apply(limits.plan.plant).shifts[-1] == added


@settings(max_examples=60)
@given(plants() | shops())
def test_every_load_has_a_limit_and_every_candidate_changes_the_plant(plant):
    planned = plan(plant, "paper")
    limits = load_limits(planned)
    assert sorted(limits.table()["load"]) == sorted(load.name for load in planned.loads)
    assert all(min(1, c.waiting) <= c.kept_out <= c.waiting for c in limits.closings)
    for change in candidate_changes(limits, most=20):
        assert change.reason
        assert change.apply(plant) != plant

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core.engine.model.changeovers import gaps_of
from autoclave_core.engine.scheduling.crews import crew_demand
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.feasibility import feasibility_of
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.resources import EXAMPLES
from autoclave_core.simulate import simulate_plant


@pytest.fixture(scope="module")
def example():
    return read_plant(EXAMPLES / "two_weeks")


@pytest.fixture(scope="module")
def shop():
    return read_plant(EXAMPLES / "crewed_shop")


def test_the_bundled_example_is_the_generators_output(example):
    assert example == simulate_plant()
    assert example.settings.simulated and not example.warnings


def test_the_crewed_shop_is_the_generators_output(shop):
    assert shop == simulate_plant(orders=450, crews=True)
    assert shop.settings.simulated and shop.settings.manual_planning_h and not shop.warnings


def test_the_crewed_shops_manual_plan_keeps_the_rules_and_meets_the_head_counts(shop):
    result = complete_manual_plan(shop)
    plan = result.plan
    assert result.ok and len(plan.unplanned) == 2
    assert {level.crew for level in crew_demand(plan) if level.demand == level.strength} == {"layup", "demould"}
    assert len({(placed.load, placed.tool) for placed in plan.placements}) < len(plan.placements)
    assert len({load.end - load.start for load in plan.loads if load.program == "EP180"}) > 1
    assert any(each.gap.listed for each in gaps_of(shop, plan.loads))
    assert all(autoclave.attended != "no" for autoclave in shop.autoclaves.values())


def test_the_example_has_the_hard_cases(example):
    cures = cures_of(example)
    assert any(not cure.opens for cure in cures) and any(cure.opens and not cure.first for cure in cures)
    assert any(len(cure.tools) > 1 for cure in cures)
    assert pl.read_csv(EXAMPLES / "two_weeks" / "orders.csv")["quantity"].max() > 1
    assert any(shift.start is None for shift in example.shifts)
    assert any(shift.start and shift.end < shift.start for shift in example.shifts)
    assert {p.kind for p in example.availability} == {p.kind for p in example.downtime} == {"autoclave", "tool"}
    assert any(place.tool for package in example.packages for place in package.places)


def test_all_but_two_of_the_examples_orders_can_be_planned(example):
    hopeless = [each.never[0] for each in feasibility_of(Timing(example), cures_of(example)) if each.never]
    assert sorted(hopeless) == ["out_time", "too_large"]


@settings(max_examples=15)
@given(
    st.integers(1, 250),
    st.none() | st.integers(3, 30),
    st.none() | st.integers(1, 7),
    st.integers(0, 1000),
    st.booleans(),
)
def test_any_plant_has_the_size_asked_for_and_a_manual_plan_that_keeps_the_rules(orders, days, autoclaves, seed, crews):
    plant = simulate_plant(orders=orders, days=days, autoclaves=autoclaves, seed=seed, crews=crews)
    assert len(plant.orders) == orders
    assert autoclaves in (None, len(plant.autoclaves))
    assert days in (None, (plant.settings.horizon_end - plant.settings.horizon_start).days - 2 * crews)
    assert not plant.manual_plan or complete_manual_plan(plant).ok


def test_it_scales_to_a_whole_site():
    plant = simulate_plant(orders=13_000, manual_plan=False)
    assert (len(plant.orders), len(plant.autoclaves), plant.manual_plan) == (13_000, 15, ())


def test_another_seed_gives_another_plant():
    assert simulate_plant(orders=40, seed=1) != simulate_plant(orders=40, seed=2)


@pytest.mark.parametrize("wrong", [{"orders": 0}, {"orders": 10**9}, {"days": 0}, {"autoclaves": 0}, {"seed": -1}])
def test_sizes_out_of_range_are_refused(wrong):
    with pytest.raises(InputError) as error:
        simulate_plant(**wrong)
    assert error.value.message.values["name"] in wrong

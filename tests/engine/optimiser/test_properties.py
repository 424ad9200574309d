"""Random plants with every column in play. `plan` raises if its plan breaks a rule."""

from dataclasses import replace
from itertools import pairwise
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core import check, plan
from autoclave_core.engine.optimiser import annealing
from autoclave_core.engine.scheduling.request import WarmStart
from autoclave_core.planning import budget, run_method
from tests.support.strategies import plants, shops


@settings(max_examples=200)
@given(plants(max_orders=25) | shops(max_orders=25), st.integers(1, 2))
def test_is_valid_and_between_the_bound_and_the_paper(plant, workers):
    result = plan(plant, iterations=600, workers=workers)
    assert check(plant, result) == []
    assert result.lower_bound - 1e-6 <= result.cost <= plan(plant, "paper").cost + 1e-6


@settings(max_examples=120)
@given(plants(max_orders=40, max_days=20) | shops(max_orders=40, max_days=20))
def test_windows_join_into_a_valid_plan_whose_cost_the_search_knew(plant):
    with patch.object(annealing, "CURES_PER_WINDOW", 2):
        result = plan(plant, iterations=2000, workers=3)
    assert check(plant, result) == []
    costs = [point.cost for point in result.history]
    assert all(later <= earlier + 1e-6 for earlier, later in pairwise(costs))


@settings(max_examples=60)
@given(plants(max_orders=25) | shops(max_orders=25), st.randoms())
def test_keeps_pinned_loads_and_never_worsens_an_earlier_plan(plant, rng):
    old = plan(plant, "paper")
    pinned = frozenset(load.name for load in old.loads if rng.random() < 0.4)
    new = run_method(plant, "optimise", budget(iterations=400, workers=1), WarmStart(old, pinned))
    assert new.cost <= old.cost + 1e-6
    assert {load for load in new.loads if load.name in pinned} == {load for load in old.loads if load.name in pinned}
    assert {p for p in new.placements if p.load in pinned} == {p for p in old.placements if p.load in pinned}


@settings(max_examples=25)
@given(plants())
def test_the_currency_makes_no_difference(plant):
    costs = {name: 1024 * getattr(plant.settings, name) for name in ("late_cost_per_day", "unplanned_cost")}
    autoclaves = {name: replace(a, load_cost=1024 * a.load_cost) for name, a in plant.autoclaves.items()}
    dearer = replace(plant, autoclaves=autoclaves, settings=replace(plant.settings, **costs))
    cost = plan(plant, iterations=300, workers=1).cost
    assert plan(dearer, iterations=300, workers=1).cost == pytest.approx(1024 * cost)

"""What holds for any plant."""

from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plant import Period
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.planning import plan
from autoclave_core.replanning import move_order, replan, roll_forward
from autoclave_core.study.explain import explain
from tests.replanning.plans import QUICK, contents
from tests.support.strategies import plants

METHODS = st.sampled_from(["paper", "optimise"])


def moments(old):
    """The edges of steps, and the minutes beside them, are where mistakes hide."""
    start, end = old.plant.settings.horizon_start, old.plant.settings.horizon_end
    edges = [start, *(edge for step in old.steps for edge in (step.start, step.end))]
    near = sorted({edge + timedelta(minutes=offset) for edge in edges for offset in (-1, 0, 1)})
    return st.sampled_from([moment for moment in near if start <= moment < end])


def pins(old):
    return st.lists(st.sampled_from([load.name for load in old.loads]), max_size=2) if old.loads else st.just([])


def assert_kept(old, new, freeze, pinned):
    kept = [load.name for load in old.loads if load.start < freeze or load.name in pinned]
    assert contents(new, *kept) == contents(old, *kept)
    warned = {row.order for row in new.unplanned if f"WARNING: order {row.order} " in "".join(new.notes)}
    before = [{s for s in each.steps if s.start < freeze and s.order not in warned} for each in (old, new)]
    assert before[0] == before[1]


@given(plants(), METHODS, st.data())
@settings(max_examples=60)
def test_replanning_twice_keeps_what_is_kept_and_never_raises_the_cost(plant, method, data):
    old = plan(plant, "paper")
    freeze, pinned = data.draw(moments(old)), data.draw(pins(old))
    for _ in range(2):
        new = replan(plant, old, freeze_until=freeze, pin=pinned, method=method, **QUICK)
        assert check(plant, new) == []
        assert_kept(old, new, freeze, pinned)
        assert new.cost <= old.cost + 1e-9
        assert len({(p.order, p.step) for p in new.placements}) == len(new.placements)
        old = new


@given(plants(), METHODS, st.data())
@settings(max_examples=60)
def test_new_data_gives_a_valid_plan_or_names_what_it_contradicts(plant, method, data):
    known = {name: order for name, order in plant.orders.items() if order.next_step or data.draw(st.integers(0, 3))}
    old = plan(replace(plant, orders=known), "paper")
    freeze, pinned, broken_at = data.draw(moments(old)), data.draw(pins(old)), data.draw(moments(old))
    kind = data.draw(st.sampled_from(["autoclave", "tool"] if plant.tools else ["autoclave"]))
    name = data.draw(st.sampled_from(list(plant.tools if kind == "tool" else plant.autoclaves)))
    plant = replace(plant, downtime=(*plant.downtime, Period(kind, name, broken_at, broken_at + timedelta(hours=9))))
    try:
        new = replan(plant, old, freeze_until=freeze, pin=pinned, method=method, **QUICK)
    except InputError as refusal:
        assert {violation.rule for violation in check(plant, old)} - {"accounted"}
        assert "Ways to mend it" in str(refusal)
    else:
        assert check(plant, new) == []
        assert_kept(old, new, freeze, pinned)


@given(plants(), st.data())
@settings(max_examples=60)
def test_the_rest_of_a_plan_is_valid_in_the_rolled_plant(plant, data):
    old = plan(plant, "paper")
    moment = data.draw(moments(old))
    later = {load.name for load in old.loads if load.start >= moment}
    rest = replace(
        old,
        loads=tuple(load for load in old.loads if load.name in later),
        placements=tuple(p for p in old.placements if p.load in later),
        steps=tuple(step for step in old.steps if step.start >= moment),
    )
    assert check(roll_forward(old, moment), rest) == []


@given(plants())
@settings(max_examples=40)
def test_an_order_moves_into_just_those_loads_that_have_nothing_against_it(plant):
    first = plan(plant, "paper")
    for order in plant.orders:
        for verdict in explain(first, order).verdicts:
            if verdict.obstacles:
                with pytest.raises(InvalidPlanError):
                    move_order(first, order, verdict.load.name, verdict.step)
            else:
                moved = move_order(first, order, verdict.load.name, verdict.step)
                assert moved.cost == pytest.approx(first.cost + verdict.cost_change)

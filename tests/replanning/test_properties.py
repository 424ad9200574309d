"""What holds for any plant, with or without crews, shared tools and changeovers. A failure names its seed."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plant import Absence, Actual, Period
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.explaining.explain import explain
from autoclave_core.planning import plan
from autoclave_core.replanning import (
    changes,
    loads_that_take,
    move_load,
    move_order,
    move_to_new_load,
    replan,
    roll_forward,
    swap_orders,
    take_out,
)
from autoclave_core.replanning.past import with_steps, without_history
from tests.replanning.plans import QUICK, contents, lived
from tests.support.strategies import random_shop

SEEDS, METHODS = st.integers(0, 2**32), pytest.mark.parametrize("method", ["paper", "optimise"])
MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)


def some_moment(rng, old):
    """The edges of steps, and the minutes beside them, are where mistakes hide."""
    start, end = old.plant.settings.horizon_start, old.plant.settings.horizon_end
    edges = [start, *(edge for step in old.steps for edge in (step.start, step.end))]
    near = sorted({edge + offset * MINUTE for edge in edges for offset in (-1, 0, 1)})
    return rng.choice([moment for moment in near if start <= moment < end])


def some_pins(rng, old):
    return rng.sample(list(old.load_by_name), min(rng.randint(0, 2), len(old.loads)))


def assert_kept(old, new, freeze, pinned):
    kept = [load.name for load in old.loads if load.start < freeze or load.name in pinned]
    assert contents(new, *kept) == contents(old, *kept)
    begun = [with_steps(each, (s for s in each.steps if s.start < freeze)) for each in (old, new)]
    assert (set(begun[0].steps), set(begun[0].work)) == (set(begun[1].steps), set(begun[1].work))


@METHODS
@given(seed=SEEDS)
@settings(max_examples=50)
def test_replanning_twice_keeps_what_is_kept_and_never_raises_the_cost(method, seed):
    plant = random_shop(rng := Random(seed))
    old = plan(plant, "paper")
    freeze, pinned = some_moment(rng, old), some_pins(rng, old)
    for _ in range(2):
        new = replan(plant, old, freeze_until=freeze, pin=pinned, method=method, **QUICK)
        assert check(plant, new) == []
        assert_kept(old, new, freeze, pinned)
        assert new.cost <= old.cost + 1e-9
        assert (new.lower_bound or 0) <= new.cost + 1e-6
        old = new


@METHODS
@given(seed=SEEDS)
@settings(max_examples=50)
def test_new_data_gives_a_valid_plan_unless_it_contradicts_a_pin(method, seed):
    plant = random_shop(rng := Random(seed))
    known = {name: order for name, order in plant.orders.items() if order.next_step or rng.randrange(4)}
    old = plan(replace(plant, orders=known), "paper")
    freeze, pinned, start = some_moment(rng, old), some_pins(rng, old), some_moment(rng, old)
    kind = rng.choice(["autoclave", "tool", "crew"] if plant.crews else ["autoclave", "tool"])
    name, end = rng.choice(list(getattr(plant, f"{kind}s"))), start + rng.choice((1, 9, 60)) * HOUR
    if kind == "crew":
        plant = replace(plant, absences=(*plant.absences, Absence(name, start, end)))
    else:
        plant = replace(plant, downtime=(*plant.downtime, Period(kind, name, start, end)))
    try:
        new = replan(plant, old, freeze_until=freeze, pin=pinned, method=method, **QUICK)
    except InputError as refusal:
        assert {violation.rule for violation in check(plant, old)} - {"accounted"}
        assert refusal.message.code == "replan.contradicted"
        assert pinned
        assert check(plant, replan(plant, old, freeze_until=freeze, method=method, **QUICK)) == []
    else:
        assert check(plant, new) == []
        assert (new.lower_bound or 0) <= new.cost + 1e-6
        assert contents(new, *pinned) == contents(old, *pinned)
        if not any(note.code.startswith("replan.frozen_") and note.code != "replan.frozen_until" for note in new.notes):
            assert_kept(old, new, freeze, pinned)


@given(seed=SEEDS)
@settings(max_examples=60)
def test_the_rest_of_a_plan_is_valid_in_the_rolled_plant(seed):
    rng = Random(seed)
    old = plan(random_shop(rng), "paper")
    rolled = roll_forward(old, some_moment(rng, old))
    assert check(rolled, without_history(old, rolled)) == []


@METHODS
@given(seed=SEEDS)
@settings(max_examples=50)
def test_a_plan_followed_until_a_moment_and_the_replan_of_the_rolled_plant_are_one_valid_plan(method, seed):
    plant = random_shop(rng := Random(seed))
    old = plan(plant, "paper")
    rolled = roll_forward(old, some_moment(rng, old))
    new = replan(rolled, old, method=method, **QUICK)
    # A part that waits at the roll starts with a clean record, so its two days cannot be judged together.
    alone = {name for name, order in plant.orders.items() if order.next_step and not order.tool}
    alone |= {row.order for row in (*old.unplanned, *new.unplanned)}
    alone |= (
        plant.orders.keys() - {step.order for step in old.steps} - {n for n, o in plant.orders.items() if not o.tool}
    )
    assert [each for each in check(plant, lived(old, new)) if each.order not in alone] == []


@METHODS
@given(seed=SEEDS)
@settings(max_examples=50)
def test_whatever_the_actuals_no_cure_is_lost_and_the_rolled_plant_can_be_replanned(method, seed):
    plant = random_shop(rng := Random(seed))
    old = plan(plant, "paper")
    moment, actuals, missed = some_moment(rng, old), [], set()
    for load in (load for load in old.loads if load.start < moment):
        outcome, placements = rng.choice(("ran", "not_run", "left_out", "scrapped", None)), old.contents[load.name]
        start = rng.choice((None, some_moment(rng, old))) if outcome == "ran" else None
        concerned = {"not_run": placements, "ran": (), None: ()}.get(outcome, [rng.choice(placements)])
        missed |= {(p.order, p.step) for p in concerned}
        order = concerned[0].order if outcome in ("left_out", "scrapped") else None
        actuals += [Actual(load.name, outcome, start if start and start < moment else None, order)] * bool(outcome)
    try:
        rolled = roll_forward(old, moment, actuals=actuals)
    except InputError as refusal:
        assert refusal.message.code == "morning.two_at_once"
        return
    new = replan(rolled, old, freeze_until=moment + 24 * HOUR, method=method, **QUICK)
    assert missed <= new.placement_of.keys() | {(row.order, row.step) for row in new.unplanned}
    assert changes(old, new).old.cures_unplanned <= len(old.unplanned)


@given(seed=SEEDS)
@settings(max_examples=40)
def test_an_order_moves_into_just_those_loads_that_have_nothing_against_it(seed):
    first = plan(random_shop(Random(seed)), "paper")
    for order in first.plant.orders:
        explanation = explain(first, order)
        for verdict in explanation.verdicts:
            if verdict.obstacles:
                assert verdict.load.name not in loads_that_take(first, order, verdict.step)
                with pytest.raises(InvalidPlanError):
                    move_order(first, order, verdict.load.name, verdict.step)
            else:
                moved = move_order(first, order, verdict.load.name, verdict.step)
                assert moved.cost == pytest.approx(first.cost + verdict.cost_change)
        for remedy in explanation.remedies:
            assert remedy.apply() != (first if remedy.kind == "edit" else first.plant)


@given(seed=SEEDS)
@settings(max_examples=60)
def test_an_edit_keeps_the_frozen_part_and_is_refused_before_the_checker_has_to(seed):
    plant = random_shop(rng := Random(seed))
    old = plan(plant, "paper")
    freeze = rng.choice((plant.settings.horizon_start, some_moment(rng, old)))
    now = old = replace(old, frozen_until=freeze)
    for _ in range(12 * bool(old.loads)):
        cure, load, autoclave = rng.choice(old.placements), rng.choice(old.loads), rng.choice(list(plant.autoclaves))
        start = load.start + rng.choice((-10, -1, 0, 0.5, 5, 24)) * HOUR
        edit, *arguments = rng.choice(
            [
                (move_order, cure.order, load.name, cure.step),
                (move_to_new_load, cure.order, autoclave, start, cure.step),
                (take_out, cure.order, cure.step),
                (swap_orders, cure.order, rng.choice(old.placements).order),
                (move_load, load.name, start, rng.choice((None, autoclave))),
            ]
        )
        with suppress(InputError):
            try:
                now = edit(now, *arguments)
            except InvalidPlanError as refusal:
                assert refusal.violations[0].message.code.startswith("replan.")
        assert check(plant, now) == []
        assert_kept(old, now, freeze, ())

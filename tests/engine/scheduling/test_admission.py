"""The admission test, the edits and the checker give one answer to "may this cure go in this load?"."""

from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core import InvalidPlanError, check, move_order, plan
from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.plan import Placement
from autoclave_core.engine.model.plant import Changeover
from autoclave_core.engine.scheduling.booking import timed_steps
from autoclave_core.engine.scheduling.crews import Spells
from autoclave_core.explaining.bottlenecks import FROZEN, NO_LIMIT, OTHER_WORK, load_limits
from autoclave_core.replanning import loads_that_take
from autoclave_core.replanning.editing.cure_move import CureMove
from autoclave_core.replanning.editing.editor import PlanEditor
from tests.replanning.plans import broken, plan_of, with_cure
from tests.support.builders import at, job, plant_of
from tests.support.strategies import random_shop

SEEDS = st.integers(0, 2**32)
# These tests put a tool down anywhere on the bed, and so leave its layer's rules to the tests of layouts.
LAYOUT_RULES = {"layout", "height", "area", "count"}


def forced_in(move, load, admission, tool):
    """Return the plan with the cure in this load, at the times of its admission test, whatever that test says."""
    rest = move.editor.plan()
    cure = admission.cure
    own = Spells.single(admission.load.start, admission.load.start + admission.load.minutes)
    work = [*zip(cure.other_steps, admission.times.work, strict=True), (cure.step, own)]
    steps, spells = timed_steps(move.editor.timing, [(cure.order.name, step, times) for step, times in work])
    return replace(
        rest,
        placements=(*rest.placements, Placement(load.name, *cure.key, tool, 1, 0, 0, False)),
        steps=(*rest.steps, *steps),
        work=(*rest.work, *spells),
        unplanned=tuple(row for row in rest.unplanned if row.order != cure.order.name),
    )


def simple_moves(made):
    """Yield each order's only cure with each other load, where moving it leaves all loads' lengths and order alone."""
    for cure in PlanEditor.of(made).timing.cures():
        if not (cure.first and cure.last) or cure.under_way or cure.together:
            continue
        move = CureMove(made, cure)
        if move.editor.loads != made.load_by_name:
            continue
        for load in made.loads:
            admission = move.admission(load)
            keeps_length = to_moment(admission.load.start + admission.load.minutes) == load.end
            has_times = admission.times.begins > -NEVER // 2 and admission.times.finishes < NEVER
            if load != move.load and keeps_length and has_times:
                yield move, load, admission


@given(seed=SEEDS)
@settings(max_examples=150)
def test_the_checker_finds_a_fault_just_where_the_admission_test_finds_an_obstacle(seed):
    made = plan(random_shop(Random(seed), max_orders=20), "paper")
    for move, load, admission in simple_moves(made):
        for tool in move.lifted.tools:
            obstacles = {obstacle.rule for obstacle in admission.obstacles(tool)}
            faults = {violation.rule for violation in check(made.plant, forced_in(move, load, admission, tool))}
            if faults - LAYOUT_RULES:
                assert obstacles
            if obstacles - LAYOUT_RULES:
                assert faults - LAYOUT_RULES


@given(seed=SEEDS)
@settings(max_examples=100)
def test_an_edit_succeeds_just_where_the_admission_test_and_a_layout_allow_it(seed):
    made = plan(random_shop(Random(seed), max_orders=20), "paper")
    for move, load, admission in simple_moves(made):
        is_admitted = any(not any(admission.obstacles(tool)) for tool in move.lifted.tools)
        try:
            moved = move_order(made, move.cure.order.name, load.name)
        except InvalidPlanError as refusal:
            assert refusal.violations[0].message.code == "replan.cannot_move"
            assert not is_admitted or LAYOUT_RULES & {violation.rule for violation in refusal.violations}
        else:
            assert is_admitted
            assert check(made.plant, moved) == []


@given(seed=SEEDS)
@settings(max_examples=100)
def test_a_load_with_room_for_more_takes_an_order(seed):
    rng = Random(seed)
    made = plan(random_shop(rng, max_orders=20), "paper")
    if made.loads and rng.random() < 0.3:
        made = replace(made, frozen_until=rng.choice(made.loads).end)
    roomy = {closing.load for closing in load_limits(made).closings if closing.limit == NO_LIMIT}
    with_cures = {row.order for row in (*made.placements, *made.unplanned)}
    assert roomy <= {load for order in with_cures for load in loads_that_take(made, order)}


def limit_of(made, load):
    return next(closing.limit for closing in load_limits(made).closings if closing.load == load)


def test_a_load_that_cannot_grow_for_the_next_one_has_no_room_for_a_longer_cure():
    short = with_cure(job("A"), max_hours=8)
    long = with_cure(job("B", hours=(2, 6, 1)), max_hours=8)
    plant = plant_of(short, long, job("C", program="P2"), changeovers=[Changeover("P1", "P2", 1)])
    made = plan_of(plant, L1=(10, "A"), L2=(15, "C"), L3=(30, "B"))
    assert broken(move_order, made, "B", "L1")[0] == ["changeover"]
    assert limit_of(made, "L1") == OTHER_WORK


@pytest.mark.parametrize(("freeze", "limit"), [(None, NO_LIMIT), (at(11), FROZEN)])
def test_a_frozen_load_has_no_room(freeze, limit):
    made = plan_of(plant_of(job("A"), job("B")), L1=(10, "A"), L2=(30, "B"))
    assert limit_of(replace(made, frozen_until=freeze), "L1") == limit

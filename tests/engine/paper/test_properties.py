from collections import Counter
from dataclasses import replace
from itertools import count

from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.paper import plan_by_paper, run_paper
from autoclave_core.engine.scheduling.booking import assemble
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.feasibility import feasibility_of
from autoclave_core.engine.scheduling.request import WarmStart
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing
from tests.support.builders import job, orders_by_load, package, plant_of
from tests.support.strategies import plants, shops


def run(plant, **options):
    timing, cures = Timing(plant), cures_of(plant)
    return timing, cures, run_paper(timing, cures, feasibility_of(timing, cures), **options)


@settings(max_examples=300)
@given(plants(max_orders=14) | shops(max_orders=14))
def test_every_plan_is_valid_and_has_each_cure_once(plant):
    plan = plan_by_paper(plant)
    assert check(plant, plan) == []
    owed = [
        (name, s.number) for name, order in plant.orders.items() for s in plant.steps_left(order) if s.kind == "cure"
    ]
    assert Counter((row.order, row.step) for row in (*plan.placements, *plan.unplanned)) == Counter(owed)
    assert all(row.reason and row.detail.endswith(".") for row in plan.unplanned)


@settings(max_examples=200)
@given(plants())
def test_no_further_load_could_take_an_unplanned_cure(plant):
    timing, cures, result = run(plant)
    calendar, ready, tool_of = ResourceCalendar(timing, result.bookings), {}, {}
    for booking in result.bookings:
        for assignment in booking.assignments:
            ready[assignment.cure.index + 1] = booking.times(timing, assignment).finishes + timing.transfer
            tool_of[assignment.cure.index] = assignment.tool
    for cure, feasible in zip(cures, feasibility_of(timing, cures), strict=True):
        # Where the part stays on its tool, the method rightly refuses tools that the next cure cannot use.
        if cure.closes and cure.index not in tool_of and (cure.first or cure.index - 1 in tool_of):
            since = timing.ready(cure.order) if cure.first else ready[cure.index]
            fits = [fit for fit in feasible.fits if cure.opens or fit[0] == tool_of[cure.index - 1]]
            assert all(calendar.first_start(cure, tool, autoclave, since) >= NEVER for tool, autoclave in fits)


@given(plants(max_orders=40) | shops(max_orders=40))
def test_the_log_tells_what_was_booked_and_changes_nothing(plant):
    plan = plan_by_paper(plant)
    booked = Counter((d.load, d.order) for d in plan.decisions if d.action == "booked")
    assert booked == Counter((p.load, p.order) for p in plan.placements)
    timing, cures, quiet = run(plant, keep_log=False)
    assert assemble(timing, cures, quiet.bookings, quiet.why) == plan


@given(plants(), st.integers(0, 3))
def test_giving_up_early_leaves_a_valid_plan(plant, rounds):
    asked = count()
    timing, cures, result = run(plant, give_up=lambda: next(asked) >= rounds)
    assert len(result.bookings) <= rounds
    assert check(plant, assemble(timing, cures, result.bookings, result.why)) == []


@settings(max_examples=200)
@given(plants(), st.randoms())
def test_pinned_loads_stay_as_they_are_when_priorities_change(plant, rng):
    old = plan_by_paper(plant)
    pinned = frozenset(load.name for load in old.loads if rng.random() < 0.4)
    orders = {name: replace(order, priority=rng.randint(1, 3), due=None) for name, order in plant.orders.items()}
    changed = replace(plant, orders=orders)
    new = plan_by_paper(changed, WarmStart(old, pinned))
    assert check(changed, new) == []
    assert {load for load in old.loads if load.name in pinned} <= set(new.loads)
    assert {p for p in old.placements if p.load in pinned} == {p for p in new.placements if p.load in pinned}


def test_a_promised_cure_goes_ahead_of_packages_and_priorities():
    plant = plant_of(job("A", priority=1), job("B", program="P2"), packages=[package("F", "A")], horizon_h=8)
    old = plan_by_paper(plant)
    assert orders_by_load(old) == [{"A"}]
    assert orders_by_load(plan_by_paper(plant, WarmStart(old, promised=frozenset({("B", 20)})))) == [{"B"}]


def test_packaged_holds_only_the_members_that_were_loaded_together():
    jobs = job("A", 2000, 2000), job("B"), job("C", 3000, 2000, priority=5), job("D")
    _, cures, result = run(plant_of(*jobs, packages=[package("F", "A", "B", "C")]))
    assert [{cures[index].order.name for index in group} for group in result.packaged] == [{"A", "B"}]

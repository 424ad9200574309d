from dataclasses import replace

import pytest

from autoclave_core import InputError, check, promise_date
from tests.replanning.plans import QUICK, plan_of
from tests.support.builders import at, job, plant_of

# A part takes 2 + 4 + 1 h. B's load runs from 3 to 7, so a new A cannot be cured first without delaying it.
PLANT = plant_of(job("A", due=at(160)), job("B", program="P2", due=at(9)))
PLAN = plan_of(PLANT, L1=(3, "B"), L2=(100, "A"))


def test_the_earliest_date_and_whom_it_delays():
    promise = promise_date(PLAN, "A", **QUICK)
    assert promise.earliest == at(7)
    assert [(delay.order, delay.new_finish, delay.late) for delay in promise.delayed] == [("B", at(11), True)]
    assert promise.table()["order"].to_list() == ["B"]
    assert check(promise.plan.plant, promise.plan) == []
    assert promise.plan.plant.settings == PLANT.settings
    assert list(PLANT.orders) == ["A", "B"]


def test_the_reliable_date_allows_for_most_overruns_but_not_the_worst():
    # At worst the layup and the cure take 20% longer, which is 1.2 h.
    assert at(7.7) < promise_date(PLAN, "A", **QUICK).reliable < at(8.2)


@pytest.mark.parametrize("kept", [{"freeze_until": at(4)}, {"pin": ["L1"]}])
def test_frozen_and_pinned_work_does_not_give_way(kept):
    promise = promise_date(PLAN, "A", **kept, **QUICK)
    assert (promise.earliest, promise.delayed) == (at(12), ())


def test_pieces_take_turns_on_their_one_tool():
    promise = promise_date(replace(PLAN, frozen_until=at(20)), "A", 3, **QUICK)
    assert (promise.earliest, promise.orders) == (at(41), ("NEW1/1", "NEW1/2", "NEW1/3"))


def test_an_order_that_does_not_fit_the_horizon_gets_no_date():
    promise = promise_date(PLAN, "A", freeze_until=at(165), **QUICK)
    assert (promise.earliest, promise.reliable, promise.summary.code) == (None, None, "study.promise_none")


def test_an_unknown_part_is_refused():
    with pytest.raises(InputError):
        promise_date(PLAN, "Z")


@pytest.mark.parametrize(("due", "delayed"), [(100, []), (11, ["B"])])
def test_a_short_delay_is_listed_only_if_it_makes_the_order_late(due, delayed):
    other = job("B", program="P2", due=at(due), release=at(3))
    plant = plant_of(job("A", due=at(160)), other, changeover_h=0.5, max_wait_days=0)
    promise = promise_date(plan_of(plant, L1=(6, "B"), L2=(100, "A")), "A", **QUICK)
    assert promise.earliest == at(7)
    assert [delay.order for delay in promise.delayed] == delayed

"""Actuals as a plant has them: exceptions to the plan, or a run log."""

import pytest

from autoclave_core import Actual, plan_morning, roll_forward
from autoclave_core.mornings import reconcile
from tests.replanning.plans import plan_of, refusal
from tests.support.builders import at, job, plant_of

# Each order is laid up for 2 hours, cured for 4 and demoulded for 1.
DAY = plan_of(plant_of(job("A"), job("B"), job("C"), job("D")), L1=(4, "A B"), L2=(10, "C"), L3=(40, "D"))


def log(run, start, end, orders, outcome="ran"):
    return [Actual(run, outcome, at(start), order, autoclave="AC", end=at(end)) for order in orders]


def next_steps(plant):
    return {name: order.next_step for name, order in plant.orders.items()}


def codes(today):
    return {finding.detail.code for finding in today.reconciliation.findings if finding.is_warning}


def test_a_real_end_delays_the_demould():
    today = reconcile(DAY, now=at(18), actuals=[Actual("L2", "ran", end=at(19))])
    assert (today.plant.orders["C"].next_step, today.plant.running_loads[0].end) == (30, at(19))


def test_runs_with_the_plants_own_numbers_find_their_loads():
    today = reconcile(DAY, now=at(24), actuals=[*log("71", 5, 9, "AB"), *log("72", 12, 16, "C")])
    assert [(load.name, load.start) for load in today.ran.loads] == [("L1", at(5)), ("L2", at(12))]
    assert (next_steps(today.plant), codes(today)) == ({"D": None}, set())


@pytest.mark.parametrize(
    ("actuals", "left"),
    [
        (log("71", 4, 8, "AB"), {"C": 20, "D": None}),
        ([*log("71", 4, 8, "A"), *log("72", 10, 14, "C")], {"B": 20, "D": None}),
        ([*log("71", 4, 8, "A"), *log("72", 10, 14, "BC")], {"D": None}),
        ([*log("71", 4, 5, "AB", "aborted"), *log("72", 10, 14, "C")], {"A": 20, "B": 20, "D": None}),
        ([*log("71", 4, 5, "AB", "aborted"), *log("72", 6, 10, "AB"), *log("73", 10, 14, "C")], {"D": None}),
        ([*log("71", 4, 8, "A", "scrapped"), *log("71", 4, 8, "B"), *log("72", 16, 20, "AC")], {"A": 30, "D": None}),
        ([Actual("L1", "aborted")], {"A": 20, "B": 20, "D": None}),
        ([Actual("L2", "ran", order="D")], {"D": 30}),
        ([Actual("L3", "ran", at(16))], {"D": 30}),
        ([Actual("L1", "not_run"), Actual("L1", "scrapped", order="A")], {"A": None, "B": 20, "D": None}),
        ([Actual("L1", "left_out", order="B"), *log("extra", 16, 20, "B")], {"D": None}),
    ],
)
def test_what_is_left_after_a_day(actuals, left):
    assert next_steps(roll_forward(DAY, at(24), actuals=actuals)) == left


def test_a_late_load_delays_the_next_one():
    today = reconcile(DAY, now=at(24), actuals=[Actual("L1", "ran", at(7))])
    assert ([load.start for load in today.ran.loads], codes(today)) == ([at(7), at(11)], {"morning.delayed"})


@pytest.mark.parametrize(
    "actuals",
    [[Actual("L2", "ran", at(5))], [Actual("L1", "ran", at(7)), Actual("L2", "ran", at(10))]],
)
def test_two_loads_at_once_are_refused_by_name(actuals):
    told = refusal(roll_forward, DAY, at(24), actuals=actuals)["morning.two_at_once"]
    assert (told["first"], told["second"]) == ("L1", "L2")


def test_no_feed_is_said_and_all_as_planned_is_not():
    assert codes(reconcile(DAY, now=at(24))) == {"morning.no_actuals"}
    assert codes(reconcile(DAY, now=at(24), actuals=[])) == set()


def test_yesterdays_actuals_change_nothing_and_are_said_to_be_old():
    actuals = [Actual("L1", "scrapped", order="A"), Actual("L2", "not_run")]
    first = plan_morning(DAY, now=at(24), actuals=actuals, method="paper")
    second = reconcile(first.plan, now=at(48), actuals=actuals)
    assert (next_steps(second.plant), codes(second)) == ({}, {"morning.stale_actuals"})


@pytest.mark.parametrize(
    ("news", "left"),
    [
        ([Actual("L2", "scrapped", order="C")], None),
        ([Actual("L2", "aborted")], 20),
        (log("72", 10, 11, "C", "aborted"), 20),
        ([Actual("L2", "ran", end=at(21))], 30),
    ],
)
def test_news_of_a_load_that_was_running_may_come_a_morning_later(news, left):
    first = plan_morning(DAY, now=at(12), actuals=[], freeze_until=at(48), method="paper")
    assert next_steps(roll_forward(first.plan, at(20), actuals=news)) == {"C": left, "D": None}


def test_a_finished_order_is_made_again_if_its_scrap_comes_late():
    first = plan_morning(DAY, now=at(24), actuals=[], method="paper")
    rolled = roll_forward(first.plan, at(25), actuals=[Actual("L1", "scrapped", order="B")])
    assert (rolled.orders["B"].next_step, rolled.made_orders) == (None, ("A", "C"))


def test_a_log_that_catches_up_cures_nothing_twice():
    first = plan_morning(DAY, now=at(24), actuals=log("71", 4, 8, "AB"), method="paper")
    both = [*log("71", 4, 8, "AB"), *log("72", 10, 14, "C")]
    assert (
        first.plan.plant.orders["C"].next_step,
        next_steps(roll_forward(first.plan, at(24), actuals=both))["C"],
    ) == (20, 30)


def test_a_spoilt_part_with_no_load_is_scrapped_once():
    spoilt = plant_of(job("A", max_out_time_h=5, next_step=20, tool="TA", laid_up=at(-9)))
    scrap = [Actual("-", "scrapped", order="A")]
    first = plan_morning(plan_of(spoilt), now=at(1), actuals=scrap, method="paper")
    assert [step.step for step in first.plan.steps] == [10, 20, 30]
    assert next_steps(roll_forward(first.plan, at(2), actuals=scrap)) == {"A": 20}

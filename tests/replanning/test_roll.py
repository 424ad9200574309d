import pytest

from autoclave_core.errors import InputError
from autoclave_core.replanning import roll_forward
from tests.replanning.plans import plan_of
from tests.support.builders import at, job, period, plant_of, route

# Layup 7 to 9, cure 10 to 14, demould 15 to 17, trim 18 to 21.
TRIMMED = job("A", steps=route(("layup", 2), ("cure", 4, "P1", ("TA",)), ("demould", 2), ("other", 3)))
PLAN = plan_of(plant_of(TRIMMED, transfer_h=1, changeover_h=2), L1=(10, "A"))


@pytest.mark.parametrize(
    ("hour", "next_step", "tool", "laid_up", "release", "down"),
    [
        (7, None, None, None, None, []),
        (8, 20, "TA", at(7), at(10), []),
        (10, 20, "TA", at(7), None, []),
        (11, 30, "TA", None, at(15), [period("autoclave", "AC", 10, 16)]),
        (15, 30, "TA", None, None, [period("autoclave", "AC", 10, 16)]),
        (16, 40, None, None, at(18), [period("tool", "TA", 15, 17)]),
        (17, 40, None, None, at(18), []),
    ],
)
def test_an_order_is_rolled_to_where_the_plan_has_it(hour, next_step, tool, laid_up, release, down):
    rolled = roll_forward(PLAN, at(hour))
    order = rolled.orders["A"]
    assert (order.next_step, order.tool, order.laid_up, order.release) == (next_step, tool, laid_up, release)
    assert list(rolled.downtime) == down
    assert (rolled.settings.horizon_start, rolled.settings.horizon_end) == (at(hour), at(168))


def test_an_order_in_its_last_step_is_gone():
    assert roll_forward(PLAN, "2027-03-01 19:00").orders == {}


def test_the_out_time_clock_starts_again_after_a_cure():
    bonded = job("X", steps=route(("layup", 2), ("cure", 4, "P1", ("TX",)), ("layup", 2), ("cure", 4, "P1", ("TX",))))
    order = roll_forward(plan_of(plant_of(bonded), L1=(2, "X:20"), L2=(30, "X:40")), at(29)).orders["X"]
    assert (order.next_step, order.tool, order.laid_up) == (40, "TX", at(28))


def test_past_downtime_goes_but_past_availability_stays():
    # With its last row of availability gone, the tool would be available for ever.
    calendar = {"downtime": [period("autoclave", "AC", 0, 5)], "availability": [period("tool", "TA", 0, 20)]}
    rolled = roll_forward(plan_of(plant_of(job("A"), **calendar), L1=(10, "A")), at(48))
    assert (rolled.downtime, list(rolled.availability)) == ((), calendar["availability"])


def test_the_horizon_can_be_given_a_new_end_and_gets_one_when_it_is_reached():
    assert roll_forward(PLAN, at(24), horizon_end=at(200)).settings.horizon_end == at(200)
    assert roll_forward(PLAN, at(168)).settings.horizon_end == at(336)


def test_times_out_of_order_are_refused():
    with pytest.raises(InputError, match="Cannot roll back"):
        roll_forward(PLAN, at(-1))
    with pytest.raises(InputError, match="an end after its start"):
        roll_forward(PLAN, at(24), horizon_end=at(24))

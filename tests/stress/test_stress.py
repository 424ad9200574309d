from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from autoclave_core.engine.model.clock import to_minute
from autoclave_core.engine.model.plant import Changeover, ManualEntry
from autoclave_core.errors import InputError
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.planning import plan
from autoclave_core.stress import stress_test, transfer_trials
from autoclave_core.stress.replay import Replay
from tests.support.builders import START, at, autoclave, day_shifts, job, period, plant_of
from tests.support.shop import crew_of
from tests.support.strategies import plants, shops


def planned(loads, *jobs, **more):
    """Each load is (hour, orders), or (hour, orders, autoclave). A job is layup 2 h, cure 4 h, demould 1 h."""
    rows = [
        ManualEntry(f"M{number}", (*where, "AC")[0], at(hour), order)
        for number, (hour, orders, *where) in enumerate(loads, 1)
        for order in orders
    ]
    result = complete_manual_plan(plant_of(*jobs, manual_plan=rows, **more))
    assert result.ok
    return result.plan


def half_as_long_again(made, overtime_h=0):
    """The hours at which the loads start and the orders end, if each layup takes 3 h and each load 6 h."""
    replay = Replay(made, 1, lambda: np.array([0.5]), made.plant.settings.transfer_minutes, 60 * overtime_h)
    times = replay.load_starts | replay.order_ends
    return {name: (minutes[0] - to_minute(START)) / 60 for name, minutes in times.items()}


def test_a_case_worked_out_by_hand(monkeypatch):
    # Planned: A is laid up 0-2, cured 2-6, demoulded 6-7. B: 5-7, 7-11, 11-12. C, on A's tool: 10-12, 12-16, 16-17.
    # A: layup 0-3, M1 3-9, demould 9-10. B: layup 5-8, M2 after the changeover 10-16, demould 16-17, out for 5 h.
    # C: its tool is free at 10, layup 10-13, M3 17-23, demould 23-24, out for 7 h.
    jobs = (
        job("A", tools="T", due=at(10)),
        job("B", due=at(11), max_out_time_h=5),
        job("C", tools="T", due=at(18), max_out_time_h=6),
    )
    made = planned([(2, "A"), (7, "B"), (12, "C")], *jobs, changeover_h=1)

    class AlwaysTheMost:
        random = staticmethod(np.ones)

    monkeypatch.setattr(np.random, "default_rng", lambda seed: AlwaysTheMost)
    tested = stress_test(made, spread=0.5, runs=3)
    assert tested.table("loads")["load", "share_slipped", "mean_slip_h"].rows() == [
        ("M3", 1, 5),
        ("M2", 1, 3),
        ("M1", 1, 1),
    ]
    orders = tested.table("orders")["order", "planned_days_late", "share_turned_late", "mean_days_late"]
    assert orders.rows() == [("C", 0, 1, 0.25), ("B", 1 / 24, 0, 0.25), ("A", 0, 0, 0)]
    assert tested.table("out_time")["order", "share_past_limit", "worst_out_h"].rows() == [("C", 1, 7), ("B", 0, 5)]
    values = tested.summary.values
    assert (values["loads_slipped"], values["orders_turned_late"], values["parts_past_out_time"]) == (3, 1, 1)


def test_the_share_of_runs_is_the_chance_worked_out_by_hand():
    # Each of two layups overruns by 0 to 60 minutes. The load slips unless both stay within 30: three times in four.
    made = planned([(2, "AB")], job("A"), job("B"))
    (row,) = stress_test(made, spread=0.5, runs=4000).table().to_dicts()
    assert (row["share_slipped"], row["mean_slip_h"]) == pytest.approx((0.75, 2 / 3), abs=0.025)


def test_a_layup_waits_for_its_tool_even_from_another_autoclave():
    jobs, vessels = (job(name, tools="T") for name in "AB"), [autoclave(), autoclave("B2")]
    times = half_as_long_again(planned([(2, "A"), (9, "B", "B2")], *jobs, autoclaves=vessels))
    assert times == {"M1": 3, "A": 10, "M2": 13, "B": 20}


def test_a_load_waits_for_its_listed_changeover_and_for_the_end_of_downtime():
    jobs, loads = (job("A"), job("B", program="P2")), [(2, "A"), (9, "B")]
    assert half_as_long_again(planned(loads, *jobs, changeovers=[Changeover("P1", "P2", 3)]))["M2"] == 12
    made = planned(loads[:1], jobs[0], downtime=[period("autoclave", "AC", 6, 20)])
    assert [half_as_long_again(made, overtime)["M1"] for overtime in (0, 1)] == [20, 3]


@pytest.mark.parametrize(("people", "start"), [(1, 6), (2, 5), (None, 5)])
def test_a_layup_waits_for_a_free_person(people, start):
    made = planned([(4, "AB")], job("A"), job("B"), shifts=crew_of(people))
    assert half_as_long_again(made)["M1"] == start


@pytest.mark.parametrize(("overtime_h", "start"), [(0, 33), (1, 17)])
def test_a_layup_that_overruns_its_shift_waits_for_the_next_or_is_finished_in_overtime(overtime_h, start):
    assert half_as_long_again(planned([(16, "A")], job("A"), shifts=day_shifts()), overtime_h)["M1"] == start


@pytest.mark.parametrize(("overtime_h", "start"), [(0, 32), (1, 16.5)])
def test_an_attended_load_waits_for_its_operators(overtime_h, start):
    shifts = [*day_shifts(0, 20), *(replace(shift, crew="operators") for shift in day_shifts())]
    made = planned([(15.5, "A")], job("A"), shifts=shifts, autoclaves=[autoclave(attended="start", crew="operators")])
    assert half_as_long_again(made, overtime_h)["M1"] == start


def test_more_transfer_time_is_a_buffer_that_has_its_price():
    trials = transfer_trials(plant_of(job("A", due=at(7))), (0, 1), spread=0.5, method="paper")
    assert trials["transfer_h", "late_orders"].rows() == [(0, 0), (1, 1)]
    assert trials["loads_slipped"].to_list() == pytest.approx([0.5, 0], abs=0.1) and trials["mean_slip_h"][1] == 0


def test_the_seed_settles_the_result():
    made = planned([(2, "A")], job("A"))
    first, again, other = (stress_test(made, seed=seed).table("runs") for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


@settings(max_examples=80)
@given(plants() | shops())
def test_with_no_overrun_every_plan_runs_as_planned_and_with_some_nothing_is_early(plant):
    made = plan(plant, "paper")
    calm = stress_test(made, spread=0, runs=2)
    assert calm.table("runs").drop("run").rows() == [(0, 0, 0, 0)] * 2
    orders = calm.table("orders")
    assert orders["mean_days_late"].to_list() == pytest.approx(orders["planned_days_late"].to_list())
    rough = stress_test(made, spread=1, runs=5)
    orders = rough.table("orders")
    assert (orders["mean_days_late"] >= orders["planned_days_late"] - 1e-9).all()
    assert rough.table("loads")["mean_slip_h"].is_between(0, 24 * 400).all()


@pytest.mark.parametrize(
    ("wrong", "code"),
    [
        ({"spread": 20}, "study.bad_spread"),
        ({"spread": "20%"}, "study.bad_spread"),
        ({"runs": 0}, "common.not_whole_up_to"),
        ({"transfer_h": -1}, "study.bad_hours"),
        ({"overtime_h": float("nan")}, "study.bad_hours"),
    ],
)
def test_bad_arguments_are_refused(wrong, code):
    with pytest.raises(InputError) as error:
        stress_test(planned([(2, "A")], job("A")), **wrong)
    assert error.value.message.code == code

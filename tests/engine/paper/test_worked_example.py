"""The outcome that the paper describes for autoclave 13-1, on sizes of our own."""

from datetime import datetime, timedelta
from itertools import pairwise

import pytest

from autoclave_core.io.plant.reader import read_plant
from autoclave_core.planning import plan
from autoclave_core.resources import EXAMPLES
from tests.support.builders import orders_by_load


@pytest.fixture(scope="module")
def example():
    return plan(read_plant(EXAMPLES / "worked_example"), "paper")


def logged(example, action):
    return [decision for decision in example.decisions if decision.action == action]


def test_package_2_lacks_b005_and_only_b004_is_loose(example):
    [incomplete] = logged(example, "incomplete")
    assert incomplete.package == "FP2"
    assert incomplete.detail.values == {"parts": ["C1-223B005"]}
    loose = [example.plant.orders[d.order].part for d in logged(example, "loose") if d.paper_step == "1"]
    assert loose == ["C1-223B004"]


def test_packages_go_first_and_topped_up_then_the_rest_by_program(example):
    assert [(d.package, d.load) for d in logged(example, "proposed")] == [
        ("FP1", "L1"),
        ("FP2", "L2"),
        (None, "L3"),
        (None, "L4"),
    ]
    assert orders_by_load(example) == [
        {"WO001", "WO002", "WO003", "WO004"},
        {"WO008", "WO009", "WO011"},
        {"WO006", "WO007"},
        {"WO010", "WO012"},
    ]
    assert [d.order for d in logged(example, "topped up")] == ["WO004"]


def test_each_test_drops_one_order_and_says_why(example):
    drops = logged(example, "dropped")
    obstacles = [drop.detail.values["trouble"] for drop in drops]
    assert [(drop.paper_step, drop.order, each.code) for drop, each in zip(drops, obstacles, strict=True)] == [
        ("4.2", "WO007", "obstacle.tool_needed"),
        ("4.4", "WO006", "obstacle.over_limit"),
        ("4.3", "WO010", "obstacle.no_spot"),
        ("6", "WO012", "obstacle.over_area"),
    ]
    down, ports, _, area = (each.values for each in obstacles)
    assert (down["trouble"].code, down["trouble"].values["tool"]) == ("plan.tool_down", "T007")
    assert (ports["used"], ports["limit"], area["share"], area["limit"]) == (13, 12, "83.3%", "80.0%")


def test_all_is_cured_within_the_two_days_three_hours_apart(example):
    assert example.plant.settings.simulated
    assert not example.unplanned
    assert {load.autoclave for load in example.loads} == {"13-1"}
    assert datetime(2020, 6, 20) <= example.loads[0].start < example.loads[-1].end <= datetime(2020, 6, 22)
    assert min(b.start - a.end for a, b in pairwise(example.loads)) == timedelta(hours=3)

"""Each rule is broken by the least amount, in a plan written out by hand."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep, Unplanned
from autoclave_core.engine.model.plant import Shift
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of, route

MINUTE = 1 / 60


def timed(order, *hours):
    """Steps 10, 20, ... from their (start, end)."""
    return tuple(TimedStep(order, 10 * n, at(start), at(end)) for n, (start, end) in enumerate(hours, 1))


# A and B lie side by side, 50 mm apart, in L1. C follows in L2.
PLAN = Plan(
    plant_of(),
    (Load("L1", "AC", "P1", at(10), at(14)), Load("L2", "AC", "P1", at(17), at(21))),
    (
        Placement("L1", "A", 20, "TA", 1, 0, 0, False),
        Placement("L1", "B", 20, "TB", 1, 1050, 0, False),
        Placement("L2", "C", 20, "TC", 1, 0, 0, False),
    ),
    timed("A", (8, 10), (10, 14), (14, 15))
    + timed("B", (8, 10), (10, 14), (14, 15))
    + timed("C", (15, 17), (17, 21), (21, 22)),
    (),
)
NEEDS = {"vacuum_ports": 2, "thermocouples": 3, "weight_kg": 100.1, "height_mm": 300}


def plant(a=None, c=None, **more):
    return plant_of(a or job("A", **NEEDS), job("B", **NEEDS), c or job("C"), **more)


def edited(table, position, plan=PLAN, **changes):
    rows = list(getattr(plan, table))
    rows[position] = replace(rows[position], **changes)
    return replace(plan, **{table: tuple(rows)})


def without(order, *steps, plan=PLAN):
    def keep(row):
        return row.order != order or row.step not in steps

    placements = tuple(filter(keep, plan.placements))
    loads = tuple(load for load in plan.loads if any(p.load == load.name for p in placements))
    return replace(plan, loads=loads, placements=placements, steps=tuple(filter(keep, plan.steps)))


def test_a_plan_that_meets_every_limit_exactly_is_valid():
    exact = plant(
        job("A", max_out_time_h=2, release=at(8), orientation="along", **NEEDS),
        autoclaves=[autoclave("AC", 2050, 1000, height=300, vacuum_ports=4, thermocouples=6, max_weight_kg=200.2)],
        horizon_h=21,
        changeover_h=3,
        clearance_mm=50,
        max_area_share=2000 / 2050,
        max_parts_per_layer=2,
        shifts=day_shifts(8, 22),
        availability=[period("tool", "TA", 8, 12), period("tool", "TA", 12, 15)],
        downtime=[period("autoclave", "AC", 14, 17)],
    )
    assert check(exact, PLAN) == []


C_ON_TA = edited("placements", 2, tool="TA")
C_UNPLANNED = replace(without("C", 10, 20, 30), unplanned=(Unplanned("C", 20, "horizon", "No time."),))

BROKEN = [
    ("program", plant(c=job("C", program="P2")), PLAN, "L2", "needs program P2, but load L2 runs P1"),
    ("program", plant(), edited("steps", 7, edited("loads", 1, end=at(20)), end=at(20)), "L2", "lasts 3 h, but"),
    (
        "autoclave",
        plant(c=job("C", autoclaves=["X"]), autoclaves=[autoclave(), autoclave("X")]),
        PLAN,
        "L2",
        "allows only X, but load L2 is in AC",
    ),
    ("autoclave", plant(), edited("loads", 1, autoclave="gone"), "L2", "no such autoclave"),
    ("horizon", plant(horizon_h=21 - MINUTE), PLAN, "L2", "to 2027-03-01 20:59"),
    ("availability", plant(downtime=[period("autoclave", "AC", 21 - MINUTE, 30)]), PLAN, "L2", "is down from"),
    ("availability", plant(availability=[period("autoclave", "AC", 0, 20)]), PLAN, "L2", "at 2027-03-01 20:00"),
    ("availability", plant(downtime=[period("tool", "TA", 0, 8 + MINUTE)]), PLAN, "L1", "Order A needs tool TA"),
    ("changeover", plant(changeover_h=3 + MINUTE), PLAN, "L2", "3 h after load L1 ends; the changeover takes 3 h 1"),
    ("layout", plant(clearance_mm=51), PLAN, "L1", "is 50 mm from tool TA (order A); the clearance is 51"),
    ("layout", plant(), edited("placements", 1, x_mm=999), "L1", "overlaps tool TA (order A) by 1 mm"),
    ("layout", plant(), edited("placements", 2, y_mm=1001), "L2", "y 1001 to 2001 mm"),
    ("layout", plant(), edited("placements", 2, x_mm=-1), "L2", "x -1 to 999"),
    ("layout", plant(), edited("placements", 2, x_mm=float("nan")), "L2", "beyond the layer"),
    ("layout", plant(c=job("C", 2001)), edited("placements", 2, rotated=True), "L2", "y 0 to 2001 mm"),
    ("layout", plant(c=job("C", orientation="across")), PLAN, "L2", "must lie across"),
    ("layout", plant(), edited("placements", 2, layer=2), "L2", "a layer that AC does not have"),
    ("area", plant(max_area_share=0.2499), PLAN, "L1", "25.00% of it, but the threshold is 24.99%"),
    ("count", plant(max_parts_per_layer=1), PLAN, "L1", "2 parts, but the limit is 1"),
    ("vacuum", plant(autoclaves=[autoclave(vacuum_ports=3)]), PLAN, "L1", "4 vacuum ports, but AC allows 3"),
    ("thermocouples", plant(autoclaves=[autoclave(thermocouples=5)]), PLAN, "L1", "6 thermocouples, but AC allows 5"),
    ("weight", plant(autoclaves=[autoclave(max_weight_kg=200.1)]), PLAN, "L1", "200.2 kg, but AC allows 200.1"),
    ("height", plant(autoclaves=[autoclave(height=299)]), PLAN, "L1", "300 mm tall, but the layer allows 299"),
    ("tool", plant(), C_ON_TA, "L2", "is on tool TA, but allows only TC"),
    ("tool", plant(), edited("placements", 2, tool="gone"), "L2", "no such tool"),
    ("tool", plant(), replace(C_UNPLANNED, steps=PLAN.steps[:7]), None, "step 10 is on no tool"),
    (
        "tool_clash",
        plant(c=job("C", tools=["TA"])),
        edited("steps", 2, C_ON_TA, end=at(15 + MINUTE)),
        "L2",
        "Order C takes tool TA at 2027-03-01 15:00, but order A holds it from 2027-03-01 08:00 to 2027-03-01 15:01",
    ),
    ("tool_clash", plant(c=job("C", tools=["TA"], next_step=20, tool="TA")), C_UNPLANNED, "L1", "unfinished"),
    ("sequence", plant(c=job("C", release=at(15 + MINUTE))), PLAN, "L2", "before the order's release"),
    ("sequence", plant(), edited("steps", 0, start=at(-1)), "L1", "before the horizon's start"),
    ("sequence", plant(transfer_h=MINUTE), PLAN, "L1", "the transfer takes 1 min"),
    ("sequence", plant(), without("C", 10), "L2", "step 10 (layup) is not planned, though step 30 is"),
    ("sequence", plant(), without("C", 30), "L2", "is not planned, though all the order's cures are"),
    ("sequence", plant(), edited("steps", 7, start=at(17 - MINUTE)), "L2", "but its load L2 runs from"),
    ("sequence", plant(c=job("C", next_step=20)), PLAN, None, "not a step that it has left"),
    ("duration", plant(), edited("steps", 8, end=at(22 - MINUTE)), "L2", "gets 59 min"),
    ("duration", plant(shifts=day_shifts(8, 21)), PLAN, "L2", "gets 0 min of working time"),
    ("duration", plant(), edited("steps", 8, start=at(23)), "L2", "ends before it starts"),
    ("out_time", plant(c=job("C", max_out_time_h=2 - MINUTE)), PLAN, "L2", "the limit is 1 h 59 min"),
    (
        "out_time",
        plant(c=job("C", max_out_time_h=20, next_step=20, laid_up=at(-4))),
        without("C", 10),
        "L2",
        "21 h after its layup began",
    ),
    ("accounted", plant(), without("C", 10, 20, 30), None, "is in no load, and is not listed"),
    ("accounted", plant(), replace(PLAN, unplanned=C_UNPLANNED.unplanned), None, "has no unplanned cure"),
    ("accounted", plant(), replace(PLAN, placements=PLAN.placements + PLAN.placements[2:]), "L2", "cured twice"),
    ("accounted", plant(), replace(PLAN, steps=PLAN.steps + PLAN.steps[:1]), None, "timed twice"),
    ("accounted", plant(), replace(PLAN, loads=PLAN.loads + PLAN.loads[1:]), "L2", "Two loads are named L2"),
    ("accounted", plant(), replace(C_UNPLANNED, loads=PLAN.loads), "L2", "holds nothing"),
    ("accounted", plant(), replace(PLAN, loads=PLAN.loads[:1]), "L2", "not among the loads"),
    ("accounted", plant_of(job("A"), job("B"), job("D", tools=["TC"])), PLAN, "L2", "no such order"),
]


@pytest.mark.parametrize(("rule", "plant", "plan", "load", "words"), BROKEN, ids=[f"{c[0]}: {c[4]}" for c in BROKEN])
def test_a_broken_rule_is_named_with_its_load_and_numbers(rule, plant, plan, load, words):
    assert (rule, load) in [(v.rule, v.load) for v in check(plant, plan) if words in v.message]


def test_a_tool_is_free_the_minute_that_its_demould_ends():
    assert check(plant(c=job("C", tools=["TA"])), C_ON_TA) == []


def test_an_unplanned_cure_with_a_reason_is_valid():
    assert check(plant(), C_UNPLANNED) == []


def test_a_load_lasts_the_longest_time_of_any_route_of_its_program():
    longer = plant(c=job("C", hours=(2, 5, 1)))
    assert {(v.rule, v.load) for v in check(longer, C_UNPLANNED)} == {("program", "L1")}


def test_a_cured_part_that_is_never_demoulded_keeps_its_tool():
    cured = job("C", tools=["TA"], next_step=30, tool="TA")
    left_on_tool = without("C", 10, 20, 30)
    demoulded = replace(left_on_tool, steps=(*left_on_tool.steps, TimedStep("C", 30, at(0), at(1))))
    assert [(v.rule, v.order) for v in check(plant(c=cured), left_on_tool)] == [("tool_clash", "A")]
    assert check(plant(c=cured), demoulded) == []


@pytest.mark.parametrize(("between", "rules"), [("other", ["tool"]), ("demould", [])])
def test_a_part_changes_tool_only_at_a_demould(between, rules):
    cure = ("cure", 4, "P1", ("T1", "T2"))
    twice = plant_of(job("A", steps=route(cure, (between, 1), cure)))
    placements = (Placement("L1", "A", 10, "T1", 1, 0, 0, False), Placement("L2", "A", 30, "T2", 1, 0, 0, False))
    plan = replace(PLAN, placements=placements, steps=timed("A", (10, 14), (14, 15), (17, 21)))
    assert [v.rule for v in check(twice, plan)] == rules


def test_a_long_load_clashes_with_every_load_that_it_covers():
    loads = (replace(PLAN.loads[0], name="long", start=at(0), end=at(30)), *PLAN.loads)
    assert [v.load for v in check(plant(), replace(PLAN, loads=loads)) if v.rule == "changeover"] == ["L1", "L2"]


@pytest.mark.parametrize(
    ("shifts", "valid"),
    [
        ([Shift(6, 22 * 60, 10 * 60), Shift(0, 14 * 60, 22 * 60)], True),  # Sunday's night shift covers the layups
        ([Shift(6, 22 * 60, 10 * 60), Shift(0, 14 * 60, 22 * 60), Shift(date(2027, 2, 28))], False),
        ([*day_shifts(8, 22), Shift(date(2027, 3, 1))], False),
        ([Shift(date(2027, 3, 1), 8 * 60, 8 * 60)], True),
        ([*day_shifts(8, 9), *day_shifts(8, 9), *day_shifts(14, 22)], False),  # two crews are not twice the time
    ],
)
def test_working_time_follows_night_shifts_and_dated_rows(shifts, valid):
    assert {v.rule for v in check(plant(shifts=shifts), PLAN)} == (set() if valid else {"duration"})


def test_a_step_may_pause_for_centuries():
    slow = edited("steps", 8, end=datetime(9999, 12, 31))
    assert check(plant(shifts=day_shifts(8, 17)), slow) == []

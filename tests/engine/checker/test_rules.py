"""Each rule is broken by the least amount, in a plan written out by hand."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep, Unplanned
from autoclave_core.engine.model.plant import Absence, Changeover, Shift
from autoclave_core.messages import Message
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of, route

MINUTE = 1 / 60


def hours(count):
    return at(count) - at(0)


def says(code, **values):
    return f"check.{code}", values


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

# Crews, shared tools, cure times and changeovers.
TWO_PEOPLE = [replace(shift, people=2) for shift in day_shifts(8, 9) + day_shifts(9, 22)]
SHARED = edited("placements", 1, tool="TA", x_mm=0)
C_PAUSED = replace(
    edited("steps", 6, start=at(8)), work=(TimedStep("C", 10, at(8), at(9)), TimedStep("C", 10, at(16), at(17)))
)


def with_cures(each, **fields):
    return each._replace(route=tuple(replace(s, **fields) if s.kind == "cure" else s for s in each.route))


def sharing(parts_per_tool, **more):
    a, b = (with_cures(job(name, tools=["TA"], **NEEDS), parts_per_tool=parts_per_tool) for name in "AB")
    return plant_of(a, b, job("C"), **more)


def attended(how, to_hour):
    shifts = [
        *day_shifts(8, 22),
        *(replace(s, crew="Ops") for s in day_shifts(10, 18) + day_shifts(to_hour - 1, to_hour)),
    ]
    return plant(autoclaves=[autoclave(attended=how, crew="Ops")], shifts=shifts)


def changing(length, **more):
    return plant(changeovers=[Changeover("P1", "P1", length), Changeover("P0", "P1", 10)], changeover_h=9, **more)


BROKEN = [
    (
        "crew",
        plant(shifts=[replace(s, people=1) for s in TWO_PEOPLE]),
        PLAN,
        "L1",
        says("crew_short", need=2, strength=1),
    ),
    (
        "crew",
        plant(shifts=TWO_PEOPLE, absences=[Absence("", at(10 - MINUTE), at(11))]),
        PLAN,
        "L1",
        says("crew_short", moment=at(10 - MINUTE)),
    ),
    ("crew", plant(shifts=TWO_PEOPLE), C_PAUSED, "L2", says("crew_short", need=3, moment=at(8))),
    ("crew", plant(shifts=day_shifts(8, 22)), C_PAUSED, "L2", says("put_down", end=at(9))),
    ("crew", plant(shifts=day_shifts(8, 9) + day_shifts(17, 22)), C_PAUSED, "L2", says("spell_outside", start=at(16))),
    ("duration", plant(), replace(C_PAUSED, work=C_PAUSED.work[1:]), "L2", says("too_little_work", gets=hours(1))),
    ("attended", attended("ends", 20), PLAN, "L2", says("unattended_ends")),
    ("attended", attended("throughout", 21), PLAN, "L2", says("unattended_throughout")),
    (
        "attended",
        plant(autoclaves=[autoclave(attended="start")], shifts=day_shifts(8, 17)),
        PLAN,
        "L2",
        says("unattended_start"),
    ),
    ("tool_clash", sharing(1), SHARED, "L1", says("tool_overfull", orders=["A", "B"])),
    ("layout", sharing(2), edited("placements", 1, tool="TA"), "L1", says("two_places")),
    (
        "program",
        plant(with_cures(job("A", hours=(2, 3, 1)), max_hours=4 - MINUTE)),
        PLAN,
        "L1",
        says("overcured", order="A"),
    ),
    (
        "program",
        plant(c=with_cures(job("C", hours=(2, 3, 1)), max_hours=9)),
        PLAN,
        "L2",
        says("load_length", needs=hours(3)),
    ),
    ("changeover", changing(3 + MINUTE), PLAN, "L2", says("too_soon", takes=hours(3 + MINUTE))),
    (
        "changeover",
        changing(3, downtime=[period("autoclave", "AC", 14, 14 + MINUTE)]),
        PLAN,
        "L2",
        says("changeover_closed"),
    ),
    (
        "changeover",
        changing(3, autoclaves=[autoclave(last_program="P0")], horizon_start=at(MINUTE)),
        PLAN,
        "L1",
        says("changeover_early"),
    ),
    ("changeover", changing(3, autoclaves=[autoclave(last_end=at(1 + MINUTE))]), PLAN, "L1", says("first_too_soon")),
    ("program", plant(c=job("C", program="P2")), PLAN, "L2", says("wrong_program", needs="P2", runs="P1")),
    (
        "program",
        plant(),
        edited("steps", 7, edited("loads", 1, end=at(20)), end=at(20)),
        "L2",
        says("load_length", lasts=hours(3), needs=hours(4)),
    ),
    (
        "autoclave",
        plant(c=job("C", autoclaves=["X"]), autoclaves=[autoclave(), autoclave("X")]),
        PLAN,
        "L2",
        says("wrong_autoclave", allowed=("X",)),
    ),
    ("autoclave", plant(), edited("loads", 1, autoclave="gone"), "L2", says("no_autoclave")),
    ("horizon", plant(horizon_h=21 - MINUTE), PLAN, "L2", says("horizon", last=at(21 - MINUTE))),
    (
        "availability",
        plant(downtime=[period("autoclave", "AC", 21 - MINUTE, 30)]),
        PLAN,
        "L2",
        says("autoclave_closed", autoclave="AC"),
    ),
    (
        "availability",
        plant(availability=[period("autoclave", "AC", 0, 20)]),
        PLAN,
        "L2",
        says("autoclave_closed", obstacle=Message("check.not_available", moment=at(20))),
    ),
    (
        "availability",
        plant(downtime=[period("tool", "TA", 0, 8 + MINUTE)]),
        PLAN,
        "L1",
        says("tool_closed", order="A", tool="TA"),
    ),
    ("changeover", plant(changeover_h=3 + MINUTE), PLAN, "L2", says("too_soon", gap=hours(3), takes=hours(3 + MINUTE))),
    ("layout", plant(clearance_mm=51), PLAN, "L1", says("too_close", gap=50, other_tool="TA")),
    ("layout", plant(), edited("placements", 1, x_mm=999), "L1", says("tools_overlap", gap=1)),
    ("layout", plant(), edited("placements", 2, y_mm=1001), "L2", says("off_layer", far=2001)),
    ("layout", plant(), edited("placements", 2, x_mm=-1), "L2", says("off_layer", left=-1)),
    ("layout", plant(), edited("placements", 2, x_mm=float("nan")), "L2", says("off_layer")),
    (
        "layout",
        plant(c=job("C", 2001)),
        edited("placements", 2, rotated=True),
        "L2",
        says("off_layer", near=0, far=2001),
    ),
    ("layout", plant(c=job("C", orientation="across")), PLAN, "L2", says("lies_along")),
    ("layout", plant(), edited("placements", 2, layer=2), "L2", says("no_layer")),
    ("area", plant(max_area_share=0.2499), PLAN, "L1", says("area", share=0.25)),
    ("count", plant(max_parts_per_layer=1), PLAN, "L1", says("count", tools=2)),
    ("vacuum", plant(autoclaves=[autoclave(vacuum_ports=3)]), PLAN, "L1", says("sum", need=4, limit=3)),
    ("thermocouples", plant(autoclaves=[autoclave(thermocouples=5)]), PLAN, "L1", says("sum", need=6, limit=5)),
    ("weight", plant(autoclaves=[autoclave(max_weight_kg=200.1)]), PLAN, "L1", says("sum", need=200.2)),
    ("height", plant(autoclaves=[autoclave(height=299)]), PLAN, "L1", says("too_tall", height=300)),
    ("tool", plant(), C_ON_TA, "L2", says("wrong_tool", allowed=("TC",))),
    ("tool", plant(), edited("placements", 2, tool="gone"), "L2", says("no_tool")),
    ("tool", plant(), replace(C_UNPLANNED, steps=PLAN.steps[:7]), None, says("on_no_tool", step=10)),
    (
        "tool_clash",
        plant(c=job("C", tools=["TA"])),
        edited("steps", 2, C_ON_TA, end=at(15 + MINUTE)),
        "L2",
        says("tool_taken", order="C", taken=at(15), holder="A", end=at(15 + MINUTE)),
    ),
    (
        "tool_clash",
        plant(c=job("C", tools=["TA"], next_step=20, tool="TA")),
        C_UNPLANNED,
        "L1",
        says("tool_never_freed"),
    ),
    ("sequence", plant(c=job("C", release=at(15 + MINUTE))), PLAN, "L2", says("before_release")),
    ("sequence", plant(), edited("steps", 0, start=at(-1)), "L1", says("before_horizon")),
    ("sequence", plant(transfer_h=MINUTE), PLAN, "L1", says("before_previous", transfer=hours(MINUTE))),
    ("sequence", plant(), without("C", 10), "L2", says("step_skipped", step=10, last=30)),
    ("sequence", plant(), without("C", 30), "L2", says("step_missing", step=30)),
    ("sequence", plant(), edited("steps", 7, start=at(17 - MINUTE)), "L2", says("not_with_load")),
    ("sequence", plant(c=job("C", next_step=20)), PLAN, None, says("not_a_step")),
    (
        "duration",
        plant(),
        edited("steps", 8, end=at(22 - MINUTE)),
        "L2",
        says("too_little_work", gets=hours(1 - MINUTE)),
    ),
    ("duration", plant(shifts=day_shifts(8, 21)), PLAN, "L2", says("too_little_work", gets=hours(0))),
    ("duration", plant(), edited("steps", 8, start=at(23)), "L2", says("backwards")),
    ("out_time", plant(c=job("C", max_out_time_h=2 - MINUTE)), PLAN, "L2", says("out_time", limit=hours(2 - MINUTE))),
    (
        "out_time",
        plant(c=job("C", max_out_time_h=20, next_step=20, laid_up=at(-4))),
        without("C", 10),
        "L2",
        says("out_time", out=hours(21)),
    ),
    ("accounted", plant(), without("C", 10, 20, 30), None, says("no_reason")),
    ("accounted", plant(), replace(PLAN, unplanned=C_UNPLANNED.unplanned), None, says("needless_reason")),
    ("accounted", plant(), replace(PLAN, placements=PLAN.placements + PLAN.placements[2:]), "L2", says("cured_twice")),
    ("accounted", plant(), replace(PLAN, steps=PLAN.steps + PLAN.steps[:1]), None, says("timed_twice")),
    ("accounted", plant(), replace(PLAN, loads=PLAN.loads + PLAN.loads[1:]), "L2", says("load_twice")),
    ("accounted", plant(), replace(C_UNPLANNED, loads=PLAN.loads), "L2", says("empty_load")),
    ("accounted", plant(), replace(PLAN, loads=PLAN.loads[:1]), "L2", says("unknown_load")),
    ("accounted", plant_of(job("A"), job("B"), job("D", tools=["TC"])), PLAN, "L2", says("unknown_placed")),
]


@pytest.mark.parametrize(("rule", "plant", "plan", "load", "said"), BROKEN, ids=[case[4][0] for case in BROKEN])
def test_a_broken_rule_is_named_with_its_load_and_numbers(rule, plant, plan, load, said):
    code, values = said
    found = [v.message.values for v in check(plant, plan) if (v.rule, v.load, v.message.code) == (rule, load, code)]
    assert values in [{name: each[name] for name in values} for each in found]


@pytest.mark.parametrize(
    ("plant", "plan"),
    [
        (plant(shifts=TWO_PEOPLE), PLAN),
        (plant(shifts=[replace(shift, people=3) for shift in TWO_PEOPLE]), C_PAUSED),
        (plant(shifts=[replace(shift, people=1) for shift in TWO_PEOPLE * 2]), PLAN),  # shifts that overlap add up
        (attended("ends", 21), PLAN),
        (sharing(2, autoclaves=[autoclave(vacuum_ports=2)], max_parts_per_layer=1), SHARED),
        (plant(with_cures(job("A", hours=(2, 3, 1)), max_hours=4)), PLAN),
        (changing(3, autoclaves=[autoclave(last_program="P0")]), PLAN),
    ],
)
def test_crews_sharing_and_changeovers_may_be_met_exactly(plant, plan):
    assert check(plant, plan) == []


def test_hours_changeovers_and_late_orders_are_charged_and_a_shared_tool_counts_once():
    priced = sharing(
        2, autoclaves=[autoclave(cost_per_hour=0.5, last_program="P1")], late_cost_per_order=7, late_cost_per_day=24
    )
    late = {**priced.orders, "C": replace(priced.orders["C"], due=at(20), weight=2)}
    rows = (Changeover("P1", "P1", 1, 100), Changeover("P1", "P1", 1, 0.25, "AC"))
    measures = replace(SHARED, plant=replace(priced, orders=late, changeovers=rows)).measures
    assert (measures.load_cost, measures.changeover_cost, measures.late_cost) == (2 * (1 + 2), 0.5, 2 * (7 + 2))
    assert measures.utilisation == 2 / 16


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

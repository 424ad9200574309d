"""Each kind of obstacle is named, and is the true one: once it is lifted, the order moves in."""

from dataclasses import replace
from datetime import timedelta

import pytest

from autoclave_core.explaining.explain import explain
from autoclave_core.replanning import move_order
from tests.replanning.plans import broken, crew_of, plan_of, said, with_cure
from tests.support.builders import at, autoclave, day_shifts, job, period, plant_of, route

A = job("A")


def plan_with(b, *others, a=A, first_hour=10, loads=None, **plant):
    """Order A is in load `early`, and order B in a later one."""
    return plan_of(plant_of(a, b, *others, **plant), early=(first_hour, "A"), **(loads or {"late": (106, "B")}))


def limited(limit, need, most):
    return plan_with(job("B", **{need: 3}), a=job("A", **{need: 3}), autoclaves=[autoclave(**{limit: most})])


def listed(*names):
    return plan_with(
        job("B", autoclaves=names), autoclaves=[autoclave(), autoclave("Z")], loads={"late": (106, "B", "Z")}
    )


def beside(vessel, **sizes):
    return plan_with(job("B", **sizes), autoclaves=[vessel, autoclave("Z", 9000)], loads={"late": (106, "B", "Z")})


def shared_tool(other_hour):
    other = job("C", program="P2", tools=["TB"])
    return plan_with(job("B"), other, loads={"other": (other_hour, "C"), "late": (106, "B")})


def bonded(first_cure_hour):
    steps = route(("layup", 2), ("cure", 4, "P2", ("TB",)), ("layup", 2), ("cure", 4, "P1", ("TB",)))
    return plan_with(job("B", steps=steps), loads={"first": (first_cure_hour, "B:20"), "late": (106, "B:40")})


def second_cure_at(hour):
    steps = route(("cure", 4, "P1", ("TB",)), ("demould", 1), ("cure", 4, "P2", ("TB",)))
    return plan_with(job("B", steps=steps), loads={"own": (0, "B:10"), "next": (hour, "B:30")})


def on_tool(tool):
    b = job("B", next_step=20, tool=tool)
    plant = plant_of(A, b, job("C", tools=["T9"]))
    return plan_of(plant, early=(10, "A"))


# For each kind: a plan with the obstacle, the same with it only just lifted, and a message that it must give.
CASES = {
    "release": (
        lambda: plan_with(job("B", release=at(8.5))),
        lambda: plan_with(job("B", release=at(8))),
        ("obstacle.not_released", {"release": at(8.5), "soonest": at(10.5)}),
    ),
    "lead_time": (
        lambda: plan_with(job("B", hours=(11, 4, 1))),
        lambda: plan_with(job("B", hours=(10, 4, 1))),
        ("obstacle.lead_time", {"work": timedelta(hours=11)}),
    ),
    "earlier_step": (lambda: bonded(5), lambda: bonded(4), ("obstacle.earlier_step", {"step": 20, "end": at(9)})),
    "autoclave": (lambda: listed("Z"), lambda: listed("Z", "AC"), ("obstacle.unlisted_autoclave", {"allowed": ("Z",)})),
    "out_time": (
        lambda: plan_with(job("B", max_out_time_h=5), first_hour=20, shifts=day_shifts()),
        lambda: plan_with(job("B", max_out_time_h=6), first_hour=20, shifts=day_shifts()),
        ("obstacle.out_time", {"laid_up": at(14), "out": timedelta(hours=6)}),
    ),
    "tool_held": (
        lambda: shared_tool(4),
        lambda: shared_tool(3),
        ("plan.tool_held", {"orders": ("C",), "start": at(2), "end": at(9)}),
    ),
    "tool_down": (
        lambda: plan_with(job("B"), downtime=[period("tool", "TB", 14, 30)]),
        lambda: plan_with(job("B"), downtime=[period("tool", "TB", 15, 30)]),
        ("plan.tool_down", {"start": at(14), "end": at(30)}),
    ),
    "tool": (lambda: on_tool("T9"), lambda: on_tool("TB"), ("obstacle.unlisted_tool", {"tool": "T9"})),
    "vacuum": (
        lambda: limited("vacuum_ports", "vacuum_ports", 5),
        lambda: limited("vacuum_ports", "vacuum_ports", 6),
        ("obstacle.over_limit", {"excess": 1}),
    ),
    "thermocouples": (
        lambda: limited("thermocouples", "thermocouples", 4),
        lambda: limited("thermocouples", "thermocouples", 6),
        ("obstacle.over_limit", {"excess": 2}),
    ),
    "weight": (
        lambda: limited("max_weight_kg", "weight_kg", 5.5),
        lambda: limited("max_weight_kg", "weight_kg", 6),
        ("obstacle.over_limit", {"excess": 0.5}),
    ),
    "area": (
        lambda: plan_with(job("B"), max_area_share=0.24),
        lambda: plan_with(job("B"), max_area_share=0.25),
        ("obstacle.over_area", {"share": "25.0%", "limit": "24.0%"}),
    ),
    "count": (
        lambda: plan_with(job("B"), max_parts_per_layer=1),
        lambda: plan_with(job("B"), max_parts_per_layer=2),
        ("obstacle.over_count", {"tools": 2, "limit": 1}),
    ),
    "height": (
        lambda: beside(autoclave(height=490), height_mm=500),
        lambda: beside(autoclave(height=500), height_mm=500),
        ("plan.too_tall", {"excess": 10}),
    ),
    "layout": (
        lambda: beside(autoclave(), length=3100, width=1100),
        lambda: beside(autoclave(length=4100), length=3100, width=1100),
        ("plan.cannot_fit", {"autoclave": "AC"}),
    ),
    "frozen": (
        lambda: replace(plan_with(job("B")), frozen_until=at(9)),
        lambda: replace(plan_with(job("B")), frozen_until=at(8)),
        ("obstacle.steps_frozen", {"freeze": at(9)}),
    ),
    "crew": (
        lambda: plan_with(job("B", max_out_time_h=3), shifts=crew_of(1)),
        lambda: plan_with(job("B", max_out_time_h=3), shifts=crew_of(2)),
        ("plan.crew_full", {"start": at(8), "end": at(10), "step": 10}),
    ),
    "program": (
        lambda: plan_with(job("B", hours=(2, 6, 1)), a=with_cure(A, max_hours=5.9)),
        lambda: plan_with(job("B", hours=(2, 6, 1)), a=with_cure(A, max_hours=6)),
        ("obstacle.too_long", {"order": "A", "lasts": timedelta(hours=6)}),
    ),
}


def obstacles_in_early_load(plan):
    return next(verdict for verdict in explain(plan, "B").verdicts if verdict.load.name == "early").findings()


@pytest.mark.parametrize("kind", CASES)
def test_lifting_the_named_obstacle_lets_the_order_in(kind):
    blocked, lifted, (code, values) = CASES[kind]
    [(named, detail)] = obstacles_in_early_load(blocked())
    assert named == kind
    assert values.items() <= said(detail)[code].items()
    assert broken(move_order, blocked(), "B", "early")[1]["replan.cannot_move"]["why"] == detail

    assert [named for named, _ in obstacles_in_early_load(lifted())] == ["none"]
    assert ("early", "B") in {(p.load, p.order) for p in move_order(lifted(), "B", "early").placements}


def test_a_later_step_keeps_a_cure_from_moving_later():
    assert broken(move_order, second_cure_at(14), "B", "early")[1]["obstacle.later_step"]["begins"] == at(14)
    assert [load.name for load in move_order(second_cure_at(15), "B", "early").loads] == ["early", "next"]


def test_shifts_that_run_out_keep_an_order_out():
    def plan_for(days):
        shifts = [replace(day_shifts()[0], day=at(24 * day).date()) for day in range(days)]
        return plan_of(plant_of(A, job("B", hours=(2, 4, 3)), shifts=shifts), early=(10, "A"))

    assert [kind for kind, _ in obstacles_in_early_load(plan_for(1))] == ["shifts"]
    assert move_order(plan_for(2), "B", "early").unplanned == ()


def test_a_pin_is_named():
    plan = plan_with(job("B"))
    assert [kind for kind, _ in obstacles_in_early_load(replace(plan, pinned=("early",)))] == ["pinned"]
    assert explain(plan, "B").verdicts[0].cost_change == -1


def test_every_obstacle_is_named_and_all_must_be_lifted():
    def kinds(release, ports, parts):
        b, vessel = job("B", release=at(release), vacuum_ports=1), autoclave(vacuum_ports=ports)
        plan = plan_with(b, a=job("A", vacuum_ports=1), autoclaves=[vessel], max_parts_per_layer=parts)
        return [kind for kind, _ in obstacles_in_early_load(plan)]

    assert kinds(20, 1, 1) == ["release", "vacuum", "count"]
    assert kinds(0, 1, 1) == ["vacuum", "count"]
    assert kinds(0, 2, 2) == ["none"]


def test_each_alternative_tool_has_its_own_obstacle():
    plan = plan_with(job("B", tools=["TA", "T2"]), downtime=[period("tool", "T2", 0, 20)])
    found = obstacles_in_early_load(plan)
    assert [(kind, detail.values.get("trouble", detail).values["tool"]) for kind, detail in found] == [
        ("tool_held", "TA"),
        ("tool_down", "T2"),
    ]

"""Each kind of obstacle is named, and is the true one: once it is lifted, the order moves in."""

from dataclasses import replace

import pytest

from autoclave_core.errors import InvalidPlanError
from autoclave_core.replanning import move_order
from autoclave_core.study.explain import explain
from tests.replanning.plans import plan_of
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


# For each kind: a plan with the obstacle, the same with it only just lifted, and words that it must use.
CASES = {
    "release": (
        lambda: plan_with(job("B", release=at(8.5))),
        lambda: plan_with(job("B", release=at(8))),
        "not released until 2027-03-01 08:30, so it can be cured from 2027-03-01 10:30",
    ),
    "lead_time": (
        lambda: plan_with(job("B", hours=(11, 4, 1))),
        lambda: plan_with(job("B", hours=(10, 4, 1))),
        "the 11 h of steps before its cure",
    ),
    "earlier_step": (lambda: bonded(5), lambda: bonded(4), "its step 20 (cure) runs until 2027-03-01 09:00"),
    "autoclave": (lambda: listed("Z"), lambda: listed("Z", "AC"), "AC is not on its list (Z)"),
    "out_time": (
        lambda: plan_with(job("B", max_out_time_h=5), first_hour=20, shifts=day_shifts()),
        lambda: plan_with(job("B", max_out_time_h=6), first_hour=20, shifts=day_shifts()),
        "laid up from 2027-03-01 14:00, it would be out for 6 h, against a limit of 5 h",
    ),
    "tool_held": (
        lambda: shared_tool(4),
        lambda: shared_tool(3),
        "tool TB is held by order C from 2027-03-01 02:00 until 2027-03-01 09:00",
    ),
    "tool_down": (
        lambda: plan_with(job("B"), downtime=[period("tool", "TB", 14, 30)]),
        lambda: plan_with(job("B"), downtime=[period("tool", "TB", 15, 30)]),
        "tool TB is out of use from 2027-03-01 14:00 until 2027-03-02 06:00",
    ),
    "tool": (lambda: on_tool("T9"), lambda: on_tool("TB"), "it stays on tool T9, but this cure allows only TB"),
    "vacuum": (
        lambda: limited("vacuum_ports", "vacuum_ports", 5),
        lambda: limited("vacuum_ports", "vacuum_ports", 6),
        "1 vacuum port short",
    ),
    "thermocouples": (
        lambda: limited("thermocouples", "thermocouples", 4),
        lambda: limited("thermocouples", "thermocouples", 6),
        "2 thermocouples short",
    ),
    "weight": (
        lambda: limited("max_weight_kg", "weight_kg", 5.5),
        lambda: limited("max_weight_kg", "weight_kg", 6),
        "0.5 kg short",
    ),
    "area": (
        lambda: plan_with(job("B"), max_area_share=0.24),
        lambda: plan_with(job("B"), max_area_share=0.25),
        "25.0% of the area, against a threshold of 24.0%",
    ),
    "count": (
        lambda: plan_with(job("B"), max_parts_per_layer=1),
        lambda: plan_with(job("B"), max_parts_per_layer=2),
        "2 tools, against a limit of 1",
    ),
    "height": (
        lambda: beside(autoclave(height=490), height_mm=500),
        lambda: beside(autoclave(height=500), height_mm=500),
        "10 mm over",
    ),
    "layout": (
        lambda: beside(autoclave(), length=3100, width=1100),
        lambda: beside(autoclave(length=4100), length=3100, width=1100),
        "cannot fit in AC",
    ),
    "frozen": (
        lambda: replace(plan_with(job("B")), frozen_until=at(9)),
        lambda: replace(plan_with(job("B")), frozen_until=at(8)),
        "cannot begin before the freeze at 2027-03-01 09:00",
    ),
}


def obstacles_in_early_load(plan):
    return [(row["obstacle"], row["detail"]) for row in explain(plan, "B").table().filter(load="early").to_dicts()]


@pytest.mark.parametrize("kind", CASES)
def test_lifting_the_named_obstacle_lets_the_order_in(kind):
    blocked, lifted, words = CASES[kind]
    [(named, detail)] = obstacles_in_early_load(blocked())
    assert named == kind
    assert words in detail
    with pytest.raises(InvalidPlanError) as refusal:
        move_order(blocked(), "B", "early")
    assert detail in str(refusal.value)

    assert [named for named, _ in obstacles_in_early_load(lifted())] == ["none"]
    assert ("early", "B") in {(p.load, p.order) for p in move_order(lifted(), "B", "early").placements}


def test_a_later_step_keeps_a_cure_from_moving_later():
    with pytest.raises(InvalidPlanError, match="its step 30 begins at 2027-03-01 14:00, and it would be ready at"):
        move_order(second_cure_at(14), "B", "early")
    assert [load.name for load in move_order(second_cure_at(15), "B", "early").loads] == ["early", "next"]


def test_shifts_that_run_out_keep_an_order_out():
    def plan_for(days):
        shifts = [replace(day_shifts()[0], day=at(24 * day).date()) for day in range(days)]
        return plan_of(plant_of(A, job("B", hours=(2, 4, 3)), shifts=shifts), early=(10, "A"))

    assert [kind for kind, _ in obstacles_in_early_load(plan_for(1))] == ["shifts"]
    assert move_order(plan_for(2), "B", "early").unplanned == ()


def test_a_pin_is_named():
    plan = plan_with(job("B"))
    assert obstacles_in_early_load(replace(plan, pinned=("early",))) == [("pinned", "load early is pinned")]
    assert obstacles_in_early_load(plan) == [
        ("none", "nothing keeps it out; moving it there would lower the cost by 1.000")
    ]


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
    assert [detail.split(" (")[0] for _, detail in obstacles_in_early_load(plan)] == [
        "tool TA is held by order A from 2027-03-01 08:00 until 2027-03-01 15:00",
        "tool T2 is out of use until 2027-03-01 20:00",
    ]

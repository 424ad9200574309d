"""The paper's steps, and each reading that docs/paper-method.md gives of them."""

import pytest

from autoclave_core.engine.paper.log import MOST_LISTED
from autoclave_core.planning import plan
from tests.support.builders import at, autoclave, day_shifts, job, orders_by_load, package, period, plant_of, route

WHOLE_BED = (4000, 2000)
TWO = [autoclave("X"), autoclave("Y")]


def by_paper(*jobs, **more):
    return plan(plant_of(*jobs, **more), "paper")


def co_bonded(name, tool="T", second_hours=4, **more):
    cures = ("cure", 4, "P1", (tool,)), ("cure", second_hours, "P2", (tool,))
    return job(name, steps=route(("layup", 2), cures[0], ("layup", 1), cures[1], ("demould", 1)), **more)


def test_a_package_is_filled_again_only_if_it_is_then_complete():
    orders = [
        job(f"{part}{n}", part=part, tools=[f"T{part}"]) for part, most in (("A", 3), ("B", 2)) for n in range(most)
    ]
    result = by_paper(*orders, packages=[package("F", "A", "B")])
    assert [d.order for d in result.decisions if d.action == "matched"] == ["A0", "B0", "A1", "B1"]
    assert [d.order for d in result.decisions if d.action == "sorted"] == ["A2"]


def test_a_package_takes_no_order_that_would_make_another_late():
    result = by_paper(job("A", due=at(24)), job("B", release=at(48)), packages=[package("F", "A", "B")])
    assert orders_by_load(result) == [{"A"}, {"B"}]
    assert result.measures.late_orders == 0


def test_a_package_uses_its_own_autoclave_and_tools():
    fixed = package("F", ("A", "T2"), autoclave="Y")
    result = by_paper(job("A", tools=["T1", "T2"], autoclaves=["X", "Y"]), autoclaves=TWO, packages=[fixed])
    assert (result.loads[0].autoclave, result.placements[0].tool) == ("Y", "T2")


def test_packages_go_by_priority_then_as_read_and_ahead_of_loose_orders():
    orders = (job(name, program=name, priority=rank) for name, rank in zip("ABCD", (3, 3, 2, 1), strict=True))
    result = by_paper(*orders, packages=[package(f"F{name}", name) for name in "BAC"])
    assert orders_by_load(result) == [{"C"}, {"B"}, {"A"}, {"D"}]


def test_a_package_with_no_start_goes_loose():
    down = [period("autoclave", "Y", 7, 200)]
    packages = [package(f"F{name}", name, autoclave="Y") for name in "AB"]
    result = by_paper(job("A"), job("B", program="P2"), autoclaves=TWO, packages=packages, downtime=down)
    assert {load.program: load.autoclave for load in result.loads} == {"P1": "Y", "P2": "X"}
    assert ("5", "loose", "B") in [(d.paper_step, d.action, d.order) for d in result.decisions]


@pytest.mark.parametrize("program", ["P1", "P2"])
def test_priority_wins_the_only_load(program):
    result = by_paper(job("A", *WHOLE_BED, due=at(7)), job("B", *WHOLE_BED, program=program, priority=1), horizon_h=8)
    assert orders_by_load(result) == [{"B"}]


def test_an_urgent_order_with_time_in_hand_leaves_the_early_start_to_one_without():
    result = by_paper(job("A", priority=1, due=at(100)), job("B", program="P2", due=at(7)))
    assert orders_by_load(result) == [{"B"}, {"A"}]


@pytest.mark.parametrize(("due", "loads"), [(None, [{"A", "B"}]), (at(27), [{"A", "B"}]), (at(26), [{"A"}, {"B"}])])
def test_a_load_waits_for_more_orders_unless_that_makes_its_first_late(due, loads):
    # B is ready at 22 h, and A would then be demoulded by 27 h.
    assert orders_by_load(by_paper(job("A", due=due), job("B", release=at(20)))) == loads


def test_an_overdue_order_waits_a_little_for_company():
    assert orders_by_load(by_paper(job("A", due=at(-24)), job("B", hours=(5, 4, 1)))) == [{"A", "B"}]


def test_the_preferred_autoclave_beats_an_earlier_start_unless_the_order_is_then_late():
    def chosen(**order):
        down = [period("autoclave", "Y", 0, 30)]
        return by_paper(job("A", **order), autoclaves=TWO, downtime=down).loads[0].autoclave

    assert chosen(autoclaves=["Y", "X"]) == "Y"
    assert chosen(autoclaves=["Y", "X"], due=at(20)) == "X"


def test_with_no_preference_the_earliest_start_wins_then_the_most_parts():
    orders, vessels = (job("A"), job("B")), [autoclave("small", 1000, 1000), autoclave("large")]
    assert by_paper(*orders, autoclaves=vessels).loads[0].autoclave == "large"
    late = [period("autoclave", "large", 0, 3)]
    assert by_paper(*orders, autoclaves=vessels, downtime=late).loads[0].autoclave == "small"


def test_a_dropped_order_leaves_room_for_a_less_urgent_one():
    orders = (job(name, priority=n, vacuum_ports=ports) for n, name, ports in ((1, "A", 2), (2, "B", 2), (3, "C", 1)))
    assert orders_by_load(by_paper(*orders, autoclaves=[autoclave(vacuum_ports=3)])) == [{"A", "C"}, {"B"}]


@pytest.mark.parametrize(("clearance", "loads"), [(100, 1), (100.5, 2)])
def test_clearance_lies_between_tools_and_not_at_the_edge(clearance, loads):
    assert len(by_paper(job("A", 1950, 2000), job("B", 1950, 2000), clearance_mm=clearance).loads) == loads


def test_each_tool_turns_as_its_own_orientation_allows():
    orders = job("A", 2000, 1000, orientation="across"), job("B", 2000, 2000, orientation="along"), job("C", 2000, 1000)
    result = by_paper(*orders)
    assert len(result.loads) == 1
    assert {p.order: p.rotated for p in result.placements} == {"A": True, "B": False, "C": True}


def test_low_tools_go_on_the_rack_and_leave_the_bed_to_tall_ones():
    racked = autoclave(height=900, racks=[(*WHOLE_BED, 300)])
    result = by_paper(job("low", *WHOLE_BED, priority=1), job("tall", height_mm=800), autoclaves=[racked])
    assert {p.order: (p.load, p.layer) for p in result.placements} == {"low": ("L1", 2), "tall": ("L1", 1)}


def test_an_order_whose_tool_is_busy_waits_for_it():
    result = by_paper(job("A", tools=["T"]), job("B", tools=["T"]))
    assert [load.start for load in result.loads] == [at(2), at(9)]


def test_a_co_bonded_part_keeps_its_tool_between_cures():
    result = by_paper(co_bonded("A", priority=1), job("B", tools=["T"]))
    assert orders_by_load(result) == [{"A"}, {"A"}, {"B"}]


def test_a_part_that_would_never_give_its_tool_back_goes_last():
    result = by_paper(co_bonded("A", second_hours=500, priority=1), job("B", tools=["T"]))
    assert orders_by_load(result) == [{"B"}, {"A"}]


def test_a_part_that_is_out_of_the_freezer_goes_ahead_of_packages():
    thawed = job("A", next_step=20, laid_up=at(-1), max_out_time_h=4)
    result = by_paper(thawed, job("B", program="P2", priority=1), packages=[package("F", "B")])
    assert orders_by_load(result) == [{"A"}, {"B"}]


def test_layup_is_timed_so_that_no_weekend_spoils_it():
    result = by_paper(job("A", release=at(4 * 24 + 15), max_out_time_h=12), shifts=day_shifts(), horizon_h=300)
    assert result.loads[0].start == at(7 * 24 + 10)


@pytest.mark.parametrize(
    ("second", "horizon_h", "reason", "code"),
    [
        (job("B", 4001), 99, "too_large", "plan.never_fits"),
        (job("B", program="P2"), 9, "autoclave_busy", "plan.no_gap"),
        (job("B", tools=["TA"]), 12, "tool_busy", "plan.tool_in_the_way"),
    ],
)
def test_an_unplanned_cure_says_what_kept_it_out(second, horizon_h, reason, code):
    [left] = by_paper(job("A", priority=1), second, horizon_h=horizon_h).unplanned
    assert (left.order, left.reason) == ("B", reason)
    assert left.detail.code == code


def test_a_cure_that_its_earlier_cure_leaves_no_time_says_so():
    first = job("A", program="P3", priority=1, due=at(7))
    [left] = by_paper(first, co_bonded("B"), horizon_h=12).unplanned
    assert (left.step, left.reason) == (40, "earlier_cure_late")
    assert left.detail.values["finish"] == at(10)


def test_a_part_that_spoils_while_the_autoclave_is_busy_says_so():
    thawed = (job(name, program=name, next_step=20, laid_up=at(-1), max_out_time_h=3) for name in "AB")
    [left] = by_paper(*thawed).unplanned
    assert left.reason == "out_time"
    assert (left.detail.values["out"], left.detail.values["limit"]) == (5, 3)


def test_the_log_counts_the_drops_that_it_does_not_list():
    result = by_paper(*(job(f"J{n}", *WHOLE_BED) for n in range(MOST_LISTED + 4)))
    first_round = [decision for decision in result.decisions if decision.round == 1]
    assert sum(decision.action == "dropped" for decision in first_round) == MOST_LISTED
    assert [decision.detail.values for decision in first_round if decision.action == "more"] == [{"orders": 3}]

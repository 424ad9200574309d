"""Today's export against what we know of each order."""

from dataclasses import replace

import pytest

from autoclave_core import Actual, InputError, plan, plan_morning, read_plant
from autoclave_core.io.plant.reader import read_export
from autoclave_core.mornings import reconcile
from tests.replanning.plans import refusal
from tests.support.builders import at, autoclave, job, plant_of

HEADER = "part,step,kind,hours,program,tools\n"
RIB = "RIB,10,layup,2,,\nRIB,20,cure,6,P2,T1\nRIB,30,demould,2,,\n"
SKIN = "SKIN,10,layup,4,,\nSKIN,20,cure,6,P1,T2\nSKIN,30,demould,2,,\n"  # a piece every 12 hours


@pytest.fixture
def export(tmp_path):
    def read(hour, orders, skin=SKIN, read=read_export):
        tables = {
            "settings": f"setting,value\nhorizon_start,{at(hour)}\nhorizon_end,{at(400)}\n",
            "autoclaves": "autoclave,length_mm,width_mm\nAC,6000,2500\n",
            "tools": "tool,length_mm,width_mm\nT1,1200,800\nT2,2000,900\n",
            "routes": HEADER + skin + RIB,
            "orders": orders.replace(" ", "\n"),
        }
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return read(tmp_path)

    return read


def morning(old, export, actuals=(), **more):
    return plan_morning(old, export, actuals=actuals, method="paper", **more)


def cures(made):
    return sorted(placement.order for placement in made.plan.placements)


def codes(made):
    return {finding.detail.code for finding in made.reconciliation.findings}


@pytest.mark.parametrize(
    ("orders", "left"),
    [
        ("order,part,quantity W,SKIN,4", 2),
        ("order,part,quantity W,SKIN,6", 4),
        ("order,part,quantity W,SKIN,3", 1),
        ("order,part,quantity W,SKIN,1", 0),
        *((f"order,part,quantity,completed_quantity W,SKIN,4,{booked}", 2) for booked in ("", 0, 1, 2)),
        ("order,part,quantity,completed_quantity W,SKIN,4,3", 1),
        ("order,part,quantity,completed_quantity W,SKIN,6,1", 4),
        ("order,part,quantity,open_quantity W,SKIN,5,4", 3),
        *((f"order,part,open_quantity W,SKIN,{left}", 2) for left in (4, 3, 2)),
        ("order,part,open_quantity W,SKIN,1", 1),
        ("order,part,open_quantity W,SKIN,5", 3),
    ],
)
def test_two_of_four_are_made_however_the_export_puts_it(export, orders, left):
    old = plan(export(0, "order,part,quantity W,SKIN,4"), "paper")
    made = morning(old, export(24, orders))
    assert len(cures(made)) == left
    again = morning(made.plan, export(24, orders))
    assert cures(again) == cures(made)


def test_pieces_completed_before_the_first_plan_are_not_taken_for_ours(export):
    orders = "order,part,quantity,completed_quantity W,SKIN,5,2"
    made = morning(plan(export(0, orders), "paper"), export(13, orders))
    assert made.reconciliation.table("orders").rows() == [("W", "SKIN", 5, 3, 1, 1)]


def test_a_piece_keeps_its_name_and_its_frozen_load_when_its_quantity_changes(export):
    old = plan(export(0, "order,part,quantity W,SKIN,1"), "paper")
    raised = morning(old, export(2, "order,part,quantity W,SKIN,3"), freeze_until=at(12))
    assert (cures(raised), raised.plan.loads[0]) == (["W", "W/2", "W/3"], old.loads[0])
    assert raised.reconciliation.table("pieces")["erp_order"].to_list() == ["W", "W", "W"]
    assert cures(morning(raised.plan, export(3, "order,part,quantity W,SKIN,1"))) == ["W"]


def test_a_completed_quantity_that_falls_is_made_again(export):
    header = "order,part,quantity,completed_quantity"
    booked = morning(plan(export(0, f"{header} W,SKIN,3,0"), "paper"), export(24, f"{header} W,SKIN,3,2"))
    assert len(cures(morning(booked.plan, export(24, f"{header} W,SKIN,3,1")))) == 2


@pytest.mark.parametrize(
    "orders", ["order,part,next_step W,SKIN,30", "order,part,quantity,completed_quantity W,SKIN,1,1"]
)
def test_a_scrap_holds_day_after_day_though_the_export_has_the_part_as_good(export, orders):
    old = plan(export(0, "order,part W,SKIN"), "paper")
    first = morning(old, export(11, orders), [Actual(old.loads[0].name, "scrapped", order="W")])
    assert cures(first) == cures(morning(first.plan, export(12, orders))) == ["W"]


def test_a_missed_cure_is_not_skipped_on_the_word_of_the_export(export):
    old = plan(export(0, "order,part W,SKIN"), "paper")
    made = morning(old, export(24, "order,part,next_step,tool W,SKIN,30,T2"), [Actual("L1", "not_run")])
    assert (cures(made), "morning.cure_not_run" in codes(made)) == (["W"], True)


def test_the_next_step_of_an_order_is_not_that_of_all_its_pieces(export):
    old = plan(export(0, "order,part,quantity W,SKIN,3"), "paper")
    assert len(cures(morning(old, export(6, "order,part,quantity,next_step W,SKIN,3,30")))) == 2


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("order,line,part,quantity W,10,SKIN,2 W,20,RIB,1", "order,line,part,quantity W,10,SKIN,2"),
        ("order,line,part,quantity W,10,SKIN,2", "order,line,part,quantity W,10,SKIN,2 W,20,RIB,1"),
        ("单据编号,part,quantity W,SKIN,2 W,RIB,1", "单据编号,part,quantity W,SKIN,2"),
        ("单据编号,part,quantity W,SKIN,2", "单据编号,part,quantity W,SKIN,2 W,RIB,1"),
    ],
)
def test_a_line_is_followed_when_its_name_changes(export, first, second):
    made = morning(plan(export(0, first), "paper"), export(14, second))
    for today in (made, morning(made.plan, export(15, second))):
        assert [order.next_step for order in today.plan.plant.orders.values() if order.part == "SKIN"] == [20]


def test_a_line_is_not_taken_for_its_finished_neighbour(export):
    old = plan(export(0, "order,line,part,due W,10,SKIN,2027-03-01 W,20,SKIN,2027-03-05"), "paper")
    assert cures(morning(old, export(13, "order,line,part,due W,20,SKIN,2027-03-05"))) == ["W-20"]


def test_orders_whose_own_numbers_have_slashes_are_not_one_order(export):
    old = plan(export(0, "order,part MO/1,SKIN MO/2,SKIN MO/3,SKIN"), "paper")
    first = min(old.steps, key=lambda step: step.start).order
    rest = sorted({"MO/1", "MO/2", "MO/3"} - {first})
    assert cures(morning(old, export(12, "order,part " + " ".join(f"{name},SKIN" for name in rest)))) == rest


@pytest.mark.parametrize(("due", "planned"), [("2027-03-02", []), ("2027-03-20", ["W"])])
def test_a_finished_order_that_comes_back_is_new_only_with_another_date(export, due, planned):
    old = plan(export(0, "order,part,due W,SKIN,2027-03-02"), "paper")
    gone = morning(old, export(24, "order,part X,RIB"))
    assert cures(morning(gone.plan, export(48, f"order,part,due W,SKIN,{due}"))) == planned


@pytest.mark.parametrize(
    ("route", "hour", "left"),
    [
        ("1,layup,4,, 2,cure,6,P1,T2 3,demould,2,,", 2, [2, 3]),
        ("10,kitting,1,, 20,layup,4,, 30,cure,6,P1,T2 40,demould,2,,", 2, [30, 40]),
        ("10,layup,4,, 20,layup,1,, 30,cure,6,P1,T2 40,demould,2,,", 2, [20, 30, 40]),
        ("5,layup,4,, 10,cure,6,P1,T2 20,demould,2,,", 2, [10, 20]),
        ("10,layup,4,, 20,inspect,1,, 30,cure,6,P1,T2 40,demould,2,,", 6, [40]),
        ("10,layup,4,, 15,cure,6,P2,T2 20,cure,6,P1,T2 30,demould,2,,", 6, [15, 20, 30]),
    ],
)
def test_progress_follows_a_step_by_what_it_is(export, route, hour, left):
    old = plan(export(0, "order,part W,SKIN"), "paper")
    skin = "".join(f"SKIN,{row}\n" for row in route.split())
    made = morning(old, export(hour, "order,part W,SKIN", skin), freeze_until=at(hour + 1))
    assert [step.step for step in made.plan.steps] == left
    assert made.reconciliation.findings[0].orders == ("W",)


def test_an_order_with_no_route_is_set_aside_but_only_in_a_morning(export):
    old = plan(export(0, "order,part W,SKIN"), "paper")
    made = morning(old, export(2, "order,part W,SKIN N,NEW R,RIB"))
    assert cures(made) == ["R", "W"]
    assert made.reconciliation.table().select("kind", "order").row(0) == ("set_aside", "N")
    with pytest.raises(InputError):
        export(2, "order,part W,SKIN N,NEW", read=read_plant)


def test_a_part_under_way_keeps_its_route_if_the_export_loses_that(export):
    old = plan(export(0, "order,part W,SKIN"), "paper")
    assert cures(morning(old, export(2, "order,part W,SKIN R,RIB", skin=""))) == ["R", "W"]


def test_a_dropped_order_in_an_autoclave_is_doubted_and_keeps_its_tool_until_it_is_out(export):
    old = plan(export(0, "order,part W,SKIN"), "paper")
    made = morning(old, export(6, "order,part X,SKIN"))
    assert (made.reconciliation.findings[0].kind, made.reconciliation.findings[0].orders) == ("doubted", ("W",))
    assert made.plan.steps[0].start == at(10)


def test_two_parts_that_claim_one_tool_do_not_stop_the_morning(export):
    old = plan(export(0, "order,part W,SKIN"), "paper")
    made = morning(old, export(2, "order,part,next_step,tool W,SKIN,, X,SKIN,20,T2"))
    assert (cures(made), "morning.tool_clash" in codes(made)) == (["W", "X"], True)


def test_the_export_of_another_plant_is_refused():
    ours = plant_of(*(job(name) for name in "ABCDE"))
    old = plan(ours, "paper")
    renumbered = {name: replace(order, part="B" if name == "A" else "A") for name, order in ours.orders.items()}
    for other in (plant_of(job("X"), autoclaves=[autoclave("K")]), replace(ours, orders=renumbered)):
        assert "morning.another_plant" in refusal(reconcile, old, other, now=at(24))


def test_a_logged_run_counts_for_an_order_that_has_lost_a_piece(export):
    first = plan(export(0, "order,part,quantity W,SKIN,2"), "paper")
    missed = [Actual(load.name, "not_run") for load in first.loads]
    second = morning(first, export(30, "order,part,quantity W,SKIN,1"), missed)
    (load,) = second.plan.loads
    log = [Actual("26001", "ran", load.start, "W", end=load.end, autoclave="AC")]
    assert cures(morning(second.plan, export(60, "order,part,quantity W,SKIN,1"), log)) == []

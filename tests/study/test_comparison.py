from dataclasses import replace
from datetime import date

import pytest

from autoclave_core.engine.model.plant import ManualEntry
from autoclave_core.errors import InputError
from autoclave_core.planning import plan
from autoclave_core.study.comparison import compare
from autoclave_core.study.manual import complete_manual_plan
from tests.support.builders import at, autoclave, job, plant_of

# Each tool covers a quarter of the bed. C is due in the second week.
PLANT = plant_of(job("A", 2000), job("B", 2000), job("C", 2000, due=at(200)), horizon_h=336)


def loaded(*loads, plant=PLANT):
    """The plan whose loads are (starting hour, orders)."""
    rows = tuple(ManualEntry(f"M{hour}", "AC", at(hour), order) for hour, orders in loads for order in orders)
    return complete_manual_plan(replace(plant, manual_plan=rows)).plan


TOGETHER, APART, WITHOUT_C = loaded((10, "ABC")), loaded((10, "AB"), (219, "C")), loaded((10, "A"), (20, "B"))


def test_totals_hold_each_plans_measures_and_the_findings_their_differences():
    comparison = compare(PLANT, {"apart": APART, "together": TOGETHER})
    totals = comparison.table().select("plan", "loads", "utilisation", "autoclave_hours", "late_orders", "cost")
    assert totals.rows() == [("apart", 2, 0.375, 8, 1, 2.2), ("together", 1, 0.75, 4, 0, 1)]
    assert comparison.findings() == [
        "Against “apart”, “together” has 1 fewer load (-50%), 4 fewer autoclave hours, 1 fewer late order, "
        "and utilisation 37.5 points higher."
    ]


def test_a_list_of_plans_is_named_by_method():
    paper = plan(PLANT, "paper")
    assert compare(PLANT, [APART, paper, paper]).names == ["manual", "paper", "paper 2"]


def test_seeds_give_a_mean_and_a_range():
    comparison = compare(PLANT, {"search": [APART, TOGETHER]})
    assert comparison.table().select("runs", "loads", "loads_min", "loads_max").row(0) == (2, 1.5, 1, 2)
    assert comparison.table("runs")["loads"].to_list() == [2, 1]
    assert "1.5 (1 to 2)" in str(comparison)


def test_plans_of_different_orders_are_said_to_be_so_and_compared_on_the_same():
    comparison = compare(PLANT, {"apart": APART, "short": WITHOUT_C})
    assert "do not cure the same orders" in comparison.findings()[-1]
    same = comparison.table("same_orders").select("loads", "utilisation", "cures_planned", "late_orders")
    assert same.rows() == [(1, 0.5, 2, 0), (2, 0.25, 2, 0)]


def test_periods_count_loads_where_they_start_and_late_orders_where_they_were_due():
    periods = compare(PLANT, {"apart": APART, "together": TOGETHER}).table("periods")
    assert periods.select("period", "plan", "loads", "utilisation", "late_orders").rows() == [
        (date(2027, 3, 1), "apart", 1, 0.5, 0),
        (date(2027, 3, 1), "together", 1, 0.75, 0),
        (date(2027, 3, 8), "apart", 1, 0.25, 1),
        (date(2027, 3, 8), "together", 0, None, 0),
    ]


@pytest.mark.parametrize(("period", "rows"), [("day", 14), ("month", 1)])
def test_other_periods_add_up_to_the_total(period, rows):
    periods = compare(PLANT, [APART]).table("periods", period=period)
    assert (periods.height, periods["loads"].sum()) == (rows, 2)


def test_manual_planning_time_is_the_users_figure_or_unknown():
    timed = replace(PLANT, settings=replace(PLANT.settings, manual_planning_h=5))
    assert "5 h" in str(compare(timed, [loaded((10, "ABC"), plant=timed)]))
    assert "unknown" in str(compare(PLANT, [TOGETHER]))


def test_a_plan_for_another_plant_is_judged_by_this_one_and_loses_its_bound():
    cramped = replace(PLANT, autoclaves={"AC": autoclave(length=2000, load_cost=3)})
    comparison = compare(cramped, [replace(TOGETHER, lower_bound=1.0)])
    assert comparison.table().select("cost", "lower_bound").row(0) == (3, None)
    assert "breaks the rules" in comparison.findings()[0] and "layout" in comparison.findings()[0]


def test_names_stay_text_in_html():
    html = compare(PLANT, {"</script>": APART, "<b>": TOGETHER})._repr_html_()
    assert "&lt;/script&gt;" in html and "</script>" not in html and "<b>" not in html


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: compare(PLANT, []), "nothing to compare"),
        (lambda: compare(PLANT, ["plans/monday"]), "read_plan"),
        (lambda: compare(PLANT, [APART]).table("total"), "choose totals"),
        (lambda: compare(PLANT, [APART]).table("periods", period="year"), "choose day"),
    ],
)
def test_a_wrong_call_is_told_the_mend(call, words):
    with pytest.raises(InputError, match=words):
        call()

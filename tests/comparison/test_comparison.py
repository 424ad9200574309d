from dataclasses import replace
from datetime import date

import pytest

from autoclave_core.comparison import compare
from autoclave_core.comparison.experiment import AS_SET, FREED, KEPT, MANUAL, OPTIMISED, PAPER
from autoclave_core.engine.model.plant import ManualEntry
from autoclave_core.errors import InputError
from autoclave_core.explaining.bottlenecks import LIMITS
from autoclave_core.explaining.labels import label
from autoclave_core.exploring.exploration import BED_AREA
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.messages import words
from autoclave_core.planning import plan
from autoclave_core.scenarios.results import BASELINE, verdict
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
    (finding,) = comparison.findings()
    loads, *others = finding.values["changes"]
    changes = [
        (each.code, each.values["count"]) for each in (loads.values["change"], *others, finding.values["utilisation"])
    ]
    assert loads.values["share"] == -0.5
    assert changes == [
        ("study.change_loads_fewer", 1),
        ("study.change_autoclave_hours_fewer", 4),
        ("study.change_late_orders_fewer", 1),
        ("study.change_utilisation_more", 37.5),
    ]


def test_a_list_of_plans_is_named_by_method():
    paper = plan(PLANT, "paper")
    assert compare(PLANT, [APART, paper, paper]).names == ["manual", "paper", "paper 2"]


def test_seeds_give_a_mean_and_a_range():
    comparison = compare(PLANT, {"search": [APART, TOGETHER]})
    assert comparison.table().select("runs", "loads", "loads_min", "loads_max").row(0) == (2, 1.5, 1, 2)
    assert comparison.table("runs")["loads"].to_list() == [2, 1]
    assert "1.5" in str(comparison)


def test_plans_of_different_orders_are_said_to_be_so_and_compared_on_the_same():
    comparison = compare(PLANT, {"apart": APART, "short": WITHOUT_C})
    assert comparison.findings()[-1].code == "study.other_cures"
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
    assert compare(timed, [loaded((10, "ABC"), plant=timed)]).table()["planning_seconds"].to_list() == [5 * 3600]
    assert compare(PLANT, [TOGETHER]).table()["planning_seconds"].to_list() == [None]


def test_a_plan_for_another_plant_is_judged_by_this_one_and_loses_its_bound():
    cramped = replace(PLANT, autoclaves={"AC": autoclave(length=2000, load_cost=3)})
    comparison = compare(cramped, [replace(TOGETHER, lower_bound=1.0)])
    assert comparison.table().select("cost", "lower_bound").row(0) == (3, None)
    assert "layout" in comparison.findings()[0].values["rules"]


def test_every_fixed_value_of_a_table_has_a_label_and_a_users_name_stays():
    verdicts = [verdict(*case) for case in ((2, 1), (-2, 1), (0, 1), (0, 0), (2, None))]
    for value in (MANUAL, PAPER, OPTIMISED, KEPT, FREED, AS_SET, BASELINE, BED_AREA, *LIMITS, *verdicts):
        assert words(label(value), "zh") != value
    assert words(label("my plan"), "zh") == "my plan"


def test_names_stay_text_in_html():
    html = compare(PLANT, {"</script>": APART, "<b>": TOGETHER})._repr_html_()
    assert "&lt;/script&gt;" in html and "</script>" not in html and "<b>" not in html


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: compare(PLANT, []), "study.nothing_to_compare"),
        (lambda: compare(PLANT, ["plans/monday"]), "study.not_a_plan"),
        (lambda: compare(PLANT, [APART]).table("total"), "common.no_choice"),
        (lambda: compare(PLANT, [APART]).table("periods", period="year"), "common.no_choice"),
    ],
)
def test_a_wrong_call_is_told_the_fix(call, code):
    with pytest.raises(InputError) as error:
        call()
    assert error.value.message.code == code

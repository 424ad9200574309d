from dataclasses import replace

import pytest

from autoclave_core.exploring import explore
from autoclave_core.messages import default_language, say
from autoclave_core.views import explore_charts as charts
from autoclave_core.views.charts import chart_html
from tests.support.builders import at, autoclave, job, plant_of
from tests.support.pages import english_in, visible

CHARTS = [getattr(charts, name) for name in dir(charts) if name.endswith("_chart") and name != "plan_chart"]


@pytest.mark.parametrize(
    ("days", "bars"), [(7, [("2027-03-02", 1), ("2027-03-03", 2)]), (70, [("2027-03-01", 3)])], ids=["days", "weeks"]
)
def test_demand_is_drawn_by_day_or_over_a_long_horizon_by_week(days, bars):
    plant = plant_of(job("A", due=at(30)), job("B", 2000, due=at(60)), horizon_h=24 * days)
    assert [(bar["due"], bar["area_m2"]) for bar in charts.demand_chart(explore(plant)).data.values] == bars


def test_demand_and_capacity_are_running_totals():
    # A tool of 1 m2 cures for 4 h, and is due on the second day. The bed offers 8 m2 for 24 h a day.
    demand, capacity, _ = charts.capacity_chart(explore(plant_of(job("A", due=at(30)), horizon_h=72))).layer
    assert [point["total"] for point in demand.data.values] == [0, 0, 4, 4]
    assert [point["total"] for point in capacity.data.values] == [0, 192, 384, 576]


def test_tools_are_told_apart_by_the_autoclaves_that_take_them():
    plant = plant_of(job("A"), job("B", 3000), job("C", 5000), autoclaves=[autoclave("AC"), autoclave("S", 2000)])
    dots = charts.tool_size_chart(explore(plant)).layer[1].data.values
    assert {dot["tool"]: (dot["along"], dot["fits"]) for dot in dots} == {
        "TA": (1, say("chart.fits_every", tools=1)),
        "TB": (3, say("chart.fits_some", tools=1)),
        "TC": (5, say("chart.fits_none", tools=1)),
    }


@pytest.mark.parametrize("draw", CHARTS)
@pytest.mark.parametrize("jobs", [[], [job("</SVG>&", program="固化")]], ids=["no orders", "no due dates"])
def test_charts_are_in_the_plants_language_and_keep_names_as_text(draw, jobs):
    chart = draw(explore(plant_of(*jobs, simulated=True, language="zh")))
    with default_language("zh"):
        drawn = chart_html(chart)
        assert say("view.simulated") in drawn
    assert drawn.lower().count("</svg>") == drawn.count("<svg ") >= len(jobs)
    assert "NaN" not in drawn
    assert english_in(drawn) == set()


def test_the_reasons_for_impossible_orders_are_in_the_plants_language():
    page = charts.impossible_table(explore(plant_of(job("A"), job("B", 5000), language="zh"))).data
    assert visible(page)[4:7] == ["B", "B", "20"]
    assert english_in(page) == set()


def test_the_summary_counts_what_needs_attention():
    plant = replace(plant_of(job("huge", 5000, 1000)), warnings=("one", "two"))
    texts = visible(explore(plant)._repr_html_())
    tiles = dict(zip(texts[1::2], texts[::2], strict=True))
    assert (tiles[say("chart.impossible", count=1)], tiles[say("chart.warnings", count=2)]) == ("1", "2")

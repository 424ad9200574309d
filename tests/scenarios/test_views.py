from dataclasses import replace

import pytest

from autoclave_core.errors import InputError
from autoclave_core.explaining.labels import label
from autoclave_core.messages import default_language, say, words
from autoclave_core.planning import plan
from autoclave_core.scenarios import ScenarioResults, load_limits, more_ports
from autoclave_core.scenarios.results import BASELINE, FailedRun, ScenarioRun
from autoclave_core.views import scenario_charts, theme
from autoclave_core.views.charts import chart_html
from tests.support.builders import job, plant_of
from tests.support.pages import english_in, visible

NAME = "<b>更多</b>"


def results_with(loads_by_scenario):
    """Runs whose plans have these numbers of loads, each of which costs 1."""

    def plan_with(loads):
        return plan(plant_of(*(job(str(n)) for n in range(loads)), max_parts_per_layer=1), "paper")

    runs = tuple(
        ScenarioRun(name, seed, plan_with(loads), resumed=False)
        for name, by_seed in loads_by_scenario.items()
        for seed, loads in enumerate(by_seed)
    )
    changes = {name: more_ports("AC", 1) for name in loads_by_scenario if name != BASELINE}
    failures = (FailedRun("<i>broken", None, "no such tool"),)
    return ScenarioResults(plant_of(simulated=True), changes, runs, failures, "optimise", 100, 3)


def test_savings_are_ranked_and_luck_is_called_so():
    results = results_with({BASELINE: (9, 10, 11), "lucky": (8, 9, 10), "worse": (14, 15, 16), NAME: (4, 5, 6)})
    bars = scenario_charts.saving_chart(results).layer[0].data.values
    assert [(bar["scenario"], bar["saving"], round(bar["high"] - bar["saving"], 2), bar["colour"]) for bar in bars] == [
        (NAME, 5, 2.27, theme.ACCENT),
        ("lucky", 1, 2.27, theme.GREY),
        ("worse", -5, 2.27, theme.ALERT),
    ]
    assert len(results.plan(NAME).loads) == 4


def test_names_stay_text_and_failures_are_shown():
    results = results_with({BASELINE: (2,), NAME: (1,)})
    texts = visible(results._repr_html_())
    assert texts[0] == words(results.failures[0])
    assert texts[texts.index(NAME) :][:5] == [NAME, "1.00", "1.00", label(results.table()["verdict"][1]), "1"]


def test_a_chinese_plant_has_its_results_in_chinese():
    results = results_with({BASELINE: (2, 3), "更多": (1, 1)})
    plant = replace(results.plant, name="工厂", header_language="zh")
    results = replace(results, plant=plant, failures=())
    charts = [getattr(scenario_charts, name)(results) for name in ("scenario_chart", "saving_chart", "trade_off_chart")]
    charts.append(scenario_charts.closing_chart(load_limits(plan(plant_of(job("A"), language="zh"), "paper"))))
    summary = results._repr_html_()
    with default_language("zh"):
        assert english_in("".join([summary, *map(chart_html, charts)])) == set()


@pytest.mark.parametrize("draw", ["scenario_chart", "saving_chart", "trade_off_chart"])
@pytest.mark.parametrize("loads", [{}, {BASELINE: (0,)}, {NAME: (1, 2)}, {BASELINE: (1, 1), NAME: (1, 1)}])
def test_charts_draw_whatever_survived(draw, loads):
    drawn = chart_html(getattr(scenario_charts, draw)(results_with(loads)))
    assert say("view.simulated") in drawn
    assert "NaN" not in drawn
    assert "<b>" not in drawn


@pytest.mark.parametrize("measures", [["profit"], []])
def test_an_unknown_measure_is_refused(measures):
    with pytest.raises(InputError) as error:
        scenario_charts.scenario_chart(results_with({}), measures)
    assert "cost" in error.value.message.values["choices"]


@pytest.mark.parametrize(("orders", "counts"), [("", {}), ("ABC", {"part limit": 2, "nothing waiting": 1})])
def test_the_closing_chart_counts_the_loads_of_each_limit(orders, counts):
    chart = scenario_charts.closing_chart(
        load_limits(plan(plant_of(*map(job, orders), max_parts_per_layer=1), "paper"))
    )
    bars = chart.hconcat[0].data.values
    assert [(bar["limit"], bar["loads"]) for bar in bars] == [(label(limit), n) for limit, n in counts.items()]
    assert "NaN" not in chart_html(chart)


def test_scenarios_with_equal_results_stand_side_by_side():
    chart = scenario_charts.trade_off_chart(results_with({BASELINE: (1,), "same": (1,), "more": (2,)}))
    assert [point["place"] for point in chart.layer[-1].data.values] == [-0.5, 0.5, 0]

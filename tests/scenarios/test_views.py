import pytest

from autoclave_core.errors import InputError
from autoclave_core.planning import plan
from autoclave_core.scenarios import ScenarioResults, load_limits, more_ports
from autoclave_core.scenarios.results import BASELINE, FailedRun, Run
from autoclave_core.views import scenario_charts
from autoclave_core.views.charts import chart_html
from tests.support.builders import job, plant_of

NAME = "<b>更多</b>"


def results_with(loads_by_scenario):
    """Runs whose plans have these numbers of loads, each of which costs 1."""

    def plan_with(loads):
        return plan(plant_of(*(job(str(n)) for n in range(loads)), max_parts_per_layer=1), "paper")

    runs = tuple(
        Run(name, seed, plan_with(loads), resumed=False)
        for name, by_seed in loads_by_scenario.items()
        for seed, loads in enumerate(by_seed)
    )
    changes = {name: more_ports("AC", 1) for name in loads_by_scenario if name != BASELINE}
    failures = (FailedRun("<i>broken", None, "no such tool"),)
    return ScenarioResults(plant_of(simulated=True), changes, runs, failures, "optimise", 100, 3)


def test_savings_are_ranked_and_luck_is_called_so():
    results = results_with({BASELINE: (9, 10, 11), "lucky": (8, 9, 10), "worse": (14, 15, 16), NAME: (4, 5, 6)})
    drawn = chart_html(scenario_charts.saving_chart(results))
    labels = ["+5.00 ± 2.27 (saves)", "+1.00 ± 2.27 (within the noise)", "-5.00 ± 2.27 (costs more)"]
    assert sorted(labels, key=drawn.index) == labels
    assert len(results.plan(NAME).loads) == 4


def test_names_stay_text_and_failures_are_shown():
    summary = results_with({BASELINE: (2,), NAME: (1,)})._repr_html_()
    assert "&lt;b&gt;更多" in summary
    assert "“&lt;i&gt;broken” was not run: no such tool" in summary
    assert "noise unknown" in summary


@pytest.mark.parametrize("draw", ["scenario_chart", "saving_chart", "trade_off_chart"])
@pytest.mark.parametrize("loads", [{}, {BASELINE: (0,)}, {NAME: (1, 2)}, {BASELINE: (1, 1), NAME: (1, 1)}])
def test_charts_draw_whatever_survived(draw, loads):
    drawn = chart_html(getattr(scenario_charts, draw)(results_with(loads)))
    assert "simulated data" in drawn
    assert "NaN" not in drawn
    assert "<b>" not in drawn


def test_an_unknown_measure_is_refused():
    with pytest.raises(InputError, match="choose among cost"):
        scenario_charts.scenario_chart(results_with({}), ["profit"])


@pytest.mark.parametrize(("orders", "words"), [("", "0 loads"), ("AB", "part limit")])
def test_the_closing_chart_names_the_limits(orders, words):
    planned = plan(plant_of(*map(job, orders), max_parts_per_layer=1), "paper")
    assert words in chart_html(scenario_charts.closing_chart(load_limits(planned)))

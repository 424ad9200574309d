"""What the study displays. Every order covers a quarter of the bed."""

from dataclasses import replace

import pytest

from autoclave_core.comparison import claims, run_study
from autoclave_core.engine.model.plant import ManualEntry
from autoclave_core.explaining.labels import label
from autoclave_core.messages import default_language, say, words
from autoclave_core.views import study as views
from autoclave_core.views.study import charts, tables
from tests.support.builders import at, job, plant_of
from tests.support.pages import english_in, visible

NAMES = ["</SCRIPT>", "订单", "C", "D", "E"]
LOADS = [NAMES[:3], NAMES[3:4]]
SETTINGS = {"max_area_share": 0.5, "horizon_h": 336, "simulated": True}


def study_of(names, loads, **more):
    rows = [ManualEntry(f"M{n}", "AC", at(10 * n), order) for n, orders in enumerate(loads, 1) for order in orders]
    plant = replace(plant_of(*(job(name, 2000) for name in names), manual_plan=rows, **more), name="<IMG>")
    return run_study(plant, iterations=200, workers=1, seeds=2)


@pytest.fixture(scope="module")
def study():
    """The planner overfills one load and leaves E out. Two tools fit under the threshold."""
    return study_of(NAMES, LOADS, **SETTINGS)


@pytest.fixture
def shown(monkeypatch):
    pages = []
    for place in ("autoclave_core.views.study.sections.display", "IPython.display.display"):
        monkeypatch.setattr(place, lambda bundle, raw: pages.append(bundle["text/html"]))

    def page_of(study, *sections):
        pages.clear()
        for name in sections or set(views.__all__) - {"show_progress", "in_words"}:
            getattr(views, name)(study)
        return "".join(pages)

    return page_of


def row_of(page, measure, width):
    texts = visible(page)
    return texts[texts.index(tables.heading(measure)) + 1 :][:width]


def test_the_totals_count_all_orders_and_the_headline_only_the_planners(study, shown):
    bars = charts.totals_chart(study.totals).vconcat[0].hconcat[0].data.values
    assert [bar["mean"] for bar in bars] == [2, 3, 3]
    assert row_of(shown(study, "show_like_for_like"), "loads", 3) == ["2", "2", "2"]
    texts = visible(study._repr_html_())
    assert texts[texts.index(say("common.measure_loads")) - 1] == "2 → 2"
    assert say("chart.planner_simulated") in texts


def test_a_mean_comes_with_its_range_over_the_seeds():
    row = {"loads": 10.5, "loads_min": 10, "loads_max": 11, "cost": 2.0, "cost_min": 2.0, "cost_max": 2.0}
    assert tables.reading(row, "loads") == say("chart.mean_and_range", mean="10.5", least=10, most=11)
    assert tables.reading(row, "cost") == "2.00"


def test_the_manual_plans_fault_is_listed(study, shown):
    (fault,) = study.totals.runs[0].violations
    assert visible(shown(study, "show_manual_plan"))[-2:] == ["area", fault.message]


def test_every_section_is_in_the_plants_language_with_users_text_kept_as_text(shown):
    chinese = study_of(NAMES, LOADS, **SETTINGS, manual_planning_h=8, language="zh")
    with default_language("zh"):
        assert views.in_words(chinese.totals.table())["plan"][0] == words(label("manual")) != "manual"
    page = chinese._repr_html_() + shown(chinese)
    assert english_in(page) == {"area"}  # the code of the broken rule
    assert "&lt;IMG&gt;" in page and "&lt;/SCRIPT&gt;" in page
    assert "</SCRIPT>" not in page and "<IMG>" not in page


@pytest.mark.parametrize("names", ["AB", ""])
def test_sections_say_why_they_are_empty_without_a_manual_plan_or_even_orders(names, shown):
    study = study_of(names, ())
    reasons = {say("chart.no_manual_plan"), say("chart.one_period"), claims.raised_limits(study)}
    assert reasons <= set(visible(shown(study)))

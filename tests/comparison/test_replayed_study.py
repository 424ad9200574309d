"""The study by replay. The planner cured A, B and C in a load each, from the third day on, and left D out."""

from dataclasses import replace

import pytest

from autoclave_core.comparison import replay_study, savings
from autoclave_core.engine.model.plant import Actual, ManualEntry
from autoclave_core.messages import default_language
from autoclave_core.views import study as views
from autoclave_core.views.study import charts
from tests.support.builders import at, autoclave, job, plant_of
from tests.support.pages import english_in, visible

SMALL = {"iterations": 300, "workers": 1, "seeds": 2}


def plant_with(**more):
    jobs = [job("A", due=at(100)), job("B", due=at(100)), job("C", release=at(80), due=at(130)), job("D", due=at(1))]
    rows = [ManualEntry(f"M{name}", "AC", at(hour), name) for name, hour in (("A", 50), ("B", 60), ("C", 110))]
    aborted = Actual("M0", "aborted", at(48), "A", autoclave="AC", end=at(49))
    prices = {"autoclaves": [autoclave(load_cost=1000)], "late_cost_per_order": 5000, "unplanned_cost": 10_000}
    return plant_of(*jobs, manual_plan=rows, actuals=[aborted], horizon_h=336, max_area_share=0.8, **prices, **more)


@pytest.fixture(scope="module")
def study():
    return replay_study(plant_with(), **SMALL)


def every_run(study):
    comparisons = [study.totals, study.like_for_like, *study.raised_limits.values(), *study.replays.by_notice.values()]
    return [run for comparison in comparisons for run in comparison.runs]


def test_every_plan_is_of_the_manual_plans_orders_and_days(study):
    for run in every_run(study):
        assert set(run.plan.plant.orders) == {order for order, _ in run.cures} == set("ABC")
        assert all(at(48) <= load.start and load.end <= at(120) for load in run.plan.loads)


def test_notice_and_hindsight_save_a_load_that_the_replay_cannot(study):
    assert study.totals.table()["loads"].to_list()[::2] == [3, 2]
    assert [each.table()["loads"][0] for each in study.replays.by_notice.values()] == [2, 1, 1]
    bars = charts.notice_chart(study, study.replays).hconcat[0].data.values
    assert [bar["mean"] for bar in bars] == [3, 2, 1, 1, 1]


def test_the_page_gives_the_saving_and_accounts_for_the_rest(study):
    assert savings.verdict(study)[1].values["amount"] == "1,000"
    scope = {line.code: line.values for line in savings.scope(study, study.replays)}
    assert (scope["history.runs"]["runs"], scope["history.runs"]["hours"]) == (4, 13)
    assert scope["study.other_orders"]["count"] == 1
    assert {"3 → 2", "3,000 → 2,000"} <= set(visible(study._repr_html_()))


def test_the_page_is_in_the_plants_language_with_users_text_kept_as_text(monkeypatch):
    study = replay_study(replace(plant_with(language="zh", simulated=True, manual_planning_h=2), name="<IMG>"), **SMALL)
    pages = [study._repr_html_()]
    for place in ("autoclave_core.views.study.sections.display", "IPython.display.display"):
        monkeypatch.setattr(place, lambda bundle, raw: pages.append(bundle["text/html"]))
    with default_language("zh"):
        for name in set(views.__all__) - {"show_progress", "in_words"}:
            getattr(views, name)(study)
    assert english_in("".join(pages)) == set()
    assert "<IMG>" not in "".join(pages)


def test_the_page_says_when_a_saving_comes_from_a_cheaper_autoclave(study):
    assert savings.loads_by_autoclave(study) is None
    plant = plant_with()
    cheaper = replay_study(replace(plant, autoclaves={"B": autoclave("B", load_cost=10), **plant.autoclaves}), **SMALL)
    assert savings.loads_by_autoclave(cheaper).values["moves"] == ["AC 3 → 0", "B 0 → 2"]


@pytest.mark.parametrize("names", ["AB", ""])
def test_with_no_manual_plan_the_papers_method_is_the_baseline(names):
    study = replay_study(plant_of(*map(job, names), horizon_h=48), **SMALL)
    assert study.totals.names == ["paper's method", "optimised"]
    assert list(study.replays.by_notice) == [0]
    assert savings.verdict(study)[1].code == "study.no_prices"
    assert study._repr_html_()

import pytest

from autoclave_core.comparison import run_study
from autoclave_core.comparison.claims import claims
from autoclave_core.comparison.pairs import load_pairs
from autoclave_core.engine.model.plant import ManualEntry
from autoclave_core.errors import InputError
from autoclave_core.planning import plan, run_method
from tests.support.builders import at, job, package, plant_of, route

QUICK = {"iterations": 200, "workers": 1, "seeds": 2}


def quarters(names="ABCD", loads=("AB", "C", "D"), **more):
    """Orders that each cover a quarter of the bed."""
    rows = [ManualEntry(f"M{n}", "AC", at(10 * n), order) for n, orders in enumerate(loads, 1) for order in orders]
    return plant_of(*(job(name, 2000) for name in names), manual_plan=rows, **more)


def test_the_optimiser_runs_with_packages_kept_and_freed_over_each_seed():
    plant = quarters(packages=[package("K", "A", "B")])
    study = run_study(plant, seed=5, **QUICK)
    assert study.totals.table().select("plan", "runs", "loads").rows() == [
        ("manual", 1, 3),
        ("paper's method", 1, 1),
        ("optimised, packages kept", 2, 1),
        ("optimised, packages freed", 2, 1),
    ]
    assert [run.plan.plant.settings.keep_packages for run in study.totals.runs[2:]] == [True, True, False, False]
    assert study.plan == plan(plant, iterations=200, workers=1, seed=5)


def test_orders_that_the_planner_left_out_are_left_out_for_all_in_a_second_round():
    study = run_study(quarters("ABCDE"), **QUICK)
    assert study.totals.table().select("loads", "cures_planned").rows() == [(3, 4), (2, 5), (2, 5)]
    assert study.like_for_like.table().select("loads", "cures_planned").rows() == [(3, 4), (1, 4), (1, 4)]


def test_an_order_that_the_planner_left_half_done_goes_only_that_far_in_the_second_round():
    steps = route(("layup", 2), ("cure", 4, "P1", ("T",)), ("layup", 1), ("cure", 3, "P2", ("T",)), ("demould", 1))
    study = run_study(plant_of(job("A", steps=steps), manual_plan=[ManualEntry("M1", "AC", at(9), "A")]), **QUICK)
    assert study.totals.table()["loads"].to_list() == [1, 2, 2]
    assert study.like_for_like.table().select("loads", "cures_unplanned", "broken_rules").rows() == [(1, 0, 0)] * 3


def sentences(claim):
    return {each.code: each.values for each in claim.data_shows.values.get("sentences", [claim.data_shows])}


@pytest.mark.parametrize(
    ("loads", "code"),
    [(("AB", "CD"), "study.gain_more"), (("ABCD",), "study.gain_none"), ((), "study.utilisation_untested")],
)
def test_the_utilisation_claim_follows_the_results(loads, code):
    said = sentences(claims(run_study(quarters(loads=loads), **QUICK))[0])
    assert code in said
    assert not loads or said["study.utilisation_paper"]["manual"] == 1 / len(loads)


@pytest.mark.parametrize(("hours", "verdict"), [(None, "untested"), (2, "missed"), (8, "reached")])
def test_the_speed_claim_rests_on_the_users_figure(hours, verdict):
    assert f"study.speed_{verdict}" in sentences(claims(run_study(quarters(manual_planning_h=hours), **QUICK))[1])


def test_a_simulated_planning_time_is_called_an_assumption():
    study = run_study(quarters(manual_planning_h=8, simulated=True), **QUICK)
    assert "study.manual_time_assumed" in sentences(claims(study)[1])


def test_raising_the_limits_is_measured():
    # Half the bed takes two tools and three parts a layer allow three, so only lifting both lets all four in.
    study = run_study(quarters(max_area_share=0.5, max_parts_per_layer=3), **QUICK)
    loads = {trial: result.table()["loads"].to_list() for trial, result in study.raised_limits.items()}
    assert loads == {
        "as set": [2, 2],
        "area threshold 75%": [2, 2],
        "area threshold 100%": [2, 2],
        "no part limit": [2, 2],
        "both lifted": [1, 1],
    }
    changes = sentences(claims(study)[2])["study.limits_lifted"]["optimiser"]
    assert [(each.code, each.values["count"]) for each in changes] == [
        ("study.change_utilisation_more", 50),
        ("study.change_loads_fewer", 1),
    ]


def test_loads_are_paired_by_rank_with_the_load_that_took_most_of_them():
    study = run_study(quarters("ABCDEF", ("ABC", "D", "EF")), **QUICK)
    pairs = load_pairs(study.totals, study.optimised_name)
    assert [pair.sides[0].load.name for pair in pairs] == ["M2", "M3", "M1"]
    assert all(2 * pair.shared >= len(pair.sides[0].cures) for pair in pairs)


def test_an_interrupted_run_ends_the_study(monkeypatch):
    def interrupted(plant, method, limits):
        limits.stop.set()
        return run_method(plant, "paper", limits)

    monkeypatch.setattr("autoclave_core.planning.run_method", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run_study(quarters(), **QUICK)


@pytest.mark.parametrize("wrong", [{"seeds": 0}, {"seconds": 1, "iterations": 1}, {"period": "year"}])
def test_wrong_parameters_are_refused_before_any_planning(wrong):
    with pytest.raises(InputError):
        run_study(quarters(), on_run=pytest.fail, **wrong)

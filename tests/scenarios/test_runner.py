import os
from dataclasses import replace

import pytest

from autoclave_core.errors import InputError
from autoclave_core.planning import plan
from autoclave_core.scenarios import Change, change_settings, copy_tool, more_ports, run_scenarios
from autoclave_core.scenarios.store import Store
from tests.support.builders import at, autoclave, job, plant_of

# Each tool takes three of the six ports, so four orders need two loads, and one with six ports more.
PLANT = plant_of(*(job(name, vacuum_ports=3, due=at(8)) for name in "ABCD"), autoclaves=[autoclave(vacuum_ports=6)])
PORTS = {"ports": more_ports("AC", 6)}
QUICK = {"method": "paper", "processes": 1, "progress": False}


class Fatal(str):
    """Ends the process that unpickles it, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (3,)


FATAL = Change("fatal", lambda plant: replace(more_ports("AC", 1).apply(plant), name=Fatal("plant")))


def test_a_saving_is_measured_at_the_plants_own_prices():
    results = run_scenarios(PLANT, PORTS | {"dear": change_settings(late_cost_per_day=100)}, **QUICK)
    summary = {row["scenario"]: row for row in results.table().to_dicts()}
    # The second load ends at 10 h, so two orders are demoulded 3 h late.
    assert summary["As it is"]["cost"] == pytest.approx(2 + 0.2 * 2 * 3 / 24)
    assert (summary["ports"]["saving"], summary["ports"]["verdict"]) == (pytest.approx(1.05), "saves")
    assert summary["dear"]["verdict"] == "no change"
    assert results.plan("dear").cost == pytest.approx(2 + 100 * 2 * 3 / 24)


def test_scenarios_that_fail_lose_no_others():
    broken = {"misspelt": copy_tool("TZ"), "no return": Change("mine", lambda plant: None), "fatal": FATAL}
    results = run_scenarios(PLANT, broken | PORTS, **QUICK)
    assert results.table()["scenario"].to_list() == ["As it is", "ports"]
    misspelt, no_return, fatal = results.table("failures").to_dicts()
    assert "no tool 'TZ'" in misspelt["reason"]
    assert "must return" in no_return["reason"]
    assert "exit code 3" in fatal["reason"]
    with pytest.raises(InputError, match="failed with seed 0"):
        results.plan("fatal")


def test_an_interrupted_study_resumes(tmp_path, monkeypatch):
    save = Store.save

    def save_then_interrupt(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "save", save_then_interrupt)
        run_scenarios(PLANT, PORTS, folder=tmp_path, **QUICK)
    results = run_scenarios(PLANT, PORTS, folder=tmp_path, **QUICK)
    assert [run.resumed for run in results.runs] == [True, False]
    assert results.plan() == plan(PLANT, "paper")


def test_runs_are_reused_by_content_and_not_by_name(tmp_path):
    def resumed(plant, scenarios):
        return [run.resumed for run in run_scenarios(plant, scenarios, folder=tmp_path, **QUICK).runs]

    assert resumed(PLANT, PORTS) == [False, False]
    assert resumed(PLANT, {"ports": more_ports("AC", 5), "renamed": more_ports("AC", 6)}) == [True, False, True]
    later = replace(PLANT, orders={**PLANT.orders, "A": replace(PLANT.orders["A"], due=at(9))})
    assert resumed(later, PORTS) == [False, False]


def test_runs_are_not_reused_for_another_budget_or_seed(tmp_path):
    def resumed(**effort):
        return [run.resumed for run in run_scenarios(PLANT, [], folder=tmp_path, progress=False, **effort).runs]

    assert resumed(iterations=20, seeds=1) == [False]
    assert resumed(iterations=20, seeds=2) == [True, False]
    assert resumed(iterations=30, seeds=1) == [False]


def test_a_damaged_run_is_made_again(tmp_path):
    first = run_scenarios(PLANT, PORTS, folder=tmp_path, **QUICK)
    cut_short, emptied = tmp_path.glob("*/placements.csv")
    cut_short.write_bytes(b"".join(cut_short.read_bytes().splitlines(keepends=True)[:-1]))
    emptied.write_bytes(b"")
    again = run_scenarios(PLANT, PORTS, folder=tmp_path, **QUICK)
    assert again.runs == first.runs


def test_progress_counts_each_run(capsys):
    run_scenarios(PLANT, [FATAL, copy_tool("TZ")], method="paper", processes=1)
    shown = capsys.readouterr().err
    assert "2 of 2 runs (1 planned, 1 failed)" in shown
    assert "“A copy of tool TZ” was not run" in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"seeds": 0}, "seeds is 0"),
        ({"iterations": 2.5}, "iterations is 2.5"),
        ({"processes": 0}, "processes is 0"),
        ({"method": "best"}, "no method"),
        ({"client": "a name"}, "distributed.Client"),
        ({"folder": __file__}, "Cannot keep results"),
        ({"scenarios": {"As it is": FATAL}}, "another name"),
        ({"scenarios": {"more": 0.9}}, "not a scenario"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(arguments, words):
    with pytest.raises(InputError, match=words):
        run_scenarios(PLANT, **{"scenarios": PORTS, **arguments})

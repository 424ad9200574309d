import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from autoclave_core import engine
from autoclave_core.errors import InputError
from autoclave_core.messages import say
from autoclave_core.planning import plan
from autoclave_core.scenarios import Change, change_settings, copy_tool, more_ports, run_scenarios, store
from autoclave_core.scenarios.store import Store
from tests.support.builders import at, autoclave, job, plant_of

pytestmark = pytest.mark.slow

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
    results = run_scenarios(
        PLANT, PORTS | {"dear": change_settings(late_cost_per_day=100, late_cost_per_order=1)}, **QUICK
    )
    summary = {row["scenario"]: row for row in results.table().to_dicts()}
    # The second load ends at 10 h, so two orders are demoulded 3 h late.
    assert summary["As it is"]["cost"] == pytest.approx(2 + 0.2 * 2 * 3 / 24)
    assert (summary["ports"]["saving"], summary["ports"]["verdict"]) == (pytest.approx(1.05), "saves")
    assert summary["dear"]["verdict"] == "no change"
    assert results.plan("dear").cost == pytest.approx(2 + 100 * 2 * 3 / 24 + 2)


def test_scenarios_that_fail_lose_no_others():
    broken = {"misspelt": copy_tool("TZ"), "no return": Change("mine", lambda plant: None), "fatal": FATAL}
    results = run_scenarios(PLANT, broken | PORTS, **QUICK)
    assert results.table()["scenario"].to_list() == ["As it is", "ports"]
    assert results.table("failures")["scenario", "seed"].rows() == [
        ("misspelt", None),
        ("no return", None),
        ("fatal", 0),
    ]
    codes = [failure.reason.code for failure in results.failures]
    assert codes == ["common.no_name_nearest", "scenario.no_plant_returned", "scenario.process_died"]
    with pytest.raises(InputError) as error:
        results.plan("fatal")
    assert error.value.message.values["reason"].values["code"] == 3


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


def test_a_runs_key_follows_every_part_of_the_engines_source(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(engine.__file__).parent, tmp_path / "engine", ignore=shutil.ignore_patterns("*.pyc"))
    prints = [store.run_key(PLANT)]
    monkeypatch.setattr(engine, "__file__", str(copy / "__init__.py"))
    monkeypatch.setattr(store, "_planning_code", store._planning_code.__wrapped__)
    assert store.run_key(PLANT) == prints[0]
    for name in ("solve", "model/measures", "scheduling/crews", "paper/method", "optimiser/kernel/search"):
        source = copy / f"{name}.py"
        source.write_bytes(source.read_bytes() + b"# changed")
        prints.append(store.run_key(PLANT))
    assert len(set(prints)) == len(prints)


def test_a_damaged_run_is_made_again(tmp_path):
    first = run_scenarios(PLANT, PORTS, folder=tmp_path, **QUICK)
    cut_short, emptied = tmp_path.glob("*/placements.csv")
    cut_short.write_bytes(b"".join(cut_short.read_bytes().splitlines(keepends=True)[:-1]))
    emptied.write_bytes(b"")
    again = run_scenarios(PLANT, PORTS, folder=tmp_path, **QUICK)
    assert again.runs == first.runs


def test_progress_counts_each_run(capsys):
    results = run_scenarios(PLANT, [FATAL, copy_tool("TZ")], method="paper", processes=1)
    shown = capsys.readouterr().err
    assert say("scenario.progress", done=2, runs=2, planned=1, reused=0, failed=1) in shown
    assert str(results.failures[0]) in shown


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"seeds": 0}, "common.not_whole"),
        ({"iterations": 2.5}, "common.not_whole"),
        ({"processes": 0}, "common.not_whole"),
        ({"method": "best"}, "common.no_choice"),
        ({"client": "a name"}, "scenario.bad_client"),
        ({"folder": __file__}, "scenario.cannot_keep"),
        ({"scenarios": {"As it is": FATAL}}, "scenario.baseline_name"),
        ({"scenarios": {"more": 0.9}}, "scenario.not_a_scenario"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(arguments, code):
    with pytest.raises(InputError) as error:
        run_scenarios(PLANT, **{"scenarios": PORTS, **arguments})
    assert error.value.message.code == code


def test_savings_are_net_of_the_price_of_the_change():
    ports = more_ports("AC", 6)
    results = run_scenarios(PLANT, [ports, ports.costing(0.25), ports.costing(58)], **QUICK)
    _, free, cheap, dear = results.table().to_dicts()
    assert [row["price"] for row in (free, cheap, dear)] == [None, 0.25, 58]
    assert [free["saving"] - row["saving"] for row in (cheap, dear)] == pytest.approx([0.25, 58])
    assert [row["verdict"] for row in (free, cheap, dear)] == ["saves", "saves", "costs more"]

import io
import json
import re
import sys

import pytest

from autoclave_core import __version__
from autoclave_core.cli import options
from autoclave_core.cli import plan as plan_command
from autoclave_core.cli.app import app, main
from autoclave_core.engine.model.plant import ManualEntry
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.messages import words
from autoclave_core.resources import EXAMPLES
from tests.support.builders import at, autoclave, job, plant_of
from tests.support.command import run

EXAMPLE = EXAMPLES / "worked_example"
CHINESE = re.compile("[\u4e00-\u9fff]")
PAPER = ("--method", "paper")


@pytest.fixture
def planned(tmp_path):
    assert run("plan", EXAMPLE, "--out", tmp_path / "plan", *PAPER).status == 0
    return tmp_path / "plan"


@pytest.fixture
def said(monkeypatch):
    """The messages, errors and violations that commands print, before they become words."""
    seen = []
    monkeypatch.setattr(options, "words", lambda text: seen.append(text) or words(text))
    return seen


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_plan_writes_a_plan_that_check_accepts(tmp_path, said):
    assert run("plan", EXAMPLE, "--out", tmp_path, *PAPER).status == 0
    assert (said[0].values["plant"].code, said[0].values["count"]) == ("common.simulated", 4)
    assert json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["method"] == "paper"
    assert (run("check", EXAMPLE, tmp_path).status, said[-1].code) == (0, "cli.valid")


def test_check_prints_each_broken_rule_by_its_code(planned):
    status, out, _ = run("check", EXAMPLE, planned, "--set", "changeover_h=3.5", "--set", "max_parts_per_layer=3")
    assert status == 1
    assert {"count", "changeover"} <= {line.partition(":")[0] for line in out.splitlines()}


def test_unplanned_orders_are_no_failure(tmp_path, said):
    assert run("plan", EXAMPLE, "--out", tmp_path, *PAPER, "--set", "max_area_share=0.3").status == 0
    assert "area 1" in next(line for line in said if line.code == "cli.unplanned").values["reasons"]


def test_replanning_says_what_changed_and_keeps_the_pinned_load(planned, tmp_path):
    flags = ("--from-plan", planned, "--pin", "L2", "--set", "max_area_share=0.9")
    assert run("plan", EXAMPLE, "--out", tmp_path / "new", *PAPER, *flags).status == 0

    def pinned(folder):
        return [row for row in (folder / "placements.csv").read_text("utf-8-sig").splitlines() if row.startswith("L2,")]

    assert pinned(tmp_path / "new") == pinned(planned) != []


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        (["--set", "changeover_h"], "cli.bad_assignment"),
        (["--method", "best"], "common.no_choice"),
        (["--language", "fr"], "common.no_choice"),
        (["--seconds", "1", "--iterations", "1"], "common.seconds_and_iterations"),
        (["--pin", "L1"], "cli.needs_earlier_plan"),
        (["--from-plan", "no such plan"], "write.no_plan"),
        (["--workers", "many"], "cli.bad_value"),
        (["--worker", "1"], "cli.bad_flag_nearest"),
        (["--seed"], "cli.bad_flag"),
        (["08:00"], "cli.bad_usage"),
    ],
)
def test_bad_flags_exit_2_and_write_nothing(tmp_path, said, flags, code):
    assert run("plan", EXAMPLE, "--out", tmp_path / "plan", *flags).status == 2
    assert (said[-1].message if isinstance(said[-1], InputError) else said[-1]).code == code
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("out", "code"), [("loads.csv/plan", "write.file_in_the_way"), (".", "write.not_ours")])
def test_the_destination_is_tested_before_the_search(tmp_path, monkeypatch, said, out, code):
    (tmp_path / "loads.csv").write_text("mine")
    monkeypatch.setattr(plan_command, "plan_or_replan", lambda *_, **__: pytest.fail("the search began"))
    assert run("plan", EXAMPLE, "--out", tmp_path / out).status == 2
    assert said[-1].message.code == code
    assert contents(tmp_path) == {"loads.csv": b"mine"}


def test_force_replaces_a_users_file(tmp_path, planned):
    (tmp_path / "loads.csv").write_text("mine")
    assert run("plan", EXAMPLE, "--out", tmp_path, *PAPER, "--force").status == 0
    assert (tmp_path / "loads.csv").read_bytes() == (planned / "loads.csv").read_bytes()


def test_roll_takes_actuals_and_spares_another_plant(tmp_path):
    write_plant(plant_of(job("A")), tmp_path / "plant")
    run("plan", tmp_path / "plant", "--out", tmp_path / "plan", *PAPER)
    roll = ("roll", tmp_path / "plant", tmp_path / "plan", "--to", "2027-03-02 00:00", "--out", tmp_path / "next")
    (tmp_path / "ran.csv").write_text("load,outcome\nL1,not_run\n")
    assert run(*roll, "--actuals", tmp_path / "ran.csv").status == 0
    assert read_plant(tmp_path / "next").orders["A"].next_step == 20
    with (tmp_path / "next" / "orders.csv").open("a") as orders:
        orders.write("B,A\n")
    assert run(*roll).status == 2
    assert list(read_plant(tmp_path / "next").orders) == ["A", "B"]
    assert run(*roll, "--force").status == 0
    assert not read_plant(tmp_path / "next").orders


def test_the_flag_wins_over_the_plants_language_and_the_files_do_not_change(tmp_path):
    plant = EXAMPLES / "worked_example_zh.xlsx"
    flags = (*PAPER, "--set", "max_area_share=0.3")
    assert CHINESE.search(run("plan", plant, "--out", tmp_path / "zh", *flags).out)
    assert run("plan", plant, "--language=en", "--out", tmp_path / "en", *flags).out.isascii()
    chinese, english = (contents(tmp_path / language) | {"summary.json": b"timed"} for language in ("zh", "en"))
    assert chinese == english
    assert CHINESE.search(run("check", plant, tmp_path / "absent").err)
    assert run("check", EXAMPLE, tmp_path / "absent").err.isascii()
    assert CHINESE.search(run("--language", "zh", "check", EXAMPLE, tmp_path / "absent").err)


@pytest.mark.parametrize("command", [[], *([each.callback.__name__] for each in app.registered_commands)])
def test_every_line_of_help_is_translated(command):
    status, out, _ = run(*command, "--help", "--language", "zh")
    assert status == 0
    assert "--language" in out
    assert all(CHINESE.search(line) for line in out.splitlines() if line)


@pytest.mark.parametrize(("ports", "status"), [(4, 0), (3, 1)])
def test_check_with_no_plan_judges_the_manual_plan(tmp_path, ports, status):
    by_hand = [ManualEntry("M1", "AC", at(8), order) for order in "AB"]
    jobs = (job(name, vacuum_ports=2) for name in "AB")
    write_plant(plant_of(*jobs, autoclaves=[autoclave(vacuum_ports=ports)], manual_plan=by_hand), tmp_path / "plant")
    finished = run("check", tmp_path / "plant")
    assert finished.status == status
    assert ("vacuum:" in finished.out) == bool(status)


@pytest.mark.parametrize(("code_page", "written"), [("cp1252", "utf-8"), ("cp950", "utf-8"), ("gbk", "gbk")])
def test_chinese_and_markup_reach_a_log_whatever_its_code_page(tmp_path, monkeypatch, code_page, written):
    folder = tmp_path / "[red]车间"
    write_plant(plant_of(job("A")), folder)
    log = io.TextIOWrapper(io.BytesIO(), code_page, write_through=True)
    monkeypatch.setattr(sys, "stdout", log)
    with pytest.raises(SystemExit, match="0"):
        main(["check", str(folder)])
    assert "[red]车间" in log.buffer.getvalue().decode(written)


def test_the_version_is_shown_and_kept_with_a_plan(planned):
    status, out, _ = run("--version")
    assert status == 0
    assert out.split() == ["autoclave", __version__]
    assert json.loads((planned / "summary.json").read_bytes())["workbench_version"] == __version__

import json
import os
import subprocess
import sys

import pytest

from autoclave_core.engine.model.plant import ManualEntry
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.resources import EXAMPLES
from tests.support.builders import at, autoclave, job, plant_of
from tests.support.command import run

EXAMPLE = EXAMPLES / "worked_example"
PAPER = ("--method", "paper")


@pytest.fixture
def planned(tmp_path):
    assert run("plan", EXAMPLE, "--out", tmp_path / "plan", *PAPER).status == 0
    return tmp_path / "plan"


def test_plan_writes_a_plan_that_check_accepts(tmp_path):
    status, out, _ = run("plan", EXAMPLE, "--out", tmp_path, *PAPER)
    assert status == 0
    assert "worked_example (simulated data): 4 loads" in out
    assert json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["method"] == "paper"
    status, out, _ = run("check", EXAMPLE, tmp_path)
    assert (status, out.splitlines()[-1]) == (0, "The plan keeps every rule.")


def test_check_prints_each_broken_rule_by_its_code(planned):
    status, out, _ = run("check", EXAMPLE, planned, "--set", "changeover_h=3.5", "--set", "max_parts_per_layer=3")
    assert status == 1
    assert "\nchangeover: Load L2 starts" in out
    assert out.startswith("count: Load L1, layer 1: 4 parts")


def test_unplanned_orders_are_no_failure(tmp_path):
    status, out, _ = run("plan", EXAMPLE, "--out", tmp_path, *PAPER, "--set", "max_area_share=0.3")
    assert status == 0
    assert "Unplanned, by reason:" in out
    assert "area 1" in out


def test_replanning_says_what_changed_and_keeps_the_pinned_load(planned, tmp_path):
    flags = ("--from-plan", planned, "--pin", "L2", "--set", "max_area_share=0.9")
    assert run("plan", EXAMPLE, "--out", tmp_path / "new", *PAPER, *flags).status == 0

    def pinned(folder):
        return [row for row in (folder / "placements.csv").read_text("utf-8-sig").splitlines() if row.startswith("L2,")]

    assert pinned(tmp_path / "new") == pinned(planned) != []


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--set", "changeover_h"], "write the name, =, then the value"),
        (["--set", "changover_h=1"], "changeover_h"),
        (["--method", "best"], "choose optimise or paper"),
        (["--seconds", "1", "--iterations", "1"], "not both"),
        (["--pin", "L1"], "--from-plan"),
        (["--from-plan", "no such plan"], "no such plan"),
        (["--workers", "many"], "--workers"),
    ],
)
def test_bad_flags_exit_2_with_the_mend_and_write_nothing(tmp_path, flags, words):
    status, _, err = run("plan", EXAMPLE, "--out", tmp_path / "plan", *flags)
    assert status == 2
    assert words in err
    assert not (tmp_path / "plan").exists()


def test_an_output_folder_that_cannot_be_made_exits_2(tmp_path):
    (tmp_path / "file").touch()
    status, _, err = run("plan", EXAMPLE, "--out", tmp_path / "file" / "plan", *PAPER)
    assert status == 2
    assert "file" in err


@pytest.mark.parametrize(("ports", "status"), [(4, 0), (3, 1)])
def test_check_with_no_plan_judges_the_manual_plan(tmp_path, ports, status):
    by_hand = [ManualEntry("M1", "AC", at(8), order) for order in "AB"]
    jobs = (job(name, vacuum_ports=2) for name in "AB")
    write_plant(plant_of(*jobs, autoclaves=[autoclave(vacuum_ports=ports)], manual_plan=by_hand), tmp_path / "plant")
    finished = run("check", tmp_path / "plant")
    assert finished.status == status
    assert ("vacuum:" in finished.out) == bool(status)


def test_chinese_and_markup_reach_a_console_that_is_not_utf_8(tmp_path):
    folder = tmp_path / "[red]车间"
    write_plant(plant_of(job("A")), folder)
    command = [sys.executable, "-m", "autoclave_core", "check", folder]
    finished = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=False
    )
    assert finished.returncode == 0
    assert rb"[red]\u8f66\u95f4 was read" in finished.stdout


def test_version():
    status, out, _ = run("--version")
    assert status == 0
    assert out.startswith("autoclave 0.")

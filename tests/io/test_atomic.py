"""Writing is all or nothing, and replaces only what we wrote."""

import errno
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from pathlib import Path

import openpyxl
import pytest

from autoclave_core import InputError, plan, read_plan, read_plant, write_plant
from autoclave_core.io import atomic
from autoclave_core.io.atomic import check_destination, write_files
from autoclave_core.io.ownership import RECORD
from autoclave_core.io.plan.workbook import write_plan_workbook
from autoclave_core.reports import manifest
from autoclave_core.reports.publish import publish
from tests.io.sample import STORED
from tests.support.builders import job, plant_of

OLD = {"a.csv": b"old a", "sub/b.csv": b"old b", "stale/c.csv": b"old c"}
NEW = {"a.csv": b"new a", "sub/b.csv": b"new b", "d.csv": b"new d"}
MINE = {"sub/mine.txt": b"mine"}
MOVES = 9  # the journal, then three files and their record out, and the same in
ONE, TWO = (plan(plant_of(*map(job, names)), "paper") for names in ("A", "BC"))


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(atomic, "_RETRY_SECONDS", (0, 0, 0))


@pytest.fixture
def out(tmp_path):
    write_files(tmp_path / "out", OLD)
    (tmp_path / "out/sub/mine.txt").write_text("mine")
    return tmp_path / "out"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != RECORD)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def update(folder):
    write_files(folder, NEW, remove=["stale/c.csv"])


def refusal(write, *arguments):
    with pytest.raises(InputError) as caught:
        write(*arguments)
    return caught.value.message.code


def fail(monkeypatch, method, numbers, error):
    calls, real = count(), getattr(Path, method)

    def failing(path, argument):
        if next(calls) in numbers:
            raise error(path)
        return real(path, argument)

    monkeypatch.setattr(Path, method, failing)


def denied(path, target="elsewhere"):
    return PermissionError(errno.EACCES, "Access is denied", str(path), None, target)


def report_of(made, folder, *pages):
    made.write(folder)
    for name in ("report.html", *pages):
        (folder / name).write_text(folder.name)
    manifest.Manifest("", "plan", {}, {}, {}, dict.fromkeys(contents(folder), "")).write(folder)
    return folder


def test_other_files_stay_and_nothing_is_left_over(out):
    update(out)
    assert contents(out) == NEW | MINE
    assert {path.name for path in out.iterdir()} == {"a.csv", "d.csv", "sub", RECORD}


@pytest.mark.parametrize("number", range(MOVES))
def test_a_passing_denial_costs_nothing(out, monkeypatch, number):
    fail(monkeypatch, "replace", (number, number + 1), denied)
    update(out)
    assert contents(out) == NEW | MINE


@pytest.mark.parametrize("number", range(MOVES))
def test_a_file_that_stays_open_leaves_the_old_files(out, monkeypatch, number):
    fail(monkeypatch, "replace", range(number, number + 4), denied)
    assert refusal(update, out) == "write.file_in_use"
    assert contents(out) == OLD | MINE


@pytest.mark.parametrize("number", range(MOVES))
def test_an_interrupt_just_after_any_move_leaves_one_whole_set(out, monkeypatch, number):
    calls, real = count(), Path.replace

    def interrupted(path, target):
        real(path, target)
        if next(calls) == number:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        update(out)
    assert contents(out) == (NEW if number == MOVES - 1 else OLD) | MINE


@pytest.mark.parametrize("number", range(15))
def test_after_a_kill_at_any_move_the_old_plan_is_read_whole(tmp_path, monkeypatch, number):
    ONE.write(tmp_path)
    before = contents(tmp_path)
    with monkeypatch.context() as killed, pytest.raises(SystemExit):
        fail(killed, "replace", [number], SystemExit)
        killed.setattr(atomic, "_settle", lambda folder: None)  # a killed process clears nothing up
        TWO.write(tmp_path)
    assert not (tmp_path / "loads.csv").exists() or before.items() <= contents(tmp_path).items()
    assert read_plan(tmp_path, ONE.plant) == ONE
    check_destination(tmp_path, before)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("inner", ["", "new folder"])
def test_a_full_disk(out, monkeypatch, inner):
    def no_space(descriptor):
        raise OSError(errno.ENOSPC, "no space")

    monkeypatch.setattr(atomic.os, "fsync", no_space)
    assert refusal(update, out / inner) == "write.disk_full"
    assert contents(out) == OLD | MINE


def test_a_folder_that_may_not_be_written_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def mkdir(path, **_):
        tries.append(path)
        raise denied(path, None)

    monkeypatch.setattr(Path, "mkdir", mkdir)
    assert (refusal(check_destination, tmp_path / "new", NEW), len(tries)) == ("write.cannot_write", 1)


def test_files_and_folders_in_each_others_way(tmp_path):
    (tmp_path / "a.csv").mkdir()
    (tmp_path / "file").touch()
    assert (refusal(update, tmp_path), refusal(update, tmp_path / "file")) == (
        "write.is_folder",
        "write.file_in_the_way",
    )
    assert contents(tmp_path) == {"file": b""}


def test_overlapping_runs_leave_one_whole_report(tmp_path):
    reports = [report_of((ONE, TWO)[n % 2], tmp_path / f"run{n}", f"only{n}.html") for n in range(6)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda report: publish(report, tmp_path / "to" / "out"), reports * 3))
    assert contents(tmp_path / "to" / "out") in [contents(report) for report in reports]
    assert [path.name for path in (tmp_path / "to").iterdir()] == ["out"]


@pytest.mark.parametrize("name", ["a.csv", "d.csv", "stale/c.csv"])
def test_a_file_that_the_user_wrote_or_edited_needs_force(out, name):
    (out / name).write_text("mine")
    assert refusal(update, out) == "write.not_ours"
    assert contents(out) == OLD | MINE | {name: b"mine"}
    write_files(out, NEW, remove=["stale/c.csv"], force=True)
    assert contents(out) == NEW | MINE


def test_a_plan_of_the_first_release_is_ours_but_a_table_of_the_users_beside_it_is_not(tmp_path):
    folder = shutil.copytree(STORED / "plan", tmp_path / "plan")
    (folder / "work.csv").write_text("name,hours\n")
    assert refusal(ONE.write, folder) == "write.not_ours"
    (folder / "work.csv").unlink()
    ONE.write(folder)
    assert read_plan(folder, ONE.plant) == ONE


def test_a_workbook_is_ours_until_it_is_saved_by_another_program(tmp_path):
    write_plan_workbook(ONE, tmp_path / "plan.xlsx")
    write_plan_workbook(TWO, tmp_path / "plan.xlsx")
    openpyxl.load_workbook(tmp_path / "plan.xlsx").save(tmp_path / "plan.xlsx")
    assert refusal(write_plan_workbook, ONE, tmp_path / "plan.xlsx") == "write.not_ours"
    assert [path.name for path in tmp_path.iterdir()] == ["plan.xlsx"]


def test_a_plant_replaces_one_that_we_wrote_and_no_other(tmp_path):
    theirs = shutil.copytree(STORED / "plant", tmp_path / "theirs")
    assert refusal(write_plant, ONE.plant, theirs) == "write.not_ours"
    write_plant(ONE.plant, theirs, force=True)
    write_plant(TWO.plant, theirs)
    assert read_plant(theirs) == TWO.plant


def test_a_plan_never_lies_beside_another_plans_load_sheets(tmp_path):
    folder = report_of(ONE, tmp_path / "report", "load_sheets.html")
    (folder / "notes.txt").write_text("mine")
    before = contents(folder)
    assert refusal(TWO.write, folder) == "write.holds_report"
    assert contents(folder) == before
    TWO.write(folder, force=True)
    TWO.write(tmp_path / "alone")
    assert contents(folder) == contents(tmp_path / "alone") | {"notes.txt": b"mine"}


def test_a_report_replaces_all_of_a_plan(tmp_path):
    ONE.write(tmp_path / "out")
    report = report_of(replace(TWO, decisions=()), tmp_path / "report")
    publish(report, tmp_path / "out")
    assert contents(tmp_path / "out") == contents(report)

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from autoclave_core.errors import InputError
from autoclave_core.reports import manifest, publish


def finished(folder, text, *more):
    names = ["report.html", "loads.csv", "inputs/plant/a/orders.csv", *more]
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    manifest.Manifest("", "plan", {}, {}, {}, dict.fromkeys(names, text)).write(folder)
    return folder


def contents(folder):
    return {name: (folder / name).read_bytes() for name in manifest.files_in(folder) if name != ".report-lock"}


@pytest.fixture
def out(tmp_path):
    """An earlier report, with files of the user's in and beside its own."""
    folder = tmp_path / "out"
    publish.publish(finished(tmp_path / "old", "old", "inputs/stale/x.csv"), folder)
    (folder / "notes.txt").write_text("mine")
    (folder / "inputs" / "mine.csv").write_text("mine")
    return folder


@pytest.fixture
def new(tmp_path):
    return finished(tmp_path / "new", "new", "plan.xlsx")


def fail_on_move(monkeypatch, number, error):
    calls, replace = count(), Path.replace

    def failing(path, target):
        if next(calls) == number:
            raise error
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)


def test_a_new_report_replaces_the_old_one_and_nothing_else(out, new):
    publish.publish(new, out)
    assert contents(out) == contents(new) | {"notes.txt": b"mine", "inputs/mine.csv": b"mine"}
    assert not (out / "inputs" / "stale").exists()


def test_a_users_file_of_the_same_name_is_not_overwritten(out, new):
    (out / "plan.xlsx").write_text("mine")
    before = contents(out)
    with pytest.raises(InputError, match=r"plan\.xlsx is not from an earlier report"):
        publish.publish(new, out)
    assert contents(out) == before


MOVES = 11  # the journal, five files out and five in


@pytest.mark.parametrize("number", range(MOVES))
def test_a_failure_at_any_move_leaves_the_old_report(out, new, monkeypatch, number):
    before = contents(out)
    fail_on_move(monkeypatch, number, PermissionError(13, "Permission denied", "plan.xlsx"))
    with pytest.raises(InputError, match="open in Excel"):
        publish.publish(new, out)
    assert contents(out) == before


@pytest.mark.parametrize("number", range(MOVES))
def test_after_a_kill_at_any_move_the_next_run_restores_the_old_report(out, new, monkeypatch, number):
    before = contents(out)
    with monkeypatch.context() as killed, suppress(SystemExit):
        fail_on_move(killed, number, SystemExit())
        killed.setattr(publish, "_settle", lambda folder: None)  # a killed process clears nothing up
        publish.publish(new, out)
    assert not (out / "report.html").exists() or before.items() <= contents(out).items()
    publish.check_destination(out)
    assert contents(out) == before


def test_overlapping_runs_leave_one_whole_report(tmp_path):
    reports = [finished(tmp_path / f"run{n}", str(n), f"only{n}.csv") for n in range(6)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda report: publish.publish(report, tmp_path / "to" / "out"), reports))
    assert contents(tmp_path / "to" / "out") in [contents(report) for report in reports]
    assert [path.name for path in (tmp_path / "to").iterdir()] == ["out"]

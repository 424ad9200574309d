from datetime import datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autoclave_core.errors import InputError
from autoclave_core.planning import REPEATABLE_ITERATIONS, all_cores
from autoclave_core.reports.notebook import load_notebook
from autoclave_core.reports.parameters import assignments_in, typed_like
from autoclave_core.reports.relative import absolute_time, dated_folder, latest_folder

NOW = datetime(2027, 3, 1, 5, 30, 12)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("today", "2027-03-01 00:00"),
        ("now", "2027-03-01 05:30"),
        ("Today + 14d", "2027-03-15 00:00"),
        ("today-1d+6h", "2027-02-28 06:00"),
        ("2027-05-01", "2027-05-01"),
        ("no", "no"),
        (0.8, 0.8),
    ],
)
def test_relative_times(text, expected):
    assert absolute_time(text, NOW) == expected


@given(st.integers(-999, 999), st.integers(-999, 999))
def test_offsets_add_up(days, hours):
    moment = datetime.fromisoformat(absolute_time(f"today{days:+}d{hours:+}h", NOW))
    assert moment - datetime(2027, 3, 1) == timedelta(days=days, hours=hours)


def test_an_offset_needs_its_unit():
    with pytest.raises(InputError) as refused:
        absolute_time("today+14", NOW)
    assert refused.value.message.code == "report.bad_time"


def test_the_latest_folder_is_the_last_with_a_plan_and_never_the_one_being_written(tmp_path):
    home = tmp_path / "[reports]"
    for name in ("2027-02-25", "2027-02-26", "2027-03-01"):
        (home / name).mkdir(parents=True)
        (home / name / "summary.json").touch()
    (home / "2027-02-27").mkdir()
    assert latest_folder(f"{home}/{{latest}}", but=home / "2027-03-01") == str(home / "2027-02-26")
    with pytest.raises(InputError) as refused:
        latest_folder(f"{home}/x{{latest}}", but=home)
    assert refused.value.message.code == "report.no_latest"


def test_dated_folders_leave_other_braces_alone():
    assert dated_folder(Path("r/{x}/{date}_{time}"), NOW) == Path("r/{x}/2027-03-01_053012")


def test_a_parameters_cell_is_read_without_being_run():
    source = "%load_ext x\nname = 'a=b'  # note\nseeds: int = 3\nlong = [\n 1,\n]\nmade = open('nothing')"
    assert assignments_in(source) == {"name": "a=b", "seeds": 3, "long": [1], "made": None}


@pytest.mark.parametrize(
    ("default", "text", "expected"),
    [("", "007", "007"), (3, "5", 5), (1, "2.5", 2.5), (False, "yes", True), ([], "[1, 2]", [1, 2]), (None, "x", "x")],
)
def test_values_take_the_kind_of_their_default(default, text, expected):
    assert typed_like(default, "name", text) == expected


@pytest.mark.parametrize(("default", "text"), [(3, "many"), (False, "2"), ([], "1"), (0.5, "yes")])
def test_a_value_of_another_kind_is_refused(default, text):
    with pytest.raises(InputError) as refused:
        typed_like(default, "name", text)
    assert refused.value.message.values == {"name": "name", "value": text}


def test_the_default_budget_is_repeatable_and_spelt_out():
    notebook = load_notebook("plan")
    expected = {"method": "optimise", "seed": 0, "workers": all_cores(), "seconds": None}
    assert notebook.completed({}) == expected | {"iterations": REPEATABLE_ITERATIONS}
    assert notebook.completed({"seconds": 2}) == expected | {"seconds": 2, "iterations": None}

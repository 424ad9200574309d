import re
from dataclasses import replace

import pytest

from autoclave_core import read_plan
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.messages import say
from autoclave_core.planning import plan
from autoclave_core.reports import print_period
from autoclave_core.reports.printing import plan_version
from autoclave_core.reports.sheets import sheets_of
from tests.reports.running import crew_job
from tests.support.builders import at, job, plant_of


@pytest.fixture(scope="module")
def two_days():
    return plan(plant_of(job("first"), job("second", program="P2", release=at(30))), "paper")


def test_a_period_has_only_its_own_loads_and_work_and_each_page_is_stamped(two_days):
    page = print_period(two_days, "2027-03-02 00:00", at(48), version="<7>")
    sheet, shift = re.findall("<section.*?</section>", page, re.DOTALL)
    assert "Tfirst" not in page
    assert all("Tsecond" in part and "&lt;7&gt;" in part for part in (sheet, shift))
    assert say("view.door") in sheet
    assert say("report.nothing_in_period", start=at(90), end=at(99)) in print_period(two_days, at(90), at(99))


def test_a_period_that_runs_backwards_and_a_plan_that_breaks_a_rule_are_not_printed(two_days):
    with pytest.raises(InputError) as refused:
        print_period(two_days, at(9), at(8))
    assert refused.value.message.code == "report.empty_period"
    with pytest.raises(InvalidPlanError):
        print_period(replace(two_days, steps=()), at(0), at(24))


def test_the_version_survives_saving_and_changes_with_the_plan(two_days, tmp_path):
    two_days.write(tmp_path / "plan")
    assert plan_version(read_plan(tmp_path / "plan", two_days.plant)) == plan_version(two_days)
    first, *rest = two_days.placements
    assert plan_version(replace(two_days, placements=(replace(first, x_mm=1), *rest))) != plan_version(two_days)


def test_a_sheet_describes_a_shared_tool_once_and_lists_each_order():
    result = plan(plant_of(*(crew_job(name, tools=["T"], parts_per_tool=3) for name in "ABC")), "paper")
    ((rows,),) = (sheet.table.parts for sheet in sheets_of(result))
    assert [(row["number"], row["order"], "x" in row) for row in rows] == [
        ("1", "A", True),
        ("1", "B", False),
        ("1", "C", False),
    ]

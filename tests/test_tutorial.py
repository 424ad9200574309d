"""The tutorial, followed in each language: its tables are typed in, its commands are run, and its claims hold."""

import re
import shlex
from contextlib import chdir, suppress
from datetime import date, datetime, time
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest

from autoclave_core import Plan, read_plan, read_plant
from tests.support.command import run
from tests.support.pages import visible

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[1] / "docs"


class Morning(NamedTuple):
    folder: Path
    plan: Plan


class Followed(NamedTuple):
    text: str
    mornings: list[Morning]
    stated_loads: list[list[list[str]]]


def rows_of(table):
    header, _, *rows = table.splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in (header, *rows)]


def as_excel_takes(text):
    for convert in (float, date.fromisoformat, datetime.fromisoformat, time.fromisoformat):
        with suppress(ValueError):
            return convert(text)
    return text or None


def type_in(workbook, sheet, rows):
    is_new = sheet not in workbook
    if is_new:
        workbook.create_sheet(sheet)
    for row in rows if is_new else rows[1:]:
        workbook[sheet].append([as_excel_takes(cell) for cell in row])


def run_commands(block, workbook):
    """Yield the morning that each report gives."""
    for line in block.strip("`\n").splitlines():
        arguments = shlex.split(line)[1:]
        if arguments[1].endswith(".xlsx"):
            workbook.save(arguments[1])
        finished = run(*arguments)
        assert finished.status == 0, finished.err
        if arguments[0] == "report":
            folder = Path(arguments[arguments.index("--out") + 1]).resolve()
            yield Morning(folder, read_plan(folder, read_plant(folder / "planned_plant")))


@pytest.fixture(scope="module", params=["tutorial.md", "tutorial.zh.md"])
def tutorial(request, tmp_path_factory):
    """A table is input if the paragraph before it names a sheet. The others state a plan's loads."""
    followed = Followed((DOCS / request.param).read_text(encoding="utf-8"), [], [])
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    sheet = None
    with chdir(tmp_path_factory.mktemp("tutorial")):
        for block in followed.text.split("\n\n"):
            if block.startswith("```"):
                followed.mornings.extend(run_commands(block, workbook))
            elif block.startswith("|") and sheet:
                type_in(workbook, sheet[1], rows_of(block))
            elif block.startswith("|"):
                followed.stated_loads.append(rows_of(block)[1:])
            sheet = re.search(r"(?:[Ss]heet|工作表) `(\w+)`", block)
    return followed


def loads_of(plan):
    return [
        [load.name, f"{load.start:%Y-%m-%d %H:%M}", ", ".join(sorted(p.order for p in plan.contents[load.name]))]
        for load in sorted(plan.loads, key=lambda load: load.start)
    ]


def late_orders(plan):
    return plan.table("orders").filter(status="late").select("order", "finish").rows()


def test_both_mornings_have_the_loads_that_the_page_states(tutorial):
    monday, tuesday = tutorial.mornings
    assert [loads_of(monday.plan), loads_of(tuesday.plan)] == tutorial.stated_loads
    assert monday.plan.plant.settings.simulated
    assert late_orders(monday.plan) == []
    assert late_orders(tuesday.plan) == [("WO3", datetime(2027, 3, 3, 9))]


def test_the_picture_has_the_times_of_the_plan(tutorial):
    plan = tutorial.mornings[0].plan
    layup, cure, demould = [step for step in plan.steps if step.order == "WO1"]
    picture = (DOCS / re.search(r"images/\S+\.svg", tutorial.text)[0]).read_text(encoding="utf-8")
    moments = [moment for step in (layup, cure, demould) for moment in (step.start, step.end)]
    assert re.findall(r">(\d\d:\d\d)<", picture) == [f"{moment:%H:%M}" for moment in moments]
    used = (cure.start - layup.start).total_seconds() / 3600
    allowed = plan.plant.routes[plan.plant.orders["WO1"].part][1].max_out_time_h
    held = (demould.end - layup.start).total_seconds() / 3600
    assert [int(hours) for hours in re.findall(r"(\d+) (?:h|小时)<", picture)] == [used, allowed, held]


def test_the_load_sheet_gives_the_end_of_the_out_time(tutorial):
    sheets = (tutorial.mornings[0].folder / "load_sheets.html").read_text(encoding="utf-8")
    assert re.search(r"`(\d\d-\d\d \d\d:\d\d)`", tutorial.text)[1] in visible(sheets)


def test_the_second_report_has_the_reconciliation_that_the_page_quotes(tutorial):
    report = (tutorial.mornings[1].folder / "report.html").read_text(encoding="utf-8")
    scrapped, added = re.findall(r"(?m)^- (.*)", tutorial.text)
    assert {scrapped, added} <= set(visible(report))

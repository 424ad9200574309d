"""The pages for the shop floor: load sheets and work lists, stamped with the plan's version and time of issue."""

import hashlib
from datetime import datetime
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.io.plan.folder import require_valid
from autoclave_core.messages import Message, say
from autoclave_core.reports.markup import render
from autoclave_core.reports.sheets import sheets_of
from autoclave_core.reports.work_list import work_list
from autoclave_core.views.text import in_plant_language

LOAD_SHEETS = "load_sheets.html"
WORK_LIST = "layup_list.html"


@in_plant_language
def print_period(plan: Plan, start: datetime | str, end: datetime | str, *, version: str | None = None) -> str:
    """One HTML page to print: the sheets of the loads that start in the period, then each crew's work in it.

    Every printed page shows `version`, by default a code that changes whenever the plan does, and the time now.
    """
    first, last = (parse_moment(moment) if isinstance(moment, str) else moment for moment in (start, end))
    if last <= first:
        raise InputError(Message("report.empty_period", start=first, end=last))
    require_valid(plan)
    sheets = sheets_of(plan, [load for load in plan.loads if first <= load.start < last])
    lists = {
        shift: within
        for shift, tasks in work_list(plan).items()
        if (within := [task for task in tasks if task.start < last and task.end > first])
    }
    title, empty = (say(code, start=first, end=last) for code in ("view.period", "report.nothing_in_period"))
    return _page(plan, datetime.now(), version, title=title, empty=empty, sheets=sheets, lists=lists)


@in_plant_language
def printed_pages(plan: Plan, issued: datetime) -> dict[str, str]:
    """A report's two, by file name."""
    sheets = {"title": say("report.load_sheets"), "empty": say("report.no_loads"), "sheets": sheets_of(plan)}
    lists = {"title": say("report.work_list"), "empty": say("report.no_work"), "lists": work_list(plan)}
    return {
        LOAD_SHEETS: _page(plan, issued, None, lists={}, **sheets),
        WORK_LIST: _page(plan, issued, None, sheets=[], **lists),
    }


def plan_version(plan: Plan) -> str:
    """The same for equal plans, wherever and whenever they were made or read."""
    places = [
        (p.load, p.order, p.step, p.tool, p.layer, float(p.x_mm), float(p.y_mm), bool(p.rotated))
        for p in plan.placements
    ]
    rows = sorted(map(repr, (*plan.loads, *places, *plan.steps, *plan.work)))
    return hashlib.sha256(ascii(rows).encode()).hexdigest()[:6].upper()


def _page(plan: Plan, issued: datetime, version: str | None, **content: Any) -> str:
    stamp = say("report.issue", version=plan_version(plan) if version is None else version, issued=issued)
    return render("printed.html", plant=plan.plant, stamp=stamp, **content)

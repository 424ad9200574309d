"""The files of a report that come straight from its plan."""

from pathlib import Path

from autoclave_core.engine.model.plan import Plan
from autoclave_core.io.plan.workbook import write_plan_workbook
from autoclave_core.reports.layups import layups_by_shift
from autoclave_core.reports.markup import render
from autoclave_core.reports.sheets import sheets_of


def write_papers(plan: Plan, folder: Path) -> None:
    plan.write(folder)
    write_plan_workbook(plan, folder / "plan.xlsx")
    (folder / "load_sheets.html").write_text(load_sheets_html(plan), encoding="utf-8")
    (folder / "layup_list.html").write_text(layup_list_html(plan), encoding="utf-8")


def load_sheets_html(plan: Plan) -> str:
    return render("load_sheets.html", plant=plan.plant, sheets=sheets_of(plan))


def layup_list_html(plan: Plan) -> str:
    return render("layup_list.html", plant=plan.plant, shifts=layups_by_shift(plan))

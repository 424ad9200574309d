"""The sections of the plan report, each displayed by one call in its notebook."""

from dataclasses import fields
from datetime import timedelta
from html import escape
from itertools import groupby
from os import PathLike

import polars as pl
from IPython.display import HTML, display

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.reports import attention
from autoclave_core.reports.markup import render
from autoclave_core.reports.sheets import sheets_of
from autoclave_core.views import charts, summaries

WIDTH = 940
_FIRST_ROWS = 8
_WEEK = timedelta(days=7)


def headline(plan: Plan) -> None:
    settings = plan.plant.settings
    horizon = f"{stamp(settings.horizon_start)} to {stamp(settings.horizon_end)}"
    _show(summaries.title(f"{plan.plant.name}, {horizon}", plan.plant), summaries.headline(plan))


def needs_attention(plan: Plan, out_time_share: float = 0.8) -> None:
    """Each list shows its worst rows, and the rest on a click."""
    lists = {
        "Unplanned cures": attention.unplanned_cures(plan),
        "Late orders": attention.late_orders(plan),
        f"Cures near their out-time ({out_time_share:.0%} or more gone)": attention.near_out_time(plan, out_time_share),
    }
    remarks = {"Notes on this plan": plan.notes, "Warnings about the data": plan.plant.warnings}
    counts = " ".join(f"{name}: <b>{len(frame) or 'none'}</b>." for name, frame in lists.items())
    _show(
        f"<p>{counts}</p>",
        *(f"<h3>{name}</h3>{summaries.notes(lines)}" for name, lines in remarks.items() if lines),
        *(f"<h3>{name}</h3>{_folded(frame)}" for name, frame in lists.items() if len(frame)),
    )


def changes_since(plan: Plan, from_plan: str | PathLike[str]) -> None:
    """Shows nothing where there is no earlier plan."""
    if from_plan:
        from autoclave_core.replanning import changes

        lines = changes(read_plan(from_plan, plan.plant), plan).lines()
        _show("<h3>Changes from the earlier plan</h3>", *(f"<div>{escape(line)}</div>" for line in lines))


def autoclave_weeks(plan: Plan) -> None:
    """A Gantt chart for each week with a load in it, so that the loads' names can be read."""
    first, last = plan.plant.settings.horizon_start, plan.plant.settings.horizon_end
    if not plan.loads or last - first < 1.5 * _WEEK:
        charts.show(charts.autoclave_gantt(plan, width=WIDTH))
        return
    for start in (first + week * _WEEK for week in range((last - first) // _WEEK + 1)):
        if any(load.start < start + _WEEK and load.end > start for load in plan.loads):
            charts.show(charts.autoclave_gantt(plan, width=WIDTH, start=start, end=start + _WEEK))


def busiest_tools(plan: Plan) -> None:
    if plan.placements:
        charts.show(charts.tool_gantt(plan, width=WIDTH))
    else:
        _show(summaries.quiet("No tool is in a load."))


def basis(plan: Plan) -> None:
    """The settings that the plan was made under, and the course of the search if there was one."""
    settings = plan.plant.settings
    values = {field.name: getattr(settings, field.name) for field in fields(settings) if field.name != "simulated"}
    _show(render("settings.html", settings={n: summaries.cell_text(v) for n, v in values.items() if v is not None}))
    if len(plan.history) > 1:
        charts.show(charts.history_chart(plan, width=WIDTH))


def loads(plan: Plan) -> None:
    by_day = groupby(sheets_of(plan), key=lambda sheet: sheet.contents.load.start.date())
    _show(render("loads.html", days=[list(sheets) for _, sheets in by_day]))


def _folded(frame: pl.DataFrame) -> str:
    if frame.height <= _FIRST_ROWS + 2:
        return summaries.table(frame)
    rest = frame.slice(_FIRST_ROWS)
    more = f"<details><summary>{rest.height:,} more</summary>{summaries.table(rest)}</details>"
    return summaries.table(frame.head(_FIRST_ROWS)) + more


def _show(*parts: str) -> None:
    display(HTML(summaries.block(*parts)))

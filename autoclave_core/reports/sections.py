"""The sections of the plan report, each displayed by one call in its notebook."""

from datetime import datetime, time, timedelta
from itertools import groupby
from os import PathLike

import polars as pl
from IPython.display import HTML, display

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plausibility import warnings_of
from autoclave_core.engine.room_for_delay import room_note
from autoclave_core.engine.scheduling.crews import spells_of
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.schema.plant import SETTINGS
from autoclave_core.messages import current_language, say
from autoclave_core.mornings import Reconciliation
from autoclave_core.replanning import changes
from autoclave_core.reports import attention
from autoclave_core.reports.kernel import current_job
from autoclave_core.reports.markup import render
from autoclave_core.reports.sheets import sheets_of
from autoclave_core.stress import stress_test
from autoclave_core.views import charts, summaries
from autoclave_core.views.summaries import escape
from autoclave_core.views.text import in_plant_language

WIDTH = 940
_WEEK = timedelta(days=7)


@in_plant_language
def headline(plan: Plan) -> None:
    """The plan's figures, under the reconciliation and warnings unless a report's page has them at its top."""
    plant = plan.plant
    horizon = say("view.period", start=plant.settings.horizon_start, end=plant.settings.horizon_end)
    findings = {finding.detail for finding in plant.findings}
    if findings and not current_job():
        display(Reconciliation.of(plant))
    others = [warning for warning in warnings_of(plant) if warning not in findings]
    warnings = summaries.notes(() if current_job() else others)
    _show(warnings, summaries.title(f"{plant.name} · {horizon}", plant), summaries.headline(plan))


@in_plant_language
def needs_attention(plan: Plan, out_time_share: float = 0.8, *, list_late: bool = True) -> None:
    """Unplanned cures, late orders (only counted, without `list_late`), cures near their out-time, and crews' peaks."""
    late = say("report.late_orders")
    lists = {
        say("report.unplanned_cures"): attention.unplanned_cures(plan),
        late: attention.late_orders(plan),
        say("report.near_out_time", share=out_time_share): attention.near_out_time(plan, out_time_share),
    }
    if len(peaks := attention.crew_peaks(plan)):
        lists[say("report.crew_peaks")] = peaks
    if len(waiting := attention.loads_that_wait(plan)):
        lists[say("report.waiting_loads")] = waiting
    warnings = warnings_of(plan.plant)
    notes = [note for note in plan.notes if note not in warnings]
    counts = " ".join(say("report.count", name=name, total=len(frame)) for name, frame in lists.items())
    _show(
        f"<p><b>{escape(counts)}</b></p>",
        f"<h3>{say('report.notes')}</h3>{summaries.notes(notes)}" if notes else "",
        *(
            f"<h3>{name}</h3>{summaries.folded_table(rows)}"
            for name, rows in lists.items()
            if len(rows) and (list_late or name != late)
        ),
    )


@in_plant_language
def delay(plan: Plan) -> None:
    """How much delay the plan can take: the room that it leaves, and the stress test's one line."""
    if plan.loads:
        _show(f"<p>{escape(room_note(plan))}</p>", f"<p>{escape(stress_test(plan).summary)}</p>")


def table(frame: pl.DataFrame) -> None:
    """Any table: its first rows, and the rest on a click or on paper."""
    _show(summaries.folded_table(frame))


@in_plant_language
def changes_since(plan: Plan, from_plan: str | PathLike[str]) -> None:
    """Shows nothing where there is no earlier plan."""
    if from_plan:
        lines = changes(read_plan(from_plan, plan.plant), plan).lines()
        _show(f"<h3>{say('report.changes')}</h3>", *(f"<div>{escape(line)}</div>" for line in lines))


def autoclave_weeks(plan: Plan) -> None:
    """A Gantt chart for each week with a load in it, so that the loads' names can be read."""
    first = plan.plant.settings.horizon_start
    last = plan.plant.settings.horizon_end
    if not plan.loads or last - first < 1.5 * _WEEK:
        charts.show(charts.autoclave_gantt(plan, width=WIDTH))
        return
    for start in (first + week * _WEEK for week in range((last - first) // _WEEK + 1)):
        if any(load.start < start + _WEEK and load.end > start for load in plan.loads):
            charts.show(charts.autoclave_gantt(plan, width=WIDTH, start=start, end=start + _WEEK))


@in_plant_language
def crews(plan: Plan) -> None:
    """Each crew's demand against its strength."""
    if spells_of(plan):
        charts.show(charts.crew_chart(plan, width=WIDTH, end=_end_of_work(plan)))
    else:
        _show(summaries.quiet(say("report.no_work")))


@in_plant_language
def busiest_tools(plan: Plan) -> None:
    """A Gantt chart of the tools that are held longest."""
    if plan.placements:
        charts.show(charts.tool_gantt(plan, width=WIDTH, end=_end_of_work(plan)))
    else:
        _show(summaries.quiet(say("report.no_tools")))


@in_plant_language
def basis(plan: Plan) -> None:
    """The settings that the plan was made under, and the course of the search if there was one."""
    columns = [column for column in SETTINGS.columns if column.name not in ("simulated", "language")]
    values = {column.label(current_language()): getattr(plan.plant.settings, column.name, None) for column in columns}
    _show(render("settings.html", settings={n: summaries.cell_text(v) for n, v in values.items() if v is not None}))
    if len(plan.history) > 1:
        charts.show(charts.history_chart(plan, width=WIDTH))


@in_plant_language
def loads(plan: Plan) -> None:
    """Every load to scale, with its tools and orders."""
    by_day = groupby(sheets_of(plan), key=lambda sheet: sheet.contents.load.start.date())
    _show(render("loads.html", days=[list(sheets) for _, sheets in by_day]))


def _end_of_work(plan: Plan) -> datetime:
    """The next midnight. Empty weeks at the end of the horizon would only squeeze a chart."""
    return datetime.combine(max(step.end for step in plan.steps).date() + timedelta(days=1), time())


def _show(*parts: str) -> None:
    display(HTML(summaries.block(*parts)))

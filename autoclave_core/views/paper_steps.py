"""Pictures of the paper's steps, drawn from the decision log of a plan that its method made."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate
from typing import Literal, NamedTuple

import altair as alt
import polars as pl
from IPython.display import HTML

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Tool
from autoclave_core.errors import InputError
from autoclave_core.messages import Message, say, words
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import Row, TimeAxis, chart_of, plan_chart, program_colour, tooltips
from autoclave_core.views.summaries import table_html
from autoclave_core.views.text import in_plant_language, text_width

MOST_ROWS = 12  # of a picture or table; a real plant has thousands
MOST_TILES = 8
_ROW_PIXELS = 46
_DAYS_AFTER = timedelta(days=4)


class _Proposed(NamedTuple):
    order: str
    tool: Tool
    added: bool  # to top up a fixed package
    dropped_at: str | None


@in_plant_language
def log_table(plan: Plan, *paper_steps: str, load: str | None = None) -> HTML:
    """The log's rows for these steps, and for one load if it is named. Columns with nothing in them are left out."""
    rows = [row for row in plan.decisions if row.paper_step in paper_steps and load in (None, row.load)]
    columns: dict[str, Sequence[str | None]] = {
        say("chart.paper_step"): [row.paper_step for row in rows],
        "load": [row.load for row in rows],
        "autoclave": [row.autoclave for row in rows],
        say("chart.package"): [row.package for row in rows],
        "order": [row.order for row in rows],
        say("chart.action"): [say(f"chart.action_{row.action.replace(' ', '_')}") for row in rows],
        "detail": [words(row.detail) for row in rows],
    }
    filled = {name: pl.Series(values, dtype=pl.String) for name, values in columns.items() if any(values)}
    return HTML(table_html(pl.DataFrame(filled), MOST_ROWS + 2))


def first_load(plan: Plan, dropping_at: str | None = None) -> str:
    """The first load booked; or the first from which this step dropped an order, if there is one."""
    rows = [(row.action == "dropped" and row.paper_step == dropping_at, row.load) for row in plan.decisions if row.load]
    if not rows:
        raise InputError(Message("chart.no_load"))
    return max(rows, key=lambda row: row[0])[1]


def as_booked(plan: Plan, load: str) -> Plan:
    """The plan as it stood just after this load was booked."""
    sequence = list(dict.fromkeys(row.load for row in plan.decisions if row.load))
    names = set(sequence[: sequence.index(load) + 1])
    placements = tuple(placement for placement in plan.placements if placement.load in names)
    orders = {placement.order for placement in placements}
    return replace(
        plan,
        loads=tuple(each for each in plan.loads if each.name in names),
        placements=placements,
        steps=tuple(step for step in plan.steps if step.order in orders),
    )


def soon_after(plan: Plan, load: str) -> datetime:
    """Return where a chart of this load should end. The empty weeks of a long horizon would only squeeze it."""
    return min(plan.plant.settings.horizon_end, plan.load_by_name[load].end + _DAYS_AFTER)


def tools_tried(plan: Plan, load: str) -> list[str]:
    """The tools of the orders that were proposed for this load."""
    return list(dict.fromkeys(each.tool.name for each in _proposed(plan, load)))


@plan_chart
def packages_chart(plan: Plan) -> alt.LayerChart:
    """Step 1: the places of each fixed package with the orders that fill them, and the loose orders."""
    plant = plan.plant
    matched = defaultdict(list)
    for row in plan.decisions:
        if row.paper_step == "1" and row.order:
            matched[row.package, plant.orders[row.order].part].append(row.order)
    groups = [(package.name, [place.part for place in package.places]) for package in plant.packages[: MOST_ROWS - 1]]
    rows: list[Row] = []
    for name, parts in [*groups, (None, [part for package, part in matched if package is None])]:
        for position, part in enumerate(parts[:MOST_TILES]):
            orders = matched.get((name, part), [])
            filled = _orders_text(orders) if orders else say("chart.no_order")
            colour = theme.ACCENT if name else theme.GREY
            if not orders:
                colour = theme.ALERT
            lines = [part, filled]
            if position == MOST_TILES - 1 and len(parts) > MOST_TILES:
                lines = [say("chart.more_parts", parts=len(parts) - position)]
                orders = []
                colour = theme.GREY
            rows.append(_tile(name or say("chart.loose"), position, position + 0.95, lines, colour, orders))
    scope = _first_of(len(groups), len(plant.packages))
    x = alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, MOST_TILES]))
    return _tiles_chart(rows, x).properties(title=theme.chart_title(plant, say("chart.packages"), scope))


@plan_chart
def queue_chart(plan: Plan) -> alt.LayerChart:
    """Step 2: the matched orders, then the loose ones by priority, each from its release to its due date."""
    plant = plan.plant
    settings = plan.plant.settings
    loose = [row for row in plan.decisions if row.action == "sorted"]
    matched = [row for row in plan.decisions if row.action == "matched"]
    first_matched = matched[: max(MOST_ROWS - len(loose), MOST_ROWS // 2)]
    queue = [(row.package, plant.orders[row.order]) for row in (first_matched + loose)[:MOST_ROWS] if row.order]
    scope = _first_of(len(queue), len(plant.orders))
    dues = [order.due or settings.horizon_end for _, order in queue]
    end = max([settings.horizon_start + timedelta(days=1), *dues])
    timeline = TimeAxis(settings.horizon_start, end, theme.WIDTH)
    rows = []
    for group, order in queue:
        program = next(step.program for step in plant.steps_left(order) if step.kind == "cure")
        label = say("chart.queued", group=group or say("chart.loose"), order=order.name, priority=order.priority)
        release = order.release or settings.horizon_start
        rows += timeline.bar(release, order.due or end, label=label, program=program) or [{"label": label}]
    y = alt.Y("label:N", sort=None, title=None)
    colour = program_colour(plant, theme.WIDTH)
    bars = chart_of(rows).mark_bar(height=12).encode(timeline.x(), alt.X2("to"), y, colour, tooltip=tooltips("program"))
    title = theme.chart_title(plant, say("chart.queue"), say("chart.queue_key"), scope)
    return alt.LayerChart(layer=[bars], width=theme.WIDTH - 80, height=alt.Step(20), title=title)


@plan_chart
def proposal_chart(
    plan: Plan, load: str, need: Literal["area", "vacuum_ports"] = "area", dropped_at: str | None = None
) -> alt.LayerChart:
    """The tools proposed for a load, end to end against its limit. A tool that orders share is drawn once.

    With `dropped_at`, only those that stayed, and in red the first that this step dropped.
    """
    autoclave = plan.plant.autoclaves[plan.load_by_name[load].autoclave]
    proposed = _proposed(plan, load)
    if dropped_at:
        dropped = [each for each in proposed if each.dropped_at == dropped_at][:1]
        # A package's own order is tested before any is added to it.
        with_added = all(each.added for each in dropped)
        proposed = [each for each in proposed if not each.dropped_at and (with_added or not each.added)] + dropped
    on_tool: dict[tuple[Tool, bool], list[_Proposed]] = defaultdict(list)
    for each in proposed:
        on_tool[each.tool, bool(dropped_at and each.dropped_at)].append(each)
    limit: float | None
    if need == "area":
        sizes = [100 * tool.area_mm2 / autoclave.area_mm2 for tool, _ in on_tool]
        limit = 100 * plan.plant.settings.max_area_share if dropped_at else 100
        unit = say("chart.axis_area")
        caption = say("common.limit_area" if dropped_at else "chart.whole_bed")
    else:
        sizes = [tool.vacuum_ports for tool, _ in on_tool]
        limit = autoclave.vacuum_ports
        unit = say("view.column_vacuum_ports")
        caption = say("chart.ports")
    reach = 1.1 * max(1, sum(sizes), limit or 0)
    rows = []
    for ((_, is_dropped), sharing), size, right in zip(on_tool.items(), sizes, accumulate(sizes), strict=True):
        orders = [each.order for each in sharing]
        added = sharing[0].added
        state = say("chart.added") if added else ""
        colour = theme.GREY if added else theme.ACCENT
        if is_dropped:
            state = say("chart.action_dropped")
            colour = theme.ALERT
        fits = text_width(_orders_text(orders), 11) < theme.WIDTH * size / reach
        lines = [line for line in (_orders_text(orders), state) if line and fits]
        rows.append(_tile(load, right - size, right, lines, colour, orders))
    axis = alt.Axis(grid=False, tickCount=10, tickMinStep=1)
    x = alt.X("x:Q", title=unit, scale=alt.Scale(domain=[0, reach], nice=False), axis=axis)
    chart = _tiles_chart(rows, x)
    if limit is not None:
        mark = chart_of([{"x": limit, "lines": [caption, "▼"]}])
        chart += mark.mark_text(y=-13, fontSize=11, lineHeight=12).encode(x=x, text=alt.Text("lines:N"))
    heading = say("chart.proposal_at" if dropped_at else "chart.proposal", load=load, step=dropped_at)
    return chart.properties(title=theme.chart_title(plan.plant, heading))


def _first_of(shown: int, total: int) -> str:
    return say("chart.some_of", shown=shown, total=total) if shown < total else ""


def _orders_text(orders: Sequence[str]) -> str:
    return orders[0] if len(orders) == 1 else say("view.orders", count=len(orders))


def _proposed(plan: Plan, load: str) -> list[_Proposed]:
    """The orders that the log lists for this load, a package's own first."""
    plant = plan.plant
    program = plan.load_by_name[load].program
    rows = [row for row in plan.decisions if row.load == load]
    added = {row.order for row in rows if row.action in ("topped up", "dropped") and row.package}
    added -= {row.order for row in rows if row.action == "loose"}
    proposed = [_Proposed(p.order, plant.tools[p.tool], p.order in added, None) for p in plan.contents[load]]
    for row in rows:
        if row.action == "dropped" and row.order:
            cure = next(step for step in plant.steps_left(plant.orders[row.order]) if step.program == program)
            smallest = min((plant.tools[tool] for tool in cure.tools), key=lambda tool: tool.area_mm2)
            proposed.append(_Proposed(row.order, smallest, row.order in added, row.paper_step))
    return sorted(proposed, key=lambda each: (each.added, each.order))


def _tile(row: str, left: float, right: float, lines: Sequence[str], colour: str, orders: Sequence[str]) -> Row:
    place = {"row": row, "x": left, "x2": right, "middle": (left + right) / 2}
    return place | {"lines": lines, "colour": colour, "order": ", ".join(orders)}


def _tiles_chart(rows: Sequence[Row], x: alt.X) -> alt.LayerChart:
    y = alt.Y("row:N", sort=None, title=None, axis=alt.Axis(domain=False, ticks=False, labelPadding=8))
    tiles = chart_of(rows).mark_bar(fillOpacity=0.25, strokeWidth=1, height=_ROW_PIXELS - 8)
    colours = {"fill": alt.Fill("colour:N", scale=None), "stroke": alt.Stroke("colour:N", scale=None)}
    centred = alt.ExprRef("6.5 * (1 - length(datum.lines))")
    names = chart_of(rows).mark_text(fontSize=11, lineHeight=13, dy=centred, aria=False)
    layers = [
        tiles.encode(x=x, x2=alt.X2("x2"), y=y, tooltip=tooltips("order"), **colours),
        names.encode(x=alt.X("middle:Q"), y=y, text=alt.Text("lines:N")),
    ]
    return alt.LayerChart(layer=layers, width=theme.WIDTH, height=alt.Step(_ROW_PIXELS))

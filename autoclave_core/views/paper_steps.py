"""Pictures of the paper's steps, drawn from the decision log of a plan that its method made."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Literal, NamedTuple

import altair as alt
import polars as pl
from IPython.display import HTML

from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Tool
from autoclave_core.errors import InputError
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import Row, Timeline, chart_of, program_colour, text_width, tooltips
from autoclave_core.views.summaries import table_html

MOST_ROWS = 12  # of a picture or table; a real plant has thousands
MOST_TILES = 8
_ROW_PIXELS = 46


class _Proposed(NamedTuple):
    order: str
    tool: Tool
    added: bool  # to top up a fixed package
    dropped_at: str | None


def log_table(plan: Plan, *paper_steps: str, load: str | None = None) -> HTML:
    """The log's rows for these steps, and for one load if it is named. Columns with nothing in them are left out."""
    rows = plan.table("decisions").filter(pl.col("paper_step").is_in(paper_steps))
    if load is not None:
        rows = rows.filter(pl.col("load") == load)
    names = ("paper_step", "load", "autoclave", "package", "order", "action", "detail")
    return HTML(table_html(rows.select(name for name in names if rows[name].is_not_null().any()), MOST_ROWS + 2))


def first_load(plan: Plan, dropping_at: str | None = None) -> str:
    """The first load booked; or the first from which this step dropped an order, if there is one."""
    rows = [(row.action == "dropped" and row.paper_step == dropping_at, row.load) for row in plan.decisions if row.load]
    if not rows:
        raise InputError(
            "The paper's method made no load here, so there are no steps to show; see the unplanned table."
        )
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


def tools_tried(plan: Plan, load: str) -> list[str]:
    """The tools of the orders that were proposed for this load."""
    return list(dict.fromkeys(each.tool.name for each in _proposed(plan, load)))[:MOST_ROWS]


def packages_chart(plan: Plan) -> alt.LayerChart:
    """Step 1: the places of each fixed package with the orders that fill them, and the loose orders."""
    plant, matched = plan.plant, defaultdict(list)
    for row in plan.decisions:
        if row.paper_step == "1" and row.order:
            matched[row.package, plant.orders[row.order].part].append(row.order)
    groups = [(package.name, [place.part for place in package.places]) for package in plant.packages[: MOST_ROWS - 1]]
    rows: list[Row] = []
    for name, parts in [*groups, (None, [part for package, part in matched if package is None])]:
        for position, part in enumerate(parts[:MOST_TILES]):
            orders = matched.get((name, part), [])
            filled = orders[0] if len(orders) == 1 else f"{len(orders)} orders" if orders else "no order"
            if position == MOST_TILES - 1 and len(parts) > MOST_TILES:
                part, filled = f"and {len(parts) - position}", "more parts"
            colour = theme.ALERT if filled == "no order" else theme.ACCENT if name else theme.GREY
            rows.append(_tile(name or "Loose", position, position + 0.95, [part, filled], colour))
    x = alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, MOST_TILES]))
    return _tiles_chart(rows, x).properties(title=theme.chart_title(plant, "Orders matched to the fixed packages"))


def queue_chart(plan: Plan) -> alt.LayerChart:
    """Step 2: the matched orders, then the loose ones by priority, each from its release to its due date."""
    plant, settings = plan.plant, plan.plant.settings
    loose = [row for row in plan.decisions if row.action == "sorted"]
    matched = [row for row in plan.decisions if row.action == "matched"][: max(MOST_ROWS - len(loose), MOST_ROWS // 2)]
    queue = [(row.package or "Loose", plant.orders[row.order]) for row in (matched + loose)[:MOST_ROWS] if row.order]
    end = max([settings.horizon_end, *(order.due for _, order in queue if order.due)])
    timeline, rows = Timeline(settings.horizon_start, end, theme.WIDTH), []
    for group, order in queue:
        program = next(step.program for step in plant.steps_left(order) if step.kind == "cure")
        label = f"{group} · {order.name} · priority {order.priority}"
        release = order.release or settings.horizon_start
        rows += timeline.bar(release, order.due or end, label=label, program=program) or [{"label": label}]
    y, colour = alt.Y("label:N", sort=None, title=None), program_colour(plant, theme.WIDTH)
    bars = chart_of(rows).mark_bar(height=12).encode(x=timeline.x(), x2=alt.X2("to"), y=y, color=colour)
    title = theme.chart_title(plant, "The queue", "each bar runs from release to due date")
    return alt.LayerChart(layer=[bars], width=theme.WIDTH - 80, height=alt.Step(20), title=title)


def proposal_chart(
    plan: Plan, load: str, need: Literal["area", "vacuum_ports"] = "area", dropped_at: str | None = None
) -> alt.LayerChart:
    """The orders proposed for a load, end to end against its limit.

    With `dropped_at`, only those that stayed, and in red the first that this step dropped.
    """
    autoclave, proposed = plan.plant.autoclaves[_load(plan, load).autoclave], _proposed(plan, load)
    if dropped_at:
        dropped = [each for each in proposed if each.dropped_at == dropped_at][:1]
        # A package's own order is tested before any is added to it.
        with_added = all(each.added for each in dropped)
        proposed = [each for each in proposed if not each.dropped_at and (with_added or not each.added)] + dropped
    limit: float | None
    if need == "area":
        sizes = [100 * each.tool.area_mm2 / autoclave.area_mm2 for each in proposed]
        limit = 100 * plan.plant.settings.max_area_share if dropped_at else 100
        unit, caption = "Tool area (% of the autoclave's layers)", "area threshold" if dropped_at else "whole bed"
    else:
        sizes, limit = [each.tool.vacuum_ports for each in proposed], autoclave.vacuum_ports
        unit, caption = "Vacuum ports (number)", "ports in the autoclave"
    reach, rows = 1.1 * max(1, sum(sizes), limit or 0), []
    for each, size, right in zip(proposed, sizes, accumulate(sizes), strict=True):
        state = "dropped" if dropped_at and each.dropped_at else "added" if each.added else ""
        colour = {"dropped": theme.ALERT, "added": theme.GREY}.get(state, theme.ACCENT)
        fits = text_width(each.order, 11) < theme.WIDTH * size / reach
        lines = [line for line in (each.order, state) if line and fits]
        rows.append(_tile(load, right - size, right, lines, colour) | {"order": each.order})
    axis = alt.Axis(grid=False, tickCount=10, tickMinStep=1)
    x = alt.X("x:Q", title=unit, scale=alt.Scale(domain=[0, reach], nice=False), axis=axis)
    chart = _tiles_chart(rows, x)
    if limit is not None:
        mark = chart_of([{"x": limit, "lines": [caption, "▼"]}])
        chart += mark.mark_text(y=-13, fontSize=11, lineHeight=12).encode(x=x, text=alt.Text("lines:N"))
    heading = f"Load {load} at step {dropped_at}" if dropped_at else f"The proposal for load {load}"
    return chart.properties(title=theme.chart_title(plan.plant, heading))


def _load(plan: Plan, name: str) -> Load:
    return next(load for load in plan.loads if load.name == name)


def _proposed(plan: Plan, load: str) -> list[_Proposed]:
    """The orders that the log lists for this load, a package's own first."""
    plant, program = plan.plant, _load(plan, load).program
    rows = [row for row in plan.decisions if row.load == load]
    added = {row.order for row in rows if row.action in ("topped up", "dropped") and row.package}
    added -= {row.order for row in rows if row.action == "loose"}
    proposed = [
        _Proposed(p.order, plant.tools[p.tool], p.order in added, None) for p in plan.placements if p.load == load
    ]
    for row in rows:
        if row.action == "dropped" and row.order:
            cure = next(step for step in plant.steps_left(plant.orders[row.order]) if step.program == program)
            proposed.append(_Proposed(row.order, plant.tools[cure.tools[0]], row.order in added, row.paper_step))
    return sorted(proposed, key=lambda each: (each.added, each.order))


def _tile(row: str, left: float, right: float, lines: Sequence[str], colour: str) -> dict[str, object]:
    middle = (left + right) / 2
    return {"row": row, "x": left, "x2": right, "middle": middle, "lines": lines, "colour": colour, "order": lines[-1:]}


def _tiles_chart(rows: Sequence[Row], x: alt.X) -> alt.LayerChart:
    y = alt.Y("row:N", sort=None, title=None, axis=alt.Axis(domain=False, ticks=False, labelPadding=8))
    tiles = chart_of(rows).mark_bar(fillOpacity=0.25, strokeWidth=1, height=_ROW_PIXELS - 8)
    colours = {"fill": alt.Fill("colour:N", scale=None), "stroke": alt.Stroke("colour:N", scale=None)}
    names = chart_of(rows).mark_text(fontSize=11, lineHeight=13, dy=alt.ExprRef("6.5 * (1 - length(datum.lines))"))
    layers = [
        tiles.encode(x=x, x2=alt.X2("x2"), y=y, tooltip=tooltips("order"), **colours),
        names.encode(x=alt.X("middle:Q"), y=y, text=alt.Text("lines:N")),
    ]
    return alt.LayerChart(layer=layers, width=theme.WIDTH, height=alt.Step(_ROW_PIXELS))

"""Charts of a plant before it is planned."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta

import altair as alt
import polars as pl
from IPython.display import HTML

from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.feasibility import feasibility_of
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.exploring import Exploration
from autoclave_core.messages import say, words
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import Row, TimeAxis, chart_of, clock, plan_chart, program_colour, tooltips
from autoclave_core.views.study.tables import in_words
from autoclave_core.views.summaries import block, folded_table
from autoclave_core.views.text import in_plant_language, share_format

MOST_DAILY_BARS = 42
FITS = {"every": theme.GREY, "some": theme.ACCENT, "none": theme.ALERT}


@plan_chart
def demand_chart(exploration: Exploration) -> alt.Chart:
    """Tool area by due date and program: by day, or by week for a long horizon."""
    plant = exploration.plant
    start = exploration.plant.settings.horizon_start
    end = exploration.plant.settings.horizon_end
    days = 1 if (end - start).days <= MOST_DAILY_BARS else 7
    due = pl.lit(start.date()) + pl.duration(days=(pl.col("day") - start.date()).dt.total_days() // days * days)
    demand = exploration.table("demand").group_by("program", due=due.cast(pl.String))
    rows = demand.agg(pl.col("cures", "area_m2").sum().round(1)).sort("due", "program").to_dicts()
    undated = sum(order.due is None or order.due > end for order in plant.orders.values())
    title = theme.chart_title(plant, say("chart.demand"), say("chart.undated", count=undated) if undated else "")
    bars = (
        chart_of(rows)
        .mark_bar()
        .encode(
            alt.X("due:O", title=say("chart.axis_due")).axis(labelAngle=0, labelOverlap=True, labelSeparation=8),
            alt.Y("area_m2:Q", title=say("chart.axis_daily_area" if days == 1 else "chart.axis_weekly_area")),
            program_colour(plant, theme.WIDTH),
            tooltip=tooltips("program", "due", "cures", "area_m2"),
        )
    )
    return bars.properties(width=theme.WIDTH, height=220, title=title)


@plan_chart
def capacity_chart(exploration: Exploration) -> alt.TopLevelMixin:
    """Running totals of the bed time that is due and of the bed time that the autoclaves offer."""
    plant = exploration.plant
    timeline = _whole_days(exploration.plant)
    offered = exploration.table("capacity").group_by("day").agg(pl.col("m2_hours").sum()).sort("day")
    due = {(day, name): need for day, name, need in exploration.table("demand")["day", "program", "m2_hours"].rows()}
    start = clock(timeline.start)
    totals = dict.fromkeys(sorted(plant.program_minutes), 0.0)
    demand = [{"from": start, "program": program, "total": 0.0} for program in totals]
    capacity = [{"from": start, "total": 0.0}]
    for day, m2_hours in offered.rows():
        evening = clock(_midnight(day) + timedelta(days=1))
        capacity.append({"from": evening, "total": capacity[-1]["total"] + m2_hours})
        for program in totals:
            totals[program] += due.get((day, program), 0)
            demand.append({"from": evening, "program": program, "total": totals[program]})
    whole = capacity[-1]["total"]
    needs = say("chart.capacity_needed", share=sum(totals.values()) / whole) if whole else ""
    x = timeline.x().title(say("chart.axis_due"))
    y = alt.Y("total:Q", title=say("chart.axis_bed_time"))
    label = chart_of([capacity[-1]]).mark_text(
        text=say("chart.capacity_line"), align="right", dx=-10, dy=-8, aria=False
    )
    return alt.layer(
        chart_of(demand).mark_area(aria=False).encode(x, y, program_colour(plant, theme.WIDTH), alt.Order("program:N")),
        chart_of(capacity).mark_line(color=theme.INK, strokeDash=[6, 4], aria=False).encode(x, y),
        label.encode(x, y),
    ).properties(width=theme.WIDTH, height=220, title=theme.chart_title(plant, say("chart.capacity"), needs))


@plan_chart
def limit_share_chart(exploration: Exploration) -> alt.TopLevelMixin:
    """How much of each limit of the autoclaves the orders need at the least."""
    title = theme.chart_title(exploration.plant, say("chart.limits"), say("chart.limits_key"))
    rows = in_words(exploration.table("limits")).rename({"limit": "name"})
    return _share_bars(rows, say("chart.axis_limit_share")).properties(title=title)


@plan_chart
def scarce_tools_chart(exploration: Exploration, most: int = 12) -> alt.TopLevelMixin:
    """The tools that are needed for the largest share of their time, in their busiest stretch."""
    needed = exploration.table("tools").filter(pl.col("cures") > 0)
    rows = needed.head(most).select(name="tool", share_needed="peak_share")
    details = say("chart.scarce_key", shown=rows.height, used=needed.height)
    title = theme.chart_title(exploration.plant, say("chart.scarce"), details)
    return _share_bars(rows, say("chart.axis_tool_share")).properties(title=title)


@in_plant_language
def impossible_table(exploration: Exploration, most: int = 15) -> HTML:
    """The table `impossible`, with its reasons in the reader's language."""
    cures = cures_of(exploration.plant)
    feasibility = zip(cures, feasibility_of(Timing(exploration.plant), cures), strict=True)
    reasons = {cure.key: words(feasible.never.detail) for cure, feasible in feasibility if feasible.never}
    table = exploration.table("impossible").drop("reason")
    details = pl.Series([reasons[cure] for cure in table["order", "step"].rows()], dtype=pl.String)
    return HTML(block(folded_table(table.with_columns(detail=details), most)))


@plan_chart
def tool_size_chart(exploration: Exploration) -> alt.TopLevelMixin:
    """Each tool's footprint as a dot, on the outlines of the beds, to scale."""
    plant = exploration.plant
    sizes = exploration.table("tools")["tool", "along_mm", "across_mm", "fits"].rows()
    kinds = [_how_many(fits, plant) for *_, fits in sizes]
    labels = {kind: say(f"chart.fits_{kind}", tools=kinds.count(kind)) for kind in FITS}
    tools: list[Row] = [
        {
            "tool": name,
            "along": along / 1000,
            "across": across / 1000,
            "size": f"{along:,} × {across:,} mm",
            "autoclaves": ", ".join(fits) or "-",
            "fits": labels[kind],
        }
        for (name, along, across, fits), kind in zip(sizes, kinds, strict=True)
    ]
    names: dict[tuple[int, int], list[str]] = defaultdict(list)
    for name, autoclave in plant.autoclaves.items():
        names[autoclave.layers[0].length_mm, autoclave.layers[0].width_mm].append(name)
    beds: list[Row] = [{"along": a / 1000, "across": b / 1000, "names": ", ".join(names[a, b])} for a, b in names]
    length, width = (1.06 * max((row[side] for row in [*tools, *beds]), default=1) for side in ("along", "across"))
    x = alt.X("along:Q", title=say("chart.axis_along")).scale(domain=[0, length], nice=False).axis(grid=False)
    y = alt.Y("across:Q", title=say("chart.axis_across")).scale(domain=[0, width], nice=False).axis(grid=False)
    legend = alt.Legend(title=None, orient="bottom", symbolType=alt.Undefined)
    dots = chart_of(tools).mark_point(filled=True, size=36 if len(tools) < 600 else 16, opacity=0.75)
    return alt.layer(
        chart_of(beds)
        .mark_rect(filled=False, stroke=theme.MUTED, strokeWidth=1, aria=False)
        .encode(x, y, x2=alt.datum(0), y2=alt.datum(0)),
        dots.encode(
            x,
            y,
            alt.Color(
                "fits:N", scale=alt.Scale(domain=list(labels.values()), range=list(FITS.values())), legend=legend
            ),
            tooltip=tooltips("tool", "size", "autoclaves"),
        ),
        chart_of(beds).mark_text(align="right", dx=-5, dy=10, fontWeight=600, aria=False).encode(x, y, text="names:N"),
    ).properties(
        width=min(theme.WIDTH, round(380 * length / width)),
        height=min(380, round(theme.WIDTH * width / length)),
        title=theme.chart_title(plant, say("chart.sizes"), say("chart.sizes_key")),
    )


def _how_many(autoclaves: list[str], plant: Plant) -> str:
    if len(autoclaves) == len(plant.autoclaves):
        return "every"
    return "some" if autoclaves else "none"


def _share_bars(shares: pl.DataFrame, axis_title: str) -> alt.TopLevelMixin:
    rows = shares.to_dicts()
    for row in rows:
        row["label"] = format(row["share_needed"], share_format(row["share_needed"]))
    widest = max([1, *(1.08 * row["share_needed"] for row in rows)])
    base = chart_of(rows).encode(
        alt.X("share_needed:Q", title=axis_title, scale=alt.Scale(domain=[0, widest])).axis(format="%", tickCount=10),
        alt.Y("name:N", title=None, sort=None).axis(ticks=False, domain=False, labelPadding=6),
    )
    colour = alt.condition("datum.share_needed > 1", alt.value(theme.ALERT), alt.value(theme.ACCENT))
    return alt.layer(
        base.mark_bar(size=14, aria=False).encode(color=colour),
        base.mark_text(align="left", dx=5, aria=False).encode(text="label:N"),
    ).properties(width=theme.WIDTH - 60, height=alt.Step(22))


def _whole_days(plant: Plant) -> TimeAxis:
    last_day = (plant.settings.horizon_end - timedelta(minutes=1)).date()
    return TimeAxis(
        _midnight(plant.settings.horizon_start.date()), _midnight(last_day) + timedelta(days=1), theme.WIDTH
    )


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time())

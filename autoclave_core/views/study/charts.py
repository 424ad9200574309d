"""The study's charts. A plan has one colour in all of them."""

from collections.abc import Sequence

import altair as alt
import polars as pl

from autoclave_core.engine.model.plant import Plant
from autoclave_core.study.comparison import Comparison
from autoclave_core.study.comparison.experiment import FREED, KEPT, MANUAL, OPTIMISED, PAPER
from autoclave_core.study.comparison.pairs import LoadPair
from autoclave_core.study.comparison.sentences import Totals, counted
from autoclave_core.views import theme
from autoclave_core.views.charts import load_chart
from autoclave_core.views.charts.parts import chart_of
from autoclave_core.views.study.tables import MEASURES, reading

COLOURS = {MANUAL: theme.GREY, PAPER: "#c9a227", KEPT: "#7fb0cf", FREED: theme.ACCENT, OPTIMISED: theme.ACCENT}
PANEL_ROWS = (("loads", "utilisation", "planning_seconds"), ("late_orders", "cures_unplanned", "autoclave_hours"))
PANEL_WIDTH, BAR_PITCH = 260, 24
ROOM_FOR_LABELS = 1.3
LAYOUT_WIDTH = 440


def totals_chart(comparison: Comparison) -> alt.VConcatChart:
    """The paper's figure 5, then the measures that it leaves out."""
    totals = comparison.table()
    rows = totals.to_dicts()
    panels = [alt.hconcat(*(_bars(rows, c, PANEL_WIDTH, c == row[0]) for c in row), spacing=22) for row in PANEL_ROWS]
    cost = _bars(rows, "cost", 3 * PANEL_WIDTH + 44, True)
    if bounds := totals["lower_bound"].drop_nulls().to_list():
        cost += _bound(min(bounds))
    seeds = "black lines span the seeds" if any(row["runs"] > 1 for row in rows) else ""
    title = theme.chart_title(
        comparison.plant, f"The plans in total, on all {len(comparison.plant.orders):,} orders", seeds
    )
    return alt.vconcat(*panels, cost, spacing=18, title=title)


def periods_chart(plant: Plant, periods: pl.DataFrame, period: str) -> alt.VConcatChart:
    style = "%b %Y" if period == "month" else "%d %b"
    rows = periods.with_columns(pl.col("period").dt.strftime(style)).to_dicts()
    axis_title = {"day": "Day", "week": "Week from", "month": "Month"}[period]
    return _grouped_bars(plant, f"The plans {period} by {period}", rows, "period", axis_title, "late_orders")


def raised_limits_chart(plant: Plant, trials: pl.DataFrame) -> alt.VConcatChart:
    settings = plant.settings
    parts = f"{settings.max_parts_per_layer} parts a layer" if settings.max_parts_per_layer else "no part limit"
    axis_title = f"Limits (as set: area threshold {settings.max_area_share:.0%}, {parts})"
    return _grouped_bars(plant, "The same orders under looser limits", trials.to_dicts(), "limits", axis_title)


def pair_chart(pair: LoadPair) -> alt.HConcatChart:
    """Both loads to one scale."""
    layers = [layer for side in pair.sides for layer in side.autoclave.layers]
    scale = LAYOUT_WIDTH / max(max(layer.length_mm, layer.width_mm) for layer in layers)
    panels = []
    for side in pair.sides:
        load, height = side.load, round(scale * max(layer.width_mm for layer in side.autoclave.layers))
        chart = load_chart(side.plan, load.name, width=LAYOUT_WIDTH, max_height=height, captions=False)
        heading = f"{side.name}: load {load.name}, {side.utilisation:.0%} full"
        details = (
            f"{load.autoclave} · {load.program} · {load.start:%a %d %b %H:%M} · {counted(len(side.cures), 'part')}"
        )
        panels.append(chart.properties(title=alt.TitleParams(heading, subtitle=details, fontSize=12)))
    title = theme.chart_title(pair.sides[0].plan.plant, pair.heading, f"{counted(pair.shared, 'order')} in both")
    return alt.hconcat(*panels, spacing=30, title=title)


def _colour(names: Sequence[str], *, legend: bool) -> alt.Color:
    scale = alt.Scale(domain=list(names), range=[COLOURS.get(name, theme.ACCENT) for name in names])
    key = alt.Legend(title=None, orient="top", labelLimit=0) if legend else None
    return alt.Color("plan:N", scale=scale, legend=key)


def _axis(column: str, top: float, title: str) -> alt.Axis:
    if column == "utilisation":
        return alt.Axis(title=title, format=".0%", values=[0, 0.25, 0.5, 0.75, 1])
    return alt.Axis(title=title, format=",~f", tickCount=min(4, max(1, int(top))))


def _bars(totals: Sequence[Totals], column: str, width: int, named: bool) -> alt.LayerChart | alt.FacetChart:
    measure, names = MEASURES[column], [row["plan"] for row in totals]
    longest = max(row.get(f"{column}_max", row[column]) or 0 for row in totals)
    per, unit = (3600, "hours") if column == "planning_seconds" and longest > 3600 else (1, measure.unit)
    rows = [
        {
            "plan": row["plan"],
            "mean": (row[column] or 0) / per,
            "least": (row.get(f"{column}_min", row[column]) or 0) / per,
            "most": (row.get(f"{column}_max", row[column]) or 0) / per,
            "label": reading(row, column, spread=False),
            measure.title: reading(row, column),
        }
        for row in totals
    ]
    top = (longest / per or 1) * (ROOM_FOR_LABELS if width == PANEL_WIDTH else 1.1)
    x = alt.X("mean:Q", scale=alt.Scale(domain=[0, top], nice=False), axis=_axis(column, top, unit))
    names_axis = alt.Axis(title=None, labels=named, ticks=False, labelLimit=0, labelPadding=6)
    base = chart_of(rows).encode(y=alt.Y("plan:N", sort=names, axis=names_axis))
    return alt.layer(
        base.mark_bar(height=16).encode(
            x=x, color=_colour(names, legend=False), tooltip=["plan:N", f"{measure.title}:N"]
        ),
        base.mark_rule(color=theme.INK, strokeWidth=2, aria=False).encode(x="least:Q", x2="most:Q"),
        base.mark_text(align="left", dx=5, fontSize=11, aria=False).encode(x="most:Q", text="label:N"),
        width=width,
        height=BAR_PITCH * len(rows),
        title=alt.TitleParams(measure.title, fontSize=12, frame="group", offset=4),
    )


def _bound(cost: float) -> alt.LayerChart:
    base = chart_of([{"mean": cost, "label": f"no plan can cost less than {cost:,.2f}"}]).encode(x="mean:Q")
    line = base.mark_rule(color=theme.ALERT, strokeDash=[4, 3], aria=False)
    label = base.mark_text(color=theme.ALERT, y=0, dy=-8, fontSize=11, aria=False).encode(text="label:N")
    return alt.LayerChart(layer=[line, label])


def _grouped_bars(
    plant: Plant, title: str, results: Sequence[Totals], group: str, axis_title: str, *more: str
) -> alt.VConcatChart:
    """Loads, utilisation and any `more` measures, with a bar for each plan in each group."""
    names, groups = (list(dict.fromkeys(row[key] for row in results)) for key in ("plan", group))
    width, columns = min(theme.WIDTH, 70 * len(results) + 160), ("loads", "utilisation", *more)
    panels = []
    for column in columns:
        measure, known = MEASURES[column], [row for row in results if row[column] is not None]
        rows = [
            {"plan": r["plan"], "group": r[group], "value": r[column], measure.title: reading(r, column)} for r in known
        ]
        top = 1.15 * (max((row[column] for row in known), default=0) or 1)
        x_axis = alt.Axis(
            title=axis_title if column == columns[-1] else None, labelAngle=0, labelOverlap=True, labelLimit=0
        )
        base = chart_of(rows).encode(
            x=alt.X("group:N", scale=alt.Scale(domain=groups), axis=x_axis),
            xOffset=alt.XOffset("plan:N", scale=alt.Scale(domain=names)),
            y=alt.Y("value:Q", scale=alt.Scale(domain=[0, top], nice=False), axis=_axis(column, top, measure.title)),
        )
        layers = [base.mark_bar().encode(color=_colour(names, legend=True), tooltip=["plan:N", f"{measure.title}:N"])]
        if width / len(results) >= 40:
            layers.append(base.mark_text(dy=-7, fontSize=10, aria=False).encode(text=f"{measure.title}:N"))
        panels.append(alt.layer(*layers, width=width, height=120))
    return alt.vconcat(*panels, spacing=12, title=theme.chart_title(plant, title))

"""The study's charts. Plans take the theme's colours in their order, as they do in a notebook's own charts."""

from collections.abc import Sequence

import altair as alt
import polars as pl

from autoclave_core.comparison import Comparison, Study, savings
from autoclave_core.comparison.experiment import Replays
from autoclave_core.comparison.pairs import LoadPair
from autoclave_core.comparison.sentences import Totals
from autoclave_core.explaining.labels import label
from autoclave_core.io.schema.measures import measure_text
from autoclave_core.messages import say, words
from autoclave_core.views import theme
from autoclave_core.views.charts import load_chart
from autoclave_core.views.charts.parts import chart_of, plan_chart
from autoclave_core.views.study.tables import heading, in_words, reading
from autoclave_core.views.text import day_time

PANEL_ROWS = (("loads", "utilisation", "planning_seconds"), ("late_orders", "cures_unplanned", "autoclave_hours"))
PANEL_WIDTH = 260
BAR_PITCH = 24
NOTICE_WIDTH = 185
LAYOUT_WIDTH = 440


@plan_chart
def totals_chart(comparison: Comparison) -> alt.VConcatChart:
    """The paper's figure 5, then the measures that it leaves out."""
    totals = comparison.table()
    plant = comparison.plant
    rows = in_words(totals).to_dicts()
    panels = [alt.hconcat(*(_bars(rows, c, PANEL_WIDTH, c == row[0]) for c in row), spacing=22) for row in PANEL_ROWS]
    cost = _bars(rows, "cost", 3 * PANEL_WIDTH + 44, True)
    if bounds := totals["lower_bound"].drop_nulls().to_list():
        text = say("view.bound", bound=measure_text("cost", min(bounds)))
        bound = chart_of([{"mean": min(bounds)}]).encode(x="mean:Q")
        cost += bound.mark_rule(color=theme.ALERT, strokeDash=[4, 3], aria=False)
        cost += bound.mark_text(text=text, color=theme.ALERT, y=0, dy=-8, fontSize=11, aria=False)
    seeds = say("chart.seed_lines") if any(row["runs"] > 1 for row in rows) else ""
    title = theme.chart_title(plant, say("chart.totals", orders=len(plant.orders)), seeds)
    return alt.vconcat(*panels, cost, spacing=18, title=title)


@plan_chart
def notice_chart(study: Study, replays: Replays) -> alt.HConcatChart:
    """The baseline, then the optimiser with more and more notice, then with hindsight."""
    baseline, _ = savings.baseline_and_best(study)
    rows = [{**baseline, "plan": words(label(baseline["plan"])), "colour": theme.GREY}]
    for days, comparison in replays.by_notice.items():
        name = say("study.days_ahead", count=days) if days else say("study.at_release")
        rows.append({**comparison.table().row(0, named=True), "plan": name, "colour": theme.ACCENT})
    hindsight = replays.hindsight.table().row(-1, named=True)
    rows.append({**hindsight, "plan": say("study.with_hindsight"), "colour": theme.PALETTE[3]})
    spent = "running_cost" if savings.has_prices(study.plant) else "autoclave_hours"
    panels = [_bars(rows, column, NOTICE_WIDTH, column == "loads") for column in ("loads", spent, "late_orders")]
    panels.append(_bars(rows, "cost", NOTICE_WIDTH, False, say("study.cost_with_penalties")))
    title = theme.chart_title(study.plant, say("study.notice_title"), *_scope(study.totals))
    return alt.hconcat(*panels, spacing=22, title=title)


def _scope(comparison: Comparison) -> list[str]:
    """Return what a chart's second line says of its orders and its seeds."""
    has_seeds = len(comparison.runs) > len(comparison.names)
    return [say("study.on_orders", count=len(comparison.plant.orders)), say("chart.seed_lines") if has_seeds else ""]


@plan_chart
def periods_chart(study: Study, periods: pl.DataFrame) -> alt.VConcatChart:
    period = study.period
    rows = in_words(periods).with_columns(pl.col("period").dt.strftime("%Y-%m" if period == "month" else "%m-%d"))
    title = say(f"chart.plans_by_{period}")
    axis_title = say("chart.period_start")
    return _grouped_bars(study, title, rows.to_dicts(), "period", axis_title, "late_orders")


@plan_chart
def raised_limits_chart(study: Study, trials: pl.DataFrame) -> alt.VConcatChart:
    share = study.plant.settings.max_area_share
    parts = study.plant.settings.max_parts_per_layer
    axis_title = say("chart.limits_as_set" if parts else "chart.threshold_as_set", share=share, parts=parts)
    title = say("study.looser_with_hindsight" if study.replays else "chart.looser_limits")
    return _grouped_bars(study, title, trials.to_dicts(), "limits", axis_title)


def pair_chart(pair: LoadPair) -> alt.HConcatChart:
    """Both loads to one scale."""
    layers = [layer for side in pair.sides for layer in side.autoclave.layers]
    scale = LAYOUT_WIDTH / max(max(layer.length_mm, layer.width_mm) for layer in layers)
    panels = []
    for side in pair.sides:
        load = side.load
        height = round(scale * max(layer.width_mm for layer in side.autoclave.layers))
        chart = load_chart(side.plan, load.name, width=LAYOUT_WIDTH, max_height=height, captions=False)
        name = say("chart.pair_side", plan=label(side.name), load=load.name, share=side.utilisation)
        details = [load.autoclave, load.program, day_time(load.start), say("view.orders", count=len(side.cures))]
        panels.append(chart.properties(title=alt.TitleParams(name, subtitle=" · ".join(details), fontSize=12)))
    title = theme.chart_title(pair.sides[0].plan.plant, pair.heading, say("chart.in_both", count=pair.shared))
    return alt.hconcat(*panels, spacing=30, title=title)


def _colour(names: Sequence[str], in_legend: Sequence[str] = ()) -> alt.Color:
    key = alt.Legend(title=None, orient="top", labelLimit=0, values=list(in_legend)) if in_legend else None
    return alt.Color("plan:N", scale=alt.Scale(domain=list(names)), legend=key)


def _tooltip(column: str) -> list[alt.Tooltip]:
    return [alt.Tooltip("plan:N", title=heading("plan")), alt.Tooltip("reading:N", title=heading(column))]


def _bars(
    totals: Sequence[Totals], column: str, width: int, named: bool, title: str = ""
) -> alt.LayerChart | alt.FacetChart:
    """Each bar carries its figure, so it needs no axis."""
    names = [row["plan"] for row in totals]
    rows = [
        {
            "plan": row["plan"],
            "mean": row[column] or 0,
            "least": row.get(f"{column}_min", row[column]) or 0,
            "most": row.get(f"{column}_max", row[column]) or 0,
            "label": reading(row, column, spread=False),
            "reading": reading(row, column),
            "colour": row.get("colour"),
        }
        for row in totals
    ]
    top = (max(row["most"] for row in rows) or 1) * width / (width - 60)  # which leaves room for the figure
    x = alt.X("mean:Q", scale=alt.Scale(domain=[0, top], nice=False), axis=None)
    names_axis = alt.Axis(title=None, labels=named, ticks=False, labelLimit=0, labelPadding=6)
    base = chart_of(rows).encode(y=alt.Y("plan:N", sort=names, axis=names_axis))
    colour = alt.Color("colour:N", scale=None) if "colour" in totals[0] else _colour(names)
    return alt.layer(
        base.mark_bar(height=16).encode(x, colour, tooltip=_tooltip(column)),
        base.mark_rule(color=theme.INK, strokeWidth=2, aria=False).encode(x="least:Q", x2="most:Q"),
        base.mark_text(align="left", dx=5, fontSize=11, aria=False).encode(x="most:Q", text="label:N"),
        width=width,
        height=BAR_PITCH * len(rows),
        title=alt.TitleParams(title or heading(column), fontSize=12, frame="group", offset=4),
    )


def _grouped_bars(
    study: Study, title: str, results: Sequence[Totals], group: str, axis_title: str, *more: str
) -> alt.VConcatChart:
    """Loads, utilisation and any `more` measures, with a bar for each plan in each group."""
    names, groups = (list(dict.fromkeys(row[key] for row in results)) for key in ("plan", group))
    width = min(theme.WIDTH, 70 * len(results) + 160)
    columns = ("loads", "utilisation", *more)
    colour = _colour(in_words(study.totals.table())["plan"].to_list(), names)
    panels = []
    for column in columns:
        known = [row for row in results if row[column] is not None]
        rows = [
            {"plan": r["plan"], "group": r[group], "value": r[column], "reading": reading(r, column)} for r in known
        ]
        top = 1.15 * (max((row[column] for row in known), default=0) or 1)
        below = axis_title if column == columns[-1] else None
        form, step = (".0%", 0.01) if column == "utilisation" else ("d", 1)
        base = chart_of(rows).encode(
            alt.X("group:N").scale(domain=groups).axis(title=below, labelAngle=0, labelOverlap=True, labelLimit=0),
            alt.XOffset("plan:N").scale(domain=names),
            alt.Y("value:Q", title=heading(column))
            .scale(domain=[0, top], nice=False)
            .axis(format=form, tickCount=4, tickMinStep=step),
        )
        layers = [base.mark_bar().encode(color=colour, tooltip=_tooltip(column))]
        if width / len(results) >= 40:
            layers.append(base.mark_text(dy=-7, fontSize=10, aria=False).encode(text="reading:N"))
        panels.append(alt.layer(*layers, width=width, height=120))
    return alt.vconcat(*panels, spacing=12, title=theme.chart_title(study.plant, title, _scope(study.totals)[0]))

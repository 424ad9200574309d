"""Charts of what-if studies."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import altair as alt
import polars as pl

from autoclave_core.arguments import one_of
from autoclave_core.explaining.bottlenecks import LIMITS, NO_LIMIT, NOTHING_WAITING, LoadLimits
from autoclave_core.explaining.labels import label
from autoclave_core.io.schema.measures import measure_text
from autoclave_core.messages import default_language, say, words
from autoclave_core.scenarios.results import BASELINE, ScenarioResults
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import chart_of, plan_chart
from autoclave_core.views.scenario_summary import pricing
from autoclave_core.views.study.tables import heading, in_words

LABEL_WIDTH = 290
VERDICTS = {"saves": theme.ACCENT, "costs more": theme.ALERT}


@plan_chart
def scenario_chart(
    results: ScenarioResults, measures: Sequence[str] = ("cost", "loads", "days_late")
) -> alt.HConcatChart:
    """The scenarios side by side, a panel for each measure: a dot for each seed and a bar at their mean."""
    runs, means = (in_words(results.table(name), results.changes) for name in ("runs", "summary"))
    known = runs.drop("scenario", "seed").columns
    asked = [measures] if isinstance(measures, str) else measures
    measures = [one_of("measure", name, known) for name in asked or [""]]
    names = means["scenario"].to_list()
    panels = []
    for position, measure in enumerate(measures):
        axis = alt.Axis(tickCount=4, format="~%" if measure == "utilisation" else ",~f", labelFlush=False)
        x = alt.X(
            f"{measure}:Q", title=heading(measure), scale=alt.Scale(zero=False, padding=12, nice=False), axis=axis
        )
        y = _scenario_axis(names, labelled=position == 0)
        today = chart_of(means.filter(scenario=words(label(BASELINE))).to_dicts())
        seeds = chart_of(runs.with_columns(pl.col(pl.Float64).round(4)).to_dicts()).mark_circle(size=60, opacity=0.55)
        panel = alt.layer(
            today.mark_rule(strokeDash=[4, 3], color=theme.GREY, aria=False).encode(x),
            seeds.encode(x, y, yOffset="seed:N", tooltip=_tooltips("scenario", "seed", measure)),
            chart_of(means.to_dicts()).mark_tick(color=theme.INK, thickness=2, size=18, aria=False).encode(x, y),
        )
        panels.append(panel.properties(width=(theme.WIDTH - 200) // len(measures) - 24, height=alt.Step(30)))
    title = theme.chart_title(results.plant, say("chart.scenarios"), results.effort, say("chart.scenarios_key"))
    return alt.hconcat(*panels, spacing=28, title=title)


@plan_chart
def saving_chart(results: ScenarioResults) -> alt.TopLevelMixin:
    """The scenarios ranked by their saving against the plant as it is, each with its noise."""
    ranked = results.table().drop_nulls("saving").sort("saving", descending=True, maintain_order=True)
    colours = [VERDICTS.get(verdict, theme.GREY) for verdict in ranked["verdict"]]
    ranked = in_words(ranked, results.changes)
    rows = []
    for row, colour in zip(ranked.to_dicts(), colours, strict=True):
        saving = row["saving"]
        noise = row["noise"] or 0
        figure = measure_text("cost", saving, signed=True)
        if noise:
            figure += f" ± {measure_text('cost', noise)}"
        text = say("chart.saving_verdict", saving=figure, verdict=row["verdict"])
        rows.append(row | {"low": saving - noise, "high": saving + noise, "label": text, "colour": colour})
    width = theme.WIDTH - 380
    base = chart_of(rows).encode(_scenario_axis(ranked["scenario"].to_list()))
    x = alt.X("saving:Q", title=[say("chart.axis_saving"), pricing(results)]).axis(tickCount=7)
    title = theme.chart_title(results.plant, say("chart.saving"), results.effort, say("chart.saving_key"))
    return alt.layer(
        base.mark_bar(size=16, aria=False).encode(x, alt.Color("colour:N", scale=None)),
        base.mark_rule(color=theme.INK, strokeWidth=1.5, aria=False).encode(x="low:Q", x2="high:Q"),
        chart_of([{"saving": 0}] if rows else []).mark_rule(color=theme.MUTED, aria=False).encode(x),
        base.mark_text(align="left", x=width + 12, aria=False).encode(text="label:N"),
    ).properties(width=width, height=alt.Step(30), title=title)


@plan_chart
def trade_off_chart(results: ScenarioResults) -> alt.TopLevelMixin:
    """Loads against lateness. The legend gives each scenario's cost at the plant's own prices."""
    means = results.table()
    runs = results.table("runs")
    price = {run.scenario: run.plan.plant.settings.late_cost_per_day for run in results.runs}
    legend = {}
    for number, (name, cost) in enumerate(sorted(means["scenario", "cost"].rows(), key=lambda row: price[row[0]]), 1):
        values = {"scenario": label(name, results.changes), "price": price[name], "cost": measure_text("cost", cost)}
        text = say("chart.priced_as_it_is" if name == BASELINE else "chart.priced", **values)
        legend[name] = {"number": number, "label": f"{number}. {text}", "scenario": words(values["scenario"])}

    whole = alt.Axis(tickMinStep=1, format=",d", labelExpr="datum.value % 1 ? '' : datum.label")

    def points(table: pl.DataFrame) -> alt.Chart:
        rows = table.select("scenario", pl.col("loads", "days_late", "cost").round(2)).to_dicts()
        rows = [row | legend[row["scenario"]] for row in rows]
        _share_places(rows)
        y = alt.Y("loads:Q", title=heading("loads")).scale(zero=False, padding=24).axis(whole)
        return chart_of(rows).encode(_lateness_axis(runs["days_late"].to_list()), y)

    colour = (
        alt.Color("label:N", sort=alt.EncodingSortField("number", op="min"))
        .scale(scheme=alt.SchemeParams("viridis", extent=[0.65, 0]))
        .legend(title=say("chart.own_prices"), titleLimit=0, labelLimit=LABEL_WIDTH, symbolOpacity=1)
    )
    beside = alt.ExprRef("18 * datum.place")
    hover = _tooltips("scenario", "loads", "days_late", "cost")
    title = theme.chart_title(results.plant, say("chart.trade_off"), results.effort, say("chart.trade_off_key"))
    return alt.layer(
        points(means).mark_line(color=theme.GREY, strokeWidth=1.5, aria=False).encode(order="number:Q"),
        points(runs).mark_circle(size=36, opacity=0.55).encode(colour, tooltip=hover),
        points(means).mark_circle(size=340, opacity=1, xOffset=beside).encode(colour, tooltip=hover),
        points(means).mark_text(color="white", fontWeight=600, dy=1, dx=beside, aria=False).encode(text="number:Q"),
    ).properties(width=theme.WIDTH - 270, height=260, title=title)


def _share_places(rows: list[dict[str, Any]]) -> None:
    """Give each point its `place` in the row of those with the same loads and lateness, counted from their middle."""
    at_point = defaultdict(list)
    for row in sorted(rows, key=lambda row: row["number"]):
        at_point[row["loads"], row["days_late"]].append(row)
    for same in at_point.values():
        for position, row in enumerate(same):
            row["place"] = position - (len(same) - 1) / 2


def _lateness_axis(days: list[float]) -> alt.X:
    if not days or max(days) < 20 * (min(days) + 1):
        return alt.X("days_late:Q", title=heading("days_late")).scale(zero=False, padding=24, nice=False)
    # Lateness that costs nothing runs to hundreds of days, and would squeeze the other points together.
    x = alt.X("days_late:Q", title=say("chart.axis_log_lateness")).scale(
        type="symlog", zero=False, padding=24, nice=False
    )
    return x.axis(values=[0, *(step * 10**power for power in range(6) for step in (1, 3))])


def closing_chart(limits: LoadLimits) -> alt.HConcatChart:
    """How many loads each limit closes, in all and in each autoclave."""
    with default_language(limits.plan.plant.language):
        return _closing_chart(limits)


def _closing_chart(limits: LoadLimits) -> alt.HConcatChart:
    plant = limits.plan.plant
    names = {limit: words(label(limit)) for limit in LIMITS}
    totals = Counter(closing.limit for closing in limits.closings)
    order = sorted(totals, key=lambda limit: (-totals[limit], LIMITS.index(limit)))
    y = alt.Y("limit:N", title=None, scale=alt.Scale(domain=[names[limit] for limit in order]))
    colours = dict.fromkeys(LIMITS, theme.ACCENT) | dict.fromkeys((NO_LIMIT, NOTHING_WAITING), theme.GREY)
    rows = [{"limit": names[limit], "loads": totals[limit], "colour": colours[limit]} for limit in order]
    bars = chart_of(rows).encode(
        alt.X("loads:Q", title=say("chart.axis_closed")).axis(tickCount=6),
        y.axis(ticks=False, domain=False, labelPadding=8, labelFontSize=12, labelColor=theme.INK),
    )
    step = min(80, 460 // max(1, len(plant.autoclaves)))
    each = Counter((names[closing.limit], closing.autoclave) for closing in limits.closings)
    cells = chart_of([{"limit": limit, "autoclave": name, "loads": n} for (limit, name), n in each.items()]).encode(
        alt.X("autoclave:N", title=say("view.column_autoclave"), scale=alt.Scale(domain=list(plant.autoclaves))).axis(
            labelAngle=0,
            ticks=False,
            labelOverlap=False,
            labelLimit=step,
        ),
        y.axis(None),
    )
    shade = alt.Color("loads:Q", scale=alt.Scale(range=["#f1f5f8", "#9dbbd3"], domainMin=0), legend=None)
    return alt.hconcat(
        alt.layer(
            bars.mark_bar(size=16, aria=False).encode(alt.Color("colour:N", scale=None)),
            bars.mark_text(align="left", dx=5, aria=False).encode(text="loads:Q"),
        ).properties(width=320, height=alt.Step(28)),
        alt.layer(
            cells.mark_rect(stroke="white", aria=False).encode(shade),
            cells.mark_text(aria=False).encode(text="loads:Q"),
        ).properties(width=alt.Step(step), height=alt.Step(28)),
        spacing=30,
        title=theme.chart_title(plant, say("chart.closing"), say("chart.loads", count=len(limits.closings))),
    )


def _tooltips(*columns: str) -> list[alt.Tooltip]:
    kinds = {column: "N" if column == "scenario" else "Q" for column in columns}
    return [alt.Tooltip(f"{column}:{kind}", title=heading(column)) for column, kind in kinds.items()]


def _scenario_axis(names: list[str], labelled: bool = True) -> alt.Y:
    axis = alt.Axis(
        labels=labelled,
        labelLimit=LABEL_WIDTH,
        labelFontSize=12,
        labelColor=theme.INK,
        labelPadding=8,
        ticks=False,
        domain=False,
    )
    return alt.Y("scenario:N", title=None, scale=alt.Scale(domain=names), axis=axis)

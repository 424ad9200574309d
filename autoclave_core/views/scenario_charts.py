"""Charts of what-if studies."""

from collections import Counter
from collections.abc import Sequence

import altair as alt
import polars as pl

from autoclave_core.errors import InputError
from autoclave_core.scenarios.results import BASELINE, ScenarioResults
from autoclave_core.study.bottlenecks import LIMITS, NO_LIMIT, NOTHING_WAITING, LoadLimits
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import chart_of, tooltips

LABEL_WIDTH = 290
VERDICTS = {"saves": theme.ACCENT, "costs more": theme.ALERT}
MEASURES = {
    "cost": "Cost (standard loads)",
    "loads": "Loads (number)",
    "days_late": "Lateness (order-days)",
    "late_orders": "Late orders (number)",
    "cures_unplanned": "Unplanned cures (number)",
    "utilisation": "Area utilisation (%)",
    "autoclave_hours": "Autoclave time (h)",
}


def scenario_chart(
    results: ScenarioResults, measures: Sequence[str] = ("cost", "loads", "days_late")
) -> alt.HConcatChart:
    """The scenarios side by side, a panel for each measure: a dot for each seed and a bar at their mean."""
    if isinstance(measures, str):
        measures = [measures]
    if not measures or set(measures) - set(MEASURES):
        raise InputError(f"measures is {measures!r}; choose among {', '.join(MEASURES)}.")
    runs, means = results.table("runs"), results.table()
    names = means["scenario"].to_list()
    panels = []
    for position, measure in enumerate(measures):
        axis = alt.Axis(tickCount=4, format="~%" if measure == "utilisation" else ",~f", labelFlush=False)
        x = alt.X(
            f"{measure}:Q", title=MEASURES[measure], scale=alt.Scale(zero=False, padding=12, nice=False), axis=axis
        )
        y = _scenario_axis(names, labelled=position == 0)
        today = chart_of(means.filter(scenario=BASELINE).to_dicts()).mark_rule(strokeDash=[4, 3], color=theme.GREY)
        seeds = chart_of(runs.with_columns(pl.col(pl.Float64).round(4)).to_dicts()).mark_circle(size=60, opacity=0.55)
        panel = alt.layer(
            today.encode(x),
            seeds.encode(x, y, tooltip=tooltips("scenario", "seed", measure)),
            chart_of(means.to_dicts()).mark_tick(color=theme.INK, thickness=2, size=18, aria=False).encode(x, y),
        )
        panels.append(panel.properties(width=(theme.WIDTH - 200) // len(measures) - 24, height=alt.Step(30)))
    title = theme.chart_title(
        results.plant, "Scenarios side by side", results.effort, "dots are seeds, bars their means"
    )
    return alt.hconcat(*panels, spacing=28, title=title)


def saving_chart(results: ScenarioResults) -> alt.TopLevelMixin:
    """The scenarios ranked by their saving against the plant as it is, each with its noise."""
    ranked = results.table().drop_nulls("saving").sort("saving", descending=True, maintain_order=True)
    rows = []
    for name, saving, noise, verdict in ranked["scenario", "saving", "noise", "verdict"].rows():
        low, high = saving - (noise or 0), saving + (noise or 0)
        label = f"{saving:+.2f}" + (f" ± {noise:.2f}" if noise else "") + f" ({verdict})"
        colour = VERDICTS.get(verdict, theme.GREY)
        rows.append({"scenario": name, "saving": saving, "low": low, "high": high, "label": label, "colour": colour})
    width = theme.WIDTH - 380
    base = chart_of(rows).encode(_scenario_axis(ranked["scenario"].to_list()))
    x = alt.X("saving:Q", title="Saving over the horizon (standard loads)").axis(tickCount=7)
    title = theme.chart_title(results.plant, "Measured saving", results.effort, "lines span the noise (95%)")
    return alt.layer(
        base.mark_bar(size=16, aria=False).encode(x, alt.Color("colour:N", scale=None)),
        base.mark_rule(color=theme.INK, strokeWidth=1.5, aria=False).encode(x="low:Q", x2="high:Q"),
        chart_of([{"saving": 0}]).mark_rule(color=theme.MUTED, aria=False).encode(x),
        base.mark_text(align="left", x=width + 12, aria=False).encode(text="label:N"),
    ).properties(width=width, height=alt.Step(30), title=title)


def trade_off_chart(results: ScenarioResults) -> alt.TopLevelMixin:
    """Loads against lateness. The legend gives each scenario's cost at the plant's own prices."""
    means, runs = results.table(), results.table("runs")
    price = {run.scenario: run.plan.plant.settings.late_cost_per_day for run in results.runs}
    labels = {}
    for name, cost in sorted(means["scenario", "cost"].rows(), key=lambda row: price[row[0]]):
        words = f"{name}, {price[name]:g} a day" if name == BASELINE else name
        labels[name] = f"{words}: cost {cost:,.1f}"
    numbers = {name: number for number, name in enumerate(labels, 1)}

    def points(table: pl.DataFrame) -> alt.Chart:
        rows = table.select("scenario", pl.col("loads", "days_late", "cost").round(2)).to_dicts()
        for row in rows:
            number = numbers[row["scenario"]]
            row.update(number=number, label=f"{number}. {labels[row['scenario']]}")
        y = alt.Y("loads:Q", title=MEASURES["loads"]).scale(zero=False, padding=24).axis(tickMinStep=1)
        return chart_of(rows).encode(_lateness_axis(runs["days_late"].to_list()), y)

    colour = (
        alt.Color("label:N", sort=alt.EncodingSortField("number", op="min"))
        .scale(scheme=alt.SchemeParams("viridis", extent=[0.65, 0]))
        .legend(title="Each scored at the plant's own prices", titleLimit=0, labelLimit=LABEL_WIDTH, symbolOpacity=1)
    )
    hover = tooltips("scenario", "loads", "days_late", "cost")
    title = theme.chart_title(results.plant, "Loads against lateness", results.effort, "small dots are seeds")
    return alt.layer(
        points(means).mark_line(color=theme.GREY, strokeWidth=1.5, aria=False).encode(order="number:Q"),
        points(runs).mark_circle(size=36, opacity=0.55).encode(colour, tooltip=hover),
        points(means).mark_circle(size=340, opacity=1).encode(colour, tooltip=hover),
        points(means).mark_text(color="white", fontWeight=600, dy=1, aria=False).encode(text="number:Q"),
    ).properties(width=theme.WIDTH - 270, height=260, title=title)


def _lateness_axis(days: list[float]) -> alt.X:
    if not days or max(days) < 20 * (min(days) + 1):
        return alt.X("days_late:Q", title=MEASURES["days_late"]).scale(zero=False, padding=24, nice=False)
    # Lateness that costs nothing runs to hundreds of days, and would squeeze the other points together.
    x = alt.X("days_late:Q", title="Lateness (order-days, logarithmic scale)").scale(
        type="symlog", zero=False, padding=24, nice=False
    )
    return x.axis(values=[0, *(step * 10**power for power in range(6) for step in (1, 3))])


def closing_chart(limits: LoadLimits) -> alt.HConcatChart:
    """How many loads each limit closes, in all and in each autoclave."""
    plant = limits.plan.plant
    totals = Counter(closing.limit for closing in limits.closings)
    order = sorted(totals, key=lambda limit: (-totals[limit], LIMITS.index(limit)))
    y = alt.Y("limit:N", title=None, scale=alt.Scale(domain=order))
    colours = dict.fromkeys(LIMITS, theme.ACCENT) | dict.fromkeys((NO_LIMIT, NOTHING_WAITING), theme.GREY)
    bars = chart_of([{"limit": limit, "loads": n, "colour": colours[limit]} for limit, n in totals.items()]).encode(
        alt.X("loads:Q", title="Loads closed (number)").axis(tickMinStep=1, tickCount=6, format="d"),
        y.axis(ticks=False, domain=False, labelPadding=8, labelFontSize=12, labelColor=theme.INK),
    )
    step = min(80, 460 // max(1, len(plant.autoclaves)))
    each = Counter((closing.limit, closing.autoclave) for closing in limits.closings)
    cells = chart_of([{"limit": limit, "autoclave": name, "loads": n} for (limit, name), n in each.items()]).encode(
        alt.X("autoclave:N", title="Autoclave", scale=alt.Scale(domain=list(plant.autoclaves))).axis(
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
        title=theme.chart_title(plant, "What closes each load", f"{len(limits.closings):,} loads"),
    )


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

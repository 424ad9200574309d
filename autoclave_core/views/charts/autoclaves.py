"""The Gantt chart of autoclaves."""

from collections import Counter
from datetime import datetime, timedelta

import altair as alt

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import Row, Timeline, chart_of, program_colour, text_width, tooltips

_LABEL = 10
_CHANGEOVER, _DOWN = "Changeover", "Down or unavailable"


def autoclave_gantt(
    plan: Plan,
    *,
    width: int = theme.WIDTH,
    start: datetime | None = None,
    end: datetime | None = None,
    highlight: str | None = None,
    row_height: int = 44,
    captions: bool = True,
) -> alt.LayerChart:
    """Loads by program, with changeovers and downtime, from `start` to `end` (by default the whole plan).

    `highlight` names a load to outline. Without `captions`, the chart and its axes have no titles.
    """
    plant = plan.plant
    timeline = Timeline(
        start or min([plant.settings.horizon_start, *(load.start for load in plan.loads)]),
        end or max([plant.settings.horizon_end, *(load.end for load in plan.loads)]),
        width,
    )
    names = list(dict.fromkeys([*plant.autoclaves, *(load.autoclave for load in plan.loads)]))
    axis = alt.Axis(title="Autoclave" if captions else None, ticks=False, labelPadding=6)
    y = alt.Y("autoclave:N", scale=alt.Scale(domain=names), axis=axis)
    place = {"x": timeline.x(titled=captions), "x2": alt.X2("to"), "y": y}
    states = alt.Scale(domain=[_CHANGEOVER, _DOWN], range=[theme.MUTED, "#d5dade"])
    idle = (
        chart_of(_idle_rows(plan, timeline))
        .mark_bar(height=alt.ExprRef(f"datum.state == '{_DOWN}' ? {row_height - 4} : 4"))
        .encode(
            fill=alt.Fill("state:N", scale=states, legend=alt.Legend(title=None, orient="bottom")),
            tooltip=tooltips("state"),
            **place,
        )
    )
    rows = _load_rows(plan, timeline, row_height - 8)
    tooltip = tooltips("load", "autoclave", "program", "start", "end", "parts", "area")
    loads = (
        chart_of(rows)
        .mark_bar(height=row_height - 8)
        .encode(color=program_colour(plant, width), tooltip=tooltip, **place)
    )
    labels = (
        chart_of([row for row in rows if row["angle"] is not None])
        .mark_text(fontSize=_LABEL, angle=alt.ExprRef("datum.angle"), aria=False)
        .encode(
            x=timeline.x("middle", titled=captions),
            y=y,
            text="load:N",
            fill=alt.Fill("ink:N", scale=None),
            tooltip=tooltip,
        )
    )
    outline = (
        chart_of([row for row in rows if row["load"] == highlight])
        .mark_bar(height=row_height - 4, filled=False, stroke=theme.INK, strokeWidth=2.5, aria=False)
        .encode(**place)
    )
    title = theme.chart_title(plant, "Autoclave loads", f"{stamp(timeline.start)} to {stamp(timeline.end)}")
    chart = alt.layer(
        idle,
        loads,
        labels,
        outline,
        width=width,
        height=row_height * len(names),
        title=title if captions else alt.Undefined,
    )
    return chart.resolve_scale(color="independent", fill="independent")


def _idle_rows(plan: Plan, timeline: Timeline) -> list[Row]:
    timing, changeover = Timing(plan.plant), timedelta(minutes=plan.plant.settings.changeover_minutes)
    rows = []
    for name in plan.plant.autoclaves:
        rows += timeline.bars(timing.closed("autoclave", name), autoclave=name, state=_DOWN)
    for load in plan.loads:
        rows += timeline.bar(load.end, load.end + changeover, autoclave=load.autoclave, state=_CHANGEOVER)
    return rows


def _load_rows(plan: Plan, timeline: Timeline, height: int) -> list[Row]:
    plant, colours = plan.plant, theme.program_colours(plan.plant)
    parts = Counter(placement.load for placement in plan.placements)
    covered: Counter[str] = Counter()
    for placement in plan.placements:
        covered[placement.load] += plant.tools[placement.tool].area_mm2 if placement.tool in plant.tools else 0
    rows: list[Row] = []
    for load in plan.loads:
        autoclave = plant.autoclaves.get(load.autoclave)
        for bar in timeline.bar(load.start, load.end):
            rows.append(
                {
                    **bar,
                    "middle": (bar["from"] + bar["to"]) // 2,
                    "load": load.name,
                    "autoclave": load.autoclave,
                    "program": load.program,
                    "start": stamp(load.start),
                    "end": stamp(load.end),
                    "parts": parts[load.name],
                    "area": f"{covered[load.name] / autoclave.area_mm2:.1%}" if autoclave else "unknown",
                    "ink": theme.ink_on(colours.get(load.program, theme.GREY)),
                    "angle": _label_angle(load.name, timeline.pixels(bar), height),
                }
            )
    return rows


def _label_angle(name: str, width: float, height: float) -> int | None:
    """Level where the name fits so, else upright, else none."""
    needed = text_width(name, _LABEL) + 2
    return 0 if needed <= width else 270 if width >= _LABEL and needed <= height else None

"""The Gantt chart of autoclaves."""

from datetime import datetime

import altair as alt

from autoclave_core.engine.model.changeovers import gaps_of
from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import say
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import Row, TimeAxis, chart_of, plan_chart, program_colour, tooltips
from autoclave_core.views.text import column_label, text_width

_LABEL = 10


@plan_chart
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
    timeline = TimeAxis.of(plan, start, end, width)
    names = list(dict.fromkeys([*plant.autoclaves, *(load.autoclave for load in plan.loads)]))
    axis = alt.Axis(title=column_label("autoclave") if captions else None, ticks=False, labelPadding=6)
    y = alt.Y("autoclave:N", scale=alt.Scale(domain=names), axis=axis)
    place = {"x": timeline.x(titled=captions), "x2": alt.X2("to"), "y": y}
    colours = {say("view.state_changeover"): theme.MUTED, say("view.state_closed"): "#d5dade"}
    if plant.running_loads:
        colours[say("view.state_running")] = "#8fa3b5"
    states = alt.Scale(domain=list(colours), range=list(colours.values()))
    idle = (
        chart_of(_idle_rows(plan, timeline))
        .mark_bar(height=alt.ExprRef(f"datum.kind == 'changeover' ? 6 : {row_height - 4}"))
        .encode(
            fill=alt.Fill("state:N", scale=states, legend=alt.Legend(title=None, orient="bottom")),
            tooltip=tooltips("state", "detail"),
            **place,
        )
    )
    rows = _load_rows(plan, timeline, row_height - 8)
    tooltip = tooltips("load", "autoclave", "program", "start", "end", "duration", "parts", "area")
    loads = (
        chart_of(rows)
        .mark_bar(height=row_height - 8, stroke="#ffffff", strokeWidth=0.8)
        .encode(color=program_colour(plant, width), tooltip=tooltip, **place)
    )
    labels = (
        chart_of([row for row in [*rows, *_running_names(plan, timeline, row_height)] if row["angle"] is not None])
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
    title = theme.chart_title(
        plant, say("view.autoclave_loads"), say("view.period", start=timeline.start, end=timeline.end)
    )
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


def _idle_rows(plan: Plan, timeline: TimeAxis) -> list[Row]:
    timing = Timing(plan.plant)
    rows = []

    def add(kind: str, autoclave: str, start: datetime, end: datetime, detail: str) -> None:
        state = say(f"view.state_{kind}")
        rows.extend(timeline.bar(start, end, autoclave=autoclave, kind=kind, state=state, detail=detail))

    for name in plan.plant.autoclaves:
        closed = {"autoclave": name, "kind": "closed", "state": say("view.state_closed"), "detail": name}
        rows += timeline.bars(timing.closed("autoclave", name), **closed)
    for load in plan.plant.running_loads:
        period = say("view.period", start=load.start, end=load.end)
        add(
            "running", load.autoclave, load.start, load.end, " · ".join(filter(None, (load.name, load.program, period)))
        )
    for each in gaps_of(plan.plant, plan.loads):
        if each.start < each.end:
            change = {"before": each.program_before or "", "after": each.load.program, "length": each.end - each.start}
            add("changeover", each.load.autoclave, each.start, each.end, say("view.changeover", **change))
    return rows


def _load_rows(plan: Plan, timeline: TimeAxis, height: int) -> list[Row]:
    plant = plan.plant
    colours = theme.program_colours(plan.plant)
    rows: list[Row] = []
    for load in plan.loads:
        autoclave = plant.autoclaves.get(load.autoclave)
        inside = plan.contents[load.name]
        covered = sum(plant.tools[tool].area_mm2 for tool in {p.tool for p in inside} if tool in plant.tools)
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
                    "duration": say("view.duration", length=load.end - load.start),
                    "parts": len(inside),
                    "area": f"{covered / autoclave.area_mm2:.1%}" if autoclave else "?",
                    "ink": theme.ink_on(colours.get(load.program, theme.GREY)),
                    "angle": _label_angle(load.name, timeline.pixels(bar), height),
                }
            )
    return rows


def _running_names(plan: Plan, timeline: TimeAxis, height: int) -> list[Row]:
    rows: list[Row] = []
    for load in plan.plant.running_loads:
        for bar in timeline.bar(load.start, load.end, load=load.name, autoclave=load.autoclave, ink=theme.INK):
            angle = _label_angle(load.name, timeline.pixels(bar), height)
            rows.append({**bar, "middle": (bar["from"] + bar["to"]) // 2, "angle": angle})
    return rows


def _label_angle(name: str, width: float, height: float) -> int | None:
    """Level where the name fits so, else upright, else none."""
    needed = text_width(name, _LABEL) + 2
    if needed <= width:
        return 0
    return 270 if width >= _LABEL and needed <= height else None

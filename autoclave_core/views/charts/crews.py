"""Each crew's demand against its strength."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby

import altair as alt

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import crew_name
from autoclave_core.engine.scheduling.crews import CrewLevel, crew_demand
from autoclave_core.messages import say
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import Row, TimeAxis, chart_of, plan_chart, tooltips
from autoclave_core.views.contents import crew_needs
from autoclave_core.views.text import column_label, day


@plan_chart
def crew_chart(
    plan: Plan, *, width: int = theme.WIDTH, start: datetime | None = None, end: datetime | None = None
) -> alt.FacetChart:
    """For each crew, the people at work on layups and demoulds, over the people on shift where it has a head count."""
    last = max([plan.plant.settings.horizon_end, *(step.end for step in plan.steps)])
    timeline = TimeAxis.of(plan, start, end or last, width)
    levels = defaultdict(list)
    for level in crew_demand(plan):
        if level.start < timeline.end and level.end > timeline.start:
            levels[level.crew].append(level)
    rows = []
    headings = []
    for crew, need in crew_needs(level for own in levels.values() for level in own).items():
        code = "view.crew_uncounted" if need.strength is None else "view.crew_counted"
        headings.append(
            say(code, crew=crew_name(crew) if len(levels) > 1 or crew else say("view.everyone"), **need._asdict())
        )
        rows += [{**row, "heading": headings[-1]} for row in _rows(levels[crew], timeline)]
    colours = {say("view.state_on_shift"): "#d5dade", say("view.state_at_work"): theme.ACCENT}
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    fill = alt.Fill("state:N", scale=scale, legend=alt.Legend(title=None, orient="bottom"))
    whole = "datum.value % 1 ? '' : datum.label"
    axis = alt.Axis(title=column_label("people"), tickCount=3, format="d", labelExpr=whole, ticks=False, minExtent=24)
    areas = [
        alt.Chart()
        .transform_filter(f"datum.kind == '{kind}'")
        .mark_area(interpolate="step-after", aria=False)
        .encode(x=timeline.x(), y=alt.Y("people:Q", axis=axis, stack=None), fill=fill)
        for kind in ("on_shift", "at_work")
    ]
    days = (
        alt.Chart()
        .transform_filter("datum.kind == 'day'")
        .mark_rect(fillOpacity=0)
        .encode(x=timeline.x(), x2=alt.X2("to"), tooltip=tooltips("day", "peak", "mean", "strength"))
    )
    header = alt.Header(labelOrient="top", labelAnchor="start", labelAngle=0, labelPadding=2, labelLimit=width)
    return (
        alt.layer(*areas, days, data=chart_of(rows).data, width=width, height=60 if len(headings) > 3 else 110)
        .facet(row=alt.Row("heading:N", title=None, sort=headings, header=header), spacing=10)
        .resolve_scale(y="independent")
        .properties(title=theme.chart_title(plan.plant, say("view.crews")))
    )


def _rows(levels: Sequence[CrewLevel], timeline: TimeAxis) -> Iterator[Row]:
    """The corners of two outlines, which are far quicker to draw than a bar for each level, and a tooltip a day."""
    for kind in ("on_shift", "at_work"):
        corners: dict[int, int] = {}
        for level in levels:
            for bar in timeline.bar(level.start, level.end):
                corners |= {bar["from"]: level.demand if kind == "at_work" else level.strength or 0, bar["to"]: 0}
        state = say(f"view.state_{kind}")
        for people, same in groupby(corners.items(), key=lambda corner: corner[1]):
            yield {"kind": kind, "state": state, "from": next(same)[0], "people": people}
    for _, of_day in groupby(levels, key=lambda level: level.start.date()):
        own = list(of_day)
        for need in crew_needs(own).values():
            strength = say("view.no_head_count") if need.strength is None else need.strength
            facts = {"day": day(own[0].start), "peak": need.peak, "mean": f"{need.mean:.1f}", "strength": strength}
            yield from timeline.bar(own[0].start, own[-1].end, kind="day", **facts)

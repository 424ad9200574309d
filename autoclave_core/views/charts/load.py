"""One load: its layers to scale, and its use of each limit."""

from typing import Any

import altair as alt

from autoclave_core.engine.model.plan import Plan
from autoclave_core.messages import say
from autoclave_core.views import theme
from autoclave_core.views.charts.parts import chart_of, plan_chart, tooltips
from autoclave_core.views.contents import contents_of
from autoclave_core.views.layout import TOOL_OPACITY, draw_load


@plan_chart
def load_chart(
    plan: Plan,
    load_name: str,
    *,
    width: int = theme.WIDTH,
    max_height: int = 380,
    highlight: str | None = None,
    captions: bool = True,
) -> alt.LayerChart:
    """Draw a load, even one that breaks rules: clashing tools and exceeded limits are red.

    Each layer is at most `width` by `max_height` pixels. `highlight` names an order to pick out.
    Without `captions` there is no title, and no key to the tools that are too small for their names.
    """
    contents = contents_of(plan, load_name)
    drawing = draw_load(contents, theme.program_colours(plan.plant), width, max_height, highlight, key=captions)
    place: dict[str, Any] = {"x": alt.X("x:Q", scale=None), "y": alt.Y("y:Q", scale=None)}
    box = place | {
        "x2": alt.X2("x2"),
        "y2": alt.Y2("y2"),
        "fill": alt.Fill("fill:N", scale=None),
        "stroke": alt.Stroke("outline:N", scale=None),
        "strokeWidth": alt.StrokeWidth("stroke:Q", scale=None),
    }
    size, angle, align = (alt.ExprRef(f"datum.{name}") for name in ("size", "angle", "align"))
    layers = [
        chart_of([each._asdict() for each in drawing.boxes]).mark_rect(aria=False).encode(**box),
        chart_of([each._asdict() | facts for each, facts in drawing.tools])
        .mark_rect(fillOpacity=TOOL_OPACITY)
        .encode(tooltip=tooltips(*(drawing.tools[0][1] if drawing.tools else ())), **box),
        chart_of([each._asdict() for each in drawing.texts])
        .mark_text(baseline="middle", fontSize=size, angle=angle, align=align, aria=False)
        .encode(text=alt.Text("text:N"), fill=alt.Fill("colour:N", scale=None), **place),
    ]
    load = contents.load
    title = theme.chart_title(
        plan.plant,
        say("view.load", load=load.name, autoclave=load.autoclave, program=load.program),
        say("view.period", start=load.start, end=load.end),
    )
    return alt.LayerChart(
        layer=layers, width=drawing.width, height=drawing.height, title=title if captions else alt.Undefined
    )

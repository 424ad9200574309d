"""One load: its layers to scale, and its use of each limit."""

from collections.abc import Collection, Sequence
from itertools import combinations

import altair as alt
from altair.utils.schemapi import debug_mode

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Layer
from autoclave_core.views import theme
from autoclave_core.views.charts.labels import LINE_HEIGHT, Label, label_for
from autoclave_core.views.charts.parts import Row, chart_of, text_width, tooltips
from autoclave_core.views.contents import Contents, Gauge, Item, contents_of

# Channels are objects throughout: altair takes many times longer over the same channel given as a string.
_TOOLTIP = tooltips("tool", "order", "part", "size", "position", "vacuum_ports", "thermocouples")
_FAR_CORNER = {"x2": alt.X2("x2"), "y2": alt.Y2("y2")}


def load_chart(
    plan: Plan,
    load_name: str,
    *,
    width: int = theme.WIDTH,
    max_height: int = 380,
    highlight: str | None = None,
    captions: bool = True,
) -> alt.VConcatChart:
    """Draw a load, even one that breaks rules: clashing tools and exceeded limits are red.

    Each layer is at most `width` by `max_height` pixels. `highlight` names an order to pick out.
    Without `captions` there is no title, and no key to the tools that are too small for their names.
    """
    contents = contents_of(plan, load_name)
    layers = _layers(contents)
    boxes = [item.box for item in contents.items] + [(0, layer.length_mm, 0, layer.width_mm) for layer in layers]
    left, right = min(box[0] for box in boxes), max(box[1] for box in boxes)
    scale = min(width / (right - left), max_height / (max(b[3] for b in boxes) - min(b[2] for b in boxes)))
    labels = {
        i.number: label_for(i, *(side * scale for side in i.tool.footprint(i.placement.rotated)))
        for i in contents.items
    }
    colours, faulty = theme.program_colours(plan.plant), _misplaced(contents)

    def tool_row(item: Item) -> Row:
        colour = colours.get(item.program, theme.GREY)
        picked = item.placement.order == highlight
        outline = theme.ALERT if item.number in faulty else theme.INK if picked else theme.MUTED
        stroke = 2.5 if picked or item.number in faulty else 0.8
        return _tool_row(item, labels[item.number]) | {"fill": colour, "outline": outline, "stroke": stroke}

    # altair validates every object as it is made, which would take most of the time.
    with debug_mode(False):
        panels = []
        for layer in layers:
            rows = [tool_row(item) for item in contents.items if item.placement.layer == layer.number]
            panels.append(_layer_chart(contents, layer, rows, (left, right), scale))
        panels.append(_gauge_chart(contents.gauges, width))
        if not captions:
            return alt.vconcat(*panels, spacing=12)
        unnamed = [item for item in contents.items if not labels[item.number].names_tool]
        load = contents.load
        title = theme.chart_title(
            plan.plant,
            f"Load {load.name} · autoclave {load.autoclave} · program {load.program}",
            f"{stamp(load.start)} to {stamp(load.end)}",
        )
        return alt.vconcat(*panels, _key(unnamed, width), spacing=12, title=title)


def _layers(contents: Contents) -> list[Layer]:
    """The autoclave's layers, and an empty one for each that the plan uses but the autoclave lacks."""
    real = contents.autoclave.layers
    missing = {item.placement.layer for item in contents.items} - {layer.number for layer in real}
    return [*real, *(Layer(number, 0, 0) for number in sorted(missing))]


def _misplaced(contents: Contents) -> Collection[int]:
    """The numbers of the tools that overhang their layer or overlap another."""
    layers = {layer.number: layer for layer in _layers(contents)}
    numbers = set()
    for item in contents.items:
        (x, x2, y, y2), layer = item.box, layers[item.placement.layer]
        if min(x, y) < 0 or x2 > layer.length_mm or y2 > layer.width_mm:
            numbers.add(item.number)
    for one, other in combinations(contents.items, 2):
        a, b = one.box, other.box
        if one.placement.layer == other.placement.layer and a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]:
            numbers |= {one.number, other.number}
    return numbers


def _tool_row(item: Item, label: Label) -> dict[str, object]:
    x, x2, y, y2 = item.box
    tool = item.tool
    lie = "across" if item.placement.rotated else "along"
    return {
        "x": x,
        "x2": x2,
        "y": y,
        "y2": y2,
        "mid_x": (x + x2) / 2,
        "mid_y": (y + y2) / 2,
        "label": list(label.lines),
        "font": label.size,
        "angle": 270 if label.upright else 0,
        "tool": tool.name,
        "order": item.placement.order,
        "part": item.part,
        "size": f"{tool.length_mm:,} × {tool.width_mm:,} mm, {lie} the bed",
        "position": f"x {x:,g} mm, y {y:,g} mm",
        "vacuum_ports": tool.vacuum_ports,
        "thermocouples": tool.thermocouples,
    }


def _layer_chart(
    contents: Contents, layer: Layer, rows: Sequence[Row], reach: tuple[float, float], scale: float
) -> alt.LayerChart:
    low, high = min([0, *(row["y"] for row in rows)]), max([layer.width_mm, *(row["y2"] for row in rows)])
    width, height = (reach[1] - reach[0]) * scale, (high - low) * scale
    x = alt.X(
        "x:Q",
        scale=alt.Scale(domain=list(reach), nice=False, zero=False),
        axis=alt.Axis(title="x, along the bed (mm)", grid=False, domain=False, tickCount=max(2, width // 80)),
    )
    y = alt.Y(
        "y:Q",
        scale=alt.Scale(domain=[low, high], nice=False, zero=False),
        axis=alt.Axis(title="y, across (mm)", grid=False, domain=False, tickCount=max(2, height // 50)),
    )
    bed = (
        chart_of([{"x": 0, "x2": layer.length_mm, "y": 0, "y2": layer.width_mm}])
        .mark_rect(fill="#fafbfc", stroke=theme.INK, strokeWidth=1.2, aria=False)
        .encode(x=x, y=y, **_FAR_CORNER)
    )
    tools = (
        chart_of(rows)
        .mark_rect(fillOpacity=0.36)
        .encode(
            x=x,
            y=y,
            fill=alt.Fill("fill:N", scale=None),
            stroke=alt.Stroke("outline:N", scale=None),
            strokeWidth=alt.StrokeWidth("stroke:Q", scale=None),
            tooltip=_TOOLTIP,
            **_FAR_CORNER,
        )
    )
    names = (
        chart_of(rows)
        .mark_text(
            baseline="middle",
            fontSize=alt.ExprRef("datum.font"),
            angle=alt.ExprRef("datum.angle"),
            lineHeight=alt.ExprRef(f"datum.font * {LINE_HEIGHT}"),
            dy=alt.ExprRef(f"(1 - length(datum.label)) * datum.font * {LINE_HEIGHT} / 2"),
            aria=False,
        )
        .encode(x=alt.X("mid_x:Q"), y=alt.Y("mid_y:Q"), text=alt.Text("label:N"), tooltip=_TOOLTIP)
    )
    return alt.LayerChart(layer=[bed, tools, names], width=width, height=height, title=_layer_title(contents, layer))


def _layer_title(contents: Contents, layer: Layer) -> alt.TitleParams:
    if layer in contents.autoclave.layers:
        kind = "bed" if layer.number == 1 else "rack"
        text = f"Layer {layer.number} ({kind}), {layer.length_mm:,} × {layer.width_mm:,} mm"
    else:
        text = f"Layer {layer.number}, which autoclave {contents.autoclave.name} does not have"
    return alt.TitleParams(text, fontSize=11, fontWeight="normal", color=theme.MUTED, offset=5, frame="group")


def _gauge_chart(gauges: Sequence[Gauge], width: int) -> alt.LayerChart:
    """Small bars in rows, placed in pixels. A full bar is the limit."""
    texts = [f"{gauge.name}: {gauge.reading}" for gauge in gauges]
    columns = max(1, int(width // max(130, *(text_width(text, 11) + 6 for text in texts))))
    pitch = min(width / columns, 200)
    bars, captions = [], []
    for index, gauge in enumerate(gauges):
        x, y = index % columns * pitch, index // columns * 32
        share = 1 if gauge.exceeded else gauge.used / gauge.limit if gauge.limit else 0
        for length, fill in ((1, theme.FAINT), (share, theme.ALERT if gauge.exceeded else theme.ACCENT)):
            bars.append({"x": x, "x2": x + length * (pitch - 14), "y": y + 16, "y2": y + 22, "colour": fill})
        colour = theme.ALERT if gauge.exceeded else theme.INK
        captions.append({"x": x, "y": y + 12, "text": texts[index], "colour": colour})
    place = {"x": alt.X("x:Q", scale=None), "y": alt.Y("y:Q", scale=None), "color": alt.Color("colour:N", scale=None)}
    layers = [
        chart_of(bars).mark_rect(aria=False).encode(**place, **_FAR_CORNER),
        chart_of(captions)
        .mark_text(align="left", baseline="alphabetic", fontSize=11, aria=False)
        .encode(text=alt.Text("text:N"), **place),
    ]
    return alt.LayerChart(
        layer=layers,
        width=1,
        height=y + 22,
    )


def _key(unnamed: Sequence[Item], width: int) -> alt.Chart:
    lines = ["Arrows show each tool's length"]
    for item in unnamed:
        entry = f"#{item.number} {item.tool.name} ({item.placement.order})"
        if text_width(f"{lines[-1]} · {entry}", 11) <= width:
            lines[-1] += f" · {entry}"
        else:
            lines.append(entry)
    return (
        chart_of([{"lines": lines}])
        .mark_text(align="left", baseline="top", x=0, y=0, fontSize=11, lineHeight=15, color=theme.MUTED, aria=False)
        .encode(text=alt.Text("lines:N"))
        .properties(width=1, height=15 * len(lines))
    )

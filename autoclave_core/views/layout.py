"""One load from above, as boxes and texts placed in pixels.

Reports write these straight to SVG, which takes a hundredth of the time of a chart; `load_chart` gives them to altair.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

from autoclave_core.engine.model.plant import Layer
from autoclave_core.messages import say, words
from autoclave_core.views import theme
from autoclave_core.views.contents import Contents, Gauge, Item
from autoclave_core.views.summaries import escape
from autoclave_core.views.text import column_label, text_width

MARGINS = 80  # what the axes add to a layer's width
LINE_HEIGHT = 1.15
TOOL_OPACITY = 0.36
_LEFT = 60
_SIZES = (12, 11, 10, 9)
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


class Box(NamedTuple):
    x: float
    x2: float
    y: float
    y2: float
    fill: str
    outline: str = "none"
    stroke: float = 0


class Text(NamedTuple):
    """`y` is the middle of the line. At an `angle` of 270 it reads from bottom to top."""

    x: float
    y: float
    text: str
    align: str = "center"
    colour: str = theme.MUTED
    size: float = 11
    angle: int = 0


class Label(NamedTuple):
    lines: tuple[str, ...]
    size: int
    upright: bool
    complete: bool  # it names the tool and all its orders


@dataclass
class Drawing:
    """It grows downwards. Each tool comes with the facts for its tooltip."""

    width: float
    height: float = 0
    boxes: list[Box] = field(default_factory=list)
    tools: list[tuple[Box, dict[str, Any]]] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def html(self) -> str:
        marks = [f"<rect {_place(box)}/>" for box in self.boxes]
        for box, facts in self.tools:
            tip = "&#10;".join(escape(f"{column_label(name)}: {value}") for name, value in facts.items())
            marks.append(f'<rect {_place(box)} fill-opacity="{TOOL_OPACITY}"><title>{tip}</title></rect>')
        for text in self.texts:
            marks.append(
                f'<text transform="translate({text.x:.1f},{text.y:.1f}){" rotate(270)" * bool(text.angle)}" dy=".35em" '
                f'text-anchor="{_ANCHORS[text.align]}" font-size="{text.size}" fill="{text.colour}">'
                f"{escape(text.text)}</text>"
            )
        width = math.ceil(self.width)
        height = math.ceil(self.height)
        size = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
        return figure(f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(marks)}</svg>')


def figure(svg: str) -> str:
    """It shrinks to fit its page, and a label does not hide its mark's tooltip."""
    svg = svg.replace("<svg ", f'<svg role="img" style="max-width:100%;height:auto;font-family:{theme.FONT}" ', 1)
    style = "<style>.chart text{pointer-events:none}</style>"
    return f'<figure class="chart mathjax_ignore tex2jax_ignore" style="margin:8px 0">{style}{svg}</figure>'


def draw_load(
    contents: Contents,
    colours: dict[str, str],
    width: int,
    max_height: int,
    highlight: str | None = None,
    key: bool = False,
) -> Drawing:
    """Each layer is at most `width` by `max_height`. The `key` names what the tools' own labels have no room for."""
    real = contents.autoclave.layers
    missing = {item.placement.layer for item in contents.items} - {layer.number for layer in real}
    layers = [*real, *(Layer(number, 0, 0) for number in sorted(missing))]
    left, right, low, high = _reach(contents.items, layers)
    scale = min(width / (right - left), max_height / (high - low))
    drawing = Drawing(width + MARGINS)
    unnamed = []
    for layer in layers:
        items = [item for item in contents.items if item.placement.layer == layer.number]
        code = (
            "view.layer_missing" if layer not in real else "view.layer_rack" if layer.number > 1 else "view.layer_bed"
        )
        size = f"{layer.length_mm:,} × {layer.width_mm:,}"
        title = say(code, layer=layer.number, size=size, autoclave=contents.autoclave.name)
        drawing.texts.append(Text(_LEFT, drawing.height + 7, title, "left"))
        view = _View(left, right, *_reach(items, [layer])[2:], scale, drawing.height + 19)
        _draw_layer(drawing, layer, view)
        faulty = _misplaced(items, layer)
        for item in items:
            picked = highlight in item.parts
            wrong = item.number in faulty
            outline = theme.ALERT if wrong else theme.INK if picked else theme.MUTED
            box = Box(
                *view.place(*item.box), colours.get(item.program, theme.GREY), outline, 2.5 if picked or wrong else 0.8
            )
            label = label_for(item, box.x2 - box.x, box.y2 - box.y)
            drawing.tools.append((box, _facts(item)))
            drawing.texts += _label_texts(label, box)
            unnamed += [item] * (not label.complete)
    _draw_gauges(drawing, contents.gauges, width)
    if key:
        _draw_key(drawing, unnamed, width)
    return drawing


def label_for(item: Item, width: float, height: float) -> Label:
    """The fullest that fits. With no room for its name a tool shows its number, and with none for that, nothing."""
    # The arrow points along the tool's length, once the text has been turned.
    level, turned = "↑→" if item.placement.rotated else "→↓"
    for wordings in zip(_wordings(item, level), _wordings(item, turned), strict=True):
        for size in _SIZES:
            for upright, (lines, complete) in zip((False, True), wordings, strict=True):
                along, across = (height, width) if upright else (width, height)
                if len(lines) * size * LINE_HEIGHT <= across and all(text_width(t, size) + 3 <= along for t in lines):
                    return Label(lines, size, upright, complete)
    return Label((), _SIZES[-1], upright=False, complete=False)


def _wordings(item: Item, arrow: str) -> Iterator[tuple[tuple[str, ...], bool]]:
    number = f"#{item.number}"
    tool = item.tool.name
    orders = list(item.parts)
    head = f"{number} {tool} {arrow}"
    for each in (1, 2, 3):
        lines = [", ".join(orders[first : first + each]) for first in range(0, len(orders), each)]
        yield (head, *lines), True
        yield (f"{number} {arrow}", tool, *lines), True
    yield (f"{head} {', '.join(orders)}",), True
    if len(orders) > 1:
        count = say("view.orders", count=len(orders))
        yield (head, count), False
        yield (f"{number} {arrow}", tool, count), False
    yield (head,), False
    yield (f"{number} {arrow}", tool), False
    yield (f"{number} {arrow}",), False
    yield (number, arrow), False
    yield (str(item.number),), False


def _label_texts(label: Label, box: Box) -> Iterator[Text]:
    x = (box.x + box.x2) / 2
    y = (box.y + box.y2) / 2
    for index, line in enumerate(label.lines):
        shift = (index - (len(label.lines) - 1) / 2) * label.size * LINE_HEIGHT
        place = (x + shift, y) if label.upright else (x, y + shift)
        yield Text(*place, line, "center", theme.INK, label.size, 270 * label.upright)


class _View(NamedTuple):
    """The millimetres of a layer that are shown, in pixels from `top` down."""

    left: float
    right: float
    low: float
    high: float
    scale: float
    top: float

    def place(self, x: float, x2: float, y: float, y2: float) -> tuple[float, float, float, float]:
        across = _LEFT - self.left * self.scale
        down = self.top + self.high * self.scale
        return across + x * self.scale, across + x2 * self.scale, down - y2 * self.scale, down - y * self.scale


def _reach(items: Iterable[Item], layers: Iterable[Layer]) -> tuple[float, float, float, float]:
    boxes = [*(item.box for item in items), *((0, layer.length_mm, 0, layer.width_mm) for layer in layers)]
    x, x2, y, y2 = zip(*boxes, strict=True)
    return min(x), max(x2), min(y), max(y2)


def _draw_layer(drawing: Drawing, layer: Layer, view: _View) -> None:
    """Its outline, its axes, and the door, which is at x = 0."""
    bed = Box(*view.place(0, layer.length_mm, 0, layer.width_mm), "#fafbfc", theme.INK, 1.2)
    left, right, top, bottom = view.place(*view[:4])
    drawing.boxes += [bed, Box(bed.x - 5, bed.x, bed.y, bed.y2, theme.INK)]
    for mm in _ticks(view.left, view.right, 70 / view.scale):
        x = view.place(mm, mm, 0, 0)[0]
        drawing.boxes.append(Box(x - 0.5, x + 0.5, bottom, bottom + 5, theme.GREY))
        drawing.texts.append(Text(x, bottom + 13, f"{mm:,}"))
    for mm in _ticks(view.low, view.high, 35 / view.scale):
        y = view.place(0, 0, mm, mm)[2]
        drawing.boxes.append(Box(left - 9, left - 5, y - 0.5, y + 0.5, theme.GREY))
        drawing.texts.append(Text(left - 11, y, f"{mm:,}", "right"))
    door = say("view.door")
    along = say("view.axis_x")
    clear_of_door = left + text_width(door, 12) + text_width(along, 11) / 2
    drawing.texts += [
        Text(left - 5, bottom + 28, door, "left", theme.INK, 12),
        Text(max((left + right) / 2, clear_of_door), bottom + 28, along),
        Text(7, (top + bottom) / 2, say("view.axis_y"), angle=270),
    ]
    drawing.height = bottom + 40


def _ticks(first: float, last: float, least: float) -> range:
    step = next(size * 10**power for power in range(12) for size in (1, 2, 5) if size * 10**power >= least)
    return range(math.ceil(first / step) * step, math.floor(last) + 1, step)


def _misplaced(items: Sequence[Item], layer: Layer) -> set[int]:
    """The numbers of the tools that overhang the layer or overlap another."""
    boxes = {item.number: item.box for item in items}
    numbers = {n for n, (x, x2, y, y2) in boxes.items() if min(x, y) < 0 or x2 > layer.length_mm or y2 > layer.width_mm}
    for (one, a), (other, b) in combinations(boxes.items(), 2):
        if a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]:
            numbers |= {one, other}
    return numbers


def _facts(item: Item) -> dict[str, Any]:
    tool = item.tool
    placement = item.placement
    size = f"{tool.length_mm:,} × {tool.width_mm:,}"
    return {
        "tool": tool.name,
        "order": ", ".join(item.parts),
        "part": ", ".join(dict.fromkeys(item.parts.values())),
        "size": say("view.size_across" if placement.rotated else "view.size_along", size=size),
        "position": f"x {placement.x_mm:,g} mm, y {placement.y_mm:,g} mm",
        "vacuum_ports": tool.vacuum_ports,
        "thermocouples": tool.thermocouples,
    }


def _draw_gauges(drawing: Drawing, gauges: Sequence[Gauge], width: int) -> None:
    """Small bars in rows. A full bar is the limit."""
    texts = [words(gauge.text) for gauge in gauges]
    columns = max(1, int(width // max(130, *(text_width(text, 11) + 6 for text in texts))))
    pitch = min(width / columns, 220)
    top = drawing.height
    for index, (usage, _) in enumerate(gauges):
        x = _LEFT + index % columns * pitch
        y = top + index // columns * 30
        share = 1 if usage.exceeded else usage.used / usage.limit if usage.limit else 0
        for length, fill in ((1, theme.FAINT), (share, theme.ALERT if usage.exceeded else theme.ACCENT)):
            drawing.boxes.append(Box(x, x + length * (pitch - 14), y + 16, y + 22, fill))
        drawing.texts.append(Text(x, y + 7, texts[index], "left", theme.ALERT if usage.exceeded else theme.INK))
        drawing.height = y + 24


def _draw_key(drawing: Drawing, items: Sequence[Item], width: int) -> None:
    lines = [say("view.arrows")]
    for item in items:
        first, *others = item.parts
        for piece in (f"· #{item.number} {item.tool.name}: {first}", *others):
            if text_width(f"{lines[-1]} {piece}", 11) <= width:
                lines[-1] += f" {piece}"
            else:
                lines.append(piece)
    drawing.texts += [Text(_LEFT, drawing.height + 15 * row, line, "left") for row, line in enumerate(lines, 1)]
    drawing.height += 15 * len(lines) + 8


def _place(box: Box) -> str:
    size = f'x="{box.x:.1f}" y="{box.y:.1f}" width="{box.x2 - box.x:.1f}" height="{box.y2 - box.y:.1f}"'
    return f'{size} fill="{box.fill}"' + f' stroke="{box.outline}" stroke-width="{box.stroke}"' * bool(box.stroke)

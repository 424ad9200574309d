"""Each load drawn once, for the report and for its load sheet, which must fit on one printed page."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.messages import current_language, say
from autoclave_core.views import theme
from autoclave_core.views.contents import Contents, Item, contents_of
from autoclave_core.views.layout import MARGINS, draw_load
from autoclave_core.views.text import text_width

# In CSS pixels: what A4 leaves for the picture and the table, inside the margins, the heading and the foot.
_PAGE_WIDTH, _PAGE_HEIGHT = 716, 880
_LAYERS_HEIGHT = 380  # all layers together
_TALLEST_PICTURE = 560
_LARGEST_FONT, _COMFORTABLE_FONT = 12.5, 9.5
_TIGHTEST_ROW_EM, _LOOSEST_ROW_EM, _PADDING_EM = 1.4, 1.8, 1.0

_ESSENTIAL = ("number", "tool", "order", "layer", "x", "y", "lies", "ports", "thermocouples")
_ALL = (*_ESSENTIAL[:3], "part", "size", *_ESSENTIAL[3:], "done")

Row = dict[str, str]


@dataclass(frozen=True)
class ToolTable:
    headings: dict[str, str]
    parts: list[list[Row]]  # side by side, where one would be too long
    font: float
    row_height: float


@dataclass(frozen=True)
class LoadSheet:
    contents: Contents
    figure: str
    picture_height: int
    table: ToolTable


def sheets_of(plan: Plan, loads: Iterable[Load] | None = None) -> list[LoadSheet]:
    """Of these loads, or of all; the earliest first."""
    return _sheets(plan, tuple(plan.loads if loads is None else loads), id(plan.plant), current_language())


@lru_cache(maxsize=1)
def _sheets(plan: Plan, loads: tuple[Load, ...], _plant_id: int, _language: str) -> list[LoadSheet]:
    """Plans of different plants can be equal, hence the plant's key."""
    return [_sheet(plan, load.name) for load in sorted(loads, key=lambda load: (load.start, load.autoclave))]


def _sheet(plan: Plan, name: str) -> LoadSheet:
    contents = contents_of(plan, name)
    layer_height = _LAYERS_HEIGHT // len(contents.autoclave.layers)
    drawing = draw_load(contents, theme.program_colours(plan.plant), _PAGE_WIDTH - MARGINS, layer_height)
    picture_height = min(_TALLEST_PICTURE, math.ceil(drawing.height))
    rows, room = [row for item in contents.items for row in _rows(item)], _PAGE_HEIGHT - picture_height
    table = _fitted(rows, _ALL, 1, room)
    if table.font < _COMFORTABLE_FONT:
        table = max(table, *(_fitted(rows, _ESSENTIAL, parts, room) for parts in (1, 2, 3)), key=lambda t: t.font)
    return LoadSheet(contents, drawing.html(), picture_height, table)


def _rows(item: Item) -> Iterator[Row]:
    """A shared tool is described once, beside the first of its orders."""
    tool, placement = item.tool, item.placement
    described = {
        "tool": tool.name,
        "size": f"{tool.length_mm} × {tool.width_mm}",
        "layer": str(placement.layer),
        "x": f"{placement.x_mm:g}",
        "y": f"{placement.y_mm:g}",
        "lies": say("report.across" if placement.rotated else "report.along"),
        "ports": str(tool.vacuum_ports),
        "thermocouples": str(tool.thermocouples),
    }
    for order, part in item.parts.items():
        yield {"number": str(item.number), "order": order, "part": part, **described}
        described = {"tool": "″"}


def _fitted(rows: list[Row], keys: tuple[str, ...], parts: int, height: float) -> ToolTable:
    """The table in this many parts, in the largest type that fits."""
    length, headings = max(1, math.ceil(len(rows) / parts)), {key: say(f"report.heading_{key}") for key in keys}
    columns = ({heading, *(row.get(key, "") for row in rows)} for key, heading in headings.items())
    width_em = sum(_PADDING_EM + max(text_width(cell, 1) for cell in column) for column in columns)
    pitch = height // (length + 1)
    font = min(_LARGEST_FONT, _PAGE_WIDTH / parts / width_em, pitch / _TIGHTEST_ROW_EM)
    pieces = [rows[first : first + length] for first in range(0, len(rows), length)]
    return ToolTable(headings, pieces, round(font, 2), min(pitch, math.floor(font * _LOOSEST_ROW_EM)))

"""Each load drawn once, for the report and for its load sheet, which must fit on one printed page."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from autoclave_core.engine.model.plan import Plan
from autoclave_core.views.charts import chart_html, load_chart
from autoclave_core.views.charts.parts import text_width
from autoclave_core.views.contents import Contents, Item, contents_of

# In CSS pixels: what A4 leaves for the picture and the table, inside the margins, the heading and the foot.
_PAGE_WIDTH, _PAGE_HEIGHT = 716, 900
_AXES_WIDTH = 62
_LAYERS_HEIGHT = 380  # all layers together
_TALLEST_PICTURE = 560
_LARGEST_FONT, _COMFORTABLE_FONT = 12.5, 9.5
_TIGHTEST_ROW_EM, _LOOSEST_ROW_EM, _PADDING_EM = 1.4, 1.8, 1.0

_ESSENTIAL = ("#", "Tool", "Order", "Layer", "x", "y", "Lies", "Ports", "TCs")
_ALL = (*_ESSENTIAL[:3], "Part", "Size", *_ESSENTIAL[3:], "Done")

Row = dict[str, str]


@dataclass(frozen=True)
class ToolTable:
    headings: tuple[str, ...]
    parts: list[list[Row]]  # side by side, where one would be too long
    font: float
    row_height: float


@dataclass(frozen=True)
class Sheet:
    contents: Contents
    figure: str
    picture_height: int
    table: ToolTable


def sheets_of(plan: Plan) -> list[Sheet]:
    """Earliest load first."""
    return _sheets(plan, id(plan.plant))


@lru_cache(maxsize=1)
def _sheets(plan: Plan, _plant_id: int) -> list[Sheet]:
    """Drawing is most of a report's time. Plans of different plants can be equal, hence the second key."""
    return [_sheet(plan, load.name) for load in sorted(plan.loads, key=lambda load: (load.start, load.autoclave))]


def _sheet(plan: Plan, name: str) -> Sheet:
    contents = contents_of(plan, name)
    width, layer_height = _PAGE_WIDTH - _AXES_WIDTH, _LAYERS_HEIGHT // len(contents.autoclave.layers)
    figure = chart_html(load_chart(plan, name, width=width, max_height=layer_height, captions=False))
    picture_height = min(_TALLEST_PICTURE, int(re.findall(r'<svg [^>]*height="(\d+)', figure)[0]))
    rows, room = [_row(item) for item in contents.items], _PAGE_HEIGHT - picture_height
    table = _fitted(rows, _ALL, 1, room)
    if table.font < _COMFORTABLE_FONT:
        table = max(table, *(_fitted(rows, _ESSENTIAL, parts, room) for parts in (1, 2, 3)), key=lambda t: t.font)
    return Sheet(contents, figure, picture_height, table)


def _row(item: Item) -> Row:
    tool, placement = item.tool, item.placement
    return {
        "#": str(item.number),
        "Tool": tool.name,
        "Order": placement.order,
        "Part": item.part,
        "Size": f"{tool.length_mm} × {tool.width_mm}",
        "Layer": str(placement.layer),
        "x": f"{placement.x_mm:g}",
        "y": f"{placement.y_mm:g}",
        "Lies": "across" if placement.rotated else "along",
        "Ports": str(tool.vacuum_ports),
        "TCs": str(tool.thermocouples),
        "Done": "",
    }


def _fitted(rows: list[Row], headings: tuple[str, ...], parts: int, height: float) -> ToolTable:
    """The table in this many parts, in the largest type that fits."""
    length = max(1, math.ceil(len(rows) / parts))
    columns = ([heading, *(row[heading] for row in rows)] for heading in headings)
    width_em = sum(_PADDING_EM + max(text_width(cell, 1) for cell in column) for column in columns)
    pitch = height // (length + 1)
    font = min(_LARGEST_FONT, _PAGE_WIDTH / parts / width_em, pitch / _TIGHTEST_ROW_EM)
    pieces = [rows[first : first + length] for first in range(0, len(rows), length)]
    return ToolTable(headings, pieces, round(font, 2), min(pitch, math.floor(font * _LOOSEST_ROW_EM)))

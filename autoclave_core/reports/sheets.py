"""Each load drawn once, for the report and for its load sheet, which must fit on one printed page."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from autoclave_core.model.plan import Plan
from autoclave_core.views.charts import chart_html, load_chart
from autoclave_core.views.charts.parts import text_width
from autoclave_core.views.contents import Contents, Item, contents_of

# In CSS pixels: what both A4 and Letter leave for the picture and the table, inside the margins, heading and foot.
_PAGE_WIDTH, _PAGE_HEIGHT = 716, 840
_AXES_WIDTH = 62
_LAYERS_HEIGHT = 380  # all layers together
_TALLEST_PICTURE = 560
_LARGEST_FONT = 12.5
_ROW_EM, _PADDING_EM = 1.7, 1.0  # as in load_sheets.html

HEADINGS = ("#", "Tool", "Order", "Part", "Size (mm)", "Layer", "x (mm)", "y (mm)", "Lies", "Ports", "TCs", "Done")


@dataclass(frozen=True)
class Sheet:
    contents: Contents
    figure: str
    picture_height: int
    tables: list[list[tuple[str, ...]]]  # side by side, where one would be too long
    font: float


def sheets_of(plan: Plan) -> list[Sheet]:
    """Earliest load first."""
    return _sheets(plan, id(plan.plant))


@lru_cache(maxsize=1)
def _sheets(plan: Plan, _plant_id: int) -> list[Sheet]:
    """Drawing is most of a report's time. Plans of different plants can be equal, hence the second key."""
    return [_sheet(plan, load.name) for load in sorted(plan.loads, key=lambda load: (load.start, load.autoclave))]


def _sheet(plan: Plan, name: str) -> Sheet:
    contents = contents_of(plan, name)
    layer_height = _LAYERS_HEIGHT // len(contents.autoclave.layers)
    figure = chart_html(
        load_chart(plan, name, width=_PAGE_WIDTH - _AXES_WIDTH, max_height=layer_height, captions=False)
    )
    picture_height = min(_TALLEST_PICTURE, int(re.findall(r'<svg [^>]*height="(\d+)', figure)[0]))
    rows = [_row(item) for item in contents.items]
    fonts = {count: _font(rows, count, _PAGE_HEIGHT - picture_height) for count in (1, 2, 3)}
    count, font = max(fonts.items(), key=lambda choice: choice[1])
    length = max(1, math.ceil(len(rows) / count))
    return Sheet(contents, figure, picture_height, [rows[i : i + length] for i in range(0, len(rows), length)], font)


def _row(item: Item) -> tuple[str, ...]:
    tool, placement = item.tool, item.placement
    return (
        str(item.number),
        tool.name,
        placement.order,
        item.part,
        f"{tool.length_mm} × {tool.width_mm}",
        str(placement.layer),
        f"{placement.x_mm:g}",
        f"{placement.y_mm:g}",
        "across" if placement.rotated else "along",
        str(tool.vacuum_ports),
        str(tool.thermocouples),
        "",
    )


def _font(rows: list[tuple[str, ...]], tables: int, height: float) -> float:
    """The largest size at which the rows fit as this many tables."""
    width_em = sum(
        _PADDING_EM + max(text_width(cell, 1) for cell in column) for column in zip(HEADINGS, *rows, strict=True)
    )
    height_em = _ROW_EM * (math.ceil(len(rows) / tables) + 1)
    return math.floor(10 * min(_LARGEST_FONT, _PAGE_WIDTH / tables / width_em, height / height_em)) / 10

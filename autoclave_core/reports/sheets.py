"""Each load drawn once, for the report and for its load sheet, which must fit on one printed page."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.messages import current_language, say, words
from autoclave_core.views import theme
from autoclave_core.views.contents import Contents, Item, contents_of, last_starts
from autoclave_core.views.layout import MARGINS, draw_load
from autoclave_core.views.text import text_width

# In CSS pixels: what A4 leaves for the picture and the table, inside the margins, the heading and the foot.
_PAGE_WIDTH = 716
_PAGE_HEIGHT = 808
_LAYERS_HEIGHT = 380  # all layers together
_TALLEST_PICTURE = 520
_SMALLEST_PICTURE = 300  # to which a long table may shrink it
_LARGEST_FONT = 12.5
_COMFORTABLE_FONT = 9.5
_LEGIBLE_FONT = 7.5
_TIGHTEST_ROW_EM = 1.4
_LOOSEST_ROW_EM = 2.2  # room to write a number by hand
_PADDING_EM = 1.0
_SERIAL_EM = 8  # the box for a serial or lot number
_RULE_LINE = 15

_COLUMNS = (
    *("number", "tool", "classes", "order", "set", "part", "size", "layer", "x", "y", "lies"),
    *("ports", "thermocouples", "cure_by", "serial", "done"),
)
_ONLY_IF_USED = ("classes", "set", "cure_by")
# Where the type would be too small, columns are given up in this order.
_GIVEN_UP = ("size", "classes", "set", "ports", "thermocouples", "serial", "part")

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
    rules: list[str]


def sheets_of(plan: Plan, loads: Iterable[Load] | None = None) -> list[LoadSheet]:
    """Of these loads, or of all; the earliest first."""
    return _sheets(plan, tuple(plan.loads if loads is None else loads), id(plan.plant), current_language())


@lru_cache(maxsize=1)
def _sheets(plan: Plan, loads: tuple[Load, ...], _plant_id: int, _language: str) -> list[LoadSheet]:
    """Plans of different plants can be equal, hence the plant's key."""
    cure_by = last_starts(plan)
    return [_sheet(plan, load.name, cure_by) for load in sorted(loads, key=lambda load: (load.start, load.autoclave))]


def _sheet(plan: Plan, name: str, cure_by: Mapping[tuple[str, int], datetime]) -> LoadSheet:
    contents = contents_of(plan, name)
    layer_height = _LAYERS_HEIGHT // len(contents.autoclave.layers)
    drawing = draw_load(contents, theme.program_colours(plan.plant), _PAGE_WIDTH - MARGINS, layer_height)
    rows = [row for item in contents.items for row in _rows(item)]
    steps = {placement.order: placement.step for placement in plan.contents[name]}
    for row in rows:
        order = plan.plant.orders.get(row["order"])
        if order and order.together:
            row["set"] = order.together
        if last_start := cure_by.get((row["order"], steps[row["order"]])):
            row["cure_by"] = (
                f"{last_start:%m-%d %H:%M}" if last_start.year == contents.load.start.year else stamp(last_start)
            )
    height = _PAGE_HEIGHT - _RULE_LINE * len(contents.rules)
    legible_table = math.ceil(_LEGIBLE_FONT * _TIGHTEST_ROW_EM) * (len(rows) + 1)
    picture_height = min(_TALLEST_PICTURE, math.ceil(drawing.height), max(height - legible_table, _SMALLEST_PICTURE))
    table = _table(rows, height - picture_height)
    return LoadSheet(contents, drawing.html(), picture_height, table, [words(rule) for rule in contents.rules])


def _table(rows: list[Row], height: float) -> ToolTable:
    """Return the table with the most columns that is legible; or, if none is, the one in the largest type."""
    keys = [key for key in _COLUMNS if key not in _ONLY_IF_USED or any(row.get(key) for row in rows)]
    whole = _fitted(rows, keys, 1, height)
    if whole.font >= _COMFORTABLE_FONT:
        return whole
    tables = [whole]
    for given_up in _GIVEN_UP:
        keys = [key for key in keys if key != given_up]
        tables += (_fitted(rows, keys, parts, height) for parts in (1, 2, 3))
    legible = (table for table in tables[1:] if table.font >= _LEGIBLE_FONT)
    return max(whole, next(legible, max(tables, key=lambda table: table.font)), key=lambda table: table.font)


def _rows(item: Item) -> Iterator[Row]:
    """A shared tool is described once, beside the first of its orders."""
    tool = item.tool
    placement = item.placement
    described = {
        "tool": tool.name,
        "classes": ", ".join(tool.classes),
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


def _fitted(rows: list[Row], keys: Sequence[str], parts: int, height: float) -> ToolTable:
    """The table in this many parts, in the largest type that fits."""
    length = max(1, math.ceil(len(rows) / parts))
    headings = {key: say(f"report.heading_{key}") for key in keys}
    width_em = 0.0
    for key, heading in headings.items():
        widest = max(text_width(cell, 1) for cell in {heading, *(row.get(key, "") for row in rows)})
        width_em += _PADDING_EM + (max(widest, _SERIAL_EM) if key == "serial" else widest)
    pitch = height // (length + 1)
    font = min(_LARGEST_FONT, _PAGE_WIDTH / parts / width_em, pitch / _TIGHTEST_ROW_EM)
    pieces = [rows[first : first + length] for first in range(0, len(rows), length)]
    return ToolTable(headings, pieces, round(font, 2), min(pitch, math.floor(font * _LOOSEST_ROW_EM)))

"""Choosing the fullest label that fits inside a tool's outline."""

from dataclasses import dataclass

from autoclave_core.views.charts.parts import text_width
from autoclave_core.views.contents import Item

LINE_HEIGHT = 1.15
_SIZES = (12, 11, 10, 9)
_MARGIN = 3
_NAMING_WORDINGS = 5  # how many of the wordings, from the first, hold the tool's name


@dataclass(frozen=True)
class Label:
    lines: tuple[str, ...]
    size: int
    upright: bool  # reads from bottom to top
    names_tool: bool


def label_for(item: Item, width: float, height: float) -> Label:
    """A tool with no room for its name shows its number, and one with no room for that shows nothing."""
    for rank in range(len(_wordings(item, ""))):
        for size in _SIZES:
            for upright in (False, True):
                lines = _wordings(item, _arrow(item, upright))[rank]
                along, across = (height, width) if upright else (width, height)
                widest = max(text_width(line, size) for line in lines)
                if widest + _MARGIN <= along and len(lines) * size * LINE_HEIGHT <= across:
                    return Label(lines, size, upright, names_tool=rank < _NAMING_WORDINGS)
    return Label((), _SIZES[-1], upright=False, names_tool=False)


def _wordings(item: Item, arrow: str) -> list[tuple[str, ...]]:
    number, tool, order = f"#{item.number}", item.tool.name, item.placement.order
    return [
        (f"{number} {tool} {arrow}", order),
        (f"{number} {arrow}", tool, order),
        (f"{number} {tool} {arrow} {order}",),
        (f"{number} {tool} {arrow}",),
        (f"{number} {arrow}", tool),
        (f"{number} {arrow}",),
        (number, arrow),
        (str(item.number),),
    ]


def _arrow(item: Item, upright: bool) -> str:
    """Points along the tool's length, once the text has been turned."""
    if upright:
        return "→" if item.placement.rotated else "↓"
    return "↑" if item.placement.rotated else "→"

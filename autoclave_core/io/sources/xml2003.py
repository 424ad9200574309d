"""Excel 2003's XML."""

import re
from contextlib import suppress
from functools import partial
from itertools import repeat
from typing import NamedTuple
from xml.etree import ElementTree

from autoclave_core.io.parsing.cells import UNCOMPUTED
from autoclave_core.io.sources.formats import iso_shown, shown
from autoclave_core.io.sources.sheet import Grid, Loaders
from autoclave_core.messages import Message

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_FORMAT_NAME = re.compile("[A-Z][a-z]+([ /][A-Z][a-z]+)?")  # such as Short Date or Yes/No
_NAMED_FORMATS = {"General Date": "yyyy-mm-dd hh:mm", "Percent": "0%", "Fixed": "0.00"}
_LAST_COLUMN = 16_384


class _Style(NamedTuple):
    pattern: str = ""
    struck: bool = False


def open_xml(text: str, doubts: list[tuple[Message, Message]]) -> Loaders:
    root = ElementTree.fromstring(text)
    styles = _styles(root)
    loaders: Loaders = {}
    for sheet in root.iterfind("{*}Worksheet"):
        grid = Grid()
        for table in sheet.iterfind("{*}Table"):
            _take_table(table, styles, grid)
        loaders[sheet.get(f"{_SS}Name", "")] = partial(grid.sheet, "Excel 2003 XML", doubts)
    return loaders


def _styles(root: ElementTree.Element) -> dict[str | None, _Style]:
    """Return the styles by their names, each with what it inherits."""
    styles: dict[str | None, _Style] = {}
    for element in root.iterfind("{*}Styles/{*}Style"):
        given = {name.removeprefix(_SS): value for part in element for name, value in part.items()}
        style = styles.get(element.get(f"{_SS}Parent", "Default"), _Style())
        if element.find("{*}NumberFormat") is not None:
            pattern = given.get("Format", "")
            if _FORMAT_NAME.fullmatch(pattern):
                pattern = _NAMED_FORMATS.get(pattern, "")
            style = style._replace(pattern=pattern)
        if element.find("{*}Font") is not None:
            style = style._replace(struck=given.get("StrikeThrough") == "1")
        styles[element.get(f"{_SS}ID")] = style
    return styles


def _column_styles(table: ElementTree.Element) -> dict[int, str | None]:
    """Return the name of each column's style, by its number."""
    names: dict[int, str | None] = {}
    last = 0
    for column in table.iterfind("{*}Column"):
        first = int(column.get(f"{_SS}Index", last + 1))
        last = min(first + int(column.get(f"{_SS}Span", 0)), _LAST_COLUMN)
        names.update(zip(range(max(first, 1), last + 1), repeat(column.get(f"{_SS}StyleID"))))
    return names


def _take_table(table: ElementTree.Element, styles: dict[str | None, _Style], grid: Grid) -> None:
    column_styles = _column_styles(table)
    table_style = table.get(f"{_SS}StyleID", "Default")
    row = 0
    for line in table.iterfind("{*}Row"):
        row = int(line.get(f"{_SS}Index", row + 1))
        if line.get(f"{_SS}Hidden") == "1":
            grid.hidden.add(row - 1)
        column = 0
        for cell in line.iterfind("{*}Cell"):
            column = int(cell.get(f"{_SS}Index", column + 1))
            name = cell.get(f"{_SS}StyleID") or line.get(f"{_SS}StyleID") or column_styles.get(column) or table_style
            style = styles.get(name, _Style())
            grid.put(row - 1, column - 1, _text(cell, style.pattern), style.struck)
            if down := int(cell.get(f"{_SS}MergeDown", 0)):
                grid.merged.append((row - 1, row - 1 + down, column - 1))
            column += int(cell.get(f"{_SS}MergeAcross", 0))
        row += int(line.get(f"{_SS}Span", 0))


def _text(cell: ElementTree.Element, pattern: str) -> str:
    data = cell.find("{*}Data")
    if data is None:
        return UNCOMPUTED if cell.get(f"{_SS}Formula") else ""
    text = "".join(data.itertext())
    with suppress(ValueError):
        if data.get(f"{_SS}Type") == "Number":
            return shown(float(text), pattern)
        if data.get(f"{_SS}Type") == "DateTime":
            return iso_shown(text, pattern)
    return text

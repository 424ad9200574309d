"""OpenDocument spreadsheets. Read here because the libraries hide their merged cells and how a date is shown."""

import re
from datetime import datetime, timedelta
from functools import partial
from itertools import repeat
from typing import IO
from xml.etree import ElementTree

from autoclave_core.io import limits
from autoclave_core.io.parsing.cells import UNCOMPUTED, as_text
from autoclave_core.io.sources.formats import date_pattern, moment_shown, number_pattern, shown
from autoclave_core.io.sources.sheet import Grid, Loaders

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T(\d+)H(\d+)M([\d.]+)S")
_BREAKS = {f"{_TEXT}line-break": "\n", f"{_TEXT}tab": "\t"}
_LAST_COLUMN = 16_384


def open_ods(content: IO[bytes]) -> Loaders:
    loaders: Loaders = {}
    struck: set[str | None] = set()
    column_styles: list[str | None] = []
    grid = Grid()
    row = 0
    for _, element in ElementTree.iterparse(content):
        if element.tag == f"{_STYLE}style":
            if _is_struck(element, inherited=element.get(f"{_STYLE}parent-style-name") in struck):
                struck.add(element.attrib[f"{_STYLE}name"])
        elif element.tag == f"{_TABLE}table-column":
            count = min(_count(element, "columns-repeated"), _LAST_COLUMN - len(column_styles))
            column_styles += repeat(element.get(f"{_TABLE}default-cell-style-name"), count)
        elif element.tag == f"{_TABLE}table-row":
            rows = range(row, row + _count(element, "rows-repeated"))
            _take_row(element, rows, grid, struck, column_styles)
            row = rows.stop
            element.clear()
        elif element.tag == f"{_TABLE}table":
            loaders[element.get(f"{_TABLE}name", "")] = partial(grid.sheet, "OpenDocument")
            grid = Grid()
            row = 0
            column_styles = []
    return loaders


def _is_struck(style: ElementTree.Element, inherited: bool) -> bool:
    for part in style:
        if line := part.get(f"{_STYLE}text-line-through-style"):
            return line != "none"
    return inherited


def _count(element: ElementTree.Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _take_row(
    element: ElementTree.Element, rows: range, grid: Grid, struck: set[str | None], column_styles: list[str | None]
) -> None:
    left = 0
    for cell in element:
        columns = range(left, left + _count(cell, "columns-repeated"))
        left = columns.stop
        text = _text(cell)
        if not text:
            continue
        style = cell.get(f"{_TABLE}style-name") or element.get(f"{_TABLE}default-cell-style-name")
        if style is None and columns.start < len(column_styles):
            style = column_styles[columns.start]
        for row in rows:
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                grid.hidden.add(row)
            for column in columns:
                grid.put(row, column, text, style in struck)
                if (spanned := _count(cell, "rows-spanned")) > 1:
                    grid.merged.append((row, row + spanned - 1, column))


def _text(cell: ElementTree.Element) -> str:
    paragraphs = cell.findall(f"{_TEXT}p")
    seen = "\n".join(map(_paragraph, paragraphs))
    if seen.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula"):
        return seen
    match cell.get(f"{_OFFICE}value-type"):
        case "date":
            return moment_shown(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]), date_pattern(seen))
        case "time" if parts := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"]):
            days, hours, minutes, seconds = map(float, parts.groups("0"))
            return as_text(timedelta(days, seconds, minutes=minutes, hours=hours))
        case "float" | "currency" | "percentage" as kind:
            pattern = "0%" if kind == "percentage" else number_pattern(seen)
            return shown(float(cell.attrib[f"{_OFFICE}value"]), pattern or "")
        case "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"]
        case None if cell.get(f"{_TABLE}formula") and not paragraphs:
            return UNCOMPUTED
    return seen or cell.get(f"{_OFFICE}string-value", "")


def _paragraph(element: ElementTree.Element) -> str:
    if element.tag in _BREAKS:
        return _BREAKS[element.tag]
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), limits.NAME_LENGTH)
    return (element.text or "") + "".join(_paragraph(child) + (child.tail or "") for child in element)

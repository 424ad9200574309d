"""OpenDocument spreadsheets. Read here because the libraries hide their merged cells and how a date is shown."""

import re
from datetime import datetime, timedelta
from functools import partial
from typing import IO
from xml.etree import ElementTree

from autoclave_core.io import limits
from autoclave_core.io.parsing.cells import UNCOMPUTED, as_text
from autoclave_core.io.sources.formats import moment_shown, shown
from autoclave_core.io.sources.sheet import Grid, Loaders

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T(\d+)H(\d+)M([\d.]+)S")
_DISPLAYED = re.compile(r"(\D*)(\d+)(?:[.,](\d+))?(\D*)")


def open_ods(content: IO[bytes]) -> Loaders:
    loaders: Loaders = {}
    struck: set[str | None] = set()
    grid, row = Grid(), 0
    for _, element in ElementTree.iterparse(content):
        if element.tag == f"{_STYLE}style":
            if any(part.get(f"{_STYLE}text-line-through-style", "none") != "none" for part in element):
                struck.add(element.attrib[f"{_STYLE}name"])
        elif element.tag == f"{_TABLE}table-row":
            rows = range(row, row := row + _count(element, "rows-repeated"))
            _take_row(element, rows, grid, struck)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            loaders[element.get(f"{_TABLE}name", "")] = partial(grid.sheet, "OpenDocument")
            grid, row = Grid(), 0
    return loaders


def _count(element: ElementTree.Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _take_row(element: ElementTree.Element, rows: range, grid: Grid, struck: set[str | None]) -> None:
    left = 0
    for cell in element:
        columns = range(left, left := left + _count(cell, "columns-repeated"))
        for row in rows if (text := _text(cell)) else ():
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                grid.hidden.add(row)
            for column in columns:
                grid.put(row, column, text, cell.get(f"{_TABLE}style-name") in struck)
                if (spanned := _count(cell, "rows-spanned")) > 1:
                    grid.merged.append((row, row + spanned - 1, column))


def _text(cell: ElementTree.Element) -> str:
    paragraphs = cell.findall(f"{_TEXT}p")
    seen = "\n".join(map(_paragraph, paragraphs))
    if seen.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula"):
        return seen
    match cell.get(f"{_OFFICE}value-type"):
        case "date":
            return moment_shown(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]), ":" in seen)
        case "time" if parts := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"]):
            days, hours, minutes, seconds = map(float, parts.groups("0"))
            return as_text(timedelta(days, seconds, minutes=minutes, hours=hours))
        case "float" | "currency" | "percentage" as kind:
            return shown(float(cell.attrib[f"{_OFFICE}value"]), "0%" if kind == "percentage" else _pattern(seen))
        case "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"]
        case None if cell.get(f"{_TABLE}formula") and not paragraphs:
            return UNCOMPUTED
    return seen or cell.get(f"{_OFFICE}string-value", "")


def _pattern(seen: str) -> str:
    """A number format that would display this."""
    if not (match := _DISPLAYED.fullmatch(seen.lstrip("-"))):
        return ""
    before, whole, decimals, after = match.groups("")
    decimals = "" if len(decimals) == 3 else decimals  # which may be thousands
    return f'"{before}"{"0" * len(whole)}.{"0" * len(decimals)}' + "".join(f"\\{letter}" for letter in after)


def _paragraph(element: ElementTree.Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), limits.NAME_LENGTH)
    return (element.text or "") + "".join(_paragraph(child) + (child.tail or "") for child in element)

"""OpenDocument spreadsheets. Read here because the libraries hide their merged cells and how a date is shown."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from xml.etree import ElementTree
from zipfile import ZipFile

from autoclave_core.io import limits
from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.sources.formats import moment_shown, shown
from autoclave_core.io.sources.sheet import Block, Sheet, check_bytes, check_size, filled_lines, spread_merged

_OFFICE, _TABLE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("office", "table", "text"))
_DURATION = re.compile(r"P(?:(\d+)D)?T(\d+)H(\d+)M([\d.]+)S")

Run = tuple[int, int, list[tuple[int, int, str]]]  # first row, how many, and each filled run of cells likewise


def open_ods(archive: ZipFile) -> dict[str, Callable[[], Sheet]]:
    check_bytes(archive.getinfo("content.xml").file_size, limits.SHARED_TEXT_BYTES, "unpacks to")
    loaders: dict[str, Callable[[], Sheet]] = {}
    runs: list[Run] = []
    merged: list[Block] = []
    row = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                count = _count(element, "rows-repeated")
                if cells := _filled_cells(element, row, merged):
                    runs.append((row, count, cells))
                row += count
                element.clear()
            elif element.tag == f"{_TABLE}table":
                loaders[element.get(f"{_TABLE}name", "")] = partial(_sheet, runs, merged)
                runs, merged, row = [], [], 0
    return loaders


def _count(element: ElementTree.Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _filled_cells(element: ElementTree.Element, row: int, merged: list[Block]) -> list[tuple[int, int, str]]:
    cells, column = [], 0
    for cell in element:
        count = _count(cell, "columns-repeated")
        if text := _text(cell):
            cells.append((column, count, text))
            if (spanned := _count(cell, "rows-spanned")) > 1:
                merged += [(row, row + spanned - 1, c, c) for c in range(column, min(column + count, 2**14))]
        column += count
    return cells


def _text(cell: ElementTree.Element) -> str:
    seen = "\n".join(map(_paragraph, cell.iterfind(f"{_TEXT}p")))
    if seen.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula"):
        return seen if seen.startswith("#") else "#ERROR!"
    match cell.get(f"{_OFFICE}value-type"):
        case "date":
            return moment_shown(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]), ":" in seen)
        case "time" if parts := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"]):
            days, hours, minutes, seconds = map(float, parts.groups("0"))
            return as_text(timedelta(days, seconds, minutes=minutes, hours=hours))
        case "float" | "currency" | "percentage" as kind:
            pattern = "0%" if kind == "percentage" else "0" * len(seen) * seen.isdigit()
            return shown(float(cell.attrib[f"{_OFFICE}value"]), pattern, False)
        case "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"]
    return seen or cell.get(f"{_OFFICE}string-value", "")


def _paragraph(element: ElementTree.Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), limits.NAME_LENGTH)
    return (element.text or "") + "".join(_paragraph(child) + (child.tail or "") for child in element)


def _sheet(runs: list[Run], merged: list[Block]) -> Sheet:
    height = max((first + count for first, count, _ in runs), default=0)
    width = max((first + count for _, _, cells in runs for first, count, _ in cells), default=0)
    check_size(sum(count for _, count, _ in runs), height * width)
    rows: list[list[str]] = [[] for _ in range(height)]
    for top, count, cells in runs:
        texts = [""] * width
        for left, repeats, text in cells:
            texts[left : left + repeats] = [text] * repeats
        rows[top : top + count] = [texts.copy() for _ in range(count)]
    spread_merged(rows, merged)
    return Sheet(filled_lines(rows), "OpenDocument")

"""Workbooks of Excel 2003 and before, which many ERP systems still export, and those of WPS."""

import io
import re
import struct
from functools import partial

import xlrd

from autoclave_core.io.parsing.cells import UNCOMPUTED, as_text
from autoclave_core.io.sources.formats import BUILT_IN, shown
from autoclave_core.io.sources.sheet import Grid, Loaders, Sheet

# A FORMULA record whose result is empty text: its size, its row and column, and the start of its expression.
_EMPTY_RESULT = re.compile(rb"\x06\x00(..)(....)..\x03\x00{5}\xff\xff.{8}", re.DOTALL)


def open_xls(data: bytes) -> Loaders:
    read = partial(xlrd.open_workbook, file_contents=data, ragged_rows=True, logfile=io.StringIO())
    book = read(formatting_info=data.startswith(b"\xd0"), on_demand=True, ignore_workbook_corruption=True)
    return {name: partial(_load, book, name, _uncomputed(data)) for name in book.sheet_names()}


def _uncomputed(data: bytes) -> set[tuple[int, int]]:
    """A program that cannot calculate gives every formula empty text, though none of them could produce it."""
    places = set()
    for match in _EMPTY_RESULT.finditer(data):
        expression = data[match.end() : match.start() + 4 + int.from_bytes(match[1], "little")]
        if b"\x17\x00\x00" in expression or expression.startswith(b"\x01"):  # "", or a formula that is stored elsewhere
            return set()
        places.add(struct.unpack("<HH", match[2]))
    return places


def _load(book: xlrd.Book, name: str, uncomputed: set[tuple[int, int]]) -> Sheet:
    sheet, grid = book.sheet_by_name(name), Grid()
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and (row, column) in uncomputed:
                grid.put(row, column, UNCOMPUTED)
            elif cell.value != "":
                grid.put(row, column, *_text(book, cell))
    grid.merged = [(top, bottom - 1, left) for top, bottom, left, _ in sheet.merged_cells]
    grid.hidden = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
    return grid.sheet("Excel 97-2003")


def _text(book: xlrd.Book, cell: xlrd.sheet.Cell) -> tuple[str, bool]:
    """With whether it is struck out."""
    pattern, struck = "yyyy-mm-dd" * (cell.ctype == xlrd.XL_CELL_DATE), False
    if book.formatting_info:
        style = book.xf_list[cell.xf_index]
        pattern = getattr(book.format_map.get(style.format_key), "format_str", None) or BUILT_IN.get(
            style.format_key, ""
        )
        struck = any(font.struck_out for font in book.font_list[style.font_index : style.font_index + 1])
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return shown(float(cell.value), pattern, bool(book.datemode)), struck
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR!"), struck
    return as_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value), struck

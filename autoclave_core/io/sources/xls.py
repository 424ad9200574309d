"""Workbooks of Excel 2003 and before, which many ERP systems still export, and those of WPS."""

import io
import re
import struct
from functools import partial

import xlrd

from autoclave_core.io.parsing.cells import UNCOMPUTED, as_text
from autoclave_core.io.sources.encoding import decode
from autoclave_core.io.sources.formats import BUILT_IN, shown
from autoclave_core.io.sources.sheet import Grid, Loaders, Sheet
from autoclave_core.messages import Message

# A FORMULA record whose result is empty text: its size, its row and column, and the start of its expression.
_EMPTY_RESULT = re.compile(rb"\x06\x00(..)(....)..\x03\x00{5}\xff\xff.{8}", re.DOTALL)


def open_xls(data: bytes) -> Loaders:
    book = _open(data, "latin-1")  # which any bytes are; later versions ignore it
    encoding = None
    doubts = []
    # Before Excel 97, text is in a code page. Exports leave that out, or name the Western one whatever they hold.
    if book.biff_version < 80 and book.codepage in (None, 1252):
        decoded = decode(_text_bytes(book))
        if book.codepage is None or decoded.encoding in ("UTF-8", "GB18030", "Big5"):
            encoding = "cp950" if decoded.encoding == "Big5" else decoded.encoding
            doubts = decoded.doubts
    if book.biff_version < 80:
        book = _open(data, encoding)
    return {name: partial(_load, book, name, _uncomputed(data), doubts) for name in book.sheet_names()}


def _open(data: bytes, encoding: str | None = None) -> xlrd.Book:
    return xlrd.open_workbook(
        file_contents=data,
        encoding_override=encoding,
        ragged_rows=True,
        logfile=io.StringIO(),
        formatting_info=data.startswith(b"\xd0"),
        on_demand=True,
        ignore_workbook_corruption=True,
    )


def _text_bytes(book: xlrd.Book) -> bytes:
    """Return all the texts of a workbook that was opened as Latin-1, as they are stored."""
    texts = book.sheet_names()
    for sheet in book.sheets():
        texts += [cell.value for cells in sheet.get_rows() for cell in cells if cell.ctype == xlrd.XL_CELL_TEXT]
    return "\n".join(texts).encode("latin-1")


def _uncomputed(data: bytes) -> set[tuple[int, int]]:
    """A program that cannot calculate gives every formula empty text, though none of them could produce it."""
    places = set()
    for match in _EMPTY_RESULT.finditer(data):
        expression = data[match.end() : match.start() + 4 + int.from_bytes(match[1], "little")]
        if b"\x17\x00\x00" in expression or expression.startswith(b"\x01"):  # "", or a formula that is stored elsewhere
            return set()
        places.add(struct.unpack("<HH", match[2]))
    return places


def _load(book: xlrd.Book, name: str, uncomputed: set[tuple[int, int]], doubts: list[tuple[Message, Message]]) -> Sheet:
    sheet = book.sheet_by_name(name)
    grid = Grid()
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and (row, column) in uncomputed:
                grid.put(row, column, UNCOMPUTED)
            elif cell.value != "":
                grid.put(row, column, *_text(book, cell))
    grid.merged = [(top, bottom - 1, left) for top, bottom, left, _ in sheet.merged_cells]
    grid.hidden = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
    return grid.sheet("Excel 97-2003", doubts)


def _text(book: xlrd.Book, cell: xlrd.sheet.Cell) -> tuple[str, bool]:
    """With whether it is struck out."""
    pattern = "yyyy-mm-dd" * (cell.ctype == xlrd.XL_CELL_DATE)
    struck = False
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

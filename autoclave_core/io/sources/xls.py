"""Workbooks of Excel 97 to 2003, which many ERP systems still export."""

import io
from collections.abc import Callable
from functools import partial

import xlrd

from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.sources.formats import BUILT_IN, shown
from autoclave_core.io.sources.sheet import Sheet, check_size, filled_lines, spread_merged


def open_xls(data: bytes) -> dict[str, Callable[[], Sheet]]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {name: partial(_load, book, name) for name in book.sheet_names()}


def _load(book: xlrd.Book, name: str) -> Sheet:
    sheet = book.sheet_by_name(name)
    check_size(sheet.nrows, sum(map(sheet.row_len, range(sheet.nrows))))
    rows = [[_text(book, cell) for cell in row] for row in sheet.get_rows()]
    spread_merged(rows, ((top, bottom - 1, left, right - 1) for top, bottom, left, right in sheet.merged_cells))
    return Sheet(filled_lines(rows), "Excel 97-2003")


def _text(book: xlrd.Book, cell: xlrd.sheet.Cell) -> str:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        number = book.xf_list[cell.xf_index].format_key
        pattern = getattr(book.format_map.get(number), "format_str", None) or BUILT_IN.get(number, "")
        return shown(float(cell.value), pattern, bool(book.datemode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
    return as_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

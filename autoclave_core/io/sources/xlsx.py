"""Excel workbooks. fastexcel reads the values, and `xlsx_survey` supplies what it cannot see."""

import posixpath
from collections.abc import Callable
from functools import partial
from xml.etree import ElementTree
from zipfile import ZipFile

import fastexcel

from autoclave_core.io import limits
from autoclave_core.io.sources.formats import BUILT_IN
from autoclave_core.io.sources.sheet import Sheet, check_bytes, filled_lines, spread_merged
from autoclave_core.io.sources.xlsx_survey import Survey


def open_xlsx(data: bytes, archive: ZipFile) -> dict[str, Callable[[], Sheet]]:
    held = (m for m in archive.infolist() if m.filename.endswith((".xml", ".rels")) and "worksheets/" not in m.filename)
    check_bytes(max(member.file_size for member in held), limits.SHARED_TEXT_BYTES, "has texts or styles of")
    book = _part(archive, "xl/workbook.xml")
    targets = {link.get("Id"): link.get("Target", "") for link in _part(archive, "xl/_rels/workbook.xml.rels")}
    from_1904 = any(options.get("date1904") in ("1", "true") for options in book.iterfind("{*}workbookPr"))
    patterns = _number_formats(archive)
    reader = fastexcel.read_excel(data)

    def load(name: str, member: str) -> Sheet:
        survey = Survey(patterns, from_1904)
        with archive.open(member) as stream:
            survey.read(stream)
        rows = _values(reader, name, survey.height) if survey.height else []
        for (row, column), text in survey.texts.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        spread_merged(rows, survey.merged)
        return Sheet(filled_lines(rows), "Excel")

    loaders: dict[str, Callable[[], Sheet]] = {}
    for name, sheet in zip(reader.sheet_names, book.iterfind("{*}sheets/{*}sheet"), strict=True):
        link = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
        loaders[name] = partial(load, name, posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/"))
    return loaders


def _part(archive: ZipFile, member: str) -> ElementTree.Element:
    with archive.open(member) as stream:
        return ElementTree.parse(stream).getroot()


def _number_formats(archive: ZipFile) -> list[str]:
    """The format of each cell style."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = _part(archive, "xl/styles.xml")
    own = {int(f.get("numFmtId", 0)): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    known = BUILT_IN | own
    return [known.get(int(style.get("numFmtId", 0)), "") for style in styles.iterfind("{*}cellXfs/{*}xf")]


def _values(reader: fastexcel.ExcelReader, name: str, height: int) -> list[list[str]]:
    # All as text, since a column's type cannot be told from its first cells.
    sheet = reader.load_sheet(name, header_row=None, skip_rows=0, n_rows=height, dtypes="string")
    if not sheet.width:
        return []
    margin = [""] * sheet.selected_columns[0].absolute_index
    return [[*margin, *row] for row in sheet.to_polars().fill_null("").iter_rows()]

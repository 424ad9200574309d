"""Excel workbooks, in one pass over each sheet.

fastexcel gives error cells as empty, and knows nothing of formats or of merged and hidden cells. It also sets aside
memory for the whole rectangle around a sheet's cells, so one stray cell would end the process. An XML parser takes a
minute over a sheet that is formatted down to its last row. So the sheet's bytes are searched here, and fastexcel reads
only binary workbooks.
"""

import html
import posixpath
import re
import struct
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from autoclave_core.io import limits
from autoclave_core.io.parsing.cells import UNCOMPUTED
from autoclave_core.io.sources.formats import BUILT_IN, iso_shown, shown
from autoclave_core.io.sources.sheet import Grid, Loaders, Sheet, check_bytes, check_size
from autoclave_core.messages import Message

_CHUNK = 2**20
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_ROW_NUMBER = re.compile(rb"""\br=["'](\d+)""")
_HIDDEN = re.compile(rb"""\b(hidden=["'][1t]|ht=["']0["'])""")
_ADDRESS = re.compile(rb"""\br=["']\$?([A-Za-z]{1,3})\$?(\d+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*>([^<]*)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_BLANK_RESULT = re.compile(rb"<f\b[^>]*(?:/>|>[^<]*</f>)<v(?:></v|\s*/)>")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")
_SIGNS_OF_CONTENT = (b"/v>", b":v>", b"is>", b"<f", b":f")
_XLSB_EXTENT = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)
_XLSB_MOMENT = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:[\d.]+")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


class _Book:
    """Other programs than Excel write the parts' paths with backslashes or capitals, or put the parts elsewhere."""

    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.members = {m.filename.replace("\\", "/").lstrip("/").lower(): m for m in archive.infolist()}
        self.path = next((path for _, kind, path in self.links("") if kind == "officeDocument"), "xl/workbook.xml")

    def part(self, path: str) -> ElementTree.Element:
        if path not in self.members:
            return ElementTree.Element("missing")
        check_bytes(self.members[path].file_size, limits.SHARED_TEXT_BYTES, "read.texts_too_large")
        with self.archive.open(self.members[path]) as stream:
            return ElementTree.parse(stream).getroot()

    def links(self, path: str) -> Iterator[tuple[str | None, str, str]]:
        """The id, kind and path of each part that this one refers to."""
        folder, name = posixpath.split(path)
        for link in self.part(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.join(f"/{folder}", link.get("Target", "").replace("\\", "/"))
            yield (
                link.get("Id"),
                posixpath.basename(link.get("Type", "")),
                posixpath.normpath(target).lstrip("/").lower(),
            )

    def linked(self, wanted: str) -> ElementTree.Element:
        paths = (path for _, kind, path in self.links(self.path) if kind == wanted)
        return self.part(next(paths, f"xl/{wanted.lower()}.xml"))

    @cached_property
    def texts(self) -> list[tuple[str, bool]]:
        return [_rich_text(text) for text in self.linked("sharedStrings").iterfind("{*}si")]

    @cached_property
    def styles(self) -> dict[int, tuple[str, bool]]:
        """Each cell style's number format, and whether it is struck out."""
        styles = self.linked("styles")
        own = {int(f.get("numFmtId", 0)): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
        struck = {index for index, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
        patterns = BUILT_IN | own
        return {
            index: (patterns.get(int(style.get("numFmtId", 0)), ""), int(style.get("fontId", 0)) in struck)
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }


def open_xlsx(data: bytes, archive: ZipFile) -> Loaders:
    book = _Book(archive)
    if book.path.endswith(".bin"):
        return _open_xlsb(data, book)
    root = book.part(book.path)
    paths = {link: path for link, _, path in book.links(book.path)}
    options = {name for part in root for name, value in part.items() if value in ("1", "true")}
    loaders: Loaders = {}
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link = next((value for attribute, value in sheet.items() if attribute.endswith("}id")), "")
        if link:  # a module of macros is listed as a sheet with no part
            loaders[sheet.attrib["name"]] = partial(_load, book, paths[link], options)
    return loaders


def _load(book: _Book, path: str, options: set[str]) -> Sheet:
    grid = Grid()
    results: dict[tuple[int, int], str] = {}
    from_1904 = "date1904" in options
    styles = book.styles
    with book.archive.open(book.members[path]) as stream:
        for row, column, attributes, content in _cells(stream, grid):
            kind, style = _kind_and_style(attributes)
            pattern, struck = styles.get(style, ("", False))
            value = _VALUE.search(content)
            text = value[1].decode() if value else ""
            if kind == b"inlineStr" and not _FORMULA.search(content):
                cell = ElementTree.fromstring(b"<c>%b</c>" % re.sub(rb"(</?)\w+:", rb"\1", content))
                text, struck = _rich_text(cell[0], struck) if len(cell) else ("", False)
            elif not text:
                blank = (value and kind == b"str") or (b'""' in content and row not in grid.rows)
                text = UNCOMPUTED if _FORMULA.search(content) and not blank else ""
            elif kind == b"s":
                text, in_part = book.texts[int(text)]
                struck |= in_part
            elif kind == b"n" and (pattern or not text.isdigit()):
                text = shown(float(text), pattern, from_1904)
            elif kind == b"d":
                text = iso_shown(text, pattern)
            elif kind == b"b":
                text = "false" if text == "0" else "true"
            elif kind == b"str":
                text = _unescaped(html.unescape(text))
            grid.put(row, column, text, struck)
            if "fullCalcOnLoad" in options and text and value and _FORMULA.search(content):
                results[row, column] = value[1].decode()
    # A program that cannot calculate gives every formula 0, and asks Excel to calculate on opening.
    if set(results.values()) == {"0"}:
        for row, column in results:
            grid.put(row, column, UNCOMPUTED)
    return grid.sheet("Excel")


def _cells(stream: IO[bytes], grid: Grid) -> Iterator[tuple[int, int, bytes, bytes]]:
    """The row, column, other attributes and content of each cell. Hidden rows and merged cells go to the grid."""
    row = column = -1
    for data in _whole_rows(stream):
        if b"mergeCell" in data:
            grid.merged += [
                (int(top) - 1, int(end) - 1, _column_index(left)) for left, top, end in _MERGED.findall(data)
            ]
        # Only a long sheet has a stretch with nothing but formats, or formulas that show nothing.
        rest = _BLANK_RESULT.sub(b"", data) if grid.rows and row > max(grid.rows) else data
        if not any(sign in rest for sign in _SIGNS_OF_CONTENT):
            continue
        for row_attributes, attributes, content in map(re.Match.groups, _ROW_OR_CELL.finditer(data)):
            if row_attributes is not None:
                numbered = _ROW_NUMBER.search(row_attributes)
                row = int(numbered[1]) - 1 if numbered else row + 1
                column = -1
                if _HIDDEN.search(row_attributes):
                    grid.hidden.add(row)
                continue
            found = _ADDRESS.search(attributes)
            row, column = (int(found[2]) - 1, _column_index(found[1])) if found else (row, column + 1)
            if content:
                yield row, column, attributes.replace(found[0], b"") if found else attributes, content


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := stream.read(_CHUNK):
        head, end, rest = (rest + chunk).rpartition(b"row>")
        yield head + end
        if len(rest) > 64 * _CHUNK:
            raise ValueError("a row without end")
    yield rest


@lru_cache(maxsize=1024)
def _kind_and_style(attributes: bytes) -> tuple[bytes, int]:
    typed = _TYPE.search(attributes)
    styled = _STYLE.search(attributes)
    return typed[1] if typed else b"n", int(styled[1]) if styled else 0


@lru_cache(maxsize=1024)
def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def _rich_text(element: ElementTree.Element, struck: bool = False) -> tuple[str, bool]:
    """Its runs, without any guide to their sound, and whether one is struck out."""
    if len(element) == 1 and not len(element[0]):
        return _unescaped(element[0].text or ""), struck
    runs = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return _unescaped("".join(run.text or "" for run in runs)), struck or _is_struck(element)


def _is_struck(element: ElementTree.Element) -> bool:
    return any(mark.get("val") not in ("0", "false") for mark in element.iterfind(".//{*}strike"))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _open_xlsb(data: bytes, book: _Book) -> Loaders:
    import fastexcel

    for path in (path for _, kind, path in book.links(book.path) if kind == "worksheet"):
        with book.archive.open(book.members[path]) as stream:
            if extent := _XLSB_EXTENT.search(stream.read(1000)):
                top, bottom, left, right = struct.unpack("<4I", extent[1])
                check_size(1, (bottom + 1 - top) * (right + 1 - left), (bottom, right))
    reader = fastexcel.read_excel(data)

    def load(name: str) -> Sheet:
        # All as text, since a column's type cannot be told from its first cells.
        cells = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        grid = Grid()
        for row, texts in enumerate(cells.to_polars().fill_null("").iter_rows()):
            for column, text in enumerate(texts):
                grid.put(row, column, iso_shown(text) if _XLSB_MOMENT.fullmatch(text) else text)
        sheet = grid.sheet("Excel .xlsb")
        sheet.decimal_point = True
        sheet.doubts.append((Message("read.xlsb"), Message("read.save_as_xlsx")))
        return sheet

    return {name: partial(load, name) for name in reader.sheet_names}

"""Web pages and Excel 2003's XML, which ERP systems export under the name `.xls`."""

import email
import io
import re
from contextlib import suppress
from functools import partial
from html.parser import HTMLParser
from itertools import product
from typing import cast
from xml.etree import ElementTree

from autoclave_core.io.parsing.cells import UNCOMPUTED
from autoclave_core.io.sources.encoding import decode
from autoclave_core.io.sources.formats import iso_shown, shown
from autoclave_core.io.sources.ods import open_ods
from autoclave_core.io.sources.sheet import Grid, Loaders

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_NAMED_FORMATS = {"General Date": "yyyy-mm-dd hh:mm", "Percent": "0%", "Fixed": "0.00"}
_CHARSET = re.compile(rb"""<(?:meta[^>]*charset|\?xml[^>]*encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_MOST_SPANNED = 1000


def open_markup(data: bytes) -> Loaders:
    if not data.lstrip().startswith(b"<") and (mail := email.message_from_bytes(data)).get("MIME-Version"):
        pages = [part for part in mail.walk() if part.get_content_type() == "text/html"]
        texts = [_text(cast(bytes, page.get_payload(decode=True)), page.get_content_charset()) for page in pages]
    else:
        texts = [_text(data, None).strip()]
        if re.search(r"<(\w+:)?Worksheet\b[^>]*:Name", texts[0]):
            return _open_xml(ElementTree.fromstring(texts[0]))
        if "<office:spreadsheet" in texts[0]:
            return open_ods(io.BytesIO(data))
    grids = [
        _Page(text).grid for text in texts if re.search("(?i)<t[dh]", re.sub("(?is)<script.*?</script>", "", text))
    ]
    # A workbook that is saved as a web page lists its sheets' names first.
    names = re.findall(r"<x:ExcelWorksheet>\s*<x:Name>([^<]+)", "".join(texts[:1]))
    names += [str(number + 1) for number in range(len(names), len(grids))]
    return {name: partial(grid.sheet, "HTML") for name, grid in zip(names, grids, strict=False)}


def _text(data: bytes, charset: str | None) -> str:
    if declared := _CHARSET.search(data[:5000]):
        charset = charset or declared[1].decode().lower()
    with suppress(UnicodeError):  # many a page is in UTF-8 whatever it says
        return data.decode("utf-8-sig")
    with suppress(LookupError, UnicodeError):
        return data.decode("gb18030" if charset in ("gb2312", "gbk") else charset or "ascii")
    return decode(data).text


class _Page(HTMLParser):
    """All its tables, one below another, as Excel opens it. Text outside them makes rows too: it may give a unit."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.grid = Grid()
        self._row = self._column = 0
        self._wide = 0  # of the open cell; exports often leave a cell for the next tag to close
        self._pieces: list[str] = []
        self._struck = self._row_struck = False
        self._covered: set[tuple[int, int]] = set()
        self.feed(re.sub(r"(?is)<(head|script|style|xml)\b.*?</\1>", "", text))
        self.close()
        self._end_cell()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        struck = "line-through" in given.get("style", "") or tag in ("s", "strike", "del")
        if tag == "tr":
            self._end_row()
            self._row_struck = struck
            if re.search(r"display:\s*none", given.get("style", "")):
                self.grid.hidden.add(self._row)
        elif tag in ("td", "th"):
            self._end_cell()
            while (self._row, self._column) in self._covered:
                self._column += 1
            spans = (re.sub(r"\D", "", given.get(span, "")) for span in ("rowspan", "colspan"))
            high, self._wide = (min(int(span or 1), _MOST_SPANNED) or 1 for span in spans)
            if high > 1:
                self.grid.merged.append((self._row, self._row + high - 1, self._column))
                self._covered.update(
                    product(range(self._row, self._row + high), range(self._column, self._column + self._wide))
                )
        elif tag in ("br", "p", "div"):
            self._pieces.append("\n")
        self._struck |= struck

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("tr", "table"):
            self._end_row()

    def handle_data(self, data: str) -> None:
        self._pieces.append(re.sub(r"\s+", " ", data))

    def _end_cell(self) -> None:
        self.grid.put(self._row, self._column, "".join(self._pieces).strip(), self._struck or self._row_struck)
        self._column += self._wide
        self._wide, self._pieces, self._struck = 0, [], False

    def _end_row(self) -> None:
        self._end_cell()
        if self._column or self._row in self.grid.rows:
            self._row, self._column = self._row + 1, 0


def _open_xml(root: ElementTree.Element) -> Loaders:
    styles = {}
    for style in root.iterfind("{*}Styles/{*}Style"):
        given = {name.removeprefix(_SS): value for part in style for name, value in part.items()}
        pattern = given.get("Format", "")
        named = "" if re.fullmatch("[A-Z][a-z]+( [A-Z][a-z]+)?", pattern) else pattern
        styles[style.get(f"{_SS}ID")] = _NAMED_FORMATS.get(pattern, named), given.get("StrikeThrough") == "1"
    loaders: Loaders = {}
    for sheet in root.iterfind("{*}Worksheet"):
        grid, row = Grid(), 0
        for line in sheet.iterfind("{*}Table/{*}Row"):
            row, column = int(line.get(f"{_SS}Index", row + 1)), 0
            if line.get(f"{_SS}Hidden") == "1":
                grid.hidden.add(row - 1)
            for cell in line.iterfind("{*}Cell"):
                column = int(cell.get(f"{_SS}Index", column + 1))
                pattern, struck = styles.get(cell.get(f"{_SS}StyleID", line.get(f"{_SS}StyleID")), ("", False))
                grid.put(row - 1, column - 1, _xml_text(cell, pattern), struck)
                if down := int(cell.get(f"{_SS}MergeDown", 0)):
                    grid.merged.append((row - 1, row - 1 + down, column - 1))
                column += int(cell.get(f"{_SS}MergeAcross", 0))
            row += int(line.get(f"{_SS}Span", 0))
        loaders[sheet.get(f"{_SS}Name", "")] = partial(grid.sheet, "Excel 2003 XML")
    return loaders


def _xml_text(cell: ElementTree.Element, pattern: str) -> str:
    if (data := cell.find("{*}Data")) is None:
        return UNCOMPUTED if cell.get(f"{_SS}Formula") else ""
    text, kind = "".join(data.itertext()), data.get(f"{_SS}Type")
    with suppress(ValueError):
        return (
            shown(float(text), pattern)
            if kind == "Number"
            else iso_shown(text, pattern)
            if kind == "DateTime"
            else text
        )
    return text

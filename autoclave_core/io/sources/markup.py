"""Web pages and other markup, which ERP systems export under the name `.xls`."""

import email
import io
import re
from contextlib import suppress
from functools import partial
from html.parser import HTMLParser
from itertools import product
from typing import cast

from autoclave_core.io.sources.encoding import Decoded, decode
from autoclave_core.io.sources.formats import date_pattern, number_pattern, shown
from autoclave_core.io.sources.ods import open_ods
from autoclave_core.io.sources.sheet import Grid, Loaders
from autoclave_core.io.sources.xml2003 import open_xml

_CHARSET = re.compile(rb"""<(?:meta[^>]*charset|\?xml[^>]*encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_STYLE_SHEET = re.compile(r"(?is)<style\b.*?</style>")
_CLASS_RULE = re.compile(r"\.([\w-]{1,100})\s*\{([^{}]*)\}")
_DATE_SHOWN = re.compile(r"(?i)\d[-/]\d|\d\.\d+\.\d|\d[:月]|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)")
_MOST_SPANNED = 1000


def open_markup(data: bytes) -> Loaders:
    if not data.lstrip().startswith(b"<") and (mail := email.message_from_bytes(data)).get("MIME-Version"):
        parts = [part for part in mail.walk() if part.get_content_type() == "text/html"]
        pages = [_decoded(cast(bytes, part.get_payload(decode=True)), part.get_content_charset()) for part in parts]
    else:
        page = _decoded(data, None)
        if re.search(r"<(\w+:)?Worksheet\b[^>]*:Name", page.text):
            return open_xml(page.text.strip(), page.doubts)
        if "<office:spreadsheet" in page.text:
            return open_ods(io.BytesIO(data))
        pages = [page]
    tables = [page for page in pages if re.search("(?i)<t[dh]", re.sub("(?is)<script.*?</script>", "", page.text))]
    # A workbook that is saved as a web page lists its sheets' names first.
    names = re.findall(r"<x:ExcelWorksheet>\s*<x:Name>([^<]+)", pages[0].text if pages else "")
    names += [str(number + 1) for number in range(len(names), len(tables))]
    return {
        name: partial(_Page(page.text).grid.sheet, "HTML", page.doubts)
        for name, page in zip(names, tables, strict=False)
    }


def _decoded(data: bytes, charset: str | None) -> Decoded:
    if declared := _CHARSET.search(data[:5000]):
        charset = charset or declared[1].decode().lower()
    with suppress(UnicodeError):  # many a page is in UTF-8 whatever it says
        return Decoded(data.decode("utf-8-sig"), "UTF-8")
    codec = "gb18030" if charset in ("gb2312", "gbk") else charset or "ascii"
    with suppress(LookupError, UnicodeError):
        return Decoded(data.decode(codec), codec)
    return decode(data)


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
        self._in_row = False
        self._number = ""  # that the open cell stores
        self._classes = dict(_CLASS_RULE.findall("".join(_STYLE_SHEET.findall(text))))
        self.feed(re.sub(r"(?is)<(head|script|style|xml)\b.*?</\1>", "", text))
        self.close()
        self._end_cell()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        inherited = [self._classes.get(name, "") for name in given.get("class", "").split()]
        style = ";".join([*inherited, given.get("style", "")])
        struck = "line-through" in style or tag in ("s", "strike", "del")
        if tag == "tr":
            self._end_row()
            self._in_row = True
            self._row_struck = struck
            if re.search(r"display:\s*none", style):
                self.grid.hidden.add(self._row)
        elif tag in ("td", "th"):
            self._end_cell()
            self._number = given.get("x:num") or given.get("sdval", "")  # Excel's, or LibreOffice's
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
        text = "".join(self._pieces).strip()
        if self._number:
            text = _stored(self._number, text)
            self._number = ""
        self.grid.put(self._row, self._column, text, self._struck or self._row_struck)
        self._column += self._wide
        self._wide = 0
        self._pieces = []
        self._struck = False

    def _end_row(self) -> None:
        self._end_cell()
        # A row with no cells counts too: those above may span it.
        if self._in_row or self._column or self._row in self.grid.rows:
            self._row += 1
            self._column = 0
        self._in_row = False


def _stored(number: str, seen: str) -> str:
    """Return the number that a cell stores, since its display may be rounded; the display tells what it is."""
    with suppress(ValueError, OverflowError):
        value = float(number)
        is_day_number = 20_000 < value < 80_000
        if is_day_number and _DATE_SHOWN.search(seen):
            return shown(value, date_pattern(seen))
        if ":" in seen and 0 <= value < 10_000:
            return shown(value, "hh:mm")
        if pattern := number_pattern(seen):
            return shown(value, pattern)
        if seen.startswith("##"):  # a column too narrow for its number
            return shown(value, "")
    return seen

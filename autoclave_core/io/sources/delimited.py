"""CSV and its kin: text parted by commas, semicolons or tabs."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, quoted
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.encoding import SAVE_AS_UTF8, decode
from autoclave_core.io.sources.sheet import Sheet, check_size, filled_lines

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", "，": "full-width comma"}
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[ ,;]*(\r\n|\r|\n)', re.IGNORECASE)
_HEADERS = {spelling for table in TABLES.values() for spelling in table.by_key}
_HEAD = 50_000


def read_delimited(data: bytes) -> Sheet:
    text, encoding, unsure_of = decode(data)
    if text.lstrip()[:1] == "<" and re.search("<(html|table|workbook)", text[:_HEAD], re.IGNORECASE):
        raise CellError("it is a web page or XML, not a spreadsheet", "Open it in Excel and save it as .xlsx.")
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], declared[1]  # Excel does not count that line as a row
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fit(text[:_HEAD], mark))
    text = text.rstrip(f"{separator}\r\n")  # a sheet formatted to its last row is saved with a million empty ones
    check_size(1, text.count(separator) + text.count("\n"))
    sheet = Sheet(filled_lines(_rows(text, separator)), f"{encoding}, {_SEPARATORS[separator]}-separated", separator)
    if unsure_of:
        problem = f"its encoding was taken as {encoding}, which gives {quoted(unsure_of)}"
        sheet.doubts.append((problem, f"Is that wrong? {SAVE_AS_UTF8}"))
    return sheet


def _fit(head: str, separator: str) -> tuple[int, bool, int]:
    """The true separator brings out the most known headers; failing that, a row of words and rows of equal width."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(csv.reader(io.StringIO(head, newline=""), delimiter=separator), limits.HEADER_ROWS)
    rows = [row for row in rows if len(row) > 1]
    known = max((sum(key(re.split("[(（[]", cell)[0]) in _HEADERS for cell in row) for row in rows), default=0)
    worded = any(sum(not re.search(r"\d", cell) for cell in row if cell) > 1 for row in rows)
    return known, worded, max((count * width for width, count in Counter(map(len, rows)).items()), default=0)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    end = "\ue000end"  # comes out as a row of its own unless a quote was left open
    reader = csv.reader(io.StringIO(f"{text}\n{end}", newline=""), delimiter=separator, skipinitialspace=True)
    number = 0
    with suppress(csv.Error):
        for row in reader:
            if row == [end]:
                return
            if row and row[-1].endswith(end):
                break
            number += 1
            yield row
    raise CellError(
        f'row {number + 1} has a quotation mark (") that is never closed, or a cell of endless length',
        "Close or remove the quotation mark.",
    )

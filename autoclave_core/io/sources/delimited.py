"""CSV and its kin: text separated by commas, semicolons or tabs."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.encoding import decode
from autoclave_core.io.sources.sheet import Sheet, check_size, filled_lines
from autoclave_core.messages import Message

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", "，": "wide_comma"}
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[ ,;]*(\r\n|\r|\n)', re.IGNORECASE)
_HEADERS = {spelling for table in TABLES.values() for spelling in table.by_key}
_HEAD = 50_000


def read_delimited(data: bytes) -> Sheet:
    decoded = decode(data)
    text = decoded.text
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
        separator = declared[1]  # Excel does not count that line as a row
    else:
        separator = _separator(text)
    text = text.rstrip(f"{separator}\r\n")  # a sheet formatted to its last row is saved with a million empty ones
    check_size(1, text.count(separator) + text.count("\n"))
    if '="' in text:  # how exports keep Excel from turning a cell into a number
        text = re.sub(rf'(^|[{separator}])="(?=[^"\n]*"[{separator}\r\n]|[^"\n]*"\Z)', r'\1"', text, flags=re.MULTILINE)
    lines = filled_lines(_rows(text, separator))
    # Excel, given a file with the wrong separator, holds each line in one cell, and saves it so.
    if lines and all(not any(cells[1:]) for _, cells in lines):
        separator = _separator("\n".join(cells[0] for _, cells in lines[: limits.HEADER_ROWS]))
        lines = [(number, row) for number, cells in lines for row in _rows(cells[0], separator)]
    form = Message(f"read.text_with_{_SEPARATORS[separator]}", encoding=decoded.encoding)
    return Sheet(lines, form, separator, decimal_point=separator in ",，", doubts=decoded.doubts)


def _separator(text: str) -> str:
    return max(_SEPARATORS, key=lambda mark: _fit(text[:_HEAD], mark))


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
    raise CellError(Message("read.open_quote", row=number + 1), Message("read.close_quote"))

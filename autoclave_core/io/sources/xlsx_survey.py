"""A first pass over a worksheet, for what fastexcel leaves out or cannot survive.

It gives error cells as empty and knows nothing of merged cells or of how a number is shown. It also sets aside memory
for the whole rectangle around a sheet's cells, so one stray cell in a far corner would end the process. A search of
the bytes is used because an XML parser takes a minute over a sheet that is formatted down to its last row.
"""

import re
from functools import lru_cache
from typing import IO

from autoclave_core.io.parsing.cells import UNCOMPUTED
from autoclave_core.io.sources.formats import shown
from autoclave_core.io.sources.sheet import Block, check_size

_CHUNK = 2**20
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_ROW_NUMBER = re.compile(rb"""\br=["'](\d+)""")
_ADDRESS = re.compile(rb"""\br=["']\$?([A-Za-z]+)\$?(\d+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_SIGNS_OF_CONTENT = (b"/v>", b":v>", b"is>", b"<f", b":f")


class Survey:
    def __init__(self, patterns: list[str], from_1904: bool) -> None:
        self.texts: dict[tuple[int, int], str] = {}  # to stand in place of fastexcel's
        self.merged: list[Block] = []
        self.height = 0
        self._patterns, self._from_1904 = patterns, from_1904
        self._width = self._filled_rows = 0
        self._row = self._column = -1

    def read(self, stream: IO[bytes]) -> None:
        rest = b""
        while chunk := stream.read(_CHUNK):
            data = rest + chunk
            cut = data.rfind(b"row>") + 4 if b"row>" in data else 0
            self._take(data[:cut])
            rest = data[cut:]
            if len(rest) > 64 * _CHUNK:
                raise ValueError("a row without end")
        self._take(rest)

    def _take(self, data: bytes) -> None:
        if b"mergeCell" in data:
            for left, top, right, bottom in _MERGED.findall(data):
                self.merged.append((int(top) - 1, int(bottom) - 1, _column_index(left), _column_index(right)))
        if not any(sign in data for sign in _SIGNS_OF_CONTENT):
            return
        for match in _ROW_OR_CELL.finditer(data):
            row_attributes, attributes, content = match.groups()
            if row_attributes is not None:
                numbered = _ROW_NUMBER.search(row_attributes)
                self._row, self._column = int(numbered[1]) - 1 if numbered else self._row + 1, -1
                continue
            if address := _ADDRESS.search(attributes):
                self._row, self._column = int(address[2]) - 1, _column_index(address[1])
            else:
                self._column += 1
            if content:
                self._take_cell(attributes, content)

    def _take_cell(self, attributes: bytes, content: bytes) -> None:
        kind = typed[1] if (typed := _TYPE.search(attributes)) else b"n"
        value = None if kind in (b"s", b"inlineStr", b"str") else _VALUE.search(content)
        if kind == b"n" and not value and not _FORMULA.search(content):
            return
        if self._row >= self.height or self._column >= self._width:
            self._filled_rows += self._row >= self.height
            self.height, self._width = max(self.height, self._row + 1), max(self._width, self._column + 1)
            check_size(self._filled_rows, self.height * self._width)
        place = self._row, self._column
        if kind == b"e":
            self.texts[place] = "#ERROR!" if value is None else value[1].decode()
        elif kind == b"n" and value is None:
            self.texts[place] = UNCOMPUTED
        elif kind == b"n" and value:
            style = int(styled[1]) if (styled := _STYLE.search(attributes)) else 0
            pattern = self._patterns[style] if style < len(self._patterns) else ""
            if pattern or not value[1].isdigit():
                self.texts[place] = shown(float(value[1]), pattern, self._from_1904)


@lru_cache(maxsize=1024)
def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1

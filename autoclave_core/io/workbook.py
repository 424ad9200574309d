"""Formatted workbooks, in which text stays text."""

import io
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from autoclave_core.io.atomic import write_file
from autoclave_core.io.output import Values
from autoclave_core.io.ownership import WORKBOOK_DATE
from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.schema.columns import Column

_NUMBER_FORMATS = {"name": "@", "names": "@", "clock": "@", "moment": "yyyy-mm-dd hh:mm"}
_WIDEST = 90


class Workbook:
    def __init__(self, stream: io.BytesIO) -> None:
        import xlsxwriter

        self.book = xlsxwriter.Workbook(stream, {"in_memory": True})
        self.book.set_properties({"created": WORKBOOK_DATE})
        self._formats: dict[str, Any] = {}

    def number_format(self, pattern: str) -> Any:
        if pattern not in self._formats:
            # Flush left like the headers, whose right end is taken by their filter buttons.
            self._formats[pattern] = self.book.add_format({"num_format": pattern, "align": "left"})
        return self._formats[pattern]

    def add_table(self, title: str, columns: Sequence[Column], rows: Sequence[Values], language: str = "en") -> Any:
        """A sheet with a frozen header, filters, and columns as wide as they need to be."""
        sheet = self.book.add_worksheet(title)
        for index, column in enumerate(columns):
            label = column.label(language)
            shade = {"bg_color": "#1F4E79", "font_color": "white"} if column.required else {"bg_color": "#DDE6F0"}
            sheet.write_string(0, index, label, self.book.add_format({"bold": True, **shade}))
            pattern = "0.0%" if column.unit == "share" else _NUMBER_FORMATS.get(column.kind, "General")
            width = max(
                _width(label) + 4, 18 * (column.kind == "moment"), *(_width(row[index]) + 2 for row in rows[:500])
            )
            # A due date typed later with no time must not show as midnight, or it would be read so.
            blank = "General" if column.whole_day else pattern
            sheet.set_column(index, index, min(width, _WIDEST), self.number_format(blank))
            for number, row in enumerate(rows, 1):
                self.write(sheet, number, index, row[index], pattern)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        return sheet

    def write(self, sheet: Any, row: int, column: int, value: object, pattern: str = "General") -> None:
        if isinstance(value, datetime):
            sheet.write_datetime(row, column, value, self.number_format(_NUMBER_FORMATS["moment"]))
        elif isinstance(value, int | float) and not isinstance(value, bool):
            sheet.write_number(row, column, value, self.number_format(pattern))
        elif isinstance(value, str) and value.startswith("<r>"):  # which xlsxwriter would take for its own markup
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], self.number_format(pattern))
        elif value is not None:
            sheet.write_string(row, column, as_text(value), self.number_format(pattern))


@contextmanager
def new_workbook(path: Path, force: bool = False) -> Iterator[Workbook]:
    """The workbook reaches the disk only once it is whole."""
    stream = io.BytesIO()
    workbook = Workbook(stream)
    yield workbook
    workbook.book.close()
    write_file(path, stream.getvalue(), force)


def _width(value: object) -> int:
    text = f"{value:g}" if isinstance(value, float) else as_text(value)
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)

"""A small plant that uses every column, and ways to spoil a copy of it."""

import csv
import io
import shutil
from pathlib import Path

import openpyxl
import pytest

from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant

STORED = Path(__file__).parent / "format_1"
TEXTS = {path.stem: path.read_text(encoding="utf-8") for path in sorted((STORED / "plant").glob("*.csv"))}
CLEAN = read_plant(STORED / "plant")


def rows_of(table):
    return list(csv.reader(io.StringIO(TEXTS[table])))


def as_csv(rows, separator=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows(rows)
    return stream.getvalue()


def save_workbook(path, sheets, finish=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    if finish:
        finish(book)
    book.save(path)
    return path


def refusal(source, *expected, settings=None):
    """The message with which the plant is refused, which must hold each expected text."""
    with pytest.raises(InputError) as raised:
        read_plant(source, settings)
    for text in expected:
        assert text in str(raised.value)
    return str(raised.value)


class Copy:
    def __init__(self, path):
        self.path = shutil.copytree(STORED / "plant", path)

    def put(self, table, content, encoding="utf-8"):
        (self.path / f"{table}.csv").write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return self

    def change(self, table, old, new):
        text = (self.path / f"{table}.csv").read_text(encoding="utf-8")
        assert old in text
        return self.put(table, text.replace(old, new))

    def without(self, *tables):
        for table in tables:
            (self.path / f"{table}.csv").unlink()
        return self

    def as_workbook(self, table, rows=None, finish=None):
        self.without(table)
        save_workbook(
            self.path / f"{table}.xlsx", {"Sheet1": rows or rows_of(table)}, finish and (lambda b: finish(b.active))
        )
        return self

    def read(self):
        return read_plant(self.path)

    def refused(self, *expected):
        return refusal(self.path, *expected)

    def notes(self):
        return "\n".join(self.read().notes)

"""A small plant that uses every column, and ways to spoil a copy of it."""

import csv
import io
import shutil
from pathlib import Path

import openpyxl
import pytest

from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.messages import Message

STORED = Path(__file__).parent / "format_1"
TEXTS = {path.stem: path.read_text(encoding="utf-8") for path in sorted((STORED / "plant").glob("*.csv"))}
CLEAN = read_plant(STORED / "plant")
SMALL = {
    "settings": "setting,value\nhorizon_start,2031-05-05 00:00\nhorizon_end,2031-05-26 00:00\n",
    "autoclaves": "autoclave,length_mm,width_mm\nK1,5000,2000\nK2,4000,1800\n",
    "tools": "tool,length_mm,width_mm\nM1,1270,762\nM2,2540,508\nM3,1016,254\n",
    "routes": "part,step,kind,hours,program,tools\nSPAR,10,layup,1.5,,\nSPAR,20,cure,4,C1,M1|M2\n"
    "SPAR,30,demould,0.5,,\nFIN,10,layup,3,,\nFIN,20,cure,4,C1,M3\n",
    "orders": "order,part,due,quantity\nJ1,SPAR,2031-05-09,2\nJ2,SPAR,2031-05-12,1\nJ3,FIN,2031-05-20,4\n",
}
ORDERS = [line.split(",") for line in SMALL["orders"].splitlines()]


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
    """The error with which the plant is refused, whose message must hold each expected code."""
    with pytest.raises(InputError) as raised:
        read_plant(source, settings)
    assert set(expected) <= said(raised.value.message).keys()
    return raised.value


def said(*values):
    """The values of each message within these, by its code without `read.`; of the last, if there are several."""
    found = {}
    for value in values:
        if isinstance(value, Message):
            found |= {value.code.removeprefix("read."): value.values} | said(*value.values.values())
        elif isinstance(value, list | tuple):
            found |= said(*value)
    return found


def told(plant, code=None):
    """Whether the plant draws that warning and no other; with no code, whether it draws none."""
    return {code in said(warning) for warning in plant.warnings} == ({True} if code else set())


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
        return said(self.read().notes)

    def fault(self):
        """The column, row and code of the one fault."""
        (((_, column, row), problem, _),) = self.refused().faults
        return column, row, problem.code.removeprefix("read.")

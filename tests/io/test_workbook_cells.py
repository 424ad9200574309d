"""What only a workbook shows: number formats, hidden rows, typed dates and formulas."""

from datetime import date, timedelta

import pytest
import xlsxwriter
from openpyxl.styles import Font

from tests.io.sample import ORDERS, SMALL, said


def formatted(sheet, cells, pattern, values):
    for (cell,), value in zip(sheet[cells], values, strict=True):
        cell.value, cell.number_format = value, pattern


@pytest.mark.parametrize(
    ("name", "cells", "pattern", "values"),
    [
        ("orders", "A2:A4", '"J"0', [1, 2, 3]),
        ("orders", "D2:D4", '0.000 "pcs"', [2, 1, 4]),
        ("tools", "B2:B4", "0.0\\ \\c\\m", [127, 254, 101.6]),
        ("tools", "C2:C4", 'General\\"', [30, 20, 10]),
        ("routes", "D2:D6", '0" 分钟"', [90, 240, 30, 180, 240]),
        ("routes", "D2:D6", "[mm]", [timedelta(minutes=minutes) for minutes in (90, 240, 30, 180, 240)]),
    ],
)
def test_a_number_format_gives_a_name_or_a_unit(small, name, cells, pattern, values):
    clean, rows = small.read(), [line.split(",") for line in SMALL[name].splitlines()]
    assert small.as_workbook(name, rows, lambda sheet: formatted(sheet, cells, pattern, values)).read() == clean


def test_a_name_keeps_the_digits_that_its_cell_displays(small):
    def finish(sheet):
        formatted(sheet, "A2:A3", "0.00", [3.1, 3.125])
        formatted(sheet, "A4:A4", "00\\-000", [1002])

    names = {name.partition("/")[0] for name in small.as_workbook("orders", ORDERS, finish).read().orders}
    assert names == {"3.10", "3.125", "01-002"}


def test_hidden_and_struck_out_rows_are_read_and_told(small):
    def finish(sheet):
        sheet.row_dimensions[2].hidden = True
        sheet["A4"].font = Font(strike=True)

    clean, plant = small.read(), small.as_workbook("orders", ORDERS, finish).read()
    assert plant == clean
    assert [said(plant.warnings)[code]["rows"].values["rows"] for code in ("hidden_rows", "struck_rows")] == [
        ["2"],
        ["4"],
    ]


def test_dates_that_excel_half_converted(small):
    rows = [["order", "part", "due"], ["J1", "FIN", date(2031, 9, 5)], ["J2", "FIN", "20/05/2031"]]
    assert small.as_workbook("orders", rows).fault() == ("due", None, "half_converted")


def test_formulas_that_a_program_gave_0_without_calculating(small):
    with xlsxwriter.Workbook(small.without("orders").path / "orders.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["order", "part", "quantity"])
        sheet.write_row(1, 0, ["J1", "FIN", "=1+1"])
    assert small.fault() == ("quantity", 2, "uncomputed")

"""What only a spreadsheet can hold: typed cells, formats, merged cells, errors and several sheets."""

import re
import shutil
import subprocess
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl.styles import PatternFill
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from autoclave_core.io import limits
from autoclave_core.io.plant.reader import read_plant
from tests.io.sample import CLEAN, TEXTS, refusal, rows_of, said, save_workbook


def typed(text):
    """The value that Excel makes of what is typed, were names such as 13-1 protected."""
    forms = {
        r"[\d.]+": float,
        r"\d\d:\d\d": time.fromisoformat,
        r"\d{4}-\S+": date.fromisoformat,
        r"\d{4}-.+": datetime.fromisoformat,
    }
    return next((parse(text) for form, parse in forms.items() if re.fullmatch(form, text)), text)


def finish_as_a_planner(book):
    book["tools"]["A4"].number_format = "000"
    book["settings"]["B6"].number_format = "0%"
    book["orders"]["E2"], book["orders"]["E2"].number_format = date(2020, 6, 23), 'yyyy"年"m"月"d"日"'
    book["orders"]["E3"], book["orders"]["E3"].number_format = date(2020, 6, 25), "mm-dd-yy"
    book["shifts"]["C2"] = timedelta(hours=24)
    book["routes"]["D2"] = time(2, 30)
    book["shifts"].merge_cells("B2:B6")
    book["routes"].merge_cells("A2:A5")
    book["packages"].merge_cells("A2:A3")
    book["tools"].merge_cells("E2:E3")
    book.create_sheet("Notes", 0).append(["Ask about order W2"])


def planners_workbook(path, finish=lambda book: None):
    sheets = {table: [[typed(cell) for cell in row] for row in rows_of(table)] for table in TEXTS}
    return save_workbook(path, sheets, lambda book: (finish_as_a_planner(book), finish(book)))


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    changed = change(members[member])
    assert changed != members[member]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {member: changed}).items():
            archive.writestr(name, content)


def spoil(book):
    book["tools"]["D3"] = "=NA()"
    book["autoclaves"]["A3"] = date(2020, 2, 13)


@pytest.fixture(scope="module")
def saved_by_libreoffice(tmp_path_factory):
    if not shutil.which("soffice"):
        pytest.skip("no LibreOffice (soffice) on PATH")
    folder = tmp_path_factory.mktemp("libreoffice")
    sources = planners_workbook(folder / "good.xlsx"), planners_workbook(folder / "bad.xlsx", spoil)
    start = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    for suffix in ("xlsx", "xls", "ods"):
        command = [*start, "--convert-to", suffix, "--outdir", folder / "saved", *sources]
        subprocess.run(command, check=True, capture_output=True)
    return folder / "saved"


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_each_format_as_libreoffice_saves_it(saved_by_libreoffice, suffix):
    plant = read_plant(saved_by_libreoffice / f"good.{suffix}")
    assert (plant, plant.warnings) == (CLEAN, ())
    faults = refusal(saved_by_libreoffice / f"bad.{suffix}").faults
    assert {(*place[1:], problem.code) for place, problem, _ in faults} == {
        ("vacuum_ports", 3, "read.sheet_error"),
        ("autoclave", 3, "read.turned_date"),
    }


def test_typed_cells_formats_and_merged_cells(tmp_path):
    plant = read_plant(planners_workbook(tmp_path / "plant.xlsx"))
    assert (plant, plant.warnings) == (CLEAN, ())
    assert said(plant.notes[-1]).keys() == {"at", "sheet", "ignored"}


def test_the_1904_date_system(tmp_path):
    path = planners_workbook(tmp_path / "mac.xlsx", lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert read_plant(path) == CLEAN


def test_a_due_cell_that_shows_midnight_is_midnight(copy):
    copy.as_workbook("orders", finish=lambda sheet: sheet.cell(2, 5, datetime(2020, 6, 23)))
    assert copy.read().orders["W1"].due == datetime(2020, 6, 23)


def test_a_name_turned_into_a_date_by_a_chinese_excel(copy):
    copy.as_workbook("autoclaves", finish=lambda sheet: setattr(sheet.cell(2, 1, 43843), "number_format", "d-mmm"))
    rewritten(copy.path / "autoclaves.xlsx", "xl/styles.xml", lambda xml: xml.replace(b'Id="16"', b'Id="58"'))
    assert copy.fault() == ("autoclave", 2, "turned_date")


@pytest.mark.parametrize(("cell", "expected"), [("#REF!", "sheet_error"), ("=1+1", "uncomputed")])
def test_a_lost_value_is_not_taken_as_empty(copy, cell, expected):
    copy.as_workbook("tools", finish=lambda sheet: sheet.cell(3, 4, cell))
    assert copy.fault() == ("vacuum_ports", 3, expected)


def test_cells_without_addresses(copy):
    rows = rows_of("racks")
    rows[1][4] = "#N/A"
    copy.as_workbook("racks", rows)
    rewritten(copy.path / "racks.xlsx", "xl/worksheets/sheet1.xml", lambda xml: re.sub(rb' r="\w+"', b"", xml))
    assert copy.fault() == ("height_mm", 2, "sheet_error")


def test_a_sheet_formatted_to_its_far_corner_is_ordinary(copy):
    def paint(sheet):
        for row, column in ((500, 1), (1_048_576, 1), (1_048_576, 16_384)):
            sheet.cell(row, column).fill = PatternFill("solid", "FFFF00")

    assert copy.as_workbook("orders", finish=paint).read() == CLEAN


def test_a_stray_cell_in_the_far_corner_is_told_by_its_address(copy):
    plant = copy.as_workbook("orders", finish=lambda sheet: sheet.cell(1_048_576, 16_384, "x")).read()
    assert (plant, said(plant.warnings)["stray_cells"]["cells"]) == (CLEAN, ["XFD1048576"])


def test_formulas_that_show_nothing_are_not_rows(copy, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 100)
    cell = '<row r="{0}"><c r="B{0}" t="str"><f>IF(A{0}="","",A{0})</f><v></v></c></row>'
    rows = "".join(map(cell.format, range(5, 60_000))).encode() + b'<row r="60000"><c r="C60000"><v>7</v></c></row>'
    path = copy.as_workbook("orders").path / "orders.xlsx"
    rewritten(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))
    assert {fault.place.row for fault in copy.refused().faults} == {60_000}
    rewritten(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"<v>7</v>", b""))
    assert copy.read() == CLEAN


def test_the_sheet_is_found_in_a_tables_own_workbook(copy):
    path = copy.without("orders").path / "orders.xlsx"
    save_workbook(path, {"Read me": [["One row for each order"]], "Data": rows_of("orders"), "Sheet3": []})
    assert copy.read() == CLEAN
    save_workbook(path, {"May": rows_of("orders"), "June": rows_of("orders")})
    assert copy.refused("two_sheets").faults[0].place.place.values["sheet"] == '"June"'


def test_a_misspelt_sheet_is_a_warning(tmp_path):
    path = save_workbook(
        tmp_path / "plant.xlsx", {table.replace("shifts", "shfits"): rows_of(table) for table in TEXTS}
    )
    assert said(read_plant(path).warnings)["close_name"] == {"name": "shifts"}


def test_an_xls_that_is_really_text(copy):
    (copy.without("tools").path / "tools.xls").write_text(TEXTS["tools"].replace(",", "\t"), encoding="utf-16")
    assert copy.read() == CLEAN


@pytest.mark.parametrize("content", [b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_damaged_workbook(tmp_path, content):
    (tmp_path / "plant.xlsx").write_bytes(content)
    refusal(tmp_path / "plant.xlsx", "damaged")

"""What a file stores counts, not what it displays: numbers, spans, inherited styles and code pages."""

import struct
import zipfile
from datetime import datetime

import pytest

from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.sources.containers import File, sheets_of
from tests.io.sample import CLEAN, TEXTS, rows_of, save_workbook, told

ORDERS_HEAD = "<tr><td>order<td>part<td>due</tr>"
OPEN_DOCUMENT = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text", "style")
)


def sheet_of(text):
    return sheets_of(File("export.xls", text.encode))[0].load()


def excel_xml(styles, table):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{styles}</Styles>'
        f'<Worksheet ss:Name="a"><Table>{table}</Table></Worksheet></Workbook>'
    )


def open_document(cell, styles="", columns=""):
    return (
        f"<office:document {OPEN_DOCUMENT}>{styles}<office:spreadsheet><table:table>{columns}"
        f"<table:table-row>{cell}</table:table-row></table:table></office:spreadsheet></office:document>"
    )


@pytest.mark.parametrize(
    ("cell", "text", "unit"),
    [
        ('<td x:num="1.24">1.2', "1.24", ""),
        ('<td sdval="1240.5">1,241 mm', "1240.5", "mm"),
        ("<td x:num>12", "12", ""),
        ('<td x:num="0.855">86%', "85.5%", ""),
        ('<td x:num="47977">9-May', "2031-05-09", ""),
        ('<td x:num="47977.5">5/9/31 12:00', "2031-05-09 12:00", ""),
        ('<td x:num="0.25">6:00', "06:00:00", ""),
        ('<td x:num="47977">47,977.00', "47977", ""),
        ('<td x:num="1240">####', "1240", ""),
    ],
)
def test_a_web_pages_stored_number(cell, text, unit):
    ((_, (read,)),) = sheet_of(f"<table><tr>{cell}</table>").lines
    assert (read, getattr(read, "unit", "")) == (text, unit)


def test_a_stored_number_as_a_name_keeps_its_zeros(small):
    page = f'<table>{ORDERS_HEAD}<tr><td x:num="7">007<td>FIN</table>'
    assert list(small.put("orders", page).read().orders) == ["007"]


@pytest.mark.parametrize(
    "rows",
    [
        f"<tr><td colspan=3 rowspan=2>Orders</tr><tr></tr>{ORDERS_HEAD}<tr><td>A<td>FIN<tr><td>B<td>SPAR",
        f"{ORDERS_HEAD}<tr><td rowspan=2>A<td rowspan=2>FIN</tr><tr></tr><tr><td>B<td>SPAR",
        "<tr><td>order<td>part<td>note<tr><td rowspan=2>A<td rowspan=2>FIN<td>rush<tr><td>call Li<tr><td>B<td>SPAR",
    ],
)
def test_a_row_that_is_two_high_is_one_row(small, rows):
    plant = small.put("orders", f"<table>{rows}</table>").read()
    assert {name: order.part for name, order in plant.orders.items()} == {"A": "FIN", "B": "SPAR"}


def test_a_web_pages_classes_strike_and_hide_rows():
    style = "<style>.gone {text-decoration: line-through} tr.shut{display:none}</style>"
    sheet = sheet_of(f"<html>{style}<table><tr><td>a<tr><td class=gone>b<tr class=shut><td>c</table>")
    assert (sheet.struck, sheet.hidden) == ({2}, {3})


def test_a_web_page_with_no_charset_tells_its_guess(small):
    plant = small.put("orders", f"<table>{ORDERS_HEAD}<tr><td>加急-1<td>FIN</table>", "gbk").read()
    assert list(plant.orders) == ["加急-1"]
    assert told(plant, "encoding_guessed")


def test_excels_xml_inherits_styles_from_columns_and_parents():
    styles = (
        '<Style ss:ID="cm"><NumberFormat ss:Format="0&quot;cm&quot;"/></Style>'
        '<Style ss:ID="bold" ss:Parent="cm"><Font ss:Bold="1"/></Style>'
        '<Style ss:ID="tick"><NumberFormat ss:Format="Yes/No"/></Style>'
    )
    one = '<Data ss:Type="Number">1</Data></Cell>'
    cells = f'<Cell>{one}<Cell>{one}<Cell>{one}<Cell ss:StyleID="bold">{one}<Cell ss:StyleID="tick">{one}'
    table = f'<Column ss:Index="2" ss:Span="1" ss:StyleID="cm"/><Row>{cells}</Row>'
    ((_, read),) = sheet_of(excel_xml(styles, table)).lines
    assert read == ["1"] * 5
    assert [getattr(cell, "unit", "") for cell in read] == ["", "cm", "cm", "cm", ""]


@pytest.mark.parametrize(
    ("value", "paragraph", "text", "unit"),
    [
        ('office:value-type="string"', "M1<text:line-break/>M2", "M1\nM2", ""),
        ('office:value-type="float" office:value="1200"', "1,200.0 min", "1200", "min"),
        ('office:value-type="float" office:value="1200"', "1\u202f200 min", "1200", "min"),
        ('office:value-type="float" office:value="1.5"', "1 1/2 in", "1.5", "in"),
    ],
)
def test_an_open_documents_cell(value, paragraph, text, unit):
    cell = f"<table:table-cell {value}><text:p>{paragraph}</text:p></table:table-cell>"
    ((_, (read,)),) = sheet_of(open_document(cell)).lines
    assert (read, getattr(read, "unit", "")) == (text, unit)


def test_an_open_document_inherits_a_strike():
    styles = (
        '<style:style style:name="gone"><style:text-properties style:text-line-through-style="solid"/></style:style>'
        '<style:style style:name="child" style:parent-style-name="gone"/>'
    )
    column = '<table:table-column table:default-cell-style-name="child"/>'
    cell = "<table:table-cell><text:p>A</text:p></table:table-cell>"
    assert sheet_of(open_document(cell, styles, column)).struck == {1}


def old_excel(rows, encoding, code_page):
    """A sheet of Excel 4, whose records are a kind, a length and the content."""
    records = [(0x409, struct.pack("<3H", 0, 0x10, 0))]
    if code_page:
        records.append((0x42, struct.pack("<H", code_page)))
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            text = cell.encode(encoding)
            records.append((0x204, struct.pack("<4H", row, column, 0, len(text)) + text))
    records.append((0xA, b""))
    return b"".join(struct.pack("<2H", kind, len(content)) + content for kind, content in records)


@pytest.mark.parametrize(
    ("name", "encoding", "code_page", "warning"),
    [
        ("加急-1", "gbk", None, "encoding_guessed"),
        ("加急-1", "gbk", 1252, "encoding_guessed"),
        ("加急-1", "gbk", 936, None),
        ("Prüfung-1", "cp1252", 1252, None),
    ],
)
def test_an_old_workbooks_code_page(small, name, encoding, code_page, warning):
    plant = small.put("orders", old_excel([["order", "part"], [name, "FIN"]], encoding, code_page)).read()
    assert list(plant.orders) == [name]
    assert told(plant, warning)


@pytest.mark.parametrize(("day", "warning"), [(1, "month_only"), (20, None)])
def test_a_date_that_shows_only_its_month(small, day, warning):
    def show_month(sheet):
        sheet["C2"].number_format = "mmm-yy"

    rows = [["order", "part", "due"], ["A", "FIN", datetime(2031, 6, day)]]
    plant = small.as_workbook("orders", rows, show_month).read()
    assert plant.orders["A"].due == datetime(2031, 6, day, 23, 59)
    assert told(plant, warning)


def test_a_module_of_macros_is_no_sheet(tmp_path):
    plain = save_workbook(tmp_path / "plain.xlsx", {table: rows_of(table) for table in TEXTS})
    module = b'<sheet name="Module1" sheetId="99" state="veryHidden"/></sheets>'
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(tmp_path / "macros.xlsm", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheets>", module))
    assert read_plant(tmp_path / "macros.xlsm") == CLEAN

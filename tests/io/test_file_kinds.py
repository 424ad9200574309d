"""A file's kind is told by its content, whatever its name says."""

import base64
import io
import struct
import zipfile

import pytest

from tests.io.sample import ORDERS, SMALL, said


def page():
    rows = "".join("<tr>" + "".join(f"<td>{cell}&nbsp;" for cell in row) for row in ORDERS)
    return f"<html><head><style>td {{}}</style></head><h1>订单</h1><table>{rows}</table>"


def excel_xml():
    def cell(text):
        kind = "DateTime" if "-" in text else "Number" if text.isdigit() else "String"
        return f'<Cell><Data ss:Type="{kind}">{text}{"T00:00:00.000" * (kind == "DateTime")}</Data></Cell>'

    rows = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in ORDERS)
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    sheet = f'<Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns={space} xmlns:ss={space}>{sheet}</Workbook>'.encode("utf-8-sig")


def biff(extra=b""):
    def record(code, body=b""):
        return struct.pack("<HH", code, len(body)) + body

    cells = (
        record(0x204, struct.pack("<4H", row, at, 0, len(text)) + text.encode())
        for row, texts in enumerate(ORDERS)
        for at, text in enumerate(texts)
    )
    return record(0x409, struct.pack("<3H", 0, 0x10, 0)) + b"".join(cells) + extra + record(10)


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def links(kind, target):
    return f'<Relationships><Relationship Id="r" Type="http://x/{kind}" Target="{target}"/></Relationships>'


def xlsb():
    def record(code, body=b""):
        return bytes([code] if code < 128 else [code & 127 | 128, code >> 7]) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 3, 0, 3)) + record(145)
    for row, texts in enumerate(ORDERS):
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        sheet += b"".join(record(6, struct.pack("<2I", at, 0) + wide(text)) for at, text in enumerate(texts))
    book = (
        record(131) + record(143) + record(156, bytes(8) + wide("r") + wide("A")) + record(144) + record(157, bytes(26))
    )
    return zipped(
        {
            "_rels/.rels": links("officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": links("worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": book + record(132),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def odd_xlsx():
    cell = '<x:c t="inlineStr"><x:is><x:t>{}</x:t></x:is></x:c>'
    rows = "".join(f"<x:row>{''.join(map(cell.format, row))}</x:row>" for row in ORDERS)
    return zipped(
        {
            "_rels\\.rels": links("officeDocument", "/Book.xml"),
            "_rels\\book.xml.rels": links("worksheet", "Data\\One.xml"),
            "BOOK.XML": '<workbook xmlns:r="r"><sheets><sheet name="A" r:id="r"/></sheets></workbook>',
            "data\\one.xml": f'<x:worksheet xmlns:x="x"><x:sheetData>{rows}</x:sheetData></x:worksheet>',
        }
    )


def ods(rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    return f"<office:spreadsheet {spaces}><table:table>{rows}</table:table></office:spreadsheet>".encode()


def ods_row(*cells, attributes=""):
    """Each cell is its text, or its text and its attributes."""
    pairs = [(cell, "") if isinstance(cell, str) else cell for cell in cells]
    listed = "".join(f"<table:table-cell {more}><text:p>{text}</text:p></table:table-cell>" for text, more in pairs)
    return f"<table:table-row {attributes}>{listed}</table:table-row>"


MAIL = b"MIME-Version: 1.0\nContent-Type: text/html; charset=gb2312\nContent-Transfer-Encoding: base64\n\n"
KINDS = {
    "web page": (".xls", lambda: page().encode("gbk")),
    "web page in UTF-16": (".html", lambda: page().encode("utf-16")),
    "web archive": (".xls", lambda: MAIL + base64.encodebytes(page().encode("gbk"))),
    "Excel 2003 XML": (".xls", excel_xml),
    "bare BIFF": (".et", biff),
    "binary workbook": (".xlsb", xlsb),
    "odd paths": (".xls", odd_xlsx),
    "flat OpenDocument": (".fods", lambda: ods("".join(ods_row(*row) for row in ORDERS))),
    "text": (".xlsx", SMALL["orders"].encode),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_files_kind_is_told_by_its_content(small, kind):
    clean, (suffix, content) = small.read(), KINDS[kind]
    (small.without("orders").path / f"orders{suffix}").write_bytes(content())
    plant = small.read()
    assert (plant, len(plant.warnings)) == (clean, suffix == ".xlsb")


def test_merged_hidden_and_formatted_cells_of_other_kinds(small):
    number = 'office:value-type="float" office:value="{}"'.format
    rows = [
        ods_row("tool", "length", "width"),
        ods_row("M1", ("127 cm", number(127)), ("762", number(762) + ' table:number-rows-spanned="2"')),
        ods_row("M2", ("2,540", number(2540)), attributes='table:visibility="filter"'),
        ods_row("M3", ("900", number(900) + ' table:number-columns-repeated="2"')),
        ods_row("", attributes='table:number-rows-repeated="1048000"'),
    ]
    web = (
        "<table><tr><th rowspan=2>tool<th colspan=2>Size (cm)<tr><th>length<th>width<tr><td>M1<td>127<td rowspan=2>76.2"
        "<tr style='display: none'><td>M2<td>254<tr><td>M3<td>90<td>90</table>"
    )
    for content in (zipped({"content.xml": ods("".join(rows))}), web):
        plant = small.put("tools", content).read()
        assert [(tool.length_mm, tool.width_mm) for tool in plant.tools.values()] == [
            (1270, 762),
            (2540, 762),
            (900, 900),
        ]
        assert said(plant.warnings)["hidden_rows"]["count"] == 1


def test_an_old_workbooks_formula_with_no_result(small):
    formula = struct.pack("<5H", 6, 25, 3, 3, 0) + b"\x03" + bytes(5) + b"\xff\xff" + bytes(6) + b"\x03\x00\x1e\x04\x00"
    assert small.put("orders", biff(formula)).fault() == ("quantity", 4, "uncomputed")

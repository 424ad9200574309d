"""Forms in which plants' files come, each of which must read as the clean plant does."""

import os
import re
import subprocess
import sys

import pytest

from autoclave_core.io.plant.reader import read_plant
from autoclave_core.messages import Message
from autoclave_core.resources import EXAMPLES
from tests.io.sample import CLEAN, TEXTS, as_csv, rows_of, said

SIMPLIFIED = {
    "settings": ("参数", "参数,值"),
    "autoclaves": ("热压罐", "热压罐编号,长度,宽度,真空嘴数量,热电偶数量,高度,重量,每罐成本"),
    "tools": ("工装", "工装序列号,工装长度,工装宽度,真空嘴数量,热电偶数量,工装方向,高度,重量"),
    "routes": ("工艺路线", "零件图号,工序号,工序名称,加工时间,固化程序号,建议工装,建议热压罐,外置时间"),
    "orders": ("订单", "订单号,零件编号,优先级,下达时间,交货期,数量,权重,下一工序,工装编号,铺叠开始时间"),
    "packages": ("固定包", "固定包编号,热压罐编号,零件图号,工装序列号"),
    "availability": ("可用时间", "类型,名称,开始时间,结束时间"),
    "downtime": ("停机", "类型,名称,开始时间,结束时间"),
    "shifts": ("班次", "星期,开始时间,结束时间"),
    "manual_plan": ("人工计划", "罐次,热压罐编号,开始时间,订单号,工装编号,工序号"),
}
VALUES = {
    "layup": "铺叠",
    "cure": "固化",
    "demould": "脱模",
    "other": "其他",
    "along": "纵向",
    "across": "横向",
    "any": "任意",
    "Mon": "周一",
}
TRADITIONAL = str.maketrans(
    "参数热压编号长宽电装艺线图称时间议订单优级达货权铺叠开类结机计划脱纵横周",
    "參數熱壓編號長寬電裝藝線圖稱時間議訂單優級達貨權鋪疊開類結機計劃脫縱橫週",
)


@pytest.mark.parametrize(
    ("codec", "script", "told"),
    [
        ("utf-8", {}, "UTF-8"),
        ("utf-8-sig", TRADITIONAL, "UTF-8"),
        ("gb18030", {}, "GB18030"),
        ("gb18030", TRADITIONAL, "GB18030"),
        ("big5", TRADITIONAL, "Big5"),
        ("utf-16", {}, "UTF-16"),
        ("utf-16-le", {}, "UTF-16"),
    ],
)
def test_chinese_names_in_each_encoding(copy, codec, script, told):
    for table, (name, header) in SIMPLIFIED.items():
        body = re.sub(r"\w+", lambda word: VALUES.get(word[0], word[0]), TEXTS[table].partition("\n")[2])
        copy.without(table).put(name.translate(script), f"{header}\n{body}".translate(script), codec)
    plant = copy.read()
    assert (plant, plant.warnings) == (CLEAN, ())
    assert sum(said(note).get("text_with_comma") == {"encoding": told} for note in plant.notes) >= len(SIMPLIFIED)
    assert plant.language == "zh"


@pytest.mark.parametrize(
    ("codec", "name"),
    [
        *(("cp1252", name) for name in ("Flügel", "Nervure-é", "Träger Größe", "Carénage")),
        *(("gb18030", name) for name in ("蒙皮", "机翼壁板", "左翼梁", "整流罩", "肋", "加急订单")),
        *(("big5", name) for name in ("蒙皮", "機翼壁板", "左翼樑", "整流罩", "緊急訂單")),
    ],
)
def test_a_code_page_that_only_one_name_shows_is_read_and_told(copy, codec, name):
    plant = copy.put("orders", TEXTS["orders"].replace("W2", name), codec).read()
    assert name in plant.orders
    assert "encoding_guessed" in said(plant.warnings)


@pytest.mark.parametrize("separator", [";", "\t"])
def test_other_separators_with_decimal_commas(copy, separator):
    for table in TEXTS:
        copy.put(table, as_csv([[cell.replace(".", ",") for cell in row] for row in rows_of(table)], separator))
    assert copy.read() == CLEAN
    assert "decimal_comma" in copy.notes()


LAYOUTS = {
    "title rows": lambda rows: [["Export of 19 June, 08:00"], [], ["Plant", "North"], *rows],
    "empty rows": lambda rows: [rows[0], [], [" "], *rows[1:], *[[""] * len(rows[0])] * 3],
    "empty columns": lambda rows: [["", row[0], "", *row[1:], ""] for row in rows],
    "totals row": lambda rows: [*rows, ["Total"]],
    "footer": lambda rows: [*rows, ["合计"], ["制表人：计划科"]],
    "extra column": lambda rows: [[*rows[0], "remarks"], *([*row, 'a, "b"; c'] for row in rows[1:])],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "a rule under the header": lambda rows: [rows[0], ["---"] * len(rows[0]), *rows[1:]],
    "header repeated": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "header in words": lambda rows: [[f" {cell.replace('_', ' ').title()} " for cell in rows[0]], *rows[1:]],
    "header in capitals": lambda rows: [[cell.upper() for cell in rows[0]], *rows[1:]],
    "stray spaces": lambda rows: [[f" {cell}\u3000\u00a0" for cell in row] for row in rows],
    "full-width digits": lambda rows: [[re.sub(r"\d", lambda d: chr(ord(d[0]) + 0xFEE0), c) for c in r] for r in rows],
}


@pytest.mark.parametrize("workbook", [False, True], ids=["csv", "xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_every_table(copy, layout, workbook):
    for table in TEXTS:
        rows = LAYOUTS[layout](rows_of(table))
        copy.as_workbook(table, rows) if workbook else copy.put(table, as_csv(rows))
    plant = copy.read()
    assert (plant, plant.warnings) == (CLEAN, ())


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        ("tools", "\n", "\r\n"),
        ("tools", "\n", "\r"),
        ("tools", ",", ", "),
        ("tools", "tool,", "sep=,\ntool,"),
        ("tools", "700,,,,,\n", "700\nTotal,5600,3200,6,7,,920,550.5\n"),
        ("tools", "700,,,,,\n", "700\n,5600,3200,6,7,,920,550.5\n"),
        ("tools", "length_mm", "长度/mm"),
        ("tools", "length_mm", "长度（毫米）"),
        ("tools", "length_mm", "长度 (Length)"),
        ("tools", "1250", '"1,250"'),
        ("tools", "1250", "1 250"),
        ("tools", "1250", "1.25E+03"),
        ("tools", "1250,800", "1.25 m,80cm"),
        ("tools", "\n12,", "\n12.0,"),
        ("tools", "\n007,", '\n="007",'),
        ("tools", "700,,,,,", "700,-,NULL,,无,"),
        ("autoclaves", "13-1", "13–1"),
        ("packages", "13-1", "１３－１"),
        ("packages", "13-1", "13 — 1"),
        ("packages", "F1,13-1,RIB,", ",,RIB,-"),
        ("manual_plan", "M1,13-1,2020-06-22 12:00,W3", ",,,W3"),
        ("routes", "SKIN,30", ",30"),
        ("routes", "007|12", "007|12.0"),
        ("routes", "T1|T2", "T1;T2"),
        ("routes", "T1|T2", '"T1, T2"'),
        ("routes", "T1|T2", "T1、T2"),
        ("routes", "demould", "Demold"),
        ("routes", "layup", "lay-up"),
        ("routes", "layup", "铺贴"),
        ("routes", "layup", "Layup 1"),
        ("routes", "other,4,,,,", "Trim,4,P1,T1|T2,13-2|13-1,72"),
        ("routes", "2.5", "2:30"),
        ("routes", "SKIN,30,demould,1,,,,\nSKIN,40,other,4,,,,", "SKIN,40,other,4,,,,\nSKIN,30,demould,1,,,,"),
        ("shifts", "Mon", "Monday"),
        ("shifts", "Tue", "星期二"),
        ("shifts", "Mon,08:00,00:00\nTue,08:00,00:00\nWed,08:00,00:00\nThu,08:00,00:00\nFri", "Mon-Fri"),
        ("shifts", "Mon,08:00,00:00\nTue,08:00,00:00\nWed", "周一至周三"),
        ("shifts", "08:00,00:00", "8:00,24:00"),
        ("shifts", "22:00,06:00", "10:00 PM,0.25"),
        ("shifts", "2020-06-25", "2020/6/25"),
        ("settings", "2020-06-20 00:00", "2020/6/20 00:00:00"),
        ("settings", "2020-06-20 00:00", "2020年6月20日"),
        ("settings", "2020-06-20 00:00", "20.06.2020"),
        ("settings", "2020-06-20 00:00", "6/20/2020 12:00 AM"),
        ("settings", "2020-06-20 00:00", "20-Jun-20"),
        ("settings", "2020-06-20 00:00", "44002"),
        ("settings", "2020-06-20 00:00", "2020-06-19 24:00"),
        ("settings", "0.85", "85%"),
        ("settings", "max_area_share,0.85", "Max area share (%),85"),
        ("settings", "changeover_h,2.5", "Changeover (min),150"),
        ("orders", " 23:59", ""),
        ("orders", "2020-06-19 14:00", "2020年6月19日 下午2:00"),
        ("orders", "2020-06-19 14:00", "2020-06-19T14:00:00.000"),
        ("orders", "laid_up\n", "laid_up\n,,,yyyy-mm-dd,,pcs\n"),
    ],
)
def test_spellings(copy, table, old, new):
    plant = copy.change(table, old, new).read()
    assert (plant, plant.warnings) == (CLEAN, ())


@pytest.mark.parametrize(
    ("table", "column", "header", "factor"),
    [
        ("tools", 1, ["Length (m)"], 0.001),
        ("tools", 2, ["宽度/cm"], 0.1),
        ("tools", 2, ["width_m"], 0.001),
        ("tools", 1, ["Length", "(m)"], 0.001),
        ("autoclaves", 6, ["Max weight [t]"], 0.001),
        ("routes", 3, ["Time (min)"], 60),
        ("routes", 7, ["Max out time (days)"], 1 / 24),
    ],
)
def test_units_are_converted_and_told(copy, table, column, header, factor):
    first, *rows = rows_of(table)
    rows = [first, *[[""] * len(first) for _ in header[1:]], *rows]
    for row, text in zip(rows, [*header, *[None] * len(rows)], strict=False):
        row[column] = text or (row[column] and f"{float(row[column]) * factor:g}")
    assert copy.put(table, as_csv(rows)).read() == CLEAN
    assert said(copy.notes()["converted"]["column"])["taken_as"]["column"] == rows_of(table)[0][column]


def test_a_columns_table_maps_an_erps_headers(copy):
    copy.change("orders", "order,part,", "AUFNR,MATNR,").change("racks", "length_mm", "LAENG").change(
        "racks", "5600", "5.6"
    )
    copy.put("columns", "table,header,column\norders,AUFNR,order\norders,matnr,part\nracks,LAENG,length (m)\n")
    assert copy.read() == CLEAN


def test_real_step_names_count_as_other_and_are_told(copy):
    copy.change("routes", "SKIN,40,other,4,,,,", "SKIN,40,切边,4,,JIG-9,,\nSKIN,50,NDT,1,,,,")
    assert [step.kind for step in copy.read().routes["SKIN"][3:]] == ["other", "other"]
    assert copy.notes()["other_steps"]["names"] == ['"切边"', '"NDT"']


def test_lock_files_and_other_files_are_passed_over(copy):
    for name in ("~$orders.xlsx", ".~lock.orders.csv#", "._orders.csv", "notes.xlsx", "README.md"):
        (copy.path / name).write_bytes(b"\x05Admin")
    plant = copy.read()
    assert (plant, plant.warnings) == (CLEAN, ())
    assert {"place": "notes.xlsx", "text": Message("read.ignored")} in [note.values for note in plant.notes]


def test_one_date_tells_the_order_of_its_column_or_a_setting_does(copy):
    copy.change("orders", "2020-06-22", "22/06/2020").change("orders", "2020-06-21", "01/07/2020")
    assert copy.read().orders["W3/1"].release.month == 7
    assert copy.notes()["dates_dmy"] == {"column": "release"}
    copy.change("orders", "22/06/2020", "02/06/2020")
    assert read_plant(copy.path, {"date_order": "mdy"}).orders["W3/1"].release.month == 1


@pytest.mark.parametrize(
    "name", ["蒙皮（左）", "=1+1", "A, B; C", "Total", "NA", "1.10", "2020-06-20", "a—中", 'say "x"']
)
def test_names_stay_as_typed(copy, name):
    rows = rows_of("orders")
    rows.append(rows.pop(2))
    rows[-1][0] = name
    assert name in copy.put("orders", as_csv(rows)).read().orders


def test_a_tool_with_a_comma_in_its_name_can_be_listed(copy):
    copy.change("tools", "\n007,", '\n"A,B",').change("routes", "007|12", '"A,B|12"')
    assert copy.read().routes["RIB"][1].tools == ("A,B", "12")


def test_a_puzzle_in_small_whole_numbers_is_not_taken_for_metres(copy):
    copy.without("racks").put("autoclaves", "autoclave,length_mm,width_mm\n13-1,10,10\n13-2,10,10\n")
    plant = copy.put("tools", "tool,length_mm,width_mm\nT1,1,2\nT2,1,3\n007,5,6\n12,7,8\n").read()
    assert (plant.tools["T1"].area_mm2, plant.warnings) == (2, ())


def test_notes_tell_what_was_taken_and_ignored(copy):
    copy.put("racks", "Racks\n\nautoclave;layer;Length (m);width_mm;colour;\n13-1;2;5,6;2000;red;x\nTotal;;5,6\n")
    copy.change("orders", "06-23 23:59", "06-23").change("orders", "06-25 23:59", "06-25 00:00")
    notes = copy.notes()
    assert notes["converted"]["unit"] == "m"
    assert notes["columns_ignored"] == {"columns": ['"colour"']}
    assert notes["no_header_over"] == {"cells": ["F4"]}
    for code, row in (("rows_skipped", "5"), ("took_end_of_day", "2"), ("took_midnight", "3")):
        assert notes[code]["rows"].values["rows"] == [row]


def test_the_chinese_example_is_the_worked_example():
    plant = read_plant(EXAMPLES / "worked_example_zh.xlsx")
    assert (plant, plant.warnings) == (read_plant(EXAMPLES / "worked_example"), ())
    assert plant.header_language == "zh"


def test_chinese_paths_and_messages_on_a_console_that_is_not_utf8(copy):
    copy.change("orders", "W2,SKIN", "W2,蒙皮")
    command = [sys.executable, "-m", "autoclave_core", "check", copy.path]
    finished = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert finished.returncode == 2
    assert b"orders.csv" in finished.stderr
    assert b"Traceback" not in finished.stderr

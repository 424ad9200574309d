"""What is refused and what is warned of, each with its place, its code and its fix."""

import pickle
import re

import pytest

from autoclave_core.io.plant.writer import write_plant
from autoclave_core.messages import words
from tests.io.sample import CLEAN, TEXTS, refusal, said


@pytest.mark.parametrize(
    ("table", "old", "new", "column", "row", "code"),
    [
        ("orders", "2020-06-19", "06/07/2020", "laid_up", 2, "either_date"),
        ("orders", "2020-06-19", "20/06/19", "laid_up", 2, "either_date"),
        ("orders", "2020-06-19", "2020-02-30", "laid_up", 2, "not_a_date"),
        ("orders", "14:00", "14:00+08:00", "laid_up", 2, "time_zone"),
        ("autoclaves", "13-1", "13-Jan", "autoclave", 2, "turned_date"),
        ("packages", "13-1", "1月13日", "autoclave", 2, "turned_date"),
        ("routes", "13-2|13-1", "Jan-13", "autoclaves", 3, "turned_date"),
        ("orders", "W2", "1.23457E+11", "order", 3, "lost_digits"),
        ("orders", "W2", "W1", "order", 3, "duplicate"),
        ("orders", "W2", "W3/2", "order", 4, "copy_clash"),
        ("routes", "SKIN,40", "SKIN,30", "step", 5, "duplicate"),
        ("orders", "W2,SKIN", "W2,SKINN", "part", 3, "unknown_nearest"),
        ("routes", "T1|T2", "T1|T22", "tools", 3, "unknown_nearest"),
        ("routes", "007|12", "7|12", "tools", 7, "zeros_lost"),
        ("availability", "13-2", "13-22", "name", 2, "unknown_nearest"),
        ("manual_plan", "W3/1", "W3", "order", 3, "unknown_nearest"),
        ("settings", "changeover_h", "chageover_h", "setting", 4, "unknown_nearest"),
        ("settings", "transfer_h", "changeover_h", "setting", 5, "set_twice"),
        ("settings", "0.85", "85", "value", 6, "over_whole"),
        ("settings", "0.85", "0", "value", 6, "too_small"),
        ("settings", "max_area_share,", "max_area_share (%),", "value", 6, "share_or_percent"),
        ("settings", "layer,8", "layer,0", "value", 7, "too_small"),
        ("settings", "cost,12", "cost,-1", "value", 11, "negative"),
        ("settings", "2020-06-27", "2020-06-20", "value", 3, "horizon_empty"),
        ("tools", "1250", "-1250", "length_mm", 2, "negative"),
        ("tools", "1250", "1.25", "length_mm", 2, "like_metres"),
        ("racks", "5600", "6", "length_mm", 2, "like_metres"),
        ("racks", "450", "0.45", "height_mm", 2, "like_metres"),
        ("tools", "1250", "", "length_mm", 2, "empty_cell"),
        ("tools", "1250", "NaN", "length_mm", 2, "not_a_number"),
        ("tools", "120.5", "inf", "weight_kg", 2, "not_a_number"),
        ("tools", "120.5", "1e999", "weight_kg", 2, "past_limit"),
        ("tools", "800,2", "800,n/a", "vacuum_ports", 2, "not_a_number"),
        ("tools", "800,2", "800,#N/A", "vacuum_ports", 2, "sheet_error"),
        ("tools", "800,2", "800,2.5", "vacuum_ports", 2, "not_whole"),
        ("tools", "along", "sideways", "orientation", 3, "not_understood"),
        ("routes", "6,P1", "6,", "program", 3, "no_program"),
        ("routes", "T1|T2", "", "tools", 3, "no_tools"),
        ("routes", "cure,6", "cure,0", "hours", 3, "no_hours"),
        ("routes", "cure,6", "Bake,6", "kind", 3, "unknown_cure"),
        ("routes", "cure,6", "cuer,6", "kind", 3, "unknown_cure"),
        ("routes", "RIB,10,", "RIB,1,layup,1\nRIB,2,demould,1\nRIB,10,", "kind", 7, "no_cure_between"),
        ("orders", "1,5,,,", "1,5,20,T1,", "tool", 3, "tool_full"),
        ("orders", "23:59,,,20", "23:59,2,,20", "tool", 2, "tool_full"),
        ("orders", "1,5", "1,-5", "weight", 3, "negative"),
        ("packages", "13-1,RIB", "13-2,RIB", "autoclave", 3, "group_differs"),
        ("downtime", "16:00", "07:00", "end", 2, "ends_first"),
        ("shifts", "22:00,06:00", "22:00,", "end", 7, "empty_cell"),
        ("shifts", "22:00", "25:00", "start", 7, "not_a_time"),
        ("shifts", "Sat", "Someday", "day", 7, "not_a_day"),
    ],
)
def test_a_faulty_cell(copy, table, old, new, column, row, code):
    faults = copy.change(table, old, new).refused(code).faults
    assert faults[0].place == (f"{table}.csv", column, row)
    assert len({(place.column, hint) for place, _, hint in faults}) == 1, "one fault must not raise others"


@pytest.mark.parametrize(
    ("table", "old", "new", "code"),
    [
        ("tools", "width_mm", "breadth", "columns_missing"),
        ("tools", "length_mm", "Length (cubits)", "unknown_unit"),
        ("tools", "height_mm", "length_mm", "two_headers"),
        ("tools", "1250", "1,250", "row_too_wide"),
        ("tools", "T2", '"T2', "open_quote"),
        ("tools", TEXTS["tools"], "", "empty"),
        ("tools", TEXTS["tools"], "a,b\n1,2\n", "no_header"),
        ("tools", TEXTS["tools"], "<html><table></table></html>", "no_sheet"),
        ("tools", TEXTS["tools"], "tool;length;width;weight\nT1;900;900;1,250\n", "either_number"),
        ("settings", "horizon_end,2020-06-27 00:00\n", "", "setting_missing"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_file(copy, table, old, new, code):
    assert copy.change(table, old, new).refused(code).faults[0].place.place == f"{table}.csv"


@pytest.mark.parametrize(
    ("table", "old", "new", "code"),
    [
        ("tools", "vacuum_ports", "vacum_ports", "close_name"),
        ("tools", "thermocouples", "热电偶个数", "close_name"),
        ("autoclaves", "height_mm", "Free height (mm)", "close_name"),
        ("orders", "weight", "Weight (kg)", "close_name"),
        ("tools", "900,700", "2,700", "like_metres"),
        ("orders", "20,T1", "20,", "tool_unnamed"),
        ("orders", "20,T1", "20,007", "tool_not_for_cure"),
        ("orders", "2020-06-19 14:00", "", "out_time_unknown"),
        ("orders", "2020-06-19", "2020-06-21", "laid_up_later"),
        ("orders", "1,5,,,", "1,5,,T2,", "tool_ignored"),
        ("orders", "1,5,,,", "1,5,,,2020-06-19", "not_laid_up"),
        ("orders", "20,T1", "15,T1", "no_such_step"),
        ("orders", "1,5,,,", "0,5,,,", "zero_quantity"),
        ("routes", "RIB,30,", "RIB,25,cure,1,P2,T1\nRIB,30,", "no_common_tool"),
        ("routes", "RIB,10,layup", "RIB,10,layp", "close_kind"),
        ("routes", "1.5,,,,", "1.5,,,,48", "out_time_ignored"),
        ("routes", "1.5", "1,5", "row_too_wide"),
        ("routes", "RIB,20,cure,5,P1,007|12,,\nRIB,30,demould", "RIB,30,other", "no_cure"),
        ("packages", "SKIN,T2", "SKIN,007", "tool_not_listed"),
        ("availability", "06-26 00:00", "06-26", "end_without_time"),
        ("downtime", TEXTS["downtime"], "", "empty"),
        ("shifts", TEXTS["shifts"], "day,start,end\n2020-06-25,,\n", "no_weekday"),
    ],
    ids=lambda value: value[:20],
)
def test_a_warning(copy, table, old, new, code):
    assert code in said(copy.change(table, old, new).read().warnings[0])


def test_faults_come_together_grouped_and_with_excels_row_numbers(copy):
    copy.change("tools", "tool,", "Tools of June\n\ntool,").change("tools", ",3,a", ",x,a")
    copy.change("tools", "600,1,1", "600,1,x").without("autoclaves")
    copy.change("orders", "W2,SKIN", '"W\n2",SKIN').change("orders", "W3,RIB", "W3,RIP")
    error = pickle.loads(pickle.dumps(copy.refused()))
    assert [fault.place[1:] for fault in error.faults] == [
        (None, None),
        *(("thermocouples", row) for row in (4, 5, 6)),
        ("part", 4),
    ]
    assert [said(block).get("rows", {}).get("rows") for block in error.message.values["blocks"]] == [
        None,
        ["4-6"],
        ["4"],
    ]


def test_thousands_of_faults_make_a_short_message(copy):
    error = copy.put("orders", "order,part\n" + "".join(f"W{n},X{n}\n" for n in range(3000))).refused("likewise")
    assert (len(error.faults), len(str(error)) < 1000) == (3000, True)


def test_a_chinese_plant_is_answered_in_chinese_and_by_its_own_names(tmp_path):
    write_plant(CLEAN, tmp_path, "zh")
    for name, old, new in (("参数", "0.85", "85"), ("订单", "W2,SKIN", "W2,蒙皮"), ("工装", "纵向", "斜放")):
        path = tmp_path / f"{name}.csv"
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    error = refusal(tmp_path)
    text = words(error, error.language)
    assert all(name in text for name in ("面积阈值", "工艺路线.csv", "零件图号", "横向"))
    assert set(re.findall("[a-z]{3,}", text)) <= {"csv", *re.findall("[a-z]+", tmp_path.name)}


def test_dates_in_two_orders_are_refused(copy):
    copy.change("orders", "2020-06-22", "22/06/2020").change("orders", "2020-06-21", "06/21/2020")
    assert copy.fault() == ("release", 4, "other_date_order")


def test_bytes_of_no_known_encoding(copy):
    text = TEXTS["orders"].replace("W2", "加急订单")
    error = copy.put("orders", text.encode().replace(b"W3", b"W\xe9")).refused()
    assert said(error.message)["bad_bytes"] == {"encoding": "UTF-8", "row": 4}
    copy.put("orders", text.encode() + bytes(range(128, 256)) * 3).refused("unknown_encoding")


def test_a_table_given_twice(copy):
    assert said(copy.put("订单", TEXTS["orders"]).refused().message)["table_twice"] == {"other": "orders.csv"}


def test_a_faulty_columns_table(copy):
    faults = copy.put("columns", "table,header,column\nodrs,A,order\norders,B,prt\n").refused().faults
    assert [fault.place[1:] for fault in faults] == [("table", 2), ("column", 3)]


def test_a_faulty_override(copy):
    refusal(copy.path, "given_settings", "not_a_number", settings={"clearance_mm": "wide"})


def test_a_file_whose_name_is_close_to_a_tables_is_a_warning(copy):
    plant = copy.without("downtime").put("downtme", TEXTS["downtime"]).read()
    assert plant.downtime == () != CLEAN.downtime
    assert said(plant.warnings)["close_name"] == {"name": "downtime"}


def test_rows_that_a_stray_quotation_mark_swallows_are_a_warning(copy):
    copy.put("packages", 'package,autoclave,part,remark\nF1,13-1,SKIN,"big\nF1,13-1,RIB,\nF2,13-1,RIB,6"\n')
    assert "quote_swallows" in said(copy.read().warnings)

"""What is refused and what is warned of, each with its place and its mend."""

import pytest

from tests.io.sample import CLEAN, TEXTS, refusal


@pytest.mark.parametrize(
    ("table", "old", "new", "column", "problem", "mend"),
    [
        (
            "orders",
            "2020-06-19",
            "06/07/2020",
            "laid_up",
            'row 2: "06/07/2020 14:00" could be 2020-06-07 or',
            "date_order",
        ),
        ("orders", "2020-06-19", "20/06/19", "laid_up", "could be 2019-06-20 or 2020-06-19", "date_order"),
        ("orders", "2020-06-19", "2020-02-30", "laid_up", "is not a date", "2027-03-01 08:00"),
        ("orders", "14:00", "14:00+08:00", "laid_up", "has a time zone", "plant's own clock"),
        ("autoclaves", "13-1", "13-Jan", "autoclave", 'row 2: "13-Jan" is a date', "as Text"),
        ("packages", "13-1", "1月13日", "autoclave", "rows 2-3", "as Text"),
        ("routes", "13-2|13-1", "Jan-13", "autoclaves", "is a date", "as Text"),
        ("orders", "W2", "1.23457E+11", "order", "has lost digits", "as Text"),
        ("orders", "W2", "W1", "order", 'row 3: order "W1" is a duplicate of row 2', "Change one"),
        ("orders", "W2", "W3/2", "order", 'row 4: "W3/2" is also an order of row 3', "Rename"),
        ("routes", "SKIN,40", "SKIN,30", "step", "row 5", "Change one"),
        ("orders", "W2,SKIN", "W2,SKINN", "part", 'no part "SKINN"; the nearest is "SKIN"', "table routes"),
        ("routes", "T1|T2", "T1|T22", "tools", 'no tool "T22"; the nearest is "T2"', "table tools"),
        ("routes", "007|12", "7|12", "tools", '"007", so leading zeros may have been lost', "table tools"),
        ("availability", "13-2", "13-22", "name", 'no autoclave "13-22"; the nearest is "13-2"', "autoclaves"),
        ("manual_plan", "W3/1", "W3", "order", 'no order "W3"; the nearest is "W3/', "table orders"),
        ("settings", "changeover_h", "chageover_h", "setting", "nearest is changeover_h", "Use one of"),
        ("settings", "transfer_h", "changeover_h", "setting", "also set in row 4", "Keep one"),
        ("settings", "0.85", "85", "value", 'row 6: max_area_share: "85" is more than', "0.85 or 85%"),
        ("settings", "0.85", "0", "value", "too small", "above 0"),
        ("settings", "max_area_share,", "max_area_share (%),", "value", "a share or a percentage", "85%"),
        ("settings", "layer,8", "layer,0", "value", "too small", "1 or more"),
        ("settings", "cost,12", "cost,-1", "value", "negative", "0 or more"),
        ("settings", "2020-06-27", "2020-06-20", "value", "is empty", "after horizon_start"),
        ("tools", "1250", "-1250", "length_mm", 'row 2: "-1250" is negative', "above 0 mm"),
        ("tools", "1250", "1.25", "length_mm", "row 2: 1.25 mm looks like metres", "length (m)"),
        ("racks", "5600", "6", "length_mm", "row 2: 6 mm looks like metres", "length (m)"),
        ("racks", "450", "0.45", "height_mm", "looks like metres", "millimetres"),
        ("tools", "1250", "", "length_mm", "row 2: the cell is empty", "Fill it in"),
        ("tools", "1250", "NaN", "length_mm", "not a number", "plain number"),
        ("tools", "120.5", "inf", "weight_kg", "not a number", "plain number"),
        ("tools", "120.5", "1e999", "weight_kg", "past the limit", "at most"),
        ("tools", "800,2", "800,n/a", "vacuum_ports", "not a number", "plain number"),
        ("tools", "800,2", "800,#N/A", "vacuum_ports", "spreadsheet error", "formula"),
        ("tools", "800,2", "800,2.5", "vacuum_ports", "not a whole number", "whole number"),
        ("tools", "along", "sideways", "orientation", "not understood", "any, along, across"),
        ("routes", "6,P1", "6,", "program", "row 3: a cure has no program", "Name its"),
        ("routes", "T1|T2", "", "tools", "a cure has no tools", "T1|T2"),
        ("routes", "cure,6", "cure,0", "hours", "takes no time", "Give its hours"),
        ("routes", "cure,6", "Bake,6", "kind", "has a cure program", "layup, cure"),
        ("routes", "cure,6", "cuer,6", "kind", "has a cure program", "layup, cure"),
        ("routes", "RIB,10,", "RIB,1,layup,1\nRIB,2,demould,1\nRIB,10,", "kind", "row 7: part", "Add the cure"),
        ("orders", "1,5,,,", "1,5,20,T1,", "tool", "holds the order of row 2 too", "its own row and tool"),
        ("orders", "23:59,,,20", "23:59,2,,20", "tool", "holds 2 parts", "its own row and tool"),
        ("orders", "1,5", "1,-5", "weight", "negative", "0 or more"),
        ("packages", "13-1,RIB", "13-2,RIB", "autoclave", "another autoclave in row 2", "the same autoclave"),
        ("downtime", "16:00", "07:00", "end", "not after the start", "Put the end after"),
        ("shifts", "22:00,06:00", "22:00,", "end", "row 7", "both times"),
        ("shifts", "22:00", "25:00", "start", "not a time of day", "08:00"),
        ("shifts", "Sat", "Someday", "day", "not a day", "Mon-Fri"),
    ],
)
def test_a_faulty_cell(copy, table, old, new, column, problem, mend):
    message = copy.change(table, old, new).refused(f'{table}.csv, column "{column}"', problem)
    assert mend in message.partition("Mend: ")[2]
    assert message.count("Mend: ") == 1, "one fault must not raise others"


@pytest.mark.parametrize(
    ("table", "old", "new", "expected"),
    [
        ("tools", "width_mm", "breadth", "row 1: the column width_mm is missing"),
        ("tools", "length_mm", "Length (cubits)", 'the unit "cubits" is not known'),
        ("tools", "height_mm", "length_mm", 'both "length_mm" and "length_mm" mean length_mm'),
        ("tools", "1250", "1,250", "row 2: it has 9 cells under 8 headers"),
        ("tools", "T2", '"T2', "row 3 has a quotation mark"),
        ("tools", TEXTS["tools"], "", "it is empty"),
        ("tools", TEXTS["tools"], "a,b\n1,2\n", "no row names its columns"),
        ("tools", TEXTS["tools"], "<html><table></table></html>", "it is a web page"),
        ("tools", TEXTS["tools"], "tool;length;width;weight\nT1;900;900;1,250\n", "could be 1.25 or 1250"),
        ("settings", "horizon_end,2020-06-27 00:00\n", "", "the setting horizon_end is missing"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_file(copy, table, old, new, expected):
    copy.change(table, old, new).refused(f"{table}.csv", expected, "Mend: ")


def test_faults_come_together_grouped_and_with_excels_row_numbers(copy):
    copy.change("tools", "tool,", "Tools of June\n\ntool,").change("tools", ",3,a", ",x,a").change(
        "tools", "600,1,1", "600,1,x"
    )
    copy.change("orders", "W2,SKIN", '"W\n2",SKIN').change("orders", "W3,RIB", "W3,RIP").without("autoclaves")
    copy.refused(
        "has 5 problems",
        'tools.csv, column "thermocouples"\n  rows 4-6: "x" is not a number\n  Mend: ',
        'orders.csv, column "part"\n  row 4: there is no part "RIP"',
        "the table autoclaves (热压罐) is missing",
    )


def test_thousands_of_faults_make_a_short_message(copy):
    message = copy.put("orders", "order,part\n" + "".join(f"W{n},X{n}\n" for n in range(3000))).refused(
        "3,000 problems"
    )
    assert "likewise rows 10-3001" in message
    assert len(message) < 1000


def test_dates_in_two_orders_are_refused(copy):
    copy.change("orders", "2020-06-22", "22/06/2020").change("orders", "2020-06-21", "06/21/2020")
    copy.refused('row 4: "06/21/2020 00:00" does not have day and month in the order')


def test_bytes_of_no_known_encoding(copy):
    text = TEXTS["orders"].replace("W2", "加急订单")
    copy.put("orders", text.encode().replace(b"W3", b"W\xe9")).refused("UTF-8, but row 4", "CSV UTF-8")
    copy.put("orders", text.encode() + bytes(range(128, 256)) * 3).refused("its encoding is none of")


def test_a_table_given_twice(copy):
    copy.put("订单", TEXTS["orders"]).refused("the table orders is also in orders.csv")


def test_a_faulty_columns_table(copy):
    copy.put("columns", "table,header,column\nodrs,A,order\norders,B,prt\n")
    copy.refused('row 2: there is no table "odrs"', 'row 3: the table orders has no column "prt"')


def test_a_faulty_override(copy):
    refusal(copy.path, "the settings given for this run", "clearance_mm", settings={"clearance_mm": "wide"})


@pytest.mark.parametrize(
    ("table", "old", "new", "expected"),
    [
        ("tools", "vacuum_ports", "vacum_ports", '"vacum_ports" is ignored, though its name is close to vacuum_ports'),
        ("tools", "thermocouples", "热电偶个数", "close to thermocouples"),
        ("autoclaves", "height_mm", "Free height (mm)", "close to height_mm"),
        ("orders", "weight", "Weight (kg)", "close to weight"),
        ("routes", "max_out_time_h", "max_out_time_h,单位", 'the units in the column "单位" are ignored'),
        ("tools", "900,700", "2,700", "row 5: 2 mm looks like metres"),
        ("orders", "20,T1", "20,", "row 2: the order is under way on a tool that is not named"),
        ("orders", "20,T1", "20,007", "not listed for the cure"),
        ("orders", "2020-06-19 14:00", "", "its out-time cannot be checked"),
        ("orders", "2020-06-19", "2020-06-21", "after the horizon's start"),
        ("orders", "1,5,,,", "1,5,,T2,", "row 3: the tool is ignored"),
        ("orders", "1,5,,,", "1,5,,,2020-06-19", "no layup has been done"),
        ("orders", "20,T1", "15,T1", "has no step 15, so it goes on at step 20"),
        ("orders", "1,5,,,", "0,5,,,", "a quantity of 0 gives no order"),
        ("routes", "RIB,30,", "RIB,25,cure,1,P2,T1\nRIB,30,", "share no tool"),
        ("routes", "RIB,10,layup", "RIB,10,layp", "is taken as other, though it is close to layup"),
        ("routes", "1.5,,,,", "1.5,,,,48", "out-time limit is ignored"),
        ("routes", "1.5", "1,5", "row 6: it has 9 cells under 8 headers"),
        ("routes", "RIB,20,cure,5,P1,007|12,,\nRIB,30,demould", "RIB,30,other", "has no cure"),
        ("packages", "SKIN,T2", "SKIN,007", 'does not list tool "007"'),
        ("availability", "06-26 00:00", "06-26", "ends the period as that day begins"),
        ("downtime", TEXTS["downtime"], "", "it is empty"),
        ("shifts", TEXTS["shifts"], "day,start,end\n2020-06-25,,\n", "no weekday has a shift"),
    ],
    ids=lambda value: value[:20],
)
def test_a_warning(copy, table, old, new, expected):
    (warning,) = copy.change(table, old, new).read().warnings
    assert expected in warning


def test_a_file_whose_name_is_close_to_a_tables_is_a_warning(copy):
    plant = copy.without("downtime").put("downtme", TEXTS["downtime"]).read()
    assert plant.downtime == () != CLEAN.downtime
    assert plant.warnings[0].startswith("downtme.csv: it is ignored, though its name is close to downtime")


def test_rows_that_a_stray_quotation_mark_swallows_are_a_warning(copy):
    copy.put("packages", 'package,autoclave,part,remark\nF1,13-1,SKIN,"big\nF1,13-1,RIB,\nF2,13-1,RIB,6"\n')
    assert "row 2: a quotation mark seems to take the following rows" in copy.read().warnings[0]

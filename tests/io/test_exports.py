"""What ERP systems and spreadsheets make of a table: it is read rightly, warned of, or refused."""

from datetime import datetime

import pytest

from autoclave_core.io.plant.reader import read_plant
from autoclave_core.resources import EXAMPLES
from tests.io.sample import ORDERS, SMALL, said


def table(name, old="", new=""):
    assert old in SMALL[name]
    return name, SMALL[name].replace(old, new)


def column(name, header, *cells):
    """The table with one more column; a single cell stands for all."""
    lines = SMALL[name].splitlines()
    added = [header, *(cells * len(lines))]
    return name, "".join(f"{line},{cell}\n" for line, cell in zip(lines, added, strict=False))


def dates(*cells):
    return "orders", "order,part,due,quantity\nJ1,SPAR,{},2\nJ2,SPAR,{},1\nJ3,FIN,{},4\n".format(*cells)


def hours(*cells, header="hours"):
    rows = [line.split(",") for line in SMALL["routes"].splitlines()]
    return "routes", "".join(",".join([*r[:3], h, *r[4:]]) + "\n" for r, h in zip(rows, [header, *cells], strict=True))


TOOLS_IN_CM = "M1,127,76.2\nM2,254,50.8\nM3,101.6,25.4\n"
SAME = {
    "subtotals": table(
        "orders", "J3,FIN,2031-05-20,4", ",SPAR Total,,3\nJ3,FIN,2031-05-20,4\n,FIN Total,,4\n,Total,,7"
    ),
    "Chinese subtotals": table("orders", "J3,", "小计,SPAR,,3\n,SPAR 汇总,,3\nJ3,"),
    "a subtotal with no label": table("orders", "J3,", ",,,3\nJ3,"),
    "group rows": table("orders", "J3,", "In Progress (1),,,4\nJ3,"),
    "a count": table("orders", ",4\n", ",4\n\n3 rows selected.\n共 3 条\n*** End of report ***\n"),
    "a total that counts the rows": table("orders", ",4\n", ",4\nTotal,3,--,7\n"),
    "a unit in a Chinese title": ("tools", "工装台账（单位：厘米）\n工装编号,长度,宽度\n" + TOOLS_IN_CM),
    "a signature": table("orders", ",4\n", ",4\nPrinted by: planning,Page 1 of 1\n"),
    "pages": (
        "orders",
        "Open orders,Page 1\n" + table("orders", "J3", "Open orders,Page 2\nOrder ,Part,Due,Qty\nJ3")[1],
    ),
    "a second export": table("orders", "J3,FIN,2031-05-20,4", "qty,part,order,due\n4,FIN,J3,2031-05-20"),
    "a header in two rows": table("orders", "order,part,due,quantity", "Order,Part,Plan,\nNo.,No.,Due date,Qty"),
    "a header in each language": table("orders", "order,", "订单号,零件图号,交货期,数量\norder,"),
    "two languages in a cell": table(
        "tools", "tool,length_mm,width_mm", '工装 Tool,"长度(mm)\nLength (mm)",Width/宽度'
    ),
    "lines in quotation marks": ("orders", "".join(f'"{line}"\n' for line in SMALL["orders"].splitlines())),
    "text formulas": ("orders", "\n".join(",".join(f'="{cell}"' for cell in row) for row in ORDERS)),
    "apostrophes": ("orders", "\n".join(",".join(f"'{cell}" for cell in row) for row in ORDERS)),
    "a scanner's characters": table("orders", "J1,SPAR", "\x02J\x1d1,SPAR\x1d"),
    "counts with units": table("orders", ",2\n", ",2 EA\n"),
    "labelled steps": table("routes", ",10,", ",OP10,"),
    "a part above its steps": table("routes", "FIN,10,layup,3,,\nFIN", "FIN\n,10,layup,3,,\n"),
    "a row for each tool": table("routes", "M1|M2", "M1\nSPAR,20,cure,4,C1,M2"),
    "a list that goes on below": table("routes", "M1|M2", "M1\n,,,,,M2"),
    "a column for each tool": ("routes", SMALL["routes"].replace("tools", "Tool 1,Tool 2").replace("|", ",")),
    "tools with slashes": table("routes", "M1|M2", "M1 / M2"),
    "tools with or": table("routes", "M1|M2", "M1或M2"),
    "hours and minutes": hours("1h30", "4 hours", "30m", "2 h 60 min", "PT4H"),
    "hours in Chinese": hours("1个半小时", "4小时", "半小时", "3小时0分", "240分钟"),
    "a column of units": hours("90,MIN", "4,H", "1800,s", "3,HR", "4,小时", header="time,UoM"),
    "a unit in the title": ("tools", "Moulds (all sizes in cm)\ntool,length,width\n" + TOOLS_IN_CM),
    "a unit in a footnote": ("tools", f"tool,length,width\n{TOOLS_IN_CM}注：单位为厘米\n"),
    "a unit above a group": ("tools", ",尺寸/cm,\ntool,length,width\n" + TOOLS_IN_CM),
    "one unit for two columns": ("tools", "tool,length,width,单位\n" + TOOLS_IN_CM.replace("\n", ",cm\n")),
    "sizes in one cell": ("tools", "tool,规格\nM1,1270x762\nM2,254 × 50.8 cm\nM3,40in*10in\n"),
    "feet and inches": ("tools", "tool\tlength\twidth\nM1\t4' 2\"\t30\"\nM2\t100″\t1ft 8in\nM3\t40 in\t10''\n"),
    "thousands in millimetres": ("tools", "tool;length;width\nM1;1.270;762\nM2;2.540;508\nM3;1.016;254\n"),
    "three decimals in millimetres": (
        "tools",
        "tool\tlength\twidth\nM1\t1270,000\t762,000\nM2\t2540\t508\nM3\t1016\t254\n",
    ),
    "dates with weekdays": dates("Fri 9 May 2031", '"Monday, May 12th, 2031"', "2031年5月20日 星期二"),
    "compact dates": dates("20310509", "203105122359", "20310520T235900"),
    "a year of two digits": dates("31.05.09", "31.05.12", "31.05.20"),
    "a time beside the date": table(
        "orders",
        "due,quantity\nJ1,SPAR,2031-05-09,2\nJ2,SPAR,2031-05-12,1\nJ3,FIN,2031-05-20",
        "Due date,Time,quantity\nJ1,SPAR,2031-05-09,23:59,2\nJ2,SPAR,2031-05-12,,1\nJ3,FIN,2031-05-20,235900",
    ),
    "open orders": column("orders", "Status", "Released", "CRTD MANC", "生产中"),
    "the rows' own numbers": column("tools", "No", "1", "2", "3"),
    "a unit of counts": column("orders", "Unit", "PC"),
    "a date of creation": column("orders", "Created", "2031-04-01"),
}


@pytest.mark.parametrize("form", SAME)
def test_an_ordinary_form_reads_as_the_clean_table(small, form):
    clean, plant = small.read(), small.put(*SAME[form]).read()
    assert (plant, plant.warnings) == (clean, ())


@pytest.mark.parametrize(
    ("given", "code"),
    [
        (table("orders", "order,", "J0,FIN,2031-05-08,1\norder,"), "data_above"),
        (table("orders", "J3,", "Urgent ones\nJ3,"), "row_ignored"),
        (table("orders", "J3,", "Cancelled (1),,,4\nJ3,"), "row_ignored"),
        (table("orders", "due", "Promised"), "looks_like"),
        (table("orders", "quantity", "Los"), "numbers_ignored"),
        (column("orders", "Earliest", "2031-05-07"), "looks_like"),
        (column("orders", "Class", "High", "Low"), "looks_like"),
        (column("orders", "Rejected pcs", "0"), "numbers_ignored"),
        (column("orders", "Stage", "Open", "Cancelled"), "looks_like_status"),
        (column("orders", "Deleted", "", "X"), "looks_like_status"),
        (column("orders", "Status", "Released", "On hold"), "unknown_status"),
        (column("orders", "Status", "Not completed"), "unknown_status"),
        (column("orders", "Unit", "KG"), "units_ignored"),
        (column("orders", "Weight,UoM", "3.5,kg"), "weight_is_mass"),
        (column("tools", "Z (cm)", "40"), "looks_like"),
        (column("tools", "Qty", "2"), "counted_copies"),
        (column("routes", "Resource", "", "K1", "", "", "K2"), "looks_like"),
        (column("routes", "Unit", "quarters"), "units_ignored"),
        (("tools", "Unit: cm\n" + SMALL["tools"]), "unit_overruled"),
        (("repairs", "kind,name,start,end\ntool,M1,2031-05-06,2031-05-07\n"), "sheet_alike"),
        (dates(*["2031-05-09 00:00:00"] * 3), "all_midnight"),
        (dates("2031-05-09", "2031-05-12", "2013-05-20"), "doubt_far_due"),
        (("tools", "Moulds - CM\n" + SMALL["tools"].replace("_mm", "")), "unit_overruled"),
        (hours("150", "4", "1", "3", "4"), "doubt_long_work"),
        (("orders", "order,part\n"), "doubt_no_orders"),
        (hours("90", "240", "30", "80", "240"), "doubt_long_cure"),
        (hours("0.0625", "0.16667", "0.02", "0.125", "0.16667"), "doubt_short_cures"),
        (table("routes", "SPAR,10,layup", "SPAR,10,Drape"), "doubt_no_layup"),
        (table("routes", "C1,M3", "c1,M3"), "doubt_case"),
        (("changeovers", "from,to,hours\nc1,C1,2\n"), "doubt_program"),
        (column("routes", "max_out_time_h", "2"), "doubt_out_time"),
        (("tools", "tool,length,width\nM1,127,76\nM2,254,51\nM3,102,25\n"), "doubt_tiny_tools"),
        (("autoclaves", "autoclave,length,width\nK1,500,200\n"), "doubt_tiny_beds"),
    ],
)
def test_what_may_be_lost_or_misread_draws_its_warning_and_no_other(small, given, code):
    assert {code in said(warning) for warning in small.put(*given).read().warnings} == {True}


@pytest.mark.parametrize(
    ("given", "code"),
    [
        (table("orders", ",2\n", ',"2,000"\n'), "either_number"),
        (("orders", "order;part;quantity\nJ1;FIN;2.000\n"), "either_number"),
        (hours('"1,500"', "4", "1", "3", "4"), "either_number"),
        (dates("03/05/2031", "04/05/2031", ""), "either_date"),
        (dates("48010", "", "20/05/2031"), "half_converted"),
        (table("routes", "C1,M3", "NULL,M3"), "no_program"),
        (table("routes", "C1,M3", "#WERT!,M3"), "sheet_error"),
        (table("orders", "J2", "NULL"), "null_name"),
        (table("orders", "J2,SPAR,2031-05-12,1", "J2"), "empty_cell"),
        (hours("90,MIN", "4,shifts", "1,h", "3,h", "4,h", header="time,unit"), "unknown_unit"),
        (("tools", "Unit: cm / mm\ntool,length,width\n" + TOOLS_IN_CM), "two_units"),
        (("tools", SMALL["tools"] + "tool,length (cm),width (cm)\nM4,100,50\n"), "empty_cell"),
        (table("routes", "tools\n", "tools,autoclaves\nA,1,cure,4,C1,M1,K1\nA,1,cure,4,C1,M2,K2\n"), "duplicate"),
    ],
)
def test_nothing_is_guessed_between_two_readings(small, given, code):
    small.put(*given).refused(code)


@pytest.mark.parametrize("example", sorted(path.parent.name for path in EXAMPLES.glob("*/settings.csv")))
def test_no_example_draws_a_warning(example):
    assert read_plant(EXAMPLES / example).warnings == ()


def test_tools_that_are_all_one_square_are_stand_ins(small):
    assert small.put("tools", "tool,length,width\nM1,100,100\nM2,100,100\nM3,100,100\n").read().warnings == ()


def test_a_stated_date_order_wins_even_for_dotted_dates(small):
    small.put(*dates("05.09.2031", "", ""))
    assert small.read().orders["J1/1"].due.month == 9
    assert read_plant(small.path, {"date_order": "mdy"}).orders["J1/1"].due.month == 5


@pytest.mark.parametrize(
    "text", ["0000-00-00", "00000000", "1900-01-01 00:00", "1/1/1753", "1970-01-01", "31.12.9999", "TBD"]
)
def test_a_placeholder_is_no_date(small, text):
    plant = small.put(*dates("2031-05-09", text, "2031-05-20")).read()
    assert (plant.orders["J2"].due, plant.warnings) == (None, ())


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (("Low", "High", "Medium"), [3, 1, 2]),
        (("普通", "高", "紧急"), [3, 2, 1]),
        (("P2", "1 - Rush", "4级"), [2, 1, 4]),
    ],
)
def test_priorities_in_words(small, cells, numbers):
    rows = "".join(f"{name},FIN,{cell}\n" for name, cell in zip("ABC", cells, strict=True))
    assert [
        order.priority for order in small.put("orders", f"order,part,priority\n{rows}").read().orders.values()
    ] == numbers


def test_closed_orders_and_completed_parts_are_left_out_and_counted(small):
    rows = "J1,SPAR,5,2,Open\nJ2,GONE,1,0,已关闭\nJ3,FIN,1,0,REL TECO\nJ4,FIN,2,2,Open\n"
    small.put("manual_plan", "load,autoclave,start,order\nL,K1,2031-05-06 08:00,J3\nL,K1,2031-05-06 08:00,J4/2\n")
    plant = small.put("orders", f"order,part,qty,Qty completed,Status\n{rows}").read()
    assert (list(plant.orders), plant.manual_plan) == (["J1/1", "J1/2", "J1/3"], ())
    assert [said(plant.warnings)[code]["count"] for code in ("closed_rows", "completed")] == [2, 4]


def test_a_scrapped_tool_is_left_out_or_down_for_good(small):
    plant = small.put(*column("tools", "状态", "报废", "在用", "Scrapped")).read()
    assert (list(plant.tools), plant.routes["SPAR"][1].tools) == (["M2", "M3"], ("M2",))
    (down,) = plant.downtime
    assert (down.name, down.start, down.end.year) == ("M3", plant.settings.horizon_start, 2200)


def test_a_shift_in_one_cell(small):
    (shift,) = small.put("shifts", "星期,时段\n周一,7:30~16:00\n").read().shifts
    assert (shift.start, shift.end) == (450, 960)


def test_a_rare_code_page(small):
    name, text = column("orders", "remark", "Срочный заказ для цеха", "Обычный заказ")
    clean, plant = small.read(), small.put(name, text, "cp1251").read()
    assert (plant, said(plant.warnings)["encoding_guessed"]["encoding"]) == (clean, "cp1251")


def test_the_columns_table_settles_words_and_forms(small):
    small.put(
        "orders", "order;part;due;Menge;Lage;Termin\nJ1;FIN;06/05/2031 00:00;2,000;A;2031-01-01\nJ2;FIN;;1,000;Z;\n"
    )
    choices = (
        "due,due,date\norders,Menge,quantity,comma\norders,Lage,status,,Z,closed\n,Lage,status,,A,open\n,Termin,ignore"
    )
    small.put("columns", f"table,header,column,form,word,meaning\norders,{choices}\n")
    plant = read_plant(small.path, {"date_order": "dmy"})
    assert {name: order.due for name, order in plant.orders.items()} == dict.fromkeys(
        ("J1/1", "J1/2"), datetime(2031, 5, 6, 23, 59)
    )
    assert ["closed_rows" in said(warning) for warning in plant.warnings] == [True]

"""Orders and routes as ERP systems list them: several lines, codes with descriptions, lists of statuses."""

from datetime import datetime

import pytest

from tests.io.sample import SMALL, said, told


def parts(plant):
    return {name: order.part for name, order in plant.orders.items()}


@pytest.mark.parametrize(
    "orders",
    [
        "order,Line,part\nA,1,SPAR\nA,2,FIN\nB,1,FIN\n",
        "order,Line,part\nA,1,SPAR\nA,2,FIN\nB,1,FIN\n,2,\nTotal,4,\n",
        "序号,生产订单号,行号,存货编码\n1,A,1,SPAR\n2,A,2,FIN\n3,B,1,FIN\n",
        "单据编号,序号,物料编码\nA,1,SPAR\n,2,FIN\nB,1,FIN\n",
    ],
)
def test_each_line_is_an_order(small, orders):
    plant = small.put("orders", orders).read()
    assert parts(plant) == {"A-1": "SPAR", "A-2": "FIN", "B-1": "FIN"}
    assert told(plant)


def test_further_lines_have_their_first_lines_status_and_date(small):
    rows = "A,已审核,2031-05-09,SPAR,2\n,,,FIN,1\nB,作废,2031-05-12,SPAR,1\n,,,FIN,1\n"
    plant = small.put("orders", f"单据编号,单据状态,计划完工时间,物料编码,数量\n{rows}").read()
    assert list(plant.orders) == ["A-SPAR/1", "A-SPAR/2", "A-FIN"]
    assert plant.orders["A-FIN"].due == datetime(2031, 5, 9, 23, 59)


def test_a_line_may_be_closed_alone_and_a_part_listed_twice(small):
    rows = "A,已审核,SPAR,1,结案\n,,SPAR,1,下达\n,,FIN,1,开工\n"
    plant = small.put("orders", f"单据编号,单据状态,物料编码,数量,业务状态\n{rows}").read()
    assert parts(plant) == {"A-SPAR-2": "SPAR", "A-FIN": "FIN"}
    assert told(plant, "closed_rows")


def test_a_merged_number_has_several_lines(small):
    rows = [["order", "part"], ["A", "SPAR"], ["", "FIN"]]
    plant = small.as_workbook("orders", rows, lambda sheet: sheet.merge_cells("A2:A3")).read()
    assert parts(plant) == {"A-SPAR": "SPAR", "A-FIN": "FIN"}


def test_single_lines_keep_their_names_unless_the_line_is_mapped(small):
    plant = small.put("orders", "order,Line,part\nA,2,SPAR\nB,1,FIN\n").read()
    assert list(plant.orders) == ["A", "B"]
    assert told(plant, "lines_unused")
    assert list(small.put("columns", "table,header,column\norders,Line,line\n").read().orders) == ["A-2", "B-1"]


@pytest.mark.parametrize(
    ("orders", "fault"),
    [
        ("order,part\nA,SPAR\nA,FIN\n", ("order", 3, "duplicate")),
        ("单据编号,part\nA,FIN\nA,FIN\n", ("单据编号", 3, "duplicate")),
        ("order,line,part\nA,1,SPAR\nA,1,FIN\n", ("order", 3, "duplicate")),
        ("line,order,part\n1,A,SPAR\n2,A,FIN\n3,B,FIN\n", ("order", 3, "duplicate")),
        ("order,line,part\nA,1,SPAR\nA,2,FIN\n,1,FIN\n", ("order", 4, "empty_cell")),
    ],
)
def test_a_slip_is_not_taken_for_a_line(small, orders, fault):
    assert small.put("orders", orders).fault() == fault


def test_an_erps_header_gives_way_to_ours(small):
    plant = small.put("orders", "单据编号,订单号,物料编码,零件图号\nD1,A,X9,FIN\n").read()
    assert parts(plant) == {"A": "FIN"}


@pytest.mark.parametrize(
    ("status", "planned", "warning"),
    [
        ("REL  PRT  CNF  PRC", False, "closed_rows"),
        ("已审核 已关闭", False, "closed_rows"),
        ("Not completed", True, "unknown_status"),
        ("REL/TECO", False, "closed_rows"),
        ("REL  PCNF PRC  GMPS", True, None),
        ("REL  LKD", True, "unknown_status"),
        ("Released on hold", True, "unknown_status"),
    ],
)
def test_a_status_of_several_words(small, status, planned, warning):
    plant = small.put("orders", f"order,part,status\nA,FIN,{status}\nB,FIN,REL\n").read()
    assert ("A" in plant.orders) == planned
    assert told(plant, warning)


@pytest.mark.parametrize(
    ("orders", "warning"),
    [
        ("order,part\nA,[SPAR] Front spar\nB,FIN\n", None),
        ("order,part\nA,SPAR - Front spar\nB,Tail fin (FIN)\n", "words_taken"),
        ('order,part\n"""A""",SPAR\n"""B""",FIN\n', None),
        ("Labels:,order,part,qty\nType:,Data,Link,Float\nInfo:,,Valid item,\n,A,SPAR,1\n,B,FIN,1\n", None),
        ("订单号,零件图号,数量\n必填,必填,选填\nA,SPAR,1\nB,FIN,1\n", None),
    ],
)
def test_names_with_more_around_them(small, orders, warning):
    plant = small.put("orders", orders).read()
    assert parts(plant) == {"A": "SPAR", "B": "FIN"}
    assert told(plant, warning)


def test_one_part_with_a_suffix_is_another_part(small):
    assert small.put("orders", "order,part\nA,SPAR\nB,FIN (LH)\n").fault() == ("part", 3, "unknown_nearest")


@pytest.mark.parametrize(
    ("orders", "warning"),
    [
        ("order,part,Due (UTC)\nA,FIN,2031-05-09 09:00\n", "zone_stated"),
        ("order,part,Due (CET)\nA,FIN,2031-05-09 09:00\n", "zone_stated"),
        ("All times in GMT\norder,part,due\nA,FIN,2031-05-09 09:00\n", "zone_stated"),
        ("order,part,due,Time zone\nA,FIN,2031-05-09 09:00,Asia/Tokyo\n", "zone_stated"),
        ("order,part,due,Created (UTC)\nA,FIN,2031-05-09 09:00,2031-05-01 09:00\n", None),
        ("Printed 2031-05-04 10:00 UTC\norder,part,due\nA,FIN,2031-05-09 09:00\n", None),
    ],
)
def test_a_zone_outside_the_cells(small, orders, warning):
    plant = small.put("orders", orders).read()
    assert plant.orders["A"].due == datetime(2031, 5, 9, 9)
    assert told(plant, warning)


@pytest.mark.parametrize(
    "due", ["2031. 05. 09. 14:00", "2031. 5. 9. 오후 2:00", "2031년 5월 9일 (금) 14:00", "09.05.2031. 14:00"]
)
def test_dates_with_a_closing_dot_or_korean_words(small, due):
    assert small.put("orders", f"order,part,due\nA,FIN,{due}\n").read().orders["A"].due == datetime(2031, 5, 9, 14)


@pytest.mark.parametrize("hours", ["1 d 02:30:00", '"1 day, 2:30:00"', "1.02:30:00", "1天02:30", "P1DT2H30M"])
def test_a_duration_with_days(small, hours):
    assert small.change("routes", "layup,3", f"layup,{hours}").read().routes["FIN"][0].hours == 26.5


@pytest.mark.parametrize("name", ["Autoclave", "热压罐成型", "Autoclave cycle"])
def test_a_step_named_after_the_autoclave_is_the_cure(small, name):
    plain = small.read()
    assert small.change("routes", "cure", name).read() == plain


def test_two_such_steps_of_one_program_are_not_both_cures(small):
    small.put("routes", SMALL["routes"].replace("FIN,20,cure", "FIN,15,Autoclave loading,1,C1,M3\nFIN,20,Autoclave"))
    small.refused("unknown_cure")


def test_too_many_tools_are_refused_before_any_name_is_looked_up(small):
    rows = "".join(f"T{number},900,700,10000\n" for number in range(51))
    error = small.put("tools", f"tool,length_mm,width_mm,quantity\n{rows}").refused("too_many_copies")
    assert "unknown" not in said(error.message)
    assert len(error.faults) == 1

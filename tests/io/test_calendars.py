"""Shifts, stops and changeovers: each row has its plain meaning, or draws a warning."""

from datetime import date, datetime

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.model.worktime import shifts_on
from tests.io.sample import told

MONDAY, FRIDAY, SATURDAY, SUNDAY = (date(2031, 5, day) for day in (5, 9, 10, 11))
CREWED_ROUTES = (
    "part,step,kind,hours,program,tools,crew\nSPAR,10,layup,1,,,hands\nSPAR,20,cure,4,C1,M1,\n"
    "SPAR,30,demould,1,,,strip\nFIN,10,layup,3,,,hands\nFIN,20,cure,4,C2,M3,\n"
)
CREWED_WEEK = "day,start,end,crew,people,kind\nMon-Fri,08:00,17:00,hands,4,\nMon-Fri,06:00,14:00,strip,2,\n"
THREE_PROGRAMS = "part,step,kind,hours,program,tools\nSPAR,1,cure,4,EP1,M1\nFIN,1,cure,4,EP2,M3\nRIB,1,cure,4,BMI,M2\n"


def hours(plant, day, crew=""):
    return [(s.start / 60, s.end / 60) for s in shifts_on(plant, crew, day) if s.start is not None]


@pytest.mark.parametrize(
    ("rows", "day", "worked", "warning"),
    [
        ("Mon-Fri,08:00,17:30,\nFri,08:00,11:00,", FRIDAY, [(8, 11)], None),
        ("Fri,08:00,11:00,\nMon-Fri,08:00,17:30,", MONDAY, [(8, 17.5)], None),
        ("Mon-Sat,08:00,17:00,\nSat,,,", SATURDAY, [], None),
        ("Mon-Fri,06:00,14:00,\nFri,14:00,22:00,", FRIDAY, [(6, 14), (14, 22)], None),
        ("Mon-Fri,8,12,\nMon-Fri,13,17,\nFri,8,11,", FRIDAY, [(13, 17), (8, 11)], "shift_replaces"),
        ("Mon-Fri,8,17,\nFri,7,13,", FRIDAY, [(8, 17), (7, 13)], "shift_adds"),
        ("Mon-Fri,8,17,\nMon-Fri,12,13,", FRIDAY, [(8, 17), (12, 13)], "shift_within"),
        ("Fri,8,17,\nFri,,,", FRIDAY, [(8, 17)], "day_off_worked"),
        ("Mon-Fri,8,17,\nMon-Fri,12,13,Lunch", MONDAY, [(8, 12), (13, 17)], None),
        ("Mon-Fri,8,12,上午\nMon-Fri,12,13,午休\nMon-Fri,13,17,下午", MONDAY, [(8, 12), (13, 17)], None),
        ("Mon-Fri,8,17,\n2031-05-09,15,17,break", FRIDAY, [(8, 15)], None),
        ("Mon-Fri,8,17,\n2031-05-09,8,17,break", FRIDAY, [], None),
        ("Mon-Fri,20,6,\nMon-Fri,22,23,break", MONDAY, [(20, 22), (23, 6)], None),
        ("Mon-Fri,22,6,\nMon-Fri,2,3,break", MONDAY, [(22, 6)], "break_past_midnight"),
        ("Mon-Fri,8,17,\nMon-Fri,12,13,break\n2031-05-10,,,调休上班", SATURDAY, [(8, 12), (13, 17)], "usual_hours"),
        ("Mon-Fri,8,17,\n2031-05-10,,,调休", SATURDAY, [], "unknown_shift_kind"),
        ("Mon-Sat,8,17,\nSat,8,17,Off", SATURDAY, [], "off_with_times"),
        ("Mon-Fri,6,22,\nSat,00:00,00:00,", SATURDAY, [(0, 0)], "zero_times"),
        ("Mon-Fri,6,22,\nSat,00:00,24:00,", SATURDAY, [(0, 0)], None),
        ("Mon,06:30,00:00,\nTue-Sat,00:00,00:00,", SATURDAY, [(0, 0)], None),
        ("Mon,8.0,12.5,\nMon,13.30,17.75,", MONDAY, [(8, 12.5), (13.5, 17.75)], None),
        ("Mon-Sun,8,17,\n2031-05-08 to 2031-05-12,,,\n2031-05-09,9,11,", FRIDAY, [(9, 11)], None),
    ],
)
def test_a_days_hours(small, rows, day, worked, warning):
    plant = small.put("shifts", f"day,start,end,type\n{rows}\n").read()
    assert hours(plant, day) == worked
    assert told(plant, warning)


@pytest.mark.parametrize(
    "days",
    [
        "2031-05-13 to 2031-05-15",
        "2031/5/13-2031/5/15",
        "13/05/2031 - 15/05/2031",
        "13.05.2031-15.05.2031",
        "2031年5月13日至2031年5月15日",
        "2031-05-13、2031-05-14～2031-05-15",
    ],
)
def test_a_range_of_dates_is_each_of_them(small, days):
    plant = small.put("shifts", f"day,start,end\nMon,08:00,17:00\n{days},,\n").read()
    assert [shift.day for shift in plant.shifts[1:]] == [date(2031, 5, day) for day in (13, 14, 15)]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("2031-05-15 to 2031-05-13,,,", ("day", 3, "bad_date_range")),
        ("2031-05-15 to 2931-05-13,,,", ("day", 3, "bad_date_range")),
        ("Tue,8.3,17,", ("start", 3, "not_a_time")),
        ("Tue,,,work", ("start", 3, "empty_cell")),
    ],
)
def test_a_shift_that_cannot_be_read(small, row, fault):
    assert small.put("shifts", f"day,start,end,kind\nMon,8,17,\n{row}\n").fault() == fault


def test_shifts_with_head_counts_still_add_up(small):
    plant = small.put("shifts", "day,start,end,people\nMon-Fri,8,17,4\nFri,8,11,2\n").read()
    assert [shift.people for shift in shifts_on(plant, "", FRIDAY)] == [4, 2]
    assert told(plant, "shift_adds")


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.integers(0, 22), st.integers(1, 6)), max_size=3))
def test_the_hours_worked_are_the_shift_less_its_breaks(small, breaks):
    spans = [(start, min(start + length, 23)) for start, length in breaks]
    rows = "".join(f"Mon,{start},{end},break\n" for start, end in spans)
    plant = small.put("shifts", f"day,start,end,kind\nMon-Tue,6,20,\n{rows}").read()
    worked = {hour for start, end in hours(plant, MONDAY) for hour in range(int(start), int(end))}
    assert worked == set(range(6, 20)).difference(*(range(*span) for span in spans))


@pytest.mark.parametrize(
    ("header", "first", "second", "warning"),
    [
        ("Rota", "A", "B", "tells_rows_apart"),
        ("Break (min)", "30", "30", "tells_rows_apart"),
        ("Valid from", "2031-06-01", "2031-06-01", "tells_rows_apart"),
        ("备注", "单周", "双周", "tells_rows_apart"),
        ("Pattern", "every other", "every other", "tells_rows_apart"),
        ("Shift name", "Early", "Late", None),
        ("Calendar", "Standard", "Standard", None),
    ],
)
def test_an_ignored_column_of_shifts(small, header, first, second, warning):
    text = f"day,start,end,{header}\nMon-Fri,06:00,14:00,{first}\nMon-Fri,14:00,22:00,{second}\n"
    assert told(small.put("shifts", text).read(), warning)


@pytest.mark.parametrize(
    ("rows", "hands", "strip"),
    [
        ("2031-05-11,08:00,12:00,,,", [(480, 720, 4)], [(480, 720, 2)]),
        ("2031-05-11,08:00,12:00,全部,1,", [(480, 720, 1)], [(480, 720, 1)]),
        ("2031-05-11,08:00,12:00,,,\n2031-05-11,,,strip,,", [(480, 720, 4)], [(None, None, None)]),
        ("2031-05-11,,,,,补班", [(480, 1020, 4)], [(360, 840, 2)]),
        ("Sun,08:00,12:00,hands|strip,3,\nSun,08:00,09:00,,,break", [(540, 720, 3)], [(540, 720, 3)]),
    ],
)
def test_a_row_for_several_crews(small, rows, hands, strip):
    plant = small.put("routes", CREWED_ROUTES).put("shifts", f"{CREWED_WEEK}{rows}\n").read()
    validate(plant)
    assert [(s.start, s.end, s.people) for s in shifts_on(plant, "hands", SUNDAY)] == hands
    assert [(s.start, s.end, s.people) for s in shifts_on(plant, "strip", SUNDAY)] == strip


def test_a_working_date_stays_with_the_unnamed_crew_if_there_is_one(small):
    small.put("routes", CREWED_ROUTES.replace("strip", ""))
    plant = small.put("shifts", CREWED_WEEK.replace("strip", "") + "2031-05-11,08:00,12:00,,,\n").read()
    assert (hours(plant, SUNDAY), hours(plant, SUNDAY, "hands")) == ([(8, 12)], [])
    assert told(plant, "unnamed_crew_only")


@pytest.mark.parametrize(
    ("shifts", "warning"),
    [
        (CREWED_WEEK + "Sat,08:00,12:00,hnds,2,\n", "crew_not_called"),
        (CREWED_WEEK + "Sat,08:00,12:00,,2,\n", "crew_not_called"),
        (CREWED_WEEK + "2031-05-12,,,hnds,,\n", "no_shifts"),
        (CREWED_WEEK + "Fri,,,,,\n", "day_off_worked"),
        ("day,start,end,crew\n", "crews_without_shifts"),
    ],
)
def test_shifts_that_reach_no_crew(small, shifts, warning):
    plant = small.put("routes", CREWED_ROUTES).put("shifts", shifts).read()
    assert told(plant, warning)


@pytest.mark.parametrize(
    ("rows", "gaps", "warning"),
    [
        ("*,BMI,9", {"EP1>BMI": 9, "EP2>BMI": 9}, None),
        ("EP1,BMI,2\n任意,BMI,9", {"EP1>BMI": 2, "EP2>BMI": 9}, None),
        ("BMI,EP*,3", {"BMI>EP1": 3, "BMI>EP2": 3}, None),
        ("EP1|EP2,EP2,1", {"EP1>EP2": 1, "EP2>EP2": 1}, None),
        ("BMI,EP1/EP2,1\nBMI,EP2,5", {"BMI>EP1": 1, "BMI>EP2": 5}, None),
        ("BMI,*,4\n*,EP1,6", {"BMI>EP1": 6, "BMI>EP2": 4, "EP2>EP1": 6}, None),
        ("EP 1,BMI,2", {"EP1>BMI": 2}, None),
        ("EP1、EP3,BMI,2", {"EP1>BMI": 2, "EP3>BMI": 2}, "unknown_nearest"),
    ],
)
def test_changeovers_for_several_programs(small, rows, gaps, warning):
    plant = small.put("routes", THREE_PROGRAMS).put("changeovers", f"from,to,hours\n{rows}\n").read()
    assert {f"{row.before}>{row.after}": row.hours for row in plant.changeovers} == gaps
    assert told(plant, warning)


def test_the_last_program_is_one_of_any_and_is_else_told_of(small):
    small.put("autoclaves", "autoclave,length_mm,width_mm,last_program\nK1,5000,2000,OLD\n")
    plant = small.put("changeovers", "from,to,hours,autoclave\n*,C1,9,*\n").read()
    assert [(row.before, row.after, row.autoclave) for row in plant.changeovers] == [("OLD", "C1", None)]
    assert told(small.put("changeovers", "from,to,hours\nC1,C1,1\n").read(), "last_program_unknown")


@pytest.mark.parametrize(
    ("header", "word", "days", "warning"),
    [
        ("status", "Cancelled", [7], "closed_rows"),
        ("状态", "已取消", [7], "closed_rows"),
        ("status", "Out of service", [6, 7], "unknown_status"),
        ("Outcome", "Cancelled", [6, 7], "looks_like_status"),
        ("Needed", "No", [6, 7], "looks_like_status"),
        ("Pattern", "Weekly", [6, 7], "tells_rows_apart"),
        ("Reason", "Door seal", [6, 7], None),
    ],
)
def test_a_stop_with_a_further_column(small, header, word, days, warning):
    rows = f"tool,M1,2031-05-06 08:00,2031-05-06 17:00,{word}\ntool,M1,2031-05-07 08:00,2031-05-07 17:00,\n"
    plant = small.put("downtime", f"kind,name,start,end,{header}\n{rows}").read()
    assert [period.start for period in plant.downtime] == [datetime(2031, 5, day, 8) for day in days]
    assert told(plant, warning)


def test_leave_that_was_refused_is_not_taken(small):
    small.put("shifts", "day,start,end,people\nMon-Fri,8,17,4\n")
    rows = "2031-05-06 08:00,2031-05-06 17:00,1,Refused\n2031-05-07 08:00,2031-05-07 17:00,2,Approved\n"
    plant = small.put("absences", f"start,end,people,status\n{rows}").read()
    assert [absence.people for absence in plant.absences] == [2]

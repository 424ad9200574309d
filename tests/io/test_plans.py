"""Plans as folders, tables and workbooks."""

import csv
import json
import re
import shutil
import tempfile
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from openpyxl.utils.escape import unescape

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Load, Placement, Plan, Progress, TimedStep
from autoclave_core.engine.model.plant import Shift
from autoclave_core.errors import InputError, InvalidPlanError, Violation
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plan.workbook import write_plan_workbook
from autoclave_core.io.schema.measures import measure_label
from autoclave_core.io.schema.plan import PLAN_TABLES
from autoclave_core.messages import Message, choose_language, words
from autoclave_core.planning import plan
from tests.io.sample import CLEAN, STORED
from tests.support.builders import at, job, plant_of
from tests.support.strategies import plants

AWKWARD = [
    "=1+1",
    "007",
    "12.0",
    "13-Jan",
    "蒙皮（左）",
    'a,"b";c|d',
    "Total",
    "</script>",
    "<r>&</r>",
    "#N/A",
    "two\rlines",
]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "plan", tmp_path / "计划")


def refusal_of(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    return caught.value.message


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8-sig")


def test_a_format_1_plan_still_opens():
    stored = read_plan(STORED / "plan", CLEAN)
    summary = json.loads((STORED / "plan" / "summary.json").read_text())
    assert check(CLEAN, stored) == []
    assert (stored.method, len(stored.placements), round(stored.cost, 3)) == ("paper", 4, summary["cost"])
    assert stored.decisions


@settings(max_examples=30)
@given(plants())
def test_a_plan_written_and_read_back_is_the_same(plant):
    made = plan(plant, "paper")
    with tempfile.TemporaryDirectory() as folder:
        made.write(folder)
        back = read_plan(folder, plant)
    assert (back, back.decisions) == (made, made.decisions)


def test_the_summary_keeps_how_the_plan_came_about_and_the_tables_do_not(tmp_path):
    origin = {
        "method": "optimise",
        "seconds": 1.25,
        "lower_bound": 0.5,
        "history": (Progress(0.1, 7, 1.0),),
        "notes": ("注意",),
        "frozen_until": at(3),
        "pinned": ("L1",),
    }
    made = plan(plant_of(job("A")), "paper")
    made.write(tmp_path / "first")
    replace(made, **origin).write(tmp_path / "second")
    back = read_plan(tmp_path / "second", made.plant)
    assert {name: getattr(back, name) for name in origin} == origin
    expected = {"format": 1, "loads": 1, "cures_planned": 1, "cures_unplanned": 0, "utilisation": 0.125, "cost": 1}
    assert (expected | {"late_orders": 0, "gap": 0.5}).items() <= json.loads(
        (tmp_path / "second/summary.json").read_text()
    ).items()
    for path in (tmp_path / "first").glob("*.csv"):
        assert path.read_bytes() == (tmp_path / "second" / path.name).read_bytes()


def test_names_stay_text_in_files_and_workbook(tmp_path):
    made = plan(
        plant_of(*(job(name, 500, 500) for name in AWKWARD), job("a;b;c;d;e;f;g", 9000), simulated=True), "paper"
    )
    made.write(tmp_path)
    assert read_plan(tmp_path, made.plant) == made
    with (tmp_path / "placements.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["order"] for row in csv.DictReader(file)} == set(AWKWARD)
    write_plan_workbook(made, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {(unescape(cell.value), cell.data_type) for cell in book["placements"]["B"][1:]} == {
        (name, "s") for name in AWKWARD
    }
    assert book["loads"]["D2"].value == made.loads[0].start
    assert book["summary"]["B2"].value == made.plant.label != made.plant.name


def test_a_plan_that_breaks_a_rule_is_not_written(tmp_path):
    made = plan(plant_of(job("A")), "paper")
    broken = replace(made, placements=(replace(made.placements[0], x_mm=3500),))
    with pytest.raises(InvalidPlanError, match="layout"):
        broken.write(tmp_path / "plan")
    with pytest.raises(InvalidPlanError, match="layout"):
        write_plan_workbook(broken, tmp_path / "plan.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_an_earlier_log_goes_but_a_users_files_stay(folder):
    (folder / "mine.csv").write_text("mine")
    without_log = replace(read_plan(folder, CLEAN), decisions=())
    without_log.write(folder)
    assert not (folder / "decisions.csv").exists()
    (folder / "decisions.csv").write_text("mine")
    without_log.write(folder)
    assert read_plan(folder, CLEAN) == without_log
    assert (folder / "mine.csv").read_text() == (folder / "decisions.csv").read_text() == "mine"


def test_a_plan_by_another_program_is_read_and_left_to_the_checker(folder):
    for name in ("summary.json", "decisions.csv", "unplanned.csv"):
        (folder / name).unlink()
    header = "rotated,load,order,step,tool,layer,x_mm,y_mm,remark\n"
    (folder / "placements.csv").write_text(header + "TRUE,L1,GONE,20,12.0,1,-0.5,12.125,x\n", encoding="utf-8-sig")
    (placement,) = read_plan(folder, CLEAN).placements
    assert (placement.order, placement.tool, placement.x_mm, placement.y_mm, placement.rotated) == (
        "GONE",
        "12",
        -0.5,
        12.125,
        True,
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("summary.json", '"format": 1', '"format": 2', "write.newer_format"),
        ("summary.json", "{", "[", "write.bad_summary"),
        ("loads.csv", "2020-", "soon-", "start"),
        ("placements.csv", "x_mm", "where", "x_mm"),
        ("placements.csv", "false", "maybe", "rotated"),
        ("steps.csv", "W1,20", "W1,twenty", "twenty"),
    ],
)
def test_a_malformed_plan(folder, name, old, new, expected):
    edit(folder / name, old, new)
    message = refusal_of(read_plan, folder, CLEAN)
    assert name in message
    assert message.code == expected if name == "summary.json" else expected in message


def test_a_missing_plan(folder):
    (folder / "steps.csv").unlink()
    assert "steps.csv" in refusal_of(read_plan, folder, CLEAN)
    assert refusal_of(read_plan, folder / "absent", CLEAN).code == "write.no_plan"


def test_tables():
    jobs = job("A", vacuum_ports=2, due=at(1)), job("B", vacuum_ports=1, thermocouples=4), job("C", 9000)
    made = plan(plant_of(*jobs), "paper")
    figures = made.table("loads").select("parts", "utilisation", "vacuum_ports", "thermocouples")
    assert figures.rows() == [(2, 0.25, 3, 4)]
    name = made.loads[0].name
    assert made.table("orders").select("order", "finish", "days_late", "loads", "status").rows() == [
        ("A", at(7), 0.25, name, "late"),
        ("B", at(7), 0, name, "on time"),
        ("C", None, 0, None, "unplanned"),
    ]
    empty = plan(plant_of(), "paper")
    for table in PLAN_TABLES:
        assert empty.table(table).schema == made.table(table).schema
    assert refusal_of(made.table, "laods").code == "common.no_choice"


@pytest.fixture
def shared():
    """Two parts on one 1 m2 tool, laid up by a crew of one on a Wednesday."""
    layup, cure, demould = job("A", tools=["T"]).route
    steps = (replace(layup, crew="C"), replace(cure, parts_per_tool=2), replace(demould, crew="C"))
    jobs = (job(name, steps=steps, part="P", vacuum_ports=3) for name in "AB")
    hours = {("A", 10): (48, 50), ("B", 10): (50, 52), ("A", 30): (56, 57), ("B", 30): (57, 58)}
    hours |= {(order, 20): (52, 56) for order in "AB"}
    return Plan(
        plant_of(*jobs, shifts=[Shift(2, 0, 20 * 60, "C", 1)]),
        (Load("L1", "AC", "P1", at(52), at(56)),),
        tuple(Placement("L1", order, 20, "T", 1, 0, 0, False) for order in "AB"),
        tuple(TimedStep(*step, at(start), at(end)) for step, (start, end) in hours.items()),
        (),
    )


def test_a_shared_tool_counts_once(shared):
    figures = shared.table("loads").select("parts", "tools", "vacuum_ports", "area_m2", "capacity_m2", "utilisation")
    assert figures.rows() == [(2, 1, 3, 1, 8, 0.125)]
    assert (
        shared.table("placements").select("part", "program", "area_m2", "week").rows() == [("P", "P1", 0.5, at(0))] * 2
    )


def test_the_crews_work_adds_up(shared):
    work, crews = shared.table("work"), shared.table("crews")
    assert dict(work.select("kind", "hours").group_by("kind").sum().rows()) == {"layup": 4, "demould": 2}
    assert (crews["hours"] * crews["demand"]).sum() == 6
    assert set(crews.select("crew", "strength").rows()) == {("C", 1)}


def test_spells_are_saved_and_do_not_outlive_their_plan(tmp_path):
    made = plan(plant_of(job("A")), "paper")
    replace(made, work=(TimedStep("A", 10, at(0), at(2)),)).write(tmp_path)
    assert read_plan(tmp_path, made.plant).work == (TimedStep("A", 10, at(0), at(2)),)
    replace(made, work=()).write(tmp_path)
    assert read_plan(tmp_path, made.plant).work == ()


def test_messages_come_back_with_their_codes(tmp_path):
    note = Message("common.simulated", name=[at(1), at(2) - at(1), Violation("tool", Message("common.noun_tool")), 1.5])
    made = replace(plan(plant_of(job("A"), job("B", 9000)), "paper"), notes=(note, "plain"))
    made.write(tmp_path)

    def chinese(each):
        return [
            words(text, "zh") for text in (*each.notes, *(row.detail for row in (*each.unplanned, *each.decisions)))
        ]

    assert chinese(read_plan(tmp_path, made.plant)) == chinese(made)
    (tmp_path / "messages.json").write_text('{"messages": [3, {"code": "gone.code", "values": {}}]}')
    assert read_plan(tmp_path, made.plant).notes == made.notes


def test_the_workbook_follows_the_language(tmp_path):
    made = plan(replace(plant_of(job("甲", due=at(1)), job("乙", 9000), language="zh"), name="一厂"), "paper")
    write_plan_workbook(made, tmp_path / "zh.xlsx")
    book = openpyxl.load_workbook(tmp_path / "zh.xlsx")
    columns = (column for sheet in book for column in sheet.iter_cols(values_only=True) if "代码" not in column[0])
    texts = [*book.sheetnames, *(str(cell) for column in columns for cell in column if cell is not None)]
    assert [text for text in texts if re.search("[a-z]{3}", text)] == []
    assert not any(words(measure_label("loads"), "zh") in next(sheet.values) for sheet in book)  # a count, not names
    choose_language("en")
    write_plan_workbook(made, tmp_path / "en.xlsx")
    assert next(openpyxl.load_workbook(tmp_path / "en.xlsx")["loads"].values) == tuple(made.table("loads").columns)

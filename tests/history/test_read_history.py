"""From records to a plant. The bed is 4 m by 2 m, each tool 1 m square, and hour 0 is a Monday's midnight."""

from datetime import timedelta

import polars as pl
import pytest

from autoclave_core import InputError, compare, plan, read_plant
from autoclave_core.history import read_history
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.manual_plans.waste import Waste, waste_of
from autoclave_core.simulate import simulate_plant, simulate_records
from tests.support.builders import START, at
from tests.support.command import run

LOG = ["load", "autoclave", "program", "start", "end", "order", "part", "tool", "outcome"]


def row(load, hour, order, part="A", tool="TA", *, hours=4, program="P", outcome=None, autoclave="AC"):
    return load, autoclave, program, at(hour), at(hour + hours), order, part, tool, outcome


def day(number):
    return START.date() + timedelta(days=number)


def records(*rows, orders=None, tools=None, **more):
    """Unless `orders` are given, the log's are released at the start, due on day 30 and finished on day 20."""
    log = pl.DataFrame(rows, LOG, orient="row", infer_schema_length=None)
    listed = log.select("order", "part").drop_nulls().unique("order", maintain_order=True)
    names = log["tool"].drop_nulls().unique(maintain_order=True)
    return {
        "autoclaves": pl.DataFrame(
            {"autoclave": ["AC", "AC2"], "length_mm": 4000, "width_mm": 2000, "load_cost": 100, "cost_per_hour": 10}
        ),
        "tools": pl.DataFrame(tools or {"tool": names}).with_columns(length_mm=1000, width_mm=1000),
        "orders": pl.DataFrame(orders)
        if orders
        else listed.with_columns(release=day(0), due=day(30), actual_finish=day(20), status=pl.lit("Closed")),
        "run_log": log,
        **{name: pl.DataFrame(table) for name, table in more.items()},
    }


def found(history):
    return {finding.topic: finding.value for finding in history.findings}


def cures(plant, part):
    return [step for step in plant.routes[part] if step.kind == "cure"]


def sound(source):
    """Return the history, once its manual plan is seen to keep the rules."""
    history = read_history(source)
    manual = complete_manual_plan(history.plant)
    assert manual.violations == manual.doubts == ()
    return history


def test_routes_and_the_horizon_come_from_the_log():
    history = sound(
        records(
            row("1", 32, "O1", hours=4),
            row("2", 56, "O2", tool="TA2", hours=5, autoclave="AC2"),
            row("3", 80, "O3", tool="TA2", hours=9, autoclave="AC2"),
        )
    )
    plant = history.plant
    (cure,) = cures(plant, "A")
    assert (cure.program, cure.hours, cure.tools, cure.autoclaves) == ("P", 5, ("TA2", "TA"), ("AC2", "AC"))
    assert plant.routes["A"][0].hours == 26  # the shortest wait from the morning of release to the cure
    assert (plant.settings.horizon_start, plant.settings.horizon_end) == (at(24), at(96))
    assert plant.settings.overrun == 0.8
    assert complete_manual_plan(plant).plan.measures.autoclave_hours == 18


def test_waste_is_counted_apart_and_the_real_cure_is_the_good_one():
    history = sound(
        records(
            row("1", 8, "O1", hours=1, outcome="ABORT vac leak"),
            row("1", 8, "O2", "B", "TB", hours=1),
            row("2", 32, "O1", outcome="SCRAP porosity"),
            row("3", 56, "O1"),
            row("3", 56, "O2", "B", "TB", outcome="scrap"),
            row("4", 80, "O2", "B", "TB"),
            row("5", 104, None, None, None, hours=2),
        )
    )
    assert [(entry.load, entry.order) for entry in history.plant.manual_plan] == [("3", "O1"), ("4", "O2")]
    assert waste_of(history.plant) == Waste(aborted_runs=1, fruitless_runs=2, scrapped_parts=2, hours=7, cost=370)
    assert found(history)["runs"] == {"runs": 5, "hours": 15}


def test_a_run_far_too_short_was_aborted_though_the_log_does_not_say_so():
    history = sound(records(row("1", 8, "O1", hours=1), row("2", 32, "O1"), row("3", 56, "O2")))
    assert (found(history)["short_runs"], waste_of(history.plant).aborted_runs) == (["1"], 1)


def test_real_finish_dates_make_orders_late_in_every_plan():
    orders = {"order": ["O1", "O2"], "part": ["A", "B"], "release": day(0), "due": day(5)}
    orders["Actual Finish"] = [day(6), day(3)]
    plant = sound(records(row("1", 8, "O1"), row("2", 56, "O2", "B", "TB"), orders=orders)).plant
    manual = complete_manual_plan(plant)
    assert manual.plan.measures.late_orders == 1
    # O1 was cured on day 0 and took six days more, so no plan has it on time.
    assert compare(plant, [manual, plan(plant, "paper")]).table()["late_orders"].to_list() == [1, 1]


def test_a_methods_hours_overrun_as_the_real_ones_did():
    plant = sound(records(row("1", 8, "O1"), row("2", 32, "O2"), row("3", 56, "O3", hours=7))).plant
    totals = compare(plant, [complete_manual_plan(plant), plan(plant, "paper")]).table()
    assert totals["autoclave_hours"].to_list() == pytest.approx([15, 15])


@pytest.mark.parametrize(("second_tool", "demoulds"), [("TA", 0), ("TB", 1)])
def test_a_part_with_two_cures_leaves_its_tool_only_if_the_log_shows_it(second_tool, demoulds):
    plant = sound(records(row("1", 8, "O1"), row("2", 32, "O1", tool=second_tool, program="Q"))).plant
    assert [cure.program for cure in cures(plant, "A")] == ["P", "Q"]
    assert sum(step.kind == "demould" for step in plant.routes["A"]) == demoulds


def test_a_scrapped_second_cure_wastes_the_first_too():
    rows = [row("1", 8, "O1"), row("2", 32, "O1", program="Q", outcome="报废")]
    plant = sound(records(*rows, row("3", 56, "O1"), row("4", 80, "O1", program="Q"))).plant
    assert [entry.load for entry in plant.manual_plan] == ["3", "4"]
    assert waste_of(plant).runs == 2


def test_an_order_that_the_log_has_only_half_of_gets_a_route_of_its_own():
    rows = [row("1", 8, "O1", program="Q"), row("2", 32, "O2"), row("3", 56, "O2", program="Q")]
    history = sound(records(*rows))
    assert found(history)["unusual_cures"] == ["O1"]
    assert [len(cures(history.plant, order.part)) for order in history.plant.orders.values()] == [1, 2]


@pytest.mark.parametrize(
    ("rows", "parts_per_tool"),
    [
        ([row("1", 8, "O1"), row("2", 32, "O1"), row("3", 56, "O1")], 1),
        ([row("1", 8, "O1/1"), row("2", 32, "O1/2"), row("3", 56, "O1/3")], 1),
        ([row("1", 8, "O1"), row("1", 8, "O1"), row("2", 32, "O1")], 2),
        ([row("1", 8, "O1")], 3),
    ],
)
def test_each_piece_of_a_quantity_is_cured_once(rows, parts_per_tool):
    orders = {"order": ["O1"], "part": "A", "quantity": 3, "completed_qty": 3, "release": day(0)}
    plant = sound(records(*rows, orders=orders)).plant
    assert sorted(entry.order for entry in plant.manual_plan) == list(plant.orders) == ["O1/1", "O1/2", "O1/3"]
    assert [cure.parts_per_tool for cure in cures(plant, "A")] == [parts_per_tool]


def test_the_log_may_count_its_pieces():
    source = records(row("1", 8, "O1"), row("2", 32, "O1"), orders={"order": ["O1"], "part": "A", "quantity": 4})
    source["run_log"] = source["run_log"].with_columns(qty=pl.Series([1, 3]))
    assert [entry.load for entry in sound(source).plant.manual_plan] == ["1", "2", "2", "2"]


def test_with_no_tool_or_part_in_the_log_the_other_tables_tell():
    tools = {"tool": ["T1", "T2"], "description": ["Mould for RIB-10", "Mould for RIB-1"]}
    source = records(row("1", 8, "O1", "RIB-1"), row("1", 8, "O2", "SPAR"), tools=tools)
    source["run_log"] = source["run_log"].drop("part", "tool", "outcome")
    history = sound(source)
    assert cures(history.plant, "RIB-1")[0].tools == ("T2",)
    assert found(history)["stand_in_tools"] == ["SPAR"]


def test_orders_that_only_one_side_has_are_listed():
    orders = {"order": ["O1", "OLD", "LOST"], "part": "A", "release": day(0), "due": day(9)}
    orders["finished_at"] = [day(5), day(-30), day(4)]
    history = sound(records(row("1", 32, "O1"), row("2", 80, "NEW"), orders=orders))
    names = [found(history)[topic] for topic in ("unlisted_orders", "finished_without_run", "without_run")]
    assert names == [["NEW"], ["LOST"], ["OLD"]]
    assert complete_manual_plan(history.plant).plan.unplanned == ()
    added = history.plant.orders["NEW"]
    assert added.release == at(80 - 26) and added.due is not None


def test_run_numbers_may_start_again_on_each_autoclave():
    plant = sound(records(row("1", 8, "O1"), row("1", 9, "O2", "B", "TB", autoclave="AC2"))).plant
    assert len({entry.load for entry in plant.manual_plan}) == 2


def working_days(weeks=2):
    return [7 * week + weekday for week in range(weeks) for weekday in range(5)]


def test_habits_become_rules_that_the_methods_keep():
    tools = {"tool": ["I1", "I2", "I3", "A1", "A2", "A3"], "Material": ["Invar"] * 3 + ["Al"] * 3}
    rows = []
    for number in working_days():
        loaded = [f"I{number % 3 + 1}", f"I{(number + 1) % 3 + 1}", "A1", *["A2"] * (number == 0)]
        rows += [row(f"R{number}", 24 * number + 8 + number % 2, f"{t}-{number}", t, t) for t in loaded]
    history = sound(records(*rows, tools=tools))
    plant = history.plant
    assert [(rule.classes, rule.most) for rule in plant.load_rules] == [(("Invar",), 2)]
    assert {finding.topic for finding in history.findings if finding.kind == "habit_not_applied"} == {"most Al"}
    assert (plant.settings.max_area_share, plant.settings.max_parts_per_layer) == (0.5, 4)
    assert found(history)["start_hours"] == ((0, 1, 2, 3, 4), 8, 10)
    assert all(load.start.weekday() < 5 and 8 <= load.start.hour < 10 for load in plan(plant, "paper").loads)


def test_a_holiday_and_a_day_of_overtime_stay_what_they_were():
    days = [*(number for number in working_days(4) if number != 9), 12]
    history = sound(records(*(row(f"R{number}", 24 * number + 8, f"O{number}") for number in days)))
    assert (found(history)["holidays"], found(history)["overtime"]) == ([str(day(9))], [str(day(12))])


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    rows = [row(f"R{number}", 24 * number + 23 + 3 * (number % 2), f"O{number}") for number in working_days()]
    assert found(sound(records(*rows)))["start_hours"] == ((0, 1, 2, 3, 4), 23, 3)


def test_tables_and_settings_that_are_given_stay_as_they_are():
    routes = {"part": "A", "step": [1, 2], "kind": ["layup", "cure"], "hours": [20, 3]}
    routes |= {"program": [None, "P"], "tools": [None, "TA"]}
    orders = {"order": ["O1", "O2", "O3"], "part": ["A", "A", "B"], "release": day(-3)}
    source = records(
        row("1", 8, "O1"),
        row("2", 56, "O2"),
        row("3", 80, "O3", "B", "TB", program="Q"),
        orders=orders,
        routes=routes,
        settings={"setting": ["max_area_share", "unplanned_cost"], "value": ["0.9", "7"]},
        changeovers={"from": ["*"], "to": "Q", "hours": 2},
        packages={"package": ["K"], "autoclave": "AC", "part": "B"},
    )
    plant = sound(source).plant
    assert [step.hours for step in plant.routes["A"]] == [20, 3]
    assert (plant.orders["O1"].next_step, plant.orders["O1"].tool, plant.orders["O2"].next_step) == (2, "TA", None)
    assert (plant.settings.max_area_share, plant.settings.unplanned_cost) == (0.9, 7)
    assert plant.changeover("AC", "P", "Q").hours == 2
    assert [package.name for package in plant.packages] == ["K"]


def test_chinese_records_give_the_same_plant_in_chinese(tmp_path):
    source = records(row("1", 8, "O1", outcome="中止"), row("2", 32, "O1"), row("2", 32, "O2", "B", "TB"))
    headers = {
        "热压罐": ("autoclaves", "热压罐编号 长度 宽度 每罐成本 每小时成本"),
        "工装清单": ("tools", "工装编号 长度 宽度"),
        "工单": ("orders", "工单号 零件图号 下达时间 交货期 实际完工日期 状态"),
        "热压罐运行记录": ("run_log", "炉次号 热压罐 固化程序 进罐时间 出罐时间 工单号 图号 工装 备注"),
    }
    for name, (table, columns) in headers.items():
        frame = source[table].rename(dict(zip(source[table].columns, columns.split(), strict=True)))
        (tmp_path / f"{name}.csv").write_bytes(frame.write_csv(datetime_format="%Y/%m/%d %H:%M").encode("gb18030"))
    chinese = sound(tmp_path).plant
    english = read_history(source).plant
    assert chinese.language == "zh"
    assert (chinese.routes, chinese.orders, chinese.manual_plan) == (
        english.routes,
        english.orders,
        english.manual_plan,
    )


@pytest.mark.parametrize("out", ["plant", "plant.xlsx"])
def test_the_command_writes_a_plant_that_reads_back_whole(out, tmp_path):
    source = records(row("1", 8, "O1", outcome="aborted"), row("2", 32, "O1"), row("3", 56, "O2"))
    (tmp_path / "records").mkdir()
    for name, frame in source.items():
        frame.write_csv(tmp_path / "records" / f"{name}.csv")
    for _ in range(2):
        assert run("history", tmp_path / "records", "--out", tmp_path / out).status == 0
    written = read_plant(tmp_path / out)
    assert written == read_history(source).plant
    assert written.warnings == ()
    assert len(list(tmp_path.rglob("*review.txt"))) == 1
    assert run("history", tmp_path / "records", "--out", tmp_path / "records").status == 2


@pytest.mark.parametrize(
    ("spoil", "column"),
    [
        (lambda log: log.drop("end"), None),
        (lambda log: log.clear(), None),
        (lambda log: log.with_columns(autoclave=pl.lit("AC9")), "autoclave"),
        (lambda log: log.with_columns(program=pl.lit("")), "program"),
        (lambda log: log.with_columns(end=at(1)), "end"),
    ],
)
def test_a_faulty_log_is_refused_with_its_place(spoil, column):
    source = records(row("1", 8, "O1"))
    with pytest.raises(InputError) as raised:
        read_history(source | {"run_log": spoil(source["run_log"])})
    assert [fault.place.column for fault in raised.value.faults] == [column]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_simulated_records_give_back_their_plants_cures(seed):
    simulated = simulate_plant(orders=80, days=14, autoclaves=2, seed=seed, crews=seed % 2 == 1)
    plant = sound(simulate_records(simulated, seed)).plant
    assert len(plant.manual_plan) == len(simulated.manual_plan)
    for program, minutes in plant.program_minutes.items():
        assert minutes <= 1.12 * simulated.program_minutes[program]

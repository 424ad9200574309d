from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plant import Changeover, ManualEntry, Shift, Tool
from autoclave_core.errors import InputError
from autoclave_core.manual_plans import complete_manual_plan
from autoclave_core.planning import plan
from tests.support.builders import START, at, autoclave, day_shifts, job, period, plant_of, route
from tests.support.shop import crew_of, with_cure
from tests.support.strategies import plants, shops

TWO_CURES = route(("layup", 2), ("cure", 4, "P1", ("T",)), ("layup", 1), ("cure", 3, "P2", ("T",)), ("demould", 1))


def by_hand(*loads):
    """Each load is its starting hour, then its orders: a name, or (name, tool[, step])."""
    return [
        ManualEntry(f"M{number}", "AC", at(hour), *([order] if isinstance(order, str) else order))
        for number, (hour, *orders) in enumerate(loads, 1)
        for order in orders
    ]


def with_tools(plant, *tools):
    return replace(plant, tools={**plant.tools, **{tool.name: tool for tool in tools}})


def rules(result):
    return [violation.rule for violation in result.violations]


def tools_used(result):
    return {placement.order: placement.tool for placement in result.plan.placements}


@settings(max_examples=60)
@given(plants() | shops(), st.booleans(), st.booleans())
def test_a_valid_plan_stripped_to_its_loads_is_completed_validly(plant, keep_tools, keep_steps):
    made = plan(plant, "paper")
    loads = {load.name: load for load in made.loads}
    rows = tuple(
        ManualEntry(
            p.load,
            loads[p.load].autoclave,
            loads[p.load].start,
            p.order,
            p.tool if keep_tools else None,
            p.step if keep_steps else None,
        )
        for p in made.placements
    )
    if rows:
        result = complete_manual_plan(replace(plant, manual_plan=rows))
        assert result.ok, result
        assert check(plant, result.plan) == []
        if all(shift.people is None for shift in plant.shifts):  # else the demoulds may be in another order
            assert result.plan.cost == pytest.approx(made.cost)


@settings(max_examples=60)
@given(plants() | shops(), st.data())
def test_any_manual_plan_is_scored_and_is_ok_only_if_the_checker_agrees(plant, data):
    orders = st.lists(st.sampled_from([*plant.orders, "stranger"]), min_size=1, max_size=4)
    loads = st.tuples(st.sampled_from(list(plant.autoclaves)), st.integers(-100, 500), orders)
    rows = tuple(
        ManualEntry(f"M{number}", vessel, plant.settings.horizon_start + (at(hour) - START), order)
        for number, (vessel, hour, names) in enumerate(data.draw(st.lists(loads, min_size=1, max_size=4)))
        for order in names
    )
    result = complete_manual_plan(replace(plant, manual_plan=rows))
    assert len(result.plan.placements) + rules(result).count("accounted") == len(rows)
    assert not (result.ok and check(plant, result.plan))
    assert result.plan.cost >= 0


def test_it_is_scored_by_the_usual_measures_and_keeps_its_names():
    jobs = job("A", 2000, 2000), job("B", 2000, 1000, due=at(3)), job("C")
    result = complete_manual_plan(plant_of(*jobs, manual_plan=by_hand((10, "A", "B")), manual_planning_h=2))
    # B ends at hour 15, half a day late; C is in no load.
    assert result.plan.cost == pytest.approx(1 + 0.2 * 0.5 + 10)
    assert result.plan.measures.utilisation == 0.75
    assert [(load.name, load.start) for load in result.plan.loads] == [("M1", at(10))]
    assert [(cure.order, cure.reason) for cure in result.plan.unplanned] == [("C", "not_in_manual_plan")]
    assert (result.ok, result.plan.method, result.plan.seconds) == (True, "manual", 7200)


def test_with_too_few_vacuum_ports_it_is_still_scored_and_the_rule_named():
    jobs = job("A", vacuum_ports=3), job("B", vacuum_ports=2)
    plant = plant_of(*jobs, autoclaves=[autoclave(vacuum_ports=4)], manual_plan=by_hand((10, "A", "B")))
    result = complete_manual_plan(plant)
    assert (result.ok, rules(result)) == (False, ["vacuum"])
    assert result.lines()[0] == str(result.violations[0]) and "25.0%" in result.lines()[1]


def test_a_load_that_cannot_fit_is_one_broken_rule_and_still_counts_in_full():
    result = complete_manual_plan(
        plant_of(job("A", 2500, 1600), job("B", 2500, 1600), manual_plan=by_hand((9, "A", "B")))
    )
    assert (rules(result), result.doubts) == (["layout"], ())
    assert result.violations[0].message.values["why"].code == "plan.cannot_fit"
    assert result.plan.measures.utilisation == 1


def test_no_layout_found_is_a_doubt_and_not_a_broken_rule(monkeypatch):
    monkeypatch.setattr("autoclave_core.engine.packing.finder.LONG_SEARCH", 1000)
    monkeypatch.setattr("autoclave_core.engine.packing.finder.EXACT_STEPS", 1000)
    jobs = [job(f"J{n}", 503 + 19 * n, 701 - 13 * n) for n in range(20)]
    bed = autoclave("AC", sum(each.tools[0].area_mm2 for each in jobs) // 2000 + 10, 2000)
    result = complete_manual_plan(
        plant_of(*jobs, autoclaves=[bed], manual_plan=by_hand((9, *(f"J{n}" for n in range(20)))))
    )
    assert (result.ok, result.violations, len(result.doubts)) == (False, (), 1)
    assert result.doubts[0].message.values["why"].code == "plan.no_layout_found"


def test_a_load_over_the_area_threshold_is_still_drawn_without_overlaps():
    plant = plant_of(job("A", 2000, 2000), job("B", 1900, 2000), max_area_share=0.8, manual_plan=by_hand((9, "A", "B")))
    result = complete_manual_plan(plant)
    assert rules(result) == [violation.rule for violation in check(plant, result.plan)] == ["area"]


def test_blank_tools_are_exchanged_along_a_chain_of_orders():
    # Neighbours overlap, so the tools must alternate; only the last order's downtime tells which way round.
    jobs = [job(f"J{n}", tools=["X", "Y"]) for n in range(9)]
    loads = [(10 + 5 * n, f"J{n}") for n in range(9)]
    result = complete_manual_plan(plant_of(*jobs, manual_plan=by_hand(*loads), downtime=[period("tool", "X", 53, 60)]))
    assert result.ok and result.tools_chosen == 9
    assert "".join(tools_used(result).values()) == "YXYXYXYXY"


def test_a_blank_tool_gives_way_to_a_named_one_and_to_work_in_progress():
    jobs = [job(name, tools="XYZ") for name in "AB"] + [job("W", tools="XYZ", next_step=20, tool="Y")]
    result = complete_manual_plan(plant_of(*jobs, manual_plan=by_hand((10, "A", ("B", "X")))))
    assert result.ok and tools_used(result) == {"A": "Z", "B": "X"}


@pytest.mark.parametrize("first_choice", [Tool("X", 1000, 1000, vacuum_ports=5), Tool("X", 1900, 1900)])
def test_blank_tools_are_chosen_to_suit_the_ports_and_the_bed(first_choice):
    jobs = job("A", tools="XY"), job("B", 2500, 1500, vacuum_ports=2)
    plant = plant_of(*jobs, autoclaves=[autoclave(vacuum_ports=6)], manual_plan=by_hand((10, "A", "B")))
    result = complete_manual_plan(with_tools(plant, first_choice))
    assert result.ok and tools_used(result)["A"] == "Y"


@pytest.mark.parametrize(("orders", "proved"), [("AB", False), ("ABC", True)])
def test_only_tools_that_were_not_chosen_can_prove_that_a_load_cannot_fit(orders, proved):
    jobs = job("A", 2200, 700, tools="XY", orientation="along"), job("B", 2100, 1400), job("C", 2100, 1450)
    plant = plant_of(*jobs, manual_plan=by_hand((10, *orders)))
    result = complete_manual_plan(with_tools(plant, Tool("X", 2300, 700, orientation="along")))
    assert (rules(result), len(result.doubts)) == ((["layout"], 0) if proved else ([], 1))


def test_too_few_tools_is_a_clash():
    plant = plant_of(*(job(name, tools="XY") for name in "ABC"), manual_plan=by_hand((10, "A", "B", "C")))
    assert rules(complete_manual_plan(plant)) == ["tool_clash"]


def test_blank_steps_follow_the_time_of_the_loads_and_not_the_order_of_the_rows():
    result = complete_manual_plan(plant_of(job("A", steps=TWO_CURES), manual_plan=by_hand((30, "A"), (10, "A"))))
    assert result.ok and {(p.load, p.step) for p in result.plan.placements} == {("M2", 20), ("M1", 40)}


@pytest.mark.parametrize(
    ("loads", "rule", "value"),
    [
        ([(10, "A"), (30, "A")], "accounted", ["M1"]),
        ([(10, "A", "nobody")], "accounted", "nobody"),
        ([(10, "A", ("B", None, 10))], "accounted", 10),
        ([(10, "A", "B", "C")], "program", "P2"),
        ([(10, ("A", "TB"))], "tool", "TB"),
        ([(10, "A"), (12, "B")], "changeover", "M1"),
        ([(1, "A")], "sequence", "A"),
        ([(166, "A")], "horizon", at(168)),
    ],
)
def test_a_planners_slip_is_named_once(loads, rule, value):
    plant = plant_of(job("A"), job("B"), job("C", program="P2", hours=(2, 3, 1)), manual_plan=by_hand(*loads))
    result = complete_manual_plan(plant)
    assert rules(result) == [rule] and value in result.violations[0].message.values.values()


@pytest.mark.parametrize(("shifts", "hour"), [(day_shifts(), -2000), ((Shift(START.date(), 0, 30),), 10)])
def test_a_load_that_no_shift_could_serve_is_reported(shifts, hour):
    result = complete_manual_plan(plant_of(job("A"), shifts=shifts, manual_plan=by_hand((hour, "A"))))
    assert {"duration", "sequence"} & set(rules(result))


def test_layups_make_way_for_one_that_cannot_be_earlier():
    jobs = job("A"), job("B"), job("C", release=at(4))
    result = complete_manual_plan(plant_of(*jobs, shifts=crew_of(1), manual_plan=by_hand((6, "A", "B", "C"))))
    layups = {step.order: step.start for step in result.plan.steps if step.step == 10}
    assert result.ok and layups["C"] == at(4) and {layups["A"], layups["B"]} == {at(0), at(2)}


def test_a_demould_goes_first_where_its_tool_is_needed_again():
    jobs = job("A"), job("B", tools="T"), job("C", tools="T")
    result = complete_manual_plan(plant_of(*jobs, shifts=crew_of(1), manual_plan=by_hand((4, "A", "B"), (11, "C"))))
    assert result.ok and [s.start for s in result.plan.steps if (s.order, s.step) == ("B", 30)] == [at(8)]


def test_the_order_that_is_due_is_demoulded_first():
    jobs = job("A"), job("B", due=at(9))
    result = complete_manual_plan(plant_of(*jobs, shifts=crew_of(1), manual_plan=by_hand((4, "A", "B"))))
    assert result.ok and result.plan.measures.late_orders == 0


def test_a_crew_that_is_too_small_is_named_by_the_checker_and_the_plan_still_scored():
    result = complete_manual_plan(plant_of(job("A"), job("B"), shifts=crew_of(1), manual_plan=by_hand((3, "A", "B"))))
    assert rules(result) == ["crew"] and result.plan.cost == 1


@pytest.mark.parametrize(("orders", "tools", "ok"), [("AB", 1, True), ("ABC", 2, True), ("ABCDE", 2, False)])
def test_blank_tools_are_shared_as_far_as_they_hold(orders, tools, ok):
    jobs = (with_cure(job(name, tools="XY"), parts_per_tool=2) for name in orders)
    result = complete_manual_plan(plant_of(*jobs, manual_plan=by_hand((10, *orders))))
    assert (len(set(tools_used(result).values())), result.ok) == (tools, ok)


@pytest.mark.parametrize(("orders", "hours", "broken"), [("A", 4, []), ("AB", 5, []), ("AC", 7, ["program"])])
def test_a_load_lasts_as_long_as_its_cures_need(orders, hours, broken):
    jobs = (with_cure(job(name), hours=need, max_hours=need + 1) for name, need in zip("ABC", (4, 5, 7), strict=True))
    result = complete_manual_plan(plant_of(*jobs, manual_plan=by_hand((10, *orders))))
    assert (result.plan.loads[0].end, rules(result)) == (at(10 + hours), broken)


@pytest.mark.parametrize(("hour", "broken"), [(17, []), (16, ["changeover"])])
def test_changeovers_are_checked_and_priced(hour, broken):
    jobs, loads = (job("A"), job("B", program="P2")), by_hand((10, "A"), (hour, "B"))
    result = complete_manual_plan(plant_of(*jobs, changeovers=[Changeover("P1", "P2", 3, 0.5)], manual_plan=loads))
    assert (rules(result), result.plan.cost) == (broken, 2.5)


def test_a_plant_without_a_manual_plan_is_told_so():
    with pytest.raises(InputError) as error:
        complete_manual_plan(plant_of(job("A")))
    assert error.value.message.code == "study.no_manual_plan"

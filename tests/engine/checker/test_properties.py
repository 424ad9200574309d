import ast
from datetime import timedelta
from pathlib import Path
from random import Random

from hypothesis import given
from hypothesis import strategies as st

from autoclave_core.engine import checker
from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.model.clock import to_minute, to_moment
from autoclave_core.engine.model.worktime import WorkTime
from autoclave_core.engine.paper import plan_by_paper
from tests.support.mutations import damaged
from tests.support.strategies import plants, shops


@given(plants(), st.integers(0, 2**32).map(Random))
def test_a_damaged_plan_is_judged_and_its_lost_or_repeated_rows_are_noticed(plant, rng):
    plan = plan_by_paper(plant)
    for _ in range(5):
        worse = damaged(rng, plan)
        violations = checker.check(plant, worse)
        if (len(worse.loads), len(worse.placements)) != (len(plan.loads), len(plan.placements)):
            assert violations
        assert all(violation.load or violation.order for violation in violations)


@given(plants(), plants())
def test_a_plan_for_another_plant_is_judged(plant, other):
    plan = plan_by_paper(other)
    strangers = {placement.order for placement in plan.placements} - set(plant.orders)
    assert strangers <= {v.order for v in checker.check(plant, plan) if v.rule == "accounted"}


@given(shops(), st.integers(0, 20_000), st.integers(0, 20_000))
def test_two_separate_counts_of_working_time_agree(plant, offset, length):
    for crew in plant.crews:
        start, work = to_minute(plant.settings.horizon_start) + offset, WorkTime(plant, crew)
        counted = Calendar(plant).working_time(crew, to_moment(start), to_moment(start + length))
        assert counted == timedelta(minutes=work.worked(start + length) - work.worked(start))


def test_the_checker_borrows_nothing_from_the_methods():
    imported = {
        f"{node.module}.{alias.name}"
        for path in Path(checker.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    assert "autoclave_core.errors.Violation" in imported
    assert not [name for name in imported if {"scheduling", "worktime", "mouldings"} & set(name.split("."))]

"""The work under way counts in the checker, to the minute."""

from dataclasses import replace

import pytest

from autoclave_core import check, plan
from autoclave_core.engine.model.plan import TimedStep, WaitingPart
from autoclave_core.engine.model.plant import Changeover
from autoclave_core.engine.model.shop_state import HeldTool, RunningChangeover, RunningLoad, RunningStep
from tests.replanning.plans import QUICK, crew_of, plan_of
from tests.support.builders import at, autoclave, job, plant_of, route

MINUTE = 1 / 60
# A is laid up from 8, and cured from 10.
PLAN = plan_of(plant_of(job("A", due=at(0)), shifts=crew_of(1), changeover_h=2), L1=(10, "A"))
STATES = {
    "changeover": lambda late: {"running_loads": (RunningLoad("L0", "AC", "P1", at(-1), at(8 + late)),)},
    "sequence": lambda late: {"running_steps": (RunningStep("A", 5, at(-1), at(8 + late)),)},
    "crew": lambda late: {"running_steps": (RunningStep("Z", 30, at(-1), at(8 + late), people=1),)},
    "tool_clash": lambda late: {"held_tools": (HeldTool("TA", at(8 + late), "Z"),)},
}


def rules(plant, made):
    return [violation.rule for violation in check(plant, made)]


@pytest.mark.parametrize("rule", STATES)
def test_work_under_way_is_in_the_way_until_its_last_minute(rule):
    assert rules(replace(PLAN.plant, **STATES[rule](0)), PLAN) == []
    assert rules(replace(PLAN.plant, **STATES[rule](MINUTE)), PLAN) == [rule]


@pytest.mark.parametrize("method", ["paper", "optimise"])
@pytest.mark.parametrize("rule", STATES)
def test_both_methods_wait_for_it_and_no_longer(rule, method):
    [load] = plan(replace(PLAN.plant, **STATES[rule](MINUTE)), method, **QUICK).loads
    assert load.start == at(10 + MINUTE)


@pytest.mark.parametrize("method", ["paper", "optimise"])
@pytest.mark.parametrize(("program", "start"), [("P2", 1), ("P3", 4)])
def test_a_changeover_under_way_serves_only_its_own_program(program, start, method):
    plant = plant_of(
        job("A", steps=route(("cure", 4, program, ("T",))), due=at(0)),
        autoclaves=[autoclave(last_program="P1")],
        changeovers=[Changeover("P1", "P2", 4), Changeover("P1", "P3", 4)],
        running_changeovers=[RunningChangeover("AC", "P2", at(-3))],
    )
    made = plan(plant, method, **QUICK)
    assert made.loads[0].start == at(start)
    later_change = replace(plant, running_changeovers=(RunningChangeover("AC", "P2", at(-3 + MINUTE)),))
    assert rules(later_change, made) == (["changeover"] if program == "P2" else [])


def test_a_waiting_part_keeps_its_tool_from_others():
    made = plan_of(plant_of(job("A"), job("B", tools=["TA"])), L1=(10, "B"))

    def with_a_laid_up_at(hour, tool="TA"):
        layup = TimedStep("A", 10, at(hour), at(hour + 2))
        return replace(made, steps=(layup, *made.steps), waiting=(WaitingPart("A", 20, tool),))

    assert rules(made.plant, with_a_laid_up_at(15)) == []
    assert rules(made.plant, with_a_laid_up_at(0)) == ["tool_clash"]
    assert rules(made.plant, with_a_laid_up_at(15, tool="TX")) == ["tool"]
    assert "accounted" in rules(made.plant, replace(made, waiting=(WaitingPart("B", 20, "TA"),)))

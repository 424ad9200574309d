"""Files that version 0.1 wrote open whole, and a waiting part is kept in a file of its own from then on."""

import shutil
from pathlib import Path

from autoclave_core import check, plan, read_plan, read_plant, roll_forward
from autoclave_core.engine.model.plan import WaitingPart
from tests.replanning.plans import load_of
from tests.support.builders import at

SAVED = Path(__file__).parent / "release_0_1"


def assert_a_waits(made):
    assert made.waiting == (WaitingPart("A", 20, "TA"),)
    assert check(made.plant, made) == []
    assert made.table("work").filter(order="A")["start"].to_list() == [at(8)]
    order = roll_forward(made, at(12)).orders["A"]
    assert (order.next_step, order.tool, order.laid_up) == (20, "TA", at(8))


def test_a_waiting_part_is_read_from_the_old_plans_messages():
    old = read_plan(SAVED / "waiting_part/plan", read_plant(SAVED / "waiting_part/plant"))
    assert_a_waits(old)
    assert old.unplanned[0].detail.code == "plan.out_too_long"


def test_written_again_it_needs_no_messages(tmp_path):
    plant = read_plant(SAVED / "waiting_part/plant")
    old = read_plan(SAVED / "waiting_part/plan", plant)
    folder = shutil.copytree(SAVED / "waiting_part/plan", tmp_path / "plan")
    old.write(folder)
    (folder / "messages.json").unlink()
    again = read_plan(folder, plant)
    assert again == old
    assert_a_waits(again)
    # Other programs find no layup without a tool in the steps.
    assert (folder / "steps.csv").read_bytes() == (SAVED / "waiting_part/plan/steps.csv").read_bytes()
    plan(plant, "paper").write(folder)
    assert not (folder / "waiting.csv").exists()


def test_a_plant_rolled_into_a_load_keeps_its_autoclave_and_its_part():
    # A is in the autoclave until 14:00.
    made = plan(read_plant(SAVED / "rolled_plant"), "paper")
    assert load_of(made, "B").start >= at(14)
    assert [(step.step, step.start) for step in made.steps if step.order == "A"] == [(30, at(14))]

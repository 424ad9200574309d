import pytest

from autoclave_core.explaining.explain import explain
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.messages import Message
from autoclave_core.replanning import changes
from tests.replanning.plans import plan_of
from tests.support.builders import at, job, period, plant_of
from tests.support.command import run

A, B, RUSH = job("A"), job("B", program="P2"), job("急件", priority=1, due=at(15))
FREEZE = ("--freeze-until", "2027-03-01 12:00", "--method", "paper")


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plant(plant_of(A, B), tmp_path / "plant")
    write_plant(plant_of(A, B, RUSH), tmp_path / "rushed")
    plan_of(plant_of(A, B), L1=(10, "A"), L2=(50, "B")).write(tmp_path / "old")


def test_replan_then_see_the_changes_then_ask_why():
    assert run("plan", "rushed", "--out", "new", "--from-plan", "old", *FREEZE).status == 0
    old, new = (read_plan(folder, read_plant("rushed")) for folder in ("old", "new"))
    assert [(row.order, row.change, row.new_start) for row in changes(old, new).orders] == [("急件", "added", at(14))]
    assert run("changes", "rushed", "old", "new").out.splitlines() == changes(old, new).lines()
    assert explain(new, "急件").cause.code == "explain.hopeless_freeze"
    assert explain(new, "急件").cause in run("explain", "rushed", "new", "急件").out


def test_an_order_newer_than_the_plan_can_be_asked_about():
    assert Message("explain.could_move", loads=["L1"]) in run("explain", "rushed", "old", "急件").out


def test_a_contradicted_pin_is_bad_input_and_writes_nothing(tmp_path):
    write_plant(plant_of(B), tmp_path / "cancelled")
    refused = run("plan", "cancelled", "--out", "new", "--from-plan", "old", *FREEZE, "--pin", "L1")
    assert refused.status == 2
    assert Message("replan.no_order", order="A") in refused.err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("out", ["tomorrow", "tomorrow.xlsx"])
def test_roll_writes_a_plant_that_reads_back(out):
    assert run("roll", "plant", "old", "--to", "2027-03-03 01:00", "--out", out).status == 0
    [order] = read_plant(out).orders.values()
    assert (order.name, order.next_step, order.tool, order.laid_up) == ("B", 20, "TB", at(48))


def test_a_plan_that_the_plant_contradicts_is_rolled_with_a_warning_but_not_explained(tmp_path):
    write_plant(plant_of(A, B, downtime=[period("autoclave", "AC", 11, 40)]), tmp_path / "broken")
    rolled = run("roll", "broken", "old", "--to", "2027-03-01 12:00", "--out", "tomorrow")
    assert (rolled.status, Message("check.down", start=at(11), end=at(40)) in rolled.err) == (0, True)
    assert run("explain", "broken", "old", "B").status == 1


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (("roll", "plant", "old", "--to", "2027-03-02", "--out", "plant"), Message("cli.out_is_source", path="plant")),
        (("roll", "plant", "old", "--to", "soon", "--out", "x"), "soon"),
        (("explain", "plant", "old", "Z"), "Z"),
        (("changes", "plant", "old", "nowhere"), "nowhere"),
    ],
)
def test_bad_arguments_exit_2(command, message):
    refused = run(*command)
    assert refused.status == 2
    assert message in refused.err

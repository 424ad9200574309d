from dataclasses import replace

import pytest

from autoclave_core.errors import InputError
from autoclave_core.replanning import changes
from tests.replanning.plans import plan_of
from tests.support.builders import job, plant_of

JOBS = {name: job(name) for name in "ABCDEFGR"}
OLD = plan_of(
    plant_of(*(JOBS[name] for name in "ABCDEFG")), L1=(10, "A"), L2=(20, "B C"), L3=(30, "D"), L4=(40, "E F G")
)
NEW = plan_of(plant_of(*(JOBS[name] for name in "ABCDEFR")), L1=(10, "A"), L2=(25, "B C"), L4=(40, "D E"), L5=(60, "R"))


def test_loads_are_added_gone_retimed_or_refilled():
    table = changes(OLD, NEW).table("loads")
    assert table.select("load", "change", "cures_in", "cures_out").rows() == [
        ("L2", "retimed", 0, 0),
        ("L3", "gone", 0, 1),
        ("L4", "refilled", 1, 2),
        ("L5", "added", 1, 0),
    ]


def test_orders_are_moved_added_unplanned_or_gone():
    assert changes(OLD, NEW).table("orders").select("order", "change", "old_load", "new_load").rows() == [
        ("D", "moved", "L3", "L4"),
        ("F", "unplanned", "L4", None),
        ("G", "gone", "L4", None),
        ("R", "added", None, "L5"),
    ]


def test_the_lines_give_counts_measures_and_details():
    found = changes(OLD, NEW)
    assert found.table("measures").row(0) == ("cost", 4, 14, 10)
    lines = found.lines()
    assert lines[0] == "Loads: 1 retimed, 1 gone, 1 refilled, 1 added, 1 unchanged."
    assert "  cost: 4.000 to 14.000 (+10.000)" in lines
    assert "Order D step 20 moved: from load L3 (2027-03-02 06:00) to load L4 (2027-03-02 16:00)." in lines
    assert found.lines(most=1)[-1] == "... and 3 more like these."


def test_new_orders_do_not_count_against_the_old_plan():
    assert changes(replace(OLD, plant=NEW.plant), NEW).old.cost == OLD.cost


def test_names_alone_change_nothing():
    plant = plant_of(JOBS["A"], JOBS["B"])
    found = changes(plan_of(plant, L1=(10, "A"), L2=(20, "B")), plan_of(plant, L2=(10, "A"), L1=(20, "B")))
    assert not found
    assert found.table("loads").columns[:2] == ["load", "change"]


def test_an_unknown_table_is_refused():
    with pytest.raises(InputError, match="loads, orders or measures"):
        changes(OLD, NEW).table("steps")

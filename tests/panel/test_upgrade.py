"""The panel's saved work survives an upgrade."""

import json
import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path

from autoclave_core import Actual, Order
from autoclave_core.engine.model.fingerprint import fingerprint
from autoclave_core.engine.model.shop_state import HeldTool
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.saved_plans import report_of
from tests.support.builders import at, period


def test_work_saved_by_version_0_1_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "release_0_1", tmp_path / "work")
    controller = PanelController(folder / "shop", folder, workers=1)
    state = controller.state
    assert not controller.error
    assert "RUSH" in {placement.order for placement in state.plan.placements}
    assert state.plant.downtime == (period("autoclave", "AC", 100, 110),)
    assert state.plan.plant == state.plant
    assert len(state.record) == 5
    for _ in range(3):
        controller.undo()
    assert list(controller.state.plant.orders) == ["A", "B", "C"]


def test_an_export_keeps_the_changes_in_work_that_version_0_1_saved(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "release_0_1", tmp_path / "work")
    controller = PanelController(folder / "shop", folder, workers=1)
    controller.open_export("shop")
    assert "RUSH" in controller.state.plant.orders
    assert controller.state.plant.downtime == (period("autoclave", "AC", 100, 110),)


def test_the_report_and_the_ticks_of_version_0_1_are_found(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "release_0_1", tmp_path / "work")
    index = folder / ".panel" / "work.json"
    work = json.loads(index.read_bytes())
    last = work["states"][-1]
    saved = shutil.copytree(folder / ".panel" / last["plan"][0], folder / "plans" / "monday")
    (saved / "report.html").write_text("")
    work["preferences"]["last_saved"] = "monday"
    last["actuals"] = [["L1", "ran", "2027-03-01T03:00:00", None]]
    index.write_text(json.dumps(work))
    controller = PanelController(folder / "shop", folder, workers=1)
    assert controller.state.actuals == (Actual("L1", "ran", at(3)),)
    assert report_of(folder, controller.state.version) == saved / "report.html"
    assert report_of(folder, controller.state.version - 1) is None


def test_a_field_that_a_release_adds_counts_only_where_it_is_used(plant):
    @dataclass(frozen=True)
    class Later(Order):
        colour: str | None = field(default=None, kw_only=True)

    Later.__name__ = "Order"

    def upgraded(**added):
        return replace(plant, orders={name: Later(name, order.part, **added) for name, order in plant.orders.items()})

    assert fingerprint(upgraded()) == fingerprint(plant)
    assert fingerprint(upgraded(colour="red")) != fingerprint(plant)
    assert fingerprint(replace(plant, held_tools=(HeldTool("TA", at(1), "Z"),))) != fingerprint(plant)

"""Dragging, dialogs and keys."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from autoclave_core import write_plant
from autoclave_core.messages import Message, catalogue
from tests.panel.browser.known_plan import LOADS, MARKUP, PLANT, known_plan
from tests.panel.browser.steps import load_of, refused
from tests.support.builders import at, job, plant_of, route


def test_drag_a_load(panel, saved):
    assert "L1" in refused(panel, saved, panel.bar("L3"), panel.time_point("AC", at(15)))
    panel.drag(panel.bar("L3"), panel.time_point("AC2", at(50)))  # by its middle, two hours in
    moved = load_of(saved().plan, "C")
    assert (moved.autoclave, moved.start) == ("AC2", at(48))
    expect(panel.bar("L3")).to_have_class(re.compile("ac-changed"))
    expect(panel.bar("L3")).to_have_attribute("title", re.compile("Wed 3 Mar 00:00"))  # not Shanghai's 08:00
    panel.page.keyboard.press("Control+z")
    expect(panel.root.locator('[data-autoclave="AC"] [data-load="L3"]')).to_be_visible()
    assert saved().plan == known_plan()


def test_drag_an_order_to_a_load(panel, saved):
    reason = refused(panel, saved, panel.row("A"), panel.bar("L4"))
    assert re.search(r"63\.[78]%.*60\.0%", reason)
    panel.carry(panel.row("A"), panel.bar("L3"))
    expect(panel.root.locator(".ac-takes")).to_have_text(["L3"])
    panel.page.mouse.up()
    expect(panel.root.locator(".ac-chip")).to_have_count(2)
    expect(panel.row("A")).to_contain_text("L3")
    assert load_of(saved().plan, "A").name == "L3"


def test_drag_an_order_to_free_time(panel, saved):
    chip = panel.root.locator('.ac-chip[data-order="B"]')
    assert "AC2" in refused(panel, saved, chip, panel.time_point("AC2", at(5)))
    panel.drag(chip, panel.time_point("AC2", at(60)))
    new = load_of(saved().plan, "B")
    assert (new.autoclave, new.start, new.name in LOADS) == ("AC2", at(60), False)


def test_swap_two_orders(panel, saved):
    assert "P2" in refused(panel, saved, panel.row(MARKUP), panel.tool("TA"))
    panel.drag(panel.row("C"), panel.tool("TA"))
    plan = saved().plan
    assert (load_of(plan, "C").name, load_of(plan, "A").name) == ("L1", "L3")


def test_drag_and_turn_a_tool(panel, saved):
    def place():
        placement = saved().plan.placement_of["A", 20]
        return placement.x_mm, placement.y_mm, placement.rotated

    assert "TB" in refused(panel, saved, panel.tool("TA"), panel.tool("TB"))
    # Dropped 15 mm short of TB's clearance and of the far edge, it snaps to both.
    panel.drag(panel.tool("TA"), panel.point(panel.root.locator(".ac-layer"), (960 + 750) / 4000, 465 / 2000))
    assert place() == (975, 1100, False)
    panel.tool("TA").click()
    panel.press("Turn")
    expect(panel.tool("TA")).to_have_attribute("title", re.compile("900 × 1,500"))
    assert place() == (975, 500, True)
    panel.page.keyboard.down("Shift")
    assert "TB" in refused(panel, saved, panel.tool("TB"), panel.point(panel.tool("TB"), 0.6, 0.9))
    panel.drag(panel.tool("TA"), panel.point(panel.root.locator(".ac-layer"), 0.05, 0.95))
    panel.page.keyboard.up("Shift")
    assert place() == (0, 0, False)


def test_zoom_pan_and_the_grid(panel, saved):
    width = panel.bar("L3").bounding_box()["width"]
    panel.page.mouse.move(*panel.point(panel.bar("L3")))
    panel.page.mouse.wheel(0, -400)
    expect(panel.bar("L1")).to_have_count(0)
    assert panel.bar("L3").bounding_box()["width"] > 2 * width
    x, _ = panel.point(panel.bar("L3"))
    ruler = panel.root.locator(".ac-ruler")
    panel.drag(ruler, panel.point(ruler, 0.6))
    assert panel.point(panel.bar("L3"))[0] == pytest.approx(x + ruler.bounding_box()["width"] / 10, abs=2)
    panel.root.locator(".ac-legend").get_by_text("All").click()

    names = panel.root.locator(".ac-of-order")
    panel.press("Due")
    expect(names).to_have_text(["C", MARKUP, "BIG", "A", "B"])
    search = panel.root.get_by_role("searchbox")
    search.press_sequentially("tbi")
    expect(names).to_have_text(["BIG"])
    search.fill("")
    panel.root.locator('[data-filter="late"]').click()
    expect(names).to_have_text(["C"])
    panel.root.locator('[data-filter="all"]').click()

    panel.row("C").click()
    panel.root.locator(".ac-story .ac-remedy").first.click()
    expect(panel.root.locator(".ac-bar.ac-late")).to_have_count(0)
    assert saved().plan.measures.late_orders == 0


def test_a_refused_dialog_keeps_what_was_typed(panel, saved):
    panel.fill(
        "Settings", {"Area threshold": "85", "Price of a changed load": "0.5", "Horizon end": "2027-02-01T00:00"}
    )
    expect(panel.dialog.locator(".ac-field", has_text="Area threshold")).to_contain_text("%")
    panel.press("Apply")
    expect(panel.dialog.get_by_role("alert")).to_contain_text("2027-02-01 00:00")
    panel.field("Horizon end").fill("2027-03-05T00:00")
    panel.submit()
    assert saved().plant.settings == replace(PLANT.settings, max_area_share=0.85, change_cost=0.5, horizon_end=at(96))
    expect(panel.root.get_by_role("button", name="Print today")).to_be_disabled()


def test_undo_and_redo_by_key(panel, saved):
    panel.drag(panel.row("A"), panel.bar("L3"))
    panel.page.keyboard.press("Control+z")
    expect(panel.row("A")).to_contain_text("L1")
    panel.page.keyboard.press("Control+y")
    expect(panel.row("A")).to_contain_text("L3")
    assert load_of(saved().plan, "A").name == "L3"


def test_an_order_with_two_cures_asks_which_is_meant(panel, saved, tmp_path):
    steps = route(("layup", 2), ("cure", 4, "P1", ("TX",)), ("cure", 4, "P1", ("TX",)), ("demould", 1))
    write_plant(plant_of(job("X", steps=steps), horizon_h=72), tmp_path / "bonded")
    panel.open_plant(tmp_path / "bonded")
    panel.plan()
    panel.drag(panel.row("X"), panel.time_point("AC", at(48)))
    panel.field("Which cure").select_option("30")
    panel.submit()
    plan = saved().plan
    assert plan.load_by_name[plan.placement_of["X", 30].load].start == at(48)


def test_the_board_in_chinese(panel):
    panel.press(Message("panel.other_language"))
    expect(panel.root.locator(".ac-main")).to_have_text(catalogue("panel")["panel.replan"].chinese)
    panel.row("C").click()
    expect(panel.root.locator(".ac-cause")).to_be_visible()
    panel.drag(panel.row("A"), panel.bar("L4"))
    english = set(re.findall("[A-Za-z]{4,}", panel.root.inner_text().replace(MARKUP, "")))
    panel.press(catalogue("panel")["panel.other_language"].chinese)
    expect(panel.root.locator(".ac-main")).to_have_text(Message("panel.replan"))
    assert english <= {"small", "TBIG", "plans", "known", "English"}  # names, and the way back

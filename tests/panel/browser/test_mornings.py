"""The morning's routine, and what goes wrong in the shop."""

import re

from playwright.sync_api import expect

from autoclave_core import write_plant
from autoclave_core.reports.printing import plan_version
from tests.panel.browser.known_plan import MARKUP
from tests.panel.browser.steps import load_of, upload
from tests.support.builders import at, job, period, plant_of


def test_the_whole_morning(panel, saved, lab):
    panel.fill("What ran", {"It is now": "2027-03-02T08:00"})
    expect(panel.dialog.locator("[data-due] b")).to_have_text(["L1", "L2"])
    panel.dialog.locator('[data-due="L1"]').get_by_label("Did not run").check()
    panel.submit()
    panel.fill("Breakdown", {"Name": "AC", "From": "2027-03-02T08:00", "Until": "2027-03-03T02:00"})
    panel.submit()
    panel.fill("Absence", {"People": "2"})
    panel.submit()
    panel.fill("Rush order", {"Order": "RUSH", "Part": MARKUP, "Due": "2027-03-03T12:00"})
    panel.submit()
    panel.plan("Replan")

    state = saved()
    plan = state.plan
    assert not state.stale
    assert {p.order for p in plan.placements} == {"A", "B", "C", "BIG", "RUSH"}
    assert all(load.start >= at(50 if load.autoclave == "AC" else 32) for load in plan.loads)
    assert {step.step for step in plan.steps if step.order == "A"} == {20, 30}  # it was laid up yesterday
    expect(panel.bar(load_of(plan, "RUSH").name)).to_have_class(re.compile("ac-changed"))

    panel.press("Print today")
    sheets = panel.dialog.frame_locator("iframe").locator("body")
    expect(sheets).to_contain_text("RUSH")
    expect(sheets).to_contain_text(MARKUP)
    frame = panel.dialog.locator("iframe")
    frame.evaluate("frame => frame.contentWindow.addEventListener('beforeprint', () => (frame.dataset.printed = 1))")
    panel.press("Print")
    expect(frame).to_have_attribute("data-printed", "1")
    panel.press("Close")
    assert list((lab.folder / "printed").glob(f"*_{plan_version(state.plan)}.html"))

    panel.fill("Save", {"Folder name": "tuesday"})
    panel.submit()
    assert (lab.folder / "plans" / "tuesday" / "loads.csv").is_file()
    panel.press("Report")
    sheets.locator('a[href="#load_sheets"]').click()
    expect(sheets.locator("#load_sheets")).to_be_visible()
    panel.press("Close")


def test_three_mornings_with_partly_completed_orders(panel, saved, tmp_path):
    """There is one tool, which a piece holds for a day. The exports lag, and the second piece is scrapped."""
    write_plant(plant_of(job("RIB", hours=(2, 4, 18)), horizon_h=240), tmp_path / "ribs")
    (tmp_path / "ribs" / "orders.csv").write_text("order,part,quantity\nWO,RIB,4\n")
    panel.open_plant(tmp_path / "ribs")
    panel.plan()

    def what_ran(day):
        panel.fill("What ran", {"It is now": f"2027-03-0{day}T00:00"})
        expect(panel.dialog.locator("[data-due]")).to_have_count(1)

    def rest_of_morning(completed):
        """Return the order's row among the counts, and the cures in the new plan."""
        panel.submit()
        (tmp_path / "orders.csv").write_text(f"order,part,quantity,completed_quantity\nWO,RIB,4,{completed}\n")
        upload(panel, "Today's export", tmp_path / "orders.csv")
        panel.submit()
        expect(panel.root.locator(".ac-reconciliation[open]")).to_be_visible()
        panel.press("Pieces by order")
        expect(panel.dialog.locator("td")).to_have_count(6)
        ordered, made, under_way, to_make = map(int, panel.dialog.locator("td").all_inner_texts()[2:])
        panel.press("Close")
        panel.plan("Replan")
        assert (ordered, under_way + to_make) == (4, 4 - made)
        return made, len(saved().plan.placements)

    what_ran(2)
    assert rest_of_morning(completed=1) == (1, 3)

    what_ran(3)
    panel.dialog.get_by_label("With other parts").check()
    panel.dialog.locator(".ac-extra .ac-field select").select_option("scrapped")
    assert rest_of_morning(completed=1) == (1, 3)
    assert "reset" in {finding.kind for finding in saved().plant.findings}

    what_ran(4)
    (tmp_path / "log.csv").write_text("run,autoclave,start,end,orders\n0417,AC,2027-03-03 02:00,2027-03-03 06:00,WO\n")
    with panel.page.expect_file_chooser() as chooser:
        panel.press("Upload a run log…")
    chooser.value.set_files(tmp_path / "log.csv")
    expect(panel.dialog.locator("td").first).to_have_text("0417")
    assert rest_of_morning(completed=1) == (2, 2)


def test_what_ran_records_what_was_not_planned(panel, saved):
    panel.fill("What ran", {"It is now": "2027-03-02T08:00"})
    first = panel.dialog.locator('[data-due="L1"]')
    first.get_by_label("Aborted").check()
    first.get_by_label("Ended").fill("2027-03-01T13:00")
    first.locator(".ac-field", has=panel.page.get_by_text("B", exact=True)).locator("select").select_option("scrapped")
    panel.dialog.get_by_label("Add a load that ran early…").select_option("L3")
    early = panel.dialog.locator('[data-due="L3"]')
    early.get_by_label("Started").fill("2027-03-02T06:00")
    early.get_by_label("Ended").fill("2027-03-02T11:00")
    panel.press("Add a load that was not planned")
    extra = panel.dialog.locator(".ac-unplanned-run")
    extra.get_by_label("Run number").fill("0418")
    extra.get_by_label("Started").fill("2027-03-01T20:00")
    extra.get_by_label("Add a part that was in it…").select_option("A")
    panel.submit()
    plant = saved().plant
    assert {name: order.next_step for name, order in plant.orders.items()} == {"B": None, "C": 30, "BIG": None}
    assert [(load.name, load.end) for load in plant.running_loads] == [("L3", at(35))]
    expect(panel.root.locator(".ac-bar.ac-running")).to_have_text(["L3"])


def test_a_part_that_will_spoil_is_an_alarm_until_the_breakdown_is_removed(panel, saved, tmp_path):
    laid_up = job("X", next_step=20, tool="TX", laid_up=at(-2), max_out_time_h=12)
    write_plant(plant_of(laid_up, downtime=[period("autoclave", "AC", -5, 30)]), tmp_path / "down")
    panel.open_plant(tmp_path / "down")
    panel.plan()
    alarm = panel.root.locator(".ac-spoiling")
    expect(alarm.get_by_role("button")).to_have_text(["X"])
    panel.press("Breakdown")
    panel.dialog.get_by_role("button", name="Remove").click()
    expect(panel.dialog).to_have_count(0)
    panel.plan("Replan")
    expect(alarm).to_have_count(0)
    assert saved().plan.unplanned == ()

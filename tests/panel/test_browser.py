"""The board in real JupyterLab, started by `autoclave lab`. The tests share one server and one page."""

import csv
import json
import os
import re
import shutil
import signal
import time
from contextlib import suppress
from dataclasses import replace
from urllib.error import HTTPError
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from autoclave_core import Load, Placement, Plan, Shift, TimedStep, check, write_plant
from autoclave_core.messages import Message, catalogue
from autoclave_core.panel import saved_plans
from autoclave_core.panel.autosave import DAMAGE, Autosave
from autoclave_core.panel.controller import PanelController
from autoclave_core.reports.printing import plan_version
from autoclave_core.resources import choose_plant
from benchmarks.lab_driver import SCREEN, PanelPage, running_lab
from tests.io.sample import SMALL, save_workbook
from tests.support.builders import at, autoclave, job, period, plant_of, route

MARKUP = "<img src=x onerror=alert(1)>$a$"
# Of a bed, a small tool covers 16.9% and BIG's 46.9%, so those two together pass the threshold of 60%.
PLANT = plant_of(
    job("A", 1500, 900),
    job("B", 1500, 900, orientation="along"),
    job("C", 1500, 900, due=at(30)),
    job("BIG", 2500, 1500, due=at(70)),
    job(MARKUP, 1500, 900, program="P2", due=at(50)),
    autoclaves=[autoclave("AC"), autoclave("AC2")],
    downtime=[period("autoclave", "AC2", 0, 10)],
    shifts=[Shift(day, 0, 0, people=3) for day in range(7)],
    horizon_h=72,
    max_area_share=0.6,
    clearance_mm=25,
    simulated=True,
)
LOADS = {
    "L1": ("AC", 12, "P1", {"A": (0, 0), "B": (2500, 1100)}),
    "L2": ("AC2", 26, "P2", {MARKUP: (0, 0)}),
    "L3": ("AC", 36, "P1", {"C": (0, 0)}),
    "L4": ("AC", 54, "P1", {"BIG": (0, 0)}),
}


def known_plan():
    loads, placements, steps = [], [], []
    for name, (vessel, hour, program, places) in LOADS.items():
        loads.append(Load(name, vessel, program, at(hour), at(hour + 4)))
        for order, (x, y) in places.items():
            placements.append(Placement(name, order, 20, f"T{order}", 1, x, y, False))
            steps += (
                TimedStep(order, n, at(hour + a), at(hour + b)) for n, a, b in ((10, -2, 0), (20, 0, 4), (30, 4, 5))
            )
    return Plan(PLANT, tuple(loads), tuple(placements), tuple(steps), ())


@pytest.fixture(scope="module")
def lab(chromium, tmp_path_factory):
    """Its user has registered a `python3` kernel of their own, which cannot run the workbench."""
    scratch = tmp_path_factory.mktemp("lab")
    other = scratch / "jupyter" / "data" / "kernels" / "python3"
    other.mkdir(parents=True)
    (other / "kernel.json").write_text(json.dumps({"argv": ["no-such-python"], "display_name": "Other"}))
    with running_lab(scratch) as lab:
        write_plant(PLANT, lab.folder / "plants" / "small")
        choose_plant(lab.folder / "plants" / "small", lab.folder)
        known_plan().write(lab.folder / "plans" / "known")
        yield lab


@pytest.fixture(scope="module")
def opened(chromium, lab):
    page = chromium.new_page(viewport=SCREEN, timezone_id="Asia/Shanghai")
    trouble = []

    def keep_on_loopback(route):
        trouble.append(route.request.url)
        route.abort()

    def listen(message):
        """The board's modules and pages are blobs. JupyterLab has warnings of its own."""
        ours = message.location["url"].startswith("blob:") or re.search("anywidget|blob:", message.text)
        if message.type in ("error", "warning") and ours and not message.text.startswith("Plugin "):
            trouble.append(message.text)

    page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", keep_on_loopback)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("console", listen)
    page.on("pageerror", lambda error: "blob:" in (error.stack or "") and trouble.append(error.stack))
    panel = PanelPage(page, lab)
    panel.use_paper_method()
    yield panel, trouble
    page.close()


@pytest.fixture
def panel(opened):
    """With the known plan on the board."""
    panel, trouble = opened
    panel.page.keyboard.press("Escape")
    panel.open_plant("plants/small")
    panel.press("Open")
    expect(panel.dialog).to_be_visible()
    panel.fill("Open a saved plan", {"In the working folder": "plans/known"})
    panel.submit()
    panel.bar("L1").click()
    yield panel
    found, trouble[:] = list(trouble), []
    assert not found


@pytest.fixture
def saved(panel, lab):
    """The state that the working folder holds, once it has caught up with the board."""

    def read():
        for _ in range(600):
            with suppress(*DAMAGE):  # caught in the middle of a save
                autosave = Autosave(lab.folder)
                state = autosave.restore(autosave.read()[0][-1])
                if panel.root.locator(".ac-aside button").first.get_attribute("title").endswith(state.record[-1]):
                    assert not state.plan or not check(state.plan.plant, state.plan)
                    return state
            time.sleep(0.1)
        pytest.fail("the change was not saved")

    return read


def load_of(plan, order):
    return plan.load_by_name[plan.placement_of[order, 20].load]


def refused(panel, saved, source, target):
    """The drop says why, and everything is back in its place."""
    before, home = saved().plan, panel.point(source)
    panel.drag(source, target)
    reason = panel.alert.inner_text()
    panel.press("Close")
    expect(panel.alert).to_be_empty()
    assert (saved().plan, panel.point(source)) == (before, home)
    return reason


def test_the_server_wants_its_token(lab):
    with pytest.raises(HTTPError, match="403"):
        lab.request("api/contents", signed=False)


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


def upload(panel, button, *paths):
    panel.press(button)
    expect(panel.dialog).to_be_visible()
    with panel.page.expect_file_chooser() as chooser:
        panel.press("Upload…")
    chooser.value.set_files(paths)
    return panel.dialog.locator(".ac-mapping")


def column_list(mapping, header):
    return mapping.get_by_label(Message("panel.map_for_column", name=header), exact=True)


def test_a_cancelled_upload_leaves_all_as_it_was(panel, saved, lab, tmp_path):
    def files():
        paths = (path for path in lab.folder.rglob("*.*") if path.suffix in (".csv", ".txt", ".json"))
        return {path: path.read_bytes() for path in paths if ".panel" not in path.parts}

    before = files()
    (tmp_path / "orders.csv").write_text("order,Thingy\nZ7,A\n")
    mapping = upload(panel, "Today's export", tmp_path / "orders.csv")
    column_list(mapping, "Thingy").select_option("part")
    expect(mapping.get_by_role("status")).to_be_visible()
    panel.press("Cancel")
    (tmp_path / "drawing.pdf").write_bytes(b"%PDF-1.7")
    expect(upload(panel, "Today's export", tmp_path / "drawing.pdf").get_by_role("alert")).to_be_visible()
    expect(panel.dialog.locator("[type=submit]")).to_be_disabled()
    panel.press("Cancel")
    assert (files(), saved().plant, saved().plan) == (before, PLANT, known_plan())


def test_one_table_uploaded_alone_replaces_only_that_table(panel, saved, tmp_path):
    (tmp_path / "Orders_20270302.csv").write_text("order,part\nA,A\nNEW,B\n")
    upload(panel, "Today's export", tmp_path / "Orders_20270302.csv")
    panel.submit()
    plant = saved().plant
    assert (plant.name, list(plant.orders)) == ("small", ["A", "NEW"])
    assert replace(plant, orders=PLANT.orders) == PLANT


def test_a_mapping_made_with_the_arrow_keys_serves_a_renamed_export(panel, saved, tmp_path):
    def export(name, order):
        sheets = {table: list(csv.reader(text.splitlines())) for table, text in SMALL.items() if table != "orders"}
        sheets["Liste"] = [["Auftrag", "<b>Thingy</b>"], [order, "FIN"]]
        del sheets["settings"]
        return save_workbook(tmp_path / name, sheets)

    mapping = upload(panel, "Open", export("export.xlsx", "Z7"))
    mapping.get_by_label("orders", exact=True).select_option("export.xlsx/Liste")
    column_list(mapping, "Auftrag").select_option("order")
    expect(column_list(mapping, "Auftrag").locator("option").first).to_have_text(Message("panel.map_automatic"))
    column_list(mapping, "<b>Thingy</b>").focus()
    panel.page.keyboard.press("ArrowDown")  # past `order`, which the other column keeps
    panel.page.keyboard.press("ArrowDown")
    expect(column_list(mapping, "<b>Thingy</b>").locator("option").first).to_have_text(Message("panel.map_automatic"))
    expect(column_list(mapping, "<b>Thingy</b>")).to_be_in_viewport()
    panel.field("Horizon start").fill("2031-05-05T00:00")
    panel.field("Horizon end").fill("2031-05-26T00:00")
    expect(mapping.get_by_role("status")).to_be_visible()
    panel.submit()
    assert saved().plant.orders["Z7"].part == "FIN"

    upload(panel, "Open", export("export (1).xlsx", "Z8"))
    panel.submit()
    assert saved().plant.orders["Z8"].part == "FIN"


def test_a_plan_saved_in_another_folder_opens_with_its_own_plant_and_report(panel, saved, tmp_path):
    elsewhere = PanelController(replace(plant_of(job("Z", due=at(1))), name="north"), tmp_path)
    elsewhere.plan(method="paper").wait()
    saved_plans.save(elsewhere.state.plan, [], tmp_path / "monday", "en")
    (tmp_path / "monday" / "report.html").write_text("<p>The report of north</p>")
    upload(panel, "Open", shutil.make_archive(tmp_path / "monday", "zip", tmp_path, "monday"))
    panel.submit()
    expect(panel.root.locator(".ac-title b")).to_have_text("north")
    assert (saved().plant, saved().plan) == (elsewhere.state.plant, elsewhere.state.plan)
    panel.press("Report")
    expect(panel.dialog.frame_locator("iframe").locator("body")).to_have_text("The report of north")
    panel.press("Close")
    panel.press("Undo")
    expect(panel.root.locator(".ac-title b")).to_have_text("small")
    expect(panel.root.get_by_role("button", name="Report")).to_have_count(0)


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


LOSE_THE_NEXT_UPDATE = """() => {
  const send = WebSocket.prototype.send;
  const text = (data) => (typeof data === "string" ? data : new TextDecoder().decode(data));
  WebSocket.prototype.send = function (request) {
    if (text(request).includes("take_out")) {
      WebSocket.prototype.send = send;
      const receive = this.onmessage;
      this.onmessage = (event) => {
        if (text(event.data).includes('"loads"')) this.onmessage = window.lostAnUpdate = receive;
        else receive(event);
      };
    }
    send.call(this, request);
  };
}"""


def test_the_board_catches_up_after_a_lost_message(panel):
    panel.row("C").click()
    panel.page.evaluate(LOSE_THE_NEXT_UPDATE)
    panel.press("Take out")
    expect(panel.bar("L3")).to_have_count(0)
    assert panel.page.evaluate("Boolean(window.lostAnUpdate)")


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


def test_the_work_survives_run_all_cells_and_a_killed_kernel(panel, saved, lab):
    panel.drag(panel.row("A"), panel.bar("L3"))
    panel.press("Notebook")
    cell = panel.page.locator(".jp-CodeCell").first
    cell.locator(".cm-content").fill('import os; print("pid", os.getpid()); plant_path = ""')
    panel.run_all()
    kernel = int(cell.locator(".jp-OutputArea-output").text_content().split()[1])
    expect(panel.row("A")).to_contain_text("L3")
    panel.fill("What ran", {})
    panel.dialog.get_by_label("Did not run").check()
    while not saved().actuals:
        time.sleep(0.1)

    os.kill(kernel, getattr(signal, "SIGKILL", signal.SIGTERM))
    panel.page.locator(".jp-Dialog .jp-mod-accept").click()  # JupyterLab says that the kernel died
    expect(panel.page.locator(".ac-stopped")).to_be_visible()
    panel.run_all()

    expect(panel.row("A")).to_contain_text("L3")
    panel.press("What ran")
    expect(panel.dialog.get_by_label("Did not run")).to_be_checked()
    panel.press("Cancel")
    panel.press("What ran")
    expect(panel.dialog.get_by_label("Ran as planned")).to_be_checked()
    panel.press("Cancel")
    panel.press("Undo")
    expect(panel.row("A")).to_contain_text("L1")


def test_the_board_does_not_look_alive_once_the_kernel_is_shut_down(panel, lab):
    (kernel,) = json.loads(lab.request("api/kernels"))
    lab.request(f"api/kernels/{kernel['id']}", "DELETE")
    expect(panel.page.locator(".ac-silent, .ac-stopped")).to_be_visible()

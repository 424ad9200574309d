"""Uploads, column mappings and saved plans."""

import csv
import shutil
from dataclasses import replace

from playwright.sync_api import expect

from autoclave_core.messages import Message
from autoclave_core.panel import saved_plans
from autoclave_core.panel.controller import PanelController
from tests.io.sample import SMALL, save_workbook
from tests.panel.browser.known_plan import PLANT, known_plan
from tests.panel.browser.steps import column_list, upload
from tests.support.builders import at, job, plant_of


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

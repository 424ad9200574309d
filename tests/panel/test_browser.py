"""The panel in real JupyterLab, started by `autoclave lab`. The tests share one server and one page."""

import json
import re
from datetime import timedelta
from urllib.error import HTTPError
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from autoclave_core.io.plant.writer import write_plant
from benchmarks.lab_driver import SCREEN, PanelPage, running_lab
from tests.support.builders import START, at, job, plant_of

MARKUP = "<img src=x onerror=alert(1)>$a$"


@pytest.fixture(scope="module")
def lab(chromium, tmp_path_factory):
    """Its user has registered a `python3` kernel of their own, which cannot run the workbench."""
    scratch = tmp_path_factory.mktemp("lab")
    other = scratch / "jupyter" / "data" / "kernels" / "python3"
    other.mkdir(parents=True)
    (other / "kernel.json").write_text(json.dumps({"argv": ["no-such-python"], "display_name": "Other"}))
    with running_lab(scratch) as lab:
        # Each tool covers a quarter of the bed, so four go in a load, or two at a threshold of 50%.
        jobs = [job(name, 2000, 1000, due=at(hours)) for name, hours in (("A", 1), ("B", 3), ("C", 2), (MARKUP, 99))]
        write_plant(plant_of(*jobs, job("HUGE", 9000, 1000), simulated=True), lab.folder / "plants" / "quarters")
        yield lab


@pytest.fixture(scope="module")
def opened(chromium, lab):
    page = chromium.new_page(viewport=SCREEN, timezone_id="Asia/Shanghai")
    trouble = []

    def keep_on_loopback(route):
        trouble.append(route.request.url)
        route.abort()

    page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", keep_on_loopback)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    yield PanelPage(page, lab), trouble
    page.close()


@pytest.fixture
def panel(opened):
    panel, trouble = opened
    panel.open_plant("plants/quarters")
    yield panel
    assert not trouble


def figure(panel, measure):
    return panel.root.locator(f'[data-measure="{measure}"]').filter(visible=True)


def column(table, number):
    return table.locator(f"tbody td:nth-child({number})")


def test_the_server_wants_its_token(lab):
    with pytest.raises(HTTPError, match="403"):
        lab.request("api/contents", signed=False)


def test_change_the_threshold_plan_and_click_a_load(panel):
    expect(panel.root.locator(".ac-controls")).to_contain_text("simulated data")
    panel.plan("Paper")
    expect(figure(panel, "utilisation")).to_contain_text("100.0%")
    panel.type("Area threshold (%)", "50")
    expect(panel.root).to_contain_text("This plan was made before your last changes")
    panel.plan("Paper")
    expect(figure(panel, "loads")).to_contain_text("2 +1")
    expect(figure(panel, "utilisation")).to_contain_text("50.0% -50.0")

    expect(panel.bars()).to_have_count(2)
    drawing = panel.root.locator(".ac-load")
    expect(drawing).to_have_attribute("data-drawn", "L1")
    panel.click(panel.bars().last)
    expect(drawing).to_have_attribute("data-drawn", "L2")
    expect(panel.bars().last).to_have_class(re.compile("ac-chosen"))
    expect(drawing).to_contain_text("Area: 50% of 50%")
    expect(drawing.locator("path.ac-pickable")).to_have_count(2)

    drawing.locator(f'path[data-name="{MARKUP}"]').hover(force=True)
    expect(panel.page.locator("#vg-tooltip-element")).to_contain_text(f"T{MARKUP}")
    expect(panel.page.locator("#vg-tooltip-element")).to_contain_text("2,000 × 1,000 mm")


def test_a_bad_upload_says_what_to_mend_and_the_mended_one_opens(panel, tmp_path):
    write_plant(plant_of(job("A")), tmp_path)

    def upload():
        with panel.page.expect_file_chooser() as chooser:
            panel.root.locator(".widget-upload").click()
        chooser.value.set_files(sorted(tmp_path.iterdir()))

    (tmp_path / "tools.csv").write_text("tool,length_mm,width_mm\nTA,<b>wide</b>,500\n")
    upload()
    expect(panel.notice).to_have_attribute("role", "alert")
    for words in ("tools.csv", "row 2", "length_mm", "<b>wide</b>"):
        expect(panel.notice).to_contain_text(words)
    expect(panel.root.locator(".ac-controls")).to_contain_text("quarters")

    (tmp_path / "tools.csv").write_text("tool,length_mm,width_mm\nTA,900,500\n")
    upload()
    expect(panel.notice).to_contain_text("Opened the upload")


def test_a_refused_setting_stops_the_run(panel):
    panel.type("Until", f"{START - timedelta(days=1):%Y-%m-%d}")
    expect(panel.notice).to_contain_text("horizon_end")
    panel.turn_to("Save")
    expect(panel.notice).to_be_empty()
    panel.button("Plan").click()
    expect(panel.notice).to_contain_text("horizon_end")


def test_sort_the_late_orders_then_explain_overrule_and_undo(panel):
    panel.type("Area threshold (%)", "50")
    panel.plan("Paper")
    panel.turn_to("Late, unplanned")
    expect(column(panel.root.locator(".ac-unplanned"), 1)).to_have_text(["HUGE"])
    late = panel.root.locator(".ac-late")
    late.get_by_role("button", name="Due").click()
    expect(column(late, 1)).to_have_text(["A", "C", "B"])
    late.get_by_role("button", name="Due").click()
    expect(column(late, 1)).to_have_text(["B", "C", "A"])

    column(late, 1).last.click()
    story = panel.root.locator(".ac-story")
    expect(story).to_contain_text("Order A")
    expect(panel.root.locator(".ac-steps")).to_contain_text("TA")
    panel.button("Move").click()
    expect(panel.notice).to_contain_text(re.compile(r"rule 'area'.*75\.0%.*50\.0%"))
    panel.button("Take out").click()
    expect(story).to_contain_text("is unplanned")
    panel.button("Undo").click()
    expect(story).to_contain_text("is in load L1")

    panel.type("Find order", MARKUP)
    expect(story).to_contain_text(f"Order {MARKUP} (")
    panel.field("Priority").fill("1")
    panel.button("Apply").click()
    expect(panel.notice).to_have_text(f"Changed order {MARKUP}: priority from 3 to 1.")


def test_replan_around_a_pinned_load_and_save(panel, lab):
    panel.type("Area threshold (%)", "25")
    panel.plan("Paper")
    expect(panel.bars()).to_have_count(4)
    panel.field("Load").select_option(index=0)
    panel.field("Pin").check()
    panel.type("Area threshold (%)", "100")
    panel.turn_to("Replan")
    panel.button("Replan").click()
    expect(panel.notice).to_contain_text("with L1 pinned")
    expect(panel.root.locator(".ac-changes")).to_contain_text("unchanged")

    panel.turn_to("Save")
    panel.type("Folder name", "monday")
    panel.button("Save").click()
    expect(panel.notice).to_contain_text("Saved in plans/monday")
    assert (lab.folder / "plans" / "monday" / "report.html").is_file()


def test_the_panel_answers_during_a_search_and_stop_keeps_the_best_plan(panel):
    panel.open_plant("plants/two_weeks")
    panel.field("Method").select_option("Optimiser")
    panel.type("Search time (s)", "3600")
    panel.button("Plan").click()
    expect(panel.root.locator(".ac-progress")).to_contain_text("Best cost so far")
    panel.turn_to("Order")
    # The tab fetches its list of orders on being opened, and the list's arrival wipes whatever is half typed.
    expect(panel.root.locator("datalist option[value='WO1002']")).to_be_attached()
    panel.type("Find order", "no such order")
    expect(panel.notice).to_contain_text("has no order")
    panel.button("Stop").click()
    expect(panel.notice).to_contain_text("stopped early")
    panel.turn_to("Plan")
    expect(figure(panel, "cost")).to_be_visible()

import re

import pytest

from autoclave_core.planning import plan
from autoclave_core.reports.attachments import load_sheets_html
from tests.reports.running import NAMES
from tests.support.builders import autoclave, job, plant_of


@pytest.fixture
def page(chromium):
    context = chromium.new_context(timezone_id="America/Los_Angeles", viewport={"width": 1366, "height": 768})
    yield context.new_page()
    context.close()


@pytest.mark.parametrize("name", ["report.html", "load_sheets.html", "layup_list.html"])
def test_a_page_is_offline_and_quiet_and_keeps_names_as_text(page, report, name):
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.goto((report / name).as_uri(), wait_until="networkidle")
    assert len(requests) == 1
    assert complaints == []
    assert page.locator("script, i").count() == 0
    text = page.inner_text("body")
    assert all(word in text for word in (*NAMES, "simulated data"))


def test_the_report_opens_with_what_matters_and_draws_its_charts(page, report):
    page.goto((report / "report.html").as_uri())
    text = page.inner_text("main")
    assert re.search(r"Unplanned cures: 1\. Late orders: 3\. Cures near their out-time .*: 3\.", text)
    assert "plant_path" not in text
    assert page.get_by_role("heading", name="Needs attention").bounding_box()["y"] < 400
    charts = page.locator("figure svg").all()
    assert len(charts) == 4  # autoclaves, tools and two loads
    assert all(chart.bounding_box()["height"] > 100 and chart.locator("path title").count() for chart in charts)
    assert "Start: 2027-03-01 02:00" in charts[0].text_content()
    page.get_by_role("link", name="Load sheets").click()
    assert page.locator(".sheet").count() == 2


@pytest.mark.parametrize(("tools", "racks"), [(3, 0), (40, 2), (120, 0)])
def test_each_load_sheet_is_one_printed_page_with_nothing_outside_it(page, tools, racks):
    vessel = autoclave(length=5000, width=4000, racks=[(4000, 3000)] * racks)
    jobs = [job(f"WO-2027-{n:06}", 400, 300, part=f"机翼前缘蒙皮-{n}") for n in range(tools)]
    result = plan(plant_of(*jobs, job("alone", program="P2"), autoclaves=[vessel]), "paper")
    page.set_content(load_sheets_html(result))
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == len(result.loads) == 2
    page.emulate_media(media="print")
    overflow = "sheets => sheets.map(s => Math.max(s.scrollHeight - s.clientHeight, s.scrollWidth - s.clientWidth))"
    assert page.locator(".sheet").evaluate_all(overflow) == [0, 0]
    assert page.locator("tbody tr").count() == tools + 1

import re
import shutil
from dataclasses import replace
from urllib.parse import urlsplit

import nbformat
import pytest
from playwright.sync_api import expect

from autoclave_core.messages import Message, say
from autoclave_core.planning import plan
from autoclave_core.reports import printing, write_report
from benchmarks.lab_driver import running_lab
from tests.reports.running import NAMES, crew_job, crew_shifts
from tests.support.builders import at, autoclave, job, plant_of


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
    assert all(word in text for word in (*NAMES, say("view.simulated")))


def test_the_report_opens_with_what_matters_and_draws_its_charts(page, report):
    page.goto((report / "report.html").as_uri())
    text = page.inner_text("main")
    counts = {"report.unplanned_cures": 1, "report.late_orders": 3, "report.near_out_time": 3}
    assert all(say("report.count", name=say(code, share=0.8), total=total) in text for code, total in counts.items())
    assert "plant_path" not in text
    assert page.locator("h2").first.bounding_box()["y"] < 400
    charts = page.locator("main figure svg").all()
    assert len(charts) == 7  # autoclaves, utilisation, programs, crews, tools and two loads
    assert all(chart.bounding_box()["height"] > 70 and chart.locator("title").count() for chart in charts)
    assert "2027-03-01 02:00" in charts[0].text_content()
    page.get_by_role("link", name=say("report.load_sheets")).click()
    assert page.locator(".sheet:visible").count() == printed_pages(page) == 2


def printed_pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


def test_a_chinese_report_has_no_english_but_the_plants_names_and_units(page, tmp_path):
    jobs = [
        crew_job(name, crew="铺叠班", tools=["模"], parts_per_tool=2, due=at(1), max_out_time_h=2.2) for name in "甲乙"
    ]
    jobs += [job(f"丙{n}", 300, 300, program="P2", hours=(10, 4, 1), weight_kg=1) for n in range(6)]
    plant = plant_of(
        *jobs,
        job("丁", 9000, 9000),
        autoclaves=[autoclave("罐", racks=[(1000, 1000)], max_weight_kg=99, vacuum_ports=9)],
        shifts=crew_shifts("铺叠班", 2, 6, 14, 22) + crew_shifts("", None, 8, 16),
        changeover_h=1,
        clearance_mm=10,
        simulated=True,
    )
    warning = Message("report.no_tools")
    result = replace(plan(replace(plant, name="工厂", warnings=(warning,)), "paper"), lower_bound=1.0)
    write_report(result, tmp_path / "out", language="zh")
    for name in ("report.html", "load_sheets.html", "layup_list.html"):
        page.goto((tmp_path / "out" / name).as_uri())
        # Text content includes tooltips and what is folded away.
        page.evaluate("document.querySelectorAll('style').forEach(style => style.remove())")
        texts = "const walk = document.createTreeWalker(document, NodeFilter.SHOW_TEXT), all = [];"
        text = page.evaluate(
            f"() => {{ {texts} while (walk.nextNode()) all.push(walk.currentNode.data); return all.join(' ') }}"
        )
        assert "甲" in text
        assert set(re.findall("[A-Za-z]{2,}", text.replace(printing.plan_version(result), ""))) <= {"mm", "kg"}
        assert (warning.in_language("zh") in text) == (name == "report.html")


def test_in_jupyterlab_a_plain_chart_draws_offline_and_the_report_leads_to_its_sheets(page, report, tmp_path):
    refused, outside = [], []
    page.context.route(
        lambda url: urlsplit(url).hostname != "127.0.0.1", lambda route: (outside.append(route), route.abort())
    )
    page.context.on("response", lambda response: response.status == 403 and refused.append(response.url))
    cell = """import altair as alt
from autoclave_core import reports
orders = reports.open_plant().table("orders")
alt.Chart(orders).mark_bar().encode(x="priority:O", y="count()", tooltip=[alt.Tooltip("max(part)", title="last")])"""
    with running_lab(tmp_path) as lab:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, lab.folder / "mine.ipynb")
        shutil.copytree(report, lab.folder / "today")
        page.set_default_timeout(60_000)
        page.goto(f"{lab.url}lab/tree/mine.ipynb?token={lab.token}")
        page.get_by_role("button", name="| Idle").wait_for()
        page.locator(".jp-Notebook .cm-content").first.press("Shift+Enter")
        expect(page.locator(".jp-OutputArea svg path title").first).to_contain_text("last: ", timeout=60_000)

        page.goto(f"{lab.url}lab/tree/today/report.html")
        viewer = page.frame_locator(".jp-HTMLViewer iframe")
        link = viewer.get_by_role("link", name=say("report.load_sheets"))
        link.click()
        viewer.locator(".sheet").first.wait_for()
        viewer.get_by_role("link", name=say("report.work_list")).click()
        viewer.locator(".shift").first.wait_for()
        with page.context.expect_page() as opened:
            link.click(button="middle")
        opened.value.locator(".sheet").first.wait_for()
        assert printed_pages(opened.value) == 2
    assert (refused, outside) == ([], [])


@pytest.mark.parametrize(("tools", "racks"), [(3, 0), (40, 2), (120, 0)])
def test_each_load_sheet_is_one_printed_page_with_nothing_outside_it(page, tools, racks):
    vessel = autoclave(length=5000, width=4000, racks=[(4000, 3000)] * racks)
    jobs = [job(f"WO-2027-{n:06}", 400, 300, part=f"机翼前缘蒙皮-{n}") for n in range(tools)]
    result = plan(plant_of(*jobs, job("alone", program="P2"), autoclaves=[vessel]), "paper")
    page.set_content(printing.printed_pages(result, at(0))["load_sheets.html"])
    assert printed_pages(page) == len(result.loads) == 2
    page.emulate_media(media="print")
    overflow = "sheets => sheets.map(s => Math.max(s.scrollHeight - s.clientHeight, s.scrollWidth - s.clientWidth))"
    assert page.locator(".sheet").evaluate_all(overflow) == [0, 0]
    assert page.locator("tbody tr").count() == tools + 1

"""The board in real JupyterLab, started by `autoclave lab`. The tests of one file share a server and a page."""

import json
import re
import time
from contextlib import suppress
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from autoclave_core import check, write_plant
from autoclave_core.panel.autosave import DAMAGE, Autosave
from autoclave_core.resources import choose_plant
from benchmarks.lab_driver import SCREEN, PanelPage, running_lab
from tests.panel.browser.known_plan import PLANT, known_plan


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

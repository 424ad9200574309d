"""Start `autoclave lab` on loopback and work its panel in a browser, for the benchmark and the browser tests."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from playwright.sync_api import Locator, Page, expect

from autoclave_core.engine.model.clock import to_minute

PATIENCE_S = 300  # a slow machine may have to compile the optimiser
SCREEN = {"width": 1366, "height": 680}


@dataclass(frozen=True)
class Lab:
    folder: Path
    url: str
    token: str

    def request(self, path: str, method: str = "GET", *, signed: bool = True) -> bytes:
        headers = {"Authorization": f"token {self.token}"} if signed else {}
        with build_opener(ProxyHandler({})).open(Request(self.url + path, None, headers, method=method)) as answer:
            return answer.read()


@contextmanager
def running_lab(scratch: Path) -> Iterator[Lab]:
    """Jupyter keeps its settings in `scratch/jupyter`, so the user's own play no part."""
    folder, home, log = scratch / "workbench", scratch / "jupyter", scratch / "lab.log"
    places = {f"JUPYTER_{name}_DIR": str(home / name.lower()) for name in ("CONFIG", "DATA", "RUNTIME")}
    environment = os.environ | places | {"IPYTHONDIR": str(home / "ipython"), "JUPYTER_PREFER_ENV_PATH": "0"}
    options = ["--no-browser", "--ip", "127.0.0.1", "--port", "0", "--allow-root"]
    with log.open("wb") as output:
        command = [sys.executable, "-m", "autoclave_core", "lab", str(folder), *options]
        server = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        lab = _wait_for(server, folder, home / "runtime", log)
        try:
            yield lab
        finally:
            with suppress(OSError, subprocess.TimeoutExpired):
                lab.request("api/shutdown", "POST")  # which, unlike a signal on Windows, also ends the kernels
                server.wait(60)
    finally:
        server.kill()
        server.wait()


def _wait_for(server: subprocess.Popen[bytes], folder: Path, runtime: Path, log: Path) -> Lab:
    deadline = time.monotonic() + PATIENCE_S
    while server.poll() is None and time.monotonic() < deadline:
        for path in runtime.glob("jpserver-*.json"):
            with suppress(OSError, ValueError):  # half written, or not yet listening
                info = json.loads(path.read_text(encoding="utf-8"))
                lab = Lab(folder, info["url"], info["token"])
                lab.request("api/status")
                return lab
        time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text(errors='replace')}")


Point = tuple[float, float]


class PanelPage:
    """The panel's notebook, opened and run as a user would, in English."""

    def __init__(self, page: Page, lab: Lab) -> None:
        self.page = page
        page.set_default_timeout(PATIENCE_S * 1000)
        expect.set_options(timeout=PATIENCE_S * 1000)
        self.root = page.locator(".ac-board")
        self.notice = self.root.get_by_role("status")
        self.alert = self.root.locator(".ac-alert")
        self.dialog = self.root.locator("dialog")
        page.goto(f"{lab.url}?token={lab.token}")
        self.run_all()

    def run_all(self) -> None:
        expect(self.page.locator("#jp-main-statusbar")).to_contain_text("Idle")
        self.page.get_by_role("menuitem", name="Run", exact=True).click()
        self.page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        expect(self.page.locator(".ac-board.ac-full")).to_be_visible()

    def press(self, name: str) -> None:
        """A button of the open dialog if there is one, and else of the board."""
        (self.dialog if self.dialog.count() else self.root).get_by_role("button", name=name, exact=True).click()

    def field(self, label: str) -> Locator:
        return self.dialog.locator(f'.ac-field:has(> span:text-is("{label}")) > :is(input, select)')

    def fill(self, button: str, values: Mapping[str, str]) -> None:
        """Open a dialog, and fill in its fields by their labels."""
        self.press(button)
        for label, value in values.items():
            field = self.field(label)
            (field.select_option if field.evaluate("field => field.tagName") == "SELECT" else field.fill)(value)

    def submit(self) -> None:
        self.dialog.locator("[type=submit]").click()
        expect(self.dialog).to_have_count(0)

    def open_plant(self, path: Path | str, button: str = "Open") -> None:
        self.press(button)
        self.field("or its path").press_sequentially(str(path))
        self.field("or its path").press("Enter")
        self.submit()

    def use_paper_method(self) -> None:
        self.fill("Settings", {"Method": "paper"})
        self.submit()

    def plan(self, button: str = "Plan") -> None:
        self.press(button)
        expect(self.notice).to_contain_text("Planned by")

    def bar(self, load: str) -> Locator:
        return self.root.locator(f'.ac-bar[data-load="{load}"]')

    def row(self, order: str) -> Locator:
        return self.root.locator(f'.ac-line[data-order="{order}"]')

    def tool(self, name: str) -> Locator:
        return self.root.locator(f'.ac-tool[data-tool="{name}"]')

    def time_point(self, autoclave: str, moment: datetime) -> Point:
        ruler = self.root.locator(".ac-ruler")
        first, last = (float(ruler.get_attribute(f"data-{end}") or 0) for end in ("from", "to"))
        lane = self.root.locator(f'[data-autoclave="{autoclave}"]')
        return self.point(lane, (to_minute(moment) - first) / (last - first))

    def point(self, element: Locator, across: float = 0.5, down: float = 0.5) -> Point:
        expect(element).to_be_visible()
        while not (box := element.bounding_box()):  # it was being drawn again
            pass
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def carry(self, source: Locator, target: Locator | Point) -> None:
        """Press the real pointer on `source` and move it to `target`, without letting go."""
        start, end = self.point(source), self.point(target) if isinstance(target, Locator) else target
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(start[0] + 6, start[1])
        self.page.mouse.move(*end, steps=3)

    def drag(self, source: Locator, target: Locator | Point) -> None:
        self.carry(source, target)
        self.page.mouse.up()
        expect(self.root.locator(".ac-ghost")).to_have_count(0)

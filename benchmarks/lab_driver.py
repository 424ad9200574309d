"""Start `autoclave lab` on loopback and work its panel in a browser, for the benchmark and the browser tests."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from playwright.sync_api import Locator, Page, expect

PATIENCE_S = 300  # a slow machine may have to compile the optimiser
SCREEN = {"width": 1366, "height": 768}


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


class PanelPage:
    """The panel's notebook, opened and run as a user would."""

    def __init__(self, page: Page, lab: Lab) -> None:
        self.page = page
        page.set_default_timeout(PATIENCE_S * 1000)
        expect.set_options(timeout=PATIENCE_S * 1000)
        page.goto(f"{lab.url}?token={lab.token}")
        expect(page.locator(".jp-StatusBar-Widget, #jp-main-statusbar")).to_contain_text("Idle")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        self.root = page.locator(".ac-panel")
        self.notice = self.root.locator(".ac-notice [role]")
        expect(self.button("Plan")).to_be_enabled()

    def button(self, name: str) -> Locator:
        return self.root.locator("button.jupyter-button").get_by_text(name, exact=True).filter(visible=True)

    def field(self, label: str) -> Locator:
        return self.root.get_by_label(label, exact=True).filter(visible=True)

    def type(self, label: str, text: str) -> None:
        self.field(label).fill(text)
        self.field(label).press("Tab")

    def turn_to(self, tab: str) -> None:
        self.root.get_by_role("tab", name=tab, exact=True).click()

    def open_plant(self, path: Path | str) -> None:
        self.turn_to("Plant")
        self.root.get_by_placeholder("or type a path").filter(visible=True).fill(str(path))
        self.button("Open").click()
        expect(self.notice).to_have_text(f"Opened {path}.")

    def plan(self, method: str) -> None:
        self.field("Method").select_option(method)
        self.button("Plan").click()
        expect(self.notice).to_contain_text("Planned by")

    def bars(self) -> Locator:
        """The loads in the Gantt chart."""
        return self.root.locator(".ac-gantt path[data-name]")

    def click(self, mark: Locator) -> None:
        """Where the mark is, even if its label lies over it."""
        mark.click(force=True)

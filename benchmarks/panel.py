"""How long the planning board takes to answer a drop, measured in the browser.

    python benchmarks/panel.py PLANT [--drops N]

It plans PLANT by the paper's method in real JupyterLab, then drags loads, orders and tools with the pointer, N times
for each kind of drag. Each time runs from letting go to the first frame that displays the new plan or the refusal.
As a person does, it holds each thing for a second before it lets go.
"""

import argparse
import os
import random
import shutil
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from lab_driver import SCREEN, PanelPage, running_lab
from playwright.sync_api import Locator, expect, sync_playwright

HOLD_MS = 1000
# The ghost goes, or starts to spring back, as the answer is drawn. A drop that changes nothing asks Python nothing.
TIME_NEXT_DROP = """() => {
  const ghost = document.querySelector(".ac-ghost");
  window.answered = new Promise((resolve) => {
    window.addEventListener("pointerup", (drop) => {
      const look = () => {
        const refused = ghost.classList.contains("ac-springing");
        if (ghost.isConnected && !refused) return requestAnimationFrame(look);
        const asked = !refused || document.querySelector(".ac-alert").textContent;
        setTimeout(() => resolve([asked && (refused ? "refused" : "accepted"), performance.now() - drop.timeStamp]));
      };
      requestAnimationFrame(look);
    }, { once: true, capture: true });
  });
}"""


class Drags:
    """Each method picks something up at random, and holds it over a likely place."""

    def __init__(self, panel: PanelPage) -> None:
        self.panel, self.random = panel, random.Random(0)

    def any(self, selector: str) -> Locator:
        found = self.panel.root.locator(selector)
        return found.nth(self.random.randrange(found.count()))

    def load(self) -> None:
        x, y = self.panel.point(bar := self.any(".ac-bar.ac-chosen"))
        self.panel.carry(bar, (x + self.random.choice((-12, 12)), y))

    def order(self) -> None:
        self.panel.carry(self.any(".ac-chip"), self.any(".ac-ruler"))
        expect(self.panel.root.locator(".ac-offering")).to_be_visible()
        lit = self.panel.root.locator(".ac-takes").count()
        self.panel.page.mouse.move(*self.panel.point(self.any(".ac-takes" if lit else ".ac-bar:not(.ac-chosen)")))

    def new_load(self) -> None:
        self.panel.carry(
            self.any(".ac-chip"), self.panel.point(self.any("[data-autoclave]"), self.random.random(), 0.05)
        )

    def swap(self) -> None:
        self.panel.carry(self.any(".ac-chip"), self.any(".ac-lines .ac-line:nth-child(-n+8)"))

    def tool(self) -> None:
        x, y = self.panel.point(tool := self.any(".ac-tool"))
        self.panel.carry(tool, (x + self.random.choice((-12, 12)), y + self.random.choice((-12, 12))))


def drop_seconds(panel: PanelPage, drops: int) -> dict[tuple[str, str], list[float]]:
    drags, times = Drags(panel), defaultdict(list)
    kinds: list[Callable[[], None]] = [drags.load, drags.order, drags.new_load, drags.swap, drags.tool]
    for pick_up in kinds * drops:
        drags.any(".ac-bar").click(force=True)
        pick_up()
        panel.page.wait_for_timeout(HOLD_MS)
        panel.page.evaluate(TIME_NEXT_DROP)
        panel.page.mouse.up()
        answer, milliseconds = panel.page.evaluate("window.answered")
        expect(panel.root.locator(".ac-ghost")).to_have_count(0)
        if answer:
            times[pick_up.__name__, answer].append(milliseconds / 1000)
        if answer == "refused":
            panel.press("Close")
            expect(panel.alert).to_be_empty()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("plant", type=Path)
    parser.add_argument("--drops", type=int, default=10)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, running_lab(Path(scratch)) as lab, sync_playwright() as playwright:
        executable = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-background-networking"])
        panel = PanelPage(browser.new_page(viewport=SCREEN), lab)
        panel.open_plant(arguments.plant.resolve())
        panel.use_paper_method()
        panel.plan()
        orders = panel.root.locator('[data-filter="all"] small').inner_text()
        times = drop_seconds(panel, arguments.drops)
        browser.close()
    print(f"{arguments.plant.name}: {orders} orders")
    rows = {" ".join(key): each for key, each in sorted(times.items())}
    for answer in ("accepted", "refused", ""):
        rows[f"all {answer}"] = [time for key, each in times.items() if answer in key[1] for time in each]
    for name, each in rows.items():
        if each:
            print(f"{name:<18} {len(each):>3} drops, median {statistics.median(each):.3f} s, slowest {max(each):.3f} s")


if __name__ == "__main__":
    main()

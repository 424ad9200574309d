"""How long the planning panel takes to redraw when a load is chosen, measured in the browser.

    python benchmarks/panel.py PLANT [--clicks N]

It plans PLANT by the paper's method in real JupyterLab, then clicks loads all over the Gantt chart. Each time runs from
the click to the first frame after the load's layers are in the page.
"""

import argparse
import os
import shutil
import statistics
import tempfile
from pathlib import Path

from lab_driver import SCREEN, PanelPage, running_lab
from playwright.sync_api import expect, sync_playwright

TIME_NEXT_CLICK = """() => {
  window.redrawn = new Promise((resolve) => {
    document.addEventListener("click", (click) => {
      new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - click.timeStamp)));
      }).observe(document.querySelector(".ac-load"), { attributeFilter: ["data-drawn"] });
    }, { once: true, capture: true });
  });
}"""


def redraw_seconds(panel: PanelPage, clicks: int) -> list[float]:
    bars = panel.bars().and_(panel.root.locator(":not(.ac-chosen)"))
    times = []
    for click in range(clicks):
        panel.page.evaluate(TIME_NEXT_CLICK)
        panel.click(bars.nth(click * bars.count() // clicks))
        times.append(panel.page.evaluate("window.redrawn") / 1000)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("plant", type=Path)
    parser.add_argument("--clicks", type=int, default=30)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, running_lab(Path(scratch)) as lab, sync_playwright() as playwright:
        executable = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-background-networking"])
        panel = PanelPage(browser.new_page(viewport=SCREEN), lab)
        panel.open_plant(arguments.plant.resolve())
        panel.plan("Paper")
        expect(panel.root.locator(".ac-load svg")).to_be_visible()
        panel.page.wait_for_timeout(2000)  # for the charts to settle on their width
        loads, times = panel.bars().count(), redraw_seconds(panel, arguments.clicks)
        browser.close()
    print(f"{arguments.plant.name}: {loads} loads in the Gantt chart, {len(times)} clicks")
    print(f"redraw: median {statistics.median(times):.3f} s, slowest {max(times):.3f} s")


if __name__ == "__main__":
    main()

"""An export with unknown headers, mapped once."""

import csv
import json
import shutil
import subprocess
import sys

import nbformat
import pytest
from playwright.sync_api import expect

from autoclave_core.io.plant.reader import read_plant, source_files
from autoclave_core.messages import choose_language, say
from autoclave_core.panel.mapping import MappingView
from benchmarks.lab_driver import SCREEN, running_lab
from tests.io.sample import SMALL, save_workbook

ORDERS = (
    "Auftrag,Sachnr,Termin,Los,<b>Info</b>\nJ1,SPAR,09/05/2031,2,<i>x</i>\n"
    "J2,SPAR,12/05/2031,1,\nJ3,FIN,20/05/2031,4,\n"
)
ROUTES = (
    "part,step,kind,Dauer,program,tools\nSPAR,10,Legen,90,,\nSPAR,20,cure,240,C1,M1|M2\nSPAR,30,demould,30,,\n"
    "FIN,10,Legen,180,,\nFIN,20,cure,240,C1,M3\n"
)
CHOICES = [
    ("orders", 0, "column", "", "order"),
    ("orders", 1, "column", "", "part"),
    ("orders", 2, "column", "", "due"),
    ("orders", 3, "column", "", "quantity"),
    ("routes", 3, "column", "", "hours"),
    ("routes", 3, "unit", "", "min"),
    ("routes", 2, "word", "Legen", "layup"),
]


def mapped(source):
    plants = []
    view = MappingView(source, plants.append)
    for *choice, value in CHOICES:
        view.choose(*choice, value=value)
    return view, plants


def test_choices_are_saved_and_can_be_taken_back(small):
    clean = small.read()
    view, plants = mapped(small.put("orders", ORDERS).put("routes", ROUTES).path)
    assert (plants[-1], small.read(), small.read().warnings) == (clean, clean, ())
    assert small.path / "column_choices.csv" in source_files(small.path)
    assert "<i>" not in view.html
    assert "<b>" not in view.html

    view = MappingView(small.path, plants.append)
    view.choose("orders", 3, "column", value="")
    assert (list(plants[-1].orders), len(plants[-1].warnings)) == (["J1", "J2", "J3"], 1)
    view.choose("orders", 3, "column", value="-")
    assert (plants[-1].routes, plants[-1].warnings) == (clean.routes, ())


def test_tomorrows_workbook_uses_the_same_choices(small, tmp_path):
    sheets = {
        name: csv.reader(text.splitlines()) for name, text in (SMALL | {"orders": ORDERS, "routes": ROUTES}).items()
    }
    today = save_workbook(tmp_path / "north_2031-05-04.xlsx", sheets)
    mapped(today)
    assert read_plant(shutil.copy(today, tmp_path / "north_20310505.xlsx")) == small.read()


def test_it_speaks_the_chosen_language(small):
    choose_language("zh")
    assert say("read.map_title_column") in MappingView(small.path, print).html


@pytest.fixture
def lab(chromium, tmp_path):
    with running_lab(tmp_path) as lab:
        yield lab


def test_mapped_in_a_browser_then_planned_from_the_command_line(small, chromium, lab, tmp_path):
    small.put("orders", ORDERS).put("routes", ROUTES)
    code = (
        f"from pathlib import Path\nfrom {MappingView.__module__} import *\nMappingView(Path({str(small.path)!r}), id)"
    )
    kernel = nbformat.read(next(lab.folder.glob("*.ipynb")), 4).metadata
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)], metadata=kernel), lab.folder / "map.ipynb"
    )
    page = chromium.new_page(viewport=SCREEN)
    page.set_default_timeout(180_000)
    expect.set_options(timeout=180_000)
    page.goto(f"{lab.url}doc/tree/map.ipynb?token={lab.token}")
    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    view = page.locator(".ac-mapping")
    expect(view.get_by_role("alert")).to_be_visible()
    for *choice, value in CHOICES:
        select = view.locator(f"select[name='{json.dumps(choice)}']")
        select.select_option(value)
        expect(select.locator("option[selected]")).to_have_attribute("value", value)
    expect(view.get_by_role("status")).to_have_class("")
    page.close()

    command = [
        sys.executable,
        "-m",
        "autoclave_core",
        "plan",
        small.path,
        "--method",
        "paper",
        "--out",
        tmp_path / "plan",
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    assert json.loads((tmp_path / "plan" / "summary.json").read_text())["cures_planned"] == 7

"""Uploads and saved plans, as the Open dialog hands them to the controller."""

import json
import shutil
from dataclasses import replace

import pytest

from autoclave_core import read_plant, write_plant
from autoclave_core.errors import InputError
from autoclave_core.panel import folders, saved_plans
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.opening import Opening
from autoclave_core.replanning import take_out
from autoclave_core.resources import EXAMPLES, chosen_plant
from tests.io.foreign_export import CHOICES, EXPORT
from tests.io.sample import save_workbook
from tests.support.builders import at, job, plant_of


def upload(controller, purpose, files, *choices):
    opening = Opening(controller)
    opening.upload(purpose, list(files), list(files.values()))
    for choice in choices:
        opening.choose(dict(zip(("what", "value", "table", "position", "word"), choice, strict=False)))
    return opening


def tables_of(plant, folder):
    write_plant(plant, folder)
    return {f"C:\\exports\\{path.name}": path.read_bytes() for path in folder.glob("*.csv")}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_one_table_replaces_that_table_and_earlier_uploads_stay(controller, plant, tmp_path):
    upload(controller, "plant", tables_of(plant, tmp_path / "erp"), ("name", "north")).confirm()
    first = chosen_plant(tmp_path)
    for name, order in (("orders.csv", "X"), ("Orders.csv", "Y")):
        upload(controller, "export", {name: f"order,part\n{order},A\n".encode()}).confirm()
        now = controller.state.plant
        assert (now.name, list(now.orders), replace(now, orders=plant.orders)) == ("north", [order], plant)
        assert read_plant(chosen_plant(tmp_path)) == now
    assert read_plant(first) == plant
    assert len([path for path in folders.plants_in(tmp_path) if path.endswith("/north")]) == 3


def test_a_workbook_with_one_optional_table_is_joined_too(controller, plant, tmp_path):
    rows = [["kind", "name", "start", "end"], ["autoclave", "AC", "2027-03-01 00:00", "2027-03-01 05:00"]]
    book = save_workbook(tmp_path / "repairs.xlsx", {"downtime": rows})
    opening = Opening(controller)
    opening.inspect("export", str(book))
    opening.confirm()
    assert ([period.end for period in controller.state.plant.downtime], controller.state.plant.orders) == (
        [at(5)],
        plant.orders,
    )
    assert read_plant(chosen_plant(tmp_path)).downtime == controller.state.plant.downtime


def test_new_orders_keep_what_still_holds_of_the_manual_plan(tmp_path):
    controller = PanelController(EXAMPLES / "crewed_shop", tmp_path)
    before = controller.state.plant
    order = before.orders[before.manual_plan[0].order]
    upload(controller, "export", {"orders.csv": f"order,part\n{order.name},{order.part}\n".encode()}).confirm()
    kept = tuple(entry for entry in before.manual_plan if entry.order == order.name)
    assert replace(controller.state.plant, orders=before.orders) == replace(before, manual_plan=kept)
    assert PanelController(EXAMPLES / "crewed_shop", tmp_path).state.plant.orders.keys() == {order.name}


def test_a_lone_table_is_mapped_once_whatever_it_is_called(controller):
    choices = [("sheet", "export.csv/export", "orders"), ("column", "order", "orders", 0)]
    upload(controller, "export", {"export.csv": b"Auftrag,part\nX,A\n"}, *choices).confirm()
    upload(controller, "export", {"export (1).csv": b"Auftrag,part\nY,A\n"}).confirm()
    assert list(controller.state.plant.orders) == ["Y"]


def test_a_day_with_one_table_does_not_lose_the_mapping_of_the_others(controller):
    files = {f"{name}.csv": text.encode() for name, text in EXPORT.items()}
    upload(controller, "plant", files, *CHOICES).confirm()
    first = controller.state.plant
    upload(controller, "export", {"orders (1).csv": files["orders.csv"]}).confirm()
    assert controller.state.plant == read_plant(chosen_plant(controller.folder)) == first
    upload(controller, "export", files).confirm()
    assert controller.state.plant == read_plant(chosen_plant(controller.folder)) == first


def test_another_plants_tables_do_not_inherit_units(controller, plant, tmp_path):
    upload(controller, "plant", tables_of(plant, tmp_path / "a"), ("unit", "min", "routes", 3)).confirm()
    assert controller.state.plant.routes != plant.routes
    other = plant_of(job("Z", 700, 600))
    upload(controller, "plant", tables_of(other, tmp_path / "b")).confirm()
    assert controller.state.plant == read_plant(chosen_plant(tmp_path)) == other


@pytest.mark.parametrize("files", [{"drawing.pdf": b"%PDF"}, {"orders.csv": b"order,part,due\nX,A,someday\n"}])
def test_a_refused_upload_writes_nothing(controller, tmp_path, files):
    before = contents(tmp_path)
    with pytest.raises(InputError):
        upload(controller, "export", files).confirm()
    assert contents(tmp_path) == before


def test_uploads_get_names_that_windows_allows(controller, tmp_path):
    upload(controller, "export", {"orders.csv": b"order,part\nX,A\n", "nul.txt": b""}, ("name", "CON")).confirm()
    assert chosen_plant(tmp_path).name == "_CON"
    assert (chosen_plant(tmp_path) / "_nul.txt").is_file()
    with pytest.raises(InputError) as refusal:
        upload(controller, "plant", {"orders.csv": b"", "Orders.csv": b""})
    assert refusal.value.message.code == "panel.same_file_name"


@pytest.fixture
def north(tmp_path_factory):
    """A plan of another plant, and the folder in which another planner has saved it."""
    folder = tmp_path_factory.mktemp("north")
    theirs = PanelController(replace(plant_of(job("A", due=at(1)), job("Z")), name="北厂"), folder)
    theirs.plan(method="paper").wait()
    saved_plans.save(theirs.state.plan, [], folder / "monday", "en")
    (folder / "monday" / "report.html").write_text("north")
    return theirs.state.plan, folder / "monday"


@pytest.mark.parametrize("inside", [None, ".", "monday"])
def test_a_saved_plan_opens_with_its_own_plant_name_and_report(controller, plant, north, tmp_path, inside):
    plan, source = north
    if inside:
        source = shutil.make_archive(source, "zip", source if inside == "." else source.parent, inside)
    controller.open_plan(source)
    state = PanelController(plant, tmp_path).state
    assert (state.plant, state.plant.name, state.plan, state.stale) == (plan.plant, "北厂", plan, False)
    assert (state.plant.warnings, len(state.record)) == ((), 1)
    assert saved_plans.report_of(tmp_path, state.version).read_text() == "north"
    controller.edit(take_out, "A")
    assert saved_plans.report_of(tmp_path, controller.state.version) is None


def test_a_plan_with_no_file_for_its_name_takes_it_from_its_report(north):
    _, source = north
    (source / "plant.json").unlink()
    (source / "inputs" / "plant" / "一厂").mkdir(parents=True)
    (source / "manifest.json").write_text(json.dumps({"parameters": {"plant_path": "inputs/plant/一厂"}}))
    assert read_plant(source / "plant").name == "一厂"


def test_a_zip_that_cannot_be_read_leaves_nothing(controller, north, tmp_path):
    _, source = north
    (source / "steps.csv").unlink()
    before = contents(tmp_path)
    with pytest.raises(InputError):
        controller.open_plan(shutil.make_archive(source, "zip", source))
    assert contents(tmp_path) == before

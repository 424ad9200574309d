import errno
import json
import os

import pytest

from autoclave_core import resources
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.lab import server as lab_server
from autoclave_core.lab import workspace
from autoclave_core.messages import Message
from tests.support.command import run


@pytest.fixture
def launches(monkeypatch):
    """The arguments that JupyterLab would be started with."""
    seen = []
    monkeypatch.setattr(lab_server, "run_lab", lambda *request: seen.append(lab_server.lab_arguments(*request)))
    return seen


def test_a_new_folder_gets_notebooks_examples_and_templates(tmp_path, launches):
    folder = tmp_path / "工作 台"
    assert run("lab", folder, "--setup-only").status == 0
    assert not launches
    assert {path.name for path in folder.glob("*.ipynb")} == {path.name for path in resources.NOTEBOOKS.glob("*.ipynb")}
    assert read_plant(folder / "plants" / "two_weeks") == read_plant(resources.EXAMPLES / "two_weeks")
    assert {path.name for path in (folder / "templates").iterdir()} == {"plant_template.xlsx", "plant_template_zh.xlsx"}


def test_a_second_run_adds_only_what_is_missing(tmp_path):
    workspace.set_up(tmp_path)
    edited = [tmp_path / workspace.PANEL_NOTEBOOK, tmp_path / workspace.TEMPLATES["zh"]]
    for path in edited:
        path.write_text("mine")
    dropped_table = tmp_path / "plants" / "two_weeks" / "downtime.csv"
    dropped_table.unlink()
    (tmp_path / workspace.TEMPLATES["en"]).unlink()

    assert workspace.set_up(tmp_path) == [tmp_path / workspace.TEMPLATES["en"]]
    assert [path.read_text() for path in edited] == ["mine", "mine"]
    assert not dropped_table.exists()


def test_a_failed_copy_leaves_nothing_to_be_mistaken_for_the_users_file(tmp_path, monkeypatch):
    def fill_the_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_the_disk)
    assert run("lab", tmp_path, "--setup-only").status == 2
    assert not list(tmp_path.iterdir())


def test_the_folder_keeps_its_language_and_its_chosen_plant(tmp_path, launches):
    run("lab", tmp_path, "--language", "zh")
    assert resources.chosen_plant(tmp_path) == tmp_path / "plants" / workspace.FIRST_PLANT
    resources.choose_plant(tmp_path / "plants" / "一厂.xlsx", tmp_path)
    run("lab", tmp_path)
    assert launches[0] == launches[1]
    assert "--OwnKernel.language=zh" in launches[1]
    moved = tmp_path.rename(tmp_path.with_name(f"{tmp_path.name} moved"))
    assert resources.chosen_plant(moved) == moved / "plants" / "一厂.xlsx"


def test_another_language_changes_the_prose_of_unedited_notebooks_only(tmp_path):
    def sources(kind):
        cells = json.loads((tmp_path / "plan_report.ipynb").read_bytes())["cells"]
        return [cell["source"] for cell in cells if cell["cell_type"] == kind]

    workspace.set_up(tmp_path)
    code, prose = sources("code"), sources("markdown")
    (tmp_path / "explore.ipynb").write_text("mine")
    workspace.set_up(tmp_path, "zh")
    assert (sources("code") == code, sources("markdown") == prose) == (True, False)
    assert (tmp_path / "explore.ipynb").read_text() == "mine"


def test_a_file_is_no_working_folder(tmp_path):
    (tmp_path / "plant.xlsx").write_text("mine")
    finished = run("lab", tmp_path / "plant.xlsx", "--setup-only")
    assert finished.status == 2
    assert "plant.xlsx" in finished.err
    assert (tmp_path / "plant.xlsx").read_text() == "mine"


def test_other_options_reach_jupyterlab_and_replace_ours(tmp_path, monkeypatch, launches):
    monkeypatch.chdir(tmp_path)
    options = ["--port", "8890", "--no-browser", "--LabApp.default_url=/lab"]
    assert run("lab", *options).status == 0
    (arguments,) = launches
    assert arguments[-4:] == options
    assert f"--ServerApp.root_dir={tmp_path.resolve() / 'workbench'}" in arguments
    assert sum(argument.startswith("--LabApp.default_url") for argument in arguments) == 1


def test_inside_a_working_folder_no_second_one_is_made(tmp_path, monkeypatch):
    workspace.set_up(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert Message("cli.nothing_added") in run("lab", "--setup-only").out
    assert not (tmp_path / "workbench").exists()

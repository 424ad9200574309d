"""A report from start to end: check the request, work in a private folder, and publish only what is whole."""

import inspect
import pickle
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError
from autoclave_core.reports import inputs, manifest, notebook_api
from autoclave_core.reports.execute import execute
from autoclave_core.reports.notebook import BUNDLED, Notebook, load_notebook
from autoclave_core.reports.publish import PAGE, check_destination, publish

EXECUTED = "report.ipynb"


def write_report(plan: Plan, folder: str | PathLike[str]) -> Path:
    """Report on this plan as it stands, without planning again. Returns the path of `report.html`."""
    target = Path(folder).expanduser()
    with _draft_for(target) as draft:
        _fill(draft, load_notebook("plan"), inputs.write_inputs_of(plan, draft), plan)
    return target / PAGE


def run_report(notebook: Notebook, given: Mapping[str, Any], folder: Path, warn: Callable[[str], None]) -> Plan | None:
    """Run a notebook on the plant at `given["plant_path"]`. Returns the plan, if the notebook is the plan report."""
    parameters = notebook.completed(given)
    with _draft_for(folder) as draft:
        files, places = inputs.read_inputs(parameters)
        plant = notebook_api.open_plant(parameters["plant_path"], parameters.get("settings"))
        for warning in plant.warnings:
            warn(warning)
        if inputs.read_inputs(parameters)[0] != files:
            raise InputError(f"{parameters['plant_path']} changed while it was being read. Run the report again.")
        inputs.write_inputs(files, draft)
        plan = None
        if notebook.name == "plan":
            # Planning here, not in the kernel, shows its progress and finds all bad input before a kernel starts.
            wanted = inspect.signature(notebook_api.obtain_plan).parameters
            plan = notebook_api.obtain_plan(
                plant, **{name: value for name, value in parameters.items() if name in wanted}
            )
        _fill(draft, notebook, parameters | places, plan)
    return plan


@contextmanager
def _draft_for(folder: Path) -> Iterator[Path]:
    check_destination(folder)
    with tempfile.TemporaryDirectory(prefix="autoclave-", ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch) / "report"
        draft.mkdir()
        yield draft
        publish(draft, folder)


def _fill(draft: Path, notebook: Notebook, parameters: Mapping[str, Any], plan: Plan | None) -> None:
    """The paths among `parameters` are relative to `draft`."""
    import nbformat
    from papermill.translators import PythonTranslator

    from autoclave_core.reports.page import report_html

    scratch, source = draft.parent, notebook.name
    if notebook.name not in BUNDLED:
        source = f"{inputs.FOLDER}/{notebook.path.name}"
        inputs.write_inputs({source: notebook.path.read_bytes()}, draft)
    environment = {notebook_api.FOLDER_VARIABLE: str(draft), notebook_api.PLAN_VARIABLE: ""}
    if plan is not None:
        (scratch / "plan.pickle").write_bytes(pickle.dumps(plan))
        environment[notebook_api.PLAN_VARIABLE] = str(scratch / "plan.pickle")

    executed = execute(notebook.content, inputs.located(parameters, draft), environment, scratch)
    # With relative paths, the notebook can be run again where it ends up.
    executed.metadata.papermill = {"parameters": dict(parameters)}
    for cell in executed.cells:
        if "injected-parameters" in cell.metadata.get("tags", ()):
            cell.source = PythonTranslator.codify(parameters)
    nbformat.write(executed, draft / EXECUTED)

    created, versions = stamp(datetime.now()), manifest.versions()
    footnote = f"Made on {created} by Autoclave workbench {versions['autoclave-workbench']}; see {manifest.NAME}."
    (draft / PAGE).write_text(report_html(executed, notebook.path, draft, footnote), encoding="utf-8")
    hashes = {name: manifest.file_hash(draft / name) for name in manifest.files_in(draft)}
    copied = {name: digest for name, digest in hashes.items() if name.startswith(f"{inputs.FOLDER}/")}
    made = {name: digest for name, digest in hashes.items() if name not in copied}
    manifest.Manifest(created, source, dict(parameters), versions, copied, made).write(draft)

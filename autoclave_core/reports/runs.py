"""A report from start to end: check the request, work in a private folder, and publish only what is whole."""

import inspect
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.plausibility import warnings_of
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_export, read_plant
from autoclave_core.messages import LANGUAGES, Message, current_language, default_language, words
from autoclave_core.mornings import Reconciliation
from autoclave_core.reports import inputs, manifest, notebook_api
from autoclave_core.reports.execute import execute
from autoclave_core.reports.kernel import ReportJob, handed_back, skip_iri_grammar
from autoclave_core.reports.notebook import BUNDLED, Notebook, load_notebook
from autoclave_core.reports.publish import PAGE, check_destination, publish
from autoclave_core.reports.relative import absolute_settings, latest_folder
from autoclave_core.views.reconciliation import reconciliation_html

EXECUTED = "report.ipynb"


def write_report(plan: Plan, folder: str | PathLike[str], *, language: str | None = None, force: bool = False) -> Path:
    """Report on this plan as it stands, without planning again. Returns the path of `report.html`.

    `language` is `en` or `zh`; by default the one that you chose, or else the plant's. `force` replaces files of your
    own that have the names of the report's.
    """
    target = Path(folder).expanduser()
    language = one_of("language", language, LANGUAGES) if language else _language_of(plan.plant)
    with _draft_for(target, force, with_plan=True) as draft:
        job = ReportJob(draft, language, datetime.now(), plan)
        _fill(job, load_notebook("plan"), inputs.write_inputs_of(plan, draft), plan.plant)
    return target / PAGE


def run_report(
    notebook: Notebook,
    given: Mapping[str, Any],
    folder: Path,
    warn: Callable[[str], None],
    force: bool = False,
    original: manifest.Manifest | None = None,
) -> Plan | None:
    """For the commands: run a notebook on the plant at `given["plant_path"]`, or again as for the `original` report.

    Returns the plan, if the notebook is the plan report, or starts from an earlier plan.
    """
    skip_iri_grammar()
    parameters = notebook.completed(given)
    if parameters.get("from_plan"):
        parameters["from_plan"] = latest_folder(parameters["from_plan"], but=folder)
    with _draft_for(folder, force, with_plan=notebook.name == "plan") as draft:
        files, places = inputs.read_inputs(parameters)
        values = {**notebook.defaults, **parameters}
        is_morning = bool(values.get("roll") or values.get("actuals"))
        read = read_export if is_morning else read_plant
        plant = read(parameters["plant_path"], absolute_settings(values.get("settings") or {}, datetime.now()))
        language = _language_of(plant, original.language if original else None)
        for warning in plant.warnings:
            warn(words(warning, language))
        if inputs.read_inputs(parameters)[0] != files:
            raise InputError(Message("report.changed_while_read", path=parameters["plant_path"]))
        inputs.write_inputs(files, draft)
        plan = None
        if notebook.name == "plan":
            # Planning here, not in the kernel, shows its progress and finds all bad input before a kernel starts.
            wanted = inspect.signature(notebook_api.obtain_plan).parameters.keys() & parameters.keys()
            plan = notebook_api.obtain_plan(plant, **{name: parameters[name] for name in wanted})
        issued = datetime.fromisoformat(original.issued) if original and original.issued else datetime.now()
        actuals = inputs.located(places, draft).get("actuals", "")
        job = ReportJob(draft, language, issued, plan, is_morning, actuals)
        plan = _fill(job, notebook, parameters | places, plant)
        for warning in plan.plant.warnings if plan else ():
            if warning not in plant.warnings:  # from rolling forward
                warn(words(warning, language))
    return plan


def _language_of(plant: Plant, earlier: str | None = None) -> str:
    with default_language(earlier or plant.language):
        return current_language()


@contextmanager
def _draft_for(folder: Path, force: bool, with_plan: bool) -> Iterator[Path]:
    check_destination(folder, force, with_plan)
    with tempfile.TemporaryDirectory(prefix="autoclave-", ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch) / "report"
        draft.mkdir()
        yield draft
        publish(draft, folder, force)


def _fill(job: ReportJob, notebook: Notebook, parameters: Mapping[str, Any], plant: Plant) -> Plan | None:
    """Write the report, and return its plan. The paths among `parameters` are relative to the job's folder."""
    import nbformat
    from papermill.translators import PythonTranslator

    from autoclave_core.reports.printing import plan_version

    draft = job.folder
    source = notebook.name
    if notebook.name not in BUNDLED:
        source = f"{inputs.FOLDER}/{notebook.path.name}"
        inputs.write_inputs({source: notebook.path.read_bytes()}, draft)
    declared = {name: value for name, value in parameters.items() if name in notebook.defaults}
    with ThreadPoolExecutor(1) as pool:
        side_work = pool.submit(_beside_the_kernel, job)
        executed = execute(notebook.path, inputs.located(declared, draft), job, draft.parent)
        report_html = side_work.result()
    # With relative paths, the notebook can be run again where it ends up.
    executed.metadata.papermill = {"parameters": declared}
    for cell in executed.cells:
        if "injected-parameters" in cell.metadata.get("tags", ()):
            cell.source = PythonTranslator.codify(declared)
    nbformat.write(executed, draft / EXECUTED)

    plan = job.plan or _plan_of_own_notebook(job, notebook)
    created = stamp(datetime.now())
    versions = manifest.versions()
    page = report_html(
        executed,
        notebook.path,
        draft,
        language=job.language,
        **_top_of_page(job, plan, plant),
        made={"created": created, "release": versions["autoclave-workbench"]},
        issue=job.plan and {"version": plan_version(job.plan), "issued": job.issued},
    )
    (draft / PAGE).write_text(page, encoding="utf-8")
    hashes = {name: manifest.file_hash(draft / name) for name in manifest.files_in(draft)}
    copied = {name: digest for name, digest in hashes.items() if name.startswith(f"{inputs.FOLDER}/")}
    made = {name: digest for name, digest in hashes.items() if name not in copied}
    manifest.Manifest(created, source, dict(parameters), versions, copied, made, job.language, stamp(job.issued)).write(
        draft
    )
    return plan


def _plan_of_own_notebook(job: ReportJob, notebook: Notebook) -> Plan | None:
    """Return the plan of a notebook that is run each morning, and save it: tomorrow's run starts from its files."""
    plan = handed_back(job.folder.parent) if "from_plan" in notebook.defaults else None
    if plan and not (job.folder / inputs.PLANNED_PLANT).exists():
        with default_language(job.language):
            notebook_api.write_plan_files(plan, job)
            notebook_api.write_printed_pages(plan, job)
    return plan


def _top_of_page(job: ReportJob, plan: Plan | None, plant: Plant) -> dict[str, Any]:
    """Return the reconciliation, and the warnings that it does not hold."""
    plant = plan.plant if plan else plant
    findings = {finding.detail for finding in plant.findings}
    warnings = [warning for warning in warnings_of(plant) if warning not in findings]
    if plan and not job.plan:
        warnings += plan.notes  # a notebook of the user's own may not show them
    with default_language(job.language):
        reconciliation = reconciliation_html(Reconciliation.of(plant)) if findings else ""
    return {"warnings": [words(warning, job.language) for warning in warnings], "reconciliation": reconciliation}


def _beside_the_kernel(job: ReportJob) -> Callable[..., str]:
    """Work for the other core: the plan's files, and the slow import of the function that makes the page."""
    if job.plan:
        notebook_api.write_plan_files(job.plan, job)
    return import_module("autoclave_core.reports.page").report_html

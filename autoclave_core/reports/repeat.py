"""Repeating a report from its own folder, and proving that the plan is the same."""

from collections.abc import Callable
from pathlib import Path

from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.reports import inputs, manifest
from autoclave_core.reports.execute import ReportError
from autoclave_core.reports.notebook import BUNDLED, load_notebook
from autoclave_core.reports.runs import run_report

_PLAN_FILES = ("loads.csv", "placements.csv", "steps.csv", "work.csv", "unplanned.csv")


def repeat_report(original: Path, folder: Path, warn: Callable[[str], None], force: bool = False) -> bool:
    """Whether there was a plan to compare. If the new one differs, the new report stays and this raises."""
    record = manifest.read_manifest(original)
    if folder.resolve() == original.resolve():
        raise InputError(Message("report.repeat_in_place"))
    if changed := manifest.changed_files(original, record.inputs):
        raise InputError(Message("report.input_changed", path=str(original / changed[0])))
    doubts = [
        Message("report.other_version", name=name, recorded=record.versions.get(name), installed=installed)
        for name, installed in manifest.versions().items()
        if record.versions.get(name) != installed
    ]
    if record.parameters.get("seconds") is not None:
        doubts.append(Message("report.timed_search"))
    for doubt in doubts:
        warn(doubt)
    notebook = load_notebook(record.notebook if record.notebook in BUNDLED else str(original / record.notebook))
    run_report(notebook, inputs.located(record.parameters, original), folder, warn, force, record)
    plan_files = {name: digest for name, digest in record.outputs.items() if name in _PLAN_FILES}
    if different := manifest.changed_files(folder, plan_files):
        raise ReportError(Message("report.repeat_differs", folder=str(folder), files=different))
    return bool(plan_files)

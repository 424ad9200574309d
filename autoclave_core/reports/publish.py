"""Moving a finished report into place."""

from pathlib import Path

from autoclave_core.io import atomic
from autoclave_core.io.schema.plan import STORED_TABLES, SUMMARY_FILE
from autoclave_core.reports import manifest

PAGE = "report.html"
_OF_PLAN = (*STORED_TABLES, SUMMARY_FILE, "plan.xlsx", "load_sheets.html", "layup_list.html")


def check_destination(folder: Path, force: bool = False, with_plan: bool = False) -> None:
    """Fail now, rather than after the planning, if a report cannot go there."""
    atomic.check_destination(folder, [PAGE, manifest.NAME, *(_OF_PLAN if with_plan else ())], force)


def publish(finished: Path, folder: Path, force: bool = False) -> None:
    """The page and the plan's loads are the first to leave and the last to arrive."""
    names = sorted(manifest.files_in(finished), key=lambda name: (name != PAGE, name != "loads.csv"))
    atomic.write_files(folder, {name: (finished / name).read_bytes() for name in names}, force=force)

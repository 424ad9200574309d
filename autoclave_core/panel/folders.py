"""The panel's dealings with the working folder: finding plants and plans, reading uploads, and saving."""

import os
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import count
from pathlib import Path, PureWindowsPath

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.atomic import write_file
from autoclave_core.io.parsing.source_index import table_named
from autoclave_core.io.plan.workbook import write_plan_workbook
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.sources.containers import WORKBOOK_SUFFIXES
from autoclave_core.lab.workspace import PLANS, PLANTS
from autoclave_core.reports import ReportError, write_report

RECORD = "changes.txt"
_WHOLE_PLANTS = (*WORKBOOK_SUFFIXES, ".zip")
_UNFIT_FOR_NAMES = re.compile(r'[\\/:*?"<>|\x00-\x1f]')  # on Windows, where a folder may be copied to


def plants_in(folder: Path) -> list[str]:
    """The plants in `plants/`, then those in the folder itself, then those saved with plans."""
    found = [*_listed(folder, f"{PLANTS}/*"), *_listed(folder, "*"), *_listed(folder, f"{PLANS}/*/inputs/plant/*")]
    return _from(folder, filter(_looks_like_plant, found))


def plans_in(folder: Path) -> list[str]:
    """The newest first."""
    found = [*_listed(folder, "*/loads.csv"), *_listed(folder, "*/*/loads.csv")]
    return _from(folder, (path.parent for path in sorted(found, key=lambda path: -path.stat().st_mtime)))


def locate(folder: Path, source: str) -> Path:
    if not source:
        raise InputError("Choose one from the list, or type its path.")
    # Windows puts quotes round a path that is copied.
    return folder / Path(source.strip('"')).expanduser()


def read_upload(files: Mapping[str, bytes]) -> Plant:
    """One workbook or zip, or a file for each table. The files are not kept: saving a plan saves its plant."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch) / "upload"
        folder.mkdir()
        paths = [folder / _UNFIT_FOR_NAMES.sub("_", PureWindowsPath(name).name) for name in files]
        for path, content in zip(paths, files.values(), strict=True):
            path.write_bytes(content)
        try:
            return read_plant(paths[0] if len(paths) == 1 and paths[0].suffix.lower() in _WHOLE_PLANTS else folder)
        except InputError as error:  # the user knows nothing of our temporary folder
            raise InputError(str(error).replace(f"{folder}{os.sep}", "")) from error


def suggested_name(folder: Path, plant_name: str, now: datetime) -> str:
    stem = f"{_UNFIT_FOR_NAMES.sub('_', plant_name).strip('. ')}_{now:%Y-%m-%d}"
    return next(name for number in count(1) if not (folder / PLANS / (name := f"{stem}_{number}")).exists())


def new_plan_folder(folder: Path, name: str) -> Path:
    name = name.strip()
    if not name or name != name.strip(".") or _UNFIT_FOR_NAMES.search(name):
        raise InputError('Give the folder a plain name, with none of \\ / : * ? " < > | and no dot at either end.')
    if (folder / PLANS / name).exists():
        raise InputError(f"{PLANS}/{name} is there already, and is never overwritten. Give another name.")
    return folder / PLANS / name


def save(plan: Plan, record: Sequence[str], target: Path) -> None:
    """A report's folder holds the plan, its workbook and its plant. Should the report fail, these are still saved."""
    label = " (simulated data)" * plan.plant.settings.simulated
    lines = [f"Changes made to {plan.plant.name}{label} in the planning panel", *record, ""]
    listing = "\n".join(lines).encode("utf-8-sig")
    try:
        write_report(plan, target)
    except ReportError as error:
        plan.write(target)
        write_plan_workbook(plan, target / "plan.xlsx")
        write_plant(plan.plant, target / "inputs" / "plant" / "plant")
        write_file(target / RECORD, listing)
        raise ReportError(f"The plan is saved in {target}, but without its report. {error}") from error
    write_file(target / RECORD, listing)


def _listed(folder: Path, pattern: str) -> list[Path]:
    """Without hidden files and Excel's lock files."""
    paths = sorted(folder.glob(pattern))
    return [path for path in paths if not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)]


def _looks_like_plant(path: Path) -> bool:
    if path.is_dir():
        return any(table_named(child.stem) == "orders" for child in path.glob("*.*"))
    return path.suffix.lower() in _WHOLE_PLANTS


def _from(folder: Path, paths: Iterable[Path]) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in paths]

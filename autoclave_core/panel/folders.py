"""The panel's dealings with the working folder: finding plants and plans, keeping uploads, saving and printing."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import count
from os import PathLike
from pathlib import Path, PureWindowsPath

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError
from autoclave_core.io.atomic import write_file, write_files
from autoclave_core.io.parsing.source_index import choices_path, table_named
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.sources.containers import WORKBOOK_SUFFIXES
from autoclave_core.lab.workspace import PLANS, PLANTS
from autoclave_core.messages import Message, words
from autoclave_core.reports import print_period
from autoclave_core.reports.publish import PAGE

RECORD = "changes.txt"
UPLOADS = f"{PLANTS}/uploads"
PRINTED = "printed"
_WHOLE_PLANTS = (*WORKBOOK_SUFFIXES, ".zip")
_UNFIT_FOR_NAMES = re.compile(r'[\\/:*?"<>|\x00-\x1f]')  # on Windows, where a folder may be copied to


def plants_in(folder: Path) -> list[str]:
    """The plants in `plants/`, then uploads, those in the folder itself, and those saved with plans."""
    places = (f"{PLANTS}/*", f"{UPLOADS}/*", "*", f"{PLANS}/*/plant")
    return _from(folder, (path for place in places for path in _listed(folder, place) if _looks_like_plant(path)))


def plans_in(folder: Path) -> list[str]:
    """The newest first."""
    found = [*_listed(folder, "*/loads.csv"), *_listed(folder, "*/*/loads.csv")]
    return _from(folder, (path.parent for path in sorted(found, key=lambda path: -path.stat().st_mtime)))


def locate(folder: Path, source: str | PathLike[str]) -> Path:
    # Windows puts quotes round a path that is copied.
    if not (path := str(source).strip().strip('"')):
        raise InputError(Message("panel.no_source"))
    return folder / Path(path).expanduser()


def keep_upload(folder: Path, files: Mapping[str, bytes]) -> str:
    """One workbook or zip, or a file for each table. Returns its path from the working folder.

    It replaces the last upload of its name, so that the choices saved beside that one hold for it too.
    """
    named = {_plain(PureWindowsPath(name).name) or "_": content for name, content in files.items()}
    first = next(iter(named))
    if len(named) == 1 and Path(first).suffix.lower() in _WHOLE_PLANTS:
        write_file(folder / UPLOADS / first, named[first], force=True)
        return f"{UPLOADS}/{first}"
    tables = folder / UPLOADS / "upload"
    earlier = [path.name for path in _listed(tables, "*") if path.name not in named and path != choices_path(tables)]
    write_files(tables, named, remove=earlier, force=True)
    return f"{UPLOADS}/upload"


def suggested_name(folder: Path, plant_name: str, now: datetime) -> str:
    stem = f"{_plain(plant_name)}_{now:%Y-%m-%d}"
    return next(name for number in count(1) if not (folder / PLANS / (name := f"{stem}_{number}")).exists())


def new_plan_folder(folder: Path, name: str) -> Path:
    name = name.strip()
    if not name or name != _plain(name):
        raise InputError(Message("panel.bad_folder_name"))
    if (folder / PLANS / name).exists():
        raise InputError(Message("panel.folder_exists", folder=f"{PLANS}/{name}"))
    return folder / PLANS / name


def save(plan: Plan, record: Sequence[str], target: Path, language: str) -> None:
    """All that is needed to open the plan again, should its report never come."""
    plan.write(target)
    write_plant(plan.plant, target / "plant")
    lines = [Message("panel.record_title", name=plan.plant.label), *record, ""]
    write_file(target / RECORD, "\n".join(words(line, language) for line in lines).encode("utf-8-sig"))


def write_period(folder: Path, plan: Plan, start: datetime, end: datetime, version: int) -> Path:
    path = folder / PRINTED / f"{_plain(plan.plant.name)}_{start:%Y-%m-%d}_v{version}.html"
    write_file(path, print_period(plan, start, end, version=str(version)).encode())
    return path


def report_page(folder: Path, saved: str) -> str:
    return (folder / PLANS / saved / PAGE).read_text(encoding="utf-8")


def _plain(name: str) -> str:
    return _UNFIT_FOR_NAMES.sub("_", name).strip(". ")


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

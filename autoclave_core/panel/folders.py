"""The panel's dealings with the working folder: finding plants and plans, naming files, and printing."""

import re
from collections.abc import Iterable
from datetime import datetime
from itertools import chain, count
from os import PathLike
from pathlib import Path, PureWindowsPath

from autoclave_core.engine.model.plan import Plan
from autoclave_core.errors import InputError
from autoclave_core.io.atomic import write_file
from autoclave_core.io.parsing.source_index import choices_path, table_hinted
from autoclave_core.io.sources.containers import WORKBOOK_SUFFIXES
from autoclave_core.lab.workspace import PLANS, PLANTS
from autoclave_core.messages import Message
from autoclave_core.reports.printing import plan_version, print_period

UPLOADS = f"{PLANTS}/uploads"
PRINTED = "printed"
WHOLE_PLANTS = (*WORKBOOK_SUFFIXES, ".zip")
_UNFIT_FOR_NAMES = re.compile(r'[\\/:*?"<>|\x00-\x1f]')  # on Windows, where a folder may be copied to
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def plants_in(folder: Path) -> list[str]:
    """The plants in `plants/`, then uploads from the newest, those in the folder itself, and those saved with plans."""
    paths = [
        *_listed(folder, f"{PLANTS}/*"),
        *reversed(_listed(folder, f"{UPLOADS}/[0-9]*/*")),
        *_listed(folder, f"{UPLOADS}/*"),
        *_listed(folder, "*"),
        *_listed(folder, f"{PLANS}/*/plant"),
    ]
    return _from(folder, filter(_looks_like_plant, paths))


def plans_in(folder: Path) -> list[str]:
    """The newest first."""
    found = [*_listed(folder, "*/loads.csv"), *_listed(folder, "*/*/loads.csv")]
    return _from(folder, (path.parent for path in sorted(found, key=lambda path: -path.stat().st_mtime)))


def locate(folder: Path, source: str | PathLike[str]) -> Path:
    # Windows puts quotes round a path that is copied.
    if not (path := str(source).strip().strip('"')):
        raise InputError(Message("panel.no_source"))
    return folder / Path(path).expanduser()


def suggested_name(folder: Path, plant_name: str, now: datetime) -> str:
    stem = f"{plain_name(plant_name)}_{now:%Y-%m-%d}"
    return next(name for number in count(1) if not (folder / PLANS / (name := f"{stem}_{number}")).exists())


def new_plan_folder(folder: Path, name: str) -> Path:
    name = name.strip()
    if not name or name != plain_name(name):
        raise InputError(Message("panel.bad_folder_name"))
    if (folder / PLANS / name).exists():
        raise InputError(Message("panel.folder_exists", folder=f"{PLANS}/{name}"))
    return folder / PLANS / name


def write_period(folder: Path, plan: Plan, start: datetime, end: datetime) -> Path:
    path = folder / PRINTED / f"{plain_name(plan.plant.name)}_{start:%Y-%m-%d}_{plan_version(plan)}.html"
    write_file(path, print_period(plan, start, end).encode())
    return path


def plain_name(name: str) -> str:
    """Return the name in a form that Windows allows too."""
    plain = _UNFIT_FOR_NAMES.sub("_", name).strip(". ")
    return f"_{plain}" if _DEVICE.match(plain) else plain


def is_hidden(path: str) -> bool:
    """Return whether it names a hidden file, or one of Excel's lock files."""
    return PureWindowsPath(path).name.startswith((".", "~$"))


def unused(path: Path, ending: str = "") -> Path:
    """Return the path with this ending, and with a number before that if it is taken."""
    names = chain([path.name], (f"{path.name}_{number}" for number in count(2)))
    return next(free for name in names if not (free := path.with_name(name + ending)).exists())


def _listed(folder: Path, pattern: str) -> list[Path]:
    paths = sorted(folder.glob(pattern))
    return [path for path in paths if not any(map(is_hidden, path.relative_to(folder).parts))]


def _looks_like_plant(path: Path) -> bool:
    if path.is_dir():
        return choices_path(path).is_file() or any(table_hinted(child.stem) == "orders" for child in path.glob("*.*"))
    return path.suffix.lower() in WHOLE_PLANTS


def _from(folder: Path, paths: Iterable[Path]) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in paths]

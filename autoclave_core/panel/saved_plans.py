"""Plans that are saved to give to others: writing one, opening one from a folder or a zip, and finding its report."""

import json
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io import limits
from autoclave_core.io.atomic import write_file, write_files
from autoclave_core.io.output import csv_bytes
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.choices import PlantMapping
from autoclave_core.io.plant.reader import PLANT_NAME_FILE, PLANTS_OF_PLAN, read_tables
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.sources.encoding import decode
from autoclave_core.io.sources.sheet import check_bytes
from autoclave_core.lab.workspace import PLANS
from autoclave_core.messages import Message, default_language, words
from autoclave_core.mornings import Reconciliation
from autoclave_core.panel import autosave
from autoclave_core.panel.folders import is_hidden, plain_name, unused
from autoclave_core.reports.publish import PAGE

RECORD = "changes.txt"
RECONCILIATION = "reconciliation.csv"
_LOADS = "loads.csv"
_SAVED_IN = f"{autosave.FOLDER}/saved_in.json"  # by a plan's version, its folder
_NAMED_IN_UTF8 = 0x800


def save(plan: Plan, record: Sequence[str], target: Path, language: str) -> None:
    """Write all that is needed to open the plan again, should its report never come."""
    plan.write(target)
    write_plant(plan.plant, target / "plant")
    lines = [Message("panel.record_title", name=plan.plant.label), *record, ""]
    changes = "\n".join(words(line, language) for line in lines).encode("utf-8-sig")
    files = {RECORD: changes, PLANT_NAME_FILE: json.dumps({"name": plan.plant.name}).encode()}
    if plan.plant.findings:
        with default_language(language):
            table = Reconciliation.of(plan.plant).table()
        files[RECONCILIATION] = csv_bytes(table.columns, table.rows())
    write_files(target, files)


def is_saved_plan(path: Path) -> bool:
    """Return whether it is a plan's folder, or a zip of one. A plant may have a `loads.csv` among its other files."""
    names = [child.name for child in path.glob("*.csv")]
    if path.suffix.lower() == ".zip":
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            names = [_member_path(member).name for member in archive.infolist()]
    return {_LOADS, "placements.csv"} <= set(names)


def open_saved(path: Path, home: Path, current: Plant) -> tuple[Plan, Path]:
    """Return the plan and its folder. A zip is unpacked into `plans/`, once it is known to be readable."""
    if not path.is_file():
        return _read(path, current), path
    files = _unzipped(path)
    with TemporaryDirectory(prefix="autoclave-", ignore_cleanup_errors=True) as scratch:
        write_files(Path(scratch) / path.stem, files)
        plan = _read(Path(scratch) / path.stem, current)
    target = unused(home / PLANS / (plain_name(path.stem) or "_"))
    write_files(target, files)
    return plan, target


def note_folder(home: Path, version: int, folder: Path) -> None:
    """Remember where this version of the plan is saved."""
    noted = _noted(home) | {str(version): str(folder.relative_to(home) if folder.is_relative_to(home) else folder)}
    write_file(home / _SAVED_IN, json.dumps(noted).encode(), force=True)


def report_of(home: Path, version: int) -> Path | None:
    """Return the page of the report on this version of the plan, if it has one."""
    folder = _noted(home).get(str(version))
    return home / folder / PAGE if folder and (home / folder / PAGE).is_file() else None


def _noted(home: Path) -> dict[str, str]:
    with suppress(*autosave.DAMAGE):
        return {version: str(folder) for version, folder in json.loads((home / _SAVED_IN).read_bytes()).items()}
    return {}


def _read(folder: Path, current: Plant) -> Plan:
    """Read the plan against its own plant. One from `autoclave plan` has none, and gets the current one."""
    for name in PLANTS_OF_PLAN:
        if (folder / name).is_dir():
            return read_plan(folder, read_tables(folder / name, {}, mapping=PlantMapping()))
    return read_plan(folder, current)


def _unzipped(path: Path) -> dict[str, bytes]:
    """Return the files of the plan's folder, wherever that lies in the zip."""
    try:
        with zipfile.ZipFile(path) as archive:
            files = [member for member in archive.infolist() if not member.is_dir()]
            members = {_member_path(file): file for file in files if not is_hidden(file.filename)}
            size = sum(member.file_size for member in members.values())
            check_bytes(size, limits.UNPACKED_BYTES, "read.unpacks_too_large")
            plans = [name.parent for name in members if name.name == _LOADS]
            if not plans:
                raise InputError(Message("write.no_plan", folder=path.name))
            top = min(plans, key=lambda folder: len(folder.parts))
            inside = [name for name in members if name.is_relative_to(top)]
            return {str(name.relative_to(top)): archive.read(members[name]) for name in inside}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(Message("panel.damaged_zip", name=path.name)) from error


def _member_path(member: zipfile.ZipInfo) -> PurePosixPath:
    """Return its path in plain names, which cannot lead out of the folder."""
    name = member.filename
    if not member.flag_bits & _NAMED_IN_UTF8:  # Windows zips names in its own code page
        with suppress(InputError, UnicodeError):
            name = decode(name.encode("cp437")).text
    return PurePosixPath(*(plain_name(part) or "_" for part in name.replace("\\", "/").split("/")))

"""Moving a finished report into place: all of it or none, and without touching the user's other files.

A new folder appears by one rename. In a folder that exists, files are swapped under a lock, with a journal from
which the swap can be undone, even by a later run. `report.html` is the first to go and the last to arrive.
"""

import json
import shutil
import tempfile
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from autoclave_core.errors import InputError
from autoclave_core.reports import manifest

PAGE = "report.html"
_SWAP = ".report-swap"
_LOCK = ".report-lock"


def check_destination(folder: Path) -> None:
    """Fail now, rather than after the planning, if a report cannot go there."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, so the report cannot go in {folder}. Choose another folder.")
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"Cannot write in {existing}: {error.strerror}. Choose another folder.") from None
    if (folder / _SWAP).exists():
        with FileLock(folder / _LOCK):
            _settle(folder)
    _refuse_to_overwrite(folder, [PAGE, manifest.NAME])


def publish(finished: Path, folder: Path) -> None:
    try:
        if folder.exists() or not _appear(finished, folder):
            with FileLock(folder / _LOCK):
                _swap(finished, folder)
    except OSError as error:
        advice = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
        place = error.filename or folder
        raise InputError(f"The report was not written. {place}: {error.strerror}.{advice}") from None


def _appear(finished: Path, folder: Path) -> bool:
    """False if another run made the folder first."""
    staged = folder.with_name(f".report-{uuid.uuid4().hex[:8]}")
    try:
        _copy(finished, staged)
        staged.rename(folder)
    except OSError:
        if not folder.is_dir():
            raise
        return False
    finally:
        shutil.rmtree(staged, ignore_errors=True)
    return True


def _swap(finished: Path, folder: Path) -> None:
    _settle(folder)
    arriving = sorted(manifest.files_in(finished), key=lambda name: name == PAGE)
    _refuse_to_overwrite(folder, arriving)
    leaving = sorted({*_report_files(folder), *arriving}, key=lambda name: name != PAGE)
    swap = folder / _SWAP
    try:
        _copy(finished, swap / "new")
        (swap / "journal.part").write_text(json.dumps(arriving), encoding="utf-8")
        (swap / "journal.part").replace(swap / "journal")
        _move([name for name in leaving if (folder / name).exists()], folder, swap / "old")
        _move(arriving, swap / "new", folder)
    finally:
        _settle(folder)


def _settle(folder: Path) -> None:
    """Clear away a swap, first undoing it unless it reached its end."""
    swap = folder / _SWAP
    journal = swap / "journal"
    if journal.exists():
        if (swap / "new" / PAGE).exists():
            arriving = json.loads(journal.read_text(encoding="utf-8"))
            arrived = [name for name in arriving if not (swap / "new" / name).exists() and (folder / name).exists()]
            _move(arrived, folder, swap / "new")
            _move(sorted(manifest.files_in(swap / "old"), key=lambda name: name == PAGE), swap / "old", folder)
        journal.unlink()
    shutil.rmtree(swap, ignore_errors=True)


def _report_files(folder: Path) -> set[str]:
    """The files of the report that is in the folder now."""
    try:
        old = manifest.read_manifest(folder)
    except InputError:
        return set()
    inside = folder.resolve()
    return {name for name in (manifest.NAME, *old.inputs, *old.outputs) if inside in (folder / name).resolve().parents}


def _refuse_to_overwrite(folder: Path, names: Iterable[str]) -> None:
    ours = _report_files(folder)
    holds_plan = (folder / "summary.json").exists() and (folder / "placements.csv").exists()
    for name in names:
        of_plan = holds_plan and "/" not in name and (name.endswith(".csv") or name == "summary.json")
        if (folder / name).is_dir() or ((folder / name).exists() and name not in ours and not of_plan):
            raise InputError(f"{folder / name} is not from an earlier report. Move it, or choose another folder.")


def _copy(source: Path, target: Path) -> None:
    for name in manifest.files_in(source):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, target / name)


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(target / name)
        for emptied in Path(name).parents[:-1]:
            with suppress(OSError):
                (source / emptied).rmdir()

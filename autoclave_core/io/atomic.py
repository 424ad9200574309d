"""Write files so that all of them change or none does, and none of the user's own is lost.

A new folder appears by one rename. In a folder that exists, files are swapped under a lock, with a journal from which
the swap can be undone, even by a later run. All old files leave before any new one arrives, so the two never mix.
"""

import errno
import json
import os
import secrets
import shutil
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from autoclave_core.errors import InputError
from autoclave_core.io.ownership import RECORD, files_to_replace, files_within, new_record
from autoclave_core.messages import Message

_SWAP = ".autoclave-swap"
_LOCK = ".autoclave-lock"
_RETRY_SECONDS = (0.02, 0.1, 0.3, 0.6, 1, 2)


def check_destination(folder: Path, names: Collection[str], force: bool = False) -> None:
    """Fail now, rather than after long work, if files with these names cannot go in the folder."""
    with _explained(folder):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        # Not tempfile's: on Windows it tries without end where it may not write (CPython issue 66305).
        probe = _unused_name(existing)
        probe.mkdir()
        _patiently(probe.rmdir)
        if existing == folder:
            with _locked(folder):
                files_to_replace(folder, names, (), force)


def write_files(folder: Path, files: Mapping[str, bytes], remove: Iterable[str] = (), force: bool = False) -> None:
    """Put the files in the folder, and take out those named in `remove`. Names may hold subfolders.

    Without `force`, only files that we wrote are replaced or removed. The first of `files` is the first to leave and
    the last to arrive, so put first the one that readers cannot do without.
    """
    with _explained(folder):
        if folder.exists() or not _appear(folder, files):
            with _locked(folder):
                _swap(folder, files, files_to_replace(folder, files, remove, force))


def write_file(path: Path, content: bytes, force: bool = False) -> None:
    write_files(path.parent, {path.name: content}, force=force)


def recover(folder: Path) -> None:
    """Before reading: wait for a run that is writing the folder, or undo one that was killed."""
    if (folder / _SWAP / "journal").exists():
        with _explained(folder), _locked(folder):
            pass


def _appear(folder: Path, files: Mapping[str, bytes]) -> bool:
    """False if another run made the folder first."""
    staged = _unused_name(folder.parent)
    try:
        _stage(files, staged, folder)
        _patiently(lambda: staged.rename(folder))
    except OSError:
        if not folder.is_dir():
            raise
        return False
    finally:
        shutil.rmtree(staged, ignore_errors=True)
    return True


def _swap(folder: Path, files: Mapping[str, bytes], leaving: list[str]) -> None:
    swap = folder / _SWAP
    try:
        arriving = _stage(files, swap / "new", folder)
        if RECORD in arriving and RECORD not in leaving and (folder / RECORD).exists():
            leaving = [*leaving, RECORD]
        (swap / "journal.part").write_text(json.dumps([leaving, arriving]), encoding="utf-8")
        _patiently(lambda: (swap / "journal.part").replace(swap / "journal"))
        _move(leaving, folder, swap / "old")
        _move(reversed(arriving), swap / "new", folder)
    finally:
        _settle(folder)


def _settle(folder: Path) -> None:
    """Clear away a swap, first undoing it unless it reached its end."""
    swap = folder / _SWAP
    if (journal := swap / "journal").exists():
        leaving, arriving = json.loads(journal.read_bytes())
        if waiting := files_within(swap / "new", arriving):
            _move(files_within(folder, (name for name in arriving if name not in waiting)), folder, swap / "new")
            gone = (name for name in leaving if ".." not in Path(name).parts and os.path.lexists(swap / "old" / name))
            _move(reversed(list(gone)), swap / "old", folder)
        _patiently(journal.unlink)
    shutil.rmtree(swap, ignore_errors=True)


def _stage(files: Mapping[str, bytes], staged: Path, folder: Path) -> list[str]:
    """Write the files, with their record if they need one, and return all their names."""
    staged.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (staged / name).parent.mkdir(parents=True, exist_ok=True)
        _write_to_disk(staged / name, content)
    if not (record := new_record(folder, staged, files)):
        return list(files)
    _write_to_disk(staged / RECORD, record)
    return list(dict.fromkeys((*files, RECORD)))


def _write_to_disk(path: Path, content: bytes) -> None:
    """Write and flush, or a power cut soon after the rename could leave an empty file in place of the old one."""
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        _patiently(partial((source / name).replace, target / name))
        for emptied in Path(name).parents[:-1]:
            with suppress(OSError):
                (source / emptied).rmdir()


def _patiently(action: Callable[[], object]) -> None:
    """On Windows a virus scanner holds a new file for a moment, and access to it is denied meanwhile."""
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            action()
            return
        time.sleep(seconds)
    action()


def _unused_name(folder: Path) -> Path:
    return folder / f".autoclave-{secrets.token_hex(4)}"


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    from filelock import FileLock

    with FileLock(folder / _LOCK):
        try:
            _settle(folder)
            yield
        finally:
            # Safe while the lock is held: a waiting run notices that its file is gone, and makes a new one.
            with suppress(OSError):
                (folder / _LOCK).unlink()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        failed = Path(error.filename or folder)
        path_and_parents = (folder, *folder.parents)
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            message = Message("write.disk_full", folder=str(folder))
        elif isinstance(error, PermissionError) and (error.filename2 or os.path.isfile(failed)):  # noqa: PTH113
            message = Message("write.file_in_use", folder=str(folder), name=failed.name)
        # Windows says "not found" where a file stands in place of a parent folder.
        elif isinstance(error, NotADirectoryError | FileExistsError) or any(map(os.path.isfile, path_and_parents)):
            message = Message("write.file_in_the_way", folder=str(folder))
        else:
            message = Message("write.cannot_write", folder=str(folder), cause=error.strerror or str(error))
        raise InputError(message) from error

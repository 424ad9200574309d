"""Write files so that all of them change or none does."""

import errno
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from autoclave_core.errors import InputError


def write_files(folder: Path, files: Mapping[str, bytes], remove: Iterable[str] = ()) -> None:
    """Put the files in the folder, and take out those named in `remove`. Nothing else in it is touched."""
    with _explained(folder):
        for name in files:
            if (folder / name).is_dir():
                raise InputError(f"{folder / name} is a folder, so no file can be written there. Rename it.")
        fresh = not folder.exists()
        # Not tempfile's: its folders are private, and on Windows the files moved out of them stay so.
        stage = (folder.parent if fresh else folder) / f".writing-{secrets.token_hex(4)}"
        stage.mkdir(parents=True)
        try:
            for name, content in files.items():
                (stage / name).write_bytes(content)
            if fresh:
                stage.rename(folder)
            else:
                _swap(folder, stage, list(files), list(remove))
        finally:
            # An old file that could not be put back is worth more than a tidy folder.
            if not any(stage.glob("*.old")):
                shutil.rmtree(stage, ignore_errors=True)


def write_file(path: Path, content: bytes) -> None:
    with _explained(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
    write_files(path.parent, {path.name: content})


def _swap(folder: Path, stage: Path, names: list[str], remove: list[str]) -> None:
    """All old files leave before any new one comes, so that even a killed run leaves no mixture of the two."""
    moves = [(folder / name, stage / f"{name}.old") for name in (*names, *remove) if (folder / name).exists()]
    olds = [old for _, old in moves]
    moves += [(stage / name, folder / name) for name in names]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
    for old in olds:
        with suppress(OSError):
            old.unlink()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        failed = Path(error.filename or folder)
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause = "the disk is full. Free some space, or choose another folder"
        elif isinstance(error, PermissionError) and failed.parent == folder and failed.is_file():
            cause = f"{failed.name} is open in Excel or another program, or is read-only. Close it and try again"
        elif isinstance(error, NotADirectoryError | FileExistsError):
            cause = "a file stands where a folder is needed. Choose another folder"
        else:
            cause = f"{error.strerror or error}. Choose a folder that you may write to"
        raise InputError(f"Nothing was written to {folder}: {cause}.") from error

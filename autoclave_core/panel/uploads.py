"""Uploaded files. They wait outside the working folder until the user confirms, and then replace nothing."""

import shutil
from collections.abc import Collection, Mapping
from datetime import datetime
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.atomic import write_files
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.io.sources.containers import files_in
from autoclave_core.messages import Message
from autoclave_core.panel.folders import UPLOADS, WHOLE_PLANTS, is_hidden, plain_name, unused


class Upload:
    """`path` is one workbook or zip, or else a folder with a file for each table."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._scratch = TemporaryDirectory(prefix="autoclave-", ignore_cleanup_errors=True)
        self._files = _with_plain_names(files)
        self.names = list(self._files)
        self.path = self._folder("sent", self._files)
        if len(self.names) == 1 and Path(self.names[0]).suffix.lower() in WHOLE_PLANTS:
            self.path /= self.names[0]

    def tables_of(self, plant: Plant) -> Path:
        """Return a folder with the plant's tables, as we write them."""
        folder = Path(self._scratch.name) / "plant"
        write_plant(plant, folder, force=True)
        return folder

    def joined_with(self, tables: Collection[Path]) -> Path:
        """Return a folder with the uploaded files and these."""
        files = self._files
        if self.path.suffix.lower() == ".zip":
            files = _with_plain_names({file.name: file.read() for file in files_in(self.path)})
        taken = {name.casefold() for name in files}
        rest = {path.name: path.read_bytes() for path in tables if path.name.casefold() not in taken}
        return self._folder("joined", {**rest, **files})

    def discard(self) -> None:
        self._scratch.cleanup()

    def _folder(self, name: str, files: Mapping[str, bytes]) -> Path:
        folder = Path(self._scratch.name) / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for file_name, content in files.items():
            (folder / file_name).write_bytes(content)
        return folder


def keep_upload(source: Path, name: str, home: Path, now: datetime) -> Path:
    """Copy a workbook, or a folder under this name, to a new folder in the uploads. Return the copy."""
    target = unused(home / UPLOADS / f"{now:%Y-%m-%d_%H%M%S}")
    if source.is_file():
        write_files(target, {source.name: source.read_bytes()})
        return target / source.name
    write_files(target / name, {file.name: file.read() for file in files_in(source)})
    return target / name


def _with_plain_names(files: Mapping[str, bytes]) -> dict[str, bytes]:
    named: dict[str, bytes] = {}
    for given, content in files.items():
        if is_hidden(given):
            continue
        name = plain_name(PureWindowsPath(given).name) or "_"
        for other in named:
            if other.casefold() == name.casefold():
                raise InputError(Message("panel.same_file_name", first=other, second=name))
        named[name] = content
    return named

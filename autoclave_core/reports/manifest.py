"""manifest.json: what a report was made from, and the hash of every file in it."""

import hashlib
import json
import platform
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.version import __version__

NAME = "manifest.json"
_LIBRARIES = ("numba", "numpy", "polars", "rectpack", "altair", "vl-convert-python", "papermill")


@dataclass(frozen=True)
class Manifest:
    """Paths are relative to the report's folder, with forward slashes; hashes are SHA-256."""

    created: str
    notebook: str
    parameters: dict[str, Any]
    versions: dict[str, str]
    inputs: dict[str, str]
    outputs: dict[str, str]
    language: str | None = None
    issued: str | None = None  # the time on the printed pages, which a repeat keeps
    format: int = 1

    def write(self, folder: Path) -> None:
        (folder / NAME).write_text(json.dumps(asdict(self), indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def read_manifest(folder: Path) -> Manifest:
    try:
        manifest = Manifest(**json.loads((folder / NAME).read_text(encoding="utf-8-sig")))
        datetime.fromisoformat(manifest.issued or manifest.created)
    except FileNotFoundError:
        raise InputError(Message("report.not_a_report", folder=str(folder), name=NAME)) from None
    except (ValueError, TypeError):
        manifest = None
    if manifest is None or not all(
        isinstance(part, dict) for part in (manifest.parameters, manifest.versions, manifest.inputs, manifest.outputs)
    ):
        raise InputError(Message("report.damaged_manifest", path=str(folder / NAME)))
    return manifest


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in _LIBRARIES}
    return {"python": platform.python_version(), "autoclave-workbench": __version__, **libraries}


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def changed_files(folder: Path, hashes: Mapping[str, str]) -> list[str]:
    """Those that are missing, or no longer have their hash."""
    return [
        name for name, known in hashes.items() if not (folder / name).is_file() or file_hash(folder / name) != known
    ]

"""Finished runs on disk, as ordinary plan folders, so that an interrupted study resumes."""

import hashlib
from functools import cache
from os import PathLike
from pathlib import Path

from autoclave_core import engine
from autoclave_core.engine.checker import check
from autoclave_core.engine.model.fingerprint import fingerprint
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.messages import Message


def run_key(plant: Plant) -> str:
    """Return a text that differs when the plant's content does, or the code that plans it."""
    return hashlib.sha256(_planning_code() + fingerprint(plant).encode()).hexdigest()[:20]


class Store:
    """Without a folder it keeps nothing."""

    def __init__(self, folder: str | PathLike[str] | None) -> None:
        self.folder = Path(folder).expanduser() if folder else None
        if self.folder:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(Message("scenario.cannot_keep", folder=str(folder), why=error.strerror)) from error

    def load(self, key: str, plant: Plant) -> Plan | None:
        """None also where the files have been damaged, so that the run is made again."""
        if not self.folder or not (self.folder / key).is_dir():
            return None
        try:
            plan = read_plan(self.folder / key, plant)
        except InputError:
            return None
        return None if check(plant, plan) else plan

    def save(self, key: str, plan: Plan) -> None:
        if self.folder:
            plan.write(self.folder / key, force=True)  # the folder may hold a damaged run


@cache
def _planning_code() -> bytes:
    # The version number would not do: an install from git changes without it.
    sources = sorted(Path(engine.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()

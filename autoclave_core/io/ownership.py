"""Which files in a folder we wrote, and so may replace.

Plans, reports and workbooks are known by their contents. Any other file is listed in a record with its hash, so that
it becomes the user's own once they edit it.
"""

import hashlib
import json
import os
import zipfile
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from autoclave_core.errors import InputError
from autoclave_core.io.schema.plan import MESSAGES_FILE, STORED_TABLES, SUMMARY_FILE
from autoclave_core.messages import Message

RECORD = ".autoclave-files"
MANIFEST = "manifest.json"
# Fixed, so that equal tables give equal bytes. A spreadsheet program that saves the workbook puts in today's date.
WORKBOOK_DATE = datetime(2000, 1, 1)


def files_to_replace(folder: Path, arriving: Collection[str], remove: Iterable[str], force: bool) -> list[str]:
    """Those named, and the rest of a plan or report that the new files make stale. Refuses the user's own."""
    named = [name for name in dict.fromkeys((*arriving, *remove)) if name != RECORD and os.path.lexists(folder / name)]
    plan = _plan_files(folder)
    report = _report_files(folder)
    stale = set(plan) if SUMMARY_FILE in arriving else set()
    if MANIFEST in arriving:
        stale |= report
    elif SUMMARY_FILE in arriving and SUMMARY_FILE in report:
        if not force:
            raise InputError(Message("write.holds_report", folder=str(folder)))
        stale |= report
    mine = ours(folder, named)
    for name in named:
        if (folder / name).is_dir():
            raise InputError(Message("write.is_folder", path=str(folder / name)))
        if name not in mine and not force:
            raise InputError(Message("write.not_ours", path=str(folder / name)))
    return [*named, *sorted(stale.difference(named))]


def ours(folder: Path, names: Iterable[str]) -> set[str]:
    known = _plan_files(folder) | _report_files(folder)
    hashes = _json_object(folder / RECORD)
    return {
        name
        for name in names
        if name in known or _is_our_workbook(folder / name) or (name in hashes and hashes[name] == _hash(folder / name))
    }


def new_record(folder: Path, staged: Path, arriving: Collection[str]) -> bytes:
    """The folder's record once the staged files have arrived; nothing if it needs no change."""
    hashes = {name: _hash(staged / name) for name in set(arriving) - ours(staged, arriving) - {RECORD}}
    return json.dumps(_json_object(folder / RECORD) | hashes, indent=1, sort_keys=True).encode() if hashes else b""


def is_plan_file(path: Path) -> bool:
    """Whether it begins as the plan's file of that name does."""
    table = STORED_TABLES.get(path.name)
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(200).strip() == (",".join(table.by_name) if table else '{"messages": [')
    return False


def files_within(folder: Path, names: Iterable[str]) -> list[str]:
    """Names that come from a file must not lead out of its folder."""
    return [
        name for name in names if (folder / name).is_file() and folder.resolve() in (folder / name).resolve().parents
    ]


def _plan_files(folder: Path) -> set[str]:
    if not {"format", "method", "cures_planned"} <= _json_object(folder / SUMMARY_FILE).keys():
        return set()
    return {SUMMARY_FILE, *(name for name in (*STORED_TABLES, MESSAGES_FILE) if is_plan_file(folder / name))}


def _report_files(folder: Path) -> set[str]:
    match _json_object(folder / MANIFEST):
        case {"notebook": _, "inputs": dict(inputs), "outputs": dict(outputs)}:
            return set(files_within(folder, (MANIFEST, *inputs, *outputs)))
    return set()


def _is_our_workbook(path: Path) -> bool:
    if path.suffix.lower() == ".xlsx":
        with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as book:
            return f">{WORKBOOK_DATE.isoformat()}Z</dcterms:modified>".encode() in book.read("docProps/core.xml")
    return False


def _json_object(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(stored := json.loads(path.read_bytes()), dict):
            return stored
    return {}


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""

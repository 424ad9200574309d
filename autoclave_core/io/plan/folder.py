"""A plan as a folder of CSV files and a summary."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Decision, Load, Placement, Plan, Progress, TimedStep, Unplanned
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.io.atomic import check_destination, recover, write_files
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place
from autoclave_core.io.output import csv_bytes
from autoclave_core.io.ownership import is_plan_file
from autoclave_core.io.parsing.cells import as_text, parse_moment
from autoclave_core.io.parsing.names import tidy
from autoclave_core.io.parsing.records import Row
from autoclave_core.io.parsing.table_reader import read_records
from autoclave_core.io.plan.codes import codes_of, with_codes
from autoclave_core.io.plan.migration import with_waiting_parts_of_0_1
from autoclave_core.io.plan.tables import stored_rows, summary
from autoclave_core.io.plan.waiting import WaitingRow, with_waiting_rows, without_waiting_steps
from autoclave_core.io.schema.columns import Table
from autoclave_core.io.schema.plan import (
    DECISIONS,
    FORMAT,
    LOADS,
    MESSAGES_FILE,
    PLACEMENTS,
    STEPS,
    SUMMARY_FILE,
    UNPLANNED,
    WAITING,
    WORK,
)
from autoclave_core.io.sources.containers import file_at, sheets_of
from autoclave_core.messages import Message
from autoclave_core.version import __version__

_RECORDS = ((LOADS, Load), (PLACEMENTS, Placement), (STEPS, TimedStep), (WORK, TimedStep), (UNPLANNED, Unplanned))


def require_valid(plan: Plan) -> None:
    if violations := check(plan.plant, plan):
        raise InvalidPlanError(violations)


def check_plan_destination(folder: Path, force: bool = False) -> None:
    """Fail now, rather than after the search, if a plan cannot go there."""
    check_destination(folder.expanduser(), [*(_file_name(table) for table, _ in _RECORDS), SUMMARY_FILE], force)


def write_plan(plan: Plan, folder: str | PathLike[str], force: bool = False) -> None:
    """Check the plan, then write all its files or none. An earlier plan goes, and other files in the folder stay."""
    require_valid(plan)
    loaded = without_waiting_steps(plan)
    files = {_file_name(table): csv_bytes(table.by_name, stored_rows(loaded, table.name)) for table, _ in _RECORDS}
    for table in (WAITING, DECISIONS):
        if rows := stored_rows(plan, table.name):
            files[_file_name(table)] = csv_bytes(table.by_name, rows)
    extras = {
        "workbench_version": __version__,
        "frozen_until": as_text(plan.frozen_until),
        "pinned": plan.pinned,
        "notes": plan.notes,
        "history": [asdict(point) for point in plan.history],
    }
    figures = summary(plan) | {name: value for name, value in extras.items() if value}
    files[SUMMARY_FILE] = (json.dumps(figures, indent=2) + "\n").encode()
    if codes := codes_of(plan):
        files[MESSAGES_FILE] = codes
    write_files(Path(folder).expanduser(), files, force=force)


def read_plan(folder: str | PathLike[str], plant: Plant) -> Plan:
    """Read a plan, whichever program wrote it. Whether it keeps the rules is for `check` to say."""
    source = Path(folder).expanduser()
    recover(source)
    if not (source / _file_name(LOADS)).is_file():
        raise InputError(Message("write.no_plan", folder=str(source)))
    origin = _read_summary(source / SUMMARY_FILE)
    diagnostics = Diagnostics()
    known: dict[str, Mapping[str, object]] = {
        "order": plant.orders,
        "tool": plant.tools,
        "autoclave": plant.autoclaves,
        "program": plant.program_minutes,
    }
    tables: dict[str, Any] = {
        table.name: tuple(record(*_values(row, known)) for row in _read_rows(source, table, diagnostics))
        for table, record in _RECORDS
    }
    log = _read_rows(source, DECISIONS, diagnostics) if is_plan_file(source / _file_name(DECISIONS)) else []
    decisions = tuple(Decision(**{**row, "detail": row["detail"] or ""}) for row in log)
    waiting = [WaitingRow(*_values(row, known)) for row in _read_rows(source, WAITING, diagnostics)]
    diagnostics.raise_faults(Message("write.plan_in", folder=str(source)))
    plan = with_waiting_rows(Plan(plant, **tables, decisions=decisions, **origin), waiting)
    plan = with_codes(with_waiting_parts_of_0_1(plan, source / MESSAGES_FILE), source / MESSAGES_FILE)
    # Such a bound was found for another plant, or before the files were edited.
    is_stale = plan.lower_bound is not None and plan.lower_bound > plan.cost + 1e-6
    return replace(plan, lower_bound=None) if is_stale else plan


def _file_name(table: Table) -> str:
    return f"{table.name}.csv"


def _read_rows(folder: Path, table: Table, diagnostics: Diagnostics) -> list[Row]:
    path = folder / _file_name(table)
    if not table.required and not path.exists():
        return []
    try:
        if not path.exists():
            raise CellError(Message("write.missing"), Message("write.missing_hint"))
        return read_records(table, sheets_of(file_at(path)), diagnostics).rows
    except CellError as error:
        diagnostics.fault(Place(path.name), error.problem, error.hint)
        return []


def _values(row: Row, known: Mapping[str, Mapping[str, object]]) -> list[Any]:
    """Return the row's values. Another program may spell a name as the plant's files do, before it was tidied."""
    values = []
    for column, value in row.items():
        if value and column in known and value not in known[column] and tidy(value) in known[column]:
            value = tidy(value)
        values.append("" if value is None else value)
    return values


def _read_summary(path: Path) -> dict[str, Any]:
    """How the plan came about. Its measures are always computed afresh."""
    if not path.exists():
        return {}
    try:
        stored = json.loads(file_at(path).read())
        version = float(stored.get("format", FORMAT))
        bound = stored.get("lower_bound")
        origin: dict[str, Any] = {
            "method": str(stored.get("method") or "unknown"),
            "seconds": float(stored.get("seconds") or 0),
            "lower_bound": None if bound is None else float(bound),
        }
    except (ValueError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise InputError(Message("write.bad_summary", path=str(path), error=str(error))) from error
    if version > FORMAT:
        raise InputError(Message("write.newer_format", path=str(path), version=version, known=FORMAT))
    # Another program may use these keys in a way of its own.
    with suppress(KeyError, TypeError, ValueError):
        origin["history"] = tuple(
            Progress(float(point["seconds"]), int(point["iterations"]), float(point["cost"]))
            for point in stored["history"]
        )
    with suppress(KeyError, InputError):
        origin["frozen_until"] = parse_moment(stored["frozen_until"])
    lists = (name for name in ("notes", "pinned") if isinstance(stored.get(name), list))
    return origin | {name: tuple(map(str, stored[name])) for name in lists}

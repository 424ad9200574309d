"""A plan as a folder of CSV files and a summary."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Decision, Load, Placement, Plan, Progress, TimedStep, Unplanned
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.io.atomic import write_files
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place
from autoclave_core.io.output import csv_bytes
from autoclave_core.io.parsing.cells import as_text, parse_moment
from autoclave_core.io.parsing.names import tidy
from autoclave_core.io.parsing.records import Row
from autoclave_core.io.parsing.table_reader import read_records
from autoclave_core.io.plan.tables import stored_rows, summary
from autoclave_core.io.schema.columns import Table
from autoclave_core.io.schema.plan import DECISIONS, FORMAT, LOADS, PLACEMENTS, STEPS, UNPLANNED
from autoclave_core.io.sources.containers import file_at, sheets_of

_SUMMARY = "summary.json"
_RECORDS = ((LOADS, Load), (PLACEMENTS, Placement), (STEPS, TimedStep), (UNPLANNED, Unplanned))


def require_valid(plan: Plan) -> None:
    if violations := check(plan.plant, plan):
        raise InvalidPlanError(violations)


def write_plan(plan: Plan, folder: str | PathLike[str]) -> None:
    """Check the plan, then write all its files or none. Other files in the folder stay."""
    require_valid(plan)
    target = Path(folder).expanduser()
    tables = [table for table, _ in _RECORDS] + [DECISIONS] * bool(plan.decisions)
    files = {_file_name(table): csv_bytes(table.by_name, stored_rows(plan, table.name)) for table in tables}
    extras = {
        "frozen_until": as_text(plan.frozen_until),
        "pinned": plan.pinned,
        "notes": plan.notes,
        "history": [asdict(point) for point in plan.history],
    }
    figures = summary(plan) | {name: value for name, value in extras.items() if value}
    files[_SUMMARY] = (json.dumps(figures, indent=2) + "\n").encode()
    # An earlier plan's log would pass for this plan's.
    stale = not plan.decisions and _has_our_log(target)
    write_files(target, files, remove=[_file_name(DECISIONS)] * stale)


def read_plan(folder: str | PathLike[str], plant: Plant) -> Plan:
    """Read a plan, whichever program wrote it. Whether it keeps the rules is for `check` to say."""
    source = Path(folder).expanduser()
    if not (source / _file_name(LOADS)).is_file():
        raise InputError(f"There is no plan in {source}. Give the folder that holds its {_file_name(LOADS)}.")
    origin = _read_summary(source / _SUMMARY)
    diagnostics = Diagnostics()
    tables: dict[str, Any] = {
        table.name: tuple(record(*_values(row, plant)) for row in _read_rows(source, table, diagnostics))
        for table, record in _RECORDS
    }
    log = _read_rows(source, DECISIONS, diagnostics) if _has_our_log(source) else []
    decisions = tuple(Decision(**{**row, "detail": row["detail"] or ""}) for row in log)
    diagnostics.raise_faults(f"The plan in {source}")
    return Plan(plant, **tables, decisions=decisions, **origin)


def _file_name(table: Table) -> str:
    return f"{table.name}.csv"


def _has_our_log(folder: Path) -> bool:
    with suppress(OSError), (folder / _file_name(DECISIONS)).open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(200).strip() == ",".join(DECISIONS.by_name)
    return False


def _read_rows(folder: Path, table: Table, diagnostics: Diagnostics) -> list[Row]:
    path = folder / _file_name(table)
    if not table.required and not path.exists():
        return []
    try:
        if not path.exists():
            raise CellError("it is missing", "Copy the plan's whole folder, or plan again.")
        return read_records(table, sheets_of(file_at(path)), diagnostics).rows
    except CellError as error:
        diagnostics.fault(Place(path.name), error.problem, error.hint)
        return []


def _values(row: Row, plant: Plant) -> list[Any]:
    """Another program may spell a name as the plant's files do, before it was tidied."""
    known: dict[str, Mapping[str, object]] = {
        "order": plant.orders,
        "tool": plant.tools,
        "autoclave": plant.autoclaves,
        "program": plant.program_minutes,
    }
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
        raise InputError(f"{path} is not a plan's summary ({error}). Restore it, or delete it.") from error
    if version > FORMAT:
        raise InputError(
            f"{path} is in format {version:g}, and this release reads format {FORMAT}. Upgrade to read it."
        )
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

"""Read a plant from a folder, a workbook, a zip or frames."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plant import Actual, Plant, Settings
from autoclave_core.errors import InputError
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted
from autoclave_core.io.parsing.headers import Heading, heading
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.source_index import SourceIndex, table_named
from autoclave_core.io.parsing.table_reader import read_records
from autoclave_core.io.plant.build import assemble, build_actuals
from autoclave_core.io.plant.settings import build_settings, override_entries, read_values, table_entries
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.containers import file_at, sheets_of
from autoclave_core.messages import Message

Source = str | PathLike[str] | Mapping[str, Any]

_CHINESE = re.compile("[一-鿿]")


def read_plant(source: Source, settings: Mapping[str, object] | None = None) -> Plant:
    """Read a folder or zip of tables, a workbook, or a dict of polars or pandas frames by table name.

    `settings` overrides the plant's own, with text or values. One `InputError` lists all that needs mending.
    """
    located = _located(source)
    name = _name(located)
    diagnostics = Diagnostics()
    catalogue = SourceIndex(located, diagnostics)
    if not catalogue.offers:
        needed = ", ".join(table.name for table in TABLES.values() if table.required)
        diagnostics.fault(Place(name), "it holds none of a plant's tables", f"Give it files or sheets named {needed}.")
        diagnostics.raise_faults(f"The plant {quoted(name)}")
    own = _own_headings(_read_table("columns", catalogue, {}))
    if settings and "settings" not in catalogue.offers:
        stated = Records(diagnostics, "settings")
    else:
        stated = _read_table("settings", catalogue, own)
    plant_settings, date_order = _read_settings(stated, settings or {})
    tables = {
        table: _read_table(table, catalogue, own, date_order)
        for table in TABLES
        if table not in ("settings", "columns")
    }
    plant = assemble(tables, plant_settings)
    diagnostics.raise_faults(f"The plant {quoted(name)}")
    assert plant is not None
    headers = [found.text for records in (stated, *tables.values()) for found in records.headings.values()]
    language = "zh" if 2 * sum(bool(_CHINESE.search(text)) for text in headers) > len(headers) else "en"
    notes = tuple(diagnostics.notes)
    return replace(plant, name=name, warnings=diagnostics.warnings, notes=notes, header_language=language)


def read_actuals(source: Source) -> tuple[Actual, ...]:
    """Read the table `actuals` alone: from a CSV or Excel file of any name, or from a folder or dict of tables."""
    located, diagnostics = _located(source), Diagnostics()
    if isinstance(located, Path) and located.is_file() and located.suffix.lower() != ".zip":
        try:
            sheets = sheets_of(file_at(located))
        except CellError as error:
            raise InputError(f"{located}: {error}") from error
        offers = [sheet for sheet in sheets if table_named(sheet.name) == "actuals"] or sheets
    elif not (offers := SourceIndex(located, diagnostics).offers.get("actuals", [])):
        diagnostics.fault(Place(_name(located)), Message("read.no_actuals"), Message("read.add_table"))
    actuals = build_actuals(read_records(TABLES["actuals"], offers, diagnostics))
    diagnostics.raise_faults(quoted(_name(located)))
    return actuals


def with_settings(plant: Plant, settings: Mapping[str, object]) -> Plant:
    """The plant with some settings changed, by text or values. None puts a setting back to its default."""
    diagnostics = Diagnostics()
    entries = override_entries(settings, diagnostics)
    changed = build_settings(asdict(plant.settings) | read_values(entries, diagnostics), entries, diagnostics)
    diagnostics.raise_faults("The change of settings")
    assert changed is not None
    return replace(plant, settings=changed)


def source_files(source: Source) -> list[Path]:
    """The files that a plant is read from; none for frames."""
    located = _located(source)
    if isinstance(located, Mapping):
        return []
    files = SourceIndex(located, Diagnostics()).files
    return [located / name for name in files] if located.is_dir() else [located]


def _located(source: Source) -> Path | Mapping[str, Any]:
    if isinstance(source, Mapping):
        return source
    if not isinstance(source, str | PathLike) or source == "":
        raise InputError("Give a plant as the path of a folder or workbook, or as a dict of frames by table name.")
    return Path(source).expanduser()


def _name(source: Path | Mapping[str, Any]) -> str:
    if isinstance(source, Mapping):
        return "plant"
    return source.resolve().name if source.is_dir() else source.stem


def _read_table(
    name: str, catalogue: SourceIndex, own: Mapping[str, Mapping[str, Heading]], date_order: str | None = None
) -> Records:
    table, diagnostics = TABLES[name], catalogue.diagnostics
    if name in catalogue.offers:
        return read_records(table, catalogue.offers[name], diagnostics, own.get(name), date_order)
    if table.required:
        hint = "Add a file or sheet of that name, in English or in Chinese."
        diagnostics.fault(Place("the tables"), f"the table {name} ({table.label('zh')}) is missing", hint)
    return Records(diagnostics, name, readable=not table.required)


def _own_headings(records: Records) -> dict[str, dict[str, Heading]]:
    """The table `columns`: for each table, what the plant's own headers mean."""
    own: dict[str, dict[str, Heading]] = defaultdict(dict)
    for row in records.sound:
        if not (table := table_named(row["table"])):
            records.fault(
                row, "table", f"there is no table {quoted(row['table'])}", f"Use one of: {', '.join(TABLES)}."
            )
        elif not (meaning := heading(row["column"], TABLES[table])):
            problem = f"the table {table} has no column {quoted(row['column'])}"
            records.fault(row, "column", problem, f"Use one of: {', '.join(TABLES[table].by_name)}.")
        elif own[table].setdefault(key(row["header"]), meaning) != meaning:
            records.fault(row, "header", f"{quoted(row['header'])} is mapped twice", "Keep one of the two rows.")
    return own


def _read_settings(records: Records, overrides: Mapping[str, object]) -> tuple[Settings | None, str | None]:
    diagnostics = records.diagnostics
    entries = table_entries(records) | override_entries(overrides, diagnostics)
    for column in SETTINGS.columns:
        if column.required and column.name not in entries and records.readable:
            hint = "Add a row for it, with a moment such as 2027-03-01 08:00."
            diagnostics.fault(Place(records.place), f"the setting {column.name} is missing", hint)
    values = read_values(entries, diagnostics)
    if settings := build_settings(values, entries, diagnostics):
        horizon = f"{stamp(settings.horizon_start)} to {stamp(settings.horizon_end)}"
        diagnostics.note(records.place, f"the horizon runs from {horizon}")
    return settings, values.get("date_order")

"""Read a plant from a folder, a workbook, a zip or frames."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.plant import Actual, Plant, Settings
from autoclave_core.engine.model.plausibility import doubts
from autoclave_core.errors import InputError
from autoclave_core.io.atomic import recover
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted
from autoclave_core.io.parsing.dates import USUAL_YEARS
from autoclave_core.io.parsing.headers import Choices, language_of
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.source_index import SourceIndex, choices_path, table_named
from autoclave_core.io.parsing.table_reader import read_records
from autoclave_core.io.plant.build import assemble, build_actuals
from autoclave_core.io.plant.choices import read_choices
from autoclave_core.io.plant.settings import build_settings, override_entries, read_values, table_entries
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from autoclave_core.io.sources.containers import file_at, sheets_of
from autoclave_core.messages import Message

Source = str | PathLike[str] | Mapping[str, Any]

_LIKELY_YEARS = 5  # to either side of the horizon


def read_plant(source: Source, settings: Mapping[str, object] | None = None) -> Plant:
    """Read a folder or zip of tables, a workbook, or a dict of polars or pandas frames by table name.

    `settings` overrides the plant's own, with text or values. One `InputError` lists all that needs fixing.
    """
    return read_tables(source, {}, settings)


def read_tables(source: Source, tables: dict[str, Records], settings: Mapping[str, object] | None = None) -> Plant:
    """As `read_plant`, leaving in `tables` how each was read, even if the plant is refused."""
    located, diagnostics = _located(source), Diagnostics()
    if isinstance(located, Path):
        recover(located)
    name, index = _name(located), SourceIndex(located, diagnostics)
    subject = Message("read.the_plant", name=quoted(name))
    # Until their headers are read, the tables' names tell the language.
    names = [offer.place for offers in index.offers.values() for offer in offers[:1]]
    diagnostics.language = "zh" if names and not any(map(str.isascii, names)) else "en"
    if not index.offers:
        needed = [table.name for table in TABLES.values() if table.required]
        diagnostics.fault(Place(name), Message("read.no_tables"), Message("read.give_tables", tables=needed))
        diagnostics.raise_faults(subject)
    own = read_choices(index)
    given = bool(settings) and "settings" not in index.offers
    stated = Records(diagnostics, TABLES["settings"], "settings") if given else _read_table("settings", index, own)
    tables["settings"] = stated
    plant_settings, date_order = _read_settings(stated, settings or {})
    year = plant_settings and plant_settings.horizon_start.year
    years = range(year - _LIKELY_YEARS, year + _LIKELY_YEARS + 1) if year else USUAL_YEARS
    for table in (table for table in TABLES if table not in ("settings", "columns")):
        tables[table] = _read_table(table, index, own, date_order, years)
    language = language_of(found for records in tables.values() for found in records.headings.values())
    diagnostics.language = language
    index.account_for_rest()
    plant = assemble(tables, plant_settings)
    diagnostics.language = (plant_settings and plant_settings.language) or language
    diagnostics.raise_faults(subject)
    assert plant is not None
    warnings, notes = (*diagnostics.warnings, *doubts(plant)), tuple(diagnostics.notes)
    return replace(plant, name=name, warnings=warnings, notes=notes, header_language=language)


def read_actuals(source: Source) -> tuple[Actual, ...]:
    """Read the table `actuals` alone: from a CSV or Excel file of any name, or from a folder or dict of tables."""
    located, diagnostics = _located(source), Diagnostics()
    if isinstance(located, Path) and located.is_file() and located.suffix.lower() != ".zip":
        try:
            sheets = sheets_of(file_at(located))
        except CellError as error:
            raise InputError(Message("read.at", place=str(located), text=error.message)) from error
        offers = [sheet for sheet in sheets if table_named(sheet.name) == "actuals"] or sheets
    elif not (offers := SourceIndex(located, diagnostics).offers.get("actuals", [])):
        diagnostics.fault(Place(_name(located)), Message("read.no_actuals"), Message("read.add_table"))
    records = read_records(TABLES["actuals"], offers, diagnostics)
    actuals, diagnostics.language = build_actuals(records), records.language
    diagnostics.raise_faults(quoted(_name(located)))
    return actuals


def with_settings(plant: Plant, settings: Mapping[str, object]) -> Plant:
    """The plant with some settings changed, by text or values. None puts a setting back to its default."""
    diagnostics = Diagnostics()
    entries = override_entries(settings, diagnostics)
    changed = build_settings(asdict(plant.settings) | read_values(entries, diagnostics), entries, diagnostics)
    diagnostics.raise_faults(Message("read.change_of_settings"))
    assert changed is not None
    return replace(plant, settings=changed)


def source_files(source: Source) -> list[Path]:
    """The files that a plant is read from; none for frames. A workbook comes after the choices saved beside it."""
    located = _located(source)
    if isinstance(located, Mapping):
        return []
    files = [located / name for name in SourceIndex(located, Diagnostics()).files] if located.is_dir() else [located]
    return [*filter(Path.is_file, [choices_path(located)]), *files]


def _located(source: Source) -> Path | Mapping[str, Any]:
    if isinstance(source, Mapping):
        return source
    if not isinstance(source, str | PathLike) or source == "":
        raise InputError(Message("read.no_source"))
    return Path(source).expanduser()


def _name(source: Path | Mapping[str, Any]) -> str:
    if isinstance(source, Mapping):
        return "plant"
    return source.resolve().name if source.is_dir() else source.stem


def _read_table(
    name: str, index: SourceIndex, own: Mapping[str, Choices], date_order: str | None = None, years: range = USUAL_YEARS
) -> Records:
    table, diagnostics = TABLES[name], index.diagnostics
    if name in index.offers:
        return read_records(table, index.offers[name], diagnostics, own.get(name), date_order, years)
    if table.required:
        problem = Message("read.table_missing", name=name, chinese=table.label("zh"))
        diagnostics.fault(Place(Message("read.the_tables")), problem, Message("read.add_table"))
    return Records(diagnostics, table, table.label(diagnostics.language), readable=not table.required)


def _read_settings(records: Records, overrides: Mapping[str, object]) -> tuple[Settings | None, str | None]:
    diagnostics = records.diagnostics
    entries = table_entries(records) | override_entries(overrides, diagnostics)
    for column in SETTINGS.columns:
        if column.required and column.name not in entries and records.readable:
            problem = Message("read.setting_missing", name=column.label(records.language))
            records.fault(None, None, problem, Message("read.add_setting"))
    values = read_values(entries, diagnostics)
    if settings := build_settings(values, entries, diagnostics):
        records.note(Message("read.horizon", start=settings.horizon_start, end=settings.horizon_end))
    return settings, values.get("date_order")

"""Read a plant from a folder, a workbook, a zip or frames."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.plant import Actual, Plant, Settings
from autoclave_core.engine.model.plausibility import doubts, with_doubts_renewed
from autoclave_core.errors import InputError
from autoclave_core.io.atomic import recover
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted, some
from autoclave_core.io.ownership import MANIFEST
from autoclave_core.io.parsing.dates import USUAL_YEARS
from autoclave_core.io.parsing.headers import Choices, language_of
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.source_index import SourceIndex, choices_path, layout_path, table_named
from autoclave_core.io.parsing.table_reader import read_records
from autoclave_core.io.plant.actuals import build_actuals
from autoclave_core.io.plant.build import assemble
from autoclave_core.io.plant.choices import PlantMapping, mapping_files, read_choices
from autoclave_core.io.plant.layouts import Match, find_mapping, read_mapped
from autoclave_core.io.plant.settings import build_settings, override_entries, read_values, table_entries
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.containers import file_at, sheets_of
from autoclave_core.messages import Message

Source = str | PathLike[str] | Mapping[str, Any]

PLANT_NAME_FILE = "plant.json"  # in a saved plan
PLANTS_OF_PLAN = ("plant", "planned_plant")  # the folders in which the panel and a report keep a plan's plant
_LIKELY_YEARS = 5  # to either side of the horizon


def read_plant(source: Source, settings: Mapping[str, object] | None = None) -> Plant:
    """Read a folder or zip of tables, a workbook, or a dict of polars or pandas frames by table name.

    `settings` overrides the plant's own, with text or values. One `InputError` lists all that needs fixing.
    """
    return read_tables(source, {}, settings)


def read_export(source: Source, settings: Mapping[str, object] | None = None) -> Plant:
    """Read a morning's export. An order whose part has no route is no fault: `carry_over` sets it aside."""
    return read_tables(source, {}, settings, is_export=True)


def read_tables(
    source: Source,
    tables: dict[str, Records],
    settings: Mapping[str, object] | None = None,
    *,
    home: Path | None = None,
    mapping: PlantMapping | None = None,
    is_export: bool = False,
    instead: Mapping[str, Any] | None = None,
) -> Plant:
    """As `read_plant`, leaving in `tables` how each was read, even if the plant is refused.

    Unless a `mapping` is given, a saved one is looked for, with `home` as the working folder.
    `instead` has frames that take the place of the source's tables of those names.
    """
    located = located_source(source)
    diagnostics = Diagnostics()
    if isinstance(located, Path):
        recover(located)
    match = find_mapping(located, home, diagnostics) if mapping is None and isinstance(located, Path) else None
    if mapping is None:
        mapping = match.fitted if match and match.sure else PlantMapping()
    name = plant_name(located)
    index = SourceIndex(located, diagnostics, mapping.sheets)
    index.offers |= SourceIndex(instead or {}, diagnostics).offers
    subject = Message("read.the_plant", name=quoted(name))
    # Until their headers are read, the tables' names tell the language.
    names = [offer.place for offers in index.offers.values() for offer in offers[:1]]
    diagnostics.language = "zh" if names and not any(map(str.isascii, names)) else "en"
    if not index.offers:
        required = [table for table in TABLES.values() if table.required]
        needed = [Message("read.table_names", name=table.name, chinese=table.label("zh")) for table in required]
        diagnostics.fault(Place(name), Message("read.no_tables"), Message("read.give_tables", tables=needed))
        _tell_of_mapping(match, located, diagnostics)
        diagnostics.raise_faults(subject)
    own = read_choices(index, mapping)
    if (settings or mapping.horizon) and "settings" not in index.offers:
        stated = Records(diagnostics, TABLES["settings"], "settings")
    else:
        stated = _read_table("settings", index, own, mapping)
    tables["settings"] = stated
    plant_settings, date_order = _read_settings(stated, settings or {}, mapping.horizon, match)
    year = plant_settings and plant_settings.horizon_start.year
    years = range(year - _LIKELY_YEARS, year + _LIKELY_YEARS + 1) if year else USUAL_YEARS
    for table in (table for table in TABLES if table not in ("settings", "columns")):
        tables[table] = _read_table(table, index, own, mapping, date_order, years)
    language = language_of(found for records in tables.values() for found in records.headings.values())
    diagnostics.language = language
    index.account_for_rest()
    plant = assemble(tables, plant_settings, is_export=is_export)
    _warn_of_new_steps(tables["routes"], mapping)
    _tell_of_mapping(match, located, diagnostics)
    diagnostics.language = (plant_settings and plant_settings.language) or language
    diagnostics.raise_faults(subject)
    assert plant is not None
    warnings = (*diagnostics.warnings, *doubts(plant))
    notes = tuple(diagnostics.notes)
    return replace(plant, name=name, warnings=warnings, notes=notes, header_language=language)


def read_actuals(source: Source) -> tuple[Actual, ...]:
    """Read the table `actuals` alone: from a CSV or Excel file of any name, or from a folder or dict of tables."""
    located = located_source(source)
    diagnostics = Diagnostics()
    if isinstance(located, Path) and located.is_file() and located.suffix.lower() != ".zip":
        try:
            sheets = sheets_of(file_at(located))
        except CellError as error:
            raise InputError(Message("read.at", place=str(located), text=error.message)) from error
        offers = [sheet for sheet in sheets if table_named(sheet.name) == "actuals"] or sheets
    elif not (offers := SourceIndex(located, diagnostics).offers.get("actuals", [])):
        diagnostics.fault(Place(plant_name(located)), Message("read.no_actuals"), Message("read.add_table"))
    records = read_records(TABLES["actuals"], offers, diagnostics)
    actuals = build_actuals(records)
    diagnostics.language = records.language
    diagnostics.raise_faults(quoted(plant_name(located)))
    return actuals


def with_settings(plant: Plant, settings: Mapping[str, object]) -> Plant:
    """The plant with some settings changed, by text or values. None puts a setting back to its default."""
    diagnostics = Diagnostics()
    entries = override_entries(settings, diagnostics)
    changed = build_settings(asdict(plant.settings) | read_values(entries, diagnostics), entries, diagnostics)
    diagnostics.raise_faults(Message("read.change_of_settings"))
    assert changed is not None
    return with_doubts_renewed(plant, replace(plant, settings=changed))


def source_files(source: Path) -> dict[str, bytes]:
    """Return by name the files that a plant is read from. Its mapping, wherever it was found, is named as its own."""
    match = find_mapping(source, None, Diagnostics())
    mapping = match.fitted if match and match.sure else PlantMapping()
    paths = [source]
    if source.is_dir():
        paths = [source / name for name in SourceIndex(source, Diagnostics(), mapping.sheets).files]
    files = {path.name: path.read_bytes() for path in paths}
    if match and match.sure:
        files |= mapping_files(choices_path(source), mapping)
    return files


def other_steps(routes: Records) -> list[str]:
    """Return the user's words for steps that were read as `other` only because they are not known."""
    found = routes.headings.get("kind")
    if not found or not found.column.words:
        return []
    others = {row.number for row in routes.rows if row["kind"] == "other"}
    texts = dict.fromkeys(cells[found.position].strip() for number, cells in routes.lines if number in others)
    return [text for text in texts if key(text) not in found.words and key(text) not in found.column.words.meanings]


def plant_name(source: Path | Mapping[str, Any]) -> str:
    """Return the name of the folder or file. The plant of a saved plan keeps the name that it had."""
    if isinstance(source, Mapping):
        return "plant"
    if not source.is_dir():
        return source.stem
    folder = source.resolve()
    if folder.name in PLANTS_OF_PLAN:
        with suppress(OSError, ValueError, LookupError, TypeError):
            return str(json.loads((folder.parent / PLANT_NAME_FILE).read_bytes())["name"])
        with suppress(OSError, ValueError, LookupError, TypeError):
            copy = folder.parent / json.loads((folder.parent / MANIFEST).read_bytes())["parameters"]["plant_path"]
            return copy.name if copy.is_dir() else copy.stem
    return folder.name


def _warn_of_new_steps(routes: Records, mapping: PlantMapping) -> None:
    """Warn of step words that the mapping has not met. In other columns an unknown word is reported anyway."""
    if mapping.other_steps is not None:
        seen = set(map(key, mapping.other_steps))
        if new := [quoted(text) for text in other_steps(routes) if key(text) not in seen]:
            routes.warn(None, "kind", Message("read.new_steps", words=some(new)), Message("read.map_words"))


def _tell_of_mapping(match: Match | None, source: Path | Mapping[str, Any], diagnostics: Diagnostics) -> None:
    if not match or isinstance(source, Mapping):
        return
    if match.sure:
        if match.path != choices_path(source):
            diagnostics.note(str(match.path), Message("read.mapping_found"))
    elif match.expected or diagnostics.faults:
        diagnostics.warn(Place(str(match.path)), Message("read.mapping_not_used"), Message("read.confirm_mapping"))
    else:
        diagnostics.note(str(match.path), Message("read.mapping_not_used"))


def located_source(source: Source) -> Path | Mapping[str, Any]:
    if isinstance(source, Mapping):
        return source
    if not isinstance(source, str | PathLike) or source == "":
        raise InputError(Message("read.no_source"))
    return Path(source).expanduser()


def _read_table(
    name: str,
    index: SourceIndex,
    own: Mapping[str, Choices],
    mapping: PlantMapping,
    date_order: str | None = None,
    years: range = USUAL_YEARS,
) -> Records:
    table = TABLES[name]
    diagnostics = index.diagnostics
    if name in index.offers:
        return read_mapped(table, index, own.get(name, {}), mapping.tables.get(name), date_order, years)
    if table.required:
        problem = Message("read.table_missing", name=name, chinese=table.label("zh"))
        diagnostics.fault(Place(Message("read.the_tables")), problem, Message("read.add_table"))
    return Records(diagnostics, table, table.label(diagnostics.language), readable=not table.required)


def _read_settings(
    records: Records, overrides: Mapping[str, object], horizon: Mapping[str, str], match: Match | None
) -> tuple[Settings | None, str | None]:
    diagnostics = records.diagnostics
    entries = table_entries(records) | override_entries(overrides, diagnostics)
    lacking = {name: text for name, text in horizon.items() if name not in entries}
    entries |= override_entries(lacking, diagnostics)
    if lacking and match:
        problem = Message("read.saved_horizon", times=list(lacking.values()))
        diagnostics.warn(Place(layout_path(match.path).name), problem, Message("read.give_horizon"))
    for column in SETTINGS.columns:
        if column.required and column.name not in entries and records.readable:
            problem = Message("read.setting_missing", name=column.label(records.language))
            records.fault(None, None, problem, Message("read.add_setting"))
    values = read_values(entries, diagnostics)
    if settings := build_settings(values, entries, diagnostics):
        records.note(Message("read.horizon", start=settings.horizon_start, end=settings.horizon_end))
    return settings, values.get("date_order")

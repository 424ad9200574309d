"""What the user has said that their own headers and words mean: in the table `columns`, or saved by the panel."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from autoclave_core.io.atomic import write_files
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted
from autoclave_core.io.output import Values, csv_bytes
from autoclave_core.io.parsing.headers import Choices, Heading, heading
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.source_index import SourceIndex, layout_path, table_named
from autoclave_core.io.parsing.table_reader import read_records
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.containers import File, file_at, sheets_of
from autoclave_core.messages import Message

# By table, then by the key of a header. None is for a column that is to be ignored.
PlantChoices = dict[str, dict[str, Heading | None]]

HORIZON = ("horizon_start", "horizon_end")
_IGNORE = ("ignore", "忽略")
_COLUMNS = TABLES["columns"]


@dataclass(frozen=True)
class TableMapping:
    columns: Choices = field(default_factory=dict)
    sheet: str | None = None  # a key of `sheets_in`, if the user has chosen it
    headers: Sequence[str] = ()  # as they were, to find the table and its header row again
    header_chosen: bool = False

    @property
    def has_choices(self) -> bool:
        return bool(self.columns or self.sheet or self.header_chosen)


@dataclass(frozen=True)
class PlantMapping:
    """All that the user has said in the panel about a plant's files, and what the files were like then."""

    tables: Mapping[str, TableMapping] = field(default_factory=dict)
    horizon: Mapping[str, str] = field(default_factory=dict)  # settings, for files that lack them
    plant: str = ""
    tools: Sequence[str] = ()  # see `tool_marks`
    other_steps: Sequence[str] | None = None  # the kinds of step that were seen to be read as `other`
    filed_as: str = ""  # the name of its copy in a working folder

    @property
    def sheets(self) -> dict[str, str]:
        return {name: mapped.sheet for name, mapped in self.tables.items() if mapped.sheet}

    @property
    def has_choices(self) -> bool:
        return bool(self.horizon) or any(mapped.has_choices for mapped in self.tables.values())


def read_choices(index: SourceIndex, mapping: PlantMapping) -> PlantChoices:
    """Return the choices of columns. For one header, the mapping wins over the plant's own table."""
    choices = _parsed(read_records(_COLUMNS, index.offers.get("columns", []), index.diagnostics))
    for table, mapped in mapping.tables.items():
        choices[table] |= mapped.columns
    return choices


def mapping_at(path: Path, diagnostics: Diagnostics) -> PlantMapping:
    layout = layout_path(path)
    return read_mapping(file_at(path), file_at(layout) if layout.is_file() else None, diagnostics)


def read_mapping(choices: File, layout: File | None, diagnostics: Diagnostics) -> PlantMapping:
    """Return the mapping that a file of column choices makes, with its layout file if it has one."""
    offers = []
    try:
        offers = sheets_of(choices)
    except CellError as error:
        diagnostics.fault(Place(choices.name), error.problem, error.hint)
    columns = _parsed(read_records(_COLUMNS, offers, diagnostics))
    mapping = _read_layout(layout, diagnostics) if layout else PlantMapping()
    tables = dict(mapping.tables)
    for name, chosen in columns.items():
        tables[name] = replace(tables.get(name, TableMapping()), columns=chosen)
    return replace(mapping, tables=tables)


def _read_layout(file: File, diagnostics: Diagnostics) -> PlantMapping:
    try:
        stored = json.loads(file.read())
        tables = {
            TABLES[name].name: TableMapping(
                sheet=each["sheet"] and str(each["sheet"]),
                headers=[*map(str, each["headers"])],
                header_chosen=bool(each["header_chosen"]),
            )
            for name, each in stored["tables"].items()
        }
        horizon = {name: str(stored["horizon"][name]) for name in HORIZON if name in stored["horizon"]}
        other_steps = None if stored["other_steps"] is None else [*map(str, stored["other_steps"])]
        tools = [*map(str, stored["tools"])]
        return PlantMapping(tables, horizon, str(stored["plant"]), tools, other_steps, str(stored["filed_as"]))
    except (ValueError, LookupError, TypeError, AttributeError):
        diagnostics.fault(Place(file.name), Message("read.damaged"), Message("read.delete_layout"))
        return PlantMapping()


def _parsed(records: Records) -> PlantChoices:
    choices: PlantChoices = defaultdict(dict)
    for row in records.sound:
        if not (table := table_named(row["table"])):
            names = [each.label(records.language) for each in TABLES.values()]
            problem = Message("read.unknown", noun=Message("common.noun_table"), name=quoted(row["table"]))
            records.fault(row, "table", problem, Message("read.use_one_of", choices=names))
            continue
        meaning = heading(row["column"], TABLES[table])
        if not meaning and key(row["column"]) not in _IGNORE:
            names = [column.label(records.language) for column in TABLES[table].by_name.values()]
            problem = Message("read.no_such_column", table=row["table"], column=quoted(row["column"]))
            records.fault(row, "column", problem, Message("read.use_one_of", choices=names))
            continue
        meaning = meaning and replace(meaning, text=row["header"], form=row["form"])
        first = choices[table].setdefault(key(row["header"]), meaning)
        if (first and (first.column, first.unit)) != (meaning and (meaning.column, meaning.unit)):
            problem = Message("read.mapped_twice", header=quoted(row["header"]))
            records.fault(row, "header", problem, Message("read.remove_one"))
        elif first and key(row["word"] or ""):
            words = {**first.words, key(row["word"]): row["meaning"] or ""}
            choices[table][key(row["header"])] = replace(first, words=words)
    return choices


def save_mapping(path: Path, mapping: PlantMapping) -> None:
    # The choices may have been edited by hand, but each of their sound rows is in the mapping.
    write_files(path.parent, mapping_files(path, mapping), force=True)


def mapping_files(path: Path, mapping: PlantMapping) -> dict[str, bytes]:
    """Return the column choices, in the form of the table `columns`, and the layout file that holds the rest."""
    rows: list[Values] = []
    for table, mapped in mapping.tables.items():
        for header, found in mapped.columns.items():
            if found is None:
                rows.append((table, header, _IGNORE[0], None, None, None))
                continue
            column = f"{found.column.name} ({found.unit})" if found.unit else found.column.name
            rows += [(table, found.text, column, found.form, *pair) for pair in found.words.items() or [(None, None)]]
    tables = {
        name: {"sheet": mapped.sheet, "headers": mapped.headers, "header_chosen": mapped.header_chosen}
        for name, mapped in mapping.tables.items()
    }
    layout = json.dumps({**vars(mapping), "tables": tables}, ensure_ascii=False, indent=1)
    return {path.name: csv_bytes(_COLUMNS.by_name, rows), layout_path(path).name: f"{layout}\n".encode()}

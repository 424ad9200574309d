"""What the user has said that their own headers and words mean: in the table `columns`, or saved by the panel."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from autoclave_core.io.atomic import write_file
from autoclave_core.io.diagnostics import CellError, Place, quoted
from autoclave_core.io.output import Values, csv_bytes
from autoclave_core.io.parsing.headers import Heading, heading
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.source_index import SourceIndex, choices_path, table_named
from autoclave_core.io.parsing.table_reader import read_records
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.containers import sheets_of
from autoclave_core.messages import Message

# By table, then by the key of a header. None is for a column that is to be ignored.
PlantChoices = dict[str, dict[str, Heading | None]]

_IGNORE = ("ignore", "忽略")
_COLUMNS = TABLES["columns"]


def read_choices(index: SourceIndex) -> PlantChoices:
    """For one header, what the panel saved wins over the plant's own table."""
    choices = _parsed(read_records(_COLUMNS, index.offers.get("columns", []), index.diagnostics))
    for table, saved in saved_choices(index).items():
        choices[table] |= saved
    return choices


def saved_choices(index: SourceIndex) -> PlantChoices:
    offers = []
    if index.choices:
        try:
            offers = sheets_of(index.choices)
        except CellError as error:
            index.diagnostics.fault(Place(index.choices.name), error.problem, error.hint)
    return _parsed(read_records(_COLUMNS, offers, index.diagnostics))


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


def save_choices(source: Path, choices: Mapping[str, Mapping[str, Heading | None]]) -> None:
    """Write them beside the plant, in the form of the table `columns`."""
    rows: list[Values] = []
    for table, headers in choices.items():
        for header, found in headers.items():
            if found is None:
                rows.append((table, header, _IGNORE[0], None, None, None))
                continue
            column = f"{found.column.name} ({found.unit})" if found.unit else found.column.name
            rows += [(table, found.text, column, found.form, *pair) for pair in found.words.items() or [(None, None)]]
    # The file may have been edited by hand, but each of its sound rows is among these choices.
    write_file(choices_path(source), csv_bytes(_COLUMNS.by_name, rows), force=True)

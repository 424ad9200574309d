"""Write a plant as a folder of CSV files or as one workbook."""

from os import PathLike
from pathlib import Path

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.atomic import write_files
from autoclave_core.io.output import csv_bytes
from autoclave_core.io.parsing.source_index import choices_path, table_named
from autoclave_core.io.plant.tables import PLANT_TABLES, plant_rows, with_quantities
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.sources.containers import TABLE_SUFFIXES
from autoclave_core.io.workbook import new_workbook
from autoclave_core.messages import LANGUAGES, Message


def write_plant(plant: Plant, path: str | PathLike[str], language: str | None = None, force: bool = False) -> None:
    """Write a workbook if the path ends in `.xlsx`, and else a folder.

    `language` is `en` or `zh`, by default that of the plant's own headers. Files that someone else wrote or
    changed are replaced only with `force`.
    """
    language = language or plant.header_language
    one_of("language", language, LANGUAGES)
    target = Path(path).expanduser()
    by_name = {name: plant_rows(plant, name, language) for name in PLANT_TABLES}
    by_name |= {name: with_quantities(name, by_name[name]) for name in ("orders", "tools")}
    tables = [(TABLES[name], rows) for name, rows in by_name.items()]
    if target.suffix.lower() == ".xlsx":
        with new_workbook(target, force) as workbook:
            for table, rows in tables:
                if rows or table.required:
                    workbook.add_table(table.label(language), table.columns, rows, language)
    elif target.suffix.lower() in (*TABLE_SUFFIXES, ".zip"):
        raise InputError(Message("read.cannot_write_as", name=target.name))
    else:
        files = {
            f"{table.label(language)}.csv": csv_bytes((column.label(language) for column in table.columns), rows)
            for table, rows in tables
            if rows or table.required
        }
        # What is left of an earlier plant would become part of this one.
        earlier = [path for path in target.glob("*.*") if path.suffix.lower() in TABLE_SUFFIXES]
        stale = [path.name for path in earlier if table_named(path.stem) or path == choices_path(target)]
        write_files(target, files, remove=stale, force=force)

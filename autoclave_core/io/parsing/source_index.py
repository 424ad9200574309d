"""Which file, sheet or frame of a source holds which table."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from autoclave_core.errors import InputError
from autoclave_core.io.diagnostics import CellError, Diagnostics, Place, quoted
from autoclave_core.io.parsing.table_reader import account_for_sheet
from autoclave_core.io.schema.plant import TABLE_SPELLINGS, TABLES
from autoclave_core.io.schema.words import key, resembled
from autoclave_core.io.sources.containers import (
    TABLE_SUFFIXES,
    WORKBOOK_SUFFIXES,
    File,
    file_at,
    files_in,
    sheets_of,
)
from autoclave_core.io.sources.frames import read_frame
from autoclave_core.io.sources.sheet import SheetRef
from autoclave_core.messages import Message

_DECORATION = re.compile(r"^\d+|(基础)?(信息)?(清单|列表|表)?$")  # as in 01_orders and 订单清单
_CHOICES = "column_choices.csv"
_DATED = re.compile(r"(?<=.)[\s_-]*20\d\d[._-]?\d\d[._-]?\d\d[\d\s._-]*$")


def choices_path(source: Path) -> Path:
    """Where the choices for a plant's columns are saved. Workbooks whose names differ only by a date share them."""
    return source / _CHOICES if source.is_dir() else source.with_name(f"{_DATED.sub('', source.stem)}.{_CHOICES}")


def table_named(name: str) -> str | None:
    return TABLE_SPELLINGS.get(key(name)) or TABLE_SPELLINGS.get(_DECORATION.sub("", key(name)))


class SourceIndex:
    """`offers` gives each table's possible sheets: several for a workbook named after it, none if it is unreadable."""

    def __init__(self, source: Path | Mapping[str, Any], diagnostics: Diagnostics) -> None:
        self.diagnostics = diagnostics
        self.offers: dict[str, list[SheetRef]] = {}
        self.files: list[str] = []
        self.ignored: list[File | SheetRef] = []  # whose names are like no table's
        self.choices: File | None = None
        self._places: dict[str, str] = {}
        if isinstance(source, Mapping):
            self._take_named(
                SheetRef(str(n), Message("read.frame", name=quoted(n)), partial(read_frame, f))
                for n, f in source.items()
            )
            return
        try:
            self._take_path(source)
        except CellError as error:
            raise InputError(Message("read.at", place=str(source), text=error.message)) from error

    def _take_path(self, path: Path) -> None:
        if not path.exists():
            raise CellError(Message("read.no_such_path"), Message("read.give_source", suffixes=WORKBOOK_SUFFIXES))
        if path.is_dir() or path.suffix.lower() == ".zip":
            self._take_files(files_in(path))
        elif path.suffix.lower() in WORKBOOK_SUFFIXES:
            self._take_named(sheets_of(file_at(path)))
        else:
            raise CellError(Message("read.one_table"), Message("read.give_source", suffixes=WORKBOOK_SUFFIXES))
        if (saved := choices_path(path)).is_file():
            self.choices = file_at(saved)

    def _take_files(self, files: list[File]) -> None:
        others = []
        for file in files:
            if file.name.endswith(_CHOICES):
                self.choices = file if file.name == _CHOICES else self.choices
            elif file.suffix in TABLE_SUFFIXES and (table := table_named(file.stem)):
                self._take_file(table, file)
            else:
                others.append(file)
        # A workbook beside a whole plant is a copy or something else. Beside part of one, it may hold the rest.
        given = set(self.offers)
        whole = all(name in given for name, table in TABLES.items() if table.required)
        for file in others:
            if whole or file.suffix not in WORKBOOK_SUFFIXES:
                self._ignore(file.stem, file.name, file)
            else:
                self._take_rest(self._open(file), given)

    def _take_file(self, table: str, file: File) -> None:
        sheets = self._open(file)
        named = [sheet for sheet in sheets if table_named(sheet.name) == table][:1]
        self._take(table, file.name, named or sheets)
        if named:
            for sheet in sheets:
                if sheet not in named:
                    self._ignore(sheet.name, sheet.place, sheet)

    def _take_rest(self, sheets: list[SheetRef], given: set[str]) -> None:
        for sheet in sheets:
            if (table := table_named(sheet.name)) in given:
                problem = Message("read.held_elsewhere", other=self._places[table])
                self.diagnostics.warn(Place(sheet.place), problem, Message("read.remove_one"))
            else:
                self._take_named([sheet])

    def _open(self, file: File) -> list[SheetRef]:
        self.files.append(file.name)
        try:
            return sheets_of(file)
        except CellError as error:
            self.diagnostics.fault(Place(file.name), error.problem, error.hint)
            return []

    def _take_named(self, offers: Iterable[SheetRef]) -> None:
        for offer in offers:
            if table := table_named(offer.name):
                self._take(table, offer.place, [offer])
            else:
                self._ignore(offer.name, offer.place, offer)

    def _take(self, table: str, place: str, offers: list[SheetRef]) -> None:
        if table in self.offers:
            problem = Message("read.table_twice", other=self._places[table])
            self.diagnostics.fault(Place(place), problem, Message("read.remove_one"))
        else:
            self.offers[table], self._places[table] = offers, place

    def _ignore(self, name: str, place: str, content: File | SheetRef) -> None:
        if table := resembled(name, TABLE_SPELLINGS):
            problem = Message("read.close_name", name=TABLES[table].label("en" if name.isascii() else "zh"))
            self.diagnostics.warn(Place(place), problem, Message("read.name_or_join"))
        elif isinstance(content, SheetRef) or content.suffix in TABLE_SUFFIXES:
            self.ignored.append(content)
        else:
            self.diagnostics.note(place, Message("read.ignored"))

    def account_for_rest(self) -> None:
        for content in self.ignored:
            sheets = [content] if isinstance(content, SheetRef) else []
            if isinstance(content, File):
                with suppress(CellError):
                    sheets = sheets_of(content)
                if not sheets:
                    self.diagnostics.note(content.name, Message("read.ignored"))
            for sheet in sheets:
                account_for_sheet(sheet, self.diagnostics)

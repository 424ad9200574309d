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
CHOICES = "column_choices.csv"
_LAYOUT = "column_choices.json"
_COPY_OR_DATE = re.compile(r"\d+[年月日]?|copy|副本")  # as in orders (1) and 订单2027年3月2日
_DATED = re.compile(r"(?<=.)[\s_-]*20\d\d[._-]?\d\d[._-]?\d\d[\d\s._-]*$")


def choices_path(source: Path) -> Path:
    """Where the choices for a plant's columns are saved. Workbooks whose names differ only by a date share them."""
    return source / CHOICES if source.is_dir() else source.with_name(f"{_DATED.sub('', source.stem)}.{CHOICES}")


def layout_path(choices: Path) -> Path:
    return choices.with_suffix(".json")


def table_named(name: str) -> str | None:
    return TABLE_SPELLINGS.get(key(name)) or TABLE_SPELLINGS.get(_DECORATION.sub("", key(name)))


def table_hinted(name: str) -> str | None:
    """Return the table that is named once a date, or the mark of a copy, is left out."""
    return table_named(name) or table_named(_COPY_OR_DATE.sub("", key(name)))


def sheets_in(source: Path) -> dict[str, SheetRef]:
    """Return every sheet that could hold a table, by the name of its file, a slash and its own name."""
    files = files_in(source) if _holds_files(source) else [file_at(source)]
    sheets: dict[str, SheetRef] = {}
    for file in files:
        if file.suffix in TABLE_SUFFIXES and not file.name.endswith(CHOICES):
            with suppress(CellError):
                sheets |= {f"{file.name}/{sheet.name}": sheet for sheet in sheets_of(file)}
    return sheets


def sheet_name(place: str) -> str:
    """Return the sheet's own name in a key of `sheets_in`."""
    return place.partition("/")[2]


def _holds_files(source: Path) -> bool:
    return source.is_dir() or source.suffix.lower() == ".zip"


class SourceIndex:
    """`offers` gives each table's possible sheets: several for a workbook named after it, none if it is unreadable.

    `chosen` gives the sheets that the user has assigned to tables, as keys of `sheets_in`.
    """

    def __init__(
        self, source: Path | Mapping[str, Any], diagnostics: Diagnostics, chosen: Mapping[str, str] | None = None
    ) -> None:
        self.diagnostics = diagnostics
        self.offers: dict[str, list[SheetRef]] = {}
        self.files: list[str] = []
        self.ignored: list[File | SheetRef] = []  # whose names are like no table's
        self.choices: File | None = None
        self.layout: File | None = None
        self._places: dict[str, str] = {}
        self._chosen = chosen or {}
        self._unnamed: list[File | SheetRef] = []
        if isinstance(source, Mapping):
            self._take_named(
                SheetRef(str(n), Message("read.frame", name=quoted(n)), partial(read_frame, f))
                for n, f in source.items()
            )
        else:
            try:
                self._take_path(source)
            except CellError as error:
                raise InputError(Message("read.at", place=str(source), text=error.message)) from error
        self._take_hinted()

    def _take_path(self, path: Path) -> None:
        if not path.exists():
            raise CellError(Message("read.no_such_path"), Message("read.give_source", suffixes=WORKBOOK_SUFFIXES))
        if self._chosen:
            sheets = sheets_in(path)
            self._chosen = {table: place for table, place in self._chosen.items() if place in sheets}
            for table, place in self._chosen.items():
                self.offers[table] = [sheets[place]]
                self._places[table] = sheets[place].place
        if _holds_files(path):
            self._take_files(files_in(path))
        elif path.suffix.lower() in WORKBOOK_SUFFIXES:
            self._take_named(self._not_chosen(path.name, sheets_of(file_at(path))))
        else:
            raise CellError(Message("read.one_table"), Message("read.give_source", suffixes=WORKBOOK_SUFFIXES))
        if (saved := choices_path(path)).is_file():
            self.choices = file_at(saved)
            self.layout = file_at(layout_path(saved)) if layout_path(saved).is_file() else None

    def _take_files(self, files: list[File]) -> None:
        others = []
        partly_chosen = []
        for file in files:
            if file.name.endswith(CHOICES):
                self.choices = file if file.name == CHOICES else self.choices
            elif file.name.endswith(_LAYOUT):
                self.layout = file if file.name == _LAYOUT else self.layout
            elif any(place.startswith(f"{file.name}/") for place in self._chosen.values()):
                partly_chosen.append(file)
            elif file.suffix in TABLE_SUFFIXES and (table := table_named(file.stem)):
                self._take_file(table, file)
            else:
                others.append(file)
        # A workbook beside a whole plant is a copy or something else. Beside part of one, it may hold the rest.
        given = set(self.offers)
        whole = all(name in given for name, table in TABLES.items() if table.required)
        for file in partly_chosen:
            self._take_rest(self._not_chosen(file.name, self._open(file)), given - self._chosen.keys())
        for file in others:
            if whole or file.suffix not in WORKBOOK_SUFFIXES:
                self._unnamed.append(file)
                continue
            sheets = self._open(file)
            if table_hinted(file.stem) and not any(table_named(sheet.name) for sheet in sheets):
                self._unnamed.append(file)
            else:
                self._take_rest(sheets, given)

    def _not_chosen(self, file_name: str, sheets: list[SheetRef]) -> list[SheetRef]:
        return [sheet for sheet in sheets if f"{file_name}/{sheet.name}" not in self._chosen.values()]

    def _take_hinted(self) -> None:
        """Take a name with a date in it for its table, unless another file or sheet could be that table too."""
        names = [each.stem if isinstance(each, File) else each.name for each in self._unnamed]
        hints = [table_hinted(name) for name in names]
        for content, name, table in zip(self._unnamed, names, hints, strict=True):
            place = content.name if isinstance(content, File) else content.place
            if not table or table in self.offers or hints.count(table) > 1:
                self._ignore(name, place, content)
            elif isinstance(content, SheetRef):
                self._take(table, place, [content])
            elif content.suffix in TABLE_SUFFIXES:
                self._take_file(table, content)
            else:
                self._ignore(name, place, content)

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
        if file.name not in self.files:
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
                self._unnamed.append(offer)

    def _take(self, table: str, place: str, offers: list[SheetRef]) -> None:
        if table in self._chosen:
            problem = Message("read.held_elsewhere", other=self._places[table])
            self.diagnostics.warn(Place(place), problem, Message("read.remove_one"))
        elif table in self.offers:
            problem = Message("read.table_twice", other=self._places[table])
            self.diagnostics.fault(Place(place), problem, Message("read.remove_one"))
        else:
            self.offers[table] = offers
            self._places[table] = place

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

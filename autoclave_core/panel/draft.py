"""A plant's files and their mapping while the Open dialog shows them. Only `keep` writes in the user's folders."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.diagnostics import Diagnostics
from autoclave_core.io.parsing.headers import Heading, header_at
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.source_index import CHOICES, SourceIndex, choices_path, sheets_in, table_named
from autoclave_core.io.plant.choices import PlantMapping, TableMapping, save_mapping
from autoclave_core.io.plant.layouts import MAPPINGS, find_mapping, lines_of, numbered, tool_marks
from autoclave_core.io.plant.reader import other_steps, plant_name, read_tables
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.sheet import Line
from autoclave_core.messages import Message
from autoclave_core.panel.folders import plain_name, unused
from autoclave_core.panel.uploads import Upload, keep_upload

IGNORE = "-"


class Draft:
    """`outcome` is the plant as the choices so far read it, or the reason why they do not.

    An upload can be joined with the other tables of the `current` plant.
    """

    def __init__(
        self, given: Path | Upload, home: Path, current: Plant, as_export: bool, has_plan: bool = False
    ) -> None:
        self.upload = given if isinstance(given, Upload) else None
        self.current = current
        self._given = given.path if isinstance(given, Upload) else given
        self._source = self._given
        self._home = home
        self._is_reconciled = as_export and has_plan  # then an order with no route is listed, and so no fault
        self._typed_name = ""
        self._set_aside: dict[tuple[str, str, str], Heading] = {}  # by table, header and column
        self._lines: dict[str, list[Line]] = {}
        self._started = datetime.now()
        damage = Diagnostics()
        stand_in = tool_marks(self.upload.tables_of(current), PlantMapping()) if self.upload else []
        self.match = find_mapping(self._given, home, damage, stand_in)
        damage.raise_faults(self._given.name)
        self.uses_match = bool(self.match and self.match.sure)
        self.mapping = self.match.fitted if self.match and self.uses_match else PlantMapping()
        self.sheets = sheets_in(self._given)
        lacking = {name for name, table in TABLES.items() if table.required} - self.held().keys()
        is_part = bool(lacking) or self._given.is_dir()
        self.joined = bool(self.upload) and (len(self.sheets) <= 1 or (as_export and is_part))
        self.tables: dict[str, Records] = {}
        self.outcome = self._read()

    @property
    def name(self) -> str:
        if self._typed_name and self.needs_name:
            return self._typed_name
        if self.joined:
            return plain_name(self.current.name) or "_"
        return f"upload_{self._started:%Y-%m-%d_%H%M%S}" if self.needs_name else plant_name(self._given)

    @property
    def needs_name(self) -> bool:
        """Whether the files, being loose, do not name the plant."""
        return bool(self.upload) and (self.joined or self._given.is_dir())

    def held(self) -> dict[str, str | None]:
        """Return the tables that the given files hold, each with its key in `sheets` if it has just one."""
        places = {sheet.place: place for place, sheet in self.sheets.items()}
        offers = SourceIndex(self._given, Diagnostics(), self.mapping.sheets).offers
        return {name: places.get(sheets[0].place) if len(sheets) == 1 else None for name, sheets in offers.items()}

    def lines(self, place: str) -> list[Line]:
        if place not in self._lines:
            self._lines[place] = lines_of(self.sheets[place])
        return self._lines[place]

    def mapped(self, table: str) -> TableMapping:
        return self.mapping.tables.get(table, TableMapping())

    def choose(self, what: str, value: str, table: str = "", position: int = 0, word: str = "") -> None:
        """Make one choice, and read the files again. An empty value leaves the matter to the reader."""
        match what:
            case "name":
                self._typed_name = plain_name(value)
            case "joined":
                self.joined = bool(value)
            case "saved":
                self.uses_match = bool(value)
                self.mapping = self.match.fitted if self.match and value else PlantMapping()
            case "horizon_start" | "horizon_end":
                horizon = {name: text for name, text in {**self.mapping.horizon, what: value}.items() if text}
                self.mapping = replace(self.mapping, horizon=horizon)
            case "sheet":
                self._change(table, sheet=value or None, header_chosen=False)
            case "header":
                self._choose_header(table, value)
            case _:
                self._choose_for_column(what, value, table, position, word)
        self.outcome = self._read()

    def plant(self) -> Plant:
        """Return the plant as its files are now. They may have been mended in Excel since the last choice."""
        self.outcome = self._read()
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome

    def keep(self) -> Path:
        """Write the upload and the mapping, and return the path from which the plant is read from now on."""
        path = self._given
        if self.upload:
            path = keep_upload(self._source, self.name, self._home, datetime.now())
        mapping = self._completed(self._with_every_upload())
        if mapping.has_choices or self.uses_match:
            self._save(mapping, path)
        return path

    def _save(self, mapping: PlantMapping, source: Path) -> None:
        """Save it with the plant, and in the working folder for files that will lie elsewhere."""
        own = choices_path(source)
        earlier = self.match if self.match and self.match.sure and self.uses_match else None
        if earlier and earlier.path.parent == own.parent.resolve():
            own = earlier.path  # one file serves all the exports in a folder
        shared = unused(self._home / MAPPINGS / plain_name(self.name), f".{CHOICES}")
        if earlier and earlier.saved.filed_as.endswith(CHOICES):
            shared = shared.with_name(plain_name(earlier.saved.filed_as))
        mapping = replace(mapping, filed_as=shared.name)
        # What was said of tables that these files lack still holds.
        absent = {}
        if earlier:
            held = self.held()
            absent = {name: mapped for name, mapped in earlier.saved.tables.items() if name not in held}
        try:
            save_mapping(own, mapping)
        except InputError:
            if own.exists():  # else the plant lies in a read-only folder, and the working folder's copy is found
                raise
        save_mapping(shared, replace(mapping, tables={**mapping.tables, **absent}))

    def _completed(self, mapping: PlantMapping) -> PlantMapping:
        """Return the mapping with what the files are like, by which it is found again."""
        tables = dict(mapping.tables)
        for name in self.held().keys() & self.tables.keys():
            tables[name] = replace(tables.get(name, TableMapping()), headers=numbered(self.tables[name].headers))
        seen = dict.fromkeys([*(mapping.other_steps or ()), *other_steps(self.tables["routes"])])
        tools = tool_marks(self._source, mapping)
        return replace(mapping, tables=dict(sorted(tables.items())), plant=self.name, tools=tools, other_steps=[*seen])

    def _change(self, table: str, **changes: Any) -> None:
        self.mapping = replace(
            self.mapping, tables={**self.mapping.tables, table: replace(self.mapped(table), **changes)}
        )

    def _choose_header(self, table: str, line: str) -> None:
        place = self.held().get(table)
        if line and place:
            header = header_at(self.lines(place), int(line), TABLES[table], self.mapped(table).columns)
            self._change(table, headers=numbered(header.cells), header_chosen=True)
        else:
            self._change(table, header_chosen=False)

    def _choose_for_column(self, what: str, value: str, table: str, position: int, word: str) -> None:
        """Change one header's choices, and no other's: the arrow keys pass through every option of a list."""
        records = self.tables[table]
        header = numbered(records.headers)[position].strip()
        columns = dict(self.mapped(table).columns)
        earlier = columns.pop(key(header), None)
        if what != "column":
            read = headings_at(records, position)[0]
            # A unit that a title gives is not saved, since tomorrow's title may give another.
            found = earlier or replace(read, text=header, unit=read.unit if read.mapped else None)
            meanings = {text: meaning for text, meaning in {**found.words, key(word): value}.items() if meaning}
            changes: dict[str, Any] = {"words": meanings} if what == "word" else {what: value or None}
            columns[key(header)] = replace(found, **changes)
        elif value == IGNORE:
            columns[key(header)] = None
        elif value:
            new = Heading(header, records.table.by_name[value])
            columns[key(header)] = self._set_aside.get((table, header, value), new)
        if earlier and what == "column":
            self._set_aside[table, header, earlier.column.name] = earlier
        self._change(table, columns=columns)

    def _with_every_upload(self) -> PlantMapping:
        """Return the mapping, assigning the uploaded sheets that a whole plant beside them would hide."""
        tables = dict(self.mapping.tables)
        if self.joined:
            offers = SourceIndex(self._source, Diagnostics(), self.mapping.sheets).offers
            for name, place in self.held().items():
                if name not in offers:
                    tables[name] = replace(self.mapped(name), sheet=place)
            # The current plant's tables are in our own units and words.
            tables = {name: mapped for name, mapped in tables.items() if name in self.held()}
        return replace(self.mapping, tables=tables)

    def _read(self) -> Plant | InputError:
        self.tables = {}
        try:
            if not (self.upload and self.joined):
                self._source = self._given
                return self._read_source()
            if not self.held():
                return InputError(Message("panel.map_no_table", names=self.upload.names))
            if "orders" not in self.held() or not self.current.manual_plan:
                return self._read_joined(self.upload, self.current)
            # A manual plan names orders, so it keeps only those that are still there.
            orders = self._read_joined(self.upload, replace(self.current, manual_plan=())).orders
            entries = tuple(entry for entry in self.current.manual_plan if entry.order in orders)
            return self._read_joined(self.upload, replace(self.current, manual_plan=entries))
        except InputError as error:
            return error

    def _read_joined(self, upload: Upload, rest: Plant) -> Plant:
        held = self.held()
        self._source = upload.joined_with(
            [path for path in upload.tables_of(rest).glob("*.csv") if table_named(path.stem) not in held]
        )
        return self._read_source()

    def _read_source(self) -> Plant:
        plant = read_tables(self._source, self.tables, mapping=self._with_every_upload(), is_export=self._is_reconciled)
        return replace(plant, name=self.name)


def headings_at(records: Records, position: int) -> list[Heading]:
    return [found for found in records.headings.values() if position in found.origins]

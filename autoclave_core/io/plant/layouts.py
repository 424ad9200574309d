"""Find the saved mapping that belongs to a plant's files: by their headers and tools, whatever the files are called."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from autoclave_core.errors import InputError
from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, Diagnostics
from autoclave_core.io.parsing.dates import USUAL_YEARS
from autoclave_core.io.parsing.headers import Choices, header_at
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.source_index import CHOICES, SourceIndex, choices_path, sheet_name, sheets_in
from autoclave_core.io.parsing.table_reader import read_records
from autoclave_core.io.plant.choices import PlantMapping, TableMapping, mapping_at, read_choices, read_mapping
from autoclave_core.io.schema.columns import Table
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import key
from autoclave_core.io.sources.containers import WORKBOOK_SUFFIXES
from autoclave_core.io.sources.sheet import Line, Sheet, SheetRef
from autoclave_core.messages import LANGUAGES

MAPPINGS = "mappings"  # in a working folder
_IN_WORKING_FOLDER = (f"{MAPPINGS}/*{CHOICES}", f"plants/*{CHOICES}", f"plants/*/*{CHOICES}")
_OF_FORMER_UPLOADS = f"plants/uploads/upload/{CHOICES}"


@dataclass(frozen=True)
class Match:
    """A saved mapping that suits a source. Unless it is `sure`, it is only offered to the user."""

    path: Path  # of its column choices
    saved: PlantMapping
    fitted: PlantMapping  # the tables that the source has, under the source's own sheet names
    sure: bool
    expected: bool = False  # it is not sure, and yet the user may well count on it


class _Files:
    """A source's sheets, each loaded at most once however many mappings are tried on it."""

    def __init__(self, source: Path) -> None:
        self.source = source
        self.index = SourceIndex(source, Diagnostics())
        self.named = {table: [*map(_loaded_once, sheets)] for table, sheets in self.index.offers.items()}

    @cached_property
    def sheets(self) -> dict[str, SheetRef]:
        return {place: _loaded_once(sheet) for place, sheet in sheets_in(self.source).items()}


def _loaded_once(sheet: SheetRef) -> SheetRef:
    return replace(sheet, load=cache(sheet.load))


def find_mapping(source: Path, home: Path | None, diagnostics: Diagnostics, tools: Iterable[str] = ()) -> Match | None:
    """Return the source's own mapping, or else the newest that was made for its headers and its plant.

    `home` is the working folder, by default the current one. `tools` stand in where the source has no such table.
    """
    own_path = choices_path(source)
    nearby = _saved_near(source, home)
    if not (nearby or own_path.is_file() or source.suffix.lower() == ".zip"):
        return None  # without opening a large workbook twice
    files = _Files(source)
    offered = None
    if files.index.choices:
        saved = read_mapping(files.index.choices, files.index.layout, diagnostics)
        fitted = _fitted(saved, files, own=True)
        only_by_name = own_path.parent != source and own_path.is_file()
        if not (only_by_name and saved.tools and _other_plant(saved.tools, tool_marks(source, fitted) or tools)):
            return Match(own_path, saved, fitted, sure=True)
        offered = Match(own_path, saved, fitted, sure=False, expected=True)
    for path in nearby:
        match = _match(path, files, tools)
        if match and match.sure:
            return match
        offered = offered or match
    return offered


def tool_marks(source: Path, mapping: PlantMapping) -> list[str]:
    """Return each tool's name and size. One plant is told from another by these, as orders change daily."""
    index = SourceIndex(source, Diagnostics(), mapping.sheets)
    own = read_choices(index, mapping)["tools"]
    rows = read_mapped(TABLES["tools"], index, own, mapping.tables.get("tools")).sound
    return [f"{row['tool']} {math.ceil(row['length_mm'])}x{math.ceil(row['width_mm'])}" for row in rows]


def read_mapped(
    table: Table,
    index: SourceIndex,
    own: Choices,
    mapped: TableMapping | None,
    date_order: str | None = None,
    years: range = USUAL_YEARS,
) -> Records:
    """Read a table with the user's choices of columns and of its header row."""
    offers = [_telling_apart(offer, own) for offer in index.offers.get(table.name, [])]
    header_line = None
    if mapped and mapped.header_chosen and len(offers) == 1:
        header = likest_header(lines_of(offers[0]), table, mapped)
        header_line = header.line if header.found > 0.5 else None
    return read_records(table, offers, index.diagnostics, own, date_order, years, header_line=header_line)


def lines_of(sheet: SheetRef) -> list[Line]:
    """Return no lines for a damaged sheet. That is reported if it is read as a table."""
    try:
        return sheet.load().lines
    except CellError:
        return []


def numbered(headers: Iterable[str]) -> list[str]:
    """Return the headers, with the second `Date` as `Date #2`."""
    seen: Counter[str] = Counter()
    names = []
    for header in headers:
        seen[key(header)] += 1
        repeated = key(header) and seen[key(header)] > 1
        names.append(f"{header.strip()} #{seen[key(header)]}" if repeated else header)
    return names


@dataclass(frozen=True)
class Likeness:
    """How like the saved headers a sheet's line is."""

    line: int = 0
    keys: frozenset[str] = frozenset()
    found: float = 0  # the share of the saved headers that it has
    alike: float = 0  # the share of all headers, its own too, that both have


def likest_header(lines: list[Line], table: Table, mapped: TableMapping) -> Likeness:
    saved = _keys(mapped.headers) or frozenset(mapped.columns)
    best = Likeness()
    for line in range(min(len(lines), limits.HEADER_ROWS)):
        keys = _keys(numbered(header_at(lines, line, table, mapped.columns).cells))
        shared = len(keys & saved)
        if shared and shared / len(keys | saved) > best.alike:
            best = Likeness(line, keys, shared / len(saved), shared / len(keys | saved))
        if best.alike == 1:
            break
    return best


def _keys(headers: Iterable[str]) -> frozenset[str]:
    return frozenset(filter(None, map(key, headers)))


def _saved_near(source: Path, home: Path | None) -> list[Path]:
    """Return the mappings beside the source and in the working folder, the newest first."""
    homes = [home] if home else [Path.cwd(), Path.cwd() / "workbench"]
    paths = set((source if source.is_dir() else source.parent).resolve().glob(f"*.{CHOICES}"))
    for folder in (*homes, *source.resolve().parents):
        for pattern in (*_IN_WORKING_FOLDER, _OF_FORMER_UPLOADS):
            with suppress(OSError):
                paths.update(folder.resolve().glob(pattern))
    paths.discard(choices_path(source).resolve())
    return sorted(filter(Path.is_file, paths), key=lambda path: (-path.stat().st_mtime_ns, path))


def _match(path: Path, files: _Files, tools: Iterable[str]) -> Match | None:
    damage = Diagnostics()
    saved = mapping_at(path, damage)
    fitted = _fitted(saved, files, own=False)
    if damage.faults or not fitted.tables:
        return None
    ours = tool_marks(files.source, fitted) or list(tools)
    theirs = saved.tools or _marks_of_owner(path, saved)
    same_plant = bool(ours and theirs) and not _other_plant(theirs, ours)
    # What we write ourselves is in our own units and words already, and must not be converted twice.
    clashing = [mapped for name, mapped in fitted.tables.items() if _changes_our_own(TABLES[name], mapped, files)]
    if clashing:
        made_for_ours = any(_is_ours(TABLES[name], _keys(mapped.headers)) for name, mapped in fitted.tables.items())
        return Match(path, saved, fitted, sure=False, expected=True) if same_plant and made_for_ours else None
    return Match(path, saved, fitted, sure=same_plant)


def _other_plant(theirs: Iterable[str], ours: Iterable[str]) -> bool:
    first = set(theirs)
    second = set(ours)
    return bool(first and second) and 2 * len(first & second) <= min(len(first), len(second))


def _marks_of_owner(path: Path, saved: PlantMapping) -> list[str]:
    """Return the tools of the plant that column choices lie with. Those with no layout file do not name them."""
    books = [book for book in sorted(path.parent.iterdir()) if book.suffix.lower() in (*WORKBOOK_SUFFIXES, ".zip")]
    for owner in (path.parent, *reversed(books)):
        if choices_path(owner) == path:
            with suppress(InputError):
                return tool_marks(owner, saved)
    return []


def _is_ours(table: Table, keys: frozenset[str]) -> bool:
    return any(keys == _keys(column.label(language) for column in table.columns) for language in LANGUAGES)


def _changes_our_own(table: Table, mapped: TableMapping, files: _Files) -> bool:
    """Return whether the table is laid out as we write it, and the choices would read it otherwise."""
    for offer in files.named.get(table.name, [])[:1]:
        keys = likest_header(lines_of(offer), table, mapped).keys
        if not _is_ours(table, keys):
            return False
        for header in keys & mapped.columns.keys():
            found = mapped.columns[header]
            if not found or found.unit or found.form or found.column is not table.by_key.get(header):
                return True
            meanings = found.column.words.meanings if found.column.words else {}
            if any(word.isdigit() or word in meanings for word in found.words):
                return True
    return False


def _fitted(saved: PlantMapping, files: _Files, own: bool) -> PlantMapping:
    """Return the mapping for the tables that the source has. Its `own` mapping need not match its headers."""
    made = {name: mapped for name, mapped in saved.tables.items() if mapped.has_choices}
    tables: dict[str, TableMapping] = {}
    # Where only a horizon was given, the headers of the orders stand for the layout.
    if not made and "orders" in saved.tables:
        made = {"orders": saved.tables["orders"]}
    for name, mapped in made.items():
        named = files.named.get(name, [])
        sheet = None
        if mapped.sheet or not named:
            taken = {other.sheet for other in tables.values()}
            spare = {place: each for place, each in files.sheets.items() if place not in taken}
            sheet = mapped.sheet if own and mapped.sheet in spare else _sheet_for(TABLES[name], mapped, spare, files)
        if sheet or own or any(likest_header(lines_of(each), TABLES[name], mapped).found > 0.5 for each in named):
            tables[name] = replace(mapped, sheet=sheet)
    return replace(saved, tables=tables)


def _sheet_for(table: Table, mapped: TableMapping, sheets: dict[str, SheetRef], files: _Files) -> str | None:
    """Return the one sheet that has the saved headers. Of several, the one with the saved name."""
    of_others = {offer.place for name, offers in files.named.items() if name != table.name for offer in offers}
    ranks = {}
    for place, sheet in sheets.items():
        same_name = sheet_name(place) == sheet_name(mapped.sheet or "")
        if same_name or sheet.place not in of_others:
            alike = likest_header(lines_of(sheet), table, mapped).alike
            if alike > 0.5:
                ranks[place] = (same_name, alike)
    best = [place for place, rank in ranks.items() if rank == max(ranks.values())]
    return best[0] if len(best) == 1 else None


def _telling_apart(offer: SheetRef, own: Choices) -> SheetRef:
    """Return the sheet with its repeated headers numbered, where the user has made a choice for one of them."""

    def load() -> Sheet:
        sheet = offer.load()
        repeated = set(_repeated(sheet.lines[: limits.HEADER_ROWS], own))
        for _, cells in sheet.lines if repeated else []:
            if not repeated.isdisjoint(cells):  # the header, which may come again on each page
                cells[:] = [new if old in repeated else old for old, new in zip(cells, numbered(cells), strict=True)]
        return sheet

    return replace(offer, load=load) if own else offer


def _repeated(lines: list[Line], own: Choices) -> Iterator[str]:
    for _, cells in lines:
        for cell, name in zip(cells, numbered(cells), strict=True):
            if name != cell and (key(name) in own or own.get(key(cell))):
                yield cell

"""How a draft's files were read, as data for the Open dialog, with lists to say what the reader could not tell."""

from collections.abc import Mapping

from autoclave_core.engine.model.plant import Plant
from autoclave_core.io import limits
from autoclave_core.io.parsing.headers import Heading
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.plant.choices import HORIZON
from autoclave_core.io.plant.layouts import likest_header, numbered
from autoclave_core.io.plant.settings import table_entries
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import DATE_ORDERS, key
from autoclave_core.messages import current_language, say, words
from autoclave_core.panel.display import Data
from autoclave_core.panel.draft import IGNORE, Draft, headings_at

_SAMPLES = 3
_MOST_COLUMNS = 200
_ROW_LETTERS = 90


def reading_data(draft: Draft) -> Data:
    outcome = draft.outcome
    held = draft.held()
    if isinstance(outcome, Plant):
        lines = [say("panel.map_read", name=outcome.label, count=len(outcome.orders)), *map(words, outcome.warnings)]
        verdict = "warned" if outcome.warnings else "read"
    else:
        lines = [words(outcome)]
        verdict = "refused"
    tables = [records for name, records in draft.tables.items() if records.headers and name in held]
    match = draft.match
    offer = None
    if match and not match.sure:
        offer = _tick(say("panel.map_offer", name=match.saved.plant or match.path.name), draft.uses_match)
    return {
        "verdict": verdict,
        "text": "\n".join(lines),
        "name": draft.name if draft.needs_name else None,
        "joined": _tick(say("panel.map_rest", name=draft.current.name), draft.joined) if draft.upload else None,
        "offer": offer,
        "horizon": _horizon(draft),
        "sheets": [_sheet_list(draft, name, held) for name in TABLES if name != "columns"],
        "sheets_wanted": _sheets_wanted(draft, held),
        "tables": [_table(draft, records, held[records.table.name]) for records in tables],
        "notes": [words(note) for records in tables[:1] for note in records.diagnostics.notes],
    }


def _tick(label: str, ticked: bool) -> Data:
    return {"label": label, "ticked": ticked}


def _list(what: str, label: str, first: str, options: Mapping[str, str], value: str | None) -> Data:
    """Return a drop-down. Its `first` option leaves the matter to the reader."""
    listed = [{"value": each, "text": text} for each, text in {"": first, **options}.items()]
    return {"what": what, "label": label, "options": listed, "value": value or ""}


def _horizon(draft: Draft) -> list[Data]:
    """Return a field for each end of the horizon that the files do not give."""
    if "settings" not in draft.tables:
        return []
    given = table_entries(draft.tables["settings"])
    return [{"what": name, "value": draft.mapping.horizon.get(name, "")} for name in HORIZON if name not in given]


def _sheets_wanted(draft: Draft, held: Mapping[str, str | None]) -> bool:
    """Return whether a sheet is left over while a table is lacking."""
    needed = {name for name, table in TABLES.items() if table.required and name != "settings"}
    return bool(needed - held.keys()) and bool(draft.sheets.keys() - set(held.values()))


def _sheet_list(draft: Draft, table: str, held: Mapping[str, str | None]) -> Data:
    chosen = draft.mapped(table).sheet
    options = {place: words(sheet.place) for place, sheet in draft.sheets.items()}
    place = held.get(table)
    if table not in held:
        first = say("panel.map_kept" if draft.joined else "panel.map_unread")
    elif place and not chosen:
        first = say("panel.map_taken", names=options[place])
    else:
        first = say("panel.map_automatic")
    return {"table": table, "list": _list("sheet", TABLES[table].label(current_language()), first, options, chosen)}


def _table(draft: Draft, records: Records, place: str | None) -> Data:
    headers = numbered(records.headers[:_MOST_COLUMNS])
    return {
        "table": records.table.name,
        "summary": say("panel.map_table", place=records.place, count=len(records.lines)),
        "wanting": records.diagnostics.concerns(records.place) or bool(records.ignored),
        "header": _header_list(draft, records, place) if place else None,
        "columns": [_column(draft, records, place, at, text.strip()) for at, text in enumerate(headers) if key(text)],
    }


def _header_list(draft: Draft, records: Records, place: str) -> Data:
    lines = draft.lines(place)
    mapped = draft.mapped(records.table.name)
    options = {}
    for index, (number, cells) in enumerate(lines[: limits.HEADER_ROWS]):
        options[str(index)] = say("panel.map_row", number=number, cells=" · ".join(filter(None, cells))[:_ROW_LETTERS])
    chosen = str(likest_header(lines, records.table, mapped).line) if mapped.header_chosen else None
    return _list("header", say("panel.map_header_row"), say("panel.map_automatic"), options, chosen)


def _column(draft: Draft, records: Records, place: str | None, position: int, header: str) -> Data:
    language = current_language()
    chosen = draft.mapped(records.table.name).columns
    saved = chosen.get(key(header))
    read = headings_at(records, position)
    if key(header) in chosen:
        first = say("panel.map_automatic")
        value = saved.column.name if saved else IGNORE
    else:
        names = [found.column.label(language) for found in read]
        first = say("panel.map_taken", names=names) if read else say("panel.map_unread")
        value = ""
    options = {name: column.label(language) for name, column in records.table.by_name.items()}
    options[IGNORE] = say("panel.map_ignore")
    values = records.values(position)
    if place and records.closed:  # closed orders are gone from the records, and their words must stay in reach
        closed = [cells for number, cells in draft.lines(place) if number in records.closed and position < len(cells)]
        values = [*dict.fromkeys([*values, *(cells[position] for cells in closed if cells[position])])]
    plain = read[0] if len(read) == 1 and not read[0].sources else None
    return {
        "position": position,
        "header": header[:200],
        "samples": " · ".join(values[:_SAMPLES])[:200],
        "read": bool(read),
        "list": _list("column", say("panel.map_for_column", name=header), first, options, value),
        "forms": _form_lists(plain, saved, header) if plain else [],
        "words": _word_lists(plain, values) if plain else [],
    }


def _form_lists(found: Heading, saved: Heading | None, header: str) -> list[Data]:
    """Return the lists of a column's units, and of the ways to write its dates or numbers."""
    column = found.column
    automatic = say("panel.map_automatic")
    lists = []
    if column.units:
        unit = saved.unit if saved else None
        first = automatic if unit else say("panel.map_taken", names=found.unit or column.unit)
        units = {name: name for name in column.units}
        lists.append(_list("unit", say("panel.map_for_unit", name=header), first, units, unit))
    if forms := {form: say(f"panel.map_form_{form}") for form in _forms(column)}:
        form = saved.form if saved else None
        lists.append(_list("form", say("panel.map_for_form", name=header), automatic, forms, form))
    return lists


def _word_lists(found: Heading, values: list[str]) -> list[Data]:
    language = current_language()
    column = found.column
    meanings = _meanings(column, language)
    if not meanings:
        return []
    lists = []
    for word in {key(text): text.strip() for text in values if key(text)}.values():
        if word in meanings.values() and key(word) not in found.words:
            continue
        known = column.words and column.words.meanings.get(key(word))
        first = say("panel.map_taken", names=column.spell(known, language)) if known else say("panel.map_automatic")
        label = say("panel.map_for_word", name=word)
        lists.append({"word": word, "list": _list("word", label, first, meanings, found.words.get(key(word)))})
    return lists


def _forms(column: Column) -> list[str]:
    if column.kind in ("moment", "days"):
        return [*DATE_ORDERS.spellings, "date", "time"] if column.whole_day else [*DATE_ORDERS.spellings]
    return ["point", "comma"] if column.numeric and not column.ordinal else []


def _meanings(column: Column, language: str) -> dict[str, str]:
    if column.name == "priority":
        return {number: number for number in "12345"}
    return dict(zip(column.words.choices(), column.words.choices(language), strict=True)) if column.words else {}

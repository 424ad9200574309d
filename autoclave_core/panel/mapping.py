"""How each column of a plant's files was read, with drop-downs to say what the reader could not tell."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.diagnostics import Diagnostics
from autoclave_core.io.parsing.headers import Heading
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.parsing.source_index import SourceIndex
from autoclave_core.io.plant.choices import PlantChoices, save_choices, saved_choices
from autoclave_core.io.plant.reader import read_tables
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.words import DATE_ORDERS, key
from autoclave_core.messages import Message, current_language, default_language, say, words

_IGNORE = "-"
_SAMPLES, _MOST_WORDS, _MOST_COLUMNS = 3, 40, 200

_SCRIPT = """
export default { render({ model, el }) {
  const draw = () => {
    const open = new Set([...el.querySelectorAll("details[open]")].map((each) => each.dataset.table));
    const focused = el.querySelector("select:focus")?.name;
    el.innerHTML = model.get("html");
    for (const each of el.querySelectorAll("details")) each.open ||= open.has(each.dataset.table);
    for (const each of el.querySelectorAll("select")) if (each.name === focused) each.focus();
  };
  el.classList.add("ac-mapping");
  el.onchange = ({ target }) => model.send({ choice: JSON.parse(target.name), value: target.value });
  model.on("change:html", draw);
  draw();
} };
"""
_STYLE = """
.ac-mapping { font-size: 13px; }
.ac-mapping [role] { white-space: pre-wrap; overflow: auto; max-height: 11em; margin: 6px 0; padding: 6px 10px;
  border-left: 4px solid #2e7d32; background: #8881; }
.ac-mapping [role=alert] { border-color: #c62828; }
.ac-mapping .warned { border-color: #ef8f00; }
.ac-mapping summary { cursor: pointer; padding: 4px 0; font-weight: 600; }
.ac-mapping table { width: 100%; border-collapse: collapse; table-layout: fixed; }
.ac-mapping th, .ac-mapping td { padding: 3px 8px; text-align: left; border-bottom: 1px solid #8883;
  overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.ac-mapping select { width: 100%; font: inherit; }
.ac-mapping td:last-child select { width: 49%; margin-right: 1%; }
.ac-mapping .unread > :first-child, .ac-mapping td:nth-child(2), .ac-mapping ul { opacity: 0.7; }
"""


class MappingView(anywidget.AnyWidget):
    """Each choice is saved beside the plant at once, where `read_plant` finds it.

    `on_read` is given the plant after each choice that leaves it readable.
    """

    _esm, _css = _SCRIPT, _STYLE
    html = traitlets.Unicode().tag(sync=True)

    def __init__(self, source: Path, on_read: Callable[[Plant], None]) -> None:
        super().__init__()
        self._source, self._on_read = source, on_read
        self._tables: dict[str, Records] = {}
        self._choices: PlantChoices = {}
        self.on_msg(lambda _, content, __: self.choose(*content["choice"], value=content["value"]))
        self._read()

    def choose(self, table: str, position: int, what: str, word: str = "", *, value: str) -> None:
        """Set a header's `column`, `unit` or `form`, or a `word` under it. An empty value leaves it to the reader."""
        records, chosen = self._tables[table], self._choices.setdefault(table, {})
        header = records.headers[position].strip()
        if what == "column":
            # One header for a column: the last one that was given it.
            rivals = [other for other, found in chosen.items() if found and found.column.name == value]
            for other in (*rivals, key(header)):
                chosen.pop(other, None)
            if value:
                chosen[key(header)] = None if value == _IGNORE else Heading(header, records.table.by_name[value])
        else:
            read = _headings_at(records, position)[0]
            # A unit that a title gives is not saved, since tomorrow's title may give another.
            found = chosen.get(key(header)) or replace(read, unit=read.unit if read.mapped else None)
            meanings = {text: meaning for text, meaning in {**found.words, key(word): value}.items() if meaning}
            changes: dict[str, Any] = {"words": meanings} if what == "word" else {what: value or None}
            chosen[key(header)] = replace(found, **changes)
        try:
            save_choices(self._source, self._choices)
        except InputError as error:
            self._draw(error)
        else:
            if plant := self._read():
                self._on_read(plant)

    def _read(self) -> Plant | None:
        self._tables = {}
        try:
            self._choices = saved_choices(SourceIndex(self._source, Diagnostics()))
            plant = read_tables(self._source, self._tables)
        except InputError as error:
            self._draw(error)
            return None
        self._draw(plant)
        return plant

    def _draw(self, outcome: Plant | InputError) -> None:
        with default_language(getattr(outcome, "language", "en")):
            if isinstance(outcome, Plant):
                read = Message("read.map_read", name=outcome.label, count=len(outcome.orders))
                text = "\n".join(map(words, (read, *outcome.warnings)))
                head = f'<div role="status" class="{"warned" * bool(outcome.warnings)}">{escape(text)}</div>'
            else:
                head = f'<div role="alert">{escape(words(outcome))}</div>'
            tables = [records for records in self._tables.values() if records.headers]
            notes = [note for records in tables[:1] for note in records.diagnostics.notes]
            unread = [note for note in notes if note.values["place"] not in {records.place for records in tables}]
            self.html = head + "".join(self._table(records, notes) for records in tables) + _listed(unread)

    def _table(self, records: Records, notes: list[Message]) -> str:
        titles = "</th><th>".join(say(f"read.map_title_{name}") for name in ("header", "values", "column", "form"))
        positions = [position for position, header in enumerate(records.headers[:_MOST_COLUMNS]) if key(header)]
        rows = "".join(row for position in positions for row in self._rows(records, position))
        summary = say("read.map_table", place=records.place, count=len(records.lines))
        wanting = records.diagnostics.concerns(records.place) or bool(records.ignored)
        return (
            f'<details data-table="{records.table.name}" {"open" * wanting}><summary>{escape(summary)}</summary>'
            f"<table><tr><th>{titles}</th></tr>{rows}</table>"
            f"{_listed(note.values['text'] for note in notes if note.values['place'] == records.place)}</details>"
        )

    def _rows(self, records: Records, position: int) -> Iterator[str]:
        """The column's own row, then one for each of its words."""
        language, table, header = current_language(), records.table, records.headers[position].strip()
        chosen, read = self._choices.get(table.name, {}), _headings_at(records, position)
        saved, values = chosen.get(key(header)), records.values(position)

        def select(what: str, first: str, options: dict[str, str], value: str | None, word: str = "") -> str:
            name, label = (
                json.dumps([table.name, position, what, word]),
                say(f"read.map_for_{what}", name=word or header),
            )
            listed = "".join(
                f'<option value="{escape(each)}" {"selected" * (each == value)}>{escape(text)}</option>'
                for each, text in ({"": first} | options).items()
            )
            return f'<select name="{escape(name)}" aria-label="{escape(label)}">{listed}</select>' * bool(options)

        automatic = say("read.map_automatic")
        names = [found.column.label(language) for found in read]
        first = (
            automatic
            if key(header) in chosen
            else say("read.map_taken", names=names)
            if read
            else say("read.map_unread")
        )
        options = {name: column.label(language) for name, column in table.by_name.items()}
        value = saved.column.name if saved else _IGNORE * (key(header) in chosen)
        column = select("column", first, options | {_IGNORE: say("read.map_ignore")}, value)
        forms = ""
        if plain := read[0] if len(read) == 1 and not read[0].sources else None:
            unit = automatic if saved and saved.unit else say("read.map_taken", names=plain.unit or plain.column.unit)
            forms = select("unit", unit, {name: name for name in plain.column.units}, saved.unit if saved else None)
            options = {form: say(f"read.map_form_{form}") for form in _forms(plain.column)}
            forms += select("form", automatic, options, saved.form if saved else None)
        yield _row(header, " · ".join(values[:_SAMPLES]), column, forms, unread=not read)
        if plain and (meanings := _meanings(plain.column, language)):
            for word in [text.strip() for text in values if key(text)][:_MOST_WORDS]:
                known = plain.column.words and plain.column.words.meanings.get(key(word))
                if word not in meanings.values() or key(word) in plain.words:
                    first = say("read.map_taken", names=plain.column.spell(known, language)) if known else automatic
                    yield _row("", word, select("word", first, meanings, plain.words.get(key(word)), word), "")


def _headings_at(records: Records, position: int) -> list[Heading]:
    return [found for found in records.headings.values() if position in found.origins]


def _forms(column: Column) -> list[str]:
    if column.kind in ("moment", "days"):
        return [*DATE_ORDERS.spellings, *("date", "time") * column.whole_day]
    return ["point", "comma"] * (column.numeric and not column.ordinal)


def _meanings(column: Column, language: str) -> dict[str, str]:
    if column.name == "priority":
        return {number: number for number in "12345"}
    return dict(zip(column.words.choices(), column.words.choices(language), strict=True)) if column.words else {}


def _row(header: str, values: str, column: str, forms: str, unread: bool = False) -> str:
    texts = "".join(f'<td title="{escape(text)}">{escape(text)}</td>' for text in (header[:200], values[:200]))
    return f'<tr class="{"unread" * unread}">{texts}<td>{column}</td><td>{forms}</td></tr>'


def _listed(notes: Iterable[Message]) -> str:
    return "<ul>" + "".join(f"<li>{escape(words(note))}</li>" for note in notes) + "</ul>"

"""Which rows are closed, cancelled or scrapped."""

import re

from autoclave_core.io.diagnostics import Place, quoted, rows_text, some
from autoclave_core.io.parsing.headers import Heading, headings_in
from autoclave_core.io.parsing.names import tidy
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.schema.words import STATUSES, Words, key
from autoclave_core.messages import Message

_SEPARATORS = re.compile(r"[\s,;/|，；、]+")
_CODES = re.compile(r"\s*([A-Z]{2,4}\b[\s,;/]*)+")


def is_closed(status: str, words: Words = STATUSES) -> bool | None:
    """Return whether the status ends its row, or None if it is not known."""
    if not key(status):
        return False
    if meaning := words.meanings.get(key(status).strip("0123456789")):
        return bool(meaning != "open")
    meanings = {words.meanings.get(key(word)) for word in _SEPARATORS.split(status) if word}
    closes = bool(meanings - {"open", None})
    if None not in meanings:
        return closes
    # An unknown word may turn the others round, as "not" does. SAP's codes each stand alone.
    if closes and _CODES.fullmatch(status) and "NOT" not in status:
        return True
    return None


def status_columns(records: Records) -> list[Heading]:
    """Return the column of statuses, and any more under an ERP's names: an order's, and its lines'."""
    if "status" not in records.headings:
        return []
    named = headings_in(records.headers, records.table, {})
    more = [found for found in named if found.column.name == "status" and found.loose]
    return [records.headings["status"], *(found for found in more if found.position in records.ignored)]


def settle_statuses(records: Records) -> None:
    """Note which rows are closed, and warn of them and of each status that is not known."""
    for found in status_columns(records):
        records.accounted.add(found.position)
        place = Place(records.place, found.text)
        texts = records.values(found.position)
        known = found.column.words or STATUSES
        closes = {text: is_closed(found.words.get(key(text), text), known) for text in texts}
        if unknown := [quoted(text) for text in texts if closes[text] is None]:
            problem = Message("read.unknown_status", words=some(unknown))
            records.diagnostics.warn(place, problem, Message("read.map_words"))
        name = records.headings.get(records.table.columns[0].name, found).position
        closed = {number: tidy(cells[name]) for number, cells in records.lines if closes.get(cells[found.position])}
        records.closed |= closed
        if closed:
            words = some(quoted(text) for text in texts if closes[text])
            problem = Message("read.closed_rows", count=len(closed), words=words, rows=rows_text(closed))
            records.diagnostics.warn(place, problem, Message("read.change_status"))

"""Which rows are closed, cancelled or scrapped."""

import re

from autoclave_core.io.diagnostics import quoted, rows_text, some
from autoclave_core.io.parsing.names import tidy
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.schema.words import STATUSES, Words, key
from autoclave_core.messages import Message

_CODES = re.compile(r"\s*([A-Z]{2,4}\b[\s,;/]*)+")


def is_closed(status: str, words: Words = STATUSES) -> bool | None:
    """Return whether the status ends its row, or None if it is not known."""
    if not key(status):
        return False
    if meaning := words.meanings.get(key(status).strip("0123456789")):
        return bool(meaning != "open")
    # SAP lists several codes in one cell. One closes the order, but it takes them all to tell that it is open.
    if not _CODES.fullmatch(status) or "NOT" in status:
        return None
    meanings = {words.meanings.get(key(code)) for code in re.findall("[A-Z]+", status)}
    if meanings - {"open", None}:
        return True
    return None if None in meanings else False


def settle_statuses(records: Records) -> None:
    """Note which rows are closed, and warn of them and of each status that is not known."""
    found = records.headings.get("status")
    if not found or not found.column.words:
        return
    texts = records.values(found.position)
    closes = {text: is_closed(found.words.get(key(text), text), found.column.words) for text in texts}
    if unknown := [quoted(text) for text in texts if closes[text] is None]:
        records.warn(None, "status", Message("read.unknown_status", words=some(unknown)), Message("read.map_words"))
    name = records.headings.get(records.table.columns[0].name, found).position
    records.closed = {number: tidy(cells[name]) for number, cells in records.lines if closes.get(cells[found.position])}
    if records.closed:
        words = some(quoted(text) for text in texts if closes[text])
        problem = Message("read.closed_rows", count=len(records.closed), words=words, rows=rows_text(records.closed))
        records.warn(None, "status", problem, Message("read.change_status"))

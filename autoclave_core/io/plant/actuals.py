"""What really ran, from a list of exceptions or from an autoclave's run log."""

import re
from collections.abc import Container, Iterator

from autoclave_core.engine.model.plant import Actual
from autoclave_core.engine.model.production import LoadOutcome
from autoclave_core.io.diagnostics import CellError, quoted, some
from autoclave_core.io.parsing.names import read_name, split_list, tidy
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.schema.words import BLANKS, NULLS, OUTCOMES, folded, key
from autoclave_core.messages import Message

_OF_WHOLE_RUN = ("autoclave", "program", "start", "end")
_SPACED = re.compile(r"\s*[+&]\s*|\s+/\s+|\s+")
_WORD = re.compile(r"[a-z]+")
_DENIAL = re.compile(r"\b(no|not|never|without|nearly|almost)\b|[无未没不非]")


def build_actuals(records: Records, orders: Container[str] = ()) -> tuple[Actual, ...]:
    """Return one record for each order of each row. A name among `orders` is never taken for a list."""
    _fill_from_above(records.sound)
    actuals: list[Actual] = []
    remarks = []
    for row in records.sound:
        text = row["outcome"] or ""
        outcome = _outcome(text)
        if outcome is None and records.headings["outcome"].loose:
            remarks.append(quoted(text))
        elif outcome is None:
            hint = Message("read.use_one_of", choices=OUTCOMES.choices(records.language))
            records.fault(row, "outcome", Message("read.not_understood", text=quoted(text)), hint)
        if row["start"] and row["end"] and row["end"] < row["start"]:
            problem = Message("read.ends_first", start=row["start"], end=row["end"])
            records.fault(row, "end", problem, Message("read.end_after_start"))
        with records.at(row, "order"):
            actuals += _actuals_in(row, outcome or "ran", orders)
    if remarks:
        problem = Message("read.remarks_taken_as_ran", words=some(dict.fromkeys(remarks)))
        records.warn(None, "outcome", problem, Message("read.map_words"))
    return tuple(actuals)


def _fill_from_above(rows: list[Row]) -> None:
    """Complete the further rows of a run whose first row alone says where and when it ran."""
    first_rows: dict[str, Row] = {}
    for row in rows:
        if row["autoclave"]:
            first_rows[row["load"]] = row
        elif row["load"] in first_rows:
            for column in _OF_WHOLE_RUN:
                row[column] = row[column] or first_rows[row["load"]][column]


def _outcome(text: str) -> LoadOutcome | None:
    """Return what a word, or a remark such as `SCRAP porosity`, says. None if that is not clear."""
    remark = folded(text)
    if not key(text) or remark in BLANKS or remark in NULLS:
        return "ran"
    found = {OUTCOMES.meanings.get(key(text))} - {None}
    if not found and not _DENIAL.search(remark):
        words = _WORD.findall(remark)
        for spelling, meaning in OUTCOMES.meanings.items():
            if spelling in (words if spelling.isascii() else remark):
                found.add(meaning)
    # The worst counts: a part of an aborted run may also be scrapped.
    worst_first: tuple[LoadOutcome, ...] = ("scrapped", "aborted", "not_run", "left_out", "ran")
    return next((outcome for outcome in worst_first if outcome in found), None)


def _actuals_in(row: Row, outcome: LoadOutcome, known: Container[str]) -> Iterator[Actual]:
    orders = _names(row["order"], known)
    is_about_order = outcome in ("left_out", "scrapped")
    if is_about_order and not orders:
        raise CellError(Message("read.empty_cell"), Message("read.name_the_order"))
    remark = row["outcome"] or ""
    singled_out = [order for order in orders if re.search(rf"(?<![0-9A-Za-z]){re.escape(order)}(?![0-9/])", remark)]
    count = max(len(orders), 1)
    tools = _one_each(row["tool"], count)
    parts = _one_each(row["part"], count)
    listed: list[str | None] = [*orders] or [None]
    for order, tool, part in zip(listed, tools, parts, strict=True):
        is_spared = is_about_order and bool(singled_out) and order not in singled_out
        yield Actual(
            row["load"],
            "ran" if is_spared else outcome,
            row["start"],
            order,
            autoclave=row["autoclave"],
            program=row["program"],
            end=row["end"],
            tool=tool,
            part=part,
        )


def _names(cell: str | None, known: Container[str] = ()) -> list[str]:
    """Return the names in a cell. Spaces separate only names of one pattern, such as `WO101 WO102`."""
    text = tidy(cell or "")
    if text in known:
        return [text]
    if folded(text) in BLANKS:
        return []
    names: list[str] = []
    for piece in split_list(text):
        spaced = _SPACED.split(piece)
        patterns = {re.sub(r"\d+", "0", name.partition("/")[0]) for name in spaced}
        names += spaced if len(patterns) == 1 and "0" in min(patterns) else [piece]
    return [read_name(name) for name in names]


def _one_each(cell: str | None, count: int) -> list[str | None]:
    """Return a tool or part for each of so many orders. A list of another length tells nothing."""
    names = _names(cell)
    if len(names) == count:
        return [*names]
    only = names[0] if len(names) == 1 else None
    return [only for _ in range(count)]

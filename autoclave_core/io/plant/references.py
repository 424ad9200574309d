"""Names across tables: each is defined once, and each mention is of one that is defined."""

import re
from collections.abc import Mapping
from contextlib import suppress

from autoclave_core.io import limits
from autoclave_core.io.diagnostics import CellError, Place, quoted, some
from autoclave_core.io.parsing.names import Register, copies, tidy
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.io.schema.words import BLANKS, EVERY, folded
from autoclave_core.messages import Message

_DEFINING = {"autoclaves": "autoclave", "tools": "tool", "routes": "part"}
_UNIQUE = {
    "autoclaves": ("autoclave",),
    "tools": ("tool",),
    "orders": ("order",),
    "racks": ("autoclave", "layer"),
    "routes": ("part", "step"),
    "changeovers": ("from", "to", "autoclave"),
}
_AROUND_DESCRIPTION = re.compile(r" [-–—] |[:：] ?| ?[(（)）] ?")
_SHARED_BY_GROUP = {"packages": ("package", ("autoclave",)), "manual_plan": ("load", ("autoclave", "start"))}


def resolve_names(tables: Mapping[str, Records]) -> None:
    """Replace each mention by the name as it is defined, and each list by a tuple of them."""
    for table in ("tools", "orders"):
        _check_total(tables[table])
    registers = {
        table: Register(noun, tables[table].place, (name for row in tables[table].rows for name in _names(row, noun)))
        for table, noun in _DEFINING.items()
        # A name that could not be read is reported once, not again at each mention.
        if tables[table].readable and all(row[noun] and row.get("quantity", 1) for row in tables[table].rows)
    }
    for table, records in tables.items():
        for column in TABLES[table].columns:
            if column.refers and column.name not in records.headings:
                _look_for_names(records, column.name, registers.get(column.refers))
            elif column.refers:
                _drop_descriptions(records, column.name, registers.get(column.refers))
                for row in records.rows:
                    resolve(records, row, column.name, registers.get(column.refers), several=column.kind == "names")
    for records in (tables["availability"], tables["downtime"]):
        for row in records.rows:
            resolve(records, row, "name", registers.get(f"{row['kind']}s"))
    for table, columns in _UNIQUE.items():
        check_unique(tables[table], columns)
    for table, (group, columns) in _SHARED_BY_GROUP.items():
        _check_agreement(tables[table], group, columns)


def _check_total(records: Records) -> None:
    """Refuse quantities past the limit, before any are counted out."""
    total = sum(row["quantity"] or 0 for row in records.rows)
    if total > limits.ORDERS:
        problem = Message("read.too_many_copies", total=total, most=limits.ORDERS)
        records.fault(None, None, problem, Message("read.leave_out_rows"))
        records.readable = False


def _drop_descriptions(records: Records, column: str, register: Register | None) -> None:
    """Keep only the code of `RIB - Wing rib`, if the whole column is written so. One such cell may be another part."""
    if register is None:
        return
    codes = {}
    for row in records.rows:
        text = row[column]
        if not text or text in codes:
            continue
        pieces = _AROUND_DESCRIPTION.split(text)
        known = [piece for piece in pieces if register.find(piece)]
        if len(pieces) == 1 or len(known) != 1 or register.find(text):
            return
        codes[text] = known[0]
    if not codes:
        return
    pairs = some(f"{quoted(text)} = {code}" for text, code in codes.items())
    problem = Message("read.words_taken", column=records.header(column), words=pairs)
    records.warn(None, None, problem, Message("read.give_code_alone"))
    for row in records.rows:
        row[column] = codes.get(row[column])


def _look_for_names(records: Records, column: str, register: Register | None) -> None:
    """An ignored column may hold the names that this absent one would."""
    for position in records.ignored if register and records.readable else ():
        texts = records.values(position)[:100]
        with suppress(CellError):
            if register and texts and not all(map(str.isdigit, texts)) and all(map(register.several, texts)):
                problem = Message("read.looks_like", names=[records.header(column)], sample=quoted(texts[0]))
                records.diagnostics.warn(
                    Place(records.place, records.headers[position]), problem, Message("read.map_or_ignore")
                )


def _names(row: Row, column: str) -> list[str]:
    return [row[column], *copies(row[column], row.get("quantity", 1))]


def counted_out(records: Records, column: str) -> dict[str, Row]:
    """The row of each order or tool, a quantity above 1 giving `NAME/1`, `NAME/2` and so on."""
    if not records.readable:
        return {}
    rows: dict[str, Row] = {}
    for row in records.sound:
        for name in copies(row[column], row["quantity"]):
            if (first := rows.setdefault(name, row)) is not row:
                problem = Message("read.copy_clash", name=quoted(name), row=first.number)
                records.fault(row, column, problem, Message("read.rename_one"))
    return rows


def resolve(records: Records, row: Row, column: str, register: Register | None, several: bool = False) -> None:
    text = row[column]
    if text is None:
        return
    if register is None:
        row.sound = False
        return
    try:
        row[column] = register.several(text) if several else register.one(text)
    except CellError as error:
        row[column] = None
        described = records.headings[column].column
        as_empty = BLANKS | EVERY if described.refers == "autoclaves" else BLANKS
        if described.required or folded(tidy(text)) not in as_empty:
            records.fault(row, column, error.problem, error.hint)


def check_unique(records: Records, columns: tuple[str, ...]) -> None:
    seen: dict[tuple[object, ...], Row] = {}
    for row in records.rows:
        values = tuple(row[column] for column in columns)
        if (row.sound or None not in values) and (first := seen.setdefault(values, row)) is not row:
            cells = [f"{records.header(column)} {quoted(row[column])}" for column in columns if row[column]]
            may_be_lines = "line" in records.table.by_name and "line" not in records.headings
            hint = Message("read.change_or_number_lines" if may_be_lines else "read.change_one")
            records.fault(row, columns[-1], Message("read.duplicate", cells=cells, row=first.number), hint)


def _check_agreement(records: Records, group: str, columns: tuple[str, ...]) -> None:
    firsts: dict[str, Row] = {}
    for row in records.sound:
        first = firsts.setdefault(row[group], row)
        for column in columns:
            if row[column] != first[column]:
                problem = Message(
                    "read.group_differs", group=records.header(group), name=quoted(row[group]), row=first.number
                )
                records.fault(row, column, problem, Message("read.same_in_group"))

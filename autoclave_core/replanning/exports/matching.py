"""Which of the pieces that we know belong to which order of the export. Their names need not agree."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime

from autoclave_core.engine.model.plant import Order, Plant
from autoclave_core.engine.model.production import MadePiece, OrderCount, OrderRow, order_of
from autoclave_core.io.parsing.names import copies


@dataclass
class KnownOrder:
    """What the rolled plant has of one order. Of a piece that an earlier release saw made, the part is empty."""

    count: OrderCount
    left: list[Order] = field(default_factory=list)
    made: list[MadePiece] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.count.order

    @property
    def names(self) -> list[str]:
        return [*(piece.name for piece in self.left), *(piece.name for piece in self.made)]

    @property
    def parts(self) -> set[str]:
        return {piece.part for piece in self.left} | {piece.part for piece in self.made if piece.part}

    @property
    def dues(self) -> set[datetime | None]:
        return {piece.due for piece in self.left} | {piece.due for piece in self.made}


def rows_of(export: Plant) -> list[OrderRow]:
    """Return the export's orders. Where it was made or changed in Python, `X/1` to `X/n` are taken as one order."""
    rows = []
    for row in export.order_rows:
        is_set_aside = row.part not in export.routes
        if is_set_aside or all(name in export.orders and export.orders[name].part == row.part for name in row.pieces):
            rows.append(row)
    stated = {row.name: row for row in export.order_rows}
    in_rows = {name for row in rows for name in row.pieces}
    families = defaultdict(list)
    for name, order in export.orders.items():
        if name not in in_rows:
            families[order_of(name), order.part].append(name)
    for (name, part), pieces in families.items():
        if name not in export.orders and set(pieces) == set(copies(name, len(pieces))):
            completed = stated[name].completed if name in stated else None
            rows.append(OrderRow(name, part, tuple(pieces), len(pieces) + (completed or 0), completed))
        else:
            rows += (OrderRow(piece, part, (piece,), 1) for piece in pieces)
    return _with_own_record(export, rows)


def _with_own_record(export: Plant, rows: list[OrderRow]) -> list[OrderRow]:
    """An export that we wrote ourselves lists only what is left, and has what is made in other tables."""
    made: dict[str, int] = defaultdict(int)
    for count in export.order_counts:
        made[count.order] += count.made_unnamed
    for name in export.made_orders:
        made[order_of(name)] += 1
    return [
        replace(row, ordered=row.ordered + made[row.name], completed=made[row.name])
        if made[row.name] and row.ordered is not None and row.completed is None
        else row
        for row in rows
    ]


def match_orders(rolled: Plant, export: Plant, rows: list[OrderRow]) -> tuple[dict[str, KnownOrder], list[KnownOrder]]:
    """Return what we know of each row, by its name, and the orders that we know and the export does not list."""
    known = _known_orders(rolled, rows)
    by_name = defaultdict(list)
    for order in known.values():
        for name in {order.name, order.count.listed_as, _without_part(order)}:
            by_name[name].append(order)
    pairs = []
    for row in rows:
        dues = {export.orders[name].due for name in row.pieces if name in export.orders}
        for name in {row.name, row.number, f"{row.number}-{row.line}"} - {None}:
            for order in by_name.get(name, ()):
                if rank := _likeness(row, order, is_due_alike=not dues or bool(dues & order.dues)):
                    pairs.append((rank, row.name, order.name))
    matched: dict[str, KnownOrder] = {}
    for _, row_name, name in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        if row_name not in matched and name in known:
            matched[row_name] = known.pop(name)
    return matched, list(known.values())


def _known_orders(rolled: Plant, rows: list[OrderRow]) -> dict[str, KnownOrder]:
    counts = {count.order: count for count in rolled.order_counts}
    listed = {row.name for row in rows}
    names = listed | {row.number for row in rows} | counts.keys()
    orders: dict[str, KnownOrder] = {}

    def order_for(piece: str) -> KnownOrder:
        # An ERP's own number may end in a slash and digits too.
        is_whole = piece in listed or piece in counts
        stem = order_of(piece)
        name = stem if not is_whole and (stem in names or _may_be_line(stem, names)) else piece
        return orders.setdefault(name, KnownOrder(counts.get(name, OrderCount(name))))

    for order in rolled.orders.values():
        order_for(order.name).left.append(order)
    made = {name: MadePiece(name, "") for name in rolled.made_orders}
    made |= {piece.name: piece for piece in rolled.made_pieces}
    for name, piece in made.items():
        if name not in rolled.orders:
            order_for(name).made.append(piece)
    for name, count in counts.items():
        orders.setdefault(name, KnownOrder(count))
    return orders


def _may_be_line(name: str, numbers: set[str | None]) -> bool:
    return any(name[:position] in numbers for position, character in enumerate(name) if character == "-")


def _without_part(order: KnownOrder) -> str:
    """Return the ERP's number for a line that was named after its part, as in `WO1-RIB` or `WO1-RIB-2`."""
    for part in order.parts:
        number, found, turn = order.name.rpartition(f"-{part}")
        if found and (not turn or turn[1:].isdecimal()):
            return number
    return order.name


def _likeness(row: OrderRow, order: KnownOrder, is_due_alike: bool) -> tuple[bool, ...] | None:
    """Return a rank, the higher the likelier that these are one order; or None if they are not."""
    if order.parts - {row.part}:
        return None
    if order.made and not order.left and not any(piece.listed for piece in order.made) and not is_due_alike:
        return None  # its number has come back for a new order
    has_its_name = row.name == (order.count.listed_as or order.name)
    has_its_line = row.line is not None and f"{row.number}-{row.line}" in (order.name, order.count.listed_as)
    if not (has_its_name or has_its_line or is_due_alike or order.left):
        return None
    return has_its_line, is_due_alike, has_its_name, bool(order.left)

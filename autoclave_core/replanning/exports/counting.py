"""One order's pieces, so that those made, under way and still to make add up to what is ordered."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from autoclave_core.engine.model.plant import Order, Plant
from autoclave_core.engine.model.production import Finding, FindingKind, MadePiece, OrderCount, OrderRow, order_of
from autoclave_core.messages import Message
from autoclave_core.replanning.exports.matching import KnownOrder
from autoclave_core.replanning.exports.progress import Progress


@dataclass
class CountedOrder:
    """An order of today's plant. `row` has its pieces by their names there, and all that are made as completed."""

    row: OrderRow
    count: OrderCount
    left: list[Order]
    made: list[MadePiece]
    dropped: list[Order]
    unbooked: int  # pieces that are made, though the export does not show it
    findings: list[Finding]


class OrderCounter:
    """Counts each order of an export against what a rolled plant knows of it."""

    def __init__(self, rolled: Plant, export: Plant, progress: Progress) -> None:
        self._export = export
        self._progress = progress
        self._scraps = Counter(cure.order for cure in rolled.past_cures if cure.outcome == "scrapped")
        self._turns = {name: turn for turn, name in enumerate(rolled.next_up)}

    def counted(self, row: OrderRow, known: KnownOrder, taken: set[str]) -> CountedOrder:
        """Return the order. Its pieces that go on keep their names, and new ones get names that are not `taken`."""
        order = CountedOrder(row, known.count, [], list(known.made), [], 0, [])
        for piece in known.left:
            today = self._progress.in_todays_route(piece)
            if self._export.steps_left(today) or not piece.next_step:
                order.left.append(today)
            else:
                order.made.append(_as_made(piece))
        order.left.sort(key=self._urgency)
        ordered, completed = self._stated(order)
        self._take_back(order, completed)
        unseen = self._take_as_made(order, completed)
        self._fit(order, ordered - _made(order), unseen)
        order.left = self._as_listed(order, known, ordered)
        self._add_pieces(order, known, ordered - _made(order) - len(order.left), taken)
        order.unbooked = max(0, min(_made(order), ordered) - completed) if row.pieces else 0
        listed_as = None if row.name == known.name else row.name
        order.count = replace(order.count, booked=completed, listed_as=listed_as)
        order.made = [replace(piece, listed=True) for piece in order.made]
        pieces = tuple(piece.name for piece in order.left)
        order.row = replace(row, pieces=pieces, ordered=ordered, completed=_made(order))
        return order

    def _urgency(self, piece: Order) -> tuple[int, int]:
        """Return a key by which the pieces that are furthest on, or planned soonest, come first."""
        return len(self._export.steps_left(piece)), self._turns.get(piece.name, len(self._turns))

    def _is_cured(self, piece: Order) -> bool:
        steps = self._export.steps_left(piece)
        return piece.next_step is not None and all(step.kind != "cure" for step in steps)

    def _scrapped(self, order: CountedOrder) -> int:
        return sum(self._scraps[piece.name] for piece in order.left) + sum(self._scraps[p.name] for p in order.made)

    def _failed(self, order: CountedOrder) -> int:
        """Return how many pieces the ERP may count as completed, though the actuals say that they are not."""
        return self._scrapped(order) + sum(self._progress.awaits_missed_cure(piece) for piece in order.left)

    def _stated(self, order: CountedOrder) -> tuple[int, int]:
        """Return how many pieces are ordered, and how many of them the export has as completed."""
        row = order.row
        made = _made(order)
        before = made + len(order.left)
        if row.ordered is not None and row.completed is not None:
            return row.ordered, row.completed
        if row.ordered is not None:
            if made and row.ordered < before:
                self._find(order, "doubted", "morning.quantity_fell", before=before, ordered=row.ordered, made=made)
            return row.ordered, min(order.count.booked, made)
        # Only the open quantity is given. It falls as pieces are booked, and any other change is one of the order.
        least = min(order.count.booked, made)
        most = made + self._failed(order) + sum(map(self._is_cured, order.left))
        completed = min(max(before - len(row.pieces), least), most)
        ordered = completed + len(row.pieces)
        if ordered > before and made > completed:
            self._find(order, "doubted", "morning.open_rose", ordered=ordered, unbooked=made - completed)
        return ordered, completed

    def _take_back(self, order: CountedOrder, completed: int) -> None:
        """Make again what the ERP had as completed and no longer has, unless that is a scrap which we know."""
        undone = min(order.count.booked - completed - self._scrapped(order), _made(order) - completed)
        if undone > 0:
            unnamed = min(undone, order.count.made_unnamed)
            order.count = replace(order.count, made_unnamed=order.count.made_unnamed - unnamed)
            order.made = order.made[: len(order.made) - (undone - unnamed)]
            self._find(order, "reset", "morning.completed_fell", count=undone)

    def _take_as_made(self, order: CountedOrder, completed: int) -> int:
        """Believe the completed quantity where it is ahead of us. Return for how many pieces we saw no cure."""
        ahead = completed - _made(order)
        failed = min(ahead, self._failed(order))
        if failed > 0:
            self._find(order, "doubted", "morning.completed_but_failed", count=failed)
            ahead -= failed
        if ahead <= 0:
            return 0
        had_record = bool(order.left or order.made)
        cured = [piece for piece in order.left if self._is_cured(piece)][:ahead]
        order.left = [piece for piece in order.left if piece not in cured]
        order.made += map(_as_made, cured)
        unseen = ahead - len(cured)
        order.count = replace(order.count, made_unnamed=order.count.made_unnamed + unseen)
        if cured:
            self._find(order, "made", "morning.completed_early", count=len(cured))
        if unseen and had_record:
            self._find(order, "doubted", "morning.completed_unseen", count=unseen)
        return unseen

    def _fit(self, order: CountedOrder, wanted: int, unseen: int) -> None:
        """Drop the pieces that are too many, the least advanced first. A cured one is finished in any case."""
        kept = max(wanted, sum(map(self._is_cured, order.left)))
        if order.left and kept > wanted:
            self._find(order, "doubted", "morning.too_many_cured", count=kept - wanted)
        # Those that the export has as completed are told of already, unless they leave a tool.
        surplus = order.left[kept:]
        order.dropped = [piece for rank, piece in enumerate(reversed(surplus)) if piece.tool or rank >= unseen]
        order.left = order.left[:kept]

    def _as_listed(self, order: CountedOrder, known: KnownOrder, ordered: int) -> list[Order]:
        """Return the pieces that go on, with the export's dates and priority, in the order that they had."""
        listed = [self._export.orders[name] for name in order.row.pieces]
        if not listed:
            return order.left
        names = known.names
        pieces = []
        for position, piece in enumerate(order.left):
            same_name = next((each for each in listed if each.name == piece.name), None)
            stated = replace(same_name or listed[min(position, len(listed) - 1)], name=piece.name)
            stated = replace(stated, known_since=piece.known_since, together=_set_label(stated, piece.together))
            if ordered == 1:
                today = self._progress.of_only_piece(piece, stated)
            else:
                today = self._progress.of_one_piece(piece, stated, known)
            passed = [step for step in self._export.steps_left(stated) if step.number < (today.next_step or 0)]
            if any(step.kind == "cure" for step in passed):
                today = replace(today, cure_by=None)
            pieces.append(today)
        return sorted(pieces, key=lambda piece: names.index(piece.name))

    def _add_pieces(self, order: CountedOrder, known: KnownOrder, more: int, taken: set[str]) -> None:
        listed = [self._export.orders[name] for name in order.row.pieces]
        if more <= 0 or not listed:
            return
        free = _free_names(order, known, taken)
        for position in range(more):
            piece = replace(listed[min(position, len(listed) - 1)], name=next(free))
            if known.names:
                # The row's progress is that of the pieces which were there before.
                label = f"{order_of(piece.together or '')}/{piece.name.rpartition('/')[2]}"
                piece = replace(piece, next_step=None, tool=None, laid_up=None, together=_set_label(piece, label))
            taken.add(piece.name)
            order.left.append(piece)
        if known.names:
            self._find(order, "added", "morning.quantity_rose", count=more)

    def _find(self, order: CountedOrder, kind: FindingKind, code: str, **values: int) -> None:
        name = order.row.name
        order.findings.append(Finding(kind, Message(code, order=name, **values), (name,)))


def _made(order: CountedOrder) -> int:
    return order.count.made_unnamed + len(order.made)


def _set_label(stated: Order, ours: str | None) -> str | None:
    """Return our label for the piece's set, unless the export has another set: it numbers the labels anew each day."""
    is_same_set = stated.together and ours and order_of(stated.together) == order_of(ours)
    return ours if is_same_set else stated.together


def _as_made(piece: Order) -> MadePiece:
    return MadePiece(piece.name, piece.part, piece.priority, piece.due, piece.weight)


def _free_names(order: CountedOrder, known: KnownOrder, taken: set[str]) -> Iterator[str]:
    if not known.names and known.name == order.row.name:
        yield from (name for name in order.row.pieces if name not in taken)
    first = 2 if known.name in known.names else 1
    yield from (name for number in count(first) if (name := f"{known.name}/{number}") not in taken)

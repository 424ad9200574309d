"""From the rows of a run log to the pieces that were made, each with its good cures. The other rows are waste."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from statistics import median_low

from autoclave_core.engine.model.plant import Actual
from autoclave_core.history.records import PlantRecords
from autoclave_core.history.review import Review
from autoclave_core.io.parsing.names import Register, copies

SHORTEST_CURE = 1 / 3  # of the program's median


@dataclass(frozen=True)
class GoodCure:
    load: str
    autoclave: str
    program: str
    start: datetime
    end: datetime
    tool: str | None

    @property
    def hours(self) -> float:
        return (self.end - self.start).total_seconds() / 3600


@dataclass(frozen=True)
class Piece:
    """`name` is the order's own, or `ORDER/2` for one of several. Its cures come in time order."""

    name: str
    order: str
    part: str
    cures: tuple[GoodCure, ...]

    @property
    def programs(self) -> tuple[str, ...]:
        return tuple(cure.program for cure in self.cures)


def pieces_and_waste(records: PlantRecords, review: Review) -> tuple[list[Piece], list[Actual]]:
    """Return the pieces that the log shows to have been cured, and its rows that are no good cure."""
    log = _with_short_runs_aborted(_with_whole_runs(records.log), review)
    register = Register("order", "", records.orders)
    waste = [row for row in log if row.outcome != "ran" or not row.order]
    rows_of: dict[str, list[Actual]] = defaultdict(list)
    for row in sorted(log, key=lambda row: row.start or datetime.min):
        if row.order:
            rows_of[register.find(row.order) or row.order].append(row)
    has_row_for_each_piece = records.counts_pieces or _repeats_orders(log)

    pieces: list[Piece] = []
    for name, rows in rows_of.items():
        # Wider than `order_of`: a log may mark an order's pieces with letters or serial numbers.
        order = name if name in records.orders else register.find(name.rpartition("/")[0]) or name
        listed = records.orders.get(order)
        quantity = _quantity(listed, rows, names_one_piece=order != name)
        good, spoiled = _good_rows(rows, quantity)
        waste += spoiled
        if good:
            logged_part = next((row.part for row in rows if row.part), None)
            part = (listed and listed["part"]) or logged_part or good[0].tool or order
            shares = _share_out(good, quantity, has_row_for_each_piece)
            names = copies(name, max(quantity, len(shares)))
            pieces += (Piece(each, order, part, cures) for each, cures in zip(names, shares, strict=False))
    review.add_names("assumed", "unlisted_orders", [each.order for each in pieces if each.order not in records.orders])
    return pieces, waste


def loads_of(pieces: Iterable[Piece]) -> dict[str, list[GoodCure]]:
    """Return each load's cures, the earliest load first."""
    loads: dict[str, list[GoodCure]] = defaultdict(list)
    for cure in sorted((cure for piece in pieces for cure in piece.cures), key=lambda cure: cure.start):
        loads[cure.load].append(cure)
    return loads


def _with_whole_runs(log: Sequence[Actual]) -> list[Actual]:
    """Return the rows with a name of its own for each run, and the whole run aborted where one row says so.

    Run numbers may start again on each autoclave, day or month.
    """
    first_rows: dict[str, list[Actual]] = defaultdict(list)  # of the runs with one number
    rows = []
    for row in log:
        runs = first_rows[row.load]
        first = next((first for first in runs if _is_same_run(first, row)), None)
        if first is None:
            first = replace(row, load=f"{row.load} ({len(runs) + 1})" if runs else row.load)
            runs.append(first)
        rows.append(replace(row, load=first.load, start=first.start, end=first.end))
    aborted = {row.load for row in rows if row.outcome == "aborted" or row.end == row.start}
    return [replace(row, outcome="aborted") if row.load in aborted and row.outcome == "ran" else row for row in rows]


def _with_short_runs_aborted(log: Sequence[Actual], review: Review) -> list[Actual]:
    """Return the rows with a run aborted, whatever the log says, where it is far too short to have cured anything."""
    lengths: dict[str | None, dict[str, timedelta]] = defaultdict(dict)
    for row in log:
        if row.outcome == "ran" and row.order and row.start and row.end:
            lengths[row.program][row.load] = row.end - row.start
    short = []
    for of_program in lengths.values():
        usual = median_low(of_program.values())
        short += [load for load, length in of_program.items() if length < SHORTEST_CURE * usual]
    review.add_names("assumed", "short_runs", short)
    return [replace(row, outcome="aborted") if row.load in short and row.outcome == "ran" else row for row in log]


def _is_same_run(first: Actual, row: Actual) -> bool:
    assert first.start and first.end and row.start and row.end
    return first.autoclave == row.autoclave and first.start <= row.end and row.start <= first.end


def _repeats_orders(log: Iterable[Actual]) -> bool:
    counts = Counter((row.load, row.order) for row in log if row.order)
    return max(counts.values()) > 1


def _quantity(listed: Mapping[str, int] | None, rows: Sequence[Actual], names_one_piece: bool) -> int:
    """Return the order's quantity, or the most of its pieces in one run if that is more."""
    in_one_run = max(Counter(row.load for row in rows if row.outcome == "ran").values(), default=1)
    if listed is None or names_one_piece:
        return in_one_run
    return max(in_one_run, listed["completed_quantity"] or listed["quantity"])


def _good_rows(rows: Sequence[Actual], quantity: int) -> tuple[list[Actual], list[Actual]]:
    """Return an order's good rows, and as scrapped the cures that were done again since a later one spoiled it."""
    good: list[Actual] = []
    spoiled = []
    for position, row in enumerate(rows):
        if row.outcome == "ran":
            good.append(row)
        elif row.outcome == "scrapped":
            still_to_come = [later for later in rows[position:] if later.outcome == "ran"]
            for program in dict.fromkeys(each.program for each in good):
                earlier = [each for each in good if each.program == program]
                again = [each for each in still_to_come if each.program == program]
                if again and len(earlier) + len(again) > quantity and program != row.program:
                    good.remove(earlier[-1])
                    spoiled.append(replace(earlier[-1], outcome="scrapped"))
    return good, spoiled


def _share_out(rows: Sequence[Actual], quantity: int, has_row_for_each_piece: bool) -> list[tuple[GoodCure, ...]]:
    """Return each piece's cures. The pieces take each program's rows in turn, and one row may stand for several."""
    by_program: dict[str | None, list[GoodCure]] = defaultdict(list)
    for row in rows:
        assert row.autoclave and row.program and row.start and row.end
        by_program[row.program].append(GoodCure(row.load, row.autoclave, row.program, row.start, row.end, row.tool))
    shares: dict[int, list[GoodCure]] = defaultdict(list)
    for cures in by_program.values():
        if len(cures) < quantity and not has_row_for_each_piece:
            cures = [cures[piece * len(cures) // quantity] for piece in range(quantity)]
        for position, cure in enumerate(cures):
            shares[position % quantity].append(cure)
    return [tuple(sorted(cures, key=lambda cure: cure.start)) for cures in shares.values()]

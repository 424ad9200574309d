"""How long things took in the log: cures, and the times before, between and after them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from statistics import median

from autoclave_core.history.pieces import Piece, loads_of
from autoclave_core.history.records import PlantRecords

NINE_IN_TEN = 0.9
LEAST_SAMPLES = 10  # for a program to have a figure of its own


@dataclass(frozen=True)
class Durations:
    """Hours, by program. `before` and `between` are the least seen, and `after` is enough for nine orders in ten."""

    cure: Mapping[str, float]
    before: Mapping[str, float]  # from release to a first cure of this program
    between: Mapping[str, float]  # from a piece's last cure to the next, which is of this program
    after: Mapping[str, float]  # from a last cure of this program to the order's finish


def durations_seen(records: PlantRecords, pieces: Sequence[Piece]) -> Durations:
    lengths = defaultdict(list)
    for cures in loads_of(pieces).values():
        for program in dict.fromkeys(cure.program for cure in cures):
            lengths[program].append(cures[0].hours)
    before = []
    between = []
    after = []
    last_ends = last_cure_ends(pieces)
    for piece in pieces:
        first = piece.cures[0]
        last = piece.cures[-1]
        between += [(later.program, hours_from(each.end, later.start)) for each, later in pairwise(piece.cures)]
        listed = records.orders.get(piece.order)
        if listed and listed["release"] and listed["release"] <= first.start:
            before.append((first.program, hours_from(listed["release"], first.start)))
        if listed and listed["finished_at"] and last.end == last_ends[piece.order]:
            after.append((last.program, hours_from(last.end, listed["finished_at"])))
    return Durations(
        # In tenths of an hour, which are whole minutes and read well.
        cure={program: max(round(median(hours), 1), 0.1) for program, hours in lengths.items()},
        before=_by_program(lengths, before, lambda hours: math.floor(min(hours))),
        between=_by_program(lengths, between, lambda hours: math.floor(min(hours))),
        after=_by_program(lengths, after, lambda hours: math.ceil(nine_in_ten(hours))),
    )


def last_cure_ends(pieces: Iterable[Piece]) -> dict[str, datetime]:
    """Return, by order, the end of the last cure of any of its pieces."""
    return {piece.order: piece.cures[-1].end for piece in sorted(pieces, key=lambda piece: piece.cures[-1].end)}


def hours_from(start: datetime, end: datetime) -> float:
    return (end - start).total_seconds() / 3600


def nine_in_ten(values: Sequence[float]) -> float:
    """Return the least of the values that nine in ten of them do not exceed."""
    return sorted(values)[math.ceil(NINE_IN_TEN * len(values)) - 1]


def _by_program(
    programs: Iterable[str], samples: Sequence[tuple[str, float]], figure: Callable[[Sequence[float]], float]
) -> dict[str, float]:
    of_all = [hours for _, hours in samples] or [0]
    figures = {}
    for program in programs:
        own = [hours for each, hours in samples if each == program]
        figures[program] = max(0, figure(own if len(own) >= LEAST_SAMPLES else of_all))
    return figures

"""What a plant remembers from one morning to the next, so that no piece is lost or made twice.

A piece is one physical part, and one `Order` of the plant. An ERP's order may be for several.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

LoadOutcome = Literal["ran", "not_run", "left_out", "scrapped", "aborted"]
FindingKind = Literal["doubted", "set_aside", "reset", "dropped", "made", "added", "ran"]  # the most pressing first


@dataclass(frozen=True, slots=True)
class OrderRow:
    """An order as its export states it. `pieces` names those still to finish.

    `ordered` is None where only the open quantity is given, and `completed` where the export does not tell.
    `number` and `line` are the ERP's own, from which the `name` of an order's line is made.
    """

    name: str
    part: str
    pieces: tuple[str, ...]
    ordered: int | None
    completed: int | None = None
    number: str | None = None
    line: str | None = None


@dataclass(frozen=True, slots=True)
class OrderCount:
    """What the names of an order's pieces do not tell.

    `made_unnamed` were completed without our following them. The last export had `booked` pieces as completed, and
    called the order `listed_as`, if not by this name.
    """

    order: str
    made_unnamed: int = 0
    booked: int = 0
    listed_as: str | None = None


@dataclass(frozen=True, slots=True)
class MadePiece:
    """A finished piece, with enough to make it again. It is `listed` while the exports have its order."""

    name: str
    part: str
    priority: int = 3
    due: datetime | None = None
    weight: float | None = None
    listed: bool = True


@dataclass(frozen=True, slots=True)
class PastCure:
    """What became of one piece in one earlier load. `run` is the load's name in the actuals, once they have had it."""

    order: str
    step: int
    outcome: LoadOutcome
    load: str
    autoclave: str
    start: datetime
    end: datetime
    run: str | None = None
    tool: str | None = None
    laid_up: datetime | None = None


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that a morning took as made, dropped, added, reset or doubted."""

    kind: FindingKind
    detail: str
    orders: tuple[str, ...] = ()
    load: str | None = None

    @property
    def is_warning(self) -> bool:
        return self.kind not in ("added", "ran")


def order_of(piece: str) -> str:
    """Return the name that a piece's order has if its quantity was counted out: `WO1` for `WO1/2`."""
    order, _, number = piece.rpartition("/")
    return order if order and number.isdecimal() else piece

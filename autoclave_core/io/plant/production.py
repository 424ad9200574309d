"""What was made and cured before the horizon, from the tables that rolling forward writes, and back."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple
from typing import Any

from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.production import MadePiece, OrderCount, OrderRow, PastCure
from autoclave_core.io.output import Values
from autoclave_core.io.parsing.records import Records


def build_production(tables: Mapping[str, Records], order_rows: tuple[OrderRow, ...]) -> dict[str, Any]:
    """Return the plant's fields for these tables. An open order's completed quantity is where its count begins."""
    made = tables["made_orders"].sound
    counts = {row["order"]: OrderCount(*row.values()) for row in tables["order_counts"].sound}
    for order in order_rows:
        if order.pieces and order.completed:
            counts[order.name] = OrderCount(order.name, order.completed, order.completed)
    return {
        "order_rows": order_rows,
        "order_counts": tuple(counts.values()),
        "made_orders": tuple(row["order"] for row in made if row["listed"]),
        "made_pieces": tuple(MadePiece(*row.values()) for row in made if row["part"]),
        "past_cures": tuple(PastCure(*row.values()) for row in tables["past_cures"].sound),
    }


def made_rows(plant: Plant) -> Iterator[Values]:
    """Yield the rows of `made_orders`. Of a piece that an earlier release saw made, only the name is known."""
    known = {piece.name for piece in plant.made_pieces}
    for name in plant.made_orders:
        if name not in known:
            yield name, None, None, None, None, None
    yield from map(astuple, plant.made_pieces)

"""What a morning made of the actuals and the export, as records and as tables."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, get_args

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.production import Finding, FindingKind, OrderRow
from autoclave_core.io.output import frame
from autoclave_core.io.schema.columns import Column
from autoclave_core.messages import words

if TYPE_CHECKING:
    import polars as pl

_COUNTS = ("ordered", "made", "under_way", "to_make")
_COLUMNS = {
    "findings": [Column(name) for name in ("kind", "order", "load", "detail")],
    "orders": [Column("order"), Column("part"), *(Column(name, kind="whole") for name in _COUNTS)],
    "pieces": [Column(name) for name in ("order", "erp_order", "erp_line")],
}


@dataclass(frozen=True)
class OrderBalance:
    """The pieces of one of the export's orders. The last three add up to `ordered`, unless too many are cured."""

    order: str
    part: str
    ordered: int
    made: int
    under_way: int
    to_make: int


@dataclass(frozen=True, repr=False)
class Reconciliation:
    """What was taken as made, dropped, added, reset or doubted, the most pressing first; and each order's count."""

    findings: tuple[Finding, ...]
    orders: tuple[OrderBalance, ...]
    rows: tuple[OrderRow, ...]

    @classmethod
    def of(cls, plant: Plant) -> Reconciliation:
        """Return the reconciliation of a plant that was rolled forward, or carried over to an export."""
        findings = sorted(plant.findings, key=lambda finding: get_args(FindingKind).index(finding.kind))
        return cls(tuple(findings), tuple(_balance(plant, row) for row in plant.order_rows), plant.order_rows)

    def table(self, name: str = "findings") -> pl.DataFrame:
        """Return `findings`, `orders` (the counts), or `pieces` (the ERP's number for each order of the plan)."""
        one_of("table", name, _COLUMNS)
        rows: list[tuple[object, ...]] = []
        if name == "findings":
            for finding in self.findings:
                rows += [
                    (finding.kind, order, finding.load, words(finding.detail)) for order in finding.orders or [None]
                ]
        elif name == "orders":
            rows += map(astuple, self.orders)
        else:
            rows += [(piece, row.number or row.name, row.line) for row in self.rows for piece in row.pieces]
        return frame(_COLUMNS[name], rows)

    def __repr__(self) -> str:
        return "\n".join(words(finding.detail) for finding in self.findings)

    def _repr_html_(self) -> str:
        from autoclave_core.views.reconciliation import reconciliation_html

        return reconciliation_html(self)


def _balance(plant: Plant, row: OrderRow) -> OrderBalance:
    left = [plant.orders[name] for name in row.pieces if name in plant.orders]
    under_way = sum(len(plant.steps_left(piece)) < len(plant.routes[piece.part]) for piece in left)
    finished = len(set(row.pieces).intersection(plant.made_orders))
    made = (row.completed or 0) + finished
    ordered = len(row.pieces) if row.ordered is None else row.ordered
    return OrderBalance(row.name, row.part, ordered, made, under_way, len(row.pieces) - finished - under_way)

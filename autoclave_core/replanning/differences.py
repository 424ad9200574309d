"""What changed from one plan to the next: loads, orders and measures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.measures import Measures
from autoclave_core.engine.model.plan import Load, Placement, Plan
from autoclave_core.errors import InputError
from autoclave_core.replanning.matching import match_loads
from autoclave_core.replanning.past import without_history
from autoclave_core.replanning.wording import first_lines

if TYPE_CHECKING:
    import polars as pl

MEASURE_FORMATS = {
    "cost": ".3f",
    "loads": "d",
    "utilisation": ".1%",
    "cures_planned": "d",
    "cures_unplanned": "d",
    "late_orders": "d",
    "days_late": ".1f",
    "autoclave_hours": ".1f",
    "load_cost": ".3f",
    "late_cost": ".3f",
    "unplanned_cost": ".3f",
}


@dataclass(frozen=True, slots=True)
class LoadChange:
    """`change` is added, gone, retimed (another start or autoclave), refilled (other cures) or rearranged."""

    load: str
    change: str
    program: str
    old_autoclave: str | None
    new_autoclave: str | None
    old_start: datetime | None
    new_start: datetime | None
    cures_in: int
    cures_out: int

    def __str__(self) -> str:
        old = f"{self.old_autoclave} at {stamp(self.old_start)}" if self.old_start else None
        new = f"{self.new_autoclave} at {stamp(self.new_start)}" if self.new_start else None
        slot = f"from {old} to {new}" if self.change == "retimed" else new or old
        cures = f"; cures in {self.cures_in}, out {self.cures_out}" if self.cures_in or self.cures_out else ""
        return f"Load {self.load} {self.change}: {slot}{cures}."


@dataclass(frozen=True, slots=True)
class OrderChange:
    """`change` is added, moved, retooled, unplanned or gone. A cure that stays in a retimed load has not moved."""

    order: str
    step: int
    change: str
    old_load: str | None
    new_load: str | None
    old_tool: str | None
    new_tool: str | None
    old_start: datetime | None
    new_start: datetime | None

    def __str__(self) -> str:
        old = f"load {self.old_load} ({stamp(self.old_start)})" if self.old_start else None
        new = f"load {self.new_load} ({stamp(self.new_start)})" if self.new_start else None
        place = {"added": f"in {new}", "moved": f"from {old} to {new}", "retooled": f"in {new}"}
        tool = (
            f", on tool {self.new_tool} for {self.old_tool}" if old and new and self.old_tool != self.new_tool else ""
        )
        return f"Order {self.order} step {self.step} {self.change}: {place.get(self.change, f'was in {old}')}{tool}."


@dataclass(frozen=True, repr=False)
class Changes:
    """False where no load or order differs."""

    loads: tuple[LoadChange, ...]
    orders: tuple[OrderChange, ...]
    loads_unchanged: int
    old: Measures
    new: Measures

    def __bool__(self) -> bool:
        return bool(self.loads or self.orders)

    def lines(self, most: int | None = 12) -> list[str]:
        """Counts, the measures that changed, then up to `most` loads and as many orders; None lists them all."""
        loads = Counter(load.change for load in self.loads) + Counter(unchanged=self.loads_unchanged)
        lines = [f"Loads: {_counts(loads)}.", f"Cures changed: {_counts(Counter(c.change for c in self.orders))}."]
        for name, form in MEASURE_FORMATS.items():
            old, new = getattr(self.old, name), getattr(self.new, name)
            if format(old, form) != format(new, form):
                lines.append(f"  {name.replace('_', ' ')}: {old:{form}} to {new:{form}} ({new - old:+{form}})")
        for rows in (self.loads, self.orders):
            lines += first_lines([str(row) for row in rows], len(rows) if most is None else most)
        return lines

    def table(self, name: str) -> pl.DataFrame:
        """`loads`, `orders` or `measures`."""
        import polars as pl

        if name == "measures":
            values = ((m, getattr(self.old, m), getattr(self.new, m)) for m in MEASURE_FORMATS)
            schema = {"measure": str, "old": float, "new": float, "change": float}
            return pl.DataFrame([(m, old, new, new - old) for m, old, new in values], schema, orient="row")
        if name not in ("loads", "orders"):
            raise InputError(f"There is no table {name!r} of changes; choose loads, orders or measures.")
        types = {"str": str, "int": int, "datetime": datetime}
        row_type = LoadChange if name == "loads" else OrderChange
        columns = {column: types[kind.removesuffix(" | None")] for column, kind in row_type.__annotations__.items()}
        return pl.DataFrame([astuple(row) for row in getattr(self, name)], columns, orient="row")

    def __repr__(self) -> str:
        return "\n".join(self.lines())


def changes(old: Plan, new: Plan) -> Changes:
    """Loads are told apart by slot and contents, not by name. Those before the new plan's horizon are left out."""
    start = new.plant.settings.horizon_start
    if any(load.start < start for load in old.loads):
        old, new = without_history(old, new.plant), without_history(new, new.plant)
    matches = match_loads(old, new)
    loads = sorted(_load_changes(old, new, matches), key=lambda row: row.new_start or row.old_start or start)
    unchanged = len(new.loads) - sum(row.change != "gone" for row in loads)
    return Changes(tuple(loads), tuple(_order_changes(old, new, matches)), unchanged, _score(old), _score(new))


def _score(plan: Plan) -> Measures:
    """Orders that came in after a plan was made do not count against it."""
    known = {step.order for step in plan.steps} | {cure.order for cure in plan.unplanned}
    orders = {name: order for name, order in plan.plant.orders.items() if name in known}
    return replace(plan, plant=replace(plan.plant, orders=orders)).measures


def _counts(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {change}" for change, count in counts.most_common()) or "none"


def _assignments(plan: Plan) -> dict[str, dict[tuple[str, int], object]]:
    assignments: dict[str, dict[tuple[str, int], object]] = {load.name: {} for load in plan.loads}
    for p in plan.placements:
        assignments.setdefault(p.load, {})[p.order, p.step] = (p.tool, p.layer, p.x_mm, p.y_mm, p.rotated)
    return assignments


def _load_changes(old: Plan, new: Plan, matches: dict[str, str]) -> Iterator[LoadChange]:
    old_loads, old_assignments, new_assignments = (
        {load.name: load for load in old.loads},
        _assignments(old),
        _assignments(new),
    )
    for load in new.loads:
        assignments = new_assignments[load.name]
        if load.name not in matches:
            yield LoadChange(
                load.name, "added", load.program, None, load.autoclave, None, load.start, len(assignments), 0
            )
            continue
        was = old_loads.pop(matches[load.name])
        had = old_assignments[was.name]
        if (was.autoclave, was.start) != (load.autoclave, load.start):
            change = "retimed"
        elif assignments != had:
            change = "refilled" if assignments.keys() != had.keys() else "rearranged"
        else:
            continue
        traffic = len(assignments.keys() - had.keys()), len(had.keys() - assignments.keys())
        yield LoadChange(
            load.name, change, load.program, was.autoclave, load.autoclave, was.start, load.start, *traffic
        )
    for was in old_loads.values():
        cures = len(old_assignments[was.name])
        yield LoadChange(was.name, "gone", was.program, was.autoclave, None, was.start, None, 0, cures)


def _places(plan: Plan) -> dict[tuple[str, int], tuple[Load, Placement]]:
    loads = {load.name: load for load in plan.loads}
    return {(p.order, p.step): (loads[p.load], p) for p in plan.placements if p.load in loads}


def _order_changes(old: Plan, new: Plan, matches: dict[str, str]) -> Iterator[OrderChange]:
    before, after = _places(old), _places(new)
    unplanned = {(cure.order, cure.step) for cure in new.unplanned}
    for key in sorted(before.keys() | after.keys()):
        was, now = before.get(key), after.get(key)
        if was is None:
            change = "added"
        elif now is None:
            change = "unplanned" if key in unplanned else "gone"
        elif matches.get(now[0].name) != was[0].name:
            change = "moved"
        elif was[1].tool != now[1].tool:
            change = "retooled"
        else:
            continue
        old_load, old_tool, old_start = (was[0].name, was[1].tool, was[0].start) if was else (None, None, None)
        new_load, new_tool, new_start = (now[0].name, now[1].tool, now[0].start) if now else (None, None, None)
        yield OrderChange(*key, change, old_load, new_load, old_tool, new_tool, old_start, new_start)

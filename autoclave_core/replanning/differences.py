"""What changed from one plan to the next: loads, orders and measures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import astuple, dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.measures import Measures
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.io.schema.measures import MEASURES, measure_label, measure_text
from autoclave_core.messages import Message, default_language, words
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.past import without_history
from autoclave_core.replanning.steady import match_loads

if TYPE_CHECKING:
    import polars as pl


class _ChangeRow:
    @property
    def message(self) -> Message:
        raise NotImplementedError

    def in_language(self, language: str) -> str:
        return self.message.in_language(language)

    def __str__(self) -> str:
        return str(self.message)


@dataclass(frozen=True)
class LoadChange(_ChangeRow):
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

    @property
    def message(self) -> Message:
        return Message(f"replan.load_{self.change}", **vars(self))


@dataclass(frozen=True)
class OrderChange(_ChangeRow):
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

    @property
    def message(self) -> Message:
        retooled = self.change == "moved" and self.old_tool != self.new_tool
        return Message("replan.cure_moved_retooled" if retooled else f"replan.cure_{self.change}", **vars(self))


@dataclass(frozen=True, repr=False)
class Changes:
    """False where no load or order differs.

    `old` and `new` measure only the work that both plans cover, so they can differ from the plans' own measures.
    `not_compared` has the orders of today's plant that this leaves out.
    """

    loads: tuple[LoadChange, ...]
    orders: tuple[OrderChange, ...]
    loads_unchanged: int
    old: Measures
    new: Measures
    not_compared: tuple[str, ...] = ()
    language: str = "en"

    def __bool__(self) -> bool:
        return bool(self.loads or self.orders)

    def lines(self, most: int | None = 12) -> list[str]:
        """Return counts, the measures that changed, then up to `most` loads and as many orders; None lists them all."""
        loads = Counter(load.change for load in self.loads) + Counter(unchanged=self.loads_unchanged)
        lines: list[str] = [
            Message("replan.changed_loads", counts=_counts(loads)),
            Message("replan.changed_cures", counts=_counts(Counter(row.change for row in self.orders))),
        ]
        for name in MEASURES:
            old = getattr(self.old, name)
            new = getattr(self.new, name)
            texts = {"old": measure_text(name, old), "new": measure_text(name, new)}
            if texts["old"] != texts["new"]:
                step = measure_text(name, new - old, signed=True)
                lines.append(Message("replan.changed_measure", measure=measure_label(name), change=step, **texts))
        if self.not_compared:
            lines.append(Message("replan.not_compared", orders=shortened(self.not_compared)))
        for rows in (self.loads, self.orders):
            lines += shortened([row.message for row in rows], most, "replan.more_lines")
        return lines

    def table(self, name: str) -> pl.DataFrame:
        """Return the table `loads`, `orders` or `measures`."""
        import polars as pl

        if one_of("table", name, ("loads", "orders", "measures")) == "measures":
            values = ((m, getattr(self.old, m), getattr(self.new, m)) for m in MEASURES)
            schema = {"measure": str, "old": float, "new": float, "change": float}
            return pl.DataFrame([(m, old, new, new - old) for m, old, new in values], schema, orient="row")
        types = {"str": str, "int": int, "datetime": datetime}
        row_type = LoadChange if name == "loads" else OrderChange
        columns = {column: types[kind.removesuffix(" | None")] for column, kind in row_type.__annotations__.items()}
        return pl.DataFrame([astuple(row) for row in getattr(self, name)], columns, orient="row")

    def __repr__(self) -> str:
        with default_language(self.language):
            return "\n".join(map(words, self.lines()))


def changes(old: Plan, new: Plan) -> Changes:
    """Return what differs between two plans, from the new plan's horizon on.

    Loads are told apart by slot and contents, not by name. Both plans are measured in the new plan's plant, on the
    orders whose remaining work both of them cover.
    """
    plant = new.plant
    before = _places(old)
    old = without_history(old, plant)
    new = without_history(new, plant)
    left = {(name, step.number) for name, order in plant.orders.items() for step in plant.steps_left(order)}
    # A cure of a past load that is still to do has moved, and is not new.
    before = {key: place for key, place in before.items() if key in old.placement_of or key in left}
    matches = match_loads(old, new)
    loads = sorted(load_changes(old, new, matches), key=lambda row: row.new_start or row.old_start or datetime.min)
    unchanged = len(new.loads) - sum(row.change != "gone" for row in loads)
    common = _covered(old) & _covered(new)
    alike = replace(plant, orders={name: order for name, order in plant.orders.items() if name in common})
    return Changes(
        tuple(loads),
        tuple(_order_changes(before, new, matches)),
        unchanged,
        _measures(old, alike, left),
        _measures(new, alike, left),
        tuple(name for name in plant.orders if name not in common),
        plant.language,
    )


def _covered(plan: Plan) -> set[str]:
    """Return the orders whose steps left the plan has all timed, up to a cure that it lists as unplanned."""
    plant = plan.plant
    timed = {(step.order, step.step) for step in plan.steps}
    listed = {(cure.order, cure.step) for cure in plan.unplanned}
    covered = set()
    for name, order in plant.orders.items():
        missing = [step for step in plant.steps_left(order) if (name, step.number) not in timed]
        cure = next((step for step in missing if step.kind == "cure"), None)
        if not missing or (cure and (name, cure.number) in listed):
            covered.add(name)
    return covered


def _measures(plan: Plan, plant: Plant, left: Collection[tuple[str, int]]) -> Measures:
    placements = tuple(p for p in plan.placements if p.order in plant.orders and (p.order, p.step) in left)
    used = {placement.load for placement in placements}
    loads = tuple(load for load in plan.loads if load.name in used)
    return replace(plan, plant=plant, loads=loads, placements=placements).measures


def _counts(counts: Counter[str]) -> list[Message]:
    return [Message(f"replan.count_{change}", count=n) for change, n in counts.most_common() or [("none", 0)]]


def _layout(plan: Plan, load: Load) -> dict[tuple[str, int], object]:
    return {(p.order, p.step): (p.tool, p.layer, p.x_mm, p.y_mm, p.rotated) for p in plan.contents[load.name]}


def load_changes(old: Plan, new: Plan, matches: dict[str, str]) -> Iterator[LoadChange]:
    """Yield a row for each load that differs. `matches` has the old names by new name."""
    unmatched = dict(old.load_by_name)
    for load in new.loads:
        has = _layout(new, load)
        if load.name not in matches:
            yield LoadChange(load.name, "added", load.program, None, load.autoclave, None, load.start, len(has), 0)
            continue
        was = unmatched.pop(matches[load.name])
        had = _layout(old, was)
        if (was.autoclave, was.start) != (load.autoclave, load.start):
            change = "retimed"
        elif has.keys() != had.keys():
            change = "refilled"
        elif has != had:
            change = "rearranged"
        else:
            continue
        yield LoadChange(
            load.name,
            change,
            load.program,
            old_autoclave=was.autoclave,
            new_autoclave=load.autoclave,
            old_start=was.start,
            new_start=load.start,
            cures_in=len(has.keys() - had.keys()),
            cures_out=len(had.keys() - has.keys()),
        )
    for name, was in unmatched.items():
        yield LoadChange(name, "gone", was.program, was.autoclave, None, was.start, None, 0, len(old.contents[name]))


class _Place(NamedTuple):
    """Where a cure is; all None if it has no load."""

    load: str | None = None
    tool: str | None = None
    start: datetime | None = None


def _places(plan: Plan) -> dict[tuple[str, int], _Place]:
    loads = plan.load_by_name
    return {key: _Place(p.load, p.tool, loads[p.load].start) for key, p in plan.placement_of.items() if p.load in loads}


def _order_changes(before: dict[tuple[str, int], _Place], new: Plan, matches: dict[str, str]) -> Iterator[OrderChange]:
    after = _places(new)
    unplanned = {(cure.order, cure.step) for cure in new.unplanned}
    for key in sorted(before.keys() | after.keys()):
        was = before.get(key, _Place())
        now = after.get(key, _Place())
        if was.load is None:
            change = "added"
        elif now.load is None:
            change = "unplanned" if key in unplanned else "gone"
        elif matches.get(now.load) != was.load:
            change = "moved"
        elif was.tool != now.tool:
            change = "retooled"
        else:
            continue
        yield OrderChange(*key, change, was.load, now.load, was.tool, now.tool, was.start, now.start)

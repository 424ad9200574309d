"""The planner's own changes to the plant, which an export does not know and must not undo unsaid."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any, TypeVar

from autoclave_core.engine.model.plant import Absence, Order, Period, Plant, Settings
from autoclave_core.engine.model.production import Finding, OrderRow, order_of
from autoclave_core.messages import Message
from autoclave_core.panel.state import State
from autoclave_core.panel.wording import outage_in_words, value_in_words
from autoclave_core.replanning.findings import with_findings
from autoclave_core.replanning.notes import shortened

Record = TypeVar("Record", Settings, Order)
_ORDER_FIELDS = ("priority", "due", "release")
_SETTINGS = [each.name for each in fields(Settings) if each.name != "horizon_start"]


class OwnChanges:
    """They are where the state's plant differs from its `files`. Each holds until an export changes the same thing.

    `export` is today's with these changes, but for those to orders, which `on_orders` makes once the pieces are known.
    `files` and `rush_orders` are for the next state.
    """

    def __init__(self, state: State, export: Plant) -> None:
        self._ours = state.plant
        self._kept: list[str] = []
        self._lost: list[str] = []
        # Work that version 0.1 saved has no files, and kept only this setting.
        self._was = state.files or replace(state.plant, settings=replace(state.plant.settings, change_cost=None))
        self.files = export
        self.export = export
        self._merge_settings()
        self._merge_outages("downtime")
        self._merge_outages("absences")
        if self._was.shifts != self._ours.shifts != export.shifts:
            self._lost.append(Message("panel.your_shifts"))
        listed = {*map(order_of, export.orders), *(row.name for row in export.order_rows)}
        unfinished = {order_of(name) for name in self._ours.orders}
        self.rush_orders = tuple(piece for piece in state.rush_orders if order_of(piece.name) in unfinished - listed)
        self._add_rush_orders()
        self._forget_scrapped_layups()

    def on_orders(self, plant: Plant) -> Plant:
        """Return the reconciled plant with the changes to orders, and with findings on all that was kept or lost."""
        earlier = {order_of(name): order for name, order in self._was.orders.items()} | dict(self._was.orders)
        orders = dict(plant.orders)
        in_files = dict(self.files.orders)
        for name, theirs in plant.orders.items():
            ours = self._ours.orders.get(name)
            if ours is None:
                continue
            # A rush order that the export has come to list keeps its priority.
            was = earlier.get(name) or earlier.get(order_of(name)) or replace(ours, priority=theirs.priority)
            orders[name], filed = self._merged(was, ours, theirs, _ORDER_FIELDS, name)
            if name in in_files:
                in_files[name] = filed
        self.files = replace(self.files, orders=in_files)
        return with_findings(replace(plant, orders=orders), (*plant.findings, *self._findings()))

    def _findings(self) -> Iterable[Finding]:
        if self._lost:
            yield Finding("reset", Message("panel.changes_lost", changes=shortened(self._lost, 12)))
        if self._kept:
            yield Finding("added", Message("panel.changes_kept", changes=shortened(self._kept, 12)))
        if names := list(dict.fromkeys(order_of(piece.name) for piece in self.rush_orders)):
            yield Finding("added", Message("panel.rush_kept", orders=names, count=len(names)), tuple(names))

    def _merged(
        self, was: Record, ours: Record, theirs: Record, names: Iterable[str], order: str | None = None
    ) -> tuple[Record, Record]:
        """Return the record to plan with, and the one with which the next export is compared."""
        kept: dict[str, Any] = {}
        filed: dict[str, Any] = {}
        for name in names:
            old = getattr(was, name)
            mine = getattr(ours, name)
            new = getattr(theirs, name)
            if mine == old:
                continue
            if new == mine:  # as when one table was uploaded, and the others are the panel's
                filed[name] = old
                continue
            change = value_in_words(name, mine, new, order)
            if new == old or (name == "horizon_end" and new < mine):
                kept[name] = mine
                self._kept.append(change)
            else:
                self._lost.append(change)
        return replace(theirs, **kept), replace(theirs, **filed)

    def _merge_settings(self) -> None:
        theirs = self.export.settings
        ours = self._ours.settings
        if ours.horizon_end <= theirs.horizon_start:
            ours = replace(ours, horizon_end=self._was.settings.horizon_end)
        settings, filed = self._merged(self._was.settings, ours, theirs, _SETTINGS)
        self.export = replace(self.export, settings=settings)
        self.files = replace(self.files, settings=filed)

    def _merge_outages(self, table: str) -> None:
        start = max(self._ours.settings.horizon_start, self.export.settings.horizon_start)

        def coming(plant: Plant) -> Counter[Period | Absence]:
            return Counter(each for each in getattr(plant, table) if each.end > start and _concerns(self.export, each))

        added = coming(self._ours) - coming(self._was)
        removed = coming(self._was) - coming(self._ours)
        theirs: Counter[Period | Absence] = Counter(getattr(self.export, table))
        self._kept += map(outage_in_words, added - theirs)
        self._kept += (Message("panel.not_outage", outage=outage_in_words(each)) for each in removed & theirs)
        merged: dict[str, Any] = {table: tuple(((theirs - removed) | added).elements())}
        filed: dict[str, Any] = {table: tuple(((theirs - added) | removed).elements())}
        self.export = replace(self.export, **merged)
        self.files = replace(self.files, **filed)

    def _forget_scrapped_layups(self) -> None:
        """An export that only repeats an old layup must not bring it back once the part has been begun again."""
        orders = dict(self.export.orders)
        for name, theirs in self.export.orders.items():
            was = self._was.orders.get(name)
            ours = self._ours.orders.get(name)
            if not (was and ours and theirs.laid_up) or ours.laid_up == theirs.laid_up:
                continue
            if (theirs.next_step, theirs.laid_up) == (was.next_step, was.laid_up):
                orders[name] = replace(theirs, next_step=None, tool=None, laid_up=None)
        self.export = replace(self.export, orders=orders)

    def _add_rush_orders(self) -> None:
        """List them as if the export did, each with all its pieces, so that they are counted like any other."""
        export = self.export
        self.rush_orders = tuple(piece for piece in self.rush_orders if piece.part in export.routes)
        pieces = {piece.name: _as_changed(piece, self._ours.orders.get(piece.name)) for piece in self.rush_orders}
        rows = (*export.order_rows, *order_rows(self.rush_orders)) if export.order_rows else ()
        self.export = replace(export, orders={**export.orders, **pieces}, order_rows=rows)


def with_files(state: State, files: Plant) -> State:
    """Return work that version 0.1 saved, with the files that it began from and the orders that they lack."""
    listed = set(map(order_of, files.orders))
    added = [piece for name, piece in state.plant.orders.items() if order_of(name) not in listed]
    rush_orders = tuple(Order(piece.name, piece.part, piece.priority, due=piece.due) for piece in added)
    return replace(state, files=files, rush_orders=rush_orders)


def order_rows(pieces: Iterable[Order]) -> list[OrderRow]:
    """Return the rows that an export would have for these new pieces."""
    grouped: dict[tuple[str, str], list[str]] = {}
    for piece in pieces:
        grouped.setdefault((order_of(piece.name), piece.part), []).append(piece.name)
    return [OrderRow(name, part, tuple(names), len(names)) for (name, part), names in grouped.items()]


def _as_changed(piece: Order, now: Order | None) -> Order:
    return replace(piece, priority=now.priority, due=now.due) if now else piece


def _concerns(plant: Plant, outage: Period | Absence) -> bool:
    if isinstance(outage, Absence):
        return outage.crew in plant.crews
    return outage.name in (plant.tools if outage.kind == "tool" else plant.autoclaves)

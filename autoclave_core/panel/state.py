"""What the panel holds at one moment. Each change gives a new state, so undo is keeping the one before."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import ParseContext, read_cell
from autoclave_core.io.plant.reader import with_settings
from autoclave_core.io.schema.plant import TABLES
from autoclave_core.replanning.insertion.candidate import find_order
from autoclave_core.views.summaries import cell_text


@dataclass(frozen=True, eq=False)
class State:
    plant: Plant
    record: tuple[str, ...]  # what was done since the plant was opened, a sentence each
    plan: Plan | None = None  # on show, and valid for its own plant
    previous: Plan | None = None  # what `plan` is compared with
    basis: Plan | None = None  # what a replan starts from: `plan`, or one that this plant has outgrown
    pins: tuple[str, ...] = ()  # loads of `basis`

    @cached_property
    def stale(self) -> bool:
        """Whether the plant has been changed since the plan was made."""
        return self.plan is not None and self.plan.plant != self.plant

    def current_plan(self) -> Plan:
        """The plan, if it is one for the plant as it now stands."""
        if self.plan is None:
            raise InputError("There is no plan yet. Press Plan first.")
        if self.stale:
            raise InputError(
                "The plant was changed after this plan was made. Plan or replan first, or undo the change."
            )
        return self.plan

    def with_plant(self, plant: Plant, origin: str) -> State:
        """Today's export of the same plant can be replanned from yesterday's plan, so the basis stays."""
        opened = State(plant, (f"Opened {origin}.",))
        if self.basis and any(placement.order in plant.orders for placement in self.basis.placements):
            return replace(opened, basis=self.basis, pins=self.pins)
        return opened

    def with_settings(self, values: Mapping[str, str]) -> State:
        plant = with_settings(self.plant, values)
        return self._edited(plant, _differences(self.plant.settings, plant.settings, *values), "Changed")

    def with_order(self, name: str, priority: int, due: str) -> State:
        """An empty `due` means that the order has no due date."""
        old = find_order(self.plant, name)
        if priority < 1:
            raise InputError(f"The priority is {priority}; give a whole number from 1 (most urgent) up.")
        moment = read_cell(due, TABLES["orders"].by_name["due"], ParseContext()) if due.strip() else None
        new = replace(old, priority=priority, due=moment)
        differences = _differences(old, new, "priority", "due")
        if new.priority != old.priority and new.weight is not None:
            differences += f" (its own weight, {new.weight:g}, still sets its cost)"
        plant = replace(self.plant, orders={**self.plant.orders, name: new})
        return self._edited(plant, differences, f"Changed order {name}:")

    def with_plan(self, plan: Plan, sentence: str, previous: Plan | None, pins: tuple[str, ...] = ()) -> State:
        names = {load.name for load in plan.loads}
        kept = tuple(name for name in pins if name in names)
        return State(self.plant, (*self.record, sentence), plan, previous, plan, kept)

    def with_saved_plan(self, plan: Plan, origin: str) -> State:
        """A plan that breaks today's rules is never shown as if it could be run, but a replan can start from it."""
        violations = check(self.plant, plan)
        if not violations:
            return self.with_plan(plan, f"Opened the plan {origin}.", self.plan, plan.pinned)
        more = f" And {len(violations) - 1:,} more." if len(violations) > 1 else ""
        sentence = f"Opened the plan {origin}. It needs replanning for this plant: {violations[0].message}{more}"
        return State(self.plant, (*self.record, sentence), basis=plan, pins=plan.pinned)

    def _edited(self, plant: Plant, differences: str, opening: str) -> State:
        return replace(self, plant=plant, record=(*self.record, f"{opening} {differences}.")) if differences else self


def _differences(old: object, new: object, *fields: str) -> str:
    pairs = ((field, getattr(old, field), getattr(new, field)) for field in fields)
    return ", ".join(
        f"{field} from {cell_text(was) or 'none'} to {cell_text(now) or 'none'}"
        for field, was, now in pairs
        if was != now
    )

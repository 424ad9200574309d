"""What the panel holds at one moment. Each change gives a new state, so undo is keeping the one before."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Actual, Order, Plant
from autoclave_core.engine.model.production import Finding
from autoclave_core.errors import InputError
from autoclave_core.messages import Message

MOST_LINES = 200  # of the record, which would otherwise grow with every morning


@dataclass(frozen=True, eq=False)
class State:
    plant: Plant
    record: tuple[str, ...]  # what was done since the plant was opened, a sentence each
    plan: Plan | None = None  # displayed, and what a replan starts from
    previous: Plan | None = None  # what `plan` is compared with
    version: int = 0  # of `plan`, by which its saved folder is found
    broken: bool = False  # `plan` was opened from a folder, and breaks this plant's rules
    pins: tuple[str, ...] = ()
    freeze: datetime | None = None
    now: datetime | None = None  # this and `actuals` are what is ticked under "What ran", and not yet confirmed
    actuals: tuple[Actual, ...] = ()
    files: Plant | None = None  # as it was last read, without the planner's own changes
    rush_orders: tuple[Order, ...] = ()  # the pieces that were added here, and that no export lists
    ran: tuple[Finding, ...] = ()  # of this morning's "What ran", which stay beside those of its export
    reconciled: bool = False  # `plant` is an export that was checked against a plan

    @classmethod
    def opening(cls, plant: Plant) -> State:
        return cls(plant, (Message("panel.opened", name=plant.label),), files=plant)

    @cached_property
    def stale(self) -> bool:
        """Whether the plan needs replanning before it can be edited, saved or printed."""
        return self.plan is not None and (self.broken or self.plan.plant != self.plant)

    def any_plan(self) -> Plan:
        if self.plan is None:
            raise InputError(Message("panel.no_plan"))
        return self.plan

    def current_plan(self) -> Plan:
        """The plan, if it is one for the plant as it now stands."""
        if self.stale:
            raise InputError(Message("panel.stale"))
        return self.any_plan()

    def after(self, sentence: str, **changes: Any) -> State:
        """Pins and a freeze lapse once their loads are gone or past."""
        new = replace(self, record=(*self.record, sentence)[-MOST_LINES:], **changes)
        start = new.plant.settings.horizon_start
        coming = {load.name for load in new.plan.loads if load.start >= start} if new.plan else set()
        freeze = new.freeze if new.freeze and new.freeze > start else None
        return replace(new, pins=tuple(name for name in new.pins if name in coming), freeze=freeze)

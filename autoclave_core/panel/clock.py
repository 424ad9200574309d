"""The time of day, before which the panel plans nothing new."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.replanning import replan

NOTICE_MINUTES = 5


def now() -> datetime:
    """Return the computer's time, which is taken to be the plant's."""
    return datetime.now().replace(second=0, microsecond=0)


def soon_after(moment: datetime) -> datetime:
    """Return a round time that is still to come when a search that starts at this moment ends."""
    return moment + timedelta(minutes=NOTICE_MINUTES + -moment.minute % NOTICE_MINUTES)


def latest(*moments: datetime | None) -> datetime | None:
    return max(filter(None, moments), default=None)


def plan_from(plant: Plant, old: Plan | None, moment: datetime, **search: Any) -> Plan:
    """Plan afresh from this moment. What the old plan has begun by then stays, and no change has a price."""
    if old is None or not any(step.start < moment for step in old.steps):
        old = Plan(plant, (), (), (), ())
    free = replace(plant, settings=replace(plant.settings, change_cost=0))
    return replace(replan(free, old, freeze_until=moment, **search), plant=plant)


def changes_kept_work(old: Plan, new: Plan, until: datetime | None, pins: Collection[str]) -> bool:
    """Return whether the plans differ in a pinned load, or in what starts before this time."""
    limit = until or datetime.min

    def kept(plan: Plan) -> set[object]:
        loads = [load for load in plan.loads if load.start < limit or load.name in pins]
        placements = [placement for load in loads for placement in plan.contents[load.name]]
        return {*loads, *placements, *(step for step in plan.steps if step.start < limit)}

    return kept(old) != kept(new)

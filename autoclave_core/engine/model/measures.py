"""The cost and the other measures by which every plan is scored, whoever made it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from autoclave_core.engine.model.plant import Order, Plant

if TYPE_CHECKING:
    from autoclave_core.engine.model.plan import Plan


@dataclass(frozen=True, slots=True)
class Outcome:
    """How one order fares. With a cure unplanned it counts as finished at the horizon's end."""

    order: Order
    finish: datetime
    cures_unplanned: int

    @property
    def days_late(self) -> float:
        return max(0.0, (self.finish - self.order.due) / timedelta(days=1)) if self.order.due else 0.0


@dataclass(frozen=True, slots=True)
class Measures:
    loads: int
    cures_planned: int
    cures_unplanned: int
    utilisation: float
    late_orders: int
    days_late: float
    autoclave_hours: float
    load_cost: float
    late_cost: float
    unplanned_cost: float

    @property
    def cost(self) -> float:
        return self.load_cost + self.late_cost + self.unplanned_cost


def outcomes(plant: Plant, plan: Plan) -> list[Outcome]:
    placed = {(placement.order, placement.step) for placement in plan.placements}
    last_end: dict[str, datetime] = defaultdict(lambda: plant.settings.horizon_start)
    for step in plan.steps:
        last_end[step.order] = max(last_end[step.order], step.end)
    result = []
    for name, order in plant.orders.items():
        missing = sum(s.kind == "cure" and (name, s.number) not in placed for s in plant.steps_left(order))
        result.append(Outcome(order, plant.settings.horizon_end if missing else last_end[name], missing))
    return result


def measure(plant: Plant, plan: Plan) -> Measures:
    """Equipment that the plant no longer lists counts for nothing, so that an old plan can still be scored."""
    fared = outcomes(plant, plan)
    fired = [plant.autoclaves[load.autoclave] for load in plan.loads if load.autoclave in plant.autoclaves]
    offered = sum(autoclave.area_mm2 for autoclave in fired)
    covered = sum(plant.tools[p.tool].area_mm2 for p in plan.placements if p.tool in plant.tools)
    return Measures(
        loads=len(plan.loads),
        cures_planned=len(plan.placements),
        cures_unplanned=sum(outcome.cures_unplanned for outcome in fared),
        utilisation=covered / offered if offered else 0.0,
        late_orders=sum(outcome.days_late > 0 for outcome in fared),
        days_late=sum(outcome.days_late for outcome in fared),
        autoclave_hours=sum((load.end - load.start) / timedelta(hours=1) for load in plan.loads),
        load_cost=sum(autoclave.load_cost for autoclave in fired),
        late_cost=plant.settings.late_cost_per_day * sum(o.order.cost_weight * o.days_late for o in fared),
        unplanned_cost=plant.settings.unplanned_cost * sum(o.order.cost_weight * o.cures_unplanned for o in fared),
    )

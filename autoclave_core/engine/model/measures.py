"""The cost and the other measures by which every plan is scored, whoever made it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from autoclave_core.engine.model.changeovers import gaps_of
from autoclave_core.engine.model.plant import Order, Plant, Settings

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
    """`load_cost` includes the cost of the loads' hours."""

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
    changeover_cost: float = 0

    @property
    def cost(self) -> float:
        return self.load_cost + self.changeover_cost + self.late_cost + self.unplanned_cost


def late_cost(settings: Settings, order: Order, finish: datetime) -> float:
    """Return what it costs that the order is finished at this moment."""
    days = Outcome(order, finish, 0).days_late
    return order.cost_weight * (settings.late_cost_per_day * days + settings.late_cost_per_order * (days > 0))


def outcomes(plant: Plant, plan: Plan) -> list[Outcome]:
    placed = plan.placement_of
    last_end: dict[str, datetime] = defaultdict(lambda: plant.settings.horizon_start)
    for step in plan.steps:
        last_end[step.order] = max(last_end[step.order], step.end)
    result = []
    for name, order in plant.orders.items():
        missing = sum(s.kind == "cure" and (name, s.number) not in placed for s in plant.steps_left(order))
        result.append(Outcome(order, plant.settings.horizon_end if missing else last_end[name], missing))
    return result


def measure(plant: Plant, plan: Plan) -> Measures:
    """Return the plan's measures. Equipment that the plant no longer lists counts for nothing."""
    fared = outcomes(plant, plan)
    run = [(plant.autoclaves[load.autoclave], load) for load in plan.loads if load.autoclave in plant.autoclaves]
    offered = sum(autoclave.area_mm2 for autoclave, _ in run)
    loaded = {(placement.load, placement.tool) for placement in plan.placements}
    covered = sum(plant.tools[tool].area_mm2 for _, tool in loaded if tool in plant.tools)
    return Measures(
        loads=len(plan.loads),
        cures_planned=len(plan.placements),
        cures_unplanned=sum(outcome.cures_unplanned for outcome in fared),
        utilisation=covered / offered if offered else 0.0,
        late_orders=sum(outcome.days_late > 0 for outcome in fared),
        days_late=sum(outcome.days_late for outcome in fared),
        autoclave_hours=sum((load.end - load.start) / timedelta(hours=1) for load in plan.loads),
        load_cost=sum(autoclave.cost_of((load.end - load.start) / timedelta(minutes=1)) for autoclave, load in run),
        changeover_cost=sum(each.gap.cost for each in gaps_of(plant, plan.loads)),
        late_cost=sum(late_cost(plant.settings, outcome.order, outcome.finish) for outcome in fared),
        unplanned_cost=plant.settings.unplanned_cost * sum(o.order.cost_weight * o.cures_unplanned for o in fared),
    )

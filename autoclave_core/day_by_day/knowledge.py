"""What a morning knows of the plant."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta

from autoclave_core.engine.model.plan import Plan, Unplanned
from autoclave_core.engine.model.plant import Order, Plant
from autoclave_core.engine.model.routes import moulding_under_way
from autoclave_core.engine.scheduling.cures import cures_of_order
from autoclave_core.messages import Message


def known_orders(plant: Plant, now: datetime, notice_days: float) -> dict[str, Order]:
    """Return the orders that are released within the notice, or that lie on a tool already.

    A set that is cured together is known only as a whole.
    """

    def is_released(order: Order) -> bool:
        return not order.release or (order.release - now) / timedelta(days=1) <= notice_days

    orders = plant.orders.values()
    begun = {order.name for order in orders if moulding_under_way(plant, order)}
    begun_sets = {order.together for order in orders if order.name in begun}
    later_sets = {order.together for order in orders if not is_released(order)} - begun_sets
    return {
        order.name: order
        for order in orders
        if order.name in begun or (order.together not in later_sets if order.together else is_released(order))
    }


def as_known(plant: Plant, orders: Mapping[str, Order], now: datetime) -> Plant:
    """Return the plant with these orders, the downtime that has begun, and no word of what really happened."""
    downtime = tuple(period for period in plant.downtime if period.start <= now)
    return replace(plant, orders=orders, downtime=downtime, manual_plan=(), actuals=(), warnings=())


def with_stranded_parts_held_back(plan: Plan) -> tuple[Plan, list[str]]:
    """Return the plan with these parts released too late to be cured, and their names.

    A part that lay on a tool before the horizon holds it from the start. If it has no load, and its tool is not its
    own, other work will have used that tool by the time that a later morning finds it one.
    """
    plant = plan.plant
    under_way = {name: steps for name, order in plant.orders.items() if (steps := moulding_under_way(plant, order))}
    parts_on = Counter(plant.orders[name].tool for name in under_way)
    stranded = {}
    for name, steps in under_way.items():
        order = plant.orders[name]
        cure = next((step for step in steps if step.kind == "cure"), None)
        has_own_tool = order.tool and parts_on[order.tool] == 1
        if cure and not has_own_tool and (name, cure.number) not in plan.placement_of:
            stranded[name] = replace(order, release=plant.settings.horizon_end)
    return replace(plan, plant=replace(plant, orders={**plant.orders, **stranded})), list(stranded)


def reasons_of_replay(plant: Plant, last: Plan, stranded: list[str]) -> Iterator[Unplanned]:
    """Yield the plant's unplanned cures: those of the last morning's plan, and those that no morning knew of."""
    for cure in last.unplanned:
        if cure.order in stranded:
            reason = "shared_tool" if plant.orders[cure.order].tool else "no_tool"
            yield replace(cure, reason=reason, detail=Message("history.stranded"))
        else:
            yield cure
    for name, order in plant.orders.items():
        if name not in last.plant.orders:
            for unknown in cures_of_order(plant, order):
                yield Unplanned(*unknown.key, "horizon", Message("history.never_known"))

"""A change to how much is ordered."""

from dataclasses import replace
from datetime import datetime
from numbers import Real

from autoclave_core.engine.model.plant import Order, Plant
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.scenarios.changes import Change, copy_name

LARGEST_SHARE = 4  # more is likelier to be a percentage


def more_orders(share: float) -> Change:
    """So many more orders, or fewer: 0.3 is 30% more, and -0.2 is 20% fewer.

    Orders that have not begun are copied or taken away, evenly over the programs and due dates.
    """
    if isinstance(share, bool) or not isinstance(share, Real) or not share or not -1 < share <= LARGEST_SHARE:
        raise InputError(Message("scenario.bad_share", value=repr(share), most=LARGEST_SHARE))

    def apply(plant: Plant) -> Plant:
        not_begun = _not_begun(plant)
        if not not_begun:
            raise InputError(Message("scenario.no_new_orders"))
        count = max(1, round(abs(share) * len(plant.orders)))
        chosen = [not_begun[int((number + 0.5) * len(not_begun) / count)] for number in range(count)]
        return _with_copies(plant, chosen) if share > 0 else _without(plant, {order.name for order in chosen})

    code = "scenario.orders_more" if share > 0 else "scenario.orders_fewer"
    return Change(Message(code, percent=100 * abs(share)), apply)


def _not_begun(plant: Plant) -> list[Order]:
    """Return them by program and then due date, so that every nth of them has the same mix as all."""

    def rank(order: Order) -> tuple[list[str], datetime]:
        programs = [step.program for step in plant.routes[order.part] if step.program]
        return programs, order.due or datetime.max

    running = {step.order for step in plant.running_steps}
    whole_route = [order for order in plant.orders.values() if plant.steps_left(order) == plant.routes[order.part]]
    return sorted((order for order in whole_route if not order.tool and order.name not in running), key=rank)


def _with_copies(plant: Plant, originals: list[Order]) -> Plant:
    orders = dict(plant.orders)
    for order in originals:
        name = copy_name(order.name, orders)
        orders[name] = replace(order, name=name, together=None)  # a larger set might fit no load
    return replace(plant, orders=orders)


def _without(plant: Plant, names: set[str]) -> Plant:
    return replace(
        plant,
        orders={name: order for name, order in plant.orders.items() if name not in names},
        manual_plan=tuple(entry for entry in plant.manual_plan if entry.order not in names),
    )

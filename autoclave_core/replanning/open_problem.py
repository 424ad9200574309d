"""The task that is left for a method once the frozen part is set aside."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from autoclave_core.engine.model.clock import first_overlap, to_minute, to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Order, Plant
from autoclave_core.engine.model.routes import moulding_at, moulding_under_way
from autoclave_core.engine.scheduling.booking import assemble
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.pins import kept_bookings
from autoclave_core.engine.scheduling.request import WarmStart
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message
from autoclave_core.replanning.frozen import FrozenPart
from autoclave_core.replanning.past import with_steps, without_history
from autoclave_core.replanning.shop_at import plant_at


class OpenProblem:
    """The plant from the freeze on, and what the old plan did with it.

    `pins` are the pinned loads, and the cures of other loads that they depend on.
    """

    def __init__(self, kept: FrozenPart) -> None:
        self.kept = kept
        rolled = _plant_at_freeze(kept)
        barred_tools = _barred_tools(kept, rolled)
        self.plant = _closed_to_new_work(kept, rolled)
        self.cures = cures_of(self.plant, barred_tools)
        self.old = self._usable(without_history(kept.old, self.plant))
        self.pinned = kept.pinned - kept.frozen
        self._start = WarmStart(self.old, self.pinned, barred_tools=barred_tools)
        self.timing = Timing(self.plant, self._start)
        self.pins = kept_bookings(self.timing, self._start, self.cures)

    def warm_start(self) -> WarmStart:
        """Return the method's start. It is promised the pins, and the next cure of each part that is laid up."""
        begun = (cure for cure in self.cures if cure.first and cure.order.name in self.kept.begun)
        promised = [cure for cure in begun if cure.under_way or cure.laid_up is not None]
        promised += (assignment.cure for booking in self.pins for assignment in booking.assignments)
        return replace(self._start, promised=frozenset(cure.key for cure in promised))

    def pins_alone(self) -> Plan:
        """Return a plan of the pinned loads and no more than they need: the answer if the freeze leaves no time."""
        return assemble(self.timing, self.cures, self.pins, lambda _: Reason("frozen", Message("replan.all_frozen")))

    def _usable(self, old: Plan) -> Plan:
        """Return the plan without the rows that name what the plant no longer has."""
        plant = self.plant
        left = {cure.key for cure in self.cures}
        known = {load.name for load in old.loads if load.autoclave in plant.autoclaves}
        placements = [
            p for p in old.placements if (p.order, p.step) in left and p.tool in plant.tools and p.load in known
        ]
        used = {placement.load for placement in placements}
        return replace(
            with_steps(old, (step for step in old.steps if step.order in plant.orders)),
            loads=tuple(load for load in old.loads if load.name in used),
            placements=tuple(placements),
            unplanned=tuple(cure for cure in old.unplanned if (cure.order, cure.step) in left),
        )


def _plant_at_freeze(kept: FrozenPart) -> Plant:
    settings = kept.old.plant.settings
    # Once the old plan has run out, a later freeze changes nothing.
    run_out = max([settings.horizon_end, *(step.end + timedelta(minutes=1) for step in kept.old.steps)])
    start = min(kept.freeze, run_out)
    if start == settings.horizon_start:
        return kept.old.plant
    return plant_at(kept.timing, kept.old, start, max(start, settings.horizon_end))


def _closed_to_new_work(kept: FrozenPart, plant: Plant) -> Plant:
    """Return the plant in which the gaps of a freeze that was cut short are only for the work that it held."""
    if kept.closed_until is None:
        return plant
    opens = min(kept.closed_until, plant.settings.horizon_end)
    orders = dict(plant.orders)
    for name, order in plant.orders.items():
        if name not in kept.agreed and not order.tool:
            orders[name] = replace(order, release=max(order.release or opens, opens))
    return replace(plant, orders=orders)


def tool_outages(kept: FrozenPart, rolled: Plant) -> dict[str, datetime]:
    """Return, for each order on a tool at the freeze, when that tool was first out of use since the order took it."""
    timing = kept.timing
    outages = {}
    for name, order in rolled.orders.items():
        rest = moulding_under_way(rolled, order)
        if not order.tool or not rest:
            continue
        opening = moulding_at(rolled, order, rest[0].number)[0].number
        taken = next((to_minute(s.start) for s in kept.begun.get(name, []) if s.step == opening), timing.start)
        if down := first_overlap(timing.closed("tool", order.tool), taken, to_minute(kept.freeze)):
            outages[name] = to_moment(max(down[0], taken))
    return outages


def _barred_tools(kept: FrozenPart, rolled: Plant) -> dict[str, frozenset[str]]:
    """Return the tools that each order under way cannot go on with.

    In the whole plan such a part has held its tool since before the freeze, so what befell the tool by then counts.
    """
    plant = kept.old.plant
    if rolled is plant:
        return {}
    timing = kept.timing
    freeze = to_minute(rolled.settings.horizon_start)
    lost = {*(rolled.orders[name].tool for name in tool_outages(kept, rolled)), *_tools_that_left(kept, rolled)}
    used = {tool for tool in plant.tools if first_overlap(timing.closed("tool", tool), timing.start, freeze)}
    used |= {placement.tool for placement in kept.old.placements if placement.load in kept.frozen}
    used |= timing.held_at_start.keys()
    under_way = [order for order in rolled.orders.values() if moulding_under_way(rolled, order)]
    used |= {order.tool for order in under_way if order.tool}
    barred = {}
    for order in under_way:
        if order.tool is None:
            barred[order.name] = frozenset(used)
        elif order.tool in lost:
            barred[order.name] = frozenset({order.tool})
    return barred


def _tools_that_left(kept: FrozenPart, rolled: Plant) -> Iterator[str]:
    """Yield the tools that went on without some of the uncured parts that lay on them. All go in a load, or none."""
    plant = kept.old.plant

    def is_still_there(order: Order) -> bool:
        return moulding_under_way(rolled, order)[-1:] == moulding_under_way(plant, plant.orders[order.name])[-1:]

    def needs_cure(order: Order) -> bool:
        return any(step.kind == "cure" for step in moulding_under_way(rolled, order))

    for tool, hold in kept.timing.held_at_start.items():
        orders = [rolled.orders[name] for name in hold.orders if name in rolled.orders]
        staying = [order for order in orders if order.tool == tool and is_still_there(order)]
        if 0 < len(staying) < len(hold.orders) and all(map(needs_cure, staying)):
            yield tool

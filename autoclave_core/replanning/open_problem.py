"""The task that is left for a method once the frozen part is set aside."""

from dataclasses import replace
from datetime import timedelta

from autoclave_core.engine.model.clock import first_overlap, to_minute
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Period, Plant
from autoclave_core.engine.model.routes import moulding_under_way, mouldings
from autoclave_core.engine.scheduling.booking import assemble
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.pins import kept_bookings
from autoclave_core.engine.scheduling.request import WarmStart
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.replanning.frozen import FrozenPart
from autoclave_core.replanning.past import without_history
from autoclave_core.replanning.rolling import plant_at

MINUTE = timedelta(minutes=1)


class OpenProblem:
    """The plant from the freeze on, and what the old plan did with it."""

    def __init__(self, kept: FrozenPart) -> None:
        settings = kept.old.plant.settings
        # Once the old plan has run out, a later freeze changes nothing.
        start = min(kept.freeze, max([settings.horizon_end, *(step.end + MINUTE for step in kept.old.steps)]))
        self.kept = kept
        self.plant = _bound_by_the_past(plant_at(kept.old, start, max(start, settings.horizon_end)), kept)
        self.timing, self.cures = Timing(self.plant), cures_of(self.plant)
        self.old = self._usable(without_history(kept.old, self.plant))
        self.pinned = kept.pinned - kept.frozen
        # The next cure of each part that the frozen steps leave laid up.
        self.laid_up = [
            cure
            for cure in self.cures
            if cure.first and cure.order.name in kept.begun and (cure.under_way or cure.laid_up is not None)
        ]
        # The pinned loads, and the cures that they depend on.
        self.pins = kept_bookings(self.timing, WarmStart(self.old, self.pinned), self.cures)

    def warm_start(self) -> WarmStart:
        promised = [*self.laid_up, *(assignment.cure for booking in self.pins for assignment in booking.assignments)]
        return WarmStart(self.old, self.pinned, frozenset(cure.key for cure in promised))

    def pins_alone(self) -> Plan:
        """A plan of the pinned loads and no more than they need. It is the answer when the freeze leaves no time."""
        reason = Reason("frozen", "The freeze lasts to the end of the horizon, so no load can be added for it.")
        return assemble(self.timing, self.cures, self.pins, lambda _: reason)

    def _usable(self, old: Plan) -> Plan:
        """Without the rows that name what the plant no longer has."""
        plant, left = self.plant, {cure.key for cure in self.cures}
        known = {load.name for load in old.loads if load.autoclave in plant.autoclaves}
        placements = [
            p for p in old.placements if (p.order, p.step) in left and p.tool in plant.tools and p.load in known
        ]
        used = {p.load for p in placements}
        return replace(
            old,
            loads=tuple(load for load in old.loads if load.name in used),
            placements=tuple(placements),
            steps=tuple(step for step in old.steps if step.order in plant.orders),
            unplanned=tuple(cure for cure in old.unplanned if (cure.order, cure.step) in left),
        )


def tool_outages(kept: FrozenPart, rolled: Plant) -> dict[str, int]:
    """For each order on a tool at the freeze, the first minute since it took the tool that this was out of use."""
    timing, outages = Timing(kept.old.plant), {}
    for name, order in rolled.orders.items():
        if order.tool and (rest := moulding_under_way(rolled, order)):
            opening = next(m[0].number for m in mouldings(rolled.routes[order.part]) if m[-1] == rest[-1])
            taken = next((to_minute(s.start) for s in kept.begun.get(name, []) if s.step == opening), timing.start)
            if down := first_overlap(timing.closed("tool", order.tool), taken, to_minute(kept.freeze)):
                outages[name] = max(down[0], taken)
    return outages


def _bound_by_the_past(rolled: Plant, kept: FrozenPart) -> Plant:
    """In the whole plan a part holds its tool from before the freeze, so what befell the tool by then still counts."""
    plant, freeze = kept.old.plant, rolled.settings.horizon_start
    if freeze == plant.settings.horizon_start:
        return rolled
    # Downtime astride the freeze tells the method that these parts can go no further.
    spoilt_tools = (str(rolled.orders[name].tool) for name in tool_outages(kept, rolled))
    spoilt = [Period("tool", tool, freeze - MINUTE, freeze + MINUTE) for tool in spoilt_tools]
    timing = Timing(plant)
    barred = {t for t in plant.tools if first_overlap(timing.closed("tool", t), timing.start, to_minute(freeze))}
    barred |= {p.tool for p in kept.old.placements if p.load in kept.frozen}
    barred |= {
        o.tool for each in (plant, rolled) for o in each.orders.values() if o.tool and moulding_under_way(each, o)
    }
    orders, routes = dict(rolled.orders), dict(rolled.routes)
    for name, order in rolled.orders.items():
        if order.tool is None and (moulding := moulding_under_way(rolled, order)):
            # A route of its own is the only way to narrow one order's choice of tools.
            part = f"{order.part} for order {name}"
            routes[part] = tuple(
                replace(step, tools=tuple(t for t in step.tools if t not in barred)) if step in moulding else step
                for step in rolled.routes[order.part]
            )
            orders[name] = replace(order, part=part)
    return replace(rolled, orders=orders, routes=routes, downtime=(*rolled.downtime, *spoilt))

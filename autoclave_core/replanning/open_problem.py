"""The task that is left for a method once the frozen part is set aside."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from autoclave_core.engine.model.clock import first_overlap, to_minute, to_moment
from autoclave_core.engine.model.measures import changeovers_of
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Period, Plant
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
from autoclave_core.replanning.rolling import plant_at

MINUTE = timedelta(minutes=1)


class OpenProblem:
    """The plant from the freeze on, and what the old plan did with it."""

    def __init__(self, kept: FrozenPart) -> None:
        self.kept, self.plant = kept, kept.old.plant
        settings = self.plant.settings
        # Once the old plan has run out, a later freeze changes nothing.
        start = min(kept.freeze, max([settings.horizon_end, *(step.end + MINUTE for step in kept.worked.steps)]))
        if start > settings.horizon_start:
            rolled = plant_at(kept.timing, kept.worked, start, max(start, settings.horizon_end), {})
            self.plant = _with_tools_of_the_past(_with_changeovers_begun(rolled, kept), kept)
        self.cures = cures_of(self.plant)
        self.old = self._usable(without_history(kept.old, self.plant))
        self.pinned = kept.pinned - kept.frozen
        self.timing = Timing(self.plant, WarmStart(self.old, self.pinned))
        # The pinned loads, and the cures that they depend on.
        self.pins = kept_bookings(self.timing, WarmStart(self.old, self.pinned), self.cures)

    def warm_start(self) -> WarmStart:
        """Promised are the pins, and the next cure of each part that the frozen steps leave laid up."""
        begun = (cure for cure in self.cures if cure.first and cure.order.name in self.kept.begun)
        promised = [cure for cure in begun if cure.under_way or cure.laid_up is not None]
        promised += (assignment.cure for booking in self.pins for assignment in booking.assignments)
        return WarmStart(self.old, self.pinned, frozenset(cure.key for cure in promised))

    def pins_alone(self) -> Plan:
        """A plan of the pinned loads and no more than they need. It is the answer when the freeze leaves no time."""
        return assemble(self.timing, self.cures, self.pins, lambda _: Reason("frozen", Message("replan.all_frozen")))

    def _usable(self, old: Plan) -> Plan:
        """Without the rows that name what the plant no longer has."""
        plant, left = self.plant, {cure.key for cure in self.cures}
        known = {load.name for load in old.loads if load.autoclave in plant.autoclaves}
        placements = [
            p for p in old.placements if (p.order, p.step) in left and p.tool in plant.tools and p.load in known
        ]
        used = {p.load for p in placements}
        return replace(
            with_steps(old, (step for step in old.steps if step.order in plant.orders)),
            loads=tuple(load for load in old.loads if load.name in used),
            placements=tuple(placements),
            unplanned=tuple(cure for cure in old.unplanned if (cure.order, cure.step) in left),
        )


def tool_outages(kept: FrozenPart, rolled: Plant) -> dict[str, datetime]:
    """For each order on a tool at the freeze, the first moment since it took the tool that this was out of use."""
    timing, outages = kept.timing, {}
    for name, order in rolled.orders.items():
        if order.tool and (rest := moulding_under_way(rolled, order)):
            opening = moulding_at(rolled, order, rest[0].number)[0].number
            taken = next((to_minute(s.start) for s in kept.begun.get(name, []) if s.step == opening), timing.start)
            if down := first_overlap(timing.closed("tool", order.tool), taken, to_minute(kept.freeze)):
                outages[name] = to_moment(max(down[0], taken))
    return outages


def _with_changeovers_begun(rolled: Plant, kept: FrozenPart) -> Plant:
    """A listed changeover may lie before the freeze only as far as the old plan's does. Downtime closes the rest."""
    plant, freeze = kept.old.plant, rolled.settings.horizon_start
    opens = dict.fromkeys(plant.autoclaves, freeze)
    for load, row in changeovers_of(plant, kept.old.loads):
        if row and load.start >= freeze and load.autoclave in opens:
            begins = max(load.start - row.minutes * MINUTE, to_moment(kept.timing.changeovers_from(load.autoclave)))
            opens[load.autoclave] = min(opens[load.autoclave], begins)
    # A changeover counts from `last_end`, so an autoclave that has run nothing gets one that is long past.
    long_past = plant.settings.horizon_start - plant.settings.changeover_minutes * MINUTE
    autoclaves = {
        name: replace(each, last_end=long_past) if each.last_end is None and opens[name] < freeze else each
        for name, each in rolled.autoclaves.items()
    }
    closed = (
        Period("autoclave", name, each.last_end, opens[name])
        for name, each in autoclaves.items()
        if each.last_end and each.last_end < opens[name]
    )
    return replace(rolled, autoclaves=autoclaves, downtime=(*rolled.downtime, *closed))


def _with_tools_of_the_past(rolled: Plant, kept: FrozenPart) -> Plant:
    """In the whole plan a part holds its tool from before the freeze, so what befell the tool by then still counts."""
    plant, timing, freeze = kept.old.plant, kept.timing, rolled.settings.horizon_start
    # Downtime astride the freeze tells the method that these parts can go no further.
    stuck = [*(str(rolled.orders[name].tool) for name in tool_outages(kept, rolled)), *_left_behind(rolled, kept)]
    spoilt = [Period("tool", tool, freeze - MINUTE, freeze + MINUTE) for tool in stuck]
    barred = {t for t in plant.tools if first_overlap(timing.closed("tool", t), timing.start, to_minute(freeze))}
    barred |= {p.tool for p in kept.old.placements if p.load in kept.frozen}
    barred |= {
        o.tool for each in (plant, rolled) for o in each.orders.values() if o.tool and moulding_under_way(each, o)
    }
    orders, routes = dict(rolled.orders), dict(rolled.routes)
    for name, order in rolled.orders.items():
        if order.tool is None and (moulding := moulding_under_way(rolled, order)):
            # A route of its own is the only way to narrow one order's choice of tools.
            part = f"{order.part} ({name})"
            routes[part] = tuple(
                replace(step, tools=tuple(t for t in step.tools if t not in barred)) if step in moulding else step
                for step in rolled.routes[order.part]
            )
            orders[name] = replace(order, part=part)
    return replace(rolled, orders=orders, routes=routes, downtime=(*rolled.downtime, *spoilt))


def _left_behind(rolled: Plant, kept: FrozenPart) -> Iterator[str]:
    """Tools with an uncured part whose mates from the horizon's start have left. They go in one load, or in none."""
    plant = kept.old.plant
    for tool, (mates, _) in kept.timing.held_at_start.items():
        ends = {name: moulding_under_way(plant, plant.orders[name])[-1:] for name in mates}
        rests = [moulding_under_way(rolled, rolled.orders[name]) if name in rolled.orders else () for name in mates]
        staying = [rest for rest, end in zip(rests, ends.values(), strict=True) if rest[-1:] == end]
        if 0 < len(staying) < len(mates) and all(any(step.kind == "cure" for step in rest) for rest in staying):
            yield tool

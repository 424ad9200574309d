"""The task that is left for a method once the frozen part is set aside."""

from dataclasses import replace
from datetime import timedelta

from autoclave_core.methods.booking import assemble, bookings_of
from autoclave_core.methods.cures import Cure, cures_of, moulding_under_way
from autoclave_core.methods.diary import first_overlap
from autoclave_core.methods.request import Precedent
from autoclave_core.methods.timing import Timing
from autoclave_core.model.clock import to_minute
from autoclave_core.model.plan import Plan
from autoclave_core.model.plant import Period, Plant
from autoclave_core.replanning.kept import Kept
from autoclave_core.replanning.past import without_history
from autoclave_core.replanning.rolling import plant_at


class Remainder:
    """The plant from the freeze on, and what the old plan did with it."""

    def __init__(self, kept: Kept) -> None:
        end = max(kept.freeze, kept.old.plant.settings.horizon_end)
        self.kept = kept
        self.plant = _bound_by_the_past(plant_at(kept.old, kept.freeze, end), kept)
        self.cures = cures_of(self.plant)
        self.old = without_history(kept.old, self.plant)
        self.pinned = kept.pinned - kept.frozen

    def precedent(self) -> Precedent:
        plant, left = self.plant, {cure.key for cure in self.cures}
        known = {load.name for load in self.old.loads if load.autoclave in plant.autoclaves}
        placements = tuple(
            p for p in self.old.placements if (p.order, p.step) in left and p.tool in plant.tools and p.load in known
        )
        used = {p.load for p in placements}
        start_from = replace(
            self.old,
            loads=tuple(load for load in self.old.loads if load.name in used),
            placements=placements,
            steps=tuple(step for step in self.old.steps if step.order in plant.orders),
            unplanned=tuple(cure for cure in self.old.unplanned if (cure.order, cure.step) in left),
        )
        promised = {cure.key for cure in self.begun_cures()} | self._needed_by_pins()
        return Precedent(start_from, self.pinned, frozenset(promised))

    def begun_cures(self) -> list[Cure]:
        """The next cure of each part that the frozen steps leave laid up."""
        begun = self.kept.begun
        return [
            cure
            for cure in self.cures
            if cure.first and cure.order.name in begun and (cure.under_way or cure.laid_up is not None)
        ]

    def pins_alone(self) -> Plan:
        """A plan of the pinned loads and no more than they need."""
        needed = self._needed_by_pins()
        bookings = bookings_of(self.precedent().plan, [cure for cure in self.cures if cure.key in needed])
        reason = ("frozen", "The freeze lasts to the end of the horizon, so no load can be added for it.")
        return assemble(Timing(self.plant), self.cures, bookings, lambda _: reason)

    def _needed_by_pins(self) -> set[tuple[str, int]]:
        """The pinned cures, with those that come before them and those that free a tool for them."""
        placed = {(p.order, p.step): p for p in self.old.placements}
        starts = {load.name: load.start for load in self.old.loads}
        needed = {key for key, p in placed.items() if p.load in self.pinned}
        planned = [cure for cure in self.cures if cure.key in placed and placed[cure.key].load in starts]
        while True:
            last_step, last_use = {}, {}
            for key in sorted(needed, key=lambda key: starts[placed[key].load]):
                last_step[key[0]], last_use[placed[key].tool] = key[1], starts[placed[key].load]
            more = {
                cure.key
                for cure in planned
                if cure.step.number < last_step.get(cure.order.name, cure.step.number)
                or (
                    (cure.under_way or (not cure.opens and self.cures[cure.index - 1].key in needed))
                    and starts[(p := placed[cure.key]).load] < last_use.get(p.tool, starts[p.load])
                )
            }
            if more <= needed:
                return needed
            needed |= more


def _bound_by_the_past(rolled: Plant, kept: Kept) -> Plant:
    """Work in progress holds its tool from the real horizon's start, so what befell the tool since then counts."""
    plant = kept.old.plant
    if kept.freeze == plant.settings.horizon_start:
        return rolled
    timing = Timing(plant)
    down = {
        tool for tool in plant.tools if first_overlap(timing.closed("tool", tool), timing.start, to_minute(kept.freeze))
    }
    used = {p.tool for p in kept.old.placements if p.load in kept.frozen}
    used |= {order.tool for order in (*plant.orders.values(), *rolled.orders.values()) if order.tool}
    orders, routes, downtime = dict(rolled.orders), dict(rolled.routes), list(rolled.downtime)
    for name, order in rolled.orders.items():
        if name in kept.begun or not (moulding := moulding_under_way(rolled, order)):
            continue
        if order.tool in down:
            downtime.append(Period("tool", order.tool, kept.freeze, kept.freeze + timedelta(minutes=1)))
        elif order.tool is None:
            # A route of its own is the only way to narrow one order's choice of tools.
            part = f"{order.part} for order {name}"
            routes[part] = tuple(
                replace(step, tools=tuple(t for t in step.tools if t not in used and t not in down))
                if step in moulding
                else step
                for step in rolled.routes[order.part]
            )
            orders[name] = replace(order, part=part)
    return replace(rolled, orders=orders, routes=routes, downtime=tuple(downtime))

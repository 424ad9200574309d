"""What replanning leaves alone, and how a plan for the rest is joined to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.holds import cure_tools, waiting_parts
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.past import begun_steps, with_steps, without_history
from autoclave_core.replanning.route_changes import renumbered


@dataclass(frozen=True)
class FrozenPart:
    """`old` is the old plan on today's plant, less its history. Loads that start before `freeze` are frozen."""

    old: Plan
    freeze: datetime
    pinned: frozenset[str]
    # Where the freeze had to be cut short: its end as it was asked for. Until then only the `agreed` orders may start.
    closed_until: datetime | None = None
    agreed: frozenset[str] = frozenset()

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.old.plant)

    @cached_property
    def frozen(self) -> frozenset[str]:
        return frozenset(load.name for load in self.old.loads if load.start < self.freeze)

    @cached_property
    def begun(self) -> dict[str, list[TimedStep]]:
        return begun_steps(self.old, self.freeze)

    def joined(self, rest: Plan) -> Plan:
        """Return the plan for the whole plant that follows the frozen part with `rest`, which starts at the freeze."""
        old = self.old
        done = with_steps(old, (step for steps in self.begun.values() for step in steps))
        frozen_loads = [load for load in old.loads if load.name in self.frozen]
        frozen_placements = [placement for placement in old.placements if placement.load in self.frozen]
        rank = {name: position for position, name in enumerate(old.plant.orders)}
        whole = replace(
            rest,
            plant=old.plant,
            loads=tuple(sorted((*frozen_loads, *rest.loads), key=lambda load: (load.start, load.autoclave))),
            placements=(*frozen_placements, *rest.placements),
            steps=tuple(sorted((*done.steps, *rest.steps), key=lambda step: rank[step.order])),
            work=tuple(sorted((*done.work, *rest.work), key=lambda spell: rank[spell.order])),
        )
        return replace(whole, waiting=waiting_parts(whole, cure_tools(old)))


def find_frozen_part(plant: Plant, old_plan: Plan, freeze_until: datetime | None, pin: Iterable[str]) -> FrozenPart:
    start = plant.settings.horizon_start
    loads = old_plan.load_by_name
    if len(loads) < len(old_plan.loads):
        raise InputError(Message("replan.loads_share_name"))
    names = [pin] if isinstance(pin, str) else pin
    pinned = [known_name("load", str(name), loads) for name in names]
    for name in pinned:
        if loads[name].start < start:
            raise InputError(Message("replan.pin_in_history", load=name, start=loads[name].start, first=start))
    old = without_history(renumbered(old_plan, plant), plant)
    return FrozenPart(old, max(freeze_until or start, start), frozenset(pinned))

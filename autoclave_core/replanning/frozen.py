"""What replanning leaves alone, and how a plan for the rest is joined to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.routes import moulding_at
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.past import (
    begun_steps,
    waiting_on,
    with_steps,
    with_waiting_work,
    without_history,
    without_waiting_work,
)


@dataclass(frozen=True)
class FrozenPart:
    """`old` is the old plan on today's plant, less its history. Loads that start before `freeze` are frozen."""

    old: Plan
    freeze: datetime
    pinned: frozenset[str]

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.old.plant)

    @cached_property
    def worked(self) -> Plan:
        """The old plan with the layups of its waiting parts."""
        return with_waiting_work(self.old)

    @cached_property
    def frozen(self) -> frozenset[str]:
        return frozenset(load.name for load in self.old.loads if load.start < self.freeze)

    @cached_property
    def begun(self) -> dict[str, list[TimedStep]]:
        return begun_steps(self.worked, self.freeze)

    def joined(self, rest: Plan) -> Plan:
        """The plan for the whole plant that follows the frozen part with `rest`, which starts at the freeze."""
        old, plant = self.worked, self.old.plant
        done = with_steps(old, (step for steps in self.begun.values() for step in steps))
        waiting = (
            waiting_on(row.order, row.step, was.tool)
            for row in rest.unplanned
            if row.order in self.begun
            and (was := old.placement_of.get((row.order, row.step)))
            and self._is_next_cure(row.order, row.step)
        )
        loads = (*(load for load in old.loads if load.name in self.frozen), *rest.loads)
        rank = {name: position for position, name in enumerate(plant.orders)}
        whole = replace(
            rest,
            plant=plant,
            loads=tuple(sorted(loads, key=lambda load: (load.start, load.autoclave))),
            placements=(*(p for p in old.placements if p.load in self.frozen), *rest.placements, *waiting),
            steps=tuple(sorted((*done.steps, *rest.steps), key=lambda step: rank[step.order])),
            work=tuple(sorted((*done.work, *rest.work), key=lambda spell: rank[spell.order])),
        )
        return without_waiting_work(whole)

    def _is_next_cure(self, name: str, number: int) -> bool:
        plant, last = self.old.plant, self.begun[name][-1].step
        cures = (step for step in moulding_at(plant, plant.orders[name], last) if step.kind == "cure")
        return number == next((cure.number for cure in cures if cure.number > last), None)


def find_frozen_part(plant: Plant, old_plan: Plan, freeze_until: datetime | None, pin: Iterable[str]) -> FrozenPart:
    start, loads = plant.settings.horizon_start, old_plan.load_by_name
    if len(loads) < len(old_plan.loads):
        raise InputError(Message("replan.loads_share_name"))
    pinned = [known_name("load", str(name), loads) for name in ([pin] if isinstance(pin, str) else pin)]
    for name in pinned:
        if loads[name].start < start:
            raise InputError(Message("replan.pin_in_history", load=name, start=loads[name].start, first=start))
    return FrozenPart(without_history(old_plan, plant), max(freeze_until or start, start), frozenset(pinned))

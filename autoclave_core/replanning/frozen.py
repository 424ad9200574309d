"""What replanning leaves alone, and how a plan for the rest is joined to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from difflib import get_close_matches
from functools import cached_property

from autoclave_core.engine.model.clock import stamp
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.errors import InputError
from autoclave_core.replanning.past import begun_steps, without_history


@dataclass(frozen=True)
class FrozenPart:
    """`old` is the old plan on today's plant, less its history. Loads that start before `freeze` are frozen."""

    old: Plan
    freeze: datetime
    pinned: frozenset[str]

    @cached_property
    def frozen(self) -> frozenset[str]:
        return frozenset(load.name for load in self.old.loads if load.start < self.freeze)

    @cached_property
    def begun(self) -> dict[str, list[TimedStep]]:
        return begun_steps(self.old, self.freeze)

    def joined(self, rest: Plan) -> Plan:
        """The plan for the whole plant that follows the frozen part with `rest`, which starts at the freeze."""
        old, plant = self.old, self.old.plant
        placements = (*(p for p in old.placements if p.load in self.frozen), *rest.placements)
        placed = {(p.order, p.step) for p in placements}
        steps = {name: self._steps_with_a_tool(name, placed) for name in plant.orders}
        for step in rest.steps:
            steps[step.order].append(step)
        loads = (*(load for load in old.loads if load.name in self.frozen), *rest.loads)
        return replace(
            rest,
            plant=plant,
            loads=tuple(sorted(loads, key=lambda load: (load.start, load.autoclave))),
            placements=placements,
            steps=tuple(step for of_order in steps.values() for step in of_order),
        )

    def _steps_with_a_tool(self, name: str, placed: set[tuple[str, int]]) -> list[TimedStep]:
        """Only a placement names a moulding's tool, so a plan cannot hold a layup without its cure."""
        begun, plant = self.begun.get(name, []), self.old.plant
        if not begun:
            return []
        for moulding in mouldings(plant.routes[plant.orders[name].part]):
            opened_here = begun[0].step <= moulding[0].number <= begun[-1].step
            if opened_here and not any((name, step.number) in placed for step in moulding):
                return [step for step in begun if step.step < moulding[0].number]
        return list(begun)


def find_kept(plant: Plant, old_plan: Plan, freeze_until: datetime | None, pin: Iterable[str]) -> FrozenPart:
    settings, starts = plant.settings, {load.name: load.start for load in old_plan.loads}
    if len(starts) < len(old_plan.loads):
        raise InputError("Two loads of the old plan share a name; give each row of its loads.csv a name of its own.")
    pinned = [pin] if isinstance(pin, str) else [str(name) for name in pin]
    for name in pinned:
        if name not in starts:
            nearest = get_close_matches(name, starts, 3) or list(starts)[:3]
            hint = f" Name a load as its loads.csv does, such as {', '.join(nearest)}." if nearest else ""
            raise InputError(f"The old plan has no load {name} to pin.{hint}")
        if starts[name] < settings.horizon_start:
            raise InputError(
                f"Load {name} cannot be pinned: it starts at {stamp(starts[name])}, before the horizon does at "
                f"{stamp(settings.horizon_start)}. Leave it out of the pins, or start the horizon earlier."
            )
    freeze = max(freeze_until or settings.horizon_start, settings.horizon_start)
    return FrozenPart(without_history(old_plan, plant), freeze, frozenset(pinned))

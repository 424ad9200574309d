"""The plan's rows by name. Rows that repeat, or that name what does not exist, are reported and set aside."""

from collections import defaultdict

from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep, WaitingPart
from autoclave_core.engine.model.plant import Plant, Step
from autoclave_core.errors import Violation
from autoclave_core.messages import Message


class PlanRows:
    def __init__(self, plant: Plant, plan: Plan) -> None:
        self.faults: list[Violation] = []
        self.loads: dict[str, Load] = {}
        self.contents: dict[str, list[Placement]] = defaultdict(list)  # by load, even those of unknown orders
        self.cures: dict[str, dict[int, Placement]] = defaultdict(dict)  # by order, then step
        self.times: dict[str, dict[int, TimedStep]] = defaultdict(dict)
        self.spells: dict[tuple[str, int], list[TimedStep]] = {}  # by order and step, earliest first
        self.waiting: dict[tuple[str, int], WaitingPart] = {}  # by order and step
        self.explained: set[str] = set()  # orders with a reason for an unplanned cure
        self.steps_left: dict[str, dict[int, Step]] = {
            name: {step.number: step for step in plant.steps_left(order)} for name, order in plant.orders.items()
        }
        for load in plan.loads:
            if load.name in self.loads:
                self._lost(Message("check.load_twice", load=load.name), load.name, None)
            else:
                self.loads[load.name] = load
        for placement in plan.placements:
            self._add_placement(placement)
        for part in plan.waiting:
            self._add_waiting(part)
        for timed in plan.steps:
            self._add_step(timed)
        for spell in sorted(plan.work, key=lambda spell: spell.start):
            if spell.step in self.times.get(spell.order, ()):
                self.spells.setdefault((spell.order, spell.step), []).append(spell)
            else:
                self._lost(Message("check.spell_of_no_step", step=spell.step, order=spell.order), None, spell.order)
        for row in plan.unplanned:
            if row.order not in plant.orders:
                self._lost(Message("check.unknown_unplanned", order=row.order), None, row.order)
            elif row.reason:
                self.explained.add(row.order)

    def cure_of(self, placement: Placement) -> Step | None:
        step = self.steps_left.get(placement.order, {}).get(placement.step)
        return step if step and step.kind == "cure" else None

    def load_near(self, order: str, step: Step) -> str | None:
        """The load that a step serves: the next one for a layup, else the last one."""
        cures = self.cures[order]
        earlier = [number for number in cures if number <= step.number and step.kind != "layup"]
        later = [number for number in cures if number > step.number]
        return cures[max(earlier) if earlier else min(later)].load if earlier or later else None

    def _add_placement(self, placement: Placement) -> None:
        load = placement.load
        order = placement.order
        number = placement.step
        if load in self.loads:
            self.contents[load].append(placement)
        else:
            self._lost(Message("check.unknown_load", order=order, load=load), load, order)
        if order not in self.steps_left:
            self._lost(Message("check.unknown_placed", order=order, load=load), load, order)
        elif self.cure_of(placement) is None:
            message = Message("check.not_a_cure", load=load, step=number, order=order)
            self.faults.append(Violation("sequence", message, load, order))
        elif first := self.cures[order].get(number):
            self._lost(Message("check.cured_twice", step=number, order=order, loads=[first.load, load]), load, order)
        else:
            self.cures[order][number] = placement

    def _add_waiting(self, part: WaitingPart) -> None:
        step = self.steps_left.get(part.order, {}).get(part.step)
        if step is None or step.kind != "cure" or part.step in self.cures[part.order]:
            self._lost(Message("check.not_waiting", order=part.order, step=part.step), None, part.order)
            return
        self.waiting[part.order, part.step] = part
        if part.tool not in step.tools:
            message = Message("check.waits_on_wrong_tool", order=part.order, tool=part.tool, allowed=step.tools)
            self.faults.append(Violation("tool", message, None, part.order))

    def _add_step(self, timed: TimedStep) -> None:
        order = timed.order
        number = timed.step
        if order not in self.steps_left:
            self._lost(Message("check.unknown_timed", step=number, order=order), None, order)
        elif number not in self.steps_left[order]:
            message = Message("check.not_a_step", step=number, order=order)
            self.faults.append(Violation("sequence", message, None, order))
        elif number in self.times[order]:
            self._lost(Message("check.timed_twice", step=number, order=order), None, order)
        else:
            self.times[order][number] = timed

    def _lost(self, message: str, load: str | None, order: str | None) -> None:
        self.faults.append(Violation("accounted", message, load, order))

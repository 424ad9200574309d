"""The work list: each crew's layups and demoulds, shift by shift."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import accumulate
from typing import NamedTuple

from autoclave_core.engine.model.clock import DAY, Span, to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Step
from autoclave_core.engine.model.routes import moulding_at
from autoclave_core.engine.model.worktime import shift_spans
from autoclave_core.engine.scheduling.crews import Spell, spells_of
from autoclave_core.engine.scheduling.holds import cure_tools, moulding_tool


class CrewShift(NamedTuple):
    crew: str
    start: datetime
    end: datetime


class Task(NamedTuple):
    """Work on one step in one shift. It is spell `number` of the `spells` that the step takes."""

    start: datetime
    end: datetime
    order: str
    part: str
    step: Step
    number: int
    spells: int
    tool: str | None
    load: Load | None  # that a layup goes into, or a demould comes out of

    @property
    def labour_hours(self) -> float:
        return self.step.people * (self.end - self.start) / timedelta(hours=1)


def work_list(plan: Plan) -> dict[CrewShift, list[Task]]:
    """By crew, then by time. A plant with no shifts gets a list a day."""
    plant = plan.plant
    tools = cure_tools(plan)
    pieces = defaultdict(list)
    for spell, shift, span in _in_shifts(plan):
        pieces[spell.order, spell.step].append((span, shift))
    lists = defaultdict(list)
    for (name, number), of_step in pieces.items():
        order = plant.orders[name]
        step = next(step for step in plant.routes[order.part] if step.number == number)
        moulding = moulding_at(plant, order, number)
        cures = [plan.placement_of[name, s.number] for s in moulding if (name, s.number) in plan.placement_of]
        cures = [cure for cure in cures if cure.step > number][:1] if step.kind == "layup" else cures[-1:]
        load = plan.load_by_name[cures[0].load] if cures else None
        tool = moulding_tool(order, moulding, tools) if moulding else None
        for index, ((start, end), shift) in enumerate(sorted(of_step), 1):
            task = Task(to_moment(start), to_moment(end), name, order.part, step, index, len(of_step), tool, load)
            lists[shift].append(task)
    shifts = sorted(lists, key=lambda shift: (plant.crews.index(shift.crew), shift))
    return {shift: sorted(lists[shift], key=lambda task: (task.start, task.tool or "", task.order)) for shift in shifts}


def _in_shifts(plan: Plan) -> Iterator[tuple[Spell, CrewShift, Span]]:
    """Each spell, cut where the next shift takes over. Of shifts that overlap, the earlier one has the work."""
    shifts = {crew: shift_spans(plan.plant, crew) for crew in plan.plant.crews}
    ends = {crew: list(accumulate((shift.end for shift in own), max)) for crew, own in shifts.items()}
    for spell in spells_of(plan):
        start = to_minute(spell.start)
        end = to_minute(spell.end)
        while start < end:
            if plan.plant.shifts:
                first, last, _ = shifts[spell.crew][bisect_right(ends[spell.crew], start)]
            else:
                first = start // DAY * DAY
                last = (start // DAY + 1) * DAY
            yield spell, CrewShift(spell.crew, to_moment(first), to_moment(last)), (start, min(end, last))
            start = last

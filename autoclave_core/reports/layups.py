"""The layup list: which layups must start in each shift."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.model.plan import Load, Plan, TimedStep
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.routes import mouldings


@dataclass(frozen=True)
class Layup:
    timed: TimedStep
    part: str
    hours: float
    tool: str | None
    load: Load | None  # none where its cure is not planned


def layups_by_shift(plan: Plan) -> dict[tuple[datetime, datetime], list[Layup]]:
    """Keyed by the shift's start and end, earliest first. A plant with no shifts gets a list a day."""
    plant = plan.plant
    loads = {load.name: load for load in plan.loads}
    placed = {(placement.order, placement.step): placement for placement in plan.placements}
    shifts = defaultdict(list)
    for timed in sorted(plan.steps, key=lambda timed: (timed.start, timed.order, timed.step)):
        order = plant.orders[timed.order]
        route = plant.routes[order.part]
        step = next(step for step in route if step.number == timed.step)
        if step.kind == "layup":
            moulding = next((steps for steps in mouldings(route) if step in steps), ())
            cures = [placed[order.name, s.number] for s in moulding if (order.name, s.number) in placed]
            load = next((loads[cure.load] for cure in cures if cure.step > step.number), None)
            tool = cures[0].tool if cures else order.tool
            shifts[_shift_at(plant, timed.start)].append(Layup(timed, order.part, step.hours, tool, load))
    return dict(sorted(shifts.items()))


def _shift_at(plant: Plant, moment: datetime) -> tuple[datetime, datetime]:
    today = datetime.combine(moment.date(), time())
    for midnight in (today - timedelta(days=1), today):  # a night shift belongs to the day on which it starts
        dated = [shift for shift in plant.shifts if shift.day == midnight.date()]
        for shift in dated or [shift for shift in plant.shifts if shift.day == midnight.weekday()]:
            if shift.start is not None and shift.end is not None:
                start = midnight + timedelta(minutes=shift.start)
                end = midnight + timedelta(minutes=shift.end + DAY * (shift.end <= shift.start))
                if start <= moment < end:
                    return start, end
    return today, today + timedelta(days=1)

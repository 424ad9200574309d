"""What a past period's real times mean for any plan of it, so that no plan gains by being only a plan."""

from dataclasses import replace
from datetime import datetime, time

from autoclave_core.engine.model.clock import to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.manual_plans.entries import read_loads

END_OF_DAY = time(23, 59)  # what a date with no time is read as


class RealTimes:
    """The real ends of the manual plan's loads, and the real finishes of its orders.

    `stretch` is the time that its loads really took, over the time that they needed. The plans that the methods
    return are for scoring only: they need not keep the rules.
    """

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._cured_at: dict[tuple[str, int], datetime] = {}  # the real end of each finished order's last cure
        cures = cures_of(plant) if plant.manual_plan else []
        to_cure = {cure.order.name for cure in cures}
        self._beyond_planning = {
            name: order.finished_at
            for name, order in plant.orders.items()
            if plant.manual_plan and order.finished_at and name not in to_cure
        }
        real = needed = 0
        loads, _ = read_loads(plant, cures)
        for load in loads:
            end = load.start + load.cures[0].minutes
            real += end - load.start
            needed += load.minutes_needed
            for cure in load.cures:
                if cure.last and cure.order.finished_at:
                    self._cured_at[cure.key] = to_moment(end)
        self.stretch = real / needed if needed else 1.0

    def as_it_would_run(self, plan: Plan) -> Plan:
        """Return the plan with loads that overrun as the real ones did on average, and with real finishes."""
        if self.stretch != 1 and plan.method != "manual":
            loads = (replace(load, end=load.start + (load.end - load.start) * self.stretch) for load in plan.loads)
            plan = replace(plan, loads=tuple(loads))
        return self.with_real_finishes(plan)

    def with_real_finishes(self, plan: Plan) -> Plan:
        """Return the plan with each order finished as long after its last cure as it really was."""
        finishes = dict(self._beyond_planning)
        for step in plan.steps:
            real_end = self._cured_at.get((step.order, step.step))
            finished = self._plant.orders[step.order].finished_at if real_end else None
            if real_end and finished:
                is_date_alone = finished.time() == END_OF_DAY
                later = step.end.date() - real_end.date() if is_date_alone else step.end - real_end
                finishes[step.order] = finished + later
        if not finishes:
            return plan
        last_steps = {step.order: step.step for step in sorted(plan.steps, key=lambda step: step.step)}
        steps = []
        for step in plan.steps:
            finish = finishes.get(step.order)
            if finish and (step.step == last_steps[step.order] or step.end > finish):
                steps.append(replace(step, start=min(step.start, finish), end=finish))
            else:
                steps.append(step)
        return replace(plan, steps=tuple(steps))

"""A simulated planner, who makes the example's manual plan by a rule of thumb.

Whenever an autoclave is free, on the hour, the planner goes through the programs, that of the earliest due order
first. For each, the orders that can be laid up in time are loaded in rows by due date, with the fixed package of the
first order ahead of the rest. The first load that is well filled, or holds an order that cannot wait, is fired.
Failing that, the planner looks again two hours later.
"""

from collections import defaultdict
from heapq import heappop, heappush

from autoclave_core.engine.model.clock import DAY, NEVER, to_minute, to_moment
from autoclave_core.engine.model.plant import ManualEntry, Plant
from autoclave_core.engine.scheduling.cures import Cure, cures_of
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Slot, Timing
from autoclave_core.simulate.rows import RowLoad

WELL_FILLED = 0.75  # of the area that the threshold allows
CANNOT_WAIT = DAY  # this near to the last start that meets its due date, its out-time or the horizon
LOOK_AGAIN = 120
ORDERS_LOOKED_AT = 60  # for one load

Choice = list[tuple[Cure, str]]  # cures with their tools


def plan_by_rule_of_thumb(plant: Plant) -> tuple[ManualEntry, ...]:
    planner = _Planner(plant)
    entries: list[ManualEntry] = []
    free = [(planner.timing.start, name) for name in sorted(plant.autoclaves)]
    loads = 0
    while free[0][0] < planner.timing.end:
        start, autoclave = heappop(free)
        wait = LOOK_AGAIN
        if choice := planner.next_load(autoclave, start):
            loads += 1
            planner.book(choice, autoclave, start)
            entries += (_entry(f"M{loads}", autoclave, start, cure, tool) for cure, tool in choice)
            wait = -(-(choice[0][0].minutes + planner.timing.changeover) // 60) * 60
        heappush(free, (start + wait, autoclave))
    return tuple(entries)


def _entry(load: str, autoclave: str, start: int, cure: Cure, tool: str) -> ManualEntry:
    """As on a planner's sheet, the tool and the step are noted only where there is a choice."""
    return ManualEntry(
        load,
        autoclave,
        to_moment(start),
        cure.order.name,
        tool if len(cure.step.tools) > 1 else None,
        None if cure.first and cure.last else cure.step.number,
    )


class _Planner:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.timing = plant, Timing(plant)
        self.calendar, self.cures = ResourceCalendar(self.timing), cures_of(plant)
        self.last_start = [self._last_start(cure) for cure in self.cures]
        self.coming: list[tuple[int, int]] = []  # a heap of the cures next in their orders: (earliest start, index)
        self.waiting: dict[str, set[Cure]] = defaultdict(set)  # those that could start by now, by autoclave
        for cure in self.cures:
            if cure.first:
                self._expect(cure, self.timing.ready(cure.order))

    def next_load(self, autoclave: str, start: int) -> Choice:
        while self.coming and self.coming[0][0] <= start:
            cure = self.cures[heappop(self.coming)[1]]
            for name in cure.autoclaves:
                self.waiting[name].add(cure)
        by_program: dict[str, list[Cure]] = defaultdict(list)
        for cure in sorted(self.waiting[autoclave], key=lambda c: (self.last_start[c.index], c.index)):
            by_program[cure.program].append(cure)
        for cures in by_program.values():
            if self.calendar.autoclave_free_from(autoclave, start, cures[0]) != start:
                continue
            load = RowLoad(self.plant.autoclaves[autoclave], self.plant.settings)
            choice = self._fill(load, self._package_first(cures[:ORDERS_LOOKED_AT], autoclave), start)
            pressing = any(self.last_start[cure.index] - start <= CANNOT_WAIT for cure, _ in choice)
            if pressing or load.fill >= WELL_FILLED * self.plant.settings.max_area_share:
                return choice
        return []

    def book(self, choice: Choice, autoclave: str, start: int) -> None:
        self.calendar.book_load(autoclave, Slot(start, start + choice[0][0].minutes, choice[0][0].program))
        for cure, tool in choice:
            self.calendar.book_cure(cure, tool, start)
            for name in cure.autoclaves:
                self.waiting[name].remove(cure)
            if not cure.last:
                ready = self.timing.around(cure, start).finishes + self.timing.transfer
                self._expect(self.cures[cure.index + 1], ready)

    def _expect(self, cure: Cure, ready: int) -> None:
        heappush(self.coming, (self.timing.start_after(cure.before, ready), cure.index))

    def _last_start(self, cure: Cure) -> int:
        """Reckoned roughly: the hours of the steps still to come, with no regard to shifts."""
        to_come = sum(step.minutes for step in self.plant.routes[cure.order.part] if step.number >= cure.step.number)
        due = to_minute(cure.order.due) if cure.order.due else NEVER
        stale = cure.laid_up + cure.step.out_minutes if cure.laid_up and cure.step.out_minutes else NEVER
        return min(min(due, self.timing.end - DAY) - to_come, stale)

    def _package_first(self, cures: list[Cure], autoclave: str) -> list[Cure]:
        for package in self.plant.packages:
            parts = {place.part for place in package.places}
            if package.autoclave == autoclave and cures[0].order.part in parts:
                matched = {cure.order.part: cure for cure in reversed(cures) if cure.order.part in parts}
                return sorted(cures, key=lambda cure: matched.get(cure.order.part) is not cure)
        return cures

    def _fill(self, load: RowLoad, cures: list[Cure], start: int) -> Choice:
        choice: dict[str, Cure] = {}
        for cure in cures:
            usable = (t for t in cure.tools if t not in choice and self._is_ready(cure, t, start))
            if (tool := next(usable, None)) and load.add(self.plant.tools[tool]):
                choice[tool] = cure
        return [(cure, tool) for tool, cure in choice.items()]

    def _is_ready(self, cure: Cure, tool: str, start: int) -> bool:
        if not cure.opens and not self.calendar.open_hold(cure, tool):
            return False
        return self.calendar.cure_free_from(cure, tool, start) == start

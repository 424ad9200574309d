"""A simulated planner, who has fixed packages and makes the manual plan by a rule of thumb.

Whenever an autoclave is free, on the hour, the planner goes through the programs, that of the earliest due order
first. For each, the orders that the crews can lay up in time are loaded in rows by due date, with the fixed
package of the first order ahead of the rest. The first load that is well filled, or holds an order that cannot wait,
is run. Failing that, the planner looks again two hours later.
"""

from collections import Counter, defaultdict
from heapq import heappop, heappush

from autoclave_core.engine.model.clock import DAY, NEVER, to_minute, to_moment
from autoclave_core.engine.model.plant import ManualEntry, Package, PackagePlace, Plant
from autoclave_core.engine.scheduling.admission import Admission, Candidate, LoadedPart, OpenLoad
from autoclave_core.engine.scheduling.capacity import limit_obstacles
from autoclave_core.engine.scheduling.cures import Cure, cures_of
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Slot, Timing
from autoclave_core.simulate.rows import RowLoad

WELL_FILLED = 0.75  # of the area that the threshold allows
CANNOT_WAIT = DAY  # this near to the last start that meets its due date, its out-time or the horizon
LOOK_AGAIN = 120
ORDERS_LOOKED_AT = 60  # for one load
USUAL_FILL = 0.45  # a package leaves room for loose orders
LEAST_PLACES = 3

Choice = list[LoadedPart]  # each cure is as long as the load


def usual_packages(plant: Plant) -> tuple[Package, ...]:
    """One package for each program and autoclave, from the most ordered parts that prefer that autoclave."""
    candidates: dict[tuple[str, str | None], list[tuple[str, tuple[str, ...]]]] = defaultdict(list)
    for part, demand in Counter(order.part for order in plant.orders.values()).most_common():
        cures = [step for step in plant.routes[part] if step.kind == "cure"]
        if demand > 1 and len(cures) == 1:
            candidates[cures[0].autoclaves[0], cures[0].program].append((part, cures[0].tools))
    packages: list[Package] = []
    for (autoclave, _), parts in sorted(candidates.items()):
        load = RowLoad(plant.autoclaves[autoclave], plant.settings)
        places = []
        for part, tools in parts:
            tool = plant.tools[tools[0]]
            has_room = load.fill < USUAL_FILL and not any(limit_obstacles(plant, load.autoclave, [*load.tools, tool]))
            if has_room and not load.lay_out(tool):
                places.append(PackagePlace(part, tools[0] if len(tools) == 1 else None))
        if len(places) >= LEAST_PLACES:
            packages.append(Package(f"PK{len(packages) + 1}", autoclave, tuple(places)))
    return tuple(packages)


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
            wait = -(-(choice[0].cure.minutes + planner.timing.changeovers.usual.minutes) // 60) * 60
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
        self.plant = plant
        self.timing = Timing(plant)
        self.calendar = ResourceCalendar(self.timing)
        self.cures = cures_of(plant)
        self.lengths: dict[str, set[int]] = defaultdict(set)  # that a load of each program can have
        for cure in self.cures:
            self.lengths[cure.program].add(cure.minutes)
        self.last_start = [self._last_start(cure) for cure in self.cures]
        self.coming: list[tuple[int, int]] = []  # a heap of the cures next in their orders: (earliest start, index)
        self.ready: dict[int, int] = {}  # by the cure's index: from when the steps before it may run
        self.waiting: dict[str, set[Cure]] = defaultdict(set)  # those that could start by now, by autoclave
        for cure in self.cures:
            if cure.first:
                self._expect(cure, self.timing.ready(cure.order))

    def next_load(self, autoclave: str, start: int) -> Choice:
        while self.coming and self.coming[0][0] <= start:
            cure = self.cures[heappop(self.coming)[1]]
            for name in cure.autoclaves:
                self.waiting[name].add(cure)
        by_cycle: dict[tuple[str, int], list[Cure]] = defaultdict(list)  # by program and length of load
        for cure in sorted(self.waiting[autoclave], key=lambda c: (self.last_start[c.index], c.index)):
            for minutes in sorted(filter(cure.allows, self.lengths[cure.program]), reverse=True):
                by_cycle[cure.program, minutes].append(cure.lasting(minutes))
        for (_, minutes), cures in by_cycle.items():
            if self.calendar.autoclave_free_from(autoclave, start, cures[0]) != start:
                continue
            load = RowLoad(self.plant.autoclaves[autoclave], self.plant.settings)
            choice = self._fill(load, self._package_first(cures[:ORDERS_LOOKED_AT], autoclave), start)
            if all(self.cures[cure.index].minutes < minutes for cure, _ in choice):
                continue  # a shorter load does for these
            pressing = any(self.last_start[cure.index] - start <= CANNOT_WAIT for cure, _ in choice)
            if pressing or load.fill >= WELL_FILLED * self.plant.settings.max_area_share:
                return choice
        return []

    def book(self, choice: Choice, autoclave: str, start: int) -> None:
        self.calendar.book_load(autoclave, Slot(start, start + choice[0].cure.minutes, choice[0].cure.program))
        for cure, tool in choice:
            times = self.calendar.book_cure(cure, tool, start)
            for name in cure.autoclaves:
                self.waiting[name].remove(self.cures[cure.index])
            if not cure.last:
                self._expect(self.cures[cure.index + 1], times.finishes + self.timing.transfer)

    def _expect(self, cure: Cure, ready: int) -> None:
        self.ready[cure.index] = ready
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

    def _fill(self, rows: RowLoad, cures: list[Cure], start: int) -> Choice:
        """Return the cures that the load takes. Their people are given back at the end, since it may not be run."""
        load = OpenLoad(rows.autoclave, cures[0].program, start, cures[0].minutes)
        admitted = []
        for cure in cures:
            admission = Admission(self.calendar, load, Candidate(self.timing, cure, self.ready[cure.index]))
            tools = [tool for tool in cure.tools if cure.opens or self.calendar.open_hold(cure, tool)]
            # The planner looks at one tool only: the fullest of those that are free.
            free = [tool for tool in tools if not admission.of_cure and not admission.of_tool_hold(tool)]
            tool = max(free, key=lambda tool: len(load.parts_on(tool)), default=None)
            if tool and not any(admission.obstacles(tool, rows.lay_out)):
                load.parts.append(LoadedPart(cure, tool))
                admitted.append(admission)
                self.calendar.crews.book(cure.other_steps, admission.times.work)
        for admission in admitted:
            self.calendar.crews.release(admission.cure.other_steps, admission.times.work)
        return load.parts

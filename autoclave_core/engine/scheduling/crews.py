"""How many of each crew are free at each minute, and when a layup or demould finds enough of them.

A step runs on through all of its crew's working time, or is put down as a shift ends and taken up again later.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import datetime
from itertools import accumulate, pairwise
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, Span, to_minute, to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Absence, Plant, Step
from autoclave_core.engine.model.shop_state import RunningStep
from autoclave_core.engine.model.worktime import WorkTime

UNLIMITED = 10**6  # people, in a shift with no head count


class Spells(tuple[Span, ...]):
    """One step's work. A spell runs on across the time between shifts."""

    __slots__ = ()

    @classmethod
    def single(cls, start: int, end: int) -> Spells:
        return cls(((start, end),))

    @property
    def start(self) -> int:
        return self[0][0]

    @property
    def end(self) -> int:
        return self[-1][1]


class Crew:
    """One crew's free people, as levels between edges. Edges count working minutes, so nights leave no gaps."""

    def __init__(self, plant: Plant, name: str) -> None:
        self.work = work = WorkTime(plant, name)
        self.limited = any(shift.people is not None for shift in work.shifts)
        self.shift_ends = sorted({work.worked(shift.end) for shift in work.shifts})
        changes = Counter({0: 0})
        for start, end, people in work.shifts:
            changes[work.worked(start)] += UNLIMITED if people is None else people
            changes[work.worked(end)] -= UNLIMITED if people is None else people
        self.edges = sorted(changes)
        self.free = list(accumulate(changes[edge] for edge in self.edges))
        self.most = max(self.free)
        elsewhere: list[Absence | RunningStep] = [*plant.absences, *plant.running_steps]
        for taken in elsewhere:
            if taken.crew == name and taken.people:
                self.take([(to_minute(taken.start), to_minute(taken.end))], taken.people)
        self.free = [max(people, 0) for people in self.free]

    def copy(self) -> Crew:
        twin = copy(self)
        twin.edges = self.edges.copy()
        twin.free = self.free.copy()
        return twin

    def take(self, spells: Iterable[Span], people: int) -> None:
        if not self.limited:
            return
        for start, end in spells:
            for index in range(self._cut(self.work.worked(start)), self._cut(self.work.worked(end))):
                self.free[index] -= people

    def forward(self, ready: int, minutes: int, people: int) -> Spells:
        """Return the work that ends soonest, from `ready` on."""
        if not self.limited or not minutes:
            return Spells([self.work.forward(ready, minutes)])
        spells: list[Span] = []
        for start, end in self._runs_from(self.work.worked(ready), people, minutes):
            if end - start >= minutes:
                return self._on_the_clock([*spells, (start, start + minutes)])
            if (pause := self._last_shift_end(end)) > start:
                spells.append((start, pause))
                minutes -= pause - start
        return Spells.single(NEVER, NEVER)

    def backward(self, deadline: int, minutes: int, people: int) -> Spells:
        """Return the work that starts latest, up to `deadline`."""
        if not self.limited or not minutes:
            return Spells([self.work.backward(deadline, minutes)])
        spells: list[Span] = []
        left = minutes
        for start, end in self._runs_until(self.work.worked(deadline), people, minutes):
            pause = max(self._last_shift_end(end), start)
            # Only a step's last spell may end in mid-shift, so it can pay to give up the later ones.
            if end - pause >= minutes - left:
                spells = []
                left = minutes
                pause = end
            if pause - start >= left:
                return self._on_the_clock([(pause - left, pause), *spells])
            if pause > start:
                spells.insert(0, (start, pause))
                left -= pause - start
        return Spells.single(-NEVER, -NEVER)

    def forward_unbroken(self, ready: int, minutes: int, people: int) -> Spells:
        """Return the first work from `ready` on that needs no break."""
        spans = self.work.spans
        start = ready
        for index in range(bisect_right(spans, ready, key=lambda span: span[1]), len(spans)):
            opens, closes = spans[index]
            start = max(start, opens)
            while start + minutes <= closes:
                short = self.limited and self.shortage((start, start + minutes), people)
                if not short:
                    return Spells.single(start, start + minutes)
                start = short[1]
        return Spells.single(NEVER, NEVER)

    def backward_unbroken(self, deadline: int, minutes: int, people: int) -> Spells:
        """Return the last work up to `deadline` that needs no break."""
        spans = self.work.spans
        end = deadline
        for index in reversed(range(bisect_left(spans, deadline, key=lambda span: span[0]))):
            opens, closes = spans[index]
            end = min(end, closes)
            while end - minutes >= opens:
                short = self.limited and self.shortage((end - minutes, end), people)
                if not short:
                    return Spells.single(end - minutes, end)
                end = short[0]
        return Spells.single(-NEVER, -NEVER)

    def allows(self, spells: Spells, minutes: int, people: int) -> bool:
        """Whether these spells, from another plan, still make up the step."""
        worked = [(self.work.worked(start), self.work.worked(end)) for start, end in spells]
        return (
            sum(end - start for start, end in worked) == minutes
            and (not minutes or (all(a < b for a, b in worked) and self._on_the_clock(worked) == spells))
            and all(self._last_shift_end(end) == end for _, end in worked[:-1])
            and not any(self.shortage(spell, people) for spell in spells)
        )

    def shortage(self, span: Span, people: int) -> Span | None:
        """Return the first stretch with too few free people that meets this span."""
        start, end = map(self.work.worked, span)
        if start >= end:
            return None
        for index in range(bisect_right(self.edges, start) - 1, bisect_left(self.edges, end)):
            if self.free[index] < people:
                first = index
                last = index + 1
                while first and self.free[first - 1] < people:
                    first -= 1
                while last + 1 < len(self.free) and self.free[last] < people:
                    last += 1
                return self.work.span_of(self.edges[first], self.edges[last])
        return None

    def person_minutes(self, start: int, end: int) -> int:
        """Return the work that the free people could do between two minutes."""
        first = self.work.worked(start)
        last = self.work.worked(end)
        stretches = zip(pairwise(self.edges), self.free, strict=False)
        return sum(people * max(min(high, last) - max(low, first), 0) for (low, high), people in stretches)

    def _cut(self, edge: int) -> int:
        index = bisect_left(self.edges, edge)
        if index == len(self.edges) or self.edges[index] != edge:
            self.edges.insert(index, edge)
            self.free.insert(index, self.free[index - 1])
        return index

    def _last_shift_end(self, edge: int) -> int:
        index = bisect_right(self.shift_ends, edge)
        return self.shift_ends[index - 1] if index else 0

    def _runs_from(self, edge: int, people: int, enough: int) -> Iterator[Span]:
        """The stretches with so many people free. One that is long enough is not followed to its end."""
        start = edge
        for index in range(bisect_right(self.edges, edge), len(self.edges)):
            if self.free[index - 1] < people:
                start = self.edges[index]
            elif self.free[index] < people or self.edges[index] - start >= enough:
                yield start, self.edges[index]

    def _runs_until(self, edge: int, people: int, enough: int) -> Iterator[Span]:
        end = edge
        for index in range(bisect_left(self.edges, edge) - 1, -1, -1):
            if self.free[index] < people:
                end = self.edges[index]
            elif not index or self.free[index - 1] < people or end - self.edges[index] >= enough:
                yield self.edges[index], end

    def _on_the_clock(self, spells: Sequence[Span]) -> Spells:
        return Spells(self.work.span_of(*spell) for spell in spells)


class CrewCalendar(dict[str, Crew]):
    """Each crew by name, and the times of a run of steps that waits for its people."""

    def __init__(self, crews: dict[str, Crew], transfer: int) -> None:
        super().__init__(crews)
        self.transfer = transfer
        self.limited = any(crew.limited for crew in crews.values())

    @classmethod
    def of(cls, plant: Plant) -> CrewCalendar:
        return cls({name: Crew(plant, name) for name in plant.crews}, plant.settings.transfer_minutes)

    def copy(self) -> CrewCalendar:
        return type(self)({name: c.copy() if c.limited else c for name, c in self.items()}, self.transfer)

    def without_head_counts(self) -> CrewCalendar:
        crews = {name: copy(crew) for name, crew in self.items()}
        for crew in crews.values():
            crew.limited = False
        return CrewCalendar(crews, self.transfer)

    def forward(self, steps: Sequence[Step], ready: int) -> list[Spells]:
        """Time each step as early as it can run, the first from `ready` on."""
        work: list[Spells] = []
        for step in steps:
            if step.unbroken and step.staffed and step.minutes:
                work.append(self[step.crew].forward_unbroken(ready, step.minutes, step.people))
            elif step.staffed:
                work.append(self[step.crew].forward(ready, step.minutes, step.people))
            else:
                work.append(Spells.single(ready, ready + step.minutes))
            ready = work[-1].end + self.transfer
        return work

    def backward(self, steps: Sequence[Step], next_start: int) -> list[Spells]:
        """Time each step as late as it can run, before a step that starts at `next_start`."""
        work: list[Spells] = []
        for step in reversed(steps):
            end = next_start - self.transfer
            if step.unbroken and step.staffed and step.minutes:
                work.append(self[step.crew].backward_unbroken(end, step.minutes, step.people))
            elif step.staffed:
                work.append(self[step.crew].backward(end, step.minutes, step.people))
            else:
                work.append(Spells.single(end - step.minutes, end))
            next_start = work[-1].start
        return work[::-1]

    def start_after(self, steps: Sequence[Step], ready: int) -> int:
        """Return the earliest start of the step that follows these."""
        return self.forward(steps, ready)[-1].end + self.transfer if steps else ready

    def start_before(self, steps: Sequence[Step], next_start: int) -> int:
        """Return the latest start of these steps, before one that starts at `next_start`."""
        return self.backward(steps, next_start)[0].start if steps else next_start

    def book(self, steps: Sequence[Step], work: Sequence[Spells]) -> None:
        """Take the people that this work needs."""
        self._take(steps, work, 1)

    def release(self, steps: Sequence[Step], work: Sequence[Spells]) -> None:
        """Give back the people that were booked for this work."""
        self._take(steps, work, -1)

    def _take(self, steps: Sequence[Step], work: Sequence[Spells], sign: int) -> None:
        if not self.limited:
            return
        for step, spells in zip(steps, work, strict=True):
            if step.staffed:
                self[step.crew].take(spells, sign * step.people)

    def allows(self, steps: Sequence[Step], work: Sequence[Spells], ready: int, next_start: int = NEVER) -> bool:
        """Return whether the steps can still be worked as another plan had them, between these two minutes."""
        for step, spells in zip(steps, work, strict=True):
            if spells.start < ready:
                return False
            if step.staffed and not self[step.crew].allows(spells, step.minutes, step.people):
                return False
            if (step.unbroken or not step.staffed) and spells.end - spells.start != step.minutes:
                return False
            ready = spells.end + self.transfer
        return ready <= next_start


class Spell(NamedTuple):
    """Unbroken work on one layup or demould."""

    order: str
    step: int
    crew: str
    people: int
    start: datetime
    end: datetime


class CrewLevel(NamedTuple):
    """A stretch of working time in which a crew's work needs `demand` people. No head count gives no `strength`."""

    crew: str
    start: datetime
    end: datetime
    demand: int
    strength: int | None


def step_work(plan: Plan, crews: CrewCalendar) -> Iterator[tuple[str, Step, Spells]]:
    """Yield each timed step that the plant knows, with its order's name and its spells."""
    listed: dict[tuple[str, int], list[Span]] = defaultdict(list)
    for spell in sorted(plan.work, key=lambda spell: spell.start):
        listed[spell.order, spell.step].append((to_minute(spell.start), to_minute(spell.end)))
    steps = {(part, step.number): step for part, route in plan.plant.routes.items() for step in route}
    for timed in plan.steps:
        order = plan.plant.orders.get(timed.order)
        step = steps.get((order.part, timed.step)) if order else None
        if step is None:
            continue
        if step.staffed and (timed.order, timed.step) in listed:
            yield timed.order, step, _joined(listed[timed.order, timed.step], crews[step.crew].work)
        else:
            yield timed.order, step, Spells.single(to_minute(timed.start), to_minute(timed.end))


def _joined(spans: Sequence[Span], work: WorkTime) -> Spells:
    """Return the spans as spells. Two with no working time between them are one spell."""
    spells = [spans[0]]
    for start, end in spans[1:]:
        last_start, last_end = spells[-1]
        if work.within(last_end, start):
            spells.append((start, end))
        else:
            spells[-1] = (last_start, end)
    return Spells(spells)


def spells_of(plan: Plan) -> list[Spell]:
    """Return all layup and demould work, whether `plan.work` lists it or not."""
    crews = CrewCalendar.of(plan.plant)
    return [
        Spell(order, step.number, step.crew, step.people, to_moment(start), to_moment(end))
        for order, step, spells in step_work(plan, crews)
        if step.staffed
        for spell in spells
        for start, end in crews[step.crew].work.within(*spell)
    ]


def crew_demand(plan: Plan) -> list[CrewLevel]:
    """Return the levels of each crew that lays up or demoulds, over the horizon and on to the last work."""
    plant = plan.plant
    crews = CrewCalendar.of(plan.plant)
    working = {step.crew for route in plant.routes.values() for step in route if step.staffed}
    changes: dict[str, Counter[int]] = {name: Counter() for name in crews if name in working}
    start = to_minute(plant.settings.horizon_start)
    end = to_minute(plant.settings.horizon_end)
    for _, step, spells in step_work(plan, crews):
        if not step.staffed:
            continue
        for spell in spells:
            taken, freed = map(crews[step.crew].work.worked, spell)
            changes[step.crew][taken] += step.people
            changes[step.crew][freed] -= step.people
            end = max(end, spell[1])
    return [level for name in changes for level in _levels(name, crews[name], changes[name], start, end)]


def _levels(name: str, crew: Crew, changes: Counter[int], start: int, end: int) -> Iterator[CrewLevel]:
    first = crew.work.worked(start)
    last = crew.work.worked(end)
    demand = 0
    for low, high in pairwise(sorted({first, last, *crew.edges, *(edge for edge in changes if changes[edge])})):
        demand += changes[low]
        if first <= low < last:
            people = crew.free[bisect_right(crew.edges, low) - 1]
            for span in crew.work.within(*crew.work.span_of(low, high)):
                yield CrewLevel(
                    name, to_moment(span[0]), to_moment(span[1]), demand, people if people < UNLIMITED / 2 else None
                )

"""A plan worked through in its own order while layups and loads overrun. Each time is an array, with a value per run.

A step waits for its order's previous step, its tool's previous user, its crew's shifts, and its people. A load waits
for all its parts, the autoclave's previous load and changeover, the autoclave's open time, and its operators.
With no `overtime`, a few minutes at the end of Saturday's shift would cost a whole weekend, which no shop allows.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from autoclave_core.engine.model.clock import DAY, NEVER, Span, to_minute, whole_minutes
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Step
from autoclave_core.engine.model.worktime import DAYS_PAST_HORIZON
from autoclave_core.engine.scheduling.crews import UNLIMITED, Crew, step_work
from autoclave_core.engine.scheduling.holds import tool_holds
from autoclave_core.engine.scheduling.timing import Slot, Timing

Minutes = NDArray[Any]

SPREAD = 0.2
RUNS = 200
OVERTIME_H = 2


def replay_of(plan: Plan, spread: float, runs: int, seed: int, overtime_h: float, transfer_h: float) -> "Replay":
    """Work through the plan `runs` times, with each layup and load longer by a random share from 0 to `spread`."""
    rng = np.random.default_rng(seed)
    return Replay(plan, runs, lambda: spread * rng.random(runs), whole_minutes(transfer_h), whole_minutes(overtime_h))


class Replay:
    """`overrun` gives, for each run, the share by which the next layup or load takes longer."""

    def __init__(self, plan: Plan, runs: int, overrun: Callable[[], Minutes], transfer: int, overtime: int) -> None:
        self.plan = plan
        self.runs = runs
        self._overrun = overrun
        self._transfer = transfer
        self._overtime = overtime
        self.load_starts: dict[str, Minutes] = {}
        self.step_starts: dict[str, list[tuple[Step, Minutes]]] = defaultdict(list)  # by order
        self.order_ends: dict[str, Minutes] = {}
        self._timing = timing = Timing(plan.plant)
        timing.end += DAYS_PAST_HORIZON * DAY  # a load may slip past the horizon
        self._crews = {
            name: _CrewQueue(crew, runs, overtime) for name, crew in timing.idle_crews.items() if crew.work.spans
        }
        self._last_loads: dict[str, tuple[str, Minutes]] = {}  # by autoclave: the program, and the end
        self._tool_free: dict[str, Minutes] = {}
        holds = [(tool, hold) for tool, of_tool in tool_holds(plan).items() for hold in of_tool]
        self._takes = {(hold.order, hold.start): tool for tool, hold in holds if hold.start > timing.start}
        self._frees = {(hold.order, hold.end): tool for tool, hold in holds}

        events: list[tuple[Span, int, Callable[[], None]]] = []
        cures: dict[str, list[tuple[str, Step]]] = defaultdict(list)
        for order, step, spells in step_work(plan, timing.shifts):
            if placement := plan.placement_of.get((order, step.number)):
                cures[placement.load].append((order, step))
                continue
            for spell in spells:
                work = partial(self._work, order, step, spell, spell == spells[0], spell == spells[-1])
                events.append((spell, step.number, work))
        for load in plan.loads:
            span = to_minute(load.start), to_minute(load.end)
            events.append((span, 0, partial(self._run, load, span, cures[load.name])))
        # Whatever an event waits for is planned to end by its start, so it has been worked by then.
        for *_, happen in sorted(events, key=lambda event: event[:2]):
            happen()

    def _work(self, order: str, step: Step, spell: Span, first: bool, last: bool) -> None:
        start = self._ready(order, spell[0], self._transfer if first else 0)
        longer = self._longer(step.minutes) if last and step.kind == "layup" else 0
        if step.staffed and step.minutes and step.crew in self._crews:
            start, end = self._crews[step.crew].work(start, spell, longer, step.people)
        else:
            end = start + spell[1] - spell[0] + longer
        if first:
            self.step_starts[order].append((step, start))
        self._finish(order, spell[1], end)

    def _run(self, load: Load, span: Span, cures: list[tuple[str, Step]]) -> None:
        timing = self._timing
        minutes = span[1] - span[0]
        ready = np.full(self.runs, span[0])
        for order, _ in cures:
            ready = np.maximum(ready, self._ready(order, span[0], self._transfer))
        if load.autoclave in self._last_loads:
            program, ended = self._last_loads[load.autoclave]
            ready = np.maximum(ready, ended + timing.changeovers.gap(load.autoclave, program, load.program).minutes)
        # It may start up to `overtime` after the last minute that its autoclave and operators allow.
        wanted = np.maximum(ready - self._overtime, span[0]).tolist()
        allowed = {
            minute: timing.start_behind(load.autoclave, None, Slot(minute, minute + minutes, load.program))
            for minute in set(wanted)
        }
        start = np.array([allowed[minute] for minute in wanted])
        start[start >= NEVER] = to_minute(timing.plant.settings.horizon_end)  # no available time is given that far
        self.load_starts[load.name] = start = np.maximum(start, ready)
        end = start + minutes + self._longer(minutes)
        self._last_loads[load.autoclave] = load.program, end
        for order, step in cures:
            self.step_starts[order].append((step, start))
            self._finish(order, span[1], end)

    def _longer(self, minutes: int) -> Minutes:
        return np.rint(minutes * self._overrun()).astype(np.int64)

    def _ready(self, order: str, planned: int, gap: int) -> Minutes:
        previous = self.order_ends.get(order)
        ready = np.full(self.runs, planned) if previous is None else np.maximum(previous + gap, planned)
        tool = self._takes.get((order, planned))
        return np.maximum(ready, self._tool_free[tool]) if tool in self._tool_free else ready

    def _finish(self, order: str, planned: int, end: Minutes) -> None:
        self.order_ends[order] = end
        if tool := self._frees.get((order, planned)):
            free = end + self.plan.plant.tools[tool].turnaround_minutes
            self._tool_free[tool] = np.maximum(free, self._tool_free.get(tool, free))


class _CrewQueue:
    """A crew that takes up its work in the planned order. Like `Crew`, it counts in working minutes."""

    def __init__(self, crew: Crew, runs: int, overtime: int) -> None:
        self._work = crew.work
        self._runs = np.arange(runs)
        self._overtime = overtime
        self._starts, self._ends = np.array(crew.work.spans).T
        self._lengths = self._ends - self._starts
        self._worked = np.cumsum(self._lengths) - self._lengths
        self._edges = np.array(crew.edges)
        self._strengths = np.array(crew.free)
        self._most = max((people for people in crew.free if people < UNLIMITED / 2), default=0) if crew.limited else 0
        self._free_at = np.zeros((runs, self._most), dtype=np.int64)  # for each person, the earliest first

    def work(self, ready: Minutes, spell: Span, longer: Minutes | int, people: int) -> tuple[Minutes, Minutes]:
        minutes = self._work.worked(spell[1]) - self._work.worked(spell[0]) + longer
        index = np.maximum(self._starts.searchsorted(ready, "right") - 1, 0)
        first = self._worked[index] + np.minimum(np.maximum(ready - self._starts[index], 0), self._lengths[index])
        if people <= self._most:
            strength = self._strengths[self._edges.searchsorted(first, "right") - 1]
            # Those who are not on shift count as the first to be free.
            last_needed = np.minimum(np.maximum(self._most - strength, 0) + people, self._most) - 1
            first = np.where(strength > self._most, first, np.maximum(first, self._free_at[self._runs, last_needed]))
        opening = self._span_at(first)
        closing = self._span_at(first + minutes - 1)
        left = first + minutes - self._worked[closing]
        stays_on = (opening < closing) & (left <= self._overtime) & (self._starts[closing] >= spell[1])
        if people <= self._most:
            self._free_at[:, :people] = (first + minutes - left * stays_on)[:, None]
            self._free_at.sort()
        start = np.maximum(self._starts[opening] + first - self._worked[opening], ready)
        end = np.where(stays_on, self._ends[closing - 1], self._starts[closing]) + left
        return start, np.maximum(end, start + minutes)  # where the shifts run out, work goes on round the clock

    def _span_at(self, worked: Minutes) -> Minutes:
        return self._worked.searchsorted(worked, "right") - 1

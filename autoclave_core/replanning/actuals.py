"""The plan as it really ran: what the actuals say of its loads, and what follows from that for its other steps."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import get_args

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.clock import NEVER, to_minute
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Actual, Order, Step
from autoclave_core.engine.model.production import LoadOutcome
from autoclave_core.engine.model.routes import is_under_way, moulding_at
from autoclave_core.engine.scheduling.booking import timed_steps
from autoclave_core.engine.scheduling.crews import Spells, step_work
from autoclave_core.engine.scheduling.holds import cure_tools, moulding_tool
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.messages import Message


class AsRun:
    """Goes through the plan's steps. Each runs as planned unless its part or its tool is not there in time.

    `remade` has the orders to be made again, each with its next step; None is the first.
    """

    def __init__(self, timing: Timing, plan: Plan, moment: datetime, actuals: Iterable[Actual]) -> None:
        self._timing = timing
        self._plan = plan
        self._tools = cure_tools(plan)
        self._moment = to_minute(moment)
        facts = [_checked(actual, plan, moment) for actual in actuals]
        self._loads = _loads_run(plan, facts, moment)
        self._left_out = {(fact.load, fact.order) for fact in facts if fact.outcome == "left_out"}
        self._scrapped = {(fact.load, fact.order) for fact in facts if fact.outcome == "scrapped"}
        self.remade: dict[str, int | None] = {order: None for _, order in self._scrapped if order}
        self.warnings: list[str] = []
        self._done: dict[str, list[tuple[Step, Spells]]] = defaultdict(list)
        self._curable_from: dict[str, int] = defaultdict(lambda: -NEVER)
        # By tool, then order: when the part leaves it, and its load, in which other parts may share the tool.
        self._on_tool: dict[str | None, dict[str, tuple[int, str | None]]] = defaultdict(dict)
        stopped = set()
        for _, order, step, spells in sorted(self._planned_steps(), key=lambda row: row[0]):
            if order.name not in stopped and not self._run(order, step, spells):
                stopped.add(order.name)
        self.warnings += self._impossible_cures()

    def plan(self) -> Plan:
        work = ((name, *each) for name, steps in self._done.items() for each in steps)
        steps, spells = timed_steps(self._timing, work)
        return replace(self._plan, loads=tuple(self._loads.values()), steps=steps, work=spells)

    def _planned_steps(self) -> Iterator[tuple[int, Order, Step, Spells]]:
        """Each with the start of its moulding, by which the parts take their turns on a tool."""
        plant = self._plan.plant
        planned = {(order, step.number): spells for order, step, spells in step_work(self._plan, self._timing.shifts)}
        for name, order in plant.orders.items():
            turn = -NEVER
            left = plant.steps_left(order)
            if left and (moulding := moulding_at(plant, order, left[0].number)) and is_under_way(order, moulding):
                self._hold(order, moulding, NEVER)
            for step in left:
                if not (spells := planned.get((name, step.number))):
                    break
                if moulding_at(plant, order, step.number)[:1] == (step,):
                    turn = spells.start
                yield turn, order, step, spells

    def _run(self, order: Order, step: Step, spells: Spells) -> bool:
        """Whether the order goes on after this step."""
        timing = self._timing
        name = order.name
        done = self._done[order.name]
        moulding = moulding_at(timing.plant, order, step.number)
        ready = done[-1][1].end + timing.transfer if done else -NEVER
        if moulding[:1] == (step,):
            tool = moulding_tool(order, moulding, self._tools)
            load = self._load_of(order, moulding)
            others = [until for until, theirs in self._on_tool[tool].values() if tool and theirs != load]
            self._curable_from[name] = max([self._curable_from[name], *others])
            ready = max(ready, self._curable_from[name], *(timing.free_again(str(tool), until) for until in others))
        if step.kind == "cure":
            return self._cure(order, step, moulding)
        if spells.start < ready < NEVER:
            spells = timing.shifts.forward([step], ready)[0]
        if max(ready, spells.end) >= NEVER or spells.start < timing.start:
            return False
        done.append((step, spells))
        self._hold(order, moulding, spells.end if moulding[-1:] == (step,) else NEVER)
        return True

    def _cure(self, order: Order, step: Step, moulding: tuple[Step, ...]) -> bool:
        name = order.name
        placement = self._plan.placement_of.get((order.name, step.number))
        if placement is None or (load := self._loads.get(placement.load)) is None:
            return False
        start = to_minute(load.start)
        end = to_minute(load.end)
        if not max(self._timing.start, self._curable_from[name]) <= start < self._moment:
            return False
        if (load.name, name) in self._left_out:
            mates = (p.order for p in self._plan.contents[load.name] if p.tool == placement.tool)
            if any((load.name, mate) not in self._left_out for mate in mates):
                self.remade.setdefault(name, moulding[0].number)
                self.warnings.append(Message("replan.not_on_shared_tool", order=name, tool=placement.tool))
                self._hold(order, moulding, start)
            return False
        # The load ran, so the steps before it were done by then, whatever the plan had said.
        done = [
            (each, spells if spells.end <= start else Spells.single(start, start)) for each, spells in self._done[name]
        ]
        self._done[name] = [*done, (step, Spells.single(start, end))]
        self._curable_from[name] = end
        scrapped = (load.name, name) in self._scrapped
        self._hold(order, moulding, end if scrapped or moulding[-1] == step else NEVER)
        return not scrapped

    def _hold(self, order: Order, moulding: tuple[Step, ...], until: int) -> None:
        if moulding:
            tool = moulding_tool(order, moulding, self._tools)
            self._on_tool[tool][order.name] = until, self._load_of(order, moulding)

    def _load_of(self, order: Order, moulding: tuple[Step, ...]) -> str | None:
        placements = (self._plan.placement_of.get((order.name, step.number)) for step in moulding)
        return next((placement.load for placement in placements if placement), None)

    def _impossible_cures(self) -> Iterator[Message]:
        cured = {(name, step.number) for name, steps in self._done.items() for step, _ in steps}
        plant = self._plan.plant
        for name, load in self._loads.items():
            due = self._plan.contents[name] if self._timing.start <= to_minute(load.start) < self._moment else ()
            orders = [
                p.order
                for p in due
                if (p.order, p.step) not in cured
                and (name, p.order) not in self._left_out | self._scrapped
                and p.order in plant.orders
                and p.step >= (plant.orders[p.order].next_step or 0)
            ]
            if orders:
                yield Message("replan.cannot_have_run", load=name, orders=orders, count=len(orders))


def _checked(actual: Actual, plan: Plan, moment: datetime) -> Actual:
    if actual.outcome not in get_args(LoadOutcome):
        raise InputError(Message("replan.bad_outcome", outcome=actual.outcome, choices=get_args(LoadOutcome)))
    orders = [p.order for p in plan.contents[known_name("load", actual.load, plan.load_by_name)]]
    if actual.outcome in ("left_out", "scrapped") and actual.order not in orders:
        raise InputError(Message("replan.not_in_load", load=actual.load, order=actual.order or "", orders=orders))
    if actual.start and not (first := plan.plant.settings.horizon_start) <= actual.start < moment:
        raise InputError(Message("replan.bad_start", load=actual.load, start=actual.start, first=first, moment=moment))
    return actual


def _loads_run(plan: Plan, facts: Iterable[Actual], moment: datetime) -> dict[str, Load]:
    """At their real times. A load of which nothing is said runs as planned."""
    said: dict[str, list[Actual]] = defaultdict(list)
    for fact in facts:
        said[fact.load].append(fact)
    loads = {}
    for name, load in plan.load_by_name.items():
        outcomes = {fact.outcome for fact in said[name]}
        starts = {fact.start for fact in said[name] if fact.start}
        ran = bool(starts or outcomes & {"ran", "left_out"})
        if len(starts) > 1 or (ran and "not_run" in outcomes):
            raise InputError(Message("replan.actuals_disagree", load=name))
        start = min(starts, default=load.start)
        if ran and start >= moment:
            raise InputError(Message("replan.not_due_yet", load=name, start=start, moment=moment))
        if "not_run" not in outcomes:
            loads[name] = replace(load, start=start, end=start + (load.end - load.start))
    return loads

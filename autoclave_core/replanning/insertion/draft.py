"""A plan while it is edited. A method that returns obstacles leaves the draft unfinished, so try things on a copy."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import timedelta
from typing import ClassVar, NamedTuple

from autoclave_core.engine.model.clock import NEVER, Span, first_overlap, to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep, Unplanned
from autoclave_core.engine.scheduling.booking import timed_steps
from autoclave_core.engine.scheduling.crews import Spells, step_work
from autoclave_core.engine.scheduling.cures import Cure, cures_of_order
from autoclave_core.engine.scheduling.holds import Hold, hold_span, moulding_tool, tool_holds
from autoclave_core.engine.scheduling.no_start import crew_trouble, tool_trouble
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import CureTimes, Slot, Timing
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.insertion.room import lay_out, shortages
from autoclave_core.replanning.insertion.timeline import Obstacle, Timeline
from autoclave_core.replanning.past import NO_LOAD, waiting_on, with_waiting_work, without_waiting_work

LAYOUT_EFFORT = 0.01  # a planner is waiting for the answer


class Lifted(NamedTuple):
    """A cure that is out of the plan, the tools that it may go back on, and where it was."""

    timeline: Timeline
    tools: list[str]
    was: Placement | None


class Draft:
    _last: ClassVar[tuple[Plan, Draft] | None] = None

    @classmethod
    def of(cls, plan: Plan) -> Draft:
        """A drag asks about one plan several times, and the next drag about the same plant, so the last is kept."""
        last = cls._last
        if last is None or last[0] is not plan:
            timing = last[1].timing if last and last[1].plant is plan.plant else Timing(plan.plant)
            cls._last = last = plan, cls(plan, timing)
        return last[1].copy()

    def __init__(self, plan: Plan, timing: Timing) -> None:
        self.plant, self.timing = plan.plant, timing
        self._base = plan = with_waiting_work(plan)
        _refuse_unknown_names(plan)
        self.freeze = max(to_minute(plan.frozen_until), timing.start) if plan.frozen_until else timing.start
        self.effort = LAYOUT_EFFORT
        self.loads, self.contents = dict(plan.load_by_name), dict(plan.contents)
        self.placement_of = dict(plan.placement_of)
        self.calendar = calendar = ResourceCalendar.empty(timing)
        self._holds = tool_holds(plan)
        self._work: dict[str, dict[int, Spells]] = defaultdict(dict)  # by order, then step
        self._retimed: frozenset[tuple[str, int]] = frozenset()
        self._touched: tuple[Load, ...] = ()  # loads that have come or gone
        for load in plan.loads:
            calendar.book_load(load.autoclave, _slot(load))
        for tool, holds in self._holds.items():
            calendar.set_holds(tool, holds)
        for order, step, spells in step_work(plan, calendar.crews):
            self._work[order][step.number] = spells
            calendar.crews.book([step], [spells])

    def copy(self) -> Draft:
        twin = copy(self)
        for name in ("calendar", "loads", "contents", "placement_of", "_holds", "_work"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    def plan(self) -> Plan:
        """Not checked."""
        base, plant = self._base, self.plant
        steps, work = timed_steps(
            self.timing,
            (
                (order, step, self._work[order][step.number])
                for order in dict.fromkeys(order for order, _ in self._retimed)
                for step in plant.routes[plant.orders[order].part]
                if (order, step.number) in self._retimed and step.number in self._work[order]
            ),
        )
        rank = {order: position for position, order in enumerate(plant.orders)}

        def merged(old: Sequence[TimedStep], new: Sequence[TimedStep]) -> tuple[TimedStep, ...]:
            rows = (*(row for row in old if (row.order, row.step) not in self._retimed), *new)
            return tuple(sorted(rows, key=lambda row: (rank.get(row.order, len(rank)), row.step)))

        loads = sorted(self.loads.values(), key=lambda load: (load.start, load.autoclave))
        placements = tuple(p for name in (*(each.name for each in loads), NO_LOAD) for p in self.contents.get(name, ()))
        steps, work = merged(base.steps, steps), merged(base.work, work)
        return without_waiting_work(replace(base, loads=tuple(loads), placements=placements, steps=steps, work=work))

    def cure_at(self, placement: Placement) -> Cure:
        cures = cures_of_order(self.plant, self.plant.orders[placement.order])
        return next(cure for cure in cures if cure.step.number == placement.step)

    def load_of(self, cure: Cure) -> Load | None:
        placement = self.placement_of.get(cure.key)
        return self.loads.get(placement.load) if placement else None

    def frozen(self, *loads: Load | None) -> list[Obstacle]:
        freeze = to_moment(self.freeze)
        names = [load.name for load in loads if load and load.start < freeze]
        return [Obstacle("frozen", Message("replan.frozen", load=name, freeze=freeze)) for name in names[:1]]

    # Cures

    def lift(self, cure: Cure) -> Lifted:
        """Take the cure out of its load, which then needs `tidy` or another cure."""
        lifted = self._free(cure, self.freeze)
        if was := self.placement_of.pop(cure.key, None):
            self.contents[was.load] = tuple(p for p in self.contents[was.load] if p != was)
        return lifted

    def put(self, lifted: Lifted, name: str) -> list[Obstacle]:
        """Put a lifted cure in this load, which grows or shrinks to the time that its cures need."""
        load, cure = self.loads[name], lifted.timeline.cure
        if load.program != cure.program:
            return [Obstacle("program", Message("replan.other_program", needs=cure.program, runs=load.program))]
        cures = [cure, *map(self.cure_at, self.contents[name])]
        minutes = max(each.minutes for each in cures)
        if tender := next((each for each in cures if not each.bears(minutes)), None):
            lengths = {"most": timedelta(minutes=tender.most_minutes), "lasts": timedelta(minutes=minutes)}
            return [Obstacle("program", Message("replan.too_long", order=tender.order.name, **lengths))]
        return self._resize(load, minutes) + self._book(lifted, self.loads[name])

    def leave(self, lifted: Lifted) -> list[Obstacle]:
        """Leave a lifted cure unplanned. A part that is laid up by the freeze keeps its tool for good."""
        line, cure = lifted.timeline, lifted.timeline.cure
        if later := [number for number in line.fixed if number > cure.step.number]:
            return [Obstacle("later_step", Message("replan.later_step_planned", step=min(later)))]
        if not line.held or not lifted.was:
            return []
        tool = lifted.was.tool
        self.contents[NO_LOAD] = (*self.contents.get(NO_LOAD, ()), waiting_on(*cure.key, tool))
        if span := first_overlap(self.calendar.holds.get(tool, []), min(line.held), NEVER):
            trouble = tool_trouble(self.calendar, tool, span)
            return [Obstacle("tool_held", Message("replan.would_keep_tool", tool=tool, trouble=trouble))]
        return []

    def list_unplanned(self, order: str, detail: Message) -> None:
        """The order's cures that have no load now are so by the planner's choice, whatever the method had said."""
        cures = (cure for cure in cures_of_order(self.plant, self.plant.orders[order]) if not self.load_of(cure))
        others = (row for row in self._base.unplanned if row.order != order)
        rows = (*others, *(Unplanned(*cure.key, "by_hand", detail) for cure in cures))
        self._base = replace(self._base, unplanned=rows)

    # Loads

    def add_load(self, load: Load) -> None:
        self.loads[load.name], self._touched = load, (*self._touched, load)
        self.contents.setdefault(load.name, ())
        self.calendar.book_load(load.autoclave, _slot(load))

    def move_load(self, load: Load) -> list[Obstacle]:
        """Give the load of this name another time, length or autoclave."""
        old, plant = self._drop_load(load.name), self.plant
        self.add_load(load)
        if load.autoclave != old.autoclave:
            autoclave, placements = plant.autoclaves[load.autoclave], self.contents[load.name]
            obstacles = list(shortages(plant, autoclave, [plant.tools[p.tool] for p in placements]))
            if obstacles := obstacles or self._lay_out(load, (), placements):
                return obstacles
        since = to_minute(load.start) if load.start == old.start else self.freeze
        cures = [self._free(self.cure_at(placement), since) for placement in self.contents[load.name]]
        # The layup that was nearest to the load gets the first choice of people again.
        cures.sort(
            key=lambda each: -min(s[0][0] for n, s in each.timeline.planned.items() if n not in each.timeline.fixed)
        )
        return [
            replace(
                obstacle, detail=Message("replan.for_order", order=each.timeline.cure.order.name, why=obstacle.detail)
            )
            for each in cures
            for obstacle in self._book(each, load)
        ]

    def tidy(self, name: str) -> list[Obstacle]:
        """A load that has lost cures lasts as long as the others need, or is dropped."""
        if self.contents[name]:
            return self._resize(self.loads[name], max(self.cure_at(p).minutes for p in self.contents[name]))
        self._drop_load(name)
        return []

    def timetable_obstacles(self) -> list[Obstacle]:
        """Of each load that has come or changed, and of those that now have another load before them."""
        found: list[Obstacle] = []
        for touched in self._touched:
            loads = sorted((each for each in self.loads.values() if each.autoclave == touched.autoclave), key=_slot)
            first = bisect_left(loads, touched.start, key=lambda load: load.start)
            for position in range(first, min(first + 2, len(loads))):
                found += _slot_obstacles(self.timing, loads[position - 1] if position else None, loads[position])
        return list(dict.fromkeys(found))

    def _drop_load(self, name: str) -> Load:
        load = self.loads.pop(name)
        self._touched += (load,)
        self.calendar.loads[load.autoclave].remove(_slot(load))
        return load

    def _resize(self, load: Load, minutes: int) -> list[Obstacle]:
        resized = replace(load, end=load.start + timedelta(minutes=minutes))
        return [] if resized == load else self.move_load(resized)

    def _lay_out(self, load: Load, staying: Sequence[Placement], coming: Sequence[Placement]) -> list[Obstacle]:
        laid = lay_out(self.plant, self.plant.autoclaves[load.autoclave], staying, coming, self.effort)
        if isinstance(laid, Obstacle):
            return [laid]
        self.contents[load.name] = tuple(laid)
        self.placement_of |= {(p.order, p.step): p for p in laid}
        return []

    # Tools and people

    def _free(self, cure: Cure, since: int) -> Lifted:
        """Give back the cure's tool, and the people of the steps that move with it."""
        order, planned, was = cure.order, self._work[cure.order.name], self.placement_of.get(cure.key)
        line = Timeline(self.timing, cure, planned, since)
        keys = ((order.name, step.number) for step in line.moulding)
        tools = {key: self.placement_of[key].tool for key in keys if key in self.placement_of}
        if tool := moulding_tool(order, line.moulding, tools):
            spans = {number: (spells[0][0], spells[-1][1]) for number, spells in planned.items()}
            own = hold_span(self.plant, order, line.moulding, spans)[0], order.name
            self._set_holds(tool, [hold for hold in self._holds[tool] if (hold.start, hold.order) != own])
        moving = [step for step in self.plant.steps_left(order) if step.number in planned.keys() - line.fixed.keys()]
        self.calendar.crews.book(moving, [planned[step.number] for step in moving], -1)
        self._work[order.name] = line.fixed
        self._retimed |= {(order.name, step.number) for step in moving}
        # The moulding's other cures, or a layup that has begun, leave no choice of tool.
        if line.moulding[0].number not in line.fixed:
            tools.pop(cure.key, None)
        bound = moulding_tool(order, line.moulding, tools)
        return Lifted(line, [bound] if bound else list(dict.fromkeys(cure.step.tools)), was)

    def _book(self, lifted: Lifted, load: Load) -> list[Obstacle]:
        """A layout is searched for only where nothing else is in the way."""
        line, cure, plant, span = lifted.timeline, lifted.timeline.cure, self.plant, _slot(load)[:2]
        others = [p for p in self.contents[load.name] if (p.order, p.step) != cure.key]
        plain, times = line.times(span, self.timing.shifts), line.times(span, self.calendar.crews)
        general = [*filter(None, [line.too_early(span[0])]), *line.obstacles(span[0], plain)]
        if load.autoclave not in cure.autoclaves:
            unlisted = Message("replan.unlisted_autoclave", autoclave=load.autoclave, allowed=cure.autoclaves)
            general.append(Obstacle("autoclave", unlisted))
        if not general and (times.begins < line.ready or any(line.obstacles(span[0], times))):
            general.append(self._crew_obstacle(cure, span))
        own, loaded = lifted.was and lifted.was.tool, {p.tool: plant.tools[p.tool] for p in others}
        by_tool = {}
        # Its own tool comes first, then one that it can share, since that takes no room.
        for tool in sorted(lifted.tools, key=lambda tool: (tool != own, tool not in loaded)):
            sharers = [p for p in others if p.tool == tool]
            obstacles = by_tool[tool] = list(self._tool_obstacles(cure, tool, sharers, span[0], plain))
            if not general and not obstacles and any(self._tool_obstacles(cure, tool, sharers, span[0], times)):
                obstacles.append(self._crew_obstacle(cure, span))
            tools = [*loaded.values(), plant.tools[tool]]
            obstacles += () if sharers else shortages(plant, plant.autoclaves[load.autoclave], tools)
            if not general and not obstacles:
                here = self.placement_of.get(cure.key) or Placement(load.name, *cure.key, tool, 1, 0, 0, False)
                obstacles += self._lay_out(load, others, [replace(here, tool=tool)])
                if not obstacles:
                    self._take(line, tool, span, times)
                    return []
        return general + _relevant_obstacles(by_tool)

    def _take(self, line: Timeline, tool: str, span: Span, times: CureTimes) -> None:
        cure, name = line.cure, line.cure.order.name
        work = dict(zip((step.number for step in (*cure.other_steps, cure.step)), (*times.work, (span,)), strict=True))
        self._work[name] = {**line.fixed, **work}
        self._retimed |= {(name, number) for number in work}
        self.calendar.crews.book(cure.other_steps, times.work)
        hold = Hold(times.takes_tool, times.frees_tool if cure.closes else NEVER, name)
        self._set_holds(tool, [*self._holds.get(tool, ()), hold])

    def _set_holds(self, tool: str, holds: list[Hold]) -> None:
        self._holds[tool] = holds
        self.calendar.set_holds(tool, holds)

    def _crew_obstacle(self, cure: Cure, span: Span) -> Obstacle:
        trouble = crew_trouble(self.timing, self.calendar.crews, cure.lasting(span[1] - span[0]), span[0])
        return Obstacle(
            "crew", Message("replan.crew_full", trouble=trouble) if trouble else Message("replan.no_people")
        )

    def _tool_obstacles(
        self, cure: Cure, tool: str, sharers: Sequence[Placement], start: int, times: CureTimes
    ) -> Iterator[Obstacle]:
        if tool not in cure.step.tools:
            yield Obstacle("tool", Message("replan.unlisted_tool", tool=tool, allowed=cure.step.tools))
        full = cure.step.tool_share + sum(self.cure_at(p).step.tool_share for p in sharers) > 1
        # While a load moves, the tool's hold at its start is its sharers' only once one of them is booked again.
        shared_at = start if not full and any(p.step in self._work[p.order] for p in sharers) else None
        if times.finishes < NEVER and (span := self.calendar.tool_obstacle(cure, tool, times, shared_at)):
            kind = "tool_down" if span in self.timing.closed("tool", tool) else "tool_held"
            need = {"start": to_moment(times.takes_tool), "end": to_moment(times.frees_tool)}
            code = "replan.tool_needed" if cure.closes else "replan.tool_needed_for_good"
            yield Obstacle(kind, Message(code, trouble=tool_trouble(self.calendar, tool, span), **need))
        elif full:
            yield Obstacle("tool_held", Message("replan.tool_full", tool=tool, orders=[p.order for p in sharers]))


def _slot(load: Load) -> Slot:
    return Slot(to_minute(load.start), to_minute(load.end), load.program)


def _refuse_unknown_names(plan: Plan) -> None:
    plant = plan.plant
    for noun, used, known in (
        ("autoclave", (load.autoclave for load in plan.loads), plant.autoclaves),
        ("tool", (p.tool for p in plan.placements), plant.tools),
        ("order", (p.order for p in plan.placements), plant.orders),
    ):
        for name in used:
            if name not in known:
                raise InputError(Message("replan.out_of_date", noun=Message(f"common.noun_{noun}"), name=name))


def _slot_obstacles(timing: Timing, before: Load | None, load: Load) -> Iterator[Obstacle]:
    slot, autoclave, settings = _slot(load), load.autoclave, timing.plant.settings
    previous = _slot(before) if before else timing.last_load(autoclave)
    if (first := timing.start_behind(autoclave, previous, slot)) == slot.start:
        return
    values = {"load": load.name, "autoclave": autoclave, "start": load.start, "end": load.end}
    if slot.start < timing.start or slot.end > timing.end:
        horizon = {"first": settings.horizon_start, "last": settings.horizon_end}
        yield Obstacle("horizon", Message("replan.outside_horizon", **horizon, **values))
    elif closed := first_overlap(timing.closed("autoclave", autoclave), slot.start, slot.end):
        down = {"first": to_moment(max(closed[0], timing.start)), "last": to_moment(min(closed[1], timing.end))}
        yield Obstacle("availability", Message("replan.autoclave_down", **down, **values))
    elif before and slot.start < previous.end:
        yield Obstacle("changeover", Message("replan.overlap", before=before.name, free=before.end, **values))
    elif timing.attended_from(autoclave, slot.start, slot.end - slot.start) != slot.start:
        yield Obstacle("attended", Message("replan.unattended", **values))
    else:
        row = timing.plant.changeover(autoclave, previous.program, load.program)
        takes = timedelta(minutes=row.minutes if row else timing.changeover)
        code = "replan.changeover_until" if first < NEVER else "replan.no_changeover"
        yield Obstacle("changeover", Message(code, takes=takes, first=to_moment(min(first, timing.end)), **values))


def _relevant_obstacles(by_tool: Mapping[str, Sequence[Obstacle]]) -> list[Obstacle]:
    """The obstacles of each tool that is not plainly worse than another, saying which tool where they differ."""
    kinds = {tool: {obstacle.kind for obstacle in obstacles} for tool, obstacles in by_tool.items()}
    best = {tool: by_tool[tool] for tool in by_tool if not any(other < kinds[tool] for other in kinds.values())}
    told = []
    for tool, obstacles in best.items():
        for obstacle in obstacles:
            clear = obstacle.kind in ("tool", "tool_held", "tool_down") or all(obstacle in o for o in best.values())
            on_tool = replace(obstacle, detail=Message("replan.on_tool", tool=tool, why=obstacle.detail))
            told.append(obstacle if clear else on_tool)
    return list(dict.fromkeys(told))

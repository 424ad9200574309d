"""A plan while it is edited. A method that returns obstacles leaves it unfinished, so try things on a copy."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any, ClassVar, NamedTuple

from autoclave_core.engine.model.clock import NEVER, first_overlap, to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep, Unplanned
from autoclave_core.engine.model.plant import Tool
from autoclave_core.engine.model.validate import contents_of, is_same, validate
from autoclave_core.engine.scheduling.admission import Admission, LoadedPart, OpenLoad, program_obstacle
from autoclave_core.engine.scheduling.booking import timed_steps
from autoclave_core.engine.scheduling.capacity import limit_obstacles
from autoclave_core.engine.scheduling.crews import Spells, step_work
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.holds import Hold, hold_span, moulding_tool, tool_holds, waiting_parts
from autoclave_core.engine.scheduling.no_start import tool_trouble
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.sets import sets_of
from autoclave_core.engine.scheduling.timetable import slot_obstacle, slot_of
from autoclave_core.engine.scheduling.timing import CureTimes, Timing
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.replanning.editing.lifted_cure import LiftedCure
from autoclave_core.replanning.editing.room import lay_out

LAYOUT_EFFORT = 0.01  # a planner is waiting for the answer


class PlantIndex:
    """What edits look up in a plant, for as long as it has these `contents`."""

    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.contents: tuple[Any, ...] = contents_of(timing.plant)
        self.cures: dict[str, list[Cure]] = defaultdict(list)  # by order
        cures = timing.cures()
        for cure in cures:
            self.cures[cure.order.name].append(cure)
        self._set_of = {cure.key: of_set for of_set in sets_of(cures) for cure in of_set}

    def set_mates(self, cure: Cure) -> list[Cure]:
        """Return the other cures of its set."""
        return [mate for mate in self._set_of.get(cure.key, ()) if mate.key != cure.key]


class _LastOpened(NamedTuple):
    plan: Plan
    editor: PlanEditor


class PlanEditor:
    _last: ClassVar[_LastOpened | None] = None

    @classmethod
    def of(cls, plan: Plan) -> PlanEditor:
        """Return a new editor. A drag asks about one plan several times, so the last one's setup is kept."""
        last = cls._last
        same_plant = (
            last and last.plan.plant is plan.plant and is_same(contents_of(plan.plant), last.editor.index.contents)
        )
        if last and same_plant:
            editor = last.editor if last.plan is plan else cls(plan, last.editor.index)
        else:
            validate(plan.plant)
            editor = cls(plan, PlantIndex(Timing(plan.plant)))
        cls._last = _LastOpened(plan, editor)
        return editor.copy()

    def __init__(self, plan: Plan, index: PlantIndex) -> None:
        _refuse_unknown_names(plan)
        self.plant = plan.plant
        self.index = index
        self.timing = index.timing
        self.freeze = max(to_minute(plan.frozen_until or plan.plant.settings.horizon_start), self.timing.start)
        self.effort = LAYOUT_EFFORT
        self.loads = dict(plan.load_by_name)
        self.contents = dict(plan.contents)
        self.placement_of = dict(plan.placement_of)
        self.calendar = ResourceCalendar.empty(self.timing)
        self._base = plan
        self._waiting_on = {(part.order, part.step): part.tool for part in plan.waiting}
        self._holds = tool_holds(plan)
        self._work: dict[str, dict[int, Spells]] = defaultdict(dict)  # by order, then step
        self._retimed: frozenset[tuple[str, int]] = frozenset()
        self._changed_loads: tuple[Load, ...] = ()  # that have come or gone
        for load in plan.loads:
            self.calendar.book_load(load.autoclave, slot_of(load))
        for tool, holds in self._holds.items():
            self.calendar.set_holds(tool, holds)
        for order, step, spells in step_work(plan, self.calendar.crews):
            self._work[order][step.number] = spells
            self.calendar.crews.book([step], [spells])

    def copy(self) -> PlanEditor:
        twin = copy(self)
        for name in ("calendar", "loads", "contents", "placement_of", "_waiting_on", "_holds", "_work"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    def plan(self) -> Plan:
        """Return the plan as it stands, unchecked."""
        plant = self.plant
        retimed_work = [
            (order, step, self._work[order][step.number])
            for order in dict.fromkeys(order for order, _ in self._retimed)
            for step in plant.routes[plant.orders[order].part]
            if (order, step.number) in self._retimed and step.number in self._work[order]
        ]
        new_steps, new_spells = timed_steps(self.timing, retimed_work)
        rank = {order: position for position, order in enumerate(plant.orders)}

        def merged(old: Sequence[TimedStep], new: Sequence[TimedStep]) -> tuple[TimedStep, ...]:
            staying = [row for row in old if (row.order, row.step) not in self._retimed]
            return tuple(sorted([*staying, *new], key=lambda row: (rank.get(row.order, len(rank)), row.step)))

        loads = sorted(self.loads.values(), key=lambda load: (load.start, load.autoclave))
        edited = replace(
            self._base,
            loads=tuple(loads),
            placements=tuple(placement for load in loads for placement in self.contents[load.name]),
            steps=merged(self._base.steps, new_steps),
            work=merged(self._base.work, new_spells),
        )
        return replace(edited, waiting=waiting_parts(edited, self._waiting_on))

    # Looking things up

    def cure_at(self, placement: Placement) -> Cure:
        return next(cure for cure in self.index.cures[placement.order] if cure.step.number == placement.step)

    def load_of(self, cure: Cure) -> Load | None:
        placement = self.placement_of.get(cure.key)
        return self.loads.get(placement.load) if placement else None

    def freeze_obstacles(self, *loads: Load | None) -> list[Obstacle]:
        """Return an obstacle for the first of these loads that is frozen, if one is."""
        freeze = to_moment(self.freeze)
        for load in loads:
            if load and load.start < freeze:
                return [Obstacle("frozen", Message("obstacle.frozen", load=load.name, freeze=freeze))]
        return []

    def open_load(self, load: Load, cure: Cure) -> OpenLoad:
        """Return the load as this cure would find it: with its other parts, and as long as they all need."""
        others = [p for p in self.contents.get(load.name, ()) if (p.order, p.step) != cure.key]
        parts = [LoadedPart(self.cure_at(placement), placement.tool) for placement in others]
        minutes = max([cure.minutes, *(part.cure.minutes for part in parts)])
        return OpenLoad(self.plant.autoclaves[load.autoclave], load.program, to_minute(load.start), minutes, parts)

    # Cures

    def lift(self, cure: Cure) -> LiftedCure:
        """Take the cure out of its load, which then needs `tidy` or another cure."""
        lifted = self._release(cure, self.freeze)
        if was := self.placement_of.pop(cure.key, None):
            self.contents[was.load] = tuple(placement for placement in self.contents[was.load] if placement != was)
        return lifted

    def put(self, lifted: LiftedCure, name: str) -> list[Obstacle]:
        """Put a lifted cure in this load, which grows or shrinks to the time that its cures need."""
        open_load = self.open_load(self.loads[name], lifted.cure)
        for cure in (lifted.cure, *(part.cure for part in open_load.parts)):
            if obstacle := program_obstacle(cure, open_load):
                return [obstacle]
        return self._resize(self.loads[name], open_load.minutes) + self._admit(lifted, self.loads[name])

    def leave(self, lifted: LiftedCure) -> list[Obstacle]:
        """Leave a lifted cure unplanned. A part that is laid up by the freeze keeps its tool for good."""
        if lifted.next_step:
            return [Obstacle("later_step", Message("obstacle.later_step_planned", step=lifted.next_step.number))]
        if not lifted.held_at or not lifted.was:
            return []
        tool = lifted.was.tool
        self._waiting_on[lifted.cure.key] = tool
        if span := first_overlap(self.calendar.holds.get(tool, []), min(lifted.held_at), NEVER):
            trouble = tool_trouble(self.calendar, tool, span)
            return [Obstacle("tool_held", Message("obstacle.would_keep_tool", tool=tool, trouble=trouble))]
        return []

    def list_unplanned(self, order: str, detail: Message) -> None:
        """Note that the order's cures with no load are so by the planner's choice, whatever the method had said."""
        rows = [row for row in self._base.unplanned if row.order != order]
        rows += (Unplanned(*cure.key, "by_hand", detail) for cure in self.index.cures[order] if not self.load_of(cure))
        self._base = replace(self._base, unplanned=tuple(rows))

    # Loads

    def add_load(self, load: Load) -> None:
        self.loads[load.name] = load
        self.contents.setdefault(load.name, ())
        self.calendar.book_load(load.autoclave, slot_of(load))
        self._changed_loads += (load,)

    def move_load(self, load: Load) -> list[Obstacle]:
        """Give the load of this name another time, length or autoclave."""
        old = self._drop_load(load.name)
        self.add_load(load)
        if load.autoclave != old.autoclave and (no_room := self._lay_out_anew(load)):
            return no_room
        # A load that only changes its length leaves its layups alone.
        since = to_minute(load.start) if load.start == old.start else self.freeze
        cures = [self._release(self.cure_at(placement), since) for placement in self.contents[load.name]]
        # The layup that was nearest to the load gets the first choice of people again.
        cures.sort(key=_first_moving_start, reverse=True)
        obstacles = []
        for lifted in cures:
            for obstacle in self._admit(lifted, load):
                detail = Message("obstacle.for_order", order=lifted.cure.order.name, why=obstacle.detail)
                obstacles.append(replace(obstacle, detail=detail))
        return obstacles

    def tidy(self, name: str) -> list[Obstacle]:
        """Shorten a load that has lost cures to what the others need, or drop it if there are none."""
        if not self.contents[name]:
            self._drop_load(name)
            return []
        return self._resize(self.loads[name], max(self.cure_at(placement).minutes for placement in self.contents[name]))

    def timetable_obstacles(self) -> list[Obstacle]:
        """Return the obstacles of each load that has come or changed, or that now has another load before it."""
        found = []
        for changed in self._changed_loads:
            loads = sorted((load for load in self.loads.values() if load.autoclave == changed.autoclave), key=slot_of)
            first = bisect_left(loads, changed.start, key=lambda load: load.start)
            for position in range(first, min(first + 2, len(loads))):
                before = loads[position - 1] if position else None
                if obstacle := slot_obstacle(self.timing, before, loads[position]):
                    found.append(obstacle)
        return list(dict.fromkeys(found))

    def _drop_load(self, name: str) -> Load:
        load = self.loads.pop(name)
        self.calendar.loads[load.autoclave].remove(slot_of(load))
        self._changed_loads += (load,)
        return load

    def _resize(self, load: Load, minutes: int) -> list[Obstacle]:
        resized = replace(load, end=load.start + timedelta(minutes=minutes))
        return [] if resized == load else self.move_load(resized)

    # Layouts

    def _lay_out_anew(self, load: Load) -> list[Obstacle]:
        placements = self.contents[load.name]
        tools = [self.plant.tools[placement.tool] for placement in placements]
        if over_limits := list(limit_obstacles(self.plant, self.plant.autoclaves[load.autoclave], tools)):
            return over_limits
        no_layout = self._lay_out(load, (), placements)
        return [no_layout] if no_layout else []

    def _lay_out_cure(self, load: Load, cure: Cure, tool: Tool) -> Obstacle | None:
        others = [p for p in self.contents[load.name] if (p.order, p.step) != cure.key]
        place = self.placement_of.get(cure.key) or Placement(load.name, *cure.key, tool.name, 1, 0, 0, False)
        return self._lay_out(load, others, [replace(place, tool=tool.name)])

    def _lay_out(self, load: Load, staying: Sequence[Placement], coming: Sequence[Placement]) -> Obstacle | None:
        laid = lay_out(self.plant, self.plant.autoclaves[load.autoclave], staying, coming, self.effort)
        if isinstance(laid, Obstacle):
            return laid
        self.contents[load.name] = tuple(laid)
        self.placement_of |= {(placement.order, placement.step): placement for placement in laid}
        return None

    # Tools and people

    def _release(self, cure: Cure, since: int) -> LiftedCure:
        """Give back the cure's tool, and the people of the steps that move with it."""
        order = cure.order
        planned = self._work[order.name]
        lifted = LiftedCure(self.timing, cure, planned, since, self.placement_of.get(cure.key))
        tools = self._tools_of(lifted)
        if tool := moulding_tool(order, lifted.moulding, tools):
            spans = {number: (spells.start, spells.end) for number, spells in planned.items()}
            taken, _ = hold_span(self.plant, order, lifted.moulding, spans)
            self._set_holds(
                tool, [hold for hold in self._holds[tool] if (hold.start, hold.order) != (taken, order.name)]
            )
        moving = [step for step in self.plant.steps_left(order) if step.number in planned.keys() - lifted.fixed.keys()]
        self.calendar.crews.release(moving, [planned[step.number] for step in moving])
        self._work[order.name] = lifted.fixed
        self._retimed |= {(order.name, step.number) for step in moving}
        # The moulding's other cures, or a layup that has begun, leave no choice of tool.
        if lifted.moulding[0].number not in lifted.fixed:
            tools.pop(cure.key, None)
        if only_tool := moulding_tool(order, lifted.moulding, tools):
            lifted.tools = [only_tool]
        return lifted

    def _tools_of(self, lifted: LiftedCure) -> dict[tuple[str, int], str]:
        """Return the tools that the cures of its moulding have, by order and step."""
        tools = {}
        for step in lifted.moulding:
            key = (lifted.cure.order.name, step.number)
            if key in self.placement_of:
                tools[key] = self.placement_of[key].tool
            elif key in self._waiting_on:
                tools[key] = self._waiting_on[key]
        return tools

    def _admit(self, lifted: LiftedCure, load: Load) -> list[Obstacle]:
        """Book the cure on the first of its tools that has no obstacle; or return the obstacles."""
        cure = lifted.cure
        open_load = replace(self.open_load(load, cure), minutes=to_minute(load.end) - to_minute(load.start))
        admission = Admission(self.calendar, open_load, lifted)
        own_tool = lifted.was.tool if lifted.was else None
        by_tool = {}
        # Its own tool comes first, then one that it can share, since that takes no room.
        for tool in sorted(lifted.tools, key=lambda tool: (tool != own_tool, not open_load.parts_on(tool))):
            obstacles = list(admission.obstacles(tool, partial(self._lay_out_cure, load, cure)))
            if not obstacles:
                if open_load.parts_on(tool):
                    self._lay_out_cure(load, cure, self.plant.tools[tool])  # in the place that the tool has
                self._book(lifted, tool, open_load, admission.times)
                return []
            by_tool[tool] = [obstacle for obstacle in obstacles if obstacle not in admission.of_cure]
        return admission.of_cure + _of_best_tools(by_tool)

    def _book(self, lifted: LiftedCure, tool: str, load: OpenLoad, times: CureTimes) -> None:
        cure = lifted.cure
        order = cure.order.name
        work = {step.number: spells for step, spells in zip(cure.other_steps, times.work, strict=True)}
        work[cure.step.number] = Spells.single(load.start, load.start + load.minutes)
        self._work[order] = lifted.fixed | work
        self._retimed |= {(order, number) for number in work}
        self.calendar.crews.book(cure.other_steps, times.work)
        hold = Hold(times.takes_tool, times.frees_tool if cure.closes else NEVER, order)
        self._set_holds(tool, [*self._holds.get(tool, ()), hold])

    def _set_holds(self, tool: str, holds: list[Hold]) -> None:
        self._holds[tool] = holds
        self.calendar.set_holds(tool, holds)


def _first_moving_start(lifted: LiftedCure) -> int:
    return min(spells.start for number, spells in lifted.planned.items() if number not in lifted.fixed)


def _refuse_unknown_names(plan: Plan) -> None:
    plant = plan.plant
    cures: list[Any] = [*plan.placements, *plan.waiting]
    for noun, used, known in (
        ("autoclave", (load.autoclave for load in plan.loads), plant.autoclaves),
        ("tool", (cure.tool for cure in cures), plant.tools),
        ("order", (cure.order for cure in cures), plant.orders),
    ):
        for name in used:
            if name not in known:
                raise InputError(Message("replan.out_of_date", noun=Message(f"common.noun_{noun}"), name=name))


def _of_best_tools(by_tool: Mapping[str, Sequence[Obstacle]]) -> list[Obstacle]:
    """Return the obstacles of each tool that is not plainly worse than another, saying which tool where they differ."""
    kinds = {tool: {obstacle.kind for obstacle in obstacles} for tool, obstacles in by_tool.items()}
    best = {tool: by_tool[tool] for tool in by_tool if not any(other < kinds[tool] for other in kinds.values())}
    told = []
    for tool, obstacles in best.items():
        for obstacle in obstacles:
            names_its_tool = obstacle.kind in ("tool", "tool_held", "tool_down")
            if names_its_tool or all(obstacle in of_other for of_other in best.values()):
                told.append(obstacle)
            else:
                told.append(replace(obstacle, detail=Message("obstacle.on_tool", tool=tool, why=obstacle.detail)))
    return list(dict.fromkeys(told))

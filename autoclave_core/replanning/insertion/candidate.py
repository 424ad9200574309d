"""One cure tried in other loads of a plan: all that keeps it out, or else the plan with it moved in.

Other orders keep their loads, tools and times throughout.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from autoclave_core.engine.model.clock import NEVER, Span, first_overlap, stamp, to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep
from autoclave_core.engine.model.plant import Order, Plant
from autoclave_core.engine.model.routes import mouldings
from autoclave_core.engine.packing import Spot
from autoclave_core.engine.scheduling.cures import Cure, cures_of
from autoclave_core.engine.scheduling.holds import cure_tools, hold_span, moulding_tool, step_spans, tool_holds
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.replanning.insertion.obstacle import Obstacle
from autoclave_core.replanning.insertion.room import lay_out, shortages
from autoclave_core.replanning.insertion.timeline import Timeline


def find_order(plant: Plant, name: str) -> Order:
    if name not in plant.orders:
        nearest = [other for other in plant.orders if other.startswith(f"{name}/")][:3]
        nearest = nearest or get_close_matches(str(name), plant.orders, 3)
        hint = f" The nearest: {', '.join(nearest)}." if nearest else ""
        raise InputError(f"The plant has no order {name}.{hint}")
    return plant.orders[name]


def cures_left(plant: Plant, order: Order) -> list[Cure]:
    return cures_of(replace(plant, orders={order.name: order}))


class Candidate:
    def __init__(self, plan: Plan, cure: Cure) -> None:
        lacking = [f"autoclave {each.autoclave}" for each in plan.loads if each.autoclave not in plan.plant.autoclaves]
        lacking += [f"tool {p.tool}" for p in plan.placements if p.tool not in plan.plant.tools]
        if lacking:
            raise InputError(f"The plan uses {lacking[0]}, which the plant does not have. Replan first.")
        self.plan, self.cure, self.timing = plan, cure, Timing(plan.plant)
        self.freeze = to_minute(plan.frozen_until) if plan.frozen_until else self.timing.start
        self.timeline = Timeline(self.timing, cure, step_spans(plan)[cure.order.name], self.freeze)
        self.placement = next((p for p in plan.placements if (p.order, p.step) == cure.key), None)
        self.load = next((load for load in plan.loads if self.placement and load.name == self.placement.load), None)
        self.moulding = next(m for m in mouldings(plan.plant.routes[cure.order.part]) if cure.step in m)
        self.holds = {
            tool: [hold for hold in holds if hold.order != cure.order.name] for tool, holds in tool_holds(plan).items()
        }
        self.tools = self._tools()

    def attempt(self, load: Load) -> Plan | list[Obstacle]:
        """`load` may be a new one. A layout is searched for only where nothing else is in the way."""
        plant, start = self.plan.plant, to_minute(load.start)
        if load.program != self.cure.program:
            return [Obstacle("program", f"it needs program {self.cure.program}, and the load runs {load.program}")]
        spans, autoclave = self.timeline.spans(start), plant.autoclaves[load.autoclave]
        loaded = [p for p in self.plan.placements if p.load == load.name]
        general = list(self._general_obstacles(load, spans))
        by_tool = {
            tool: [*self._tool_obstacles(tool, spans), *shortages(plant, autoclave, loaded, plant.tools[tool])]
            for tool in self.tools
        }
        for tool, obstacles in by_tool.items():
            if not general and not obstacles:
                spots = lay_out(plant, autoclave, loaded, plant.tools[tool])
                if not isinstance(spots, Obstacle):
                    return self._moved(load, tool, spans, dict(zip([*loaded, None], spots, strict=True)))
                obstacles.append(spots)
        return general + _relevant_obstacles(by_tool)

    def own_load(self) -> tuple[Load, Plan] | None:
        """The earliest new load that could take the cure, with the plan that has it."""
        cure, still_needed = self.cure, {p.load for p in self.plan.placements if p != self.placement}
        emptied = {load.name for load in self.plan.loads} - still_needed
        calendar = ResourceCalendar.of_plan(self.timing, self.plan, [cure.order.name], emptied)
        # The diary proposes starts for the steps that are free to move; `attempt` then judges them in full.
        before = self.timeline.before
        off_tool = sum(step.number < self.moulding[0].number for step in before)
        loose = replace(cure, before=before, off_tool_before=off_tool, closes=True)
        slots = {
            (calendar.first_start(loose, tool, autoclave, self.timeline.ready), rank)
            for rank, autoclave in enumerate(cure.autoclaves)
            for tool in self.tools
        }
        for start, rank in sorted(slot for slot in slots if slot[0] < NEVER):
            load = Load("", cure.autoclaves[rank], cure.program, to_moment(start), to_moment(start + cure.minutes))
            if isinstance(moved := self.attempt(load), Plan):
                return load, moved
        return None

    def _tools(self) -> list[str]:
        """Its present tool first. The moulding's other cures, or a layup already begun, leave no choice."""
        cure, tools = self.cure, dict(cure_tools(self.plan))
        if self.moulding[0].number not in self.timeline.fixed:
            tools.pop(cure.key, None)
        if bound := moulding_tool(cure.order, self.moulding, tools):
            return [bound]
        return sorted(dict.fromkeys(cure.step.tools), key=lambda t: not self.placement or t != self.placement.tool)

    def _general_obstacles(self, load: Load, spans: Mapping[int, Span]) -> Iterator[Obstacle]:
        frozen = [each for each in (load, self.load) if each and to_minute(each.start) < self.freeze]
        if frozen:
            yield Obstacle("frozen", f"load {frozen[0].name} starts before the freeze at {stamp(self.freeze)}")
        if load.autoclave not in self.cure.autoclaves:
            yield Obstacle("autoclave", f"{load.autoclave} is not on its list ({', '.join(self.cure.autoclaves)})")
        if self.timing.ready(self.cure.order) >= NEVER:
            yield Obstacle("earlier_step", f"it cannot first be taken off tool {self.cure.order.tool}")
        if (early := self.timeline.too_early(to_minute(load.start))) and not (frozen and early.kind == "frozen"):
            yield early
        yield from self.timeline.other_obstacles(spans)

    def _tool_obstacles(self, tool: str, spans: Mapping[int, Span]) -> Iterator[Obstacle]:
        cure = self.cure
        if tool not in cure.step.tools:
            yield Obstacle("tool", f"it stays on tool {tool}, but this cure allows only {', '.join(cure.step.tools)}")
        start, until = hold_span(self.plan.plant, cure.order, self.moulding, spans)
        start = max(start, self.timing.start)
        end = max(spans[step.number][1] for step in self.moulding if step.number in spans)
        need = f"it would need the tool from {stamp(start)} " + ("on" if until >= NEVER else f"to {stamp(until)}")
        if down := first_overlap(self.timing.closed("tool", tool), start, end):
            yield Obstacle("tool_down", f"tool {tool} is out of use {self._during(*down)} ({need})")
        for hold in self.holds.get(tool, []):
            if hold.start < until and start < hold.end:
                during = self._during(hold.start, hold.end)
                yield Obstacle("tool_held", f"tool {tool} is held by order {hold.order} {during} ({need})")

    def _during(self, start: int, end: int) -> str:
        if end >= NEVER:
            return f"from {stamp(max(start, self.timing.start))} on"
        return f"until {stamp(end)}" if start <= self.timing.start else f"from {stamp(start)} until {stamp(end)}"

    def _moved(
        self, load: Load, tool: str, spans: Mapping[int, Span], spots: Mapping[Placement | None, Spot | None]
    ) -> Plan:
        plan, cure, name = self.plan, self.cure, self.cure.order.name
        placements = [
            replace(p, **spot._asdict()) if (spot := spots.get(p)) else p
            for p in plan.placements
            if p != self.placement
        ]
        if spot := spots[None]:
            placements.append(Placement(load.name, *cure.key, tool, **spot._asdict()))
        used = {p.load for p in placements}
        steps = [step for step in plan.steps if step.order != name]
        steps += [TimedStep(name, number, to_moment(start), to_moment(end)) for number, (start, end) in spans.items()]
        rank = {order: position for position, order in enumerate(plan.plant.orders)}
        return replace(
            plan,
            loads=tuple(each for each in dict.fromkeys((*plan.loads, load)) if each.name in used),
            placements=tuple(placements),
            steps=tuple(sorted(steps, key=lambda step: rank.get(step.order, len(rank)))),
            unplanned=tuple(row for row in plan.unplanned if (row.order, row.step) != cure.key),
        )


def _relevant_obstacles(by_tool: Mapping[str, Sequence[Obstacle]]) -> list[Obstacle]:
    """The obstacles of each tool that is not plainly worse than another, saying which tool where they differ."""
    kinds = {tool: {obstacle.kind for obstacle in obstacles} for tool, obstacles in by_tool.items()}
    best = {tool: by_tool[tool] for tool in by_tool if not any(other < kinds[tool] for other in kinds.values())}
    told = []
    for tool, obstacles in best.items():
        for obstacle in obstacles:
            clear = f"tool {tool} " in obstacle.detail or all(obstacle in others for others in best.values())
            told.append(obstacle if clear else replace(obstacle, detail=f"on tool {tool}, {obstacle.detail}"))
    return list(dict.fromkeys(told))

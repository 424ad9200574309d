"""Which limit closes each load of a plan.

A cure is waiting for a load when it has the load's program, suits its autoclave and could have been laid up in
time with people enough, but is cured later or not at all. The limit that keeps out the most waiting cures closes the
load.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import polars as pl

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.clock import NEVER, first_overlap, to_minute
from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Tool
from autoclave_core.engine.scheduling.capacity import exceeded, layer_misfit, layer_usage, usage
from autoclave_core.engine.scheduling.crews import Spells, step_work
from autoclave_core.engine.scheduling.cures import Cure, cures_of
from autoclave_core.engine.scheduling.feasibility import feasibility_of
from autoclave_core.engine.scheduling.holds import tool_holds
from autoclave_core.engine.scheduling.timing import CureTimes, Timing
from autoclave_core.explaining.labels import LIMIT_OF_RULE
from autoclave_core.replanning.insertion.room import free_spot

# The values of the column `limit`. `labels.label` gives their words.
PARTS, PORTS, THERMOCOUPLES, WEIGHT, AREA = LIMIT_OF_RULE.values()
LAYOUT, TOOLS_BUSY, CREW_FULL, LENGTH = "no gap on the bed", "tools in use", "crew full", "load length"
NO_LIMIT, NOTHING_WAITING = "room for more", "nothing waiting"
LIMITS = (*LIMIT_OF_RULE.values(), LAYOUT, TOOLS_BUSY, CREW_FULL, LENGTH, NO_LIMIT, NOTHING_WAITING)


@dataclass(frozen=True)
class BindingLimit:
    load: str
    autoclave: str
    program: str
    limit: str  # one of LIMITS
    waiting: int
    kept_out: int  # by that limit
    waits: tuple[tuple[str, str, str], ...]  # (TOOLS_BUSY or CREW_FULL, the tool or crew, the order)


@dataclass(frozen=True, repr=False)
class LoadLimits:
    plan: Plan
    closings: tuple[BindingLimit, ...]

    def table(self, name: str = "loads") -> pl.DataFrame:
        """`loads`; or the `tools` or `crews` that kept orders out of loads with room, the most harmful first."""
        if one_of("table", name, ("loads", "tools", "crews")) != "loads":
            return self._waits("tool", TOOLS_BUSY) if name == "tools" else self._waits("crew", CREW_FULL)
        loads = self.plan.load_by_name
        rows = [
            (c.load, c.autoclave, c.program, c.limit, c.waiting, c.kept_out, loads[c.load].start) for c in self.closings
        ]
        text = dict.fromkeys(("load", "autoclave", "program", "limit"), pl.String)
        return pl.DataFrame(
            rows, {**text, "waiting": pl.Int64, "kept_out": pl.Int64, "start": pl.Datetime}, orient="row"
        )

    def _waits(self, column: str, limit: str) -> pl.DataFrame:
        failed = [o.order.name for o in outcomes(self.plan.plant, self.plan) if o.days_late or o.cures_unplanned]
        rows = [(name, order, c.load) for c in self.closings for why, name, order in c.waits if why == limit]
        waits = pl.DataFrame(rows, dict.fromkeys((column, "order", "load"), pl.String), orient="row")
        order = pl.col("order")
        counts = waits.group_by(column).agg(
            loads_missed=pl.col("load").n_unique(),
            orders_late_or_unplanned=order.filter(order.is_in(failed)).n_unique(),
        )
        return counts.sort("orders_late_or_unplanned", "loads_missed", column, descending=[True, True, False])

    def __repr__(self) -> str:
        return f"<LoadLimits {dict(Counter(closing.limit for closing in self.closings).most_common())}>"


def load_limits(plan: Plan) -> LoadLimits:
    """What closes each of the plan's loads."""
    queue = _Queue(plan)
    loads = sorted((load for load in plan.loads if plan.contents[load.name]), key=lambda load: load.start)
    return LoadLimits(plan, tuple(_closing(queue, load) for load in loads))


def _closing(queue: "_Queue", load: Load) -> BindingLimit:
    plan, start = queue.plan, to_minute(load.start)
    aboard = [(placed.tool, queue.cures[placed.order, placed.step]) for placed in plan.contents[load.name]]
    lacks = cache(partial(_lacks, plan, load))
    kept_out: Counter[str] = Counter()
    waits = []
    waiting = list(queue.waiting_for(load))
    for cure, tools in waiting:
        minutes = max(cure.minutes, to_minute(load.end) - start)
        shared = {
            tool
            for tool in tools
            if 0 < sum(c.step.tool_share for t, c in aboard if t == tool) <= 1 - cure.step.tool_share
        }
        # With no name, a tool that is in the load already counts as a copy of it would.
        lacking = {tool: [] if tool in shared else lacks(replace(plan.plant.tools[tool], name="")) for tool in tools}
        fitting = [tool for tool in tools if not lacking[tool]]
        if not cure.bears(minutes) or not all(other.bears(minutes) for _, other in aboard):
            kept_out[LENGTH] += 1
        elif not fitting:
            fewest = min(lacking.values(), key=len)
            kept_out.update(fewest)
        elif wait := queue.held_up_by(cure.lasting(minutes), fitting, shared, start):
            kept_out[wait[0]] += 1
            waits.append((*wait, cure.order.name))
        else:
            kept_out[NO_LIMIT] += 1
    limit = max(LIMITS, key=lambda name: kept_out[name]) if waiting else NOTHING_WAITING
    return BindingLimit(load.name, load.autoclave, load.program, limit, len(waiting), kept_out[limit], tuple(waits))


def _lacks(plan: Plan, load: Load, tool: Tool) -> list[str]:
    """The limits that one more tool would break, with the others lying where they do. It must fit the autoclave."""
    plant, settings, placed = plan.plant, plan.plant.settings, plan.contents[load.name]
    autoclave, on_layers = plant.autoclaves[load.autoclave], []
    for layer in autoclave.layers:
        if not layer_misfit(tool, layer, settings):
            neighbours = [p for p in placed if p.layer == layer.number]
            sums = exceeded(layer_usage([tool, *(plant.tools[p.tool] for p in neighbours)], [layer], settings))
            # With no threshold set, the layer itself is what runs out.
            over = [LIMIT_OF_RULE[each.rule] for each in sums if each.rule != "area" or settings.max_area_share < 1]
            on_layers.append(over or ([] if free_spot(plant, layer, neighbours, tool) else [LAYOUT]))
    best = min(on_layers, key=lambda lack: (len(lack), lack != [LAYOUT]))
    sums = exceeded(usage([tool, *(plant.tools[p.tool] for p in placed)], autoclave))
    # Laying the load out anew may open a gap, but it never lifts a sum.
    return [LIMIT_OF_RULE[each.rule] for each in sums] + ([] if sums and best == [LAYOUT] else best)


class _Queue:
    """When each cure is ready and when it is cured, and who has each tool and crew, by the plan's own times."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.timing, self.holds = plan, Timing(plan.plant), tool_holds(plan)
        timing, cures = self.timing, cures_of(plan.plant)
        self.cures = {cure.key: cure for cure in cures}
        self.crews = timing.idle_crews.copy()
        self.work: dict[tuple[str, int], Spells] = {}
        for order, step, spells in step_work(plan, self.crews):
            self.work[order, step.number] = spells
            self.crews.book([step], [spells])
        self.ready: dict[int, int] = {}  # by the cure's index: from when the steps before it may run
        # By program and autoclave: each cure, the tools on which it fits there, and its earliest start.
        self.queues: dict[tuple[str, str], list[tuple[Cure, list[str], int]]] = defaultdict(list)
        for cure, feasible in zip(cures, feasibility_of(timing, cures), strict=True):
            ready, lies_on = timing.ready(cure.order), None
            if not cure.first:
                previous = cures[cure.index - 1]
                if not (placed := plan.placement_of.get(previous.key)):
                    continue
                last_step = (previous.step, *previous.after)[-1]
                ready = self.work.get((cure.order.name, last_step.number), [(0, NEVER)])[-1][1] + timing.transfer
                lies_on = None if cure.opens else placed.tool
            self.ready[cure.index], earliest = ready, max(feasible.earliest, timing.start_after(cure.before, ready))
            for autoclave in cure.autoclaves:
                if tools := [tool for tool, there in feasible.fits if there == autoclave and lies_on in (None, tool)]:
                    self.queues[cure.program, autoclave].append((cure, tools, earliest))

    def waiting_for(self, load: Load) -> Iterator[tuple[Cure, list[str]]]:
        start = to_minute(load.start)
        for cure, tools, earliest in self.queues[load.program, load.autoclave]:
            cured = self.work[cure.key][0][0] if cure.key in self.work else NEVER
            if earliest <= start < cured and not cure.is_stale(start, self.timing.around(cure, start).laid_up):
                yield cure, tools

    def held_up_by(self, cure: Cure, tools: Sequence[str], shared: set[str], start: int) -> tuple[str, str] | None:
        """The limit, and the tool or crew, that keeps a cure out of a load which has room for it on these tools."""

        def has_tool(times: CureTimes) -> bool:
            return any(self._is_free(cure, tool, times, start if tool in shared else NEVER) for tool in tools)

        nearest = self.timing.around(cure, start)
        if not has_tool(nearest):
            return TOOLS_BUSY, tools[0]
        steps = [step for step in cure.other_steps if (cure.order.name, step.number) in self.work]
        own = [self.work[cure.order.name, step.number] for step in steps]
        self.crews.book(steps, own, -1)
        times = self.timing.around(cure, start, self.crews)
        self.crews.book(steps, own)
        in_time = self.ready[cure.index] <= times.begins and times.finishes < NEVER
        if in_time and not cure.is_stale(start, times.laid_up) and has_tool(times):
            return None
        moved = zip(cure.other_steps, times.work, nearest.work, strict=True)
        return next(((CREW_FULL, step.crew) for step, new, old in moved if step.staffed and new != old), None)

    def _is_free(self, cure: Cure, tool: str, times: CureTimes, shared_at: int) -> bool:
        if cure.under_way or not cure.opens:
            return True
        taken, freed = times.takes_tool, times.frees_tool
        return not first_overlap(self.timing.closed("tool", tool), taken, freed) and not any(
            start < freed and taken < end and order != cure.order.name and not start <= shared_at < end
            for start, end, order in self.holds.get(tool, ())
        )

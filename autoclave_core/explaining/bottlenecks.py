"""Which limit closes each load of a plan.

A cure is waiting for a load when it has the load's program, suits its autoclave and could have been laid up in
time with people enough, but is cured later or not at all. The limit that keeps out the most waiting cures closes the
load.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.clock import to_moment
from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Layer, Tool
from autoclave_core.engine.scheduling.admission import Admission, program_obstacle
from autoclave_core.engine.scheduling.capacity import (
    class_obstacles,
    exceeded,
    layer_misfit,
    layer_obstacles,
    usage,
    why_never_in,
)
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.explaining.labels import LIMIT_OF_RULE
from autoclave_core.replanning.editing.cure_move import CureMove
from autoclave_core.replanning.editing.editor import PlanEditor
from autoclave_core.replanning.editing.room import free_spot

# The values of the column `limit`. `labels.label` gives their words.
PARTS, PORTS, THERMOCOUPLES, WEIGHT, AREA = LIMIT_OF_RULE.values()
LAYOUT = "no gap on the bed"
CLASS = "tool class"
TOOLS_BUSY = "tools in use"
CREW_FULL = "crew full"
LENGTH = "load length"
FROZEN = "frozen"
OTHER_WORK = "other work in the way"  # the load before or after, or another step of the same order
NO_LIMIT = "room for more"
NOTHING_WAITING = "nothing waiting"
LIMITS = (
    *LIMIT_OF_RULE.values(),
    CLASS,
    LAYOUT,
    TOOLS_BUSY,
    CREW_FULL,
    LENGTH,
    FROZEN,
    OTHER_WORK,
    NO_LIMIT,
    NOTHING_WAITING,
)

# With one of these obstacles, a cure could not be in the load whatever room it had.
_NOT_WAITING = {"release", "lead_time", "earlier_step", "shifts", "out_time"}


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
    """Return the limit that closes each of the plan's loads."""
    editor = PlanEditor.of(plan)
    editor.effort = 0
    loads = sorted((load for load in plan.loads if plan.contents[load.name]), key=lambda load: load.start)
    of_program: dict[str, list[Load]] = defaultdict(list)
    for load in loads:
        of_program[load.program].append(load)
    spots = _Spots(plan)
    kept_out: dict[str, list[_KeptOut]] = defaultdict(list)
    for cure in editor.timing.cures():
        own = editor.load_of(cure)
        soonest = to_moment(editor.timing.released(cure.order))
        earlier = [
            load
            for load in of_program[cure.program]
            if load.autoclave in cure.autoclaves and soonest <= load.start and (own is None or load.start < own.start)
        ]
        if not earlier:
            continue
        move = CureMove(plan, cure, editor.copy())
        for load in earlier:
            if answer := _what_keeps_out(move, load, spots):
                kept_out[load.name].append(answer)
    return LoadLimits(plan, tuple(_binding_limit(load, kept_out[load.name]) for load in loads))


class _KeptOut(NamedTuple):
    """The limits that keep one waiting cure out of one load, and the tool or crew that it waits for."""

    order: str
    limits: Sequence[str]
    waits_for: str | None = None


def _binding_limit(load: Load, waiting: Sequence[_KeptOut]) -> BindingLimit:
    counts = Counter(limit for each in waiting for limit in each.limits)
    limit = max(LIMITS, key=lambda name: counts[name]) if waiting else NOTHING_WAITING
    waits = tuple((each.limits[0], each.waits_for, each.order) for each in waiting if each.waits_for is not None)
    return BindingLimit(load.name, load.autoclave, load.program, limit, len(waiting), counts[limit], waits)


def _what_keeps_out(move: CureMove, load: Load, spots: "_Spots") -> _KeptOut | None:
    """Return the first of length, room, tools, crews and the rest that keeps the cure out, if it is waiting."""
    plant = move.plan.plant
    order = move.cure.order.name
    admission = move.admission(load)
    if any(obstacle.kind in _NOT_WAITING for obstacle in admission.of_cure):
        return None
    autoclave = plant.autoclaves[load.autoclave]
    tools = [tool for tool in move.lifted.tools if not why_never_in(plant, plant.tools[tool], autoclave)]
    if not tools:
        return None
    cures = [move.cure, *(part.cure for part in admission.load.parts)]
    if any(program_obstacle(cure, admission.load) for cure in cures):
        return _KeptOut(order, [LENGTH])

    lacks = {tool: _room_lacking(admission, load, tool, spots) for tool in tools}
    with_room = [list(admission.obstacles(tool)) for tool in tools if not lacks[tool]]
    if not with_room:
        return _KeptOut(order, min(lacks.values(), key=len))
    if all(with_room):
        nearest = min(with_room, key=lambda found: any(each.tool for each in found))
        return _kept_out_by(order, nearest)
    # The cure itself is welcome. Only the whole edit shows whether other work allows the move.
    moved = move.attempt(load)
    return _KeptOut(order, [NO_LIMIT]) if isinstance(moved, PlanEditor) else _kept_out_by(order, moved)


def _room_lacking(admission: Admission, load: Load, tool: str, spots: "_Spots") -> list[str]:
    """Return the limits of the load that leave no room for the cure on this tool."""
    if admission.load.parts_on(tool):
        is_taken = any(obstacle.tool for obstacle in admission.obstacles(tool))
        return spots.lacks(load, tool) if is_taken else []
    plant = admission.calendar.timing.plant
    tools = [plant.tools[name] for name in (*(part.tool for part in admission.load.parts), tool)]
    sums = [LIMIT_OF_RULE[over.rule] for over in exceeded(usage(tools, admission.load.autoclave))]
    if any(class_obstacles(plant, admission.load.autoclave, tools)):
        sums.append(CLASS)
    on_layers = spots.lacks(load, tool)
    # Laying the load out anew may open a gap, but it never lifts a sum.
    return sums if sums and on_layers == [LAYOUT] else sums + on_layers


def _kept_out_by(order: str, obstacles: Sequence[Obstacle]) -> _KeptOut:
    if any(obstacle.kind == "frozen" for obstacle in obstacles):
        return _KeptOut(order, [FROZEN])
    for obstacle in obstacles:
        if obstacle.tool:
            return _KeptOut(order, [TOOLS_BUSY], obstacle.tool)
    for obstacle in obstacles:
        if obstacle.kind == "crew":
            return _KeptOut(order, [CREW_FULL], obstacle.crew)
    return _KeptOut(order, [LIMIT_OF_RULE.get(obstacles[0].kind, OTHER_WORK)])


class _Spots:
    """What a load's layers lack for one more tool, with the others lying where they do."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._shapes = {name: replace(tool, name="") for name, tool in plan.plant.tools.items()}
        self._known: dict[tuple[str, Tool], list[str]] = {}

    def lacks(self, load: Load, tool: str) -> list[str]:
        """Return the limits of the layer that comes nearest to taking the tool, which must suit one."""
        shape = self._shapes[tool]  # copies of a tool get one answer
        if (load.name, shape) not in self._known:
            layers = self._plan.plant.autoclaves[load.autoclave].layers
            suited = [layer for layer in layers if not layer_misfit(shape, layer, self._plan.plant.settings)]
            by_layer = [self._layer_lacks(load, layer, shape) for layer in suited]
            self._known[load.name, shape] = min(by_layer, key=lambda lack: (len(lack), lack != [LAYOUT]))
        return self._known[load.name, shape]

    def _layer_lacks(self, load: Load, layer: Layer, tool: Tool) -> list[str]:
        plant = self._plan.plant
        neighbours = [placement for placement in self._plan.contents[load.name] if placement.layer == layer.number]
        tools = [tool, *(plant.tools[placement.tool] for placement in neighbours)]
        kinds = [obstacle.kind for obstacle in layer_obstacles(tools, [layer], plant.settings)]
        # With no threshold set, the layer itself is what runs out.
        if limits := [LIMIT_OF_RULE[kind] for kind in kinds if kind != "area" or plant.settings.max_area_share < 1]:
            return limits
        return [] if free_spot(plant, layer, neighbours, tool) else [LAYOUT]

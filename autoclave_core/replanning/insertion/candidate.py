"""One cure tried in other loads of a plan: all that keeps it out, or else the draft with it moved in."""

from collections.abc import Iterator
from dataclasses import replace

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.cures import Cure, cures_of_order
from autoclave_core.engine.scheduling.feasibility import tool_mates
from autoclave_core.replanning.insertion.draft import Draft
from autoclave_core.replanning.insertion.timeline import Obstacle
from autoclave_core.replanning.steady import new_names


class Candidate:
    """`draft` is the plan without the cure. Parts that already lie on its tool go wherever it goes."""

    def __init__(self, plan: Plan, cure: Cure) -> None:
        self.plan, self.cure = plan, cure
        self.draft = draft = Draft.of(plan)
        self.load = draft.load_of(cure)
        self.cures = [cure, *_mates(plan.plant, cure)]
        sources = dict.fromkeys(load.name for each in self.cures if (load := draft.load_of(each)))
        self._lifted = [draft.lift(each) for each in self.cures]
        self.timeline, self.tools, _ = self._lifted[0]
        self._leaving = [obstacle for name in sources for obstacle in draft.tidy(name)]

    def attempt(self, load: Load) -> Draft | list[Obstacle]:
        """`load` may be a new one."""
        draft = self.draft.copy()
        if load.name not in draft.loads:
            draft.add_load(load)
        frozen = draft.frozen(self.load, load) if load.program == self.cure.program else []
        obstacles = [obstacle for lifted in self._lifted for obstacle in draft.put(lifted, load.name)]
        obstacles = [each for each in obstacles if not (frozen and each.kind == "frozen")]
        return list(dict.fromkeys([*frozen, *obstacles, *self._leaving, *draft.timetable_obstacles()])) or draft

    def new_load(self, autoclave: str, start: int) -> Load:
        name = next(new_names(self.plan.load_by_name))
        return Load(name, autoclave, self.cure.program, to_moment(start), to_moment(start + self.cure.minutes))

    def own_load(self) -> tuple[Load, Draft] | None:
        """The earliest new load that could take the cure. The calendar proposes starts, and `attempt` judges them."""
        line, autoclaves = self.timeline, self.cure.autoclaves
        loose = replace(line.cure, closes=True)
        slots = {
            (self.draft.calendar.first_start(loose, tool, autoclave, line.ready), rank)
            for rank, autoclave in enumerate(autoclaves)
            for tool in self.tools
        }
        for start, rank in sorted(slot for slot in slots if slot[0] < NEVER):
            load = self.new_load(autoclaves[rank], start)
            if isinstance(moved := self.attempt(load), Draft):
                return load, moved
        return None


def _mates(plant: Plant, cure: Cure) -> Iterator[Cure]:
    if (tool := cure.order.tool) and cure.first and cure.under_way:
        others = (order for order in plant.orders.values() if order.tool == tool and order.name != cure.order.name)
        yield from tool_mates([each for order in others for each in cures_of_order(plant, order)])[tool]

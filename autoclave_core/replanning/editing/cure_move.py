"""One cure tried in other loads of a plan: all that keeps it out, or else the plan with it moved in."""

from dataclasses import replace
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.scheduling.admission import Admission
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import cures_lying_on_tools
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.engine.scheduling.sets import Member, common_start, of_set_mate
from autoclave_core.replanning.editing.editor import PlanEditor
from autoclave_core.replanning.editing.lifted_cure import LiftedCure
from autoclave_core.replanning.steady import new_names


class OwnLoad(NamedTuple):
    load: Load
    editor: PlanEditor


class CureMove:
    """`editor` has the plan without the cure. `cures` are it, and its set or the parts that lie on its tool."""

    def __init__(self, plan: Plan, cure: Cure, editor: PlanEditor | None = None) -> None:
        self.plan = plan
        self.cure = cure
        self.editor = editor or PlanEditor.of(plan)
        self.load = self.editor.load_of(cure)
        self._set_mates = self.editor.index.set_mates(cure)
        self.cures = [cure, *(self._set_mates or self._lying_with())]
        sources = dict.fromkeys(load.name for load in map(self.editor.load_of, self.cures) if load)
        self._all_lifted = [self.editor.lift(each) for each in self.cures]
        self.lifted = self._all_lifted[0]
        self._obstacles_to_leaving = [obstacle for name in sources for obstacle in self.editor.tidy(name)]

    @property
    def last_of_set(self) -> LiftedCure | None:
        """The other cure of its set that is ready last."""
        mates = self._all_lifted[1:] if self._set_mates else []
        return max(mates, key=lambda mate: mate.soonest, default=None)

    def admission(self, load: Load) -> Admission:
        """Return the test of the cure itself for this load. `attempt` adds what the move does to other work."""
        return Admission(self.editor.calendar, self.editor.open_load(load, self.cure), self.lifted)

    def attempt(self, load: Load) -> PlanEditor | list[Obstacle]:
        """Return the edited plan with the cure in this load, which may be a new one; or the obstacles."""
        editor = self.editor.copy()
        if load.name not in editor.loads:
            editor.add_load(load)
        frozen = editor.freeze_obstacles(self.load, load) if load.program == self.cure.program else []
        obstacles: list[Obstacle] = []
        # Those with few tools to choose from choose first.
        for lifted in sorted(self._all_lifted, key=lambda lifted: len(lifted.tools) if self._set_mates else 0):
            found = editor.put(lifted, load.name)
            is_set_mate = self._set_mates and lifted is not self.lifted
            obstacles += (of_set_mate(obstacle, lifted.cure) for obstacle in found) if is_set_mate else found
        if frozen:
            obstacles = frozen + [obstacle for obstacle in obstacles if obstacle.kind != "frozen"]
        obstacles += self._obstacles_to_leaving + editor.timetable_obstacles()
        return list(dict.fromkeys(obstacles)) or editor

    def new_load(self, autoclave: str, start: int) -> Load:
        name = next(new_names(self.plan.load_by_name))
        return Load(name, autoclave, self.cure.program, to_moment(start), to_moment(start + self.cure.minutes))

    def own_load(self) -> OwnLoad | None:
        """Return the earliest new load that takes the cure. The calendar proposes starts, and `attempt` judges them."""
        autoclaves = self.cure.autoclaves
        slots = {
            (self._first_start(tool, autoclave), rank)
            for rank, autoclave in enumerate(autoclaves)
            for tool in self.lifted.tools
        }
        for start, rank in sorted(slots):
            if start >= NEVER:
                break
            load = self.new_load(autoclaves[rank], start)
            if isinstance(moved := self.attempt(load), PlanEditor):
                return OwnLoad(load, moved)
        return None

    def _first_start(self, tool: str, autoclave: str) -> int:
        members = []
        for lifted in self._all_lifted if self._set_mates else [self.lifted]:
            tools = [tool] if lifted is self.lifted else lifted.tools
            members.append(
                Member(replace(lifted.cure, closes=True), [(each, autoclave) for each in tools], lifted.ready)
            )
        return common_start(self.editor.calendar, members, autoclave)

    def _lying_with(self) -> list[Cure]:
        order = self.cure.order
        if not (order.tool and self.cure.first and self.cure.under_way):
            return []
        others = [name for name in self.editor.timing.occupants(order.tool) if name != order.name]
        return cures_lying_on_tools([cure for name in others for cure in self.editor.index.cures[name]])[order.tool]

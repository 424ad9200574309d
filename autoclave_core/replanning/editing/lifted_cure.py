"""A cure that is out of its plan for a moment, and what the rest of its order still allows."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

from autoclave_core.engine.model.clock import NEVER, to_minute, to_moment
from autoclave_core.engine.model.plan import Placement
from autoclave_core.engine.model.routes import moulding_at, out_since
from autoclave_core.engine.scheduling.admission import Candidate, NextStep, OpenLoad
from autoclave_core.engine.scheduling.crews import CrewCalendar, Spells
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.engine.scheduling.timing import CureTimes, Timing
from autoclave_core.messages import Message


class LiftedCure(Candidate):
    """The steps that hang on the cure move with it, unless they begin before `since`. The order's other steps stay.

    `cure` has only the steps that move. `planned` has all the order's steps as they were, and `fixed` those that stay.
    `was` is its old place, and `tools` are those that it may go back on.
    """

    def __init__(
        self, timing: Timing, cure: Cure, planned: Mapping[int, Spells], since: int, was: Placement | None
    ) -> None:
        order = cure.order
        own = cure.step.number
        own_steps = {own, *(step.number for step in cure.other_steps)}
        self.planned = planned
        self.since = since
        self.was = was
        self.tools = list(dict.fromkeys(cure.step.tools))
        self.moulding = moulding_at(timing.plant, order, own)
        self.fixed = {
            number: spells
            for number, spells in planned.items()
            if number not in own_steps or (number < own and spells.start < since)
        }

        # The minutes at which the steps that stay need the tool, whatever becomes of the cure.
        on_tool = [self.fixed[step.number] for step in self.moulding if step.number in self.fixed]
        self.held_at = [minute for spells in on_tool for minute in (spells.start, spells.end)]
        if cure.under_way:
            self.held_at.append(timing.start)

        earlier = [step for step in timing.plant.steps_left(order) if step.number < own]
        done = [step for step in earlier if step.number in self.fixed]
        before = tuple(step for step in earlier if step.number not in self.fixed)
        self.last_done = done[-1] if done else None
        laid_up = to_minute(order.laid_up) if order.laid_up else None
        moving = replace(
            cure,
            before=before,
            off_tool_before=sum(step.number < self.moulding[0].number for step in before),
            laid_up=out_since(laid_up, ((step, self.fixed[step.number].start) for step in done)),
            opens=True,
            closes=self.moulding[-1].number in self.fixed.keys() | own_steps,
            under_way=False,
        )
        later = [NextStep(number, spells.start) for number, spells in self.fixed.items() if number > own]
        super().__init__(timing, moving, max(timing.released(order), since), min(later, default=None))
        if self._obstacle_to_any_start():
            self.ready = NEVER
        elif self.last_done:
            self.ready = max(self.ready, self.fixed[self.last_done.number].end + timing.transfer)

    def times(self, load: OpenLoad, crews: CrewCalendar) -> CureTimes:
        """Return the times of its steps. In a load that keeps its start, those after the cure stay where they can."""
        timing = self.timing
        cure = self.cure.lasting(load.minutes)
        times = timing.around(cure, load.start, crews)
        old_cure = self.planned.get(cure.step.number)
        if old_cure and old_cure.start == load.start and all(step.number in self.planned for step in cure.after):
            old_after = [self.planned[step.number] for step in cure.after]
            if crews.allows(cure.after, old_after, load.start + load.minutes + timing.transfer):
                times = timing.times_of(cure, load.start, [*times.work[: len(cure.before)], *old_after])
        return times._replace(
            takes_tool=max(min([times.takes_tool, *self.held_at]), timing.start),
            frees_tool=max([times.frees_tool, *self.held_at]),
        )

    def why_not_ready(self) -> Obstacle:
        """Return the one of its earlier step, the freeze, its release and the horizon that sets its first start."""
        if obstacle := self._obstacle_to_any_start():
            return obstacle
        if self.soonest >= NEVER:
            return super().why_not_ready()
        timing = self.timing
        soonest = to_moment(self.soonest)
        if self.last_done and (end := self.fixed[self.last_done.number].end) + timing.transfer == self.ready:
            step = {"step": self.last_done.number, "kind": Message(f"common.kind_{self.last_done.kind}")}
            return Obstacle(
                "earlier_step", Message("obstacle.earlier_step", end=to_moment(end), soonest=soonest, **step)
            )
        work = timedelta(minutes=sum(step.minutes for step in self.cure.before))
        released = timing.released(self.cure.order)
        if self.ready > released:
            freeze = to_moment(self.since)
            return Obstacle("frozen", Message("obstacle.steps_frozen", work=work, freeze=freeze, soonest=soonest))
        if released == timing.start:
            return Obstacle("lead_time", Message("obstacle.lead_time", work=work, soonest=soonest))
        if to_moment(released) == self.cure.order.release:
            return Obstacle("release", Message("obstacle.not_released", release=to_moment(released), soonest=soonest))
        return Obstacle("earlier_step", Message("obstacle.step_running", soonest=soonest))

    def _obstacle_to_any_start(self) -> Obstacle | None:
        order = self.cure.order
        for step in self.cure.before:
            if step.kind == "cure":
                return Obstacle("earlier_step", Message("obstacle.earlier_cure_unplanned", step=step.number))
        if order.tool and self.last_done is None and self.timing.ready(order) >= NEVER:
            return Obstacle("earlier_step", Message("obstacle.stuck_on_tool", tool=order.tool))
        return None

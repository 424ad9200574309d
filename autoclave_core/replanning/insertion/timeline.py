"""An order's step times with one cure at a new start, and what is wrong with them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

from autoclave_core.engine.model.clock import NEVER, Span, to_minute, to_moment
from autoclave_core.engine.model.routes import moulding_at, out_since
from autoclave_core.engine.scheduling.crews import CrewCalendar, Spells
from autoclave_core.engine.scheduling.cures import Cure, released
from autoclave_core.engine.scheduling.timing import CureTimes, Timing
from autoclave_core.messages import Message

# The other kinds are named after their rule.
_RULE_OF_KIND = {
    "release": "sequence",
    "lead_time": "sequence",
    "earlier_step": "sequence",
    "later_step": "sequence",
    "shifts": "duration",
    "tool_held": "tool_clash",
    "tool_down": "availability",
}


@dataclass(frozen=True, slots=True)
class Obstacle:
    """One thing that keeps a cure out of a load, or a load from a time."""

    kind: str
    detail: str

    @property
    def rule(self) -> str:
        """The checker's code for the rule that would be broken; `frozen` and `pinned` stand for themselves."""
        return _RULE_OF_KIND.get(self.kind, self.kind)


class Timeline:
    """The steps that hang on the cure move with it, unless they begin before `since`. The order's other steps stay.

    `cure` has only the steps that move, so the engine's calendars can time it.
    """

    def __init__(self, timing: Timing, cure: Cure, planned: Mapping[int, Spells], since: int) -> None:
        self.timing, self.planned, self.since = timing, planned, since
        order, own = cure.order, cure.step.number
        moving = {own, *(step.number for step in cure.other_steps)}
        self.fixed = fixed = {
            number: spells
            for number, spells in planned.items()
            if number not in moving or (number < own and spells[0][0] < since)
        }
        earlier = [step for step in timing.plant.steps_left(order) if step.number < own]
        done, before = [s for s in earlier if s.number in fixed], tuple(s for s in earlier if s.number not in fixed)
        self.previous = done[-1] if done else None
        self.ready = max(
            fixed[done[-1].number][-1][1] + timing.transfer if done else -NEVER, released(timing.plant, order), since
        )
        self.moulding = moulding = moulding_at(timing.plant, order, own)
        # What the steps that stay hold the tool for, whatever becomes of the cure.
        self.held = [edge for step in moulding for spell in fixed.get(step.number, ()) for edge in spell]
        self.held += [timing.start] * cure.under_way
        laid_up = to_minute(order.laid_up) if order.laid_up else None
        self.cure = replace(
            cure,
            before=before,
            off_tool_before=sum(step.number < moulding[0].number for step in before),
            laid_up=out_since(laid_up, ((s, fixed[s.number][0][0]) for s in done)),
            opens=True,
            closes=moulding[-1].number in fixed.keys() | moving,
            under_way=False,
        )

    def times(self, span: Span, crews: CrewCalendar) -> CureTimes:
        """In a load that keeps its start, the steps after the cure stay where they still can."""
        timing, cure, (start, end) = self.timing, self.cure.lasting(span[1] - span[0]), span
        times = timing.around(cure, start, crews)
        after = [self.planned[step.number] for step in cure.after if step.number in self.planned]
        stays = (was := self.planned.get(cure.step.number)) and was[0][0] == start and len(after) == len(cure.after)
        if stays and crews.allows(cure.after, after, end + timing.transfer):
            times = timing.times_of(cure, start, [*times.work[: len(cure.before)], *after])
        return times._replace(
            takes_tool=max(min([times.takes_tool, *self.held]), timing.start),
            frees_tool=max([times.frees_tool, *self.held]),
        )

    def too_early(self, start: int) -> Obstacle | None:
        """With people enough."""
        timing, order, before = self.timing, self.cure.order, self.cure.before
        if waiting := next((step for step in before if step.kind == "cure"), None):
            return Obstacle("earlier_step", Message("replan.earlier_cure_unplanned", step=waiting.number))
        if order.tool and self.previous is None and timing.ready(order) >= NEVER:
            return Obstacle("earlier_step", Message("replan.stuck_on_tool", tool=order.tool))
        if (soonest := timing.start_after(before, self.ready)) >= NEVER:
            return Obstacle("shifts", Message("replan.no_shifts_before"))
        if soonest <= start:
            return None
        then, release = to_moment(soonest), released(timing.plant, order)
        if self.previous and (end := self.fixed[self.previous.number][-1][1]) + timing.transfer == self.ready:
            step = {"step": self.previous.number, "kind": Message(f"common.kind_{self.previous.kind}")}
            return Obstacle("earlier_step", Message("replan.earlier_step", end=to_moment(end), soonest=then, **step))
        work = timedelta(minutes=sum(step.minutes for step in before))
        if self.ready > release:
            freeze = to_moment(self.since)
            return Obstacle("frozen", Message("replan.steps_frozen", work=work, freeze=freeze, soonest=then))
        if release > timing.start:
            return Obstacle("release", Message("replan.not_released", release=to_moment(release), soonest=then))
        return Obstacle("lead_time", Message("replan.lead_time", work=work, soonest=then))

    def obstacles(self, start: int, times: CureTimes) -> Iterator[Obstacle]:
        """The out-time, and the steps that follow."""
        cure, timing, laid_up = self.cure, self.timing, times.laid_up
        if laid_up is not None and laid_up > -NEVER and cure.is_stale(start, laid_up):
            out, limit = timedelta(minutes=start - laid_up), timedelta(minutes=cure.step.out_minutes or 0)
            yield Obstacle("out_time", Message("replan.out_time", laid_up=to_moment(laid_up), out=out, limit=limit))
        following = min((number for number in self.fixed if number > cure.step.number), default=None)
        if times.finishes >= NEVER:
            yield Obstacle("shifts", Message("replan.no_shifts_after"))
        elif following is not None and (ready := times.finishes + timing.transfer) > self.fixed[following][0][0]:
            moments = {"begins": to_moment(self.fixed[following][0][0]), "ready": to_moment(ready)}
            yield Obstacle("later_step", Message("replan.later_step", step=following, **moments))

"""An order's step times with one cure at a new start, and what is wrong with them."""

from collections.abc import Iterator, Mapping

from autoclave_core.engine.model.clock import NEVER, Span, stamp
from autoclave_core.engine.scheduling.cures import Cure, released
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.replanning.insertion.obstacle import Obstacle


class Timeline:
    """The steps that hang on the cure move with it, unless they began before the freeze. Its other steps stay."""

    def __init__(self, timing: Timing, cure: Cure, planned: Mapping[int, Span], freeze: int) -> None:
        self.timing, self.cure, self.freeze = timing, cure, freeze
        moving = {step.number for step in (*cure.before, cure.step, *cure.after)}
        self.fixed = {
            number: span
            for number, span in planned.items()
            if number not in moving or (number < cure.step.number and span[0] < freeze)
        }
        earlier = [step for step in timing.plant.steps_left(cure.order) if step.number < cure.step.number]
        self.before = tuple(step for step in earlier if step.number not in self.fixed)
        self.previous = next((step for step in reversed(earlier) if step.number in self.fixed), None)
        own = self.fixed[self.previous.number][1] + timing.transfer if self.previous else 0
        self.ready = max(own, released(timing.plant, cure.order), freeze)

    def spans(self, start: int) -> dict[int, Span]:
        timing, cure, end = self.timing, self.cure, start + self.cure.minutes
        work = [*timing.shifts.backward(self.before, start), ((start, end),)]
        moved = [spells[0] for spells in work + timing.shifts.forward(cure.after, end + timing.transfer)]
        numbers = (step.number for step in (*self.before, cure.step, *cure.after))
        return dict(sorted({**self.fixed, **dict(zip(numbers, moved, strict=True))}.items()))

    def too_early(self, start: int) -> Obstacle | None:
        cure, timing = self.cure, self.timing
        if waiting := next((step for step in self.before if step.kind == "cure"), None):
            return Obstacle("earlier_step", f"its earlier cure, step {waiting.number}, is unplanned")
        soonest = timing.start_after(self.before, self.ready)
        if soonest >= NEVER:
            return Obstacle("shifts", "the shifts hold too little working time for the steps before its cure")
        if soonest <= start:
            return None
        then = f"so it can be cured from {stamp(soonest)}"
        release = released(timing.plant, cure.order)
        if self.previous and (end := self.fixed[self.previous.number][1]) + timing.transfer == self.ready:
            step = f"step {self.previous.number} ({self.previous.kind})"
            return Obstacle("earlier_step", f"its {step} runs until {stamp(end)}, {then}")
        work = f"the {sum(step.minutes for step in self.before) / 60:.3g} h of steps before its cure"
        if self.ready > release:
            return Obstacle("frozen", f"{work} cannot begin before the freeze at {stamp(self.freeze)}, {then}")
        if release > timing.start:
            return Obstacle("release", f"it is not released until {stamp(release)}, {then}")
        return Obstacle("lead_time", f"{work} cannot begin before the horizon does, {then}")

    def other_obstacles(self, spans: Mapping[int, Span]) -> Iterator[Obstacle]:
        cure, timing = self.cure, self.timing
        start, last = spans[cure.step.number][0], (cure.step, *cure.after)[-1]
        laid_up = cure.laid_up
        if laid_up is None:
            laid_up = next((spans[step.number][0] for step in cure.before if step.kind == "layup"), None)
        known = laid_up is not None and (cure.laid_up is not None or laid_up >= timing.start)
        if known and laid_up is not None and cure.is_stale(start, laid_up):
            out = f"laid up from {stamp(laid_up)}, it would be out for {(start - laid_up) / 60:.4g} h"
            yield Obstacle("out_time", f"{out}, against a limit of {cure.step.max_out_time_h:g} h")
        finish, following = spans[last.number][1], min((n for n in spans if n > last.number), default=None)
        if finish >= NEVER:
            yield Obstacle("shifts", "the shifts hold too little working time for the steps after its cure")
        elif following is not None and finish + timing.transfer > spans[following][0]:
            ready, begins = stamp(finish + timing.transfer), stamp(spans[following][0])
            yield Obstacle("later_step", f"its step {following} begins at {begins}, and it would be ready at {ready}")

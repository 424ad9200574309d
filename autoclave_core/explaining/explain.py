"""Why an order is late or unplanned, what would help, and what each earlier load has against it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING

from autoclave_core.arguments import known_name
from autoclave_core.engine.model.clock import NEVER, to_minute, to_moment
from autoclave_core.engine.model.measures import Outcome, outcomes
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Order
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.cures import Cure, cures_of
from autoclave_core.engine.scheduling.feasibility import CureFeasibility, feasibility_of
from autoclave_core.engine.scheduling.obstacle import Obstacle
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.explaining import causes
from autoclave_core.explaining.causes import Cause, Remedy
from autoclave_core.explaining.remedies import is_better
from autoclave_core.messages import Message, default_language, words
from autoclave_core.replanning.editing.cure_move import CureMove
from autoclave_core.replanning.editing.editor import PlanEditor
from autoclave_core.replanning.edits import move_order, move_to_new_load

if TYPE_CHECKING:
    import polars as pl

__all__ = ["Explanation", "Remedy", "Verdict", "explain"]

MOST_MOVES = 2
_NOT_READY = {"release", "lead_time", "earlier_step", "frozen"}
_OF_THE_ORDER = {*_NOT_READY, "later_step", "shifts", "out_time", "crew", "tool_held", "tool_down"}  # not of the load


@dataclass(frozen=True, slots=True)
class Verdict:
    """What keeps one of the order's cures out of one load. With no obstacle, what moving it there does to the cost."""

    step: int
    load: Load
    obstacles: tuple[Obstacle, ...]
    cost_change: float | None = None

    @property
    def too_early(self) -> bool:
        """Whether the load starts before the order can be ready for it."""
        return any(obstacle.kind in _NOT_READY for obstacle in self.obstacles)

    def findings(self) -> list[tuple[str, str]]:
        if self.cost_change is None:
            return [(obstacle.kind, obstacle.detail) for obstacle in self.obstacles]
        return [("none", Message("explain.nothing_against", change=_rounded(self.cost_change)))]


@dataclass(frozen=True, repr=False)
class Explanation:
    """`cause` is the one that binds, and `remedies` are against it. `summary` has all the sentences."""

    order: str
    summary: tuple[str, ...]
    verdicts: tuple[Verdict, ...]
    cause: str
    remedies: tuple[Remedy, ...] = ()
    language: str = "en"

    def table(self) -> pl.DataFrame:
        """A row for each obstacle in each load; the obstacle is `none` where the load would take the cure."""
        import polars as pl

        rows = [
            (verdict.step, verdict.load.name, verdict.load.autoclave, verdict.load.start, kind, str(detail))
            for verdict in self.verdicts
            for kind, detail in verdict.findings()
        ]
        schema = {"step": int, "load": str, "autoclave": str, "start": datetime, "obstacle": str, "detail": str}
        return pl.DataFrame(rows, schema, orient="row")

    def in_language(self, language: str) -> str:
        """Loads that start before the order can be ready are left to the table."""
        helps = []
        for kind, code in (("edit", "explain.remedies"), ("plant", "explain.untried_remedies")):
            if labels := [each.label for each in self.remedies if each.kind == kind]:
                helps.append(Message(code, remedies=labels))
        lines = [*self.summary[:2], *helps, *self.summary[2:]]
        step = None
        for verdict in (each for each in self.verdicts if not each.too_early):
            load = verdict.load
            details = [detail for _, detail in verdict.findings()]
            if verdict.step != step:
                step = verdict.step
                lines += ["", Message("explain.heading", step=step, program=load.program)]
            lines.append(
                Message("explain.verdict", load=load.name, autoclave=load.autoclave, start=load.start, why=details)
            )
        return "\n".join(words(line, language) for line in lines)

    def __repr__(self) -> str:
        with default_language(self.language):
            return words(self)


class _Trial:
    """One cure tried in each earlier load of its program, and in a load of its own."""

    def __init__(self, plan: Plan, cure: Cure, feasible: CureFeasibility, outcome: Outcome) -> None:
        self.move = move = CureMove(plan, cure)
        self.feasible = feasible
        self.outcome = outcome
        self.load = move.load
        self._helping: set[str] = set()  # the loads in which the order fares better
        end = self.load.start if self.load else datetime.max
        loads = sorted(plan.loads, key=lambda load: (load.start, load.autoclave))
        verdicts = (self._verdict(load) for load in loads if load.program == cure.program and load.start < end)
        self.verdicts = sorted(verdicts, key=lambda verdict: verdict.too_early)
        own = move.own_load() if _is_troubled(outcome) and not feasible.never else None
        self.own = self._free(own.load, own.editor) if own and own.load.start < end else None
        self.wait = (to_minute(self.load.start) if self.load else NEVER) - move.lifted.soonest

    def _verdict(self, load: Load) -> Verdict:
        plan = self.move.plan
        step = self.move.cure.step.number
        result = self.move.attempt(load)
        pins = [each.name for each in (load, self.load) if each and each.name in plan.pinned]
        obstacles = [Obstacle("pinned", Message("explain.pinned", load=name)) for name in pins]
        if not isinstance(result, PlanEditor):
            return Verdict(step, load, (*obstacles, *result))
        return Verdict(step, load, tuple(obstacles)) if obstacles else self._free(load, result)

    def _free(self, load: Load, moved: PlanEditor) -> Verdict:
        """Return the verdict on a load that takes the cure."""
        plan = moved.plan()
        if is_better(_outcome(plan, self.outcome.order), self.outcome):
            self._helping.add(load.name)
        return Verdict(self.move.cure.step.number, load, (), plan.cost - self.move.plan.cost)

    @property
    def has_room(self) -> bool:
        return bool(self.own) or any(not each.obstacles for each in self.verdicts)

    def with_room(self) -> list[Load]:
        roomy = (each.load for each in self.verdicts if {o.kind for o in each.obstacles} <= _OF_THE_ORDER)
        return [*roomy, *filter(None, [self.load])]

    def edits(self) -> list[Remedy]:
        """Return the moves by which the order gains, the cheapest first."""
        plan = self.move.plan
        order, step = self.move.cure.key
        edits = []
        helping = [each for each in self.verdicts if each.load.name in self._helping]
        for verdict in sorted(helping, key=lambda each: each.cost_change or 0)[:MOST_MOVES]:
            load = verdict.load
            change = _rounded(verdict.cost_change or 0)
            label = Message("explain.move", load=load.name, autoclave=load.autoclave, start=load.start, change=change)
            edits.append((change, Remedy(label, "edit", partial(move_order, plan, order, load.name, step))))
        if self.own and self.own.load.name in self._helping:
            load = self.own.load
            change = _rounded(self.own.cost_change or 0)
            label = Message("explain.own_load", autoclave=load.autoclave, start=load.start, change=change)
            apply = partial(move_to_new_load, plan, order, load.autoclave, load.start, step)
            edits.append((change, Remedy(label, "edit", apply)))
        return [remedy for _, remedy in sorted(edits, key=lambda edit: edit[0])]

    def sentences(self) -> Iterator[Message]:
        plan = self.move.plan
        cure = self.move.cure
        load = self.load
        step = {"step": cure.step.number, "program": cure.program}
        if load:
            place = {"load": load.name, "autoclave": load.autoclave, "start": load.start}
            yield Message("explain.in_load", tool=plan.placement_of[cure.key].tool, **place, **step)
        else:
            yield Message("explain.in_no_load", why=_listed_reason(plan, cure), **step)
        scope = "earlier" if load else "any"
        early = sum(verdict.too_early for verdict in self.verdicts)
        if free := [verdict.load.name for verdict in self.verdicts if not verdict.obstacles]:
            yield Message("explain.could_move", loads=free)
        elif self.verdicts:
            yield Message(f"explain.refused_by_{scope}", count=len(self.verdicts), early=early, **step)
        else:
            yield Message(f"explain.lacks_{scope}", **step)


def explain(plan: Plan, order: str) -> Explanation:
    """Why the order is late or unplanned, and what keeps it out of each earlier load while other orders stay put."""
    plant = plan.plant
    validate(plant)
    subject = plant.orders[known_name("order", order, plant.orders)]
    outcome = _outcome(plan, subject)
    later = []
    trials: list[_Trial] = []
    for cure, feasible in _feasibility(plan, subject):
        if trials and not trials[-1].load:
            later.append(cure.step.number)
        else:
            trials.append(_Trial(plan, cure, feasible, outcome))
    standing = _standing(plan, outcome)
    edits = []
    if not _is_troubled(outcome):
        cause = Cause(standing)
    elif not trials:
        cause = Cause(Message("explain.no_cure_left", ready=to_moment(Timing(plant).released(subject))))
    else:
        binding = max(trials, key=lambda trial: trial.wait) if trials[-1].load else trials[-1]
        cause = _why_late(binding, trials, outcome) if binding.load else _why_unplanned(binding)
        edits = binding.edits()
    summary = [standing, cause.message]
    if cause.besides:
        summary.append(cause.besides)
    summary += (sentence for trial in trials for sentence in trial.sentences())
    if later:
        summary.append(Message("explain.later_cures", steps=later))
    verdicts = tuple(verdict for trial in trials for verdict in trial.verdicts)
    remedies = (*edits, *cause.remedies)
    return Explanation(order, tuple(dict.fromkeys(summary)), verdicts, cause.message, remedies, plant.language)


def _outcome(plan: Plan, order: Order) -> Outcome:
    [outcome] = outcomes(replace(plan.plant, orders={order.name: order}), plan)
    return outcome


def _is_troubled(outcome: Outcome) -> bool:
    return bool(outcome.cures_unplanned or outcome.days_late)


def _why_unplanned(trial: _Trial) -> Cause:
    plan = trial.move.plan
    cure = trial.move.cure
    if trial.edits():
        return Cause(Message("explain.left_out", why=_listed_reason(plan, cure)))
    if trial.feasible.never:
        return causes.never(plan.plant, cure.order, trial.feasible.never)
    until, cause = causes.scarcest(trial.move, trial.with_room())
    if until < NEVER and (of_set := causes.its_set(trial.move)):
        return of_set
    return (
        cause()
        if until >= NEVER
        else Cause(Message("explain.never_together"), causes.more_urgent(plan.plant, cure.order))
    )


def _why_late(trial: _Trial, trials: Sequence[_Trial], outcome: Outcome) -> Cause:
    """Return the order's own dates if they alone make it late, and else what is scarce."""
    move = trial.move
    load = trial.load
    order = outcome.order
    last = trials[-1]
    assert load and last.load and order.due
    plan = move.plan
    editor = move.editor
    due = to_minute(order.due)
    timing = editor.timing
    ready = to_minute(_held_back_until(plan, order) or datetime.min)
    begins = ready = max(ready, timing.released(order) if trials[0].feasible.never else timing.ready(order))
    for each in trials:
        cure = each.move.cure
        ready = timing.around(cure, timing.start_after(cure.before, ready)).finishes + timing.transfer
    best = ready - timing.transfer
    cure = last.move.cure
    start = to_minute(last.load.start)
    unhindered = timing.around(cure.lasting(to_minute(last.load.end) - start), start).finishes
    if unhindered <= due and (crew := causes.crew_after(last.move, last.load)):
        return crew
    if editor.freeze_obstacles(load) and best <= due:
        return Cause(Message("explain.frozen", load=load.name, start=load.start, freeze=plan.frozen_until))
    if trial is last:
        in_time = timing.last_end_on_time(cure, due) - cure.minutes
    else:
        in_time = to_minute(load.start) - (to_minute(outcome.finish) - due)
    until, cause = causes.scarcest(move, trial.with_room())
    soonest = move.lifted.soonest
    is_scarce = not editor.freeze_obstacles(load) and until > max(in_time, soonest)
    if NEVER > best > due:
        dates = _too_late_from_the_start(plan, order, to_moment(begins), to_moment(best))
        if not is_scarce:
            return dates
        scarce = cause()
        return Cause(dates.message, [*dates.remedies, *scarce.remedies], scarce.message)
    if is_scarce:
        return cause()
    if of_set := causes.its_set(move):
        return of_set
    if trial.edits():
        code = "explain.waits_for_load"
    elif trial.has_room:
        code = "explain.no_gain_earlier"
    else:
        code = "explain.not_together"
    message = Message(code, load=load.name, start=load.start, soonest=to_moment(min(soonest, timing.end)))
    return Cause(message, causes.more_urgent(plan.plant, order))


def _too_late_from_the_start(plan: Plan, order: Order, begins: datetime, finish: datetime) -> Cause:
    if begins == _held_back_until(plan, order):
        return Cause(Message("explain.hopeless_freeze", begins=begins, finish=finish))
    if begins == order.release and order.next_step is None and begins > plan.plant.settings.horizon_start:
        release = Remedy(Message("explain.release"), "plant", causes.with_order(plan.plant, order, release=None))
        return Cause(Message("explain.hopeless_release", begins=begins, finish=finish), [release])
    return Cause(Message("explain.hopeless", begins=begins, finish=finish))


def _feasibility(plan: Plan, order: Order) -> list[tuple[Cure, CureFeasibility]]:
    """Of the other orders, only its set and those that lie on tools bear on what this one could do alone."""
    labels = {other.together for other in plan.plant.orders.values() if other.tool or other is order} - {None}
    orders = {name: other for name, other in plan.plant.orders.items() if other.tool or other.together in labels}
    orders[order.name] = replace(order, release=_held_back_until(plan, order) or order.release)
    alone = replace(plan.plant, orders=orders)
    cures = cures_of(alone)
    pairs = zip(cures, feasibility_of(Timing(alone), cures), strict=True)
    return [(replace(cure, order=order), feasible) for cure, feasible in pairs if cure.order.name == order.name]


def _held_back_until(plan: Plan, order: Order) -> datetime | None:
    """The end of the plan's freeze, if that is what the order must wait for."""
    freeze = plan.frozen_until
    if freeze is None or (order.release and order.release >= freeze):
        return None
    return None if any(step.order == order.name and step.start < freeze for step in plan.steps) else freeze


def _standing(plan: Plan, outcome: Outcome) -> Message:
    order = outcome.order
    due = outcome.order.due
    code = "explain.who_simulated" if plan.plant.settings.simulated else "explain.who"
    values = {"order": order.name, "about": Message(code, part=order.part, priority=order.priority), "due": due}
    if outcome.cures_unplanned:
        return Message("explain.unplanned" if due else "explain.unplanned_undated", **values)
    if not due or not outcome.days_late:
        return Message("explain.on_time" if due else "explain.undated", finish=outcome.finish, **values)
    if outcome.days_late < 2:
        return Message("explain.late_hours", late=outcome.finish - due, finish=outcome.finish, **values)
    return Message("explain.late_days", days=outcome.days_late, finish=outcome.finish, **values)


def _listed_reason(plan: Plan, cure: Cure) -> str:
    listed = (row.detail or row.reason for row in plan.unplanned if (row.order, row.step) == cure.key)
    return next(listed, Message("explain.newer_than_plan"))


def _rounded(cost_change: float) -> float:
    return round(cost_change, 3) + 0.0  # never -0

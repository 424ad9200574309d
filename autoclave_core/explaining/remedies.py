"""Whether a remedy helps: its plan beside the plan before."""

from dataclasses import dataclass
from typing import Any

from autoclave_core.engine.model.measures import Outcome, outcomes
from autoclave_core.engine.model.plan import Plan
from autoclave_core.explaining.causes import Remedy
from autoclave_core.messages import Message
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.replanner import replan


@dataclass(frozen=True)
class TriedRemedy:
    """A remedy that helps. It turns the plan `before` into the plan `after`, and `effect` says what that does."""

    label: Message
    effect: tuple[Message, ...]
    before: Plan
    after: Plan


def try_remedy(plan: Plan, order: str, remedy: Remedy, **search: Any) -> TriedRemedy | None:
    """Return the remedy with its plan, or None if the order gains nothing.

    A changed plant is replanned under the plan's freeze and pins. `search` is as for `replan`.
    """
    after = remedy.apply()
    if not isinstance(after, Plan):
        after = replan(after, plan, freeze_until=plan.frozen_until, pin=plan.pinned, **search)
    old = _outcomes(plan)
    new = _outcomes(after)
    if not is_better(new[order], old[order]):
        return None
    effect = [_gain(new[order])]
    if losers := [name for name in new if _is_worse(new[name], old[name])]:
        effect.append(Message("explain.others_later", count=len(losers), orders=shortened(losers, 4)))
    return TriedRemedy(remedy.label, tuple(effect), plan, after)


def is_better(new: Outcome, old: Outcome) -> bool:
    """Return whether the order has fewer cures unplanned, or else is less late."""
    if new.cures_unplanned or old.cures_unplanned:
        return new.cures_unplanned < old.cures_unplanned
    return new.days_late < old.days_late


def _is_worse(new: Outcome, old: Outcome) -> bool:
    return is_better(old, new)


def _outcomes(plan: Plan) -> dict[str, Outcome]:
    return {outcome.order.name: outcome for outcome in outcomes(plan.plant, plan)}


def _gain(outcome: Outcome) -> Message:
    if outcome.cures_unplanned:
        return Message("explain.then_partly_planned", count=outcome.cures_unplanned)
    return Message("explain.then_late" if outcome.days_late else "explain.then_on_time", finish=outcome.finish)

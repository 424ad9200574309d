"""What the planner must be told about a replanned plan, the most pressing first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from autoclave_core.engine.model.clock import to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.errors import Violation
from autoclave_core.messages import Message
from autoclave_core.replanning.frozen import FrozenPart


def shortened(items: Sequence[str], most: int | None = 8, code: str = "replan.more") -> list[str]:
    """Return a long list cut to a length that people read."""
    if most is None or len(items) <= most:
        return list(items)
    return [*items[:most], Message(code, count=len(items) - most)]


def with_notes(new: Plan, kept: FrozenPart, cures: Sequence[Cure], old_plan: Plan, faults: Sequence[Violation]) -> Plan:
    """Return the plan with its notes. The method had to plan `cures`; `faults` are the old plan's, in today's plant."""
    # New and cancelled orders show as `accounted`; they are no news here.
    faults = [fault for fault in faults if fault.rule != "accounted"]
    if new.plant.findings:
        # The reconciliation tells what happened. Here it is only news where a load had to move.
        moved = {load.name for load in set(kept.old.loads) - set(new.loads)}
        faults = [fault for fault in faults if fault.load in moved]
    overtaken = [Message("replan.overtaken", fault=fault) for fault in faults]
    notes = (
        *_stranded(new, cures),
        *_cancelled(kept),
        *shortened(overtaken, 12, "replan.more_lines"),
        *_history(new, kept, old_plan),
        *new.notes,
    )
    return replace(new, notes=notes)


def _stranded(new: Plan, cures: Sequence[Cure]) -> Iterator[Message]:
    """Yield a warning for each part that is laid up at the freeze, and has no cure."""
    laid_up = {cure.key: cure for cure in cures if cure.first and cure.under_way}
    for row in new.unplanned:
        if cure := laid_up.get((row.order, row.step)):
            yield Message("replan.stranded", order=row.order, tool=cure.order.tool or "?", why=row.detail)
            if cure.laid_up is not None and cure.step.out_minutes is not None:
                yield Message("replan.spoils", order=row.order, moment=to_moment(cure.laid_up + cure.step.out_minutes))


def _cancelled(kept: FrozenPart) -> Iterator[Message]:
    old = kept.old
    gone = [p for p in old.placements if p.order not in old.plant.orders]
    started = {step.order for step in old.steps if step.start < kept.freeze}
    for p in gone:
        if p.order in started:
            yield Message("replan.cancelled_begun", order=p.order, load=p.load, tool=p.tool)
    if others := [Message("replan.in_load", order=p.order, load=p.load) for p in gone if p.order not in started]:
        yield Message("replan.cancelled", orders=shortened(others))


def _history(new: Plan, kept: FrozenPart, old_plan: Plan) -> Iterator[Message]:
    history = old_plan.load_by_name.keys() - kept.old.load_by_name.keys()
    if history:
        yield Message("replan.history", count=len(history))
    again = [
        Message("replan.in_load", order=p.order, load=p.load)
        for p in old_plan.placements
        if p.load in history and (p.order, p.step) in new.placement_of
    ]
    if again and not new.plant.findings:
        yield Message("replan.still_to_do", orders=shortened(again))

"""What the planner must be told about a replanned plan, the most pressing first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.holds import cure_tools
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
    overtaken = [Message("replan.overtaken", fault=fault) for fault in faults if fault.rule != "accounted"]
    notes = (
        *_stranded(new, kept, cures),
        *_cancelled(kept),
        *shortened(overtaken, 12, "replan.more_lines"),
        *_history(kept, old_plan),
        *_kept(kept),
        *new.notes,
    )
    return replace(new, notes=notes)


def _stranded(new: Plan, kept: FrozenPart, cures: Sequence[Cure]) -> Iterator[Message]:
    """Yield a warning for each part that lies on a tool at the freeze, and has lost its cure."""
    on_tools = {cure.key: cure.order.tool for cure in cures if cure.first and cure.under_way and cure.order.tool}
    had_tool = cure_tools(kept.old)
    for row in new.unplanned:
        if (key := (row.order, row.step)) in on_tools and key in had_tool:
            yield Message("replan.stranded", order=row.order, tool=on_tools[key], why=row.detail)


def _cancelled(kept: FrozenPart) -> Iterator[Message]:
    old = kept.old
    gone = [p for p in old.placements if p.order not in old.plant.orders]
    started = {step.order for step in old.steps if step.start < kept.freeze}
    for p in gone:
        if p.order in started:
            yield Message("replan.cancelled_begun", order=p.order, load=p.load, tool=p.tool)
    if others := [Message("replan.in_load", order=p.order, load=p.load) for p in gone if p.order not in started]:
        yield Message("replan.cancelled", orders=shortened(others))


def _history(kept: FrozenPart, old_plan: Plan) -> Iterator[Message]:
    plant = kept.old.plant
    history = old_plan.load_by_name.keys() - kept.old.load_by_name.keys()
    if history:
        yield Message("replan.history", count=len(history))
    again = [
        Message("replan.in_load", order=p.order, load=p.load)
        for p in old_plan.placements
        if p.load in history
        and p.order in plant.orders
        and any(step.number == p.step for step in plant.steps_left(plant.orders[p.order]))
    ]
    if again:
        yield Message("replan.still_to_do", orders=shortened(again))


def _kept(kept: FrozenPart) -> Iterator[Message]:
    if kept.freeze > kept.old.plant.settings.horizon_start:
        steps = sum(map(len, kept.begun.values()))
        yield Message("replan.frozen_until", freeze=kept.freeze, loads=len(kept.frozen), steps=steps)
    if kept.pinned:
        yield Message("replan.pins", loads=[load.name for load in kept.old.loads if load.name in kept.pinned])

"""A plan's waiting parts as rows of a file of their own, and back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from autoclave_core.engine.model.plan import Plan, TimedStep, WaitingPart
from autoclave_core.engine.model.routes import moulding_at


class WaitingRow(NamedTuple):
    order: str
    cure: int
    tool: str
    step: int
    start: datetime
    end: datetime


def waiting_rows(plan: Plan) -> Iterator[WaitingRow]:
    """Yield a row for each spell that a waiting part has had on its tool."""
    for part in plan.waiting:
        order = plan.plant.orders.get(part.order)
        on_tool = {step.number for step in moulding_at(plan.plant, order, part.step)} if order else set()
        for step in plan.steps:
            if step.order == part.order and step.step in on_tool:
                spells = [spell for spell in plan.work if (spell.order, spell.step) == (step.order, step.step)]
                for spell in spells or [step]:
                    yield WaitingRow(part.order, part.step, part.tool, step.step, spell.start, spell.end)


def without_waiting_steps(plan: Plan) -> Plan:
    """Return the plan with only the steps and spells that `waiting_rows` does not have."""
    apart = {(row.order, row.step) for row in waiting_rows(plan)}
    return replace(
        plan,
        steps=tuple(step for step in plan.steps if (step.order, step.step) not in apart),
        work=tuple(spell for spell in plan.work if (spell.order, spell.step) not in apart),
    )


def with_waiting_rows(plan: Plan, rows: Iterable[WaitingRow]) -> Plan:
    """Return the plan with these parts and their steps."""
    parts: dict[WaitingPart, None] = {}
    spells_of: dict[tuple[str, int], list[TimedStep]] = defaultdict(list)
    for row in rows:
        parts[WaitingPart(row.order, row.cure, row.tool)] = None
        spells_of[row.order, row.step].append(TimedStep(row.order, row.step, row.start, row.end))
    if not parts:
        return plan
    steps = list(plan.steps)
    work = list(plan.work)
    for spells in spells_of.values():
        spells.sort(key=lambda spell: spell.start)
        steps.append(replace(spells[0], end=spells[-1].end))
        if len(spells) > 1:
            work += spells
    rank = {name: position for position, name in enumerate(plan.plant.orders)}

    def in_order(timed: list[TimedStep]) -> tuple[TimedStep, ...]:
        return tuple(sorted(timed, key=lambda each: (rank.get(each.order, len(rank)), each.step)))

    return replace(plan, steps=in_order(steps), work=in_order(work), waiting=tuple(parts))

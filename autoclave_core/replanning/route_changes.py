"""Which step of a changed route is which of the old one. A step is known by what it is, more than by its number."""

from dataclasses import replace
from functools import cache
from typing import Any

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant, Step
from autoclave_core.replanning.past import with_order_rows

Route = tuple[Step, ...]


def new_numbers(old: Route, new: Route) -> dict[int, int]:
    """Return the new number of each old step that the new route still has."""
    if old == new:
        return {step.number: step.number for step in old}
    return dict(_pairs(tuple(old), tuple(new)))


def renumbered(plan: Plan, plant: Plant) -> Plan:
    """Return the plan with the step numbers of this plant's routes, less the steps that they no longer have."""
    numbers: dict[str, dict[int, int]] = {}
    for name, order in plan.plant.orders.items():
        old = plan.plant.routes.get(order.part)
        if name in plant.orders and plant.orders[name].part == order.part and old and old != plant.routes[order.part]:
            numbers[name] = new_numbers(old, plant.routes[order.part])
    if not numbers:
        return plan

    def renumber(row: Any) -> Any:
        if row.order not in numbers:
            return row
        step = numbers[row.order].get(row.step)
        return None if step is None else replace(row, step=step)

    return with_order_rows(plan, renumber)


def _pairs(old: Route, new: Route) -> tuple[tuple[int, int], ...]:
    """Return the pairs of numbers, in the routes' order, whose steps are most alike in sum."""

    @cache
    def best_from(i: int, j: int) -> tuple[int, tuple[tuple[int, int], ...]]:
        if i == len(old) or j == len(new):
            return 0, ()
        options = []
        if old[i].kind == new[j].kind:
            score, pairs = best_from(i + 1, j + 1)
            options.append((score + _likeness(old, i, new, j), ((old[i].number, new[j].number), *pairs)))
        options += [best_from(i + 1, j), best_from(i, j + 1)]
        return max(options, key=lambda option: option[0])

    return best_from(0, 0)[1]


def _likeness(old: Route, i: int, new: Route, j: int) -> int:
    """Each sign outweighs those after it. Cures count most, so that other steps follow them."""
    leads_to_same_cure = _next_program(old, i) == _next_program(new, j)
    score = 8
    score += 4 if leads_to_same_cure else 0
    score += 2 if old[i].hours == new[j].hours else 0
    score += 1 if old[i].number == new[j].number else 0
    return 100 * score if old[i].kind == "cure" else score


def _next_program(route: Route, position: int) -> str | None:
    return next((step.program for step in route[position:] if step.kind == "cure"), None)

"""An order's way through its route: its mouldings, and its out-time clock."""

from collections.abc import Iterable
from typing import TypeVar

from autoclave_core.engine.model.plant import Order, Plant, Step

Moment = TypeVar("Moment")


def mouldings(route: tuple[Step, ...]) -> list[tuple[Step, ...]]:
    """The stretches of a route that are each spent on one tool."""
    stretches: list[tuple[Step, ...]] = []
    first: int | None = None
    last_cure = -1
    for position, step in enumerate(route):
        if first is None and step.kind in ("layup", "cure"):
            first = position
        if step.kind == "cure":
            last_cure = position
        if first is not None and step.kind == "demould":
            stretches.append(route[first : position + 1])
            first = None
    if first is not None and last_cure >= first:
        stretches.append(route[first : last_cure + 1])
    return stretches


def moulding_at(plant: Plant, order: Order, step: int) -> tuple[Step, ...]:
    """The moulding that the step with this number belongs to; nothing if the part is on no tool then."""
    return next((m for m in mouldings(plant.routes[order.part]) if m[0].number <= step <= m[-1].number), ())


def is_under_way(order: Order, moulding: tuple[Step, ...]) -> bool:
    """Whether the moulding began before the horizon."""
    return order.next_step is not None and moulding[0].number < order.next_step


def moulding_under_way(plant: Plant, order: Order) -> tuple[Step, ...]:
    """What is left of a moulding that began before the horizon; nothing for other orders."""
    if order.next_step is None or not (moulding := moulding_at(plant, order, order.next_step)):
        return ()
    return tuple(step for step in moulding if step.number >= order.next_step) if is_under_way(order, moulding) else ()


def out_since(laid_up: Moment | None, starts: Iterable[tuple[Step, Moment]]) -> Moment | None:
    """When the out-time clock was started, once these steps have begun: by the first layup since the last cure."""
    for step, start in starts:
        if step.kind == "cure":
            laid_up = None
        elif step.kind == "layup" and laid_up is None:
            laid_up = start
    return laid_up

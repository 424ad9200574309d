"""The order book as the methods see it: a list of cures, each with the steps that hang on it.

The steps before a cure run as late as their crew has room, and those after it as early, which holds the tool for the
least time and keeps the out-time shortest.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import dataclass, replace
from itertools import pairwise

from autoclave_core.engine.model.clock import NEVER, to_minute
from autoclave_core.engine.model.plant import Order, Plant, Step, minutes_needed
from autoclave_core.engine.model.routes import is_under_way, moulding_at, moulding_under_way


@dataclass(frozen=True, slots=True, eq=False)
class Cure:
    index: int  # in `cures_of`, where an order's cures are neighbours
    order: Order
    step: Step
    program: str
    minutes: int  # that it needs
    most_minutes: int  # of the longest load that it allows and its program can have
    tools: tuple[str, ...]  # those that also suit the moulding's earlier cures
    autoclaves: tuple[str, ...]  # most preferred first
    before: tuple[Step, ...]
    after: tuple[Step, ...]
    off_tool_before: int  # how many of `before` come before the moulding
    on_tool_after: int  # how many of `after` belong to the moulding
    first: bool  # of the cures that its order has left
    last: bool
    opens: bool  # the first cure left in its moulding, so the tool is chosen here
    closes: bool  # the last cure of its moulding, so the tool is freed after it
    under_way: bool  # its moulding began before the horizon, and holds the tool from the start
    laid_up: int | None  # where the out-time clock is already running
    cure_by: int  # its last start; NEVER if it has none

    @property
    def key(self) -> tuple[str, int]:
        return self.order.name, self.step.number

    @property
    def together(self) -> str | None:
        """The label of the set with which it must be cured."""
        return (self.order.together or None) if self.last else None

    @property
    def lies_on(self) -> str | None:
        """The tool on which its part waits for it at the horizon's start."""
        return self.order.tool if self.first and self.under_way else None

    @property
    def kind(self) -> object:
        """A key for cures that differ only in their orders' dates and priorities."""
        order = self.order
        return (
            order.part,
            order.next_step,
            self.step.number,
            order.tool,
            self.laid_up,
            self.cure_by,
            self.together,
            self.tools,
        )

    @property
    def other_steps(self) -> tuple[Step, ...]:
        return (*self.before, *self.after)

    @property
    def flexible(self) -> bool:
        return self.minutes < self.most_minutes

    def allows(self, minutes: int) -> bool:
        """Whether it can go in a load of this length."""
        return self.minutes <= minutes <= self.most_minutes

    def lasting(self, minutes: int) -> Cure:
        """Return the cure as it is in a load of this length."""
        return self if minutes == self.minutes else replace(self, minutes=minutes)

    def is_stale(self, start: int, laid_up: int | None) -> bool:
        """Whether it would pass its out-time by this start."""
        limit = self.step.out_minutes
        return laid_up is not None and limit is not None and start - laid_up > limit


def steps_without_load(plant: Plant, order: Order) -> tuple[Step, ...]:
    """Return the steps that wait for no load: all if no cure is left, else those that free a cured part's tool."""
    left = plant.steps_left(order)
    if not _has_cure(left):
        return left
    rest = moulding_under_way(plant, order)
    return () if _has_cure(rest) else rest


def cures_of(plant: Plant, barred_tools: Mapping[str, Set[str]] | None = None) -> list[Cure]:
    """Return all the cures left. `barred_tools` has, by order, tools that its moulding under way may not use."""
    program_minutes = plant.program_minutes
    cures: list[Cure] = []
    for name, order in plant.orders.items():
        barred = barred_tools.get(name, frozenset()) if barred_tools else frozenset()
        cures += _cures_of_order(plant, program_minutes, order, len(cures), barred)
    return cures


def cures_of_order(plant: Plant, order: Order) -> list[Cure]:
    """Return the cures that one order has left."""
    return _cures_of_order(plant, plant.program_minutes, order, 0, frozenset())


def _has_cure(steps: tuple[Step, ...]) -> bool:
    return any(step.kind == "cure" for step in steps)


def _cures_of_order(
    plant: Plant, program_minutes: Mapping[str, int], order: Order, first_index: int, barred: Set[str]
) -> list[Cure]:
    left = plant.steps_left(order)[len(steps_without_load(plant, order)) :]
    positions = [position for position, step in enumerate(left) if step.kind == "cure"]
    # A cure's steps end where the next cure's layup begins.
    cuts = [next(p for p in range(a + 1, b + 1) if left[p].kind in ("layup", "cure")) for a, b in pairwise(positions)]
    bounds = [0, *cuts, len(left)]
    cures: list[Cure] = []
    for rank, position in enumerate(positions):
        step = left[position]
        moulding = moulding_at(plant, order, step.number)
        before = left[bounds[rank] : position]
        after = left[position + 1 : bounds[rank + 1]]
        opens = rank == 0 or cures[-1].closes
        under_way = is_under_way(order, moulding)
        tools = tuple(dict.fromkeys(step.tools))
        if not opens:
            tools = tuple(tool for tool in tools if tool in cures[-1].tools)
        elif under_way and order.tool:
            tools = tuple(tool for tool in tools if tool == order.tool)
        if under_way:
            tools = tuple(tool for tool in tools if tool not in barred)
        program = step.program or ""
        cures.append(
            Cure(
                index=first_index + rank,
                order=order,
                step=step,
                program=program,
                minutes=minutes_needed(step, program_minutes),
                most_minutes=min(step.max_minutes or NEVER, program_minutes[program]),
                tools=tools,
                autoclaves=tuple(dict.fromkeys(step.autoclaves or plant.autoclaves)),
                before=before,
                after=after,
                off_tool_before=sum(s.number < moulding[0].number for s in before),
                on_tool_after=sum(s.number <= moulding[-1].number for s in after),
                first=rank == 0,
                last=rank == len(positions) - 1,
                opens=opens,
                closes=not any(s.kind == "cure" and s.number > step.number for s in moulding),
                under_way=under_way,
                laid_up=to_minute(order.laid_up) if rank == 0 and order.laid_up else None,
                cure_by=to_minute(order.cure_by) if rank == 0 and order.cure_by else NEVER,
            )
        )
    return cures

"""When could one more order be finished, how sure is that, and whom would it delay?"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, replace
from datetime import datetime, timedelta
from itertools import count
from threading import Event

import numpy as np
import polars as pl

from autoclave_core.arguments import known_name, whole_number
from autoclave_core.engine.model.clock import to_moment
from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.engine.model.plant import Order, Plant
from autoclave_core.engine.scheduling.cures import cures_of
from autoclave_core.engine.scheduling.prices import typical_load_cost
from autoclave_core.io import limits
from autoclave_core.messages import Message, default_language, words
from autoclave_core.replanning import replan
from autoclave_core.replanning.notes import shortened
from autoclave_core.stress.replay import OVERTIME_H, RUNS, SPREAD, replay_of

RELIABLE_SHARE = 0.9  # of the stress runs
LEAST_DELAY = timedelta(hours=1)  # less is listed only if it makes the order late
# In typical loads. Other work gives way for a gain of a few hours, and otherwise stays as it is.
CHANGE_COST = 3
COST_OF_A_DAY = 24


@dataclass(frozen=True)
class Delay:
    """An order that would be finished an hour later or more, or turn late, or with no `new_finish` not at all."""

    order: str
    due: datetime | None
    old_finish: datetime
    new_finish: datetime | None
    late: bool


@dataclass(frozen=True, repr=False)
class Promise:
    """The dates are None if the pieces cannot all be planned. `plan` has them, as `orders`, and is checked."""

    part: str
    earliest: datetime | None
    reliable: datetime | None
    delayed: tuple[Delay, ...]
    orders: tuple[str, ...]
    plan: Plan

    @property
    def summary(self) -> Message:
        """The dates and the delays, in a few sentences."""
        what = {"part": self.part, "quantity": len(self.orders)}
        if self.earliest is None:
            why = next(row.detail for row in self.plan.unplanned if row.order in self.orders)
            return Message("study.promise_none", why=why, **what)
        late = [delay.order for delay in self.delayed if delay.late]
        if late:
            others = Message("study.promise_late", count=len(self.delayed), late=shortened(late))
        elif self.delayed:
            others = Message("study.promise_in_time", count=len(self.delayed))
        else:
            others = Message("study.promise_no_delay")
        return Message("study.promise", earliest=self.earliest, reliable=self.reliable, others=others, **what)

    def table(self) -> pl.DataFrame:
        """Return a row for each order that would be delayed, the late ones first."""
        schema = {"order": str, "due": datetime, "old_finish": datetime, "new_finish": datetime, "late": bool}
        return pl.DataFrame([astuple(delay) for delay in self.delayed], schema, orient="row")

    def __repr__(self) -> str:
        with default_language(self.plan.plant.language):
            return f"{words(self.plan.plant.label)}\n{words(self.summary)}"


def promise_date(
    plan: Plan,
    part: str,
    quantity: int = 1,
    *,
    freeze_until: datetime | str | None = None,
    pin: Iterable[str] = (),
    priority: int = 1,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Promise:
    """Return the earliest finish of one more order, the date that holds in nine stress runs of ten, and the delays.

    It replans with the order ahead of all others, and changes nothing. The plan's own freeze and pins hold unless
    others are given. The stress runs use the setting `overrun`, or 20% if that is 0.
    """
    plant = plan.plant
    known_name("part", part, plant.routes)
    names = _new_names(plant, whole_number("quantity", quantity, 1, limits.QUANTITY))
    added = {name: Order(name, part, whole_number("priority", priority, 1)) for name in names}
    rushed = replan(
        _with_rush(plant, added),
        plan,
        freeze_until=freeze_until or plan.frozen_until,
        pin=pin or plan.pinned,
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        workers=workers,
        on_progress=on_progress,
        stop=stop,
    )
    earliest = reliable = None
    if not any(row.order in added for row in rushed.unplanned):
        earliest = max(step.end for step in rushed.steps if step.order in added)
        runs = replay_of(rushed, plant.settings.overrun or SPREAD, RUNS, seed, OVERTIME_H, plant.settings.transfer_h)
        ends = np.max([runs.order_ends[name] for name in names], axis=0)
        reliable = to_moment(int(np.quantile(ends, RELIABLE_SHARE, method="higher")))
    promised = {name: replace(order, due=reliable) for name, order in added.items()}
    new = replace(rushed, plant=replace(plant, orders={**plant.orders, **promised}), lower_bound=None, history=())
    return Promise(part, earliest, reliable, _delays(plan, new), tuple(names), new)


def _new_names(plant: Plant, quantity: int) -> list[str]:
    taken = {name.partition("/")[0] for name in (*plant.orders, *plant.made_orders)}
    stem = next(name for number in count(1) if (name := f"NEW{number}") not in taken)
    return [stem] if quantity == 1 else [f"{stem}/{piece}" for piece in range(1, quantity + 1)]


def _with_rush(plant: Plant, added: dict[str, Order]) -> Plant:
    """Return the plant with these orders due at once, and prices that put them first."""
    settings = plant.settings
    load = typical_load_cost(plant, cures_of(plant)) or 1
    per_day = settings.late_cost_per_day or 0.01 * load
    weight = COST_OF_A_DAY * load / per_day
    rush = {name: replace(order, due=settings.horizon_start, weight=weight) for name, order in added.items()}
    # No other order is to lose its load for the sake of a few hours.
    days = (settings.horizon_end - settings.horizon_start).days + 1
    unplanned_cost = max(settings.unplanned_cost, COST_OF_A_DAY * load * days)
    prices = replace(settings, late_cost_per_day=per_day, change_cost=CHANGE_COST * load, unplanned_cost=unplanned_cost)
    return replace(plant, settings=prices, orders={**plant.orders, **rush})


def _delays(old: Plan, new: Plan) -> tuple[Delay, ...]:
    before = {outcome.order.name: outcome for outcome in outcomes(old.plant, old)}
    delays = []
    for now in outcomes(new.plant, new):
        was = before.get(now.order.name)
        if was is None or was.cures_unplanned:
            continue
        turns_late = now.days_late > 0 and not was.days_late
        if not (now.cures_unplanned or turns_late or now.finish >= was.finish + LEAST_DELAY):
            continue
        finish = None if now.cures_unplanned else now.finish
        delays.append(Delay(now.order.name, now.order.due, was.finish, finish, finish is None or now.days_late > 0))
    return tuple(sorted(delays, key=lambda delay: not delay.late))

"""The replay: plan with what is known, let the day run as planned, and plan again."""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from threading import Event
from time import perf_counter
from typing import Any

from autoclave_core import planning
from autoclave_core.day_by_day.knowledge import as_known, known_orders, reasons_of_replay, with_stranded_parts_held_back
from autoclave_core.day_by_day.spoiled import LostCure, without_spoiled_work
from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Period, Plant
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.holds import cure_tools, waiting_parts
from autoclave_core.errors import InputError, InvalidPlanError
from autoclave_core.messages import Message, default_language, say
from autoclave_core.mornings import plan_morning
from autoclave_core.progress import in_notebook, progress_bar

MORNING = time(6)
MORNING_ITERATIONS = 20_000  # most of a morning's plan is yesterday's, so a short search does


@dataclass(frozen=True)
class Replay:
    """`plan` is what ran, as one plan of the whole plant. The `lost` cures, which breakdowns spoiled, are not in it."""

    plan: Plan
    notice_days: float
    mornings: int
    lost: tuple[LostCure, ...]


def replay(
    plant: Plant,
    notice_days: float = 0,
    method: str = "optimise",
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_day: Callable[[float, datetime], None] | None = None,
) -> Replay:
    """Plan the horizon at its start, at 06:00 each day and at each breakdown, as a planner would have had to.

    An order is known `notice_days` before its release, and `downtime` only once it begins. The budget is for each
    morning. `on_day` hears the share that is done and the moment reached; without it, a bar shows them.
    """
    if not isinstance(notice_days, int | float) or not 0 <= notice_days < math.inf:
        raise InputError(Message("history.bad_notice", days=str(notice_days)))
    if seconds is None and iterations is None:
        iterations = MORNING_ITERATIONS
    validate(plant)
    stop = Event()
    budget: dict[str, Any] = {"method": method, "seconds": seconds, "iterations": iterations, "seed": seed}
    budget |= {"workers": workers, "on_progress": lambda _: None, "stop": stop}
    start = plant.settings.horizon_start
    end = plant.settings.horizon_end
    mornings = list(_mornings(start, end))
    breakdowns = {period.start for period in plant.downtime if start < period.start < end}

    is_watched = on_day is None and (in_notebook() or (sys.stderr is not None and sys.stderr.isatty()))
    with progress_bar(is_watched) as draw, default_language(plant.language):
        orders = known_orders(plant, start, notice_days)
        so_far = planning.plan(as_known(plant, orders, start), **budget)
        seconds_spent = so_far.seconds
        lost: list[LostCure] = []
        stranded: list[str] = []
        for now in sorted({*mornings, *breakdowns}):
            if stop.is_set():
                break
            share = (now - start) / (end - start)
            draw(share, say("history.replaying", day=now.date().isoformat()))
            if on_day:
                on_day(share, now)
            if now in mornings:
                orders = known_orders(plant, now, notice_days)
            elif not any(_may_matter(period, so_far) for period in plant.downtime if period.start == now):
                continue
            started = perf_counter()
            so_far, spoiled = without_spoiled_work(replace(so_far, plant=as_known(plant, orders, now)), now)
            lost += spoiled
            so_far, stranded = with_stranded_parts_held_back(so_far)
            so_far = _plan_on(so_far, now, budget)
            seconds_spent += perf_counter() - started
    if stop.is_set():  # a replay that was cut short must not pass for a whole one
        raise KeyboardInterrupt

    notes = [Message("history.replayed", count=len(mornings) + 1, days=notice_days)]
    if lost:
        notes.append(Message("history.lost_cures", count=len(lost), orders=list(dict.fromkeys(c.order for c in lost))))
    unplanned = tuple(reasons_of_replay(plant, so_far, stranded))
    plan = replace(so_far, plant=plant, unplanned=unplanned, method=method, seconds=seconds_spent, notes=tuple(notes))
    plan = replace(plan, lower_bound=None, history=(), decisions=())
    if violations := check(plant, plan):
        raise InvalidPlanError(violations)
    return Replay(plan, notice_days, len(mornings) + 1, tuple(lost))


def _mornings(start: datetime, end: datetime) -> Iterator[datetime]:
    morning = datetime.combine(start.date(), MORNING)
    while morning < end:
        if morning > start:
            yield morning
        morning += timedelta(days=1)


def _may_matter(breakdown: Period, plan: Plan) -> bool:
    """Return whether the breakdown is worth planning again for, before the next morning."""
    if breakdown.kind == "autoclave":
        return True
    on_tool = {order for (order, _), tool in cure_tools(plan).items() if tool == breakdown.name}
    unfinished = {step.order for step in plan.steps if step.end > breakdown.start}
    unfinished |= {cure.order for cure in plan.unplanned}
    is_under_a_part = any(order.tool == breakdown.name for order in plan.plant.orders.values())
    return is_under_a_part or bool(on_tool & unfinished)


def _plan_on(so_far: Plan, now: datetime, budget: dict[str, Any]) -> Plan:
    """Return all that has begun by now, and this morning's plan for the rest, as one plan."""
    morning = plan_morning(so_far, now=now, actuals=(), horizon_end=so_far.plant.settings.horizon_end, **budget)
    ran = morning.ran
    rest = morning.plan
    rank = {name: position for position, name in enumerate(so_far.plant.orders)}
    whole = Plan(
        so_far.plant,
        loads=(*ran.loads, *rest.loads),
        placements=(*ran.placements, *rest.placements),
        steps=tuple(sorted((*ran.steps, *rest.steps), key=lambda step: rank[step.order])),
        unplanned=rest.unplanned,
        work=tuple(sorted((*ran.work, *rest.work), key=lambda spell: rank[spell.order])),
    )
    return replace(whole, waiting=waiting_parts(whole, {**cure_tools(so_far), **cure_tools(rest)}))

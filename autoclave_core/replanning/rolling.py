"""The plant as it stands at a later moment."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Actual, Order, Plant
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.messages import Message
from autoclave_core.replanning.actuals import AsRun
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.past import with_steps
from autoclave_core.replanning.shop_at import plant_at


def roll_forward(
    plan: Plan,
    moment: datetime | str,
    *,
    horizon_end: datetime | str | None = None,
    actuals: Iterable[Actual] | None = None,
) -> Plant:
    """The plan's plant at `moment`. Every step begun by then runs as planned, but for what the `actuals` say.

    They default to the plant's own. The result's `warnings` name work that cannot have been done as planned.
    The horizon keeps its end unless `horizon_end` gives another; once that end is reached, it keeps its length.
    """
    plant = plan.plant
    settings = plan.plant.settings
    start = parse_moment(moment)
    if start < settings.horizon_start:
        raise InputError(Message("replan.roll_back", moment=start, start=settings.horizon_start))
    if horizon_end is not None:
        end = parse_moment(horizon_end)
    elif start < settings.horizon_end:
        end = settings.horizon_end
    else:
        end = start + (settings.horizon_end - settings.horizon_start)
    if end <= start:
        raise InputError(Message("replan.ends_first", start=start, end=end))
    validate(plant)
    timing = Timing(plant)
    replay = AsRun(timing, plan, start, plant.actuals if actuals is None else actuals)
    ran = replay.plan()
    rolled = plant_at(timing, ran, start, end, replay.remade)
    for order in rolled.orders.values():
        if order.tool and order.tool not in rolled.tools:
            raise InputError(Message("replan.roll_lacks_tool", order=order.name, tool=order.tool, moment=start))
    return replace(
        rolled,
        downtime=tuple(period for period in rolled.downtime if period.end > start),
        made_orders=tuple(
            name for name in dict.fromkeys((*plant.made_orders, *plant.orders)) if name not in rolled.orders
        ),
        notes=(),
        warnings=(*(each for each in plant.warnings if not _is_ours(each)), *replay.warnings),
    )


@dataclass(frozen=True)
class Roll:
    plant: Plant
    ran: Plan


def roll(plan: Plan, moment: datetime, horizon_end: datetime | str | None, actuals: Iterable[Actual] | None) -> Roll:
    facts = tuple(actuals or ())
    plant = roll_forward(plan, moment, horizon_end=horizon_end, actuals=facts)
    ran = AsRun(Timing(plan.plant), plan, moment, facts).plan()
    ran = with_steps(ran, (step for step in ran.steps if step.start < moment))
    cured = {(step.order, step.step) for step in ran.steps}
    placements = tuple(p for p in ran.placements if (p.order, p.step) in cured)
    loads = tuple(load for load in ran.loads if load.start < moment)
    return Roll(plant, replace(ran, loads=loads, placements=placements, unplanned=(), waiting=()))


def carry_over(rolled: Plant, export: Plant) -> Plant:
    """Today's export, with what a rolled plant knows of work in progress, running loads, absences and last programs.

    An order keeps the export's own progress where that is further on. Orders that the roll saw finished are left out.
    """
    start = max(rolled.settings.horizon_start, export.settings.horizon_start)
    end = export.settings.horizon_end if export.settings.horizon_end > start else rolled.settings.horizon_end
    finished = set(rolled.made_orders) - rolled.orders.keys()
    made = [name for name in export.orders if name in finished]
    orders = {
        name: _with_progress(export, order, rolled.orders.get(name))
        for name, order in export.orders.items()
        if name not in finished
    }
    ours = [p for p in rolled.downtime if p not in export.downtime and p.name in getattr(export, f"{p.kind}s")]
    running = [period for period in ours if period.start <= start <= period.end]
    autoclaves = dict(export.autoclaves)
    for name, known in rolled.autoclaves.items():
        if name in autoclaves and known.last_program:
            autoclaves[name] = replace(autoclaves[name], last_program=known.last_program, last_end=known.last_end)
    absences = Counter(away for away in rolled.absences if away.crew in export.crews) | Counter(export.absences)
    dropped = [order for name, order in rolled.orders.items() if name not in export.orders]
    news = {
        "replan.made_already": made,
        "replan.dropped_on_tools": [order.name for order in dropped if order.tool],
        "replan.dropped_orders": [order.name for order in dropped if not order.tool],
        "replan.dropped_downtime": list(dict.fromkeys(period.name for period in ours if period.start > start)),
    }
    plant = replace(
        export,
        settings=replace(export.settings, horizon_start=start, horizon_end=end),
        orders=orders,
        autoclaves=autoclaves,
        downtime=(*export.downtime, *running),
        absences=tuple(absences.elements()),
        manual_plan=tuple(entry for entry in export.manual_plan if entry.start >= start and entry.order in orders),
        actuals=(),
        made_orders=tuple(made),
        running_loads=tuple(load for load in rolled.running_loads if load.autoclave in autoclaves),
        running_changeovers=tuple(each for each in rolled.running_changeovers if each.autoclave in autoclaves),
        running_steps=rolled.running_steps,
        held_tools=tuple(held for held in rolled.held_tools if held.tool in export.tools),
        warnings=(
            *export.warnings,
            *filter(_is_ours, rolled.warnings),
            *(Message(code, names=shortened(names)) for code, names in news.items() if names),
        ),
    )
    validate(plant)
    return plant


def _with_progress(export: Plant, order: Order, known: Order | None) -> Order:
    if known is None or known.next_step is None or known.part != order.part:
        return order
    if (order.next_step or 0) > known.next_step or known.next_step not in (s.number for s in export.routes[order.part]):
        return order
    stated = order.next_step == known.next_step
    was_cured = any(step.kind == "cure" and step.number < known.next_step for step in export.steps_left(order))
    return replace(
        order,
        next_step=known.next_step,
        tool=(stated and order.tool) or known.tool,
        laid_up=(stated and order.laid_up) or known.laid_up,
        cure_by=None if was_cured else order.cure_by,
    )


def _is_ours(warning: str) -> bool:
    return isinstance(warning, Message) and warning.code.startswith("replan.")

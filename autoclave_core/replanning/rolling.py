"""The plant as it stands at a later moment."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from autoclave_core.engine.model.clock import first_overlap, to_minute, to_moment
from autoclave_core.engine.model.measures import changeovers_of
from autoclave_core.engine.model.plan import Load, Plan, TimedStep
from autoclave_core.engine.model.plant import Absence, Actual, Order, Period, Plant
from autoclave_core.engine.model.routes import moulding_at, moulding_under_way, out_since
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.scheduling.crews import step_work
from autoclave_core.engine.scheduling.holds import CureTools, cure_tools, moulding_tool
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.errors import InputError
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.messages import Message
from autoclave_core.replanning.actuals import AsRun
from autoclave_core.replanning.notes import shortened
from autoclave_core.replanning.past import begun_steps, with_steps, with_waiting_work


def roll_forward(
    plan: Plan,
    moment: datetime | str,
    *,
    horizon_end: datetime | str | None = None,
    actuals: Iterable[Actual] | None = None,
) -> Plant:
    """The plan's plant at `moment`. Every step begun by then runs as planned, but for what the `actuals` say.

    They default to the plant's own. The result's `warnings` name work that cannot have been done as planned.
    A listed changeover that has begun runs to its end, as downtime.
    The horizon keeps its end unless `horizon_end` gives another; once that end is reached, it keeps its length.
    """
    plant, settings, start = plan.plant, plan.plant.settings, parse_moment(moment)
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
    timing = Timing(plant)
    replay = AsRun(timing, with_waiting_work(plan), start, plant.actuals if actuals is None else actuals)
    ran = replay.plan()
    rolled = plant_at(timing, ran, start, end, replay.remade)
    for order in rolled.orders.values():
        if order.tool and order.tool not in rolled.tools:
            raise InputError(Message("replan.roll_lacks_tool", order=order.name, tool=order.tool, moment=start))
    # A program that knows nothing of `last_end` must read the same from the files, so downtime says it too.
    last = last_loads(ran, start)
    in_use = {period.name: period for period in _autoclaves_in_use(rolled, last)}
    autoclaves = {
        name: each if each.last_end and each.last_end > start else replace(each, last_end=None)
        for name, each in rolled.autoclaves.items()
    }
    changing = []
    for load, begins in list(_changeovers_begun(timing, plan, rolled, last, in_use)):
        name, begins = load.autoclave, min(begins, start)
        in_use.pop(name, None)
        if (again := plant.changeover(name, load.program, load.program)) and again.minutes:
            # As the last program, its own would call for a second changeover. So this one counts from its beginning.
            autoclaves[name] = replace(autoclaves[name], last_end=begins)
        else:
            autoclaves[name] = replace(autoclaves[name], last_program=load.program)
            changing.append(Period("autoclave", name, begins, load.start))
    downtime = dict.fromkeys((*rolled.downtime, *in_use.values()))
    return replace(
        rolled,
        autoclaves=autoclaves,
        downtime=(*(period for period in downtime if period.end > start), *changing),
        made_orders=tuple(
            name for name in dict.fromkeys((*plant.made_orders, *plant.orders)) if name not in rolled.orders
        ),
        notes=(),
        warnings=(*(each for each in plant.warnings if not _is_ours(each)), *replay.warnings),
    )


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
    busy = {period.name for period in running if period.kind == "autoclave"}
    autoclaves = {
        name: replace(each, last_program=known.last_program, last_end=known.last_end)
        if (known := rolled.autoclaves.get(name))
        and known.last_program
        and (known.last_end or name in busy or not each.last_program)
        else each
        for name, each in export.autoclaves.items()
    }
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
        warnings=(
            *export.warnings,
            *filter(_is_ours, rolled.warnings),
            *(Message(code, names=shortened(names)) for code, names in news.items() if names),
        ),
    )
    validate(plant)
    return plant


def plant_at(timing: Timing, plan: Plan, start: datetime, end: datetime, remade: Mapping[str, int | None]) -> Plant:
    """A step that is running at `start` keeps its people as absences. Each autoclave gets its last load."""
    plant, begun, tools = plan.plant, begun_steps(plan, start), cure_tools(plan)
    orders = {}
    for name, order in plant.orders.items():
        steps = begun.get(name, [])
        if name in remade:
            orders[name] = replace(order, next_step=remade[name], tool=None, laid_up=None)
        elif not steps or len(steps) < len(plant.steps_left(order)):
            orders[name] = _order_at(plant, order, steps, tools, start)
    running = with_steps(plan, (steps[-1] for steps in begun.values() if steps[-1].end > start))
    absences = [
        Absence(step.crew, max(start, to_moment(first)), to_moment(last), step.people)
        for _, step, spells in step_work(running, timing.shifts)
        for first, last in (spells if step.staffed and timing.idle_crews[step.crew].limited else ())
    ]
    downtime = list(plant.downtime)
    for period in _tools_in_use(running, tools, remade):
        if sharers := [o for o in orders.values() if o.tool == period.name and moulding_under_way(plant, o)]:
            # Downtime would stop these parts too. Instead, the last of them is not to leave the tool any sooner.
            last = max(sharers, key=lambda order: _planned_off_tool(plan, order))
            orders[last.name] = _not_off_before(timing, last, period.end, start)
        else:
            downtime.append(period)
    autoclaves = dict(plant.autoclaves)
    for name, load in last_loads(plan, start).items():
        autoclaves[name] = replace(autoclaves[name], last_program=load.program, last_end=load.end)
    return replace(
        plant,
        settings=replace(plant.settings, horizon_start=start, horizon_end=end),
        autoclaves=autoclaves,
        orders=orders,
        downtime=tuple(downtime),
        absences=tuple(away for away in (*plant.absences, *absences) if away.end > start),
        manual_plan=tuple(entry for entry in plant.manual_plan if entry.start >= start and entry.order in orders),
        actuals=(),
    )


def last_loads(plan: Plan, moment: datetime) -> dict[str, Load]:
    """By autoclave, the last that starts between the horizon's start and this moment."""
    plant, loads = plan.plant, sorted(plan.loads, key=lambda load: load.end)
    begun = (load for load in loads if plant.settings.horizon_start <= load.start < moment)
    return {load.autoclave: load for load in begun if load.autoclave in plant.autoclaves}


def _order_at(plant: Plant, order: Order, begun: Sequence[TimedStep], tools: CureTools, moment: datetime) -> Order:
    left = plant.steps_left(order)
    if not left or moment == plant.settings.horizon_start:
        return order
    next_step = left[len(begun)].number
    moulding = moulding_at(plant, order, next_step)
    tool = moulding_tool(order, moulding, tools) if moulding and moulding[0].number < next_step else None
    if not begun:
        return replace(order, tool=tool or order.tool)
    laid_up = out_since(order.laid_up, ((step, timed.start) for step, timed in zip(left, begun, strict=False)))
    ready = begun[-1].end + timedelta(minutes=plant.settings.transfer_minutes)
    release = ready if ready > moment else order.release
    return replace(order, release=release, next_step=next_step, tool=tool, laid_up=laid_up)


def _tools_in_use(running: Plan, tools: CureTools, remade: Mapping[str, int | None]) -> Iterator[Period]:
    """Under parts that no longer name them, as they are in their moulding's last step or are scrapped."""
    plant = running.plant
    for step in running.steps:
        moulding = moulding_at(plant, order := plant.orders[step.order], step.step)
        leaving = moulding and (moulding[-1].number == step.step or step.order in remade)
        if leaving and (tool := moulding_tool(order, moulding, tools)) and tool in plant.tools:
            yield Period("tool", tool, step.start, step.end)


def _planned_off_tool(plan: Plan, order: Order) -> datetime:
    key = order.name, moulding_under_way(plan.plant, order)[-1].number
    return next((step.end for step in plan.steps if (step.order, step.step) == key), datetime.max)


def _not_off_before(timing: Timing, order: Order, until: datetime, now: datetime) -> Order:
    rest = moulding_under_way(timing.plant, order)
    too_soon = timing.shifts.backward(rest, to_minute(until) - 1 + timing.transfer)[0][0][0]
    return (
        replace(order, release=to_moment(too_soon + 1))
        if too_soon >= to_minute(max(now, order.release or now))
        else order
    )


def _autoclaves_in_use(rolled: Plant, last: Mapping[str, Load]) -> Iterator[Period]:
    """The last load, and `changeover_h` after it. A listed changeover needs the autoclave, so it is left free."""
    for name, autoclave in rolled.autoclaves.items():
        if end := autoclave.last_end:
            listed = [rolled.changeover(name, autoclave.last_program, after) for after in rolled.program_minutes]
            plain = not any(listed) or (end <= rolled.settings.horizon_start and not all(listed))
            start = last[name].start if name in last else min(end, rolled.settings.horizon_start)
            yield Period("autoclave", name, start, end + timedelta(minutes=plain * rolled.settings.changeover_minutes))


def _changeovers_begun(
    timing: Timing, plan: Plan, rolled: Plant, last: Mapping[str, Load], in_use: Mapping[str, Period]
) -> Iterator[tuple[Load, datetime]]:
    """Each next load whose listed changeover begins before the rolled plant would let it, and that beginning."""
    start, seen = rolled.settings.horizon_start, set()
    for load, row in changeovers_of(plan.plant, plan.loads):
        name = load.autoclave
        if load.start < start or name in seen or name not in rolled.autoclaves:
            continue
        seen.add(name)
        autoclave = rolled.autoclaves[name]
        # What really ran, or a breakdown, may have overtaken it.
        if not row or row != rolled.changeover(name, autoclave.last_program, load.program):
            continue
        begins = load.start - timedelta(minutes=row.minutes)
        ran_early = name in last and last[name].name == load.name
        down = first_overlap(timing.closed("autoclave", name), to_minute(begins), to_minute(load.start))
        free = autoclave.last_end or plan.plant.settings.horizon_start
        if free <= begins < max(start, in_use[name].end if name in in_use else start) and not (ran_early or down):
            yield load, begins


def _with_progress(export: Plant, order: Order, known: Order | None) -> Order:
    if known is None or known.next_step is None or known.part != order.part:
        return order
    if (order.next_step or 0) > known.next_step or known.next_step not in (s.number for s in export.routes[order.part]):
        return order
    stated = order.next_step == known.next_step
    return replace(
        order,
        next_step=known.next_step,
        tool=(stated and order.tool) or known.tool,
        laid_up=(stated and order.laid_up) or known.laid_up,
        release=known.release,
    )


def _is_ours(warning: str) -> bool:
    return isinstance(warning, Message) and warning.code.startswith("replan.")

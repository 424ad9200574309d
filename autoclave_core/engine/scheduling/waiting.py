"""Which loads are thin, and how long their orders may wait for company."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from statistics import fmean

from autoclave_core.engine.model.clock import DAY, NEVER, to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Plan
from autoclave_core.engine.model.plant import Autoclave, Plant
from autoclave_core.engine.scheduling.capacity import layer_usage, usable_area, usage
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.timing import Timing

FULL_SHARE = 0.88  # of its tightest limit, from which a load in the cheapest autoclave is full
RESERVE_MINUTES = 12 * 60  # a waiting order is still finished so long before it is due, in case of a delay
BACKLOG_SHARE = 0.3  # of the time that the shop needs for its present work, which is added to that reserve
UNDATED_WAIT_DAYS = 7  # unless `max_wait_days` is set
LEAST_WAIT_MINUTES = 12 * 60  # a load that starts sooner after its orders are ready is not said to wait


def reserve_minutes(timing: Timing, cures: Sequence[Cure]) -> int:
    """Return how long before its due date a waiting order is to be finished.

    The busier the shop, the longer: the orders that come meanwhile will need the people and autoclaves too.
    """
    present = [cure for cure in cures if timing.released(cure.order) <= timing.start + DAY]
    backlog = max(_autoclaves_backlog(timing, present), _crews_backlog(timing, present))
    return RESERVE_MINUTES + round(BACKLOG_SHARE * backlog)


def last_waiting_starts(timing: Timing, cures: Sequence[Cure], reserve: int) -> list[int]:
    """Return, for each cure, the latest start that waiting may give it; -NEVER where it may not wait."""
    starts = [-NEVER] * len(cures)
    next_begins = NEVER  # the first step of the order's next cure, if that waits as long as it may
    for cure in reversed(cures):
        last_end = timing.end - reserve
        if not cure.last:
            last_end = min(last_end, timing.last_end_on_time(cure, next_begins - timing.transfer))
        elif cure.order.due:
            last_end = min(last_end, timing.last_end_on_time(cure, to_minute(cure.order.due) - reserve))
        start = last_end - cure.minutes
        next_begins = timing.shifts.start_before(cure.before, start)
        # A part that is on its tool, or out of the freezer, goes on at once.
        if not cure.under_way and cure.laid_up is None:
            starts[cure.index] = min(start, _end_of_wait(timing, cure), cure.cure_by - reserve)
    return starts


def waiting_loads(plan: Plan) -> dict[str, datetime]:
    """Return the thin loads that wait for company, each with the last start that is in time for its orders."""
    plant = plan.plant
    if plan.method != "optimise" or plant.settings.max_wait_days == 0:
        return {}
    timing = Timing(plant)
    cures = timing.cures()
    by_key = {cure.key: cure for cure in cures}
    wait_until = last_waiting_starts(timing, cures, reserve=RESERVE_MINUTES)
    go_by = last_waiting_starts(timing, cures, reserve=0)
    now = max(timing.start, to_minute(plan.frozen_until or plant.settings.horizon_start))
    waiting = {}
    for load in plan.loads:
        placements = plan.contents[load.name]
        inside = [by_key[p.order, p.step] for p in placements if (p.order, p.step) in by_key and p.tool in plant.tools]
        if not inside or len(inside) < len(placements) or load.autoclave not in plant.autoclaves:
            continue
        if not all(cure.opens for cure in inside):  # such a load only follows its parts' earlier cures
            continue
        ready = max(timing.start_after(cure.before, max(now, timing.released(cure.order))) for cure in inside)
        may_wait_until = min(wait_until[cure.index] for cure in inside)
        if ready + LEAST_WAIT_MINUTES <= to_minute(load.start) <= may_wait_until and _is_thin(plan, load, inside):
            waiting[load.name] = to_moment(min(go_by[cure.index] for cure in inside))
    return waiting


def _is_thin(plan: Plan, load: Load, cures: Sequence[Cure]) -> bool:
    """Return whether the load costs more than its contents would in full loads of their cheapest autoclaves."""
    plant = plan.plant
    autoclave = plant.autoclaves[load.autoclave]
    minutes = to_minute(load.end) - to_minute(load.start)
    tools = [plant.tools[placement.tool] for placement in plan.contents[load.name]]
    limits = [*usage(tools, autoclave), *layer_usage(tools, autoclave.layers, plant.settings)]
    fill = max(each.used / each.limit for each in limits if each.limit)

    def area_price(cure: Cure) -> float:
        choices = (plant.autoclaves[name] for name in cure.autoclaves)
        return min(each.cost_of(cure.minutes) / _usable_area(plant, each) for each in choices) / FULL_SHARE

    return fill * _usable_area(plant, autoclave) * fmean(map(area_price, cures)) < autoclave.cost_of(minutes)


def _usable_area(plant: Plant, autoclave: Autoclave) -> int:
    return max(sum(usable_area(layer, plant.settings) for layer in autoclave.layers), 1)


def _end_of_wait(timing: Timing, cure: Cure) -> int:
    """Return when the order has waited as long as the plant allows."""
    order = cure.order
    days = timing.plant.settings.max_wait_days
    if order.due is None and order.priority == 1:
        return -NEVER
    if days is None and order.due:
        return NEVER
    since = to_minute(order.known_since) if order.known_since else timing.start
    if order.release:
        since = max(since, to_minute(order.release))
    return since + round(DAY * (UNDATED_WAIT_DAYS if days is None else days))


def _autoclaves_backlog(timing: Timing, cures: Sequence[Cure]) -> float:
    """Return the minutes that all autoclaves together need for these cures, in full loads."""
    plant = timing.plant
    offered = FULL_SHARE * sum(_usable_area(plant, autoclave) for autoclave in plant.autoclaves.values())
    needed = 0.0
    for cure in cures:
        area = min((plant.tools[tool].area_mm2 for tool in cure.tools), default=0) / cure.step.parts_per_tool
        needed += area * (cure.minutes + timing.changeovers.usual.minutes)
    return needed / offered if offered else 0


def _crews_backlog(timing: Timing, cures: Sequence[Cure]) -> float:
    """Return the minutes that the busiest crew with head counts needs for these cures, at its mean strength."""
    needed: Counter[str] = Counter()
    for cure in cures:
        for step in cure.other_steps:
            if step.staffed and timing.idle_crews[step.crew].limited:
                needed[step.crew] += step.minutes * step.people
    week = 7 * DAY
    backlogs = [0.0]
    for name, work in needed.items():
        if offered := timing.idle_crews[name].person_minutes(timing.start, timing.start + week):
            backlogs.append(week * work / offered)
    return max(backlogs)

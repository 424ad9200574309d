"""The plant on a baseline's own terms: only the orders that it cured, and only the days that it used."""

from dataclasses import replace
from datetime import datetime, time, timedelta

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Period, Plant


def with_orders_cured_by(baseline: Plan, plant: Plant) -> Plant:
    """Return the plant with each order taken only as far as the baseline takes it."""
    orders = dict(plant.orders)
    routes = dict(plant.routes)
    begun = {order for order, _ in baseline.placement_of}
    last_step = {timed.order: timed.step for timed in sorted(baseline.steps, key=lambda timed: timed.step)}
    for name in dict.fromkeys(cure.order for cure in baseline.unplanned):
        if name in begun:
            order = orders[name]
            last = last_step[name]
            orders[name] = replace(order, part=f"{order.part} up to step {last}")
            routes[orders[name].part] = tuple(step for step in plant.routes[order.part] if step.number <= last)
        else:
            del orders[name]
    return replace(plant, orders=orders, routes=routes)


def within_days_of(baseline: Plan, plant: Plant) -> Plant:
    """Return the plant with no load before the day of the baseline's first, or after the day of its last.

    The horizon keeps its start, since the first loads' layups need the days before them.
    """
    if not baseline.loads:
        return plant
    settings = plant.settings
    first_start = min(load.start for load in baseline.loads)
    last_end = max(load.end for load in baseline.loads)
    longest_changeover = timedelta(minutes=max((row.minutes for row in plant.changeovers), default=0))
    opens = min(_midnight_before(first_start), first_start - longest_changeover)
    closes = min(_midnight_before(last_end) + timedelta(days=1), settings.horizon_end)
    if closes <= max(opens, settings.horizon_start):
        return plant
    plant = replace(plant, settings=replace(settings, horizon_end=closes))
    if opens <= settings.horizon_start:
        return plant
    periods = [period for period in plant.availability if period.kind != "autoclave"]
    for name in plant.autoclaves:
        own = [period for period in plant.availability if period.kind == "autoclave" and period.name == name]
        windows = own or [Period("autoclave", name, opens, closes)]
        # With no rows left, an autoclave would always be available.
        periods += [replace(each, start=max(each.start, opens)) for each in windows if each.end > opens] or own
    return replace(plant, availability=tuple(periods))


def _midnight_before(moment: datetime) -> datetime:
    return datetime.combine(moment.date(), time())

"""Tiny plants in a line or two.

    plant_of(job("A"), job("B", 2000, 900, priority=1), changeover_h=3)

By default there is one autoclave, AC, with a bed of 4000 x 2000 mm, for one week of round-the-clock work from a
Monday. Job A is an order A for part A, on its own tool TA: layup 2 h (step 10), cure 4 h (20), demould 1 h (30).
"""

from dataclasses import fields
from datetime import datetime, timedelta
from typing import NamedTuple

from autoclave_core.engine.model.plant import (
    Autoclave,
    Layer,
    Order,
    Package,
    PackagePlace,
    Period,
    Plant,
    Settings,
    Shift,
    Step,
    Tool,
)

START = datetime(2027, 3, 1)


class Job(NamedTuple):
    order: Order
    route: tuple[Step, ...]
    tools: tuple[Tool, ...]


def at(hours):
    """The moment this many hours into the horizon."""
    return START + timedelta(minutes=round(hours * 60))


def autoclave(name="AC", length=4000, width=2000, *, height=None, racks=(), **limits):
    """Each rack is (length, width) or (length, width, height)."""
    above = (Layer(number, *size) for number, size in enumerate(racks, 2))
    return Autoclave(name, (Layer(1, length, width, height), *above), **limits)


def route(*steps):
    """Steps 10, 20, ... from ("layup", 2) or ("cure", 4, program, tools[, autoclaves[, max_out_time_h]])."""
    return tuple(Step(10 * position, *step) for position, step in enumerate(steps, 1))


def job(
    name,
    length=1000,
    width=1000,
    *,
    program="P1",
    hours=(2, 4, 1),
    tools=None,
    autoclaves=(),
    max_out_time_h=None,
    steps=None,
    part=None,
    **more,
):
    """`more` holds fields of the order and of its tools; `steps` replaces the route. Jobs may share a tool's name."""
    if steps is None:
        cure = ("cure", hours[1], program, tuple(tools or [f"T{name}"]), tuple(autoclaves), max_out_time_h)
        steps = route(("layup", hours[0]), cure, ("demould", hours[2]))
    of_tool = {field.name: more.pop(field.name) for field in fields(Tool) if field.name in more}
    names = dict.fromkeys(tool for step in steps for tool in step.tools)
    return Job(Order(name, part or name, **more), steps, tuple(Tool(tool, length, width, **of_tool) for tool in names))


def package(name, *parts, autoclave="AC"):
    """Each part is a name, or (name, tool)."""
    places = (PackagePlace(part) if isinstance(part, str) else PackagePlace(*part) for part in parts)
    return Package(name, autoclave, tuple(places))


def period(kind, name, from_hour, to_hour):
    return Period(kind, name, at(from_hour), at(to_hour))


def day_shifts(from_hour=8, to_hour=16, days=range(5)):
    return tuple(Shift(day, from_hour * 60, to_hour * 60) for day in days)


def plant_of(*jobs, autoclaves=None, horizon_h=168, **more):
    """`more` holds settings, and the plant's packages, availability, downtime, shifts and manual_plan."""
    settings = {field.name: more.pop(field.name) for field in fields(Settings) if field.name in more}
    return Plant(
        Settings(**{"horizon_start": START, "horizon_end": at(horizon_h), **settings}),
        {vessel.name: vessel for vessel in autoclaves or [autoclave()]},
        {tool.name: tool for each in jobs for tool in each.tools},
        {each.order.part: each.route for each in jobs},
        {each.order.name: each.order for each in jobs},
        **{table: tuple(rows) for table, rows in more.items()},
    )


def orders_by_load(plan):
    """Each load's orders as a set, earliest load first."""
    loads = sorted(plan.loads, key=lambda load: (load.start, load.autoclave))
    return [{p.order for p in plan.placements if p.load == load.name} for load in loads]

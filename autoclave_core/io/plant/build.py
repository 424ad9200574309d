"""A plant from the records of all its tables."""

from collections import defaultdict
from collections.abc import Mapping

from autoclave_core.engine.model.clock import DAY, stamp
from autoclave_core.engine.model.plant import (
    ManualEntry,
    Order,
    Package,
    PackagePlace,
    Period,
    Plant,
    Settings,
    Shift,
    Step,
)
from autoclave_core.io.diagnostics import Place, quoted
from autoclave_core.io.parsing.names import Register
from autoclave_core.io.parsing.records import Records
from autoclave_core.io.plant.equipment import build_autoclaves, build_tools, check_scale
from autoclave_core.io.plant.orders import build_orders, check_progress
from autoclave_core.io.plant.references import resolve, resolve_names
from autoclave_core.io.plant.routes import build_routes, settle_kinds


def assemble(tables: Mapping[str, Records], settings: Settings | None) -> Plant | None:
    """Reports every fault that it can, even with no settings. The plant is whole only if there were none."""
    settle_kinds(tables["routes"])
    resolve_names(tables)
    check_scale(tables)
    autoclaves = build_autoclaves(tables["autoclaves"], tables["racks"])
    routes = build_routes(tables["routes"])
    orders = build_orders(tables["orders"])
    check_progress(tables["orders"], routes, settings)
    rest = (
        _packages(tables["packages"], routes),
        _periods(tables["availability"]),
        _periods(tables["downtime"]),
        _shifts(tables["shifts"]),
        _manual_plan(tables["manual_plan"], tables["orders"], orders),
    )
    if settings is None:
        return None
    return Plant(settings, autoclaves, build_tools(tables["tools"]), routes, orders, *rest)


def _packages(records: Records, routes: Mapping[str, tuple[Step, ...]]) -> tuple[Package, ...]:
    places: dict[tuple[str, str], list[PackagePlace]] = defaultdict(list)
    for row in records.sound:
        part, tool = row["part"], row["tool"]
        places[row["package"], row["autoclave"]].append(PackagePlace(part, tool))
        if tool and part in routes and not any(tool in step.tools for step in routes[part]):
            problem = f"the route of part {quoted(part)} does not list tool {quoted(tool)}"
            records.warn(row, "tool", problem, "Correct the tool, or add it to the route.")
    return tuple(Package(name, autoclave, tuple(parts)) for (name, autoclave), parts in places.items())


def _periods(records: Records) -> tuple[Period, ...]:
    for row in records.sound:
        if row["end"] <= row["start"]:
            problem = f"{stamp(row['end'])} is not after the start, {stamp(row['start'])}"
            records.fault(row, "end", problem, "Put the end after the start; a whole day ends at 24:00.")
    return tuple(Period(row["kind"], row["name"], row["start"], row["end"]) for row in records.sound)


def _shifts(records: Records) -> tuple[Shift, ...]:
    shifts = []
    for row in records.sound:
        start, end = row["start"], row["end"]
        if (start is None) != (end is None):
            hint = "Give both times, or neither for a day off."
            records.fault(row, "start" if start is None else "end", "the cell is empty", hint)
        shifts += [Shift(day, start, end and end % DAY) for day in row["day"]]
    if shifts and not any(isinstance(shift.day, int) and shift.start is not None for shift in shifts):
        problem = "no weekday has a shift, so layup and demould can be worked only on the dates that are given times"
        records.diagnostics.warn(Place(records.place), problem, "Add the usual week, such as Mon-Fri, 08:00, 17:00.")
    return tuple(shifts)


def _manual_plan(records: Records, order_records: Records, orders: Mapping[str, Order]) -> tuple[ManualEntry, ...]:
    if order_records.readable and all(row.sound for row in order_records.rows):
        register = Register("order", "orders", orders)
        for row in records.rows:
            resolve(records, row, "order", register)
    columns = ("load", "autoclave", "start", "order", "tool", "step")
    return tuple(ManualEntry(*(row[column] for column in columns)) for row in records.sound)

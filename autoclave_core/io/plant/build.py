"""A plant from the records of all its tables."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from autoclave_core.engine.model.plant import (
    UNNAMED_CREW,
    Absence,
    ManualEntry,
    Order,
    Package,
    PackagePlace,
    Period,
    Plant,
    Settings,
    Step,
)
from autoclave_core.io.diagnostics import quoted
from autoclave_core.io.parsing.names import Register
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.plant.actuals import build_actuals
from autoclave_core.io.plant.changeovers import build_changeovers
from autoclave_core.io.plant.crews import settle_crews
from autoclave_core.io.plant.equipment import (
    ToolCopies,
    build_autoclaves,
    build_load_rules,
    build_tools,
    check_scale,
    retire,
)
from autoclave_core.io.plant.orders import build_orders, set_aside_unrouted, settle_quantities
from autoclave_core.io.plant.production import build_production
from autoclave_core.io.plant.references import resolve, resolve_names
from autoclave_core.io.plant.routes import build_routes, settle_kinds
from autoclave_core.io.plant.shifts import build_shifts, settle_shift_kinds
from autoclave_core.io.plant.shop_state import build_shop_state
from autoclave_core.messages import Message


def assemble(tables: Mapping[str, Records], settings: Settings | None, *, is_export: bool = False) -> Plant | None:
    """Reports every fault that it can, even with no settings. The plant is whole only if there were none."""
    settle_kinds(tables["routes"])
    unrouted = set_aside_unrouted(tables["orders"], tables["routes"]) if is_export else []
    resolve_names(tables)
    check_scale(tables)
    settle_shift_kinds(tables["shifts"])
    settle_crews(tables)
    autoclaves = build_autoclaves(tables["autoclaves"], tables["racks"])
    tools = build_tools(tables["tools"])
    copies = ToolCopies(tables["tools"])
    routes = build_routes(tables["routes"], copies)
    order_rows = settle_quantities(tables["orders"])
    orders = build_orders(tables["orders"], routes, copies, settings)
    if is_export:
        # A plan made by hand is seldom exported again when an order goes.
        tables["manual_plan"].rows = [row for row in tables["manual_plan"].rows if row["order"] in orders]
    rest: dict[str, Any] = {
        "packages": _packages(tables["packages"], routes, copies),
        "availability": _periods(tables["availability"], copies),
        "downtime": _periods(tables["downtime"], copies),
        "shifts": build_shifts(tables["shifts"]),
        "absences": tuple(
            Absence(row["crew"] or UNNAMED_CREW, row["start"], row["end"], row["people"])
            for row in _timed(tables["absences"])
        ),
        "changeovers": build_changeovers(tables["changeovers"], tables["routes"], tables["autoclaves"]),
        "load_rules": build_load_rules(tables["load_rules"], tables["tools"]),
        "manual_plan": _manual_plan(tables["manual_plan"], tables["orders"], orders, routes, copies),
        "actuals": build_actuals(tables["actuals"], orders),
        **build_production(tables, (*order_rows, *unrouted)),
        **build_shop_state(tables, copies),
    }
    return retire(Plant(settings, autoclaves, tools, routes, orders, **rest), tables) if settings else None


def _packages(records: Records, routes: Mapping[str, tuple[Step, ...]], copies: ToolCopies) -> tuple[Package, ...]:
    places: dict[tuple[str, str], list[PackagePlace]] = defaultdict(list)
    for row in records.sound:
        part = row["part"]
        tool = copies.any_of(row["tool"], routes.get(part, ()))
        places[row["package"], row["autoclave"]].append(PackagePlace(part, tool))
        if tool and part in routes and not any(tool in step.tools for step in routes[part]):
            problem = Message("read.tool_not_listed", part=quoted(part), tool=quoted(tool))
            records.warn(row, "tool", problem, Message("read.correct_tool"))
    return tuple(Package(name, autoclave, tuple(parts)) for (name, autoclave), parts in places.items())


def _timed(records: Records) -> list[Row]:
    for row in records.sound:
        if row["end"] and row["end"] <= row["start"]:
            problem = Message("read.ends_first", start=row["start"], end=row["end"])
            records.fault(row, "end", problem, Message("read.end_after_start"))
    return records.sound


def _periods(records: Records, copies: ToolCopies) -> tuple[Period, ...]:
    return tuple(
        Period(row["kind"], name, row["start"], row["end"])
        for row in _timed(records)
        for name in (copies.all_of(row["name"]) if row["kind"] == "tool" else [row["name"]])
    )


def _manual_plan(
    records: Records,
    order_records: Records,
    orders: Mapping[str, Order],
    routes: Mapping[str, tuple[Step, ...]],
    copies: ToolCopies,
) -> tuple[ManualEntry, ...]:
    if order_records.readable and all(row.sound for row in order_records.rows):
        # The manual plan may be older than the orders' statuses.
        closed = set(order_records.closed.values()) - orders.keys()
        records.rows = [
            row for row in records.rows if closed.isdisjoint((row["order"], str(row["order"]).rpartition("/")[0]))
        ]
        register = Register("order", order_records.place, orders)
        for row in records.rows:
            resolve(records, row, "order", register)
    for row in sorted(records.sound, key=lambda row: row["start"]):
        if order := orders.get(row["order"]):
            row["tool"] = copies.any_of(row["tool"], routes.get(order.part, ()))
    return tuple(ManualEntry(**row) for row in _timed(records))

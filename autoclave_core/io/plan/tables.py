"""A plan as tables."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Tool
from autoclave_core.io.output import Values, check_choice, frame
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.plan import FORMAT, LOAD_FIGURES, PLAN_TABLES

if TYPE_CHECKING:
    import polars as pl


def plan_table(plan: Plan, name: str) -> pl.DataFrame:
    check_choice("table", name, PLAN_TABLES)
    return frame(*full_table(plan, name))


def full_table(plan: Plan, name: str) -> tuple[tuple[Column, ...], list[Values]]:
    """The columns and rows of a table, computed ones included."""
    columns = PLAN_TABLES[name].columns
    if name == "loads":
        return (*columns, *LOAD_FIGURES), _loads(plan)
    return columns, _orders(plan) if name == "orders" else stored_rows(plan, name)


def stored_rows(plan: Plan, name: str) -> list[Values]:
    records = getattr(plan, name)
    return list(map(attrgetter(*(field.name for field in fields(records[0]))), records)) if records else []


def summary(plan: Plan) -> dict[str, Any]:
    measures = plan.measures
    figures = {
        "format": FORMAT,
        "method": plan.method,
        "loads": measures.loads,
        "cures_planned": measures.cures_planned,
        "cures_unplanned": measures.cures_unplanned,
        "utilisation": round(measures.utilisation, 4),
        "late_orders": measures.late_orders,
        "cost": round(measures.cost, 3),
        "seconds": round(plan.seconds, 3),
        "simulated": plan.plant.settings.simulated,
    }
    if plan.lower_bound is not None:
        figures |= {"lower_bound": plan.lower_bound, "gap": round(plan.gap or 0, 4)}
    return figures


def _loads(plan: Plan) -> list[Values]:
    plant = plan.plant
    tools: dict[str, list[Tool]] = defaultdict(list)
    for placement in plan.placements:
        # A tool that the plant no longer lists still counts as a part.
        tools[placement.load].append(plant.tools.get(placement.tool) or Tool(placement.tool, 0, 0))
    rows: list[Values] = []
    for load, stored in zip(plan.loads, stored_rows(plan, "loads"), strict=True):
        autoclave, inside = plant.autoclaves.get(load.autoclave), tools[load.name]
        area, *sums = (
            sum(getattr(tool, figure) for tool in inside)
            for figure in ("area_mm2", "vacuum_ports", "thermocouples", "weight_kg")
        )
        rows.append((*stored, len(inside), area / autoclave.area_mm2 if autoclave else None, *sums))
    return rows


def _orders(plan: Plan) -> list[Values]:
    loads: dict[str, list[str]] = defaultdict(list)
    for placement in sorted(plan.placements, key=attrgetter("step")):
        loads[placement.order].append(placement.load)
    rows: list[Values] = []
    for outcome in outcomes(plan.plant, plan):
        order = outcome.order
        status = "unplanned" if outcome.cures_unplanned else "late" if outcome.days_late else "on time"
        finish = None if outcome.cures_unplanned else outcome.finish
        named = "|".join(loads[order.name]) or None
        rows.append((order.name, order.part, order.priority, order.due, finish, outcome.days_late, named, status))
    return rows

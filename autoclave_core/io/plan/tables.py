"""A plan as tidy tables. Equipment and orders that the plant no longer lists leave their cells empty."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from datetime import datetime, time, timedelta
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Plan, TimedStep
from autoclave_core.engine.model.plant import Autoclave, Order, Plant, Step
from autoclave_core.engine.scheduling.capacity import usage
from autoclave_core.engine.scheduling.crews import Spell, crew_demand, spells_of
from autoclave_core.io.output import Values, frame
from autoclave_core.io.plan.waiting import waiting_rows
from autoclave_core.io.schema.columns import Column
from autoclave_core.io.schema.plan import ADDED_COLUMNS, FORMAT, PLAN_TABLES

if TYPE_CHECKING:
    import polars as pl

Cells = dict[str, Any]


def plan_table(plan: Plan, name: str) -> pl.DataFrame:
    return frame(*full_table(plan, one_of("table", name, PLAN_TABLES)))


def full_table(plan: Plan, name: str) -> tuple[tuple[Column, ...], list[Values]]:
    """The columns and rows of a table, computed ones included."""
    columns = (*PLAN_TABLES[name].columns, *ADDED_COLUMNS.get(name, ()))
    if name not in _COMPUTED:
        return columns, stored_rows(plan, name)
    return columns, [[cells.get(column.name) for column in columns] for cells in _COMPUTED[name](plan)]


def stored_rows(plan: Plan, name: str) -> list[Values]:
    if name == "waiting":
        return list(waiting_rows(plan))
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


def _stored(plan: Plan, name: str) -> Iterator[Cells]:
    return (dict(zip(PLAN_TABLES[name].by_name, row, strict=True)) for row in stored_rows(plan, name))


def _loads(plan: Plan) -> Iterator[Cells]:
    for cells in _stored(plan, "loads"):
        inside = plan.contents[cells["load"]]
        names = dict.fromkeys(placement.tool for placement in inside)
        tools = [plan.plant.tools[name] for name in names if name in plan.plant.tools]
        autoclave = plan.plant.autoclaves.get(cells["autoclave"]) or Autoclave("", ())
        sums = {each.rule: each.used for each in usage(tools, autoclave)}
        area = sum(tool.area_mm2 for tool in tools)
        yield _timed(cells) | {
            "parts": len(inside),
            "utilisation": area / autoclave.area_mm2 if autoclave.layers else None,
            "vacuum_ports": sums["vacuum"],
            "thermocouples": sums["thermocouples"],
            "weight_kg": sums["weight"],
            "tools": len(names),
            "area_m2": area / 1e6,
            "capacity_m2": autoclave.area_mm2 / 1e6 or None,
        }


def _placements(plan: Plan) -> Iterator[Cells]:
    sharing = Counter((placement.load, placement.tool) for placement in plan.placements)
    for cells in _stored(plan, "placements"):
        if order := plan.plant.orders.get(cells["order"]):
            cells["part"] = order.part
        if load := plan.load_by_name.get(cells["load"]):
            cells.update(autoclave=load.autoclave, program=load.program, start=load.start, week=_week(load.start))
        if tool := plan.plant.tools.get(cells["tool"]):
            cells["area_m2"] = tool.area_mm2 / 1e6 / sharing[cells["load"], tool.name]
        yield cells


def _steps(plant: Plant, steps: Sequence[TimedStep | Spell]) -> Iterator[Cells]:
    for timed in steps:
        cells = _timed({"order": timed.order, "step": timed.step, "start": timed.start, "end": timed.end})
        if found := _route_step(plant, cells):
            order, step = found
            cells.update(part=order.part, kind=step.kind)
            if step.staffed:
                cells.update(crew=step.crew, people=step.people)
        yield cells


def _crews(plan: Plan) -> Iterator[Cells]:
    return (_timed(level._asdict()) for level in crew_demand(plan))


def _unplanned(plan: Plan) -> Iterator[Cells]:
    for cells in _stored(plan, "unplanned"):
        if found := _route_step(plan.plant, cells):
            order, step = found
            cells.update(part=order.part, program=step.program, priority=order.priority, due=order.due)
        yield cells


def _orders(plan: Plan) -> Iterator[Cells]:
    loads: dict[str, list[str]] = defaultdict(list)
    for placement in sorted(plan.placements, key=attrgetter("step")):
        loads[placement.order].append(placement.load)
    for outcome in outcomes(plan.plant, plan):
        order = outcome.order
        yield {
            "order": order.name,
            "part": order.part,
            "priority": order.priority,
            "due": order.due,
            "finish": None if outcome.cures_unplanned else outcome.finish,
            "days_late": outcome.days_late,
            "loads": "|".join(loads[order.name]) or None,
            "status": "unplanned" if outcome.cures_unplanned else "late" if outcome.days_late else "on time",
            "week": order.due and _week(order.due),
        }


def _route_step(plant: Plant, cells: Cells) -> tuple[Order, Step] | None:
    if (order := plant.orders.get(cells["order"])) is None:
        return None
    return next(((order, s) for s in plant.routes[order.part] if s.number == cells["step"]), None)


def _timed(cells: Cells) -> Cells:
    return cells | {"hours": (cells["end"] - cells["start"]) / timedelta(hours=1), "week": _week(cells["start"])}


def _week(moment: datetime) -> datetime:
    """The start of its Monday."""
    return datetime.combine(moment.date() - timedelta(days=moment.weekday()), time())


_COMPUTED: dict[str, Callable[[Plan], Iterator[Cells]]] = {
    "loads": _loads,
    "placements": _placements,
    "steps": lambda plan: _steps(plan.plant, plan.steps),
    "work": lambda plan: _steps(plan.plant, spells_of(plan)),
    "crews": _crews,
    "unplanned": _unplanned,
    "orders": _orders,
}

"""A plant back as clean tables, which read again as the same plant."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import asdict, astuple
from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING

from autoclave_core.arguments import one_of
from autoclave_core.engine.model.plant import Plant, Shift
from autoclave_core.io import limits
from autoclave_core.io.output import Values, frame
from autoclave_core.io.parsing.cells import as_text
from autoclave_core.io.parsing.names import tidy
from autoclave_core.io.plant.production import made_rows
from autoclave_core.io.schema.plant import SETTINGS, TABLES
from autoclave_core.io.schema.words import WEEKDAYS

if TYPE_CHECKING:
    import polars as pl


def plant_table(plant: Plant, name: str) -> pl.DataFrame:
    one_of("table", name, PLANT_TABLES)
    rows = plant_rows(plant, name)
    if name == "settings":
        rows = [(setting, as_text(value) or None) for setting, value in rows]
    return frame(TABLES[name].columns, rows)


def plant_rows(plant: Plant, name: str, language: str = "en") -> list[Values]:
    """The table's rows, with values in the order of its columns and fixed words in the language."""
    if name == "settings":
        values = [(SETTINGS.by_name[setting], value) for setting, value in asdict(plant.settings).items()]
        return [(c.label(language), c.spell(value, language)) for c, value in values]
    if name == "shifts":
        return [(_day(s.day, language), _clock(s.start), _end(s), s.crew or None, s.people) for s in plant.shifts]
    columns = TABLES[name].columns
    return [[c.spell(value, language) for c, value in zip(columns, row, strict=True)] for row in _ROWS[name](plant)]


def _day(day: int | date, language: str) -> str:
    return day.isoformat() if isinstance(day, date) else WEEKDAYS.spell(day, language)


def _clock(minute: int | None) -> str | None:
    return None if minute is None else f"{minute // 60:02}:{minute % 60:02}"


def _end(shift: Shift) -> str | None:
    """Return a whole day's end as 24:00, since calendars write 00:00 to 00:00 for a day off."""
    return "24:00" if shift.start == shift.end == 0 else _clock(shift.end)


def _autoclaves(plant: Plant) -> Iterable[Values]:
    for a in plant.autoclaves.values():
        bed = a.layers[0]
        yield (
            a.name,
            bed.length_mm,
            bed.width_mm,
            a.vacuum_ports,
            a.thermocouples,
            bed.height_mm,
            a.max_weight_kg,
            a.load_cost,
            a.attended,
            a.crew or None,
            a.cost_per_hour,
            a.last_program,
            a.last_end,
        )


def _tools(plant: Plant) -> Iterable[Values]:
    for t in plant.tools.values():
        needs = t.vacuum_ports, t.thermocouples, t.orientation, t.height_mm, t.weight_kg
        yield t.name, t.length_mm, t.width_mm, *needs, 1, t.turnaround_h, "|".join(t.classes) or None


def _routes(plant: Plant) -> Iterable[Values]:
    for part, route in plant.routes.items():
        for s in route:
            lists = "|".join(s.tools) or None, "|".join(s.autoclaves) or None
            crew = (s.crew or None, s.people) if s.staffed else (None, None)
            cure = (s.parts_per_tool, s.max_hours) if s.kind == "cure" else (None, None)
            unbroken = s.unbroken if s.staffed else None
            yield part, s.number, s.kind, s.hours, s.program, *lists, s.max_out_time_h, *crew, *cure, unbroken


def _orders(plant: Plant) -> Iterable[Values]:
    for o in plant.orders.values():
        yield (
            o.name,
            o.part,
            o.priority,
            o.release,
            o.due,
            1,
            o.weight,
            o.next_step,
            o.tool,
            o.laid_up,
            o.cure_by,
            o.together,
            o.finished_at,
            o.known_since,
        )


def with_quantities(table: str, rows: list[Values]) -> list[Values]:
    """Rows of orders or tools, with each run of equal ones named `X/1` to `X/n` folded back into `X` of quantity n."""
    at = list(TABLES[table].by_name).index("quantity")
    runs = [list(run) for _, run in groupby(rows, lambda row: (row[0].rpartition("/")[0], *row[1:]))]
    taken = {row[0] for row in rows}
    folded: list[Values] = []
    for run in runs:
        first = run[0]
        stem = run[0][0].rpartition("/")[0]
        counted = [row[0] for row in run] == [f"{stem}/{copy}" for copy in range(1, len(run) + 1)]
        if counted and 1 < len(run) <= limits.QUANTITY and stem not in taken and stem and stem == tidy(stem):
            folded.append((stem, *first[1:at], len(run), *first[at + 1 :]))
        else:
            folded += run
    return folded


_ROWS: dict[str, Callable[[Plant], Iterable[Values]]] = {
    "autoclaves": _autoclaves,
    "racks": lambda plant: ((a.name, *astuple(rack)) for a in plant.autoclaves.values() for rack in a.layers[1:]),
    "tools": _tools,
    "routes": _routes,
    "orders": _orders,
    "packages": lambda plant: ((p.name, p.autoclave, *astuple(place)) for p in plant.packages for place in p.places),
    "availability": lambda plant: map(astuple, plant.availability),
    "downtime": lambda plant: map(astuple, plant.downtime),
    "absences": lambda plant: ((a.crew or None, a.start, a.end, a.people) for a in plant.absences),
    "changeovers": lambda plant: map(astuple, plant.changeovers),
    "load_rules": lambda plant: (
        ("|".join(rule.classes), rule.most, "|".join(rule.not_with) or None, rule.autoclave)
        for rule in plant.load_rules
    ),
    "actuals": lambda plant: map(astuple, plant.actuals),
    "made_orders": made_rows,
    "order_counts": lambda plant: map(astuple, plant.order_counts),
    "past_cures": lambda plant: map(astuple, plant.past_cures),
    "running_loads": lambda plant: (
        (each.name or None, each.autoclave, each.program or None, each.start, each.end) for each in plant.running_loads
    ),
    "running_changeovers": lambda plant: map(astuple, plant.running_changeovers),
    "running_steps": lambda plant: (
        (each.order, each.step, each.start, each.end, each.crew or None, each.people, each.load)
        for each in plant.running_steps
    ),
    "held_tools": lambda plant: map(astuple, plant.held_tools),
    "manual_plan": lambda plant: map(astuple, plant.manual_plan),
}
PLANT_TABLES = tuple(name for name in TABLES if name != "columns")

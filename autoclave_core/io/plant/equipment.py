"""Autoclaves, racks and tools from their records."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import cycle
from typing import Any, get_args

from autoclave_core.engine.model.plant import (
    UNNAMED_CREW,
    Autoclave,
    Layer,
    LoadRule,
    Period,
    Plant,
    ResourceKind,
    Step,
    Tool,
)
from autoclave_core.io.diagnostics import CellError
from autoclave_core.io.parsing.names import Register, copies, split_list
from autoclave_core.io.parsing.records import Records, Row
from autoclave_core.io.plant.references import counted_out
from autoclave_core.messages import Message

_SIDES = ("length_mm", "width_mm")
_MOST_METRES = 30  # no autoclave is longer
_MOST_METRES_HIGH = 5
_FOR_GOOD = datetime(2200, 1, 1)


def build_autoclaves(autoclaves: Records, racks: Records) -> dict[str, Autoclave]:
    if autoclaves.readable and not autoclaves.rows:
        autoclaves.fault(None, None, Message("read.no_autoclave"), Message("read.add_autoclave"))
    above: dict[str, list[Layer]] = defaultdict(list)
    for row in sorted(racks.sound, key=lambda row: row["layer"]):
        above[row["autoclave"]].append(_layer(row["layer"], row))
    return {
        row["autoclave"]: Autoclave(
            row["autoclave"],
            (_layer(1, row), *above[row["autoclave"]]),
            row["vacuum_ports"],
            row["thermocouples"],
            row["max_weight_kg"],
            row["load_cost"],
            row["attended"],
            row["crew"] or UNNAMED_CREW,
            row["cost_per_hour"],
            row["last_program"],
            row["last_end"],
        )
        for row in autoclaves.sound
    }


def _layer(number: int, row: Row) -> Layer:
    return Layer(number, math.floor(row["length_mm"]), math.floor(row["width_mm"]), row["height_mm"])


def build_tools(tools: Records) -> dict[str, Tool]:
    # Under a name as loose as "Qty", the column was once ignored, and may count something else.
    found = tools.headings.get("quantity")
    counts = [row["quantity"] for row in tools.sound]
    if found and not found.exact and found.text != found.column.label("zh") and sum(counts) > len(counts):
        hint = Message("read.confirm_copies", name=found.column.label(tools.language))
        tools.warn(None, "quantity", Message("read.counted_copies", count=sum(counts)), hint)
    return {
        name: Tool(
            name,
            math.ceil(row["length_mm"]),
            math.ceil(row["width_mm"]),
            row["vacuum_ports"],
            row["thermocouples"],
            row["orientation"],
            row["height_mm"],
            row["weight_kg"],
            turnaround_h=row["turnaround_h"],
            classes=_classes(row["classes"]),
        )
        for name, row in counted_out(tools, "tool").items()
    }


def _classes(text: str | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(split_list(text or "")))


def build_load_rules(records: Records, tools: Records) -> tuple[LoadRule, ...]:
    """Return the rules, and warn of each row that can have no effect."""
    register = Register("class", tools.place, (name for row in tools.rows for name in _classes(row["classes"])))

    def classes_in(row: Row, column: str) -> tuple[str, ...]:
        names = []
        for name in _classes(row[column]):
            try:
                names.append(register.one(name))
            except CellError as error:
                names.append(name)
                hint = Message("read.give_tools_class", column=tools.header("classes"), place=tools.place)
                records.warn(row, column, error.problem, hint)
        return tuple(names)

    rules = []
    for row in records.sound:
        classes = classes_in(row, "class")
        not_with = classes_in(row, "not_with")
        if not classes:
            records.fault(row, "class", Message("read.empty_cell"), Message("read.fill_in"))
        elif row["most"] is None and not not_with:
            columns = [records.header("most"), records.header("not_with")]
            records.warn(row, "most", Message("read.rule_without_limit"), Message("read.give_either", columns=columns))
        rules.append(LoadRule(classes, most=row["most"], not_with=not_with, autoclave=row["autoclave"]))
    return tuple(rules)


class ToolCopies:
    """What the name of a tool with a quantity stands for in the other tables."""

    def __init__(self, tools: Records) -> None:
        rows = tools.sound if tools.readable else []
        self._copies = {row["tool"]: copies(row["tool"], row["quantity"]) for row in rows if row["quantity"] > 1}
        self._turns = {name: cycle(names) for name, names in self._copies.items()}

    def all_of(self, name: str) -> list[str]:
        return self._copies.get(name, [name])

    def any_of(self, name: str | None, route: Iterable[Step]) -> str | None:
        """No tool, where that leaves the choice among just these copies; else each copy in turn."""
        if name not in self._copies:
            return name
        return (
            None
            if {tool for step in route for tool in step.tools} == {*self._copies[name]}
            else next(self._turns[name])
        )


def check_scale(tables: Mapping[str, Records]) -> None:
    """Catch metres in millimetre columns. A puzzle in small whole numbers throughout is a fair plant."""
    sized = [tables[name] for name in ("autoclaves", "racks", "tools")]
    largest = max((row[side] for records in sized for row in records.sound for side in _SIDES), default=0)
    for records in sized:
        rows = records.sound
        for side in _SIDES:
            all_small = all(row[side] <= _MOST_METRES for row in rows)
            for row in rows:
                size = row[side]
                if size <= _MOST_METRES and (size % 1 or (all_small and largest >= 1000)):
                    records.fault(row, side, *_in_metres(size))
                elif size < 10 and largest >= 1000:
                    records.warn(row, side, *_in_metres(size))
        heights = [row for row in rows if row["height_mm"]]
        if largest >= 1000 and all(row["height_mm"] <= _MOST_METRES_HIGH for row in heights):
            report = records.fault if any(row["height_mm"] % 1 for row in heights) else records.warn
            for row in heights:
                report(row, "height_mm", *_in_metres(row["height_mm"]))


def _in_metres(size: float) -> tuple[Message, Message]:
    return Message("read.like_metres", size=size), Message("read.give_millimetres")


def retire(plant: Plant, tables: Mapping[str, Records]) -> Plant:
    """Without the tools and autoclaves whose status is closed. One that something still needs is down for good."""
    for kind in get_args(ResourceKind):
        rows = [row for row in tables[f"{kind}s"].sound if row.number in tables[f"{kind}s"].closed]
        if closed := {name for row in rows for name in copies(row[kind], row.get("quantity", 1))}:
            plant = _without(plant, kind, closed)
    return plant


def _without(plant: Plant, kind: ResourceKind, closed: set[str]) -> Plant:
    field = f"{kind}s"
    start = plant.settings.horizon_start
    lists = [getattr(plant, field), *(getattr(step, field) for route in plant.routes.values() for step in route)]
    places = [place for package in plant.packages for place in package.places]
    users = (
        *plant.orders.values(),
        *plant.manual_plan,
        *plant.packages,
        *places,
        *plant.changeovers,
        *plant.load_rules,
    )
    running = (*plant.running_loads, *plant.running_changeovers, *plant.held_tools)
    needed = {name for names in lists if closed.issuperset(names) for name in names}
    gone = closed - needed - {getattr(user, kind, None) for user in (*users, *running)}

    def left(owner: Plant | Step) -> dict[str, Any]:
        names = getattr(owner, field)
        kept = [name for name in names if name not in gone]
        return {field: {name: names[name] for name in kept} if owner is plant else tuple(kept)}

    def periods(given: Iterable[Period]) -> tuple[Period, ...]:
        return tuple(period for period in given if period.kind != kind or period.name not in gone)

    down = [Period(kind, name, start, max(start, _FOR_GOOD)) for name in sorted(closed - gone)]
    routes = {part: tuple(replace(step, **left(step)) for step in route) for part, route in plant.routes.items()}
    availability = periods(plant.availability)
    downtime = periods([*plant.downtime, *down])
    return replace(plant, routes=routes, availability=availability, downtime=downtime, **left(plant))

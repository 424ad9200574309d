"""What any plant must be, however it was made. The file reader says the same earlier, with row and column."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from itertools import pairwise
from operator import is_
from typing import Any, get_args

from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.model.plant import (
    Attendance,
    Orientation,
    Plant,
    ResourceKind,
    Step,
    StepKind,
    crew_name,
)
from autoclave_core.engine.model.production import LoadOutcome
from autoclave_core.engine.model.routes import moulding_at, moulding_under_way, mouldings
from autoclave_core.errors import InputError
from autoclave_core.messages import LANGUAGES, Message

MOST_LISTED = 20

# Every other number may be 0, and none may be negative.
_ABOVE_ZERO = {"length_mm", "width_mm", "max_area_share", "max_parts_per_layer", "parts_per_tool", "priority"}
_LISTS = ("availability", "downtime", "shifts", "absences", "changeovers", "load_rules", "manual_plan", "actuals")
_STATE = ("running_loads", "running_changeovers", "running_steps", "held_tools")
_MOST = {"max_area_share": 1, "overrun": 1, "max_wait_days": 365, "start": DAY, "end": DAY, "day": 6}
_NAME_LISTS = ("classes", "not_with")  # plain text here would be taken letter by letter
_WORDS = {
    "orientation": get_args(Orientation),
    "attended": get_args(Attendance),
    "language": LANGUAGES,
    "outcome": get_args(LoadOutcome),
}


def validate(plant: Plant) -> None:
    """Raise an InputError that lists the plant's faults, if it has any."""
    contents = contents_of(plant)
    if is_same(contents, vars(plant).get("_passed", ())):
        return
    # Each stage takes for granted what the one before has tested.
    faults = list(_field_faults(plant))
    faults = faults or [*_name_faults(plant), *_shop_state_faults(plant), *_route_faults(plant)]
    faults = faults or list(_overfull_tools(plant))
    if len(faults) > MOST_LISTED:
        faults[MOST_LISTED:] = [Message("model.more_faults", count=len(faults) - MOST_LISTED)]
    if faults:
        raise InputError(Message("model.invalid", faults=faults))
    # A record that holds a list could change and stay the same object. It has no hash, so its plant is not remembered.
    with suppress(TypeError):
        hash(contents)
        vars(plant)["_passed"] = contents


def is_same(contents: tuple[Any, ...], earlier: tuple[Any, ...]) -> bool:
    """Return whether a plant still holds the very records that it held earlier."""
    return len(contents) == len(earlier) and all(map(is_, contents, earlier))


def contents_of(plant: Plant) -> tuple[Any, ...]:
    """Return every key and record, as a plant's dicts can be changed in place."""
    contents: list[Any] = []
    for field in fields(plant):
        table = getattr(plant, field.name)
        if isinstance(table, Mapping):
            contents += (field.name, *table, *table.values())
        else:
            contents += (field.name, *table) if isinstance(table, list) else (field.name, table)
    return tuple(contents)


def _records(plant: Plant) -> Iterator[tuple[str, Any]]:
    """Each record, with the Python expression that leads to it."""
    yield "settings", plant.settings
    for table in ("autoclaves", "tools", "orders"):
        yield from ((f"{table}[{name!r}]", record) for name, record in getattr(plant, table).items())
    for name, autoclave in plant.autoclaves.items():
        yield from ((f"autoclaves[{name!r}].layers[{i}]", layer) for i, layer in enumerate(autoclave.layers))
    for part, route in plant.routes.items():
        yield from ((f"routes[{part!r}][{i}]", step) for i, step in enumerate(route))
    for table in (*_LISTS, *_STATE):
        yield from ((f"{table}[{i}]", record) for i, record in enumerate(getattr(plant, table)))


@cache
def _checked_fields(record: type) -> list[tuple[str, str, bool]]:
    """The name and type of each field that is not free text, and whether it may be None."""
    kinds = [(field.name, str(field.type)) for field in fields(record)]
    plain = [(name, kind.removesuffix(" | None"), kind.endswith("None")) for name, kind in kinds]
    return [
        each for each in plain if each[0] in (*_WORDS, *_NAME_LISTS) or not each[1].startswith(("str", "tuple", "bool"))
    ]


def _field_faults(plant: Plant) -> Iterator[Message]:
    for place, record in _records(plant):
        for name, kind, optional in _checked_fields(record.__class__):
            value = getattr(record, name)
            if (value is not None or not optional) and (fault := _value_fault(name, kind, value)):
                yield Message(fault[0], place=place, field=name, value=repr(value), **fault[1])


def _value_fault(name: str, kind: str, value: Any) -> tuple[str, dict[str, Any]] | None:
    if name in _NAME_LISTS:
        return None if isinstance(value, tuple) else ("model.not_a_tuple", {})
    if kind == "datetime":
        plain = isinstance(value, datetime) and not (value.tzinfo or value.second or value.microsecond)
        return None if plain else ("model.not_a_moment", {})
    if name in _WORDS or name == "kind":
        choices = _WORDS.get(name) or get_args(StepKind if kind == "StepKind" else ResourceKind)
        return None if value in choices else ("model.not_a_choice", {"choices": choices})
    if name == "day" and isinstance(value, date):
        return None
    if isinstance(value, str) or not hasattr(value, "__float__") or not 0 <= value < math.inf:
        return ("model.not_positive", {}) if name in _ABOVE_ZERO else ("model.out_of_range", {"least": 0})
    if value == 0 and name in _ABOVE_ZERO:
        return "model.not_positive", {}
    if value > _MOST.get(name, value):
        return "model.too_large", {"most": _MOST[name]}
    return ("model.not_whole", {}) if kind.startswith("int") and value != int(value) else None


def _unknown(place: str, noun: str, name: str | None, known: Container[str]) -> Iterator[Message]:
    if name is not None and name not in known:
        yield Message("model.unknown", place=place, noun=Message(f"common.noun_{noun}"), name=name)


def _name_faults(plant: Plant) -> Iterator[Message]:
    if plant.settings.horizon_end < plant.settings.horizon_start:
        yield Message("model.ends_first", place="settings")
    for table in ("autoclaves", "tools", "orders"):
        for key, record in getattr(plant, table).items():
            if key != record.name:
                yield Message("model.wrong_key", place=f"{table}[{key!r}]", name=record.name)
    for name, autoclave in plant.autoclaves.items():
        place = f"autoclaves[{name!r}]"
        numbers = [layer.number for layer in autoclave.layers]
        if numbers[:1] != [1]:
            yield Message("model.no_bed", place=place)
        elif numbers != sorted(set(numbers)):
            yield Message("model.not_ascending", place=place)
        if autoclave.attended != "no":
            yield from _crew_faults(plant, place, autoclave.crew)
    for name, order in plant.orders.items():
        if order.part not in plant.routes or order.tool:
            yield from _unknown(f"orders[{name!r}]", "part", order.part, plant.routes)
            yield from _unknown(f"orders[{name!r}]", "tool", order.tool, plant.tools)
    crews = plant.crews
    for table in ("availability", "downtime", "absences"):
        for index, period in enumerate(getattr(plant, table)):
            place = f"{table}[{index}]"
            if period.end < period.start:
                yield Message("model.ends_first", place=place)
            if table == "absences":
                yield from _unknown(place, "crew", period.crew, crews)
            else:
                yield from _unknown(place, period.kind, period.name, getattr(plant, f"{period.kind}s"))
    for index, shift in enumerate(plant.shifts):
        if (shift.start is None) != (shift.end is None):
            yield Message("model.half_shift", place=f"shifts[{index}]")
    for index, package in enumerate(plant.packages):
        yield from _unknown(f"packages[{index}]", "autoclave", package.autoclave, plant.autoclaves)
    for index, entry in enumerate(plant.manual_plan):
        yield from _unknown(f"manual_plan[{index}]", "autoclave", entry.autoclave, plant.autoclaves)
        yield from _unknown(f"manual_plan[{index}]", "tool", entry.tool, plant.tools)
    for index, rule in enumerate(plant.load_rules):
        yield from _unknown(f"load_rules[{index}]", "autoclave", rule.autoclave, plant.autoclaves)
    given = Counter((row.autoclave, row.before, row.after) for row in plant.changeovers)
    for index, row in enumerate(plant.changeovers):
        yield from _unknown(f"changeovers[{index}]", "autoclave", row.autoclave, plant.autoclaves)
        if given[row.autoclave, row.before, row.after] > 1:
            yield Message("model.twice", place=f"changeovers[{index}]")


def _shop_state_faults(plant: Plant) -> Iterator[Message]:
    for index, load in enumerate(plant.running_loads):
        yield from _unknown(f"running_loads[{index}]", "autoclave", load.autoclave, plant.autoclaves)
    for index, changeover in enumerate(plant.running_changeovers):
        yield from _unknown(f"running_changeovers[{index}]", "autoclave", changeover.autoclave, plant.autoclaves)
    for index, hold in enumerate(plant.held_tools):
        yield from _unknown(f"held_tools[{index}]", "tool", hold.tool, plant.tools)
    for table in ("running_loads", "running_steps"):
        for index, record in enumerate(getattr(plant, table)):
            if record.end < record.start:
                yield Message("model.ends_first", place=f"{table}[{index}]")


def _crew_faults(plant: Plant, place: str, crew: str) -> Iterator[Message]:
    # A plant may list nothing but holidays, and then has no working time.
    staffed = [shift.crew for shift in plant.shifts if shift.start is not None]
    if plant.shifts and crew not in staffed and (staffed or crew):
        yield Message("model.crew_without_shifts", place=place, crew=crew_name(crew))


def _route_faults(plant: Plant) -> Iterator[Message]:
    crews: dict[str, str] = {}
    for part, route in plant.routes.items():
        if any(first.number >= second.number for first, second in pairwise(route)):
            yield Message("model.not_ascending", place=f"routes[{part!r}]")
        for index, step in enumerate(route):
            if step.kind == "cure":
                yield from _cure_faults(plant, f"routes[{part!r}][{index}]", step)
            elif step.staffed:
                crews.setdefault(step.crew, f"routes[{part!r}][{index}]")
                if not step.people:
                    yield Message("model.not_positive", place=f"routes[{part!r}][{index}]", field="people", value=0)
        for moulding in mouldings(route):
            cures = [step for step in moulding if step.kind == "cure"]
            if not cures:
                yield Message("model.no_cure", place=f"routes[{part!r}]")
            elif len(cures) > 1 and any(cure.parts_per_tool > 1 for cure in cures):
                yield Message("model.shared_co_bond", place=f"routes[{part!r}]")
    for crew, place in crews.items():
        yield from _crew_faults(plant, place, crew)


def _cure_faults(plant: Plant, place: str, step: Step) -> Iterator[Message]:
    if not step.program:
        yield Message("model.no_program", place=place)
    if not step.tools:
        yield Message("model.no_tools", place=place)
    if not step.minutes:
        yield Message("model.not_positive", place=place, field="hours", value=step.hours)
    if step.max_hours is not None and step.max_hours < step.hours:
        yield Message("model.out_of_range", place=place, field="max_hours", value=step.max_hours, least=step.hours)
    for tool in step.tools:
        yield from _unknown(place, "tool", tool, plant.tools)
    for autoclave in step.autoclaves:
        yield from _unknown(place, "autoclave", autoclave, plant.autoclaves)


def _overfull_tools(plant: Plant) -> Iterator[Message]:
    shares: dict[str, dict[str, Fraction]] = defaultdict(dict)
    for name, order in plant.orders.items():
        if order.tool and order.next_step is not None and moulding_under_way(plant, order):
            cure = next(step for step in moulding_at(plant, order, order.next_step) if step.kind == "cure")
            shares[order.tool][name] = cure.tool_share
    for tool, of_orders in shares.items():
        if sum(of_orders.values()) > 1:
            yield Message("model.tool_overfull", place=f"tools[{tool!r}]", orders=list(of_orders))

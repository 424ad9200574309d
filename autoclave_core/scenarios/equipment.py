"""Changes to autoclaves and tools."""

import math
from dataclasses import replace
from functools import reduce
from numbers import Real
from typing import Any

from autoclave_core.arguments import whole_number
from autoclave_core.engine.model.plant import Plant, ResourceKind, Step
from autoclave_core.errors import InputError
from autoclave_core.messages import Message
from autoclave_core.scenarios.changes import Change, assignments, copy_name, known


def more_ports(autoclave: str, extra: int) -> Change:
    """This many more vacuum ports in an autoclave."""
    return _raised(autoclave, "vacuum_ports", extra)


def more_thermocouples(autoclave: str, extra: int) -> Change:
    """This many more thermocouples in an autoclave."""
    return _raised(autoclave, "thermocouples", extra)


def more_weight(autoclave: str, extra: int) -> Change:
    """This many more kilograms in each load of an autoclave."""
    return _raised(autoclave, "max_weight_kg", extra)


def add_autoclave(
    like: str,
    name: str | None = None,
    *,
    length_mm: int | None = None,
    width_mm: int | None = None,
    vacuum_ports: int | None = None,
    thermocouples: int | None = None,
    load_cost: float | None = None,
) -> Change:
    """A new autoclave that may cure whatever `like` may, and is the same but for the figures given.

    It shares the other's availability, operators, changeovers and load rules, but not its downtime or last load.
    Racks are cut down to a smaller bed.
    """
    bed = {"length_mm": length_mm, "width_mm": width_mm}
    sides = {side: whole_number(side, value, 1) for side, value in bed.items() if value is not None}
    fittings = {"vacuum_ports": vacuum_ports, "thermocouples": thermocouples}
    own: dict[str, Any] = {key: whole_number(key, value, 0) for key, value in fittings.items() if value is not None}
    if load_cost is not None:
        if not isinstance(load_cost, Real) or not 0 <= load_cost < math.inf:
            raise InputError(Message("scenario.bad_load_cost", value=repr(load_cost)))
        own["load_cost"] = load_cost

    def apply(plant: Plant) -> Plant:
        model = plant.autoclaves[known("autoclave", like, plant.autoclaves)]
        new_name = str(name or "").strip() or copy_name(model.name, plant.autoclaves)
        if new_name in plant.autoclaves:
            raise InputError(Message("scenario.name_taken", name=new_name))
        for side, value in sides.items():
            if 100 * value < getattr(model.layers[0], side):
                raise InputError(Message("scenario.metres", side=side, value=value))
        racks = (
            replace(rack, **{side: min(value, getattr(rack, side)) for side, value in sides.items()})
            for rack in model.layers[1:]
        )
        added = replace(model, name=new_name, layers=(replace(model.layers[0], **sides), *racks), **own)
        added = replace(added, last_program=None, last_end=None)
        rows = (replace(row, autoclave=new_name) for row in plant.changeovers if row.autoclave == model.name)
        plant = replace(
            plant, autoclaves={**plant.autoclaves, new_name: added}, changeovers=(*plant.changeovers, *rows)
        )
        rules = (replace(rule, autoclave=new_name) for rule in plant.load_rules if rule.autoclave == model.name)
        plant = replace(plant, load_rules=(*plant.load_rules, *rules))
        return _as_alternative(plant, "autoclave", model.name, new_name)

    description = Message("scenario.named_autoclave" if name else "scenario.another_autoclave", name=name, like=like)
    return Change(Message("scenario.listed", items=[description, *assignments(sides | own)]), apply)


def copy_tool(*tools: str) -> Change:
    """A second copy of each tool, usable wherever it is. It shares the tool's availability but not its downtime."""
    if not tools or any(isinstance(tool, list | tuple) for tool in tools):
        raise InputError(Message("scenario.tools_one_by_one"))

    def with_copy(plant: Plant, name: str) -> Plant:
        first_of_several = f"{name}/1"  # a tool that has a quantity
        exact = str(name) in plant.tools or first_of_several not in plant.tools
        tool = plant.tools[known("tool", name, plant.tools) if exact else first_of_several]
        copy = replace(tool, name=copy_name(tool.name, plant.tools))
        return _as_alternative(replace(plant, tools={**plant.tools, copy.name: copy}), "tool", tool.name, copy.name)

    description = Message("scenario.tool_copies", count=len(tools), tools=list(tools))
    return Change(description, lambda plant: reduce(with_copy, tools, plant))


def _raised(name: str, limit: str, extra: int) -> Change:
    extra = whole_number("extra", extra, 1)

    def apply(plant: Plant) -> Plant:
        autoclave = plant.autoclaves[known("autoclave", name, plant.autoclaves)]
        if (present := getattr(autoclave, limit)) is None:
            raise InputError(Message("scenario.no_limit", autoclave=name, limit=limit))
        raised = replace(autoclave, **{limit: present + extra})
        return replace(plant, autoclaves={**plant.autoclaves, autoclave.name: raised})

    return Change(Message(f"scenario.more_{limit}", extra=extra, autoclave=name), apply)


def _as_alternative(plant: Plant, kind: ResourceKind, original: str, copy: str) -> Plant:
    """Lists the copy right after its original in every route, with the same times of availability."""

    def listed(names: tuple[str, ...]) -> tuple[str, ...]:
        after = names.index(original) + 1
        return (*names[:after], copy, *names[after:])

    def widened(step: Step) -> Step:
        if kind == "tool":
            return replace(step, tools=listed(step.tools)) if original in step.tools else step
        return replace(step, autoclaves=listed(step.autoclaves)) if original in step.autoclaves else step

    windows = (
        replace(period, name=copy) for period in plant.availability if (period.kind, period.name) == (kind, original)
    )
    routes = {part: tuple(map(widened, route)) for part, route in plant.routes.items()}
    return replace(plant, routes=routes, availability=(*plant.availability, *windows))

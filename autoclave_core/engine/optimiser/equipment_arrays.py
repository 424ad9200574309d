"""Tools, autoclaves and the plant's rules as the kernel's arrays."""

import math
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any, get_args

import numpy as np

from autoclave_core.engine.model.changeovers import last_ends
from autoclave_core.engine.model.clock import Span, merged
from autoclave_core.engine.model.plant import Attendance, Autoclave, Layer, Plant, Settings, Tool
from autoclave_core.engine.optimiser.kernel.records.fields import FAR, NONE, Array
from autoclave_core.engine.optimiser.kernel.records.plant import (
    NOT_WITH,
    OF_CLASS,
    STRAIGHT,
    TURNED,
    AutoclaveRecord,
    LayerRecord,
    RulesRecord,
    SpanRecord,
    ToolRecord,
)
from autoclave_core.engine.optimiser.time_arrays import LONGEST, changeover_array, crew_order, families, kernel_minute
from autoclave_core.engine.scheduling.capacity import layer_misfit, turns, usable_area
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import cures_lying_on_tools
from autoclave_core.engine.scheduling.timing import Timing

_NO_WEIGHT_LIMIT = 2**61
_WEIGHT_UNITS = 10**9  # to the kilogram, so that sums are exact
_KEY_BITS = 48  # a layer's sum of keys must not overflow


def equipment_arrays(timing: Timing, cures: Sequence[Cure], tool_names: Sequence[str], unit: float) -> dict[str, Array]:
    plant = timing.plant
    settings = timing.plant.settings
    keys = Random(0)
    tools = [plant.tools[name] for name in tool_names]
    autoclaves = list(plant.autoclaves.values())
    layers: list[Layer] = []
    closed: list[dict[str, int]] = []

    def closed_range(spans: list[Span]) -> dict[str, int]:
        closed.extend({"start": kernel_minute(timing, a), "end": kernel_minute(timing, b)} for a, b in spans)
        return {"first_closed": len(closed) - len(spans), "end_closed": len(closed)}

    occupants = cures_lying_on_tools(cures)
    held = timing.held_at_start
    tool_rows = []
    shape_keys: dict[tuple[float, ...], int] = {}
    class_roles = [_class_roles(plant, tool) for tool in tools]
    for tool, roles in zip(tools, class_roles, strict=True):
        spans = timing.closed("tool", tool.name)
        row = _tool_row(tool, settings)
        # A part that needs no more cures on the tool simply blocks it.
        if tool.name in held and tool.name not in occupants:
            spans = merged([*spans, (timing.start, timing.free_again(tool.name, held[tool.name].until))])
        key = shape_keys.setdefault((*row.values(), tool.height_mm, *roles), 1 + keys.getrandbits(_KEY_BITS))
        row |= {"key": key, "occupants": len(occupants.get(tool.name, ())), "is_ruled": any(roles)}
        tool_rows.append(row | closed_range(spans))

    family = families(timing)
    largest = max((autoclave.area_mm2 for autoclave in autoclaves), default=1)
    autoclave_rows = []
    for autoclave in autoclaves:
        place = {"bulk": autoclave.area_mm2 / largest, "first_layer": len(layers)}
        spans = timing.closed("autoclave", autoclave.name)
        autoclave_rows.append(
            place | _running(timing, autoclave, family, unit) | _limits(autoclave, settings) | closed_range(spans)
        )
        layers += autoclave.layers

    layer_rows = [
        _padded(layer, settings) | {"usable_area": usable_area(layer, settings), "key": keys.getrandbits(_KEY_BITS)}
        for layer in layers
    ]
    suits = [not layer_misfit(tool, layer, settings) for tool in tools for layer in layers]
    shortest = min((cure.minutes for cure in cures), default=0)
    rules = {
        "horizon": kernel_minute(timing, timing.end),
        "transfer": min(timing.transfer, LONGEST),
        "changeover": min(timing.changeovers.usual.minutes, LONGEST),
        "parts_per_layer": _limit(settings.max_parts_per_layer),
        "most_layers": max((len(autoclave.layers) for autoclave in autoclaves), default=1),
        "cheapest_load": min((autoclave.cost_of(shortest) / unit for autoclave in autoclaves), default=0),
        "has_crews": timing.idle_crews.limited,
        "has_changeovers": bool(family) or bool(last_ends(plant)),
        "has_sharing": any(cure.step.parts_per_tool > 1 for cure in cures),
        "has_lengths": _lengths_differ(cures),
    }
    return {
        "rules": RulesRecord.table([rules])[0],
        "tools": ToolRecord.table(tool_rows),
        "autoclaves": AutoclaveRecord.table(autoclave_rows),
        "layers": LayerRecord.table(layer_rows),
        "suits": np.array(suits, bool).reshape(len(tools), len(layers)),
        "class_roles": np.array(class_roles, np.int8).reshape(len(tools), len(plant.load_rules)),
        "class_limits": _class_limits(plant),
        "closed": SpanRecord.table(closed),
        "changeovers": changeover_array(timing, family, unit),
    }


def load_costs(autoclaves: Array, minutes: Array) -> Array:
    """Return `Autoclave.cost_of` for many loads at once, in the kernel's units."""
    return autoclaves["cost"] + autoclaves["minute_cost"] * minutes


def _lengths_differ(cures: Sequence[Cure]) -> bool:
    """Return whether the loads of any one program can have different lengths."""
    lengths = {(cure.program, minutes) for cure in cures for minutes in (cure.minutes, cure.most_minutes)}
    return len(lengths) > len({cure.program for cure in cures})


def _limit(limit: int | None) -> int:
    return FAR if limit is None else min(limit, FAR)


def _weight(kilograms: float | None) -> int:
    return _NO_WEIGHT_LIMIT if kilograms is None else min(round(kilograms * _WEIGHT_UNITS), _NO_WEIGHT_LIMIT)


def _class_roles(plant: Plant, tool: Tool) -> list[int]:
    return [OF_CLASS * tool.is_of(rule.classes) + NOT_WITH * tool.is_of(rule.not_with) for rule in plant.load_rules]


def _class_limits(plant: Plant) -> Array:
    limits = np.full((len(plant.autoclaves), len(plant.load_rules)), NONE, np.int32)
    for row, autoclave in zip(limits, plant.autoclaves, strict=True):
        for index, rule in enumerate(plant.load_rules):
            if rule.autoclave in (None, autoclave):
                row[index] = _limit(rule.most)
    return limits


def _padded(thing: Tool | Layer, settings: Settings) -> dict[str, int]:
    length, width = (side + math.ceil(settings.clearance_mm) for side in (thing.length_mm, thing.width_mm))
    return {"length": length, "width": width, "padded_area": length * width}


def _tool_row(tool: Tool, settings: Settings) -> dict[str, int]:
    return _padded(tool, settings) | {
        "area": tool.area_mm2,
        "turns": sum(TURNED if rotated else STRAIGHT for rotated in turns(tool)),
        "ports": _limit(tool.vacuum_ports),
        "thermocouples": _limit(tool.thermocouples),
        "weight": _weight(tool.weight_kg),
        "turnaround": min(tool.turnaround_minutes, LONGEST),
    }


def _running(timing: Timing, autoclave: Autoclave, family: Mapping[str | None, int], unit: float) -> dict[str, Any]:
    return {
        "cost": autoclave.load_cost / unit,
        "minute_cost": autoclave.cost_per_hour / 60 / unit,
        "attended": get_args(Attendance).index(autoclave.attended),
        "crew": crew_order(timing).get(autoclave.crew, NONE),
        "last_family": len(family) + 1,
        "last_end": kernel_minute(timing, timing.last_load(autoclave.name).end),
        "changeovers_from": kernel_minute(
            timing, min(timing.changeovers_from(autoclave.name, program) for program in (None, *family))
        ),
    }


def _limits(autoclave: Autoclave, settings: Settings) -> dict[str, Any]:
    area = sum(usable_area(layer, settings) for layer in autoclave.layers)
    ports = _limit(autoclave.vacuum_ports)
    thermocouples = _limit(autoclave.thermocouples)
    weight = _weight(autoclave.max_weight_kg)
    return {
        "layers": len(autoclave.layers),
        "usable_area": area,
        "ports": ports,
        "thermocouples": thermocouples,
        "weight": weight,
        "per_area": 1 / max(area, 1),
        "per_port": 1 / max(ports, 1),
        "per_thermocouple": 1 / max(thermocouples, 1),
        "per_weight": 1 / max(weight, 1),
        "per_part": 1 / (_limit(settings.max_parts_per_layer) * len(autoclave.layers)),
    }

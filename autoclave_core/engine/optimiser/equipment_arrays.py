"""Tools, autoclaves and the calendar as the kernel's arrays."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from autoclave_core.engine.model.clock import Span, merged
from autoclave_core.engine.model.plant import Autoclave, Layer, Settings, Tool
from autoclave_core.engine.model.worktime import WorkTime
from autoclave_core.engine.optimiser.kernel import records
from autoclave_core.engine.optimiser.kernel.records import NEVER, NONE, STRAIGHT, TURNED, Array, table
from autoclave_core.engine.scheduling.capacity import layer_misfit, turns, usable_area
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.timing import Timing

LONGEST = NEVER // 4  # durations are cut to this, so that their sums fit 32 bits
_NO_WEIGHT_LIMIT = 2**61
_WEIGHT_UNITS = 10**9  # to the kilogram, so that sums are exact
_KEY_BITS = 48  # a layer's sum of keys must not overflow


def kernel_minute(timing: Timing, minute: int) -> int:
    return max(-NEVER, min(minute - timing.start, NEVER))


def equipment_arrays(timing: Timing, cures: Sequence[Cure], tool_names: Sequence[str], unit: float) -> dict[str, Array]:
    plant, settings, keys = timing.plant, timing.plant.settings, Random(0)
    tools, autoclaves = [plant.tools[name] for name in tool_names], list(plant.autoclaves.values())
    layers: list[Layer] = []
    closed: list[dict[str, int]] = []

    def closed_range(spans: list[Span]) -> dict[str, int]:
        closed.extend({"start": kernel_minute(timing, a), "end": kernel_minute(timing, b)} for a, b in spans)
        return {"first_closed": len(closed) - len(spans), "end_closed": len(closed)}

    occupants = {c.order.tool: c.index for c in cures if c.first and c.under_way and c.order.tool and c.tools}
    held, tool_rows = timing.held_at_start, []
    shape_keys: dict[tuple[float, ...], int] = {}
    for tool in tools:
        spans, row = timing.closed("tool", tool.name), _tool_row(tool, settings)
        # A part that needs no more cures on the tool, or can have none, simply blocks it.
        if tool.name in held and tool.name not in occupants:
            spans = merged([*spans, (timing.start, held[tool.name][1])])
        key = shape_keys.setdefault((*row.values(), tool.height_mm), 1 + keys.getrandbits(_KEY_BITS))
        tool_rows.append(row | closed_range(spans) | {"key": key, "occupant": occupants.get(tool.name, NONE)})

    largest, autoclave_rows = max((autoclave.area_mm2 for autoclave in autoclaves), default=1), []
    for autoclave in autoclaves:
        place = {"cost": autoclave.load_cost / unit, "bulk": autoclave.area_mm2 / largest, "first_layer": len(layers)}
        spans = timing.closed("autoclave", autoclave.name)
        autoclave_rows.append(place | _limits(autoclave, settings) | closed_range(spans))
        layers += autoclave.layers

    layer_rows = [
        _padded(layer, settings) | {"usable_area": usable_area(layer, settings), "key": keys.getrandbits(_KEY_BITS)}
        for layer in layers
    ]
    suits = [not layer_misfit(tool, layer, settings) for tool in tools for layer in layers]
    rules = {
        "horizon": kernel_minute(timing, timing.end),
        "transfer": min(timing.transfer, LONGEST),
        "changeover": min(timing.changeover, LONGEST),
        "parts_per_layer": _limit(settings.max_parts_per_layer),
        "most_layers": max((len(autoclave.layers) for autoclave in autoclaves), default=1),
    }
    return {
        "rules": table(records.RULES, [rules])[0],
        "tools": table(records.TOOL, tool_rows),
        "autoclaves": table(records.AUTOCLAVE, autoclave_rows),
        "layers": table(records.LAYER, layer_rows),
        "suits": np.array(suits, bool).reshape(len(tools), len(layers)),
        "closed": table(records.SPAN, closed),
        **_calendar(timing),
    }


def _limit(limit: int | None) -> int:
    return NEVER if limit is None else min(limit, NEVER)


def _weight(kilograms: float | None) -> int:
    return _NO_WEIGHT_LIMIT if kilograms is None else min(round(kilograms * _WEIGHT_UNITS), _NO_WEIGHT_LIMIT)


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
    }


def _limits(autoclave: Autoclave, settings: Settings) -> dict[str, Any]:
    area = sum(usable_area(layer, settings) for layer in autoclave.layers)
    ports, thermocouples = _limit(autoclave.vacuum_ports), _limit(autoclave.thermocouples)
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


def _calendar(timing: Timing) -> dict[str, Array]:
    spans = [(max(start - timing.start, 0), max(end - timing.start, 0)) for start, end in WorkTime(timing.plant).spans]
    working = np.zeros(max([timing.end - timing.start, *(end for _, end in spans)]), bool)
    for start, end in spans:
        working[start:end] = True
    worked = np.zeros(len(working) + 1, np.int32)
    np.cumsum(working, out=worked[1:])
    return {"worked": worked, "work_minutes": np.flatnonzero(working).astype(np.int32)}

"""Whether a tool, on its own, suits an autoclave."""

import math

from autoclave_core.engine.model.plant import Autoclave, Layer, Settings, Tool
from autoclave_core.engine.scheduling.booking import Reason


def turns(tool: Tool) -> tuple[bool, ...]:
    """The values of `rotated` that its orientation allows."""
    return {"any": (False, True), "along": (False,), "across": (True,)}[tool.orientation]


def usable_area(layer: Layer, settings: Settings) -> int:
    """The most square millimetres that tools may cover."""
    return math.floor(settings.max_area_share * layer.length_mm * layer.width_mm + 1e-4)


def layer_misfit(tool: Tool, layer: Layer, settings: Settings) -> Reason | None:
    extents = [tool.footprint(rotated) for rotated in turns(tool)]
    excess = min(max(along - layer.length_mm, across - layer.width_mm) for along, across in extents)
    if excess > 0:
        lying = "" if tool.orientation == "any" else f", lying {tool.orientation}"
        return "too_large", (
            f"tool {tool.name} ({tool.length_mm} x {tool.width_mm} mm{lying}) is {excess} mm too large for "
            f"the {layer.length_mm} x {layer.width_mm} mm of layer {layer.number}"
        )
    if layer.height_mm is not None and tool.height_mm > layer.height_mm:
        return "too_tall", (
            f"tool {tool.name} is {tool.height_mm:g} mm tall, {tool.height_mm - layer.height_mm:g} mm over "
            f"the {layer.height_mm:g} mm of layer {layer.number}"
        )
    if tool.area_mm2 > usable_area(layer, settings):
        return "area", (
            f"tool {tool.name} covers {tool.area_mm2 / layer.area_mm2:.1%}, against a threshold of "
            f"{settings.max_area_share:.1%}, of layer {layer.number}"
        )
    return None


def misfit(tool: Tool, autoclave: Autoclave, settings: Settings) -> Reason | None:
    """The limit that keeps the tool out of this autoclave even when it is empty."""
    on_layers = [layer_misfit(tool, layer, settings) for layer in autoclave.layers]
    if all(on_layers) and on_layers[0]:
        return on_layers[0][0], f"{on_layers[0][1]} in {autoclave.name}"
    for code, unit, need, offer in (
        ("vacuum", "vacuum ports", tool.vacuum_ports, autoclave.vacuum_ports),
        ("thermocouples", "thermocouples", tool.thermocouples, autoclave.thermocouples),
        ("weight", "kg", tool.weight_kg, autoclave.max_weight_kg),
    ):
        if offer is not None and need > offer:
            return code, f"tool {tool.name} needs {need:g} {unit}, {need - offer:g} more than {autoclave.name} allows"
    return None

"""Sums that prove, with no search, that a set of tools cannot fit."""

from collections.abc import Iterator, Sequence

from autoclave_core.engine.model.plant import Autoclave, Layer, Settings, Tool
from autoclave_core.engine.packing.instance import Piece, Shelf
from autoclave_core.engine.scheduling.capacity import Reason, layer_misfit, layer_obstacles, misfit_obstacle
from autoclave_core.messages import Message


def lone_misfits(tools: Sequence[Tool], autoclave: Autoclave, settings: Settings) -> Iterator[Reason]:
    """Yield a reason for each tool that suits no layer even of the empty autoclave."""
    for tool in tools:
        if obstacle := misfit_obstacle(tool, autoclave, settings):
            yield Reason(obstacle.kind, obstacle.detail)


def exceeded_limits(tools: Sequence[Tool], autoclave: Autoclave, settings: Settings) -> list[Reason]:
    """Return the area threshold and part limit if they are exceeded: on all layers, or on one that tools must use."""
    if on_all := list(layer_obstacles(tools, autoclave.layers, settings)):
        return [Reason(each.kind, each.detail) for each in reversed(on_all)]

    def layers_for(tool: Tool) -> list[Layer]:
        return [layer for layer in autoclave.layers if not layer_misfit(tool, layer, settings)]

    for layer in autoclave.layers:
        confined = [tool for tool in tools if layers_for(tool) == [layer]]
        if on_one := list(layer_obstacles(confined, [layer], settings)):
            return [
                Reason(each.kind, Message("plan.confined", layer=layer.number, why=each.detail))
                for each in reversed(on_one)
            ]
    return []


def crowding(shelves: Sequence[Shelf], pieces: Sequence[Piece]) -> float:
    """A share of the shelves that the pieces are sure to use up; above 1, they cannot fit.

    Sides are rescaled by dual feasible functions (Fekete and Schepers, 2004): what fits in a line still does after it.
    """
    shares = [sum(piece.grown_area for piece in pieces) / sum(shelf.length * shelf.width for shelf in shelves)]
    for level, shelf in enumerate(shelves):
        confined = [piece.poses for piece in pieces if all(pose.shelf == level for pose in piece.poses)]
        for along in _rescalings({pose.along for poses in confined for pose in poses}, shelf.length):
            for across in _rescalings({pose.across for poses in confined for pose in poses}, shelf.width):
                used = sum(min(along[pose.along] * across[pose.across] for pose in poses) for poses in confined)
                shares.append(used / (shelf.length * shelf.width))
    return max(shares)


def _rescalings(sizes: set[int], span: int) -> Iterator[dict[int, int]]:
    """For each least size: smaller ones count for nothing, and one that leaves no room for it takes the whole span."""
    cuts = sorted({0, (span + 1) // 2, *(span - size + 1 for size in sizes if 2 * size > span + 1)})
    for least in cuts[:: 1 + len(cuts) // 12]:
        yield {size: span if size > span - least else size if size >= least else 0 for size in sizes}

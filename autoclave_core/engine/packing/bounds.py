"""Sums that prove, with no search, that a set of tools cannot fit."""

from collections.abc import Iterator, Sequence

from autoclave_core.engine.model.plant import Autoclave, Settings, Tool
from autoclave_core.engine.packing.instance import Piece, Shelf
from autoclave_core.engine.scheduling.capacity import Reason, exceeded, layer_misfit, layer_usage, percentages
from autoclave_core.messages import Message

RULE_OF_MISFIT = {"too_large": "layout", "too_tall": "height", "area": "area"}


def lone_misfits(tools: Sequence[Tool], autoclave: Autoclave, settings: Settings) -> Iterator[Reason]:
    """Tools that suit no layer even of the empty autoclave."""
    for tool in tools:
        reasons = [reason for layer in autoclave.layers if (reason := layer_misfit(tool, layer, settings))]
        if len(reasons) == len(autoclave.layers):
            yield Reason(RULE_OF_MISFIT[reasons[0].code], reasons[0].detail)


def exceeded_limits(tools: Sequence[Tool], autoclave: Autoclave, settings: Settings) -> Iterator[Reason]:
    """The area threshold and part limit, over all layers and then over each that some tools are confined to."""
    groups = [(autoclave.layers, tools, "all")]
    for layer in autoclave.layers if len(autoclave.layers) > 1 else ():
        confined = [t for t in tools if [on for on in autoclave.layers if not layer_misfit(t, on, settings)] == [layer]]
        groups.append(((layer,), confined, "layer"))
    for layers, group, scope in groups:
        overs, number = exceeded(layer_usage(group, layers, settings)), layers[0].number
        for over in reversed(overs):
            if over.rule == "area":
                share, limit = percentages(over.used / sum(each.area_mm2 for each in layers), settings.max_area_share)
                yield Reason("area", Message(f"plan.cover_{scope}", layer=number, share=share, limit=limit))
            else:
                most = settings.max_parts_per_layer
                yield Reason("count", Message(f"plan.count_{scope}", layer=number, tools=int(over.used), limit=most))
        if overs:
            return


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

"""One load as bare rectangles.

Tools and layers both grow by the clearance, so that rectangles may touch. Positions are whole millimetres.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from autoclave_core.engine.model.plant import Autoclave, Settings, Tool
from autoclave_core.engine.scheduling.capacity import layer_misfit, turns, usable_area


class Shelf(NamedTuple):
    """A layer, with the most tool area and the most tools that it may take."""

    length: int
    width: int
    most_area: int
    most_tools: int


class Pose(NamedTuple):
    """One way for a tool to lie. `shelf` counts from 0."""

    shelf: int
    along: int
    across: int
    rotated: bool


class Piece(NamedTuple):
    area: int  # without the clearance
    poses: tuple[Pose, ...]

    @property
    def grown_area(self) -> int:
        return self.poses[0].along * self.poses[0].across


class Position(NamedTuple):
    pose: Pose
    x: int
    y: int


Arrangement = dict[int, Position]  # by the piece's index


def shelves_of(autoclave: Autoclave, settings: Settings, tool_count: int) -> list[Shelf]:
    gap = math.ceil(settings.clearance_mm)
    most = tool_count if settings.max_parts_per_layer is None else settings.max_parts_per_layer
    return [
        Shelf(layer.length_mm + gap, layer.width_mm + gap, usable_area(layer, settings), most)
        for layer in autoclave.layers
    ]


def pieces_of(tools: Sequence[Tool], autoclave: Autoclave, settings: Settings) -> list[Piece]:
    """A tool that suits no layer has no poses."""
    gap = math.ceil(settings.clearance_mm)
    pieces = []
    for tool in tools:
        footprints = {tool.footprint(rotated): rotated for rotated in reversed(turns(tool))}
        poses = [
            Pose(shelf, along + gap, across + gap, rotated)
            for shelf, layer in enumerate(autoclave.layers)
            if not layer_misfit(tool, layer, settings)
            for (along, across), rotated in reversed(footprints.items())
            if along <= layer.length_mm and across <= layer.width_mm
        ]
        pieces.append(Piece(tool.area_mm2, tuple(poses)))
    return pieces

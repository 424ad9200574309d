"""One layer's tools, packed by rectpack, with the clearance and the per-tool orientation that it lacks."""

from __future__ import annotations

import math
from copy import copy
from typing import NamedTuple

from rectpack import MaxRectsBssf

from autoclave_core.model.plant import Layer, Tool


class Spot(NamedTuple):
    tool: Tool
    x_mm: int
    y_mm: int
    rotated: bool


class _Bin(MaxRectsBssf):
    def clone(self) -> _Bin:
        twin = copy(self)
        twin.rectangles, twin._max_rects = list(self.rectangles), list(self._max_rects)
        return twin


class Layout(NamedTuple):
    """Never changed, so that a tool can be tried on it. Tools and the layer all grow by the clearance."""

    layer: Layer
    gap: int
    bin: _Bin
    spots: tuple[Spot, ...] = ()
    covered: int = 0

    @classmethod
    def empty(cls, layer: Layer, clearance_mm: float) -> Layout:
        gap = math.ceil(clearance_mm)
        return cls(layer, gap, _Bin(layer.length_mm + gap, layer.width_mm + gap))

    def adding(self, tool: Tool) -> Layout | None:
        """With the tool in the best free spot, if there is one."""
        across = tool.orientation == "across"
        along_bed, across_bed = (side + self.gap for side in tool.footprint(across))
        packer = self.bin.clone()
        packer.rot = tool.orientation == "any"
        if (placed := packer.add_rect(along_bed, across_bed)) is None:
            return None
        spot = Spot(tool, placed.x, placed.y, across or placed.width != along_bed)
        return Layout(self.layer, self.gap, packer, (*self.spots, spot), self.covered + tool.area_mm2)

    def repacked_with(self, tool: Tool) -> Layout | None:
        """All its tools and this one laid out afresh, the largest first, if they then fit."""
        layout = Layout.empty(self.layer, self.gap)
        for each in sorted([*(spot.tool for spot in self.spots), tool], key=lambda t: -t.area_mm2):
            if (grown := layout.adding(each)) is None:
                return None
            layout = grown
        return layout

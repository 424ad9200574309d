"""One layer's tools, packed by rectpack, with the clearance and the per-tool orientation that it lacks."""

from __future__ import annotations

import math
from typing import NamedTuple

from rectpack import MaxRectsBssf

from autoclave_core.engine.model.plant import Layer, Tool


class LaidTool(NamedTuple):
    tool: Tool
    x_mm: int
    y_mm: int
    rotated: bool


class _Bin(MaxRectsBssf):
    """rectpack cannot take a rectangle out again, so each is tried on a copy."""

    def copy(self) -> _Bin:
        twin = _Bin(self.width, self.height, self.rot)
        twin._max_rects = list(self._max_rects)
        return twin


class LayerLayout(NamedTuple):
    """Tools and the layer all grow by the clearance, which keeps tools apart but lets them touch the edge."""

    layer: Layer
    gap: int
    free: _Bin
    spots: tuple[LaidTool, ...] = ()
    covered: int = 0

    @classmethod
    def empty(cls, layer: Layer, clearance_mm: float) -> LayerLayout:
        gap = math.ceil(clearance_mm)
        return cls(layer, gap, _Bin(layer.length_mm + gap, layer.width_mm + gap))

    def adding(self, tool: Tool) -> LayerLayout | None:
        """With the tool in the best free spot, if there is one."""
        across = tool.orientation == "across"
        along_bed, across_bed = tool.footprint(across)
        free = self.free.copy()
        free.rot = tool.orientation == "any"
        if (placed := free.add_rect(along_bed + self.gap, across_bed + self.gap)) is None:
            return None
        spot = LaidTool(tool, placed.x, placed.y, across or placed.width != along_bed + self.gap)
        return LayerLayout(self.layer, self.gap, free, (*self.spots, spot), self.covered + tool.area_mm2)

    def repacked_with(self, tool: Tool) -> LayerLayout | None:
        """Its tools and this one laid out from scratch, the longest first, if they then all fit."""
        layout = LayerLayout.empty(self.layer, self.gap)
        tools = [*(spot.tool for spot in self.spots), tool]
        for each in sorted(tools, key=lambda t: (max(t.length_mm, t.width_mm), t.area_mm2), reverse=True):
            if (grown := layout.adding(each)) is None:
                return None
            layout = grown
        return layout

"""A thorough search for the layout of one load whose tools are given."""

from autoclave_core.engine.packing.finder import Layout, Spot, find_layout

__all__ = ["Layout", "Spot", "find_layout"]

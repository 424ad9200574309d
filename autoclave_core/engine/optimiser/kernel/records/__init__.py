"""The kernel's data: arrays of named records.

Times are minutes from the horizon's start. Costs are in units of a typical load. Lengths and widths include the
clearance, on tools and layers alike, so that touching rectangles are a valid layout.
"""

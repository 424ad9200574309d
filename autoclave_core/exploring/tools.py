"""How much of each tool's time the orders need, over the horizon and at its busiest."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import polars as pl

from autoclave_core.engine.model.clock import to_minute
from autoclave_core.engine.model.plant import ResourceKind
from autoclave_core.engine.scheduling.capacity import misfit, turns
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.feasibility import CureFeasibility
from autoclave_core.engine.scheduling.timing import Timing

_NUMBERS = ("cures", "hours_needed", "hours_available", "share_needed", "peak_share")
_SCHEMA: dict[str, Any] = {
    "tool": pl.String,
    **dict.fromkeys(_NUMBERS, pl.Float64),
    **dict.fromkeys(("along_mm", "across_mm"), pl.Int64),
    "fits": pl.List(pl.String),
}


class _ToolDemand(NamedTuple):
    """One cure's call on a tool. A cure that has a choice of tools is shared evenly among them."""

    due: int
    earliest: int
    cures: float
    hours: float
    parts_per_tool: int


def tool_table(timing: Timing, possible: Iterable[tuple[Cure, CureFeasibility]]) -> pl.DataFrame:
    """Scarcest first."""
    plant = timing.plant
    calls = _calls(timing, possible)
    rows = []
    for name, tool in plant.tools.items():
        needed = sum(call.hours for call in calls[name])
        available = open_hours(timing, "tool", name, timing.start, timing.end)
        share = needed / available if available else 0
        peak = max(share, _peak_share(timing, name, sorted(calls[name])))
        footprint = max(tool.footprint(rotated) for rotated in turns(tool))
        fits = [a.name for a in plant.autoclaves.values() if not misfit(tool, a, plant.settings)]
        rows.append((name, sum(call.cures for call in calls[name]), needed, available, share, peak, *footprint, fits))
    return pl.DataFrame(rows, _SCHEMA, orient="row").sort("peak_share", descending=True, maintain_order=True)


def open_hours(timing: Timing, kind: ResourceKind, name: str, start: int, end: int) -> float:
    closed = sum(max(0, min(b, end) - max(a, start)) for a, b in timing.closed(kind, name))
    return (end - start - closed) / 60


def _calls(timing: Timing, possible: Iterable[tuple[Cure, CureFeasibility]]) -> dict[str, list[_ToolDemand]]:
    calls = defaultdict(list)
    for cure, feasible in possible:
        on_tool = (*cure.before[cure.off_tool_before :], *cure.after[: cure.on_tool_after])
        hours = (cure.minutes + sum(step.minutes + timing.transfer for step in on_tool)) / 60 / cure.step.parts_per_tool
        times = timing.around(cure, feasible.earliest)
        due = min(to_minute(cure.order.due), timing.end) if cure.order.due else timing.end
        choices = {tool for tool, _ in feasible.fits}
        for name in choices:
            calls[name].append(
                _ToolDemand(
                    max(due, times.frees_tool),
                    times.takes_tool,
                    1 / len(choices),
                    hours / len(choices),
                    cure.step.parts_per_tool,
                )
            )
    return calls


def _peak_share(timing: Timing, tool: str, by_due: list[_ToolDemand]) -> float:
    """Over every stretch from one order's earliest start to another's due date."""
    peak = 0.0
    for start in {call.earliest for call in by_due}:
        cures = hours = 0.0
        for call in by_due:
            if call.earliest >= start:
                cures = cures + call.cures / call.parts_per_tool
                hours = hours + call.hours
                # One tool's worth of rush orders does not make its tool scarce: a copy would not help.
                if cures > 1.001 and (available := open_hours(timing, "tool", tool, start, call.due)):
                    peak = max(peak, hours / available)
    return peak

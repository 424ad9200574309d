"""When an order's other steps run, given when its cure starts."""

from collections.abc import Sequence
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, Span, merged, to_minute
from autoclave_core.engine.model.plant import Order, Plant, ResourceKind, Step
from autoclave_core.engine.model.routes import moulding_under_way
from autoclave_core.engine.model.worktime import WorkTime
from autoclave_core.engine.scheduling.cures import Cure, lead_in, released


class CureTimes(NamedTuple):
    """All of these rise, or stay, as the cure starts later."""

    begins: int  # the first step before the cure
    takes_tool: int  # counts where the cure opens its moulding
    laid_up: int | None  # the start of the out-time clock
    frees_tool: int  # counts where the cure closes its moulding
    finishes: int  # the last step after the cure; NEVER if the shifts run out


class Timing:
    """Calendar arithmetic for one plant, in minutes."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.work = WorkTime(plant)
        self.start = to_minute(plant.settings.horizon_start)
        self.end = to_minute(plant.settings.horizon_end)
        self.transfer = plant.settings.transfer_minutes
        self.changeover = plant.settings.changeover_minutes
        self._closed = _closed_spans(plant)

    def closed(self, kind: ResourceKind, name: str) -> list[Span]:
        """When a tool or autoclave is down or outside its available time."""
        return self._closed.get((kind, name), [])

    def forward(self, steps: Sequence[Step], ready: int) -> list[Span]:
        """Each step as early as it can run, the first from `ready` on."""
        spans = []
        for step in steps:
            spans.append(self.work.forward(ready, step.minutes) if step.staffed else (ready, ready + step.minutes))
            ready = spans[-1][1] + self.transfer
        return spans

    def backward(self, steps: Sequence[Step], next_start: int) -> list[Span]:
        """Each step as late as it can run, before a step that starts at `next_start`."""
        spans = []
        for step in reversed(steps):
            end = next_start - self.transfer
            spans.append(self.work.backward(end, step.minutes) if step.staffed else (end - step.minutes, end))
            next_start = spans[-1][0]
        return spans[::-1]

    def start_after(self, steps: Sequence[Step], ready: int) -> int:
        """The earliest start of the step that follows these."""
        return self.forward(steps, ready)[-1][1] + self.transfer if steps else ready

    def around(self, cure: Cure, start: int) -> CureTimes:
        end = start + cure.minutes
        starts = [span[0] for span in self.backward(cure.before, start)] + [start]
        ends = [end] + [span[1] for span in self.forward(cure.after, end + self.transfer)]
        laid_up = cure.laid_up
        if laid_up is None:
            laid_up = next((at for step, at in zip(cure.before, starts, strict=False) if step.kind == "layup"), None)
        takes_tool = self.start if cure.under_way else starts[cure.off_tool_before]
        return CureTimes(starts[0], takes_tool, laid_up, ends[cure.on_tool_after], min(ends[-1], NEVER))

    def lead_in_spans(self, order: Order) -> list[Span] | None:
        """The times of the order's `lead_in`, or None where its tool's downtime or the shifts rule it out."""
        spans = self.forward(lead_in(self.plant, order), released(self.plant, order))
        if not spans:
            return spans
        on_tool = len(moulding_under_way(self.plant, order))
        closed = self.closed("tool", order.tool) if on_tool and order.tool else []
        stuck = spans[-1][1] >= NEVER or any(a < spans[on_tool - 1][1] and self.start < b for a, b in closed)
        return None if stuck else spans

    def ready(self, order: Order) -> int:
        """From when the steps before the order's first cure may run."""
        spans = self.lead_in_spans(order)
        if spans is None:
            return NEVER
        return spans[-1][1] + self.transfer if spans else released(self.plant, order)

    def held_at_start(self) -> dict[str, tuple[Order, int]]:
        """The order on each occupied tool, and when it leaves: NEVER while it waits for a cure."""
        held = {}
        for order in self.plant.orders.values():
            if order.tool and (rest := moulding_under_way(self.plant, order)):
                spans = self.lead_in_spans(order)
                held[order.tool] = (order, spans[len(rest) - 1][1] if spans else NEVER)
        return held


def _closed_spans(plant: Plant) -> dict[tuple[ResourceKind, str], list[Span]]:
    offered: dict[tuple[ResourceKind, str], list[Span]] = {}
    closed: dict[tuple[ResourceKind, str], list[Span]] = {}
    for periods, spans in ((plant.availability, offered), (plant.downtime, closed)):
        for period in periods:
            spans.setdefault((period.kind, period.name), []).append((to_minute(period.start), to_minute(period.end)))
    for resource, windows in offered.items():
        edges = [-NEVER, *(edge for window in merged(windows) for edge in window), NEVER]
        closed.setdefault(resource, []).extend(zip(edges[::2], edges[1::2], strict=True))
    return {resource: merged(spans) for resource, spans in closed.items()}

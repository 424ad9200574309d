"""What is settled before any load is booked: closed times, shifts, and the work that waits for no load."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, Span, first_overlap, merged, to_minute
from autoclave_core.engine.model.plant import Order, Plant, ResourceKind, Step
from autoclave_core.engine.model.routes import moulding_under_way, out_since
from autoclave_core.engine.scheduling.crews import CrewCalendar, Spells, step_work
from autoclave_core.engine.scheduling.cures import Cure, lead_in, released
from autoclave_core.engine.scheduling.request import WarmStart


class CureTimes(NamedTuple):
    """When a cure's other steps run. All of these rise, or stay, as the cure starts later."""

    begins: int  # the first step before the cure
    takes_tool: int  # counts where the cure opens its moulding
    laid_up: int | None  # the start of the out-time clock
    frees_tool: int  # counts where the cure closes its moulding
    finishes: int  # the last step after the cure; NEVER if the shifts run out
    work: Sequence[Spells]  # for each of the cure's `other_steps`


class Slot(NamedTuple):
    """A load, as its autoclave's timetable sees it."""

    start: int
    end: int
    program: str | None


class Timing:
    """Calendar arithmetic for one plant, in minutes. Unless given a crew calendar, it assumes people enough."""

    def __init__(self, plant: Plant, warm_start: WarmStart | None = None) -> None:
        self.plant, self._warm_start = plant, warm_start
        self.start = to_minute(plant.settings.horizon_start)
        self.end = to_minute(plant.settings.horizon_end)
        self.transfer = plant.settings.transfer_minutes
        self.changeover = plant.settings.changeover_minutes  # where no row of `changeovers` matches
        self.idle_crews = CrewCalendar.of(plant)  # with nothing booked; to be copied, not changed
        self.shifts = self.idle_crews.without_head_counts()
        self._closed = _closed_spans(plant)

    def closed(self, kind: ResourceKind, name: str) -> list[Span]:
        """When a tool or autoclave is down or outside its available time."""
        return self._closed.get((kind, name), [])

    def start_after(self, steps: Sequence[Step], ready: int) -> int:
        """The earliest start of the step that follows these."""
        return self.shifts.start_after(steps, ready)

    def around(self, cure: Cure, start: int, crews: CrewCalendar | None = None) -> CureTimes:
        """The steps before the cure as late as they can run, and those after it as early."""
        crews = self.shifts if crews is None else crews
        after = crews.forward(cure.after, start + cure.minutes + self.transfer)
        return self.times_of(cure, start, crews.backward(cure.before, start) + after)

    def times_of(self, cure: Cure, start: int, work: Sequence[Spells]) -> CureTimes:
        starts = [spells[0][0] for spells in work[: len(cure.before)]] + [start]
        ends = [start + cure.minutes] + [spells[-1][1] for spells in work[len(cure.before) :]]
        laid_up = out_since(cure.laid_up, zip(cure.before, starts, strict=False))
        takes_tool = self.start if cure.under_way else starts[cure.off_tool_before]
        return CureTimes(starts[0], takes_tool, laid_up, ends[cure.on_tool_after], min(ends[-1], NEVER), work)

    def last_load(self, autoclave: str) -> Slot:
        """The one before the horizon."""
        record = self.plant.autoclaves[autoclave]
        return Slot(-NEVER, to_minute(record.last_end) if record.last_end else -NEVER, record.last_program)

    def changeovers_from(self, autoclave: str) -> int:
        last_end = self.plant.autoclaves[autoclave].last_end
        return min(self.start, to_minute(last_end)) if last_end else self.start

    def start_behind(self, autoclave: str, before: Slot | None, wanted: Slot) -> int:
        """The first start, from the wanted one on, that the changeover, downtime and operators allow; or NEVER.

        With no load `before`, no changeover is counted.
        """
        start, minutes, lead = max(wanted.start, self.start), wanted.end - wanted.start, 0
        if before is not None:
            row = self.plant.changeover(autoclave, before.program, wanted.program or "")
            lead = row.minutes if row else 0  # only a listed changeover needs the autoclave itself
            start = max(start, before.end + (lead if row else self.changeover), self.changeovers_from(autoclave) + lead)
        closed = self.closed("autoclave", autoclave)
        while start + minutes <= self.end:
            if span := first_overlap(closed, start - lead, start + minutes):
                start = span[1] + lead
            elif (attended := self.attended_from(autoclave, start, minutes)) == start:
                return start
            else:
                start = attended
        return NEVER

    def attended_from(self, autoclave: str, start: int, minutes: int) -> int:
        """This start if the operators are on shift as the autoclave needs, else the next one worth trying."""
        record = self.plant.autoclaves[autoclave]
        if record.attended == "no":
            return start
        work = self.shifts[record.crew].work
        if (first := work.forward(start, 1)[0]) > start or record.attended == "start":
            return first
        if record.attended == "ends":
            return min(work.forward(start + minutes - 1, 1)[1] - minutes, NEVER)
        on_shift_until = work.within(start, start + minutes)[0][1]
        return start if on_shift_until == start + minutes else on_shift_until

    @cached_property
    def earlier_work(self) -> Mapping[tuple[str, int], Spells]:
        """The warm start's steps, by order and step. With people enough, the cures' starts settle them anyway."""
        if self._warm_start is None or not self.idle_crews.limited:
            return {}
        return {(order, step.number): spells for order, step, spells in step_work(self._warm_start.plan, self.shifts)}

    def earlier(self, order: Order, steps: Sequence[Step]) -> list[Spells] | None:
        """These steps as the warm start has them, if it has them all."""
        work = [spells for step in steps if (spells := self.earlier_work.get((order.name, step.number)))]
        return work if self.earlier_work and len(work) == len(steps) else None

    @cached_property
    def lead_ins(self) -> Mapping[str, list[Spells] | None]:
        """The work of each order that has a `lead_in`; None where its tool's downtime or its crew rules it out.

        Pinned loads keep their people, and so does work that can stay as it was. Then parts on tools go first.
        """
        plant, crews = self.plant, self.idle_crews.copy()
        if self._warm_start and crews.limited:
            plan = self._warm_start.plan
            pinned = {p.order for load in self._warm_start.pinned for p in plan.contents.get(load, ())}
            for name, step, spells in step_work(plan, crews):
                if name in pinned and step not in lead_in(plant, plant.orders[name]):
                    crews.book([step], [spells])
        waiting = [(order, steps) for order in plant.orders.values() if (steps := lead_in(plant, order))]
        waiting.sort(key=lambda each: (not each[0].tool, each[0].priority, each[0].due or plant.settings.horizon_end))
        work: dict[str, list[Spells] | None] = {}
        for order, steps in waiting:
            old = self.earlier(order, steps)
            if old and crews.allows(steps, old, released(plant, order)) and self._tool_allows(order, old):
                crews.book(steps, old)
                work[order.name] = old
        for order, steps in waiting:
            if order.name not in work:
                new = crews.forward(steps, released(plant, order))
                work[order.name] = new if new[-1][-1][1] < NEVER and self._tool_allows(order, new) else None
                if work[order.name]:
                    crews.book(steps, new)
        return work

    def _tool_allows(self, order: Order, work: Sequence[Spells]) -> bool:
        on_tool = len(moulding_under_way(self.plant, order)) if order.tool else 0
        return not (
            on_tool and first_overlap(self.closed("tool", order.tool or ""), self.start, work[on_tool - 1][-1][1])
        )

    def free_crews(self) -> CrewCalendar:
        """The people that the lead-ins leave for the cures."""
        crews = self.idle_crews.copy()
        for name, work in self.lead_ins.items() if crews.limited else ():
            if work:
                crews.book(lead_in(self.plant, self.plant.orders[name]), work)
        return crews

    def ready(self, order: Order) -> int:
        """From when the steps before the order's first cure may run."""
        if order.name not in self.lead_ins:
            return released(self.plant, order)
        work = self.lead_ins[order.name]
        return work[-1][-1][1] + self.transfer if work else NEVER

    @cached_property
    def held_at_start(self) -> Mapping[str, tuple[tuple[str, ...], int]]:
        """The orders on each occupied tool, and when the last leaves: NEVER while one waits for a cure."""
        held: dict[str, tuple[tuple[str, ...], int]] = {}
        for name, order in self.plant.orders.items():
            if order.tool and (rest := moulding_under_way(self.plant, order)):
                work, (others, until) = self.lead_ins.get(name), held.get(order.tool, ((), self.start))
                held[order.tool] = (*others, name), max(until, work[len(rest) - 1][-1][1] if work else NEVER)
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

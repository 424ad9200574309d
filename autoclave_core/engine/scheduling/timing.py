"""What is settled before any load is booked: closed times, shifts, and the work that waits for no load."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from autoclave_core.engine.model.changeovers import ChangeoverTable, last_ends
from autoclave_core.engine.model.clock import NEVER, Span, first_overlap, merged, to_minute
from autoclave_core.engine.model.plant import Order, Plant, ResourceKind, Step
from autoclave_core.engine.model.routes import moulding_under_way, out_since
from autoclave_core.engine.scheduling.crews import CrewCalendar, Spells, step_work
from autoclave_core.engine.scheduling.cures import Cure, cures_of, steps_without_load
from autoclave_core.engine.scheduling.holds import holds_from_before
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


class FirstHold(NamedTuple):
    """The orders that lie on a tool at the horizon's start."""

    orders: tuple[str, ...]
    until: int  # when the last of them leaves; NEVER while one waits for a cure


class Timing:
    """Calendar arithmetic for one plant, in minutes. Unless given a crew calendar, it assumes people enough."""

    def __init__(self, plant: Plant, warm_start: WarmStart | None = None) -> None:
        self.plant = plant
        self.start = to_minute(plant.settings.horizon_start)
        self.end = to_minute(plant.settings.horizon_end)
        self.transfer = plant.settings.transfer_minutes
        self.changeovers = ChangeoverTable(plant)
        self.idle_crews = CrewCalendar.of(plant)  # with nothing booked; to be copied, not changed
        self.shifts = self.idle_crews.without_head_counts()
        self.barred_tools = warm_start.barred_tools if warm_start else {}
        self._warm_start = warm_start
        self._closed = _closed_spans(plant)
        self._turnarounds = {name: tool.turnaround_minutes for name, tool in plant.tools.items() if tool.turnaround_h}
        self._last_ends = {name: to_minute(end) for name, end in last_ends(plant).items()}
        self._changing = {(each.autoclave, each.program): to_minute(each.start) for each in plant.running_changeovers}
        self._busy_until: dict[str, int] = {}  # by order
        for step in sorted(plant.running_steps, key=lambda step: step.end):
            self._busy_until[step.order] = to_minute(step.end)

    def cures(self) -> list[Cure]:
        """Return all the cures to plan."""
        return cures_of(self.plant, self.barred_tools)

    def closed(self, kind: ResourceKind, name: str) -> list[Span]:
        """Return the times at which a tool or autoclave is down or outside its available time."""
        return self._closed.get((kind, name), [])

    def free_again(self, tool: str, freed: int) -> int:
        """Return when a tool can be taken that its part leaves at this minute."""
        return min(freed + self._turnarounds.get(tool, 0), NEVER)

    # An order's steps

    def released(self, order: Order) -> int:
        """Return the earliest start of the order's next step, by the horizon, its release and its running step."""
        release = to_minute(order.release) if order.release else self.start
        return max(self.start, release, self._busy_until.get(order.name, -NEVER) + self.transfer)

    def ready(self, order: Order) -> int:
        """Return the minute from which the steps before the order's first cure may run."""
        if order.name not in self.work_without_load:
            return self.released(order)
        work = self.work_without_load[order.name]
        return work[-1].end + self.transfer if work else NEVER

    def start_after(self, steps: Sequence[Step], ready: int) -> int:
        """Return the earliest start of the step that follows these."""
        return self.shifts.start_after(steps, ready)

    def around(self, cure: Cure, start: int, crews: CrewCalendar | None = None) -> CureTimes:
        """Time the steps before the cure as late as they can run, and those after it as early."""
        crews = self.shifts if crews is None else crews
        before = crews.backward(cure.before, start)
        after = crews.forward(cure.after, start + cure.minutes + self.transfer)
        return self.times_of(cure, start, before + after)

    def times_of(self, cure: Cure, start: int, work: Sequence[Spells]) -> CureTimes:
        """Return the times that follow from this work on the cure's other steps."""
        starts = [spells.start for spells in work[: len(cure.before)]] + [start]
        ends = [start + cure.minutes] + [spells.end for spells in work[len(cure.before) :]]
        return CureTimes(
            begins=starts[0],
            takes_tool=self.start if cure.under_way else starts[cure.off_tool_before],
            laid_up=out_since(cure.laid_up, zip(cure.before, starts, strict=False)),
            frees_tool=ends[cure.on_tool_after],
            finishes=min(ends[-1], NEVER),
            work=work,
        )

    def last_end_on_time(self, cure: Cure, due: int) -> int:
        """Return the latest end of a load after which the cure's later steps are done by `due`."""
        return self.shifts.start_before(cure.after, due + self.transfer) - self.transfer

    # An autoclave's loads

    def last_load(self, autoclave: str) -> Slot:
        """Return the autoclave's load before the horizon."""
        return Slot(-NEVER, self._last_ends.get(autoclave, -NEVER), self.plant.autoclaves[autoclave].last_program)

    def changeovers_from(self, autoclave: str, program: str | None = None) -> int:
        """Return the earliest beginning of a listed changeover, to this program or to any."""
        last_end = self.plant.autoclaves[autoclave].last_end
        first = min(self.start, to_minute(last_end)) if last_end else self.start
        return min(first, self._changing.get((autoclave, program or ""), first))

    def start_behind(self, autoclave: str, before: Slot | None, wanted: Slot) -> int:
        """Return the first start, from the wanted one on, that the changeover, downtime and operators allow; or NEVER.

        With no load `before`, no changeover is counted.
        """
        start = max(wanted.start, self.start, self._last_ends.get(autoclave, -NEVER))
        minutes = wanted.end - wanted.start
        lead = 0
        if before is not None:
            gap = self.changeovers.gap(autoclave, before.program, wanted.program)
            lead = gap.lead
            start = max(start, before.end + gap.minutes, self.changeovers_from(autoclave, wanted.program) + lead)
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
        """Return this start if the operators are on shift as the autoclave needs, else the next one worth trying."""
        record = self.plant.autoclaves[autoclave]
        if record.attended == "no":
            return start
        work = self.shifts[record.crew].work
        first_on_shift, _ = work.forward(start, 1)
        if first_on_shift > start or record.attended == "start":
            return first_on_shift
        if record.attended == "ends":
            _, attended_end = work.forward(start + minutes - 1, 1)
            return min(attended_end - minutes, NEVER)
        _, on_shift_until = work.within(start, start + minutes)[0]
        return start if on_shift_until == start + minutes else on_shift_until

    # Work that is settled from the start

    @cached_property
    def earlier_work(self) -> Mapping[tuple[str, int], Spells]:
        """The warm start's steps, by order and step. With people enough, the cures' starts settle them anyway."""
        if self._warm_start is None or not (self.idle_crews.limited or self._warm_start.keeps_step_times):
            return {}
        return {(order, step.number): spells for order, step, spells in step_work(self._warm_start.plan, self.shifts)}

    def earlier(self, order: Order, steps: Sequence[Step]) -> list[Spells] | None:
        """Return these steps as the warm start has them, if it has them all."""
        keys = [(order.name, step.number) for step in steps]
        if self.earlier_work and all(key in self.earlier_work for key in keys):
            return [self.earlier_work[key] for key in keys]
        return None

    @cached_property
    def work_without_load(self) -> Mapping[str, list[Spells] | None]:
        """The work of each order that has `steps_without_load`; None where its tool or its crew rules it out.

        Pinned loads keep their people, and so does work that can stay as it was. Then parts on tools go first.
        """
        plant = self.plant
        crews = self._crews_less_pinned_work()
        steps_of = {name: steps_without_load(plant, order) for name, order in plant.orders.items()}
        orders = [order for order in plant.orders.values() if steps_of[order.name]]
        orders.sort(key=lambda order: (not order.tool, order.priority, order.due or plant.settings.horizon_end))
        work: dict[str, list[Spells] | None] = {}
        for order in orders:
            steps = steps_of[order.name]
            old = self.earlier(order, steps)
            if old and crews.allows(steps, old, self.released(order)) and self._tool_allows(order, old):
                crews.book(steps, old)
                work[order.name] = old
        for order in orders:
            if order.name in work:
                continue
            steps = steps_of[order.name]
            new = crews.forward(steps, self.released(order))
            if new[-1].end < NEVER and self._tool_allows(order, new):
                crews.book(steps, new)
                work[order.name] = new
            else:
                work[order.name] = None
        return work

    def _crews_less_pinned_work(self) -> CrewCalendar:
        crews = self.idle_crews.copy()
        if self._warm_start and crews.limited:
            plan = self._warm_start.plan
            pinned = {p.order for load in self._warm_start.pinned for p in plan.contents.get(load, ())}
            for name, step, spells in step_work(plan, crews):
                if name in pinned and step not in steps_without_load(self.plant, self.plant.orders[name]):
                    crews.book([step], [spells])
        return crews

    def _tool_allows(self, order: Order, work: Sequence[Spells]) -> bool:
        on_tool = moulding_under_way(self.plant, order)
        if not order.tool or not on_tool:
            return True
        if order.tool in self.barred_tools.get(order.name, ()):
            return False
        return not first_overlap(self.closed("tool", order.tool), self.start, work[len(on_tool) - 1].end)

    def free_crews(self) -> CrewCalendar:
        """Return the people that the work without a load leaves for the cures."""
        crews = self.idle_crews.copy()
        if crews.limited:
            for name, work in self.work_without_load.items():
                if work:
                    crews.book(steps_without_load(self.plant, self.plant.orders[name]), work)
        return crews

    @cached_property
    def held_at_start(self) -> Mapping[str, FirstHold]:
        """The hold of each tool that is occupied at the horizon's start."""
        held: dict[str, FirstHold] = {}

        def add(tool: str, order: str, until: int) -> None:
            others = held.get(tool, FirstHold((), until))
            held[tool] = FirstHold((*others.orders, order), max(others.until, until))

        for name, order in self.plant.orders.items():
            if order.tool and (rest := moulding_under_way(self.plant, order)):
                work = self.work_without_load.get(name)
                add(order.tool, name, work[len(rest) - 1].end if work else NEVER)
        for hold in holds_from_before(self.plant):
            add(hold.tool, hold.order, to_minute(hold.until))
        return held

    def occupants(self, tool: str | None) -> tuple[str, ...]:
        """Return the orders that lie on the tool at the horizon's start."""
        hold = self.held_at_start.get(tool or "")
        return hold.orders if hold else ()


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

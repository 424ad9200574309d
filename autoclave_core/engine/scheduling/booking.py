"""What a method decides (loads, and each cure's place in one), and the whole plan that follows from it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from autoclave_core.engine.model.clock import to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep, Unplanned
from autoclave_core.engine.model.plant import Step
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.engine.scheduling.crews import CrewCalendar, Spells
from autoclave_core.engine.scheduling.cures import Cure, steps_without_load
from autoclave_core.engine.scheduling.timing import CureTimes, Timing
from autoclave_core.messages import Message


@dataclass(frozen=True, slots=True)
class Assignment:
    """One cure's place in a load, and the `work` of its other steps. With none, they run right beside the load."""

    cure: Cure
    tool: str
    layer: int
    x_mm: float
    y_mm: float
    rotated: bool
    work: Sequence[Spells] | None = None


@dataclass(frozen=True)
class Booking:
    """One load. Those without a name are numbered by start time when the plan is assembled."""

    autoclave: str
    start: int
    assignments: tuple[Assignment, ...]
    name: str | None = None

    @property
    def program(self) -> str:
        return self.assignments[0].cure.program

    @property
    def end(self) -> int:
        return self.start + max(assignment.cure.minutes for assignment in self.assignments)

    def times(self, timing: Timing, assignment: Assignment, crews: CrewCalendar | None = None) -> CureTimes:
        cure = assignment.cure.lasting(self.end - self.start) if assignment.cure.flexible else assignment.cure
        if assignment.work is None:
            return timing.around(cure, self.start, crews)
        return timing.times_of(cure, self.start, assignment.work)


def assemble(timing: Timing, cures: Sequence[Cure], bookings: Sequence[Booking], why: Callable[[Cure], Reason]) -> Plan:
    """Return the plan of these loads. `why` is asked about each order's first unplanned cure."""
    plant = timing.plant
    taken = {booking.name for booking in bookings}
    fresh_names = (name for number in count(1) if (name := f"L{number}") not in taken)
    work: dict[str, list[tuple[Step, Spells]]] = {name: [] for name in plant.orders}
    for name, spells in timing.work_without_load.items():
        work[name] += zip(steps_without_load(plant, plant.orders[name]), spells or [], strict=False)
    loads = []
    placements = []
    planned = set()
    for booking in sorted(bookings, key=lambda b: (b.start, b.autoclave)):
        name = booking.name or next(fresh_names)
        span = (booking.start, booking.end)
        loads.append(Load(name, booking.autoclave, booking.program, *map(to_moment, span)))
        for each in sorted(booking.assignments, key=lambda a: (a.layer, a.x_mm, a.y_mm)):
            cure = each.cure
            placements.append(Placement(name, *cure.key, each.tool, each.layer, each.x_mm, each.y_mm, each.rotated))
            work[cure.order.name] += zip(cure.other_steps, booking.times(timing, each).work, strict=True)
            work[cure.order.name].append((cure.step, Spells([span])))
            planned.add(cure.index)
    steps, spells_listed = timed_steps(
        timing, ((name, *each) for name in work for each in sorted(work[name], key=lambda each: each[0].number))
    )
    unplanned = tuple(_unplanned(cures, planned, why))
    return Plan(plant, tuple(loads), tuple(placements), steps, unplanned, work=spells_listed)


def timed_steps(
    timing: Timing, work: Iterable[tuple[str, Step, Spells]]
) -> tuple[tuple[TimedStep, ...], tuple[TimedStep, ...]]:
    """Return a plan's `steps` and `work`, from names, steps and spells. Only a step that waits lists its spells."""
    steps = []
    listed = []
    for order, step, spells in work:
        steps.append(TimedStep(order, step.number, to_moment(spells.start), to_moment(spells.end)))
        if len(spells) == 1:
            continue
        for spell in spells:
            for start, end in timing.shifts[step.crew].work.within(*spell):
                listed.append(TimedStep(order, step.number, to_moment(start), to_moment(end)))
    return tuple(steps), tuple(listed)


def bookings_of(plan: Plan, cures: Sequence[Cure]) -> list[Booking]:
    """Return a plan's loads as named bookings with no `work`, and only these cures in them."""
    by_key = {cure.key: cure for cure in cures}
    assignments: dict[str, list[Assignment]] = {}
    for p in plan.placements:
        if cure := by_key.get((p.order, p.step)):
            assignments.setdefault(p.load, []).append(Assignment(cure, p.tool, p.layer, p.x_mm, p.y_mm, p.rotated))
    return [
        Booking(load.autoclave, to_minute(load.start), tuple(assignments[load.name]), load.name)
        for load in plan.loads
        if load.name in assignments
    ]


def _unplanned(cures: Sequence[Cure], planned: set[int], why: Callable[[Cure], Reason]) -> Iterator[Unplanned]:
    for previous, cure in zip([None, *cures], cures, strict=False):
        if cure.index in planned:
            continue
        if previous is None or cure.first or previous.index in planned:
            yield Unplanned(*cure.key, *why(cure))
        else:
            yield Unplanned(*cure.key, "earlier_cure", Message("plan.earlier_unplanned", step=previous.step.number))

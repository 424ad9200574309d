"""What a method decides (loads and seats), and the whole plan that follows from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from autoclave_core.engine.model.clock import Span, to_minute, to_moment
from autoclave_core.engine.model.plan import Load, Placement, Plan, TimedStep, Unplanned
from autoclave_core.engine.model.plant import Step
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.engine.scheduling.cures import Cure, lead_in
from autoclave_core.engine.scheduling.timing import Timing


@dataclass(frozen=True, slots=True)
class Assignment:
    """One cure's place in a load."""

    cure: Cure
    tool: str
    layer: int
    x_mm: float
    y_mm: float
    rotated: bool


@dataclass(frozen=True, slots=True)
class Booking:
    """One load. Those without a name are numbered by start time when the plan is assembled."""

    autoclave: str
    start: int
    assignments: tuple[Assignment, ...]
    name: str | None = None

    @property
    def end(self) -> int:
        return self.start + self.assignments[0].cure.minutes


def assemble(timing: Timing, cures: Sequence[Cure], bookings: Sequence[Booking], why: Callable[[Cure], Reason]) -> Plan:
    """`why` is asked about each order's first unplanned cure; the later ones wait for that."""
    taken = {booking.name for booking in bookings}
    fresh_names = (name for number in count(1) if (name := f"L{number}") not in taken)
    loads, placements, starts = [], [], {}
    for booking in sorted(bookings, key=lambda b: (b.start, b.autoclave)):
        name = booking.name or next(fresh_names)
        program = booking.assignments[0].cure.program
        loads.append(Load(name, booking.autoclave, program, to_moment(booking.start), to_moment(booking.end)))
        for assignment in sorted(booking.assignments, key=lambda s: (s.layer, s.x_mm, s.y_mm)):
            placements.append(
                Placement(
                    name,
                    *assignment.cure.key,
                    assignment.tool,
                    assignment.layer,
                    assignment.x_mm,
                    assignment.y_mm,
                    assignment.rotated,
                )
            )
            starts[assignment.cure.index] = booking.start
    steps = tuple(_timed_steps(timing, cures, starts))
    return Plan(timing.plant, tuple(loads), tuple(placements), steps, tuple(_unplanned(cures, starts, why)))


def bookings_of(plan: Plan, cures: Sequence[Cure]) -> list[Booking]:
    """A plan's loads as named bookings, leaving out placements that are not among these cures."""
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


def _timed_steps(timing: Timing, cures: Sequence[Cure], starts: dict[int, int]) -> Iterator[TimedStep]:
    timed: dict[str, list[tuple[Step, Span]]] = {}
    for name, order in timing.plant.orders.items():
        timed[name] = list(zip(lead_in(timing.plant, order), timing.lead_in_spans(order) or [], strict=False))
    for cure in cures:
        if (start := starts.get(cure.index)) is not None:
            end = start + cure.minutes
            spans = [*timing.backward(cure.before, start), (start, end)]
            spans += timing.forward(cure.after, end + timing.transfer)
            timed[cure.order.name] += zip((*cure.before, cure.step, *cure.after), spans, strict=True)
    for name, steps in timed.items():
        for step, (start, end) in steps:
            yield TimedStep(name, step.number, to_moment(start), to_moment(end))


def _unplanned(cures: Sequence[Cure], starts: dict[int, int], why: Callable[[Cure], Reason]) -> Iterator[Unplanned]:
    for previous, cure in zip([None, *cures], cures, strict=False):
        if cure.index in starts:
            continue
        if previous is None or cure.first or previous.index in starts:
            yield Unplanned(*cure.key, *why(cure))
        else:
            detail = f"Its earlier cure, step {previous.step.number}, is unplanned."
            yield Unplanned(*cure.key, "earlier_cure", detail)

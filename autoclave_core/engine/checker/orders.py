"""The rules of each order's way through its route."""

from collections.abc import Iterator
from datetime import timedelta

from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.checker.records import Records
from autoclave_core.engine.checker.wording import between, duration
from autoclave_core.engine.model.clock import stamp, whole_minutes
from autoclave_core.engine.model.plant import Order, Plant, Step
from autoclave_core.errors import Violation

StepFault = tuple[Step, str, str]  # with the rule, and the rest of a sentence about the step


def order_faults(plant: Plant, records: Records, calendar: Calendar) -> Iterator[Violation]:
    for name, order in plant.orders.items():
        for step, rule, problem in (
            *_gap_faults(records, name),
            *_cure_faults(records, name),
            *_time_faults(plant, records, calendar, order),
            *_out_time_faults(records, order),
        ):
            message = f"Order {name}, step {step.number} ({step.kind}) {problem}."
            yield Violation(rule, message, records.load_near(name, step), name)
        missing = _unplanned_cures(records, name)
        if missing and name not in records.explained:
            message = f"Order {name}, step {missing[0]} (cure) is in no load, and is not listed with a reason."
            yield Violation("accounted", message, order=name)
        elif not missing and name in records.explained:
            yield Violation("accounted", f"Order {name} is listed as unplanned, but has no unplanned cure.", order=name)


def _unplanned_cures(records: Records, order: str) -> list[int]:
    cures = records.cures[order]
    return [number for number, step in records.steps_left[order].items() if step.kind == "cure" and number not in cures]


def _gap_faults(records: Records, order: str) -> Iterator[StepFault]:
    times, cures = records.times[order], records.cures[order]
    if not times and not cures:
        return
    last = max((*times, *cures))
    for number, step in records.steps_left[order].items():
        if number in times:
            if step.kind == "cure" and number not in cures:
                yield step, "sequence", "has times, but is in no load"
        elif number in cures:
            yield step, "sequence", f"is in load {cures[number].load}, but has no times"
        elif number < last:
            yield step, "sequence", f"is not planned, though step {last} is"
        elif not _unplanned_cures(records, order):
            yield step, "sequence", "is not planned, though all the order's cures are"


def _cure_faults(records: Records, order: str) -> Iterator[StepFault]:
    for number, placement in records.cures[order].items():
        step = records.steps_left[order][number]
        if placement.tool not in step.tools:
            yield step, "tool", f"is on tool {placement.tool}, but allows only {', '.join(step.tools)}"
        if (load := records.loads.get(placement.load)) is None:
            continue
        if load.program != step.program:
            yield step, "program", f"needs program {step.program}, but load {load.name} runs {load.program}"
        if step.autoclaves and load.autoclave not in step.autoclaves:
            allowed = ", ".join(step.autoclaves)
            yield step, "autoclave", f"allows only {allowed}, but load {load.name} is in {load.autoclave}"
        if (timed := records.times[order].get(number)) and (timed.start, timed.end) != (load.start, load.end):
            own, loads = between(timed.start, timed.end), between(load.start, load.end)
            yield step, "sequence", f"runs {own}, but its load {load.name} runs {loads}"


def _time_faults(plant: Plant, records: Records, calendar: Calendar, order: Order) -> Iterator[StepFault]:
    horizon_start, transfer = plant.settings.horizon_start, timedelta(minutes=plant.settings.transfer_minutes)
    previous = None
    for number, timed in sorted(records.times[order.name].items()):
        step = records.steps_left[order.name][number]
        if previous is None:
            if timed.start < (ready := max(horizon_start, order.release or horizon_start)):
                limit = "the horizon's start" if ready == horizon_start else "the order's release"
                yield step, "sequence", f"starts at {stamp(timed.start)}, before {limit} at {stamp(ready)}"
        elif timed.start - previous.end < transfer:
            earlier = f"step {previous.step} ends at {stamp(previous.end)} and the transfer takes {duration(transfer)}"
            yield step, "sequence", f"starts at {stamp(timed.start)}, but {earlier}"
        previous = timed

        needs = timedelta(minutes=step.minutes)
        gets = calendar.working_time(timed.start, timed.end) if step.staffed else timed.end - timed.start
        if timed.end < timed.start:
            yield step, "duration", f"ends before it starts: {between(timed.start, timed.end)}"
        elif gets < needs:
            time = f"{duration(gets)} of working time" if step.staffed else duration(gets)
            yield step, "duration", f"gets {time} {between(timed.start, timed.end)}, but needs {duration(needs)}"


def _out_time_faults(records: Records, order: Order) -> Iterator[StepFault]:
    laid_up = order.laid_up
    for number, timed in sorted(records.times[order.name].items()):
        step = records.steps_left[order.name][number]
        if step.kind == "layup":
            laid_up = laid_up or timed.start
        elif step.kind == "cure":
            if laid_up and step.max_out_time_h is not None:
                out, limit = timed.start - laid_up, timedelta(minutes=whole_minutes(step.max_out_time_h))
                if out > limit:
                    since = f"{duration(out)} after its layup began at {stamp(laid_up)}"
                    yield step, "out_time", f"starts {since}, but the limit is {duration(limit)}"
            laid_up = None

"""The rules of each order's way through its route."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.checker.records import PlanRows
from autoclave_core.engine.model.clock import whole_minutes
from autoclave_core.engine.model.plant import Order, Plant, Step
from autoclave_core.errors import Violation
from autoclave_core.messages import Message

StepFault = tuple[Step, str, str, dict[str, Any]]  # with the rule, and the message's code and further values


def order_faults(plant: Plant, records: PlanRows, calendar: Calendar) -> Iterator[Violation]:
    busy_until = {step.order: step.end for step in sorted(plant.running_steps, key=lambda step: step.end)}
    for name, order in plant.orders.items():
        for step, rule, code, values in (
            *_gap_faults(records, name),
            *_cure_faults(records, name),
            *_time_faults(plant, records, calendar, order, busy_until.get(name)),
            *_out_time_faults(records, order),
            *_cure_by_faults(records, order),
        ):
            message = Message(code, order=name, step=step.number, kind=Message(f"common.kind_{step.kind}"), **values)
            yield Violation(rule, message, records.load_near(name, step), name)
        missing = _unplanned_cures(records, name)
        if missing and name not in records.explained:
            message = Message("check.no_reason", order=name, step=missing[0])
            yield Violation("accounted", message, order=name)
        elif not missing and name in records.explained:
            yield Violation("accounted", Message("check.needless_reason", order=name), order=name)
    yield from _set_faults(plant, records)


def _set_faults(plant: Plant, records: PlanRows) -> Iterator[Violation]:
    """Yield a fault for each load that has only part of a set."""
    sets: dict[str, dict[str, str | None]] = defaultdict(dict)  # by label, the load of each order's last cure
    for name, order in plant.orders.items():
        if not order.together:
            continue
        if cures := [number for number, step in records.steps_left[name].items() if step.kind == "cure"]:
            placement = records.cures[name].get(cures[-1])
            sets[order.together][name] = placement.load if placement else None
    for label, load_of in sets.items():
        for load in filter(None, dict.fromkeys(load_of.values())):
            inside = [name for name in load_of if load_of[name] == load]
            if outside := [name for name in load_of if load_of[name] != load]:
                message = Message("check.set_split", label=label, load=load, inside=inside, outside=outside)
                yield Violation("together", message, load, inside[0])


@lru_cache(maxsize=4096)
def _length(hours: float) -> timedelta:
    return timedelta(minutes=whole_minutes(hours))


def _unplanned_cures(records: PlanRows, order: str) -> list[int]:
    cures = records.cures[order]
    return [number for number, step in records.steps_left[order].items() if step.kind == "cure" and number not in cures]


def _gap_faults(records: PlanRows, order: str) -> Iterator[StepFault]:
    times = records.times[order]
    cures = records.cures[order]
    if not times and not cures:
        return
    last = max((*times, *cures))
    for number, step in records.steps_left[order].items():
        if number in times:
            if step.kind == "cure" and number not in cures:
                yield step, "sequence", "check.times_without_load", {}
        elif number in cures:
            yield step, "sequence", "check.load_without_times", {"load": cures[number].load}
        elif number < last:
            yield step, "sequence", "check.step_skipped", {"last": last}
        elif not _unplanned_cures(records, order):
            yield step, "sequence", "check.step_missing", {}


def _cure_faults(records: PlanRows, order: str) -> Iterator[StepFault]:
    for number, placement in records.cures[order].items():
        step = records.steps_left[order][number]
        if placement.tool not in step.tools:
            yield step, "tool", "check.wrong_tool", {"tool": placement.tool, "allowed": step.tools}
        if (load := records.loads.get(placement.load)) is None:
            continue
        if load.program != step.program:
            yield (
                step,
                "program",
                "check.wrong_program",
                {"needs": step.program, "load": load.name, "runs": load.program},
            )
        if step.autoclaves and load.autoclave not in step.autoclaves:
            values = {"allowed": step.autoclaves, "load": load.name, "autoclave": load.autoclave}
            yield step, "autoclave", "check.wrong_autoclave", values
        if (timed := records.times[order].get(number)) and (timed.start, timed.end) != (load.start, load.end):
            times = {"start": timed.start, "end": timed.end, "load_start": load.start, "load_end": load.end}
            yield step, "sequence", "check.not_with_load", {"load": load.name, **times}


def _time_faults(
    plant: Plant, records: PlanRows, calendar: Calendar, order: Order, busy_until: datetime | None
) -> Iterator[StepFault]:
    horizon_start = plant.settings.horizon_start
    transfer = _length(plant.settings.transfer_h)
    previous = None
    for number, timed in sorted(records.times[order.name].items()):
        step = records.steps_left[order.name][number]
        if previous is None:
            if timed.start < (ready := max(horizon_start, order.release or horizon_start)):
                code = "check.before_horizon" if ready == horizon_start else "check.before_release"
                yield step, "sequence", code, {"start": timed.start, "ready": ready}
            elif busy_until and timed.start < busy_until + transfer:
                yield step, "sequence", "check.before_running", {"start": timed.start, "ready": busy_until + transfer}
        elif timed.start - previous.end < transfer:
            earlier = {"previous": previous.step, "end": previous.end, "transfer": transfer}
            yield step, "sequence", "check.before_previous", {"start": timed.start, **earlier}
        previous = timed

        needs = _length(step.hours)
        gets = timed.end - timed.start
        if step.staffed:
            gets = timedelta()
            for spell in records.spells.get((order.name, number), (timed,)):
                gets += calendar.working_time(step.crew, spell.start, spell.end)
        if timed.end < timed.start or gets < needs:
            code = "check.too_little_work" if step.staffed else "check.too_short"
            values = {"start": timed.start, "end": timed.end, "gets": gets, "needs": needs}
            yield step, "duration", "check.backwards" if timed.end < timed.start else code, values


def _out_time_faults(records: PlanRows, order: Order) -> Iterator[StepFault]:
    laid_up = order.laid_up
    for number, timed in sorted(records.times[order.name].items()):
        step = records.steps_left[order.name][number]
        if step.kind == "layup":
            laid_up = laid_up or timed.start
        elif step.kind == "cure":
            if laid_up and step.max_out_time_h is not None:
                out = timed.start - laid_up
                limit = _length(step.max_out_time_h)
                if out > limit:
                    yield step, "out_time", "check.out_time", {"out": out, "laid_up": laid_up, "limit": limit}
            laid_up = None


def _cure_by_faults(records: PlanRows, order: Order) -> Iterator[StepFault]:
    if order.cure_by is None:
        return
    cure = next((step for step in records.steps_left[order.name].values() if step.kind == "cure"), None)
    timed = records.times[order.name].get(cure.number) if cure else None
    if cure and timed and timed.start > order.cure_by:
        yield cure, "out_time", "check.cure_by", {"start": timed.start, "cure_by": order.cure_by}

"""The rules of people: each step's spells of work, and each crew's head count at every minute."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from autoclave_core.engine.checker.calendar import Calendar
from autoclave_core.engine.checker.records import PlanRows
from autoclave_core.engine.model.plan import TimedStep
from autoclave_core.engine.model.plant import Plant, Step, crew_name
from autoclave_core.errors import Violation
from autoclave_core.messages import Message

MOST_DAYS_PAST_HORIZON = 3660  # head counts are compared this far; no method works past a year


class _Work(NamedTuple):
    spell: TimedStep
    step: Step


def crew_faults(plant: Plant, records: PlanRows, calendar: Calendar) -> Iterator[Violation]:
    counted = {shift.crew for shift in plant.shifts if shift.people is not None}
    work: dict[str, list[_Work]] = defaultdict(list)
    any_unbroken = any(step.unbroken for route in plant.routes.values() for step in route)
    if not (counted or records.spells or any_unbroken):
        return
    for order, times in records.times.items():
        for number, timed in times.items():
            if (step := records.steps_left[order][number]).staffed:
                listed = records.spells.get((order, number), [])
                for message in _spell_faults(calendar, step, timed, listed):
                    yield Violation("crew", message, records.load_near(order, step), order)
                work[step.crew] += (_Work(spell, step) for spell in listed or [timed] if spell.start < spell.end)
    for crew in work:
        if crew in counted and work[crew]:
            yield from _head_count_faults(plant, records, calendar, crew, work[crew])


def _spell_faults(calendar: Calendar, step: Step, timed: TimedStep, spells: Sequence[TimedStep]) -> Iterator[Message]:
    names = {"order": timed.order, "step": timed.step}
    for spell in spells:
        inside = timed.start <= spell.start < spell.end <= timed.end
        if not inside or not calendar.is_on_shift(step.crew, spell.start, spell.end):
            yield Message("check.spell_outside", start=spell.start, end=spell.end, **names)
    for spell, following in pairwise(spells):
        if following.start < spell.end:
            yield Message("check.spells_overlap", start=following.start, **names)
        elif following.start > spell.end and not calendar.ends_a_shift(step.crew, spell.end):
            yield Message("check.put_down", end=spell.end, **names)
    if step.unbroken:
        worked = spells or [timed]
        pauses = any(following.start > spell.end for spell, following in pairwise(worked))
        if pauses or not calendar.is_on_shift(step.crew, worked[0].start, worked[-1].end):
            yield Message("check.not_unbroken", start=worked[0].start, end=worked[-1].end, **names)


def _head_count_faults(
    plant: Plant, records: PlanRows, calendar: Calendar, crew: str, work: Sequence[_Work]
) -> Iterator[Violation]:
    """Yield a fault for each stretch in which the crew is short, under the step that began last."""
    last = plant.settings.horizon_end.toordinal() + MOST_DAYS_PAST_HORIZON
    first = max(min(each.spell.start for each in work), plant.settings.horizon_start - timedelta(days=1))
    days = range(first.toordinal() - 1, min(max(each.spell.end for each in work).toordinal(), last) + 1)
    spans: list[tuple[datetime, datetime, str, int]] = [
        (w.spell.start, w.spell.end, "work", w.step.people) for w in work
    ]
    spans += ((away.start, away.end, "away", away.people) for away in plant.absences if away.crew == crew)
    spans += ((step.start, step.end, "away", step.people) for step in plant.running_steps if step.crew == crew)
    for start, end, people in calendar.shifts(crew, days):
        spans.append((start, end, "shifts", 1))
        spans.append((start, end, "uncounted", 1) if people is None else (start, end, "people", people))
    events = sorted(event for start, end, kind, n in spans for event in ((start, kind, n), (end, kind, -n)))
    level: dict[str, int] = defaultdict(int)
    was_short = False
    for moment, changes in groupby(events, key=lambda event: event[0]):
        for _, kind, change in changes:
            level[kind] += change
        strength = inf if level["uncounted"] or not level["shifts"] else max(level["people"] - level["away"], 0)
        if level["work"] > strength and not was_short:
            at_work = sorted((w for w in work if w.spell.start <= moment < w.spell.end), key=lambda w: w.spell.start)
            order = at_work[-1].spell.order
            orders = [w.spell.order for w in at_work[-6:]]
            counts = {"need": level["work"], "strength": strength}
            message = Message("check.crew_short", crew=crew_name(crew), moment=moment, orders=orders, **counts)
            yield Violation("crew", message, records.load_near(order, at_work[-1].step), order)
        was_short = level["work"] > strength

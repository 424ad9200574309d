"""Finds times for a manual plan's layups and demoulds that keep to the crews' head counts.

The work before and after each cure is booked in turn, as near to its load as the crew has room. Work that finds no
room, or makes its order late, goes further ahead in the next round. What is left without room stays beside its load,
for the checker to name.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, to_moment
from autoclave_core.engine.model.measures import late_cost
from autoclave_core.engine.model.routes import moulding_at
from autoclave_core.engine.scheduling.admission import Admission, Candidate, NextStep, OpenLoad
from autoclave_core.engine.scheduling.booking import Assignment, Booking
from autoclave_core.engine.scheduling.crews import CrewCalendar
from autoclave_core.engine.scheduling.holds import Hold
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import CureTimes, Timing

MOST_ROUNDS = 300
MOST_BOOKINGS = 150_000  # counts and not seconds, so that the answer is the same on every machine
ROUNDS_FOR_LATENESS = 25  # once all work has room


class CureSide(NamedTuple):
    """The work before one cure, or after it."""

    cure: int  # its index
    before: bool


def within_crews(timing: Timing, bookings: Sequence[Booking]) -> list[Booking]:
    """Return the same loads, which come by start time, with each assignment's `work`."""
    if not timing.idle_crews.limited:
        return list(bookings)
    search = _Search(timing, bookings)
    rng = Random(0)
    sides = [CureSide(index, before) for index in search.nearest for before in (True, False)]
    rank: dict[CureSide, float] = {side: position for position, side in enumerate(sides)}
    best = search.nearest
    fewest_without_room = least_late = math.inf
    rounds_with_room = 0
    for _ in range(max(1, min(MOST_ROUNDS, MOST_BOOKINGS // (len(sides) + 1)))):
        times, without_room = search.book(sorted(sides, key=rank.__getitem__))
        late = search.cost_of_waiting(times)
        if (len(without_room), sum(late.values())) < (fewest_without_room, least_late):
            best = times
            fewest_without_room = len(without_room)
            least_late = sum(late.values())
        if fewest_without_room == 0:
            rounds_with_room += 1
            if least_late == 0 or rounds_with_room > ROUNDS_FOR_LATENESS:
                break
        for side in without_room:
            rank[side] -= rng.random() * len(sides) / 4 + 1
        for index, cost in late.items():
            rank[CureSide(index, False)] -= rng.random() * (len(sides) / 10 + 1) * cost / max(late.values())
    return [
        replace(booking, assignments=tuple(replace(a, work=best[a.cure.index].work) for a in booking.assignments))
        for booking in bookings
    ]


class _Search:
    """Work never moves so as to break a rule that it keeps when it is right beside its load."""

    def __init__(self, timing: Timing, bookings: Sequence[Booking]) -> None:
        self.timing = timing
        self.free_crews = timing.free_crews()
        self.placed = {each.cure.index: (each, booking) for booking in bookings for each in booking.assignments}
        self.nearest = {index: booking.times(timing, each) for index, (each, booking) in self.placed.items()}
        self.calendar = ResourceCalendar.empty(timing).without_head_counts()
        self.on_tool: dict[str, list[int]] = defaultdict(list)
        for index, (each, _) in self.placed.items():
            self.on_tool[each.tool].append(index)

    def book(self, sides: Sequence[CureSide]) -> tuple[dict[int, CureTimes], list[CureSide]]:
        crews = self.free_crews.copy()
        times = dict(self.nearest)
        without_room = []
        for index, before in sides:
            cure = self.placed[index][0].cure
            moved = self._moved(crews, index, before, times[index])
            if moved == times[index] or self._is_admitted(index, before, moved, times):
                times[index] = moved
            else:
                without_room.append(CureSide(index, before))
            work = times[index].work
            count = len(cure.before)
            if before:
                crews.book(cure.before, work[:count])
            else:
                crews.book(cure.after, work[count:])
        return times, without_room

    def cost_of_waiting(self, times: dict[int, CureTimes]) -> dict[int, float]:
        """By cure, the lateness that comes from its later steps waiting for people."""
        costs = {}
        for index, (each, _) in self.placed.items():
            ends = times[index].finishes, self.nearest[index].finishes
            if each.cure.last and ends[0] > ends[1]:
                late, least = (late_cost(self.timing.plant.settings, each.cure.order, to_moment(end)) for end in ends)
                if late > least:
                    costs[index] = late - least
        return costs

    def _moved(self, crews: CrewCalendar, index: int, before: bool, times: CureTimes) -> CureTimes:
        each, booking = self.placed[index]
        cure = each.cure
        work = list(times.work)
        if before:
            work[: len(cure.before)] = crews.backward(cure.before, booking.start)
        else:
            work[len(cure.before) :] = crews.forward(cure.after, booking.end + self.timing.transfer)
        return self.timing.times_of(cure, booking.start, work)

    def _is_admitted(self, index: int, before: bool, moved: CureTimes, times: dict[int, CureTimes]) -> bool:
        """Return whether one side's work may move so. Only what it adds is tested: the rest is the planner's doing."""
        assignment, booking = self.placed[index]
        timing = self.timing
        nearest = self.nearest[index]
        cure = assignment.cure
        candidate = Candidate(timing, replace(cure, opens=True, closes=True, under_way=False), -NEVER)
        if before:
            earlier = None if cure.first else times.get(index - 1)
            candidate.ready = earlier.finishes + timing.transfer if earlier else timing.ready(cure.order)
            laid_up = None if moved.laid_up == nearest.laid_up else moved.laid_up
            added = moved._replace(laid_up=laid_up, frees_tool=nearest.takes_tool, finishes=booking.end)
        else:
            if not cure.last and (later := times.get(index + 1)):
                candidate.next_step = NextStep(cure.step.number, later.begins)
            added = moved._replace(laid_up=None, takes_tool=nearest.frees_tool)
        load = OpenLoad(timing.plant.autoclaves[booking.autoclave], cure.program, booking.start, cure.minutes)
        admission = Admission(self.calendar, load, candidate, added)
        if admission.of_times:
            return False
        holds_longer = (cure.opens if before else cure.closes) and added.takes_tool < added.frees_tool
        if not holds_longer:
            return True
        self.calendar.set_holds(assignment.tool, self._holds_of_others(assignment, booking, times))
        return admission.of_tool_hold(assignment.tool) is None

    def _holds_of_others(self, own: Assignment, booking: Booking, times: dict[int, CureTimes]) -> Iterator[Hold]:
        tool = own.tool
        moulding = moulding_at(self.timing.plant, own.cure.order, own.cure.step.number)
        first = self.timing.held_at_start.get(tool)
        if first and first.until < NEVER:
            yield Hold(self.timing.start, first.until, first.orders[0])
        for index in self.on_tool[tool]:
            other, its_booking = self.placed[index]
            is_own_moulding = other.cure.order is own.cure.order and other.cure.step in moulding
            if its_booking is not booking and not is_own_moulding:
                yield Hold(times[index].takes_tool, times[index].frees_tool, other.cure.order.name)

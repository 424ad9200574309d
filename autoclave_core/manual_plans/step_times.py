"""Finds times for a manual plan's layups and demoulds that keep to the crews' head counts.

The work before and after each cure is booked in turn, as near to its load as the crew has room. Work that finds no
room, or makes its order late, goes further ahead in the next round. What is left without room stays beside its load,
for the checker to name.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from autoclave_core.engine.model.clock import NEVER, Span, first_overlap, to_moment
from autoclave_core.engine.model.measures import late_cost
from autoclave_core.engine.scheduling.booking import Booking
from autoclave_core.engine.scheduling.crews import CrewCalendar
from autoclave_core.engine.scheduling.timing import CureTimes, Timing

MOST_ROUNDS, MOST_BOOKINGS = 300, 150_000  # counts and not seconds, so that the answer is the same on every machine
ROUNDS_FOR_LATENESS = 25  # once all work has room

CureSide = tuple[int, bool]  # a cure's index, and whether it is the work before the cure


def within_crews(timing: Timing, bookings: Sequence[Booking]) -> list[Booking]:
    """The same loads, which come by start time, with each assignment's `work`."""
    if not timing.idle_crews.limited:
        return list(bookings)
    search, rng = _Search(timing, bookings), Random(0)
    sides = [(index, before) for index in search.nearest for before in (True, False)]
    rank: dict[CureSide, float] = {side: position for position, side in enumerate(sides)}
    best, least, rounds_left = search.nearest, (math.inf, math.inf), ROUNDS_FOR_LATENESS
    for _ in range(max(1, min(MOST_ROUNDS, MOST_BOOKINGS // (len(sides) + 1)))):
        times, without_room = search.book(sorted(sides, key=rank.__getitem__))
        late = search.cost_of_waiting(times)
        if (score := (len(without_room), sum(late.values()))) < least:
            best, least = times, score
        rounds_left -= not least[0]
        if least == (0, 0) or rounds_left < 0:
            break
        for side in without_room:
            rank[side] -= rng.random() * len(sides) / 4 + 1
        for index, cost in late.items():
            rank[index, False] -= rng.random() * (len(sides) / 10 + 1) * cost / max(late.values())
    return [
        replace(booking, assignments=tuple(replace(a, work=best[a.cure.index].work) for a in booking.assignments))
        for booking in bookings
    ]


class _Search:
    """Work never moves so as to break a rule that it keeps when it is right beside its load."""

    def __init__(self, timing: Timing, bookings: Sequence[Booking]) -> None:
        self.timing, self.free_crews = timing, timing.free_crews()
        self.placed = {each.cure.index: (each, booking) for booking in bookings for each in booking.assignments}
        self.nearest = {index: booking.times(timing, each) for index, (each, booking) in self.placed.items()}
        self.on_tool: dict[str, list[int]] = defaultdict(list)
        for index, (each, _) in self.placed.items():
            self.on_tool[each.tool].append(index)

    def book(self, sides: Sequence[CureSide]) -> tuple[dict[int, CureTimes], list[CureSide]]:
        crews, times, without_room = self.free_crews.copy(), dict(self.nearest), []
        for index, before in sides:
            cure = self.placed[index][0].cure
            moved = self._moved(crews, index, before, times[index])
            if (self._may_begin if before else self._may_end)(index, moved, times):
                times[index] = moved
            else:
                without_room.append((index, before))
            work, count = times[index].work, len(cure.before)
            crews.book(*((cure.before, work[:count]) if before else (cure.after, work[count:])))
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
        cure, work = each.cure, list(times.work)
        if before:
            work[: len(cure.before)] = crews.backward(cure.before, booking.start)
        else:
            work[len(cure.before) :] = crews.forward(cure.after, booking.end + self.timing.transfer)
        return self.timing.times_of(cure, booking.start, work)

    def _may_begin(self, index: int, moved: CureTimes, times: dict[int, CureTimes]) -> bool:
        (each, booking), nearest, timing = self.placed[index], self.nearest[index], self.timing
        cure, earlier = each.cure, None if each.cure.first else times.get(index - 1)
        ready = earlier.finishes + timing.transfer if earlier else timing.ready(cure.order)
        return (
            moved.begins >= min(ready, nearest.begins)
            and (moved.laid_up == nearest.laid_up or not cure.is_stale(booking.start, moved.laid_up))
            and (not cure.opens or self._tool_is_free(index, (moved.takes_tool, nearest.takes_tool), times))
        )

    def _may_end(self, index: int, moved: CureTimes, times: dict[int, CureTimes]) -> bool:
        cure, nearest = self.placed[index][0].cure, self.nearest[index]
        later = None if cure.last else times.get(index + 1)
        in_time = moved.finishes <= max((later.begins if later else NEVER - 1) - self.timing.transfer, nearest.finishes)
        return in_time and (not cure.closes or self._tool_is_free(index, (nearest.frees_tool, moved.frees_tool), times))

    def _tool_is_free(self, index: int, span: Span, times: dict[int, CureTimes]) -> bool:
        (each, booking), (start, end) = self.placed[index], span
        if start >= end:
            return True
        others = (times[other] for other in self.on_tool[each.tool] if self.placed[other][1] is not booking)
        _, held_until = self.timing.held_at_start.get(each.tool, ((), NEVER))
        return not (
            start < held_until < NEVER
            or first_overlap(self.timing.closed("tool", each.tool), start, end)
            or any(other.takes_tool < end and start < other.frees_tool for other in others)
        )

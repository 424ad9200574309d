"""How much of each crew's time the orders need: by day, over the horizon, and in its busiest weeks."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from itertools import accumulate
from typing import NamedTuple

import polars as pl

from autoclave_core.engine.model.clock import Span, to_minute
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.crews import crew_demand

SHORTEST_STRETCH_DAYS = 7  # or one rush order would be the peak


class Labour(NamedTuple):
    """One step's call on a crew, between two days of the horizon."""

    crew: str
    released: date
    due: date
    hours: float


class _Stretch(NamedTuple):
    share: float
    first: date
    last: date


def labour_table(plant: Plant, days: Mapping[date, Span], work: Iterable[Labour]) -> pl.DataFrame:
    """Return each crew's labour hours: those due on each day, and those on shift, if it has a head count."""
    needed: dict[tuple[date, str], float] = defaultdict(float)
    for each in work:
        needed[each.due, each.crew] += each.hours
    levels = crew_demand(Plan(plant, (), (), (), ()))
    rows = []
    for crew in dict.fromkeys(step.crew for route in plant.routes.values() for step in route if step.staffed):
        own = [(to_minute(each.start), to_minute(each.end), each.strength) for each in levels if each.crew == crew]
        for day, (first, last) in days.items():
            minutes: Counter[int | None] = Counter()  # by head count
            for start, end, people in own:
                if start < last and first < end:
                    minutes[people] += min(end, last) - max(start, first)
            on_shift = sum((people or 0) * length for people, length in minutes.items()) / 60
            rows.append((day, crew, needed[day, crew], None if None in minutes else on_shift))
    schema = {"day": pl.Date, "crew": pl.String, "hours_needed": pl.Float64, "hours_available": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")


def crew_table(labour: pl.DataFrame, work: list[Labour]) -> pl.DataFrame:
    """Return the sums of `labour_table`, and each crew's busiest stretch. The tightest crew is first."""
    rows = []
    for (crew,), by_day in labour.group_by("crew", maintain_order=True):
        needed = by_day["hours_needed"].sum()
        available = None if by_day["hours_available"].has_nulls() else by_day["hours_available"].sum()
        row = {"crew": crew, "hours_needed": needed, "hours_available": available}
        if available:
            peak = _busiest_stretch(by_day, [each for each in work if each.crew == crew])
            row |= {
                "share_needed": float(needed) / float(available),
                "peak_share": peak.share,
                "peak_from": peak.first,
                "peak_to": peak.last,
            }
        rows.append(row)
    numbers = dict.fromkeys(("hours_needed", "hours_available", "share_needed", "peak_share"), pl.Float64)
    table = pl.DataFrame(rows, {"crew": pl.String, **numbers, "peak_from": pl.Date, "peak_to": pl.Date})
    return table.sort("peak_share", descending=True, nulls_last=True, maintain_order=True)


def _busiest_stretch(by_day: pl.DataFrame, work: list[Labour]) -> _Stretch:
    """Return the days whose shifts are fullest with the work that is both released and due in them."""
    days = by_day["day"].to_list()
    shortest = min(timedelta(days=SHORTEST_STRETCH_DAYS - 1), days[-1] - days[0])
    stretches = []
    for first in sorted({days[0], *(min(each.released, days[-1] - shortest) for each in work)}):
        due: dict[date, float] = defaultdict(float)
        for each in work:
            if each.released >= first:
                due[each.due] += each.hours
        since = days.index(first)
        needed_so_far = accumulate(due[day] for day in days[since:])
        offered_so_far = accumulate(by_day["hours_available"][since:])
        for last, needed, offered in zip(days[since:], needed_so_far, offered_so_far, strict=True):
            if offered and last - first >= shortest:
                stretches.append(_Stretch(needed / offered, first, last))
    return max(stretches, key=lambda stretch: stretch.share)

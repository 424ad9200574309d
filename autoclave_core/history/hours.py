"""The days and hours at which the log's runs start, as the shifts of the autoclaves' operators."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

from autoclave_core.engine.model.plant import Plant, Shift
from autoclave_core.history.review import Review
from autoclave_core.io.schema.words import WEEKDAYS
from autoclave_core.messages import Message

OPERATORS = {"en": "operators", "zh": "热压罐操作工"}
LEAST_REST_H = 3  # a shorter time with no start is chance
DEAD_OF_NIGHT = 2
BUSY_SHARE = 0.8  # where runs start on so many of the working days, a day with none was probably a holiday


def with_start_hours(plant: Plant, starts: Sequence[datetime], review: Review) -> Plant:
    """Return the plant with loads that start only when the log's runs did, unless it says who attends them."""
    if any(autoclave.attended != "no" for autoclave in plant.autoclaves.values()):
        return plant
    opens, closes = _working_hours({start.hour for start in starts})
    # A start after midnight belongs to the day on which its shift began.
    worked = {(start - timedelta(hours=opens)).date() for start in starts}
    period = [min(worked) + timedelta(days=day) for day in range((max(worked) - min(worked)).days + 1)]
    weekdays = _usual_weekdays(worked, period)
    usual_days = [day for day in period if day.weekday() in weekdays]
    idle = [day for day in usual_days if day not in worked]
    holidays = idle if len(idle) <= (1 - BUSY_SHARE) * len(usual_days) else []
    if opens == closes and len(weekdays) == len(WEEKDAYS.spellings) and not holidays:
        return plant
    overtime = sorted(worked.difference(usual_days))

    crew = OPERATORS[plant.language]
    days: list[int | date] = [*weekdays, *overtime]
    shifts = [Shift(day, 60 * opens, 60 * closes, crew) for day in days]
    shifts += [Shift(day, crew=crew) for day in holidays]
    names = [Message(f"view.weekday_{day}") for day in weekdays]
    text = Message("history.start_hours", days=names, opens=opens, closes=closes or 24, crew=crew)
    review.add("habit", "start_hours", (tuple(weekdays), opens, closes), text)
    review.add_names("habit", "holidays", [day.isoformat() for day in holidays])
    review.add_names("habit", "overtime", [day.isoformat() for day in overtime])
    autoclaves = {name: replace(each, attended="start", crew=crew) for name, each in plant.autoclaves.items()}
    return replace(plant, autoclaves=autoclaves, shifts=(*(plant.shifts or _round_the_clock(plant)), *shifts))


def _working_hours(hours: set[int]) -> tuple[int, int]:
    """Return the hours at which the working day opens and closes. The rest is the night, or else the longest gap."""
    ordered = sorted(hours)
    rests = []
    for last, first in zip(ordered, [*ordered[1:], ordered[0] + 24], strict=True):
        if first - last > LEAST_REST_H:
            rests.append(range(last + 1, first))
    if not rests:
        return 0, 0
    rest = max(rests, key=lambda rest: (any(hour % 24 == DEAD_OF_NIGHT for hour in rest), len(rest)))
    return rest.stop % 24, rest.start % 24


def _usual_weekdays(worked: set[date], period: Sequence[date]) -> list[int]:
    """Return the weekdays that were worked at least half as regularly as the busiest."""
    in_period = Counter(day.weekday() for day in period)
    shares = {day: count / in_period[day] for day, count in Counter(day.weekday() for day in worked).items()}
    return sorted(day for day, share in shares.items() if share >= max(shares.values()) / 2)


def _round_the_clock(plant: Plant) -> Iterator[Shift]:
    """Yield what no shifts at all meant for the other crews, which need rows now that there are some."""
    for crew in plant.crews:
        for day in WEEKDAYS.spellings:
            yield Shift(day, 0, 0, crew)

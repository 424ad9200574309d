"""Shifts, holidays, and the times when equipment cannot be used."""

from datetime import timedelta
from random import Random

from autoclave_core.engine.model.plant import Period, Plant, Settings, Shift

HOUR = 60
EARLY = (6 * HOUR, 14 * HOUR)
LATE = (14 * HOUR, 22 * HOUR)
NIGHT = (22 * HOUR, 2 * HOUR)
SATURDAY = (6 * HOUR, 14 * HOUR)
FIRST_HOLIDAY = 7
DAYS_BETWEEN_HOLIDAYS = 42
SHARE_OF_TOOLS_OUT = 0.03


def shifts(settings: Settings) -> tuple[Shift, ...]:
    """Two shifts on weekdays, a short night shift until Thursday, and Saturday morning."""
    week = [Shift(day, *hours) for day in range(5) for hours in (EARLY, LATE, NIGHT) if (day, hours) != (4, NIGHT)]
    start = settings.horizon_start.date()
    days = (settings.horizon_end - settings.horizon_start).days
    holidays = [Shift(start + timedelta(days=day)) for day in range(FIRST_HOLIDAY, days, DAYS_BETWEEN_HOLIDAYS)]
    return (*week, Shift(5, *SATURDAY), *holidays)


def outages(rng: Random, plant: Plant) -> tuple[tuple[Period, ...], tuple[Period, ...]]:
    """The `availability` and `downtime` tables."""
    start = plant.settings.horizon_start
    end = plant.settings.horizon_end
    days = (end - start).days
    availability = []
    downtime = []
    for name, autoclave in plant.autoclaves.items():
        if len(autoclave.layers) > 1:  # the small autoclaves are shut from Saturday evening to Monday morning
            for monday in (start + timedelta(days=day) for day in range(0, days, 7)):
                availability.append(
                    Period("autoclave", name, monday + timedelta(hours=4), monday + timedelta(hours=140))
                )
        for first in range(0, days - 6, 14):
            service = start + timedelta(days=rng.randrange(first + 2, min(first + 14, days)), hours=6)
            downtime.append(Period("autoclave", name, service, service + timedelta(hours=rng.choice((8, 12, 16)))))
    spares = _spare_tools(plant)
    for rank, tool in enumerate(rng.sample(spares, min(len(spares), round(SHARE_OF_TOOLS_OUT * len(plant.tools))))):
        moment = start + timedelta(days=rng.randrange(1, days // 2 + 1), hours=6)
        if rank % 2:  # a new copy, yet to be delivered
            availability.append(Period("tool", tool, moment, end + timedelta(days=30)))
        else:
            downtime.append(Period("tool", tool, moment, moment + timedelta(days=2)))
    return tuple(availability), tuple(downtime)


def _spare_tools(plant: Plant) -> list[str]:
    """The last copy of each tool that has several, for parts cured once."""
    cures = ([step for step in route if step.kind == "cure"] for route in plant.routes.values())
    return [steps[0].tools[-1] for steps in cures if len(steps) == 1 and len(steps[0].tools) > 1]

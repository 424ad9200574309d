"""Changes worth trying, drawn from the plant and from what closes the loads of its plan."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from autoclave_core.engine.model.clock import DAY
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.schema.words import WEEKDAYS
from autoclave_core.scenarios.changes import Change, change_settings, whole_number
from autoclave_core.scenarios.equipment import add_autoclave, copy_tool, more_ports, more_thermocouples, more_weight
from autoclave_core.scenarios.timetable import clock_text, extra_shift
from autoclave_core.study.bottlenecks import LoadLimits
from autoclave_core.study.spare_capacity import AREA, LAYOUT, PARTS, PORTS, THERMOCOUPLES, WEIGHT

TOOLS_COPIED = 5
SHIFT_MINUTES = 8 * 60
_UPGRADES = {
    PORTS: (more_ports, "vacuum_ports"),
    THERMOCOUPLES: (more_thermocouples, "thermocouples"),
    WEIGHT: (more_weight, "max_weight_kg"),
}


def candidate_changes(limits: LoadLimits, most: int = 6) -> list[Change]:
    """At most `most` changes, each with its `reason`. They are guesses until `run_scenarios` has measured them."""
    most = whole_number("most", most)
    plan = limits.plan
    of_time = [*_tool_copies(limits), *_another_shift(plan.plant), *_another_autoclave(plan)]
    of_room = list(_more_room(limits))
    # Half the places at least go to the limits that close the most loads.
    share = max(most - len(of_time), math.ceil(most / 2))
    return [*of_room[:share], *of_time, *_quicker_changeover(plan)][:most]


def lateness_prices(prices: Sequence[float] = (0, 0.02, 2)) -> dict[str, Change]:
    """Scenarios that trade loads against lateness, by planning as if a day late had each of these costs."""
    if any(isinstance(price, str) or not 0 <= price < math.inf for price in prices):
        raise InputError(f"prices is {prices!r}; give a list of numbers from 0 up, such as [0, 0.02, 2].")
    return {f"Lateness at {price:g} a day": change_settings(late_cost_per_day=price) for price in prices}


def _more_room(limits: LoadLimits) -> Iterator[Change]:
    plant = limits.plan.plant
    settings = plant.settings
    # A setting lifts a limit in all autoclaves; an upgrade does so in one.
    counts = Counter((c.limit, c.autoclave if c.limit in _UPGRADES else "") for c in limits.closings)
    for (limit, autoclave), count in counts.most_common():
        if autoclave:
            upgrade, field = _UPGRADES[limit]
            change = upgrade(autoclave, _quarter(getattr(plant.autoclaves[autoclave], field)))
        elif limit == AREA:
            change = _setting(plant, "max_area_share", min(1, round(settings.max_area_share + 0.05, 4)))
        elif limit == PARTS and (parts := settings.max_parts_per_layer):
            change = _setting(plant, "max_parts_per_layer", parts + _quarter(parts))
        elif limit == LAYOUT and settings.clearance_mm:
            change = _setting(plant, "clearance_mm", settings.clearance_mm // 2)
        else:
            continue
        yield replace(change, reason=f"{limit.capitalize()}: closes {count} of {len(limits.closings)} loads")


def _setting(plant: Plant, name: str, value: float) -> Change:
    change = change_settings(**{name: value})
    return replace(change, description=f"{name} from {getattr(plant.settings, name):g} to {value:g}")


def _quarter(limit: float) -> int:
    return max(1, math.ceil(limit / 4))


def _tool_copies(limits: LoadLimits) -> Iterator[Change]:
    tools = limits.table("tools").head(TOOLS_COPIED)
    if tools.height:
        reason = f"Loads missed while in use: {tools['loads_missed'].sum()}"
        yield replace(copy_tool(*tools["tool"]), reason=reason)


def _another_shift(plant: Plant) -> Iterator[Change]:
    """On the first weekday with no shift; failing that, after the last shift of the shortest day."""
    days: dict[int, list[tuple[int, int]]] = {day: [] for day in range(7)}
    for shift in plant.shifts:
        if isinstance(shift.day, int) and shift.start is not None and shift.end is not None:
            days[shift.day].append((shift.start, shift.end + DAY * (shift.end <= shift.start)))
    if not any(days.values()) or not plant.orders:
        return
    first = plant.settings.horizon_start
    in_horizon = {(first + timedelta(days=n)).weekday() for n in range((plant.settings.horizon_end - first).days)}
    worked = {day: sum(end - start for start, end in days[day]) for day in sorted(in_horizon or {first.weekday()})}
    day = min(worked, key=lambda day: worked[day])
    if worked[day] >= DAY:
        return
    usual_start = min(start for spans in days.values() for start, _ in spans)
    start = max((end for _, end in days[day]), default=usual_start)
    end = start + min(SHIFT_MINUTES, DAY - worked[day])
    change = extra_shift(WEEKDAYS.spell((day + start // DAY) % 7, "en"), clock_text(start), clock_text(end))
    with suppress(InputError):  # the next day's shifts may cover those hours
        change.apply(plant)
        yield replace(change, reason=f"{WEEKDAYS.spell(day, 'en')} has {worked[day] / 60:g} working hours")


def _busiest(plan: Plan) -> tuple[str, str]:
    """The autoclave that cures for longest, and words that say how long."""
    hours: Counter[str] = Counter()
    for load in plan.loads:
        hours[load.autoclave] += round((load.end - load.start) / timedelta(hours=1))
    name, busy = hours.most_common(1)[0]
    horizon = (plan.plant.settings.horizon_end - plan.plant.settings.horizon_start) / timedelta(hours=1)
    return name, f"{name} is the busiest, curing for {busy:,} of {horizon:,.0f} h"


def _another_autoclave(plan: Plan) -> Iterator[Change]:
    if plan.loads:
        name, reason = _busiest(plan)
        yield replace(add_autoclave(like=name), reason=reason)


def _quicker_changeover(plan: Plan) -> Iterator[Change]:
    if plan.loads and (hours := plan.plant.settings.changeover_h):
        yield replace(_setting(plan.plant, "changeover_h", hours / 2), reason=_busiest(plan)[1])

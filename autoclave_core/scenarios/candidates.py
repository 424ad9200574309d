"""Changes worth trying, drawn from the plant and from what closes the loads of its plan."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from autoclave_core.arguments import whole_number
from autoclave_core.engine.model.clock import DAY, merged, to_minute, to_moment
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.worktime import shift_spans
from autoclave_core.engine.scheduling.crews import crew_demand
from autoclave_core.errors import InputError
from autoclave_core.explaining.bottlenecks import AREA, CLASS, LAYOUT, PARTS, PORTS, THERMOCOUPLES, WEIGHT, LoadLimits
from autoclave_core.explaining.labels import label
from autoclave_core.io.schema.plant import SETTINGS
from autoclave_core.io.schema.words import WEEKDAYS
from autoclave_core.messages import Message
from autoclave_core.scenarios.changes import Change, change_settings
from autoclave_core.scenarios.equipment import add_autoclave, copy_tool, more_ports, more_thermocouples, more_weight
from autoclave_core.scenarios.own_rules import lift_rule, rules_in_use
from autoclave_core.scenarios.timetable import Weekday, clock_text, extra_shift, more_people

TOOLS_COPIED = 5
SHIFTS_STRENGTHENED = 2
SHIFT_MINUTES = 8 * 60
_UPGRADES = {
    PORTS: (more_ports, "vacuum_ports"),
    THERMOCOUPLES: (more_thermocouples, "thermocouples"),
    WEIGHT: (more_weight, "max_weight_kg"),
}


def candidate_changes(limits: LoadLimits, most: int = 6) -> list[Change]:
    """At most `most` changes, each with its `reason`. They are guesses until `run_scenarios` has measured them."""
    most = whole_number("most", most, 1)
    plan = limits.plan
    of_time = [*_more_people(plan), *_tool_copies(limits), *_another_shift(plan.plant), *_another_autoclave(plan)]
    of_room = list(_more_room(limits))
    # Half the places at least go to the limits that close the most loads.
    share = max(most - len(of_time), math.ceil(most / 2))
    return [*of_room[:share], *of_time, *_lifted_rules(plan, of_room[:share]), *_quicker_changeover(plan)][:most]


def lateness_prices(prices: Sequence[float] = (0, 0.02, 2)) -> dict[str, Change]:
    """Scenarios that trade loads against lateness, by planning as if a day late had each of these costs."""
    if any(isinstance(price, str) or not 0 <= price < math.inf for price in prices):
        raise InputError(Message("scenario.bad_prices", value=repr(prices)))
    return {
        Message("scenario.lateness_price", price=price): change_settings(late_cost_per_day=price) for price in prices
    }


def _more_room(limits: LoadLimits) -> Iterator[Change]:
    plant = limits.plan.plant
    settings = plant.settings
    # A setting lifts a limit in all autoclaves; an upgrade does so in one.
    counts = Counter((c.limit, c.autoclave if c.limit in _UPGRADES else "") for c in limits.closings)
    for (limit, autoclave), count in counts.most_common():
        if autoclave:
            upgrade, field = _UPGRADES[limit]
            change = upgrade(autoclave, _quarter(getattr(plant.autoclaves[autoclave], field)))
        elif limit == CLASS:
            change = lift_rule("class")
        elif limit == AREA:
            change = _setting(plant, "max_area_share", min(1, round(settings.max_area_share + 0.05, 4)))
        elif limit == PARTS and (parts := settings.max_parts_per_layer):
            change = _setting(plant, "max_parts_per_layer", parts + _quarter(parts))
        elif limit == LAYOUT and settings.clearance_mm:
            change = _setting(plant, "clearance_mm", settings.clearance_mm // 2)
        else:
            continue
        yield replace(
            change, reason=Message("scenario.closes", limit=label(limit), closed=count, loads=len(limits.closings))
        )


def _lifted_rules(plan: Plan, offered: Sequence[Change]) -> Iterator[Change]:
    for rule in rules_in_use(plan.plant):
        change = lift_rule(rule)
        if all(other.description != change.description for other in offered):
            yield replace(change, reason=Message("scenario.own_rule"))


class _SettingName(NamedTuple):
    """As a value of a message."""

    name: str

    def in_language(self, language: str) -> str:
        return SETTINGS.by_name[self.name].label(language)


def _setting(plant: Plant, name: str, value: float) -> Change:
    change = change_settings(**{name: value})
    description = Message("scenario.setting", name=_SettingName(name), old=getattr(plant.settings, name), new=value)
    return replace(change, description=description)


def _quarter(limit: float) -> int:
    return max(1, math.ceil(limit / 4))


def _tool_copies(limits: LoadLimits) -> Iterator[Change]:
    tools = limits.table("tools").head(TOOLS_COPIED)
    if tools.height:
        reason = Message("scenario.loads_missed", loads=tools["loads_missed"].sum())
        yield replace(copy_tool(*tools["tool"]), reason=reason)


def _more_people(plan: Plan) -> Iterator[Change]:
    """On the shifts that are full for longest, as many people as the crew's smallest step takes."""
    plant = plan.plant
    levels = crew_demand(plan)
    steps = [step for order in plant.orders.values() for step in plant.steps_left(order) if step.staffed]
    fewest = {step.crew: step.people for step in sorted(steps, key=lambda step: -step.people)}
    full: Counter[tuple[str, int]] = Counter()  # minutes, by crew and time of day at which the shift starts
    for crew, people in fewest.items():
        busy = merged(
            [
                (to_minute(level.start), to_minute(level.end))
                for level in levels
                if level.crew == crew and level.strength is not None and level.demand > max(level.strength - people, 0)
            ]
        )
        for shift in shift_spans(plant, crew):
            if busy and shift.start < busy[-1][1]:
                full[crew, shift.start % DAY] += sum(max(0, min(b, shift.end) - max(a, shift.start)) for a, b in busy)
    # Each crew's fullest shift comes before any crew's second.
    ranked = (+full).most_common()
    fullest = {crew: start for (crew, start), _ in reversed(ranked)}
    for (crew, start), minutes in sorted(ranked, key=lambda each: each[0] not in fullest.items())[:SHIFTS_STRENGTHENED]:
        reason = Message("scenario.crew_full", hours=minutes / 60)
        yield replace(more_people(crew, fewest[crew], clock_text(start)), reason=reason)


def _another_shift(plant: Plant) -> Iterator[Change]:
    """For all crews, on the first weekday with no layup shift; failing that, after the shortest day's last one."""
    laying_up = {step.crew for route in plant.routes.values() for step in route if step.kind == "layup"}
    usual = replace(plant, shifts=tuple(shift for shift in plant.shifts if isinstance(shift.day, int)))
    first = to_minute(plant.settings.horizon_start) // DAY * DAY
    days = range(first, min(to_minute(plant.settings.horizon_end), first + 7 * DAY), DAY)
    spans = [shift[:2] for crew in laying_up for shift in shift_spans(usual, crew)] if usual.shifts else []
    if not spans or not plant.orders:
        return
    shifts = {day: merged([span for span in spans if day <= span[0] < day + DAY]) for day in days}
    worked = {day: sum(end - start for start, end in shifts[day]) for day in days}
    day = min(days, key=worked.__getitem__)
    if worked[day] >= DAY:
        return
    start = shifts[day][-1][1] if shifts[day] else day + min(start % DAY for start, _ in spans)
    end = start + min(SHIFT_MINUTES, DAY - worked[day])
    change = extra_shift(WEEKDAYS.spell(to_moment(start).weekday()), clock_text(start), clock_text(end))
    with suppress(InputError):  # the next day's shifts may cover those hours
        change.apply(plant)
        reason = Message("scenario.shortest_day", day=Weekday(to_moment(day).weekday()), hours=worked[day] / 60)
        yield replace(change, reason=reason)


def _busiest(plan: Plan) -> tuple[str, str]:
    """The autoclave that cures for longest, and words that say how long."""
    hours: Counter[str] = Counter()
    for load in plan.loads:
        hours[load.autoclave] += round((load.end - load.start) / timedelta(hours=1))
    name, busy = hours.most_common(1)[0]
    horizon = (plan.plant.settings.horizon_end - plan.plant.settings.horizon_start) / timedelta(hours=1)
    return name, Message("scenario.busiest", autoclave=name, busy=busy, hours=horizon)


def _another_autoclave(plan: Plan) -> Iterator[Change]:
    if plan.loads:
        name, reason = _busiest(plan)
        yield replace(add_autoclave(like=name), reason=reason)


def _quicker_changeover(plan: Plan) -> Iterator[Change]:
    if plan.loads and (hours := plan.plant.settings.changeover_h):
        yield replace(_setting(plan.plant, "changeover_h", hours / 2), reason=_busiest(plan)[1])

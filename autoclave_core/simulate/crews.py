"""Turns a simulated plant into a crewed shop. Every figure here is an assumption, listed in docs/example-data.md."""

import math
from collections import Counter
from dataclasses import replace
from datetime import timedelta

from autoclave_core.engine.model.clock import to_minute
from autoclave_core.engine.model.plant import Changeover, Plant, Shift, Step
from autoclave_core.engine.model.worktime import shift_spans
from autoclave_core.simulate.calendar import EARLY, LATE

LAYUP = "layup"
DEMOULD = "demould"
OPERATORS = "operators"
BUSY_SHARE = 0.75  # of a crew's hours on shift that the order book calls for
EARLY_SIZE = 3
LATE_SIZE = 2
SATURDAY_SIZE = 1  # the shifts' head counts, in proportion
PAIR = 2
SMALL_M2 = 0.5
MEDIUM_M2 = 1
LARGE_M2 = 3
HUGE_M2 = 6  # of a tool
PLANNING_MINUTES_PER_ORDER = 1
RUN_OUT = timedelta(days=2)  # with no loads on Sundays, the last orders would else be left out of most plans
CHANGEOVERS = (
    *(Changeover("BMI190", epoxy, 4, 0.2) for epoxy in ("EP120", "EP180", "HC135", "BOND120")),  # cleaning
    *(Changeover("TH180", cooler, 3) for cooler in ("EP120", "BOND120")),  # cooling down
)


def with_crews(plant: Plant) -> Plant:
    """The same equipment and orders, with head counts, attended loads, shared tools, cure times and changeovers."""
    routes = {part: tuple(_crewed_step(plant, route, step) for step in route) for part, route in plant.routes.items()}
    autoclaves = {
        name: replace(autoclave, crew=OPERATORS, attended="start" if len(autoclave.layers) == 1 else "ends")
        for name, autoclave in plant.autoclaves.items()
    }
    programs = plant.program_minutes
    plant = replace(plant, routes=routes, autoclaves=autoclaves)
    settings = replace(
        plant.settings,
        horizon_end=plant.settings.horizon_end + RUN_OUT,
        manual_planning_h=math.ceil(len(plant.orders) * PLANNING_MINUTES_PER_ORDER / 60),
    )
    changeovers = tuple(row for row in CHANGEOVERS if row.before in programs and row.after in programs)
    return replace(plant, settings=settings, shifts=_shifts(plant), changeovers=changeovers)


def _crewed_step(plant: Plant, route: tuple[Step, ...], step: Step) -> Step:
    cures = [each for each in route if each.kind == "cure"]
    area = plant.tools[cures[0].tools[0]].area_mm2 / 1e6
    if step.kind == "layup":
        people = PAIR if area >= LARGE_M2 else 1
        return replace(step, crew=LAYUP, people=people, hours=step.hours / people)
    if step.kind == "demould":
        return replace(step, crew=DEMOULD, people=PAIR)
    if step.kind == "cure" and len(cures) == 1:
        step = replace(step, parts_per_tool=3 if area < SMALL_M2 else 2 if area < MEDIUM_M2 else 1)
    if step.program == "EP180":  # heavier tools take longer to heat through
        hours, most = (6, 7) if area < SMALL_M2 else (7, 9) if area < HUGE_M2 else (8, 9)
        return replace(step, hours=hours, max_hours=most)
    return step


def _shifts(plant: Plant) -> tuple[Shift, ...]:
    """Operators work all the plant's shifts. The other crews work by day, with as many people as the orders need."""
    holidays = [shift for shift in plant.shifts if shift.start is None]
    operators = [replace(shift, crew=OPERATORS) for shift in plant.shifts if shift.start is not None]
    sizes = [
        replace(shift, people=SATURDAY_SIZE if shift.day == 5 else EARLY_SIZE if shift.start == EARLY[0] else LATE_SIZE)
        for shift in plant.shifts
        if shift.start in (EARLY[0], LATE[0])
    ]
    start = to_minute(plant.settings.horizon_start)
    end = to_minute(plant.settings.horizon_end)
    spans = shift_spans(replace(plant, shifts=(*sizes, *holidays)))
    offered = sum((span.end - span.start) * (span.people or 0) for span in spans if start <= span.start < end)
    needed: Counter[str] = Counter()
    for order in plant.orders.values():
        for step in plant.steps_left(order):
            needed[step.crew] += step.minutes * step.people
    crewed: list[Shift] = []
    for crew in (LAYUP, DEMOULD):
        pairs = needed[crew] / offered / BUSY_SHARE / PAIR
        crewed += (replace(each, crew=crew, people=PAIR * max(1, round((each.people or 0) * pairs))) for each in sizes)
    return (*crewed, *operators, *holidays)

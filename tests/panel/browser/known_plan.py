"""A small plant, and a plan of it whose every position is known."""

from autoclave_core import Load, Placement, Plan, Shift, TimedStep
from tests.support.builders import at, autoclave, job, period, plant_of

MARKUP = "<img src=x onerror=alert(1)>$a$"
# Of a bed, a small tool covers 16.9% and BIG's 46.9%, so those two together pass the threshold of 60%.
PLANT = plant_of(
    job("A", 1500, 900),
    job("B", 1500, 900, orientation="along"),
    job("C", 1500, 900, due=at(30)),
    job("BIG", 2500, 1500, due=at(70)),
    job(MARKUP, 1500, 900, program="P2", due=at(50)),
    autoclaves=[autoclave("AC"), autoclave("AC2")],
    downtime=[period("autoclave", "AC2", 0, 10)],
    shifts=[Shift(day, 0, 0, people=3) for day in range(7)],
    horizon_h=72,
    max_area_share=0.6,
    clearance_mm=25,
    simulated=True,
)
LOADS = {
    "L1": ("AC", 12, "P1", {"A": (0, 0), "B": (2500, 1100)}),
    "L2": ("AC2", 26, "P2", {MARKUP: (0, 0)}),
    "L3": ("AC", 36, "P1", {"C": (0, 0)}),
    "L4": ("AC", 54, "P1", {"BIG": (0, 0)}),
}


def known_plan():
    loads, placements, steps = [], [], []
    for name, (vessel, hour, program, places) in LOADS.items():
        loads.append(Load(name, vessel, program, at(hour), at(hour + 4)))
        for order, (x, y) in places.items():
            placements.append(Placement(name, order, 20, f"T{order}", 1, x, y, False))
            steps += (
                TimedStep(order, n, at(hour + a), at(hour + b)) for n, a, b in ((10, -2, 0), (20, 0, 4), (30, 4, 5))
            )
    return Plan(PLANT, tuple(loads), tuple(placements), tuple(steps), ())

"""Puts a simulated plant together from its equipment, catalogue, order book, calendar and habits."""

import math
from dataclasses import replace
from datetime import datetime, timedelta
from random import Random

from autoclave_core.arguments import whole_number
from autoclave_core.engine.model.plant import Plant, Settings
from autoclave_core.simulate import calendar
from autoclave_core.simulate.catalogue import build_bays
from autoclave_core.simulate.crews import with_crews
from autoclave_core.simulate.order_book import draw_order_book
from autoclave_core.simulate.planner import plan_by_rule_of_thumb, usual_packages

FIRST_MONDAY = datetime(2027, 3, 29)
ORDERS_PER_AUTOCLAVE_DAY = 12
MOST_ORDERS = 50_000
MOST_DAYS = 365
MOST_AUTOCLAVES = 100


def simulate_plant(
    *,
    orders: int = 500,
    days: int | None = None,
    autoclaves: int | None = None,
    seed: int = 0,
    manual_plan: bool = True,
    crews: bool = False,
) -> Plant:
    """A simulated plant, the same for the same arguments. The defaults give the bundled `two_weeks` example.

    `days` and `autoclaves`, where not given, grow with `orders` so that the plant stays about as busy.
    `crews` adds head counts, attended loads, shared tools and changeovers; with 450 orders it gives `crewed_shop`.
    """
    orders = whole_number("orders", orders, 1, MOST_ORDERS)
    seed = whole_number("seed", seed, 0, 2**32)
    if autoclaves is not None:
        autoclaves = whole_number("autoclaves", autoclaves, 1, MOST_AUTOCLAVES)
    if days is None:
        weeks = orders / (7 * ORDERS_PER_AUTOCLAVE_DAY * autoclaves) if autoclaves else math.sqrt(orders / 125)
        days = min(7 * max(1, round(weeks)), MOST_DAYS)
    days = whole_number("days", days, 3, MOST_DAYS)
    autoclaves = autoclaves or min(max(1, round(orders / days / ORDERS_PER_AUTOCLAVE_DAY)), MOST_AUTOCLAVES)

    rng = Random(seed)
    settings = Settings(
        horizon_start=FIRST_MONDAY,
        horizon_end=FIRST_MONDAY + timedelta(days=days),
        changeover_h=2,
        transfer_h=0.5,
        max_area_share=0.8,
        max_parts_per_layer=16,
        clearance_mm=60,
        simulated=True,
    )
    bays = build_bays(autoclaves)
    parts, book = draw_order_book(rng, settings, bays, orders)
    plant = Plant(
        settings=settings,
        autoclaves={autoclave.name: autoclave for bay in bays for autoclave in bay},
        tools={tool.name: tool for part in parts for tool in part.tools},
        routes={part.name: part.route for part in parts},
        orders={order.name: order for order in book},
        shifts=calendar.shifts(settings),
        name="simulated",
    )
    if crews:
        plant = with_crews(plant)
    availability, downtime = calendar.outages(rng, plant)
    plant = replace(plant, availability=availability, downtime=downtime, packages=usual_packages(plant))
    return replace(plant, manual_plan=plan_by_rule_of_thumb(plant)) if manual_plan else plant

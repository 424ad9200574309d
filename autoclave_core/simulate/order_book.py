"""The orders, drawn part by part so that each part has about as many tools as its demand calls for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from random import Random

from autoclave_core.engine.model.plant import Order, Settings, Step, Tool
from autoclave_core.simulate.catalogue import PROGRAM_HOURS, Bay, CataloguePart, draw_part, numbered

DAYS_PER_USE_OF_A_TOOL = 5
SHARE_RELEASED_AT_START = 0.3
SHARE_OF_PARTS_UNDER_WAY = 0.08
SHARE_QUALIFIED_IN_TWO_BAYS = 0.3
LEAST_ORDERS_FOR_HOPELESS_ONES = 100
PRIORITY_SHARES = {1: 0.08, 2: 0.22, 3: 0.70}
LEAD_DAYS = {1: (2, 4), 2: (3, 7), 3: (4, 10)}  # from release to due date, by priority

Line = tuple[Order, int]  # a row of the order book, and its quantity


def draw_order_book(
    rng: Random, settings: Settings, bays: Sequence[Bay], count: int
) -> tuple[list[CataloguePart], list[Order]]:
    days = (settings.horizon_end - settings.horizon_start).days
    parts, lines = _hopeless(settings) if count >= LEAST_ORDERS_FOR_HOPELESS_ONES else ([], [])
    left = count - len(lines)
    bed_areas = [sum(autoclave.area_mm2 for autoclave in bay) for bay in bays]
    while left:
        per_week = rng.choices((0.5, 1, 2, 3), (3, 4, 2, 1))[0]
        demand = min(left, max(1, round(per_week * days / 7)))
        copies = math.ceil(demand * DAYS_PER_USE_OF_A_TOOL / days)
        home = rng.choices(range(len(bays)), bed_areas)[0]
        qualified = bays[home]
        if len(bays) > 1 and rng.random() < SHARE_QUALIFIED_IN_TWO_BAYS:
            qualified += bays[home - 1]
        parts.append(draw_part(rng, len(parts) + 1, copies, qualified, settings))
        lines += _lines_of_part(rng, settings, parts[-1], demand, copies)
        left -= demand
    lines.sort(key=lambda line: (line[0].release or settings.horizon_start, line[0].due))
    return parts, list(_named(lines))


def _lines_of_part(rng: Random, settings: Settings, part: CataloguePart, demand: int, copies: int) -> Iterator[Line]:
    start = settings.horizon_start
    days = (settings.horizon_end - settings.horizon_start).days
    extra_days = 3 * (sum(step.kind == "cure" for step in part.route) - 1)
    last_release = max(0, days - 3 - extra_days)
    made = 0
    while made < demand:
        quantity = min(demand - made, rng.randint(1, copies))
        # A part's orders are spread over the horizon; those that would fall before it are the opening backlog.
        position = (made + quantity * rng.random()) / demand
        backlog = SHARE_RELEASED_AT_START * min(1, 14 / days)
        day = max(0, math.ceil((position - backlog) / (1 - backlog) * last_release))
        priority = rng.choices(list(PRIORITY_SHARES), list(PRIORITY_SHARES.values()))[0]
        due = start + timedelta(days=day + extra_days + rng.randint(*LEAD_DAYS[priority]), hours=17)
        penalty_clause = priority == 1 and rng.random() < 0.2
        order = Order("", part.name, priority, start + timedelta(days=day), due, 8 if penalty_clause else None)
        if made == 0 and rng.random() < SHARE_OF_PARTS_UNDER_WAY:
            order = _under_way(rng, settings, order, part)
            quantity = 1
        yield order, quantity
        made += quantity


def _under_way(rng: Random, settings: Settings, order: Order, part: CataloguePart) -> Order:
    """The order as it stands on Monday morning: laid up on Saturday, or cured and still on its tool."""
    step = rng.choice([step for step in part.route if step.kind == "cure"] * 2 + [part.route[-2]])
    cure = next(s for s in reversed(part.route) if s.kind == "cure" and s.number <= step.number)
    laid_up = settings.horizon_start - timedelta(hours=rng.randint(36, 42)) if step is cure else None
    due = settings.horizon_start + timedelta(days=rng.randint(1, 4), hours=17)
    return replace(order, release=None, due=due, next_step=step.number, tool=cure.tools[0], laid_up=laid_up)


def _hopeless(settings: Settings) -> tuple[list[CataloguePart], list[Line]]:
    """Two orders that no plan can hold, as real order books have: a tool wider than any bed, and a stale layup."""

    def part(name: str, tool: Tool) -> CataloguePart:
        cure = Step(0, "cure", PROGRAM_HOURS["EP180"], "EP180", (tool.name,), max_out_time_h=120)
        return CataloguePart(name, numbered([Step(0, "layup", 6), cure, Step(0, "demould", 2)]), (tool,))

    cowl = part("COWL-001", Tool("T001", 3600, 2950, 6, 14, "any", 1400, 1500))
    door = part("DOOR-002", Tool("T002", 1500, 900, 2, 2, "any", 300, 180))
    start = settings.horizon_start
    due = settings.horizon_end - timedelta(hours=7)
    stale = Order("", door.name, due=due, next_step=20, tool="T002", laid_up=start - timedelta(hours=136))
    return [cowl, door], [(Order("", cowl.name, release=start, due=due), 1), (stale, 1)]


def _named(lines: Sequence[Line]) -> Iterator[Order]:
    for number, (order, quantity) in enumerate(lines, 1001):
        if quantity == 1:
            yield replace(order, name=f"WO{number}")
        else:
            yield from (replace(order, name=f"WO{number}/{piece}") for piece in range(1, quantity + 1))

"""How much does replanning disturb a plan, and how quickly is an edit answered?

    python benchmarks/replanning.py steady [PLANT] [--iterations N] [--autoclave NAME] [--seeds N]
    python benchmarks/replanning.py events [PLANT] [--seconds S] [--seeds N]
    python benchmarks/replanning.py edits [PLANT] [--count N]

`steady` plans, takes one autoclave down for a day, replans with no freeze, and compares with a plan from scratch.
`events` freezes the first four days, and replans after rush orders and after a breakdown.
`edits` times drags: the loads that take an order, then the drop with its check.
With no PLANT they take the simulated two-week example, and `edits` a simulated plant of 2,000 orders with crews.
"""

import argparse
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

import polars as pl

from autoclave_core import InvalidPlanError, Order, Period, Plan, Plant, plan, read_plant
from autoclave_core.replanning import changes, loads_that_take, move_load, move_order, replan, swap_orders
from autoclave_core.resources import EXAMPLES
from autoclave_core.simulate import simulate_plant

DAY = timedelta(days=1)
Row = dict[str, object]


def with_rush_orders(old: Plan, freeze: datetime, rng: Random) -> Plant:
    """Ten more orders for parts in the book, released at the freeze and due four days later."""
    plant = old.plant
    parts = rng.choices([order.part for order in plant.orders.values()], k=10)
    rush = [Order(f"RUSH{n}", part, 1, freeze, freeze + 4 * DAY) for n, part in enumerate(parts, 1)]
    return replace(plant, orders={**plant.orders, **{order.name: order for order in rush}})


def with_breakdown(old: Plan, since: datetime, rng: Random, autoclave: str | None = None) -> Plant:
    """An autoclave is down for the whole of a later day on which it has a load."""
    load = rng.choice([load for load in old.loads if load.start >= since + DAY and autoclave in (None, load.autoclave)])
    midnight = load.start.replace(hour=0, minute=0)
    down = Period("autoclave", load.autoclave, midnight, midnight + DAY)
    return replace(old.plant, downtime=(*old.plant.downtime, down))


def frozen_rows(some: Plan, freeze: datetime) -> set[object]:
    loads = {load.name: load for load in some.loads if load.start < freeze}
    placements = (placement for placement in some.placements if placement.load in loads)
    return {*loads.values(), *placements, *(step for step in some.steps if step.start < freeze)}


def steady(plant: Plant, arguments: argparse.Namespace) -> Iterator[Row]:
    for seed in range(arguments.seeds):
        how = {"iterations": arguments.iterations, "seed": seed}
        old = plan(plant, **how)
        broken = with_breakdown(old, plant.settings.horizon_start, Random(seed), arguments.autoclave)
        down, new, fresh = broken.downtime[-1], replan(broken, old, **how), plan(broken, **how)
        untouched = [
            load
            for load in old.loads
            if load.autoclave != down.name or load.end <= down.start or load.start >= down.end
        ]
        kept = sum(
            load in new.loads and set(old.contents[load.name]) == set(new.contents[load.name]) for load in untouched
        )
        yield {
            "seed": seed,
            "day down": down.start.date(),
            "loads hit": len(old.loads) - len(untouched),
            "untouched": len(untouched),
            "stay exactly": kept,
            "share": kept / len(untouched),
            "old cost": old.cost,
            "new cost": new.cost,
            "from scratch": fresh.cost,
            "ratio": new.cost / fresh.cost,
        }


def events(plant: Plant, arguments: argparse.Namespace) -> Iterator[Row]:
    old, freeze = plan(plant), plant.settings.horizon_start + 4 * DAY
    for event, befall in (("rush_orders", with_rush_orders), ("breakdown", with_breakdown)):
        for seed in range(arguments.seeds):
            changed, how = befall(old, freeze, Random(seed)), {"freeze_until": freeze, "seconds": arguments.seconds}
            started = time.perf_counter()
            new = replan(changed, old, seed=seed, **how)
            seconds, difference = time.perf_counter() - started, changes(old, new)
            yield {
                "event": event,
                "seed": seed,
                "seconds": seconds,
                "frozen rows changed": len(frozen_rows(old, freeze) ^ frozen_rows(new, freeze)),
                "unplanned": len(new.unplanned),
                "free loads": sum(load.start >= freeze for load in old.loads),
                "loads changed": len(difference.loads),
                "cures moved": sum(row.change == "moved" for row in difference.orders),
                "old cost": old.cost,
                "new cost": new.cost,
                "replanned again": replan(changed, new, seed=seed, **how).cost,
            }


def edits(plant: Plant, arguments: argparse.Namespace) -> Iterator[Row]:
    """Each edit starts from the plan that the last one gave, as on the board. Times are CPU seconds."""
    now, rng = plan(plant, "paper"), Random(0)
    times: dict[tuple[str, bool], list[float]] = defaultdict(list)

    def timed(edit: Callable[..., Any], *values: object) -> Any:
        started = time.process_time()
        try:
            result = edit(now, *values)
        except InvalidPlanError:
            result = None
        times[edit.__name__, result is not None].append(time.process_time() - started)
        return result

    for _ in range(arguments.count):
        sizes = Counter(load.program for load in now.loads)
        cure = rng.choice([p for p in now.placements if sizes[now.load_by_name[p.load].program] > 1])
        own = now.load_by_name[cure.load]
        other = rng.choice([load.name for load in now.loads if load.program == own.program and load != own])
        takers = timed(loads_that_take, cure.order, cure.step)
        now = timed(move_order, cure.order, rng.choice(takers or [other]), cure.step) or now
        load = rng.choice(now.loads)
        now = timed(move_load, load.name, load.start + timedelta(minutes=rng.choice((-30, 30)))) or now
        first, second = rng.sample(now.loads, 2)
        orders = [rng.choice(now.contents[each.name]).order for each in (first, second)]
        if first.program == second.program and orders[0] != orders[1]:
            now = timed(swap_orders, *orders) or now
    for (name, accepted), seconds in sorted(times.items()):
        yield {
            "call": name,
            "accepted": accepted,
            "count": len(seconds),
            "median": median(seconds),
            "most": max(seconds),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", choices=("steady", "events", "edits"))
    parser.add_argument("plant", nargs="?", type=Path)
    parser.add_argument("--iterations", type=int, default=20_000)
    parser.add_argument("--autoclave", default="AC1")
    parser.add_argument("--seconds", type=float, default=9)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--count", type=int, default=20)
    arguments = parser.parse_args()

    if arguments.measure == "edits" and not arguments.plant:
        plant = simulate_plant(orders=2000, days=56, crews=True, manual_plan=False)
    else:
        plant = read_plant(arguments.plant or EXAMPLES / "two_weeks")
    rows = list({"steady": steady, "events": events, "edits": edits}[arguments.measure](plant, arguments))
    print(plant)
    with pl.Config(tbl_formatting="ASCII_MARKDOWN", tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True):
        pl.Config.set_tbl_cols(-1).set_tbl_rows(-1).set_tbl_width_chars(200).set_float_precision(3)
        print(pl.DataFrame(rows))


if __name__ == "__main__":
    main()

"""How much does replanning disturb a plan, and how long does it take?

    python benchmarks/replanning.py [PLANT [PLAN]] [--seconds S] [--seeds N] [--out DIR]

With no PLANT it takes the simulated two-week example, and with no PLAN it makes one. The first four days are frozen.
`--out` keeps each changed plant and its new plan.
"""

import argparse
import time
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import polars as pl

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Order, Period, Plant
from autoclave_core.io.plan.folder import read_plan
from autoclave_core.io.plant.reader import read_plant
from autoclave_core.io.plant.writer import write_plant
from autoclave_core.planning import plan
from autoclave_core.replanning import changes, replan
from autoclave_core.resources import EXAMPLES

DAY = timedelta(days=1)


def with_rush_orders(old: Plan, freeze: datetime, rng: Random) -> Plant:
    """Ten more orders for parts in the book, released at the freeze and due four days later."""
    plant = old.plant
    parts = rng.choices([order.part for order in plant.orders.values()], k=10)
    rush = [Order(f"RUSH{n}", part, 1, freeze, freeze + 4 * DAY) for n, part in enumerate(parts, 1)]
    return replace(plant, orders={**plant.orders, **{order.name: order for order in rush}})


def with_breakdown(old: Plan, freeze: datetime, rng: Random) -> Plant:
    """An autoclave is down for the whole of a later day on which it has a load."""
    load = rng.choice([load for load in old.loads if load.start >= freeze + DAY])
    midnight = load.start.replace(hour=0, minute=0)
    down = Period("autoclave", load.autoclave, midnight, midnight + DAY)
    return replace(old.plant, downtime=(*old.plant.downtime, down))


def frozen_rows(some: Plan, freeze: datetime) -> set[object]:
    loads = {load.name: load for load in some.loads if load.start < freeze}
    placements = (placement for placement in some.placements if placement.load in loads)
    return {*loads.values(), *placements, *(step for step in some.steps if step.start < freeze)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("plant", nargs="?", type=Path, default=EXAMPLES / "two_weeks")
    parser.add_argument("plan", nargs="?", type=Path)
    parser.add_argument("--seconds", type=float, default=9)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path)
    arguments = parser.parse_args()

    plant = read_plant(arguments.plant)
    plan(plant, iterations=1)  # so that compiling is not timed
    old = read_plan(arguments.plan, plant) if arguments.plan else plan(plant)
    freeze, rows = plant.settings.horizon_start + 4 * DAY, []
    for event, befall in (("rush_orders", with_rush_orders), ("breakdown", with_breakdown)):
        for seed in range(arguments.seeds):
            changed = befall(old, freeze, Random(seed))
            started = time.perf_counter()
            new = replan(changed, old, freeze_until=freeze, seconds=arguments.seconds, seed=seed)
            seconds = time.perf_counter() - started
            again = replan(changed, new, freeze_until=freeze, seconds=arguments.seconds, seed=seed)
            difference = changes(old, new)
            rows.append(
                {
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
                    "replanned again": again.cost,
                }
            )
            if arguments.out:
                write_plant(changed, arguments.out / f"{event}_{seed}" / "plant")
                new.write(arguments.out / f"{event}_{seed}" / "plan")
    print(old)
    with pl.Config(tbl_formatting="ASCII_MARKDOWN", tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True):
        pl.Config.set_tbl_cols(-1).set_tbl_rows(-1).set_tbl_width_chars(200).set_float_precision(2)
        print(pl.DataFrame(rows))


if __name__ == "__main__":
    main()

"""What the setting `overrun` costs, and what it saves under the stress test.

    python benchmarks/room_for_delay.py [PLANT ...] [--overrun SHARE] [--iterations N] [--seeds N]

Each figure is a mean over the seeds. The stress test has its defaults: layups and loads take up to 20% longer.
"""

import argparse
from pathlib import Path
from statistics import mean

from autoclave_core import Plant, plan, read_plant
from autoclave_core.stress import stress_test

COLUMNS = ("cost", "late as planned", "late with delays", "parts past their out-time")


def figures(plant: Plant, iterations: int, seed: int) -> tuple[float, ...]:
    made = plan(plant, iterations=iterations, seed=seed, workers=1, on_progress=lambda _: None)
    runs = stress_test(made, seed=seed).table("runs")
    late = made.measures.late_orders
    return made.cost, late, late + mean(runs["orders_turned_late"]), mean(runs["parts_past_out_time"])


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("plants", nargs="*", default=["data/crewed_shop"])
    parser.add_argument("--overrun", type=float, default=0.2)
    parser.add_argument("--iterations", type=int, default=200_000)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    print("| plant | orders | overrun |", " | ".join(COLUMNS), "|\n" + "| --- " * (len(COLUMNS) + 3) + "|")
    for source in given.plants:
        for overrun in (0, given.overrun):
            plant = read_plant(source, settings={"overrun": overrun})
            runs = [figures(plant, given.iterations, seed) for seed in range(given.seeds)]
            cells = [f"{mean(column):.2f}" for column in zip(*runs, strict=True)]
            print(f"| {Path(source).stem} | {len(plant.orders)} | {overrun:g} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()

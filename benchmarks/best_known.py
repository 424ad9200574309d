"""Both methods on a folder of plants, against the best known costs.

    python benchmarks/best_known.py FOLDER [NAME ...] [--seconds S] [--best-known CSV] [--each]

FOLDER holds a folder for each plant, and `best_known.csv` with the columns `plant` and `cost`. Names choose among them.
"""

import argparse
import csv
from pathlib import Path
from statistics import mean

from autoclave_core import plan, read_plant


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--best-known", type=Path, help="where the table is, if not in the folder")
    parser.add_argument("--each", action="store_true", help="also print each plant's costs")
    arguments = parser.parse_args()
    with (arguments.best_known or arguments.folder / "best_known.csv").open(encoding="utf-8") as file:
        known = {row["plant"]: float(row["cost"]) for row in csv.DictReader(file)}
    best = {name: known[name] for name in arguments.names or known}
    costs: dict[str, dict[str, float]] = {"paper": {}, "optimise": {}}
    for name in best:
        plant = read_plant(arguments.folder / name)
        for method in costs:
            result = plan(plant, method, seconds=arguments.seconds, seed=arguments.seed, on_progress=lambda _: None)
            costs[method][name] = result.cost
        if arguments.each:
            found = ", ".join(f"{method} {costs[method][name]:.3f}" for method in costs)
            print(f"{name}: best known {best[name]:.3f}, {found}", flush=True)
    print("| method | plants | total cost / total best known | mean of ratios | as good as best known |")
    print("| --- " * 5 + "|")
    for method, cost in costs.items():
        total = sum(cost.values()) / sum(best.values())
        ratios = [cost[name] / best[name] for name in best if best[name]]
        matched = sum(cost[name] <= best[name] + 1e-3 for name in best)
        print(f"| {method} | {len(best)} | {total:.4f} | {mean(ratios):.4f} | {matched} |")


if __name__ == "__main__":
    main()

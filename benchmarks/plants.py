"""The paper's method and the optimiser on whole plants: cost, loads, utilisation, lateness, time and memory.

    python benchmarks/plants.py [PLANT ...] [--seconds S] [--seeds N] [--best-known CSV] [--out DIR]

A PLANT is a folder or workbook, or a number of orders for the generator to simulate. The CSV has the columns `plant`
and `cost`. Each run has a process of its own, so that its peak memory is its own (measured on Linux and macOS only).
"""

import argparse
import csv
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

from autoclave_core import plan, read_plant
from autoclave_core.simulate import simulate_plant

FORMATS = {
    "cost": ".2f",
    "worst cost": ".2f",
    "lower bound": ".2f",
    "loads": ".1f",
    "utilisation": ".1%",
    "late orders": ".1f",
    "unplanned cures": ".1f",
    "seconds": ".1f",
    "peak MB": ".0f",
    "to best known": ".3f",
    "worst to best known": ".3f",
}


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def run(source: str, method: str, seconds: float, seed: int, out: Path | None) -> dict[str, float]:
    plant = simulate_plant(orders=int(source), manual_plan=False) if source.isdigit() else read_plant(source)
    result = plan(plant, method, seconds=seconds, seed=seed, on_progress=lambda _: None)
    if out:
        result.write(out / f"{Path(source).stem}-{method}-{seed}")
    measures = result.measures
    figures = {
        "cost": result.cost,
        "loads": measures.loads,
        "utilisation": measures.utilisation,
        "late orders": measures.late_orders,
        "unplanned cures": measures.cures_unplanned,
        "seconds": result.seconds,
        "peak MB": peak_megabytes(),
    }
    return figures if result.lower_bound is None else figures | {"lower bound": result.lower_bound}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("plants", nargs="*", default=["data/crewed_shop", "data/two_weeks", "2000"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--best-known", type=Path)
    parser.add_argument("--out", type=Path, help="keep each plan in a folder under this one")
    arguments = parser.parse_args()
    best = {}
    if arguments.best_known:
        with arguments.best_known.open(encoding="utf-8") as file:
            best = {row["plant"]: float(row["cost"]) for row in csv.DictReader(file)}
    columns = [column for column in FORMATS if best or "best known" not in column]
    print("| plant | method |", " | ".join(columns), "|\n" + "| --- " * (len(columns) + 2) + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for source in arguments.plants:
            name = f"simulated, {source} orders" if source.isdigit() else Path(source).stem
            for method, seeds in (("paper", 1), ("optimise", arguments.seeds)):
                job = (run, source, method, arguments.seconds)
                runs = [fresh.submit(*job, seed, arguments.out).result() for seed in range(seeds)]
                row = {key: mean(figures[key] for figures in runs) for key in runs[0]}
                row["worst cost"] = max(figures["cost"] for figures in runs)
                if name in best:
                    row["to best known"] = row["cost"] / best[name]
                    row["worst to best known"] = row["worst cost"] / best[name]
                cells = [format(row[column], FORMATS[column]) if column in row else "" for column in columns]
                print(f"| {name} | {method} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()

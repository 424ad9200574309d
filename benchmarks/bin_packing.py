"""Bins used on the CLASS instances, with rotation: our two methods beside rectpack and PackingSolver.

    python benchmarks/bin_packing.py FOLDER [--seconds S] [--packingsolver PYTHON] [--every N]

PackingSolver needs Python 3.12, so it runs in the interpreter that you name, where it must be installed.
"""

import argparse
import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import rectpack
from bin_packing_instances import Instance, as_plant, read_instances

from autoclave_core import plan
from autoclave_core.engine.optimiser import get_ready

Solver = Callable[[Instance], int | None]  # bins used, or None without a complete answer


def by_method(method: str, seconds: float) -> Solver:
    def solve(instance: Instance) -> int | None:
        result = plan(as_plant(instance), method, seconds=seconds, on_progress=lambda _: None)
        return None if result.unplanned else len(result.loads)

    return solve


def rectpack_bins(instance: Instance, **options: object) -> int:
    packer = rectpack.newPacker(**options)
    packer.add_bin(*instance.bin, count=len(instance.items))
    for item in instance.items:
        packer.add_rect(*item)
    packer.pack()
    return len(packer)


def best_of_rectpack(seconds: float) -> Solver:
    """Its defaults take milliseconds, so at equal time it gets to try its other algorithms and orders too."""
    algorithms = ("MaxRectsBssf", "MaxRectsBaf", "MaxRectsBlsf", "MaxRectsBl", "GuillotineBssfSas", "SkylineMwfWm")
    choices = [
        {"pack_algo": getattr(rectpack, algorithm), "sort_algo": getattr(rectpack, order), "bin_algo": bins}
        for algorithm in algorithms
        for bins in (rectpack.PackingBin.BBF, rectpack.PackingBin.BFF)
        for order in ("SORT_AREA", "SORT_PERI", "SORT_LSIDE", "SORT_SSIDE")
    ]

    def solve(instance: Instance) -> int:
        deadline = time.perf_counter() + seconds
        return min(rectpack_bins(instance, **options) for options in choices if time.perf_counter() < deadline)

    return solve


def by_packingsolver(python: str, seconds: float) -> Solver:
    script = Path(__file__).with_name("packingsolver_worker.py")
    worker = subprocess.Popen([python, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def solve(instance: Instance) -> int | None:
        print(json.dumps([instance.bin, instance.items, seconds]), file=worker.stdin, flush=True)
        return json.loads(worker.stdout.readline())

    return solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--packingsolver", metavar="PYTHON")
    parser.add_argument("--every", type=int, default=1, help="take only every Nth instance")
    arguments = parser.parse_args()
    instances, seconds = list(read_instances(arguments.folder))[:: arguments.every], arguments.seconds
    solvers = {
        "optimise": by_method("optimise", seconds),
        "paper": by_method("paper", seconds),
        "rectpack, defaults": rectpack_bins,
        "rectpack, best of its options": best_of_rectpack(seconds),
    }
    if arguments.packingsolver:
        solvers["PackingSolver"] = by_packingsolver(arguments.packingsolver, seconds)
    get_ready()
    print("| solver | complete answers | bins | ours on the same | best known on the same | mean s | longest s |")
    print("| --- " * 7 + "|")
    ours: dict[str, int] = {}
    for name, solve in solvers.items():
        bins, times, excess = {}, [], 0
        for instance in instances:
            started = time.perf_counter()
            if (used := solve(instance)) is not None:
                bins[instance.name] = used
                excess += used - instance.best_known
            times.append(time.perf_counter() - started)
        ours = ours or bins
        total, mine = sum(bins.values()), sum(ours[instance] for instance in bins)
        cells = (name, len(bins), total, mine, total - excess, f"{sum(times) / len(times):.2f}", f"{max(times):.2f}")
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()

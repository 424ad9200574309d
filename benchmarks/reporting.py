"""How long `autoclave report` takes on a finished plan, start-up included, and how large its pages are.

python benchmarks/reporting.py [PLANT ...] [--plans FOLDER] [--against TREE] [--runs N]

With no PLANT it reports on the simulated two-week example. A plant with a plan of its name in FOLDER is reported
with that plan; any other is first planned by the paper's method. TREE is another checkout of the project: the two
take turns on the same plan, and the table gives the median of each and their ratio.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from autoclave_core.resources import EXAMPLES

THIS_TREE = Path(__file__).resolve().parent.parent


def run(tree: Path, *arguments: object) -> float:
    """The seconds that a command takes with the package in `tree`, which the notebook's kernel then uses too."""
    command = [sys.executable, "-m", "autoclave_core", *map(str, arguments)]
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=tree, env=os.environ | {"PYTHONPATH": str(tree)})
    return time.perf_counter() - started


def measure(plant: Path, plans: Path | None, against: Path | None, runs: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        scratch, trees = Path(name), [THIS_TREE, *filter(None, [against])]
        plan = plans / plant.stem if plans and (plans / plant.stem).is_dir() else scratch / "plan"
        if not plan.exists():
            run(THIS_TREE, "plan", plant, "--out", plan, "--method", "paper")
        turns = [
            [
                run(tree, "report", plant, "--out", scratch / f"{number}-{turn}", "-p", f"plan_path={plan}")
                for number, tree in enumerate(trees)
            ]
            for turn in range(runs)
        ]
        out = scratch / "0-0"
        loads = json.loads((out / "summary.json").read_text(encoding="utf-8"))["loads"]
        page = (out / "report.html").stat().st_size / 1e6
        folder = sum(path.stat().st_size for path in out.rglob("*") if path.is_file()) / 1e6
    ours, *theirs = map(median, zip(*turns, strict=True))
    compared = [cell for seconds in theirs for cell in (f"{seconds:.1f}", f"{ours / seconds:.2f}")]
    return [plant.stem, f"{loads:,}", f"{page:.1f}", f"{folder:.1f}", f"{ours:.1f}", *compared]


def main() -> None:
    def absolute(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("plants", nargs="*", type=absolute, default=[EXAMPLES / "two_weeks"], metavar="PLANT")
    parser.add_argument("--plans", type=absolute, metavar="FOLDER")
    parser.add_argument("--against", type=absolute, metavar="TREE")
    parser.add_argument("--runs", type=int, default=3, metavar="N")
    arguments = parser.parse_args()
    if arguments.against and not (arguments.against / "autoclave_core").is_dir():
        parser.error(f"{arguments.against} holds no autoclave_core")
    headings = ["plant", "loads", "report.html (MB)", "folder (MB)", "seconds"]
    headings += ["other tree's seconds", "ratio"] * bool(arguments.against)
    print(f"| {' | '.join(headings)} |\n{'| --- ' * len(headings)}|")
    for plant in arguments.plants:
        print(f"| {' | '.join(measure(plant, arguments.plans, arguments.against, arguments.runs))} |", flush=True)


if __name__ == "__main__":
    main()

"""How long `autoclave report` takes beyond its planning, start-up included, and how large its pages are.

python benchmarks/reporting.py [PLANT ...] [--plans FOLDER]

With no PLANT it reports on the simulated two-week example. A plant with a plan of its name in FOLDER is reported
with that plan; any other is planned by the paper's method, so that no compiling counts as reporting.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from autoclave_core.resources import EXAMPLES


def measure(plant: Path, plans: Path | None) -> str:
    plan = plans / plant.stem if plans and (plans / plant.stem).is_dir() else None
    flags = ["-p", f"plan_path={plan}"] if plan else ["--method", "paper"]
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "report"
        started = time.perf_counter()
        command = [sys.executable, "-m", "autoclave_core", "report", str(plant), "--out", str(out), *flags]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - started
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
        seconds -= 0 if plan else summary["seconds"]
        page = (out / "report.html").stat().st_size / 1e6
        folder = sum(path.stat().st_size for path in out.rglob("*") if path.is_file()) / 1e6
    return f"| {plant.stem} | {summary['loads']:,} | {seconds:.0f} | {page:.1f} | {folder:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("plants", nargs="*", type=Path, default=[EXAMPLES / "two_weeks"], metavar="PLANT")
    parser.add_argument("--plans", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    print("| plant | loads | seconds beyond planning | report.html (MB) | folder (MB) |")
    print("| --- | --- | --- | --- | --- |")
    for plant in arguments.plants:
        print(measure(plant, arguments.plans), flush=True)


if __name__ == "__main__":
    main()

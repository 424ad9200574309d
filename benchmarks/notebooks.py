"""How long each notebook takes under plain papermill, at the budget that it ships with, kernel start-up included.

python benchmarks/notebooks.py [NAME ...] [--plant PLANT]

Each runs in a new working folder, on the example unless PLANT is given. The optimiser is compiled first.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from autoclave_core.engine.optimiser import get_ready
from autoclave_core.lab.workspace import set_up
from autoclave_core.resources import NOTEBOOKS, choose_plant


def seconds_for(name: str, plant: Path | None) -> float:
    # The stock kernel starts whichever `python` is first on the path.
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with tempfile.TemporaryDirectory() as folder:
        set_up(Path(folder))
        if plant:
            choose_plant(plant, folder)
        started = time.perf_counter()
        command = [sys.executable, "-m", "papermill", f"{name}.ipynb", "ran.ipynb"]
        run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if run.returncode:
            sys.exit(run.stderr[-3000:])
        return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=sorted(p.stem for p in NOTEBOOKS.glob("*.ipynb")), metavar="NAME")
    parser.add_argument("--plant", type=Path)
    arguments = parser.parse_args()
    get_ready()
    print("| notebook | seconds |\n| --- | --- |")
    for name in arguments.names:
        print(f"| {name} | {seconds_for(name, arguments.plant):.0f} |", flush=True)


if __name__ == "__main__":
    main()

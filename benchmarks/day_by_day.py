"""What a shop gets by planning each morning, beside one plan made with hindsight.

    python benchmarks/day_by_day.py PLANT [--notice DAYS ...] [--iterations N]

Each row is a replay by the optimiser, with thin loads waiting as they do by default, or with waiting turned off.
"""

import argparse

from autoclave_core import Plan, plan, read_plant
from autoclave_core.day_by_day import replay

HINDSIGHT_MORNINGS = 20  # the one plan gets the budget of so many mornings


def print_row(name: str, made: Plan, hindsight: Plan) -> None:
    measures = made.measures
    ratio = made.cost / hindsight.cost
    print(f"| {name} | {measures.loads} | {measures.late_orders} | {made.cost:.2f} | {ratio:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("plant")
    parser.add_argument("--notice", type=float, nargs="+", default=[0, 7])
    parser.add_argument("--iterations", type=int, default=20_000)
    given = parser.parse_args()
    plant = read_plant(given.plant)
    without_waiting = read_plant(given.plant, settings={"max_wait_days": 0})
    hindsight = plan(plant, iterations=HINDSIGHT_MORNINGS * given.iterations, workers=1, on_progress=lambda _: None)
    print("| plan | loads | late orders | cost | over hindsight |\n" + "| --- " * 5 + "|")
    print_row("with hindsight", hindsight, hindsight)
    for days in given.notice:
        for name, case in (("waiting", plant), ("no waiting", without_waiting)):
            replayed = replay(case, days, iterations=given.iterations, workers=1, on_day=lambda *_: None)
            print_row(f"{days:g} days of notice, {name}", replayed.plan, hindsight)


if __name__ == "__main__":
    main()

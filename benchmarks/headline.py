"""The headline figures: the manual plan beside both methods' replays, on the manual plan's orders and days.

    python benchmarks/headline.py [PLANT] [--notice DAYS] [--iterations N] [--seeds N]

The default plant is the simulated `crewed_shop`, and the default budget is the study notebook's.
"""

import argparse
import time

import polars as pl

from autoclave_core import read_plant
from autoclave_core.comparison import replay_study
from autoclave_core.resources import EXAMPLES

COLUMNS = ["plan", "loads", "loads_min", "loads_max", "utilisation", "autoclave_hours", "late_orders"]
COLUMNS += ["cures_unplanned", "running_cost", "cost"]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("plant", nargs="?", default=EXAMPLES / "crewed_shop")
    parser.add_argument("--notice", type=float, default=0)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    started = time.perf_counter()
    plant = read_plant(given.plant)
    study = replay_study(plant, notice_days=given.notice, iterations=given.iterations, seeds=given.seeds, workers=1)
    tables = [study.totals.table()]
    for days, comparison in list(study.replays.by_notice.items())[1:]:
        tables.append(comparison.table().with_columns(plan=pl.lit(f"optimised, {days:g} d of notice")))
    tables.append(study.replays.hindsight.table().with_columns(pl.col("plan") + ", with hindsight"))
    print(f"{plant.label}: {len(study.plant.orders)} of {len(plant.orders)} orders, {given.notice:g} d of notice")
    style = {"tbl_formatting": "MARKDOWN", "tbl_hide_dataframe_shape": True, "tbl_hide_column_data_types": True}
    with pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_width_chars=-1, fmt_str_lengths=60, **style):
        print(pl.concat(tables).select(COLUMNS).with_columns(pl.selectors.float().round(3)))
    print(f"{time.perf_counter() - started:.0f} s, of which {time.process_time():.0f} s on the processor")


if __name__ == "__main__":
    main()

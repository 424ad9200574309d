"""A simulated plant's period as its own files would have it: a run log, a tool list and closed orders."""

from datetime import timedelta
from random import Random

import polars as pl

from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plant import Plant
from autoclave_core.manual_plans import complete_manual_plan

MOST_OVERRUN = 0.1
MOST_DAYS_TO_CLOSE = 2  # from an order's last step to its finish date


def simulate_records(plant: Plant, seed: int = 0) -> dict[str, pl.DataFrame]:
    """Return the tables for `read_history` that a simulated plant's manual plan leaves behind. Its runs overrun."""
    rng = Random(seed)
    plan = complete_manual_plan(plant).plan
    log = []
    for number, load in enumerate(plan.loads, 1001):
        minutes = (load.end - load.start) / timedelta(minutes=1)
        end = load.start + timedelta(minutes=round(minutes * (1 + rng.uniform(0, MOST_OVERRUN))))
        for placed in plan.contents[load.name]:
            part = plant.orders[placed.order].part
            log.append((str(number), load.autoclave, load.program, load.start, end, placed.order, part, placed.tool))
    orders = []
    for outcome in outcomes(plant, plan):
        order = outcome.order
        if not outcome.cures_unplanned:
            finished = outcome.finish.date() + timedelta(days=rng.randint(0, MOST_DAYS_TO_CLOSE))
            release = order.release or plant.settings.horizon_start
            orders.append((order.name, order.part, release, order.due, finished, "closed"))
    settings = {"simulated": "yes", "clearance_mm": str(plant.settings.clearance_mm)}
    log_columns = ["load", "autoclave", "program", "start", "end", "order", "part", "tool"]
    order_columns = ["order", "part", "release", "due", "finished_at", "status"]
    return {
        "settings": pl.DataFrame({"setting": list(settings), "value": list(settings.values())}),
        "autoclaves": plant.table("autoclaves").select(
            "autoclave", "length_mm", "width_mm", "load_cost", "cost_per_hour"
        ),
        "racks": plant.table("racks"),
        "tools": plant.table("tools").select("tool", "length_mm", "width_mm", "height_mm", "weight_kg"),
        "orders": pl.DataFrame(orders, order_columns, orient="row", infer_schema_length=None),
        "run_log": pl.DataFrame(log, log_columns, orient="row"),
    }

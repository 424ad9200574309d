"""What a planner must look at first: late orders, unplanned cures, and parts close to their out-time."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import polars as pl

from autoclave_core.engine.model.measures import outcomes
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Order, Step
from autoclave_core.errors import InputError


def late_orders(plan: Plan) -> pl.DataFrame:
    """The latest first. An order with an unplanned cure has no finish, and counts as late up to the horizon's end."""
    last_load = {placement.order: placement.load for placement in sorted(plan.placements, key=lambda p: p.step)}
    late = sorted((o for o in outcomes(plan.plant, plan) if o.days_late), key=lambda outcome: -outcome.days_late)
    rows = [
        {
            "Order": outcome.order.name,
            "Part": outcome.order.part,
            "Priority": outcome.order.priority,
            "Due": outcome.order.due,
            "Finished": None if outcome.cures_unplanned else outcome.finish,
            "Late (h)": max(0.1, round(outcome.days_late * 24, 1)),
            "Load": "unplanned" if outcome.cures_unplanned else last_load.get(outcome.order.name),
        }
        for outcome in late
    ]
    return pl.DataFrame(rows, infer_schema_length=None)


def unplanned_cures(plan: Plan) -> pl.DataFrame:
    """The most urgent first."""
    orders = plan.plant.orders
    rows = [
        {
            "Order": cure.order,
            "Part": orders[cure.order].part,
            "Step": cure.step,
            "Priority": orders[cure.order].priority,
            "Due": orders[cure.order].due,
            "Why": cure.detail or cure.reason,
        }
        for cure in plan.unplanned
    ]
    frame = pl.DataFrame(rows, infer_schema_length=None)
    return frame.sort("Priority", "Due", nulls_last=True, maintain_order=True) if rows else frame


def near_out_time(plan: Plan, share: float) -> pl.DataFrame:
    """Cures that start with at least `share` of their out-time gone, the least margin first."""
    if not 0 <= share <= 1:
        raise InputError(f"out_time_share is {share}; give a share from 0 to 1, such as 0.8.")
    loads = {(placement.order, placement.step): placement.load for placement in plan.placements}
    rows = [
        {
            "Order": order.name,
            "Part": order.part,
            "Load": loads[order.name, cure.number],
            "Layup starts": laid_up,
            "Cure starts": start,
            "Limit (h)": float(limit),
            "Margin (h)": round(limit - hours, 1),
        }
        for order, cure, laid_up, start in _out_times(plan)
        if (limit := cure.max_out_time_h) is not None
        and (hours := (start - laid_up) / timedelta(hours=1)) >= share * limit
    ]
    return pl.DataFrame(rows).sort("Margin (h)", maintain_order=True) if rows else pl.DataFrame()


def _out_times(plan: Plan) -> Iterator[tuple[Order, Step, datetime, datetime]]:
    """Each planned cure that follows a layup, with the start of that layup and its own."""
    starts = {(timed.order, timed.step): timed.start for timed in plan.steps}
    for order in plan.plant.orders.values():
        laid_up = order.laid_up
        for step in plan.plant.steps_left(order):
            start = starts.get((order.name, step.number))
            if step.kind == "layup":
                laid_up = laid_up or start
            elif step.kind == "cure":
                if laid_up and start:
                    yield order, step, laid_up, start
                laid_up = None

"""What a planner must look at first: late orders, unplanned cures, parts near their out-time, and peaks of work."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import polars as pl

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Order, Step, crew_name
from autoclave_core.engine.model.routes import out_since
from autoclave_core.engine.scheduling.crews import crew_demand
from autoclave_core.engine.scheduling.waiting import waiting_loads
from autoclave_core.errors import InputError
from autoclave_core.messages import Message, words
from autoclave_core.views.contents import crew_needs

# A peak is far above the mean if it is both so many times the mean and so many people more.
_PEAK_TIMES = 2
_PEAK_PEOPLE = 3


def late_orders(plan: Plan) -> pl.DataFrame:
    """The latest first. An order with an unplanned cure has no finish, and counts as late up to the horizon's end."""
    late = plan.table("orders").filter(pl.col("days_late") > 0).sort("days_late", descending=True, maintain_order=True)
    return late.select("order", "part", "priority", "due", "finish", "days_late", "loads")


def unplanned_cures(plan: Plan) -> pl.DataFrame:
    """The most urgent first."""
    why = pl.Series("why", [words(cure.detail or cure.reason) for cure in plan.unplanned], pl.String)
    frame = plan.table("unplanned").select("order", "part", "step", "priority", "due").with_columns(why)
    return frame.sort("priority", "due", nulls_last=True, maintain_order=True)


def near_out_time(plan: Plan, share: float) -> pl.DataFrame:
    """Cures that start with at least `share` of their out-time gone, the least margin first."""
    if not 0 <= share <= 1:
        raise InputError(Message("report.bad_share", share=share))
    rows = [
        {
            "order": order.name,
            "part": order.part,
            "load": plan.placement_of[order.name, cure.number].load,
            "layup_start": laid_up,
            "cure_start": start,
            "limit_h": float(limit),
            "margin_h": round(limit - hours, 1),
        }
        for order, cure, laid_up, start in _out_times(plan)
        if (limit := cure.max_out_time_h) is not None
        and (hours := (start - laid_up) / timedelta(hours=1)) >= share * limit
    ]
    return pl.DataFrame(rows).sort("margin_h", maintain_order=True) if rows else pl.DataFrame()


def loads_that_wait(plan: Plan) -> pl.DataFrame:
    """Return the thin loads that wait for more orders, and by when each must go."""
    go_by = waiting_loads(plan)
    loads = plan.table("loads").filter(pl.col("load").is_in(list(go_by)))
    must_go_by = pl.Series("must_go_by", [go_by[name] for name in loads["load"]], pl.Datetime)
    return loads.select("load", "autoclave", "program", "parts", "utilisation", "start").with_columns(must_go_by)


def crew_peaks(plan: Plan) -> pl.DataFrame:
    """The crews with no head count that the plan, at some time, asks for far more people than it does on average."""
    rows = [
        {"crew": words(crew_name(crew)), "peak": need.peak, "peak_at": need.peak_at, "mean": round(need.mean, 1)}
        for crew, need in crew_needs(crew_demand(plan)).items()
        if need.strength is None and need.peak >= max(_PEAK_TIMES * need.mean, need.mean + _PEAK_PEOPLE)
    ]
    return pl.DataFrame(rows)


def _out_times(plan: Plan) -> Iterator[tuple[Order, Step, datetime, datetime]]:
    """Each planned cure that follows a layup, with the start of that layup and its own."""
    starts = {(timed.order, timed.step): timed.start for timed in plan.steps}
    for order in plan.plant.orders.values():
        begun = [
            (s, starts[order.name, s.number]) for s in plan.plant.steps_left(order) if (order.name, s.number) in starts
        ]
        for index, (step, start) in enumerate(begun):
            if step.kind == "cure" and (laid_up := out_since(order.laid_up, begun[:index])):
                yield order, step, laid_up, start

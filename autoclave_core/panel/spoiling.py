"""The parts that will spoil if a plan is followed."""

from datetime import datetime, timedelta
from typing import NamedTuple

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Order
from autoclave_core.engine.model.routes import moulding_under_way, out_since


class SpoilingPart(NamedTuple):
    """`cure_by` is None where the time of its layup is not known."""

    order: str
    cure_by: datetime | None


def spoiling_parts(plan: Plan) -> list[SpoilingPart]:
    """Return the parts whose out-time runs, or that have a `cure_by`, and have no load; the soonest first."""
    starts = {(step.order, step.step): step.start for step in plan.steps}
    names = dict.fromkeys(cure.order for cure in plan.unplanned if cure.order in plan.plant.orders)
    parts = filter(None, (_spoiling(plan, plan.plant.orders[name], starts) for name in names))
    return sorted(parts, key=lambda part: part.cure_by or datetime.min)


def _spoiling(plan: Plan, order: Order, starts: dict[tuple[str, int], datetime]) -> SpoilingPart | None:
    left = plan.plant.steps_left(order)
    cures = [step for step in left if step.kind == "cure"]
    cure = next((step for step in cures if (order.name, step.number) not in plan.placement_of), None)
    if cure is None:
        return None
    limits = [order.cure_by] if order.cure_by and cure == cures[0] else []
    planned = [(step, starts[order.name, step.number]) for step in left if (order.name, step.number) in starts]
    laid_up = out_since(order.laid_up, planned)
    if laid_up and cure.max_out_time_h is not None:
        limits.append(laid_up + timedelta(hours=cure.max_out_time_h))
    if limits:
        return SpoilingPart(order.name, min(limits))
    lies_ready = cure == left[0] and cure in moulding_under_way(plan.plant, order)
    return SpoilingPart(order.name, None) if lies_ready and cure.max_out_time_h is not None else None

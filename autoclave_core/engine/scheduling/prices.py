"""Prices that steer a method and are no part of a plan's cost."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from autoclave_core.engine.model.clock import DAY, to_minute
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.timing import Timing

CHANGE_SHARE = 0.15  # of a typical load's cost: the whole price of a change, unless the plant gives one
PRINTED_DAYS = 0.5
HALVING_DAYS = 0.5
DISTANT_SHARE = 0.5  # of the whole price, for a distant load if no order is new
RENEWED_SHARE = 0.05  # the same if many are, as they will change that load anyway
MANY_NEW_SHARE = 0.03  # of the cures
ADDITION_SHARE = 0.01  # of a load's price, if it only takes more cures
LATE_ADDITION_SHARE = 0.1  # the same, once its parts are being laid up


def typical_load_cost(plant: Plant, cures: Sequence[Cure]) -> float:
    """Return the cost of a load of the usual length in the costliest autoclave, with the usual changeover."""
    if not cures or not plant.autoclaves:
        return 0
    minutes = median(cure.minutes for cure in cures)
    load = max(autoclave.cost_of(minutes) for autoclave in plant.autoclaves.values())
    return load + median([row.cost for row in plant.changeovers] or [0])


class ChangePrice(NamedTuple):
    """What replanning charges for one load of the old plan."""

    change: float  # if it loses its slot or a cure
    addition: float  # if it only takes more cures
    is_near: bool  # it has the whole price, and that is not 0


def renewal(cures: Sequence[Cure], old: Plan) -> float:
    """Return how far the order book has changed: 0 if the old plan knew every cure, and 1 if many are new."""
    known = {*old.placement_of, *((row.order, row.step) for row in old.unplanned)}
    new = sum(cure.key not in known for cure in cures)
    return min(new / (MANY_NEW_SHARE * len(cures)), 1) if new else 0


def change_prices(timing: Timing, cures: Sequence[Cure], old: Plan) -> dict[str, ChangePrice]:
    """Return the prices of the old plan's loads, by name.

    A load that is laid up, or whose work is about to begin, has the whole price. Further off, the price fades.
    """
    whole = timing.plant.settings.change_cost
    if whole is None:
        whole = CHANGE_SHARE * typical_load_cost(timing.plant, cures)
    least_share = DISTANT_SHARE + (RENEWED_SHARE - DISTANT_SHARE) * renewal(cures, old)
    by_key = {cure.key: cure for cure in cures}
    prices = {}
    for load in old.loads:
        start = to_minute(load.start)
        inside = [by_key[p.order, p.step] for p in old.contents[load.name] if (p.order, p.step) in by_key]
        is_laid_up = any(cure.first and (cure.under_way or cure.laid_up is not None) for cure in inside)
        begins = min((timing.around(cure, start).begins for cure in inside), default=start)
        days_off = 0 if is_laid_up else max((begins - timing.start) / DAY - PRINTED_DAYS, 0)
        change = whole * max(0.5 ** (days_off / HALVING_DAYS), least_share)
        addition = change * (LATE_ADDITION_SHARE if is_laid_up else ADDITION_SHARE)
        prices[load.name] = ChangePrice(change, addition, is_near=days_off == 0 and whole > 0)
    return prices

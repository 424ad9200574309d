"""Prices that steer a method and are no part of a plan's cost."""

from collections.abc import Sequence
from statistics import median

from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.cures import Cure

CHANGE_SHARE = 0.3  # of a typical load's cost


def typical_load_cost(plant: Plant, cures: Sequence[Cure]) -> float:
    """Return the cost of a load of the usual length in the costliest autoclave, with the usual changeover."""
    if not cures or not plant.autoclaves:
        return 0
    minutes = median(cure.minutes for cure in cures)
    load = max(autoclave.cost_of(minutes) for autoclave in plant.autoclaves.values())
    return load + median([row.cost for row in plant.changeovers] or [0])


def change_price(plant: Plant, cures: Sequence[Cure]) -> float:
    """Return what replanning charges for each load that it changes."""
    if plant.settings.change_cost is not None:
        return plant.settings.change_cost
    return CHANGE_SHARE * typical_load_cost(plant, cures)

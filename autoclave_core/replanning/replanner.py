"""Replanning: keep what is frozen or pinned, have a method improve the rest, and check the whole."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from threading import Event

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.plan import Plan, Progress
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.validate import validate
from autoclave_core.engine.room_for_delay import loads_without_room, room_note
from autoclave_core.engine.scheduling.prices import change_prices
from autoclave_core.engine.scheduling.request import Budget
from autoclave_core.errors import InvalidPlanError, Violation
from autoclave_core.io.parsing.cells import parse_moment
from autoclave_core.planning import budget, run_method
from autoclave_core.progress import Watcher, watcher
from autoclave_core.replanning.conflicts import (
    loads_behind,
    missing_from_plant,
    pins_moved,
    pins_without_shifts,
    refuse,
    rules_broken,
    stuck_pins,
)
from autoclave_core.replanning.differences import load_changes
from autoclave_core.replanning.frozen import FrozenPart, find_frozen_part
from autoclave_core.replanning.giving_way import plan_giving_way
from autoclave_core.replanning.notes import with_notes
from autoclave_core.replanning.open_problem import OpenProblem
from autoclave_core.replanning.past import used_load_names
from autoclave_core.replanning.steady import match_loads, named_after, with_old_layouts, with_old_step_times

LEAST_GAIN = 1e-9  # less is rounding
MOST_TRIES = 8  # a load that gives way can take others with it


def replan(
    plant: Plant,
    old_plan: Plan,
    *,
    freeze_until: datetime | str | None = None,
    pin: Iterable[str] = (),
    method: str = "optimise",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """Plan today's plant, changing the old plan only where that is needed or saves more than `change_cost` a load.

    Loads named in `pin`, and loads and steps that start before `freeze_until`, stay as they are. Frozen work that the
    plant rules out gives way, and the `notes` say so; such a pin raises an InputError. The rest is as for `plan`.
    """
    started = time.perf_counter()
    limits = budget(seconds, iterations, seed, workers, on_progress, stop)
    validate(plant)
    asked = find_frozen_part(plant, old_plan, None if freeze_until is None else parse_moment(freeze_until), pin)
    return plan_giving_way(asked, old_plan, lambda kept: _plan_around(kept, old_plan, method, limits, started))


def _plan_around(kept: FrozenPart, old_plan: Plan, method: str, limits: Budget, started: float) -> Plan:
    """Return the checked plan that keeps all of `kept`, or raise `Contradicted`."""
    plant = kept.old.plant
    refuse(missing_from_plant(kept))
    open_problem = OpenProblem(kept)
    refuse(pins_without_shifts(open_problem))
    pins_alone = open_problem.pins_alone()
    refuse(rules_broken(open_problem, pins_alone))
    old_faults = check(plant, kept.old)

    frozen_cost = kept.joined(pins_alone).cost - pins_alone.cost
    preparing = time.perf_counter() - started
    with watcher(limits, plant) as report:
        rest = _plan_rest(open_problem, method, _share_of(limits, preparing, report, frozen_cost), old_faults)
    # The method's own figure leaves out compiling.
    started = time.perf_counter() - preparing - rest.seconds
    rest = named_after(open_problem.old, rest, used_load_names(old_plan, plant))
    new = with_old_layouts(kept.old, kept.joined(rest))
    old_has_room = method == "paper" or not loads_without_room(replace(kept.old, frozen_until=kept.freeze))
    if old_has_room:
        new = with_old_step_times(kept, new)
    if (
        old_has_room
        and not old_faults
        and new.cost + _change_charge(open_problem, kept.old, new) > kept.old.cost - LEAST_GAIN
    ):
        new = _old_plan_again(kept, new)
    new = with_notes(new, kept, open_problem.cures, old_plan, old_faults)
    refuse(pins_moved(kept, new))
    if violations := check(plant, new):
        raise InvalidPlanError(violations)
    new = replace(
        new,
        frozen_until=kept.freeze if kept.freeze > plant.settings.horizon_start else None,
        pinned=tuple(load.name for load in new.loads if load.name in kept.pinned),
        seconds=time.perf_counter() - started,
        lower_bound=None if rest.lower_bound is None else rest.lower_bound + frozen_cost,
        history=tuple(replace(point, cost=point.cost + frozen_cost) for point in rest.history),
    )
    return replace(new, notes=(*new.notes, room_note(new))) if loads_without_room(new) else new


def _share_of(limits: Budget, spent: float, report: Watcher | None, frozen_cost: float) -> Budget:
    """Return the search's budget. It reports costs for the whole plant, and leaves time for finishing."""
    return replace(
        limits,
        seconds=limits.seconds and max(limits.seconds - 2 * spent, limits.seconds / 2),
        on_progress=report and (lambda point: report(replace(point, cost=point.cost + frozen_cost))),
    )


def _plan_rest(open_problem: OpenProblem, method: str, limits: Budget, old_faults: Sequence[Violation]) -> Plan:
    plant = open_problem.plant
    warm_start = open_problem.warm_start()
    try:
        rest = run_method(plant, method, limits, warm_start)
    except InvalidPlanError as error:
        refuse(stuck_pins(open_problem, error.violations))
        raise
    if plant.settings.horizon_start == plant.settings.horizon_end:
        return replace(open_problem.pins_alone(), method=method)
    if method != "paper":
        return rest
    # The paper's method cannot improve a plan, only start from scratch; so it also adds to the loads that still hold.
    sound = warm_start.plan.load_by_name.keys() - {fault.load for fault in old_faults} - warm_start.pinned
    for _ in range(MOST_TRIES):
        try:
            added = run_method(plant, method, limits, replace(warm_start, pinned=warm_start.pinned | sound))
            break
        except InvalidPlanError as error:
            sound -= {load for fault in error.violations for load in loads_behind(warm_start.plan, fault, sound)}
    else:
        return rest

    def merit(plan: Plan) -> tuple[int, float]:
        broken = sum((cure.order, cure.step) in warm_start.promised for cure in plan.unplanned)
        return broken, plan.cost + _change_charge(open_problem, warm_start.plan, plan)

    return replace(min(added, rest, key=merit), seconds=added.seconds + rest.seconds)


def _change_charge(open_problem: OpenProblem, old: Plan, new: Plan) -> float:
    """Return the price of the old loads that lose their slot, or have other cures."""
    prices = change_prices(open_problem.timing, open_problem.cures, old)
    matches = match_loads(old, new)
    charge = 0.0
    for row in load_changes(old, new, matches):
        if row.change in ("added", "rearranged"):
            continue
        price = prices[row.load if row.change == "gone" else matches[row.load]]
        charge += price.addition if row.change == "refilled" and not row.cures_out else price.change
    return charge


def _old_plan_again(kept: FrozenPart, new: Plan) -> Plan:
    """Return the old plan with today's reasons; or the new one if it has loaded a cure that the old does not know."""
    old = kept.old
    reasons = {(cure.order, cure.step): cure for cure in (*old.unplanned, *new.unplanned)}
    if new.placement_of.keys() - old.placement_of.keys() - reasons.keys():
        return new
    left = {*new.placement_of, *((cure.order, cure.step) for cure in new.unplanned)} - old.placement_of.keys()
    unplanned = tuple(cure for key, cure in reasons.items() if key in left)
    tables = {name: getattr(old, name) for name in ("loads", "placements", "steps", "work", "waiting")}
    return replace(new, **tables, unplanned=unplanned, decisions=())

"""Planning with room for the setting `overrun`, and finding where a plan has lost that room."""

from dataclasses import replace

from autoclave_core.engine.checker import check
from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.paper import plan_by_paper
from autoclave_core.engine.scheduling.feasibility import feasibility_of
from autoclave_core.engine.scheduling.overrun import as_plan_of, with_room
from autoclave_core.engine.scheduling.pins import kept_bookings
from autoclave_core.engine.scheduling.request import Budget, WarmStart
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message


def optimise_with_room(plant: Plant, budget: Budget, warm_start: WarmStart | None) -> Plan:
    """Return the optimiser's plan for the stricter plant, as a plan of the true one.

    Where room would break a pin or spoil a part, the plan is made without it.
    """
    from autoclave_core.engine.optimiser import least_cost, plan_by_optimiser

    stricter = with_room(plant)
    strict_start = warm_start and replace(warm_start, plan=as_plan_of(stricter, warm_start.plan))
    if strict_start and not _pins_have_times(stricter, strict_start):
        return plan_by_optimiser(plant, budget, warm_start)
    made = as_plan_of(plant, plan_by_optimiser(stricter, budget, strict_start))
    is_valid = not check(plant, made)  # a pinned load may not allow room in the work around it
    if is_valid and made.unplanned:
        made = _with_cures_that_have_no_room(made, warm_start)
    if not is_valid or _loses_a_laid_up_part(made, warm_start):
        return plan_by_optimiser(plant, budget, warm_start)
    history = (*made.history[:-1], replace(made.history[-1], cost=made.cost))
    return replace(made, lower_bound=least_cost(plant, warm_start), history=history)


def _pins_have_times(plant: Plant, warm_start: WarmStart) -> bool:
    timing = Timing(plant, warm_start)
    for booking in kept_bookings(timing, warm_start, timing.cures()):
        for assignment in booking.assignments:
            times = booking.times(timing, assignment)
            if times.begins < timing.start or times.finishes >= NEVER:
                return False
    return True


def _loses_a_laid_up_part(made: Plan, warm_start: WarmStart | None) -> bool:
    """Return whether a part is left to pass its out-time, though the true plant could cure it."""
    orders = {row.order for row in made.unplanned if made.plant.orders[row.order].laid_up}
    if not orders:
        return False
    timing = Timing(made.plant, warm_start)
    cures = timing.cures()
    return any(
        cure.first and cure.order.name in orders and cure.key not in made.placement_of and not feasible.never
        for cure, feasible in zip(cures, feasibility_of(timing, cures), strict=True)
    )


def _with_cures_that_have_no_room(made: Plan, warm_start: WarmStart | None) -> Plan:
    """Return the plan with more loads for its unplanned cures, where the true plant allows them and they pay."""
    kept = replace(warm_start or WarmStart(made), plan=made, pinned=frozenset(made.load_by_name), keeps_step_times=True)
    added = plan_by_paper(made.plant, kept)
    if added.cost > made.cost or check(made.plant, added):
        return made
    tables = {name: getattr(added, name) for name in ("loads", "placements", "steps", "work", "unplanned")}
    return replace(made, **tables)


def loads_without_room(plan: Plan) -> list[str]:
    """Return the loads that lack some of the room that the setting `overrun` asks for. Frozen ones do not count."""
    plant = plan.plant
    if not plant.settings.overrun:
        return []
    stricter = with_room(plant)
    # The extra minutes of a layup may have been planned for after a pause, which the plan no longer shows.
    short = {violation.load for violation in check(stricter, as_plan_of(stricter, plan)) if violation.rule != "crew"}
    first = plan.frozen_until or plant.settings.horizon_start
    return [load.name for load in plan.loads if load.name in short and load.start >= first]


def room_note(plan: Plan) -> Message:
    """Return a sentence on how much delay the plan has room for."""
    overrun = plan.plant.settings.overrun
    if not overrun:
        return Message("plan.no_room_asked")
    if loads := loads_without_room(plan):
        return Message("plan.room_gone", overrun=overrun, count=len(loads), loads=loads[:12], all=len(plan.loads))
    return Message("plan.has_room", overrun=overrun)

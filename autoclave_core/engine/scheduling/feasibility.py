"""What each cure could do with no other orders: where it fits, how early, or why it never can."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.scheduling.capacity import Reason, misfit
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.no_start import Fit, why_no_start
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message


@dataclass(frozen=True, slots=True)
class CureFeasibility:
    """Given the lead-ins, no plan starts the cure before `earliest`, or plans it at all if there is a `never`."""

    fits: tuple[Fit, ...]
    earliest: int
    finishes: int  # the steps after it, if it starts then
    never: Reason | None


def feasibility_of(timing: Timing, cures: Sequence[Cure]) -> list[CureFeasibility]:
    plant, calendar = timing.plant, ResourceCalendar(timing)
    calendar.counts_changeovers = False  # any load may come before the cure's
    # An order that lies on a tool may be cured early and free it, so for the others it is no sure obstacle.
    for tool in tool_mates(cures):
        calendar.holds.pop(tool, None)
    fits_by_choice: dict[tuple[tuple[str, ...], tuple[str, ...]], tuple[Fit, ...]] = {}
    alike: dict[tuple[object, ...], CureFeasibility] = {}
    result: list[CureFeasibility] = []
    for cure in cures:
        if (fits := fits_by_choice.get((cure.tools, cure.autoclaves))) is None:
            fits = fits_by_choice[cure.tools, cure.autoclaves] = tuple(
                (tool, autoclave)
                for autoclave in cure.autoclaves
                for tool in cure.tools
                if not misfit(plant.tools[tool], plant.autoclaves[autoclave], plant.settings)
            )
        if not cure.first and result[-1].never:
            result.append(CureFeasibility(fits, NEVER, NEVER, Reason("earlier_cure", Message("plan.earlier_never"))))
            continue
        ready = timing.ready(cure.order) if cure.first else result[-1].finishes + timing.transfer
        if (cure.kind, ready) not in alike or alike[cure.kind, ready].never:
            alike[cure.kind, ready] = _alone(calendar, cure, fits, ready)
        result.append(alike[cure.kind, ready])
    for tool, mates in tool_mates(cures).items():
        _bind(timing, tool, mates, cures, result)
    return result


def tool_mates(cures: Sequence[Cure]) -> dict[str, list[Cure]]:
    """By tool, the cures for which parts already lie on it. Those on one tool go in one load, or in none."""
    mates = defaultdict(list)
    for cure in cures:
        if cure.first and cure.under_way and cure.order.tool:
            mates[cure.order.tool].append(cure)
    return mates


def _alone(calendar: ResourceCalendar, cure: Cure, fits: tuple[Fit, ...], ready: int) -> CureFeasibility:
    timing = calendar.timing
    soonest, earliest = timing.start_after(cure.before, ready), NEVER
    for tool, autoclave in fits:
        # A longer load may end within a shift where the cure's own would not.
        ends_count = cure.flexible and timing.plant.autoclaves[autoclave].attended == "ends"
        for minutes in _lengths(timing.plant, cure) if ends_count else [cure.minutes]:
            earliest = min(earliest, calendar.first_start(cure.lasting(minutes), tool, autoclave, ready))
        if earliest == soonest:
            break
    if earliest < NEVER:
        return CureFeasibility(fits, earliest, calendar.around(cure, earliest).finishes, None)
    return CureFeasibility(
        fits, NEVER, NEVER, _misfit(timing.plant, cure, fits) or why_no_start(calendar, cure, fits, ready)
    )


def _lengths(plant: Plant, cure: Cure) -> set[int]:
    steps = (step for route in plant.routes.values() for step in route if step.program == cure.program)
    return {minutes for step in steps if cure.bears(minutes := plant.cure_minutes(step))}


def _misfit(plant: Plant, cure: Cure, fits: Sequence[Fit]) -> Reason | None:
    if not cure.tools and cure.under_way and cure.order.tool:
        step = {"step": cure.step.number, "tools": cure.step.tools}
        return Reason("no_tool", Message("plan.lies_on_tool", tool=cure.order.tool, **step))
    if fits or not cure.tools:
        return None
    misfits = [
        misfit(plant.tools[tool], plant.autoclaves[autoclave], plant.settings)
        for autoclave in sorted(cure.autoclaves, key=lambda name: -plant.autoclaves[name].area_mm2)
        for tool in cure.tools
    ]
    if not misfits:
        return Reason("autoclave_unavailable", Message("plan.no_autoclave"))
    code, detail = next(filter(None, misfits))
    return Reason(code, Message("plan.never_fits", count=len(misfits), misfit=detail))


def _bind(
    timing: Timing, tool: str, mates: Sequence[Cure], cures: Sequence[Cure], result: list[CureFeasibility]
) -> None:
    """Narrow each mate to what suits them all."""
    orders = timing.held_at_start[tool][0]
    if len(orders) == 1:
        return
    own = [result[cure.index] for cure in mates]
    fits = tuple(fit for fit in own[0].fits if all(fit in each.fits for each in own))
    earliest, minutes = max(each.earliest for each in own), max(cure.minutes for cure in mates)
    agree = all(cure.program == mates[0].program and cure.bears(minutes) for cure in mates)
    for cure, feasible in zip(mates, own, strict=True):
        if fits and agree and earliest < NEVER and len(mates) == len(orders):
            result[cure.index] = replace(feasible, fits=fits, earliest=earliest)
            continue
        others = [order for order in orders if order != cure.order.name]
        never = feasible.never or Reason("shared_tool", Message("plan.mates_stuck", tool=tool, orders=others))
        for index in range(cure.index, len(result)):
            result[index] = CureFeasibility(result[index].fits, NEVER, NEVER, never)
            never = Reason("earlier_cure", Message("plan.earlier_never"))
            if cures[index].last:
                break

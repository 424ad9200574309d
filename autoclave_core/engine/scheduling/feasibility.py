"""What each cure could do with no other orders: where it fits, how early, or why it never can."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from autoclave_core.engine.model.clock import NEVER
from autoclave_core.engine.model.plant import Plant, minutes_needed
from autoclave_core.engine.scheduling.capacity import Reason, why_never_in
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.no_start import Fit, why_no_start
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.sets import (
    Member,
    common_start,
    fitting_together,
    set_reason,
    sets_of,
    why_no_common_start,
)
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message


@dataclass(frozen=True, slots=True)
class CureFeasibility:
    """No plan of ours starts the cure before `earliest`, or has it at all if there is a `never`."""

    fits: tuple[Fit, ...]
    earliest: int
    finishes: int  # the steps after it, if it starts then
    never: Reason | None


def feasibility_of(timing: Timing, cures: Sequence[Cure]) -> list[CureFeasibility]:
    plant = timing.plant
    calendar = ResourceCalendar(timing)
    calendar.counts_changeovers = False  # any load may come before the cure's
    # An order that lies on a tool may be cured early and free it, so for the others it is no sure obstacle.
    for tool in cures_lying_on_tools(cures):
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
                if not why_never_in(plant, plant.tools[tool], plant.autoclaves[autoclave])
            )
        if not cure.first and result[-1].never:
            result.append(CureFeasibility(fits, NEVER, NEVER, Reason("earlier_cure", Message("plan.earlier_never"))))
            continue
        ready = timing.ready(cure.order) if cure.first else result[-1].finishes + timing.transfer
        if (cure.kind, ready) not in alike or alike[cure.kind, ready].never:
            alike[cure.kind, ready] = _alone(calendar, cure, fits, ready)
        result.append(alike[cure.kind, ready])
    for tool, on_tool in cures_lying_on_tools(cures).items():
        _keep_together(timing, tool, on_tool, cures, result)
    sets = sets_of(cures)
    # One set that is ruled out may take a later cure of another with it.
    while ruled_out := [each for each in sets if not _narrow_to_set(calendar, each, cures, result)]:
        sets = [each for each in sets if each not in ruled_out and any(not cure.first for cure in each)]
    return result


def cures_lying_on_tools(cures: Sequence[Cure]) -> dict[str, list[Cure]]:
    """Return, by tool, the cures whose parts already lie on it. Those on one tool go in one load, or in none."""
    on_tool = defaultdict(list)
    for cure in cures:
        if cure.lies_on:
            on_tool[cure.lies_on].append(cure)
    return on_tool


def _alone(calendar: ResourceCalendar, cure: Cure, fits: tuple[Fit, ...], ready: int) -> CureFeasibility:
    timing = calendar.timing
    soonest = timing.start_after(cure.before, ready)
    earliest = NEVER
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
        fits,
        NEVER,
        NEVER,
        _barred(timing, cure) or _misfit(timing.plant, cure, fits) or why_no_start(calendar, cure, fits, ready),
    )


def _lengths(plant: Plant, cure: Cure) -> set[int]:
    steps = (step for route in plant.routes.values() for step in route if step.program == cure.program)
    program_minutes = plant.program_minutes
    return set(filter(cure.allows, (minutes_needed(step, program_minutes) for step in steps)))


def _barred(timing: Timing, cure: Cure) -> Reason | None:
    if cure.tools or not (cure.under_way and cure.first) or cure.order.name not in timing.barred_tools:
        return None
    freeze = timing.plant.settings.horizon_start
    if cure.order.tool:
        return Reason("tool_unavailable", Message("plan.tool_barred", tool=cure.order.tool, freeze=freeze))
    return Reason("no_tool", Message("plan.no_tool_left", freeze=freeze))


def _misfit(plant: Plant, cure: Cure, fits: Sequence[Fit]) -> Reason | None:
    if not cure.tools and cure.under_way and cure.order.tool:
        step = {"step": cure.step.number, "tools": cure.step.tools}
        return Reason("no_tool", Message("plan.lies_on_tool", tool=cure.order.tool, **step))
    if fits or not cure.tools:
        return None
    misfits = [
        why_never_in(plant, plant.tools[tool], plant.autoclaves[autoclave])
        for autoclave in sorted(cure.autoclaves, key=lambda name: -plant.autoclaves[name].area_mm2)
        for tool in cure.tools
    ]
    if not misfits:
        return Reason("autoclave_unavailable", Message("plan.no_autoclave"))
    code, detail = next(filter(None, misfits))
    return Reason(code, Message("plan.never_fits", count=len(misfits), misfit=detail))


def _keep_together(
    timing: Timing, tool: str, on_tool: Sequence[Cure], cures: Sequence[Cure], result: list[CureFeasibility]
) -> None:
    """Narrow each of the cures that lie on this tool to what suits them all."""
    orders = timing.occupants(tool)
    if len(orders) == 1:
        return
    own = [result[cure.index] for cure in on_tool]
    fits = tuple(fit for fit in own[0].fits if all(fit in each.fits for each in own))
    earliest = max(each.earliest for each in own)
    minutes = max(cure.minutes for cure in on_tool)
    agree = all(cure.program == on_tool[0].program and cure.allows(minutes) for cure in on_tool)
    for cure, feasible in zip(on_tool, own, strict=True):
        if fits and agree and earliest < NEVER and len(on_tool) == len(orders):
            result[cure.index] = replace(feasible, fits=fits, earliest=earliest)
            continue
        others = [order for order in orders if order != cure.order.name]
        never = feasible.never or Reason("shared_tool", Message("plan.mates_stuck", tool=tool, orders=others))
        _rule_out(cure, never, cures, result)


def _rule_out(cure: Cure, never: Reason, cures: Sequence[Cure], result: list[CureFeasibility]) -> None:
    """Note that no plan has this cure, or its order's later ones."""
    for index in range(cure.index, len(result)):
        result[index] = CureFeasibility(result[index].fits, NEVER, NEVER, never)
        never = Reason("earlier_cure", Message("plan.earlier_never"))
        if cures[index].last:
            break


def _narrow_to_set(
    calendar: ResourceCalendar, of_set: Sequence[Cure], cures: Sequence[Cure], result: list[CureFeasibility]
) -> bool:
    """Narrow each cure of a set to what suits them all. If nothing does, rule them out and return False."""
    found = _set_alone(calendar, of_set, result)
    for rank, cure in enumerate(of_set):
        if isinstance(found, Message):
            _rule_out(cure, result[cure.index].never or set_reason(cure, of_set, found), cures, result)
        else:
            result[cure.index] = found[rank]
    return not isinstance(found, Message)


def _set_alone(
    calendar: ResourceCalendar, of_set: Sequence[Cure], result: Sequence[CureFeasibility]
) -> list[CureFeasibility] | Message:
    """Return what each cure of the set could do with no orders but the set's; or why they never share a load."""
    timing = calendar.timing
    alone = []
    for cure in of_set:
        if never := result[cure.index].never:
            return Message("plan.set_member", order=cure.order.name, why=never.detail)
        ready = timing.ready(cure.order) if cure.first else result[cure.index - 1].finishes + timing.transfer
        alone.append(Member(cure, result[cure.index].fits, ready))
    members = fitting_together(timing.plant, alone)
    if isinstance(members, Message):
        return members
    autoclaves = timing.plant.autoclaves
    # A longer load may end within a shift where the set's own would not.
    if all(cure.flexible for cure in of_set) and any(each.attended == "ends" for each in autoclaves.values()):
        earliest = max(result[cure.index].earliest for cure in of_set)
    else:
        earliest = min(common_start(calendar, members, name) for name in autoclaves)
    if earliest >= NEVER:
        return why_no_common_start(calendar, members) or Message("plan.set_no_time")
    return [
        CureFeasibility(tuple(fits), earliest, calendar.around(cure, earliest).finishes, None)
        for cure, fits, _ in members
    ]

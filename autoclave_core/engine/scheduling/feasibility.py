"""What each cure could do with the plant to itself: where it fits, how early, or why it never can."""

from collections.abc import Sequence
from dataclasses import dataclass

from autoclave_core.engine.model.clock import NEVER, stamp
from autoclave_core.engine.scheduling.booking import Reason
from autoclave_core.engine.scheduling.capacity import misfit
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing


@dataclass(frozen=True, slots=True)
class CureFeasibility:
    """No valid plan starts the cure before `earliest`, or plans it at all if there is a `never`."""

    fits: tuple[tuple[str, str], ...]  # (tool, autoclave)
    earliest: int
    finishes: int  # the steps after it, if it starts then
    never: Reason | None


def feasibility_of(timing: Timing, cures: Sequence[Cure]) -> list[CureFeasibility]:
    plant, calendar = timing.plant, ResourceCalendar(timing)
    # An order that lies on a tool may be cured early and free it, so for the others it is no sure obstacle.
    waiting = {cure.order.name for cure in cures if cure.under_way}
    for tool, (order, _) in timing.held_at_start().items():
        if order.name in waiting:
            del calendar.holds[tool]
    fits_by_choice: dict[tuple[tuple[str, ...], tuple[str, ...]], tuple[tuple[str, str], ...]] = {}
    result: list[CureFeasibility] = []
    for cure in cures:
        if (fits := fits_by_choice.get((cure.tools, cure.autoclaves))) is None:
            fits = fits_by_choice[cure.tools, cure.autoclaves] = tuple(
                (tool, autoclave)
                for autoclave in cure.autoclaves
                for tool in cure.tools
                if not misfit(plant.tools[tool], plant.autoclaves[autoclave], plant.settings)
            )
        if cure.first:
            ready = timing.ready(cure.order)
        elif result[-1].never:
            result.append(
                CureFeasibility(fits, NEVER, NEVER, ("earlier_cure", "An earlier cure of this order can never run."))
            )
            continue
        else:
            ready = result[-1].finishes + timing.transfer
        earliest = _earliest(calendar, cure, fits, ready)
        if earliest < NEVER:
            finishes = timing.start_after(cure.after, earliest + cure.minutes + timing.transfer) - timing.transfer
            result.append(CureFeasibility(fits, earliest, finishes, None))
        else:
            result.append(CureFeasibility(fits, NEVER, NEVER, _why_never(calendar, cure, fits, ready)))
    return result


def _earliest(calendar: ResourceCalendar, cure: Cure, fits: Sequence[tuple[str, str]], ready: int) -> int:
    soonest, best = calendar.timing.start_after(cure.before, ready), NEVER
    for tool, autoclave in fits:
        best = min(best, calendar.first_start(cure, tool, autoclave, ready))
        if best == soonest:
            break
    return best


def _why_never(calendar: ResourceCalendar, cure: Cure, fits: Sequence[tuple[str, str]], ready: int) -> Reason:
    timing, plant, order = calendar.timing, calendar.timing.plant, cure.order
    if not cure.tools:
        held = f"It lies on tool {order.tool}" if cure.under_way and order.tool else "It stays on its last cure's tool"
        return "no_tool", f"{held}, but step {cure.step.number} allows only {', '.join(cure.step.tools)}."
    if not fits:
        misfits = [
            misfit(plant.tools[tool], plant.autoclaves[autoclave], plant.settings)
            for autoclave in sorted(cure.autoclaves, key=lambda name: -plant.autoclaves[name].area_mm2)
            for tool in cure.tools
        ]
        code, detail = next(reason for reason in misfits if reason)
        others = "; no other choice of tool and autoclave fits either" if len(misfits) > 1 else ""
        return code, f"It can never fit: {detail}{others}."
    soonest = timing.start_after(cure.before, ready)
    if ready >= NEVER and order.tool and timing.closed("tool", order.tool):
        return "tool_unavailable", f"It lies on tool {order.tool}, which is out of use before it can be demoulded."
    if soonest >= NEVER or timing.around(cure, soonest).finishes >= NEVER:
        return "no_shifts", "The shifts hold too little working time for its layup and demould."
    if (over := soonest + cure.minutes - timing.end) > 0:
        return "horizon", (
            f"Its cure can start at {stamp(soonest)} at the earliest, "
            f"and would end {over / 60:,.2f} h after the horizon."
        )
    autoclaves = list(dict.fromkeys(autoclave for _, autoclave in fits))
    free = min(calendar.autoclave_free_from(autoclave, soonest, cure.minutes) for autoclave in autoclaves)
    if free >= NEVER:
        return "autoclave_unavailable", (
            f"After {stamp(soonest)}, {' or '.join(autoclaves)} is never available for the {cure.minutes / 60:.3g} h "
            f"of program {cure.program}."
        )
    if all(calendar.first_start(cure, None, autoclave, ready) >= NEVER for autoclave in autoclaves):
        times = timing.around(cure, free)
        if times.laid_up is None or times.finishes >= NEVER:
            return "no_shifts", f"The shifts hold too little working time after a cure at {stamp(free)}."
        return "out_time", (
            f"At the first possible start, {stamp(free)}, it has been out for {(free - times.laid_up) / 60:.1f} h, "
            f"against a limit of {cure.step.max_out_time_h:g} h, and no later start keeps the limit."
        )
    tools = " or ".join(dict.fromkeys(tool for tool, _ in fits))
    return "tool_unavailable", f"Tool {tools} is never free from layup to demould for a cure from {stamp(free)} on."

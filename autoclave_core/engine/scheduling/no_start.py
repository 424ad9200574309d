"""Why a cure has no start: the first cause that rules it out, from its own route to the tools that others hold."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from autoclave_core.engine.model.clock import NEVER, Span, to_moment
from autoclave_core.engine.model.plant import crew_name
from autoclave_core.engine.scheduling.capacity import Reason
from autoclave_core.engine.scheduling.crews import CrewCalendar
from autoclave_core.engine.scheduling.cures import Cure
from autoclave_core.engine.scheduling.resource_calendar import ResourceCalendar
from autoclave_core.engine.scheduling.timing import Timing
from autoclave_core.messages import Message

Fit = tuple[str, str]  # a tool, and an autoclave that it fits


def why_no_start(calendar: ResourceCalendar, cure: Cure, fits: Sequence[Fit], ready: int) -> Reason:
    """Return the first cause. Its code is that for a calendar with no loads; a method has its own for other work."""
    timing = calendar.timing
    if not fits:
        return Reason("no_tool", Message("plan.stays_on_tool", step=cure.step.number, tools=cure.step.tools))
    if reason := _route_fault(timing, cure, ready):
        return reason
    if cure.cure_by < NEVER:
        return _why_not_in_time(calendar, cure, fits, ready)
    soonest = timing.start_after(cure.before, ready)
    autoclaves = list(dict.fromkeys(name for _, name in fits))
    free = min(calendar.autoclave_free_from(name, soonest, cure) for name in autoclaves)
    if free >= NEVER:
        code = "plan.no_gap" if calendar.loads else "plan.never_available"
        length = {"hours": cure.minutes / 60, "program": cure.program}
        return Reason("autoclave_unavailable", Message(code, ready=to_moment(soonest), autoclaves=autoclaves, **length))

    def first_start(on: ResourceCalendar, choices: Sequence[tuple[str | None, str]]) -> tuple[int, str]:
        return min((on.first_start(cure, tool, autoclave, ready), autoclave) for tool, autoclave in choices)

    staffed = calendar.without_head_counts()
    fresh, autoclave = first_start(staffed, [(None, name) for name in autoclaves])
    if fresh >= NEVER:
        times = timing.around(cure, free)
        if times.laid_up is None or times.finishes >= NEVER:
            return Reason("no_shifts", Message("plan.no_shifts_after", start=to_moment(free)))
        out = {"out": (free - times.laid_up) / 60, "limit": cure.step.max_out_time_h}
        return Reason("out_time", Message("plan.out_too_long", start=to_moment(free), **out))
    start = first_start(staffed, fits)[0] if calendar.crews.limited else NEVER
    if start < NEVER and (full := crew_shortage(timing, calendar.crews, cure, start)):
        return Reason("crew_full", Message("plan.crew_in_the_way", start=to_moment(start), trouble=full.detail))
    times = timing.around(cure, fresh)
    obstacles = {tool: calendar.tool_obstacle(cure, tool, times) for tool, name in fits if name == autoclave}
    troubles = [tool_trouble(calendar, tool, span) for tool, span in obstacles.items() if span]
    code = "plan.tool_in_the_way" if troubles else "plan.tools_not_together"
    return Reason("tool_unavailable", Message(code, autoclave=autoclave, start=to_moment(fresh), troubles=troubles))


def why_not_first(timing: Timing, cure: Cure, fits: Sequence[Fit], ready: int) -> Reason | None:
    """Return why the cure has no load even with no other: the gap after the load before the horizon is too long.

    It is no reason that holds for every plan, as a load of a third program may shorten the changeover.
    """
    empty = ResourceCalendar.empty(timing)

    def has_start() -> bool:
        return any(empty.first_start(cure, tool, autoclave, ready) < NEVER for tool, autoclave in fits)

    if has_start():
        return None
    empty.counts_changeovers = False
    if not has_start():
        return None
    autoclaves = list(dict.fromkeys(autoclave for _, autoclave in fits))
    return Reason(
        "autoclave_unavailable", Message("plan.first_changeover", autoclaves=autoclaves, program=cure.program)
    )


def _why_not_in_time(calendar: ResourceCalendar, cure: Cure, fits: Sequence[Fit], ready: int) -> Reason:
    """Return the cure's `cure_by` as the cause, unless it would have no start without one either."""
    unhurried = replace(cure, cure_by=NEVER)
    start = min(calendar.first_start(unhurried, tool, autoclave, ready) for tool, autoclave in fits)
    if not cure.cure_by < start < NEVER:
        return why_no_start(calendar, unhurried, fits, ready)
    return Reason("out_time", Message("plan.past_cure_by", cure_by=to_moment(cure.cure_by), start=to_moment(start)))


def _route_fault(timing: Timing, cure: Cure, ready: int) -> Reason | None:
    order = cure.order
    end = timing.plant.settings.horizon_end
    if order.release and order.release >= end:
        return Reason("horizon", Message("plan.released_too_late", release=order.release, end=end))
    for step in timing.plant.steps_left(order):
        needed = step in cure.other_steps or step.number < cure.step.number
        if needed and step.staffed and step.minutes and 0 < (most := timing.idle_crews[step.crew].most) < step.people:
            sizes = {"step": step.number, "people": step.people, "most": most}
            return Reason("crew_too_small", Message("plan.crew_too_small", crew=crew_name(step.crew), **sizes))
        if needed and step.unbroken and timing.idle_crews.forward([step], timing.start)[0].end >= NEVER:
            needs = {"step": step.number, "takes": timedelta(minutes=step.minutes), "count": step.people}
            return Reason("no_shifts", Message("plan.never_unbroken", crew=crew_name(step.crew), **needs))
    if ready >= NEVER and order.tool and (timing.closed("tool", order.tool) or order.name in timing.barred_tools):
        return Reason("tool_unavailable", Message("plan.not_demoulded", tool=order.tool))
    soonest = timing.start_after(cure.before, ready)
    if soonest < NEVER and (over := soonest + cure.minutes - timing.end) > 0:
        return Reason("horizon", Message("plan.past_horizon", start=to_moment(soonest), over=timedelta(minutes=over)))
    if soonest >= NEVER or timing.around(cure, soonest).finishes >= NEVER:
        return Reason("no_shifts", Message("plan.no_shifts"))
    return None


def tool_trouble(calendar: ResourceCalendar, tool: str, obstacle: Span) -> Message:
    """Return what `tool_obstacle` found, in words."""
    timing = calendar.timing
    start, end = obstacle
    values = {
        "tool": tool,
        "start": to_moment(max(start, timing.start)),
        "end": to_moment(end) if end < NEVER else None,
    }
    if obstacle in timing.closed("tool", tool):
        return Message("plan.tool_down" if end < NEVER else "plan.tool_down_for_good", **values)
    if end < NEVER and (minutes := timing.plant.tools[tool].turnaround_minutes):
        turnaround = {"leaves": to_moment(end - minutes), "turnaround": timedelta(minutes=minutes)}
        return Message("plan.tool_turning_around", orders=calendar.holders[tool, start], **turnaround, **values)
    code = "plan.tool_held" if end < NEVER else "plan.tool_held_for_good"
    return Message(code, orders=calendar.holders[tool, start], **values)


class CrewShortage(NamedTuple):
    crew: str
    detail: Message


def crew_shortage(timing: Timing, crews: CrewCalendar, cure: Cure, start: int) -> CrewShortage | None:
    """Return the first crew that has no room for one of the cure's steps right beside a load at this start."""
    for step, spells in zip(cure.other_steps, timing.around(cure, start).work, strict=True):
        if not step.staffed or not crews[step.crew].limited:
            continue
        if full := crews[step.crew].shortage(spells[0], step.people):
            stretch = {"start": to_moment(max(full[0], timing.start)), "end": to_moment(full[1])}
            detail = Message(
                "plan.crew_full", crew=crew_name(step.crew), step=step.number, people=step.people, **stretch
            )
            return CrewShortage(step.crew, detail)
    return None
